"""The main job on real input: a pulsed sweep on the larval connectivity of 89 sites on the coast of Chile."""
import numpy as np
import pytest

from command.harness import OK, REPOSITORY, assert_close
from command.reference import Graph, Solution

MATRIX = REPOSITORY.parent / "shared" / "data" / "chile_loco_larval" / "chile_loco.csv"


@pytest.mark.skipif(not MATRIX.exists(), reason=f"there is no connectivity matrix at {MATRIX}")
def test_a_pulsed_allee_sweep_against_scipy(archipel):
    result = archipel.run(f"""
        model: allee
        parameters: {{r: 0.275, K: 1, A: 0.25}}
        patches: {{count: 89}}
        links: {{matrix: "{MATRIX}", source: columns}}
        migration: [{{kind: pulsed, rate: p, period: T}}]
        initial: {{x: patch.index > 30 and patch.index <= 60}}
        time: {{end: 100}}
        sweep:
          p: {{from: 0.005, to: 0.5, count: 32, scale: log}}
          T: {{from: 0.5, to: 10, count: 20}}
        record: {{at: end}}
        measures: {{occupied: final(patch_sum(x > A))}}
        """)
    assert (result.status == OK).all()
    assert result.occupied.min() < result.occupied.max()
    coast = Graph(np.loadtxt(MATRIX, delimiter=",").T)
    sites = np.arange(1, 90)
    for i, j in [(0, 0), (12, 5), (20, 13), (25, 2), (31, 19)]:
        p, period = float(result.p[i]), float(result["T"][j])
        pulses = {k * period: lambda x: coast.pulse(x, p, period) for k in range(1, int(100 / period) + 1)}
        expected = Solution(lambda t, x, past: 0.275 * x * (1 - x) * (4 * x - 1), (sites > 30) & (sites <= 60), 100,
                            jumps=pulses)(100)
        assert_close(result.x[i, j], expected, rtol=1e-7, atol=1e-13)
        assert result.occupied[i, j] == (expected > 0.25).sum()
