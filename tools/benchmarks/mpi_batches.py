"""Measures what rank 0 spends on handing out and writing a batch.

usage: mpi_batches.py mpirun -n 2 build/archipel-mpi

The runs are trivial, so batches come as fast as they can. Linux counts the CPU time and the writes of each thread, and
the one that serves the other ranks is rank 0's youngest that writes whole batches.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENARIO = """
model: {{next: {{x: x + a}}}}
patches: {{count: {patches}}}
initial: {{x: 0}}
time: {{end: 1}}
record: {{at: end}}
sweep: {{a: {{from: 0, to: 1, count: {runs}}}}}
"""
WRITES_IN_A_BATCH = 3  # x, ended_at and status.


def threads_of(launcher: int) -> dict[int, tuple[float, int, int]]:
    """The CPU seconds, writes and bytes written of each thread of the launcher's first child."""
    found = {}
    with contextlib.suppress(OSError, IndexError):
        leader = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()[0]
        for task in Path(f"/proc/{leader}/task").iterdir():
            counts = dict(line.split(": ") for line in (task / "io").read_text().splitlines())
            seconds = int((task / "schedstat").read_text().split()[0]) / 1e9
            found[int(task.name)] = (seconds, int(counts["syscw"]), int(counts["wchar"]))
    return found


def measure(launch: list[str], patches: int, runs: int) -> str:
    threads: dict[int, tuple[float, int, int]] = {}
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "batches.yaml")
        scenario.write_text(SCENARIO.format(patches=patches, runs=runs))
        words = [*launch, "run", str(scenario), "-o", f"{folder}/out.h5", "--threads", "1"]
        with subprocess.Popen(words, stdout=subprocess.DEVNULL) as job:
            while job.poll() is None:
                threads.update(threads_of(job.pid))
                time.sleep(0.02)
    seconds, writes, size = threads[max(thread for thread, counts in threads.items() if counts[2] > 1e6)]
    batches = writes / WRITES_IN_A_BATCH
    return f"{batches:.0f} batches of {size / batches / 1e3:.0f} kB: {1e6 * seconds / batches:.0f} µs each"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print(measure(sys.argv[1:], patches=1, runs=10_000_000))
    print(measure(sys.argv[1:], patches=300, runs=200_000))
