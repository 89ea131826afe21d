"""Runs each command of a compile_commands.json only as far as it takes to find errors."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def compiles(entry: dict[str, str]) -> bool:
    return subprocess.run([*shlex.split(entry["command"]), "-fsyntax-only"], cwd=entry["directory"]).returncode == 0


def main() -> int:
    entries = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(compiles, entries)).count(False)
    print(f"{len(entries) - failures} of {len(entries)} files compile alone")
    return int(failures > 0 or not entries)


if __name__ == "__main__":
    sys.exit(main())
