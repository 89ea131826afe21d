"""Simulates the input files of the examples in scenarios/studies. None of their values was ever measured."""

from pathlib import Path

import numpy as np
import numpy.typing as npt
import tifffile
from scipy import ndimage

FOLDER = Path(__file__).resolve().parents[1] / "scenarios" / "studies"


def write_table(name: str, about: str, lines: list[str]) -> None:
    (FOLDER / name).write_text("\n".join([f"# Simulated data: {about}", *lines, ""]))


def meadows(random: np.random.Generator) -> None:
    """Clusters of meadows, of which the large ones are most often occupied. Some values are missing."""
    count = 240
    centres = random.uniform([20.0, 60.0], [20.6, 60.2], (9, 2))
    places = centres[random.integers(0, len(centres), count)] + random.normal(0, [0.03, 0.015], (count, 2))
    areas = random.lognormal(7.5, 1.1, count)
    write_table("meadow-sites.csv", "meadows, with their areas in square metres.", ["meadow,lon,lat,area"] + [
        f"M{i + 1},{lon:.4f},{lat:.4f},{'NA' if i % 80 == 40 else round(area)}"
        for i, ((lon, lat), area) in enumerate(zip(places, areas))])
    write_table("meadow-census.csv", "the numbers of larval nests.", ["meadow,year,nests"] + [
        f"M{i + 1},{year},{'NA' if random.random() < 0.03 else random.poisson(area / 6000)}"
        for year in (2000, 2001) for i, area in enumerate(areas) if random.random() < 0.95])


def towns(random: np.random.Generator) -> None:
    """Towns from 2,000 to 2 million people, with a baby boom."""
    count = 60
    names = [f"T{i + 1}" for i in range(count)]
    places = random.uniform([-3, 51], [1, 54], (count, 2))
    sizes = 2e6 / np.arange(1, count + 1) ** 1.7
    years = np.arange(1950, 1971)
    people = sizes * np.exp(np.outer(years - years[0], random.normal(0.005, 0.005, count)))
    births = random.poisson(people * (0.016 + 0.005 * np.exp(-((years[:, None] - 1960) / 3) ** 2)))
    write_table("town-sites.csv", "towns.", ["town,lon,lat"] + [
        f"{name},{lon:.3f},{lat:.3f}" for name, (lon, lat) in zip(names, places)])
    for name, about, values in (("town-people.csv", "inhabitants.", people), ("town-births.csv", "births.", births)):
        write_table(name, about, [",".join(["year", *names])] + [
            ",".join(f"{value:.0f}" for value in (year, *row)) for year, row in zip(years, values)])


def ages() -> None:
    """People meet their own age most, above all at school, and then their parents and children."""
    years = np.arange(0, 80, 5)
    people = np.round(7000 * np.exp(-(years / 75) ** 4))
    gaps = np.abs(years[:, None] - years)
    at_school = np.exp(-((years - 10) / 8) ** 2)
    affinity = (0.3 + 2 * np.exp(-gaps / 5) * (1 + 3 * np.outer(at_school, at_school))
                + 0.6 * np.exp(-((gaps - 28) / 6) ** 2))
    write_table("age-groups.csv", "the first year of each age group, and its people.",
                [f"{year},{count:.0f}" for year, count in zip(years, people)])
    write_table("age-contacts.csv", "row i holds the daily contacts of one person of age group i.",
                [",".join(f"{value:.3f}" for value in row) for row in affinity * people / people.mean()])


def write_raster(name: str, classes: npt.NDArray[np.uint8]) -> None:
    """Cells of 30 m in UTM zone 33 north."""
    geo_keys = (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 32633)
    tifffile.imwrite(FOLDER / name, classes, compression="zlib", description="Simulated land cover", metadata=None,
                     extratags=[(33550, "d", 3, (30, 30, 0)), (33922, "d", 6, (0, 0, 0, 500_000, 5_200_000, 0)),
                                (34735, "H", len(geo_keys), geo_keys)])


def land_cover(random: np.random.Generator) -> None:
    """Water is 1, grassland 2 and forest 3. Later, a wide strip of the forest is felled."""
    height = ndimage.gaussian_filter(random.normal(size=(80, 120)), 5)
    cover = (1 + np.digitize(height, np.quantile(height, [0.12, 0.55]))).astype(np.uint8)
    cover[38:43, 8:13] = 2
    write_raster("cover-before.tif", cover)
    cover[25:55][cover[25:55] == 3] = 2
    write_raster("cover-after.tif", cover)


if __name__ == "__main__":
    meadows(np.random.default_rng(1))
    towns(np.random.default_rng(2))
    ages()
    land_cover(np.random.default_rng(3))
