"""Extinction, rarity, stiffness and blow-up."""
import numpy as np
import pytest

from command.harness import BLOW_UP, FAILED, OK, assert_close, at, last


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_a_square_root_reaches_zero_and_stays(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: -sqrt(x)}}}}
        initial: {{x: 1}}
        time: {{end: 5}}
        solver: {{method: {method}}}
        """)
    assert result.status == OK
    assert_close(result.x, np.maximum(1 - result.time / 2, 0)**2, atol=1e-8 if method == "auto" else 1e-7)
    assert (result.x.sel(time=slice(2.01, None)) == 0).all()


def test_growth_from_a_tiny_density_is_timed_rightly(archipel):
    result = archipel.run("""
        model: logistic
        parameters: {r: 1, K: 1}
        initial: {x: 1e-12}
        time: {end: 40}
        measures: {half: first_time(x > 0.5)}
        """)
    assert_close(result.half, np.log(1e12 - 1))


def test_a_stiff_system_needs_no_advice(archipel):
    result = archipel.run("""
        model: {derivatives: {x: -death*x}}
        parameters: {death: [1, 3]}
        patches: {chain: 2}
        migration: [{kind: continuous, rate: p}]
        initial: {x: [1, 0]}
        time: {end: 1}
        sweep: {p: [1, 1e6]}
        """)
    assert_close(last(result.x).sel(p=1e6), [0.067668] * 2, atol=5e-7)
    for p in result.p.values:
        rates, modes = np.linalg.eigh([[-1 - p, p], [p, -3 - p]])
        assert_close(last(result.x).sel(p=p), modes @ (np.exp(rates) * modes[0]), rtol=1e-6)
    assert "1 stiff run" in result.attrs["solver"]


def test_one_blow_up_spares_the_other_runs(archipel):
    result = archipel.run("""
        model: {derivatives: {x: a*x^2}}
        initial: {x: 1}
        time: {end: 2}
        sweep: {a: [-1, 0, 0.25, 1]}
        """)
    assert list(result.status) == [OK, OK, OK, BLOW_UP]
    assert_close(last(result.x), [1 / 3, 1, 2, np.nan])
    assert_close(result.ended_at, [2, 2, 2, 1])
    assert_close(at(result.x, 0.5, a=1), 2)


def test_a_map_that_overflows_has_blown_up(archipel):
    result = archipel.run("{model: {next: {x: x^2}}, initial: {x: x0}, time: {end: 20}, sweep: {x0: [1, 2]}}")
    assert list(result.status) == [OK, BLOW_UP]
    assert not np.isinf(result.x).any()


def test_one_failure_spares_the_other_runs(archipel):
    result = archipel.run("""
        model: {derivatives: {x: sqrt(a - t)}}
        initial: {x: 0}
        time: {end: 4}
        sweep: {a: [1, 9]}
        measures: {reached: final(x)}
        """, status=3)
    assert list(result.status) == [FAILED, OK]
    assert_close(result.reached, [np.nan, 2 / 3 * (27 - 5**1.5)])
    assert "a = 1" in archipel.done.stderr


def test_a_state_is_held_at_zero_only_while_it_would_fall(archipel):
    result = archipel.run("{model: {derivatives: {x: t - 2}}, initial: {x: 1.5}, time: {end: 4}, record: {every: 0.5}}")
    assert_close(result.x, [1.5, 0.625, 0, 0, 0, 0.125, 0.5, 1.125, 2], atol=1e-12)
    assert all(part in archipel.done.stderr for part in ("warning", "x reached zero", "t = 1", "signed"))


def test_a_signed_state_passes_through_zero(archipel):
    result = archipel.run("{model: {derivatives: {x: -1}, signed: [x]}, initial: {x: 1}, time: {end: 3}}")
    assert_close(last(result.x), -2)
    assert archipel.done.stderr == ""


def test_decay_toward_zero_earns_no_warning(archipel):
    result = archipel.run("{model: malthus, initial: {x: 1}, time: {end: 2000}, sweep: {r: [-0.1, -1, -50]}}")
    assert (result.x >= 0).all()
    assert archipel.done.stderr == ""


def test_flows_out_of_an_empty_state_are_cut_to_its_inflow(archipel):
    result = archipel.run("""
        model:
          flows:
            - {to: store, rate: 1}
            - {from: store, to: A, rate: 3}
            - {from: store, to: B, rate: 1}
        initial: {store: 3, A: 0, B: 0}
        time: {end: 5}
        """)
    assert_close(last(result)[["store", "A", "B"]].to_array(), [0, 6, 2])
    assert_close(result.store + result.A + result.B, 3 + result.time)


@pytest.mark.parametrize("change", ["model: {next: {x: x - 5}}",
                                    "model: {derivatives: {x: 0}}\nevents: [{at: [1], set: {x: x - 5}}]"])
def test_a_jump_below_zero_gives_zero(archipel, change):
    assert last(archipel.run(change + "\ninitial: {x: 1}\ntime: {end: 1}").x) == 0
    assert "signed" in archipel.done.stderr


@pytest.mark.parametrize("function", ["exp", "expm1"])
def test_the_exponentials_are_right_to_the_last_bits(archipel, function):
    result = archipel.run(f"""
        model: {{next: {{x: {function}(s*a)}}, signed: [x]}}
        sweep: {{s: [-1, 1], a: {{from: 1e-20, to: 700, count: 5000, scale: log}}}}
        initial: {{x: 0}}
        time: {{end: 1}}
        record: {{at: end}}""")
    assert_close(result.x, getattr(np, function)(result.s * result.a), rtol=4 * 2.0**-52)
