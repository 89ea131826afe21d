"""One patch that loses emigrants, and one-way chains."""
import numpy as np

from command.harness import BLOW_UP, OK, assert_close, at, last, pulses_of


def test_steady_loss_from_a_logistic_patch(shipped):
    result = shipped("steady-loss-from-a-logistic-patch")
    p = result.p.values
    # At p = r the decline is algebraic: x' = -r x^2/K.
    expected = np.where(np.isclose(p, 0.3), 1 / (1 / 110 + 0.3 * 500 / 200), np.maximum(200 * (1 - p / 0.3), 0))
    assert_close(result.settles_at, expected, atol=1e-9)


def test_steady_loss_raises_the_threshold(shipped):
    assert shipped("steady-loss-raises-the-threshold").status.values.tolist() == [[BLOW_UP, BLOW_UP], [OK, BLOW_UP]]


def test_steady_loss_from_an_allee_patch(shipped):
    settled = shipped("steady-loss-from-an-allee-patch").settles_at.squeeze()
    assert_close(settled.sel(p=0.15, method="nearest"), [0, 150, 150], atol=1e-12)
    assert_close(settled.sel(x0=200) > 1, settled.p < 0.16875)


def test_two_periodic_solutions(shipped):
    result = shipped("two-periodic-solutions")
    pulses = pulses_of(result)
    before, after = pulses.x_before.sel(x0=110), pulses.x_after.sel(x0=110)
    assert_close(before.sel(pulse=[1, 100]), [152.4727685, 167.9493092])
    assert_close(after.sel(pulse=[1, 10, 100]), [112.9546051, 123.901798, 124.4199084])
    assert_close(last(result.x), [0, 124.4199084, 124.4199084], atol=1e-12)


def test_unstable_sawtooth_in_reverse(shipped):
    result = shipped("unstable-sawtooth-in-reverse")
    assert_close([result.bottom, result.top], [87.74960404, 118.4495759])


def test_pulsed_threshold(shipped):
    result = shipped("pulsed-threshold")
    assert list(result.status) == [OK, OK, BLOW_UP, BLOW_UP, BLOW_UP]
    assert result.ended_at.sel(x0=111) < 2 < result.ended_at.sel(x0=110)
    on_the_threshold = pulses_of(shipped("pulsed-threshold", x0=65.76303687)).sel(pulse=1)
    assert_close([on_the_threshold.x_before, on_the_threshold.x_after], [88.77081454, 65.76303687])


def test_one_way_chain(shipped):
    result = shipped("one-way-chain")
    assert_close(at(result.x, 10), [6.817506534, 12.44610668, 5.407212033])
    assert (last(result.x) < 0.01).all()


def test_reservoir_feeds_an_invasion(shipped):
    result = shipped("reservoir-feeds-an-invasion")
    assert_close(last(result.x), [[182.618984, 16.34918779, 4.677481102], [85.11149664, 192.4160874, 240.7519179]])
    assert list(result.invaded) == [0, 1]


def test_long_jumps_outrun_a_front(shipped):
    without, with_jumps = shipped("hops-and-long-jumps").arrival.sel(patch=40).values
    assert with_jumps < without / 2
