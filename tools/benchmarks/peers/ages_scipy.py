"""ages-85.yaml as a user of SciPy would write it.

usage: ages_scipy.py CONTACTS RTOL OUT

OUT gets the number of each age that has recovered by the end, as bare doubles.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp


def main(matrix: str, rtol: str, out: str) -> None:
    contacts = np.loadtxt(matrix, delimiter=",")
    b, g, size, end = 0.025, 0.2, 1e5, 600

    def derivatives(_: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
        susceptible, infected, _recovered = state.reshape(3, -1)
        infections = b * susceptible * (contacts @ infected) / size
        return np.concatenate([-infections, infections - g * infected, g * infected])

    start = np.repeat([size - 1, 1, 0], len(contacts))
    solution = solve_ivp(derivatives, (0, end), start, "DOP853", np.linspace(0, end, 201), rtol=float(rtol), atol=1e-12)
    solution.y[-len(contacts):, -1].tofile(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
