"""One species in continuous time."""
import numpy as np
import pytest

from command.harness import BLOW_UP, OK, assert_close, at, last


def logistic(t, x0, r, K):
    return K * x0 / (x0 + (K - x0) * np.exp(-r * t))


def test_exponential_growth(shipped):
    assert_close(at(shipped("exponential-growth").x, 10), 200.8553692)


def test_doubling_time(shipped):
    result = shipped("doubling-time")
    assert_close(at(result.x, 2062), [34e6**2 / 100119104.7, 34e6, 100119104.7])
    assert_close(result.doubling_time, [np.nan, np.nan, 32.09014725])


def test_only_the_mean_of_a_seasonal_rate_counts(shipped):
    result = shipped("seasonal-growth")
    assert_close(at(result.x, 10.25), [0.4206958904, 1.172519606, 3.267924072])
    years = np.arange(11)
    assert_close(at(result.x, years), np.exp(np.outer(result.m, years)))


def test_crowding_slows_growth(shipped):
    result = shipped("crowding-slows-growth")
    assert_close(at(result.x, 10), 102.7773366)
    assert_close(result.x, logistic(result.time, 10, 0.3, 200))
    assert (result.growth_per_head.diff("time") < 0).all()


def test_logistic_from_both_sides(shipped):
    result = shipped("logistic-from-both-sides")
    assert_close(at(result.x, 10), [5.998596018, 10.02251038])
    assert_close(result.half_full, [9.190239700, 0])
    assert (result.x.sel(x0=0.1) < 10).all() and (result.x.sel(x0=15) > 10).all()


def test_gompertz_outruns_logistic(shipped):
    result = shipped("gompertz-outruns-logistic")
    assert_close(at(result.x, 10), [9.694470781, 5.998596018])
    assert_close(result.fastest_at, [3.054359252, 9.190239700])
    assert (result.x.sel(patch="gompertz") >= result.x.sel(patch="logistic")).all()


def test_an_empty_gompertz_patch_stays_empty(archipel):
    result = archipel.run("{model: gompertz, initial: {x: 0}, time: {end: 10}}")
    assert result.status == OK and (result.x == 0).all()


def test_allee_threshold(shipped):
    assert_close(at(shipped("allee-threshold").x, 10), [41.5189368, 60.62209204, 199.9278768])


def test_founders_fate(shipped):
    result = shipped("founders-fate")
    assert_close(at(result.x, 5, x0=[1.9, 2.1]), [0.3943167509, 9.898592656])
    assert_close(result.established, result.x0 > 2)


def test_blow_up_above_a_threshold(shipped):
    result = shipped("blow-up-above-a-threshold")
    assert list(result.status) == [OK, BLOW_UP, BLOW_UP]
    assert_close(at(result.x, 10), [8.30373849, np.nan, np.nan])
    assert_close(result.ended_at, [10, 5.972531564, 2.020452679])


def test_levins_habitat_loss(shipped):
    result = shipped("levins-habitat-loss")
    h = result.h.values
    # At h = 0.2 the decline is algebraic: x' = -x^2/2.
    assert_close(result.occupied, np.where(np.isclose(h, 0.2), 1 / (20 + 300), np.maximum(h - 0.2, 0)), atol=1e-12)


def test_saddle_node(shipped):
    result = shipped("saddle-node")
    assert_close(at(result.x, 1, s=[-1, 0, 1]), [-0.7615941560, 0, 1.557407725])
    assert list(result.status) == [OK, OK, OK, BLOW_UP, BLOW_UP]
    assert_close(result.ended_at, [4, 4, 4, np.pi, np.pi / 2])


def test_budworm_two_states(shipped):
    refuge, outbreak = 0.1716707108, 8.010331699
    assert_close(shipped("budworm-two-states").settles_at,
                 [[9.360856519] * 4, [refuge, refuge, outbreak, outbreak], [0.08501350557] * 4])


@pytest.mark.parametrize("fixed, crash, outbreak", [({}, 13.20530743, 4.364599728),
                                                    ({"speed": 0.01}, 12.75839388, 4.659777702)])
def test_budworm_hysteresis(shipped, fixed, crash, outbreak):
    result = shipped("budworm-hysteresis", **fixed)
    assert_close([result.birds_at_crash, result.birds_at_outbreak], [crash, outbreak])


def test_budworm_outbreak_cycle(shipped):
    result = shipped("budworm-outbreak-cycle")
    assert_close([result.period, result.fewest_birds, result.most_birds], [85.35485561, 4.479240100, 13.82429538])


def test_fixed_quota(shipped):
    result = shipped("fixed-quota")
    assert_close(at(result.x, 10, Q=1), 7.426407647)
    assert_close(last(result.x), [7.236067977, 0])
    assert_close(result.collapse, [np.nan, 20.57651204])
    assert (result.x.sel(Q=1.5, time=slice(20.6, None)) == 0).all()


def test_fixed_effort(shipped):
    result = shipped("fixed-effort")
    assert_close(at(result.x, 10, E=[0.25, 0.6]), [5.213995403, 0.8841974574])
    assert_close([result.lasting_catch.max(), result.lasting_catch.squeeze().idxmax()], [1.25, 0.25])


def test_saturating_catch(shipped):
    result = shipped("saturating-catch")
    assert_close(at(result.x, 10, x0=10), 6.764867661)
    assert_close(last(result.x), [0, 6.449489743, 6.449489743], atol=1e-12)


def test_brief_overfishing(shipped):
    result = shipped("brief-overfishing")
    assert_close([at(result.x, 3, D=3), at(result.x, 3.2, D=3.2)], [3.710591038, 3.354524618])
    assert_close(last(result.x), [8.449489743, 0], atol=1e-12)


def test_critical_spell_of_overfishing(shipped):
    critical = 3.091738735
    assert shipped("brief-overfishing", D=critical * (1 - 1e-8)).recovers == 1
    assert shipped("brief-overfishing", D=critical * (1 + 1e-8)).recovers == 0


def test_harvest_creates_a_threshold(shipped):
    result = shipped("harvest-creates-a-threshold")
    assert_close(at(result.x, 5, E=0.3, x0=2), 2.431580308)
    assert_close(last(result.x), [[10, 10], [0, 8.162277660]], atol=1e-10)
