"""A whole small run against the time that Python takes to import SciPy's integrators."""

from collections.abc import Iterator
from dataclasses import dataclass

from .bench import Bench
from .report import Row, ratio, skipped
from .scripts import IMPORT_SCIPY
from .timing import cost_of, race, succeeds


@dataclass(frozen=True)
class StartUp:
    about: str
    scenario: str
    target: float

    def run(self, bench: Bench) -> Iterator[Row]:
        if not succeeds(IMPORT_SCIPY):
            yield skipped("importing SciPy", "not installed")
            return
        result = bench.scratch / "archipel.h5"
        ours, theirs = race(bench.repeats,
                            lambda: cost_of(bench.run_command(self.scenario, result), result),
                            lambda: cost_of(IMPORT_SCIPY))
        yield ours.row("Archipel")
        yield theirs.row("importing SciPy")
        yield ratio("speed against it", theirs.seconds / ours.seconds, self.target)
