"""A result belongs to the scenario, not to the machine that ran it."""
import shutil
import subprocess

import numpy as np
import pytest
import xarray

from command.harness import OK, Archipel, assert_close, pulses_of

SWEEPS = {
    "pulses and blow-ups": """
        model: {derivatives: {x: 0.3*x*(x/A - 1) + 0.1*exp(-x)*sin(t)^2}}
        patches: {ring: 5}
        migration: [{kind: pulsed, rate: 0.2, period: T}, {kind: continuous, rate: 0.01}]
        initial: {x: 0.5*patch.index}
        time: {end: 12}
        sweep: {A: {from: 1, to: 5, count: 31}, T: {from: 0.5, to: 3, count: 17}}
        record: {every: 3, pulses: true}
        measures: {average: time_mean(patch_sum(x)), low: first_time(x < 0.4)}
        """,
    "thresholds and delays": """
        model: {derivatives: {x: "x*(1 - delay(x, tau)/10) - 0.3"}}
        patches: {chain: 3}
        migration: [{kind: continuous, rate: 0.1}]
        initial: {x: [3, 1, 0]}
        time: {end: 8}
        events: [{when: x > limit, set: {x: x/2}}]
        sweep: {tau: {from: 0.5, to: 2, count: 19}, limit: {from: 4, to: 8, count: 11}}
        record: {at: [4, 8]}
        """,
    "some runs stiff": """
        model: logistic
        parameters: {K: [1, 5, 10]}
        patches: {chain: 3}
        migration: [{kind: continuous, rate: p}]
        initial: {x: [1, 0, 0]}
        time: {end: 10}
        sweep: {p: {from: 0.01, to: 1e6, count: 150, scale: log}}
        record: {every: 5}
        """,
    "a large landscape": """
        model: allee
        patches: {grid: [90, 110]}
        migration: [{kind: pulsed, rate: 0.3, period: 1}, {kind: continuous, rate: 0.05}]
        initial: {x: 10*(patch.row + patch.col < 40)}
        time: {end: 3}
        record: {at: end}
        measures: {total: final(patch_sum(x))}
        """,
}


def bits(result):
    groups = [result, pulses_of(result)] if "pulses: true" in result.attrs["scenario"] else [result]
    return [{name: values.values.tobytes() for name, values in group.data_vars.items()} for group in groups]


@pytest.fixture(scope="module", params=SWEEPS)
def on_two_threads(request, tmp_path_factory):
    return Archipel(tmp_path_factory.mktemp("sweep")).run(SWEEPS[request.param], "--threads", 2)


@pytest.mark.parametrize("threads", [1, 7])
def test_the_same_bits_on_any_number_of_threads(archipel, on_two_threads, threads):
    result = archipel.run(on_two_threads.attrs["scenario"], "--threads", threads)
    assert bits(result) == bits(on_two_threads)
    assert result.attrs == on_two_threads.attrs


@pytest.mark.parametrize("instructions", ["sse2", "avx2", "avx512"])
def test_every_instruction_set_agrees(archipel, on_two_threads, instructions):
    path = archipel.write("scenario.yaml", on_two_threads.attrs["scenario"])
    done = archipel.call("run", path, env={"ARCHIPEL_SIMD": instructions}, status=None)
    if "this CPU does not have" in done.stderr:
        pytest.skip(f"this CPU has no {instructions}")
    assert done.returncode == 0 and instructions in done.stdout
    result, finished = xarray.load_dataset(archipel.folder / "scenario.h5"), on_two_threads.status == OK
    np.testing.assert_array_equal(result.status, on_two_threads.status)
    assert_close(result.ended_at, on_two_threads.ended_at, rtol=1e-6)
    assert_close(result.x.where(finished), on_two_threads.x.where(finished), rtol=1e-6, atol=1e-9)


def test_a_run_is_the_same_alone_and_in_a_sweep(archipel):
    scenario = SWEEPS["thresholds and delays"]
    among_others = archipel.run(scenario).sel(tau=2, limit=4)
    assert_close(archipel.run(scenario, tau=2, limit=4).x, among_others.x, rtol=1e-7)


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    """The environment of a locale that writes decimal commas."""
    folder = tmp_path_factory.mktemp("locale")
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-i", "fr_FR", "-f", "ISO-8859-1", folder / "fr_FR"], capture_output=True)
    if not (folder / "fr_FR" / "LC_NUMERIC").exists():
        pytest.skip("the sources of the French locale are not installed")
    environment = {"LOCPATH": str(folder), "LC_ALL": "fr_FR", "LANG": "fr_FR"}
    assert subprocess.run([shutil.which("locale"), "decimal_point"], env=environment,
                          capture_output=True).stdout == b",\n"
    return environment


def run_from_files(folder, env=None):
    archipel = Archipel(folder)
    archipel.write("données/sites.csv", "K\n2.5\n7.25\n")
    archipel.write("données/модель.yaml", "derivatives: {x: 0.5*x*(1 - x/patch.K)}")
    scenario = archipel.write("données/my scenario.yaml", """
        model: модель.yaml
        patches: {table: sites.csv}
        initial: {x: 0.125}
        time: {end: 7.5}
        """)
    result = archipel.run(scenario, env=env)
    capacity = np.array([2.5, 7.25])
    assert_close(result.x[-1], capacity / (1 + (capacity / 0.125 - 1) * np.exp(-3.75)))
    return bits(result), archipel.done.stdout.split("State at")[1]


def test_no_compiler_and_an_awkward_folder_change_nothing(tmp_path):
    assert run_from_files(tmp_path / "mes îles 群島", {"PATH": ""}) == run_from_files(tmp_path / "plain")


def test_a_french_locale_changes_nothing(tmp_path, french):
    assert run_from_files(tmp_path / "french", french) == run_from_files(tmp_path / "plain")
