"""heyoka, which also compiles its equations and runs them on the lanes of the CPU.

Only conda-forge has it, so it is optional. It is looked for in the folder `heyoka` of the build, or in the one that
ARCHIPEL_HEYOKA names.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .bench import HERE, Bench, Command
from .report import Row, skipped
from .results import Array, error, peer_values
from .timing import Cost, cost_of, output_of, race

PACKAGES = "heyoka=7.9 gxx=14 libboost-devel tbb-devel"  # Another compiler names its functions differently.
TOLERANCES = (1000, 100, 10, 1, 0.1, 0.01)  # As multiples of rtol.


def built(prefix: Path, folder: Path) -> Path:
    """It needs the compiler and the libraries of conda-forge, so it is no part of the CMake project."""
    program, source = folder / "heyoka_sweeps", HERE / "peers" / "heyoka" / "sweeps.cpp"
    library = prefix / "lib"
    newest = max(path.stat().st_mtime for path in (source, HERE / "peers" / "peer.hpp", prefix / "conda-meta"))
    if not program.exists() or program.stat().st_mtime < newest:
        output_of([prefix / "bin" / "g++", "-std=gnu++23", "-O3", "-march=native", "-isystem", prefix / "include",
                   source, "-o", program, f"-L{library}", f"-Wl,-rpath,{library}", "-lheyoka", "-lmp++", "-lfmt",
                   "-lboost_serialization", "-ltbb"])
    return program


@dataclass(frozen=True)
class Heyoka:
    arguments: str  # The model's name in peers/heyoka/sweeps.cpp, and the number of values on each axis.

    def run(self, bench: Bench, ours: Command, result: Path, reference: Array, rtol: float) -> Iterator[Row]:
        """`ours` writes Archipel's `result`; `reference` holds odeint's final values."""
        prefix = Path(os.environ.get("ARCHIPEL_HEYOKA", bench.peers.parents[1] / "heyoka")).resolve()
        if not (prefix / "include" / "heyoka").is_dir():
            yield skipped("heyoka", f"not installed. Use: micromamba create -p {prefix} -c conda-forge {PACKAGES}")
            return
        program, finals = built(prefix, bench.peers), bench.scratch / "heyoka.f64"

        def cost(tolerance: float) -> Cost:
            return cost_of([program, *self.arguments.split(), str(tolerance), finals], finals)

        # Its tolerance means something else, so it gets the loosest that passes the test which Archipel must pass.
        for tolerance in (rtol * multiple for multiple in TOLERANCES):
            cost(tolerance)
            accuracy = error(peer_values(finals, reference), reference, rtol)
            if accuracy.met:
                break
        own, theirs = race(bench.repeats, lambda: cost_of(ours, result), lambda: cost(tolerance))
        yield theirs.row(f"heyoka, tol {tolerance:.0e}")
        yield Row("  its error", accuracy.figure)
        yield Row("  speed against it", f"{theirs.seconds / own.seconds:.2f}x")
