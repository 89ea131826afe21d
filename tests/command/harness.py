"""Runs the program and opens what it writes."""
import itertools
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import xarray

REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("ARCHIPEL", REPOSITORY / "build" / "archipel")).resolve()

OK, STOPPED, BLOW_UP, FAILED = range(4)
HANG = 300  # Seconds after which a command counts as hung.

# A child's peak memory starts from its parent's, so a small interpreter stands between the tests and the program.
MEASURE_MEMORY = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss * 1024)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def shipped_scenarios():
    return sorted((REPOSITORY / "scenarios").glob("*/*.yaml"))


def library_models():
    return sorted((REPOSITORY / "models").glob("*.yaml"))


def assert_close(actual, expected, rtol=1e-8, atol=0.0):
    """Compares values, leaving aside axes of length 1."""
    __tracebackhide__ = True
    np.testing.assert_allclose(np.squeeze(np.asarray(actual)), np.squeeze(expected), rtol=rtol, atol=atol)


def at(values, time, **where):
    """The record at a time, which may differ from the stored one by rounding."""
    return values.sel(time=time, **where, method="nearest", tolerance=1e-9)


def last(values):
    return values.isel(time=-1)


def pulses_of(result):
    return xarray.load_dataset(result.encoding["source"], group="pulses")


class Archipel:
    """The program, working in one folder. `done` is its latest call."""

    def __init__(self, folder):
        self.folder = folder
        self.done = None
        self._numbers = itertools.count(1)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def call(self, *words, status=0, env=None, through=(), **options):
        __tracebackhide__ = True
        self.done = subprocess.run([*through, PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True,
                                   encoding="utf-8", env={**os.environ, **(env or {})}, timeout=HANG, **options)
        assert status in (None, self.done.returncode), f"exit status {self.done.returncode}:\n{self.done.stderr}"
        return self.done

    def run(self, scenario, *words, status=0, env=None, **fixed):
        """Runs a scenario, given as text or as a path, and gives its result. Keywords fix parameters."""
        __tracebackhide__ = True
        output = self.folder / f"result-{next(self._numbers)}.h5"
        overrides = [word for name, value in fixed.items() for word in ("--set", f"{name}={value}")]
        self.call("run", self._path_of(scenario), "-o", output, *overrides, *words, status=status, env=env)
        result = xarray.load_dataset(output)
        result.encoding["source"] = str(output)
        return result

    def steps(self):
        """How many steps the latest call says that a run tried."""
        return int(re.search(r"steps +([\d,]+)", self.done.stdout)[1].replace(",", ""))

    def refusal(self, scenario, *words):
        """The message with which a scenario is refused. Nothing may be written."""
        __tracebackhide__ = True
        path = self._path_of(scenario)
        before = self.files()
        done = self.call("run", path, *words, status=2)
        assert done.stdout == ""
        assert self.files() == before
        return done.stderr

    def peak_memory(self, scenario, *words):
        """In bytes."""
        done = self.call("run", self._path_of(scenario), "-o", "memory.h5", "--force", *words,
                         through=(sys.executable, "-S", "-c", MEASURE_MEMORY))
        (self.folder / "memory.h5").unlink()
        return int(done.stdout.split()[-1])

    def _path_of(self, scenario):
        return scenario if isinstance(scenario, Path) else self.write("scenario.yaml", scenario).name
