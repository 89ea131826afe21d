"""What chance cannot do is refused, with its place."""
import pytest

DEATHS = "model: {flows: [{from: x, rate: x}]}\n"
NOISE = "model: {derivatives: {x: -x}, noise: {x: x}}\n"
EXACT = "solver: {method: exact}\n"
GROWTH = "model: malthus\n"
CASES = [
    ('model: {derivatives: {x: "normal(0, 1)"}}',
     "the derivative of x cannot depend on a random number drawn during the run"),
    ('model: {define: {w: "poisson(1)"}, flows: [{to: x, rate: w}]}',
     "cannot depend on a random number drawn during the run, as 'w' does"),
    (GROWTH + 'migration: {kind: continuous, rate: "uniform(0, 1)"}',
     "cannot depend on a random number drawn during the run"),
    (GROWTH + "events: {when: bernoulli(0.1), stop: true}", "cannot depend on a random number drawn during the run"),
    (GROWTH + "measures: {m: final(poisson(x))}", "cannot depend on a random number drawn during the run"),
    (GROWTH + "events: {every: 1 + poisson(1), stop: true}", "cannot depend on a random value"),
    ('model: {next: {x: "normal(0, -1)"}}', "The standard deviation must be 0 or more"),
    ('model: {next: {x: "binomial(2.5, 0.5)"}}', "a whole number of trials"),
    ("model: {next: {x: bernoulli(1.5)}}", "A probability must be from 0 to 1"),
    (GROWTH + EXACT, "needs a model that is written as 'flows'"),
    ("model: {flows: [{change: {x: 0.5}, rate: 1}]}\n" + EXACT, "which is not a whole number"),
    ('model: {flows: [{to: x, rate: "delay(x, 1)"}]}\n' + EXACT, "cannot simulate a delay"),
    ("model: {flows: [{to: x, rate: patch_sum(t*x)}]}\n" + EXACT, "uses a time-dependent value from other patches"),
    (DEATHS + EXACT + "parameters: {x0: 2.5}", "the initial value of x is 2.5"),
    (DEATHS + "solver: {method: exact, step: 1}", "'step' does not belong"),
    (DEATHS + "solver: {method: tau-leap}", "step"),
    ("model: {flows: [{from: x, rate: 1}], signed: [x]}\nmigration: {kind: continuous, rate: 1}\n" + EXACT,
     "is signed and so cannot be a number of individuals"),
    (NOISE + "solver: {method: rk4, step: 0.1}", "uses the method for stochastic differential equations"),
    (NOISE + "solver: {rtol: 1e-3}", "'rtol' does not belong"),
    ("model: {next: {x: x}, noise: {x: 1}}", "It goes with 'derivatives'"),
    ("model: {derivatives: {x: 0}, noise: {y: 1}}", "unknown name 'y' under 'noise'"),
    ("model: {derivatives: {x: 0}, noise: {x: 1}, synchrony: 2}", "the synchrony is 2"),
    ("model: {derivatives: {x: 0}, synchrony: 1}", "without 'noise'"),
    (NOISE + "measures: {m: lyapunov()}", "lyapunov() cannot follow a stochastic model with noise"),
    (NOISE + "seed: -1", "cannot be a seed"),
    (NOISE + "replicates: 0", "1 or more"),
    (GROWTH + "sweep: {r: [1, 2]}\nreplicates: 1e9", "past the limit"),
    (GROWTH + "sample: {design: sobol, count: 4, ranges: {r: [1, 0]}}", "the lower first"),
    (GROWTH + "sample: {design: sobel, count: 4, ranges: {r: [0, 1]}}", "sobol"),
    (GROWTH + "sample: {design: latin, count: 4, ranges: {q: [0, 1]}}", "nothing reads the parameter 'q'"),
    (GROWTH + "sample: {design: latin, count: 4, ranges: {r: [0, 1]}}\nsweep: {r: [1]}", "swept or sampled twice"),
    (GROWTH + "sample: {design: latin, count: 9, ranges: {x0: [-1, 1]}}", " when x0 = -"),
]


@pytest.mark.parametrize("scenario, message", CASES, ids=[message for _, message in CASES])
def test_refusal(archipel, scenario, message):
    start = "x0" if "x0" in scenario else "1"
    refusal = archipel.refusal(f"{scenario}\ninitial: {{x: {start}}}\ntime: {{end: 1}}")
    assert refusal.startswith("scenario.yaml:") and message in refusal


@pytest.mark.parametrize("words", ["equilibria", "bifurcations --vary r=0:1", "threshold --vary r=0:1 --measure big"])
def test_analyses_refuse_chance(archipel, words):
    archipel.write("noisy.yaml", """
        model: {parameters: {r: 1}, derivatives: {x: r*x}, noise: {x: x}}
        initial: {x: 1}
        time: {end: 1}
        measures: {big: final(x) > 2}""")
    command, *options = words.split()
    assert "cannot handle a stochastic model" in archipel.call(command, "noisy.yaml", *options, status=2).stderr
