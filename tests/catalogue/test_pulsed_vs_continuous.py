"""The same migration, as a flow and in pulses."""
import numpy as np
import pytest

from command.harness import BLOW_UP, OK, assert_close, at, last, pulses_of
from command.reference import Graph, Solution

NEVER = np.nan
CHAIN = Graph(np.eye(5, k=1) + np.eye(5, k=-1))


def mirrored(end, next_to_end, middle):
    return [end, next_to_end, middle, next_to_end, end]


def first_pulse(condition):
    return condition.idxmax("pulse").where(condition.any("pulse"))


def test_same_mean_in_a_logistic_patch(shipped):
    result = shipped("same-mean-in-a-logistic-patch")
    assert_close(result["mean"], [100, 100])
    assert_close(last(result.x), [100, 85.11149664])
    assert_close(pulses_of(result).x_before.sel(pulsed=1, pulse=100), 114.8885034)


def test_blow_up_only_when_pulsed(shipped):
    result = shipped("blow-up-only-when-pulsed")
    assert list(result.status) == [OK, BLOW_UP]
    assert_close(last(result.x).sel(pulsed=0), 22.11324865)
    assert_close(result.ended_at.sel(pulsed=1), 108.9787145)
    assert pulses_of(result).time.sel(pulsed=1).count() == 21


def test_invasion_only_when_pulsed(shipped):
    result = shipped("invasion-only-when-pulsed")
    pulses = pulses_of(result).sel(pulsed=1)
    assert_close(last(result.x), [29.59573651, 148.3691508])
    assert_close(pulses.x_before.isel(pulse=-1), 184.489881)
    assert first_pulse(pulses.x_after > 125) == 26


def test_extinction_only_when_pulsed(shipped):
    result = shipped("extinction-only-when-pulsed")
    pulses = pulses_of(result).sel(pulsed=1)
    assert_close(last(result.x), [139.5298125, 2.786513763])
    assert_close(pulses.x_before.isel(pulse=-1), 0.6570673826)
    assert first_pulse(pulses.x_after < 50) == 6
    assert_close(result.collapse, [NEVER, 30])


def test_a_slow_flow_stays_pinned_where_pulses_invade(shipped):
    result = shipped("range-pinning")
    assert_close(last(result.x).sel(pulsed=0, T=5, p=0.017), mirrored(0.9799457941, 0.1034901659, 0.006205546452))
    assert first_pulse(pulses_of(result).x_after.sel(pulsed=1, T=5, p=0.017, patch=3) > 0.5) == 73


def test_a_faster_flow_invades_either_way(shipped):
    result = shipped("range-pinning")
    assert_close(result.middle_fills.sel(pulsed=0, T=2), [NEVER, 117.7607313])
    assert_close(at(result.x, 100, T=2, p=0.02), [mirrored(0.9878504751, 1.001633992, 0.1672599916),
                                                  mirrored(0.9757137283, 1.003913113, 0.2076675011)])
    assert first_pulse(pulses_of(result).x_after.sel(pulsed=1, T=2, p=0.02, patch=3) > 0.5) == 57


def test_a_short_run_overstates_the_rate_that_invades(shipped):
    assert shipped("range-pinning", pulsed=0, T=2, p=0.02085).middle_fills > 100
    assert shipped("range-pinning", pulsed=0, T=2, p=0.02095).middle_fills < 100


def test_range_pinning_sweep(shipped):
    result = shipped("range-pinning-sweep")
    assert not result.invaded.sel(p=slice(None, 0.0153)).any()
    assert result.invaded.sel(p=slice(0.018, None)).all()
    for i, j in [(0, 255), (60, 40), (80, 130), (255, 200)]:
        p, period = float(result.p[i]), float(result["T"][j])
        pulses = {k * period: lambda x: CHAIN.pulse(x, p, period) for k in range(1, int(500 / period) + 1)}
        expected = Solution(lambda t, x, past: 0.275 * x * (1 - x) * (4 * x - 1), [1, 0, 0, 0, 1], 500, jumps=pulses)
        assert_close(result.x[i, j], expected(500))


def test_chain_extinction_under_a_flow(shipped):
    result = shipped("chain-extinction").sel(pulsed=0, T=2)
    assert_close(result.extinction, [NEVER, NEVER, 538.6385987, 188.7480576, 374.3334158, NEVER])
    assert_close(last(result.x).sel(p=[0.05, 0.06]), [mirrored(0.8281363913, 1.060992088, 1.012627295),
                                                      mirrored(0.08846238379, 0.8071140276, 0.9446909971)])


def test_chain_extinction_under_pulses(shipped):
    after = pulses_of(shipped("chain-extinction")).x_after.sel(pulsed=1)
    assert_close(first_pulse(after.max("patch") < 0.01), [[NEVER, NEVER, 182, 95, 162, 276],
                                                          [NEVER, 84, 58, 32, 35, 36]])


def test_frequent_pulses_are_a_flow(shipped):
    x = last(shipped("frequent-pulses-are-a-flow").x)
    gaps = abs(x.sel(pulsed=1) - x.sel(pulsed=0)).max("patch").values
    assert_close(gaps[:-1] / gaps[1:], 2, rtol=0.1)


# A scenario, what is fixed in it, the parameter that tips it, and a measure with its values below and above the tip.
# Then the tipping points: for continuous migration, and for each period.
TIPS = {
    "immigration invades": ("critical-immigration", {}, "sigma", "invaded", 0, 1, 3.75, {
        0.5: 3.748243176, 1: 3.742984534, 2: 3.722125841, 5: 3.583573984, 10: 3.175744762}),
    "emigration kills": ("critical-emigration", {}, "p", "persists", 1, 0, 0.16875, {
        0.5: 0.168472654, 1: 0.1676494461, 2: 0.1644825025, 5: 0.1466137165, 10: 0.1115648685}),
    "a high state appears": ("range-of-two-states", {"x0": 200, "pulsed": 1}, "sigma", "high", 0, 1, None, {
        0.5: 0.03320174276, 1: 0.1259218777, 2: 0.4436043193, 5: 1.683817394, 10: 2.644917573}),
    "the low state vanishes": ("range-of-two-states", {"x0": 0}, "sigma", "high", 0, 1, 8.680555556, {
        0.5: 8.324226971, 1: 7.986870885, 2: 7.364629498, 5: 5.849619949, 10: 4.159007337}),
    "a range is unpinned": ("chain-extinction-sweep", {"A": 0.25, "middle": 0}, "p", "occupied", 2, 5, 0.01751897639, {
        0.5: 0.01744425277, 1: 0.01736964839, 2: 0.01721865847, 5: 0.0166934336, 10: 0.01537582205}),
    "the ends collapse": ("chain-extinction-sweep", {}, "p", "occupied", 5, 3, 0.05773795901, {
        0.5: 0.05739453875, 1: 0.0570550224, 2: 0.05638817576, 5: 0.05448743722, 10: 0.05159658981}),
    "the chain dies": ("chain-extinction-sweep", {}, "p", "occupied", 3, 0, 0.06332452646, {
        0.5: 0.06247266199, 1: 0.06166659352, 2: 0.0601801382, 5: 0.05654303346, 10: 0.05226598047}),
    "the chain persists again": ("chain-extinction-sweep", {}, "p", "occupied", 0, 5, 0.9657346307, {
        0.5: 0.9427895959, 1: 0.9548236262, 2: 1.158710771}),
}


@pytest.mark.parametrize("tip", TIPS)
def test_long_runs_tip_within_a_thousandth_of_the_fold(shipped, tip):
    name, fixed, parameter, measure, below, above, continuous, by_period = TIPS[tip]
    pulsed = " + ".join(f"(T == {period})*{value}" for period, value in by_period.items())
    fold = f"if(pulsed, {pulsed}, {continuous})" if continuous else pulsed
    for factor, expected in [(0.999, below), (1.001, above)]:
        result = shipped(name, **fixed, duration=20000, **{parameter: f"{factor}*({fold})"})
        assert_close(result[measure].sel(T=list(by_period)), expected)


def test_rare_pulses_kill_the_chain_however_fast(shipped):
    assert (shipped("chain-extinction-sweep").occupied.sel(pulsed=1, T=[5, 10], p=slice(0.06, None)) == 0).all()
    assert (shipped("chain-extinction-sweep", p=100).occupied.sel(pulsed=1, T=[5, 10]) == 0).all()
