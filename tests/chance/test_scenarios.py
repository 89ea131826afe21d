"""The shipped scenarios show what they say, and the page's examples run."""
import re

import numpy as np
import pytest

from chance.checks import assert_mean
from command.harness import OK, REPOSITORY

EXAMPLES = re.findall(r"^```yaml\n(.*?)^```$", (REPOSITORY / "docs" / "chance.md").read_text(encoding="utf-8"),
                      re.MULTILINE | re.DOTALL)


def risk(values):
    return values.mean("replicate")


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_examples_of_the_page(archipel, example):
    assert (archipel.run(example).status == OK).all()


def test_sure_decline_while_the_mean_grows(shipped):
    result = shipped("sure-decline-while-the-mean-grows")
    assert_mean(result.log_growth, -0.1115717757)
    assert_mean(result.n1.sel(time=3), 20 * 1.2**3)


def test_random_fecundities(archipel):
    """The growth rate is known to four digits, and the start costs a few parts in the length of the run."""
    result = archipel.run("""
        model:
          define: {year: 0.5 + bernoulli(0.5)}
          stages: [a, b, c]
          matrix: [[0, 6*year, 10*year], [0.5, 0, 0], [0, 0.4, 0]]
        initial: {a: 20, b: 5, c: 1}
        time: {end: 800}
        record: {at: [100, 800]}
        replicates: 1000
        seed: 1""")
    assert_mean(np.log(result.a).diff("time") / 700, 0.6639, bias=1e-4)


def test_travel_rescues_an_infection(shipped):
    faded = risk(shipped("fade-out-and-rescue").faded_out)
    assert faded.sel(travel=0) > faded.sel(travel=0.02) + 0.3


def test_shared_bad_years_crash_the_region(shipped):
    crashed = risk(shipped("bad-years-everywhere").crashed)
    assert crashed.sel(shared=0) < 0.05 and crashed.sel(shared=1) > 0.4


def test_small_meadows_are_lost_first(shipped):
    result = shipped("incidence-function")
    for small in (True, False):
        meadows = result.isel(patch=(result.patch_area < 0.7) == small)
        assert_mean(meadows.occupied.sel(e=0.3, time=1).mean("patch"), float((1 - 0.3 / meadows.patch_area).mean()))
    assert risk(result.extinct).sel(e=0.1) < 0.05 and risk(result.extinct).sel(e=0.3) > 0.5
