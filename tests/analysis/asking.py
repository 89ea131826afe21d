"""Asks the program for an analysis, and compares what it says."""
import json
from pathlib import Path

import numpy as np

from command.harness import assert_close


def scenario(model, initial, end=100, more="", **parameters):
    given = ", ".join(f"{name}: {value}" for name, value in parameters.items())
    return f"model: {model}\nparameters: {{{given}}}\ninitial: {initial}\ntime: {{end: {end}}}\n{more}\n"


def allee(migration, start=110, **parameters):
    return scenario("allee", f"{{x: {start}}}", more=f"migration: [{migration}]", r=0.3, A=50, K=200, **parameters)


def chain(threshold, start, period, rate=0.01, end=500):
    """The five-patch chain. A period of 0 stands for continuous migration."""
    kind = f"pulsed, period: {period}" if period else "continuous"
    return scenario("allee", f"{{x: {start}}}", end, f"patches: {{chain: 5}}\nmigration: [{{kind: {kind}, rate: p}}]",
                    r=0.275, K=1, A=threshold, p=rate)


def ask(archipel, command, text, *words, status=0):
    __tracebackhide__ = True
    path = text if isinstance(text, Path) else archipel.write("scenario.yaml", text)
    return json.loads(archipel.call(command, path, "--json", *words, status=status).stdout)


def equilibria(archipel, text, *words):
    return ask(archipel, "equilibria", text, *words)["equilibria"]


def special_points(archipel, text, *ranges, kind=None, words=()):
    found = ask(archipel, "bifurcations", text, *(word for one in ranges for word in ("--vary", one)), *words)
    assert not [note for note in found["notes"] if "lost" in note]
    return [point for point in found["points"] if kind in (None, point["kind"])]


def flat(solution, key="state"):
    return np.concatenate(list(solution[key].values()))


def spectrum(solution):
    return np.array([complex(*pair) for pair in solution.get("eigenvalues", solution.get("multipliers"))])


def pair(real, imaginary):
    return [complex(real, imaginary), complex(real, -imaginary)]


def nearest(solutions, state, key="state"):
    """The solution with this state, which must be there."""
    __tracebackhide__ = True
    found = min(solutions, key=lambda solution: np.abs(flat(solution, key) - state).max())
    assert_close(flat(found, key), state, atol=1e-12)
    return found


def assert_spectrum(solution, expected):
    __tracebackhide__ = True
    assert_close(np.sort_complex(spectrum(solution)), np.sort_complex(expected), atol=1e-12)


def values_of(points, name):
    return sorted(point["parameters"][name] for point in points)
