"""Classes with a name of the user's choice, and flows along them."""
import numpy as np
import pytest
from scipy import linalg, stats

from analysis.asking import ask
from chance.checks import assert_mean
from command.harness import assert_close, last
from study.test_totals import RANDOM_SOLVERS, SOLVERS

AGEING = """
    classes: {{age: {{count: 4}}}}
    model:
      flows: [{{name: aged, from: [x, y], along: age, per_head: 0.5}}]
    initial: {{x: {{age: [100, 0, 0, 0]}}, y: {{age: {{3: 50, else: 0}}}}}}
    time: {{end: 3}}
    record: {{at: end, variables: [x, y, aged]}}
    solver: {solver}"""
SHARES = np.r_[stats.poisson(1.5).pmf([0, 1, 2]), stats.poisson(1.5).sf(2)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_ageing_ends_in_the_last_class(archipel, solver):
    result = archipel.run(AGEING.format(solver=solver))
    assert result.x.dims == ("age", "time", "patch") and list(result.age) == [1, 2, 3, 4]
    assert_close(result.x, 100*SHARES, rtol=1e-6)
    assert_close(result.aged.sel(age=[1, 3, 4]), [100*(1 - SHARES[0]), 100*SHARES[3] + 50*(1 - SHARES[0]), 0],
                 rtol=1e-6)


@pytest.mark.parametrize("solver", RANDOM_SOLVERS)
def test_individuals_age(archipel, solver):
    result = archipel.run(AGEING.format(solver=solver) + "\n    replicates: 200\n    seed: 1")
    assert (result.x.sum("age") == 100).all()
    assert_mean(result.x.sel(age=4), 100*SHARES[3], bias=0.2)


@pytest.mark.parametrize("births", ["{to: N.1, rate: age_sum(age.young*N)}",
                                    '{to: N, rate: "if(age.index == 1, age_sum(age.young*N), 0)"}',
                                    "{from: N, to: N.1, per_head: age.young}\n"
                                    "            - {to: N, rate: age.young*N}"])
def test_births_into_the_first_class(archipel, births):
    archipel.write("ages.csv", "0.000,0.1\n1.000,2\n2.000,1\n")
    result = archipel.run(f"""
        classes: {{age: {{table: ages.csv, header: [years, young], id: years}}}}
        model:
          flows:
            - {births}
            - {{from: N, along: age, per_head: 1}}
            - {{from: N.2, per_head: age.years}}
        initial: {{N: {{age: {{0: 1, else: 0}}}}}}
        time: {{end: 2}}""".replace("N.1", "N.0"))
    matrix = [[0.1 - 1, 2, 1], [1, -1, 0], [0, 1, -2]]
    assert list(result.age) == [0, 1, 2] and list(result.age_young) == [0.1, 2, 1]
    assert_close(last(result.N), linalg.expm(2*np.array(matrix))[:, 0], rtol=1e-7)


LESLIE = """
    classes: {age: [calf, young, adult]}
    model:
      next: {N: "if(age.id == 'calf', age_sum(f*N), age_previous(s*N))"}
    parameters: {f: {age: [0, 1, 3]}, s: {age: {calf: 0.5, else: 0.8}}}
    initial: {N: 1}
    time: {end: 5}
    measures: {adults: final(N.adult)}"""
PROJECTION = np.array([[0, 1, 3], [0.5, 0, 0], [0, 0.8, 0]])


def test_a_leslie_matrix_with_the_previous_class(archipel):
    result = archipel.run(LESLIE)
    assert_close(last(result.N), np.linalg.matrix_power(PROJECTION, 5).sum(axis=1))
    assert result.adults == last(result.N).sel(age="adult")
    assert_close(ask(archipel, "demography", LESLIE)["growth_factor"], max(np.linalg.eigvals(PROJECTION).real))
    as_species = LESLIE.replace("classes: {age: [calf, young, adult]}",
                                "species: [calf, young, adult]").replace("age", "species")
    assert_close(archipel.run(as_species).N, result.N)


def test_the_previous_class_inside_and_outside_a_sum(archipel):
    result = archipel.run("""
        classes: {size: {count: 3}}
        model:
          next: {x: size_previous(size_sum(m*v)), y: size_sum(m*size_previous(v)), z: size_sum(size_previous(m*v))}
        parameters: {m: {matrix: [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}, v: {size: [1, 10, 100]}}
        initial: {x: 0, y: 0, z: 0}
        time: {end: 1}""").isel(time=-1)
    assert_close([result.x, result.y, result.z], np.array([[0, 321, 654], [32, 65, 98], [21, 54, 87]])[..., None])


def test_a_yearly_birthday(archipel):
    result = archipel.run("""
        classes: {age: {count: 3}}
        model: {derivatives: {N: -0.1*N}}
        events: {every: 1, set: {N: "age_previous(N) + if(age.index == 3, N, 0)"}}
        initial: {N: {age: [1, 2, 4]}}
        time: {end: 1}""")
    assert_close(last(result.N), np.exp(-0.1)*np.array([0, 1, 6]))


def test_r0_for_a_census_that_ages(archipel):
    text = """
        classes: {age: {count: 2}}
        model:
          flows:
            - {from: S, to: I, rate: b*S*age_sum(I)*(1 + sin(t))}
            - {from: I, per_head: 2}
            - {from: [S, I], along: age, per_head: 0.01}
        parameters: {b: {age: [5, 1]}}
        initial: {S: {age: [1, 3]}, I: 0}
        time: {end: 10}"""
    words = ("--of", "I", "--period", 2*np.pi)
    assert_close(ask(archipel, "invasion", text, *words, "--hold")["invasions"][0]["r0"], (5*1 + 1*3)/2, rtol=1e-7)
    found = ask(archipel, "invasion", text, *words)
    assert_close(found["invasions"][0]["r0"], 1*4/2, rtol=1e-7)
    assert "--hold" in " ".join(found["notes"])


def test_the_commands_know_the_dimension(archipel):
    archipel.call("run", archipel.write("leslie.yaml", LESLIE))
    table = archipel.call("export", "leslie.h5", "--variables", "N", "--where", "age=adult", "--where", "time=0").stdout
    assert table.splitlines()[0].split(",").count("age") == 1 and "adult" in table
    assert "age" in archipel.call("show", "leslie.h5").stdout
    archipel.call("equilibria", "leslie.yaml", "-o", "rest.h5")
    assert "age" in archipel.call("show", "rest.h5").stdout


@pytest.mark.parametrize("change, cause", [
    (("{age: {count: 4}}", "{age: {count: 4}, sex: [f, m]}"), "exactly one kind"),
    (("{age: {count: 4}}", "{time: {count: 4}}"), "cannot name the classes"),
    (("{age: {count: 4}}", "{count: 4}"), "{count"),
    (("model:", "species: [a, b]\n    model:"), "both 'species' and 'classes'"),
    (("along: age", "along: size"), "along: age"),
    (("along: age", "along: age, to: y"), "with 'along'"),
    (("per_head: 0.5", "rate: 0.5"), "per_head"),
    (("[x, y], along", "[x, y, x], along"), "listed twice"),
    (("[x, y], along", "[x.4, y], along"), "last class"),
    (("per_head: 0.5}", "per_head: 0.5}, {to: x.1, rate: y}"), "age_sum"),
    (("solver:", "measures: {age: final(x)}\n    solver:"), "both the classes and a measure"),
    (("3: 50", "5: 50"), "there is no class '5'")])
def test_refusals(archipel, change, cause):
    assert cause in archipel.refusal(AGEING.format(solver="{method: auto}").replace(*change))
