"""R0, the growth rate when rare and the shares, against closed forms, NumPy and SciPy."""
import re

import numpy as np
import pytest
import xarray
from scipy.integrate import quad, solve_ivp
from scipy.linalg import eig, eigh_tridiagonal, expm
from scipy.optimize import brentq

from analysis.asking import ask, scenario
from command.harness import REPOSITORY, assert_close, last

SIR = ("{flows: [{to: S, rate: mu}, {from: S, to: I, rate: b*S*I}, {from: I, rate: (g + mu)*I}, "
       "{from: S, rate: mu*S}]}")
SEIR = ("{flows: [{to: S, rate: mu}, {from: S, to: E, rate: b*S*I}, {from: E, to: I, rate: s*E}, "
        "{from: I, rate: (g + mu)*I}, {from: E, rate: mu*E}, {from: S, rate: mu*S}]}")
LEVINS = "{flows: [{to: p, rate: c*incoming(p)*(1 - p)}, {from: p, rate: e*p}]}"


def invasions(archipel, text, of, *words, status=0):
    return ask(archipel, "invasion", text, "--of", of, *words, status=status)["invasions"]


def invasion(archipel, text, of, *words):
    [found] = invasions(archipel, text, of, *words)
    return found


def leading(matrix, patches):
    """The rightmost eigenvalue, and the shares of a matrix that goes by state and then by patch."""
    values, left, right = eig(matrix, left=True)
    k = values.real.argmax()
    products = (left[:, k].real * right[:, k].real).reshape(-1, patches).sum(axis=0)
    return values[k].real, products / products.sum()


def monodromy(matrix_at, size, *times):
    result = np.eye(size)
    for span in zip(times, times[1:]):
        result = solve_ivp(lambda t, y: (matrix_at(t) @ y.reshape(size, size)).ravel(), span, result.ravel(),
                           method="DOP853", rtol=1e-12, atol=1e-30).y[:, -1].reshape(size, size)
    return result


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def chain_links(patches):
    return np.eye(patches, k=1) + np.eye(patches, k=-1)


def test_a_closed_population_stays_where_it_starts(archipel):
    found = invasions(archipel, scenario("sis", "{S: 1000, I: 1}", more="sweep: {b: [0, 5e-5, 3e-4]}"), "I")
    assert [one["parameters"] for one in found] == [{"b": 0}, {"b": 5e-5}, {"b": 3e-4}]
    assert_close([one["r0"] for one in found], [0, 0.5, 3], rtol=1e-12)
    assert_close([one["growth_rate"] for one in found], [-0.1, -0.05, 0.2], rtol=1e-12)
    assert found[0]["patch_shares"] == [1]


def test_births_refill_the_susceptibles_long_after_the_run_ends(archipel):
    b, s, g, mu = 0.9, 0.125, 0.2, 5e-5
    found = invasion(archipel, scenario(SEIR, "{S: 0.06, E: 0.001, I: 0.001}", b=b, s=s, g=g, mu=mu), "E,I")
    assert_close(found["r0"], b * s / ((s + mu) * (g + mu)), rtol=1e-10)
    assert_close(found["growth_rate"], leading(np.array([[-s - mu, b], [s, -g - mu]]), 1)[0], rtol=1e-10)


def test_a_note_says_where_the_residents_have_gone(archipel):
    invasion(archipel, scenario(SIR, "{S: 0.06, I: 0.001}", b=0.5, g=0.1, mu=0.01), "I")
    assert re.search(r"not for the values in 'initial'.* S = 1\b", archipel.done.stderr)
    invasion(archipel, scenario(SIR, "{S: 1, I: 0.001}", b=0.5, g=0.1, mu=0.01), "I")
    assert archipel.done.stderr == ""


UNLIMITED = ("{define: {N: S + I + R}, flows: [{to: S, rate: (1 - v)*a*N}, {to: R, rate: v*a*N}, "
             "{from: S, to: I, rate: b*S*I/N}, {from: I, to: R, rate: I/5}, {from: S, rate: S/50}, "
             "{from: I, rate: I/50}, {from: R, rate: R/50}]}")


@pytest.mark.parametrize("b, more, words", [
    (0.55, "", ()), ("0.55*(1 + sin(2*pi*t))", "", ("--period", "1")),
    (0.55, "patches: {chain: 3}\nmigration: {kind: pulsed, share: 0.1, period: 2}", ())])
def test_frequency_dependence_among_hosts_that_decline_or_grow_for_ever(archipel, b, more, words):
    """Without births, 0.6 of the hosts stay susceptible. With them, that share tends to 1 - v."""
    text = scenario(UNLIMITED, "{S: 600, I: 1, R: 400}", more=more + "\nsweep: {a: [0, 0.01, 0.02, 0.05]}", b=b, v=0.2)
    found = invasions(archipel, text, "I", *words)
    shares = np.array([0.6, 0.8, 0.8, 0.8])
    assert_close([one["r0"] for one in found], 0.55 * shares / 0.22)
    assert_close([one["growth_rate"] for one in found], 0.55 * shares - 0.22)
    assert "proportions" in archipel.done.stderr


def test_hosts_that_die_out_are_named(archipel):
    model = "{flows: [{from: S, to: I, rate: S*I}, {from: S, rate: S/10}, {from: I, rate: I}]}"
    assert invasion(archipel, scenario(model, "{S: 5, I: 1}"), "I")["r0"] == 0
    assert "die out" in archipel.done.stderr


def test_hosts_and_vectors_give_the_square_root(archipel):
    model = ("{flows: [{to: H, rate: 2*V*(1 - H)}, {from: H, rate: H/20}, {change: {V: 1, bites: 1}, "
             "rate: 0.15*H*(1 - V)}, {from: V, rate: V/10}, {to: bites, rate: 1}]}")
    found = invasion(archipel, scenario(model, "{H: 0.1, V: 0, bites: 0}"), "H,V")
    assert_close(found["r0"], np.sqrt(2 * 20 * 0.15 * 10), rtol=1e-12)
    assert archipel.done.stderr == ""


@pytest.mark.parametrize("direct", [0, 0.1])
def test_a_note_says_that_shedding_counts_as_new_cases(archipel, direct):
    model = ("{flows: [{from: S, to: I, rate: S*(b*I + W/100)}, {from: I, rate: I/5}, {to: W, rate: 8*I}, "
             "{from: W, rate: W/10}]}")
    found = invasion(archipel, scenario(model, "{S: 1, I: 0.01, W: 0}", b=direct), "I,W")
    assert_close(found["r0"], radius([[5 * direct, 0.1], [40, 0]]), rtol=1e-12)
    assert "from nowhere into W count as new cases" in archipel.done.stderr


def test_births_are_not_taken_for_shedding(archipel):
    model = "{flows: [{to: J, rate: 2*A}, {from: J, to: A, rate: J}, {from: J, rate: J}, {from: A, rate: A/3}]}"
    assert_close(invasion(archipel, scenario(model, "{J: 1, A: 1}"), "J,A")["r0"], 3, rtol=1e-12)
    assert archipel.done.stderr == ""


def test_a_second_strain_meets_the_endemic_first(archipel):
    model = SIR[:-2] + ", {from: S, to: J, rate: c*S*J}, {from: J, rate: J/4}]}"
    found = invasion(archipel, scenario(model, "{S: 0.9, I: 0.1, J: 0.1}", b=0.5, g=0.1, mu=0.01, c=2), "J")
    assert_close([found["r0"], found["growth_rate"]], [2 * 0.22 * 4, 2 * 0.22 - 0.25], rtol=1e-9)


@pytest.mark.parametrize("patches", [5, 120])
def test_the_next_generation_matrix_of_a_landscape(archipel, patches):
    """One patch is empty, the links are directed, and transmission is local, along the links and global."""
    random = np.random.default_rng(patches)
    links = random.uniform(0.1, 1, (patches, patches)) * (random.uniform(size=(patches, patches)) < 4 / patches)
    links += np.roll(np.eye(patches), 1, axis=0)
    np.fill_diagonal(links, 0)
    b, people = random.uniform(0.1, 0.6, patches), random.uniform(50, 500, patches)
    people[2] = 0
    found = invasion(archipel, f"""
        model:
          flows:
            - {{from: S, to: E, rate: S*(b*I + 0.05*incoming(I) + 0.01*I[2])/(S + E + I)}}
            - {{from: S, to: E, rate: 0.1*S*(patch_sum(I) - I)/patch_sum(S + E + I)}}
            - {{from: E, to: I, rate: E/3}}
            - {{from: I, to: S, rate: I/5}}
        parameters: {{b: {b.tolist()}}}
        patches: {{count: {patches}}}
        links: {{matrix: {links.tolist()}, source: columns}}
        migration: {{kind: continuous, rate: 0.07, per: link, of: E}}
        initial: {{S: {people.tolist()}, E: 0, I: 1}}
        time: {{end: 10}}
    """, "E,I")
    one, zero = np.eye(patches), np.zeros((patches, patches))
    infection = (people > 0)[:, None] * (np.diag(b) + 0.05 * links + 0.01 * one[[1]])
    infection += 0.1 * people[:, None] / people.sum() * (1 - one)
    new = np.block([[zero, infection], [zero, zero]])
    leaving = np.block([[one / 3 - 0.07 * (links - np.diag(links.sum(axis=0))), zero], [-one / 3, one / 5]])
    rate, shares = leading(new - leaving, patches)
    assert_close([found["r0"], found["growth_rate"]], [radius(new @ np.linalg.inv(leaving)), rate], rtol=1e-10)
    assert_close(found["patch_shares"], shares, atol=1e-12)


def test_many_far_links_need_no_factors(archipel):
    patches = 600
    places = np.random.default_rng(1).uniform(0, 10, (patches, 3))
    archipel.write("sites.csv", "x,y,area\n" + "".join(f"{x},{y},{area}\n" for x, y, area in places))
    more = "patches: {table: sites.csv, position: {x: x, y: y}}\nlinks: {kernel: exp(-distance)*from.area}"
    found = invasion(archipel, scenario(LEVINS, "{p: 0.5}", more=more, c=0.01, e="1 + 1/(1 + patch.area)"), "p")
    x, y, area = places.T
    new = 0.01 * np.exp(-np.hypot(x - x[:, None], y - y[:, None])) * area * (1 - np.eye(patches))
    loss = 1 + 1 / (1 + area)
    rate, shares = leading(new - np.diag(loss), patches)
    assert_close([found["r0"], found["growth_rate"]], [radius(new / loss), rate], rtol=1e-9)
    assert_close(found["patch_shares"], shares, atol=1e-11)


def test_a_chain_of_a_hundred_thousand_patches(archipel):
    """The two leading eigenvalues differ in their ninth digit."""
    patches = 100_000
    found = invasion(archipel, scenario(LEVINS, "{p: 0.5}", more=f"patches: {{chain: {patches}}}", c=0.3, e=0.5), "p")
    angle = np.pi / (patches + 1)
    assert_close([found["r0"], found["growth_rate"]], [1.2 * np.cos(angle), 0.6 * np.cos(angle) - 0.5], rtol=1e-12)
    assert_close(found["patch_shares"], 2 / (patches + 1) * np.sin(angle * np.arange(1, patches + 1)) ** 2, rtol=1e-5)


def test_growth_that_is_confined_to_the_best_stretch_of_a_long_chain(archipel):
    more = "patches: {chain: 20000}\nmigration: {kind: continuous, rate: 0.2, per: link}"
    text = scenario("{derivatives: {x: r*x*(1 - x)}}", "{x: 0.1}", more=more, r="sin(patch.index^2)")
    found = invasion(archipel, text, "x")
    diagonal = np.sin(np.arange(1.0, 20001) ** 2) - 0.2 * np.r_[1, np.full(19998, 2), 1]
    [rate], vector = eigh_tridiagonal(diagonal, np.full(19999, 0.2), select="i", select_range=(19999, 19999))
    assert found["r0"] is None and "only a model with 'flows'" in archipel.done.stderr
    assert_close(found["growth_rate"], rate, rtol=1e-12)
    assert_close(found["patch_shares"], vector[:, 0] ** 2, atol=1e-9)


def test_only_the_best_part_of_a_river_has_a_share_and_ties_are_named(archipel):
    more = "patches: {count: 3}\nlinks: {list: [[1, 2], [2, 3]]}\nsweep: {q: [0.3, 0.5]}"
    model = "{derivatives: {x: r*x + incoming(x)}}"
    best, tied = invasions(archipel, scenario(model, "{x: 1}", more=more, r="[0.1, 0.5, q]"), "x")
    assert best["growth_rate"] == 0.5 and best["patch_shares"] == [0, 1, 0] and tied["patch_shares"] == [0, 0.5, 0.5]
    assert re.search(r"at q = 0.5, .* not unique", archipel.done.stderr)


@pytest.mark.parametrize("mean", [0.05, 0.3, 9])
def test_one_seasonal_state_follows_the_mean_rate(archipel, mean):
    """The largest grows by e^3212 in a year."""
    text = scenario(SIR, "{S: 0.1, I: 0.001}", b=f"{mean}*(1 + 0.8*cos(2*pi*t/365))", g=0.2, mu=5e-5)
    found = invasion(archipel, text, "I", "--period", "365")
    assert_close([found["r0"], found["growth_rate"]], [mean / 0.20005, mean - 0.20005], rtol=1e-9)


def test_a_wrong_period_is_named(archipel):
    text = scenario(SIR, "{S: 1, I: 0.001}", b="0.3*(1 + 0.8*cos(2*pi*t/365))", g=0.2, mu=0)
    assert_close(invasion(archipel, text, "I", "--period", "146")["r0"], 1.5)
    assert "do not repeat after the given period of 146, so 730 is used" in archipel.done.stderr


def test_seasons_lower_the_r0_of_a_latent_infection(archipel):
    def multiplier(r0):
        def matrix_at(t):
            return np.array([[-12.02, 20 * (1 + 0.9 * np.cos(2 * np.pi * t)) / r0], [12, -10.02]])
        return radius(monodromy(matrix_at, 2, 0, 1))

    text = scenario(SEIR, "{S: 0.5, E: 0, I: 0.01}", b="20*(1 + 0.9*cos(2*pi*t))", s=12, g=10, mu=0.02)
    found = invasion(archipel, text, "E,I", "--period", "1")
    assert_close(found["growth_rate"], np.log(multiplier(1)), rtol=1e-9)
    assert_close(found["r0"], brentq(lambda r0: multiplier(r0) - 1, 1, 3, xtol=1e-12), rtol=1e-9)
    assert found["r0"] < 0.95 * 20 * 12 / (12.02 * 10.02)


def test_pulse_vaccination_over_a_sweep_of_its_period(archipel):
    more = "events: {every: T, set: {S: S/2}}\nsweep: {T: [0.02, 1, 1.9569445057, 4]}"
    found = invasions(archipel, scenario(SIR, "{S: 0.06, I: 0.001}", more=more, mu=0.02, b=1800, g=100), "I")
    x = 0.02 * np.array([0.02, 1, 1.9569445057, 4])
    mean = 1 - 0.5 * np.expm1(x) / (x * (np.exp(x) - 0.5))
    assert_close([one["r0"] for one in found], 1800 * mean / 100.02, rtol=1e-8)
    assert_close([one["growth_rate"] for one in found], 1800 * mean - 100.02, atol=1e-7)


@pytest.mark.parametrize("patches", [4, 40])
def test_seasons_and_pulses_in_a_landscape(archipel, patches):
    """The susceptibles change over the period, and the larger landscape needs the adjoint equations for its shares."""
    b = 2 + 3 * np.exp(-(np.arange(1, patches + 1) - 3) ** 2 / 4)
    found = invasion(archipel, f"""
        model:
          flows:
            - {{to: S, rate: 30*(1 - S)}}
            - {{to: I, rate: "if(mod(t, 1) < 0.3, 2, 1)*S*(b*I + 0.2*incoming(I*b) + I[2]/100 + patch_mean(I))"}}
            - {{from: I, rate: 4*I}}
        parameters: {{b: 2 + 3*exp(-(patch.index - 3)^2/4)}}
        patches: {{chain: {patches}}}
        migration: {{kind: pulsed, share: 0.4, period: 0.5, of: I}}
        events: {{every: 1, set: {{S: S/10}}}}
        initial: {{S: 1, I: 0.1}}
        time: {{end: 5}}
    """, "I")
    one, links = np.eye(patches), chain_links(patches)
    new = np.diag(b) + 0.2 * links * b + one[[1]] / 100 + 1 / patches
    pulse = 0.6 * one + 0.4 * links / links.sum(axis=0)
    missing = 0.9 / (1 - 0.1 * np.exp(-30))

    def over_a_year(r0):
        def exposure(start, end):
            return quad(lambda t: 1 - missing * np.exp(-30 * t), start, end, epsabs=1e-13)[0] / r0
        first = expm((2 * exposure(0, 0.3) + exposure(0.3, 0.5)) * new - 2 * one)
        return pulse @ expm(exposure(0.5, 1) * new - 2 * one) @ pulse @ first

    multiplier, shares = leading(over_a_year(1), patches)
    assert_close([found["growth_rate"], radius(over_a_year(found["r0"]))], [np.log(multiplier), 1], rtol=1e-8)
    assert_close(found["patch_shares"], shares, atol=1e-8)


@pytest.mark.parametrize("patches", [3, 30, 600])
def test_a_place_that_falls_far_behind_in_one_season_leads_over_the_year(archipel, patches):
    text = scenario("{derivatives: {x: r*x}}", "{x: 1}", more=f"patches: {{count: {patches}}}",
                    r="'if(patch.index == 2, 0.5 - 150*sin(2*pi*t), 150*sin(2*pi*t))'")
    found = invasion(archipel, text, "x", "--period", "1")
    assert_close(found["growth_rate"], 0.5)
    assert_close(found["patch_shares"], np.eye(patches)[1], atol=1e-9)


def test_a_seasonal_river_has_the_growth_of_one_reach(archipel):
    """Its leading eigenvalue is repeated 30 times with one eigenvector, which would mislead Arnoldi's method."""
    more = f"patches: {{count: 30}}\nlinks: {{list: {[[i, i + 1] for i in range(1, 30)]}}}"
    text = scenario("{derivatives: {x: 5*incoming(x) + (sin(2*pi*t) - 0.25)*x}}", "{x: 1}", more=more)
    assert_close(invasion(archipel, text, "x", "--period", "1")["growth_rate"], -0.25)


def test_maps_give_the_logarithm_of_the_growth_factor(archipel):
    start = "{n1: 30, n2: 50, n3: 50}"
    for model, factor in (("crowded-leslie", 2), ("periodic-leslie", 2.167837295)):
        found = invasion(archipel, scenario(model, start), "n1,n2,n3")
        assert found["r0"] is None
        assert_close(found["growth_rate"], np.log(factor))


def test_a_map_in_a_landscape_steps_before_it_disperses(archipel):
    more = "patches: {chain: 3}\nmigration: {kind: pulsed, share: 0.3}\nevents: {every: 2, in: 1, set: {x: x/5}}"
    found = invasion(archipel, scenario("{next: {x: r*x/(1 + x)}}", "{x: 1}", more=more, r=[3, 1, 0.5]), "x")
    step = (0.7 * np.eye(3) + 0.3 * chain_links(3) / [1, 2, 1]) @ np.diag([3, 1, 0.5])
    multiplier, shares = leading(np.diag([0.2, 1, 1]) @ step @ step, 3)
    assert_close(found["growth_rate"], np.log(multiplier) / 2, rtol=1e-12)
    assert_close(found["patch_shares"], shares, rtol=1e-10)


def test_residents_that_cycle_or_never_settle(archipel):
    """Over any cycle of the Ricker map, the mean of x is 1. At r = 2.2 its fixed point repels."""
    text = scenario("{next: {x: x*exp(r*(1 - x - y)), y: y*exp(0.7 - 0.5*x)*(1 + x)}}", "{x: 0.5, y: 0.1}",
                    more="sweep: {r: [1.9, 2.2, 3]}")
    steady, cycling, chaotic = invasions(archipel, text, "y", status=3)
    low = brentq(lambda x: x * np.exp(2.2 * (1 - x)) + x - 2, 0.1, 0.9, xtol=1e-14)
    assert_close([steady["growth_rate"], cycling["growth_rate"]], 0.2 + np.log([2, np.sqrt((1 + low) * (3 - low))]))
    assert chaotic["growth_rate"] is None
    assert "at r = 3, there is no answer" in archipel.done.stderr
    assert "at r = 2.2, without the invaders, the other states repeat only after 2" in archipel.done.stderr


def test_residents_on_a_limit_cycle(archipel):
    """The cycle is the unit circle, on which the mean of x^2 is 1/2."""
    model = ("{derivatives: {x: x - 3*y - x*(x^2 + y^2), y: 3*x + y - y*(x^2 + y^2), z: z*(x^2 - 0.2 - z)}, "
             "signed: [x, y]}")
    assert_close(invasion(archipel, scenario(model, "{x: 0.01, y: 0, z: 1}"), "z")["growth_rate"], 0.3)
    assert "a cycle of their own" in archipel.done.stderr


def test_the_start_decides_between_two_resident_states(archipel):
    model = "{derivatives: {x: x*(x - 0.3)*(1 - x), y: 'y*(x - 0.4) + max(y, 0)/10'}}"
    found = invasions(archipel, scenario(model, "{x: x0, y: 1}", 1, "sweep: {x0: [0.2999, 0.3001]}"), "y")
    assert_close([one["growth_rate"] for one in found], [-0.3, 0.7])


def test_one_species_of_several_invades(archipel):
    text = scenario("{derivatives: {N: N*(1 - species_sum(a*N))}}", "{N: 0.1}", more="species: [oak, ash]",
                    a="{matrix: [[2, 1], [0.5, 1]]}")
    for name, rate in (("N.ash", 0.75), ("N.1", 0), ("N", 1)):
        assert_close(invasion(archipel, text, name)["growth_rate"], rate, atol=1e-10)


def test_states_that_nobody_leaves_have_no_finite_r0(archipel):
    found = invasion(archipel, scenario("sir", "{S: 1000, I: 1, R: 0}"), "I,R")
    assert found["r0"] is None and "R0 is infinite" in archipel.done.stderr
    assert_close(found["growth_rate"], 0.2)


def growing(law, more=""):
    return scenario(f"{{derivatives: {{x: '{law}', y: x - y}}}}", "{x: 1, y: 1}", more=more)


REFUSALS = [
    (growing("delay(x, 1) - x"), "x,y", "a delay"),
    (growing("x", "solver: {step: 0.1}").replace("x - y}", "x - y}, noise: {x: x}"), "x,y", "a stochastic model"),
    (growing("x", "events: {at: 5, set: {x: 1}}"), "x,y", "happens once"),
    (growing("x*sin(t)"), "x,y", "--period"),
    (growing("x"), "z", "there is no state 'z'"),
    (growing("x + 1e-9"), "x,y", "do not stay at 0"),
    (growing("x + (x > 0)"), "x,y", "do not stay at 0"),
    (growing("x", "events: {every: 1, set: {x: x + 1}}"), "x,y", "do not stay at 0"),
    (growing("x + (mod(t, 1) > 0.999)", "events: {every: 1, set: {x: x/2}}"), "x,y", "do not stay at 0"),
    (growing("1 - x"), "y", "do not stay at 0"),
    (scenario("seir", "{S: 999, E: 0, I: 1, R: 0}"), "I", "fed by E, so name that state too"),
    (scenario(UNLIMITED, "{S: 9, I: 1, R: 0}", more="patches: {count: 2}", a=[0, 0.1], b=[2, 1], v=0), "I",
     "no common proportions"),
    (growing("sqrt(x)"), "x,y", "not linear"),
    (growing("min(x, y)"), "x,y", "not linear"),
    (growing("x*y/(x + y)"), "x,y", "not linear"),
    (growing("patch_max(x)", "patches: {count: 3}"), "x,y", "not linear"),
    (growing("x - y"), "x,y", "lowers another"),
    (scenario("{derivatives: {x: x, y: y*(x - 2)}}", "{x: 1, y: 1}"), "y", "neither an equilibrium"),
    (scenario("{derivatives: {x: 1e-3, y: y*(x - 2)}}", "{x: 1, y: 1}"), "y", "neither an equilibrium"),
]


@pytest.mark.parametrize("text, of, reason", REFUSALS, ids=[reason for _, _, reason in REFUSALS])
def test_refusal(archipel, text, of, reason):
    done = archipel.call("invasion", archipel.write("s.yaml", text), "--of", of, "-o", "out.h5", status=2)
    assert reason in done.stderr
    assert archipel.files() == ["s.yaml"]


def test_the_file_has_the_dimensions_of_the_sweep_whatever_the_threads(archipel):
    more = "patches: {chain: 3}\nevents: {every: 1, set: {p: p/2}}\nsweep: {r0: [1, 2, 3], e: [0.5, 1]}"
    text = scenario(LEVINS, "{p: 0.5}", more=more, c="r0")
    found = invasions(archipel, text, "p", "-o", "found.h5", "--threads", "3")
    assert found == invasions(archipel, text, "p", "--threads", "1")
    result = xarray.load_dataset(archipel.folder / "found.h5")
    assert result.patch_shares.dims == ("r0", "e", "patch")
    assert_close(result.r0_, np.sqrt(2) * result.r0 / (result.e + np.log(2)), rtol=1e-9)
    assert_close(result.growth_rate, np.sqrt(2) * result.r0 - result.e - np.log(2), rtol=1e-9)
    assert_close(result.patch_shares.sel(r0=2, e=1), [0.25, 0.5, 0.25])


def test_the_example_persists_where_r0_is_above_one(archipel):
    path = REPOSITORY / "scenarios" / "epidemics" / "threshold-in-a-seasonal-landscape.yaml"
    words = re.search(r"^# archipel invasion \S+ --of (.+)", path.read_text(), re.MULTILINE)[1].split()
    r0 = np.array([one["r0"] for one in invasions(archipel, path, *words)])
    assert (np.diff(r0) < 0).all() and r0[0] > 1 > r0[-1]
    assert ((last(archipel.run(path).I).sum("patch") > 1e-3) == (r0 > 1)).all()


def test_the_page_shows_what_is_printed(archipel):
    page = (REPOSITORY / "docs" / "invasion.md").read_text(encoding="utf-8")
    [text], [table] = (re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("yaml", "text"))
    assert archipel.call("invasion", archipel.write("s.yaml", text), "--of", "E,I").stdout == table
