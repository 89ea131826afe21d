"""However a sweep is stopped, resuming it gives the file of an unbroken one. ARCHIPEL_KILLS sets how often to try."""
import os
import random
import signal
import subprocess
import time

import numpy as np
import pytest
import xarray

from command.harness import HANG
from resume.sweeps import PENDING, arrays_in, assert_same_bytes, running, stop, write_mixed

KILLS = int(os.environ.get("ARCHIPEL_KILLS", 6))


def assert_finished_or_blank(path, reference):
    arrays, expected = arrays_in(path), arrays_in(reference)
    pending = arrays["status"] == PENDING
    for name, values in arrays.items():
        if values.shape[:2] == pending.shape:
            np.testing.assert_equal(values[~pending], expected[name][~pending])
            assert name == "status" or np.isnan(values[pending]).all()
    return pending


def test_the_mixed_sweep_has_a_summary_to_lose(unbroken):
    result = xarray.load_dataset(unbroken)
    assert "stiff run" in result.solver and "other runs" in result.warnings
    assert set(np.unique(result.status)) == {0, 1}


def test_kills_at_random_moments(archipel, unbroken):
    scenario = write_mixed(archipel)
    output = archipel.folder / "out.h5"
    started = time.monotonic()
    archipel.call("run", scenario, "-o", "timing.h5")
    whole_time = time.monotonic() - started
    chance = random.Random(1)
    kills = 0
    while kills < KILLS:
        words = ("run", scenario, "-o", output.name, "--resume", "--threads", chance.randint(1, 3),
                 "--checkpoint-every", chance.choice([0, 60]))
        with running(archipel, *words) as process:
            try:
                process.wait(chance.uniform(0, whole_time))
            except subprocess.TimeoutExpired:
                if chance.random() < 0.3:  # Then the kill may fall while the file is being put in order.
                    process.terminate()
                    time.sleep(chance.uniform(0, 0.05))
                process.kill()
                kills += 1
            assert process.wait(HANG) in (0, -signal.SIGKILL, -signal.SIGTERM, 128 + signal.SIGTERM)
        if process.returncode == 0:
            assert_same_bytes(archipel, output.name, unbroken)
            output.unlink()
        elif output.exists():
            assert_finished_or_blank(output, unbroken)
    archipel.call("run", scenario, "-o", output.name, "--resume")
    assert_same_bytes(archipel, output.name, unbroken)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_result_opens_and_can_be_finished_elsewhere(archipel, unbroken, number):
    scenario = write_mixed(archipel)
    assert "--resume" in stop(archipel, scenario, "--threads", 1, number=number)
    pending = assert_finished_or_blank(archipel.folder / "out.h5", unbroken)
    assert pending.any() and not pending.all()
    assert (xarray.load_dataset(archipel.folder / "out.h5").status == PENDING).any()

    (archipel.folder / "out.h5").rename(archipel.folder / "moved.h5")
    done = archipel.call("run", archipel.folder / scenario, "-o", "moved.h5", "--resume")
    assert f"from {(~pending).sum()} finished run" in done.stdout
    assert_same_bytes(archipel, "moved.h5", unbroken)


def test_a_structure_broken_by_a_kill_is_mended(archipel, unbroken):
    scenario = write_mixed(archipel)
    stop(archipel, scenario, "--threads", 1)
    with open(archipel.folder / "out.h5.partial", "r+b") as partial:
        partial.write(bytes(1000))
        partial.seek(0, os.SEEK_END)
        partial.write(b"half an attribute")
    assert "resumed" in archipel.call("run", scenario, "-o", "out.h5", "--resume").stdout
    assert_same_bytes(archipel, "out.h5", unbroken)
