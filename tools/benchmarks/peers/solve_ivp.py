"""The benchmark's sweeps with SciPy.

usage: solve_ivp.py MODEL RTOL POINTS OUT

POINTS has a line of swept values for each run. OUT gets the final values as bare doubles, and standard output the
seconds that the runs took.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[np.float64]


def advance(derivatives: Callable[[float, Array], Array], x: Array, start: float, stop: float, rtol: float,
            first_step: float | None = None) -> Array:
    solution = solve_ivp(derivatives, (start, stop), x, "DOP853", rtol=rtol, atol=rtol * 1e-2, first_step=first_step)
    return np.asarray(solution.y[:, -1])


def chain(rtol: float, rate: float, period: float) -> Array:
    r, capacity, threshold, end = 0.275, 1, 0.25, 500
    links = np.eye(5, k=1) + np.eye(5, k=-1)
    keep = np.exp(-rate * period)
    pulse = keep * np.eye(5) + (1 - keep) * links / links.sum(axis=0)

    def derivatives(_: float, x: Array) -> Array:
        change: Array = r * x * (x / threshold - 1) * (1 - x / capacity)
        return change

    x = np.array([1.0, 0, 0, 0, 1])
    for k in range(int(np.ceil(end / period))):
        start, stop = k * period, min((k + 1) * period, end)
        x = advance(derivatives, x, start, stop, rtol, first_step=min(stop - start, 2))
        if (k + 1) * period <= end:
            x = pulse @ x
    return x


def predator_prey(rtol: float, predator_rate: float, death: float) -> Array:
    r, capacity, a, b, c, prey_rate, end = 1, 1, 1, 2, 0.5, 0.02, 80
    same = np.eye(8)
    moves = (np.roll(same, 1, axis=0) + np.roll(same, -1, axis=0)) / 2 - same
    prey_moves, predator_moves = prey_rate * moves, predator_rate * moves

    def derivatives(_: float, state: Array) -> Array:
        x, y = state[:8], state[8:]
        eaten = a * y * (1 - np.exp(-b * x))
        return np.concatenate((r * x * (1 - x / capacity) - eaten + prey_moves @ x,
                               c * eaten - death * y + predator_moves @ y))

    return advance(derivatives, np.concatenate((0.2 + 0.1 * np.arange(1, 9), 0.3 * same[0])), 0, end, rtol)


MODELS: dict[str, Callable[..., Array]] = {"chain": chain, "predator_prey": predator_prey}


def main(model: str, rtol: str, points: str, out: str) -> None:
    runs = np.loadtxt(points, ndmin=2)
    started = time.perf_counter()
    finals = [MODELS[model](float(rtol), *point) for point in runs]
    print(time.perf_counter() - started)
    np.concatenate(finals).tofile(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
