"""What a diagram follows, how each branch ends, and what it refuses to list."""
import json
import signal
import subprocess
from math import exp, sqrt
from pathlib import Path

import numpy as np
import pytest
import xarray
from scipy.optimize import brentq

from analysis.asking import ask, chain, flat, scenario, spectrum, values_of
from command.harness import HANG, PROGRAM, assert_close


def flow(initial, end=50, signed=(), **rates):
    """Each rate may read the parameter p."""
    written = ", ".join(f"{name}: '{rate}'" for name, rate in rates.items())
    start = dict(zip(rates, initial))
    return scenario(f"{{derivatives: {{{written}}}, signed: [{', '.join(signed)}]}}", start, end, p=0)


def diagram(archipel, text, *ranges, words=()):
    return ask(archipel, "bifurcations", text, *(word for one in ranges for word in ("--vary", one)), *words)


def assert_points(found, expected, atol=1e-8):
    __tracebackhide__ = True
    assert [point["kind"] for point in found["points"]] == [kind for kind, _ in expected]
    assert_close(values_of(found["points"], "p"), [value for _, value in expected], rtol=0, atol=atol)


def cycles_of(found):
    return [branch for branch in found["branches"] if "lowest" in branch["to"]]


def on_level(potential, force):
    """An oscillator that is drawn to the energy p, so that its limit cycles are the closed curves of that energy."""
    return flow((0.5, 0.1), 5, "xy", x="y", y=f"{force} + y*(p - y^2/2 - ({potential}))")


def test_a_cycle_ends_on_a_saddle(archipel):
    found = diagram(archipel, on_level("x^3/3 - x^2/2", "x - x^2"), "p=-0.3:0.1")
    assert_points(found, [("hopf", -1 / 6), ("homoclinic", 0)])
    loop = found["points"][1]
    assert_close([flat(loop), flat(loop, "highest")], [[0, 0], [1.5, sqrt(1 / 3)]], atol=1e-6)
    assert [branch["ends"] for branch in cycles_of(found)] == [["hopf", "homoclinic"]]


def test_a_cycle_ends_on_two_saddles(archipel):
    found = diagram(archipel, on_level("x^2/2 - x^4/4", "x^3 - x"), "p=-0.1:0.4")
    assert_points(found, [("hopf", 0), ("homoclinic", 1 / 4)])
    assert_close(np.abs(flat(found["points"][1])), [1, 0], atol=1e-9)


def test_a_harvested_prey_has_no_flip(archipel):
    text = flow((0.5, 1), x="2.5*x*(1 - x) - x*y - p*(1 - exp(-6*x))", y="y*(3*x - 1)")
    found = diagram(archipel, text, "p=0:1")
    kinds = [point["kind"] for point in found["points"]]
    assert "flip" not in kinds and kinds.count("homoclinic") == 1
    assert [branch["ends"] for branch in cycles_of(found)] == [["hopf", "homoclinic"]]


def test_a_fold_on_the_cycle_is_not_homoclinic(archipel):
    """On the unit circle the angle grows at the rate p - sin(angle)."""
    text = flow((1, 0), signed="xy", x="x*(1 - x^2 - y^2) - y*(p - y)", y="y*(1 - x^2 - y^2) + x*(p - y)")
    found = diagram(archipel, text, "p=0.5:2")
    assert_points(found, [("fold", 1)])
    [cycles] = cycles_of(found)
    assert sorted(cycles["ends"]) == ["infinite-period", "range"]
    for end in cycles["from"], cycles["to"]:
        assert_close(end["period"], 2 * np.pi / sqrt(end["parameters"]["p"] ** 2 - 1), rtol=1e-5)


def test_a_fold_on_a_cycle_that_passes_other_saddles(archipel):
    """Bazykin's model. The cycle passes near the origin, but it is held up where two equilibria are about to appear."""
    text = flow((5, 1), 500, x="x - x*y/(1 + p*x) - x^2/100", y="x*y/(1 + p*x) - y - 0.0764565*y^2")
    found = diagram(archipel, text, "p=0.01:1")
    assert [point["kind"] for point in found["points"]] == ["hopf", "fold", "fold", "branch"]
    [cycles] = cycles_of(found)
    assert sorted(cycles["ends"]) == ["hopf", "infinite-period"]
    assert_close(values_of([cycles["from"], cycles["to"]], "p"), values_of(found["points"], "p")[:2], atol=1e-4)
    assert not any("homoclinic" in note for note in found["notes"])


GROUP_DEFENCE = scenario("{derivatives: {x: x*(1 - x/p) - x*y/(1 + x^2), y: y*(x/(1 + x^2) - d)}}", "{x: 1, y: 1}", 500,
                         p=5, d=0.2)


@pytest.mark.parametrize("varied", ["p=0.1:10", "p=0.1:100"])
def test_a_homoclinic_orbit_just_beyond_a_branch_point(archipel, varied):
    """The period first grows as if the cycle ended at 4.7913. Simulations lose it between 4.7932 and 4.7934."""
    found = diagram(archipel, GROUP_DEFENCE, varied)
    [loop] = [point for point in found["points"] if point["kind"] == "homoclinic"]
    assert 4.7932 < loop["parameters"]["p"] < 4.7934
    assert_close(loop["state"]["x"], (5 + sqrt(21)) / 2)
    assert [sorted(branch["ends"]) for branch in cycles_of(found)] == [["homoclinic", "hopf"]]


def test_a_homoclinic_orbit_to_a_saddle_that_attracts_slowly(archipel):
    """Simulations lose the cycle between 393.9235 and 393.9237. Its shape settles long after the parameter does."""
    text = flow((0.9, 0.1, 0), 500, S="R/20 - p*S*I^2", I="p*S*I^2 - I", R="I - R/20")
    found = diagram(archipel, text, "p=300:600")
    [loop] = [point for point in found["points"] if point["kind"] == "homoclinic"]
    p = loop["parameters"]["p"]
    assert 393.9235 < p < 393.9237
    assert_close(loop["state"]["I"], (1 - sqrt(1 - 84 / p)) / 42)
    assert [branch["ends"] for branch in cycles_of(found)] == [["hopf", "homoclinic"]]


def test_two_parameters_tell_folds_of_cycles_and_keep_to_their_curves(archipel):
    archipel.write("defence.yaml", GROUP_DEFENCE)
    done = archipel.call("bifurcations", "defence.yaml", "--vary", "p=1:8", "--vary", "d=0.25:0.6", "-o", "out.h5")
    curves = {line.split("p =")[0].strip() for line in done.stdout.splitlines() if ", d =" in line}
    assert {"fold", "fold of limit cycles", "hopf"} <= curves
    notes = done.stderr.splitlines()
    assert len(set(notes)) == len(notes)
    assert all("a curve may be missing" in note for note in notes if "a branch" in note)
    archipel.call("plot", "out.h5", "-o", "out.svg")
    assert "fold of limit cycles" in (archipel.folder / "out.svg").read_text()


@pytest.mark.parametrize("end", [0.2, 0.5, 1, 2, 7, 50, 300])
def test_a_pitchfork_is_no_fold(archipel, end):
    """In a ring of three, the uneven modes of x = 0.3 grow at the rate 0.21 - 1.5 p. Other points come in threes."""
    text = scenario("{derivatives: {x: x*(x - 0.3)*(1 - x)}}", "{x: [1, 0, 0]}", 500,
                    "patches: {ring: 3}\nmigration: {kind: continuous, rate: p}", p=0.01)
    points = diagram(archipel, text, f"p=0:{end}")["points"]
    folds = 3 * ["fold"]
    assert [point["kind"] for point in points] == folds + 3 * ["branch"] + folds + ["branch"] + folds
    assert points[9]["multiplicity"] == 2
    assert_close(points[9]["parameters"]["p"], 0.14, atol=1e-8)
    for point in points[3:6]:
        x = np.median(flat(point))
        assert_close(2.6 * x - 3 * x**2 - 0.3, 1.5 * point["parameters"]["p"], atol=1e-5)


FOOD_CHAIN = Path(__file__).parents[2] / "tools/benchmarks/scenarios/hard/food-chain.yaml"


def test_a_sharp_fold_of_cycles_is_no_pitchfork(archipel):
    """A chaotic food chain has no symmetry, so cycles with all three species have no branch points."""
    found = diagram(archipel, FOOD_CHAIN, "b=2:3.2")
    kinds = {point["kind"] for point in found["points"] if "lowest" in point and flat(point, "lowest").min() > 1e-6}
    assert kinds == {"fold", "flip"}


def test_a_canard_explosion_is_not_homoclinic(archipel):
    """The cycles pass very near two saddles. They cannot reach them, since both axes are invariant."""
    text = flow((1, 1), x="x*(1 - x/100) - x*y/(1 + p*x)", y="x*y/(1 + p*x) - y")
    found = diagram(archipel, text, "p=0.97:1")
    assert_points(found, [("hopf", (0.99 + sqrt(0.9401)) / 2), ("branch", 0.99)])
    assert [branch["ends"] for branch in cycles_of(found)] == [["hopf", "range"]]


def test_cycles_grow_from_a_branch_point_of_cycles(archipel):
    """An invader z of the unit circle settles where p = z^4 - 2 z^2."""
    text = flow((1, 0, 0), signed="xy", x="x*(1 - x^2 - y^2) - 2*y", y="y*(1 - x^2 - y^2) + 2*x",
                z="z*(p - 3*(1 - x^2 - y^2) + 2*z^2 - z^4)")
    found = diagram(archipel, text, "p=-1.5:0.5")
    assert_points(found, [("fold", -1), ("branch", 0)])
    [invaded] = [branch for branch in cycles_of(found) if branch["ends"] == ["branch", "range"]]
    assert invaded["to"]["stability"] == "stable"
    assert_close(invaded["to"]["state"]["z"], sqrt(1 + sqrt(1.5)))


def test_cycles_that_break_a_symmetry_have_their_own_points(archipel):
    """An electronic circuit, in which each unsymmetric cycle has a mirror image. The values are those of AUTO-07p."""
    text = flow((0, 0, 0), 10, "xyz", x="(y/2 - (0.5 + p)*x - 0.328578*x^3 + 0.933578*(y - x)^3)/0.6",
                y="x/2 + y/10 - z - 0.933578*(y - x)^3", z="y")
    points = diagram(archipel, text, "p=-0.616:-0.55")["points"]
    assert [point["kind"] for point in points] == ["flip", "flip", "torus", "torus", "hopf", "branch", "fold"]
    assert_close(values_of(points, "p")[:4], [-0.614955] * 2 + [-0.591650] * 2, atol=1e-6)


def test_a_branch_point_on_the_end_of_the_range_loses_no_branch(archipel):
    text = flow((1, 1), x="x*(1 - x/p) - x*y/(1 + x)", y="2*x*y/(1 + x) - y - 0.489563*y^2")
    found = diagram(archipel, text, "p=1:30")
    assert not any(branch["lost"] for branch in found["branches"])


REACTOR = flow((0, 0, 0), 200, x="p*(1 - x)*exp(z) - x", y="p*exp(z)*(1 - x - y/25) - y",
               z="8*p*exp(z)*(1 - x + y/25) - 2.55*z")


@pytest.mark.parametrize("varied", ["p=0.19:0.22", "p=0:0.4", "p=0:4"])
def test_a_wider_range_has_the_same_folds_of_cycles(archipel, varied):
    """Two reactions in a stirred tank. The values are those of AUTO-07p."""
    found = diagram(archipel, REACTOR, varied)
    folds = np.array(values_of([one for one in found["points"] if one["kind"] == "fold" and "period" in one], "p"))
    for expected in 0.211903, 0.213697:
        assert np.sum(np.abs(folds - expected) < 1e-6) == 1
    assert "branch" not in [point["kind"] for point in found["points"]]
    assert not any(branch["lost"] for branch in found["branches"])


def test_a_branch_joins_two_hopf_points(archipel):
    text = flow((0.1, 0), signed="xy", x="x*(1 - p^2 - x^2 - y^2) - y", y="y*(1 - p^2 - x^2 - y^2) + x")
    found = diagram(archipel, text, "p=-2:2")
    assert_points(found, [("hopf", -1), ("hopf", 1)])
    [cycles] = cycles_of(found)
    assert cycles["ends"] == ["hopf", "hopf"]
    assert_close(values_of([cycles["from"], cycles["to"]], "p"), [-1, 1])
    assert_close(np.abs(spectrum(cycles["to"])), [1, 1])


def test_a_doubled_cycle_joins_two_flips(archipel):
    found = diagram(archipel, scenario("{next: {x: (3.2 - p^2)*x*(1 - x)}}", "{x: 0.3}", p=0), "p=-1:1")
    assert_points(found, [("flip", -sqrt(0.2)), ("flip", sqrt(0.2))])
    assert [branch["ends"] for branch in found["branches"] if branch["cycle"] == 2] == [["flip", "flip"]]


def test_the_last_doubling_of_a_cascade_is_named(archipel):
    """The logistic map's cycle of 32 steps doubles at 3.5696916."""
    found = diagram(archipel, scenario("{next: {x: p*x*(1 - x)}}", "{x: 0.3}", p=3), "p=2.8:3.58")
    assert sorted({branch["cycle"] for branch in found["branches"]}) == [1, 2, 4, 8, 16, 32]
    [note] = found["notes"]
    assert "not followed from 1 flip (p = 3.56969" in note


def test_a_doubled_cycle_has_no_fold_where_it_ends(archipel):
    """With seasons, a cascade of doublings is undone again as immunity wanes faster."""
    infection = "0.3*(1 + 0.2*cos(2*pi*t/365))*S*I/1e6"
    text = flow((999000, 1000, 0), 3650, S=f"p*R - {infection}", I=f"{infection} - 0.1*I", R="0.1*I - p*R")
    found = diagram(archipel, text, "p=0:0.02", words=("--period", 365))
    others = [(point["kind"], point["period"]) for point in found["points"] if point["kind"] != "flip"]
    assert others == [("fold", 730)] * 2
    assert [branch["ends"] for branch in found["branches"] if branch["cycle"] > 1] == [["flip", "flip"]] * 5


@pytest.mark.parametrize("varied", ["p=3.5:4", "p=3.82:3.86"])
def test_a_narrow_cascade_is_followed_to_its_limit(archipel, varied):
    """The gaps between the flips shrink by Feigenbaum's constant."""
    found = diagram(archipel, scenario("{next: {x: p*x*(1 - x)}}", "{x: 0.3}", p=3), varied, words=("--cycle", 3))
    assert [point["period"] for point in found["points"]] == [3, 3, 6, 12, 24, 48, 96]
    gaps = np.diff(values_of(found["points"], "p"))
    assert_close(gaps[-2] / gaps[-1], 4.669, atol=0.02)
    [note] = found["notes"]
    assert "not followed from 1 flip (p = 3.84942" in note


def test_a_huge_multiplier_is_unstable(archipel):
    """The multiplier of the empty state is exp(p)."""
    found = diagram(archipel, scenario("{next: {x: x*exp(p*(1 - x))}}", "{x: 0.3}", p=2), "p=1:100")
    assert not any("may have a bifurcation" in note for note in found["notes"])
    [empty] = [branch for branch in found["branches"] if branch["cycle"] == 1 and flat(branch["to"])[0] == 0]
    assert [empty[end]["stability"] for end in ("from", "to")] == ["unstable"] * 2


def test_a_solution_that_is_too_unstable_leaves_no_fragment(archipel):
    """Without infection, the multiplier is about exp(3400) where nobody is vaccinated."""
    text = scenario("{derivatives: {S: 0.02*(1 - S) - 1800*S*I, I: 1800*S*I - 100*I}}", "{S: 0.06, I: 0.001}",
                    more="events: {every: 2, set: {S: (1 - p)*S}}", p=0)
    found = diagram(archipel, text, "p=0:0.01")
    assert [branch["ends"] for branch in found["branches"]] == [["range", "range"]]
    assert any("too unstable" in note and "left out" in note for note in found["notes"])


def test_a_flip_outside_the_range_is_a_note(archipel):
    text = scenario("{next: {x: p*x*(1 - x)}}", "{x: 0.3}", p=3)
    [note] = diagram(archipel, text, "p=3.2:3.5")["notes"]
    assert "twice its period" in note and "set --cycle to 2" in note
    assert_points(diagram(archipel, text, "p=3.2:3.5", words=("--cycle", 2)), [("flip", 1 + sqrt(6))])


def test_a_period_that_grows_towards_the_end_of_the_range_leaves_one_branch(archipel):
    found = diagram(archipel, flow((1, 1), x="p - 5*x + x^2*y", y="4*x - x^2*y"), "p=0:6")
    assert_points(found, [("hopf", sqrt(3))])
    [cycles] = cycles_of(found)
    assert "hopf" in cycles["ends"]
    assert min(values_of([cycles["from"], cycles["to"]], "p")) < 0.2


def test_a_wide_range_finds_an_isola_of_cycles(archipel):
    """A run from far out meets the circle of radius 3 + sqrt(1 - (p - 3)^2), where there is one."""
    growth = "(1 - (sqrt(x^2 + y^2 + 1e-12) - 3)^2 - (p - 3)^2)/20"
    found = diagram(archipel, flow((5, 0), signed="xy", x=f"x*{growth} - y", y=f"y*{growth} + x"), "p=0:9")
    assert_points(found, [("fold", 2), ("fold", 4)], atol=1e-7)


def test_a_wide_range_finds_a_small_isola(archipel):
    found = diagram(archipel, flow([3], x="1 - (x - 3)^2 - (p - 3)^2"), "p=0:100")
    assert_points(found, [("fold", 2), ("fold", 4)])
    assert [branch["ends"] for branch in found["branches"]] == [["closed", "closed"]]


def test_a_wide_range_finds_two_crossings_within_a_step(archipel):
    found = diagram(archipel, flow([1], x="x*(1 - (p - 41)^2 - x)"), "p=0:1000")
    assert_points(found, [("branch", 40), ("branch", 42)], atol=1e-6)


def test_a_ratio_has_no_bifurcation_at_the_origin(archipel):
    """With ratio-dependent predation, the inner equilibrium x = 5 - 4 p runs straight into the origin."""
    text = flow((1, 1), 500, x="x*(1 - x/5) - 5*p*x*y/(5*y + p*x)", y="p*x*y/(5*y + p*x) - y/5")
    found = diagram(archipel, text, "p=0.5:3")
    assert_points(found, [("hopf", 29 / 24)])
    assert [branch["ends"] for branch in cycles_of(found)] == [["hopf", "infinite-period"]]
    assert any("runs into a point where the equations have no derivative" in note for note in found["notes"])


def test_a_jump_in_an_eigenvalue_is_a_note(archipel):
    found = diagram(archipel, flow([1], signed="x", x="if(p < 0.3, -x, x)"), "p=0:1")
    assert found["points"] == []
    [note] = found["notes"]
    assert "may have a bifurcation near p = 0.3" in note and "not listed" in note


def test_very_unstable_cycles_of_a_map_have_no_false_points(archipel):
    text = scenario("{next: {x: p*x*(1 - x) - x*y/5, y: 0.9*y + x*y/5}}", "{x: 0.3, y: 0.1}", 200, p=2.5)
    points = diagram(archipel, text, "p=0:5")["points"]
    assert 10 < len(points) < 100
    for point in points:
        p, (x, y), product = point["parameters"]["p"], flat(point), np.eye(2)
        for _ in range(round(point["period"])):
            product = np.array([[p * (1 - 2 * x) - y / 5, -x / 5], [y / 5, 0.9 + x / 5]]) @ product
            x, y = p * x * (1 - x) - x * y / 5, 0.9 * y + x * y / 5
        assert_close([x, y], flat(point), atol=1e-6)
        assert np.abs(np.abs(np.linalg.eigvals(product)) - 1).min() < 1e-4


def test_eradication_by_pulses_is_stable_up_to_its_threshold(archipel):
    text = scenario("{derivatives: {S: 0.1*(1 - S) - 30*S*I, I: 30*S*I - 10*I}}", "{S: 0.3, I: 0.01}",
                    more="events: {every: p, set: {S: 0.4*S}}", p=1)

    def mean_susceptible(period):
        return 1 - 0.6 * (1 - exp(-0.1 * period)) / (0.1 * period * (1 - 0.4 * exp(-0.1 * period)))

    threshold = brentq(lambda period: 30 * mean_susceptible(period) - 10, 1, 10, xtol=1e-13)
    found = diagram(archipel, text, f"p={threshold - 0.2}:{threshold + 0.02}")
    assert_points(found, [("branch", threshold)])
    assert not found["points"][0]["already_unstable"]


def test_only_the_first_mode_of_an_empty_landscape_is_not_already_unstable(archipel):
    text = scenario("{derivatives: {x: p*incoming(x)*(1 - x) - x}}", "{x: 0.5}", more="patches: {chain: 5}", p=1)
    found = diagram(archipel, text, "p=0.1:1.2")
    assert_points(found, [("branch", 1 / sqrt(3)), ("branch", 1)])
    assert [point["already_unstable"] for point in found["points"]] == [False, True]


@pytest.mark.parametrize("cubic, criticality", [(-1, "super"), (-0.25, "sub"), (-1 / 3, "degenerate")])
def test_criticality(archipel, cubic, criticality):
    """For x' = -w y + f and y' = w x, the radius grows by r^3 (f_xxx + f_xy f_xx/w)/16, which is w l1 r^3/2."""
    text = flow((0, 0), 1, "xy", x=f"p*x - 2*y + x^2 + 2*x*y + {cubic}*x^3", y="2*x + p*y")
    [hopf] = [point for point in diagram(archipel, text, "p=-0.001:0.001")["points"] if point["kind"] == "hopf"]
    assert hopf["criticality"] == criticality
    assert_close(hopf["lyapunov_coefficient"], (6 * cubic + 2) / 16, atol=1e-7)


def test_the_hopf_points_of_lorenz_are_subcritical(archipel):
    text = flow((0, 0, 0), 1, "xyz", x="10*(y - x)", y="x*(p - z) - y", z="x*y - 8*z/3")
    assert [point["criticality"] for point in diagram(archipel, text, "p=24:25")["points"]] == ["sub", "sub"]


def test_a_bogdanov_takens_point(archipel):
    """Folds lie on b^2 = 4 (a - 1), and Hopf points on a = 1 where b is negative."""
    text = scenario("{derivatives: {x: y, y: a - 1 + b*x + x^2 - x*y}, signed: [x, y]}", "{x: 0, y: 0}", 1, a=0, b=0)
    found = diagram(archipel, text, "a=0.5:1.4", "b=-1:0.7")
    by_kind = {kind: np.array([list(one["parameters"].values()) for one in found["points"] if one["kind"] == kind]).T
               for kind in {point["kind"] for point in found["points"]}}
    assert set(by_kind) == {"fold", "hopf", "bogdanov-takens"}
    assert_close(by_kind["bogdanov-takens"], [1, 0], atol=1e-8)
    assert_close(by_kind["fold"][1] ** 2, 4 * (by_kind["fold"][0] - 1), atol=1e-9)
    assert np.allclose(by_kind["hopf"][0], 1, atol=1e-9) and (by_kind["hopf"][1] < 0).all()
    assert sorted(sorted(curve["ends"]) for curve in found["branches"]) == [["bogdanov-takens", "range"],
                                                                            ["range", "range"]]


def test_two_independent_zero_eigenvalues_are_no_bogdanov_takens_point(archipel):
    text = scenario("{derivatives: {x: a - x^2, y: y*(b - y)}, signed: [x]}", "{x: 1, y: 1}", 1, a=1, b=1)
    assert {point["kind"] for point in diagram(archipel, text, "a=-1:1.1", "b=-1:1.1")["points"]} == {"fold"}


@pytest.mark.parametrize("rate, varied, ends", [("p - x", "p=-1:1", ["range", "zero"]),
                                                ("1 - p*x", "p=-1:1", ["range", "unbounded"])])
def test_ends_in_json_table_and_file(archipel, rate, varied, ends):
    [branch] = diagram(archipel, flow([1], x=rate), varied)["branches"]
    assert sorted(branch["ends"]) == ends
    printed = archipel.call("bifurcations", "scenario.yaml", "--vary", varied, "-o", "out.h5").stdout
    [row] = [line.split() for line in printed.splitlines() if line.startswith("  equilibria")]
    assert [row[4], row[8]] == branch["ends"]
    flags = xarray.load_dataset(archipel.folder / "out.h5").branch_end
    first, *inner, last = (flags.flag_meanings.split()[flag] for flag in flags.values)
    assert [first, last] == branch["ends"] and set(inner) == {"none"}


@pytest.mark.parametrize("text, ranges", [(chain(0.25, 1, 0), ["p=0:0.02"]), (REACTOR, ["p=0:0.4"]),
                                          (scenario("spruce-budworm", "{x: 1}"), ["y=1:20", "K=1:12"])])
def test_threads_change_nothing(archipel, text, ranges):
    alone, *others = (diagram(archipel, text, *ranges, words=("--threads", count)) for count in (1, 2, 5))
    assert others == [alone, alone]


# The equilibria are cheap. The cycles from the Hopf point at 0 drive z through up to 1e8 turns in each period.
ENDLESS = flow((0, 0, 0), 1, "xyz", x="x*(p - x^2 - y^2) - y", y="y*(p - x^2 - y^2) + x",
               z="x*sin(1e8*x)/1e8 - z")


def assert_unfinished(found):
    __tracebackhide__ = True
    assert not found["complete"] and "incomplete" in found["notes"][0]
    assert any("limit cycles" in note and ("unfinished" in note or "not begun" in note) for note in found["notes"])
    assert_points(found, [("hopf", 0)])
    assert found["branches"][0]["ends"] == ["range", "range"]


def test_a_time_limit_gives_what_has_been_found(archipel):
    for seconds in 1, 4, 16, 64:
        found = diagram(archipel, ENDLESS, "p=-1:1", words=("--seconds", seconds))
        if found["points"]:
            break
    assert_unfinished(found)
    assert "more than 0" in archipel.call("bifurcations", "scenario.yaml", "--vary", "p=0:1", "--seconds", 0,
                                          status=2).stderr


def test_an_interruption_gives_what_has_been_found(archipel):
    path = archipel.write("endless.yaml", ENDLESS)
    for seconds in 1, 4, 16, 64:
        with subprocess.Popen([PROGRAM, "bifurcations", path, "--vary", "p=-1:1", "--json", "-o", "out.h5",
                               "--force"], cwd=archipel.folder, stdout=subprocess.PIPE, text=True) as process:
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(seconds)
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=HANG)[0]
        assert process.returncode == 130
        if printed and json.loads(printed)["points"]:
            break
    assert_unfinished(json.loads(printed))
    assert xarray.load_dataset(archipel.folder / "out.h5").diagram == "incomplete"
