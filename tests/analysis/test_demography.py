"""Growth, structure and sensitivities of matrix models."""
import numpy as np
import pytest
import xarray

from analysis.asking import ask, scenario
from command.harness import REPOSITORY, assert_close

MATRICES = REPOSITORY.parent / "shared" / "data" / "projection_matrices"
START = "{n1: 30, n2: 50, n3: 50}"


def test_age_classes(archipel):
    found = ask(archipel, "demography", scenario("leslie", START), "-o", "ages.h5")
    assert_close([found["growth_factor"], found["damping_ratio"]], [2, 2])
    assert_close(found["stable_structure"], np.array([20, 5, 1]) / 26)
    assert_close(found["reproductive_values"], [1, 4, 5])
    assert_close(found["sensitivities"], np.array([[20, 5, 1], [80, 20, 4], [100, 25, 5]]) / 45)
    assert_close(found["elasticities"], np.array([[0, 3, 1], [4, 0, 0], [0, 1, 0]]) / 9)
    assert found["notes"] == []
    assert_close(xarray.load_dataset(archipel.folder / "ages.h5").elasticities.sel(stage="n2", from_stage="n1"), 4 / 9)


def test_stages(archipel):
    found = ask(archipel, "demography", scenario("lefkovitch", START))
    assert_close(found["growth_factor"], 2.067774961)
    assert_close(found["stable_structure"], [0.7671654299, 0.1855050584, 0.04732951169])
    assert_close(found["reproductive_values"], [1, 4.135549923, 6.378466455])


def test_a_cyclic_matrix(archipel):
    found = ask(archipel, "demography", scenario("leslie", START, f2=0, f3=6, s2="1/3"))
    assert_close(found["growth_factor"], 1)
    assert_close(found["stable_structure"], [0.6, 0.3, 0.1])
    assert_close(found["elasticities"], np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]) / 3)
    assert "cycles" in archipel.done.stderr and not found["reducible"]


def test_alternating_years(archipel):
    assert_close(ask(archipel, "demography", scenario("periodic-leslie", START))["growth_factor"], 2.167837295)


def test_crowding_is_left_out_and_said_to_be(archipel):
    assert_close(ask(archipel, "demography", scenario("crowded-leslie", START))["growth_factor"], 2)
    assert "nearly 0" in archipel.done.stderr


def test_a_graph_goes_by_patch_and_then_by_stage(archipel):
    more = "patches: {chain: 2}\nmigration: {kind: pulsed, share: 0.25, of: [n1]}"
    found = ask(archipel, "demography", scenario("leslie", START, more=more, f2=[6, 1]))
    local = np.kron(np.eye(2), [[0, 6, 10], [0.5, 0, 0], [0, 0.4, 0]])
    local[3, 4] = 1
    moving = np.eye(6) + np.kron([[-0.25, 0.25], [0.25, -0.25]], np.diag([1, 0, 0]))
    values, vectors = np.linalg.eig(moving @ local)
    leading = vectors[:, values.real.argmax()].real
    assert_close(found["growth_factor"], values.real.max())
    assert_close(found["stable_structure"], leading / leading.sum())
    assert_close(np.sum(found["elasticities"]), 1)


@pytest.mark.skipif(not MATRICES.is_dir(), reason="the public projection matrices are not beside the repository")
def test_published_matrices(archipel):
    def of(name):
        stages = (MATRICES / name).read_text().splitlines()[0].replace('"', "").split(",")[1:]
        start = ", ".join(f"s{i}: 1" for i, _ in enumerate(stages))
        model = f"{{matrix: '{MATRICES / name}', stages: [{start.replace(': 1', '')}]}}"
        return ask(archipel, "demography", scenario(model, f"{{{start}}}"))

    turtle = of("loggerhead.csv")
    assert round(turtle["growth_factor"], 7) == 0.9450310
    assert_close(turtle["reproductive_values"], [1, 1.400668, 5.995523, 115.844511, 568.780852, 507.373040, 587.669314],
                 rtol=0, atol=5e-7)
    whale = of("whale.csv")
    assert round(whale["growth_factor"], 4) == 1.0254
    assert whale["reducible"] and whale["reproductive_values"][-1] == 0


def test_a_landscape_of_many_stages_is_the_product_of_its_parts(archipel):
    """Every stage moves alike, so the eigenvectors are those of the Leslie matrix times those of the movement."""
    more = "patches: {grid: [40, 50]}\nmigration: {kind: pulsed, share: 0.3, survival: 0.5}"
    found = ask(archipel, "demography", scenario("leslie", START, more=more), "-o", "many.h5")
    rows, columns = np.indices((40, 50))
    neighbours = (4 - np.isin(rows, (0, 39)) - np.isin(columns, (0, 49))).ravel()
    assert_close(found["growth_factor"], 2 * 0.85, rtol=1e-12)
    assert_close(found["stable_structure"], np.kron(neighbours / neighbours.sum(), np.array([20, 5, 1]) / 26))
    assert_close(found["reproductive_values"], np.tile([1, 4, 5], 2000))
    assert found["damping_ratio"] is None and found["matrix"] == [] and not found["reducible"] and not found["cyclic"]
    assert xarray.load_dataset(archipel.folder / "many.h5").stable_structure.size == 6000


def test_many_stages_that_are_cyclic_and_reducible(archipel):
    """Seeds are shared among all patches, and the old have no offspring."""
    model = "{next: {young: patch_mean(f*adult), adult: young/2, old: adult/2 + old/4}}"
    text = scenario(model, "{young: 1, adult: 1, old: 1}", more="patches: {count: 999}", f="patch.index/62.5")
    found = ask(archipel, "demography", text)
    assert_close(found["growth_factor"], 2, rtol=1e-12)
    assert_close(found["stable_structure"], np.tile([28, 7, 2], 999) / (37 * 999))
    assert found["reducible"] and found["cyclic"] and found["reproductive_values"][2] == 0


@pytest.mark.parametrize("patches, sink", [(40, 0.2), (1200, 1.86)])
def test_reproductive_values_far_from_the_source_keep_their_digits(archipel, patches, sink):
    """They follow a recurrence, which is stable from the far end."""
    more = f"patches: {{chain: {patches}}}\nmigration: {{kind: pulsed, share: 0.5}}"
    text = scenario("{next: {x: r*x}}", "{x: 1}", more=more, r=f"'if(patch.index == 1, 2, {sink})'")
    found = ask(archipel, "demography", text)
    ratio = found["growth_factor"] / sink
    values = [1, 2 * ratio - 1]
    while len(values) < patches:
        values.append((4 * ratio - 2) * values[-1] - values[-2])
    expected = np.array(values[::-1]) / values[-1]
    assert expected[-1] < 1e-40 and len(found["notes"]) == (patches > 1000)
    assert_close(found["growth_factor"], 1 + expected[1])
    assert_close(found["reproductive_values"], expected)
