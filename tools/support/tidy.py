"""Runs clang-tidy on C++ source files, those with the same compile flags together.

usage: tidy.py BUILD_FOLDER SOURCE...

Nearly all of clang-tidy's time goes to the system headers, so a batch of sources is checked as one file that includes
them all. A source with an error in it is then checked alone, and the batch again without it. So a clash between the
private names of two files is no finding, and hides none.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CONFIG = Path(__file__).resolve().parents[2] / ".clang-tidy"
ERROR = re.compile(r"^(.+?):\d+:\d+: error: ", re.MULTILINE)

Flags = tuple[str, ...]


def flags_by_source(build: Path) -> dict[Path, Flags]:
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags[Path(entry["file"]).resolve()] = tuple(words[1:words.index("-o")])
    return flags


def findings(*arguments: str | Path) -> str:
    # Warnings are left to the compiler that builds the project.
    command = ["clang-tidy", "--quiet", f"--config-file={CONFIG}", "--extra-arg=-w", "--extra-arg=-ferror-limit=0"]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True)
    if done.returncode == 0:
        return ""
    return done.stdout or f"clang-tidy ended with status {done.returncode}\n{done.stderr}"


def check_together(sources: list[Path], flags: Flags) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as batch:
        batch.writelines(f'#include "{source}"\n' for source in sources)
        batch.flush()
        return findings(batch.name, "--", *flags)


def check(build: Path, sources: list[Path], flags: Flags) -> list[str]:
    if len(sources) == 1:
        return [findings("-p", build, sources[0])]
    found = check_together(sources, flags)
    named = {Path(name).resolve() for name in ERROR.findall(found)}
    if "[clang-diagnostic-error]" in found and named.isdisjoint(sources):  # A clash that shows only in a header.
        named = set(sources)
    suspects = [[source] for source in sources if source in named]
    if not suspects:
        return [found]
    rest = [source for source in sources if source not in named]
    return [text for batch in [*suspects, rest] if batch for text in check(build, batch, flags)]


def main(build: Path, sources: list[Path]) -> int:
    known = flags_by_source(build)
    by_flags: dict[Flags, list[Path]] = defaultdict(list)
    # Two main functions are sure to clash. For a source outside the build, clang-tidy borrows a neighbour's flags.
    alone = [source for source in sources if source not in known or b"\nint main(" in source.read_bytes()]
    for source in sorted(set(sources) - set(alone)):
        by_flags[known[source]].append(source)
    batches = sorted(by_flags.items(), key=lambda batch: -len(batch[1])) + [((), [source]) for source in alone]

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        jobs = [pool.submit(check, build, members, flags) for flags, members in batches]
    report = "".join(dict.fromkeys(text for job in jobs for text in job.result()))
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), [Path(name).resolve() for name in sys.argv[2:]]))
