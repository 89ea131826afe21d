"""A result says which runs it holds, and never replaces anything unasked."""
import resource
import signal
import subprocess
import time

import pytest
import xarray

from command.harness import HANG, PROGRAM

SMALL = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\n"
LARGE = SMALL + "sweep: {r: {from: 0, to: 1, count: 5000}}\n"
ENDLESS = """
model: lotka-volterra
initial: {x: 6, y: 2}
time: {end: 1e7}
sweep: {r: {from: 1, to: 2, count: 10000}}
record: {at: end}
"""


def test_an_existing_file_is_kept_unless_forced(archipel):
    output = archipel.write("out.h5", "precious")
    assert "--force" in archipel.refusal(SMALL, "-o", "out.h5")
    assert output.read_text() == "precious"
    archipel.call("run", "scenario.yaml", "-o", "out.h5", "--force")
    assert xarray.load_dataset(output).status == 0
    assert archipel.files() == ["out.h5", "scenario.yaml"]


@pytest.mark.parametrize("output, cause", [("scenario.yaml", "reads this file"), ("sites.csv", "reads this file"),
                                           ("folder", "not a plain file"), ("absent/out.h5", "no folder")])
def test_not_even_force_writes_to_a_wrong_place(archipel, output, cause):
    sites = archipel.write("sites.csv", "K\n1\n")
    (archipel.folder / "folder").mkdir()
    assert cause in archipel.refusal(SMALL + "patches: {table: sites.csv}", "-o", output, "--force")
    assert sites.read_text() == "K\n1\n"


@pytest.mark.parametrize("room", [100, 5000, 4_000_000])
def test_a_failed_write_leaves_the_old_result_and_nothing_else(archipel, room):
    output = archipel.write("out.h5", "precious")
    done = archipel.call("run", archipel.write("large.yaml", LARGE), "-o", "out.h5", "--force", status=1,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert done.stderr.startswith("cannot write out.h5") and len(done.stderr.splitlines()) <= 2
    assert archipel.files() == ["large.yaml", "out.h5"]
    assert output.read_text() == "precious"


@pytest.fixture
def writing(archipel):
    """A process that has begun to write out.h5, and will not finish."""
    process = subprocess.Popen([PROGRAM, "run", archipel.write("endless.yaml", ENDLESS), "-o", "out.h5",
                                "--threads", "1"], cwd=archipel.folder, stderr=subprocess.DEVNULL)
    partial = archipel.folder / "out.h5.partial"
    try:
        while not (partial.exists() and partial.stat().st_size > 0):
            assert process.poll() is None
            time.sleep(0.01)
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_a_result_with_its_runs_pending(archipel, writing, number):
    writing.send_signal(number)
    assert writing.wait(HANG) == 128 + number
    assert (xarray.load_dataset(archipel.folder / "out.h5").status == 4).all()


def test_a_killed_run_leaves_no_result_and_does_not_block_the_next(archipel, writing):
    writing.kill()
    writing.wait()
    assert "out.h5" not in archipel.files()
    archipel.call("run", archipel.write("small.yaml", SMALL), "-o", "out.h5")
    assert archipel.files() == ["endless.yaml", "out.h5", "small.yaml"]


def test_two_runs_cannot_write_one_result(archipel, writing):
    assert "another process" in archipel.refusal(SMALL, "-o", "out.h5", "--force")
