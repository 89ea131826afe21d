"""Two species that eat, crowd or help each other."""
import numpy as np
import pytest
from scipy.linalg import expm

from command.harness import assert_close, at, last


def pair(result, first, second):
    return result[[first, second]].to_array().transpose(..., "variable")


def test_predator_prey_cycles(shipped):
    result = shipped("predator-prey-cycles")
    assert_close(at(pair(result, "x", "y"), 10), [1.449403905, 2.859122698])
    assert_close(result.H, 0.4630332175)
    assert_close(result.period, 7.583373845)


@pytest.mark.parametrize("effort, period, means", [(0, 7.583373845, [3, 2]), (0.25, 7.437978273, [4, 1.5])])
def test_fishing_favours_the_prey(shipped, effort, period, means):
    one_cycle = shipped("fishing-favours-the-prey", E=effort, duration=period)
    assert_close(last(pair(one_cycle, "x", "y")), [6, 2])
    assert_close([one_cycle.mean_prey, one_cycle.mean_predators], means)
    many_cycles = shipped("fishing-favours-the-prey").sel(E=effort)
    assert_close([many_cycles.mean_prey, many_cycles.mean_predators], means, rtol=0.01)


def test_crowded_prey(shipped):
    states = pair(shipped("crowded-prey"), "x", "y")
    assert_close(at(states, 10), [[1.907482543, 0.06177093108], [2.918503694, 0.3028332687],
                                  [3.091633606, 1.721365227]])
    assert_close(last(states), [[2, 0], [3, 2 / 7], [3, 1.4]], atol=1e-12)


def test_paradox_of_enrichment(shipped):
    result = shipped("paradox-of-enrichment").squeeze()
    calm, cycling = result.sel(K=slice(None, 4)), result.sel(K=slice(5, None))
    assert_close([calm.fewest_prey, calm.most_prey], 4 / 3, rtol=1e-7)
    assert (cycling.most_prey > 2 * cycling.fewest_prey).all()
    assert (cycling.fewest_prey.diff("K") < 0).all()


@pytest.mark.parametrize("c1, c2, early, limit", [
    (0.5, 0.75, [0.7800471875, 0.4321749042], [0.8, 0.4]),
    (0.5, 1.5, [0.9524293260, 0.06898679944], [1, 0]),
    (1.5, 0.75, [0.06755840237, 0.8599280913], [0, 1]),
    (1.5, 2, [0.7256177186, 0.1233048437], [1, 0]),
])
def test_four_outcomes_of_competition(shipped, c1, c2, early, limit):
    states = pair(shipped("four-outcomes-of-competition"), "N1", "N2").sel(c1=c1, c2=c2)
    assert_close(at(states, 10), early)
    assert_close(last(states), limit, atol=1e-12)


def test_the_start_decides_between_strong_competitors(shipped):
    result = shipped("four-outcomes-of-competition", start1=0.02, start2=0.5)
    assert_close(last(pair(result, "N1", "N2")).sel(c1=1.5, c2=2), [0, 1], atol=1e-12)


def test_facultative_and_obligate_mutualists(shipped):
    states = pair(shipped("facultative-and-obligate-mutualists"), "N1", "N2")
    assert_close(at(states, 5, start=1), [[24.20064386, 24.20192280], [12.97955842, 13.04917147]])
    assert_close(last(states).sel(start=1), [[24.20655562] * 2, [13.63324958] * 2])
    assert_close(last(states).sel(start=0.1), [[24.20655562] * 2, [0, 0]], atol=1e-10)


def test_mutualists_need_numbers(shipped):
    result = shipped("mutualists-need-numbers")
    assert_close(at(result.N, 20, scale=1), [131.7434876, 131.7730455])
    assert_close(last(result.N).sel(scale=1), 154.0312424)
    assert (last(result.N).sel(scale=0.5) < 0.01).all()


def test_kinds_of_equilibria(shipped):
    states = at(pair(shipped("kinds-of-equilibria"), "x", "y"), 1)
    assert_close(states.sel(patch="focus"), [-0.4876036949, 0.1814199636])
    assert_close(states.sel(patch="degenerate_node"), [2 / np.e, 1 / np.e])
    for kind, matrix in {"node": [[-1, 0], [0, -2]], "centre": [[0, -2], [2, 0]],
                         "saddle": [[0.25, 0], [0, -1]]}.items():
        assert_close(states.sel(patch=kind), expm(np.array(matrix)) @ [1, 1])
