"""The models that take any number of species."""
import numpy as np

from command.harness import BLOW_UP, assert_close, at, last
from command.reference import Solution


def test_one_thriving_species(shipped):
    result = shipped("one-thriving-species")
    assert_close(at(result.N, 10, N0=[5, 15]), [[16.04911131, 19.84683236], [5.743857722, 10.88755077]])
    assert_close(last(result.N), [[20, 20, 20], [20 / 3, 20 / 3, np.nan]])
    assert result.status.sel(b=-0.015, N0=25) == BLOW_UP
    assert_close(result.ended_at.sel(b=-0.015, N0=25), 3.394865638)


def test_one_declining_species(shipped):
    result = shipped("one-declining-species")
    assert_close(at(result.N, 10, N0=[13, 50]), [[7.336163503, 120.7606387], [3.329539307, 7.182693145]])
    assert_close(last(result.N).sel(b=0.005, N0=[50, 250]), 154.0312424)
    assert result.status.sel(b=-0.005, N0=250) == BLOW_UP
    assert_close(result.ended_at.sel(b=-0.005, N0=250), 1.351312012)


def test_cooperating_prey(shipped):
    numbers = shipped("cooperating-prey").N
    assert_close(at(numbers, 50, many=0, a1=[0.0008, 0.0007]), [[44.13565138, 77.82381484], [44.63867818, 78.94203134]])
    assert_close(last(numbers), [[[43.40171967, 80.67539630], [211.8242328, 165.8716721]],
                                 [[42.68730355, 79.27189704], [200, 164.1160782]],
                                 [[42.03089574, 77.94876603], [184.2344525, 161.4698728]]])
    assert numbers.sel(a1=0.0008).max() <= 200


def test_prey_predator_and_mutualist(shipped):
    assert_close(at(shipped("prey-predator-and-mutualist").N, 50), [57.21185552, 102.2153626, 41.36336138])


def test_fifty_competitors(shipped):
    result = shipped("fifty-competitors")
    growth = 1 + np.arange(1, 51) / 50
    for overlap in result.overlap.values:
        # The n fastest coexist at these densities, for the largest n at which all are positive.
        levels = [(growth[-n:] - overlap * growth[-n:].sum() / (1 + overlap * (n - 1))) / (1 - overlap)
                  for n in range(1, 51)]
        survivors = [level for level in levels if level.min() > 0][-1]
        assert result.richness.sel(overlap=overlap) == len(survivors)
        assert_close(last(result.N).sel(overlap=overlap), np.pad(survivors, (50 - len(survivors), 0)), atol=1e-4)
        matrix = overlap + (1 - overlap) * np.eye(50)
        expected = Solution(lambda t, x, past: x * (growth - x @ matrix), [0.1] * 50, 10)
        assert_close(at(result.N, 10, overlap=overlap), expected(10))


def test_food_chain_from_tables(shipped):
    numbers = shipped("food-chain-from-tables").N
    assert list(numbers.species) == ["grass", "hare", "lynx"]
    assert_close(last(numbers), [6, 2, 4 / 3])
    assert_close(last(shipped("food-chain-from-tables", lynx_present=0).N), [2, 4, 0])
