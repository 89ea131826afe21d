"""In many patches, measures and conditions under `exact` are updated only where an event has changed something."""
import numpy as np
import pytest
from scipy import stats

from chance.checks import assert_follows, assert_mean
from command.harness import STOPPED, last

PATCHES = 60
DEATHS = f"""
model: {{flows: [{{from: x, rate: x}}]}}
patches: {{ring: {PATCHES}}}
initial: {{x: 1}}
solver: {{method: exact}}
seed: 1
"""


def test_measures_follow_from_the_times_of_death(archipel):
    result = archipel.run(DEATHS + """
time: {end: 50}
record: {every: 5}
replicates: 200
measures:
  death: first_time(x == 0)
  alone: first_time(incoming(x) == 0)
  half: first_time(patch_sum(x) <= 30)
  none: first_time(patch_max(x) == 0)
  one: first_time(patch_min(x) == 0)
  seventh: first_time(x[7] == 0)
  mean: time_mean(x)
  late: time_mean(x, 0.5)
  early: time_mean(if(t < 0.25, x, 0))
  total: time_mean(patch_sum(0.1*patch.index*x))
  left: time_max(patch_sum(x), 0.5)
  outlives: time_max(x - incoming(x))
  product: time_max(patch_sum(x)*patch_sum(1 - x))
  least: time_min(abs(patch_sum(x) - 17))
""")
    death = result.death.values
    assert_follows(death, stats.expon())
    in_order = np.sort(death)
    beside = np.stack([np.roll(death, 1, axis=1), np.roll(death, -1, axis=1)])
    for name, expected in {
        "alone": beside.max(axis=0), "half": in_order[:, 29], "none": in_order[:, -1], "one": in_order[:, 0],
        "seventh": death[:, 6], "left": (death > 0.5).sum(axis=1), "product": 900, "least": 0,
    }.items():
        np.testing.assert_array_equal(result[name], expected, err_msg=name)
    for name, expected in {
        "mean": death / 50, "late": np.maximum(death - 0.5, 0) / 49.5, "early": np.minimum(death, 0.25) / 50,
        "total": death @ (0.1 * np.arange(1, PATCHES + 1)) / 50,
    }.items():
        np.testing.assert_allclose(result[name], expected, rtol=1e-12, err_msg=name)
    np.testing.assert_array_equal(result.outlives, (beside < death).all(axis=0))


def test_a_mean_that_moves_with_the_time_sees_every_event_too(archipel):
    scenario = DEATHS + "time: {end: 50}\nrecord: {at: end}\nreplicates: 5\nmeasures: "
    death = archipel.run(scenario + "{death: first_time(x == 0)}").death
    np.testing.assert_allclose(archipel.run(scenario + "{mean: time_mean(x*t)}")["mean"], death**2 / 100, rtol=1e-7)


def test_a_condition_stops_the_run_at_its_event(archipel):
    result = archipel.run(DEATHS + """
time: {end: 50}
record: {at: end}
replicates: 100
events: {when: patch_sum(x) == 20, stop: true}
measures: {death: first_time(x == 0), left: final(patch_sum(x))}
""")
    assert (result.status == STOPPED).all() and (result.left == 20).all()
    np.testing.assert_array_equal(result.ended_at, result.death.max("patch"))


def test_a_condition_in_each_patch_fires_at_every_crossing(archipel):
    """Each patch is filled and emptied in turn, and `seen` must count every filling, however short."""
    result = archipel.run(f"""
        model:
          flows: [{{change: {{free: -1, x: 1, fillings: 1}}, rate: free}}, {{from: x, to: free, rate: 20*x}},
                  {{to: seen, rate: 0}}]
        patches: {{count: {PATCHES}}}
        initial: {{free: 1, x: 0, fillings: 0, seen: 0}}
        events: {{when: x == 1, set: {{seen: seen + 1}}}}
        time: {{end: 5}}
        record: {{at: end}}
        solver: {{method: exact}}
        replicates: 10
        seed: 2""")
    assert last(result.fillings).mean() > 4
    np.testing.assert_array_equal(result.seen, result.fillings)


@pytest.mark.parametrize("rate", ["1", "1 + sin(t)"])
def test_a_move_is_seen_whole(archipel, rate):
    """An individual is never seen between two patches, nor in both."""
    result = archipel.run(f"""
        model: {{flows: [{{from: x, rate: 0}}]}}
        patches: {{ring: {PATCHES}}}
        migration: {{kind: continuous, rate: "{rate}"}}
        initial: {{x: 2}}
        time: {{end: 5}}
        record: {{at: end}}
        measures:
          least: time_min(patch_sum(x))
          most: time_max(patch_sum(incoming(x)))
          mean: time_mean(x)
          peak: time_max(x)
          highest: time_max(patch_max(x))
        solver: {{method: exact}}
        replicates: 20
        seed: 3""")
    assert (result.least == 2 * PATCHES).all() and (result.most == 4 * PATCHES).all()
    np.testing.assert_allclose(result["mean"].sum("patch"), 2 * PATCHES, rtol=1e-12)
    np.testing.assert_array_equal(result.peak.max("patch"), result.highest)
    assert result.highest.min() > 4


def test_watching_leaves_the_path_alone_and_gives_the_same_bits_in_any_batch(archipel):
    plain = f"""
        model: {{flows: [{{to: x, rate: 3}}, {{from: x, rate: x}}]}}
        patches: {{ring: {PATCHES}}}
        migration: {{kind: continuous, rate: 1}}
        initial: {{x: poisson(3)}}
        time: {{end: 4}}
        solver: {{method: exact}}
        seed: 4
        """
    watched = plain + "measures: {mean: time_mean(patch_sum(x/7)), peak: time_max(patch_sum(sqrt(x)))}\n        "
    many = archipel.run(watched + "replicates: 70", "--threads", 2)
    assert_mean(many["mean"], 3 * PATCHES / 7)
    np.testing.assert_array_equal(many.x, archipel.run(plain + "replicates: 70").x)
    one = archipel.run(watched + "replicates: 1")
    assert one["mean"].item() == many["mean"][0] and one.peak.item() == many.peak[0]
