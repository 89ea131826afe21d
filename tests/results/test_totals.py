"""A recorded value that is the same in all patches by construction counts once."""
import numpy as np
import xarray

from command.harness import assert_close
from results.drawing import panels, texts
from results.helpers import result_of, table

GROWTH = """
    model: {derivatives: {x: patch.index}}
    patches: {chain: %d}
    define: {total: patch_sum(x), season: sin(t), share: x/(1 + total)}
    initial: {x: 0}
    time: {end: 4}
    record: {every: 1, variables: [%s]}
    """


def test_a_total_counts_once_for_each_run(archipel):
    result = result_of(archipel, """
        model: {next: {x: bernoulli(0.3)}}
        patches: {count: 50}
        define: {total: patch_sum(x), clock: 2*t, luck: "uniform(0, 1)"}
        initial: {x: 0}
        time: {end: 1}
        replicates: 12
        seed: 3
        record: {variables: [total, clock, luck, x]}
        """)
    rows = table(archipel, "summarise", result, "--over", "replicate,patch", "--where", "time=end")
    assert list(rows.n) == [12, 12, 600, 600]
    totals = xarray.load_dataset(result).total
    assert totals.shape == (12, 2, 50)
    assert_close(rows.se[0], totals[:, 1, 0].std(ddof=1) / np.sqrt(12))


def test_a_total_is_one_curve(archipel):
    result = result_of(archipel, GROWTH % (20, "total"))
    for words in [], ["--over", "patch"], ["--colour", "patch"], ["--where", "patch=3:5"]:
        [panel] = panels(archipel, result, *words)
        [line] = panel.data("lines")
        assert_close(line[:, 1], 210 * np.arange(5))


def test_it_is_one_curve_beside_those_of_the_patches(archipel):
    result = result_of(archipel, GROWTH % (3, "x, total, season, share"))
    assert [len(panel.data("lines")) for panel in panels(archipel, result, "--panels", "variable")] == [3, 1, 1, 3]


def test_a_figure_along_the_patches_says_that_it_leaves_it_out(archipel):
    result = result_of(archipel, GROWTH % (20, "x, total"))
    assert len(panels(archipel, result, "--kind", "series", "--variables", "total")[0].data("lines")) == 1
    assert any("not shown: total" in text for text in texts(archipel, result))
