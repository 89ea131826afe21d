"""Sweeps over a parameter of a dispersal kernel, among patches that are placed afresh from a seed."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .bench import HERE, Bench
from .graph import run_command
from .report import Row, at_most
from .results import error, final_values
from .timing import Cost, cost_of, race

RTOL = 1e-6  # That of the scenario.


def write_meadows(folder: Path, count: int) -> Path:
    """There is one meadow in each unit of area, so each has nearly 50 others within 4. Gives the scenario."""
    random = np.random.default_rng(1)
    table = np.column_stack([random.uniform(0, np.sqrt(count), (count, 2)), random.lognormal(0, 0.5, count)])
    np.savetxt(folder / "meadows.csv", table, fmt="%.4f", delimiter=",", header="x,y,area", comments="")
    return Path(shutil.copy(HERE / "scenarios" / "swept-kernel.yaml", folder))


@dataclass(frozen=True)
class SweptKernel:
    """With `reach` fixed the sweep has the same runs, over the extinction rate alone."""

    about: str
    meadows: int
    points: int
    farthest: float
    most: float | None  # None for weights that do not fit in the cache.

    def run(self, bench: Bench) -> Iterator[Row]:
        scenario = write_meadows(bench.scratch, self.meadows)
        result, other = bench.scratch / "swept.h5", bench.scratch / "fixed.h5"

        def cost(path: Path, *more: str) -> Cost:
            return cost_of(run_command(bench, scenario, path, f"farthest={self.farthest}", *more), path)

        points = f"points={self.points}"
        swept, fixed = race(bench.repeats, lambda: cost(result, points), lambda: cost(other, points, "reach=1"))
        yield swept.row("swept kernel")
        yield fixed.row("fixed kernel")
        ends = []
        for value in (0.8, 1.2):
            cost(other, f"u={value}")
            ends.append(final_values(other, ["p"]))
        yield error(final_values(result, ["p"])[[0, -1]], np.vstack(ends), RTOL)
        label, times = "time against it", swept.seconds / fixed.seconds
        yield Row(label, f"{times:.2f}x") if self.most is None else at_most(label, times, self.most)


@dataclass(frozen=True)
class MemoryOfSweptKernel:
    about: str
    meadows: int
    points: int
    most: float

    def run(self, bench: Bench) -> Iterator[Row]:
        scenario = write_meadows(bench.scratch, self.meadows)
        result = bench.scratch / "swept.h5"
        costs = []
        for points in (self.points, 10 * self.points):
            costs.append(cost_of(run_command(bench, scenario, result, f"points={points}", "years=0.1"), result))
            yield costs[-1].row(f"{points} runs")
        yield at_most("growth in memory", costs[1].megabytes / costs[0].megabytes, self.most)
