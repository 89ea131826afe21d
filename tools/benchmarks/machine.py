"""The hardware that the figures belong to."""

import os
import platform
from pathlib import Path


def cpu_field(name: str) -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        key, _, value = line.partition(":")
        if key.strip() == name:
            return value.strip()
    return ""


def cores() -> int:
    return len(os.sched_getaffinity(0))


def has_avx512() -> bool:
    return "avx512f" in cpu_field("flags").split()


def description() -> str:
    cpu = cpu_field("model name") or platform.machine()
    return f"{cpu}, {cores()} core{'s' if cores() > 1 else ''}, {'with' if has_avx512() else 'without'} AVX-512"
