"""Rates with roots, narrow peaks and very different time scales, against quadrature and published values."""
import numpy as np
import pytest
from scipy.integrate import quad

from command.harness import FAILED, assert_close, last

METHODS = ["auto", "stiff", "bdf"]

CURVES = {
    "if(T > 10 and T < 30, 1e-4*T*(T - 10)*sqrt(30 - T), 0)":
        lambda T: 1e-4 * T * (T - 10) * np.sqrt(30 - T) if 10 < T < 30 else 0,
    "sqrt(max(0, 30 - T))": lambda T: np.sqrt(max(0, 30 - T)),
    "sqrt(abs(30 - T))": lambda T: np.sqrt(abs(30 - T)),
    "max(0, T - 15)^1.5": lambda T: max(0, T - 15) ** 1.5,
    "if(T >= 25, (T - 25)^0.3, 0)": lambda T: max(0, T - 25) ** 0.3,
}
KINKS = [10, 15, 25, 30]


def development(rate, forcing, method, rest=""):
    return (f"model: {{derivatives: {{x: '{rate}'}}}}\nparameters: {{T: {forcing}}}\ninitial: {{x: 0}}\n"
            f"time: {{end: 365}}\nsolver: {{method: {method}}}\nmeasures: {{mean: 'time_mean({rate})'}}\n{rest}")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", CURVES)
def test_a_guarded_root_of_a_formula(archipel, rate, method):
    means = np.linspace(19, 28, 7)
    sweep = "sweep: {m: {from: 19, to: 28, count: 7}}"
    result = archipel.run(development(rate, "m - 12*cos(2*pi*t/365)", method, sweep))
    expected = [2 * quad(lambda t: CURVES[rate](m - 12 * np.cos(2 * np.pi * t / 365)), 0, 182.5, epsrel=1e-11,
                         points=np.arccos(np.clip((m - np.array(KINKS)) / 12, -1, 1)) * 365 / (2 * np.pi))[0]
                for m in means]
    assert_close(last(result.x), expected, rtol=1e-7)
    assert_close(result["mean"] * 365, expected, rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", CURVES)
def test_a_guarded_root_of_a_table(archipel, rate, method):
    """Whole degrees, so that many a day lies exactly on a threshold."""
    days = np.arange(366)
    degrees = np.round(22 - 12 * np.cos(2 * np.pi * days / 365) + np.random.default_rng(1).normal(0, 2, 366))
    archipel.write("weather.csv", "day,T\n" + "".join(f"{day},{value}\n" for day, value in zip(days, degrees)))
    result = archipel.run(development(rate, "{table: weather.csv, time: day, value: T}", method))
    expected = sum(CURVES[rate](a) if a == b else
                   quad(CURVES[rate], min(a, b), max(a, b), points=KINKS, epsrel=1e-11)[0] / abs(b - a)
                   for a, b in zip(degrees, degrees[1:]))
    assert_close(last(result.x), expected, rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_root_with_no_guard_still_fails(archipel, method):
    result = archipel.run(development("sqrt(1e-12*(30 - T))", "t", method), status=3)
    assert result.status == FAILED
    assert_close(result.ended_at, 30, rtol=1e-6)


WIDTH = 1e-4
PEAKS = {
    "exp(-((u - 37.3)/w)^2)": np.sqrt(np.pi) * WIDTH,
    "exp(-abs(u - 37.3)/w)": 2 * WIDTH,
    "(1 + ((u - 37.3)/w)^2)^-4": 5 * np.pi / 16 * WIDTH,
    "exp((cos(u) - 1)/w^2)*(u > 1)": 15 * np.sqrt(2 * np.pi) * WIDTH,
    "if(u > 37.3 and u < 37.3 + w, 1, 0)": WIDTH,
    "if(abs(u - 37.3) < w, 1, 0)": 2 * WIDTH,
    "max(0, 1 - ((u - 37.3)/w)^2)": 4 / 3 * WIDTH,
    "tanh((u - 37.3)/w) - tanh((u - 37.3 - w)/w)": 2 * WIDTH,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("argument", ["t", "age"])
@pytest.mark.parametrize("peak", PEAKS)
def test_a_narrow_peak_is_not_passed_over(archipel, peak, argument, method):
    result = archipel.run(f"""
        model:
          define: {{u: {argument}}}
          derivatives: {{age: 1, dose: '1000*({peak})'}}
        parameters: {{w: {WIDTH}}}
        initial: {{age: 0, dose: 1}}
        time: {{end: 100}}
        record: {{at: end}}
        solver: {{method: {method}}}
    """)
    assert_close(last(result.dose), 1 + 1000 * PEAKS[peak], rtol=1e-6)


@pytest.mark.parametrize("rtol", [1e-6, 1e-8, 1e-10, 1e-12])
@pytest.mark.parametrize("atol", ["", ", atol: 1e-26"])
def test_robertsons_problem_converges(archipel, rtol, atol):
    """The value is that of the Test Set for IVP Solvers, by Mazzia and Magherini.

    Rounding in the rates leaves about nine digits, as it does in LSODA and in plain CVODE.
    """
    result = archipel.run(f"""
        model:
          derivatives:
            a: -0.04*a + 1e4*b*c
            b: 0.04*a - 3e7*b^2 - 1e4*b*c
            c: 3e7*b^2
        initial: {{a: 1, b: 0, c: 0}}
        time: {{end: 1e11}}
        record: {{at: end}}
        solver: {{rtol: {rtol}{atol}}}
    """)
    assert_close(last(result.a), 2.083340149701255e-8, rtol=10 * rtol + 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_measures_and_conditions_find_a_peak_that_the_steps_need_not(archipel, method):
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0, hits: 0}}}}
        parameters: {{peak: exp(-(t - 12340)^2)}}
        initial: {{x: 10, hits: 0}}
        events: [{{when: x*peak > 5, set: {{hits: hits + 1}}}}]
        time: {{end: 36500}}
        record: {{at: end}}
        solver: {{method: {method}}}
        measures: {{top: time_max(x*peak), total: 36500*time_mean(peak), rise: first_time(x*peak > 1)}}
    """)
    assert_close(result.top, 10)
    assert_close(result.total, np.sqrt(np.pi))
    assert_close(result.rise, 12340 - np.sqrt(np.log(10)))
    assert last(result.hits) == 1
