"""A sweep that is recorded at many times, against the same sweep recorded only at its ends."""

from collections.abc import Iterator
from dataclasses import dataclass

from .bench import Bench
from .report import Row, at_most
from .results import error, final_values
from .timing import cost_of, race, steps_of


@dataclass(frozen=True)
class DenseRecords:
    about: str
    scenario: str  # With the parameter `interval`, the time between records.
    end: float
    rtol: float
    most_steps: float  # As a multiple of those without records.
    states: tuple[str, ...]

    def run(self, bench: Bench) -> Iterator[Row]:
        bare, dense, spare = (bench.scratch / f"{name}.h5" for name in ("bare", "dense", "spare"))
        ends = ("--set", f"interval={self.end}")
        few, many = race(bench.repeats, lambda: cost_of(bench.run_command(self.scenario, bare, *ends), bare),
                         lambda: cost_of(bench.run_command(self.scenario, dense), dense))
        few_steps = steps_of(bench.run_command(self.scenario, spare, *ends), spare)
        many_steps = steps_of(bench.run_command(self.scenario, spare), spare)
        yield Row("the ends alone", f"{few.seconds:.3f} s, {few_steps:,} steps a run")
        megabytes = dense.stat().st_size / 1e6
        yield Row("all records", f"{many.seconds:.3f} s, {many_steps:,} steps a run, a file of {megabytes:.0f} MB")
        yield error(final_values(dense, self.states), final_values(bare, self.states), self.rtol)
        yield at_most("growth in steps", many_steps / few_steps, self.most_steps)
        yield Row("growth in time", f"{many.seconds / few.seconds:.2f}x")
