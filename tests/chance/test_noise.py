"""Itô equations."""
import numpy as np
import pytest
from scipy import stats

from chance.checks import assert_correlation, assert_follows, assert_mean, assert_moments
from command.harness import BLOW_UP, assert_close, last


def test_the_weak_order_is_one(archipel):
    """For dx = x dW the mean square is e at t = 1, and the error in it halves with the step."""
    errors = []
    for step in (0.5, 0.25, 0.125):
        result = archipel.run(f"""
            model: {{derivatives: {{x: 0}}, noise: {{x: x}}, signed: [x]}}
            patches: {{count: 1000}}
            initial: {{x: 1}}
            time: {{end: 1}}
            record: {{at: end}}
            solver: {{step: {step}}}
            replicates: 2000
            seed: 1""")
        assert_mean(result.x**2, (1 + step) ** (1 / step))
        errors.append(np.e - float((result.x**2).mean()))
    assert 0.6 < np.log2(errors[0] / errors[2]) / 2 < 1.2


def test_the_weak_order_is_two_for_constant_noise(archipel):
    errors = []
    for step in (0.5, 0.25):
        result = archipel.run(f"""
            model: {{derivatives: {{x: -x}}, noise: {{x: 1}}, signed: [x]}}
            patches: {{count: 1000}}
            initial: {{x: 0}}
            time: {{end: 8}}
            record: {{at: end}}
            solver: {{step: {step}}}
            replicates: 2000
            seed: 2""")
        errors.append(0.5 - float((result.x**2).mean()))
    assert 1.5 < np.log2(errors[0] / errors[1]) < 3.2


def test_the_default_step_on_geometric_growth(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0.3*x}, noise: {x: 0.5*x}}
        initial: {x: 1}
        time: {end: 4}
        record: {at: [1, 4]}
        replicates: 10000
        seed: 3""")
    assert_follows(np.log(result.x.sel(time=1)), stats.norm(0.175, 0.5))
    assert_follows(np.log(result.x.sel(time=4)), stats.norm(0.7, 1))


def test_the_default_step_follows_a_fast_rate(archipel):
    """The logistic equation with noise settles into a gamma distribution. The run is 2,000 times its time scale."""
    result = archipel.run("""
        model: {derivatives: {x: 20*x*(1 - x)}, noise: {x: 2*x}}
        initial: {x: 0.5}
        time: {end: 100}
        record: {every: 1}
        replicates: 32
        seed: 4""")
    assert_follows(result.x.isel(time=slice(1, None)), stats.gamma(9, scale=0.1))


@pytest.mark.parametrize("synchrony", [0, 0.6, 1])
def test_synchrony_is_the_correlation_between_patches(archipel, synchrony):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0, y: 0}}, noise: {{x: 1, y: 1}}, synchrony: {synchrony}, signed: [x, y]}}
        patches: {{count: 2}}
        initial: {{x: 0, y: 0}}
        time: {{end: 1}}
        record: {{at: end}}
        solver: {{step: 0.1}}
        replicates: 10000
        seed: 5""")
    here, there = result.sel(patch=1), result.sel(patch=2)
    assert_follows(here.x, stats.norm())
    assert_correlation(here.x, there.y)
    if synchrony == 1:
        assert (here.x == there.x).all()
    else:
        assert_correlation(here.x, there.x, synchrony)


def test_noise_with_migration_and_events(archipel):
    """The mean of a linear model is its solution without noise."""
    scenario = """
        patches: {chain: 3}
        migration: [{kind: continuous, rate: 0.3}, {kind: pulsed, rate: 0.5, period: 0.7}]
        events: {at: [1], set: {x: 2*x}}
        initial: {x: [3, 1, 1]}
        time: {end: 2}
        record: {at: end}
        model:
          derivatives: {x: "if(t < 0.33, 1, 0) - 0.2*delay(x, 0.5)"}
        """
    smooth = archipel.run(scenario)
    noisy = archipel.run(scenario + "  noise: {x: 0.1*x}\n        replicates: 500\n        seed: 6")
    for patch in (1, 2, 3):
        assert_mean(noisy.x.sel(patch=patch), float(smooth.x.sel(patch=patch)))


def test_measures_and_conditions_see_each_step(archipel):
    """A barrier that is watched only at steps acts as if it were 0.5826 sqrt(step) further away."""
    result = archipel.run("""
        model: {derivatives: {x: 0, hit: 0}, noise: {x: 1}, signed: [x]}
        initial: {x: 0, hit: 0}
        events: {when: x > 1, set: {hit: 1}}
        time: {end: 1}
        record: {at: end}
        measures: {mean: time_mean(x), peak: time_max(x), passed: first_time(x > 1)}
        solver: {step: 0.002}
        replicates: 10000
        seed: 7""")
    assert_moments(result["mean"], 0, 1 / 3)
    assert_mean(result.hit, 2 * stats.norm.sf(1 + 0.5826 * 0.002**0.5))
    assert ((result.peak > 1) == last(result.hit)).all() and (result.passed.notnull() == last(result.hit)).all()


def test_noise_of_births_and_deaths_ends_at_zero(archipel):
    """Feller's diffusion dx = sqrt(x) dW is extinct by t with the probability exp(-2 x/t)."""
    result = archipel.run("""
        model: {derivatives: {x: 0}, noise: {x: sqrt(x)}}
        initial: {x: 1}
        time: {end: 2}
        record: {at: end}
        replicates: 4000
        seed: 8""")
    assert (result.x >= 0).all()
    assert_mean(result.x == 0, np.exp(-1))
    assert "would have taken x below zero" in archipel.done.stderr


def test_a_blow_up_is_a_result(archipel):
    result = archipel.run("""
        model: {derivatives: {x: x^2}, noise: {x: 1e-6}}
        initial: {x: 1}
        time: {end: 2}""")
    assert result.status == BLOW_UP
    assert_close(result.ended_at, 1, rtol=1e-3)


@pytest.mark.parametrize("pull", ["incoming(x)/2", "patch_mean(x)"])
def test_the_default_step_sees_coupling_between_patches(archipel, pull):
    """Both patches follow dx = -400 x dt + dW."""
    result = archipel.run(f"""
        model: {{derivatives: {{x: -400*{pull}}}, noise: {{x: 1}}, synchrony: 1, signed: [x]}}
        patches: {{count: 2}}
        links: {{list: [[1, 2, 2]], two_way: true}}
        initial: {{x: 0}}
        time: {{end: 4}}
        record: {{at: end}}
        replicates: 1000
        seed: 21""")
    assert_moments(result.x.isel(patch=0), 0, 1 / 800)


def test_the_default_step_sees_fast_forcing(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 2*pi*cos(2*pi*t)}, noise: {x: 1e-9}, signed: [x]}
        initial: {x: 0}
        time: {end: 1000.25}
        record: {at: end}
        seed: 22""")
    assert_close(result.x, 1, rtol=1e-3)


def test_the_default_step_follows_strong_noise_in_a_long_run(archipel):
    """log x has the mean (r - 1/2) t. A step of a hundred-thousandth of this run would often end below zero."""
    result = archipel.run("""
        model: {derivatives: {x: 0}, noise: {x: x}}
        initial: {x: 1}
        time: {end: 50000}
        events: {at: 20, stop: true}
        record: {at: [20]}
        replicates: 1000
        seed: 23""")
    assert_mean(np.log(result.x), -10, bias=0.2)
