"""Figures of what the analyses find, against normal forms."""
import numpy as np
from scipy import ndimage

from command.harness import assert_close
from results.drawing import EMPTY, HIGHEST, LOWEST, colour_at, panels, pixels, texts
from results.helpers import result_of, table


def analysed(archipel, command, model, *words, rest="time: {end: 1}"):
    """Of a model with one state, which may be negative."""
    state = model.split(":")[0]
    archipel.write("study.yaml", f"model: {{derivatives: {{{model}}}, signed: [{state}]}}\n"
                                 f"initial: {{{state}: 1}}\n{rest}")
    archipel.call(command, "study.yaml", *words, "-o", "found.h5")
    return "found.h5"


def test_a_fold_has_a_solid_and_a_dashed_branch(archipel):
    path = analysed(archipel, "bifurcations", "branch: a - branch^2", "--vary", "a=-1:4")
    [panel] = panels(archipel, path)
    for dashes, sign in (("solid", 1), ("(", -1)):
        a, x = np.concatenate(panel.data("lines", f"dashtype {dashes}")).T
        assert_close(x * np.abs(x), sign * a, atol=1e-8)
        assert_close([a.min(), a.max()], [0, 4], atol=1e-8)
    assert {"fold", "stable", "unstable", "a", "branch"} <= set(texts(archipel, path))
    archipel.call("report", path)
    page = (archipel.folder / "found.html").read_text()
    assert "archipel bifurcations scenario.yaml --vary a=-1:4" in page and "<td>fold</td>" in page


def test_cycles_are_beaded_and_labels_keep_clear(archipel):
    """The cycles have the radius r for which p = r^4 - 2 r^2. They fold at r = 1, and are unstable within."""
    archipel.write("study.yaml", """
        model:
          define: {g: p + 2*(x^2 + y^2) - (x^2 + y^2)^2}
          derivatives: {x: g*x - y, y: g*y + x}
          signed: [x, y]
        initial: {x: 1, y: 0}
        time: {end: 20}
    """)
    archipel.call("bifurcations", "study.yaml", "--vary", "p=-1.5:0.5", "-o", "found.h5")
    words = "found.h5", "--variables", "x"
    [panel] = panels(archipel, *words)
    for symbol, side in ("pointtype 7", 1), ("pointtype 6", -1):
        p, x = np.concatenate(panel.data(symbol, "0072b2")).T
        assert len(p) > 20 and (side * (np.abs(x) - 1) > -1e-3).all()
        assert_close(p, x**4 - 2 * x**2, atol=0.01)
    assert {"Hopf", "fold", "stable cycle", "unstable cycle"} <= set(texts(archipel, *words))
    # Curves are blue. Black that is not a special point or the frame is a label, and no blue lies within its box.
    image = pixels(archipel, *words).astype(int)
    left, right, top, bottom = panel.box
    height, width, _ = image.shape
    inner = image[int((1 - top) * height) + 20:int((1 - bottom) * height) - 20,
                  int(left * width) + 20:int(right * width) - 20]
    letters = ndimage.binary_dilation(inner.max(axis=2) < 90, np.ones((1, 7)))
    boxes = [box for box in ndimage.find_objects(ndimage.label(letters)[0]) if inner[box].shape[1] > width / 30]
    assert len(boxes) == 3
    assert not any((inner[box][..., 2] - inner[box][..., 0] > 100).any() for box in boxes)


def test_folds_meet_in_a_cusp(archipel):
    path = analysed(archipel, "bifurcations", "x: a + b*x - x^3", "--vary", "a=-1:1", "--vary", "b=-1:1.5",
                    rest="time: {end: 1}\nparameters: {a: 0, b: 1}")
    a, b = np.concatenate(panels(archipel, path)[0].data("lines")).T
    assert_close(27 * a**2, 4 * b**3, atol=1e-6)
    assert_close(panels(archipel, path, "-x", "b")[0].data("lines")[0][0], [b[0], a[0]])
    assert {"fold", "cusp"} <= set(texts(archipel, path))


def test_equilibria_are_filled_if_stable(archipel):
    path = analysed(archipel, "equilibria", "x: x - x^3")
    [panel] = panels(archipel, path)
    assert_close(sorted(panel.data("pointtype 7", "0072b2")[0][:, 1]), [-1, 1])
    assert_close(panel.data("pointtype 6")[0][:, 1], 0, atol=1e-12)
    assert_close(table(archipel, "export", path, "--where", "stability=stable").x.abs(), [1, 1])


def test_a_phase_plane_marks_the_equilibria_of_its_own_run(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: x*(1 - x - c*y), y: y*(1 - y - c*x)}},
                                   initial: {x: 0.1, y: 0.9}, time: {end: 50}, sweep: {c: [0.5, 2]}}""")
    weak, strong = ({tuple(np.round(point[0], 6)) for point in panel.data("pointtype 7", "000000")}
                    for panel in panels(archipel, path, "--kind", "phase", "--x-range", "0:2", "--y-range", "0:2"))
    assert weak == {(0.666667, 0.666667)} and strong == {(1, 0), (0, 1)}


def test_thresholds_against_the_sweep(archipel):
    path = analysed(archipel, "threshold", "x: a - 2*b", "--vary", "a=0:5", "--measure", "grows",
                    rest="time: {end: 1}\nsweep: {b: [0.5, 1, 2, 3]}\nmeasures: {grows: final(x) > 1}")
    assert_close(panels(archipel, path)[0].data("lines")[0][:3], [[0.5, 1], [1, 2], [2, 4]], rtol=1e-5)


def test_stage_structure_and_elasticities(archipel):
    # The growth factor is 2, with the right eigenvector (4, 1) and the left one (1, 2).
    archipel.write("study.yaml", """{model: {matrix: [[1, 4], [0.5, 0]], stages: [young, old]},
                                     initial: {young: 1, old: 1}, time: {end: 1}}""")
    archipel.call("demography", "study.yaml", "-o", "found.h5")
    for panel, heights in zip(panels(archipel, "found.h5"), ([0.8, 0.2], [1, 2]), strict=True):
        assert_close(panel.data("filledcurves")[0][1::4, 1], heights)
    assert {"young", "old", "Growth factor 2"} <= set(texts(archipel, "found.h5"))
    words = "found.h5", "--kind", "elasticities", "--variables", "matrix"
    [panel], image = panels(archipel, *words), pixels(archipel, *words)
    assert [colour_at(image, panel, 1.3, 0.3), colour_at(image, panel, 1.3, 1.3)] == [HIGHEST, LOWEST]
    assert texts(archipel, "found.h5", "--kind", "elasticities").count("0.33") == 3


def test_each_sampled_run_has_its_own_field_and_equilibrium(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: a - x, y: x - y}}, initial: {x: 0, y: 0}, time: {end: 5},
                                   sample: {design: random, count: 2, ranges: {a: [1, 2]}}}""")
    sampled = table(archipel, "export", path, "--measures").a
    for panel, a in zip(panels(archipel, path, "--kind", "phase"), sampled, strict=True):
        assert_close(panel.data("pointtype 7", "000000"), [a, a])
    archipel.call("report", path)
    assert "the seed that was chosen" in (archipel.folder / "result.html").read_text()


def test_only_a_pulse_has_a_before(archipel):
    archipel.write("study.yaml", "model: {derivatives: {x: a - x, x_before: 2*a - x_before}}\n"
                                 "initial: {x: 1, x_before: 1}\ntime: {end: 1}\n")
    archipel.call("bifurcations", "study.yaml", "--vary", "a=1:2", "-o", "steady.h5")
    assert "before the pulse" not in texts(archipel, "steady.h5") and len(panels(archipel, "steady.h5")) == 2
    with open(archipel.folder / "study.yaml", "a") as file:
        file.write("migration: {kind: pulsed, share: 0.5, period: 1}")
    archipel.call("bifurcations", "study.yaml", "--vary", "a=1:2", "-o", "pulsed.h5")
    for panel in panels(archipel, "pulsed.h5"):
        after, before = sorted(line[:, 1].max() for line in panel.data("lines"))
        assert_close(before, 2 * after, rtol=1e-6)


def test_an_invasion_is_drawn_against_its_parameter_and_as_a_map(archipel):
    archipel.write("study.yaml", """
        model: {flows: [{to: p, rate: c*incoming(p)*(1 - p)}, {from: p, rate: p}]}
        patches: {grid: [3, 3]}
        initial: {p: 0.5}
        time: {end: 1}
        sweep: {c: [0.2, 0.4, 0.6]}
    """)
    archipel.call("invasion", "study.yaml", "--of", "p", "-o", "found.h5")
    [panel] = panels(archipel, "found.h5")
    c, r0 = np.concatenate(panel.data("lines", "dashtype solid")).T
    assert_close(r0, np.sqrt(8) * c, rtol=1e-6)
    assert_close(np.concatenate(panel.data("lines", "dashtype (")), [[0.2, 1], [0.6, 1]])
    assert {"R0", "invasion threshold"} <= set(texts(archipel, "found.h5"))
    assert len(panels(archipel, "found.h5", "--kind", "shares")) == 3
    archipel.call("report", "found.h5")
    assert "archipel invasion scenario.yaml --of p" in (archipel.folder / "found.html").read_text()


def test_the_invasion_threshold_over_two_parameters(archipel):
    archipel.write("study.yaml", """
        description: Found by `archipel invasion` where b<g, and one ` is left.
        model: sir
        initial: {S: 1, I: 0.1, R: 0}
        time: {end: 1}
        sweep: {b: {from: 0.1, to: 1, count: 20}, g: {from: 0.25, to: 0.7, count: 12}}
    """)
    archipel.call("invasion", "study.yaml", "--of", "I", "-o", "found.h5")
    for words in (), ("--variables", "growth_rate"):
        [line] = panels(archipel, "found.h5", *words)[0].data("lines", "000000")
        b, g = line[np.isfinite(line[:, 0])].T
        assert_close(b, g, rtol=0.01)
        assert_close([g.min(), g.max()], [0.25, 0.7], rtol=1e-5)
    assert "several patches" in archipel.call("plot", "found.h5", "--kind", "shares", status=2).stderr
    archipel.call("report", "found.h5")
    page = (archipel.folder / "found.html").read_text()
    assert "Found by <code>archipel invasion</code> where b&#60;g, and one ` is left." in page


def test_the_largest_share_is_not_hidden_and_small_ones_differ(archipel):
    """The first two patches lie on each other. Each share is about a hundredth of the one before."""
    archipel.write("sites.csv", "x,y\n0,0\n0,0\n1,1\n2,0\n3,1\n")
    archipel.write("study.yaml", """
        model: {derivatives: {n: (patch.index == 1)*n + incoming(n)/10}}
        patches: {table: sites.csv, position: {x: x, y: y}}
        links: {list: [[1, 2], [2, 3], [3, 4], [4, 5]], two_way: true}
        initial: {n: 1}
        time: {end: 1}
    """)
    archipel.call("invasion", "study.yaml", "--of", "n", "-o", "found.h5")
    [panel], image = panels(archipel, "found.h5"), pixels(archipel, "found.h5")
    assert colour_at(image, panel, 0, 0) == HIGHEST and colour_at(image, panel, 3, 1) == EMPTY
    assert colour_at(image, panel, 1, 1)[1] > colour_at(image, panel, 2, 0)[1] + 40


def test_a_short_colour_bar_has_two_numbers(archipel):
    archipel.write("study.yaml", "{model: {derivatives: {x: 0}}, patches: {grid: [1, 30]}, time: {end: 1}, "
                                 "initial: {x: 5100 + 4800*(patch.index > 1)}, record: {at: [1]}}")
    archipel.call("run", "study.yaml", "-o", "found.h5")
    words = texts(archipel, "found.h5", "--kind", "map", "--colour-range", "2100:5900")
    assert len({"3000", "4000", "5000"} & set(words)) > 1


def test_demography_in_a_landscape_is_drawn_as_maps(archipel):
    """Individuals gather where patches have most neighbours."""
    archipel.write("study.yaml", """{model: {matrix: [[1, 4], [0.5, 0]], stages: [young, old]}, patches: {grid: [3, 3]},
                                     migration: {kind: pulsed, share: 0.5}, initial: {young: 1, old: 1},
                                     time: {end: 1}}""")
    archipel.call("demography", "study.yaml", "-o", "found.h5")
    assert len(panels(archipel, "found.h5")) == 4
    words = "found.h5", "--kind", "map", "--variables", "stable_structure"
    (young, old), image = panels(archipel, *words), pixels(archipel, *words)
    assert colour_at(image, young, 2, 2) == HIGHEST and colour_at(image, old, 1, 1) == LOWEST
    assert {"stable structure", "state = young"} <= set(texts(archipel, "found.h5", "--kind", "map"))
