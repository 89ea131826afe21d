"""The packages, and projects that use the framework. They are made from the build that the program is in."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import xarray

from command.harness import PROGRAM, REPOSITORY, shipped_scenarios

BUILD = PROGRAM.parent
pytestmark = pytest.mark.skipif(not (BUILD / "CPackConfig.cmake").exists(), reason="the program is not in a build")


def call(*words, **options):
    __tracebackhide__ = True
    done = subprocess.run(words, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, "-D", "CPACK_COMPONENTS_ALL=program")
    return next(folder.glob("archipel_*.deb"))


@pytest.fixture(scope="module")
def prefix(package):
    call("dpkg-deb", "--extract", package, package.parent / "root")
    return package.parent / "root" / "usr"


def test_the_package_depends_on_what_the_program_needs_and_on_no_compiler(package):
    depends = set(re.findall(r"(?:^|, )([^\s,]+)", call("dpkg-deb", "--field", package, "Depends")))
    assert {"gnuplot-nox", "libc6"} <= depends
    for library in ("tbb", "btf", "klu", "sleef", "yaml-cpp", "tiff"):
        assert any(name.startswith("lib" + library) for name in depends), library
    assert not [name for name in depends if re.search(r"mpi|llvm|-dev$|^g\+\+|^gcc", name)]


def test_the_program_works_on_its_own(prefix, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "gnuplot").symlink_to(shutil.which("gnuplot"))

    def archipel(*words):
        return call(prefix / "bin" / "archipel", *words, cwd=tmp_path, env={"PATH": str(tmp_path / "bin")})

    listing = archipel("examples")
    assert all(f"  {path.stem} " in listing for path in shipped_scenarios())
    archipel("examples", "range-pinning")
    archipel("run", "range-pinning.yaml")
    (tmp_path / "own.yaml").write_text("model: logistic\ninitial: {x: 1}\ntime: {end: 9}\nsweep: {r: [1, 2]}")
    archipel("run", "own.yaml")
    archipel("plot", "own.h5", "-o", "own.png")
    assert (tmp_path / "own.png").read_bytes().startswith(b"\x89PNG")
    assert xarray.load_dataset(tmp_path / "own.h5").status.values.tolist() == [0, 0]


def test_the_manual_and_the_completion_know_every_command_and_option(prefix):
    def completions(*words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($#-1)); ' \
                 '_archipel "$1" "${!#}"; echo "${COMPREPLY[*]}"'
        return call("bash", "-c", script, prefix / "share/bash-completion/completions/archipel",
                    prefix / "bin" / "archipel", *words).split()

    done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", prefix / "share/man/man1/archipel.1"],
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    commands = [word for word in completions("") if word[0] != "-"]
    assert {"run", "merge", "examples"} <= set(commands)
    for command in commands:
        assert f"archipel {command} " in re.sub(" +", " ", done.stdout)
        assert all(option in done.stdout for option in completions(command, "--") if option != "--help")
    assert completions("run", "--res") == ["--resume"]
    assert {"-o", "-x"} <= set(completions("plot", "-"))
    assert completions("plot", "--kind", "o") == ["orbit"] and completions("plot", "--kind", "el") == ["elasticities"]
    assert completions("models", "rick") == ["ricker"]
    assert "range-pinning-sweep" in completions("examples", "range-p")


def build_outside(folder, *settings):
    source = shutil.copy(REPOSITORY / "models" / "cpp" / "own_dynamics.cpp", folder)
    call("cmake", "-S", Path(__file__).parent / "outside", "-B", folder / "build", "-G", "Ninja", f"-DSOURCE={source}",
         *settings)
    call("cmake", "--build", folder / "build")
    assert len(re.findall(r"attack .*: [\d.]+ prey", call(folder / "build" / "outside"))) == 3


def test_a_project_finds_the_installed_framework_wherever_it_is_moved(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first", "--component", "framework")
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    for path in moved.rglob("*.cmake"):
        assert str(REPOSITORY) + "/" not in path.read_text() and str(BUILD) + "/" not in path.read_text()
    build_outside(tmp_path, f"-DCMAKE_PREFIX_PATH={moved}")


@pytest.mark.skipif("ARCHIPEL_FETCH" not in os.environ, reason="it builds the framework again: set ARCHIPEL_FETCH")
def test_a_project_fetches_the_framework(tmp_path):
    commit = call("git", "-C", REPOSITORY, "rev-parse", "HEAD").strip()
    build_outside(tmp_path, f"-DREPOSITORY={REPOSITORY.as_uri()}", f"-DCOMMIT={commit}")
