"""`show`, and what every command does with a file that is not a sound result."""
import shutil

import h5py
import pytest
import xarray

from command.harness import assert_close
from results.helpers import ENDINGS, PATCHES, SAMPLE, result_of, sample_value, table

COMMANDS = [["show"], ["export"], ["summarise", "--over", "time"], ["plot"], ["report"]]


def test_show_names_everything(archipel):
    lines = [" ".join(line.split()) for line in archipel.call("show", SAMPLE).stdout.splitlines()]
    assert {"A result in format 1", "set scale=10", "runs 6 ok", "speed 0.1, 0.2, 0.3", "species hare, lynx",
            "N(speed, T, species, time, patch)", "pulses/N_before(speed, T, species, pulse, patch)",
            "rare(speed, T) everyone < 5"} <= set(lines)


def test_show_counts_endings_and_repeats_warnings(archipel):
    text = archipel.call("show", result_of(archipel, ENDINGS, status=3)).stdout
    assert "3 ok, 1 stopped, 1 blow_up and 1 failed" in text
    assert "a = 0" in text.split("Warnings")[1]


def test_the_stored_scenario_is_printed_as_it_was(archipel):
    done = archipel.call("show", SAMPLE, "--scenario")
    assert done.stdout == SAMPLE.with_suffix(".yaml").read_text(encoding="utf-8")
    assert "--set scale=10" in done.stderr


def test_a_file_of_format_1_opens_whole(archipel):
    rows = table(archipel, "export", SAMPLE)
    m, size = rows.species.map({"hare": 1, "lynx": 2}), rows.patch.str.lstrip("'").map(PATCHES.index) + 1
    assert len(rows) == 3 * 2 * 2 * 5 * 3
    assert_close(rows.N, sample_value(rows.speed, rows["T"], m, rows.time, size))

    pulses = table(archipel, "export", SAMPLE, "--pulses")
    m, size = pulses.species.map({"hare": 1, "lynx": 2}), pulses.patch.str.lstrip("'").map(PATCHES.index) + 1
    assert len(pulses) == 3 * (4 + 2) * 2 * 3
    assert_close(pulses.time, pulses.pulse * pulses["T"])
    assert_close(pulses.N_after, sample_value(pulses.speed, pulses["T"], m, pulses.time, size))
    assert_close(pulses.N_before, 2 * pulses.N_after)

    measures = table(archipel, "export", SAMPLE, "--measures")
    assert list(measures) == ["speed", "T", "everyone", "rare", "status", "ended_at"]
    assert_close(measures.everyone, sum(sample_value(measures.speed, measures["T"], m, 4, 6) for m in (1, 2)))
    assert list(measures.rare) == list(measures.everyone < 5)
    assert set(measures.status) == {"ok"} and set(measures.ended_at) == {4}


def test_a_yes_or_no_measure_says_that_it_is_one(archipel):
    result = xarray.load_dataset(result_of(archipel, """
        {model: logistic, initial: {x: 0}, time: {end: 1}, define: {gone: x < 1},
         measures: {a: final(x) > 1, b: time_max(patch_min(gone)), c: final(x), d: time_mean(gone)}}"""))
    assert [result[name].attrs.get("flag_meanings") for name in "abcd"] == ["no yes", "no yes", None, None]


def cut_short(path):
    path.write_bytes(SAMPLE.read_bytes()[:9000])


def scribbled(path):
    whole = SAMPLE.read_bytes()
    path.write_bytes(whole[:100] + bytes(2000) + whole[2100:])


def foreign(path):
    with h5py.File(path, "w") as file:
        file["x"] = [1, 2]


def newer(path):
    shutil.copy(SAMPLE, path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


@pytest.mark.parametrize("make, cause", [
    (cut_short, "damaged or cut short"), (scribbled, "damaged"), (foreign, "not a result of Archipel"),
    (newer, "newer Archipel"), (lambda path: path.write_text("x,y\n"), "not a result"),
    (lambda path: path.touch(), "not a result"), (lambda path: path.mkdir(), "not a plain file"),
    (lambda path: None, "No such file")])
def test_a_bad_file_gets_one_line(archipel, make, cause):
    make(archipel.folder / "bad.h5")
    for command in COMMANDS:
        done = archipel.call(*command, "bad.h5", status=2)
        assert done.stdout == ""
        assert done.stderr.startswith("bad.h5: ") and cause in done.stderr and done.stderr.count("\n") == 1


def test_a_scenario_is_not_a_result(archipel):
    assert "'archipel run'" in archipel.call("show", SAMPLE.with_suffix(".yaml"), status=2).stderr
