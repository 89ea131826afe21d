"""Erlang waiting times, against the gamma distribution and against the same stages written out."""
import numpy as np
import pytest
from scipy import optimize, stats

from analysis.asking import ask, equilibria, special_points, spectrum
from chance.checks import assert_follows, assert_mean
from command.harness import assert_close, last
from study.test_totals import RANDOM_SOLVERS, SOLVERS

WAIT = """
    model:
      flows: [{{name: done, from: E, to: I, {rate}, stages: 3}}]
    initial: {{E: 100, I: 0}}
    time: {{end: 10}}
    record: {{every: 1, variables: [E, I, done]}}
    solver: {solver}"""
ERLANG = stats.gamma(3, scale=5/3)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rate", ["rate: E/5", "per_head: 1/5", 'rate: "min(E/5, 1e9)"'])
def test_the_wait_is_erlang(archipel, solver, rate):
    result = archipel.run(WAIT.format(rate=rate, solver=solver))
    assert_close(result.E, 100*ERLANG.sf(result.time), rtol=1e-6)
    assert_close(result.done, result.I, rtol=1e-9)


@pytest.mark.parametrize("solver", RANDOM_SOLVERS)
def test_each_individual_has_an_erlang_wait(archipel, solver):
    result = archipel.run(WAIT.format(rate="rate: E/5", solver=solver) + "\n    replicates: 500\n    seed: 1")
    assert_follows(result.done.sel(time=4), stats.binom(100, ERLANG.cdf(4)))


def test_the_summary_shows_the_sum(archipel):
    archipel.run(WAIT.format(rate="rate: E/5", solver="{method: auto}"))
    assert f"{100*ERLANG.sf(10):.9f}"[:7] in archipel.done.stdout and archipel.done.stdout.count(" E ") == 1


def test_flows_with_the_same_stages_share_one_wait(archipel):
    result = archipel.run("""
        model:
          flows:
            - {from: E, to: I, rate: 0.3*E/5, stages: 3}
            - {from: E, to: A, rate: 0.7*E/5, stages: 3}
        initial: {E: 1, I: 0, A: 0}
        time: {end: 10}""")
    assert_close(result.A, 0.7*ERLANG.cdf(result.time), rtol=1e-6, atol=1e-12)


AROUND = """
    classes: {{age: {{count: 3}}}}
    patches: {{chain: 2}}
    model:
      flows:
        - {{from: S, to: {first}, rate: "0.02*S*age_sum(delay({whole}, 0.5) + I)"}}
        {progress}
        - {{from: [{each}, I], per_head: 0.05*age.index}}
        - {{from: [S, {each}, I], along: age, per_head: 0.3}}
    migration:
      - {{kind: continuous, rate: 0.1}}
      - {{kind: pulsed, rate: 0.2, period: 1.5, of: [{each}]}}
      - {{kind: continuous, of: {first}, immigration: [0.1, 0]}}
    events:
      - {{at: 2, set: {{{halved}}}}}
      - {{at: 4, in: [1], set: {{{raised}}}}}
    define: {{latent: {whole}}}
    initial: {{S: 10, {start}, I: 0}}
    time: {{end: 8}}
    record: {{variables: [S, latent, I]}}
    measures: {{peak: time_max({whole})}}
    solver: {{rtol: 1e-10}}"""


def test_everything_else_acts_on_the_stages_in_proportion(archipel):
    staged = archipel.run(AROUND.format(
        first="E", whole="E", each="E", progress="- {from: E, to: I, rate: E/2, stages: 2}", halved="E: E/2",
        raised="E: E + 1", start="E: [1, 0]"))
    written = archipel.run(AROUND.format(
        first="A", whole="A + B", each="A, B",
        progress="- {from: A, to: B, rate: A}\n        - {from: B, to: I, rate: B}",
        halved="A: A/2, B: B/2", raised="A: A + A/(A + B), B: B + B/(A + B)", start="A: [1, 0], B: 0"))
    for name in ("S", "latent", "I", "peak"):
        assert_close(staged[name], written[name], rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("solver", RANDOM_SOLVERS)
def test_an_event_meets_a_whole_number_exactly(archipel, solver):
    text = WAIT.format(rate="rate: E/5",
                       solver=solver) + "\n    events: {at: 3, set: {E: 7}}\n    replicates: 500\n    seed: 2"
    result = archipel.run(text)
    assert (result.E.sel(time=3) == 7).all()
    assert_mean(result.E.sel(time=6), 7*ERLANG.sf(6)/ERLANG.sf(3), bias=0.02)


@pytest.mark.parametrize("solver", ["{method: auto}", "{method: exact}\n    replicates: 200\n    seed: 3"])
def test_a_birthday_does_not_restart_the_wait(archipel, solver):
    text = WAIT.format(rate="rate: E/5", solver=solver).replace("E: 100", "E: {age: [100, 0]}") + """
    classes: {age: {count: 2}}
    events: {every: 3, set: {E: "age_previous(E) + if(age.index == 2, E, 0)"}}"""
    left = archipel.run(text).E.sel(age=2, time=7)
    assert_mean(left, 100*ERLANG.sf(7)) if "exact" in solver else assert_close(left, 100*ERLANG.sf(7), rtol=1e-6)


def test_an_event_fills_the_first_stage_of_an_empty_state(archipel):
    text = WAIT.format(rate="rate: E/5", solver="{method: auto}").replace("E: 100",
                                                                          "E: 0") + "\n    events: {at: 1, set: {E: 2}}"
    assert_close(last(archipel.run(text).E), 2*ERLANG.sf(9), rtol=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_remnant_counts_as_empty(archipel, solver):
    text = WAIT.format(rate="rate: E/5", solver=solver).replace("end: 10",
                                                                "end: 101") + "\n    events: {at: 100, set: {E: 100}}"
    assert_close(last(archipel.run(text).E), 100*ERLANG.sf(1), rtol=1e-6)
    assert "spread over the stages" in archipel.done.stderr


@pytest.mark.parametrize("rate", ["per_head: -1", "rate: E/5}, {to: E, rate: E*(1 - E/50)"])
def test_a_negative_rate_fails_the_run(archipel, rate):
    text = WAIT.format(rate=rate, solver="{method: auto}")
    archipel.run(text.replace("E/5}", "E/5, stages: 3}").replace("50), stages: 3", "50)"), status=3)
    assert "negative rate" in archipel.done.stderr


SEIRS = """
    model:
      flows:
        - {{from: S, to: E, rate: b*S*I}}
        - {{from: E, to: I, rate: E/2, stages: 3}}
        - {{from: I, to: R, rate: I}}
        - {{from: R, to: S, rate: R/10, stages: {stages}}}
    parameters: {{b: 3}}
    initial: {{S: 1, E: 0, I: 0, R: 0}}
    time: {{end: 500}}"""


def test_invasion_and_equilibria_name_only_the_sum(archipel):
    text = SEIRS.format(stages=2)
    [answer] = ask(archipel, "invasion", text, "--of", "E,I")["invasions"]
    assert_close(answer["r0"], 3)
    assert_close(answer["growth_rate"], optimize.brentq(lambda r: 3/(1 + 2*r/3)**3 - 1 - r, 0, 2))
    endemic = max(equilibria(archipel, text), key=lambda one: one["state"]["I"])
    assert list(endemic["state"]) == ["S", "E", "I", "R"] and len(spectrum(endemic)) == 6
    assert_close(list(endemic["state"].values()), [1/3, 4/39, 2/39, 20/39])
    assert_close([point["parameters"]["b"] for point in special_points(archipel, text, "b=0.5:2")], 1)


def test_a_model_of_individuals_has_the_r0_of_its_flows(archipel):
    found = ask(archipel, "invasion", SEIRS.format(stages=2) + "\n    solver: {method: exact}\n    replicates: 5",
                "--of", "E,I")
    assert_close(found["invasions"][0]["r0"], 3)
    assert "die out by chance" in found["notes"][0]


def test_a_limit_cycle_has_the_extremes_of_the_sum(archipel):
    text = """
        model:
          flows:
            - {to: x, rate: x*(1 - x/4)}
            - {change: {x: -1, J: 1}, rate: x*A/(1 + x)}
            - {from: J, to: A, rate: J, stages: 3}
            - {from: A, rate: 0.3*A}
        initial: {x: 1, J: 0, A: 1}
        time: {end: 500}"""
    [cycle] = [one for one in equilibria(archipel, text) if "lowest" in one]
    run = archipel.run(text + """
        measures: {low: "time_min(J, 400)", high: "time_max(J, 400)", most: "time_max(A, 400)"}""")
    assert_close([cycle["lowest"]["J"], cycle["highest"]["J"], cycle["highest"]["A"]],
                 np.array([run.low, run.high, run.most]), rtol=1e-6)


@pytest.mark.parametrize("change, cause", [
    (("stages: 3", "stages: 2.5"), "whole number"),
    (("stages: 3", "stages: 2000"), "past the limit"),
    (("from: E, to: I", "to: E}, {to: I"), "'from'"),
    (("stages: 3}", "stages: 3}, {from: E, rate: E, stages: 2}"), "already has other stages"),
    (("flows:", "signed: [E]\n      flows:"), "cannot have stages")])
def test_refusals(archipel, change, cause):
    text = WAIT.format(rate="rate: E/5", solver="{method: auto}").replace(*change)
    assert cause in archipel.refusal(text.replace("to: E}", "to: E, rate: 1}"))
