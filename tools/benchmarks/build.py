"""Builds the programs that are timed."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DEFAULT_BUILD = ROOT / "build"


def build(folder: Path, only_peers: bool) -> None:
    configure = ["cmake", "--preset", "release", "-B", str(folder), "-DARCHIPEL_BENCHMARKS=ON"]
    subprocess.run(configure, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    target = "peers" if only_peers else "all"
    subprocess.run(["cmake", "--build", folder, "--target", target], stdout=sys.stderr, check=True)
