"""Columns of the patches and classes as axes, orders, colours and sizes."""
import re

import numpy as np
import pytest

from command.harness import Archipel, assert_close
from results.drawing import HIGHEST, LOWEST, colour_at, packed, panels, pixels, texts
from results.helpers import all_ok, result_of, table, write_result

AREAS = np.array([40, 10, 90, 20.0])
SITES = """
    model: {derivatives: {x: patch.area}}
    patches: {table: sites.csv, id: name, position: {x: east, y: north}}
    initial: {x: 0}
    time: {end: 2}
    record: {every: 1}
    measures: {reached: final(x), inverse: 1/final(x)}
    """
AGES = """
    model: {derivatives: {x: age.rate*patch.index}}
    classes: {age: {table: ages.csv}}
    patches: {names: [north, south]}
    initial: {x: 0}
    time: {end: 2}
    record: {every: 0.1}
    measures: {reached: final(x)}
    """
RATES = 1 + np.arange(85) % 7


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Archipel(tmp_path_factory.mktemp("columns"))
    study.write("sites.csv",
                "name,area,habitat,east,north\nA,40,wood,0,0\nB,10,heath,1,3\nC,90,wood,2,1\nD,20,bog,3,2\n")
    study.write("ages.csv", "rate\n" + "".join(f"{rate}\n" for rate in RATES))
    result_of(study, SITES, name="sites.h5")
    result_of(study, AGES, name="ages.h5")
    return study


@pytest.mark.parametrize("name", ["patch_area", "patch.area", "area"])
def test_a_measure_against_a_column(study, name):
    [panel] = panels(study, "sites.h5", "-x", name, "-y", "reached")
    assert_close(panel.data("points")[0].T, [AREAS, 2 * AREAS])


def test_a_measure_against_another_and_against_categories(study):
    [panel] = panels(study, "sites.h5", "-x", "reached")
    assert_close(panel.data("points")[0].T, [2 * AREAS, 0.5 / AREAS])
    [panel] = panels(study, "sites.h5", "-x", "habitat", "-y", "x")
    assert_close(panel.data("points")[0].T, [[2, 1, 2, 0], 2 * AREAS])
    assert {"bog", "heath", "wood", "x at t = 2"} <= set(texts(study, "sites.h5", "-x", "habitat", "-y", "x"))


def test_points_take_their_colour_and_area_from_columns(study):
    words = "sites.h5", "-x", "east", "-y", "reached"
    colours = panels(study, *words, "--colour", "area")[0].data("rgb variable")[0][:, 2]
    assert [colours[1], colours[2]] == [packed(LOWEST), packed(HIGHEST)]
    colours = panels(study, *words, "--colour", "habitat")[0].data("rgb variable")[0][:, 2]
    assert colours[0] == colours[2] and len(set(colours)) == 3
    for options in words, ("sites.h5", "--kind", "map", "--variables", "inverse"):
        east, _, size, _ = panels(study, *options, "--size-by", "area")[0].data("pointsize variable")[-1].T
        assert list(east) == [2, 0, 3, 1]  # The small ones lie on top.
        assert_close((size / size[0])**2, np.array([90, 40, 20, 10]) / 90)


def test_curves_take_their_colour_from_a_column(study):
    [panel] = panels(study, "sites.h5", "--colour", "area")
    assert_close([panel.data("lines", f"{packed(one):06x}")[0][-1, 1] for one in (LOWEST, HIGHEST)], [20, 180])
    assert {"bog", "heath", "wood"} <= set(texts(study, "sites.h5", "--colour", "habitat"))


def test_patches_in_the_order_of_a_column(study):
    words = "sites.h5", "--kind", "sweep", "--variables", "reached", "--sort", "area"
    assert_close(panels(study, *words)[0].data("points")[0].T, [[3, 1, 4, 2], 2 * AREAS])
    assert [text for text in texts(study, *words) if text in set("ABCD")] == list("BDAC")
    words = "sites.h5", "--kind", "heat", "--sort", "inverse", "--where", "time=2"
    [panel], image = panels(study, *words), pixels(study, *words)
    assert [colour_at(image, panel, 0, rank) for rank in (1, 4)] == [HIGHEST, LOWEST]


@pytest.mark.parametrize("words, message", [
    ("--sort aria", "Choose from"), ("--kind series --sort area", "no use"), ("--kind scatter", "Name it with -x"),
    ("--kind map --size-by habitat", "a number for each patch"), ("--kind scatter -x time", "not a column"),
    ("--kind sweep --variables reached --colour area", "runs along patch")])
def test_refusals(study, words, message):
    assert message in study.call("plot", "sites.h5", *words.split(), status=2).stderr


def test_many_classes_are_an_axis(study):
    [panel] = panels(study, "ages.h5")
    for line, patch in zip(panel.data("lines"), (1, 2), strict=True):
        assert_close(line.T, [np.arange(1, 86), 2 * patch * RATES])
    assert [one.y_range for one in panels(study, "ages.h5", "--variables", "x")] == [[0.5, 85.5]] * 2
    [panel] = panels(study, "ages.h5", "-x", "age.rate", "--where", "patch=south")
    assert_close(panel.data("points")[0].T, [RATES, 4 * RATES])
    assert "age 2" in texts(study, "ages.h5", "--kind", "series", "--where", "age=1:3")


def test_columns_of_classes_are_listed_and_exported(study):
    assert re.search(r"Of each class\n\s*age_rate\(age\)", study.call("show", "ages.h5").stdout)
    assert "age_rate" not in table(study, "export", "ages.h5", "--measures")
    rows = table(study, "export", "ages.h5", "--variables", "age_rate,reached", "--where", "age_rate=3:")
    assert_close(rows.reached[rows.patch == "north"], 2 * RATES[RATES >= 3])
    assert_close(table(study, "summarise", "ages.h5", "--variables", "age_rate", "--over", "age")["mean"], RATES.mean())


def captions(archipel, name):
    archipel.call("report", name, "-o", "page.html", "--force")
    page = (archipel.folder / "page.html").read_text()
    return re.findall(rf"<figcaption>archipel plot {name} (.*?)</figcaption>", page)


def test_a_report_shows_a_measure_by_class(study):
    assert captions(study, "ages.h5")[:2] == ["--kind sweep --variables reached -x age", "--kind heat"]


def test_a_measure_that_depends_on_size_is_drawn_against_its_logarithm(archipel):
    random = np.random.default_rng(1)
    size = random.lognormal(9, 1.5, 300)
    faded = np.array([1 / (1 + size / 1e4), 1 / (1 + size / 2e4)])
    measure = {"formula": "time_mean(x)"}
    write_result(archipel.folder / "r.h5", {"rho": [1.0, 2.0], "patch": np.arange(300)}, {
        "faded": ("rho patch", faded, measure), "size": ("rho patch", [size, size], measure),
        "flat": ("rho patch", np.ones((2, 300)), measure), "status": all_ok("rho", 2),
        "patch_x": ("patch", random.random(300)), "patch_y": ("patch", random.random(300))})
    for panel, values in zip(panels(archipel, "r.h5"), faded, strict=True):
        assert_close(panel.data("points")[0].T, [np.log10(size), values])
    assert_close(panels(archipel, "r.h5", "--x-range", "0:")[0].data("points")[0][:, 0], size)
    assert captions(archipel, "r.h5")[:2] == ["--kind scatter --variables faded -x size",
                                              "--kind map --variables faded"]


def test_a_small_variable_has_its_own_axis_and_zeros_and_ones_their_mean(archipel):
    x = 1.0 * (np.random.default_rng(2).random((5, 2500)) < 0.3)
    path = write_result(archipel.folder / "r.h5", {"time": np.arange(5.0), "patch": np.arange(2500)}, {
        "x": ("time patch", x), "total": ("time patch", x.sum(1, keepdims=True) + 0 * x, {"formula": "patch_sum(x)"})},
        same_in_all_patches="total")
    share, total = panels(archipel, path, "--kind", "series")
    assert_close([share.data("lines")[0][:, 1], total.data("lines")[0][:, 1]], [x.mean(1), x.sum(1)])
    assert share.y_range[1] < 1


def test_small_towns_are_not_lost_beside_a_city(archipel):
    cases = np.zeros((20, 2000))
    cases[:, ::2], cases[:, 0] = 1, 1e5
    path = write_result(archipel.folder / "r.h5", {"time": np.arange(20.0), "patch": np.arange(2000)},
                        {"cases": ("time patch", cases)})
    [image] = panels(archipel, path, "--kind", "heat")[0].data("rgbimage")
    assert (image[10:] == LOWEST).all()
    [panel] = panels(archipel, path, "--kind", "series", "--mean")
    assert_close(panel.data("lines")[0][:, 1], cases.mean(1))
    assert panel.y_range[1] < 100
