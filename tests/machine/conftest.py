import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def imitating(tmp_path_factory):
    """Gives the environment in which the program meets another machine. The keywords are listed in shim.c."""
    library = tmp_path_factory.mktemp("shim") / "shim.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_name("shim.c"), "-ldl"], check=True)

    def environment(**imitations):
        return {**os.environ, "LD_PRELOAD": str(library),
                "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
                **{f"SHIM_{name.upper()}": str(value) for name, value in imitations.items()}}

    return environment
