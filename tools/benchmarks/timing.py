"""Times programs against each other."""

import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .bench import Command, Failure
from .report import Row


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # Peak resident memory.

    def row(self, label: str) -> Row:
        return Row(label, f"{self.seconds:.3f} s, {self.megabytes:.0f} MB")


def output_of(command: Command) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode != 0:
        raise Failure(f"status {done.returncode} from {shlex.join(map(str, command))}\n{done.stderr.rstrip()}")
    return done.stdout


def succeeds(command: Command) -> bool:
    try:
        output_of(command)
    except (Failure, FileNotFoundError):
        return False
    return True


def cost_of(command: Command, result: Path | None = None) -> Cost:
    """An earlier `result` is removed before the clock starts."""
    if result:
        result.unlink(missing_ok=True)
    # A process's peak memory starts from its parent's, so the parent is the small GNU time and not this interpreter.
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        started = time.perf_counter()
        output_of(["time", "--format=%M", f"--output={kibibytes.name}", *command])
        return Cost(time.perf_counter() - started, int(kibibytes.read()) * 1024 / 1e6)


def steps_of(command: Command, result: Path) -> int:
    """How many time steps Archipel says that it tried, for each run."""
    result.unlink(missing_ok=True)
    return int(re.findall(r"([\d,]+) tried", output_of(command))[0].replace(",", ""))


def race(repeats: int, *contenders: Callable[[], Cost]) -> list[Cost]:
    """The best time and the worst memory of each. They take turns, so that a busy spell slows them alike."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats)]
    return [Cost(min(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)) for costs in zip(*rounds)]
