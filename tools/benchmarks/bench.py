"""What a case is, and what it is given."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from .report import Row

HERE = Path(__file__).resolve().parent

Command = list[str | Path]


class Failure(Exception):
    """A program failed, or its result is not what the case asked for."""


@dataclass(frozen=True)
class Bench:
    archipel: Path
    peers: Path  # The folder of the built hand-written programs.
    scratch: Path  # An empty folder for the case's files.
    repeats: int
    scripts: bool  # Whether to run SciPy and deSolve.

    def run_command(self, scenario: str, result: Path, *options: str) -> Command:
        return [self.archipel, "run", HERE / "scenarios" / f"{scenario}.yaml", "-o", result, *options]

    def peer_command(self, line: str, rtol: float, result: Path) -> Command:
        program, *arguments = line.split()
        return [self.peers / program, *arguments, str(rtol), result]


class Case(Protocol):
    @property
    def about(self) -> str: ...

    def run(self, bench: Bench) -> Iterator[Row]: ...
