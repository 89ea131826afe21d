"""Growth rates over runs so long that the population itself is no longer a floating-point number."""
import numpy as np
import pytest

from command.harness import OK, assert_close, last

STAGES = np.array([[0, 0, 5], [0.5, 0.25, 0], [0, 0.4, 0.9]])


def leslie(scale, rest):
    return (f"model: {{stages: [a, b, c], matrix: {(scale * STAGES).tolist()}}}\ninitial: {{a: 10, b: 10, c: 10}}\n"
            f"time: {{end: 20000}}\n{rest}")


@pytest.mark.parametrize("scale", [1, 0.3])
def test_a_matrix_model_gives_its_eigenvalue_and_its_stable_structure(archipel, scale):
    result = archipel.run(leslie(scale, "record: {variables: []}\nmeasures: {rate: lyapunov(), "
                                        "share: final(a/(a + b + c)), size: log(final(a + b + c))}"))
    values, vectors = np.linalg.eig(scale * STAGES)
    first = np.argmax(values.real)
    weight = (np.linalg.solve(vectors, [10, 10, 10])[first] * vectors[:, first].sum()).real
    assert archipel.done.stderr == ""
    assert_close(result.rate, np.log(values[first].real))
    assert_close(result.share, (vectors[0, first] / vectors[:, first].sum()).real)
    assert_close(result["size"], np.log(weight) + 20000 * np.log(values[first].real))


def test_records_hold_the_true_sizes_for_as_long_as_there_are_any(archipel):
    plain = archipel.run(leslie(1, ""))
    rescaled = archipel.run(leslie(1, "measures: {rate: lyapunov()}"))
    assert "its size is given as infinite" in archipel.done.stderr
    finite = np.isfinite(plain.a.values)
    assert plain.a.max() > 1e300 and rescaled.status == OK and last(rescaled.a) == np.inf
    np.testing.assert_array_equal(rescaled.a.values[finite], plain.a.values[finite])


def test_a_random_environment_with_memory(archipel):
    """The growth rate is the sum of the recorded environments, so it is known for each replicate."""
    result = archipel.run("""
        model:
          next: {N: N*exp(0.3 + z), z: '0.5*z + normal(0, 0.2)'}
          signed: [z]
        initial: {N: 1, z: 0}
        time: {end: 10000}
        seed: 1
        replicates: 3
        record: {variables: [z], every: 1}
        measures: {rate: final(log(N))/10000}
    """)
    assert_close(result.rate, 0.3 + result.z.isel(time=slice(None, -1)).mean("time"))


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
def test_seasonal_growth_with_pulses(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: (1 + sin(2*pi*t))*x}}}}
        patches: {{ring: 3}}
        migration: {{kind: pulsed, rate: 1, period: 10}}
        events: [{{every: 20, set: {{x: x/2}}}}]
        initial: {{x: 1}}
        time: {{end: 1000}}
        record: {{variables: []}}
        solver: {{method: {method}}}
        measures: {{size: final(log(patch_sum(x)))}}
    """)
    assert_close(result["size"], np.log(3) + 1000 - 50 * np.log(2))


def test_density_dependence_is_left_alone(archipel):
    result = archipel.run("model: {next: {x: 3*x/(1 + x/1e120)}}\ninitial: {x: 1}\ntime: {end: 1000}\n"
                          "measures: {size: final(log10(x))}")
    assert_close(result["size"], np.log10(2e120))


@pytest.mark.parametrize("parts", ["patches: {count: 3}\nparameters: {r: [0.1, 0, -0.05]}",
                                   "species: [a, b, c]\nparameters: {r: {species: [0.1, 0, -0.05]}}"])
def test_parts_that_are_not_linked_each_have_their_rate(archipel, parts):
    result = archipel.run(f"model: {{next: {{x: x*exp(r)}}}}\n{parts}\ninitial: {{x: 1}}\ntime: {{end: 20000}}\n"
                          "record: {variables: []}\nmeasures: {rate: log(final(x))/20000}")
    assert archipel.done.stderr == ""
    assert_close(result.rate, [0.1, 0, -0.05], atol=1e-15)


def test_a_part_that_is_left_behind_is_reported(archipel):
    result = archipel.run("model: {next: {x: 2*x + y, y: 1.1*y}}\ninitial: {x: 1, y: 1}\ntime: {end: 5000}\n"
                          "record: {variables: []}\nmeasures: {rate: lyapunov()}")
    assert "the smaller part may become 0" in archipel.done.stderr
    assert_close(result.rate, np.log(2))


def test_a_start_at_the_peak_of_a_map_is_forgotten(archipel):
    result = archipel.run("model: {next: {x: x*exp(-0.1 - x)}}\ninitial: {x: 1}\ntime: {end: 5000}\n"
                          "measures: {rate: lyapunov()}")
    assert_close(result.rate, -0.1)


def test_an_event_may_draw_the_environment(archipel):
    result = archipel.run("""
        model: {derivatives: {x: r*x}}
        parameters: {r: 0.5}
        events: [{every: 1, set: {r: "normal(0.5, 0.3)"}}]
        initial: {x: 1}
        time: {end: 4000}
        seed: 1
        record: {variables: []}
        measures: {rate: lyapunov(), mean: "time_mean(r, 400)"}
    """)
    assert_close(result.rate, result["mean"])
