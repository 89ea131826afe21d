"""The reference pages are true to the program, and no link in the manual is broken."""
import math
import re
import subprocess

import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.optimize import bisect
from scipy.special import lambertw

from command.harness import OK, PROGRAM, REPOSITORY, assert_close, last

DOCS = REPOSITORY / "docs"
PAGES = [*REPOSITORY.glob("README.md"), *sorted(DOCS.glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def read(path):
    return path.read_text(encoding="utf-8")


def blocks(page, language):
    return [text for kind, text in FENCE.findall(read(DOCS / page)) if kind == language]


@pytest.mark.parametrize("scenario", blocks("scenarios.md", "yaml") + blocks("structure.md", "yaml"))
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
    reader = "".join(map(read, (REPOSITORY / "framework").rglob("*.cpp")))
    lists = re.findall(r'\bkeys_?\([^;{]*\{("\w+"(?:,\s+"\w+")*)\}\)', reader)
    keys = set(re.findall(r"\w+", " ".join(lists)))
    assert {"model", "rtol", "survival", "two_way"} <= keys
    code = " ".join(re.findall(r"`[^`]+`", "".join(FENCE.sub("", read(page)) for page in PAGES)))
    assert keys - set(re.findall(r"\w+", code)) == set()


# For each constant of limits.hpp, how its row in the table of limits begins.
LIMIT_ROWS = {
    "scenario_bytes": "Bytes in a scenario",
    "table_bytes": "Bytes in a table",
    "data_values": "Values from one table",
    "nesting": "Levels of nested YAML",
    "aliased_items": "Values added by expanding YAML aliases",
    "aliased_bytes": "Bytes added by expanding YAML aliases",
    "brackets": "Levels of nested brackets",
    "definitions": "Names in a chain",
    "expression_depth": "Operations in an expression",
    "operations": "Operations in all the equations",
    "name_bytes": "Bytes in the name",
    "states": "State variables",
    "species": "Species",
    "entries": "Entries in a list",
    "axes": "Swept parameters",
    "axis_values": "Values of one swept parameter",
    "runs": "Runs",
    "patches": "Patches",
    "raster_cells": "Cells of a raster",
    "links": "Links",
    "recorded_times": "Recorded times",
    "firings": "Repetitions in one run",
}


def stated_limits():
    """The manual's limits, by the names of their constants."""
    table = read(DOCS / "scenarios.md").split("## Limits")[1]
    limits = {}
    for label, value in re.findall(r"^\| (.*) \| ([\d,]+) \|$", table, re.MULTILINE):
        names = [name for name, beginning in LIMIT_ROWS.items() if label.startswith(beginning)]
        assert len(names) == 1 and names[0] not in limits, f"this row needs its own entry in LIMIT_ROWS: {label}"
        limits[names[0]] = int(value.replace(",", ""))
    return limits


def test_each_stated_limit_is_its_own_constant():
    constants = re.findall(r"(\w+) = ([\d']+);", read(REPOSITORY / "framework" / "text" / "limits.hpp"))
    assert stated_limits() == {name: int(value.replace("'", "")) for name, value in constants}


LOGISTIC = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\n"


def each(pattern, count, separator=", "):
    return separator.join(pattern.format(i=i, next=i + 1) for i in range(count))


# Scenarios that have exactly n of what is limited, for the limits that are cheap to reach.
SCENARIO_OF_SIZE = {
    "scenario_bytes": lambda n: LOGISTIC.ljust(n, "#"),
    "definitions": lambda n: LOGISTIC + f"parameters: {{r: p0, {each('p{i}: p{next}', n - 2)}, p{n - 2}: 1}}",
    "states": lambda n: (f"model: {{derivatives: {{{each('x{i}: 0', n)}}}}}\ninitial: {{{each('x{i}: 1', n)}}}\n"
                         "time: {end: 1}"),
    "name_bytes": lambda n: LOGISTIC + f"measures: {{{'m' * n}: final(x)}}",
    "species": lambda n: LOGISTIC + f"species: {{count: {n}}}",
    "entries": lambda n: LOGISTIC + f"measures: {{{each('m{i}: final(x)', n)}}}",
    "axes": lambda n: LOGISTIC + f"parameters: {{r: {each('p{i}', n, ' + ')}}}\nsweep: {{{each('p{i}: [1]', n)}}}",
    "brackets": lambda n: LOGISTIC + f"parameters: {{r: {'(' * n}1{')' * n}}}",
}


@pytest.mark.parametrize("name", SCENARIO_OF_SIZE)
def test_a_stated_limit_is_where_refusal_begins(archipel, name):
    limit = stated_limits()[name]
    archipel.call("check", archipel.write("at.yaml", SCENARIO_OF_SIZE[name](limit)))
    archipel.call("check", archipel.write("past.yaml", SCENARIO_OF_SIZE[name](limit + 1)), status=2)


# What readers search for, and the page that must explain it.
STANDARD_TERMS = {
    "demographic stochasticity": "chance.md",
    "environmental stochasticity": "chance.md",
    "Gillespie algorithm": "chance.md",
    "tau-leaping": "chance.md",
    "Euler-Maruyama": "chance.md",
    "impulsive differential equations": "scenarios.md",
    "forcing": "scenarios.md",
    "Floquet multipliers": "analysis.md",
    "period doubling": "bifurcations.md",
    "Neimark-Sacker": "bifurcations.md",
    "incidence": "structure.md",
    "Erlang": "structure.md",
    "contact matrix": "structure.md",
    "R0": "models.md",
}


@pytest.mark.parametrize("term", STANDARD_TERMS)
def test_a_standard_term_is_on_its_page_and_the_glossary_leads_there(term):
    def mentions(text):
        prose = re.sub(r"\]\([^)]*\)", "]", FENCE.sub("", text))
        return re.search(rf"\b{term}\b", " ".join(prose.split()), re.IGNORECASE)

    page = STANDARD_TERMS[term]
    assert mentions(read(DOCS / page))
    assert any(mentions(row) and f"]({page}#" in row for row in read(DOCS / "glossary.md").splitlines())


def test_the_cpp_shown_is_that_of_the_examples():
    programs = [text for text in blocks("cpp.md", "cpp") if "int main" in text]
    assert programs == [read(path) for path in sorted((REPOSITORY / "models" / "cpp").glob("*.cpp"))]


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


def critical_rates():
    """By bisection on SciPy's solution, from pulse to pulse. The numbers of the refusal follow."""
    def invades(rate, period):
        x = np.array([1.0, 0])
        for _ in range(round(500 / period)):
            x = odeint(lambda x, t: 0.275 * x * (x / 0.25 - 1) * (1 - x), x, [0, period], rtol=1e-10, atol=1e-13)[-1]
            x += (x[::-1] - x) * -math.expm1(-rate * period)
        return x[1] > 0.25

    for period in 1, 5, 10:
        rate = bisect(lambda rate: invades(rate, period) - 0.5, 0, 0.1, xtol=2e-7)
        yield from (period, float(f"{rate:.4g}"))
    yield from (0.2, 0, 0.1)


@pytest.mark.parametrize("index, name, exact", [(0, "compile_once", critical_rates),
                                                (1, "own_dynamics", random_predator),
                                                (2, "own_migration", to_emptiest_neighbour)])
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
