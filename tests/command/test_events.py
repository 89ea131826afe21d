"""Pulses and events happen at their exact times, in the stated order, whatever is recorded."""
import numpy as np
import pytest

from command.harness import FAILED, OK, STOPPED, assert_close, at, last, pulses_of

STILL = "model: {derivatives: {x: 0}}\n"


@pytest.mark.parametrize("record", ["{every: 1}", "{at: end}", "{every: 0.25}", "{every: 0.013}", "{at: [0.2, 1]}"])
def test_an_event_between_records_is_not_moved(archipel, record):
    result = archipel.run(f"""
        model: {{derivatives: {{x: -x}}}}
        initial: {{x: 1}}
        time: {{end: 1}}
        events: [{{at: [0.25], set: {{x: x + 1}}}}]
        record: {record}
        """)
    assert_close(last(result.x), 0.8402459939)


@pytest.mark.parametrize("later, expected", [("", 3), (", {every: 0.3, set: {x: 2*x}}", 6)])
def test_times_that_differ_by_rounding_are_one_instant(archipel, later, expected):
    events = "events: [{every: 0.1, set: {x: x + 1}}" + later + "]"
    assert last(archipel.run(STILL + "initial: {x: 0}\ntime: {end: 0.3}\n" + events).x) == expected


@pytest.mark.parametrize("first, times", [("", [24, 48, 72]), (", first: 0", [0, 24, 48, 72]),
                                          (", first: 6", [6, 30, 54])])
def test_the_first_firing(archipel, first, times):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0, y: 0}}}}
        initial: {{x: 0, y: 0}}
        time: {{end: 72}}
        migration: [{{kind: pulsed, immigration: 1/24, of: [x], period: 24{first}}}]
        events: [{{every: 24{first}, set: {{y: y + 1}}}}]
        record: {{every: 1, pulses: true}}
        """)
    fired = np.searchsorted(times, result.time, side="right")
    assert_close(result.x, fired)
    assert_close(result.y, fired)
    assert_close(pulses_of(result).time, times)


def test_equal_patches_all_fire(archipel):
    result = archipel.run("""
        model: {derivatives: {x: x, halvings: 0}}
        patches: {count: 2}
        initial: {x: 0.5, halvings: 0}
        time: {end: 3}
        events: [{when: x >= 1, set: {x: x/2, halvings: halvings + 1}}]
        """)
    assert_close(last(result.halvings), [4, 4])
    assert_close(last(result.x), [0.6276730288] * 2)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_steps_land_on_a_brief_switch_in_time(archipel, method):
    result = archipel.run(f"""
        model:
          derivatives:
            x: if(t >= 50 and t < 50.01, 100, 0)
        initial: {{x: 0}}
        time: {{end: 100}}
        record: {{at: end}}
        solver: {{method: {method}}}
        """)
    assert_close(result.x, 1)


@pytest.mark.parametrize("condition", ["height <= 0", "height < 0", "height <= 0 and speed < 0"])
def test_an_event_that_fires_ever_faster_fails_the_run(archipel, condition):
    result = archipel.run(f"""
        model:
          derivatives: {{height: speed, speed: -2}}
          signed: [height, speed]
        initial: {{height: 1, speed: 0}}
        time: {{end: 10}}
        events:
          - when: {condition}
            set: {{speed: -speed/2}}
        """, status=3)
    assert result.status == FAILED
    assert_close(result.ended_at, 3, rtol=1e-4)
    assert "scenario.yaml:7" in archipel.done.stderr
    assert "at t = 3" in archipel.done.stderr or "at t = 2.999" in archipel.done.stderr


def test_the_order_within_an_instant(archipel):
    result = archipel.run("""
        model: {next: {x: x + 1}}
        initial: {x: 7}
        time: {end: 1}
        migration:
          - {kind: pulsed, share: 0.5}
          - {kind: pulsed, immigration: 1}
        events:
          - {at: [1], set: {x: x^2}}
          - {every: 1, set: {x: x + 2}}
        """)
    assert_close(result.x, [7, ((7 + 1) / 2 + 1)**2 + 2])


def test_the_assignments_of_one_event_happen_at_once(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0, y: 0}}
        initial: {x: 1, y: 2}
        time: {end: 1}
        events: [{at: [0.5], set: {x: y, y: x}}]
        """)
    assert (last(result.x), last(result.y)) == (2, 1)


def test_a_parameter_is_set_only_where_the_event_fires_and_others_follow_it(archipel):
    result = archipel.run("""
        model: {derivatives: {x: twice}}
        parameters: {once: 1, twice: 2*once}
        patches: {names: [A, B]}
        initial: {x: 0}
        time: {end: 3}
        events: [{at: [change], in: [B], set: {once: 10}}]
        sweep: {change: [1, 2.5]}
        """)
    assert_close(last(result.x), [[6, 42], [6, 15]])


def test_a_condition_fires_at_the_start_and_after_a_pulse(archipel):
    result = archipel.run(STILL + """
migration: [{kind: pulsed, immigration: 4, period: 1}]
initial: {x: 10}
time: {end: 4}
events: [{when: x > 6, set: {x: 0}}]
record: {every: 1}
""")
    assert_close(result.x, [0, 4, 0, 4, 0])


def test_a_brief_excursion_within_one_step_is_seen(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 2*(1 - t)}}
        initial: {x: 0}
        time: {end: 2}
        events: [{when: x > 1 - gap^2, stop: true}]
        sweep: {gap: [0.1, 0.001]}
        record: {at: end}
        """)
    assert_close(result.ended_at, [0.9, 0.999])


def test_a_stop_ends_only_its_own_run(archipel):
    result = archipel.run("""
        model: malthus
        patches: {count: 2}
        initial: {x: [1, 2]}
        time: {end: 4}
        events: [{when: x > 10, stop: true}]
        sweep: {r: [0.1, 0.5, 1]}
        record: {every: 1}
        measures: {reached: final(x), average: time_mean(x)}
        """)
    ends = np.array([4, 2 * np.log(5), np.log(5)])
    assert list(result.status) == [OK, STOPPED, STOPPED]
    assert_close(result.ended_at, ends)
    assert_close(result.reached.sel(r=1), [5, 10])
    assert_close(result.average.sel(patch=1), np.expm1(result.r * ends) / (result.r * ends))
    assert_close(at(result.x, 2, patch=1), [np.exp(0.2), np.e, np.nan])


def test_measures_see_the_solution_and_both_sides_of_a_pulse(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 1}}
        migration: [{kind: pulsed, share: 0.75, period: 2}]
        initial: {x: 2}
        time: {end: 3}
        record: {at: end}
        measures:
          top: time_max(x)
          bottom: time_min(x)
          late_top: time_max(x, 2.5)
          average: time_mean(x)
          dips: first_time(x < 1.5)
          never: first_time(x > 5)
        """)
    assert_close([result[name] for name in ("top", "bottom", "late_top", "average", "dips", "never")],
                 [4, 1, 2, 2.5, 2, np.nan])
