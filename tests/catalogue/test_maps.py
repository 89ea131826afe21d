"""Models in discrete time."""
import numpy as np

from command.harness import assert_close, at, last


def period_of(orbit, tolerance=1e-7):
    tail = np.ravel(orbit)[-32:]
    return next((n for n in range(1, 17) if np.allclose(tail[n:], tail[:-n], rtol=tolerance, atol=0)), None)


def last_two(orbit):
    return np.sort(np.ravel(orbit)[-2:])


def test_geometric_growth(shipped):
    assert_close(at(shipped("geometric-growth").x, 10), [34.86784401, 100, 259.3742460])


def test_beverton_holt(shipped):
    result = shipped("beverton-holt-never-overshoots")
    assert_close(result.x, 100 / (1 + 9 * result.R**-result.time), rtol=1e-13)


def test_ricker_route_to_chaos(shipped):
    result = shipped("ricker-route-to-chaos")
    assert_close(at(result.x, 10, r=[0.5, 1.8]), [97.76056670, 103.5371498])
    assert_close(last_two(result.x.sel(r=2.3)), [40.78450298, 159.2154970])
    assert_close(result.lyapunov.sel(r=[0.5, 1.8]), np.log([0.5, 0.8]))
    assert_close(result.lyapunov.sel(r=3), 0.39, atol=0.015)
    assert result.lyapunov.sel(r=2.3) < 0


def test_logistic_map_two_cycle(shipped):
    x = shipped("logistic-map-two-cycle").x
    assert_close(last(x).sel(r=[0.8, 2, 2.8]), [0, 0.5, 1 - 1 / 2.8], atol=1e-12)
    assert_close(last_two(x.sel(r=3.2)), [0.5130445095, 0.7994554905])


def test_logistic_map_regimes(shipped):
    result = shipped("logistic-map-regimes")
    extinct, smooth, alternating, cycle, chaos = result.x.squeeze().values
    assert_close([extinct[-1], smooth[-1], alternating[-1]], [0, 3 / 13, 0.6], atol=1e-12)
    assert (np.diff(smooth[:50]) > 0).all()
    assert ((alternating[5:25] - 0.6) * (alternating[6:26] - 0.6) < 0).all()
    assert period_of(cycle) == 8
    assert_close(chaos[10], 0.1478365599)
    assert_close(result.lyapunov.sel(r=4), 0.6931471806, rtol=1e-2)


def test_period_doubling_diagram(shipped):
    x = shipped("period-doubling-diagram").x
    rates = [2.98, 3.02, 3.44, 3.46, 3.54, 3.55, 3.566, 3.58]
    assert [period_of(x.sel(r=r, method="nearest"), 1e-4) for r in rates] == [1, 2, 2, 4, 4, 8, 16, None]


def test_host_parasitoid_boom_and_bust(shipped):
    result = shipped("host-parasitoid-boom-and-bust")
    assert_close(at(result.H, [10, 20]), [37.01814600, 286.6188978])
    assert_close(at(result.P, [10, 20]), [27.39154043, 10.41150199])
    assert_close([result.parasitoids_lost, result.hosts_lost], [14, 22])
    assert (result.H > 0).all() and (result.P > 0).all()


def test_crowded_hosts(shipped):
    result = shipped("crowded-hosts")
    assert_close([at(result.H, 10, K=30), at(result.P, 10, K=30)], [21.77696948, 4.918506281])
    assert_close(last(result.H).sel(K=[10, 30]), [10, 17.02092578])
    assert_close(last(result.P).sel(K=[10, 30]), [0, 4.410004267], atol=1e-12)
    assert_close([result.fewest_hosts.sel(K=70), result.most_hosts.sel(K=70)], [1.79, 65.95], atol=0.01)


def test_fast_hosts_cycle_in_five_years(shipped):
    assert period_of(shipped("crowded-hosts", r=9, K=60).H) == 5


def test_faster_hosts_are_chaotic(shipped):
    result = shipped("crowded-hosts", r=15, K=70).squeeze()
    r, K, a = 15, 70, 0.068
    direction, stretches = np.ones(2), []
    for hosts, parasitoids in zip(result.H.values, result.P.values):
        escape = np.exp(-a * parasitoids)
        growth = r**(1 - hosts / K) * escape
        direction = np.array([[growth * (1 - np.log(r) * hosts / K), -a * hosts * growth],
                              [1 - escape, a * hosts * escape]]) @ direction
        stretches.append(np.linalg.norm(direction))
        direction /= stretches[-1]
    assert_close(np.mean(np.log(stretches)), 0.13, atol=0.02)
