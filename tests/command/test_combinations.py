"""Each feature in a sweep, on a graph and under both kinds of migration, against SciPy."""
import dataclasses
import functools
from typing import Callable

import numpy as np
import pytest

from command.harness import OK, STOPPED, assert_close
from command.reference import Graph, Solution

END, PERIOD = 10, 1.5
GRAPH = Graph(np.array([[0, 2, 1, 0], [0, 0, 1, 0], [0.5, 0, 0.5, 1], [1, 0, 0, 0]]))
LANDSCAPE = """
patches: {names: [A, B, C, D]}
links: {list: [[A, B, 2], [A, C], [B, C], [C, A, 0.5], [C, C, 0.5], [C, D], [D, A]]}
time: {end: 10}
record: {every: 0.5}
"""
MIGRATION = {"continuous": "{kind: continuous, rate: p}", "pulsed": "{kind: pulsed, rate: p, period: 1.5}"}
START = [4, 0.5, 0, 2]
RAIN_DAYS, RAIN = [0, 2.2, 3, 7.1, 10], [1, 3, 0, 0.5, 2]


def logistic(x):
    return 0.8 * x * (1 - x / 10)


def cull(x, patch):
    x[0, patch] /= 4


def rain_in_steps(t):
    return RAIN[np.searchsorted(RAIN_DAYS, t, side="right") - 1]


@dataclasses.dataclass
class Feature:
    """A scenario with a swept parameter k, and the same as rates(t, x, past, k) with the reference's options."""
    text: str
    values: list
    rates: Callable
    options: Callable = lambda k: {}
    states: tuple = ("x",)
    error: float = 1e-7


FEATURES = {
    "when": Feature(
        "model: logistic\nparameters: {r: 0.8}\nevents: [{when: x > k, set: {x: x/4}}]", [3, 6.5],
        lambda t, x, past, k: logistic(x), lambda k: {"threshold": (k, cull)}),
    "stop": Feature(
        "model: logistic\nparameters: {r: 0.8}\nevents: [{when: x > k, stop: true}]", [7, 9.5, 50],
        lambda t, x, past, k: logistic(x), lambda k: {"threshold": (k, lambda x, patch: True)}),
    "delay": Feature(
        "model: {derivatives: {x: '0.8*x*(1 - delay(x, k)/10)'}}", [0.75, 2.25],
        lambda t, x, past, k: 0.8 * x * (1 - past / 10), lambda k: {"lag": k}),
    "zero boundary": Feature(
        "model: harvest-quota\nparameters: {r: 0.8, Q: k}", [0.6, 1.3],
        lambda t, x, past, k: logistic(x) - k),
    "stiff": Feature(
        "model: {derivatives: {x: 0.8*x*(1 - x/10) - k*(x - y), y: k*(x - y) - 0.3*y}}", [1, 1e6],
        lambda t, x, past, k: np.array([logistic(x[0]) - k * (x[0] - x[1]), k * (x[0] - x[1]) - 0.3 * x[1]]),
        lambda k: {"method": "LSODA"}, states=("x", "y"), error=1e-6),
    "forcing in lines": Feature(
        "model: {derivatives: {x: rain - k*x}}\nparameters: {rain: {table: rain.csv, time: day, value: mm}}", [0.2, 1],
        lambda t, x, past, k: np.interp(t, RAIN_DAYS, RAIN) - k * x, lambda k: {"switches": RAIN_DAYS}),
    "forcing in steps": Feature(
        "model: {derivatives: {x: rain - k*x}}\n"
        "parameters: {rain: {table: rain.csv, time: day, value: mm, between: step}}", [0.2, 1],
        lambda t, x, past, k: rain_in_steps(t) - k * x, lambda k: {"switches": RAIN_DAYS}),
    "models by patch": Feature(
        "model: [{use: logistic, in: [A, C]}, {use: {derivatives: {x: -x}}, in: [D]}, {use: allee}]\n"
        "parameters: {r: 0.8, A: k}", [1, 3],
        lambda t, x, past, k: np.choose([0, 1, 0, 2], [logistic(x), logistic(x) * (x / k - 1), -x])),
    "flows": Feature(
        "model: {flows: [{to: x, rate: 1}, {from: x, to: y, rate: k*x*y}, {change: {y: -2, x: 1}, rate: 0.1*y^2}]}",
        [0.1, 0.5],
        lambda t, x, past, k: np.array([1 - k * x[0] * x[1] + 0.1 * x[1]**2, k * x[0] * x[1] - 0.2 * x[1]**2]),
        states=("x", "y")),
    "all at once": Feature(
        """
model:
  - use:
      derivatives:
        x: rain + 0.8*x*(1 - delay(x, 2)/10) - k*(x - y)
        y: k*(x - y)
    in: [A, B]
  - use:
      derivatives: {x: 0.8*x*(1 - x/10), y: -y}
parameters: {rain: {table: rain.csv, time: day, value: mm, between: step}}
events: [{when: x > 5, set: {x: x/4}}]""", [0.5, 1e5],
        lambda t, x, past, k: np.where(
            [True, True, False, False],
            [rain_in_steps(t) + 0.8 * x[0] * (1 - past[0] / 10) - k * (x[0] - x[1]), k * (x[0] - x[1])],
            [logistic(x[0]), -x[1]]),
        lambda k: {"switches": RAIN_DAYS, "lag": 2, "threshold": (5, cull), "method": "LSODA"},
        states=("x", "y"), error=1e-5),
}


def reference(local, initial, kind, p, **options):
    def rates(t, x, past):
        change = local(t, x, past) + (GRAPH.flow(x, p) if kind == "continuous" else 0)
        return np.where((x <= 0) & (change < 0), 0, change)

    times = np.arange(PERIOD, END, PERIOD) if kind == "pulsed" else []
    return Solution(rates, initial, END, jumps={time: lambda x: GRAPH.pulse(x, p, PERIOD) for time in times}, **options)


@pytest.mark.parametrize("kind", MIGRATION)
@pytest.mark.parametrize("name", FEATURES)
def test_against_scipy(archipel, name, kind):
    feature = FEATURES[name]
    archipel.write("rain.csv", "day,mm\n" + "".join(f"{day},{mm}\n" for day, mm in zip(RAIN_DAYS, RAIN)))
    initial = ", ".join(f"{state}: {START}" for state in feature.states)
    result = archipel.run(f"{feature.text}{LANDSCAPE}migration: [{MIGRATION[kind]}]\ninitial: {{{initial}}}\n"
                          f"sweep: {{p: {{from: 0.05, to: 0.6, count: 23}}, k: {feature.values}}}\n")
    for p in result.p.values[[2, -1]]:
        for k in feature.values:
            run = result.sel(p=p, k=k)
            expected = reference(functools.partial(feature.rates, k=k), [START] * len(feature.states), kind, p,
                                 **feature.options(k))
            assert run.status == (STOPPED if expected.stopped else OK)
            assert_close(run.ended_at, expected.ended_at, rtol=feature.error)
            assert_close(run[list(feature.states)].to_array().transpose("time", ...),
                         [expected(t) for t in run.time.values], rtol=feature.error, atol=feature.error)


@pytest.mark.parametrize("kind", MIGRATION)
def test_species_that_move_at_their_own_rates(archipel, kind):
    result = archipel.run(f"""
model: generalised-lotka-volterra
species: [hare, lynx]
parameters:
  r: {{species: [1, -0.5]}}
  b: {{matrix: [[-0.1, -0.4], [k, 0]]}}
  p: {{species: [0.1, 0.4]}}
initial: {{N: {{species: {{hare: {START}, lynx: 1}}}}}}
migration: [{MIGRATION[kind]}]
sweep: {{k: [0.1, 0.3]}}{LANDSCAPE}""")
    for k in result.k.values:
        expected = reference(lambda t, x, past: x * ([[1], [-0.5]] + np.array([[-0.1, -0.4], [k, 0]]) @ x),
                             [START, [1] * 4], kind, np.array([[0.1], [0.4]]))
        assert_close(result.N.sel(k=k).transpose("time", ...), [expected(t) for t in result.time.values], rtol=1e-7)
