"""Delays, against solutions that are known piece by piece."""
from math import factorial

import numpy as np
import pytest

from command.harness import assert_close, at

LAGGING = """
model: {derivatives: {x: "-delay(x, tau)"}, signed: [x]}
initial: {x: 1}
time: {end: 3}
record: {every: 0.25}
"""


def lagging(t, tau):
    """x' = -x(t - tau), with x = 1 up to the start."""
    if tau == 0:
        return np.exp(-t)
    return sum((-1)**k * (t - (k - 1) * tau)**k / factorial(k) for k in range(int(t / tau) + 2))


def test_the_past_before_the_start_is_the_initial_value(archipel):
    result = archipel.run(LAGGING + "parameters: {tau: 1}")
    assert_close(at(result.x, [1, 2, 3]), [0, -1 / 2, -1 / 6], atol=1e-12)


@pytest.mark.parametrize("solver, error", [("{}", 1e-8), ("{method: stiff}", 1e-8), ("{method: bdf}", 1e-6),
                                           ("{method: rk4, step: 0.01}", 1e-8)])
def test_a_swept_delay(archipel, solver, error):
    result = archipel.run(LAGGING + f"sweep: {{tau: [0, 0.05, 0.3, 1, 5]}}\nsolver: {solver}")
    assert_close(result.x, [[lagging(t, tau) for t in result.time.values] for tau in result.tau.values], atol=error)


def test_a_pulse_leaves_a_jump_in_the_past(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0, seen: "delay(x, tau)"}}
        migration: [{kind: pulsed, immigration: 1, of: [x], period: 1}]
        initial: {x: 0, seen: 0}
        time: {end: 6}
        sweep: {tau: [0.3, 1, 2.5]}
        """)
    assert_close(result.seen, sum(np.maximum(-result.tau + result.time - k, 0) for k in range(1, 7)), atol=1e-12)


def test_a_delay_in_a_map_counts_steps(archipel):
    result = archipel.run("""
        model: {next: {x: "x + delay(x, lag)"}}
        initial: {x: 1}
        time: {end: 6}
        sweep: {lag: [0, 1, 2]}
        """)
    assert_close(result.x, [[1, 2, 4, 8, 16, 32, 64], [1, 2, 3, 5, 8, 13, 21], [1, 2, 3, 4, 6, 9, 13]])


LATENT = """
model:
  define: {{inf: b*S*I/1000}}
  derivatives:
    S: -inf
    E: inf - if(t < 4, 0, delay(inf, 4))
    I: if(t < 4, 0, delay(inf, 4)) - 0.2*I
initial: {{S: 990, E: 0, I: 10}}
time: {{end: 100}}
solver: {}
"""


@pytest.mark.parametrize("solver", ["{}", "{method: stiff}", "{method: bdf}", "{method: rk4, step: 0.07}"])
def test_a_delayed_flow_uses_the_past_value_of_a_parameter(archipel, solver):
    """The values are from SciPy, by the method of steps."""
    result = archipel.run(LATENT.format(solver) + "parameters: {b: 0.6}\nevents: [{at: 30, set: {b: 0.1}}]")
    assert_close(at(result.S, 100), 343.1138, rtol=2e-7)
    assert_close(at(result.E, 100), 0.003055, rtol=2e-4)


def test_each_patch_and_run_remembers_its_own_parameter(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 1, y: "delay(k, tau)"}}
        patches: {count: 2}
        parameters: {k: 1}
        initial: {x: [0, 1], y: 0}
        events: [{when: x > 3, set: {k: 5}}]
        time: {end: 10}
        sweep: {tau: [0, 0.5, 4]}
    """)
    switch = np.add.outer([0, 0.5, 4], [3, 2])
    assert_close(at(result.y, 10), switch + 5 * (10 - switch))


def test_a_map_remembers_a_parameter(archipel):
    result = archipel.run("""
        model: {next: {x: "delay(k, 2)"}}
        parameters: {k: 1}
        initial: {x: 0}
        events: [{at: 3, set: {k: 5}}]
        time: {end: 8}
    """)
    assert_close(result.x, [0, 1, 1, 1, 1, 1, 5, 5, 5])


def test_fixed_steps_end_where_a_discontinuity_comes_back(archipel):
    """Up to t = 3 the solution is a polynomial of degree 3 on each piece, which rk4 follows exactly."""
    result = archipel.run(LAGGING + "parameters: {tau: 1}\nsolver: {method: rk4, step: 0.3}")
    assert_close(at(result.x, 3), -1 / 6, rtol=1e-12)
