"""What a call of a compiled scenario costs beyond the steps of its run."""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

from .bench import HERE, Bench, Failure
from .report import Row


@dataclass(frozen=True)
class CompiledCall:
    about: str
    scenario: str
    most_microseconds: float

    def run(self, bench: Bench) -> Iterator[Row]:
        done = subprocess.run([bench.peers / "compiled_call", HERE / "scenarios" / f"{self.scenario}.yaml"],
                              capture_output=True, text=True)
        if done.returncode != 0:
            raise Failure(f"compiled_call exits with {done.returncode}: {done.stderr}")
        call, run, by_default = (1e6 * float(word) for word in done.stdout.split())
        yield Row("a call", f"{call:.1f} µs ({by_default:.1f} µs with the default settings)")
        yield Row("its run alone", f"{run:.1f} µs")
        yield Row("beyond the run", f"{call - run:.1f} µs", f"under {self.most_microseconds:g} µs",
                  call - run < self.most_microseconds)
