"""Parameters and initial values from rasters."""
import numpy as np
import pytest
from osgeo import gdal

from command.harness import assert_close, at
from spatial.gis import TRANSFORM, WITHOUT_GDAL, save_raster, still, transformed

CELLS = np.arange(1.0, 13).reshape(3, 4)
RASTER = "{raster: map.tif}"


def centres():
    rows, columns = np.indices(CELLS.shape).reshape(2, -1) + 0.5
    return np.column_stack([400000 + 30 * columns, 6700000 - 20 * rows])


def write_sites(archipel, points):
    archipel.write("sites.csv", "a,b\n" + "".join(f"{a},{b}\n" for a, b in points))


@pytest.mark.parametrize("solver", ["auto", "stiff", "bdf"])
def test_rasters_change_exactly_at_their_times(archipel, solver):
    for name, cells in [("map", CELLS), ("b", -CELLS), ("c", CELLS % 2)]:
        save_raster(archipel.folder / f"{name}.tif", cells)
    result = archipel.run(f"""
        model: {{derivatives: {{x: k*r, y: r == 1}}, signed: [x]}}
        patches: {{raster: map.tif, habitat: patch.value > 2}}
        parameters: {{r: {{rasters: {{0: map.tif, 7.001: c.tif, 7: b.tif}}}}}}
        initial: {{x: {{raster: b.tif}}, y: 0}}
        time: {{end: 10}}
        solver: {{method: {solver}}}
        sweep: {{k: [1, 2]}}
        record: {{at: end}}
        """, env=WITHOUT_GDAL)
    cells = CELLS.ravel()[2:]
    assert_close(result.x, [-cells + k * (6.999 * cells + 2.999 * (cells % 2)) for k in (1, 2)], rtol=1e-10)
    assert_close(result.y[0], 2.999 * (cells % 2), atol=1e-10)


def test_rasters_in_a_map_with_dates(archipel):
    save_raster(archipel.folder / "map.tif", CELLS)
    save_raster(archipel.folder / "b.tif", 100 * CELLS)
    scenario = """
        model: {next: {x: x + r}}
        patches: {grid: [3, 4]}
        parameters: {r: {rasters: {2020-01-01: map.tif, 2020-01-04: b.tif}}}
        initial: {x: 0}
        time: {start: 2020-01-01, end: 2020-01-06}
        """
    assert_close(archipel.run(scenario).x[-1], 203 * CELLS.ravel())
    assert "Give a raster for the start" in archipel.refusal(scenario.replace("{2020-01-01", "{2020-01-02"))
    assert "3 by 4" in archipel.refusal(scenario.replace("[3, 4]", "[4, 3]"))


def test_a_coarser_raster_gives_the_cell_under_each_centre(archipel):
    save_raster(archipel.folder / "map.tif", np.ones((4, 6)))
    save_raster(archipel.folder / "b.tif", [[1, 2], [3, 4]], transform=(400000, 90, 0, 6700000, 0, -40))
    result = archipel.run(still(RASTER, "{raster: b.tif}"))
    assert_close(at(result.x, 1), np.kron([[1, 2], [3, 4]], np.ones((2, 3))).ravel())


@pytest.mark.parametrize("position, system, scale", [("lon: a, lat: b", "EPSG:4326", 1),
                                                     ("x: a, y: b, crs: EPSG:3035, unit: km", "EPSG:3035", 1000)])
def test_positions_are_transformed(archipel, position, system, scale):
    save_raster(archipel.folder / "map.tif", CELLS)
    write_sites(archipel, transformed(centres(), "EPSG:3067", system) / scale)
    assert_close(archipel.run(still(f"{{table: sites.csv, position: {{{position}}}}}", RASTER)).x, CELLS.ravel())
    assert "are transformed from" in archipel.done.stderr


def test_equal_numbers_in_another_system_are_another_place(archipel):
    save_raster(archipel.folder / "map.tif", CELLS)
    save_raster(archipel.folder / "b.tif", CELLS, "EPSG:32634")
    gdal.Translate(str(archipel.folder / "b.asc"), str(archipel.folder / "b.tif"))
    for name in ["b.tif", "b.asc"]:
        assert "all the patches lie outside" in archipel.refusal(still(RASTER, f"{{raster: {name}}}"))
        assert "needs GDAL" in archipel.call("run", "scenario.yaml", status=1, env=WITHOUT_GDAL).stderr
    assert_close(archipel.run(still(RASTER, "{raster: b.tif, crs: EPSG:3067}")).x, CELLS.ravel())


def test_a_system_without_a_code(archipel):
    save_raster(archipel.folder / "map.tif", CELLS)
    shifted = "+proj=tmerc +lon_0=27 +k=0.9996 +x_0=400000 +ellps=GRS80 +towgs84=0,0,0"
    save_raster(archipel.folder / "b.tif", CELLS, shifted, (300000, *TRANSFORM[1:]))
    assert_close(archipel.run(still(RASTER, "{raster: b.tif}")).x, CELLS.ravel())
    assert "needs GDAL" in archipel.call("run", "scenario.yaml", status=1, env=WITHOUT_GDAL).stderr


def test_an_unknown_system_is_never_taken_in_silence(archipel):
    save_raster(archipel.folder / "map.tif", CELLS)
    write_sites(archipel, centres())
    assert_close(archipel.run(still("{table: sites.csv, position: {x: a, y: b}}", RASTER)).x, CELLS.ravel())
    assert "of the patches is not known" in archipel.done.stderr
    write_sites(archipel, centres() / 1000)
    archipel.run(still("{table: sites.csv, position: {x: a, y: b, crs: EPSG:3067}}"))
    assert "unit: km" in archipel.done.stderr


def test_gaps_and_longitudes_beyond_180(archipel):
    save_raster(archipel.folder / "map.tif", CELLS, "EPSG:4326", (0, 90, 0, 45, 0, -30), no_data=1)
    write_sites(archipel, [(-10, 0), (10, 40), (100, 80)])
    patches = "{table: sites.csv, position: {lon: a, lat: b}}"
    assert "2 patches: patch 2 lies on a cell without data" in archipel.refusal(still(patches, RASTER))
    assert_close(archipel.run(still(patches, "{raster: map.tif, gaps: -5}")).x, [8, -5, -5])
    assert "have positions" in archipel.refusal(still("{chain: 3}", RASTER))
