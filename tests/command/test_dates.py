"""A date is the day that it names or is refused, and all dated tables share one time axis."""
import numpy as np
import pytest
import xarray

from command.harness import assert_close, last, pulses_of

CLOCK = "model: {derivatives: {x: 1}}\ninitial: {x: 0}\n"
HALF_YEAR = "time: {start: 2020-01-01, end: 2020-06-30}\n"
WEATHER = """
    parameters:
      temp: {table: temp.csv, time: date, value: deg, between: step}
      rain: {table: rain.csv, time: date, value: mm, between: step}
    model: {derivatives: {x: rain*temp}}
    initial: {x: 0}
    measures: {wet: first_time(rain > 0), warm: first_time(temp > 0)}
    """


def dates(*texts):
    return np.array(texts, "datetime64[ns]")


def write_weather(archipel):
    archipel.write("rain.csv", "date,mm\n2021-01-01,0\n2021-03-01,10\n2021-04-01,0\n")
    archipel.write("temp.csv", "date,deg\n1 Feb 2021,0\n1 Mar 2021,10\n1 Apr 2021,0\n")


@pytest.mark.parametrize("start, end, days", [
    ("2020-01-01", "2023-01-01", 1096), ("2020-1-1", "2020-3-1", 60), ("2020/01/01", "2020/12/25", 359),
    ("2000-1-1", "2000/3/1", 60), ("2020-10", "2021-12", 426), ("2020–02–28", "2020-03-01 + 1", 3),
    ("1900-02-28", "1900-03-01", 1), ("2020-01-01", "30", 30), ("2020-01-01 06:00", "2020-01-02T14:00+02:00", 1.25)])
def test_time_counts_the_days_from_the_start(archipel, start, end, days):
    assert_close(last(archipel.run(f"{CLOCK}time: {{start: {start}, end: {end}}}").x), days)


def test_any_time_may_be_a_date(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 1, y: t > 2020-03-01, z: t > opening}}
        parameters: {opening: 2020-06-20}
        initial: {x: 0, y: 0, z: 0}
        time: {start: 2020-01-01, end: 2020-06-30}
        migration: [{kind: pulsed, share: 0, period: 100, first: 2020-02-01}]
        events: [{at: [cull], set: {x: 0}}, {every: 365, first: 2020-06-29, set: {y: 2*y}}]
        sweep: {cull: [2020-01-11, 2020-01-21]}
        record: {at: [2020-03-02, 2020-06-28 12:00, end], pulses: true}
        measures: {late: "time_min(x, 2020-06-01)"}
        """, opening="2020-06-25")
    np.testing.assert_array_equal(result.time, dates("2020-03-02", "2020-06-28T12:00", "2020-06-30"))
    assert list(result.cull) == [10, 20]
    assert_close(last(result.x), [171, 161])
    assert_close(result.y.isel(cull=0), [1, 119.5, 241])
    assert_close(last(result.z), [5, 5])
    assert_close(result.late, [142, 132])
    for name in "time", "pulse_time":
        np.testing.assert_array_equal(pulses_of(result)[name][0], dates("2020-02-01", "2020-05-11"))


@pytest.mark.parametrize("text, cause", [
    ("time: {end: 2020-06-30}", "no calendar"),
    ("time: {start: 2020-01-01 + 1, end: 9}", "no calendar"),
    ("time: {end: 9}\nevents: [{when: t > 2020-3-1, stop: true}]", "no calendar"),
    ("time: {end: 9}\nevents: [{when: t > 1/3/2000, stop: true}]", "year-month-day"),
    ("time: {end: 9}\nevents: [{at: T, stop: true}]\nsweep: {T: [2020/3/1]}", "no calendar"),
    ("time: {end: 9}\nevents: [{at: T, stop: true}]\nparameters: {T: 01-03-20}", "year-month-day"),
    ("time: {start: 01-03-2020, end: 9}", "year-month-day"),
    ("time: {start: 1.3.2020, end: 9}", "year-month-day"),
    ("time: {start: 1 Mar 2020, end: 9}", "Write it as 2020-03-01"),
    ("time: {start: 2021-02-29, end: 9}", "no such date"),
    ("time: {start: 2021-01-01, end: 2021-13-13}", "no such date"),
    ("time: {start: 2021-01-01, end: 20210-01-01}", "year-month-day"),
    ("time: {start: 2021-01-01, end: 20210630}", "1 to 9999"),
    (HALF_YEAR + "events: [{at: 15/3/20, stop: true}]", "year-month-day"),
    (HALF_YEAR + "events: [{at: 03-01, stop: true}]", "year-month-day"),
    (HALF_YEAR + "events: [{every: 2020-02-01, stop: true}]", "cannot be a date"),
    (HALF_YEAR + "record: {every: 2020-02-01}", "cannot be a date"),
    (HALF_YEAR + "record: {at: 2020-07-01}", "182 (2020-07-01) is outside")])
def test_a_date_that_cannot_be_placed_is_refused(archipel, text, cause):
    assert cause in archipel.refusal(CLOCK + text)


def test_arithmetic_that_resembles_a_date_keeps_its_meaning(archipel):
    sums = ["1000-10-5", "1/7/2000", "2020 - 01 - 01", "1e-05/2000", "2000-50-10", "30-7-1", "2020-5", "0.05/2020"]
    states = [f"x{i}" for i in range(len(sums))]
    result = archipel.run(f"""
        model: {{derivatives: {{{", ".join(f"{x}: 0" for x in states)}}}}}
        initial: {{{", ".join(f"{x}: {text}" for x, text in zip(states, sums))}}}
        time: {{end: 2000-10}}
        """)
    assert_close([last(result[x]) for x in states], [985, 1 / 14000, 2018, 5e-9, 1940, 22, 2015, 0.05 / 2020])
    assert result.time[-1] == 1990


def test_a_patch_may_be_named_like_a_date(archipel):
    result = archipel.run(CLOCK + "patches: {names: [2020-01-01, b]}\ntime: {end: 2}\n"
                          "measures: {m: 'final(x[2020-01-01])'}")
    assert_close(result.m, 2)


def test_tables_are_placed_on_the_calendar(archipel):
    write_weather(archipel)
    result = archipel.run(WEATHER + "time: {start: 2021-02-20, end: 2021-05-01}")
    assert_close([result.wet, result.warm, last(result.x).item()], [9, 9, 3100])
    assert archipel.done.stderr == ""
    assert "from 31 (2021-02-01)" in archipel.refusal(WEATHER + "time: {start: 2021-01-01, end: 2021-05-01}")


def test_without_a_calendar_tables_count_from_the_earliest_date(archipel):
    write_weather(archipel)
    result = archipel.run(WEATHER + "time: {end: 120}")
    assert_close([result.wet, result.warm, last(result.x).item()], [59, 59, 3100])
    assert archipel.done.stderr.count("temp.csv begins on 2021-02-01, which is t = 31, and its first value") == 1
    lines = WEATHER.replace(", between: step", "")
    assert "from 2021-01-01, the first date of rain.csv" in archipel.refusal(lines + "time: {end: 50}")
    assert_close(last(archipel.run(lines + "time: {start: 59, end: 90}").x), 3100 / 3, rtol=1e-7)


def test_a_table_whose_day_is_in_doubt_is_not_placed(archipel):
    archipel.write("day.csv", "when,v\n01/02/2020 00:00,1\n01/02/2020 12:00,3\n")
    model = ("model: {derivatives: {x: v}}\ninitial: {x: 0}\n"
             "parameters: {v: {table: day.csv, time: when, value: v, between: step}}\n")
    assert_close(last(archipel.run(model + "time: {end: 1}").x), 2)
    assert "dates: day-first" in archipel.refusal(model + "time: {start: 2020-02-01, end: 1}")


def test_an_analysis_can_vary_a_date(archipel):
    archipel.write("s.yaml", CLOCK + HALF_YEAR + "events: [{at: T, set: {x: 0}}]\nmeasures: {much: final(x) > 100}")
    archipel.call("threshold", "s.yaml", "--vary", "T=2020-02-01:2020-06-01", "--measure", "much", "-o", "t.h5")
    assert_close(xarray.load_dataset(archipel.folder / "t.h5")["T"], 81, rtol=1e-4)
