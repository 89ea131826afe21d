"""Weights of links that differ between runs, against NumPy and against the same runs with fixed weights."""
import re

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from analysis.asking import ask
from command.harness import FAILED, OK, assert_close, last

KERNEL = "exp(-distance/a)*from.area^(a/2)*to.area"
RANGES = [0.4, 0.7, 1, 1.3, 1.6, 2, 2.5, 3, 4]  # More than a register holds, and no multiple of it.


class Meadows:
    """Patches at a density of 1, with a kernel that reads the distance and both of its ends."""

    def __init__(self, archipel, count=6, within=2.5):
        random = np.random.default_rng(count)
        places = random.uniform(0, np.sqrt(count), (count, 2))
        self.area = random.uniform(0.5, 1.5, count)
        self.distance = np.linalg.norm(places[:, None] - places, axis=2)
        self.is_linked = (self.distance > 0) & (self.distance <= within)
        self.unit = np.eye(count)
        np.savetxt(archipel.folder / "m.csv", np.column_stack([places, self.area]), delimiter=",", header="x,y,area",
                   comments="")
        self.patches = "patches: {table: m.csv, position: {x: x, y: y}}\n"
        self.text = self.patches + f"links: {{kernel: {KERNEL}, within: {within}}}\nparameters: {{a: 1}}\n"
        self.swept = self.text + f"sweep: {{a: {RANGES}}}\n"

    def weights(self, a):
        return self.is_linked * np.exp(-self.distance / a) * self.area ** (a / 2) * self.area[:, None]

    def shares(self, a):
        weights = self.weights(a)
        return np.divide(weights, weights.sum(axis=0), out=np.zeros_like(weights), where=weights > 0)

    def moving(self, a, per):
        arrivals = self.weights(a) if per == "link" else self.shares(a)
        return arrivals - (np.diag(arrivals.sum(axis=0)) if per == "link" else self.unit)

    def capacity(self, a):
        return np.linalg.eigvals(self.weights(a)).real.max()


@pytest.mark.parametrize("solver", ["method: auto", "method: stiff", "method: bdf", "method: rk4, step: 0.005"])
def test_sums_and_continuous_migration(archipel, solver):
    land = Meadows(archipel)
    result = archipel.run(land.swept + "model: {derivatives: {x: incoming(x)/4 - x, y: 0, z: 0}}\ntime: {end: 1}\n"
                          "migration: [{kind: continuous, rate: 1, of: y}, "
                          "{kind: continuous, rate: 1, per: link, of: z}]\n"
                          f"initial: {{x: patch.area, y: patch.area, z: patch.area}}\nsolver: {{{solver}}}")
    assert_close(last(result.x), [expm(land.weights(a) / 4 - land.unit) @ land.area for a in RANGES], rtol=1e-6)
    assert_close(last(result.y), [expm(land.moving(a, "patch")) @ land.area for a in RANGES], rtol=1e-6)
    assert_close(last(result.z), [expm(land.moving(a, "link")) @ land.area for a in RANGES], rtol=1e-6)


@pytest.mark.parametrize("count, method", [(6, "auto"), (6, "stiff"), (6, "bdf"), (60, "auto")])
def test_stiff_solvers_have_the_jacobian_of_each_run(archipel, count, method):
    """With the weights of another run they would need about as many steps as the rate is high."""
    land = Meadows(archipel, count)
    result = archipel.run(land.swept + "model: {derivatives: {x: -patch.area*x}}\ninitial: {x: 1}\ntime: {end: 1}\n"
                          f"migration: {{kind: continuous, rate: 1e6}}\nsolver: {{method: {method}}}")
    assert_close(last(result.x), [expm(1e6 * land.moving(a, "patch") - np.diag(land.area)).sum(axis=1) for a in RANGES],
                 rtol=1e-5)
    assert archipel.steps() < 3000


@pytest.mark.parametrize("count, ranges", [(6, RANGES), (520, RANGES), (520, RANGES[:3])])
def test_maps_with_pulses_on_lanes_and_along_rows(archipel, count, ranges):
    land = Meadows(archipel, count, within=4)
    text = (land.text + f"sweep: {{a: {ranges}}}\nmodel: {{next: {{x: incoming(x)/incoming(1)}}}}\ntime: {{end: 3}}\n"
            "initial: {x: incoming(1)}\nmigration: {kind: pulsed, share: 0.25}\nmeasures: {near: final(incoming(x))}")
    result = archipel.run(text)
    for a in ranges:
        weights = land.weights(a)
        step = (0.75 * land.unit + 0.25 * land.shares(a)) @ (weights / weights.sum(axis=1, keepdims=True))
        x = step @ (step @ (step @ weights.sum(axis=1)))
        assert_close(last(result.x).sel(a=a), x, rtol=1e-12)
        assert_close(result.near.sel(a=a), weights @ x, rtol=1e-12)
    assert_close(result.x.sel(a=1), archipel.run(text, a=1).x, rtol=1e-13)


def test_a_sample_through_a_derived_parameter(archipel):
    land = Meadows(archipel)
    result = archipel.run(land.text.replace("a: 1", "a: u*v*patch_mean(patch.area)") + """
model: {derivatives: {x: 0}}
initial: {x: incoming(patch.area)}
time: {end: 1}
sweep: {u: [1, 2]}
sample: {design: sobol, count: 16, ranges: {v: [0.5, 2]}}
seed: 1""")
    assert_close(last(result.x), [[land.weights(u * v * land.area.mean()) @ land.area for v in result.v.values]
                                  for u in (1, 2)], rtol=1e-12)


@pytest.mark.parametrize("solver", ["method: exact", "method: tau-leap, step: 0.002"])
def test_individuals_follow_the_links_of_their_run(archipel, solver):
    land = Meadows(archipel)
    size, replicates, ranges = 200, 100, [0.3, 3]
    result = archipel.run(land.text + f"""
model: {{flows: [{{to: y, rate: incoming(x)}}, {{from: x, rate: 0}}, {{from: z, rate: 0}}]}}
migration: [{{kind: continuous, rate: 1, of: x}}, {{kind: pulsed, share: 0.5, period: 1, of: z}}]
initial: {{x: {size}*(patch.index == 1), y: 0, z: x}}
time: {{end: 1}}
record: {{at: end}}
solver: {{{solver}}}
sweep: {{a: {ranges}}}
replicates: {replicates}
seed: 1""")
    for a in ranges:
        start = size * land.unit[0]
        both = np.block([[land.moving(a, "patch"), 0 * land.unit], [land.weights(a), 0 * land.unit]])
        x, y = np.split(expm(both)[:, :6] @ start, 2)
        for name, mean in ("x", x), ("y", y), ("z", (start + land.shares(a) @ start) / 2):
            values = last(result[name]).sel(a=a).values
            error = np.sqrt((values.var(axis=0) + mean) / replicates)
            assert (abs(values.mean(axis=0) - mean) <= 4 * error).all(), (a, name)


@pytest.mark.parametrize("count, solver", [(6, "method: exact"), (520, "method: tau-leap, step: 0.1")])
def test_a_stochastic_run_draws_as_it_does_alone(archipel, count, solver):
    """Random numbers go by the number of the point, so it is the first point that shares them with a fixed run."""
    text = (Meadows(archipel, count).text + "model: {flows: [{to: x, rate: incoming(x)/9}, {from: x, rate: x}]}\n"
            "migration: {kind: continuous, rate: 1}\ninitial: {x: 20}\ntime: {end: 1}\nreplicates: 3\nseed: 1\n"
            f"solver: {{{solver}}}\nsweep: {{a: [0.7, 2]}}\nmeasures: {{most: time_max(incoming(x))}}")
    swept, alone = archipel.run(text).sel(a=0.7), archipel.run(text, a=0.7)
    assert (swept.x == alone.x).all()
    assert_close(swept.most, alone.most, rtol=1e-12)


@pytest.mark.parametrize("solver", ["method: auto", "method: exact", "method: tau-leap, step: 1"])
def test_links_that_vanish_in_some_runs(archipel, solver):
    """At a = 720 the weights are too small for the solver's arithmetic, and yet they are links."""
    result = archipel.run(f"""
        patches: {{chain: 3}}
        links: {{kernel: exp(-a*distance)}}
        model: {{flows: [{{from: x, rate: 0}}]}}
        migration: {{kind: pulsed, share: 1, period: 1}}
        initial: {{x: [7, 0, 1000]}}
        time: {{end: 1}}
        sweep: {{a: [500, 720, 800]}}
        solver: {{{solver}}}
        """)
    assert_close(last(result.x), [[0, 1007, 0], [0, 1007, 0], [0, 0, 0]], atol=1e-100)
    assert "no outgoing link in some runs" in archipel.done.stderr


def test_a_pair_that_never_has_weight_is_no_link(archipel):
    archipel.write("t.csv", "x,y,n\n0,0,4\n2,0,0\n4,0,8\n")
    result = archipel.run("patches: {table: t.csv, position: {x: x, y: y}}\nlinks: {kernel: from.n/distance^a}\n"
                          "model: {derivatives: {x: incoming(1/patch.n)}}\ninitial: {x: 0}\ntime: {end: 1}\n"
                          "sweep: {a: [1, 2]}")
    assert_close(last(result.x), [[1 / 4, 1, 1 / 4], [1 / 16, 1 / 2, 1 / 16]])


@pytest.mark.parametrize("links", ["list: [[1, 2, w], [1, 2, 2], [2, 1, w^2], [2, 2, w]]",
                                   "matrix: [[0, w + 2], [w^2, w]], source: rows"])
def test_weights_that_are_written_out(archipel, links):
    text = (f"patches: {{count: 2}}\nlinks: {{{links}}}\nmodel: {{derivatives: {{x: incoming(x)}}}}\n"
            "initial: {x: [1, 2]}\ntime: {end: 1}\n")
    result = archipel.run(text + "sweep: {w: [0, 0.5, 1]}")
    assert_close(last(result.x), [expm([[0, w * w], [w + 2, w]]) @ [1, 2] for w in (0, 0.5, 1)], rtol=1e-6)
    assert "when w = -3" in archipel.refusal(text + "sweep: {w: [1, -3]}")


def test_refusals(archipel):
    text = "patches: {chain: 3}\nmodel: {derivatives: {x: incoming(x)}}\ninitial: {x: 1}\ntime: {end: 1}\n"
    for links, words in [("kernel: a - distance", "is -1 in patch 1 when a = 1"),
                         ("kernel: sqrt(a - distance)", "not a number in patch 1 when a = 1"),
                         ("kernel: 1, within: a", "All runs share the pairs")]:
        assert words in archipel.refusal(text + f"links: {{{links}}}\nsweep: {{a: [3, 1]}}")
    assert "when a = 3" in archipel.refusal(text + "links: {kernel: a/distance}\nsweep: {a: [1, 3]}\n"
                                            "migration: {kind: pulsed, share: 0.4, per: link, period: 1}")


def test_a_bad_weight_late_in_a_large_sweep_fails_its_run(archipel):
    result = archipel.run("patches: {chain: 400}\nlinks: {kernel: sqrt(a - distance)}\ninitial: {x: 1}\n"
                          "model: {next: {x: incoming(x) > 0}}\ntime: {end: 1}\nrecord: {at: end}\n"
                          "sweep: {a: {from: 438, to: 398, count: 41}}", status=None)
    assert result.status.values.tolist() == [OK] * 40 + [FAILED]
    assert "the weight of an incoming link" in archipel.done.stdout + archipel.done.stderr


LEVINS = ("model: {flows: [{to: p, rate: incoming(p)*(1 - p)}, {from: p, rate: 2*p}]}\ninitial: {p: 0.5}\n"
          "time: {end: 10}\n")


def test_check_gives_the_capacity_of_the_first_and_the_last_run(archipel):
    land = Meadows(archipel)
    text = archipel.call("check", archipel.write("s.yaml", land.swept + LEVINS)).stdout
    found = re.findall(r"graph when a = ([\d.]+):.*?leading eigenvalue +([\d.]+)", text, re.S)
    assert_close(np.array(found, dtype=float), [[a, land.capacity(a)] for a in (0.4, 4)], rtol=1e-7)


@pytest.mark.parametrize("jumps, loss", [("", 0), ("events: {every: 1, set: {p: p/2}}", np.log(2))])
def test_invasion_over_a_sweep(archipel, jumps, loss):
    land = Meadows(archipel)
    found = ask(archipel, "invasion", land.swept + LEVINS + jumps, "--of", "p")["invasions"]
    for a, one in zip(RANGES, found, strict=True):
        assert_close([one["growth_rate"], one["r0"]], [land.capacity(a) - 2 - loss, land.capacity(a) / (2 + loss)],
                     rtol=1e-6)
        left, right = (abs(vectors[:, values.real.argmax()])
                       for values, vectors in map(np.linalg.eig, (land.weights(a).T, land.weights(a))))
        assert_close(one["patch_shares"], left * right / (left @ right), rtol=1e-5)


def test_the_range_of_dispersal_at_which_a_metapopulation_persists(archipel):
    land = Meadows(archipel, 4)
    found = ask(archipel, "bifurcations", land.text + LEVINS.replace("2*p", "p"), "--vary", "a=0.3:4")
    assert_close([point["parameters"]["a"] for point in found["points"]],
                 brentq(lambda a: land.capacity(a) - 1, 0.3, 4), rtol=1e-6)
