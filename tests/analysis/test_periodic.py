"""Fixed points and cycles of maps, pulsed and forced solutions, and limit cycles."""
from math import e, exp, log, pi, sqrt

import numpy as np
import pytest

from analysis.asking import allee, ask, assert_spectrum, equilibria, flat, nearest, pair, scenario, spectrum
from command.harness import assert_close

PULSED = "migration: {kind: pulsed, rate: 0.15, period: 2}"
CIRCLE = "{derivatives: {x: x*(1 - x^2 - y^2) - y, y: y*(1 - x^2 - y^2) + x}, signed: [x, y]}"


def assert_orbit(solutions, after, before, multipliers):
    __tracebackhide__ = True
    solution = nearest(solutions, after)
    assert_close(flat(solution, "before_pulse"), before)
    assert_spectrum(solution, multipliers)
    assert solution["stability"] == ("stable" if max(np.abs(multipliers)) < 1 else "unstable")


def test_both_sawtooths_and_extinction(archipel):
    found = equilibria(archipel, allee("{kind: pulsed, rate: 0.15, period: 2}"))
    assert len(found) == 3
    assert_orbit(found, 0, 0, [0.4065696597])
    assert_orbit(found, 87.74960404, 118.4495759, [1.317336434])
    assert_orbit(found, 124.4199084, 167.9493092, [0.6721036463])


@pytest.mark.parametrize("migration, start, after, before, multiplier", [
    ("rate: 0.166, immigration: 8, period: 2", 0, 148.3691508, 184.489881, 0.366420464),
    ("rate: 0.166, immigration: 0.5, period: 5", 200, 2.786513763, 0.6570673826, 0.1086194043)])
def test_pulses_both_ways(archipel, migration, start, after, before, multiplier):
    assert_orbit(equilibria(archipel, allee(f"{{kind: pulsed, {migration}}}", start)), after, before, [multiplier])


def test_solvable_pulsed_patches(archipel):
    found = equilibria(archipel, scenario("logistic", "{x: 110}", more=PULSED, r=0.3, K=200))
    assert_orbit(found, 85.11149664, 114.8885034, [0.7408182207])
    assert_orbit(found, 0, 0, [exp(0.3)])
    found = equilibria(archipel, scenario("inverse-logistic", "{x: 110}", more=PULSED))
    assert len(found) == 2
    assert_orbit(found, 65.76303687, 88.77081454, [2.459603111])


@pytest.mark.parametrize("halving", ["events: {every: T, set: {x: x/2}}",
                                     "events: {every: T, first: 0.3, set: {x: x/2}}",
                                     "migration: {kind: pulsed, share: 0.5, period: T}"])
def test_halving(archipel, halving):
    text = scenario("logistic", "{x: 1}", more=halving, r=1, K=1, T=1)
    assert_orbit(equilibria(archipel, text), 0.2090116466, 0.4180232931, [2 / e])
    (extinct,) = equilibria(archipel, text, "--set", "T=0.69")
    assert extinct["stability"] == "stable"


def one_way(model, rates, start, **parameters):
    more = f"patches: {{count: 3}}\nlinks: {{list: [[1, 2], [2, 3]]}}\n" \
           f"migration: {{kind: pulsed, rate: {rates}, period: 2}}"
    return scenario(model, f"{{x: {start}}}", more=more, r=0.3, A=50, **parameters)


def test_one_way_chain(archipel):
    found = equilibria(archipel, one_way("inverse-logistic", [0.15, 0.1, 0], [60, 0, 0]))
    assert len(found) == 2
    assert_spectrum(nearest(found, [0, 0, 0]), [0.4065696597, 0.4493289641, 0.5488116361])
    assert_spectrum(nearest(found, [0, 0, 50]), [0.4065696597, 0.4493289641, 1.8221188])
    assert len(equilibria(archipel, one_way("inverse-logistic", [0.01, 0.01, 0], [60, 0, 0]))) == 8


@pytest.mark.parametrize("rate, limit", [(0.02, [182.618984, 16.34918779, 4.677481102]),
                                         (0.15, [85.11149664, 192.4160874, 240.7519179])])
def test_reservoir(archipel, rate, limit):
    text = one_way("[{use: logistic, in: [1]}, {use: allee}]", [rate, 0.1, 0], [200, 0, 0], K=200)
    assert nearest(equilibria(archipel, text), limit)["stability"] == "stable"


def test_two_rhythms_have_their_common_period(archipel):
    more = "events: [{every: 2, set: {x: x/2}}, {every: 3, set: {x: x + 1}}]"
    (orbit,) = equilibria(archipel, scenario("{derivatives: {x: 0}}", "{x: 1}", more=more))
    assert orbit["period"] == 6
    assert_orbit([orbit], 10 / 7, 6 / 7, [1 / 8])


def test_forced_flow(archipel):
    """x' = 2 + cos(w t) - x has the solution 2 + (cos(w t) + w sin(w t))/(1 + w^2)."""
    (orbit,) = equilibria(archipel, scenario("{derivatives: {x: 2 + cos(t) - x}}", "{x: 1}"), "--period", "2*pi")
    assert_close(flat(orbit), 2.5)
    assert_spectrum(orbit, [exp(-2 * pi)])


def test_a_seasonal_epidemic(archipel):
    """Large guesses make it very stiff. S stays near (g + m)/b."""
    model = "{define: {new: b*(1 + 0.02*cos(2*pi*t))*S*I}, derivatives: {S: m - new - m*S, I: new - (g + m)*I}}"
    found = equilibria(archipel, scenario(model, "{S: 0.06, I: 1e-4}", m=0.02, b=400, g=73), "--period", 1)
    assert [one["stability"] for one in found if one["state"]["I"][0] > 0] == ["stable"]
    assert len(found) == 2
    assert_close(flat(found[0])[0], 73.02 / 400, rtol=0.02)
    assert_close(flat(found[1]), [1, 0])


def test_seasons_that_switch(archipel):
    text = scenario("logistic", "{x: 1}", r="'if(mod(t, 1) < 0.25, 2, -0.2)'")
    assert_spectrum(nearest(equilibria(archipel, text, "--period", 1), 0), [exp(0.35)])


@pytest.mark.parametrize("text, count, state, multipliers", [
    (scenario("ricker", "{x: 10}"), 2, 100, [-0.8]),
    (scenario("logistic-map", "{x: 0.1}", r=1.3), 2, 3 / 13, [0.7]),
    (scenario("logistic-map", "{x: 0.1}", r=0.95), 1, 0, [0.95]),
    (scenario("nicholson-bailey", "{H: 25, P: 10}", 20), 2, (20.38668178, 10.19334089),
     pair(0.8465735903, 0.8182954951)),
    (scenario("beddington", "{H: 25, P: 10}"), 3, (17.02092578, 4.410004267), pair(0.7321378861, 0.5330609085)),
    (scenario("crowded-leslie", "{n1: 30, n2: 50, n3: 50}"), 2, np.array([20, 5, 1]) * 1000 / 26, [0.5, -0.5, -0.5]),
    (scenario("leslie", "{n1: 30, n2: 50, n3: 50}", 20), 1, (0, 0, 0), [2, -1, -1])])
def test_fixed_points(archipel, text, count, state, multipliers):
    found = equilibria(archipel, text)
    assert len(found) == count
    assert_spectrum(nearest(found, state), multipliers)


def test_two_cycles(archipel):
    found = equilibria(archipel, scenario("logistic-map", "{x: 0.1}"), "--cycle", 2)
    assert_close([flat(point) for point in found], [0.5130445095, 0.7994554905])
    assert_close([spectrum(point) for point in found], [0.16, 0.16])
    found = equilibria(archipel, scenario("ricker", "{x: 10}", r=2.3), "--cycle", 2)
    assert_close([flat(point) for point in found], [40.78450298, 159.2154970])


@pytest.mark.parametrize("cycle, count", [(3, 2), (4, 3), (6, 9)])
def test_every_cycle_of_the_full_logistic_map(archipel, cycle, count):
    """They are as many as the binary necklaces with no shorter period, and each has the multiplier 2^n in size."""
    found = equilibria(archipel, scenario("logistic-map", "{x: 0.1}", r=4), "--cycle", cycle)
    assert len(found) == cycle * count
    assert_close(np.abs([spectrum(point) for point in found]), [2 ** cycle] * len(found))


@pytest.mark.parametrize("text, cycle", [(scenario("logistic-map", "{x: 0.1}", r=1 + sqrt(6.5)), 8),
                                         (scenario("beddington", "{H: 25, P: 10}", 500, r=9, K=60), 5)])
def test_stable_cycles(archipel, text, cycle):
    assert sum(point["stability"] == "stable" for point in equilibria(archipel, text, "--cycle", cycle)) == cycle


def test_a_map_with_migration_has_a_side_before_the_pulse(archipel):
    found = equilibria(archipel, scenario("ricker", "{x: 10}", more="migration: {kind: pulsed, share: 0.2}"))
    level = 100 * (1 + log(0.8) / 1.8)
    assert_orbit(found, level, level / 0.8, [1 - 1.8 * level / 100])


@pytest.mark.parametrize("end", [3, 1000])
def test_limit_cycle(archipel, end):
    origin, cycle = equilibria(archipel, scenario(CIRCLE, "{x: 0.1, y: 0}", end))
    assert origin["type"] == "unstable focus"
    assert_close(cycle["period"], 2 * pi)
    assert_close(np.hypot(*flat(cycle)), 1)
    assert_spectrum(cycle, [1, exp(-4 * pi)])
    assert cycle["stability"] == "stable"


def test_relaxation_cycle(archipel):
    cycle = equilibria(archipel, scenario("spruce-budworm-birds", "{x: 1, y: 8}", 300))[-1]
    assert_close(cycle["period"], 85.35485561)
    assert_close([cycle["lowest"]["y"], cycle["highest"]["y"]], [4.479240100, 13.82429538])


def test_a_neutral_orbit_is_not_a_limit_cycle(archipel):
    found = ask(archipel, "equilibria", scenario("lotka-volterra", "{x: 6, y: 2}"))
    assert len(found["equilibria"]) == 2
    assert "period 7.58337384" in found["notes"][0]


def test_large_pulsed_grid(archipel):
    more = "patches: {grid: [20, 20], wrap: true}\nmigration: {kind: pulsed, share: 0.4, period: 1, survival: 0.5}"
    empty, orbit = equilibria(archipel, scenario("logistic", "{x: 1 + patch.row/7}", 10, more, r=1, K=1))
    assert_close(spectrum(empty)[0], 0.8 * np.e)
    assert_close(flat(orbit), [(0.8 - 1 / e) / (1 - 1 / e)] * 400)
    assert_close(spectrum(orbit)[0], 1 / (0.8 * e))
