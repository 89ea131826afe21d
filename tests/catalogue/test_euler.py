"""Euler's method, with its known faults intact."""
from command.harness import assert_close, at


def test_halving_the_step_halves_the_error(shipped):
    assert_close(at(shipped("euler-lags-behind").x, 10), 5.805714792)
    assert_close(at(shipped("euler-lags-behind", h=0.05).x, 10), 5.902523753)


def test_a_closed_orbit_spirals_out(shipped):
    result = shipped("euler-spirals-out")
    assert_close(at(result[["x", "y", "H"]].to_array(), 10), [1.400773302, 2.898020593, 0.4824073402])
    assert (result.H.diff("time") > 0).all()


def test_whole_steps_turn_logistic_growth_into_the_logistic_map(shipped):
    r, share = 2.2, [2.2 * 0.1 / (3.2 * 10)]
    for _ in range(20):
        share.append((1 + r) * share[-1] * (1 - share[-1]))
    assert_close(r * shipped("euler-lags-behind", h=1, r=r).x / ((1 + r) * 10), share, rtol=1e-11)


def test_whole_steps_turn_exponential_into_geometric_growth(archipel):
    result = archipel.run("""
        model: malthus
        initial: {x: 100}
        time: {end: 10}
        sweep: {r: [0.1, -3]}
        record: {at: end}
        solver: {method: euler, step: 1}
        """)
    assert_close(result.x, [259.3742460, 100 * (-2)**10])
