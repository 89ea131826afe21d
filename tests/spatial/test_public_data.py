"""Published landscapes load as they are and run a sweep."""
import re

import numpy as np
import pandas
import pytest
import tifffile
from osgeo import gdal
from scipy.linalg import expm
from scipy.sparse.linalg import eigsh

from command.harness import OK, REPOSITORY, assert_close, last
from spatial.gis import load_features, still, transformed

DATA = REPOSITORY.parent / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason=f"there are no published landscapes in {DATA}")


def capacity(archipel):
    """Of the scenario that ran last."""
    return float(re.search(r"leading eigenvalue +([\d.e+]+)", archipel.call("check", "scenario.yaml").stdout)[1])


def test_bodie_from_its_coordinates_and_its_distances(archipel):
    folder = DATA / "bodie_pika"
    distances = np.array([line.split() for line in (folder / "inter_patch_distances.txt").read_text().splitlines()],
                         dtype=float)
    result = archipel.run(f"""
        model: {{derivatives: {{p: incoming(p)*(1 - p) - e*p}}}}
        patches: {{table: "{folder}/patch_coordinates.txt", position: {{x: xcoor1, y: ycoor1}}}}
        links: {{kernel: exp(-distance/300), within: 1000}}
        initial: {{p: 0.5}}
        time: {{end: 200}}
        sweep: {{e: {{from: 1, to: 21, count: 6}}}}
        measures: {{persists: final(patch_max(p)) > 1e-6}}
        """)
    expected = np.linalg.eigvalsh(np.exp(-distances / 300) * (distances > 0) * (distances <= 1000))[-1]
    assert_close(capacity(archipel), expected, rtol=1e-6)
    assert (result.persists == (result.e < expected)).all()

    result = archipel.run(f"""
        model: {{derivatives: {{x: c*incoming(patch.n1972)}}}}
        patches: {{table: "{folder}/territories_transcribed.csv", id: patch, skip_gaps: [n1972, n1991]}}
        links: {{matrix: "{folder}/inter_patch_distances.txt", source: rows}}
        initial: {{x: 0}}
        time: {{end: 1}}
        sweep: {{c: [1, 2]}}
        """)
    counted = pandas.read_csv(folder / "territories_transcribed.csv").dropna()
    assert list(result.patch) == list(counted.patch) and len(counted) < 79
    assert_close(last(result.x)[0], counted.n1972 @ distances[np.ix_(counted.index, counted.index)])


def test_chile(archipel):
    matrix = DATA / "chile_loco_larval" / "chile_loco.csv"
    result = archipel.run(f"""
        model: {{derivatives: {{x: c*incoming(x) - x}}}}
        patches: {{count: 89}}
        links: {{matrix: "{matrix}", source: columns}}
        initial: {{x: 1}}
        time: {{end: 2}}
        sweep: {{c: [0.01, 0.1]}}
        """)
    weights = np.loadtxt(matrix, delimiter=",")
    assert_close(last(result.x), [expm(2 * (c * weights - np.eye(89))).sum(axis=1) for c in (0.01, 0.1)], rtol=1e-7)
    assert_close(capacity(archipel), np.linalg.eigvals(weights).real.max(), rtol=1e-7)


def test_china(archipel):
    folder = DATA / "china_city_mobility"
    result = archipel.run(f"""
        model:
          flows: [{{from: S, to: I, rate: b*S*I/(S + I + R)}}, {{from: I, to: R, rate: 0.2*I}}]
        patches: {{table: "{folder}/pop.csv", id: City}}
        links: {{table: "{folder}/Mobility.csv", from: Origin, to: Destination, weight: Mobility Index, two_way: true}}
        migration: [{{kind: continuous, per: link, rate: 1/(S + I + R)/28}}]
        initial: {{S: patch.Population - I, I: {{Wuhan: 100, else: 0}}, R: 0}}
        time: {{end: 10}}
        sweep: {{b: [0.3, 0.6]}}
        """)
    assert_close(last(result.S + result.I + result.R).sum("patch") / result.patch_Population.sum(), 1)
    assert_close(last(result.I).sum("patch"), 100 * np.exp(10 * (result.b - 0.2)), rtol=1e-3)

    result = archipel.run(f"""
        model: {{derivatives: {{x: c*incoming(patch.index == 1)}}}}
        patches: {{table: "{folder}/city_coordinates.csv", id: Name, position: {{lon: Long, lat: Lat}}}}
        links: {{kernel: distance}}
        initial: {{x: 0}}
        time: {{end: 1}}
        sweep: {{c: [1, 2]}}
        """)
    lon, lat = np.radians(result.patch_lon.values), np.radians(result.patch_lat.values)
    haversine = np.sin((lat - lat[0]) / 2)**2 + np.cos(lat) * np.cos(lat[0]) * np.sin((lon - lon[0]) / 2)**2
    assert_close(last(result.x)[0], 2 * 6371 * np.arcsin(np.sqrt(haversine)))


def test_us_counties(archipel):
    folder = DATA / "us_county_commuting"
    result = archipel.run(f"""
        model:
          flows: [{{from: S, to: I, rate: b*S*I/(S + I + R)}}, {{from: I, to: R, rate: 0.2*I}}]
        patches: {{table: "{folder}/population.csv", id: GEOID}}
        links: {{table: "{folder}/flows.csv", from: OFIPS, to: DFIPS, weight: FLOW, two_way: true}}
        migration: [{{kind: continuous, per: link, rate: 0.01/(S + I + R)}}]
        initial: {{S: patch.estimate, I: {{36061: 10, else: 0}}, R: 0}}
        time: {{end: 10}}
        sweep: {{b: [0.3, 0.6]}}
        record: {{at: end}}
        """)
    assert "'001001' is taken to mean '01001'" in archipel.done.stderr
    assert (result.status == OK).all() and result.patch[0] == "01001"
    # Equal flows both ways keep every county's size.
    assert_close(last(result.S + result.I + result.R) / result.patch_estimate, 1, rtol=1e-5)
    assert_close(last(result.I).sum("patch"), 10 * np.exp(10 * (result.b - 0.2)), rtol=1e-3)

    result = archipel.run(f"""
        model: {{derivatives: {{x: 0}}}}
        patches: {{table: "{folder}/DERIVED_county_centroids.csv", id: GEOID, position: {{lon: lon, lat: lat}}}}
        links: {{kernel: to.pop2010/distance^2, within: 100}}
        migration: [{{kind: pulsed, period: 1, per: link, rate: p}}]
        initial: {{x: patch.pop2010}}
        time: {{end: 1}}
        sweep: {{p: [1e-6, 1e-3]}}
        record: {{at: end}}
        """)
    assert_close(last(result.x).sum("patch") / result.patch_pop2010.sum(), 1)


@pytest.mark.parametrize("name, wetland", [("nlcd.tif", "patch.value == 8"), ("nlcd2011.tif", "patch.value >= 90")])
def test_zion(archipel, name, wetland):
    result = archipel.run(f"""
        model: logistic
        patches: {{raster: "{DATA}/raster_zion_nlcd/{name}", habitat: {wetland}}}
        links: {{kernel: exp(-distance/50), within: 100}}
        migration: [{{kind: continuous, per: link, rate: p}}]
        initial: {{x: 1}}
        time: {{end: 2}}
        sweep: {{p: [0.01, 0.1]}}
        record: {{at: end}}
        """)
    assert list(result.raster_shape) == [1359, 1073]
    wet = tifffile.imread(DATA / "raster_zion_nlcd" / "nlcd2011.tif")
    assert (np.argwhere((wet == 90) | (wet == 95)) + 1 == np.c_[result.patch_row, result.patch_col]).all()
    assert_close(result.x, 10 / (1 + 9 * np.exp(-1)), rtol=1e-7)


def test_the_capacity_of_all_pairs_of_meadows_in_aland(archipel):
    table = DATA / "aland_meadows" / "patch_data.csv"
    archipel.write("scenario.yaml", f"""
        model: {{derivatives: {{p: incoming(p)*(1 - p) - p}}}}
        patches: {{table: "{table}", id: Patch, position: {{x: X, y: Y}}, skip_gaps: [AREA, X, Y]}}
        links: {{kernel: exp(-distance)*sqrt(from.AREA*to.AREA)/1e4}}
        initial: {{p: 0.5}}
        time: {{end: 1}}
        """)
    x, y, area = pandas.read_csv(table)[["X", "Y", "AREA"]].dropna().to_numpy().T
    weights = np.exp(-np.hypot(x - x[:, None], y - y[:, None])) * np.sqrt(area * area[:, None]) / 1e4
    np.fill_diagonal(weights, 0)
    assert_close(capacity(archipel), eigsh(weights, 1, which="LA")[0], rtol=1e-8)


def test_zion_takes_its_values_from_both_rasters(archipel):
    old, new = (DATA / "raster_zion_nlcd" / name for name in ["nlcd.tif", "nlcd2011.tif"])
    result = archipel.run(f"""
        model: {{derivatives: {{x: cover}}}}
        patches: {{raster: "{old}", habitat: patch.value == 8}}
        parameters: {{cover: {{rasters: {{0: "{old}", 3: "{new}"}}}}}}
        initial: {{x: 0}}
        time: {{end: 10}}
        record: {{at: end}}
        measures: {{arrival: first_time(x > 100)}}
        """)
    assert archipel.done.stderr == ""
    archipel.call("export", result.encoding["source"], "--measures", "-o", "arrival.tif")
    first, second, arrival = (gdal.Open(str(path)) for path in [old, new, archipel.folder / "arrival.tif"])
    assert arrival.GetGeoTransform() == first.GetGeoTransform()
    assert arrival.GetSpatialRef().IsSame(first.GetSpatialRef())
    assert_close(arrival.ReadAsArray(), np.where(first.ReadAsArray() == 8, 3 + 76 / second.ReadAsArray(), np.nan))


def test_the_meadows_of_aland_lie_where_their_longitudes_say(archipel):
    result = archipel.run(still(f'{{table: "{DATA}/aland_meadows/patch_data.csv", id: Patch, '
                                'skip_gaps: [X, Y, Lon, Lat], position: {x: X, y: Y, crs: EPSG:3067, unit: km}}'))
    archipel.call("export", result.encoding["source"], "-o", "meadows.gpkg")
    system, rows, shapes = load_features(archipel.folder / "meadows.gpkg")
    degrees = transformed([shape.GetPoint_2D() for shape in shapes], system.ExportToWkt(), "EPSG:4326")
    # The table rounds them to two decimals, and its two positions of a meadow may be 50 m apart.
    assert_close(degrees, [(row["patch_Lon"], row["patch_Lat"]) for row in rows], atol=0.006)
