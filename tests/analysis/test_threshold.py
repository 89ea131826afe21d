"""Thresholds by simulation, and Lyapunov exponents."""
from math import log

import numpy as np
import pytest
import xarray

from analysis.asking import ask, chain, scenario
from command.harness import assert_close


def thresholds(archipel, text, varied, *words, status=0):
    found = ask(archipel, "threshold", text, "--vary", varied, "--measure", "yes", *words, status=status)
    return [point["parameters"] for point in found["thresholds"]]


def test_each_point_of_a_sweep(archipel):
    more = "sweep: {x0: [1, 2, 20], level: {from: 5, to: 9, count: 50}}\nmeasures: {yes: final(x) > level}"
    text = scenario("malthus", "{x: x0}", 10, more)
    found = thresholds(archipel, text, "r=0:1", "-o", "flips.h5")
    assert [point["r"] for point in found[100:]] == [None] * 50
    assert_close([point["r"] for point in found[:100]],
                 [log(point["level"] / point["x0"]) / 10 for point in found[:100]])
    assert "end time 10" in archipel.done.stderr
    assert_close(xarray.load_dataset(archipel.folder / "flips.h5").r.sel(x0=2, level=9), log(4.5) / 10)
    assert thresholds(archipel, text, "r=0:1", "--threads", 1) == found


def test_the_lowest_flip_is_given(archipel):
    text = scenario("malthus", "{x: 1}", 1, "measures: {yes: final(x) > 2 and final(x) < 5}")
    assert_close(thresholds(archipel, text, "r=0:3")[0]["r"], log(2))
    assert "changes again" in archipel.done.stderr


def test_the_longest_overfishing_that_is_survived(archipel):
    text = scenario("allee-harvest", "{x: 8.449489742783178}", 100, "measures: {yes: final(x) > 5}",
                    E="'if(t < D, 1, 0.5)'", D=1)
    assert_close(thresholds(archipel, text, "D=1:5")[0]["D"], 3.091738735)


def test_a_short_run_overstates_the_pinning_limit(archipel):
    def limit(end):
        text = chain(0.25, [1, 0, 0, 0, 1], 0, end=end) + "measures: {yes: 'final(x[3]) > 0.5'}"
        return thresholds(archipel, text, "p=0:0.05")[0]["p"]

    assert round(limit(100), 4) == 0.0209
    assert 0.01751897639 < limit(20000) < 0.01751897639 * 1.001


def test_a_failed_run_gives_no_threshold(archipel):
    text = scenario("{derivatives: {x: sqrt(a - 1)}}", "{x: 0}", 1, "measures: {yes: final(x) > 1}", a=1)
    assert thresholds(archipel, text, "a=0:3", status=3) == [{"a": None}]


EXPONENT = "measures: {exponent: lyapunov()}\nrecord: {at: end}"
LORENZ = "{derivatives: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y - 8*z/3}, signed: [x, y, z]}"


@pytest.mark.parametrize("text, expected, within", [
    (scenario("logistic-map", "{x: 0.1}", 100_000, EXPONENT, r=4), log(2), 1e-2),
    (scenario("logistic-map", "{x: 0.1}", 1000, EXPONENT), log(0.16) / 2, 1e-8),
    (scenario("ricker", "{x: 10}", 200_000, EXPONENT, r=3), 0.39, 1e-2),
    (scenario("beddington", "{H: 25, P: 10}", 200_000, EXPONENT, r=15, K=70), 0.13, 1e-2),
    (scenario("periodic-leslie", "{n1: 1, n2: 1, n3: 1}", 400, EXPONENT), log(2.167837295), 1e-8),
    (scenario("logistic", "{x: 1}", 1000, EXPONENT), -0.5, 1e-8),
    (scenario("allee", "{x: 110}", 2000, EXPONENT + "\nmigration: {kind: pulsed, rate: 0.15, period: 2}", r=0.3, A=50,
              K=200), log(0.6721036463) / 2, 1e-8),
    (scenario("logistic", "{x: 1}", 1000, EXPONENT + "\nevents: {every: 1, set: {x: x/2}}", r=1, K=1),
     log(2) - 1, 1e-8),
    (scenario(LORENZ, "{x: 1, y: 1, z: 1}", 5000, EXPONENT), 0.9056, 2e-2)])
def test_exponent(archipel, text, expected, within):
    assert_close(archipel.run(text).exponent, expected, rtol=0, atol=within)


def test_exponents_in_a_sweep_on_a_graph(archipel):
    more = "patches: {ring: 3}\nmigration: {kind: pulsed, share: 0.1, per: link}\nsweep: {r: [0.5, 1.2, 1.9]}\n" \
           "measures: {exponent: lyapunov(200), total: final(patch_sum(x))}"
    result = archipel.run(scenario("ricker", "{x: [10, 20, 30]}", 600, more))
    assert_close(result.exponent, np.log([0.5, 0.2, 0.9]))
    assert_close(result.total, [300] * 3)
    assert set(result.data_vars) == {"x", "exponent", "total", "status", "ended_at"}


def test_a_signal_stops_a_search_in_the_midst_of_its_runs(archipel):
    """These runs would take days."""
    archipel.write("endless.yaml", """
        model: {next: {x: a*x*(1 - x)}}
        patches: {count: 100}
        initial: {x: 0.3}
        time: {end: 1e9}
        record: {at: end}
        measures: {yes: final(patch_max(x)) > 0.5}""")
    archipel.call("threshold", "endless.yaml", "--vary", "a=3:4", "--measure", "yes",
                  through=("timeout", "--preserve-status", "--kill-after=60", "1"), status=143)
