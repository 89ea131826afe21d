"""A sweep that records much, against a plain sequential write of as many bytes to the same folder.

Both times run until fsync returns, so neither gains from what the page cache holds back.
"""

import os
import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from .bench import Bench, Failure
from .report import Row, ratio, skipped
from .results import error, final_values, is_filled, peer_values
from .timing import Cost, cost_of, output_of, race

BLOCK_BYTES = 1 << 20
FREE_BYTES = 3e9


def seconds_to_sync(path: Path) -> float:
    started = time.perf_counter()
    with path.open("rb") as file:
        os.fsync(file.fileno())
    return time.perf_counter() - started


def write_plainly(path: Path, size: int) -> Cost:
    block = os.urandom(BLOCK_BYTES)  # Some disks skip zeros.
    path.unlink(missing_ok=True)
    started = time.perf_counter()
    with path.open("wb") as file:
        for offset in range(0, size, BLOCK_BYTES):
            file.write(block[:size - offset])
    return Cost(time.perf_counter() - started + seconds_to_sync(path), BLOCK_BYTES / 1e6)


@dataclass(frozen=True)
class Writing:
    about: str
    scenario: str
    peer: str  # Gives the final values to compare with.
    rtol: float
    target: float
    state: str = "x"

    def run(self, bench: Bench) -> Iterator[Row]:
        if shutil.disk_usage(bench.scratch).free < FREE_BYTES:
            yield skipped("Archipel", f"it needs {FREE_BYTES / 1e9:g} GB free; see --scratch")
            return
        result, peer_result = bench.scratch / "archipel.h5", bench.scratch / "odeint.f64"

        def run_and_sync() -> Cost:
            cost = cost_of(bench.run_command(self.scenario, result), result)
            return replace(cost, seconds=cost.seconds + seconds_to_sync(result))

        ours, plain = race(bench.repeats, run_and_sync,
                           lambda: write_plainly(bench.scratch / "plain", result.stat().st_size))
        gigabytes = result.stat().st_size / 1e9
        yield ours.row("Archipel")
        yield Row("  its rate", f"{gigabytes / ours.seconds:.2f} GB/s for {gigabytes:.2f} GB")
        yield Row("plain write", f"{plain.seconds:.3f} s")
        yield Row("  its rate", f"{gigabytes / plain.seconds:.2f} GB/s")

        if not is_filled(result, self.state):
            raise Failure("the trajectories have gaps")
        output_of(bench.peer_command(self.peer, self.rtol, peer_result))
        values = final_values(result, [self.state])
        accuracy = error(values, peer_values(peer_result, values), self.rtol)
        yield accuracy
        yield ratio("rate against plain", plain.seconds / ours.seconds, self.target, accuracy.met)
