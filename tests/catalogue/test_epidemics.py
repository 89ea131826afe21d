"""The epidemic models, which are written as flows."""
import numpy as np
from scipy.special import lambertw

from command.harness import assert_close, at, last
from command.reference import Solution


def test_vaccination_threshold(shipped):
    result = shipped("vaccination-threshold")
    assert_close(result.endemic, np.maximum(1000 * (2 / 3 - result.p), 0), atol=1e-6)
    assert_close(result.endemic.sel(p=[0, 0.5]), [2000 / 3, 500 / 3])


def test_lockdown_and_rebound(shipped):
    result = shipped("lockdown-and-rebound")
    assert_close(at(result.I, [40, 100, 120, 300]), [544.9711757, 17.87575842, 400.4590550, 2000 / 3])
    assert_close(result.S + result.I, 1000, rtol=1e-13)


def test_epidemic_burns_out(shipped):
    result = shipped("epidemic-burns-out")
    threshold = 0.1 / result.b.values
    peak = 1000 - threshold * (1 + np.log(999 / threshold))
    assert_close(result.peak, np.where(threshold < 999, peak, 1))
    assert_close(result.spared, -threshold * lambertw(-999 / threshold * np.exp(-1000 / threshold)).real)


def test_epidemic_along_a_road(shipped):
    result = shipped("epidemic-along-a-road")
    road = np.eye(6, k=1) + np.eye(6, k=-1)
    diffusion = 0.002 * (road - np.diag(road.sum(axis=1)))

    def rates(t, x, past):
        susceptible, exposed, sick, _ = x
        infected = 3e-4 * susceptible * sick
        local = np.array([-infected, infected - 0.2 * exposed, 0.2 * exposed - 0.1 * sick, 0.1 * sick])
        return local + np.array([[1], [1], [0], [1]]) * (x @ diffusion)

    expected = Solution(rates, [[1000] * 6, [0] * 6, [1, 0, 0, 0, 0, 0], [0] * 6], 400)
    states = result[["S", "E", "I", "R"]].to_array()
    assert_close(at(states, 150), expected(150))
    assert_close(last(states), expected(400), rtol=1e-7)
    assert_close(states.sum(["variable", "patch"]), 6001, rtol=1e-13)
    assert (result.arrival.diff("patch") > 0).all()
