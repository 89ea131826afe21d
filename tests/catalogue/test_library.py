"""Every shipped model and scenario runs, and explains itself."""
import re

import pytest

from command.harness import FAILED, library_models, shipped_scenarios

NAME = re.compile(r"[a-z]+(-[a-z]+)*")
EXPECTED_WARNINGS = {"fixed-quota": "x reached zero"}


def stem(path):
    return path.stem


@pytest.mark.parametrize("path", shipped_scenarios(), ids=stem)
def test_scenario_runs_and_says_what_to_see(shipped, path):
    result = shipped(path.stem)
    assert (result.status < FAILED).all()
    assert NAME.fullmatch(path.stem)
    assert re.match(r"title: .+\ndescription: ", path.read_text(encoding="utf-8"))
    assert 2 <= len(re.findall(r"\.(?: |$)", result.attrs["description"])) <= 3
    warnings = result.attrs.get("warnings", "")
    assert EXPECTED_WARNINGS[path.stem] in warnings if path.stem in EXPECTED_WARNINGS else warnings == ""


def test_scenario_names_are_unique():
    names = [path.stem for path in shipped_scenarios()]
    assert len(set(names)) == len(names) >= 45


@pytest.mark.parametrize("path", library_models(), ids=stem)
def test_model_explains_itself(path):
    text = path.read_text(encoding="utf-8")
    assert NAME.fullmatch(path.stem)
    assert re.match(r"description: .+\.\ncredit: .+\(\d{4}\)", text)
    defaults = re.search(r"^parameters:\n((?:  .+\n)+)", text, re.MULTILINE)[1].splitlines()
    assert all("  # " in line for line in defaults), "each parameter says what it means"


def test_program_holds_the_whole_library(archipel):
    listing = archipel.call("models").stdout.split("\n\n")[0]
    assert sorted(line.split()[0] for line in listing.splitlines()) == sorted(map(stem, library_models()))
    for path in library_models():
        assert archipel.call("models", path.stem).stdout == path.read_text(encoding="utf-8")
