"""Results as maps, read back by GDAL."""
import json

import numpy as np
import pytest
import xarray
from osgeo import gdal, ogr

from command.harness import REPOSITORY, assert_close
from results.helpers import result_of
from spatial.gis import TRANSFORM, box, crs, load_features, save_features, save_raster, still, transformed

CELLS = np.array([[1, 2, 0], [4, 0, 6.0]])
HABITAT = np.where(CELLS > 0, CELLS, np.nan)
GROWTH = """
    model: {derivatives: {x: k*patch.value}}
    patches: {raster: map.tif, habitat: patch.value > 0}
    initial: {x: 0}
    time: {end: 2}
    sweep: {k: [1, 3]}
    record: {every: 1}
    measures: {arrival: first_time(x > 3), total: final(patch_sum(x))}
    """
OWN_SYSTEM = "+proj=laea +lat_0=10 +lon_0=20 +ellps=GRS80 +towgs84=0,0,0"


def export(archipel, name, *words):
    archipel.call("export", "result.h5", "-o", name, *words)
    return archipel.folder / name


@pytest.mark.parametrize("system", ["EPSG:3067", "EPSG:2263", OWN_SYSTEM])
def test_a_geotiff_lies_where_the_input_does(archipel, system):
    save_raster(archipel.folder / "map.tif", CELLS, system)
    result_of(archipel, GROWTH)
    image = gdal.Open(str(export(archipel, "x.tif", "--where", "k=3")))
    assert archipel.done.stderr == ""
    assert image.GetGeoTransform() == TRANSFORM
    assert image.GetSpatialRef().IsSame(gdal.Open(str(archipel.folder / "map.tif")).GetSpatialRef())
    assert_close(image.ReadAsArray(), [3 * t * HABITAT for t in range(3)])
    band = image.GetRasterBand(2)
    assert (band.GetDescription(), band.GetMetadata()) == ("x_time_1", {"k": "3", "time": "1"})
    assert np.isnan(band.GetNoDataValue())
    arrival = gdal.Open(str(export(archipel, "arrival.tif", "--measures"))).ReadAsArray()
    assert_close(arrival, [np.where(2 * k * HABITAT > 3, 3 / (k * HABITAT), np.nan) for k in (1, 3)])
    assert archipel.files() == ["arrival.tif", "map.tif", "result.h5", "scenario.yaml", "x.tif"]


@pytest.mark.parametrize("name", ["out.gpkg", "out.geojson"])
def test_polygons_keep_their_shapes_and_their_text(archipel, name):
    shapes = [box(0, 0, 1, 1), "POLYGON((2 0,5 0,5 3,2 3,2 0),(3 1,3 2,4 2,3 1))", box(7, 0, 8, 1 / 4)]
    texts = ["=1+1", "[1]", "'); DROP TABLE patches; --\\\"é"]
    save_features(archipel.folder / "map.geojson", shapes, code=["007", "8", "9"], note=texts)
    result_of(archipel, """
        model: {derivatives: {S: 0, s: 0, fid: 0}}
        patches: {features: map.geojson, id: code}
        initial: {S: patch.area/3, s: 2, fid: 0.5}
        time: {end: 1}
        record: {at: end}
        measures: {never: first_time(S > 1)}
        """)
    system, rows, found = load_features(export(archipel, name))
    assert system.GetAuthorityCode(None) == "3067"
    assert all(a.SymDifference(ogr.CreateGeometryFromWkt(b)).IsEmpty() for a, b in zip(found, shapes, strict=True))
    assert [(row["patch"], row["patch_note"]) for row in rows] == list(zip(["007", "8", "9"], texts))
    assert [(row["S"], row["s_"], row["fid"], row["never"]) for row in rows] == [
        (1 / 3, 2, 0.5, None), (8.5 / 3, 2, 0.5, 0), (0.25 / 3, 2, 0.5, None)]
    _, rows, found = load_features(export(archipel, f"part-{name}", "--where", "patch=8"))
    assert [row["patch"] for row in rows] == ["8"] and found[0].Area() == 8.5


def test_cells_become_squares_and_a_system_without_a_code_becomes_degrees(archipel):
    save_raster(archipel.folder / "map.tif", CELLS, OWN_SYSTEM)
    result_of(archipel, GROWTH)
    system, rows, shapes = load_features(export(archipel, "out.gpkg"))
    assert [row["x_k_3_time_2"] for row in rows] == pytest.approx([6, 12, 24, 36])
    assert shapes[3].GetEnvelope() == (400060, 400090, 6699960, 6699980)
    corners = json.loads(export(archipel, "out.geojson").read_text())["features"][3]["geometry"]["coordinates"][0]
    assert "transformed" in archipel.done.stderr
    assert_close(corners, transformed(shapes[3].GetGeometryRef(0).GetPoints(), system.ExportToWkt(), "EPSG:4326"))


@pytest.mark.parametrize("position, code, point", [("lon: a, lat: b", "4326", (20, 60)),
                                                   ("x: c, y: d, crs: 3067, unit: km", "3067", (100500, 6709000))])
def test_the_positions_of_a_table(archipel, position, code, point):
    archipel.write("sites.csv", "a,b,c,d\n20,60,100.5,6709\n")
    result_of(archipel, still(f"{{table: sites.csv, position: {{{position}}}}}"))
    for name in ["out.gpkg", "out.geojson"]:
        system, _, [shape] = load_features(export(archipel, name))
        assert system.GetAuthorityCode(None) == code and shape.GetPoint_2D() == point
    assert "not come from a raster" in archipel.call("export", "result.h5", "-o", "out.tif", status=2).stderr


def test_a_map_without_a_coordinate_system_says_so(archipel):
    result_of(archipel, still("{grid: [2, 3]}", "patch.index"))
    image = gdal.Open(str(export(archipel, "out.tif")))
    assert "no coordinate system" in archipel.done.stderr and image.GetSpatialRef() is None
    assert_close(image.ReadAsArray(), [[1, 2, 3], [4, 5, 6]])
    assert not load_features(export(archipel, "out.gpkg"))[0].IsSame(crs("EPSG:4326"))


@pytest.mark.parametrize("model, words, column, variable", [
    ("{derivatives: {p: incoming(p)*(1 - p) - p}}\ninitial: {p: 0}", ["invasion", "--of", "p"], "patch_shares",
     "patch_shares"),
    ("{stages: [J, A], matrix: [[0, 2], [0.5, 0.5]]}\ninitial: {J: 1, A: 1}\n"
     "migration: {kind: pulsed, share: 0.1, period: 1}",
     ["demography"], "stable_structure_by_patch_state_A", "stable_structure_by_patch")])
def test_analyses_are_maps_too(archipel, model, words, column, variable):
    save_features(archipel.folder / "map.geojson", [box(i, 0, i + 1, 1) for i in range(3)])
    archipel.write("scenario.yaml", f"model: {model}\npatches: {{features: map.geojson}}\n"
                                    "links: {touching: true}\ntime: {end: 1}")
    archipel.call(words[0], "scenario.yaml", *words[1:], "-o", "result.h5")
    _, rows, shapes = load_features(export(archipel, "out.gpkg"))
    stored = xarray.load_dataset(archipel.folder / "result.h5")[variable].values.reshape(-1, 3)[-1]
    assert [row[column] for row in rows] == list(stored) and shapes[2].GetEnvelope() == (2, 3, 0, 1)
    assert "node" not in archipel.call("show", "result.h5").stdout


def test_nothing_is_overwritten_or_left_behind(archipel):
    save_raster(archipel.folder / "map.tif", CELLS)
    result_of(archipel, GROWTH)
    assert export(archipel, "out.csv").read_text() == archipel.call("export", "result.h5").stdout
    for name in ["out.csv", "out.tif", "out.gpkg", "out.geojson"]:
        path = archipel.write(name, "precious")
        assert "already exists" in archipel.call("export", "result.h5", "-o", name, status=2).stderr
        before = archipel.files()
        archipel.call("export", "result.h5", "-o", name, "--force", status=1, through=["prlimit", "--fsize=100"])
        assert path.read_text() == "precious" and archipel.files() == before
        assert export(archipel, name, "--force").read_bytes() != b"precious" and archipel.files() == before
    for words, cause in [(["a.shp"], "End it in"), (["a.tif", "--variables", "total"], "does not lie along 'patch'")]:
        assert cause in archipel.call("export", "result.h5", "-o", *words, status=2).stderr
    assert archipel.files() == before


def test_outlines_survive_shards_compression_and_a_choice_of_patches(archipel):
    save_features(archipel.folder / "map.geojson", [box(0, i, i + 1, i + 1) for i in range(3)], outlines=[4, 5, 6])
    archipel.write("scenario.yaml", """
        model: {derivatives: {x: node}}
        patches: {features: map.geojson}
        links: {touching: true}
        migration: {kind: pulsed, share: 0.1, period: 1}
        initial: {x: 1}
        time: {end: 2}
        sweep: {node: [1, 2]}
        record: {at: end, patches: [3, 2], pulses: true}
        """)
    for i in (1, 2):
        archipel.call("run", "scenario.yaml", "--shard", f"{i}/2", "-o", f"part{i}.h5")
    archipel.call("merge", *archipel.folder.glob("part*.h5"), "--compress", "-o", "result.h5")
    _, rows, shapes = load_features(export(archipel, "out.gpkg"))
    assert {(row["patch"], row["patch_outlines_"], shape.Area()) for row, shape in zip(rows, shapes)} == {
        (2, 5, 2), (3, 6, 3)}
    assert_close([row["x_node_2"] for row in rows], xarray.load_dataset(archipel.folder / "result.h5").x[1])


def test_the_example_of_the_manual(archipel):
    page = (REPOSITORY / "docs" / "gis.md").read_text(encoding="utf-8")
    counties = [box(400000 + 30 * i, 6699980, 400030 + 30 * i, 6700000) for i in range(2)]
    save_features(archipel.folder / "counties.gpkg", counties, name=["Kane", "Iron"])
    save_raster(archipel.folder / "before.tif", [[1, 1]])
    save_raster(archipel.folder / "after.tif", [[2, 2]])
    archipel.write("spread.yaml", page.split("```yaml")[1].split("```")[0])
    for command in page.split("```sh\n")[1].split("```")[0].splitlines():
        assert archipel.call(*command.split()[1:]).stderr == ""
    assert_close(xarray.load_dataset(archipel.folder / "spread.h5").N[-1], [1200, 1200], rtol=1e-5)
    first, second = (row["arrival"] for row in load_features(archipel.folder / "arrival.gpkg")[1])
    assert first == 0 < second < 10
