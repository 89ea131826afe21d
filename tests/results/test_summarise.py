"""`summarise`, against NumPy and SciPy."""
import numpy as np
import pytest
from scipy import stats

from command.harness import assert_close
from results.helpers import ENDINGS, SAMPLE, YES_OR_NO, all_ok, result_of, table, write_result

LEVELS = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}


def assert_summarises(rows, values, axes):
    assert_close(rows["mean"], values.mean(axes).ravel(), rtol=1e-12)
    assert_close(rows.sd, values.std(axes, ddof=1).ravel(), rtol=1e-7)
    assert_close(rows.se, rows.sd / np.sqrt(rows.n))
    for name, expected in zip(LEVELS, np.quantile(values, list(LEVELS.values()), axes)):
        assert_close(rows[name], expected.ravel(), rtol=1e-14)


@pytest.mark.parametrize("over, axes", [("replicate", (1,)), ("p,patch", (0, 3)), ("time,replicate,p,patch", None)])
def test_any_dimensions(archipel, over, axes):
    values = 1e6 + np.random.default_rng(2).normal(size=(3, 20, 4, 5))
    coordinates = {"p": [1.0, 2, 3], "replicate": np.arange(20), "time": np.arange(4.0), "patch": np.arange(5)}
    path = write_result(archipel.folder / "r.h5", coordinates,
                        {"x": ("p replicate time patch", values), "status": all_ok("p replicate", 3, 20)})
    rows = table(archipel, "summarise", path, "--over", over)
    assert list(rows)[:list(rows).index("variable")] == [name for name in coordinates if name not in over.split(",")]
    assert_summarises(rows, values, axes)


def test_more_values_than_are_held_at_once(archipel):
    values = 1 + np.random.default_rng(3).standard_t(5, (2100, 2100))
    path = write_result(archipel.folder / "r.h5", {"replicate": np.arange(2100), "patch": np.arange(2100)},
                        {"m": ("replicate patch", values)})
    assert_summarises(table(archipel, "summarise", path, "--over", "replicate"), values, 0)
    assert_summarises(table(archipel, "summarise", path, "--over", "replicate,patch"), values, None)


def test_a_chance_has_wilsons_interval(archipel):
    counts = [0, 7, 40]
    path = write_result(archipel.folder / "r.h5", {"run": [1, 2, 3], "replicate": np.arange(40)}, {
        "n": ("run", [0.5, 0.1, 0.3]), "status": all_ok("run replicate", 3, 40),
        "gone": ("run replicate", np.less.outer(np.arange(40), counts).T.astype(float), YES_OR_NO)})
    rows = table(archipel, "summarise", path, "--over", "replicate")
    assert list(rows.n) == [0.5, 0.1, 0.3] and list(rows.n_) == [40] * 3
    assert_close(rows["mean"], np.divide(counts, 40))
    assert_close(rows[["ci_low", "ci_high"]], [stats.binomtest(k, 40).proportion_ci(method="wilson") for k in counts],
                 atol=1e-15)


def test_unfinished_runs_are_left_out_and_counted(archipel):
    path = result_of(archipel, ENDINGS, status=3)
    rows = table(archipel, "summarise", path, "--over", "a", "--measures", "--quantiles", "0.025").set_index("variable")
    assert "1 blow_up and 1 failed" in archipel.done.stderr
    assert f"some runs have no value of {rows.index[2]}," in archipel.done.stderr
    assert rows[["n", "unfinished", "missing"]].values.tolist() == [[4, 2, 0], [4, 2, 0], [2, 2, 2]]
    assert_close(rows["mean"], [(2.5 + 12 + 16 + 20) / 4, 0.5, (14 / 4 + 14 / 5) / 2])
    assert "q2.5" in rows
    both = table(archipel, "summarise", path, "--over", "a")
    assert list(both.n) == [4, 4, 4, 3, 3, 4, 4, 2] and list(both.time.isna()) == [False] * 5 + [True] * 3


@pytest.mark.parametrize("words, message", [
    ("--over sped", "did you mean 'speed'?"), ("--over time --quantiles 5", "not from 0 to 1"), ("", "--over"),
    ("--over T --variables status", "holds words")])
def test_refusals(archipel, words, message):
    assert message in archipel.call("summarise", SAMPLE, *words.split(), status=2).stderr
