"""`export` and `--where`, against xarray's reading of the same file."""
import csv
import io
import shutil
import subprocess

import numpy as np
import pytest
import xarray

from command.harness import PROGRAM
from results.helpers import ENDINGS, SAMPLE, all_ok, result_of, table, write_result


def test_no_digit_is_lost(archipel):
    bits = np.random.default_rng(1).integers(0, 2**64, (3, 70, 130), dtype=np.uint64)
    values = bits.view(float)
    values[0, 0, :6] = [np.inf, -np.inf, np.nan, 5e-324, 1.7976931348623157e308, 0.1 + 0.2]
    path = write_result(archipel.folder / "r.h5", {"p": [1.0, 2, 3], "time": np.arange(70.0), "patch": np.arange(130)},
                        {"x": ("p time patch", values), "status": all_ok("p", 3)})
    rows = table(archipel, "export", path)
    assert list(rows) == ["p", "time", "patch", "x"]
    np.testing.assert_array_equal(rows.x, values.ravel())
    part = table(archipel, "export", path, "--where", "p=1,3", "--where", "time=3:68", "--where", "patch=0,7,129")
    np.testing.assert_array_equal(part.x, values[::2, 3:69][..., [0, 7, 129]].ravel())


def test_variables_of_different_shapes_share_the_rows(archipel):
    rows = table(archipel, "export", SAMPLE, "--variables", "everyone,N")
    expected = xarray.load_dataset(SAMPLE)[["N", "everyone"]].to_dataframe(["speed", "T", "species", "time", "patch"])
    assert list(rows) == ["speed", "T", "species", "time", "patch", "everyone", "N"]
    np.testing.assert_array_equal(rows[["N", "everyone"]], expected)


LABELS = ["=1+1", "+x", "-2+3", "@SUM(A1)", " =A1", 'say "no"', "a,b", "Île; #1", "-5"]


@pytest.fixture
def labelled(archipel):
    with open(archipel.folder / "sites.csv", "w", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([["name", "area"], *zip(LABELS, range(9))])
    return result_of(archipel, """{model: {next: {x: x}}, patches: {table: sites.csv, id: name},
                                   initial: {x: patch.area}, time: {end: 1}, record: {at: end}}""")


def test_labels_stay_text(archipel, labelled):
    cells = [row[1] for row in csv.reader(io.StringIO(archipel.call("export", labelled).stdout))][1:]
    stored = list(xarray.load_dataset(labelled).patch.values)
    assert cells == ["'" + label for label in stored[:5]] + stored[5:]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_reads_it(archipel, labelled):
    archipel.write("labels.csv", archipel.call("export", labelled).stdout)
    archipel.write("gaps.csv", archipel.call("export", result_of(archipel, ENDINGS, 3, "gaps.h5")).stdout)
    script = """a <- read.csv("labels.csv"); b <- read.csv("gaps.csv")
                stopifnot(a$x == 0:8, a$patch[6:7] == c('say "no"', "a,b"), is.numeric(b$x), anyNA(b$x))"""
    subprocess.run(["Rscript", "-e", script], cwd=archipel.folder, check=True)


def test_where_takes_labels_and_the_columns_of_patches(archipel, labelled):
    def areas(*conditions):
        return list(table(archipel, "export", labelled, *(f"--where={condition}" for condition in conditions)).x)

    assert areas("patch=a,b") == [6]
    assert areas("patch==1+1", "patch=+x") == [0, 1]
    assert areas("patch_area=6:", "patch=-5,+x,-2+3") == [8]


@pytest.mark.parametrize("condition, column, values", [
    ("speed=0.3", "speed", [0.1 + 0.2]), ("speed=0.2:0.3", "speed", [0.2, 0.1 + 0.2]), ("time=end", "time", [4]),
    ("time=:1.5", "time", [0, 1]), (" T = 2.0 ", "T", [2]), ("species=lynx", "species", ["lynx"])])
def test_where_matches_what_is_typed(archipel, condition, column, values):
    assert list(table(archipel, "export", SAMPLE, "--where", condition)[column].unique()) == values


def test_where_tells_zero_from_small(archipel):
    path = write_result(archipel.folder / "r.h5", {"p": [-0.1, 1.4e-17, 0.1], "q": [1e-30, 1e-25, 1]},
                        {"m": ("p q", np.ones((3, 3)))})
    assert list(table(archipel, "export", path, "--where", "p=0", "--where", "q=1e-25").q) == [1e-25]
    assert "1e-30" in archipel.call("export", path, "--where", "q=0", status=2).stderr


@pytest.mark.parametrize("words, message", [
    ("--where speed=0.25", "The nearest values are 0.2 and 0.3."), ("--where time=5:6", "The nearest value is 4."),
    ("--where sped=0.1", "did you mean 'speed'?"), ("--where patch=Bodi", "did you mean 'Bodie'?"),
    ("--where speed", "NAME=VALUE"), ("--where speed=fast", "Write a number"), ("--where speed=", "Write a value"),
    ("--where N=1", "does not lie along one dimension"), ("--where time=1 --measures", "do not lie along 'time'"),
    ("--variables n", "did you mean 'N'?")])
def test_refusals(archipel, words, message):
    done = archipel.call("export", SAMPLE, *words.split(), status=2)
    assert message in done.stderr and done.stdout == ""


def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, "export", SAMPLE], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot write" in done.stderr
