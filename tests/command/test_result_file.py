"""A result opens in the tools that ecologists use, with every axis named."""
import hashlib
import shutil
import subprocess

import numpy as np
import pytest
import xarray

from command.harness import Archipel, assert_close

SITES = "name,east,north,area\nBodie,0,0,2\nÎle verte,3,4,5\nNO,6,8,1\n"
SCENARIO = """\
title: Deux espèces
description: Two species decay, and half of each leaves at every pulse.
model: {derivatives: {N: -m*speed*N}}
species: [hare, lynx]
parameters:
  m: {species: [1, 2]}
  scale: 1
define:
  total: species_sum(N)
patches: {table: sites.csv, id: name, position: {x: east, y: north}}
links: {list: [[Bodie, Bodie], [Île verte, Île verte], [NO, NO]]}
migration: [{kind: pulsed, share: 0.5, survival: 0, period: T}]
initial: {N: scale*patch.area}
time: {end: 4}
sweep:
  speed: [0.1, 0.2, 0.3]
  T: [1, 2]
record: {every: 1, variables: [N, total], pulses: true}
measures:
  everyone: final(patch_sum(total))
  peak: time_max(total)
  each: final(patch_sum(N))
"""
ENGINES = ["netcdf4", "h5netcdf"]


def exact(speed, period, m, t, area):
    return 10 * area * np.exp(-m * speed * t) * 0.5**(t // period)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    archipel = Archipel(tmp_path_factory.mktemp("result"))
    archipel.write("sites.csv", SITES)
    return archipel.run(SCENARIO, scale=10).encoding["source"]


@pytest.fixture(params=ENGINES)
def result(path, request):
    return xarray.load_dataset(path, engine=request.param)


def test_dimensions_are_named_and_ordered(result):
    assert {name: result[name].dims for name in ("N", "total", "everyone", "peak", "each", "status", "ended_at")} == {
        "N": ("speed", "T", "species", "time", "patch"), "total": ("speed", "T", "time", "patch"),
        "everyone": ("speed", "T"), "peak": ("speed", "T", "patch"), "each": ("speed", "T", "species"),
        "status": ("speed", "T"), "ended_at": ("speed", "T")}
    assert result.N.dtype == np.float64


def test_coordinates(result):
    assert {name: result[name].values.tolist() for name in result.dims} == {
        "speed": [0.1, 0.2, 0.3], "T": [1, 2], "species": ["hare", "lynx"], "time": [0, 1, 2, 3, 4],
        "patch": ["Bodie", "Île verte", "NO"]}
    assert_close([result.patch_area, result.patch_x, result.patch_y], [[2, 5, 1], [0, 3, 6], [0, 4, 8]])


def test_values_are_where_their_labels_say(result):
    expected = exact(result.speed, result["T"], xarray.DataArray([1, 2], dims="species"), result.time,
                     result.patch_area).transpose(*result.N.dims)
    assert_close(result.N, expected)
    assert_close(result.total, expected.sum("species"))
    assert_close(result.each, expected.isel(time=-1).sum("patch"))
    assert_close(result.everyone, expected.isel(time=-1).sum(["patch", "species"]))
    assert_close(result.peak, expected.isel(time=0).sum("species"))


def test_status_explains_its_flags(result):
    assert list(result.status.attrs["flag_values"]) == [0, 1, 2, 3, 4]
    assert result.status.attrs["flag_meanings"] == "ok stopped blow_up failed pending"
    assert np.issubdtype(result.status.dtype, np.integer)


def test_attributes_say_how_the_result_was_made(result, archipel):
    attributes = result.attrs
    assert attributes["format_version"] == 1
    assert archipel.call("--version").stdout.split() == ["archipel", attributes["archipel_version"]]
    assert attributes["title"] == "Deux espèces"
    assert attributes["scenario"] == SCENARIO
    assert attributes["overrides"].split() == ["scale=10"]
    assert "scale = 10" in attributes["resolved_model"]
    assert "rtol 1e-08" in attributes["solver"]
    assert f"{hashlib.sha256(SITES.encode()).hexdigest()}  sites.csv" in attributes["checksums"]


@pytest.mark.parametrize("engine", ENGINES)
def test_both_sides_of_each_pulse_are_padded_with_nan(path, engine):
    pulses = xarray.load_dataset(path, group="pulses", engine=engine)
    assert pulses.time.dims == ("speed", "T", "pulse")
    assert pulses.N_before.dims == pulses.N_after.dims == ("speed", "T", "species", "pulse", "patch")
    assert_close(pulses.time[0], [[1, 2, 3, 4], [2, 4, np.nan, np.nan]])
    assert_close(pulses.N_after[2, 1, 1, :, 1], [exact(0.3, 2, 2, 2, 5), exact(0.3, 2, 2, 4, 5), np.nan, np.nan])
    assert_close(pulses.N_before, 2 * pulses.N_after)
    assert_close(pulses.total_before, 2 * pulses.total_after)


@pytest.mark.skipif(not shutil.which("ncdump"), reason="ncdump is not installed")
def test_ncdump(path):
    text = subprocess.run(["ncdump", path], capture_output=True, encoding="utf-8", check=True).stdout
    for part in ("double N(speed, T, species, time, patch)", "string patch(patch)", 'species = "hare", "lynx"',
                 "group: pulses", "double N_after(speed, T, species, pulse, patch)", ":format_version = 1"):
        assert part in text
    assert "phony" not in text


def words_from_r(path, script):
    """The words of each line that a script prints, with the result open as `file`."""
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    done = subprocess.run(["Rscript", "-", path], capture_output=True, encoding="utf-8",
                          input="library(ncdf4)\nfile <- nc_open(commandArgs(TRUE)[1])\n" + script)
    assert done.returncode == 0 and done.stderr == "", done.stderr
    return [line.split() for line in done.stdout.splitlines()]


def test_r(path):
    dimensions, labels, flags, values = words_from_r(path, r"""
        cat(sapply(file$var$N$dim, function(d) d$name), "\n")
        cat(file$dim$species$vals, file$dim$patch$vals[c(1, 3)], "\n")
        cat(ncatt_get(file, "status", "flag_meanings")$value, "\n")
        cat(format(c(ncvar_get(file, "N")[2, 4, 2, 1, 3], ncvar_get(file, "pulses/N_after")[2, 1, 2, 2, 3]),
                   digits = 15), "\n")
        """)
    assert dimensions == ["patch", "time", "species", "T", "speed"]
    assert labels == ["hare", "lynx", "Bodie", "NO"]
    assert flags == ["ok", "stopped", "blow_up", "failed", "pending"]
    assert_close(np.array(values, dtype=float), [exact(0.3, 1, 2, 3, 5), exact(0.3, 2, 2, 2, 5)])


def test_r_can_read_the_times_of_the_pulses(path):
    # ncdf4 hides a variable that is named like a dimension, even one of another group.
    times, = words_from_r(path, r"""
        name <- grep("^pulses/.*time$", names(file$var), value = TRUE)
        stopifnot(length(name) == 1)
        cat(is.na(ncvar_get(file, name)[3:4, 2, 1]), ncvar_get(file, name)[1:2, 2, 1], "\n")
        """)
    assert times == ["TRUE", "TRUE", "2", "4"]


@pytest.mark.parametrize("engine", ENGINES)
def test_one_run_in_one_patch_keeps_time_and_patch(archipel, engine):
    path = archipel.run("{model: logistic, initial: {x: 1}, time: {end: 5}}").encoding["source"]
    result = xarray.load_dataset(path, engine=engine)
    assert dict(result.x.sizes) == {"time": 201, "patch": 1}
    assert result.status.dims == () and result.status == 0 and result.ended_at == 5


def test_a_record_can_be_narrowed(archipel):
    result = archipel.run("""
        model: {derivatives: {x: patch.row, y: patch.col}}
        patches: {grid: [2, 3]}
        initial: {x: 0, y: 0}
        time: {end: 1}
        record: {every: 0.4, variables: [y], patches: [6, 2]}
        """)
    assert "x" not in result
    assert_close(result.time, [0, 0.4, 0.8, 1])
    assert_close([result.patch, result.patch_row, result.patch_col, result.y[-1]], [[6, 2], [2, 1], [3, 2], [3, 2]])


def test_a_large_sweep_keeps_every_run_in_its_place(archipel):
    result = archipel.run("""
        model: {derivatives: {x: a + b*patch.index + c*t}}
        patches: {count: 3}
        initial: {x: 0}
        time: {end: 2}
        sweep:
          b: {from: 1, to: 1000, count: 37, scale: log}
          a: {from: 0, to: 1, count: 101}
          c: [5, 3, 4]
        record: {every: 0.125}
        """)
    assert_close(result.b, np.geomspace(1, 1000, 37), rtol=1e-14)
    expected = (result.a + result.b * result.patch + result.c * result.time / 2) * result.time
    assert_close(result.x, expected.transpose("b", "a", "c", "time", "patch"), rtol=1e-12)
