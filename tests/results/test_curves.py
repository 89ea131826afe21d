"""What the figures of lines and points hold, against closed forms."""
import numpy as np
from scipy import stats

from command.harness import assert_close
from results.drawing import panels, texts
from results.helpers import ENDINGS, YES_OR_NO, all_ok, result_of, write_result

DECAY = """
    model: {derivatives: {x: -0.1*x}}
    migration: [{kind: pulsed, share: 0.5, period: T}]
    initial: {x: 8}
    time: {end: 4}
    sweep: {T: [1.5, 2]}
    record: {every: 1, pulses: true}
    """


def test_a_pulse_is_a_jump_at_its_own_time(archipel):
    [panel] = panels(archipel, result_of(archipel, DECAY))
    times = [0, 1, 1.5, 1.5, 2, 3, 3, 3, 4], [0, 1, 2, 2, 2, 3, 4, 4, 4]
    pulses = [0, 0, 0, 1, 1, 1, 2, 2, 2], [0, 0, 0, 1, 1, 1, 1, 2, 2]
    for line, t, n in zip(panel.data("lines"), np.array(times), np.array(pulses), strict=True):
        assert_close(line.T, [t, 8 * np.exp(-0.1 * t) * 0.5**n])


def test_where_cuts_the_pulses_too_and_log_is_decimal(archipel):
    [panel] = panels(archipel, result_of(archipel, DECAY), "--where", "time=2:3", "--where", "T=1.5", "--log")
    t = np.array([2, 3, 3, 3])
    assert_close(panel.data("lines")[0].T, [t, np.log10(np.exp(-0.1 * t) * [4, 4, 2, 2])])


def test_a_result_without_the_sweep_is_laid_over_every_panel(archipel):
    result_of(archipel, DECAY, name="pulsed.h5")
    result_of(archipel, "{model: {derivatives: {x: -x}}, initial: {x: 8}, time: {end: 4}}", name="steady.h5")
    for panel in panels(archipel, "pulsed.h5", "steady.h5", "--panels", "T"):
        pulsed, steady = panel.data("lines")
        assert len(pulsed) == 9
        assert_close(steady[:, 1], 8 * np.exp(-steady[:, 0]), rtol=1e-6)
    assert {"pulsed", "steady", "T = 1.5", "T = 2", "time", "x"} <= set(texts(archipel, "pulsed.h5", "steady.h5"))


def test_a_long_series_keeps_its_extremes(archipel):
    values = np.sin(np.arange(200_000) / 1e4)
    values[[77_777, 123_456]] = 5, -7
    path = write_result(archipel.folder / "r.h5", {"time": np.arange(2e5), "patch": [1]},
                        {"x": ("time patch", values[:, None])})
    [line] = panels(archipel, path)[0].data("lines")
    assert len(line) < 7000 and (np.diff(line[:, 0]) > 0).all()
    assert {0, 77_777, 123_456, 199_999} <= set(line[:, 0])
    np.testing.assert_array_equal(line[:, 1], values[line[:, 0].astype(int)])


def test_replicates_make_bands_without_the_failed_run(archipel):
    values = np.random.default_rng(4).lognormal(size=(101, 30, 1))
    status = all_ok("replicate", 101)
    status[1][100], values[100] = 3, 1e9
    path = write_result(archipel.folder / "r.h5", {"replicate": np.arange(101), "time": np.arange(30.0), "patch": [1]},
                        {"x": ("replicate time patch", values), "status": status})
    [panel] = panels(archipel, path)
    assert_close(panel.data("lines")[0][:, 1], np.median(values[:100], 0))
    for band, level in zip(panel.data("filledcurves"), [0, 0.05, 0.25], strict=True):
        assert_close([band[:30, 1], band[:29:-1, 1]], np.quantile(values[:100], [level, 1 - level], 0))
    assert_close(panels(archipel, path, "--mean")[0].data("lines")[0][:, 1], values[:100].mean(0))
    assert {"Runs left out: 1 failed", "middle 90%"} <= set(texts(archipel, path))


def test_a_risk_has_its_interval_and_a_time_its_distribution(archipel):
    counts = np.arange(10) * 2
    gone = np.less.outer(np.arange(20), counts).T
    path = write_result(archipel.folder / "r.h5", {"p": np.arange(10.0), "replicate": np.arange(20)}, {
        "gone": ("p replicate", gone.astype(float), YES_OR_NO), "status": all_ok("p replicate", 10, 20),
        "when": ("p replicate", np.where(gone, np.arange(20.0), np.nan), {"formula": "first_time(x < 1)"})})
    risk, _ = panels(archipel, path)
    [band] = risk.data("filledcurves")
    assert_close(risk.data("lines")[0][:, 1], counts / 20)
    assert_close(np.transpose([band[:10, 1], band[:9:-1, 1]]),
                 [stats.binomtest(k, 20).proportion_ci(method="wilson") for k in counts], atol=1e-15)
    [steps] = panels(archipel, path, "--kind", "distribution", "--variables", "when", "--where", "p=2")[0].data("lines")
    assert_close(steps[1::2], [[0, 0.05], [1, 0.1], [2, 0.15], [3, 0.2]])


def test_runs_that_broke_off_are_marked(archipel):
    path = result_of(archipel, ENDINGS, status=3)
    assert {"run failed", "run stopped", "run blew up"} <= set(texts(archipel, path))
    [panel] = panels(archipel, path, "--variables", "reached")
    assert_close(panel.data("lines")[0], [[1, 2.5], [np.nan] * 2, [3, 12], [4, 16], [5, 20]])
    assert [panel.data(f"pointtype {symbol} ")[0][0, 0] for symbol in (2, 9)] == [0, 2]


def test_a_sweep_is_drawn_in_order_and_a_geometric_one_on_a_log_scale(archipel):
    scenario = "model: {next: {x: p}}\ninitial: {x: 0}\ntime: {end: 1}\nrecord: {at: end}\nsweep:\n  p: "
    path = result_of(archipel, scenario + "[3, 1, 2]")
    assert_close(panels(archipel, path)[0].data("lines")[0], [[1, 1], [2, 2], [3, 3]])
    path = result_of(archipel, scenario + "[1, 10, 100, 1000]", name="log.h5")
    assert_close(panels(archipel, path)[0].data("lines")[0].T, [[0, 1, 2, 3], [1, 10, 100, 1000]])


def test_sampled_runs_are_points_against_each_parameter(archipel):
    a, b, c = np.random.default_rng(5).random((3, 30))
    path = write_result(archipel.folder / "r.h5", {"run": np.arange(30)}, {
        "a": ("run", a), "b": ("run", b), "c": ("run", c), "m": ("run", a + b, {"formula": "final(x)"}),
        "status": all_ok("run", 30)})
    for panel, parameter in zip(panels(archipel, path), (a, b, c), strict=True):
        assert_close(panel.data("points")[0].T, [parameter, a + b])
    assert_close(panels(archipel, path, "-x", "c", "-y", "a")[0].data("rgb variable")[0][:, :2].T, [c, a])


def test_a_range_that_is_sampled_on_a_log_scale_is_drawn_on_one(archipel):
    path = result_of(archipel, """{model: logistic, initial: {x: 1}, time: {end: 1}, record: {at: end}, sample:
        {design: sobol, count: 64, ranges: {r: [0.001, 1], K: {from: 1, to: 10000, scale: log}}}}""")
    assert {"10", "100", "1000"} <= set(texts(archipel, path, "-x", "K"))
    assert {"0.2", "0.4", "0.6"} <= set(texts(archipel, path, "-x", "r"))


def test_the_orbit_diagram_has_the_two_cycle(archipel):
    path = result_of(archipel, """{model: logistic-map, initial: {x: 0.1}, time: {end: 600},
                                   sweep: {r: {from: 3.1, to: 3.4, count: 50}}}""")
    r, x = panels(archipel, path)[0].data("points")[0].T
    assert_close(np.abs(2 * r * x - r - 1), np.sqrt((r - 3) * (r + 1)), rtol=1e-6)
    assert 100 <= len(r) <= 104


def test_a_cobweb_steps_between_the_map_and_the_diagonal(archipel):
    path = result_of(archipel, "{model: logistic-map, initial: {x: 0.1}, time: {end: 20}, sweep: {r: [2.5, 3.2]}}")
    for panel, r in zip(panels(archipel, path, "--kind", "cobweb"), (2.5, 3.2), strict=True):
        diagonal, curve, stairs = panel.data("lines")
        for x, y in (curve.T, stairs[1::2].T):
            assert_close(y, r * x * (1 - x))
        for x, y in (diagonal.T, stairs[::2].T):
            assert_close(y, x)


def test_the_phase_plane_of_predator_and_prey(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: x*(a - y), y: y*(x - 2)}}, initial: {x: x0, y: 1},
                                   time: {end: 10}, sweep: {a: [1, 1.5], x0: [3, 4]}}""")
    for panel, a in zip(panels(archipel, path, "-x", "x", "-y", "y"), (1, 1.5), strict=True):
        still_y, still_x, *paths = (line[~np.isnan(line[:, 0])].T for line in panel.data("lines"))
        assert np.abs(still_x[0] * (a - still_x[1])).max() < 1e-9 and np.ptp(still_x, axis=1).min() > 2
        assert np.abs(still_y[1] * (still_y[0] - 2)).max() < 1e-9 and np.ptp(still_y, axis=1).min() > 2
        assert len(paths) == 2 and all(np.ptp(x - 2 * np.log(x) + y - a * np.log(y)) < 1e-6 for x, y in paths)
        x, y, dx, dy = panel.data("vectors")[0].T
        x, y = x + dx / 2, y + dy / 2
        assert_close(np.arctan2(dy, dx), np.arctan2(y * (x - 2), x * (a - y)), atol=1e-9)


def test_two_patches_have_a_phase_plane_with_their_migration(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: -x}}, patches: {chain: 2}, initial: {x: [1, 0.2]},
                                   migration: [{kind: continuous, rate: 1}], time: {end: 3}}""")
    [panel] = panels(archipel, path, "--kind", "phase")
    second, first, _ = (line[~np.isnan(line[:, 0])].T for line in panel.data("lines"))
    assert_close(first[1], 2 * first[0], atol=1e-12)
    assert_close(second[0], 2 * second[1], atol=1e-12)


def test_a_lyapunov_exponent_is_no_state_of_a_phase_plane(archipel):
    path = result_of(archipel, """{model: {derivatives: {x: x*(1 - y), y: y*(x - 2)}}, initial: {x: 3, y: 1},
                                   time: {end: 10}, measures: {m: lyapunov()}}""")
    assert len(panels(archipel, path, "--kind", "phase")[0].data("vectors")) == 1
