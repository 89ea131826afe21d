"""Special points in one parameter, and their curves in two."""
from math import log, sqrt, tanh

import numpy as np
import pytest
import xarray

from analysis.asking import (allee, ask, assert_spectrum, chain, flat, nearest, scenario, special_points, values_of)
from command.harness import assert_close

BUDWORM = scenario("spruce-budworm", "{x: 1}")

# Every special point in order: kind, parameter and state.
DIAGRAMS = {
    "quota": (scenario("harvest-quota", "{x: 10}"), "Q=0:2", [("fold", 1.25, 5)]),
    "effort": (scenario("harvest-effort", "{x: 10}"), "E=0:1", [("branch", 0.5, 0)]),
    "saturating": (scenario("harvest-saturating", "{x: 10}"), "q=0:3", [("branch", 1, 0), ("fold", 1.8, 4)]),
    "allee": (scenario("allee-harvest", "{x: 10}"), "E=0:1", [("fold", 0.8, 6)]),
    "weak allee": (scenario("weak-allee", "{x: 10}"), "E=0.01:1", [("fold", 0.5, 5)]),
    "budworm": (BUDWORM, "y=1:20", [("fold", 4.743027911, 0.5287372536), ("fold", 12.62627578, 4.948963425)]),
    "normal form": (scenario("saddle-node", "{x: 0}"), "s=-1:1", [("fold", 0, 0)]),
    "pitchfork": (scenario("{derivatives: {x: s*x - x^3}, signed: [x]}", "{x: 1}", s=1), "s=-1:2", [("branch", 0, 0)]),
    "epidemic": (scenario("sis", "{S: 999, I: 1}"), "b=0:5e-4", [("branch", 1e-4, (1000, 0))]),
    "vaccination": (scenario("sis", "{S: 1000*(1 - v) - 1, I: 1}", v=0), "v=0:0.9", [("branch", 2 / 3, (1000 / 3, 0))]),
    "predator arrives": (scenario("logistic-prey", "{x: 6, y: 2}"), "K=1:10", [("branch", 3, (3, 0))]),
    "enrichment": (scenario("rosenzweig-macarthur", "{x: 1, y: 1}"), "K=0.5:8",
                   [("branch", 4 / 3, (4 / 3, 0)), ("hopf", 14 / 3, (4 / 3, 25 / 21))]),
    "parasitoid": (scenario("beddington", "{H: 25, P: 10}"), "K=5:70",
                   [("branch", 14.70588235, (14.70588235, 0)), ("torus", 45.09444922, (17.98236756, 6.128530127))]),
    "emigration": (allee("{kind: continuous, rate: p}", p=0), "p=0:0.2", [("fold", 0.16875, 125)]),
    "raised threshold": (scenario("inverse-logistic", "{x: 10}", more="migration: {kind: continuous, rate: p}", p=0),
                         "p=0:1", []),
    "period": (scenario("logistic", "{x: 1}", more="events: {every: T, set: {x: x/2}}", r=1, K=1, T=1), "T=0.1:3",
               [("branch", log(2), 0)]),
    "isola": (scenario("{derivatives: {x: 1 - (x - 3)^2 - s^2}}", "{x: 3}", s=0), "s=-2:2",
              [("fold", -1, 3), ("fold", 1, 3)]),
}


@pytest.mark.parametrize("name", DIAGRAMS)
def test_diagram(archipel, name):
    text, varied, expected = DIAGRAMS[name]
    found = special_points(archipel, text, varied)
    assert [point["kind"] for point in found] == [kind for kind, _, _ in expected]
    for point, (_, value, state) in zip(found, expected):
        assert_close(point["parameters"][varied.split("=")[0]], value, atol=0 if value else 1e-10)
        assert_close(flat(point), state, atol=1e-9)


def test_torus_point_has_its_angle(archipel):
    (point,) = special_points(archipel, DIAGRAMS["parasitoid"][0], "K=20:70")
    assert_spectrum(point, np.exp([0.7000237192j, -0.7000237192j]))


@pytest.mark.parametrize("model, varied, flips", [
    ("logistic-map", "r=0.5:4", [3, 3.449489743, 3.544090360, 3.564407266, 3.568759420]),
    ("ricker", "r=0.1:3", [2, 2.526467726, 2.656353265, 2.684623358])])
def test_doublings(archipel, model, varied, flips):
    found = values_of(special_points(archipel, scenario(model, "{x: 0.1}"), varied, kind="flip"), "r")
    assert_close(found[:len(flips)], flips)
    gaps = np.diff(found)
    limit = found[-1] + gaps[-1] / (4.669201609 - 1)
    assert_close(limit, 3.569945672 if model == "logistic-map" else 2.692368854, rtol=1e-7)


def test_a_window_of_period_three(archipel):
    found = special_points(archipel, scenario("logistic-map", "{x: 0.1}"), "r=3.8:3.845", words=("--cycle", 3))
    assert [point["kind"] for point in found] == ["fold", "flip"]
    assert_close(found[0]["parameters"]["r"], 1 + sqrt(8))


def test_equal_patches_cross_together(archipel):
    more = "patches: {ring: 3}\nmigration: {kind: pulsed, share: 0.1, per: link}"
    flips = special_points(archipel, scenario("ricker", "{x: 0.5}", more=more, K=1), "r=1.5:2.5", kind="flip")
    even = [point for point in flips if point["period"] == 1 and np.allclose(flat(point), 1)]
    assert_close(values_of(even, "r"), [2, 17 / 7])
    assert [point["multiplicity"] for point in even] == [1, 2]


def test_a_fold_of_limit_cycles(archipel):
    """radius' = radius (s + 2 radius^2 - radius^4) has a Hopf point at 0, and its cycles meet at -1."""
    model = "{define: {g: s + 2*(x^2 + y^2) - (x^2 + y^2)^2}, derivatives: {x: g*x - y, y: g*y + x}, signed: [x, y]}"
    fold, hopf = special_points(archipel, scenario(model, "{x: 1, y: 0}", s=0), "s=-1.5:0.5")
    assert (fold["kind"], hopf["kind"]) == ("fold", "hopf")
    assert_close([fold["parameters"]["s"], hopf["parameters"]["s"]], [-1, 0], atol=1e-9)
    assert_close([fold["period"], np.hypot(*flat(fold))], [2 * np.pi, 1])


def test_both_hopf_points_of_the_lorenz_system_have_their_cycles(archipel):
    model = "{derivatives: {x: 10*(y - x), y: x*(r - z) - y, z: x*y - 8*z/3}, signed: [x, y, z]}"
    found = ask(archipel, "bifurcations", scenario(model, "{x: 1, y: 1, z: 1}", 10, r=20), "--vary", "r=20:26")
    assert_close(values_of(found["points"], "r"), [470 / 19] * 2)
    assert sorted(np.sign(flat(one["to"])[0]) for one in found["branches"] if "period" in one["to"]) == [-1, 1]


# By period, 0 being continuous: the deadly rate, and the two folds in the immigration.
ONE_PATCH = {0: (0.16875, 0, 8.680555556), 0.5: (0.168472654, 0.03320174276, 8.324226971),
             1: (0.1676494461, 0.1259218777, 7.986870885), 2: (0.1644825025, 0.4436043193, 7.364629498),
             5: (0.1466137165, 1.683817394, 5.849619949), 10: (0.1115648685, 2.644917573, 4.159007337)}


def kind_of(period):
    return f"kind: pulsed, period: {period}" if period else "kind: continuous"


@pytest.mark.parametrize("period", ONE_PATCH)
def test_folds_of_one_patch(archipel, period):
    deadly, low, high = ONE_PATCH[period]
    (fold,) = special_points(archipel, allee(f"{{{kind_of(period)}, rate: p}}", p=0), "p=0:0.2")
    assert_close(fold["parameters"]["p"], deadly)
    if period:
        assert_close(flat(fold) + flat(fold, "before_pulse"), 250)
    both = allee(f"{{{kind_of(period)}, rate: 0.16875, immigration: s}}", s=0)
    assert_close(values_of(special_points(archipel, both, "s=0.01:10"), "s"), [low, high] if period else [high])
    inflow = scenario("inverse-logistic", "{x: 0}", more=f"migration: {{{kind_of(period)}, immigration: s}}", s=0)
    (fold,) = special_points(archipel, inflow, "s=0:5")
    assert_close(fold["parameters"]["s"], 50 * tanh(0.3 * period / 4) / period if period else 3.75)


@pytest.mark.parametrize("migration, varied, fold", [
    ("kind: continuous, rate: s, immigration: 1", "s=0.1:0.2", 0.1767847313),
    ("kind: continuous, rate: 0.166, immigration: s", "s=5:10", 8.56647492),
    ("kind: pulsed, period: 2, rate: 0.166, immigration: s", "s=5:10", 7.286459598),
    ("kind: pulsed, period: 5, rate: 0.166, immigration: s", "s=0:3", 1.486458105)])
def test_folds_with_both_flows(archipel, migration, varied, fold):
    assert_close(values_of(special_points(archipel, allee(f"{{{migration}}}", s=0), varied), "s"), [fold])


# By period: the pinning limit, where the ends collapse, and the two limits of the chain's extinction.
CHAIN = {0: (0.01751897639, 0.05773795901, 0.06332452646, 0.9657346307),
         0.5: (0.01744425277, 0.05739453875, 0.06247266199, 0.9427895959),
         1: (0.01736964839, 0.0570550224, 0.06166659352, 0.9548236262),
         2: (0.01721865847, 0.05638817576, 0.0601801382, 1.158710771),
         5: (0.0166934336, 0.05448743722, 0.05654303346), 10: (0.01537582205, 0.05159658981, 0.05226598047)}


def symmetric_folds(archipel, text, varied):
    points = special_points(archipel, text, varied, kind="fold")
    symmetric = [point for point in points if np.allclose(flat(point), flat(point)[::-1], atol=1e-6)]
    return np.array(values_of(symmetric, "p"))


@pytest.mark.parametrize("period", CHAIN)
def test_folds_of_the_chain(archipel, period):
    pinning, *collapses = CHAIN[period]
    for text, varied, expected in [(chain(0.25, [1, 0, 0, 0, 1], period), "p=0.012:0.02", [pinning]),
                                   (chain(0.6, 1, period), "p=0.05:1.2", collapses)]:
        folds = symmetric_folds(archipel, text, varied)
        assert_close([folds[np.abs(folds - value).argmin()] for value in expected], expected)


def test_pinning_in_the_period(archipel):
    text = chain(0.25, [1, 0, 0, 0, 1], "T", 0.0174).replace("r: 0.275", "r: 0.275, T: 1")
    folds = np.array(values_of(special_points(archipel, text, "T=0.5:1", kind="fold"), "T"))
    assert_close(folds[np.abs(folds - 0.7966545037).argmin()], 0.7966545037)


def test_the_deadly_rate_as_a_curve(archipel):
    text = allee("{kind: pulsed, rate: p, period: T}", p=0, T=1)
    curve = special_points(archipel, text, "p=0:0.2", "T=0.5:10")
    assert {(point["kind"], point["curve"]) for point in curve} == {("fold", 1)}
    p, period = (np.array([point["parameters"][name] for point in curve]) for name in ("p", "T"))
    stays = np.exp(-p * period)
    assert_close((0.3 + p) * period, 250 / 150 * np.log((200 - 50 * stays) / (200 * stays - 50)))
    assert (period.min(), period.max()) == (0.5, 10)
    assert len(curve) > 50


def test_the_cusp_of_the_budworm(archipel):
    (cusp,) = special_points(archipel, BUDWORM, "y=1:20", "K=1:12", kind="cusp")
    assert_close([cusp["parameters"]["y"], cusp["parameters"]["K"]], [3.849001795, 2.598076211])
    assert_close(flat(cusp), sqrt(3) / 2, rtol=1e-7)


def test_a_hopf_curve(archipel):
    curve = special_points(archipel, DIAGRAMS["enrichment"][0], "K=1:8", "m=0.1:0.6", kind="hopf")
    capacity, death = (np.array([point["parameters"][name] for point in curve]) for name in ("K", "m"))
    assert len(curve) > 20
    assert_close(capacity, 2 + 4 * death / (1 - death))


def test_a_flip_curve(archipel):
    text = scenario("ricker", "{x: 10}", more="migration: {kind: pulsed, share: s}", s=0)
    curve = [point for point in special_points(archipel, text, "r=1.5:2.5", "s=0:0.3", kind="flip")]
    assert len(curve) > 20
    assert_close([point["parameters"]["r"] + log(1 - point["parameters"]["s"]) for point in curve], [2] * len(curve))


def test_a_lost_branch_is_reported(archipel):
    found = ask(archipel, "bifurcations", scenario("{derivatives: {x: 'if(s < 1, 2, 5) - x'}}", "{x: 1}", s=0),
                "--vary", "s=0:3")
    assert [branch["lost"] for branch in found["branches"]] == [True, True]
    assert all("was lost at s = " in note for note in found["notes"])


def test_the_result_file_holds_the_branches(archipel):
    folds = special_points(archipel, BUDWORM, "y=1:20", words=("-o", "diagram.h5"))
    result = xarray.load_dataset(archipel.folder / "diagram.h5")
    x, y = result.x.isel(patch=0), result.y
    assert_close(5 * x * (1 - x / 10), y * x ** 2 / (0.25 + x ** 2), atol=1e-12)
    assert set(result.branch.values) == {1, 2}
    slope = 5 - x - y * 0.5 * x / (0.25 + x ** 2) ** 2
    regular = result.point_kind == 0
    assert ((result.stability == 1) == (slope > 0))[regular].all()
    for value in x[~regular].values:
        nearest(folds, value)
    assert "already exists" in archipel.call("bifurcations", "scenario.yaml", "--vary", "y=1:20", "-o", "diagram.h5",
                                             status=2).stderr
