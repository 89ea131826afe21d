"""Values by patch, class and time from long and wide tables."""
import numpy as np
import pytest

from analysis.asking import ask
from chance.checks import assert_mean
from command.harness import assert_close, last
from study.test_totals import RANDOM_SOLVERS, SOLVERS

TOWNS = ["Old mill", "B", "101"]
TIMES = np.array([0, 1, 3, 4])
RATES = np.array([[1, 2, 3], [5, 2, 0], [1, 8, 4], [3, 2, 2]])

# What a parameter is at each time, and its integral.
TRACED = """
    model: {{flows: [{{to: x, rate: b}}]}}
    patches: {{names: [Old mill, B, 101]}}
    parameters:
      b: {{table: data.csv, {keys}}}
    define: {{now: b}}
    initial: {{x: 0}}
    time: {{end: {end}}}
    record: {{every: 0.5, variables: [x, now]}}
    """


def traced(archipel, table, keys, end=4, more=""):
    archipel.write("data.csv", table)
    return archipel.run(TRACED.format(keys=keys, end=end) + more)


def long_table(order=1):
    rows = [f"{town},{time},{RATES[i, j]}" for i, time in enumerate(TIMES) for j, town in enumerate(TOWNS)]
    return "\n".join(["town,year,births", *rows[::order]])


def wide_table(header, row="{},{},{},{}"):
    return "\n".join([header, *(row.format(time, *rates) for time, rates in zip(TIMES, RATES))])


def lines_at(times):
    return np.column_stack([np.interp(times, TIMES, rates) for rates in RATES.T])


LONG = "patch: town, time: year, value: births"


@pytest.mark.parametrize("table, keys", [
    (long_table(), LONG),
    (long_table(-1), LONG),
    (long_table().split("\n", 1)[1], LONG + ", header: [town, year, births]"),
    (long_table() + "\nElsewhere,7,1", LONG + ", skip_others: true"),
    (long_table().replace("101,", "101.0,").replace(",", ";"), LONG),
    (wide_table("year,Old mill,B,101"), "time: year, columns: patch"),
    (wide_table("101,year,Old mill,B", "{3},{0},{1},{2}"), "time: year, columns: patch"),
    (wide_table('"Old.mill","B","X101"', '"{}","{}","{}","{}"'), "columns: patch"),
    (wide_table('"","Old mill","B","101"'), "columns: patch"),
    ("town,0,1,3,4\nOld mill,1,5,1,3\nB,2,2,8,2\n101,3,0,4,2", "transposed: true, time: town, columns: patch"),
    (",town,0,1,3,4\n0,Old mill,1,5,1,3\n1,B,2,2,8,2\n2,101,3,0,4,2", "transposed: true, time: town, columns: patch"),
    ('"town","sex","X4","X1","X3","X0"\n"1","Old mill","f",3,5,1,1\n"2","B","f",2,2,8,2\n"3","B","m",9,9,9,9\n'
     '"4","101","f",2,0,4,3', "patch: town, columns: time, where: {sex: f}"),
    (long_table().replace("B,3,", "B,3.0000000000000004,"), LONG + ", gaps: 0")])
def test_each_layout_gives_the_same_series(archipel, table, keys):
    result = traced(archipel, table, keys)
    assert_close(result.now, lines_at(result.time), atol=1e-14)
    assert_close(last(result.x), np.trapz(RATES, TIMES, axis=0), rtol=1e-12)


@pytest.mark.parametrize("solver", SOLVERS + RANDOM_SOLVERS)
@pytest.mark.parametrize("between, expected",
                         [("linear", np.trapz(RATES, TIMES, axis=0)), ("step", np.diff(TIMES) @ RATES[:-1])])
def test_every_solver_follows_a_series_in_a_sweep(archipel, solver, between, expected):
    archipel.write("data.csv", long_table())
    text = TRACED.format(keys=f"{LONG}, between: {between}", end=4).replace("rate: b", "rate: k*b")
    text += f"solver: {solver}\n    sweep: {{k: {{from: 1, to: 10, count: 10}}}}\n    "
    result = archipel.run(text + "replicates: 50\n    seed: 1"*(solver in RANDOM_SOLVERS))
    for j, total in enumerate(expected):
        found = (last(result.x)/result.k).isel(patch=j)
        assert_mean(found, total) if solver in RANDOM_SOLVERS else assert_close(found, np.full(10, total), rtol=1e-6)


def test_many_patches_and_classes_in_any_order(archipel):
    random = np.random.default_rng(1)
    values = random.integers(1, 100, (3, 3, 600))
    rows = [f"{age + 1},{patch + 1},{time},{values[age, time, patch]}" for age, time, patch in np.ndindex(values.shape)]
    archipel.write("long.csv", "\n".join(["group,site,t,v", *random.permutation(rows)]))
    rows = [f"{patch + 1},{time}," + ",".join(map(str, values[:, time, patch])) for time, patch in np.ndindex(3, 600)]
    archipel.write("wide.csv", "\n".join(["site,t,1,2,3", *rows]))
    result = archipel.run("""
        classes: {age: {count: 3}}
        patches: {count: 600}
        model: {derivatives: {x: a, y: "delay(b, 1)", z: 0}}
        parameters:
          a: {table: long.csv, patch: site, age: group, time: t, value: v}
          b: {table: wide.csv, patch: site, columns: age, time: t, between: step}
        initial: {x: 0, y: 0, z: {table: long.csv, patch: site, age: group, value: v, where: {t: 1.0}}}
        time: {end: 2}""").isel(time=-1)
    assert_close(result.x, np.trapz(values, axis=1), rtol=1e-12)
    assert_close(result.y, 2*values[:, 0], rtol=1e-12)
    assert_close(result.z, values[:, 1], rtol=0)


def test_a_map_reads_the_value_at_the_beginning_of_its_step(archipel):
    archipel.write("data.csv", long_table())
    text = TRACED.format(keys=LONG, end=4).replace("{flows: [{to: x, rate: b}]}", "{next: {x: b}}").replace("0.5", "1")
    assert_close(archipel.run(text).x[1:], lines_at(range(4)))


def test_a_delay_finds_the_first_value_before_the_table(archipel):
    archipel.write("data.csv", long_table())
    for keys, first in ((LONG, RATES[0]), ("time: year, value: births, where: {town: B}", np.full(3, RATES[0, 1]))):
        result = archipel.run(TRACED.format(keys=keys, end=4).replace("rate: b", 'rate: "delay(b, 10)"'))
        assert_close(last(result.x), 4*first)


@pytest.mark.parametrize("rate", ["{table: data.csv, time: t, value: v, between: step}", '"if(t < 30, 1, 2)"',
                                  '"if(t > 30 and t < 30.01, 9, 1)"'])
def test_one_change_in_a_long_run_is_not_taken_for_periodic(archipel, rate):
    archipel.write("data.csv", "t,v\n0,0.5\n30,5")
    path = archipel.write("once.yaml", f"""
        model: {{derivatives: {{x: (v - 1)*x}}}}
        parameters: {{v: {rate}}}
        events: {{every: 1, set: {{x: 0.9*x}}}}
        initial: {{x: 1}}
        time: {{end: 100}}""")
    assert "do not repeat" in archipel.call("invasion", path, "--of", "x", status=2).stderr


def test_a_start_needs_the_series_only_at_the_start(archipel):
    archipel.write("data.csv", long_table())
    result = archipel.run(f"""
        model: {{derivatives: {{x: 0}}}}
        patches: {{names: [Old mill, B, 101]}}
        initial: {{x: {{table: data.csv, {LONG}}}}}
        time: {{start: 2, end: 50}}""")
    assert_close(last(result.x), lines_at([2]))


GAPPED = long_table().replace("B,1,2\n", "").replace("101,3,4", "101,3,NA")


@pytest.mark.parametrize("gaps, filled", [("7", [7, 7]), ("previous", [2, 0]), ("linear", [4, 4/3])])
def test_gaps_and_absent_rows_are_filled_alike(archipel, gaps, filled):
    now = traced(archipel, GAPPED, f"{LONG}, gaps: {gaps}").now
    assert_close([now.sel(time=1, patch="B"), now.sel(time=3, patch="101")], filled)


def test_a_periodic_series_wraps_round_and_can_be_analysed(archipel):
    result = traced(archipel, long_table().replace("B,0,2\n", ""), f"{LONG}, repeat: 5, gaps: linear", end=1003)
    expected = np.column_stack([np.interp(result.time, TIMES, rates, period=5) for rates in RATES.T])
    assert_close(result.now, expected, atol=1e-11)
    assert_close(last(result.x), np.trapz(expected, result.time, axis=0), rtol=1e-11)
    text = TRACED.format(keys=f"{LONG}, repeat: 5, gaps: linear", end=100).replace("rate: b", "rate: b*x")
    [answer] = ask(archipel, "invasion", text, "--of", "x", "--period", 5)["invasions"]
    assert_close(answer["growth_rate"], expected[:10].mean(axis=0).max(), rtol=1e-7)


def test_a_dated_long_table_lies_on_the_calendar(archipel):
    table = long_table(-1)
    for time in TIMES:
        table = table.replace(f",{time},", f",{13 + time}/2/2020,")
    archipel.write("data.csv", table)
    text = TRACED.format(keys=LONG, end="2020-02-17").replace("time: {end", "time: {start: 2020-02-14, end")
    assert_close(archipel.run(text).now, lines_at(np.arange(1, 4.1, 0.5)), atol=1e-14)


def test_days_of_the_year_under_a_calendar_give_a_warning(archipel):
    archipel.write("data.csv", long_table())
    archipel.run(TRACED.format(keys=LONG + ", repeat: 5", end="2020-07-09").replace("{end", "{start: 2020-07-01, end"))
    assert "days of the year" in archipel.done.stderr


def test_rows_of_patches_that_were_left_out_are_passed_over(archipel):
    archipel.write("sites.csv", "row.names,A,B,C\narea,1,NA,3\n")
    archipel.write("census.csv", "site,year,seen\nA,1,TRUE\nB,1,TRUE\nA,2,FALSE\n")
    result = archipel.run("""
        model: {next: {x: x*patch.area}}
        patches: {table: sites.csv, transposed: true, id: row.names, skip_gaps: area}
        initial: {x: {table: census.csv, where: {year: 1}, patch: site, value: seen, gaps: 2}}
        time: {end: 1}""")
    assert list(result.patch) == ["A", "C"] and list(last(result.x)) == [1, 6]


def test_two_towns_of_one_name_are_told_apart_by_their_order(archipel):
    archipel.write("sites.csv", "town,Ash,Elm,Ash\nsize,1,2,3\n")
    archipel.write("data.csv", "Ash,Ash,Elm\n10,30,20\n")
    text = """
        model: {next: {x: x + patch.size}}
        patches: {table: sites.csv, transposed: true, id: town}
        initial: {x: {table: data.csv, columns: patch}}
        time: {end: 1}"""
    result = archipel.run(text)
    assert list(result.patch) == ["Ash", "Elm", "Ash.1"] and list(last(result.x)) == [11, 22, 33]
    assert "same order" in archipel.done.stderr
    archipel.write("sites.csv", "town,Ash,Elm\nsize,1,2\n")
    assert "more than one column" in archipel.refusal(text)


def test_a_matrix_can_be_transposed(archipel):
    archipel.write("m.csv", ",a,b\na,1,2\nb,3,4\n")
    result = archipel.run("model: {matrix: m.csv, transposed: true}\ninitial: {a: 1, b: 0}\ntime: {end: 1}")
    assert_close([last(result.a), last(result.b)], [[1], [2]])


@pytest.mark.parametrize("table, keys, causes", [
    (GAPPED, LONG, ["data.csv:9:", "missing value", "gaps: linear"]),
    (long_table().replace("B,1,2\n", ""), LONG, ["no value for patch B at the time 1"]),
    (long_table() + "\nB,1,9", LONG, ["data.csv:14:", "second row for patch B at the time 1"]),
    (long_table(), "patch: town, value: births", ["second row for patch Old mill", "where", "time: COLUMN"]),
    (long_table() + "\nC,1,9", LONG, ["data.csv:14:", "no patch 'C'", "skip_others"]),
    (long_table().replace("B,0,2\n", ""), LONG + ", gaps: previous", ["runs from 1", "first values of patch B"]),
    (long_table().replace("B,4,2\n", ""), LONG + ", gaps: linear", ["to 3", "last values of patch B"]),
    ("town,year,births\nB,0,1", LONG + ", gaps: linear", ["no value at all for patch Old mill"]),
    (long_table(), LONG + ", gaps: nearest", ["'previous' or 'linear'"]),
    (long_table(), LONG + ", repeat: 3", ["more than its period"]),
    (long_table(), LONG + ", where: {year: 2}", ["no row", "0, 1, 3"]),
    (long_table(), LONG + ", header: [town, year, births]", ["header of its own"]),
    (long_table(), LONG + ", header: [town, year]", ["3 columns"]),
    (long_table(), "patch: town, value: births, where: {year: 1}, between: step", ["without 'time'"]),
    (long_table(), "patch: town, value: births, where: {year: 1}, gaps: linear", ["only in a series"]),
    (wide_table("year,Old mill,B,101"), "columns: patch", ["time: COLUMN"]),
    (wide_table("year,Old mill,B,b"), "time: year, columns: patch", ["more than one column"]),
    (wide_table("year,Old mill,B,101"), "columns: year", ["'columns: time'"]),
    ("town,1,1.0\nB,1,2", "patch: town, columns: time", ["more than one column"]),
    ("town,early,late\nB,1,2", "patch: town, columns: time", ["no name in this header is a time"]),
    (wide_table("year,Old mill,B,101"), "time: year, columns: patch, value: B", ["with 'columns: patch'"])])
def test_refusals(archipel, table, keys, causes):
    archipel.write("data.csv", table)
    message = archipel.refusal(TRACED.format(keys=keys, end=4))
    assert [cause for cause in causes if cause not in message] == []
