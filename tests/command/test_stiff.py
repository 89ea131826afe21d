"""Stiff runs: accuracy, order, switching, and every feature on the implicit methods."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from command.harness import assert_close, last
from command.stiff_problems import PROBLEMS, scenario_of

METHODS = ["auto", "stiff", "bdf"]


def worst_error(result, reference):
    return max(abs(last(result[name]).item() / value - 1) for name, value in reference.items())


@pytest.mark.parametrize("rtol", [1e-5, 1e-8, 1e-10])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_standard_problems_meet_the_tolerance_and_match_cvode(archipel, name, rtol):
    problem = PROBLEMS[name]
    results = {method: archipel.run(scenario_of(problem, f"method: {method}, rtol: {rtol}")) for method in METHODS}
    errors = {method: worst_error(result, problem.reference) for method, result in results.items()}
    assert max(errors["auto"], errors["stiff"]) < min(rtol, errors["bdf"])


COUPLINGS = {
    "none": ("0", lambda x: 0),
    "links": ("0.5*incoming(x^2)", lambda x: 0.5 * (np.roll(x, 1) ** 2 + np.roll(x, -1) ** 2)),
    "a sum": ("0.1*x*sin(patch_sum(x^2))", lambda x: 0.1 * x * np.sin(np.sum(x**2))),
    "an extreme": ("0.2*patch_max(x + 10*patch.index)/(20 + x)", lambda x: 0.2 * (x[-1] + 30) / (20 + x)),
}


@pytest.mark.parametrize("coupling", COUPLINGS)
def test_the_rosenbrock_method_is_of_the_fifth_order(archipel, coupling):
    """Any fault in the Jacobian, or in the derivative by the time, lowers the order."""
    term, function = COUPLINGS[coupling]
    start = np.array([0.3, 0.6, 0.9])

    def rates(t, state):
        x, y = state.reshape(2, -1)
        return np.concatenate([x * (1 + 0.5 * np.sin(t) - 2 * x - y) + function(x), y * (x - 0.3)])

    exact = solve_ivp(rates, (0, 150), [*start, 1, 1, 1], "DOP853", rtol=3e-14, atol=1e-30).y[:, -1]
    errors, steps = [], []
    for rtol in (1e-6, 1e-9):
        result = archipel.run(f"""
            model: {{derivatives: {{x: 'x*(1 + 0.5*sin(t) - 2*x - y) + {term}', y: y*(x - 0.3)}}}}
            patches: {{ring: 3}}
            initial: {{x: 0.3*patch.index, y: 1}}
            time: {{end: 150}}
            record: {{at: end}}
            solver: {{method: stiff, rtol: {rtol}}}""")
        errors.append(np.max(np.abs(np.ravel([result.x, result.y]) / exact - 1)))
        steps.append(archipel.steps())
    assert 3.6 < steps[1] / steps[0] < 4.4  # A thousand to the power 1/5 is 4.
    assert np.log(errors[0] / errors[1]) / np.log(steps[1] / steps[0]) > 4.6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", [1e3, 1e9])
def test_a_fast_state_that_follows_a_slow_one_is_right_between_the_steps(archipel, method, rate):
    """This is the problem of Prothero and Robinson. The ends of a step are right however long it is."""
    result = archipel.run(f"""
        model: {{derivatives: {{x: {rate}*(2 + sin(t) - x) + cos(t)}}}}
        initial: {{x: 2}}
        time: {{end: 300}}
        record: {{every: 0.1}}
        measures: {{top: time_max(x), mean: time_mean(x), first: first_time(x > 2.5)}}
        solver: {{method: {method}}}""")
    assert_close(result.x, 2 + np.sin(result.time), rtol=1e-8)
    assert_close([result.top, result["mean"], result["first"]], [3, 2 + (1 - np.cos(300)) / 300, np.pi / 6], rtol=1e-8)
    assert archipel.steps() < 30_000


def test_auto_switches_where_the_run_stands_and_back(archipel):
    """The oscillator costs the explicit method few steps and the implicit ones many. It is stiff for a short while."""
    scenario = """
        model:
          derivatives: {u: v, v: -u, w: 'if(t > 500 and t < 510, 1e7, 1)*(u - w)'}
          signed: [u, v, w]
        initial: {u: 1, v: 0, w: 0.5}
        time: {end: 1000}
        record: {at: [250, 505, 1000]}
        solver: {method: METHOD, atol: 1e-9}"""
    archipel.run(scenario.replace("METHOD", "auto").replace("1e7", "2"))
    never_stiff = archipel.steps()
    result = archipel.run(scenario.replace("METHOD", "auto"))
    assert "Rosenbrock" in result.attrs["solver"]
    assert archipel.steps() < never_stiff + 1200
    t = result.time.values
    exact = np.where(t == 505, np.cos(t) + 1e-7 * np.sin(t), (np.cos(t) + np.sin(t)) / 2)
    assert_close(result.w, exact, rtol=0, atol=1e-6)
    archipel.run(scenario.replace("METHOD", "stiff"))
    assert archipel.steps() > 4 * never_stiff


@pytest.mark.parametrize("method", METHODS)
def test_pulses_and_fast_migration_follow_the_matrix_exponential(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: r*x}}}}
        parameters: {{r: [0.3, -0.2, 0.1, -0.1]}}
        patches: {{ring: 4}}
        migration: [{{kind: continuous, rate: d}}]
        events: [{{every: 2, set: {{x: 'if(patch.index == 1, x/2, x)'}}}}]
        initial: {{x: patch.index}}
        time: {{end: 9}}
        sweep: {{d: {{from: 1, to: 1e7, count: 15, scale: log}}}}
        record: {{at: end}}
        solver: {{method: {method}}}""")
    ring = (np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0)) / 2 - np.eye(4)
    for d in result.d.values:
        rates = np.diag([0.3, -0.2, 0.1, -0.1]) + d * ring
        period = np.diag([0.5, 1, 1, 1]) @ expm(2 * rates)
        assert_close(result.x.sel(d=d), expm(rates) @ np.linalg.matrix_power(period, 4) @ [1, 2, 3, 4], rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_and_the_zero_boundary_in_a_stiff_run(archipel, method):
    """The shadow lags by 1e-9, so x is halved at 2, and the store runs out at t = 3."""
    result = archipel.run(f"""
        model: {{derivatives: {{x: x, shadow: 1e9*(x - shadow), store: -1}}}}
        initial: {{x: 1, shadow: 1, store: 3}}
        events: [{{when: shadow > 2, set: {{x: x/2}}}}]
        time: {{end: 5}}
        record: {{every: 0.25}}
        measures: {{empty: first_time(store <= 0)}}
        solver: {{method: {method}}}""")
    t = result.time.values
    assert_close(result.x, np.exp(t % np.log(2)), rtol=1e-7)
    assert_close(result.store, np.maximum(3 - t, 0), atol=1e-12)
    assert_close(result["empty"], 3)
    assert archipel.steps() < 20_000


@pytest.mark.parametrize("method", METHODS)
def test_a_fast_state_that_follows_a_delayed_one(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0.5*x, w: '1e6*(delay(x, 1) - w)'}}}}
        initial: {{x: 1, w: 1}}
        time: {{end: 10}}
        record: {{at: [2.5, 7.3, 10]}}
        solver: {{method: {method}}}""")
    assert_close(result.w, np.exp(0.5 * (result.time - 1)) / (1 + 0.5e-6), rtol=1e-8)
    assert archipel.steps() < 3000


@pytest.mark.parametrize("method", METHODS)
def test_a_transient_that_is_too_fast_for_the_time_to_show(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 1e18*(y - x) - x, y: 1e18*(x - y) - y}}}}
        initial: {{x: 0, y: 0}}
        events: [{{at: 100, set: {{x: 2}}}}]
        time: {{end: 100.000001}}
        record: {{at: end}}
        solver: {{method: {method}, rtol: 1e-5}}""")
    assert_close([result.x, result.y], [1, 1], rtol=1e-4)


def test_the_size_of_the_factorisation_chooses_the_implicit_method(archipel):
    def solver_of(patches, kind):
        result = archipel.run(f"""
            model: {{derivatives: {{x: 1e6*(y - x), y: 0.1*y}}}}
            patches: {patches}
            migration: [{{kind: {kind}, rate: 1}}]
            initial: {{x: 0, y: 1}}
            time: {{end: 3}}
            record: {{at: end}}""")
        assert_close(result.x.min(), np.exp(0.3) / (1 + 1e-7), rtol=1e-6)
        return result.attrs["solver"]

    assert "Rosenbrock" in solver_of("{ring: 100}", "continuous")
    assert "CVODE" in solver_of("{ring: 600}", "continuous")
    assert "Rosenbrock" in solver_of("{ring: 5000}", "pulsed, period: 1")


@pytest.mark.parametrize("patches", ["{ring: 3}", "{grid: [12, 12], neighbours: 8}"])
def test_a_stiff_run_has_the_same_bits_whatever_its_neighbours(archipel, patches):
    scenario = f"""
        model: {{derivatives: {{x: x*(1 - x) - x*y, y: x*y - 0.3*y}}}}
        patches: {patches}
        migration: [{{kind: continuous, rate: d}}]
        events: [{{when: patch_max(y) > 0.8, set: {{y: y/2}}}}]
        initial: {{x: 1/patch.index, y: 0.5}}
        time: {{end: 20}}
        record: {{every: 5}}
        measures: {{top: time_max(x)}}
        sweep: {{d: SWEPT}}"""
    many = archipel.run(scenario.replace("SWEPT", "[1, 3, 1e6, 30, 1e4, 1e5, 0.1, 1e3, 300, 3e5, 2]"))
    assert "stiff runs" in many.attrs["solver"]
    for d in (1e5, 3):
        alone = archipel.run(scenario.replace("SWEPT", f"[{d}]"))
        for name in ("x", "y", "top"):
            assert alone[name].values.tobytes() == many[name].sel(d=d).values.tobytes()
