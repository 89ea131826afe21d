"""The command line."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import benchmarks

from . import machine, report
from .bench import Bench, Case, Failure
from .build import DEFAULT_BUILD, build
from .cases import CASES


def named(name: str) -> list[str]:
    """One case, or a family such as `growth`."""
    return [name] if name in CASES else [case for case in CASES if case.startswith(f"{name}-")]


def parse_arguments() -> argparse.Namespace:
    cases = "\n".join(f"  {name:<21}{case.about}" for name, case in CASES.items())
    parser = argparse.ArgumentParser(
        prog="tools/benchmark", description=benchmarks.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog=f"cases:\n{cases}\n\nThe exit status is 1 if a case fails or misses a target.")
    parser.add_argument("cases", nargs="*", metavar="CASE", help="a case, or a family such as growth (default: all)")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="keep the best of N times (default: 3)")
    parser.add_argument("--no-scripts", action="store_true", help="leave out SciPy and deSolve")
    parser.add_argument("--build", type=Path, default=DEFAULT_BUILD, metavar="DIR", help="default: build")
    parser.add_argument("--archipel", type=Path, metavar="FILE", help="time this program instead of building one")
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="write results here (default: the build folder)")
    arguments = parser.parse_args()
    for name in arguments.cases:
        if not named(name):
            parser.error(f"unknown case '{name}'. The cases are {', '.join(CASES)}.")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if arguments.archipel and not arguments.archipel.is_file():
        parser.error(f"there is no program {arguments.archipel}")
    if arguments.scratch and not arguments.scratch.is_dir():
        parser.error(f"there is no folder {arguments.scratch}")
    return arguments


def passes(case: Case, arguments: argparse.Namespace) -> bool:
    folder = arguments.build.resolve()
    with tempfile.TemporaryDirectory(prefix="benchmark-", dir=arguments.scratch or folder) as scratch:
        bench = Bench(archipel=(arguments.archipel or folder / "archipel").resolve(),
                      peers=folder / "tools" / "benchmarks", scratch=Path(scratch).resolve(),
                      repeats=arguments.repeats, scripts=not arguments.no_scripts)
        try:
            return report.show(case.run(bench))
        except (Failure, OSError) as failure:
            print(f"  FAILED: {failure}")
            return False


def main() -> int:
    arguments = parse_arguments()
    try:
        build(arguments.build.resolve(), only_peers=arguments.archipel is not None)
    except subprocess.CalledProcessError:
        sys.exit("benchmark: the build failed")
    print(f"{machine.description()}; best of {arguments.repeats}")
    missed = []
    for name in [case for word in arguments.cases for case in named(word)] or CASES:
        print(f"\n{name}: {CASES[name].about}", flush=True)
        if not passes(CASES[name], arguments):
            missed.append(name)
    print(f"\nFailed or missed a target: {', '.join(missed)}" if missed else "\nNo target was missed.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
