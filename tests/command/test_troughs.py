"""Populations that become very rare and come back, against solutions for their logarithms."""
import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from command.harness import assert_close, last

METHODS = ["auto", "stiff", "bdf"]
BIRTHS, RECOVERY, ONSET = 5e-5, 0.125, 0.25

SEIR = """
model:
  flows:
    - {to: S, rate: mu}
    - {from: S, to: E, rate: b*S*I}
    - {from: E, to: I, rate: s*E}
    - {from: I, rate: (g + mu)*I}
    - {from: S, rate: mu*S}
    - {from: E, rate: mu*E}
initial: {S: 0.99, E: 0, I: 0.01}
time: {end: 12000}
measures:
  second_wave: first_time(t > 1000 and I > 0.01)
  lowest: time_min(I)
"""


def seir(setting="", b=0.6, onset=ONSET):
    return f"{SEIR}parameters: {{mu: {BIRTHS}, b: {b}, g: {RECOVERY}, s: {onset}}}\n{setting}"


@functools.cache
def wave_and_trough(b, onset=ONSET):
    """From S, the ratio E/I and log I, none of which becomes small."""
    def rates(_, y):
        susceptible, ratio, log_infected = y
        growth = onset * ratio - RECOVERY - BIRTHS
        return [BIRTHS * (1 - susceptible) - b * susceptible * np.exp(log_infected),
                b * susceptible - (onset + BIRTHS + growth) * ratio, growth]

    solution = solve_ivp(rates, (0, 12000), [0.99, 0, np.log(0.01)], method="LSODA", rtol=1e-12, atol=1e-13,
                         events=[lambda _, y: y[2] - np.log(0.01), lambda t, y: rates(t, y)[2]])
    return min(time for time in solution.t_events[0] if time > 1000), np.exp(solution.y_events[1][:, 2].min())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("landscape", ["", "patches: {chain: 2}\nmigration: {kind: continuous, rate: 0.001}",
                                       "patches: {ring: 3}\nmigration: {kind: pulsed, rate: 0.001, period: 500}"],
                         ids=["one patch", "continuous", "pulsed"])
def test_the_second_wave_comes_on_time(archipel, method, landscape):
    result = archipel.run(seir(f"solver: {{method: {method}}}\n{landscape}"))
    wave, trough = wave_and_trough(0.6)
    assert trough < 1e-90 and archipel.done.stderr == ""
    assert_close(result.second_wave, wave, rtol=1e-7)
    assert_close(result.lowest, trough, rtol=2e-5)


def test_a_run_that_turns_stiff_keeps_its_digits(archipel):
    result = archipel.run(seir(onset=1e5))
    wave, trough = wave_and_trough(0.6, 1e5)
    assert "stiff" in result.attrs["solver"] and archipel.done.stderr == ""
    assert_close(result.second_wave, wave, rtol=1e-7)
    assert_close(result.lowest, trough, rtol=2e-5)


@pytest.mark.parametrize("method", METHODS)
def test_each_patch_has_its_own_trough(archipel, method):
    result = archipel.run(seir(f"solver: {{method: {method}}}\npatches: {{count: 2}}", b="[0.6, 0.8]"))
    assert_close(result.second_wave, [wave_and_trough(b)[0] for b in (0.6, 0.8)], rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("atol", [1e-6, 1e-12, 1e-30])
def test_a_trough_under_the_given_atol_is_reported(archipel, method, atol):
    result = archipel.run(seir(f"solver: {{method: {method}, atol: {atol}}}"))
    assert "fell below the absolute tolerance and could then grow again" in archipel.done.stderr
    assert result.lowest >= 0 and (result.I >= 0).all() and (result.E >= 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_signed_group_that_loses_its_digits_is_reported(archipel, method):
    archipel.run(seir(f"solver: {{method: {method}}}").replace("  flows:", "  signed: [E, I]\n  flows:"))
    assert "could then grow again" in archipel.done.stderr


@pytest.mark.parametrize("model, start", [
    ("derivatives: {x: x*(x - 0.3)*(1 - x)}", "{x: 0.2}"),
    ("derivatives: {x: -x + 0.5*y, y: x - y}", "{x: 1, y: 0}"),
    ("derivatives: {x: y, y: 0.5*(1 - x^2)*y - x}, signed: [x, y]", "{x: 1, y: 0}"),
    ("derivatives: {x: 0.5*x - 2*y, y: 2*x - y}, signed: [x, y]", "{x: 1, y: 0}"),
    ("derivatives: {x: x*(1 - x)}", "{x: 0}"),
], ids=["Allee effect", "below the threshold", "a cycle through 0", "a focus", "absent"])
@pytest.mark.parametrize("solver", ["{}", "{atol: 1e-6}"])
def test_what_cannot_come_back_gives_no_warning(archipel, model, start, solver):
    archipel.run(f"model: {{{model}}}\ninitial: {start}\ntime: {{end: 3000}}\nsolver: {solver}")
    assert archipel.done.stderr == ""


@pytest.mark.parametrize("model", ["derivatives: {x: 'if(t < 800, -x, x)'}", "next: {x: 'if(t < 800, x/2.7, x*2.7)'}"])
def test_a_return_from_underflow_is_reported(archipel, model):
    archipel.run(f"model: {{{model}}}\ninitial: {{x: 1}}\ntime: {{end: 1600}}")
    assert "it might have grown back" in archipel.done.stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_rare_start_is_as_accurate_as_a_common_one(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: r*x}}}}
        patches: {{chain: 2}}
        parameters: {{r: [0, 2]}}
        migration: {{kind: continuous, rate: 0.01}}
        initial: {{x: [1e-120, 0]}}
        time: {{end: 100}}
        record: {{at: end}}
        solver: {{method: {method}}}
    """)
    assert_close(last(result.x), expm(100 * np.array([[-0.01, 0.01], [0.01, 1.99]]))[:, 0] * 1e-120, rtol=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_release_floods_a_landscape_in_a_trough(archipel, method):
    """By then the chain holds 1e-174, so what follows is a random walk from the release alone."""
    result = archipel.run(f"""
        model: {{derivatives: {{x: 'if(t < 100, -4*x, 0.1*x)'}}}}
        patches: {{ring: 40}}
        migration: {{kind: continuous, rate: 1}}
        initial: {{x: 1}}
        events: [{{at: 100, in: [1], set: {{x: x + 1}}}}]
        time: {{end: 110}}
        record: {{at: end}}
        solver: {{method: {method}}}
    """)
    walk = (np.roll(np.eye(40), 1, 0) + np.roll(np.eye(40), -1, 0)) / 2 - 0.9 * np.eye(40)
    assert_close(last(result.x), expm(10 * walk)[:, 0], rtol=1e-6)


@pytest.mark.parametrize("method", ["euler", "rk4"])
def test_a_fixed_step_below_zero_is_reported(archipel, method):
    archipel.run(f"model: {{derivatives: {{x: -1}}}}\ninitial: {{x: 1}}\ntime: {{end: 2}}\n"
                 f"solver: {{method: {method}, step: 0.3}}")
    assert "took a state below zero (for x at t = " in archipel.done.stderr


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("births, depth",
                         [("4*x*y/(x + y)", 400), ("2*sqrt(x*y)", 400), ("2*x*(1 - (x/1e30)^0.5)", 100)])
def test_two_sexes_and_roots_come_back(archipel, method, births, depth):
    result = archipel.run(f"""
        model:
          define: {{births: 'if(t < {depth}, 0, {births})'}}
          derivatives: {{x: births - x, y: births - y}}
        initial: {{x: 1, y: 1}}
        time: {{end: {2 * depth}}}
        solver: {{method: {method}}}
    """)
    assert_close(last(result.x), 1, rtol=1e-5)


@pytest.mark.parametrize("route", [
    "model: {derivatives: {x: -x, y: 'if(t > 100, x + y, 0)'}}\ninitial: {x: 1, y: 0}",
    "model: {derivatives: {x: 'if(t > 100, 2*min(x, y), 0) - x', y: 'if(t > 100, 2*min(x, y), 0) - y'}}\n"
    "initial: {x: 1, y: 1}",
    "model: {derivatives: {x: -x}}\ninitial: {x: 1}\nevents: [{at: 100, set: {x: 1e43*x}}]",
    "model: {derivatives: {x: r*x}}\npatches: {chain: 2}\nparameters: {r: [-1, 1]}\ninitial: {x: [1, 0]}\n"
    "migration: {kind: pulsed, share: 0.5, period: 1000, first: 100}",
], ids=["a seed bank", "mating", "an event", "another patch"])
def test_any_route_back_from_under_atol_is_reported(archipel, route):
    archipel.run(route + "\ntime: {end: 200}\nsolver: {method: stiff, atol: 1e-12}")
    assert "could then grow again" in archipel.done.stderr


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", [0, 0.1])
def test_what_a_pulse_brings_into_empty_patches_keeps_its_digits(archipel, method, rate):
    result = archipel.run(f"""
        model: {{derivatives: {{x: x*(1 - x)}}}}
        patches: {{chain: 2}}
        migration:
          - {{kind: pulsed, immigration: 1e-30/50, period: 50, of: [x]}}
          - {{kind: continuous, rate: {rate}}}
        initial: {{x: 0}}
        time: {{end: 90}}
        record: {{at: end}}
        solver: {{method: {method}}}""")
    assert_close(result.x, [1e-30 * np.exp(40)] * 2, rtol=1e-6)
