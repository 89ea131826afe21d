"""The scenarios on landscapes, against theory."""
import re

import numpy as np
import pandas
import pytest
from scipy.ndimage import label
from scipy.optimize import minimize_scalar

from command.harness import REPOSITORY, assert_close, last

FOLDER = REPOSITORY / "scenarios" / "landscapes"


def landscape_matrix():
    meadows = pandas.read_csv(FOLDER / "meadows.csv", comment="#")
    east, north, area = (meadows[name].to_numpy() for name in ("east", "north", "area"))
    matrix = np.exp(-np.hypot(east[:, None] - east, north[:, None] - north)) * np.outer(area, area)
    return matrix - np.diag(np.diag(matrix))


def test_a_metapopulation_persists_below_its_capacity(shipped, archipel):
    matrix = landscape_matrix()
    capacity = np.linalg.eigvalsh(matrix)[-1]
    printed = archipel.call("check", FOLDER / "metapopulation-capacity.yaml").stdout
    assert_close(float(re.search(r"leading eigenvalue +([\d.]+)", printed)[1]), capacity, rtol=1e-7)
    result = shipped("metapopulation-capacity")
    assert result.e.min() < capacity < result.e.max()
    assert ((result.occupied > 1e-6) == (result.e < capacity)).all()
    for e in result.e.values[result.e < capacity]:
        p = last(result.p.sel(e=e)).values
        assert_close(p, matrix @ p / (matrix @ p + e), rtol=1e-6)


def test_long_jumps_give_the_speed_of_the_linear_theory(shipped):
    result = shipped("ballooning")
    steps = np.arange(1, 31)
    shares = np.exp(-steps / 10) / np.exp(-steps / 10).sum()
    for jumps in result.jumps.values:
        best = minimize_scalar(lambda s: (0.5 + 0.2 * (np.cosh(s) - 1) + jumps * (shares @ np.cosh(s * steps) - 1)) / s,
                               bounds=(0.01, 3), method="bounded")
        lag = 1.5 / best.x * np.log(250 / 150) / 100  # Bramson's.
        assert_close(result.speed.sel(jumps=jumps), best.fun - lag, rtol=0.005)
    assert result.speed[-1] > 3 * result.speed[0]


def test_an_epidemic_among_commuters_has_its_final_size(shipped):
    result = shipped("epidemic-among-commuters")
    towns = list(result.patch.values)
    days = pandas.read_csv(FOLDER / "commuters.csv", comment="#").pivot(index="home", columns="work", values="people")
    mixing = days.loc[towns, towns].fillna(0).to_numpy() / result.patch_people.values[:, None]
    assert_close(last(result.S + result.I + result.R) / result.patch_people, 1)
    for b in result.b.values:
        run = result.sel(b=b)
        assert_close(np.log(run.S[0] / run.S[-1]), b / 0.1 * mixing @ run.attacked.values, rtol=1e-6)
        order = list(run.patch.values[np.argsort(run.arrival.values)])
        assert order[0] == "Ashford" and set(order[-2:]) == {"Elmstead", "Fernhill"}


def test_a_front_fills_the_habitat_that_is_joined_to_its_start(shipped):
    cells = np.loadtxt(FOLDER / "valley.asc", skiprows=6)
    parts, count = label((cells == 1) | (cells == 2))
    result = shipped("front-finds-the-ford")
    arrival = result.arrival.set_index(patch=["patch_row", "patch_col"]).unstack("patch").values
    assert count == 2
    assert (np.isfinite(arrival) == (parts == parts[10, 0])).all()
    assert np.nanargmin(arrival[:, 20]) in (16, 17)


@pytest.mark.parametrize("D", [0.25, 0.5, 1])
def test_a_logistic_front_tends_to_fishers_speed(shipped, D):
    speed = shipped("speed-of-a-logistic-front").speed.sel(D=D)
    assert_close(speed, 2 * np.sqrt(D) * (1 - 3 / (4 * 55)), rtol=0.004)
