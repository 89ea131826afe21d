"""SciPy and deSolve on a few of a sweep's runs.

Their time leaves out start-up, and is scaled to the whole sweep as if it spread perfectly over the cores.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import machine
from .bench import HERE, Bench, Command
from .report import Row, skipped
from .results import Array, peer_values, swept_values
from .timing import output_of, succeeds

SAMPLE_SIZE = 32


@dataclass(frozen=True)
class Script:
    label: str
    probe: Command  # Succeeds where the library is installed.
    command: Command


IMPORT_SCIPY: Command = [sys.executable, "-c", "import scipy.integrate"]

SCRIPTS = (
    Script("SciPy DOP853", IMPORT_SCIPY, [sys.executable, HERE / "peers" / "solve_ivp.py"]),
    Script("deSolve lsoda, in R", ["Rscript", "-e", "library(deSolve)"], ["Rscript", HERE / "peers" / "desolve.R"]),
)


@dataclass(frozen=True)
class Scripted:
    model: str  # Its name in the scripts.
    axes: tuple[str, ...]

    def run(self, bench: Bench, result: Path, seconds: float, reference: Array, rtol: float) -> Iterator[Row]:
        """`result` and `seconds` are Archipel's; `reference` holds odeint's final values."""
        points, finals = bench.scratch / "points.txt", bench.scratch / "script.f64"
        sample = np.random.default_rng(0).choice(len(reference), SAMPLE_SIZE, replace=False)
        np.savetxt(points, swept_values(result, self.axes)[sample])
        for script in SCRIPTS:
            if not succeeds(script.probe):
                yield skipped(script.label, "not installed")
                continue
            command: Command = [*script.command, self.model, str(rtol), points, finals]
            per_run = min(float(output_of(command)) for _ in range(bench.repeats)) / SAMPLE_SIZE
            scaled = per_run * len(reference) / machine.cores()
            worst = np.abs(peer_values(finals, reference[sample]) - reference[sample]).max()
            yield Row(script.label, f"{per_run * 1e3:.1f} ms a run; {SAMPLE_SIZE} runs within {worst:.1e}")
            yield Row("  speed against it", f"{scaled / seconds:,.0f}x ({scaled:,.0f} s for all runs, on all cores)")
