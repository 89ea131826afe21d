"""The growth rate, R0 and the shares of invasion.yaml, as a user of SciPy's sparse methods would find them.

usage: invasion_scipy.py SIDE constant|seasonal|pulsed

It prints the growth rate, R0 and the largest share.
"""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, eigs, splu

Array = NDArray[np.float64]
TOLERANCE = 1e-8


class Model:
    def __init__(self, side: int, kind: str) -> None:
        self.kind = kind
        self.size = 2 * side**2
        line = sparse.diags([1.0, 1.0], [-1, 1], shape=(side, side))
        links = sparse.kronsum(line, line)
        one = sparse.identity(side**2)
        moving = 0.01 * (links - sparse.diags(links @ np.ones(side**2)))
        b = 0.12 + 0.1 * np.sin(np.arange(1.0, side**2 + 1)**2)
        self.transitions = sparse.bmat([[moving - one / 5, None], [one / 5, moving - one / 7]], format="csr")
        self.new_cases = sparse.bmat([[None, sparse.diags(b)], [0 * one, None]], format="csr")
        self.spared = np.repeat([1, 0.5], side**2)

    def over_period(self, start: Array, factor: float, backward: bool = False) -> Array:
        transitions, new_cases = self.transitions, self.new_cases
        if backward:
            transitions, new_cases = transitions.T, new_cases.T
        period, amplitude = (365, 0.4) if self.kind == "seasonal" else (30, 0.0)
        spared: Array = np.ones(self.size) if self.kind == "seasonal" else self.spared

        def derivatives(t: float, x: Array) -> Array:
            # The season is the same backward in time.
            rates: Array = transitions @ x + factor * (1 + amplitude * np.cos(2 * np.pi * t / 365)) * (new_cases @ x)
            return rates

        end: Array = solve_ivp(derivatives, (0, period), spared * start if backward else start, "DOP853", [period],
                               rtol=TOLERANCE, atol=TOLERANCE / 1e4).y[:, 0]
        return end if backward else spared * end

    def leading(self, product: Callable[[Array], Array], start: Array, which: str = "LM") -> tuple[float, Array]:
        values, vectors = eigs(LinearOperator((self.size, self.size), product, dtype=float), 1, which=which, v0=start,
                               tol=TOLERANCE)
        return float(values[0].real), np.abs(vectors[:, 0].real)


def constant(model: Model) -> tuple[float, float, Array]:
    jacobian = model.transitions + model.new_cases
    rate, right = model.leading(jacobian.dot, np.ones(model.size), "LR")
    left = model.leading(jacobian.T.dot, right, "LR")[1]
    factors = splu(-model.transitions.tocsc(), permc_spec="MMD_AT_PLUS_A")

    def next_generation(x: Array) -> Array:
        cases: Array = model.new_cases @ factors.solve(x)
        return cases

    return rate, model.leading(next_generation, right)[0], left * right


def periodic(model: Model) -> tuple[float, float, Array]:
    multiplier, right = model.leading(lambda x: model.over_period(x, 1), np.ones(model.size))
    left = model.leading(lambda x: model.over_period(x, 1, True), right)[1]
    last = right

    def growth(factor: float) -> float:
        nonlocal last
        value, last = model.leading(lambda x: model.over_period(x, factor), last)
        return float(np.log(value))

    r0 = 1 / brentq(growth, 0.6, 1.2, xtol=TOLERANCE)
    return np.log(multiplier) / (365 if model.kind == "seasonal" else 30), r0, left * right


def main(side: str, kind: str) -> None:
    rate, r0, products = (constant if kind == "constant" else periodic)(Model(int(side), kind))
    print(rate, r0, products.reshape(2, -1).sum(axis=0).max() / products.sum())


if __name__ == "__main__":
    main(*sys.argv[1:])
