"""Patches from GIS files and from the regions of a raster, against closed forms and GDAL's own geometry."""
import gzip
import sqlite3

import numpy as np
import pytest
import xarray
from osgeo import gdal, ogr
from scipy.spatial import Delaunay

from command.harness import assert_close
from spatial.gis import (TRANSFORM, WITHOUT_GDAL, box, load_features, neighbours, save_features, save_raster, still)

SHAPES = [box(0, 0, 400, 100), "POLYGON((400 0,400 300,700 0,400 0))",
          "MULTIPOLYGON(((0 200,300 200,300 500,0 500,0 200),(50 250,150 250,150 350,50 350,50 250)),"
          "((900 0,1000 0,1000 100,900 100,900 0)))"]
COLUMNS = {"code": ["007", "Île \"verte\", N", "NA"], "K": [1.234, 950, None], "count": [3, 0, 12],
           "kind": ["1", "2", "[3]"]}


@pytest.mark.parametrize("name", ["map.geojson", "map.shp", "map.gpkg"])
def test_polygons_give_areas_centroids_and_columns(archipel, name):
    save_features(archipel.folder / name, SHAPES, **COLUMNS)
    result = archipel.run(still(f"{{features: {name}, id: code}}", "patch.area*patch.count + patch.x"))
    assert archipel.done.stderr == ""
    assert list(result.patch.values) == COLUMNS["code"]
    assert list(result.patch_kind.values) == COLUMNS["kind"]
    assert_close(result.patch_K, [1.234, 950, np.nan])
    assert_close(result.patch_area, [40000, 45000, 90000])
    assert_close(result.patch_x, [200, 500, (9 * 150 - 100 + 950) / 9])
    assert_close(result.patch_y, [50, 100, (9 * 350 - 300 + 50) / 9])
    assert_close(result.x, result.patch_area * [3, 0, 12] + result.patch_x)
    assert result.coordinate_unit == "m" and "TM35FIN" in result.crs
    outlines = xarray.load_dataset(result.encoding["source"], group="patch_outlines")
    assert list(outlines.node_count) == [5, 4, 15] and list(outlines.interior_ring) == [0, 0, 0, 1, 0]


def test_areas_and_distances_on_the_globe(archipel):
    across = "MULTIPOLYGON(((178 -1,180 -1,180 1,178 1,178 -1)),((-180 -1,-179 -1,-179 1,-180 1,-180 -1)))"
    save_features(archipel.folder / "map.geojson", [box(10, 60, 12, 63), "POLYGON((0 0,30 0,0 30,0 0))", across], None)
    result = archipel.run(still("{features: map.geojson}", "incoming(patch.index == 2)", "links: {kernel: distance}"))
    r = np.radians
    assert_close(result.patch_area / 6371**2,
                 [r(2) * (np.sin(r(63)) - np.sin(r(60))), 1 - np.cos(r(30)), r(3) * 2 * np.sin(r(1))])
    assert_close([result.patch_lon, result.patch_lat], [[11, 10, 179.5], [61.5, 10, 0]], atol=1e-12)
    assert_close(result.x[0, 0], 6371 * np.arccos(np.sin(r(61.5)) * np.sin(r(10))
                                                  + np.cos(r(61.5)) * np.cos(r(10)) * np.cos(r(1))))


def test_points_layers_and_gaps(archipel):
    path = archipel.folder / "map.gpkg"
    save_features(path, ["POINT(1 2 9)", None, "POINT(5 6 9)"], options=["-nln", "ponds"], area=[7, None, 8])
    save_features(path, SHAPES, options=["-update", "-nln", "fields"])
    with sqlite3.connect(path) as file:
        file.execute("PRAGMA journal_mode=WAL")
    file.close()
    assert "ponds and fields" in archipel.refusal(still("{features: map.gpkg}"))
    assert "feature 2 has no geometry" in archipel.refusal(still("{features: map.gpkg, layer: ponds}"))
    result = archipel.run(still("{features: map.gpkg, layer: ponds, id: fid, skip_gaps: area}", "patch.area + patch.y"))
    assert list(result.patch) == [1, 3]
    assert_close(result.x, [9, 14])


def test_what_may_surprise_gets_a_warning(archipel):
    save_features(archipel.folder / "map.geojson", ["POLYGON((0 0,2 2,2 0,0 2,0 0))"], area=[99])
    assert_close(archipel.run(still("{features: map.geojson}", "patch.area")).x, 2)
    assert "repaired" in archipel.done.stderr and "calculated from the polygons" in archipel.done.stderr


def test_a_number_in_a_text_attribute_is_not_guessed(archipel):
    save_features(archipel.folder / "map.geojson", ["POINT(0 0)"], sure=["1.234"], doubtful=["1,234"])
    assert archipel.run(still("{features: map.geojson}", "patch.sure")).x == 1.234
    assert "1,234" in archipel.refusal(still("{features: map.geojson}", "patch.doubtful"))


def test_a_shapefile_that_has_lost_parts(archipel):
    save_features(archipel.folder / "map.shp", [box(0, 0, 1, 1)], "EPSG:4326", ["-lco", "ENCODING=CP1250"], n=["Łódź"])
    assert archipel.run(still("{features: map.shp, id: n}")).patch == "Łódź"
    for ending in ["cpg", "prj"]:
        (archipel.folder / f"map.{ending}").unlink()
    archipel.run(still("{features: map.shp, id: n}"))
    assert "Windows-1252" in archipel.done.stderr and "no coordinate system" in archipel.done.stderr
    result = archipel.run(still("{features: map.shp, id: n, encoding: windows-1250, crs: EPSG:4326}"))
    assert result.patch == "Łódź" and archipel.done.stderr == ""
    assert_close(result.patch_area, 6371**2 * np.radians(1) * np.sin(np.radians(1)))
    (archipel.folder / "map.shx").unlink()
    assert "map.shx is missing" in archipel.refusal(still("{features: map.shp}"))


@pytest.mark.parametrize("shapes, system, cause", [
    (["LINESTRING(0 0,1 1)"], "EPSG:3067", "linestring without an area"),
    (["POINT(0 0)", box(0, 0, 1, 1)], "EPSG:3067", "both points and polygons"),
    ([box(400000, 6e6, 400100, 6.1e6)], None, "not a longitude"),
    ([box(0, 0, 1, 1)], "my grid", "not a known one"),
    ([box(-179, 0, 179, 1)], None, "180th meridian")])
def test_features_that_are_refused(archipel, shapes, system, cause):
    save_features(archipel.folder / "map.geojson", shapes, system)
    assert cause in archipel.refusal(still("{features: map.geojson}"))


def test_gzipped_and_damaged_files(archipel):
    path = archipel.folder / "map.geojson"
    save_features(path, SHAPES)
    text = path.read_bytes()
    path.write_bytes(gzip.compress(b"\xef\xbb\xbf" + text))
    assert archipel.run(still("{features: map.geojson}")).sizes["patch"] == 3
    path.write_bytes(text.replace(b'"Feature"', b'"FEATURE"', 1))
    assert "exactly this spelling" in archipel.refusal(still("{features: map.geojson}"))
    path.write_bytes(text[:-40])
    assert "damaged" in archipel.refusal(still("{features: map.geojson}"))


def test_a_border_makes_neighbours_and_a_corner_does_not(archipel):
    # The third and fourth lie along a slanted edge of the second, with rounded corners that it does not have.
    shapes = [box(-100, -100, 0, 0), "POLYGON((0 0,300 0,300 100,0 0))",
              "POLYGON((50 16.666667,100 33.333334,50 90,50 16.666667))",
              "POLYGON((100 33.333334,200 66.666667,150 90,100 33.333334))", box(299, -50, 400, 20),
              box(-100, 0.1, -50, 50)]
    save_features(archipel.folder / "map.geojson", shapes)
    found = neighbours(archipel, "{features: map.geojson}")
    assert (found == found.T).all()
    assert np.argwhere(np.triu(found)).tolist() == [[1, 2], [1, 3], [1, 4]]


def test_the_neighbours_of_a_triangulation(archipel):
    mesh = Delaunay(np.random.default_rng(1).uniform(0, 1000, (28, 2)) + [4e5, 6.7e6])
    rings = [",".join(f"{x} {y}" for x, y in mesh.points[[*corners, corners[0]]]) for corners in mesh.simplices]
    save_features(archipel.folder / "map.geojson", [f"POLYGON(({ring}))" for ring in rings])
    expected = [[k in beside for k in range(len(rings))] for beside in mesh.neighbors]
    assert (neighbours(archipel, "{features: map.geojson}") == expected).all()


@pytest.mark.parametrize("kinds", [3, 45])
def test_regions_of_a_raster(archipel, kinds):
    cells = np.random.default_rng(kinds).integers(-1, kinds, (17, 23))
    save_raster(archipel.folder / "map.tif", 10 * cells, no_data=-10)
    ids = np.arange(1, kinds)
    result = archipel.run(still("{raster: map.tif, regions: true}", "patch.value"), env=WITHOUT_GDAL)
    assert list(result.patch) == list(10 * ids)
    assert_close(result.patch_area, [600 * (cells == i).sum() for i in ids])
    middles = np.array([np.argwhere(cells == i).mean(0) + 0.5 for i in ids])
    assert_close([result.patch_x - 400000, 6700000 - result.patch_y], [30 * middles[:, 1], 20 * middles[:, 0]])

    expected = np.zeros((kinds + 1, kinds + 1), int)
    for a, b in [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])]:
        expected[a, b] = expected[b, a] = a != b
    assert (neighbours(archipel, "{raster: map.tif, regions: true}") == expected[1:-1, 1:-1]).all()

    archipel.call("export", result.encoding["source"], "-o", "out.tif")
    image = gdal.Open(str(archipel.folder / "out.tif"))
    assert image.GetGeoTransform() == TRANSFORM
    assert_close(image.ReadAsArray(), np.where(cells > 0, 10 * cells, np.nan))
    archipel.call("export", result.encoding["source"], "-o", "out.gpkg")
    _, rows, shapes = load_features(archipel.folder / "out.gpkg")
    assert all(shape.IsValid() and shape.GetGeometryType() == ogr.wkbMultiPolygon for shape in shapes)
    assert_close([shape.Area() for shape in shapes], [row["patch_area"] for row in rows])


def test_regions_need_whole_numbers_and_touching_needs_outlines(archipel):
    save_raster(archipel.folder / "map.tif", [[1, 2.5]])
    assert "2.5" in archipel.refusal(still("{raster: map.tif, regions: true}"))
    assert "only polygons and regions" in archipel.refusal(still("{chain: 3}", more="links: {touching: true}"))


def test_angles_in_grads_are_not_taken_for_lengths(archipel):
    save_features(archipel.folder / "map.gpkg", [box(1, 50, 2, 51)], "EPSG:4807")
    assert "not in degrees" in archipel.refusal(still("{features: map.gpkg}", "patch.area"))
