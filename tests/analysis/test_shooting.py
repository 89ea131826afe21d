"""Periodic solutions that a single run over the period cannot hold: deep troughs, extreme multipliers and canards."""
from math import exp, log, pi

import numpy as np
import pytest
import xarray
from scipy.integrate import quad

from analysis.asking import ask, equilibria, flat, nearest, scenario, special_points, spectrum, values_of
from command.harness import assert_close


def test_multipliers_that_span_200_decades(archipel):
    """Without seasons, the block of E and I has the eigenvalues of a constant matrix."""
    model = "{derivatives: {S: m - b*S*I - m*S, E: b*S*I - (s + m)*E, I: s*E - (g + m)*I}}"
    m, s, g, b = 5e-5, 0.125, 0.2, 3.2
    text = scenario(model, "{S: 0.06, E: 4e-4, I: 3e-4}", 3650, m=m, s=s, g=g, b=b)
    free = nearest(equilibria(archipel, text, "--period", 365), [1, 0, 0])
    falls, grows = np.sort(np.linalg.eigvals([[-s - m, b], [s, -g - m]]))
    assert_close(spectrum(free), np.exp(365 * np.array([grows, -m, falls])), rtol=1e-6)
    assert (free["stability"], free["type"]) == ("unstable", "saddle")


def test_a_multiplier_of_1e195(archipel):
    model = "{define: {new: b*(1 + 0.02*cos(2*pi*t))*S*I}, derivatives: {S: m - new - m*S, I: new - (g + m)*I}}"
    found = equilibria(archipel, scenario(model, "{S: 0.1, I: 1e-4}", m=0.02, b=500, g=50), "--period", 1)
    assert_close(spectrum(nearest(found, [1, 0])), [exp(449.98), exp(-0.02)], rtol=1e-7)


def test_a_complex_pair_between_extreme_multipliers(archipel):
    """The variables a and b mix two modes, which grow at the rates 60 and -50."""
    model = ("{derivatives: {a: 5*a + 55*b, b: 55*a + 5*b + x, x: -x - 2*y, y: 2*x - y}, "
             "signed: [a, b, x, y]}")
    origin = nearest(equilibria(archipel, scenario(model, "{a: 0, b: 0, x: 0, y: 0}", 1), "--period", 1), [0] * 4)
    assert_close(spectrum(origin), np.exp([60, -1 + 2j, -1 - 2j, -50]), rtol=1e-6)


def trough_of_logistic(amplitude):
    """x' = x (1 + A sin(t) - x) is linear in 1/x."""
    def exponent(t):
        return t + amplitude * (1 - np.cos(t))
    peak = exponent(pi)
    area = quad(lambda t: exp(exponent(t) - peak), 0, 2 * pi, points=[pi], epsabs=0, epsrel=1e-12)[0]
    return exp(log(exp(2 * pi) - 1) - peak - log(area))


SEASONAL = scenario("{derivatives: {x: x*(r + A*sin(t) - x)}}", "{x: 1}", 60, r=1, A=120)


def test_a_trough_of_1e_minus_100(archipel):
    (orbit,) = (one for one in equilibria(archipel, SEASONAL, "--period", "2*pi") if one["stability"] == "stable")
    assert flat(orbit) < 1e-100
    assert_close(flat(orbit), trough_of_logistic(120), rtol=1e-7)
    assert_close(spectrum(orbit), exp(-2 * pi), rtol=1e-7)


def test_a_branch_is_followed_into_a_trough(archipel):
    found = ask(archipel, "bifurcations", SEASONAL, "--vary", "A=0:120", "--period", "2*pi")
    assert not found["points"] and not found["notes"]
    (branch,) = (one for one in found["branches"] if flat(one["from"]) > 0)
    ends = sorted((branch["from"], branch["to"]), key=lambda end: end["parameters"]["A"])
    assert_close([flat(end) for end in ends], [1, trough_of_logistic(120)], rtol=1e-7)
    assert_close([spectrum(end) for end in ends], [exp(-2 * pi)] * 2, rtol=1e-7)


def test_a_very_unstable_limit_cycle_is_followed(archipel):
    """The circle of radius sqrt(s) lies in a plane that repels at the rate 70."""
    model = ("{define: {g: s - x^2 - y^2}, derivatives: {x: g*x - y + z, y: g*y + x, z: 70*z, w: x - 44*w}, "
             "signed: [x, y, z, w]}")
    found = ask(archipel, "bifurcations", scenario(model, "{x: 0, y: 0, z: 0, w: 0}", 1, s=0), "--vary", "s=-1:1")
    (end,) = (one["to"] for one in found["branches"] if "period" in one["to"])
    assert_close([end["parameters"]["s"], end["period"], end["highest"]["x"][0]], [1, 2 * pi, 1])
    assert_close(spectrum(end), np.exp(2 * pi * np.array([70, 0, -2, -44])), rtol=1e-6)


@pytest.mark.parametrize("slowness", [0.05, 0.01])
def test_a_canard_explosion(archipel, slowness):
    """Van der Pol's cycle grows to a relaxation oscillation at one value of a, which has a series in the slowness."""
    model = "{derivatives: {x: y - x^3/3 + x, y: k*(a - x)}, signed: [x, y]}"
    text = scenario(model, "{x: 1, y: 0}", 1000, a=1, k=slowness)
    (hopf,) = special_points(archipel, text, "a=0.9:1.05", words=("-o", "diagram.h5"))
    assert_close(hopf["parameters"]["a"], 1)
    result = xarray.load_dataset(archipel.folder / "diagram.h5")
    x = result.x.isel(patch=0)
    canards = result.a[(x < -0.5) & (x > -1.3)].values
    assert len(canards) > 5 and x.min() < -1.85
    assert_close(canards, [1 - slowness / 8 - 3 * slowness ** 2 / 32 - 173 * slowness ** 3 / 1024] * len(canards),
                 rtol=2 * slowness ** 4)


def test_cycles_join_two_hopf_points_through_deep_troughs(archipel):
    """In Bazykin's model the trace vanishes where a (1 - a) = 0.01 (1 + a)."""
    model = "{derivatives: {x: x - x*y/(1 + a*x) - 0.01*x^2, y: -y + x*y/(1 + a*x)}}"
    found = ask(archipel, "bifurcations", scenario(model, "{x: 1, y: 1}", a=0.5), "--vary", "a=0:1")
    assert_close(values_of(found["points"], "a"), [*np.sort(np.roots([1, -0.99, 0.01])), 0.99])
    assert [one["ends"] for one in found["branches"] if "period" in one["to"]] == [["hopf", "hopf"]]
    assert not found["notes"]


def test_a_short_season_is_not_stepped_over(archipel):
    """All growth falls in a hundredth of the period, and its integral over one period is p sqrt(pi)/100."""
    text = scenario("{derivatives: {x: 'x*(p*exp(-(100*(mod(t, 1) - 0.4))^2) - 1 - x)'}}", "{x: 1}", 5, p=1)
    points = special_points(archipel, text, "p=10:100", words=("--period", 1))
    assert_close(values_of(points, "p"), [100 / np.sqrt(np.pi)])
