"""The fixtures through which every Python test runs the program."""
import functools

import pytest

from command.harness import PROGRAM, Archipel, shipped_scenarios
from resume.sweeps import write_mixed


def pytest_configure(config):
    # NumPy hides this harmless warning from netCDF4's import, and pytest would bring it back.
    config.addinivalue_line("filterwarnings", "ignore:numpy.ndarray size changed")


@pytest.fixture(scope="session", autouse=True)
def program_exists():
    if not PROGRAM.is_file():
        pytest.exit(f"there is no program at {PROGRAM}: build it, or name it with ARCHIPEL", returncode=2)


@pytest.fixture
def archipel(tmp_path):
    """The program, in an empty folder."""
    return Archipel(tmp_path)


@pytest.fixture(scope="session")
def shipped(tmp_path_factory):
    """Gives the result of a shipped scenario by its name. Keywords fix parameters, and nothing is run twice."""
    program = Archipel(tmp_path_factory.mktemp("shipped"))
    paths = {path.stem: path for path in shipped_scenarios()}

    @functools.cache
    def result(name, **fixed):
        return program.run(paths[name], **fixed)

    return result


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The file that the mixed sweep gives in one go."""
    program = Archipel(tmp_path_factory.mktemp("unbroken"))
    program.call("run", write_mixed(program), "-o", "out.h5")
    return program.folder / "out.h5"
