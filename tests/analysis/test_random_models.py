"""Diagrams of random communities, against their equations as SciPy solves them."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from analysis.asking import ask, flat
from command.harness import assert_close


class Community:
    """Species 0 grows logistically to the capacity p, perhaps with an Allee effect. Each other eats an earlier one."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.names = ["x", "y", "z"][:2 + seed % 2]

        def draw(low, high):
            return round(random.uniform(low, high), 3)

        self.rates = [f"x*(1 - x/p)*{f'(x - {draw(0.05, 0.3)})' if random.random() < 0.4 else draw(0.7, 1.5)}"]
        for eater in self.names[1:]:
            food = random.integers(len(self.rates))
            eaten = f"{draw(0.8, 2)}*{self.names[food]}*{eater}/(1 + {draw(0.3, 1.5)}*{self.names[food]})"
            self.rates[food] += f" - {eaten}"
            self.rates.append(f"{draw(0.6, 1)}*{eaten} - {eater}*({draw(0.2, 0.5)} + {draw(0, 0.08)}*{eater})")
        self.code = compile(f"[{', '.join(self.rates)}]", "rates", "eval")

    def scenario(self):
        return (f"model: {{derivatives: {dict(zip(self.names, self.rates))}}}\nparameters: {{p: 1}}\n"
                f"initial: {dict.fromkeys(self.names, 0.5)}\ntime: {{end: 200}}\n")

    def rate(self, state, p):
        return np.array(eval(self.code, {"p": p, **dict(zip(self.names, state))}))

    def jacobian(self, state, p):
        """By complex steps, which are exact."""
        return self.rate(state[:, None] + 1e-30j * np.eye(len(state)), p).imag / 1e-30

    def after(self, state, p, time):
        return solve_ivp(lambda _, y: self.rate(y, p), (0, time), state, "DOP853", rtol=1e-11, atol=1e-30).y[:, -1]

    def monodromy(self, state, p, period):
        size = len(state)

        def rates(_, y):
            return np.append(self.rate(y[:size], p), self.jacobian(y[:size], p) @ y[size:].reshape(size, size))

        end = solve_ivp(rates, (0, period), np.append(state, np.eye(size)), "DOP853", rtol=1e-10, atol=1e-14).y[:, -1]
        return end[size:].reshape(size, size)


def assert_is_special(model, point):
    state, p, kind = flat(point), point["parameters"]["p"], point["kind"]
    if "period" not in point or kind == "homoclinic":
        assert_close(model.rate(state, p), 0 * state, atol=1e-9)
        values = np.linalg.eigvals(model.jacobian(state, p))
        if kind == "homoclinic":
            assert values.real.min() < 0 < values.real.max()
            return
        critical = values[np.abs(values.real).argmin()]
        assert abs(critical.real) < 1e-7 and (abs(critical.imag) > 1e-4) == (kind == "hopf")
        return
    assert_close(model.after(state, p, point["period"]), state, rtol=1e-5, atol=1e-9)
    values = np.linalg.eigvals(model.monodromy(state, p, point["period"]))
    others = np.delete(values, np.abs(values - 1).argmin())
    misses = {"fold": others - 1, "branch": others - 1, "flip": others + 1, "torus": np.abs(others) - 1}[kind]
    assert np.abs(misses).min() < 1e-3


def assert_attracts(model, solution):
    """A run starts a thousandth away, and is given the time in which its distance should shrink 400-fold."""
    state, p, period = flat(solution), solution["parameters"]["p"], solution.get("period")
    start = state * (1 + 1e-3 * np.cos(np.arange(len(state)))) + 1e-5 * (state == 0)
    if period is None:
        time = 6 / -max(real for real, _ in solution["eigenvalues"])
    else:
        slowest = sorted(np.hypot(*np.transpose(solution["multipliers"])))[-2]
        time = period * np.ceil(6 / -np.log(max(slowest, 1e-3)))
    if time > 2000:
        return 0
    end = model.after(start, p, time)
    if period is None:
        assert np.linalg.norm(end - state) < 0.2 * np.linalg.norm(start - state)
    else:
        # The run has shifted along the cycle, so it is compared with itself a period later, and with the extremes.
        assert_close(model.after(end, p, period), end, atol=1e-4)
        assert (end > flat(solution, "lowest") - 1e-4).all() and (end < flat(solution, "highest") + 1e-4).all()
    return 1


@pytest.mark.parametrize("seed", range(12))
def test_a_random_community(archipel, seed):
    model = Community(seed)
    found = ask(archipel, "bifurcations", model.scenario(), "--vary", "p=0.35:4")
    assert found["complete"]
    assert not any(branch["lost"] for branch in found["branches"])
    places = {(point["kind"], *np.round([point["parameters"]["p"], *flat(point)], 5)) for point in found["points"]}
    assert len(places) == len(found["points"])
    for point in found["points"]:
        assert_is_special(model, point)
    ends = [branch[end] for branch in found["branches"] for end in ("from", "to")]
    assert sum(assert_attracts(model, end) for end in ends if end["kind"] == "regular" and end["stability"] == "stable")
