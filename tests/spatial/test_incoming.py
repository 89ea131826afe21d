"""`incoming` wherever an expression may stand, and kernels through it."""
import numpy as np
import pytest
from scipy.linalg import expm

from command.harness import assert_close, last

GRAPH = "patches: {count: 3}\nlinks: {list: [[1, 2, 2], [2, 3, 0.5], [3, 3, 1], [1, 3, 3]]}\n"
WEIGHTS = np.array([[0, 0, 0], [2, 0, 0], [3, 0.5, 1]])


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_a_linear_system(archipel, method):
    result = archipel.run(GRAPH + "model: {derivatives: {x: c*incoming(x) - x}}\ninitial: {x: [1, 2, 3]}\n"
                          f"time: {{end: 1}}\nsweep: {{c: [0.5, 1]}}\nsolver: {{method: {method}}}")
    assert_close(last(result.x), [expm(c * WEIGHTS - np.eye(3)) @ [1, 2, 3] for c in (0.5, 1)], rtol=1e-6)


def test_in_starts_parameters_events_and_measures(archipel):
    result = archipel.run(GRAPH + "model: {derivatives: {x: 0, y: k + incoming(2*t), z: 0}}\n"
                          "parameters: {k: incoming(a)}\nsweep: {a: [1, 2]}\ntime: {end: 1}\n"
                          "initial: {x: incoming(patch.index), y: 0, z: 0}\n"
                          "events: [{when: incoming(t) > 3, set: {z: incoming(x)}}]\n"
                          "measures: {twice: final(incoming(incoming(x))), after: incoming(final(x))}")
    x, total = WEIGHTS @ [1, 2, 3], WEIGHTS.sum(axis=1)
    assert_close(last(result.x), [x, x])
    assert_close(last(result.y), [2 * total, 3 * total])
    assert_close(last(result.z), [WEIGHTS @ x * (total > 3)] * 2)
    assert_close(result.twice[0], WEIGHTS @ WEIGHTS @ x)
    assert_close(result.after[0], WEIGHTS @ x)


def test_of_the_past(archipel):
    result = archipel.run(GRAPH + "model: {derivatives: {x: incoming(delay(x, 1))}}\ninitial: {x: 1}\ntime: {end: 2}")
    assert_close(last(result.x), (np.eye(3) + 2 * WEIGHTS + WEIGHTS @ WEIGHTS / 2).sum(axis=1))


def test_counts_neighbours_exactly(archipel):
    """A glider in the game of life moves one cell down and one across in four steps."""
    start = np.zeros((6, 7), dtype=int)
    start[[0, 1, 2, 2, 2], [1, 2, 0, 1, 2]] = 1
    result = archipel.run(f"""
        model: {{next: {{x: incoming(x) == 3 or x and incoming(x) == 2}}}}
        patches: {{grid: [6, 7], neighbours: 8, wrap: true}}
        initial: {{x: {start.ravel().tolist()}}}
        time: {{end: 20}}
        """)
    assert (last(result.x).values.reshape(6, 7) == np.roll(start, (5, 5), (0, 1))).all()


def test_a_million_cells_are_described_exactly(archipel):
    archipel.write("s.yaml", "model: logistic\npatches: {grid: [1000, 1000]}\ninitial: {x: 1}\ntime: {end: 1}")
    printed = archipel.call("check", "s.yaml").stdout
    assert "3,996,000 links" in printed and f"{4 * np.cos(np.pi / 1001):.8g}" in printed


def test_all_pairs_of_many_patches(archipel):
    numbers = np.arange(1, 604)
    result = archipel.run("""
        model: {next: {x: incoming(x) + incoming(2)}}
        patches: {chain: 603}
        links: {kernel: from.index/distance}
        initial: {x: 1/patch.index^2}
        time: {end: 1}""")
    weights = numbers/np.where(numbers[:, None] == numbers, np.inf, np.abs(numbers[:, None] - numbers))
    assert_close(last(result.x), weights @ (1/numbers**2 + 2), rtol=1e-13)
