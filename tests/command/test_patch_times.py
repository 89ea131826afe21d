"""Landscapes with pulsed migration, in which each patch meets its thresholds and switches at its own time."""
import numpy as np
import pytest

from command.harness import BLOW_UP, assert_close, last

CULLED = """
    model: {derivatives: {x: r*x}}
    parameters: {r: 0.5 + 0.4*sin(patch.index)}
    patches: {ring: PATCHES}
    migration: [{kind: pulsed, rate: 0.1, period: 3}]
    events: [{when: x > 10, set: {x: x/2}}]
    initial: {x: 5 + 4*cos(patch.index)}
    time: {end: 10}
    record: {every: 1}
    measures:
      top: time_max(patch_max(x))
      mean: time_mean(patch_sum(x)/2)
      first: first_time(x > 9.5)
      low: time_min(x, 4)
"""


def culled_by_hand(patches):
    """The records and the integral of the total, from the closed form between pulses."""
    index = np.arange(1, patches + 1)
    r, x = 0.5 + 0.4 * np.sin(index), 5 + 4 * np.cos(index)
    records, integral = [x], 0
    for t in range(1, 11):
        culls = np.maximum(np.ceil(np.log2(x * np.exp(r) / 10)), 0)
        after = x * np.exp(r) / 2**culls
        integral += np.sum((after - x + 5 * culls) / r)
        x = after
        if t % 3 == 0:
            x = np.exp(-0.3) * x - np.expm1(-0.3) * (np.roll(x, 1) + np.roll(x, -1)) / 2
        records.append(x)
    return np.array(records), integral


@pytest.mark.parametrize("method", ["auto", "stiff"])
@pytest.mark.parametrize("patches", [40, 3000])
def test_each_patch_is_culled_at_its_own_time(archipel, patches, method):
    result = archipel.run(CULLED.replace("PATCHES", str(patches)) + f"    solver: {{method: {method}}}")
    records, integral = culled_by_hand(patches)
    assert_close(result.x.transpose("time", ...), records, rtol=1e-7)
    assert_close([result.top, result["mean"]], [10, integral / 20], rtol=1e-7)
    index = np.arange(1, patches + 1)
    first = np.log(9.5 / records[0]) / (0.5 + 0.4 * np.sin(index))
    assert_close(result["first"].values[first < 3], first[first < 3], rtol=1e-7)
    assert np.all(result.low.values <= records[4:].min(axis=0) * (1 + 1e-7))
    assert np.all(result.low.values >= np.minimum(records[4:].min(axis=0), 5) * (1 - 1e-7))


def test_the_steps_do_not_grow_with_the_patches(archipel):
    steps = []
    for patches in (50, 5000):
        archipel.run(CULLED.replace("PATCHES", str(patches)))
        steps.append(archipel.steps())
    assert steps[1] < 1.5 * steps[0]


def test_a_sweep_gives_each_run_the_bits_that_it_has_alone(archipel):
    scenario = CULLED.replace("PATCHES", "30").replace("x > 10", "x > limit") + "    sweep: {limit: LIMITS}"
    many = archipel.run(scenario.replace("LIMITS", "{from: 10, to: 20, count: 41}"))
    alone = archipel.run(scenario.replace("LIMITS", "[15]"))
    for name in ("x", "top", "mean", "first", "low"):
        assert alone[name].values.tobytes() == many[name].sel(limit=15).values.tobytes()


@pytest.mark.parametrize("window", ["t < sprayed + 1", "(t - sprayed)^2 < 1"])
def test_a_spray_that_lasts_for_a_time_of_each_patchs_own(archipel, window):
    """A patch grows to 2, is sprayed, and then falls for one unit of time. That repeats every 1 + 1/r."""
    result = archipel.run(f"""
        model: {{derivatives: {{x: 'if({window}, -x, r*x)'}}}}
        parameters: {{r: 0.5 + patch.index/1000, sprayed: -10}}
        patches: {{count: 1000}}
        events: [{{when: x > 2, set: {{sprayed: t}}}}]
        initial: {{x: 1}}
        time: {{end: 10}}
        record: {{at: end}}""")
    r = 0.5 + np.arange(1, 1001) / 1000
    since = (10 - np.log(2) / r) % (1 + 1 / r)
    assert_close(result.x, 2 * np.exp(np.where(since < 1, -since, -1 + r * (since - 1))), rtol=1e-7)
    assert archipel.steps() < 1000


def test_each_patch_runs_out_at_its_own_time(archipel):
    result = archipel.run("""
        model: {derivatives: {x: -1}}
        patches: {count: 2000}
        initial: {x: 1 + patch.index/1000}
        events: [{at: 2, set: {x: x + 1}}]
        time: {end: 4}
        record: {every: 0.5}
        measures: {empty: first_time(x <= 0)}""")
    start = 1 + np.arange(1, 2001) / 1000
    t = result.time.values[:, None]
    falling = np.where(t < 2, start - t, np.maximum(start, 2) + 1 - t)
    assert_close(result.x.transpose("time", ...), np.maximum(falling, 0), atol=1e-12)
    assert_close(result["empty"].values[:999], start[:999])
    assert "1.001" in archipel.done.stderr
    assert archipel.steps() < 200


def test_a_pulse_goes_before_a_condition_that_turns_true_at_the_same_instant(archipel):
    """The patches arrive at t = 1 one after another, since their culls differ."""
    result = archipel.run("""
        model: {derivatives: {x: patch.index*x, y: 0, seen: 0}}
        patches: {ring: 40}
        migration: [{kind: pulsed, rate: 0, period: 1, immigration: 5, of: [y]}]
        events:
          - {when: x > 2, set: {x: 1}}
          - {when: t >= 1, set: {seen: y}}
        initial: {x: 1, y: 0, seen: 0}
        time: {end: 1.5}
        record: {at: end}""")
    assert_close(result.seen, [5] * 40)


def test_the_run_ends_with_the_first_patch_that_blows_up(archipel):
    """The last patch is the first to blow up, but has the most events on its way."""
    result = archipel.run("""
        model: {derivatives: {x: x^2, clock: patch.index^2}}
        patches: {count: 20}
        events: [{when: clock > 1, set: {clock: 0}}]
        initial: {x: 1 + patch.index/20, clock: 0}
        time: {end: 2}
        record: {every: 0.4}
        measures: {top: time_max(x)}""", status=None)
    assert result.status == BLOW_UP
    assert_close(result.ended_at, 0.5, rtol=1e-7)
    assert_close(result.x.isel(time=1), 1 / (1 / (1 + np.arange(1, 21) / 20) - 0.4), rtol=1e-7)
    assert np.isnan(last(result.x)).all()
    assert "solved to a later time" in archipel.done.stderr


def test_stiff_patches_stay_with_the_implicit_method_while_some_are_in_a_transient(archipel):
    result = archipel.run("""
        model: {derivatives: {x: r*x, z: 1e5*(x - z)}}
        parameters: {r: 0.3 + patch.index/10000}
        patches: {count: 2000}
        events: [{when: x > 4, set: {x: 1}}]
        initial: {x: 1, z: 1}
        time: {end: 6}
        record: {at: end}""")
    assert_close(result.x, np.exp(6 * (0.3 + np.arange(1, 2001) / 10000) % np.log(4)), rtol=1e-7)
    assert archipel.steps() < 2000
