"""A run that goes on from a checkpoint gives the same bits as one that was never stopped."""
import signal

import numpy as np
import pytest

from resume.sweeps import arrays_in, assert_same_bytes, stop

CYCLE = "x: x*(1 - y), y: y*(x - 1)"
LONG_RUNS = {
    "adaptive, with more records than a sheet holds": f"""
        model: {{derivatives: {{{CYCLE}, z: -1}}}}
        initial: {{x: 2, y: 1, z: 1}}
        time: {{end: 3e4}}
        record: {{every: 0.5}}
        measures: {{mean: time_mean(x), top: time_max(y)}}""",
    "delayed": """
        model: {derivatives: {x: "1.8*x*(1 - delay(x, 1))"}}
        initial: {x: 0.5}
        time: {end: 1e4}""",
    "turned stiff": f"""
        model: {{derivatives: {{{CYCLE}, w: -1e6*(w - x)}}}}
        migration: [{{kind: pulsed, rate: 0.001, period: 1, of: [w]}}]
        initial: {{x: 2, y: 1, w: 0}}
        time: {{end: 2000}}""",
    "turned stiff, with too large a matrix for the lanes": f"""
        model: {{derivatives: {{{CYCLE}}}}}
        patches: {{grid: [12, 12], neighbours: 8}}
        migration: [{{kind: continuous, rate: 1e6}}, {{kind: pulsed, rate: 0.001, period: 1}}]
        initial: {{x: 2/patch.index, y: 1}}
        time: {{end: 100}}""",
    "with a time for each patch": f"""
        model: {{derivatives: {{{CYCLE}}}}}
        patches: {{ring: 100}}
        migration: [{{kind: pulsed, rate: 0.001, period: 50}}]
        events: [{{when: x > 1.5, set: {{y: 0.9*y}}}}]
        initial: {{x: 2 + patch.index/100, y: 1}}
        time: {{end: 1e4}}""",
    "stiff, with no instant to pause at": f"""
        model: {{derivatives: {{{CYCLE}, w: -1e6*(w - x)}}}}
        initial: {{x: 2, y: 1, w: 0}}
        time: {{end: 5000}}
        record: {{every: 0.1}}
        solver: {{method: bdf}}""",
    "a large map": """
        model: {next: {x: 3.9*x*(1 - x)}}
        patches: {ring: 2000}
        migration: [{kind: pulsed, share: 0.1, period: 1}]
        initial: {x: patch.index/2001}
        time: {end: 15000}
        record: {at: end}
        measures: {mean: time_mean(patch_sum(x))}""",
    "exact, with measures in many patches": """
        model: {flows: [{to: x, rate: 3}, {from: x, rate: x}]}
        patches: {ring: 300}
        migration: {kind: continuous, rate: 1}
        initial: {x: 3}
        time: {end: 500}
        record: {at: end}
        measures: {mean: time_mean(x/7), total: time_mean(patch_sum(sqrt(x))), top: time_max(patch_sum(x/7))}
        solver: {method: exact}
        seed: 1""",
    "in lanes": f"""
        model: {{derivatives: {{{CYCLE}}}}}
        initial: {{x: a, y: 1}}
        time: {{end: 6e4}}
        sweep: {{a: [2, 3, 4, 5, 6]}}""",
}


@pytest.mark.parametrize("kind", LONG_RUNS)
def test_a_killed_run_goes_on(archipel, kind):
    scenario = archipel.write("long.yaml", LONG_RUNS[kind]).name
    archipel.call("run", scenario, "-o", "whole.h5")
    stop(archipel, scenario, "--checkpoint-every", 0.03, "--threads", 1, saved="*.checkpoint")
    done = archipel.call("run", scenario, "-o", "out.h5", "--resume", "--threads", 5)
    assert "resumed" in done.stdout and " 0 checkpoints" not in done.stdout
    assert_same_bytes(archipel, "out.h5", archipel.folder / "whole.h5")


def test_an_interrupted_run_reads_as_nan_and_yet_loses_no_record(archipel):
    scenario = archipel.write("long.yaml", next(iter(LONG_RUNS.values()))).name
    archipel.call("run", scenario, "-o", "whole.h5")
    stop(archipel, scenario, "--checkpoint-every", 0.03, number=signal.SIGTERM, saved="*.checkpoint")
    assert np.isnan(arrays_in(archipel.folder / "out.h5")["x"]).all()
    assert "1 checkpoint" in archipel.call("run", scenario, "-o", "out.h5", "--resume").stdout
    assert_same_bytes(archipel, "out.h5", archipel.folder / "whole.h5")


def test_a_checkpoint_whose_records_are_lost_is_not_used(archipel):
    scenario = archipel.write("long.yaml", next(iter(LONG_RUNS.values()))).name
    archipel.call("run", scenario, "-o", "whole.h5")
    stop(archipel, scenario, "--checkpoint-every", 0.03, number=signal.SIGTERM, saved="*.checkpoint")
    (archipel.folder / "out.h5.resume" / "0.values").unlink()
    assert "checkpoint" not in archipel.call("run", scenario, "-o", "out.h5", "--resume").stdout
    assert_same_bytes(archipel, "out.h5", archipel.folder / "whole.h5")
