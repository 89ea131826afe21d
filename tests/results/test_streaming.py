"""Memory does not grow with the result."""
import sys

import pytest

from command.harness import MEASURE_MEMORY, Archipel
from results.helpers import SAMPLE, result_of

LARGE = """
    model: {next: {x: x + p}}
    patches: {chain: 100}
    initial: {x: patch.index}
    time: {end: 199}
    sweep: {p: {from: 0, to: 1, count: 800}}
    """


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = result_of(Archipel(tmp_path_factory.mktemp("large")), LARGE)
    yield path
    path.unlink()


def peak_memory(archipel, *words):
    """Of the command or of gnuplot, whichever is larger."""
    return int(archipel.call(*words, through=(sys.executable, "-S", "-c", MEASURE_MEMORY)).stdout.split()[-1])


@pytest.mark.parametrize("words", ["show", "export --where time=0,199 --where patch=1,100", "summarise --over p",
                                   "plot --kind heat", "plot --kind series"])
def test_a_command_holds_less_than_half_of_a_result(archipel, large, words):
    command, *options = words.split()
    growth = peak_memory(archipel, command, large, *options) - peak_memory(archipel, "show", SAMPLE)
    assert growth < large.stat().st_size / 2
