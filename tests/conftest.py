"""The fixtures through which every Python test runs the program."""
import collections
import functools

import pytest

from command.harness import PROGRAM, Archipel, shipped_scenarios
from resume.sweeps import write_mixed

# Under the sanitizers the program is many times slower and larger, so only these tests run, each in a few of its cases.
SANITIZED = ("analysis/test_demography", "analysis/test_diagrams", "analysis/test_refusals",
             "analysis/test_threshold", "chance/test_individuals", "chance/test_samples", "cluster/test_shards",
             "command/test_command_line", "command/test_delays", "command/test_events", "command/test_migration",
             "command/test_refusals", "command/test_result_file", "results/test_analyses", "results/test_export",
             "results/test_maps", "results/test_plot", "results/test_report", "results/test_show",
             "results/test_summarise", "spatial/test_geotiff", "spatial/test_workbooks", "study/test_data",
             "study/test_stages")
SANITIZED_CASES = 2


def pytest_addoption(parser):
    parser.addoption("--sanitized", action="store_true", help="run the share of the tests that suits the sanitizers")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--sanitized"):
        return
    cases = collections.Counter()
    kept = []
    for item in items:
        cases[item.function] += 1
        if f"{item.path.parent.name}/{item.path.stem}" in SANITIZED and cases[item.function] <= SANITIZED_CASES:
            kept.append(item)
    items[:] = kept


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
