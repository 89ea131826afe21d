"""Whole individuals, event by event and in leaps."""
import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from chance.checks import assert_follows, assert_mean, assert_moments
from command.harness import FAILED, STOPPED, last, pulses_of

EXACT = "{method: exact}"
LEAP = "{method: tau-leap, step: 0.002}"
both = pytest.mark.parametrize("solver", [EXACT, LEAP], ids=["exact", "tau-leap"])


def test_deaths(archipel):
    result = archipel.run("""
        model: {flows: [{from: x, rate: x}]}
        initial: {x: 100}
        time: {end: 1}
        record: {at: end}
        solver: {method: exact}
        replicates: 20000
        seed: 1""")
    assert_moments(result.x, 36.788, 23.254)
    assert_follows(result.x, stats.binom(100, np.exp(-1)))


def test_a_leap_divides_a_state_between_its_outflows(archipel):
    result = last(archipel.run("""
        model: {flows: [{from: x, to: y, rate: x}, {from: x, to: z, rate: 2*x}]}
        initial: {x: 30, y: 0, z: 0}
        time: {end: 0.2}
        solver: {method: tau-leap, step: 0.1}
        record: {at: end}
        replicates: 10000
        seed: 2"""))
    assert_follows(result.x, stats.binom(30, 0.49))
    assert_follows(result.z, stats.binom(30, 0.34))
    assert (result.x + result.y + result.z == 30).all()


def test_a_leap_is_never_negative(archipel):
    result = archipel.run("""
        model:
          flows: [{from: a, to: b, rate: 50*a}, {change: {a: -2, b: -1, c: 3}, rate: 100}, {from: c, to: a, rate: 9}]
        patches: {ring: 3}
        migration: {kind: continuous, rate: 5}
        initial: {a: 20, b: 5, c: 0}
        time: {end: 20}
        solver: {method: tau-leap, step: 1}
        replicates: 200
        seed: 3""")
    assert all((result[name] >= 0).all() and (result[name] % 1 == 0).all() for name in "abc")
    assert ((result.a + result.b + result.c).sum("patch") == 75).all()
    assert "more individuals in one time step than it had" in archipel.done.stderr


@both
@pytest.mark.parametrize("rate, integral", [
    ("4*(1 + sin(2*pi*t))", 3 + 2 / np.pi),
    ("if(t > 0.5 and t < 0.51, 300, 0)", 3),
    ("800*exp(-(200*(t - 0.4))^2)", 4 * np.sqrt(np.pi)),
], ids=["wave", "switch", "spike"])
def test_rates_that_vary_in_time(archipel, solver, rate, integral):
    result = archipel.run(f"""
        model: {{flows: [{{to: x, rate: "{rate}"}}]}}
        patches: {{count: 2}}
        initial: {{x: 0}}
        time: {{end: 0.75}}
        record: {{at: end}}
        solver: {solver}
        replicates: 3000
        seed: 4""")
    assert_follows(result.x, stats.poisson(integral))


@both
def test_continuous_migration_moves_individuals_independently(archipel, solver):
    result = archipel.run(f"""
        model: {{flows: [{{from: x, rate: 0.2*x}}]}}
        patches: {{count: 3}}
        links: {{list: [[1, 2, 1], [1, 3, 3], [2, 3, 1], [3, 1, 1]]}}
        migration: {{kind: continuous, rate: 1, survival: 0.8}}
        initial: {{x: [20, 0, 0]}}
        time: {{end: 1}}
        record: {{at: end}}
        solver: {solver}
        replicates: 4000
        seed: 5""")
    generator = 0.8 * np.array([[0, 0, 1], [0.25, 0, 0], [0.75, 1, 0]]) - 1.2 * np.eye(3)
    moved = expm(generator) if solver == EXACT else np.linalg.matrix_power(np.eye(3) + 0.002 * generator, 500)
    for patch in range(3):
        assert_follows(result.x.isel(patch=patch), stats.binom(20, moved[patch, 0]))


@pytest.mark.parametrize("emigrants", [1, 1000])
def test_a_pulse_is_multinomial_and_immigration_poisson(archipel, emigrants):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0, y: 0}}}}
        patches: {{count: 7}}
        links: {{list: [[1, 2, 1], [1, 3, 2], [1, 4, 3], [1, 5, 1], [1, 6, 1], [1, 7, 2]]}}
        migration:
          - {{kind: pulsed, period: 2, share: 0.08, per: link, survival: 0.5, of: [x]}}
          - {{kind: pulsed, period: 2, immigration: 1.5, of: [y]}}
        initial: {{x: {{1: {emigrants}, else: 0}}, y: 0}}
        time: {{end: 2}}
        record: {{at: end, pulses: true}}
        solver: {EXACT}
        replicates: 10000
        seed: 6""")
    for patch, share in enumerate([0.2, 0.04, 0.08, 0.12, 0.04, 0.04, 0.08]):
        assert_follows(result.x.isel(patch=patch), stats.binom(emigrants, share))
    assert_follows(result.x.sum("patch"), stats.binom(emigrants, 0.6))
    assert_follows(result.y, stats.poisson(3))
    np.testing.assert_array_equal(pulses_of(result).x_after, result.x)


def test_nothing_is_rounded_away(archipel):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0, y: 0}}}}
        patches: {{chain: 2}}
        migration: {{kind: pulsed, period: 1, share: 0.1, of: [x]}}
        events: {{at: [1], set: {{y: 0.3*y}}}}
        initial: {{x: [1, 0], y: 1}}
        time: {{end: 1}}
        record: {{at: end}}
        solver: {EXACT}
        replicates: 10000
        seed: 7""")
    assert_follows(result.x.sel(patch=2), stats.bernoulli(0.1))
    assert_follows(result.y, stats.bernoulli(0.3))


@pytest.mark.parametrize("others", ["incoming(x)", "x[1]", "patch_sum(x)", "incoming(patch_max(x))"])
def test_a_rate_follows_other_patches(archipel, others):
    """Patch 2 counts at rate 1 while one individual lives in patch 1, so its count is geometric."""
    result = archipel.run(f"""
        model: {{flows: [{{from: x, rate: x}}, {{to: y, rate: "{others}"}}]}}
        patches: {{chain: 2}}
        initial: {{x: [1, 0], y: 0}}
        time: {{end: 40}}
        record: {{at: end}}
        solver: {EXACT}
        replicates: 5000
        seed: 8""")
    assert_follows(result.y.sel(patch=2) + 1, stats.geom(0.5))


def test_measures_and_conditions_see_every_event(archipel):
    result = archipel.run(f"""
        model: {{flows: [{{to: x, rate: x}}, {{from: x, rate: x}}]}}
        initial: {{x: 1}}
        events: {{when: x == 5, stop: true}}
        time: {{end: 1e6}}
        record: {{at: end}}
        measures: {{peak: time_max(x), left: first_time(x != 1)}}
        solver: {EXACT}
        replicates: 10000
        seed: 9""")
    assert_follows(result.status == STOPPED, stats.bernoulli(1 / 5))
    assert_follows(result.peak >= 3, stats.bernoulli(1 / 3))
    assert_follows(result.left, stats.expon(scale=0.5))


def test_the_time_goes_on_between_events(archipel):
    result = archipel.run(f"""
        model: {{flows: [{{from: x, rate: x}}]}}
        initial: {{x: 1}}
        events: {{when: x*t > 2, stop: true}}
        time: {{end: 5}}
        record: {{at: end}}
        measures: {{death: first_time(x == 0), mean: time_mean(x), late: time_mean(x*t), peak: time_max(x*t)}}
        solver: {EXACT}
        replicates: 2000
        seed: 10""").squeeze()
    lived = result.death.fillna(2)
    assert_follows(result.status == STOPPED, stats.bernoulli(np.exp(-2)))
    np.testing.assert_allclose(result.ended_at, np.where(result.status == STOPPED, 2, 5), rtol=1e-9)
    np.testing.assert_allclose(result["mean"] * result.ended_at, lived, rtol=1e-9)
    np.testing.assert_allclose(result.late * result.ended_at, lived**2 / 2, rtol=1e-7)
    np.testing.assert_allclose(result.peak, lived, rtol=1e-9)


@both
def test_an_event_changes_a_rate(archipel, solver):
    result = archipel.run(f"""
        model: {{species: {{count: 2}}, flows: [{{to: x, rate: b*species.index}}]}}
        parameters: {{b: 2}}
        events: {{at: [0.5], set: {{b: 10}}}}
        initial: {{x: 0}}
        time: {{end: 1}}
        record: {{at: end}}
        solver: {solver}
        replicates: 3000
        seed: 11""")
    assert_follows(result.x.isel(species=1), stats.poisson(12))


def test_a_leap_reads_the_past(archipel):
    result = archipel.run("""
        model: {flows: [{to: x, rate: "delay(x, 1)"}]}
        initial: {x: 10}
        time: {end: 1}
        record: {at: end}
        solver: {method: tau-leap, step: 0.1}
        replicates: 3000
        seed: 12""")
    assert_follows(result.x - 10, stats.poisson(10))


@pytest.mark.parametrize("solver, size, error", [(EXACT, 1e5, 0.02), ("{method: tau-leap, step: 0.002}", 1e10, 0.003)],
                         ids=["exact", "tau-leap"])
def test_large_populations_tend_to_the_equations(archipel, solver, size, error):
    """The limits are over six standard deviations of the sampling noise, and twice the error of Euler's method."""
    scenario = f"""
        model: sir
        parameters: {{b: 1/{size}, g: 0.3}}
        patches: {{chain: 3}}
        migration: [{{kind: continuous, rate: 0.05}}, {{kind: pulsed, rate: 0.1, period: 2}}]
        initial: {{S: {size}, I: [{size / 5}, 0, 0], R: 0}}
        time: {{end: 20}}
        """
    smooth = archipel.run(scenario)
    whole = archipel.run(scenario + f"solver: {solver}\n        seed: 13")
    for name in "SIR":
        assert abs(whole[name] - smooth[name]).max() < error * size


@both
def test_a_negative_rate_names_its_flow(archipel, solver):
    result = archipel.run(f"""
        model:
          flows:
            - {{to: x, rate: x*(1 - x/5)}}
        initial: {{x: 8}}
        time: {{end: 1}}
        solver: {solver}""", status=3)
    assert result.status == FAILED
    assert "the flow at scenario.yaml:3 has a rate that is negative" in archipel.done.stderr


def test_a_steady_harvest_stops_at_zero(archipel):
    result = archipel.run(f"""
        model: {{flows: [{{from: x, rate: 2}}]}}
        initial: {{x: 3}}
        time: {{end: 50}}
        record: {{at: end}}
        measures: {{gone: first_time(x == 0)}}
        solver: {EXACT}
        replicates: 3000
        seed: 14""")
    assert (result.x == 0).all()
    assert_mean(result.gone, 1.5)


def test_a_start_may_miss_a_whole_number_by_rounding(archipel):
    result = archipel.run("""
        model: {flows: [{from: x, rate: 1e-30*x}]}
        sweep: {share: [0.07, 0.29]}
        initial: {x: share*100}
        time: {end: 1}
        solver: {method: exact}
        seed: 1""")
    assert list(last(result.x).values.ravel()) == [7, 29]


def test_a_leap_that_overdraws_cuts_single_and_paired_losses_alike(archipel):
    """Each flow asks for all 100,000 in the one step, so each gets half."""
    result = archipel.run("""
        model: {flows: [{from: x, to: a, rate: x}, {change: {x: -2, b: 2}, rate: x/2}]}
        initial: {x: 100000, a: 0, b: 0}
        time: {end: 1}
        solver: {method: tau-leap, step: 1}
        replicates: 50
        seed: 2""")
    assert "would have removed more individuals" in archipel.done.stderr
    assert_mean(last(result.a), 50000)
    assert 49000 < last(result.b).mean() < 50100 and (result.x + result.a + result.b == 100000).all()


def test_leaps_in_which_nothing_can_happen_change_no_later_draw(archipel):
    """A measure that reads the time makes the run take every step. Without it, the empty stretches are passed over."""
    scenario = """
        model: {flows: [{to: x, rate: x}, {from: x, rate: 2*x}]}
        initial: {x: 3}
        events: {every: 7.03, set: {x: x + 3}}
        time: {end: 40}
        record: {every: 0.37}
        solver: {method: tau-leap, step: 0.1}
        replicates: 50
        seed: 20
        measures: {mean: time_mean(x), """
    skipping = archipel.run(scenario + "peak: time_max(x)}")
    stepping = archipel.run(scenario + "peak: time_max(x*t)}")
    assert (skipping.x == 0).mean() > 0.5
    np.testing.assert_array_equal(skipping.x, stepping.x)
    np.testing.assert_allclose(skipping["mean"], stepping["mean"], rtol=1e-12)
