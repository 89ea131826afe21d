"""A run is decided by the seed, its point of the sweep and its replicate, and by nothing else."""
import numpy as np
import pytest

from command.harness import last

SETTING = """
initial: {x: 30}
events: [{every: 1, set: {x: "binomial(floor(x), 0.9)"}}, {when: x < 25, set: {x: x + 3}}]
time: {end: 3}
sweep: {r: [0.1, 0.2]}
measures: {total: final(patch_sum(x))}
"""
FLOWS = """
model: {flows: [{to: x, rate: r*x*(1 + sin(t))}, {from: x, rate: 0.002*x*incoming(x)}]}
migration: [{kind: continuous, rate: 0.2}, {kind: pulsed, rate: 0.2, period: 0.7}]
"""
KINDS = {
    "map": 'model: {next: {x: "poisson(r*incoming(x) + 20)"}}',
    "equations": 'model: logistic\nparameters: {K: "uniform(20, 40)"}',
    "noise": "model: {derivatives: {x: r*x}, noise: {x: 0.1*x}, synchrony: 0.5}\nsolver: {step: 0.07}",
    "own-step": "model: {derivatives: {x: r*x}, noise: {x: 0.1*x}}\nmigration: {kind: continuous, rate: 0.2}",
    "exact": FLOWS + "solver: {method: exact}",
    "tau-leap": FLOWS + "solver: {method: tau-leap, step: 0.07}",
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def scenario(kind, replicates, patches=3, seed="seed: 5", record="{every: 0.25}"):
    return f"{KINDS[kind]}{SETTING}patches: {{ring: {patches}}}\nreplicates: {replicates}\nrecord: {record}\n{seed}"


def assert_same(a, b):
    np.testing.assert_array_equal(a.x, b.x)
    np.testing.assert_array_equal(a.total, b.total)


@each_kind
def test_the_same_bits_on_any_threads_and_with_more_replicates(archipel, kind):
    many = archipel.run(scenario(kind, 70), "--threads", 1)
    assert many.x.dims == ("r", "replicate", "time", "patch") and np.unique(many.total).size > 10
    for threads in (2, 7):
        assert_same(many, archipel.run(scenario(kind, 70), "--threads", threads))
    assert_same(many.sel(replicate=[1]), archipel.run(scenario(kind, 1), "--threads", 2))


@pytest.mark.parametrize("kind", ["map", "equations", "noise", "tau-leap"])
def test_the_same_holds_for_many_patches(archipel, kind):
    assert_same(archipel.run(scenario(kind, 9, patches=600), "--threads", 1).sel(replicate=[1]),
                archipel.run(scenario(kind, 1, patches=600), "--threads", 2))


@each_kind
def test_recording_leaves_the_path_alone(archipel, kind):
    np.testing.assert_allclose(last(archipel.run(scenario(kind, 20)).x),
                               last(archipel.run(scenario(kind, 20, record="{at: end}")).x), rtol=1e-7)


def test_a_missing_seed_is_chosen_printed_and_stored(archipel):
    first = archipel.run(scenario("map", 3, seed=""))
    assert first.attrs["seed"] in archipel.done.stdout
    assert not archipel.run(scenario("map", 3, seed="")).x.equals(first.x)
    assert_same(first, archipel.run(scenario("map", 3, seed=f"seed: {first.attrs['seed']}")))


def test_every_bit_of_the_seed_counts(archipel):
    one, other = (archipel.run(scenario("map", 3, seed=f"seed: {2**64 - k}")) for k in (1, 2))
    assert one.attrs["seed"] == str(2**64 - 1)
    assert not one.x.equals(other.x)


def test_replicates_without_chance_earn_a_warning(archipel):
    result = archipel.run("{model: logistic, initial: {x: 1}, time: {end: 1}, replicates: 2}")
    assert "the replicates are all the same" in archipel.done.stderr
    assert "seed" not in result.attrs
