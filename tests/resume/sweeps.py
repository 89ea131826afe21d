"""Scenarios that take a moment, and ways to stop them part-way."""
import contextlib
import os
import signal
import subprocess
import time

import h5py
import numpy as np

from command.harness import HANG, PROGRAM

PENDING = 4

# Its runs end well, stop, turn stiff and earn a warning, so all of a summary has to survive.
MIXED = """
model:
  derivatives: {x: x*(1 - y), y: y*(x - 1), z: -loss*a, w: -k*(w - x)}
parameters: {loss: {table: sites.csv, time: area, value: loss, between: step}}
patches: {table: sites.csv}
migration: [{kind: pulsed, rate: 0.001*(1 + patch.area), period: 4}]
links: {list: [[1, 2]], two_way: true}
initial: {x: 1 + a, y: 1, z: 1, w: 0}
time: {end: 10}
events: [{when: t > 8 and a > 1.9, stop: true}]
sweep: {a: {from: 0.1, to: 2, count: 12}, k: [1, 2, 3, 4, 5, 6, 7, 1e6]}
record: {every: 1, pulses: true}
measures: {peak: time_max(x)}
"""

# The first runs stop at once, and the others never end.
PARTLY_ENDLESS = """
model: lotka-volterra
initial: {x: 6, y: 2}
time: {end: 1e8}
events: [{when: r < 1.25, stop: true}]
sweep: {r: {from: 1, to: 2, count: 8}}
record: {at: [0, 1e8]}
"""


def write_mixed(archipel):
    archipel.write("sites.csv", "area,loss\n0,0.2\n2,0.25\n")
    return archipel.write("mixed.yaml", MIXED).name


@contextlib.contextmanager
def running(archipel, *words, program=(PROGRAM,), **options):
    process = subprocess.Popen([*program, *map(str, words)], cwd=archipel.folder, encoding="utf-8",
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def wait_until_saved(archipel, process, pattern="ledger"):
    """Or until the process has ended."""
    give_up = time.monotonic() + HANG
    while process.poll() is None and not any(archipel.folder.glob(f"out.h5.resume/{pattern}")):
        assert time.monotonic() < give_up
        time.sleep(0.002)


def stop(archipel, scenario, *words, number=signal.SIGKILL, saved="ledger", program=(PROGRAM,), victim=None):
    """Runs into out.h5 until it has saved something, sends the signal, and gives the standard error.

    On a busy machine the program may finish first, and then this tries again.
    """
    output = archipel.folder / "out.h5"
    old = output.read_bytes() if output.exists() else None
    for _ in range(10):
        with running(archipel, "run", scenario, "-o", output.name, *words, program=program) as process:
            wait_until_saved(archipel, process, saved)
            if process.poll() is None:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(victim(process) if victim else process.pid, number)
            _, errors = process.communicate(timeout=HANG)
        assert process.returncode in (0, -number, 128 + number), errors
        if (archipel.folder / "out.h5.partial").exists() or "--resume" in errors:
            return errors
        output.unlink() if old is None else output.write_bytes(old)
    raise AssertionError("it always finished before it could be stopped")


def arrays_in(path):
    arrays = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: arrays.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return arrays


def assert_same_bytes(archipel, name, reference):
    __tracebackhide__ = True
    ours = archipel.folder / name
    if ours.read_bytes() != reference.read_bytes():
        np.testing.assert_equal(arrays_in(ours), arrays_in(reference))
        raise AssertionError("the values are the same, but the files differ")
    assert [other for other in archipel.files() if other.startswith(name)] == [name]
