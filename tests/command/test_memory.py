"""Memory does not grow with the number of runs, nor with their length."""
import pytest

SLACK = 8e6  # Bytes. Keeping two numbers for each run, or a few for each step, would take more.

LONG_RUNS = {
    "delayed": """
        model: {derivatives: {x: "2*x*(1 - delay(x, 1))"}}
        patches: {ring: 4}
        migration: [{kind: pulsed, rate: 0.1, period: 0.7}]
        initial: {x: 0.2*patch.index}
        """,
    "stiff": """
        model: {derivatives: {x: 1e6*(2 + sin(t) - x)}}
        patches: {ring: 4}
        migration: [{kind: continuous, rate: 1}]
        initial: {x: patch.index}
        """,
    "stiff and delayed": """
        model: {derivatives: {x: "1e6*(2 + sin(t) + delay(x, 3)/4 - x)"}}
        patches: {ring: 4}
        migration: [{kind: continuous, rate: 1}]
        initial: {x: patch.index}
        """,
}


def test_a_million_runs_take_no_more_than_ten_thousand(archipel):
    scenario = """
        model: logistic
        initial: {x: 1}
        time: {end: 1}
        sweep:
          r: {from: 0.1, to: 1, count: side}
          K: {from: 1, to: 2, count: side}
        record: {every: 0.1}
        measures: {reached: final(x)}
        """
    few, many = (archipel.peak_memory(scenario, "--threads", 2, "--set", f"side={side}") for side in (100, 1000))
    assert many < few + SLACK


@pytest.mark.parametrize("name", LONG_RUNS)
def test_a_long_run_takes_no_more_than_a_short_one(archipel, name):
    scenario = LONG_RUNS[name] + """time: {end: duration}
        record: {at: end}
        measures: {average: time_mean(x)}
        """
    short, long = (archipel.peak_memory(scenario, "--set", f"duration={duration}") for duration in (50, 10000))
    assert long < short + SLACK


@pytest.mark.parametrize("runs", ["sweep: {r: {from: 1, to: 2, count: n}}",
                                  "sample: {design: latin, count: n, ranges: {r: [1, 2]}}"])
def test_ten_million_runs_take_no_more_than_a_hundred_thousand(archipel, runs):
    scenario = "model: {next: {x: r*x}}\ninitial: {x: 1}\ntime: {end: 1}\nrecord: {at: end}\n" + runs
    few, many = (archipel.peak_memory(scenario, "--threads", 2, "--set", f"n={n}") for n in (1e5, 1e7))
    assert many < few + SLACK
