"""What an analysis cannot handle is refused with the reason."""
import pytest

from analysis.asking import scenario


def logistic(more="", **parameters):
    return scenario("logistic", "{x: 1}", more=more, **parameters)


DELAYED = scenario("{derivatives: {x: 'x*(1 - delay(x, 1))'}}", "{x: 1}")
HALVED = "events: {every: 1, set: {x: x/2}}"
CASES = [
    (DELAYED, ["equilibria"], "a delay"),
    (logistic("events: {when: x > 5, set: {x: 1}}"), ["equilibria"], "is triggered by a 'when' condition"),
    (logistic("events: {at: 5, set: {x: 1}}"), ["equilibria"], "happens once"),
    (logistic("events: {every: 5, set: {r: 1}}"), ["equilibria"], "sets a parameter"),
    (logistic("events: [{every: 1, set: {x: x/2}}, {every: pi, set: {x: 2*x}}]"), ["equilibria"], "no common period"),
    (logistic("events: [{every: 1, set: {x: x/2}}, {every: T, set: {x: 2*x}}]", T=1),
     ["bifurcations", "--vary", "T=1:2"], "no common period"),
    (logistic(r="1 + sin(t)"), ["equilibria"], "--period"),
    (logistic(r="1 + sin(t)"), ["equilibria", "--period", "6"], "do not repeat after 6"),
    (logistic(HALVED, K="10 + t"), ["equilibria"], "do not repeat"),
    (scenario("{derivatives: {x: 'if(x > 1, -1, 2)'}}", "{x: 1}", more=HALVED), ["equilibria"], "jumps at a threshold"),
    (logistic("sweep: {K: [1, 2]}"), ["equilibria"], "--set K=1"),
    (logistic("sweep: {K: [1, 2]}"), ["bifurcations", "--vary", "r=0:1"], "--set K=1"),
    (logistic(), ["equilibria", "--cycle", "2"], "this model has none"),
    (logistic(), ["bifurcations", "--vary", "q=0:1"], "nothing reads the parameter 'q'"),
    (logistic(), ["bifurcations", "--vary", "x=0:1"], "already a state"),
    (logistic(), ["bifurcations", "--vary", "r=1:0"], "lower end first"),
    (logistic(), ["bifurcations", "--vary", "r=1"], "NAME=FROM:TO"),
    (logistic(), ["bifurcations", "--vary", "r=0:1", "--set", "r=1"], "both set and varied"),
    (logistic("patches: {chain: 20001}"), ["bifurcations", "--vary", "r=0:1"], "past the limit of 20000"),
    (logistic("patches: {chain: 301}"), ["bifurcations", "--vary", "r=0:1", "--vary", "K=1:2"], "two parameters with"),
    (logistic(), ["demography"], "continuous time"),
    (scenario("leslie", "{n1: 1, n2: 1, n3: 1}", f2=0, f3=0), ["demography"], "leads back to itself"),
    (logistic("measures: {big: final(x) > 1}"), ["threshold", "--vary", "r=0:1", "--measure", "bg"], "'big'"),
    (logistic("measures: {m: final(x)}"), ["threshold", "--vary", "r=0:1", "--measure", "m"], "not yes or no"),
    (logistic("patches: {chain: 2}\nmeasures: {m: final(x) > 1}"), ["threshold", "--vary", "r=0:1", "--measure", "m"],
     "for each patch"),
    (DELAYED + "measures: {m: lyapunov()}", ["run"], "lyapunov() cannot follow a delay"),
]


@pytest.mark.parametrize("text, words, reason", CASES, ids=[reason for _, _, reason in CASES])
def test_refusal(archipel, text, words, reason):
    done = archipel.call(words[0], archipel.write("s.yaml", text), "-o", "out.h5", *words[1:], status=2)
    assert reason in done.stderr
    assert archipel.files() == ["s.yaml"]
