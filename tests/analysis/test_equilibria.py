"""Equilibria of flows."""
import numpy as np
import pytest

from analysis.asking import (allee, ask, assert_spectrum, chain, equilibria, flat, nearest, pair, scenario,
                             spectrum)
from command.harness import assert_close

S, U = "stable", "unstable"
ONE_SPECIES = "species: {count: 1}"


def one_species(r, b, a, c):
    return scenario("general-interactions", "{N: 5}", 10, ONE_SPECIES, r=r, b=f"{{matrix: [[{b}]]}}", a=a, c=c)


# Every equilibrium in order, each with its stability or its eigenvalue.
ONE_STATE = {
    "logistic": (scenario("logistic", "{x: 0.1}"), [(0, 0.5), (10, -0.5)]),
    "allee": (scenario("allee", "{x: 110}", r=0.3, A=50, K=200), [(0, -0.3), (50, 0.225), (200, -0.9)]),
    "quota": (scenario("harvest-quota", "{x: 10}"), [(2.763932023, U), (7.236067977, S)]),
    "quota too high": (scenario("harvest-quota", "{x: 10}", Q=1.5), []),
    "effort": (scenario("harvest-effort", "{x: 10}"), [(0, 0.25), (5, -0.25)]),
    "saturating": (scenario("harvest-saturating", "{x: 10}"), [(0, S), (1.550510257, U), (6.449489743, S)]),
    "allee harvest": (scenario("allee-harvest", "{x: 10}"), [(0, S), (3.550510257, U), (8.449489743, S)]),
    "weak allee": (scenario("weak-allee", "{x: 2}", E=0.3), [(0, S), (1.837722340, U), (8.162277660, S)]),
    "few birds": (scenario("spruce-budworm", "{x: 1}", y=3), [(0, U), (9.360856519, S)]),
    "some birds": (scenario("spruce-budworm", "{x: 1}"), [(0, U), (0.1716707108, S), (1.817997590, U),
                                                          (8.010331699, S)]),
    "many birds": (scenario("spruce-budworm", "{x: 1}", y=15), [(0, U), (0.08501350557, S)]),
    "signed": (scenario("saddle-node", "{x: 0}"), [(-1, -2), (1, 2)]),
    "merged": (scenario("saddle-node", "{x: -1}", s=0), [(0, "undecided")]),
    "gone": (scenario("saddle-node", "{x: 0}", s=1), []),
    "at a fold": (scenario("harvest-quota", "{x: 10}", Q=1.25), [(5, "undecided")]),
    "emigration": (allee("{kind: continuous, rate: 0.15}"), [(0, S), (100, U), (150, S)]),
    "logistic emigration": (scenario("logistic", "{x: 110}", more="migration: {kind: continuous, rate: 0.15}",
                                     r=0.3, K=200), [(0, 0.15), (100, -0.15)]),
    "inverse emigration": (scenario("inverse-logistic", "{x: 110}", more="migration: {kind: continuous, rate: 0.15}"),
                           [(0, -0.45), (75, 0.45)]),
    "both flows": (allee("{kind: continuous, rate: 0.166, immigration: 0.5}", 200), [(None, S), (None, U),
                                                                                     (139.5298125, S)]),
    "thriving": (one_species(0.1, 0.015, 0.005, 0.05), [(0, 0.1), (20, -0.4)]),
    "crowded": (one_species(0.1, -0.015, 0.005, 0.05), [(0, 0.1), (20 / 3, -1 / 15), (20, 0.2)]),
    "cooperating": (one_species(-0.1, 0.005, 0.0005, 0.005), [(0, -0.1), (25.96875763, 0.08314059068),
                                                              (154.0312424, -0.4931405907)]),
    "declining": (one_species(-0.1, -0.005, 0.0005, 0.005), [(0, -0.1), (236.8857754, 1.502871765)]),
    "far from the start": (scenario("allee", "{x: 1}", 1, A=2e4, K=3e9), [(0, S), (2e4, U), (3e9, S)]),
    "tiny": (scenario("allee", "{x: 1e-7}", A=2e-9, K=1e-6), [(0, S), (2e-9, U), (1e-6, S)]),
}


@pytest.mark.parametrize("name", ONE_STATE)
def test_one_state(archipel, name):
    text, expected = ONE_STATE[name]
    found = equilibria(archipel, text)
    assert len(found) == len(expected)
    for solution, (x, what) in zip(found, expected):
        if x is not None:
            # A double root can be known only to the square root of the rounding.
            assert_close(flat(solution), x, rtol=1e-7 if what == "undecided" else 1e-8)
        if isinstance(what, str):
            assert solution["stability"] == what
        else:
            assert_spectrum(solution, [what])
            assert solution["stability"] == (S if what < 0 else U)


def prey_and_predator(a1):
    return scenario("general-interactions", "{N: {species: [40, 50]}}", r="{species: [0.15, -0.15]}", c=0.005,
                    b="{matrix: [[0.0028, -0.0034], [0.0072, 0.0005]]}", a=f"{{species: [{a1}, 0.00075]}}")


def competition(c1, c2):
    return scenario("competition", "{N1: 0.1, N2: 0.2}", c1=c1, c2=c2)


# How many there are, and some of them with their eigenvalues and types.
TWO_STATES = {
    "predation": (scenario("lotka-volterra", "{x: 6, y: 2}"), 2,
                  [((0, 0), [1, -0.75], "saddle"), ((3, 2), pair(0, 0.75 ** 0.5), "centre")]),
    "too little prey": (scenario("logistic-prey", "{x: 6, y: 2}", K=2), 2, [((2, 0), [-1, -0.25], "stable node")]),
    "little prey": (scenario("logistic-prey", "{x: 6, y: 2}", K=3.5), 3,
                    [((3, 2 / 7), [-0.7052130962, -0.1519297610], "stable node")]),
    "much prey": (scenario("logistic-prey", "{x: 6, y: 2}"), 3, [((3, 1.4), pair(-0.15, 0.7088723439),
                                                                  "stable focus")]),
    "coexistence": (competition(0.5, 0.75), 4,
                    [((0.8, 0.4), [-0.8872983346, -0.1127016654], "stable node"), ((0, 0), [1, 0.5], "unstable node"),
                     ((1, 0), [-1, 0.125], "saddle"), ((0, 1), [0.5, -0.5], "saddle")]),
    "first wins": (competition(0.5, 1.5), 3, [((1, 0), [-1, -0.25], "stable node")]),
    "second wins": (competition(1.5, 0.75), 3, [((0, 1), [-0.5, -0.5], "stable degenerate node")]),
    "either wins": (competition(1.5, 2), 4, [((0.25, 0.5), [-0.6830127019, 0.1830127019], "saddle")]),
    "facultative": (scenario("saturating-mutualism", "{N1: 1, N2: 2}"), 4,
                    [((24.20655562,) * 2, [-2.496852230, -2.344458893], "stable node"), ((5, 0), None, "saddle"),
                     ((0, 5), None, "saddle"), ((0, 0), [0.5, 0.5], "unstable star")]),
    "obligate": (scenario("saturating-mutualism", "{N1: 1, N2: 2}", r=-0.5), 3,
                 [((0.3667504193,) * 2, None, "saddle"), ((13.63324958,) * 2, None, "stable node")]),
    "logistic mutualism": (scenario("logistic-mutualism", "{N: {species: [30, 40]}}"), 3,
                           [((25.96875763,) * 2, [-0.1428281669, 0.08314059068], "saddle"),
                            ((154.0312424,) * 2, [-0.8471718331, -0.4931405907], "stable node")]),
    "boxed": (prey_and_predator(0.0008), 5,
              [((0, 0), [0.15, -0.15], "saddle"), ((197.1915490, 0), [-0.6943830980, 1.269779153], "saddle"),
               ((42.03089574, 77.94876603), pair(-0.03875950843, 0.1483364796), "stable focus"),
               ((136.8268363, 150.4282732), [-0.8501809218, 0.05781000158], "saddle"),
               ((184.2344525, 161.4698728), [-1.232101813, -0.08576264578], "stable node")]),
    "unboxed": (prey_and_predator(0.0007), 5,
                [((202.8252155, 0), [-0.7259329525, 1.310341552], "saddle"),
                 ((43.40171967, 80.67539630), pair(-0.04041963146, 0.1445786574), "stable focus"),
                 ((115.0446107, 142.8431404), [-0.6697876821, 0.09082908091], "saddle"),
                 ((211.8242328, 165.8716721), [-1.450934402, -0.2071929965], "stable node")]),
    "between": (prey_and_predator(0.00075), 5, [((42.68730355, 79.27189704), None, "stable focus"),
                                                ((200, 164.1160782), None, "stable node")]),
    "focus": (scenario("linear-plane", "{x: 1, y: 1}"), 1, [((0, 0), pair(-1, 2), "stable focus")]),
    "degenerate": (scenario("linear-plane", "{x: 1, y: 1}", b=1, c=0), 1,
                   [((0, 0), [-1, -1], "stable degenerate node")]),
}


@pytest.mark.parametrize("name", TWO_STATES)
def test_two_states(archipel, name):
    text, count, expected = TWO_STATES[name]
    found = equilibria(archipel, text)
    assert len(found) == count
    for state, eigenvalues, kind in expected:
        solution = nearest(found, state)
        assert solution["type"] == kind
        assert solution["stability"] == ("undecided" if kind == "centre" else S if kind.startswith(S) else U)
        if eigenvalues:
            assert_spectrum(solution, eigenvalues)


def test_a_zero_eigenvalue_is_undecided(archipel):
    text = scenario("{derivatives: {x: x^2, y: y}, signed: [x, y]}", "{x: -1, y: 0}")
    (origin,) = equilibria(archipel, text)
    assert origin["stability"] == "undecided"
    assert_spectrum(origin, [0, 1])


def test_a_conserved_total_is_fixed_by_the_start(archipel):
    more = "patches: {names: [A, B]}\nlinks: {list: [[A, B, 1], [B, A, 2]]}\n" \
           "migration: {kind: continuous, rate: 1, per: link}"
    found = ask(archipel, "equilibria", scenario("{derivatives: {x: 0}}", "{x: [0, 3]}", 1, more))
    (only,) = found["equilibria"]
    assert_close(flat(only), [2, 1])
    assert only["stability"] == S
    assert_spectrum(only, [-3])
    assert found["conserved"] == [{"weights": {"x": [1, 1]}, "total": 3}]
    assert "patch_sum(x) = 3" in archipel.call("equilibria", "scenario.yaml").stdout


@pytest.mark.parametrize("people, infected", [(1000, 2000 / 3), (500, 500 / 3)])
def test_endemic_level(archipel, people, infected):
    found = equilibria(archipel, scenario("sis", f"{{S: {people - 1}, I: 1}}"))
    assert len(found) == 2
    assert nearest(found, (people - infected, infected))["stability"] == S
    assert_spectrum(nearest(found, (people, 0)), [3e-4 * people - 0.1])


def test_a_continuum_is_named_and_not_listed(archipel):
    found = ask(archipel, "equilibria", scenario("sir", "{S: 999, I: 1, R: 0}", 1000))
    assert 1 <= len(found["equilibria"]) <= 3
    assert all(one["state"]["I"] == [0] and one["stability"] == "undecided" for one in found["equilibria"])
    assert "continuum" in found["notes"][0]


def test_weakly_linked_patches_have_every_mix(archipel):
    found = equilibria(archipel, chain(0.25, [1, 0, 0, 0, 1], 0, 0.001))
    assert len(found) == 3 ** 5
    assert sum(one["stability"] == S for one in found) == 2 ** 5


@pytest.mark.parametrize("threshold, start, rate, limit", [
    (0.25, [1, 0, 0, 0, 1], 0.017, [0.9799457941, 0.1034901659, 0.006205546452]),
    (0.6, 1, 0.05, [0.8281363913, 1.060992088, 1.012627295]),
    (0.6, 1, 0.06, [0.08846238379, 0.8071140276, 0.9446909971])])
def test_limits_on_the_chain(archipel, threshold, start, rate, limit):
    assert nearest(equilibria(archipel, chain(threshold, start, 0, rate)), limit + limit[1::-1])["stability"] == S


def test_colonisation_at_a_distance(archipel):
    text = scenario("{derivatives: {p: c*incoming(p)*(1 - p) - e*p}}", "{p: 0.5}", more="patches: {ring: 4}",
                    c=1, e=0.5)
    found = equilibria(archipel, text)
    assert_spectrum(nearest(found, [0] * 4), [1.5, -0.5, -0.5, -2.5])
    assert nearest(found, [0.75] * 4)["stability"] == S


@pytest.mark.parametrize("side", [5, 20])
def test_large_grid_against_its_modes(archipel, side):
    """On a torus the even state has the eigenvalues -r - p (1 - (cos a + cos b)/2)."""
    more = f"patches: {{grid: [{side}, {side}], wrap: true}}\nmigration: {{kind: continuous, rate: 0.4}}"
    found = ask(archipel, "equilibria", scenario("logistic", "{x: 1 + patch.row/7}", 10, more))
    leading = spectrum(nearest(found["equilibria"], [10] * side ** 2))
    assert_close(leading[:2], [-0.5, -0.5 - 0.2 * (1 - np.cos(2 * np.pi / side))])
    assert "there may be other solutions" in found["search"]


def test_large_closed_system(archipel):
    more = "patches: {ring: 200}\nmigration: {kind: continuous, rate: 40}"
    found = ask(archipel, "equilibria", scenario("sis", "{S: 990 + 10*sin(2*pi*patch.index/200), I: 10}", 50, more))
    assert nearest(found["equilibria"], [1000 / 3] * 200 + [2000 / 3] * 200)["stability"] == S
    assert_close(found["conserved"][0]["total"], 200_000)


@pytest.mark.parametrize("growth, count", [(0.15, 1), (0.29, 1), (0.5, 2)])
def test_a_river_with_a_strong_drift(archipel, growth, count):
    """Rounding errors grow by the factor 1e52 from its source to its mouth."""
    river = "patches: {chain: 150}\nlinks: {kernel: 'if(to.index > from.index, 1, 0.2)', within: 1}"
    text = scenario("{derivatives: {x: x*(r - x) + incoming(x) - 1.2*x}}", "{x: 1}", more=river, r=growth)
    found = equilibria(archipel, text)
    assert len(found) == count
    assert_spectrum(nearest(found, np.zeros(150)), growth - 1.2 + 2*np.sqrt(0.2)*np.cos(np.pi*np.arange(1, 151)/151))
