"""Tables with a series for each patch, at ten times their size. Each is made afresh, and its sums are known."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import numpy.typing as npt

from .bench import Bench
from .graph import run_command
from .report import Row, at_most
from .results import measure
from .timing import cost_of, race

SCENARIO = """
model: {{next: {{x: x + births}}}}
patches: {{count: {patches}}}
parameters: {{births: {{table: births.csv, time: day, between: step, {keys}}}}}
initial: {{x: 0}}
time: {{end: {times}}}
record: {{at: end}}
measures: {{total: final(patch_sum(patch.index*x))}}
"""


def write_wide(path: Path, values: npt.NDArray[np.int64]) -> None:
    with path.open("wb") as file:
        file.write(",".join(["day", *map(str, range(1, values.shape[1] + 1))]).encode())
        for day, row in enumerate(values):
            cells = np.column_stack([np.full(row.size, ord(",")), ord("0") + row // 10, ord("0") + row % 10])
            file.write(b"\n%d" % day + cells.astype(np.uint8).tobytes())


def write_long(path: Path, values: npt.NDArray[np.int64]) -> None:
    with path.open("w") as file:
        file.write("town,day,births\n")
        for town, series in enumerate(values.T.tolist(), start=1):
            file.writelines(f"{town},{day},{value}\n" for day, value in enumerate(series))


@dataclass(frozen=True)
class GrowthOfSeries:
    about: str
    is_wide: bool
    patches: int
    times: int  # In the smaller table.
    most: float = 12

    def write(self, folder: Path, times: int) -> tuple[Path, float]:
        """Gives the scenario, and the right value of its measure."""
        folder.mkdir()
        values = np.random.default_rng(1).integers(10, 100, (times, self.patches))
        (write_wide if self.is_wide else write_long)(folder / "births.csv", values)
        scenario = folder / "series.yaml"
        keys = "columns: patch" if self.is_wide else "patch: town, value: births"
        scenario.write_text(SCENARIO.format(patches=self.patches, times=times, keys=keys))
        return scenario, float(values.sum(axis=0) @ np.arange(1, self.patches + 1))

    def run(self, bench: Bench) -> Iterator[Row]:
        sizes = (self.times, 10 * self.times)
        made = [self.write(bench.scratch / str(times), times) for times in sizes]
        results = [scenario.with_suffix(".h5") for scenario, _ in made]
        few, many = race(bench.repeats, *(partial(cost_of, run_command(bench, scenario, result), result)
                                          for (scenario, _), result in zip(made, results)))
        for cost, times in zip((few, many), sizes):
            yield cost.row(f"{self.patches:,} patches at {times:,} times")
        are_right = all(measure(result, "total") == total for result, (_, total) in zip(results, made))
        yield Row("sum of all values", "right" if are_right else "wrong", "exact", are_right)
        for label, growth in (("time", many.seconds / few.seconds), ("memory", many.megabytes / few.megabytes)):
            yield at_most(f"growth in {label}", growth, self.most)
