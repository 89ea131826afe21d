"""Shards merge into the file of one process, and nothing else merges."""
import signal

import numpy as np
import pytest
import xarray

from resume.sweeps import PARTLY_ENDLESS, arrays_in, assert_same_bytes, stop, write_mixed

SMALL = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\nsweep: {r: {from: 0, to: 1, count: 1000}}\n"


def run_shards(archipel, scenario, count, *words):
    for index in range(1, count + 1):
        archipel.call("run", scenario, "--shard", f"{index}/{count}", *words)
    return [f"{scenario.removesuffix('.yaml')}.{index}-of-{count}.h5" for index in range(1, count + 1)]


def test_merged_shards_are_the_unbroken_file(archipel, unbroken):
    shards = run_shards(archipel, write_mixed(archipel), 3)
    assert "other runs" in archipel.call("merge", *reversed(shards), "-o", "out.h5").stderr
    assert_same_bytes(archipel, "out.h5", unbroken)
    assert "the scenario" in archipel.call("merge", *shards, "-o", "mixed.yaml", "--force", status=2).stderr
    (archipel.folder / "moved").mkdir()
    for name in *shards, "sites.csv":
        (archipel.folder / name).rename(archipel.folder / "moved" / name)
    shards = [f"moved/{name}" for name in shards]
    archipel.call("merge", *shards, "-o", "again.h5")
    assert_same_bytes(archipel, "again.h5", unbroken)
    archipel.write("moved/sites.csv", "area,loss\n0,0.2\n3,0.25\n")
    assert "sites.csv" in archipel.call("merge", *shards, "-o", "other.h5", status=2).stderr


def test_a_shard_holds_its_own_runs_and_no_others(archipel):
    whole = archipel.run(SMALL)
    shards = run_shards(archipel, "scenario.yaml", 3)
    parts = [xarray.load_dataset(archipel.folder / shard) for shard in shards]
    assert sorted(np.concatenate([part.run for part in parts])) == list(range(1, 1001))
    for part in parts:
        assert abs(part.sizes["run"] - 1000 / 3) < 64
        np.testing.assert_equal(part.x.values, whole.x.values[part.run - 1])
    (archipel.folder / "scenario.yaml").unlink()
    archipel.call("merge", *shards, "-o", "out.h5", "--compress")
    xarray.testing.assert_identical(xarray.load_dataset(archipel.folder / "out.h5"), whole)


def test_sums_over_many_patches_are_rounded_as_in_the_whole_sweep(archipel):
    whole = archipel.run("""
        model: logistic
        patches: {count: 600}
        initial: {x: 1/patch.index}
        time: {end: 1}
        sweep: {r: {from: 1, to: 2, count: 16}}
        record: {at: end}
        measures: {total: final(patch_sum(x))}""")
    archipel.call("run", "scenario.yaml", "--shard", "5/16", "-o", "part.h5")
    assert arrays_in(archipel.folder / "part.h5")["total"] == whole.total.values[4]


def test_merge_names_what_is_wrong(archipel):
    archipel.write("a.yaml", SMALL)
    archipel.write("b.yaml", SMALL.replace("x: 1", "x: 2"))
    one, two, three = run_shards(archipel, "a.yaml", 3)
    archipel.call("run", "a.yaml")
    archipel.call("run", "a.yaml", "--shard", "2/2")
    archipel.call("run", "b.yaml", "--shard", "3/3")
    archipel.call("run", "a.yaml", "--shard", "3/3", "--set", "K=2", "-o", "fixed.h5")
    before = archipel.files()
    for shards, words in [([one, three], ["missing", "2/3"]),
                          ([one, two, three, two], [two, "twice"]),
                          ([one, two, "b.3-of-3.h5"], ["b.3-of-3.h5", "another scenario"]),
                          ([one, two, "fixed.h5"], ["fixed.h5", "--set K=2"]),
                          ([one, "a.2-of-2.h5"], ["a.2-of-2.h5", "--shard 2/2"]),
                          ([one, "a.h5"], ["a.h5", "not a shard"]),
                          ([one, "a.yaml"], ["a.yaml", "not a shard"]),
                          ([one, "absent.h5"], ["absent.h5", "no such file"])]:
        message = archipel.call("merge", *shards, "-o", "out.h5", status=2).stderr
        assert all(word in message for word in words), message
    assert "one of the shards" in archipel.call("merge", one, two, three, "-o", two, "--force", status=2).stderr
    assert archipel.files() == before


def test_an_unfinished_shard_is_refused(archipel):
    stop(archipel, archipel.write("endless.yaml", PARTLY_ENDLESS), "--shard", "1/1", number=signal.SIGTERM)
    assert "6 runs pending" in archipel.call("merge", "out.h5", "-o", "whole.h5", status=2).stderr


def test_a_killed_shard_resumes(archipel, unbroken):
    scenario = write_mixed(archipel)
    stop(archipel, scenario, "--shard", "1/2", "--threads", 1)
    archipel.call("run", scenario, "--shard", "1/2", "-o", "out.h5", "--resume")
    archipel.call("run", scenario, "--shard", "2/2")
    archipel.call("merge", "out.h5", "mixed.2-of-2.h5", "-o", "whole.h5")
    assert_same_bytes(archipel, "whole.h5", unbroken)


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "1/", "a/b", "1/2/3", "1/0", "1-2", "1/1001"])
def test_a_shard_that_cannot_be_is_refused(archipel, shard):
    assert "shard" in archipel.refusal(SMALL, "--shard", shard)
