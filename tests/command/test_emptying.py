"""States that run out, and jumps that a long step could pass over."""
import itertools
import os
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import brentq

from command.harness import FAILED, OK, assert_close, last


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
@pytest.mark.parametrize("share", ["if(N > 0, 1/N, 0)", "1/N"])
def test_a_quota_that_is_shared_out_takes_no_more_than_there_is(archipel, method, share):
    """Each loss is 0 where its state is, but both states reach 0 at full speed, at t = 10."""
    result = archipel.run(f"""
        model: {{flows: [{{from: x, to: z, rate: x*share}}, {{from: y, to: z, rate: y*share}}]}}
        define: {{N: x + y, share: "{share}"}}
        initial: {{x: 6, y: 4, z: 0}}
        time: {{end: 23}}
        record: {{at: [5, 23]}}
        solver: {{method: {method}}}""")
    assert_close(result.z, [5, 10], rtol=1e-7)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_a_sigmoid_loss_slows_down_just_before_zero(archipel, method):
    """x - 1/x falls at the rate q."""
    result = archipel.run(f"""
        model: {{flows: [{{from: x, to: y, rate: q*x^2/(1 + x^2)}}]}}
        sweep: {{q: {{from: 2000, to: 20000, count: 10}}}}
        initial: {{x: 1e5, y: 0}}
        time: {{end: 100}}
        record: {{at: end}}
        solver: {{method: {method}}}""")
    exact = [brentq(lambda x: x - 1 / x - 1e5 + 100 * q, 1e-9, 1, xtol=1e-20) for q in result.q.values]
    assert_close(result.x, exact, rtol=1e-6)
    assert_close(result.x + result.y, 1e5, rtol=1e-12)


def test_sliding_along_zero_makes_nothing(archipel):
    result = archipel.run("""
        model: {derivatives: {S: 0.01*V - 20*(S > 0), V: 20*(S > 0) - 0.01*V}}
        initial: {S: 1000, V: 0}
        time: {end: 365}""")
    assert "slide" in archipel.done.stderr and (result.S >= 0).all()
    assert_close(last(result.V), 1000, rtol=0, atol=5 * 20 * 365e-6)


def test_a_slide_may_feed_a_state_from_zero(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0.3 - (x > 2), y: x > 2}}
        initial: {x: 1, y: 0}
        time: {end: 100}""")
    assert_close([last(result.x), last(result.y)], [2, 29], rtol=0, atol=5e-4)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_a_guarded_flow_is_cut_to_its_inflow_exactly_and_quietly(archipel, method):
    result = archipel.run(f"""
        model: {{flows: [{{to: x, rate: 0.3}}, {{from: x, to: y, rate: "if(x > 0, 1e6, 0)"}}]}}
        initial: {{x: 1, y: 0}}
        time: {{end: 100}}
        solver: {{method: {method}}}""")
    assert archipel.done.stderr == "" and (result.x[1:] == 0).all()
    assert_close(last(result.y), 31)


def test_a_count_of_occupied_patches_is_no_guard(archipel):
    result = archipel.run("""
        model: {flows: [{from: x, rate: 0.1*(x > 0)*patch_sum(x > 0)}]}
        patches: {count: 3}
        initial: {x: [5, 0, 0]}
        time: {end: 10}""")
    assert_close(last(result.x), [4, 0, 0])


@pytest.mark.parametrize("method", ["stiff", "bdf"])
def test_a_stiff_run_crosses_a_jump_that_feeds_a_state_from_zero(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 1, y: x > 2}}}}
        initial: {{x: 0, y: 0}}
        time: {{end: 11}}
        solver: {{method: {method}}}""")
    assert_close(last(result.y), 9)


COMMUTING = """
patches: {count: 3}
links: {list: [[1, 2, 10], [2, 3, 20], [3, 1, 1]]}
migration: {kind: continuous, per: link, rate: 1/x}
time: {end: 30}
"""


def test_a_step_of_noise_sends_no_more_commuters_than_there_are(archipel):
    result = archipel.run(COMMUTING + "model: {derivatives: {x: 0}, noise: {x: 1e-9*x}}\ninitial: {x: [100, 0, 0]}\n"
                                      "solver: {step: 0.001}\nseed: 1")
    assert_close(result.x.sum("patch"), 100, rtol=1e-6)
    assert_close(last(result.x), [0, 0, 100], atol=0.003)


@pytest.mark.parametrize("rest", [
    "model: {derivatives: {x: 0}}\ninitial: {x: 50}\nmeasures: {m: lyapunov()}",
    "model: {derivatives: {x: 0, z: 0.3 - (z > 0)}}\ninitial: {x: 50, z: 1}"], ids=["lyapunov", "slide"])
def test_what_cannot_follow_a_patch_that_empties_fails_aloud(archipel, rest):
    result = archipel.run(COMMUTING.replace("1/x", "1/x, of: x") + rest, status=3)
    assert_close(result.x.dropna("time").sum("patch"), 150)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
@pytest.mark.parametrize("loss, atol", [("1 - exp(-x)", 0), ("(2 - 2*exp(-x))/2", 1e-13)])
def test_a_loss_whose_terms_cancel_is_followed_down(archipel, method, loss, atol):
    result = archipel.run(f"""
        model: {{derivatives: {{x: -({loss})}}}}
        initial: {{x: 0.5}}
        time: {{end: 100}}
        solver: {{method: {method}}}""")
    exact = np.log1p(np.expm1(0.5) * np.exp(-result.time))
    assert_close(result.x, exact, rtol=1e-6, atol=atol + (0 if method == "auto" else 1e-19))


def test_empty_states_that_feed_each_other_fail_the_run(archipel):
    result = archipel.run("""
        model: {flows: [{from: A, to: B, rate: 1}, {from: B, to: A, rate: 1}, {from: B, to: C, rate: 0.5}]}
        initial: {A: 1, B: 1, C: 0}
        time: {end: 50}""", status=3)
    assert result.status == FAILED and "feed each other" in archipel.done.stderr
    assert_close(result.ended_at, 5)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
@pytest.mark.parametrize("window, share", [("x > 50 and x < 51", 0.01), ("mod(x, 10) < 0.5", 0.05)])
def test_a_window_in_a_state_is_seen_whatever_is_recorded(archipel, method, window, share):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 1, y: "if({window}, 1, 0)"}}}}
        initial: {{x: 0, y: 1}}
        time: {{end: 100}}
        record: {{at: end}}
        solver: {{method: {method}}}""")
    assert_close(result.y, 1 + 100 * share, rtol=1e-6)


@pytest.mark.parametrize("method", ["stiff", "bdf"])
def test_a_stiff_run_is_not_misled_by_the_slope_of_a_root(archipel, method):
    """It may give up where a and b vanish together, but must not go astray there."""
    result = archipel.run("""
        model:
          flows: [{from: a, to: b, rate: 0}, {from: b, to: c, rate: 0}, {from: a, to: c, rate: 30.9*a*(c > 1)},
                  {from: b, to: c, rate: 10.4*sqrt(b)}, {from: a, to: b, rate: 1.03*a/(a + b)}]
        initial: {a: 10, b: 3, c: 30}
        time: {end: 100}
        record: {every: 0.1}
        solver: {method: METHOD}""".replace("METHOD", method), status=None)
    assert_close((result.a + result.b + result.c).dropna("time"), 43, rtol=1e-7)


ROOT, RATIO, FIXED_RATES = "sqrt({x})", "{x}/({x} + {y})", ("1", "{x} > 0")
LOSSES = ["{x}", "1", "{x}/(1 + {x})", "{x}^2/(1 + {x}^2)", "{y}*{x}^2/(1 + {x}^2)", "min({x}, 1)", "min({x}^2, 1)",
          "1 - exp(-{x}^2)", "{x}*{y}/(1 + {x} + {y})", "tanh({x})", RATIO, ROOT, "{x} > 0", "{x}*({y} > 1)"]


class Flow(NamedTuple):
    """In `loss`, x is the source and y the target."""
    source: str
    target: str
    factor: float
    loss: str

    def __str__(self):
        rate = f"{self.factor:.3g}*({self.loss.format(x=self.source, y=self.target)})"
        return f'{{from: {self.source}, to: {self.target}, rate: "{rate}"}}'


def closed_system(flows, starts, method, end=100):
    return f"""
        model: {{flows: [{{from: a, to: b, rate: 0}}, {{from: b, to: c, rate: 0}}, {", ".join(map(str, flows))}]}}
        initial: {{a: {starts[0]}, b: {starts[1]}, c: {starts[2]}}}
        time: {{end: {end}}}
        record: {{at: end}}
        solver: {{method: {method}}}"""


def has_root_or_ratio_with_inflow(flows, empty):
    fed = {flow.target for flow in flows}
    arguments = [{flow.source} for flow in flows if flow.loss == ROOT]
    arguments += [{flow.source, flow.target} for flow in flows if flow.loss == RATIO]
    return any(states <= empty and states & fed for states in arguments)


def has_loop_of_fixed_rates(flows, empty):
    fixed = {(flow.source, flow.target) for flow in flows if flow.loss in FIXED_RATES}
    loops = (loop for length in (2, 3) for loop in itertools.permutations(empty, length))
    return any(set(zip(loop, loop[1:] + loop[:1])) <= fixed for loop in loops)


# The limits in docs/methods.md that these systems can meet: the message, and the structure that must be behind it.
# Sliding is not among them, since x*(y > 1) drives y away from its jump and x > 0 is followed exactly.
STATED_LIMITS = {
    "would take more than 1,000,000,000 time steps": has_root_or_ratio_with_inflow,
    "even the shortest possible time step failed": has_root_or_ratio_with_inflow,
    "too short to reach the end of the run": has_root_or_ratio_with_inflow,
    "feed each other": has_loop_of_fixed_rates,
}


def assert_keeps_its_total_or_meets_a_stated_limit(archipel, flows, starts, method):
    scenario = closed_system(flows, starts, method)
    result = archipel.run(scenario, status=None)
    report = f"{scenario}\n{archipel.done.stderr}"
    if result.status != OK:
        assert result.status == FAILED and archipel.done.returncode == 3, report
        structures = [structure for message, structure in STATED_LIMITS.items() if message in archipel.done.stderr]
        # A failed run records nothing at its end, so a second run stops just before the failure.
        result = archipel.run(closed_system(flows, starts, method, end=result.ended_at.item() * (1 - 1e-7)))
        empty = {state for state in "abc" if result[state].item() < 1e-3}
        assert any(structure(flows, empty) for structure in structures), report
    values = [result[state].item() for state in "abc"]
    assert min(values) >= 0 and abs(sum(values) - sum(starts)) <= 1e-7 * sum(starts), report


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_a_random_closed_system_keeps_its_total_or_meets_a_stated_limit(archipel, method):
    random = np.random.default_rng(7)
    for _ in range(int(os.environ.get("ARCHIPEL_SYSTEMS", 20))):
        flows = [Flow(x, y, 10**random.uniform(-1, 2), loss)
                 for loss in random.choice(LOSSES, 3) for x, y in [random.permutation(list("abc"))[:2]]]
        starts = (10 ** random.uniform(0, 3, 3)).round()
        assert_keeps_its_total_or_meets_a_stated_limit(archipel, flows, starts, method)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
@pytest.mark.parametrize("flows, starts", [
    ([Flow("b", "a", 52.5, "{x}"), Flow("a", "c", 3.01, ROOT), Flow("a", "b", 0.74, "tanh({x})")], [257, 7, 145]),
    ([Flow("c", "a", 1.67, "min({x}^2, 1)"), Flow("b", "a", 4.06, "1"), Flow("c", "b", 14.5, RATIO)], [3, 46, 3]),
    ([Flow("a", "b", 1, "1"), Flow("b", "a", 1, "{x} > 0"), Flow("b", "c", 0.5, "1")], [1, 1, 0]),
], ids=["root", "ratio", "loop"])
def test_a_system_at_a_stated_limit_fails_for_no_other_reason(archipel, flows, starts, method):
    """Few random systems meet a limit, so here is one for each."""
    assert_keeps_its_total_or_meets_a_stated_limit(archipel, flows, starts, method)
