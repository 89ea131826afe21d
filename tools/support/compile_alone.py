"""Runs each command of a compile_commands.json only as far as it takes to find errors.

Most of that time goes into a few library headers, so those are precompiled. A file gets only such headers as it
includes anyway, so an include that it lacks is still an error.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

# By their cost, with the slowest first.
SLOW_HEADERS = ("gtest/gtest.h", "Eigen/Core", "fmt/format.h", "filesystem", "functional", "memory", "string", "vector")
LEAST_USERS = 6  # It takes so many files to repay a precompiled header.
INCLUDE = re.compile(r'^#include [<"]([^>"]+)', re.MULTILINE)

Headers = tuple[str, ...]


@cache
def includes_in(path: Path) -> list[str]:
    return INCLUDE.findall(path.read_text(encoding="utf-8"))


class Source:
    def __init__(self, entry: dict[str, str]) -> None:
        self.folder = entry["directory"]
        self.path = Path(entry["file"])
        words = shlex.split(entry["command"])
        self.compiler = words[:words.index("-o")]
        self.headers = self.slow_headers()

    def slow_headers(self) -> Headers:
        """Those that it names, itself or through the project's own headers."""
        folders = [Path(word[2:]) for word in self.compiler if word.startswith("-I")]
        names: set[str] = set()
        unread = [self.path]
        while unread:
            path = unread.pop()
            for name in set(includes_in(path)) - names:
                names.add(name)
                unread += [folder / name for folder in (path.parent, *folders) if (folder / name).is_file()][:1]
        return tuple(name for name in SLOW_HEADERS if name in names)

    def call(self, *words: str | Path) -> bool:
        return subprocess.run([*self.compiler, *words], cwd=self.folder).returncode == 0


def main() -> int:
    sources = [Source(entry) for entry in json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))]
    counts = Counter(source.headers for source in sources)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        shared = {headers: Path(scratch, f"{number}.hpp")
                  for number, headers in enumerate(counts) if headers and counts[headers] >= LEAST_USERS}

        def precompiles(headers: Headers) -> bool:
            shared[headers].write_text("".join(f"#include <{name}>\n" for name in headers), encoding="utf-8")
            user = next(source for source in sources if source.headers == headers)
            return user.call("-x", "c++-header", shared[headers], "-o", f"{shared[headers]}.gch")

        def compiles(source: Source) -> bool:
            fitting = [headers for headers in shared if set(headers) <= set(source.headers)]
            best = max(fitting, key=lambda headers: [name in headers for name in SLOW_HEADERS], default=None)
            return source.call(*(["-include", str(shared[best])] if best else []), "-fsyntax-only", source.path)

        if not all(pool.map(precompiles, shared)):
            return 1
        failures = list(pool.map(compiles, sources)).count(False)
    print(f"{len(sources) - failures} of {len(sources)} files compile alone")
    return int(failures > 0 or not sources)


if __name__ == "__main__":
    sys.exit(main())
