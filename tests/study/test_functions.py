"""Rounding, the hyperbolic and inverse functions, comparisons of text, and names that are also functions."""
import numpy as np
import pytest
from scipy import integrate, special

from analysis.asking import equilibria, scenario, spectrum
from command.harness import assert_close, last

VALUES = [-2.5, -1.5, -0.5, -0.3, 0, 0.49999999999999994, 0.5, 0.9, 2.5, 2**52 + 1]


def in_patches(archipel, formula, values):
    return archipel.run(f"""
        model: {{next: {{x: "{formula}"}}, signed: [x]}}
        patches: {{count: {len(values)}}}
        initial: {{x: {list(values)}}}
        time: {{end: 1}}""").x.isel(time=1)


def test_round_takes_halves_away_from_zero(archipel):
    assert list(in_patches(archipel, "round(x)", VALUES)) == [-3, -2, -1, 0, 0, 0, 1, 1, 3, 2**52 + 1]
    assert list(in_patches(archipel, "sign(x)", VALUES)) == list(np.sign(VALUES))


@pytest.mark.parametrize("formula, function, slope", [
    ("sinh(x)", np.sinh, np.cosh),
    ("cosh(x)", np.cosh, np.sinh),
    ("asin(x)", np.arcsin, lambda x: (1 - x*x)**-0.5),
    ("acos(x)", np.arccos, lambda x: -(1 - x*x)**-0.5),
    ("atan2(x, -2)", lambda x: np.arctan2(x, -2), lambda x: -2/(x*x + 4)),
    ("atan2(3, x)", lambda x: np.arctan2(3, x), lambda x: -3/(x*x + 9)),
    ("lgamma(x)", special.gammaln, special.digamma),
    ("lgamma(x - 3)", lambda x: special.gammaln(x - 3), lambda x: special.digamma(x - 3))])
def test_values_and_derivatives(archipel, formula, function, slope):
    values = np.array([-0.9, -0.2, 0.1, 0.7])
    assert_close(in_patches(archipel, formula, values), function(values), rtol=1e-14)
    text = scenario(f'{{derivatives: {{x: "{formula} - ({function(0.4)!r})"}}}}', "{x: 0.4}", end=1e-3)
    [rest] = [one for one in equilibria(archipel, text) if abs(one["state"]["x"][0] - 0.4) < 1e-9]
    assert_close(spectrum(rest), slope(0.4), rtol=1e-11)


@pytest.mark.parametrize("rate, expected", [
    ("round(t)", 1 + 2 + 3 + 4 + 0.4*5),
    ("sign(sin(3*t))", 4.9 - 4*np.pi/3),
    ("atan2(sin(t), cos(t))", integrate.quad(lambda t: np.arctan2(np.sin(t), np.cos(t)), 0, 4.9, points=[np.pi])[0])])
def test_steps_land_on_their_jumps(archipel, rate, expected):
    result = archipel.run(f"""
        model: {{derivatives: {{x: "{rate}"}}, signed: [x]}}
        initial: {{x: 0}}
        time: {{end: 4.9}}""")
    assert_close(last(result.x), expected, rtol=1e-11)


def test_no_cases_cause_no_cases(archipel):
    assert in_patches(archipel, "negative_binomial(2*x, x)", [0]) == 0


def test_a_parameter_may_have_the_name_of_a_function(archipel):
    result = archipel.run("""
        model: {next: {x: "gamma*round(beta) + round + increase + age + sign"}}
        parameters: {gamma: 2, beta: 2.6, round: 10, increase: 100, age: 1000, sign: 0}
        initial: {x: 0}
        time: {end: 1}""")
    assert last(result.x) == 1116


SITES = """
    model: {{next: {{x: "{}"}}}}
    patches: {{table: sites.csv, id: site}}
    initial: {{x: 0}}
    time: {{end: 1}}"""


@pytest.fixture
def sites(archipel):
    archipel.write("sites.csv",
                   'site,habitat,was,grazed\nA,forest,forest,TRUE\nB,"wet, open",forest,false\nC,forest,fen,True\n')
    return archipel


@pytest.mark.parametrize("formula, expected", [
    ("patch.habitat == 'forest'", [1, 0, 1]),
    ("if('wet, open' != patch.habitat, 5, 2)", [5, 2, 5]),
    ("patch.habitat == “forest” and not patch.was == ‘fen’", [1, 0, 0]),
    ("3*(patch.habitat == patch.was) + patch.grazed", [4, 0, 1]),
    ("patch.site == 'B' or patch.id == 'C'", [0, 1, 1]),
    ("patch.grazed == patch.index", [1, 0, 0])])
def test_text_is_compared(sites, formula, expected):
    assert list(last(sites.run(SITES.format(formula)).x)) == expected
    assert sites.done.stderr == ""


def test_double_quotes_need_no_escape_in_a_flow_mapping(sites):
    text = SITES.replace('"{}"', "{}").format('if(patch.habitat == "wet, open", 7, 1)')
    assert list(last(sites.run(text).x)) == [1, 7, 1]


@pytest.mark.parametrize("given", ["parameters: {k: 5}", "sweep: {k: [5]}"])
def test_a_kernel_compares_texts(archipel, given):
    archipel.write("sites.csv", "habitat,x,y\nwood,0,0\nfen,1,0\nwood,2,0\n")
    result = archipel.run(f"""
        model: {{next: {{x: incoming(x)}}}}
        patches: {{table: sites.csv, position: {{x: x, y: y}}}}
        links: {{kernel: "k*(from.habitat == to.habitat) + (from.habitat == 'fen')"}}
        initial: {{x: [1, 10, 100]}}
        time: {{end: 1}}
        {given}""")
    assert_close(last(result.x), [510, 0, 15])


def test_a_text_that_no_row_holds_gives_a_warning(sites):
    sites.run(SITES.format("patch.habitat == 'Forest'"))
    assert "no row holds 'Forest'" in sites.done.stderr


@pytest.mark.parametrize("formula, cause", [
    ("patch.habitat < 'forest'", "not a number"),
    ("patch.habitat == 'forest' + 1", "can only be compared"),
    ("x == 'forest'", "can only be compared"),
    ("patch.habitta == 'forest'", "did you mean 'habitat'"),
    ("sinhh(x)", "did you mean 'sinh'"),
    ("age_sum(x)", "classes: {age:"),
    ("beta(1 - x)", "write beta*(...)")])
def test_refusals(sites, formula, cause):
    assert cause in sites.refusal(SITES.format(formula))
