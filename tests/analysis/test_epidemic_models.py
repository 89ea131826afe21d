"""Running totals, closed populations and switches, in `equilibria` and `bifurcations`."""
import numpy as np
import pytest
import xarray
from scipy.optimize import brentq

from analysis.asking import ask, assert_spectrum, flat, nearest, scenario, spectrum
from command.harness import assert_close

COUNTED = scenario("{flows: [{to: S, rate: 10}, {change: {S: -1, cases: 1, I: 1}, rate: b*S*I}, {from: I, rate: I/4}, "
                   "{from: S, rate: S/100}]}", "{S: 900, I: 5, cases: 0}", b=1e-3)


def test_a_running_total_is_left_out(archipel):
    found = ask(archipel, "equilibria", COUNTED, "-o", "found.h5")
    assert [list(one["state"]) for one in found["equilibria"]] == [["S", "I"]] * 2
    assert nearest(found["equilibria"], [250, 30])["stability"] == "stable"
    assert "'cases' is left out" in found["notes"][0]
    archipel.call("plot", "found.h5", "-o", "found.svg")

    found = ask(archipel, "bifurcations", COUNTED, "--vary", "b=1e-4:1e-3")
    [point] = found["points"]
    assert point["kind"] == "branch" and "'cases' is left out" in found["notes"][0]
    assert_close(point["parameters"]["b"], 2.5e-4)


@pytest.mark.parametrize("model, more, rest", [
    ("{next: {sum: sum + x, x: 3*x/(1 + x)}}", "", 2),
    ("{derivatives: {sum: x, x: x*(1 - x)}}", "patches: {chain: 2}\nmigration: {kind: continuous, rate: 1}", [1, 1]),
    ("{derivatives: {sum: 0, x: x*(1 - x)}}", "events: {every: 1, set: {x: x/2, sum: sum + x/2}}",
     (np.e - 2) / (2 * np.e - 2))])
def test_totals_of_maps_landscapes_and_harvests(archipel, model, more, rest):
    found = ask(archipel, "equilibria", scenario(model, "{x: 0.5, sum: 0}", more=more))
    assert nearest(found["equilibria"], rest)["stability"] == "stable"
    assert "'sum' is left out" in found["notes"][0]


def test_a_running_total_may_be_reset(archipel):
    text = COUNTED + "events: {every: 7, set: {cases: 0}}"
    found = ask(archipel, "equilibria", text)
    assert_spectrum(nearest(found["equilibria"], [1000, 0]), [0.75, -0.01])
    assert "'cases' is left out" in found["notes"][0]
    [point] = ask(archipel, "bifurcations", text, "--vary", "b=1e-4:1e-3")["points"]
    assert_close(point["parameters"]["b"], 2.5e-4)


def test_the_reset_of_a_running_total_gives_the_period_of_the_seasons(archipel):
    """The periodic solution is 1 + (cos(w t) + w sin(w t))/(1 + w^2), with w = 2 pi."""
    text = scenario("{derivatives: {x: 1 + cos(2*pi*t) - x, cases: x}}", "{x: 1, cases: 0}",
                    more="events: {every: 1, set: {cases: 0}}")
    [solution] = ask(archipel, "equilibria", text)["equilibria"]
    assert solution["period"] == 1 and "before_pulse" not in solution
    assert_close(solution["state"]["x"], 1 + 1 / (1 + 4 * np.pi**2))


def test_a_phase_plane_with_a_running_total_marks_nothing(archipel):
    archipel.run(scenario("{derivatives: {sum: x, x: x*(1 - x)}}", "{x: 0.5, sum: 0}"))
    archipel.call("plot", "result-1.h5", "--kind", "phase", "-o", "phase.svg")
    assert "running total" in (archipel.folder / "phase.svg").read_text()


def test_a_state_that_decays_is_no_running_total(archipel):
    found = ask(archipel, "equilibria", scenario("{derivatives: {x: 1 - x, y: x - y/2}}", "{x: 0, y: 0}"))
    assert found["notes"] == []
    nearest(found["equilibria"], [1, 2])


DISCRETE = "{next: {S: S - b*S*I, I: I + b*S*I - g*I, R: R + g*I}}"
CLOSED = [
    scenario("sir", "{S: 800, I: 0, R: 0}", g=0.2),
    scenario("sir", "{S: 800, I: 3, R: 5000}", g=0.2),
    scenario("seir", "{S: 800, E: 0, I: 1, R: 0}", g=0.2),
    scenario("{derivatives: {S: -b*S*I, I: b*S*I - 0.2*I, cases: b*S*I}}", "{S: 800, I: 1, cases: 0}"),
    scenario("sir", "{S: [1500, 100], I: 1, R: 0}", more="patches: {chain: 2}\nmigration: {kind: continuous, rate: 1}",
             g=0.2),
    scenario("{next: {S: S*exp(-b*I), I: S*(1 - exp(-b*I)) + 0.8*I}}", "{S: 800, I: 1}"),
    scenario(DISCRETE, "{S: 800, I: 1, R: 0}", g=0.2),
    scenario("sir", "{S: 800, I: 1900, R: 0}", g=0.2),
    scenario("sir", "{S: 800, I: 980, R: 0}", 365, g=0.2),
]


@pytest.mark.parametrize("text", CLOSED, ids=["sir", "immune", "seir", "counted", "patches", "map", "closed map",
                                              "mostly infected", "half infected"])
def test_the_threshold_of_a_closed_population(archipel, text):
    found = ask(archipel, "bifurcations", text, "--vary", "b=1e-5:1e-3")
    [point], [branch] = found["points"], found["branches"]
    assert point["kind"] == "branch"
    assert_close(point["parameters"]["b"], 0.2 / 800, rtol=1e-9)
    assert_close(point["state"]["S"], [800] * len(point["state"]["S"]))
    assert (branch["from"]["stability"], branch["to"]["stability"]) == ("stable", "unstable")
    assert any("continuum" in note for note in found["notes"])


def test_the_varied_parameter_may_move_the_start(archipel):
    text = scenario("sir", "{S: 1000*(1 - p), I: 1, R: 1000*p}")
    [point] = ask(archipel, "bifurcations", text, "--vary", "p=0:1")["points"]
    assert_close(point["parameters"]["p"], 2 / 3)


@pytest.mark.parametrize("end", [5, 100, 2000])
def test_the_given_point_of_a_continuum_comes_first_and_then_the_end_of_the_epidemic(archipel, end):
    found = ask(archipel, "equilibria", scenario("sir", "{S: 900, I: 1, R: 50}", end))
    given, burnt_out = found["equilibria"]
    assert_close(flat(given), [900, 0, 50])
    left = burnt_out["state"]["S"][0]
    assert_close(np.log(left / 900), -3e-3 * (901 - left), rtol=1e-6)
    assert "when rare is 0.17" in found["notes"][0]


@pytest.mark.parametrize("divisor, b", [("1", 4e-5), ("(S + I + R)", 0.06)])
def test_a_closed_population_with_ages(archipel, divisor, b):
    contacts, people = np.array([[9, 3, 1], [3, 6, 2], [1, 2, 3]]), np.array([1000, 2500, 1500])
    model = f"{{flows: [{{from: S, to: I, rate: b*S*species_sum(M*I/{divisor})}}, {{from: I, to: R, rate: I/5}}]}}"
    text = scenario(model, "{S: {species: [1000, 2500, 1500]}, I: 1, R: 0}", 365,
                    "species: [young, adult, old]", b=b, M=f"{{matrix: {contacts.tolist()}}}")
    found = ask(archipel, "equilibria", text)
    given, burnt_out = found["equilibria"]
    assert_close(flat(given), np.r_[people, np.zeros(6)])
    assert {given["stability"], burnt_out["stability"]} == {"undecided"}
    left, sizes = flat(burnt_out)[:3], people + 1
    assert_close(np.log(people / left), 5 * b * contacts @ ((sizes - left) / (1 if divisor == "1" else sizes)))
    assert_close([total["total"] for total in found["conserved"]], sizes)


@pytest.mark.parametrize("b, g", [(0.5, 0.25), (0.03, 0.02)])
def test_the_final_size_in_discrete_time(archipel, b, g):
    model = "{define: {new: S*(1 - exp(-b*I/1000))}, next: {S: S - new, I: I + new - g*I, R: R + g*I}}"
    _, burnt_out = ask(archipel, "equilibria", scenario(model, "{S: 990, I: 10, R: 0}", b=b, g=g))["equilibria"]
    left = brentq(lambda s: np.log(990 / s) - b / g * (1 - s / 1000), 1, 990)
    assert_close(flat(burnt_out), [left, 0, 1000 - left], rtol=1e-9)


MATING = ("{flows: [{from: F, to: P, rate: 4*F*M/(F + M)}, {change: {P: -1, F: 2, M: 1}, rate: P}, "
          "{from: F, rate: F/5}, {from: M, rate: M/5}]}")


@pytest.mark.parametrize("text", [
    scenario(MATING, "{F: 1, M: 1, P: 0}"),
    scenario(MATING, "{F: 1, M: 1, P: 0}", more="events: {every: 1, set: {M: 0.9*M}}"),
    scenario("{derivatives: {F: 4*min(F, M) - F, M: min(F, M)/2 - M}}", "{F: 1, M: 1}"),
    scenario("{derivatives: {M: 4*min(F, M) - M, F: min(F, M)/2 - F}}", "{F: 1, M: 1}")])
def test_frequency_dependence_has_no_jacobian_in_an_empty_habitat(archipel, text):
    """The first two grow from any positive values, though each state alone declines. The others die out."""
    found = ask(archipel, "equilibria", text)
    [empty] = found["equilibria"]
    assert empty["stability"] == "undecided" and len(spectrum(empty)) == 0
    assert "no derivative" in found["notes"][0]


def test_a_diagram_of_hosts_that_grow_for_ever_says_why_it_is_empty(archipel):
    model = "{flows: [{to: S, rate: (S + I)/10}, {from: S, to: I, rate: b*S*I/(S + I)}, {from: I, rate: I/20}]}"
    found = ask(archipel, "bifurcations", scenario(model, "{S: 9, I: 1}"), "--vary", "b=0.1:1")
    assert found["branches"] == [] and "'invasion'" in found["notes"][-1]


def test_the_multipliers_of_the_given_point_are_its_own(archipel):
    """At the totals of the initial values there would be 1,000 susceptibles."""
    start = "{S: 900, I: 100, R: 0}"
    seasonal = scenario("sir", start, b="4e-4*(1 + cos(2*pi*t)/2)", g=0.4)
    given = ask(archipel, "equilibria", seasonal, "--period", "1")["equilibria"][0]
    assert_close(sorted(spectrum(given).real), [np.exp(-0.04), 1])
    given = ask(archipel, "equilibria", scenario(DISCRETE, start, b=5e-4, g=0.2))["equilibria"][0]
    assert_spectrum(given, [1.25, 1])


def test_eigenvalues_that_are_only_rounding_decide_nothing(archipel):
    """At x = sqrt(2), the derivative of the rate is 0 but for rounding."""
    text = scenario("{derivatives: {x: -(x^2 - 2)^3}}", "{x: 1}")
    assert [one["stability"] for one in ask(archipel, "equilibria", text)["equilibria"]] == ["undecided"]


def test_waning_immunity_leaves_no_continuum(archipel):
    model = "{flows: [{from: S, to: I, rate: b*S*I}, {from: I, to: R, rate: I/5}, {from: R, to: S, rate: R/50}]}"
    found = ask(archipel, "bifurcations", scenario(model, "{S: 990, I: 10, R: 0}"), "--vary", "b=1e-5:1e-3")
    assert found["notes"] == []
    assert_close([point["parameters"]["b"] for point in found["points"]], [2e-4])


def test_a_run_that_rests_on_a_switch_is_named(archipel):
    text = scenario("{derivatives: {x: 'x*(2 - x) - if(x > 0.5, h*x, 0)'}}", "{x: 0.45}", 0.2, h=1.9)
    assert any("not listed, with x = 0.5" in note for note in ask(archipel, "equilibria", text)["notes"])
    assert any("switch" in note for note in ask(archipel, "bifurcations", text, "--vary", "h=0:1.4")["notes"])
    found = ask(archipel, "equilibria", text.replace("end: 0.2", "end: 20"), "--set", "h=1")
    assert nearest(found["equilibria"], [1])["stability"] == "stable" and found["notes"] == []


def test_a_diagram_does_not_vouch_for_an_empty_habitat_without_a_jacobian(archipel):
    """The population grows from any positive values if b is above 0.4."""
    text = scenario(MATING.replace("4*F*M", "b*F*M").replace("F/5", "F/5 + F^2/10"), "{F: 1, M: 1, P: 0}", b=4)
    found = ask(archipel, "bifurcations", text, "--vary", "b=0.1:4", "-o", "found.h5")
    assert found["points"] == [] and any("no derivative" in note for note in found["notes"])
    points = xarray.load_dataset(archipel.folder / "found.h5").squeeze()
    assert set(points.stability[points.F == 0].values) == {2} and set(points.stability[points.F > 0.1].values) == {0}


def test_a_threshold_in_two_parameters_is_not_left_out_in_silence(archipel):
    text = scenario("{derivatives: {x: c*x*(1 - x) - e*x}}", "{x: 0.5}", c=1, e=0.5)
    [note] = ask(archipel, "bifurcations", text, "--vary", "c=0.1:2", "--vary", "e=0.2:1")["notes"]
    assert "no curve is followed from branch points" in note
