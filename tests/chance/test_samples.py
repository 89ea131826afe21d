"""The designs of `sample`."""
import numpy as np
import pytest
from scipy import stats

from chance.checks import assert_correlation, assert_follows
from command.harness import assert_close

ECHO = """
model: {next: {x: a + 10*b + 100*c}}
initial: {x: 0}
time: {end: 1}
record: {at: end}
"""
CUBE = "{a: [0, 1], b: [0, 1], c: [0, 1]}"


def sampled(design, count, ranges=CUBE, rest="seed: 1"):
    return f"{ECHO}sample: {{design: {design}, count: {count}, ranges: {ranges}}}\n{rest}"


def test_sobol_is_the_published_sequence_with_its_digits_flipped(archipel):
    result = archipel.run(sampled("sobol", 256, rest=""))
    digits = (np.column_stack([result.a, result.b, result.c]) * 256).astype(int)
    np.testing.assert_array_equal(digits ^ digits[0], stats.qmc.Sobol(3, scramble=False).random(256) * 256)
    assert archipel.run(sampled("sobol", 100, rest="")).a.equals(result.a.isel(run=slice(100)))
    assert not archipel.run(sampled("sobol", 256)).a.equals(result.a)


@pytest.mark.parametrize("count", [1, 2, 7, 1000])
def test_a_latin_hypercube_fills_each_stratum_once(archipel, count):
    result = archipel.run(sampled("latin", count))
    for name in "abc":
        assert sorted((result[name].values * count).astype(int)) == list(range(count))


@pytest.mark.parametrize("design", ["latin", "random"])
def test_coordinates_are_uniform_and_independent(archipel, design):
    result = archipel.run(sampled(design, 5000, "{a: [2, 5], b: [0, 1], c: {from: 0.01, to: 10, scale: log}}"))
    assert_follows(result.a, stats.uniform(2, 3))
    assert_follows(result.c, stats.loguniform(0.01, 10))
    assert_correlation(result.a, result.b)
    assert_correlation(result.a, result.run)
    assert_close(result.x, result.a + 10 * result.b + 100 * result.c, rtol=1e-14)


def test_a_table_crossed_with_a_sweep_and_replicates(archipel):
    archipel.write("runs.csv", "a,b\n1,2\n3,4\n1,5\n")
    scenario = ECHO.replace("100*c", "100*c + 1000*poisson(50)")
    result = archipel.run(scenario + "sample: {table: runs.csv}\nsweep: {c: [6, 7]}\nreplicates: 4\nseed: 2")
    assert result.x.dims == ("c", "run", "replicate", "time", "patch")
    assert result.b.dims == ("run",) and list(result.b) == [2, 4, 5]
    assert (result.x % 1000 == result.a + 10 * result.b + 100 * result.c).all()
    assert "runs.csv" in result.attrs["checksums"]


def test_set_fixes_one_parameter_and_leaves_the_others(archipel):
    whole, part = archipel.run(sampled("latin", 20)), archipel.run(sampled("latin", 20), a=5)
    assert "a" not in part and part.c.equals(whole.c)
    assert_close(part.x, 5 + 10 * part.b + 100 * part.c, rtol=1e-14)
    assert "run" not in archipel.run(sampled("latin", 20), a=1, b=1, c=1).dims


def test_memory_stays_flat(archipel):
    few, many = (archipel.peak_memory(sampled("sobol", count)) for count in (10**5, 10**6))
    assert many < few + 3e6
