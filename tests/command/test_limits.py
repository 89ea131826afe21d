"""Input past a stated limit is refused, without trying it."""
import re

import pytest

BASE = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\n"
ALIASES = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 10)}]\n" for level in range(1, 10))

EXCESSES = {
    "file size": (BASE + "# padding\n" * 400_001, "4 MB"),
    "nesting": (BASE + "title: " + "[" * 5000 + "]" * 5000, "nest"),
    "aliases": (ALIASES + BASE, "aliases expand"),
    "brackets": (BASE + "parameters:\n  r: " + "(" * 5000 + "1" + ")" * 5000, "100"),
    "long expression": (BASE + "parameters:\n  r: t" + " + t" * 50_000, "2,?000"),
    "runs": (BASE + "sweep: {r: {from: 0, to: 1, count: 100000}, K: {from: 1, to: 2, count: 100000}}",
             "1,000,000,000 runs"),
    "patches": (BASE + "patches: {chain: 1e12}", "50,000,000"),
    "grid": (BASE + "patches: {grid: [100000, 100000]}", "50,000,000 patches"),
    "species": (BASE + "species: {count: 100000}", "250"),
    "recorded times": (BASE + "record: {every: 1e-12}", "100,000,000 recorded times"),
    "pulses": (BASE + "migration: [{kind: pulsed, rate: 1, period: 1e-12}]", "1,000,000,000 pulses"),
    "fixed steps": (BASE + "solver: {method: euler, step: 1e-12}", "1,000,000,000 steps"),
    "disk": (BASE + "patches: {chain: 100000}\nrecord: {every: 1e-5}\n"
             "sweep: {r: {from: 0, to: 1, count: 100000}}", "the disk has"),
}


@pytest.mark.parametrize("excess", EXCESSES)
def test_the_refusal_states_the_limit(archipel, excess):
    scenario, limit = EXCESSES[excess]
    message = archipel.refusal(scenario)
    assert re.search(limit, message), message
    assert len(message) < 1000


def test_aliases_within_the_limit_are_welcome(archipel):
    result = archipel.run("{model: logistic, patches: {count: 2}, parameters: {K: &full [3, 4]}, "
                          "initial: {x: *full}, time: {end: 1}}")
    assert (result.x == [3, 4]).all()
