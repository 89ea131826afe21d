"""Models with hundreds of species, stages, flows, events or measures, against closed forms, NumPy and SciPy."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import chi2, poisson

from command.harness import assert_close, last


def with_matrix(archipel, matrix):
    np.savetxt(archipel.folder / "m.csv", matrix, delimiter=",", fmt="%.17g")
    return matrix


def community(archipel, count):
    """Weak interactions of both signs, of which the two directions differ."""
    return with_matrix(archipel, np.eye(count) + np.random.default_rng(count).uniform(-1, 2, (count, count)) / count)


def solved(rates, start, end):
    return solve_ivp(lambda _, y: rates(y), (0, end), start, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]


def lines(entries):
    return "".join(f"\n  {entry}" for entry in entries) + "\n"


def initial(values):
    return "initial:" + lines(f"n{i + 1}: {value}" for i, value in enumerate(values))


def stages_at_end(result, count):
    return np.array([np.squeeze(result[f"n{i + 1}"].isel(time=-1).values) for i in range(count)])


def test_a_dense_community_in_continuous_time(archipel):
    matrix = community(archipel, 250)
    result = archipel.run("""
        species: {count: 250}
        parameters: {M: {matrix: m.csv}}
        model: {derivatives: {x: x*(1 - species_sum(M*x))}}
        initial: {x: species.index/1000}
        time: {end: 5}
        """)
    assert_close(last(result.x), solved(lambda x: x * (1 - matrix @ x), np.arange(1, 251) / 1000, 5))


def test_a_dense_community_as_a_map_with_two_matrices(archipel):
    matrix = community(archipel, 250)
    result = archipel.run("""
        species: {count: 250}
        parameters: {M: {matrix: m.csv}}
        model: {next: {x: x*exp(1 - species_sum(M*x) - species_sum(M^2*x^2)/10)}}
        initial: {x: species.index/1000}
        time: {end: 10}
        """)
    x = np.arange(1, 251) / 1000
    for _ in range(10):
        x = x * np.exp(1 - matrix @ x - matrix**2 @ x**2 / 10)
    assert_close(last(result.x), x, rtol=1e-12)


@pytest.mark.parametrize("patches", [1, 3, 500])
def test_a_swept_community_has_the_same_bits_on_lanes_as_alone(archipel, patches):
    matrix = community(archipel, 43)
    scenario = f"""
        species: {{count: 43}}
        patches: {{count: {patches}}}
        parameters: {{M: {{matrix: m.csv}}, K: 1}}
        model: {{derivatives: {{x: x*(1 - species_sum(M*x/K))}}}}
        initial: {{x: 0.1 + 0.1/patch.index}}
        time: {{end: 3}}
        record: {{at: end}}
        sweep: {{K: [1, 2, 3]}}
        """
    together = archipel.run(scenario, "--threads", 1).x
    np.testing.assert_array_equal(together, archipel.run(scenario, "--threads", 3).x)
    expected = solved(lambda x: x * (1 - matrix @ x / 3), np.full(43, 0.1 + 0.1 / patches), 3)
    assert_close(last(together).sel(K=3).isel(patch=-1, missing_dims="ignore"), expected)


@pytest.mark.parametrize("method", ["auto", "stiff"])
def test_an_epidemic_among_ages_with_frequency_dependence(archipel, method):
    contacts = with_matrix(archipel, np.random.default_rng(1).uniform(0, 1, (40, 40)))
    result = archipel.run(f"""
        species: {{count: 40}}
        parameters: {{M: {{matrix: m.csv}}}}
        model:
          flows:
            - {{from: S, to: I, rate: 0.03*S*species_sum(M*I/(S + I + R))}}
            - {{from: I, to: R, rate: 0.2*I}}
        initial: {{S: 100*species.index, I: 1, R: 0}}
        time: {{end: 40}}
        solver: {{method: {method}}}
        """)

    def rates(y):
        susceptible, infected, recovered = y.reshape(3, -1)
        infections = 0.03 * susceptible * (contacts @ (infected / (susceptible + infected + recovered)))
        return np.concatenate([-infections, infections - 0.2 * infected, 0.2 * infected])

    start = np.concatenate([100.0 * np.arange(1, 41), np.ones(40), np.zeros(40)])
    assert_close(last(result.R), solved(rates, start, 40)[80:], rtol=1e-6)


def test_a_leslie_matrix_of_a_thousand_stages(archipel):
    random = np.random.default_rng(2)
    matrix = np.diag(random.uniform(0.9, 1, 999), -1)
    matrix[0, 3:] = random.uniform(0, 0.01, 997)
    with_matrix(archipel, matrix)
    x = np.arange(1000.0)
    result = archipel.run("model: {matrix: m.csv}\ntime: {end: 20}\nrecord: {at: end}\n" + initial(x))
    for _ in range(20):
        x = matrix @ x
    assert_close(stages_at_end(result, 1000), x, rtol=1e-12)


def chain(count, rate="n{}"):
    flows = (f"- {{from: n{i}, to: n{i + 1}, rate: {rate.format(i)}}}" for i in range(1, count))
    return "model:\n flows:" + lines(flows)


def test_a_chain_of_a_thousand_states_spreads_as_a_poisson_distribution(archipel):
    result = archipel.run(chain(1000) + initial([1] + [0] * 999) + "time: {end: 30}\nrecord: {at: end}")
    assert_close(stages_at_end(result, 1000), poisson.pmf(np.arange(1000), 30), rtol=1e-7, atol=1e-11)


def test_a_fixed_flow_empties_a_long_chain_from_its_head(archipel):
    result = archipel.run(chain(40, "1") + initial([1] * 40) + "time: {end: 5.5}\nrecord: {at: end}")
    assert_close(stages_at_end(result, 40), [0] * 5 + [0.5] + [1] * 33 + [6.5], atol=1e-9)


def assert_counts_fit(counts, expected):
    is_common = expected > 5
    statistic = np.sum((counts - expected)[is_common]**2 / expected[is_common])
    assert statistic < chi2.ppf(1 - 1e-5, is_common.sum())
    assert counts[~is_common].sum() <= poisson.ppf(1 - 1e-5, expected[~is_common].sum())


def test_exact_individuals_pass_down_a_chain_of_two_thousand_flows(archipel):
    flows = (f"- {{from: n{i}, to: n{i + 1}, rate: {share}*n{i}}}" for i in range(1, 1001) for share in (0.25, 0.75))
    result = archipel.run("model:\n flows:" + lines(flows) + initial([5000] + [0] * 1000) +
                          "time: {end: 20}\nrecord: {every: 5}\nsolver: {method: exact}\nseed: 1")
    counts = stages_at_end(result, 1001)
    assert counts.sum() == 5000
    assert_counts_fit(counts, 5000 * poisson.pmf(np.arange(1001), 20))


def test_leaps_down_a_long_chain_have_a_known_mean_and_lose_nobody(archipel):
    result = archipel.run(chain(300) + initial([100000] + [0] * 299) +
                          "time: {end: 10}\nrecord: {at: end}\nsolver: {method: tau-leap, step: 0.1}\nseed: 1")
    counts = stages_at_end(result, 300)
    assert counts.sum() == 100000
    # Each individual moves on with the chance 0.1 in each of 100 steps, so its distance has the variance 9.
    assert abs(counts @ np.arange(300) / 100000 - 10) < 5 * np.sqrt(9 / 100000)


def test_exact_runs_with_many_flows_follow_migrants_and_other_patches(archipel):
    """Migration is even, so it leaves the totals as they are. The rate of the last flow reads every patch."""
    scenario = (chain(100).rstrip() + "\n  - {to: seen, rate: patch_sum(n1)}\n" + initial([1000] + [0] * 99).rstrip() +
                "\n  seen: 0\npatches: {ring: 3}\nmigration: [{kind: continuous, rate: 1}]\n"
                "time: {end: 6}\nsolver: {method: exact}\nseed: 1\nreplicates: 3\n")
    result = archipel.run(scenario + "record: {at: end}", "--threads", 1)
    counts = stages_at_end(result, 100)
    assert_counts_fit(counts.sum(axis=(1, 2)), 9000 * poisson.pmf(np.arange(100), 6))
    # Each of 9000 individuals stays an exponential time, in which it is seen a geometric number of times with mean 3.
    assert abs(result.seen.sum() - 27000 * (1 - np.exp(-6))) < 5 * np.sqrt(9000 * 12)
    again = archipel.run(scenario + "record: {every: 1}", "--threads", 3)
    np.testing.assert_array_equal(counts, stages_at_end(again, 100))


GROWTH = "initial: {x: 1, y: 0}\ntime: {end: 7}\nmodel:\n derivatives: {x: x, y: 0}\n"
LEVELS = np.arange(2, 502)


@pytest.mark.parametrize("trigger, total", [("when: x > {}", np.log(LEVELS).sum()),
                                            ("at: log({})", np.log(LEVELS).sum()),
                                            ("every: 3 + {}/2000", 3 * (3 + LEVELS / 2000).sum())])
def test_five_hundred_events_fire_at_their_times(archipel, trigger, total):
    events = (f"- {{{trigger.format(level)}, set: {{y: y + t}}}}" for level in LEVELS)
    assert_close(last(archipel.run(GROWTH + "events:" + lines(events)).y), total)


def test_five_hundred_measures(archipel):
    kinds = [("time_max(x*exp(-x/{}))", lambda k: k / np.e),
             ("time_mean(x + {}*t)", lambda k: np.expm1(7) / 7 + 3.5 * k),
             ("first_time(x > {})", np.log), ("final(x/{})", lambda k: np.exp(7) / k)]
    result = archipel.run(GROWTH + "measures:" + lines(f"m{k}: {kinds[k % 4][0].format(k)}" for k in LEVELS))
    assert_close([result[f"m{k}"] for k in LEVELS], [kinds[k % 4][1](k) for k in LEVELS])


def test_five_hundred_recorded_definitions(archipel):
    result = archipel.run(GROWTH + " define:" + lines(f"v{k}: x/(x + {k})" for k in LEVELS) +
                          f"record: {{every: 1, variables: [{', '.join(f'v{k}' for k in LEVELS)}]}}")
    x = np.exp(np.arange(8))
    assert_close([result[f"v{k}"] for k in LEVELS], [x / (x + k) for k in LEVELS])


@pytest.mark.parametrize("later, could_return", [(0.5, False), (2, True)])
def test_many_stages_that_underflow_are_warned_of_only_if_they_could_return(archipel, later, could_return):
    stages = (f"n{i + 1}: if(t < 400, 0.1, {later})*n{i if i > 0 else 80}" for i in range(80))
    archipel.run("model:\n next:" + lines(stages) + initial([1] * 80) + "time: {end: 2000}\nrecord: {at: end}")
    assert ("might have grown back" in archipel.done.stderr) == could_return
