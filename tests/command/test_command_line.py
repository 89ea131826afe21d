"""The commands, their options and their exit statuses."""
import re

import pytest

from command.harness import assert_close, last

GROWTH = """
title: A growing patch
model: logistic
initial: {x: 0.1}
time: {end: 10}
"""


def test_help_lists_the_commands(archipel):
    assert all(command in archipel.call("--help").stdout for command in ("run", "check", "models"))
    assert all(option in archipel.call("run", "--help").stdout for option in ("--set", "--threads", "--force", "-o"))


@pytest.mark.parametrize("words, hint", [
    ([], "Usage"),
    (["rnu", "growth.yaml"], "did you mean 'run'"),
    (["growth.yaml"], "archipel run growth.yaml"),
    (["run"], "scenario"),
    (["run", "absent.yaml"], "absent.yaml"),
    (["run", "."], "folder"),
    (["run", "growth.yaml", "--fast"], "--fast"),
    (["run", "growth.yaml", "--threads", "0"], "--threads"),
    (["run", "growth.yaml", "--set", "r"], "NAME=VALUE"),
    (["run", "growth.yaml", "--set", "k=3"], "did you mean 'K'"),
    (["run", "growth.yaml", "--set", "x=3"], "initial"),
    (["run", "growth.yaml", "--set", "r=1", "--set", "r=2"], "twice"),
    (["models", "logistc"], "did you mean 'logistic'"),
])
def test_a_wrong_command_line_is_bad_input(archipel, words, hint):
    archipel.write("growth.yaml", GROWTH)
    done = archipel.call(*words, status=2)
    assert hint in done.stderr
    assert done.stdout == "" and archipel.files() == ["growth.yaml"]


def test_an_unknown_instruction_set_is_bad_input(archipel):
    done = archipel.call("run", archipel.write("growth.yaml", GROWTH), env={"ARCHIPEL_SIMD": "mmx"}, status=2)
    assert "ARCHIPEL_SIMD" in done.stderr and archipel.files() == ["growth.yaml"]


def test_a_run_is_summarised_and_lands_in_the_current_folder(archipel):
    done = archipel.call("run", archipel.write("elsewhere/growth.yaml", GROWTH))
    assert archipel.files() == ["elsewhere", "growth.h5"]
    assert all(part in done.stdout for part in ("A growing patch", "growth.h5", "State at t = 10", "5.998596"))
    assert done.stderr == ""


def test_check_shows_what_is_understood_and_writes_nothing(archipel):
    path = archipel.write("growth.yaml", GROWTH + "sweep: {K: {from: 1, to: 2, count: 1000}}")
    text = archipel.call("check", path, "--set", "r=0.25").stdout
    assert all(part in text for part in ("r*x*(1 - x/K)", "r = 0.25", "1,000 runs", "1.62 MB"))
    assert archipel.files() == ["growth.yaml"]


def test_check_refuses_what_run_would(archipel):
    assert "'rr'" in archipel.call("check", archipel.write("s.yaml", GROWTH + "sweep: {rr: [1]}"), status=2).stderr


def test_set_wins_and_drops_its_axis(archipel):
    result = archipel.run(GROWTH + "parameters: {r: 9}\nsweep: {r: [1, 2], K: [10, 20]}", r="1/2")
    assert result.x.dims == ("K", "time", "patch")
    assert_close(last(result.x).sel(K=10), 5.998596018)


def test_a_printed_model_can_be_edited_and_used(archipel):
    archipel.write("mine.yaml", archipel.call("models", "logistic").stdout.replace("K: 10 ", "K: 0.1"))
    assert_close(archipel.run(GROWTH.replace("logistic", "mine.yaml")).x, 0.1)


def test_only_a_time_that_never_came_is_called_never(archipel):
    archipel.run("model: logistic\ninitial: {x: 0.1}\ntime: {end: 1}\n"
                 "measures: {late: first_time(x > 1e9*(1 + t)), odd: first_time(x > 0)*log(-final(x))}")
    assert archipel.done.stdout.split()[-4:-1] == ["late", "never", "odd"] and "nan" in archipel.done.stdout.split()[-1]


def test_every_subcommand_works(archipel):
    """So each also runs under the sanitizers, and a new one cannot be left out."""
    archipel.write("s.yaml", """
        model: logistic
        parameters: {r: 1}
        initial: {x: 1}
        time: {end: 5}
        measures: {large: final(x) > 2}
    """)
    archipel.write("sweep.yaml", "model: logistic\ninitial: {x: 1}\ntime: {end: 5}\nsweep: {r: [1, 2]}")
    archipel.write("stages.yaml", "model: {stages: [a, b], matrix: [[0, 2], [0.5, 0.5]]}\ninitial: {a: 1, b: 1}\n"
                                  "time: {end: 5}")
    calls = ["examples", "models", "check s.yaml", "run sweep.yaml --shard 1/2 -o 1.h5",
             "run sweep.yaml --shard 2/2 -o 2.h5", "merge 1.h5 2.h5 -o all.h5", "show all.h5", "export all.h5",
             "summarise all.h5 --over r", "plot all.h5 -o all.svg", "report all.h5 -o all.html", "equilibria s.yaml",
             "bifurcations s.yaml --vary r=0.5:1", "threshold s.yaml --vary r=0:1 --measure large",
             "demography stages.yaml", "invasion sweep.yaml --of x"]
    for call in calls:
        archipel.call(*call.split())
    listed = re.findall(r"^  ([a-z]+)  ", archipel.call("--help").stdout, re.MULTILINE)
    assert set(listed) == {call.split()[0] for call in calls}
