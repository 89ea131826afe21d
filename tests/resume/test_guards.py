"""Resuming never mixes two sweeps, and nothing is lost unasked."""
import signal
import subprocess

import h5py
import numpy as np
import pytest
import xarray

from command.harness import HANG
from resume.sweeps import (PARTLY_ENDLESS, PENDING, arrays_in, assert_same_bytes, running, stop, wait_until_saved,
                           write_mixed)

SMALL = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\n"
WITH_TABLE = PARTLY_ENDLESS + "patches: {table: sites.csv}\n"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_what_has_changed_is_refused_by_name(archipel, number):
    archipel.write("sites.csv", "area\n1\n")
    stop(archipel, archipel.write("scenario.yaml", WITH_TABLE).name, number=number)
    resume = ("-o", "out.h5", "--resume")
    assert "another scenario" in archipel.refusal(WITH_TABLE.replace("x: 6", "x: 7"), *resume)
    assert "another scenario" in archipel.refusal(WITH_TABLE.replace("x: 6", "x: 7"), *resume, "--force")
    assert "no --set" in archipel.refusal(WITH_TABLE, *resume, "--set", "r=1")
    assert "no --shard" in archipel.refusal(WITH_TABLE, *resume, "--shard", "1/2")
    assert "Go on with --resume" in archipel.refusal(WITH_TABLE, "-o", "out.h5")
    archipel.write("sites.csv", "area\n2\n")
    assert "another version of sites.csv" in archipel.refusal(WITH_TABLE, *resume)
    archipel.call("run", archipel.write("scenario.yaml", SMALL), "-o", "out.h5", "--force")
    assert archipel.files() == ["out.h5", "scenario.yaml", "sites.csv"]


def test_inputs_that_have_changed_places_are_refused(archipel):
    scenario = SMALL + "parameters: {r: {table: a.csv, time: t, value: v}, K: {table: b.csv, time: t, value: v}}"
    texts = "t,v\n0,1\n1,1\n", "t,v\n0,2\n1,2\n"
    archipel.write("a.csv", texts[0]), archipel.write("b.csv", texts[1])
    path = archipel.write("scenario.yaml", scenario)
    archipel.call("run", path.name)
    assert "nothing to resume" in archipel.call("run", path, "--resume").stdout
    for first, second in (1, 0), (0, 0):
        archipel.write("a.csv", texts[first]), archipel.write("b.csv", texts[second])
        assert "another version of b.csv" in archipel.refusal(scenario, "--resume")


def test_a_partial_file_that_was_renamed_is_not_taken_for_whole(archipel):
    stop(archipel, archipel.write("scenario.yaml", PARTLY_ENDLESS).name)
    (archipel.folder / "out.h5.partial").rename(archipel.folder / "out.h5")
    assert "out.h5.partial again" in archipel.refusal(PARTLY_ENDLESS, "-o", "out.h5", "--resume")


def test_a_signal_that_comes_twice_at_once_counts_once(archipel):
    with running(archipel, "run", archipel.write("scenario.yaml", PARTLY_ENDLESS), "-o", "out.h5") as process:
        wait_until_saved(archipel, process)
        for _ in range(20):
            process.terminate()
        assert process.wait(HANG) in (128 + signal.SIGTERM, -signal.SIGTERM)
    assert PENDING in arrays_in(archipel.folder / "out.h5")["status"]


def test_force_keeps_the_old_result_until_the_new_one_is_whole(archipel, unbroken):
    scenario = write_mixed(archipel)
    old = archipel.write("out.h5", "precious")
    assert "out.h5.partial holds" in stop(archipel, scenario, "--force", "--threads", 1, number=signal.SIGTERM)
    assert old.read_text() == "precious"
    partial = arrays_in(archipel.folder / "out.h5.partial")
    assert PENDING in partial["status"] and np.isnan(partial["x"][partial["status"] == PENDING]).all()
    archipel.call("run", scenario, "-o", "out.h5", "--resume")
    assert_same_bytes(archipel, "out.h5", unbroken)


def test_resuming_begins_what_is_absent_and_leaves_what_is_whole(archipel):
    archipel.call("run", archipel.write("scenario.yaml", SMALL).name, "--resume")
    before = (archipel.folder / "scenario.h5").stat()
    assert "nothing to resume" in archipel.call("run", "scenario.yaml", "--resume").stdout
    assert (archipel.folder / "scenario.h5").stat().st_mtime_ns == before.st_mtime_ns
    assert "another scenario" in archipel.refusal(SMALL.replace("x: 1", "x: 2"), "--resume")
    archipel.write("notes.h5", "precious")
    assert "is not a result" in archipel.refusal(SMALL, "-o", "notes.h5", "--resume")


def test_a_damaged_ledger_is_not_believed(archipel, unbroken):
    scenario = write_mixed(archipel)
    stop(archipel, scenario, "--threads", 1)
    ledger = archipel.folder / "out.h5.resume" / "ledger"
    ledger.write_bytes(ledger.read_bytes().replace(b"peak", b"pike"))
    assert "resumed" not in archipel.call("run", scenario, "-o", "out.h5", "--resume").stdout
    assert_same_bytes(archipel, "out.h5", unbroken)


def test_compression_changes_no_value_and_no_attribute(archipel):
    scenario = SMALL + "patches: {chain: 3}\nsweep: {r: [0, 1, 2], K: {from: 1, to: 2, count: 130}}\n"
    scenario += "migration: [{kind: pulsed, rate: 1, period: 0.3}]\nrecord: {every: 0.005, pulses: true}\n"
    for text in (scenario, SMALL + "measures: {last: final(patch_sum(x))}"):
        plain, small = archipel.run(text), archipel.run(text, "--compress")
        xarray.testing.assert_identical(plain, small)
        np.testing.assert_equal(arrays_in(small.encoding["source"]), arrays_in(plain.encoding["source"]))
        subprocess.run(["ncdump", "-v", "status", small.encoding["source"]], check=True, capture_output=True)
    with h5py.File(archipel.folder / "result-2.h5") as file:
        assert file["x"].id.get_storage_size() < file["x"].nbytes / 2
    assert not [name for name in archipel.files() if ".h5." in name]


def test_an_analysis_does_not_take_the_place_of_a_killed_sweep(archipel):
    stop(archipel, archipel.write("scenario.yaml", PARTLY_ENDLESS).name)
    kept = (archipel.folder / "out.h5.partial").read_bytes()
    done = archipel.call("equilibria", archipel.write("small.yaml", SMALL), "-o", "out.h5", status=2)
    assert "an unfinished sweep" in done.stderr and (archipel.folder / "out.h5.partial").read_bytes() == kept
