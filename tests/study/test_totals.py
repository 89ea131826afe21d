"""The totals of named flows and migration operators, their increases, and `from` under `record`."""
import numpy as np
import pytest

from analysis.asking import ask, equilibria
from chance.checks import assert_mean
from command.harness import assert_close, last, pulses_of

SOLVERS = ["{method: auto}", "{method: stiff}", "{method: bdf}", "{method: rk4, step: 0.01}"]
RANDOM_SOLVERS = ["{method: exact}", "{method: tau-leap, step: 0.01}"]

DECAY = """
    model:
      flows: [{{name: deaths, from: x, per_head: m}}]
    define: {{new: increase(deaths), change: increase(x)}}
    initial: {{x: 1000}}
    time: {{end: 10}}
    sweep: {{m: {{from: 0.1, to: 0.5, count: 9}}}}
    record: {{every: 2, variables: [x, deaths, new, change]{more}}}
    solver: {solver}"""


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_total_and_its_increase(archipel, solver):
    result = archipel.run(DECAY.format(solver=solver, more=""))
    dead = (1000*(1 - np.exp(-result.m*result.time))).values
    assert_close(result.deaths, dead, rtol=1e-6)
    assert_close(result.new, np.diff(dead, prepend=0), rtol=1e-5)
    assert_close(result.change, -result.new, rtol=1e-9)


@pytest.mark.parametrize("solver", SOLVERS + RANDOM_SOLVERS)
def test_from_only_drops_records(archipel, solver):
    seed = "\n    seed: 1" if solver in RANDOM_SOLVERS else ""
    whole = archipel.run(DECAY.format(solver=solver, more="") + seed)
    late = archipel.run(DECAY.format(solver=solver, more=", from: 5") + seed)
    assert list(late.time) == [6, 8, 10]
    for name in ("x", "deaths", "new"):
        assert_close(late[name], whole[name].sel(time=late.time), rtol=1e-6)


@pytest.mark.parametrize("solver", RANDOM_SOLVERS)
def test_individuals_are_counted_exactly(archipel, solver):
    result = archipel.run(DECAY.format(solver=solver, more="") + "\n    seed: 1")
    assert (result.deaths + result.x == 1000).all() and (result.new.cumsum("time") == result.deaths).all()


def test_a_total_is_recorded_only_on_request(archipel):
    text = DECAY.format(solver="{method: auto}", more="").replace(", variables: [x, deaths, new, change]", "")
    assert set(archipel.run(text).data_vars) == {"x", "status", "ended_at"}


def test_flows_of_one_name_add_up_and_rates_may_read_the_total(archipel):
    result = archipel.run("""
        model:
          flows:
            - {name: born, to: x, rate: 1}
            - {name: born, to: y, rate: born}
        initial: {x: 0, y: 0}
        time: {end: 2}
        measures: {all: final(born), reached: first_time(born > 1)}""")
    assert_close([result["all"].item(), result.reached.item()], [np.expm1(2), np.log(2)], rtol=1e-7)


def test_the_first_increase_counts_from_before_an_event_at_the_start(archipel):
    result = archipel.run("""
        model: {next: {x: x + 1}}
        define: {gain: increase(x), gap: increase(t)}
        events: [{at: 0, set: {x: x + 10}}]
        initial: {x: 5}
        time: {end: 9}
        record: {at: [0, 4, 9], variables: [gain, gap]}""")
    assert_close([result.gain, result.gap], [[[10], [4], [5]], [[0], [4], [5]]])


ONE_WAY = """
    model: {{flows: [{{from: x, to: y, per_head: 0.3}}]}}
    patches: {{count: 2}}
    links: {{list: [[1, 2]]}}
    migration:
      - {{name: moved, kind: {kind}, rate: [0.2, 0], survival: 0.5}}
      - {{name: imported, kind: {kind}, of: y, immigration: [0, 2]}}
    initial: {{x: [100, 0], y: 0}}
    time: {{end: 5}}
    record: {{every: 1, variables: [x, y, moved, imported]}}
    solver: {solver}"""


@pytest.mark.parametrize("kind", ["continuous", "pulsed, period: 1"])
@pytest.mark.parametrize("solver", SOLVERS + RANDOM_SOLVERS)
def test_arrivals_are_counted_over_all_states(archipel, kind, solver):
    is_random = solver in RANDOM_SOLVERS
    result = archipel.run(ONE_WAY.format(kind=kind, solver=solver) + "\n    replicates: 200\n    seed: 1"*is_random)
    there = result.sel(patch=2)
    assert (result.moved.sel(patch=1) == 0).all()
    assert_close(there.moved + there.imported, there.x + there.y, rtol=0 if is_random else 1e-7)
    if is_random:
        assert_mean(last(there.moved), 50*(1 - np.exp(-1)), bias=0.05)
        assert_mean(last(there.imported), 10)
    else:
        assert_close([last(there.moved), last(there.imported)], [50*(1 - np.exp(-1)), 10], rtol=1e-6)


PULSED_MAP = """
    model: {next: {x: 1.1*x}}
    patches: {ring: 3}
    migration: {name: moved, kind: pulsed, share: 0.25}
    define: {new: increase(moved)}
    initial: {x: 8}
    time: {end: 6}
    record: {from: 4, variables: [new], pulses: true}"""


def test_arrivals_in_a_map_and_pulses_from_a_time_on(archipel):
    result = archipel.run(PULSED_MAP)
    assert_close(result.new.sel(patch=1), 2*1.1**np.arange(4, 7))
    assert_close(pulses_of(result).pulse_time, [4, 5, 6])


def test_analyses_do_not_see_totals(archipel):
    assert ask(archipel, "demography", PULSED_MAP)["stages"] == ["x[1]", "x[2]", "x[3]"]
    text = """
        model:
          flows:
            - {name: cases, from: S, to: I, rate: 3*S*I}
            - {from: I, to: S, per_head: 1}
        define: {new: increase(cases)}
        record: {variables: [new]}
        initial: {S: 0.9, I: 0.1}
        time: {end: 10}"""
    states = sorted((one["state"] for one in equilibria(archipel, text)), key=lambda state: state["I"])
    assert [list(state) for state in states] == [["S", "I"]]*2
    assert_close(states[1]["I"], 2/3)
    assert_close(ask(archipel, "invasion", text, "--of", "I")["invasions"][0]["r0"], 2.7)


@pytest.mark.parametrize("change, cause", [
    (("per_head: m", "per_head: m*new"), "only in a definition that is recorded"),
    (("sweep:", "measures: {peak: time_max(new)}\n    sweep:"), "only in a definition that is recorded"),
    (("increase(x)", "increase(new)"), "another increase"),
    (("increase(x)", '"delay(new, 1)"'), "cannot be delayed"),
    (("name: deaths", "name: x"), "already a state"),
    (("sweep:", "events: {at: 1, set: {deaths: 0}}\n    sweep:"), "running total"),
    (("every: 2", "every: 2, from: 11"), "outside the run"),
    (("every: 2", "at: [1, 2], from: 3"), "nothing is recorded")])
def test_refusals(archipel, change, cause):
    assert cause in archipel.refusal(DECAY.format(solver="{method: auto}", more="").replace(*change))
