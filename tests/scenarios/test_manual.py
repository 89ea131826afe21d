"""The reference pages are true to the program, and no link in the manual is broken."""
import math
import re
import subprocess

import numpy as np
import pytest
from scipy.special import lambertw

from command.harness import OK, PROGRAM, REPOSITORY, assert_close, last

DOCS = REPOSITORY / "docs"
PAGES = [*REPOSITORY.glob("README.md"), *sorted(DOCS.glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def read(path):
    return path.read_text(encoding="utf-8")


def blocks(page, language):
    return [text for kind, text in FENCE.findall(read(DOCS / page)) if kind == language]


@pytest.mark.parametrize("scenario", blocks("scenarios.md", "yaml"))
def test_the_scenarios_of_the_reference(archipel, scenario):
    assert (archipel.run(scenario).status == OK).all()
    assert archipel.done.stderr == ""


def test_the_opening_scenario_of_the_page_on_landscapes(archipel):
    archipel.call("examples", "metapopulation-capacity")
    assert archipel.run(blocks("landscapes.md", "yaml")[0]).status == OK


def test_a_population_comes_back_from_under_the_default_tolerance(archipel):
    [scenario] = blocks("methods.md", "yaml")
    x = archipel.run(scenario).x
    assert_close([x.min(), last(x).item()], [math.exp(-100), 1], rtol=1e-6)


def test_every_key_that_the_reader_accepts_is_documented():
    reader = "".join(map(read, (REPOSITORY / "framework" / "scenario").glob("*.cpp")))
    lists = re.findall(r'\bkeys_?\([^;{]*\{("\w+"(?:,\s+"\w+")*)\}\)', reader)
    keys = set(re.findall(r"\w+", " ".join(lists)))
    assert {"model", "rtol", "survival", "two_way"} <= keys
    code = " ".join(re.findall(r"`[^`]+`", "".join(FENCE.sub("", read(page)) for page in PAGES)))
    assert keys - set(re.findall(r"\w+", code)) == set()


def test_every_limit_is_stated():
    limits = re.findall(r" = ([\d']+);", read(REPOSITORY / "framework" / "text" / "limits.hpp"))
    stated = re.findall(r"^\| .* \| ([\d,]+) \|$", read(DOCS / "scenarios.md").split("## Limits")[1], re.MULTILINE)
    assert sorted(int(value.replace(",", "")) for value in stated) == sorted(
        int(value.replace("'", "")) for value in limits)


def test_the_cpp_shown_is_that_of_the_examples():
    assert blocks("cpp.md", "cpp") == [read(path) for path in sorted((REPOSITORY / "models" / "cpp").glob("*.cpp"))]


def random_predator():
    """Lambert's W gives the number eaten."""
    for attack in 0.2, 1, 5:
        prey = np.array([100.0, 0, 0])
        for _ in range(200):
            busy = attack * 0.05
            escaped = lambertw(busy * prey * np.exp(busy * prey - attack)).real / busy
            prey = escaped * np.exp(0.8 * (1 - prey / 100)) @ [[0.9, 0.1, 0], [0.05, 0.9, 0.05], [0, 0.1, 0.9]]
        yield from (attack, prey.sum())


def to_emptiest_neighbour():
    x = np.array([10.0, 0, 0, 0])
    yield from x
    for _ in range(3):
        grown = 10 * x / (x + (10 - x) / math.e)
        x = 0.75 * grown
        for patch in range(4):
            x[min((patch, max(patch - 1, 0), min(patch + 1, 3)), key=grown.__getitem__)] += 0.25 * grown[patch]
        yield from x


@pytest.mark.parametrize("index, name, exact", [(0, "own_dynamics", random_predator),
                                                (1, "own_migration", to_emptiest_neighbour)])
def test_the_examples_print_what_is_shown_and_right(index, name, exact):
    program = PROGRAM.parent / "models" / "cpp" / name
    if not program.is_file():
        pytest.skip("the examples are built only with the tests")
    printed = subprocess.run([program], capture_output=True, encoding="utf-8", check=True).stdout
    assert printed == blocks("cpp.md", "text")[index]
    numbers = re.findall(r"\d[\d.e+-]*", printed)
    assert_close([float(number) for number in numbers], list(exact()), rtol=1e-5)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    def is_broken(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors_of(target))

    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", FENCE.sub("", read(page)))
    assert sorted(filter(is_broken, set(links))) == []
