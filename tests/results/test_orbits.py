"""Smooth phase trajectories, and the local maxima of continuous-time models."""
import numpy as np
import pytest

from command.harness import assert_close
from results.drawing import panels, texts
from results.helpers import result_of, write_result

CIRCLE = """
    model: {derivatives: {x: -y, y: x}, signed: [x, y]}
    initial: {x: r, y: 0}
    time: {end: 12}
    record: {every: 1.5}
    """


@pytest.mark.parametrize("runs", ["sweep: {r: [1, 2]}", "sample: {design: sobol, count: 2, ranges: {r: [1, 2]}}"])
def test_a_sparsely_recorded_circle_is_round(archipel, runs):
    [panel] = panels(archipel, result_of(archipel, CIRCLE + runs), "--kind", "phase")
    paths = [path @ [1, 1j] for path in panel.data("lines")[2:]]
    assert len(paths) == 2 and paths[0][0] != paths[1][0]
    for path in paths:
        assert_close(np.abs(path[1:] + path[:-1]) / 2, path[0].real, rtol=1e-3)
        assert_close(path[-1], path[0] * np.exp(12j), rtol=1e-5)


def test_a_smooth_path_keeps_its_patch_its_class_and_its_times(archipel):
    path = result_of(archipel, """
        model: {derivatives: {x: -y, y: x}, signed: [x, y]}
        classes: {age: [young, old]}
        patches: {count: 3}
        initial: {x: patch.index*age.index, y: 0}
        time: {end: 12}
        record: {every: 1.5, patches: [2, 3]}
        """)
    [panel] = panels(archipel, path, "-x", "x.old", "-y", "y.old", "--where", "patch=3", "--where", "time=3:6")
    [line] = panel.data("lines")
    assert len(line) > 50
    assert_close(line @ [1, 1j], 6 * np.exp(1j * np.linspace(3, 6, len(line))), rtol=1e-5)


def test_a_chaotic_path_passes_through_its_records(archipel):
    path = result_of(archipel, """
        model: {derivatives: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y - 8/3*z}, signed: [x, y]}
        initial: {x: 1, y: 1, z: 1}
        time: {end: 80}
        record: {every: 0.04}
        """)
    recorded = np.loadtxt(archipel.call("export", path).stdout.splitlines()[1:], delimiter=",")[:, [2, 4]]
    [line] = panels(archipel, path, "-x", "x", "-y", "z")[0].data("lines")
    assert_close(line[::(len(line) - 1) // 2000], recorded, atol=0.1)


def test_a_large_model_gets_a_spline_if_its_records_allow(archipel):
    words = result_of(archipel, CIRCLE.replace("1.5", "0.5") + "parameters: {r: 1}\n    patches: {count: 300}"), \
        "-x", "x", "-y", "y", "--where", "patch=1"
    path = panels(archipel, *words)[0].data("lines")[0] @ [1, 1j]
    assert_close(np.abs(path[8:-8]), 1, rtol=2e-3)  # A chord would be out by 3%.
    assert "A spline joins the recorded times" in " ".join(texts(archipel, *words))
    assert "Straight lines" in " ".join(texts(archipel, *words, "--where", "time=0,3,6,9"))


def test_erlang_stages_have_no_field(archipel):
    """The two stages of E are two unknowns, and with I there are two recorded variables."""
    for flow, initial in [("{from: E, rate: E, stages: 2}", "{E: 1}"),
                          ("{from: E, to: I, rate: E, stages: 2}", "{E: 1, I: 0}")]:
        archipel.write("s.yaml", f"model: {{flows: [{flow}]}}\ninitial: {initial}\ndefine: {{twice: 2*E}}\n"
                                 f"time: {{end: 3}}\nrecord: {{variables: [E, {'I' if 'I' in flow else 'twice'}]}}")
        archipel.call("run", "s.yaml", "--force")
        [panel] = panels(archipel, "s.h5", "--kind", "phase")
        assert len(panel.data("lines")) == 1 and not panel.data("vectors")


def test_the_field_of_a_running_total_and_of_two_classes(archipel):
    for model, rates in [
            ("model: {flows: [{name: dead, from: x, rate: 2*x}]}\nrecord: {variables: [x, dead]}",
             lambda x, y: (-x, x)),
            ("classes: {age: [a, b]}\nmodel: {flows: [{from: x, along: age, per_head: 1}, {from: x, per_head: 1}]}",
             lambda x, y: (-2 * x, x - y))]:
        archipel.write("s.yaml", model + "\ninitial: {x: 1}\ntime: {end: 3}")
        archipel.call("run", "s.yaml", "--force")
        x, y, dx, dy = panels(archipel, "s.h5", "--kind", "phase")[0].data("vectors")[0].T
        across, up = rates(x + dx / 2, y + dy / 2)
        assert_close(np.arctan2(dy, dx), np.arctan2(up, across), atol=1e-9)


def two_peaks(archipel, step):
    """cos(t) + a cos(2t) has the maxima a + 1 and, for a > 1/4, a - 1. The records miss their times."""
    a, t = np.linspace(0.5, 2, 50), np.arange(0.03, 100, step)
    values = np.cos(t) + a[:, None] * np.cos(2 * t)
    values[0] = 3 - np.exp(-t / 20)
    return write_result(archipel.folder / "r.h5", {"a": a, "time": t, "patch": [1]}, {
        "x": ("a time patch", values[..., None]), "status": ("a", np.zeros(50, np.int8))}, time_kind="continuous")


def test_local_maxima_lie_between_the_records(archipel):
    path = two_peaks(archipel, 0.1)
    a, x = panels(archipel, path)[0].data("points")[0].T
    assert_close(x[a == 0.5], [3 - np.exp(-99.93 / 20)])
    assert_close(np.abs(x - a)[a > 0.5], 1, atol=2e-4)
    assert len({(one, value > one) for one, value in zip(a, x)}) == 99
    words = " ".join(texts(archipel, path))
    assert "local maxima of x" in words and "last value" in words and "uncertain" not in words


def test_maxima_that_the_records_cannot_resolve_are_flagged(archipel):
    assert "uncertain" in " ".join(texts(archipel, two_peaks(archipel, 0.7), "--kind", "maxima"))


def test_a_limit_cycle_is_not_marked_as_an_equilibrium(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: x*g - y, y: y*g + x}, signed: [x, y]},
                                   define: {g: 1 - x^2 - y^2}, initial: {x: 0.1, y: 0}, time: {end: 30}}""")
    [panel] = panels(archipel, path, "--kind", "phase")
    assert_close(panel.data("pointtype 6"), [[[0, 0]]], atol=1e-9)
    assert not panel.data("pointtype 7", "000000")
