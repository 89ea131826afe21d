"""Four whole studies against NumPy and SciPy: on simulated files, and on published data if they are there."""
import contextlib
import json
import re
import shutil
import sqlite3

import numpy as np
import pandas
import pytest
from osgeo import gdal
from scipy import ndimage, sparse, spatial
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import eigsh

from chance.checks import assert_mean
from command.harness import REPOSITORY, assert_close, last

EXAMPLES = REPOSITORY / "scenarios" / "studies"
DATA = REPOSITORY.parent / "shared" / "data"
ON_BOTH = pytest.mark.parametrize("is_real", [
    pytest.param(False, id="simulated"),
    pytest.param(True, id="published",
                 marks=pytest.mark.skipif(not DATA.exists(), reason=f"there are no data in {DATA}"))])


def example(archipel, name, folder, changes):
    """Writes the example with some changes, beside the files of a folder."""
    for path in folder.iterdir():
        shutil.copy(path, archipel.folder)
    text = (EXAMPLES / f"{name}.yaml").read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return archipel.write("study.yaml", text)


def without(path, *keys):
    text = re.sub(rf"^({'|'.join(keys)}):.*\n", "", path.read_text(), flags=re.MULTILINE)
    path.write_text(text)
    return path


def attribute_of(archipel, name, column):
    """A GeoPackage is an SQLite database."""
    with contextlib.closing(sqlite3.connect(archipel.folder / name)) as database:
        return [value for value, in database.execute(f"SELECT {column} FROM patches")]


def distances(lon, lat):
    """In km, along the chord and then the arc."""
    lon, lat = np.radians(np.asarray(lon, dtype=float)), np.radians(np.asarray(lat, dtype=float))
    points = np.column_stack([np.cos(lat)*np.cos(lon), np.cos(lat)*np.sin(lon), np.sin(lat)])
    return 2*6371*np.arcsin(spatial.distance.cdist(points, points)/2)


@ON_BOTH
def test_a_butterfly_in_meadows(archipel, is_real):
    changes = {"meadow-sites.csv": "patch_data.csv", "id: meadow": "id: Patch", "{lon: lon, lat: lat}": "{x: X, y: Y}",
               "[area]": "[AREA, X, Y]", ".area": ".AREA", "meadow-census.csv": "TotalPatchDat.csv", "{year:": "{Year:",
               "patch: meadow, value: nests": "patch: Patch, value: MelC"} if is_real else {}
    path = example(archipel, "butterfly-in-meadows", DATA / "aland_meadows" if is_real else EXAMPLES, changes)
    if is_real:
        sites = pandas.read_csv(archipel.folder / "patch_data.csv", index_col="Patch").dropna(subset=["AREA", "X", "Y"])
        census = pandas.read_csv(archipel.folder / "TotalPatchDat.csv").query("Year == 2000").set_index("Patch").MelC
        area, apart = sites.AREA.values, spatial.distance.cdist(sites[["X", "Y"]], sites[["X", "Y"]])
    else:
        sites = pandas.read_csv(EXAMPLES / "meadow-sites.csv", comment="#", index_col="meadow").dropna()
        census = pandas.read_csv(EXAMPLES / "meadow-census.csv",
                                 comment="#").query("year == 2000").set_index("meadow").nests
        area, apart = sites.area.values, distances(sites.lon, sites.lat)
    np.fill_diagonal(apart, np.inf)
    rows, columns = np.nonzero(apart <= 10)
    links = sparse.csr_matrix((np.exp(-apart[rows, columns]/2)/4*np.sqrt(area[rows]*area[columns])/1e4,
                               (rows, columns)), apart.shape)
    stays = 1 - np.minimum(1, 1.5/area**0.2)

    def chances(x):
        return x*stays - (1 - x)*np.expm1(-0.25*links @ x)

    x = 1.0*(census.reindex(sites.index) > 0).values
    result = archipel.run(path)
    runs = result.x.sel(reach=2)
    assert (runs.sel(time=2000) == x).all()
    for year in (2000, 2017):
        assert_mean(runs.sel(time=year + 1).sum("patch") - [chances(one).sum() for one in runs.sel(time=year).values],
                    0)

    archipel.call("export", result.encoding["source"], "--measures", "--over", "replicate", "-o", "means.gpkg")
    assert_close(attribute_of(archipel, "means.gpkg", "occupancy_reach_2"),
                 result.occupancy.sel(reach=2).mean("replicate"))

    for _ in range(18):
        x = chances(x)
    assert_close(last(archipel.run(without(path, "replicates", "seed"), chance=0).x.sel(reach=2)), x, rtol=1e-9)
    found = json.loads(archipel.call("invasion", path, "--of", "x", "--set", "chance=0", "--json", "-o",
                                     "shares.h5").stdout)["invasions"][-1]
    [growth], vector = eigsh(sparse.diags(stays) + 0.25*links, k=1, which="LA")
    assert_close(found["growth_rate"], np.log(growth))
    assert_close(found["patch_shares"], vector**2, rtol=1e-6, atol=1e-10)
    archipel.call("export", "shares.h5", "--where", "reach=2", "-o", "shares.gpkg")
    assert_close(attribute_of(archipel, "shares.gpkg", "patch_shares"), found["patch_shares"])


@ON_BOTH
def test_measles_in_towns(archipel, is_real):
    start = 44 if is_real else 1950
    changes = {"{start: 1950, end: 1970}": f"{{start: {start + 0.75}, end: {start + 1.25}}}", "[1, 1.5, 2]": "[1, 2]",
               "seed: 1": "seed: 1\nreplicates: 16"}
    if is_real:
        changes |= {"town-sites.csv, id: town, position: {lon: lon, lat: lat}":
                    "ewXYu4464.csv, transposed: true, id: row.names, position: {lon: Long, lat: Lat}",
                    "town-births.csv, time: year": "ewBu4464.csv", "town-people.csv, time: year": "ewPu4464.csv"}
    path = example(archipel, "measles-in-towns", DATA / "measles_954_towns" if is_real else EXAMPLES, changes)
    names = ("ewXYu4464", "ewBu4464", "ewPu4464") if is_real else ("town-sites", "town-births", "town-people")
    sites, births, people = (pandas.read_csv(archipel.folder / f"{name}.csv", comment="#",
                                             index_col=0) for name in names)
    links = np.maximum(distances(*(sites.values if is_real else sites.values.T)), 2)**-2.0
    np.fill_diagonal(links, 0)

    def sizes(t):
        return people.values[int(t - start)]*(1 - t % 1) + people.values[int(t - start) + 1]*(t % 1)

    def rates(t, y, born):
        S, E, I, _ = y.reshape(4, -1)  # noqa: E741
        new = 1500*(1 + 0.1*np.cos(2*np.pi*t))*S*(I/sizes(t) + 1e-7*links @ I)
        return np.r_[born - new - 0.012*S, new - (365/8 + 0.012)*E, 365/8*E - (365/5 + 0.012)*I, new]

    y = np.floor(np.outer([0.048, 3e-4, 2e-4, 0], sizes(start + 0.75)) + 0.5).ravel()
    totals = [np.zeros(len(links))]
    for year in (0, 1):
        times = start + 0.75 + (13*year + np.arange(14))/52
        path_of_year = solve_ivp(rates, times[[0, -1]], y, "DOP853", times[1:], args=[births.values[year]], rtol=1e-10,
                                 atol=1e-10).y
        y = path_of_year[:, -1]
        totals.extend(path_of_year[-len(links):].T)
    weekly = np.diff(totals, axis=0)

    random = archipel.run(path).sel(rho=2)
    # Later, fade-outs take the mean away from the differential equations. The bias is that of leaps of half a day.
    assert_mean(random.cases.isel(time=1).sum("patch"), weekly[0].sum(), bias=0.01*weekly[0].sum())
    faded, size = random.faded_out.mean("replicate"), random["size"].mean("replicate")
    assert (faded[size > 1e6] == 0).all() and faded[size < 5e3].mean() > 0.2
    assert_close(archipel.run(without(path, "solver", "seed", "replicates")).cases.sel(rho=2)[1:], weekly, rtol=1e-6,
                 atol=1e-8)


@ON_BOTH
def test_an_epidemic_by_age(archipel, is_real):
    changes = {"age-groups.csv": "ages_85.csv", "age-contacts.csv": "contacts_85.csv",
               "(5*365)": "365"} if is_real else {}
    path = example(archipel, "epidemic-by-age", DATA / "contact_matrix_australia" if is_real else EXAMPLES, changes)
    ages, contacts = (np.loadtxt(archipel.folder / name, delimiter=",") for name in re.findall(r"[\w-]+\.csv",
                                                                                               path.read_text()))
    size = np.array([4, 2, 1, 0.5])
    weights = np.array([[0, 1, 0, 0.2], [1, 0, 1, 0], [0, 1, 0, 1], [0.2, 0, 1, 0]])
    moves = (weights/weights.sum(axis=1, keepdims=True) - np.eye(4))*(0.002/size)[:, None]
    census = np.outer(ages[:, 1], size)

    def rates(_, flat):
        y = flat.reshape(7, -1, 4)
        new = 0.02*y[0]*(contacts @ (y[4]/y[:6].sum(axis=0)))
        onward = np.array([new, *(0.6*y[1:4]), y[4]/7])
        change = np.concatenate([y[:6] @ moves, [new]])
        change[:5] -= onward
        change[1:6] += onward
        aged = y[:6, :-1]/(365 if is_real else 5*365)
        change[:6, :-1] -= aged
        change[:6, 1:] += aged
        return change.ravel()

    y = np.zeros((7, *census.shape))
    y[0], y[4, list(ages[:, 0]).index(30), 0] = census, 10
    infected = solve_ivp(rates, [0, 364], y.ravel(), "DOP853", rtol=1e-10, atol=1e-12).y[:, -1].reshape(y.shape)[6]
    result = archipel.run(path)
    assert_close(result.attack_rate, infected/census, rtol=1e-6)
    assert_close(result.cases.sum("time"), infected, rtol=1e-6)
    # The next-generation matrix, from the mean times that a new case spends in each stage, age and region.
    count = census.size
    ageing = (np.eye(len(census), k=-1) - np.diag(np.arange(len(census)) < len(census) - 1))/(365 if is_real else 5*365)
    moving = np.kron(ageing, np.eye(4)) + np.kron(np.eye(len(census)), moves.T)
    latent = np.linalg.matrix_power(0.6*np.linalg.inv(0.6*np.eye(count) - moving), 3)
    infecting = 0.02*np.kron(contacts*ages[:, 1:]/ages[:, 1], np.eye(4))
    generations = infecting @ np.linalg.solve(np.eye(count)/7 - moving, latent)
    found = json.loads(archipel.call("invasion", path, "--of", "E,I", "--hold", "--json").stdout)["invasions"]
    assert_close(found[0]["r0"], max(np.linalg.eigvals(generations).real))


@ON_BOTH
def test_a_weed_on_changing_land_cover(archipel, is_real):
    end, switch, row, column = (40, 20, 700, 500) if is_real else (240, 60, 41, 11)
    changes = {"cover-before": "nlcd", "60: cover-after.tif}": "20: nlcd2011.tif}, gaps: 0", "end: 240": "end: 40",
               "cover == 2": "cover == 4 or cover == 5 or (cover > 40 and cover < 60)",
               "row == 41 and patch.col == 11": "row == 700 and patch.col == 500"} if is_real else {}
    path = example(archipel, "weed-after-felling", DATA / "raster_zion_nlcd" if is_real else EXAMPLES, changes)
    first, second = (gdal.Open(str(archipel.folder / name)) for name in re.findall(r"\d+: ([\w-]+\.tif)",
                                                                                   path.read_text()))
    left, width, _, top, _, height = first.GetGeoTransform()
    bounds = (left, top + height*first.RasterYSize, left + width*first.RasterXSize, top)
    second = gdal.Warp("", second, format="MEM", dstSRS=first.GetProjection(), outputBounds=bounds,
                       width=first.RasterXSize, height=first.RasterYSize, errorThreshold=0)
    # The front moves at most one cell in a year.
    near = np.s_[max(row - end - 3, 0):row + end + 3, max(column - end - 3, 0):column + end + 3]
    covers = [raster.ReadAsArray()[near] for raster in (first, second)]
    good = [np.isin(cover, [4, 5, *range(41, 60)] if is_real else [2]) for cover in covers]
    land, ring = (covers[0] > 1).astype(float), np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    neighbours = np.maximum(ndimage.convolve(land, ring, mode="constant"), 1)
    young, adults = np.zeros((2, *land.shape))
    adults[row - 1 - near[0].start, column - 1 - near[1].start] = 3
    arrival = np.where(adults > 1, 0, np.nan)
    for year in range(end):
        young, adults = 3*adults*np.maximum(0,
                                            1 - adults/np.where(good[year >= switch], 100, 0.5)), 0.4*young + 0.7*adults
        young = 0.4*young + land*ndimage.convolve(0.6*young/neighbours, ring, mode="constant")
        arrival[np.isnan(arrival) & (adults > 1)] = year + 1
    assert np.nanmax(arrival) > switch

    archipel.call("run", path, "-o", "weed.h5")
    archipel.call("export", "weed.h5", "--variables", "arrival", "-o", "arrival.tif")
    written = gdal.Open(str(archipel.folder / "arrival.tif"))
    assert_close(written.GetGeoTransform(), first.GetGeoTransform(), rtol=1e-14)
    assert written.GetSpatialRef().IsSame(first.GetSpatialRef())
    np.testing.assert_array_equal(written.ReadAsArray()[near], arrival)


def test_the_study_in_the_manual(archipel):
    page = (REPOSITORY / "docs" / "study.md").read_text()
    assert re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1] in (EXAMPLES / "butterfly-in-meadows.yaml").read_text()
    for name in re.findall(r"studies/([\w-]+)\.yaml", page):
        archipel.call("examples", name)
        archipel.call("run", f"{name}.yaml")
    for command in re.findall(r"(?:^|`)archipel ([^`\n]+)", page, re.MULTILINE):
        archipel.call(*command.split())
    assert {"shares.png", "occupancy.gpkg", "runs.html", "arrival.tif"} <= set(archipel.files())
