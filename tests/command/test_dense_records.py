"""Records are read from the dense output, whose error is kept within about three times the tolerance."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from command.harness import assert_close, last

LOGISTIC = """
    model: {derivatives: {x: x*(1 - x/100)}}
    initial: {x: 0.01}
    time: {end: 20}
    record: RECORD
    solver: {method: METHOD, rtol: RTOL}"""


def logistic(archipel, record, method="auto", rtol=1e-8):
    return archipel.run(LOGISTIC.replace("RECORD", record).replace("METHOD", method).replace("RTOL", str(rtol)))


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_recording_changes_neither_the_steps_nor_the_result(archipel, method):
    at_end = logistic(archipel, "{at: end}", method)
    steps = archipel.steps()
    dense = logistic(archipel, "{every: 0.02}", method)
    assert dense.time.size == 1001
    assert archipel.steps() == steps
    assert last(dense.x).item() == last(at_end.x).item()


@pytest.mark.parametrize("method", ["auto", "stiff"])
@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-8, 1e-10, 1e-12])
def test_every_record_meets_the_tolerance(archipel, method, rtol):
    result = logistic(archipel, "{every: 0.02}", method, rtol)
    assert_close(result.x, 100 / (1 + 9999 * np.exp(-result.time)), rtol=4 * rtol)


@pytest.mark.parametrize("rate", [1, 5, 30, 200])
def test_records_meet_the_tolerance_where_stability_begins_to_limit_the_steps(archipel, rate):
    result = archipel.run(f"""
        model: {{derivatives: {{x: {rate}*(y - x), y: 0.3*y*(1 - y)}}}}
        initial: {{x: 2, y: 0.1}}
        time: {{end: 30}}
        record: {{every: 0.01}}""")
    exact = solve_ivp(lambda t, x: rate * (1 / (1 + 9 * np.exp(-0.3 * t)) - x), (0, 30), [2], "DOP853",
                      result.time.values, rtol=1e-13, atol=1e-15, max_step=0.005)
    assert_close(result.x, exact.y[0], rtol=4e-8)


def test_a_state_that_fills_from_zero_is_recorded_with_its_digits(archipel):
    stages = 12
    chain = ", ".join(f"x{k}: x{k - 1} - x{k}" for k in range(1, stages))
    result = archipel.run(f"""
        model: {{derivatives: {{x0: -x0, {chain}}}}}
        initial: {{x0: 1, {", ".join(f"x{k}: 0" for k in range(1, stages))}}}
        time: {{end: 30}}
        record: {{every: 0.05}}""")
    t = result.time.values
    for k in range(stages):
        assert_close(result[f"x{k}"], t**k * np.exp(-t) / np.prod(np.arange(1.0, k + 1)), rtol=1e-8, atol=1e-20)
