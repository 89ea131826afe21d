"""Text reaches the result as valid UTF-8, under names that netCDF reads back, or is refused before the run."""
import os

import pytest
import xarray

BASE = "model: logistic\ninitial: {x: 0.5}\ntime: {end: 1}\n"
NAMED = {
    "state": "model: {derivatives: {NAME: 1}}\ninitial: {NAME: 0}\ntime: {end: 1}",
    "parameter": BASE + "parameters: {r: NAME}\nsweep: {NAME: [1, 2]}",
    "measure": BASE + "measures: {NAME: final(x)}",
    "record": BASE + "define: {NAME: 2*x}\nrecord: {variables: [NAME]}",
}
PULSED = ("model: {derivatives: {NAME: 1 - NAME}}\npatches: {chain: 2}\ninitial: {NAME: 1}\ntime: {end: 1}\n"
          "migration: {kind: pulsed, rate: 0.1, period: 1}\n")


def test_escapes_give_whole_characters(archipel):
    result = archipel.run(BASE + r'title: "à\_b\Nc\xe9\L\_\_ \\_"' + "\n" + r'patches: {names: ["St.\_Kilda", Rum]}')
    assert result.title == "à\u00a0b\u0085cé\u2028\u00a0\u00a0 \\_"
    assert result.patch.values.tolist() == ["St.\u00a0Kilda", "Rum"]


def test_an_escaped_space_matches_the_one_in_a_table(archipel):
    archipel.write("sites.csv", "site,area\nRum,1\nSt.\u00a0Kilda,2\n")
    result = archipel.run(BASE + 'patches: {table: sites.csv, id: site}\nrecord: {patches: ["St.\\_Kilda"]}')
    assert result.patch_area.values.tolist() == [2]


@pytest.mark.parametrize("line, cause", [(r'title: "a\0b"', "NUL"), (r'patches: {names: ["a\x00b", a]}', "NUL"),
                                         (r'description: "\u0000"', "NUL"), (r'title: "a\x01b"', "control"),
                                         ("title: a\0b", "NUL"), ("define: {_nc4_non_coord_x: x}", "netCDF")])
def test_what_cannot_be_stored_is_refused(archipel, line, cause):
    message = archipel.refusal(BASE + line)
    assert "scenario.yaml:4" in message and cause in message


@pytest.mark.parametrize("cell, cause", [(b"a\0b", "NUL"), ("éééé".encode() + b"\xf4\xa0\xa0\xa0", "encoding")])
def test_what_cannot_be_stored_is_refused_in_a_table(archipel, cell, cause):
    (archipel.folder / "sites.csv").write_bytes(b"site,area\nRum,1\n" + cell + b",2\n")
    message = archipel.refusal(BASE + "patches: {table: sites.csv, id: site}")
    assert "sites.csv:3" in message and cause in message


def test_an_override_must_be_utf8(archipel):
    assert "0xE9 after 'r=1 # ' is not valid UTF-8" in archipel.refusal(BASE, "--set", os.fsdecode(b"r=1 # \xe9"))


@pytest.mark.parametrize("kind", NAMED)
def test_the_longest_name_is_read_back(archipel, kind):
    name = "é" * 127 + "a"
    assert name in archipel.run(NAMED[kind].replace("NAME", name)).variables
    assert "256 bytes, which is past the limit of 255" in archipel.refusal(NAMED[kind].replace("NAME", name + "a"))


def test_derived_names_fit_too(archipel):
    scenario = PULSED.replace("NAME", "a" * 249)
    assert "_before' has 256 bytes" in archipel.refusal(scenario + "record: {pulses: true}")
    archipel.call("equilibria", archipel.write("pulsed.yaml", scenario), "-o", "found.h5")
    assert xarray.load_dataset(archipel.folder / "found.h5").state_1_before.before_pulse_of == "a" * 249


def test_many_columns_of_one_long_name(archipel):
    archipel.write("sites.csv", ",".join(["a" * 200] * 60) + "\n" + ",".join(map(str, range(60))) + "\n")
    result = archipel.run(BASE + "patches: {table: sites.csv}")
    names = [name for name in result.variables if name.startswith("patch_")]
    assert max(map(len, names)) == 255 and [result[name].item() for name in names] == list(range(60))
