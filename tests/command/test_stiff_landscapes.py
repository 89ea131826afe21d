"""One stiff run on thousands of patches. A grid has small factors, and a well-mixed graph is solved by iteration."""
import numpy as np
import pytest

from command.harness import assert_close

PATCHES, SIDE, RATE = 2500, 50, 100
HOPS = [1, 7, 38, 101, 257, 419, 683, 911, 1153]
# A wave round the landscape keeps its shape under migration, and fades at this multiple of the rate of migration.
FADING = {"grid": (1 - np.cos(2 * np.pi / SIDE)) / 2,
          "well mixed": 1 - np.cos(2 * np.pi * np.array(HOPS) / SIDE).mean()}


def scenario(landscape, folder):
    if landscape == "grid":
        patches = f"patches: {{grid: [{SIDE}, {SIDE}], wrap: true}}"
    else:
        rows = "".join(f"{i + 1},{(i + hop) % PATCHES + 1}\n" for i in range(PATCHES) for hop in HOPS)
        (folder / "links.csv").write_text("from,to\n" + rows)
        patches = f"patches: {{count: {PATCHES}}}\nlinks: {{table: links.csv, from: from, to: to, two_way: true}}"
    return f"""
model:
  derivatives: {{seeds: -seeds, x: seeds - x/2, common: common*(1 - common) + x}}
{patches}
migration: [{{kind: continuous, rate: {RATE}, of: [x, common]}}]
initial: {{seeds: 2 + cos(2*pi*patch.index/{SIDE}), x: 0, common: 1}}
time: {{end: 60}}
record: {{at: [1, end]}}
solver: {{method: stiff, rtol: 1e-6}}
"""


@pytest.mark.parametrize("landscape", FADING)
def test_a_rare_state_keeps_its_digits_on_any_threads(archipel, tmp_path, landscape):
    result = archipel.run(scenario(landscape, tmp_path), "--threads", 1)
    x, common = np.array(result.x), np.array(result.common)
    t = np.array([[1], [60]])

    def response(loss):
        return (np.exp(-t) - np.exp(-loss * t)) / (loss - 1)

    wave = np.cos(2 * np.pi * np.arange(1, PATCHES + 1) / SIDE)
    exact = 2 * response(0.5) + wave * response(0.5 + RATE * FADING[landscape])
    assert exact[-1].max() < 1e-12
    assert_close(x, exact, rtol=1e-5)
    assert_close(common[-1], 1, rtol=1e-6)

    shared = archipel.run(scenario(landscape, tmp_path), "--threads", 2)
    assert np.array_equal(shared.x, x) and np.array_equal(shared.common, common)
