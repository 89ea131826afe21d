"""The report, as a browser shows it."""
import os
import shutil
import subprocess

import pytest
import xarray

from command.harness import PROGRAM, Archipel

TITLE = "<script>document.title = 'ran'</script> & \"more\""
SCENARIO = """\
title: <script>document.title = 'ran'</script> & "more"
description: </p><img src="missing.png"> Growth that fails, or blows up.
model:
  define: {growth: "if(a == 0, sqrt(1 - t), if(a == 2, 1 + x^2, a*r))"}
  derivatives: {x: growth, y: -y}
parameters: {r: 1, start: 1}
initial: {x: 0, y: start}
time: {end: 4}
sweep: {a: [0, 2, 3, 4]}
measures: {reached: final(x), far: final(x) > 26, a_measure_with_a_name_that_is_longer_than_a_phone_is_wide: final(y)}
"""


@pytest.fixture(scope="module")
def archipel(tmp_path_factory):
    archipel = Archipel(tmp_path_factory.mktemp("report"))
    archipel.write("study.yaml", SCENARIO)
    archipel.call("run", "study.yaml", "--set", "r=4*(1/2)", status=3)
    archipel.call("report", "study.h5")
    return archipel


@pytest.fixture(scope="module")
def browser(archipel):
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium or not shutil.which("chromedriver"):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as driver:
        driver.get((archipel.folder / "study.html").as_uri())
        yield driver


def section(browser, heading):
    return browser.find_element("xpath", f"//section[h2='{heading}']")


def test_it_says_what_was_run_and_what_came_of_it(browser):
    assert browser.title == browser.find_element("tag name", "h1").text == TITLE
    assert browser.find_element("tag name", "p").text.startswith('</p><img src="missing.png">')
    assert {"y' = -y", "y starts at start"} <= set(section(browser, "Equations").text.splitlines())
    assert "growth = if(" in section(browser, "Equations").text
    assert section(browser, "Parameters").text.splitlines()[1:] == ["r 4*(1/2)", "start 1", "a 0, 2, 3, 4"]
    assert {"0 – – –", "3 24 no 0.0183156", "4 32 yes 0.0183156"} <= set(section(browser, "Measures").text.splitlines())
    endings = section(browser, "How the runs ended").text
    assert all(words in endings for words in ("ok 2 runs", "blow_up 1 run", "failed 1 run"))
    assert "a = 0" in section(browser, "Warnings").text


@pytest.mark.parametrize("width, is_phone", [(1280, False), (375, True)])
def test_it_fits_the_screen_and_loads_nothing_else(browser, width, is_phone):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": is_phone})
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    pictures = browser.execute_script("return [...document.images].map(i => [i.naturalWidth, i.width, i.alt])")
    assert len(pictures) >= 2 and all(natural > shown >= 300 and text for natural, shown, text in pictures)
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


def test_its_recipe_makes_the_result_again(archipel, browser, tmp_path):
    scenario, command, _ = section(browser, "How to run it again").find_elements("tag name", "pre")
    (tmp_path / "scenario.yaml").write_text(scenario.get_attribute("textContent"))
    subprocess.run(command.text.replace("archipel", str(PROGRAM), 1), shell=True, cwd=tmp_path, capture_output=True)
    xarray.testing.assert_equal(*map(xarray.load_dataset, (tmp_path / "again.h5", archipel.folder / "study.h5")))


def test_a_kernel_does_not_turn_the_parameters_into_equations(archipel):
    archipel.write("kernel.yaml", "model: levins\npatches: {chain: 3}\nlinks: {kernel: 1/distance}\n"
                                  "migration: {kind: continuous, rate: m}\nparameters: {m: 0.125}\n"
                                  "initial: {x: 0.5}\ntime: {end: 1}")
    archipel.call("run", "kernel.yaml")
    archipel.call("report", "kernel.h5")
    assert "<td>0.125</td>" in (archipel.folder / "kernel.html").read_text()
