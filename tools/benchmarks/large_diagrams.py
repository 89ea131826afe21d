"""Bifurcation diagrams of large landscapes. Each must have a point that is known independently."""

from collections.abc import Iterator
from dataclasses import dataclass

from .analyses import SCENARIOS, error_row, limit_row, points_of
from .bench import Bench
from .hard_analyses import Diagram, levins
from .report import Row
from .timing import cost_of

MOST_SECONDS = 30


def rows_of(bench: Bench, label: str, diagram: Diagram) -> Iterator[Row]:
    command = diagram.command(bench)
    yield limit_row(label, cost_of(command), MOST_SECONDS)
    yield error_row("  error", points_of(command, diagram.vary.split("=")[0], diagram.kind), [diagram.known])


@dataclass(frozen=True)
class LargeDiagrams:
    about: str

    def run(self, bench: Bench) -> Iterator[Row]:
        yield from rows_of(bench, "3,000 sites", levins(bench, 3000, side=55, within=3))
        yield from rows_of(bench, "1,000, all linked", levins(bench, 1000, side=32))
        yield from rows_of(bench, "50 by 50 grid",
                           Diagram(SCENARIOS / "brusselator-grid.yaml", "B=4:6", "hopf", 5))
