"""A scenario on two threads against one."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import machine
from .bench import Bench
from .report import Row, ratio, skipped
from .results import final_values
from .timing import Cost, cost_of, race


@dataclass(frozen=True)
class Threads:
    about: str
    scenario: str
    target: float
    states: tuple[str, ...] = ("x",)
    options: tuple[str, ...] = ()

    def run(self, bench: Bench) -> Iterator[Row]:
        if machine.cores() < 2:
            yield skipped("two threads", "there is one core")
            return
        first, second = bench.scratch / "one.h5", bench.scratch / "two.h5"

        def cost(threads: int, result: Path) -> Cost:
            return cost_of(bench.run_command(self.scenario, result, "--threads", str(threads), *self.options), result)

        one, two = race(bench.repeats, lambda: cost(1, first), lambda: cost(2, second))
        yield one.row("one thread")
        yield two.row("two threads")
        same = final_values(first, self.states).tobytes() == final_values(second, self.states).tobytes()
        yield Row("final values", "the same" if same else "different", "the same bits", same)
        yield ratio("speed against one", one.seconds / two.seconds, self.target, same)
