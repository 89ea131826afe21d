"""A signal ends work that would never ask whether to stop, and leaves no litter."""
import os
import signal
import time

import pytest

from command.harness import HANG
from machine.cases import COMPUTATIONS, prepared
from resume.sweeps import PARTLY_ENDLESS, running, stop


def assert_stops_cleanly(archipel, words, env, number=signal.SIGTERM):
    before = archipel.files()
    marker = archipel.folder / "stalled"
    with running(archipel, *words, env=env, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        while not marker.exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.005)
        process.send_signal(number)
        assert process.wait(HANG) == 128 + number
        assert process.stderr.read().endswith("interrupted\n")
    marker.unlink()
    assert archipel.files() == before


@pytest.mark.parametrize("name", COMPUTATIONS)
def test_while_compiling(archipel, imitating, name):
    assert_stops_cleanly(archipel, prepared(archipel, name), imitating(stall="code"))


def test_while_compiling_where_there_are_no_locks(archipel, imitating):
    archipel.write("out.h5", "precious")
    words = *prepared(archipel, "run"), "--force"
    assert_stops_cleanly(archipel, words, imitating(stall="code", no_locks=37), signal.SIGINT)


def test_finished_runs_outlive_a_signal_while_resuming_compiles(archipel, imitating):
    scenario = archipel.write("endless.yaml", PARTLY_ENDLESS).name
    stop(archipel, scenario, "--threads", 1)
    assert_stops_cleanly(archipel, ("run", scenario, "-o", "out.h5", "--resume"), imitating(stall="code"))
    assert "an unfinished result is here" in archipel.call("run", scenario, "-o", "out.h5", status=2).stderr


@pytest.mark.parametrize("command, file", [("run", ".yaml"), ("run", ".csv"), ("check", ".csv"),
                                           ("equilibria", ".csv")])
def test_while_reading(archipel, imitating, command, file):
    archipel.write("sites.csv", "K\n1\n")
    archipel.write("s.yaml", "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\npatches: {table: sites.csv}\n")
    assert_stops_cleanly(archipel, (command, "s.yaml"), imitating(stall=file))


@pytest.mark.parametrize("name", ["plot", "report"])
def test_while_drawing(archipel, name):
    gnuplot = archipel.write("bin/gnuplot", "#!/bin/sh\ntouch stalled\nexec sleep 300\n")
    gnuplot.chmod(0o755)
    env = {**os.environ, "PATH": f"{gnuplot.parent}:{os.environ['PATH']}"}
    assert_stops_cleanly(archipel, prepared(archipel, name), env)
