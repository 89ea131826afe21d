"""Resuming and sharding keep the draws."""
import pytest
import xarray

from resume.sweeps import assert_same_bytes, stop

LONG_RUNS = {
    "exact": """model: {flows: [{to: x, rate: 10*(1 + sin(t))}, {from: x, rate: x*incoming(x)/20}]}
solver: {method: exact}
time: {end: 1e4}""",
    "noise": """model: {derivatives: {x: 1 - x}, noise: {x: 0.1*x}}
time: {end: 1e4}""",
}
RING = "\npatches: {ring: 5}\nmigration: {kind: continuous, rate: 1}\ninitial: {x: 10}\n"


@pytest.mark.parametrize("kind", LONG_RUNS)
def test_a_killed_run_goes_on_with_the_seed_that_was_chosen(archipel, kind):
    scenario = archipel.write("long.yaml", LONG_RUNS[kind] + RING).name
    stop(archipel, scenario, "--checkpoint-every", 0.03, saved="*.checkpoint")
    assert "1 checkpoint" in archipel.call("run", scenario, "-o", "out.h5", "--resume").stdout
    resumed = xarray.load_dataset(archipel.folder / "out.h5")
    assert archipel.run(f"{LONG_RUNS[kind]}{RING}seed: {resumed.attrs['seed']}").x.equals(resumed.x)


def test_shards_need_a_seed_and_then_merge(archipel):
    text = """model: {next: {x: poisson(r*x)}}\ninitial: {x: 10}\ntime: {end: 3}
sample: {design: latin, count: 5, ranges: {r: [1, 2]}}\nreplicates: 7\n"""
    assert "a seed of its own" in archipel.refusal(text, "--shard", "1/2")
    scenario = archipel.write("seeded.yaml", text + "seed: 1").name
    archipel.call("run", scenario, "-o", "whole.h5")
    for shard in (1, 2):
        archipel.call("run", scenario, "--shard", f"{shard}/2", "-o", f"{shard}.h5")
    archipel.call("merge", "1.h5", "2.h5", "-o", "out.h5")
    assert_same_bytes(archipel, "out.h5", archipel.folder / "whole.h5")
