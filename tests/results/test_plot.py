"""`plot` as a command: its files, its texts and its refusals."""
import re
import shutil
import subprocess

import numpy as np
import pytest

from results.drawing import panels, pixels, texts
from results.helpers import SAMPLE, all_ok, result_of, write_result

AWKWARD = ["a_b^c `touch made` \"q\" 'r'", r"100% %s \n \U+221E @x {y} $z", "<b>&amp; &#x41; ]]> # ;", "Île β",
           "(1) -23 %4 `5` \"6 \\101 /89"]


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text(archipel, text):
    path = write_result(archipel.folder / "r.h5", {"time": [0.0, 1], "patch": [text[:12], "b"]},
                        {"x_1": ("time patch", np.eye(2))}, title=text)
    assert {text, text[:12].strip(), "x_1"} <= set(texts(archipel, path))
    assert text[:12].strip() in texts(archipel, path, "--kind", "heat")
    assert "made" not in archipel.files()


def test_no_escape_is_followed_by_a_digit(archipel):
    """gnuplot 5.4 would take the digit into the escape, and 6.0.5 would not."""
    panels(archipel, SAMPLE, "--title", AWKWARD[-1])
    script = (archipel.folder / "script.png").read_bytes()
    assert rb"\050\061\051" in script and not re.search(rb"\\\d{4}", script)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_pdf_is_one_page_with_its_text(archipel):
    archipel.call("plot", SAMPLE, "-o", "figure.pdf", "--title", AWKWARD[0], "--x-label", "years")
    text = subprocess.check_output(["pdftotext", archipel.folder / "figure.pdf", "-"], text=True)
    assert AWKWARD[0] in text and "years" in text and text.count("\f") == 1


def test_size_and_resolution(archipel):
    assert pixels(archipel, SAMPLE, "--size", "900x600", "--dpi", "144").shape == (900, 1350, 3)


def test_nothing_is_overwritten_without_force(archipel):
    shutil.copy(SAMPLE, archipel.folder / "sample.svg")
    for command, name in (("plot", "sample.png"), ("report", "sample.html")):
        archipel.write(name, "mine")
        assert "--force" in archipel.call(command, SAMPLE, status=2).stderr
        assert (archipel.folder / name).read_text() == "mine"
        archipel.call(command, "sample.svg", "-o", "sample.svg", "--force", status=2)
        assert "the result itself" in archipel.done.stderr


@pytest.mark.parametrize("command", ["plot", "report"])
def test_without_gnuplot_the_error_says_what_to_install(archipel, command):
    assert "apt-get install gnuplot-nox" in archipel.call(command, SAMPLE, env={"PATH": "."}, status=1).stderr
    assert archipel.files() == []


@pytest.mark.parametrize("words, message", [
    ("-o f.jpg", ".png, .svg or .pdf"), ("--kind serie", "did you mean 'series'?"), ("--kind cobweb", "a map of one"),
    ("--kind bifurcation", "archipel bifurcations"), ("--kind structure", "archipel demography"),
    ("--kind series -x T", "has no use"), ("--kind series --variables rare", "along time"),
    ("--colour sped", "did you mean 'speed'?"), ("--kind heat --colour T", "--panels"), ("-x T -y T", "two different"),
    ("--kind phase --over T", "cannot show a summary"), ("-x N.fox -y N.hare", "hare and lynx"),
    ("--kind distribution", "--over"), ("--y-range 2:1", "LOW:HIGH"), ("--log-y --y-range 0:1", "above 0"),
    ("--size 10x10", "WIDTHxHEIGHT"), ("--size 150x150", "no room"), ("--label a --label b", "one for each")])
def test_refusals(archipel, words, message):
    assert message in archipel.call("plot", SAMPLE, *words.split(), status=2).stderr
    assert archipel.files() == []


@pytest.mark.parametrize("values", [[0, 0], [np.nan, np.nan], [-1e308, 1e308], [0, 5e-324], [1, 1 + 1e-15],
                                    [1, np.inf]], ids=str)
def test_degenerate_values_still_give_a_figure(archipel, values):
    path = write_result(archipel.folder / "r.h5", {"time": [0.0, 1], "patch": [1]},
                        {"x": ("time patch", np.array(values, float)[:, None])})
    assert "time" in texts(archipel, path)
    assert "time" in texts(archipel, path, "--log")
    assert "time" in texts(archipel, path, "--kind", "heat")


def test_a_single_number_gives_a_figure(archipel):
    path = result_of(archipel, "{model: logistic, initial: {x: 1}, time: {end: 1}, record: {at: end}}")
    assert "x at t = 1" in texts(archipel, path)


def test_too_many_runs_to_tell_apart_become_a_band(archipel):
    values = np.random.default_rng(6).random((100, 3, 1))
    path = write_result(archipel.folder / "r.h5", {"p": np.arange(100.0), "time": np.arange(3.0), "patch": [1]},
                        {"x": ("p time patch", values), "status": all_ok("p", 100)})
    assert panels(archipel, path)[0].data("filledcurves")[0][:, 1].max() == values.max()
