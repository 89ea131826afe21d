"""Diagrams of more than 300 states, against closed forms, NumPy and the dense methods."""
import json
import signal
import subprocess

import numpy as np
import pytest
import xarray

from analysis.asking import ask, flat, scenario, spectrum, values_of
from command.harness import HANG, PROGRAM, assert_close

BRUSSELATOR = "{derivatives: {u: 2 - (p + 1)*u + u^2*v, v: p*u - u^2*v}}"


def diagram(archipel, text, span, *words):
    return ask(archipel, "bifurcations", text, "--vary", f"p={span}", *words)


def assert_points(found, expected):
    """Each is given as its kind, its parameter and its multiplicity."""
    __tracebackhide__ = True
    assert [(point["kind"], point["multiplicity"]) for point in found["points"]] == [(k, m) for k, _, m in expected]
    assert_close(values_of(found["points"], "p"), [value for _, value, _ in expected], atol=1e-12)
    assert found["complete"] and not any(branch["lost"] for branch in found["branches"])


def has_note(found, *parts):
    return any(all(part in note for part in parts) for note in found["notes"])


def stable_end(found):
    """The stable solution at the upper end of the range."""
    ends = [branch[end] for branch in found["branches"] for end in ("from", "to")]
    return max((end for end in ends if end["stability"] == "stable"), key=lambda end: end["parameters"]["p"])


def diffusion(patches, **rates):
    moves = ", ".join(f"{{kind: continuous, per: link, rate: {rate}, of: [{name}]}}" for name, rate in rates.items())
    return f"patches: {patches}\nmigration: [{moves}]"


def grid_links(rows, columns):
    def line(count):
        return np.eye(count, k=1) + np.eye(count, k=-1)

    return np.kron(line(rows), np.eye(columns)) + np.kron(np.eye(rows), line(columns))


def levins(archipel, count, within=None):
    """The scenario, and the matrix whose leading eigenvalue is the metapopulation capacity."""
    side = np.sqrt(count)
    x, y, area = np.random.default_rng(1).uniform([0, 0, 0.2], [side, side, 2], (count, 3)).T
    np.savetxt(archipel.folder / "sites.csv", np.column_stack([x, y, area]), "%.17g", ",", header="x,y,area",
               comments="")
    distance = np.hypot(x - x[:, None], y - y[:, None])
    kernel = (np.exp(-distance) - np.eye(count)) * (distance <= (within or np.inf))
    more = ("patches: {table: sites.csv, position: {x: x, y: y}}\n"
            f"links: {{kernel: exp(-distance)*from.area{f', within: {within}' if within else ''}}}")
    text = scenario("{derivatives: {q: p*incoming(q)*(1 - q) - q/patch.area}}", "{q: 0.5}", more=more, p=0)
    return text, area[:, None] * kernel * area


@pytest.mark.parametrize("count, within", [(1000, 3), (320, None)])
def test_a_metapopulation_persists_above_the_inverse_of_its_capacity(archipel, count, within):
    text, matrix = levins(archipel, count, within)
    thresholds = 1 / np.linalg.eigvalsh(matrix)[::-1]
    top = (thresholds[1] + thresholds[2]) / 2
    found = diagram(archipel, text, f"{thresholds[0] / 2}:{top}")
    assert_points(found, [("branch", value, 1) for value in thresholds[:2]])
    assert [point["already_unstable"] for point in found["points"]] == [False, True]
    assert has_note(found, "already unstable", "not followed")
    end = stable_end(found)
    occupied = flat(end)
    assert_close(end["parameters"]["p"], top)
    assert occupied.max() > 0.01
    assert_close(top * (matrix @ occupied) * (1 - occupied), occupied, atol=1e-10)


def test_a_stretch_with_too_many_unstable_eigenvalues_is_named(archipel):
    """The eigenvalues of the empty chain are p - 2000 (1 - cos(k pi/400))."""
    text = scenario("{derivatives: {x: x*(p - x)}}", "{x: 1}", more=diffusion("{chain: 400}", x=1000), p=0)
    found = diagram(archipel, text, "-1:5")
    assert_points(found, [("branch", 2000 * (1 - np.cos(k * np.pi / 400)), 1) for k in range(6)])
    assert has_note(found, "bifurcations were not looked for from p = 1.", "to 5, because at least 6 eigenvalues")


def test_a_sum_over_all_patches(archipel):
    extinction = 1 + np.arange(1, 5001) / 5000
    text = scenario("{derivatives: {q: p*patch_sum(q)/5000*(1 - q) - (1 + patch.index/5000)*q}}", "{q: 0.5}",
                    more="patches: {count: 5000}", p=0)
    assert_points(diagram(archipel, text, "1:2"), [("branch", 1 / np.mean(1 / extinction), 1)])


def test_towns_that_each_keep_their_people(archipel):
    infection = "p*S*(I + 0.5*incoming(I))"
    text = scenario(f"{{derivatives: {{S: I - {infection}, I: {infection} - I}}}}",
                    "{S: 990 + 300*sin(patch.index^2), I: 10}", more="patches: {grid: [12, 13]}", p=0)
    people = 1000 + 300 * np.sin(np.arange(1.0, 157)**2)
    next_generation = people[:, None] * (np.eye(156) + 0.5 * grid_links(12, 13))
    first, second = 1 / np.sort(np.linalg.eigvals(next_generation).real)[:-3:-1]
    found = diagram(archipel, text, f"{first / 2}:{(first + second) / 2}")
    assert_points(found, [("branch", first, 1)])
    endemic = stable_end(found)["state"]
    assert max(endemic["I"]) > 1
    assert_close(np.add(endemic["S"], endemic["I"]), people)


def test_a_closed_landscape_keeps_its_total(archipel):
    text = scenario("{derivatives: {S: I - p*S*I, I: p*S*I - I}}", "{S: 0.9 + (patch.col - 7)/10, I: 0.1}",
                    more=diffusion("{grid: [12, 13]}", S=20, I=20), p=0)
    found = diagram(archipel, text, "0.5:1.5")
    assert_points(found, [("branch", 1, 1)])
    assert_close(flat(stable_end(found)), [2 / 3] * 156 + [1 / 3] * 156)


def test_a_hopf_point_and_what_is_not_followed_from_it(archipel):
    text = scenario(BRUSSELATOR, "{u: 2, v: 2}", 20, diffusion("{grid: [13, 13]}", u=20, v=20), p=0)
    found = diagram(archipel, text, "4:6")
    assert_points(found, [("hopf", 5, 1)])
    assert found["points"][0]["criticality"] == "super"
    assert_close(spectrum(found["points"][0])[:2], [2j, -2j], atol=1e-7)
    assert has_note(found, "limit cycles from the Hopf point at p = 5", "not followed")
    assert has_note(found, "p = 6, a run led to no solution that is known to be stable")


def test_a_turing_point_of_two_modes(archipel):
    """A mode with the eigenvalue -k of the Laplacian is unstable above p = (1 + 12 k)(1 + 4/(96 k))."""
    text = scenario(BRUSSELATOR, "{u: 2, v: 1}", 20, diffusion("{grid: [13, 13]}", u=12, v=96), p=0)
    k = 2 - 2 * np.cos(np.pi / 13)
    found = diagram(archipel, text, "2.5:2.95")
    assert_points(found, [("branch", (1 + 12 * k) * (1 + 4 / (96 * k)), 2)])
    assert max(np.ptp(branch["to"]["state"]["u"]) for branch in found["branches"]) > 0.1


def test_the_fold_of_an_allee_effect(archipel):
    text = scenario("{derivatives: {x: x*(x - 0.2)*(1 - x) - p*x}}", "{x: 1}", more=diffusion("{grid: [18, 18]}", x=20),
                    p=0)
    found = diagram(archipel, text, "0:0.3")
    assert_points(found, [("fold", 0.16, 1)])
    assert_close(flat(found["points"][0]), [0.6] * 324, rtol=1e-6)


def test_a_map_doubles_its_period(archipel):
    """Mixing halves the multipliers of all modes but the even one."""
    more = "patches: {count: 320}\nevents: {every: 1, set: {x: 0.5*x + 0.5*patch_sum(x)/320}}"
    found = diagram(archipel, scenario("ricker", "{x: 90}", more=more, r="p", p=0), "1.5:2.3")
    assert_points(found, [("flip", 2, 1)])
    [doubled] = [branch["to"] for branch in found["branches"] if branch["cycle"] == 2]
    x = flat(doubled) / 100
    assert doubled["stability"] == "stable" and abs(x[0] - 1) > 0.1
    assert_close(x + x * np.exp(2.3 * (1 - x)), [2] * 320)


@pytest.mark.parametrize("growth, migration, words, threshold", [
    ("p", "{kind: pulsed, share: 0.4, period: 1, survival: 0.5}", (), -np.log(0.8)),
    ("p + sin(2*pi*t)", "{kind: continuous, rate: 2, survival: 0.9}", ("--period", 1), 0.2),
], ids=["pulsed", "seasonal"])
def test_growth_must_make_up_for_lost_migrants(archipel, growth, migration, words, threshold):
    text = scenario(f"{{derivatives: {{x: x*({growth} - x)}}}}", "{x: 0.1}", 10,
                    f"patches: {{grid: [18, 18], wrap: true}}\nmigration: {migration}", p=0)
    found = diagram(archipel, text, f"0.1:{1.02 * threshold}", *words)
    assert_points(found, [("branch", threshold, 1)])
    assert flat(stable_end(found)).min() > 1e-3


@pytest.mark.parametrize("upstream, span", [(0.2, "0.05:0.25"), (0, "0.05:0.9")])
def test_a_drift_is_not_taken_for_an_instability(archipel, upstream, span):
    """The empty river is stable up to p = (1 - sqrt(upstream))^2 at least, but its pseudospectrum only up to 0."""
    more = f"patches: {{chain: 400}}\nlinks: {{kernel: 'if(to.index > from.index, 1, {upstream})', within: 1}}"
    text = scenario(f"{{derivatives: {{x: x*(p - x) + incoming(x) - {1 + upstream}*x}}}}", "{x: 1}", more=more, p=0)
    found = diagram(archipel, text, span, "-o", "river.h5")
    stability = xarray.load_dataset(archipel.folder / "river.h5").stability
    assert stability.flag_meanings.split().index("unstable") not in stability.values
    assert not found["points"] and has_note(found, "from p = 0.05", "could not be counted")


def test_the_dense_and_the_large_methods_agree(archipel):
    """Patches without links, which only decay, take a chain of three past 300 states."""
    def points(patches):
        rate = "if(patch.index > 3, -x, 0.2*patch.index + x*(p - x)*(x - 1.5) - 2*x + incoming(x)/2)"
        more = f"patches: {{count: {patches}}}\nlinks: {{list: [[1, 2], [2, 3]], two_way: true}}"
        text = scenario(f"{{derivatives: {{x: '{rate}'}}}}", "{x: 6}", more=more, p=0)
        return diagram(archipel, text, "3:5")["points"]

    dense, large = points(13), points(301)
    assert dense and [point["kind"] for point in large] == [point["kind"] for point in dense]
    assert_close(values_of(large, "p"), values_of(dense, "p"))
    assert_close([flat(point)[:3] for point in large], [flat(point)[:3] for point in dense], rtol=1e-6)


# Its diagram takes minutes.
SLOW = scenario("{derivatives: {x: x*(p + sin(2*pi*t) + sin(patch.index^2) - x)}}", "{x: 1}", 5,
                diffusion("{grid: [140, 140]}", x=1), p=0)


def test_a_time_limit(archipel):
    found = diagram(archipel, SLOW, "-1:1", "--period", 1, "--seconds", 1)
    assert not found["complete"] and "incomplete" in found["notes"][0]


def test_an_interruption(archipel):
    path = archipel.write("slow.yaml", SLOW)
    command = [PROGRAM, "bifurcations", path, "--vary", "p=-1:1", "--period", "1", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=HANG)[0]
    assert process.returncode == 130
    assert not printed or not json.loads(printed)["complete"]
