"""Stages, seasons, diapause, pulses and spraying, all in one scenario."""
import numpy as np
import pytest

from command.harness import assert_close, at
from command.reference import Solution

YEARS = (0, 365, 730)


def rates(t, x, past):
    larvae, moths, _ = x
    day = t % 365
    crop = 90 <= day < 290
    waking = np.exp(-200 * np.array([0.01, 0.02, 0.05])) * ((t - 200) % 365 >= 250) * 0.05 * past[0]
    return [crop * 0.6 * moths * (1 - larvae / 100) - 0.15 * larvae,
            (day < 250) * 0.05 * larvae + waking - 0.1 * moths,
            crop * 0.01 * larvae]


def flight(share, direction):
    links = np.eye(3, k=direction)

    def pulse(x):
        return np.array([x[0], x[1] * (1 - share * links.sum(axis=1)) + 0.7 * share * x[1] @ links, x[2]])

    return pulse


def spray(x, field):
    x[0, field] *= 0.2


@pytest.mark.parametrize("threshold", [10, 40])
def test_against_scipy(shipped, threshold):
    flights = {year + 150: flight(0.3, 1) for year in YEARS} | {year + 240: flight(0.5, -1) for year in YEARS}
    expected = Solution(rates, [[0, 0, 0], [1, 0, 0], [0, 0, 0]], 1095, start=90, jumps=flights, lag=200,
                        switches=[year + day for year in YEARS for day in (90, 250, 290, 365)],
                        threshold=(threshold, spray))
    result = shipped("cotton-pest").sel(threshold=threshold)
    assert_close(result.sprays_used, expected.firings)
    for day in (200, 500, 620, 1000):
        assert_close(at(result[["larvae", "moths", "damage"]].to_array(), day), expected(day), rtol=1e-6)


def test_a_lower_threshold_saves_crop_for_more_sprays(shipped):
    result = shipped("cotton-pest")
    assert (result.crop_lost.diff("threshold") > 0).all()
    assert (result.sprays_used.sum("patch").diff("threshold") < 0).all()
    assert (result.larvae.max(["time", "patch"]) <= result.threshold).all()


def test_moths_bring_the_pest_back_every_year(shipped):
    north = shipped("cotton-pest").larvae.sel(patch="north")
    assert (at(north, [year + 230 for year in YEARS[1:]]) > 0.5).all()
