"""Heat maps and maps of the landscape, by the colours of the finished picture."""
import json

import numpy as np
import pytest

from command.harness import assert_close
from results.drawing import (BLEW_UP, EMPTY, FAILED, HIGHEST, LOWEST, NO, YES, colour_at, panels, pixels, scale_bar,
                             texts)
from results.helpers import YES_OR_NO, all_ok, result_of, write_result

STILL = "model: {next: {x: x}}\ntime: {end: 1}\nrecord: {at: end}\n"


def test_a_yes_or_no_map_names_its_colours_and_shows_failures(archipel):
    p, period = np.linspace(0, 1, 21), np.geomspace(100, 1, 11)
    status = all_ok("p T", 21, 11)
    status[1][[2, 18], [5, 0]] = 3, 2
    path = write_result(archipel.folder / "r.h5", {"p": p, "T": period}, {
        "invaded": ("p T", 1.0 * (100 * p[:, None] > period), YES_OR_NO), "status": status})
    [panel], image = panels(archipel, path), pixels(archipel, path)
    expected = [[YES if 100 * one > other else NO for other in period] for one in p]
    expected[2][5], expected[18][0] = FAILED, BLEW_UP
    assert [[colour_at(image, panel, one, np.log10(other)) for other in period] for one in p] == expected
    assert {"invaded: yes", "invaded: no", "run failed", "run blew up", "p", "T"} <= set(texts(archipel, path))


def test_uneven_values_keep_their_places(archipel):
    times = np.array([0, 1, 2, 3, 4, 5, 6, 7, 50, 100.0])
    path = write_result(archipel.folder / "r.h5", {"time": times, "patch": np.arange(1, 11)},
                        {"x": ("time patch", 1.0 * np.outer(times == 50, np.arange(10) < 5))})
    [panel], image = panels(archipel, path), pixels(archipel, path)
    assert [colour_at(image, panel, t, 2) for t in (25, 32, 72, 78)] == [LOWEST, HIGHEST, HIGHEST, LOWEST]
    assert colour_at(image, panel, 50, 8) == LOWEST


def test_a_thinned_heat_map_keeps_a_lone_peak_and_a_lone_hole(archipel):
    values = np.zeros((1500, 1000))
    values[700, 333], values[1234, 777] = 1, -1
    path = write_result(archipel.folder / "r.h5", {"time": np.arange(1500.0), "patch": np.arange(1000)},
                        {"x": ("time patch", values)})
    [panel], image = panels(archipel, path, "--dpi", "96"), pixels(archipel, path, "--dpi", "96")
    for (t, patch), colour in (((700, 333), HIGHEST), ((1234, 777), LOWEST)):
        assert colour in {colour_at(image, panel, t + i, patch + j) for i in range(-6, 7) for j in range(-6, 7)}


def test_a_grid_has_its_first_row_on_top(archipel):
    path = result_of(archipel, STILL + "patches: {grid: [3, 4]}\ninitial: {x: patch.index == 2}")
    [panel], image = panels(archipel, path), pixels(archipel, path)
    assert panel.y_range == [3.5, 0.5]
    assert [(row, col) for row in (1, 2, 3) for col in (1, 2, 3, 4)
            if colour_at(image, panel, col, row) == YES] == [(1, 2)]


def test_a_raster_lies_where_its_map_does(archipel):
    archipel.write("land.asc", "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 50\ncellsize 10\n2 1 0\n1 1 1\n")
    path = result_of(archipel, STILL + "initial: {x: patch.value}\n"
                     "patches: {raster: land.asc, habitat: patch.value > 0}")
    [panel], image = panels(archipel, path, "--kind", "map"), pixels(archipel, path, "--kind", "map")
    assert [[colour_at(image, panel, x, y) for x in (105, 115, 125)] for y in (65, 55)] == [
        [HIGHEST, LOWEST, (255, 255, 255)], [LOWEST] * 3]


def test_patches_stand_at_their_positions(archipel):
    archipel.write("sites.csv", "name,east,north,n\nA,0,0,1\nB,30,40,2\nC,60,10,1\n")
    path = result_of(archipel, STILL + "initial: {x: patch.n}\n"
                     "patches: {table: sites.csv, id: name, position: {x: east, y: north}}")
    [panel], image = panels(archipel, path), pixels(archipel, path)
    assert [colour_at(image, panel, x, y) for x, y in ((0, 0), (30, 40), (60, 10))] == [LOWEST, HIGHEST, LOWEST]


@pytest.mark.parametrize("landscape", ["chain", "ring"])
def test_a_graph_is_laid_out_by_its_links(archipel, landscape):
    path = result_of(archipel, STILL + f"patches: {{{landscape}: 12}}\ninitial: {{x: patch.index}}\n"
                     "migration: [{kind: pulsed, share: 0.01, period: 1}]")
    places = panels(archipel, path, "--kind", "map")[0].data("rgb variable")[0][:, :2] @ [1, 1j]
    if landscape == "chain":
        assert_close([places.real, places.imag], [np.arange(12) - 5.5, np.zeros(12)], atol=0.3)
    else:
        assert_close(np.abs(places), np.abs(places).mean(), rtol=0.05)
        assert_close(np.abs(np.angle(places / np.roll(places, 1))), np.pi / 6, rtol=0.05)


def test_a_graph_needs_the_files_of_its_scenario_unchanged(archipel):
    links = archipel.write("study/links.csv", "a,b\n1,2\n2,3\n")
    scenario = archipel.write("study/graph.yaml", STILL + "patches: {count: 3}\ninitial: {x: 1}\n"
                              "links: {table: links.csv, from: a, to: b}")
    path = result_of(archipel, scenario)
    assert len(panels(archipel, path, "--kind", "map")[0].data("lines")[0]) == 6
    links.write_text("a,b\n1,3\n")
    assert "has changed since the run" in archipel.call("plot", path, "--kind", "map", status=2).stderr


def mapped(archipel, x, y, values, axes=("x", "y"), **attributes):
    return write_result(archipel.folder / "r.h5", {"patch": np.arange(len(x))}, {
        "m": ("patch", np.array(values, float), {"formula": "final(n)"}),
        f"patch_{axes[0]}": ("patch", x), f"patch_{axes[1]}": ("patch", y)}, **attributes), "--kind", "map"


@pytest.mark.parametrize("axes, y, attributes, km_per_unit, remark", [
    ("x y", [0, 3e4], {"coordinate_unit": "m"}, 0.001, ""),
    ("lon lat", [59.8, 60.2], {}, 111.195 / 2, ""),
    ("lon lat", [50, 70.0], {}, 111.195 / 2, " at 60°N"),
    ("x y", 8399738 + np.array([-1e4, 1e4]), {"coordinate_unit": "m", "crs": "EPSG:3857"}, 0.001 / 2, "")])
def test_the_scale_bar_is_as_long_as_it_says(archipel, axes, y, attributes, km_per_unit, remark):
    words = mapped(archipel, [0.0, np.ptp(y)], y, [1, 2], axes.split(), **attributes)
    [km] = [float(text.split()[0]) for text in texts(archipel, *words) if text.endswith(" km" + remark)]
    assert_close(scale_bar(archipel, *words) * km_per_unit, km, rtol=1e-4)


def test_an_occupied_patch_is_not_hidden_by_empty_ones(archipel):
    words = mapped(archipel, [0.0, 0, 0, 1, 2], [0.0, 0, 0, 1, 2], [0, 0.5, 0, 0, 0.3])
    [panel], image = panels(archipel, *words), pixels(archipel, *words)
    assert [colour_at(image, panel, at, at) for at in (0, 1)] == [HIGHEST, EMPTY]


def test_an_occupied_cell_is_seen_in_a_large_raster(archipel):
    """Most cells are occupied, so the empty ones round it are the farther from the mean."""
    row, col = np.indices((900, 900), np.int32).reshape(2, -1) + 1
    values = 1.0 * ((col > 200) | ((row == 451) & (col == 101)))
    words = *mapped(archipel, row, col, values, ("row", "col")), "--dpi", "96"
    [panel], image = panels(archipel, *words), pixels(archipel, *words)
    assert YES in {colour_at(image, panel, 101 + i, 451 + j) for i in range(-3, 4) for j in range(-3, 4)}
    assert colour_at(image, panel, 50, 50) == NO


def test_a_long_tail_gets_a_log_scale_and_a_front_does_not(archipel):
    x = np.arange(41.0)
    for values, middle in (10**(x / 10), 20), (1 / (1 + np.exp(x - 5)), 5):
        words = mapped(archipel, x, x, values)
        _, _, colours = panels(archipel, *words)[0].data("rgb variable")[0].T
        assert abs((int(colours[np.sum(values < values[middle])]) >> 8 & 255) - 145) < 3  # The green of mid-viridis.


def test_polygons_are_filled_and_their_holes_are_not(archipel):
    def square(low, high, shift=0):
        return [[20 + shift + x / 100, 60 + y / 100]
                for x, y in [(low, low), (high, low), (high, high), (low, high), (low, low)]]

    shapes = [[square(0, 10), square(4, 6)], [square(0, 10, 0.1)], [square(0, 0.01, 0.25)]]
    archipel.write("land.geojson", json.dumps({"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"id": i, "n": n}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for i, (n, rings) in enumerate(zip([2, 1, 2], shapes))]}))
    path = result_of(archipel, STILL + "patches: {features: land.geojson, id: id}\ninitial: {x: patch.n}")
    [panel], image = panels(archipel, path, "--kind", "map"), pixels(archipel, path, "--kind", "map")
    places = (20.01, 60.09), (20.05, 60.05), (20.19, 60.01), (20.22, 60.05), (20.25005, 60.00005)
    white = 255, 255, 255
    assert [colour_at(image, panel, *place) for place in places] == [HIGHEST, white, LOWEST, white, HIGHEST]


def test_maps_cover_the_time_of_change_and_share_their_axes_and_bar(archipel):
    path = result_of(archipel, "{model: {next: {x: 'min(x + 1, patch.index)'}}, patches: {grid: [2, 5]}, "
                               "initial: {x: 0}, time: {end: 1000}}")
    words = texts(archipel, path)
    assert [word for word in words if word.startswith("t = ")] == [f"t = {t}" for t in range(0, 11, 2)]
    assert [words.count(label) for label in ("x", "column", "row")] == [1, 3, 2]
    assert "The map hardly changes from t = 10 on" in words


def test_the_far_tail_of_a_front_counts_as_empty_but_one_individual_does_not(archipel):
    x = np.arange(5.0)
    for least, colour, key in (1e-9, EMPTY, "below 1000"), (1, LOWEST, "0"):
        words = mapped(archipel, x, x, [0, least, 2e6, 2e6, 2e6])
        assert colour_at(pixels(archipel, *words), panels(archipel, *words)[0], 1, 1) == colour
        assert texts(archipel, *words)[-1] == key


def test_a_large_raster_is_cut_down_to_what_is_occupied_or_asked_for(archipel):
    row, col = np.indices((900, 900), np.int32).reshape(2, -1) + 1
    values = 1.0 * ((abs(row - 300) <= 5) & (abs(col - 600) <= 5) & ((row + col) % 2 == 0))
    words = *mapped(archipel, row, col, values, ("row", "col"), raster_shape="900 900",
                    raster_transform="0 10 0 9000 0 -10"), "--dpi", "96"
    assert any("not shown" in text for text in texts(archipel, *words))
    for ranges, ends in ((), [5740, 6250]), (("--x-range", "5900:6100", "--y-range", "5950:6150"), [5900, 6100]):
        [panel], image = panels(archipel, *words, *ranges), pixels(archipel, *words, *ranges)
        assert panel.x_range == ends
        assert [colour_at(image, panel, x, 6005) for x in (5985, 5995, 6005)] == [NO, YES, NO]
