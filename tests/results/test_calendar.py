"""The commands that read a result show the dates of its calendar, and accept them."""
import pytest

from command.harness import assert_close
from results.drawing import panels, texts
from results.helpers import result_of, table
from resume.sweeps import assert_same_bytes

DATED = """
    model: {derivatives: {x: 1}}
    initial: {x: 0}
    time: {start: 2020-01-01, end: 2020-06-30}
    migration: [{kind: pulsed, share: 0, period: 90.25}]
    record: {every: 1, pulses: true}
    measures: {arrival: first_time(patch_sum(x) > 60)}
    """


def test_tables_hold_dates(archipel):
    result = result_of(archipel, DATED)
    rows = table(archipel, "export", result, "--where", "time=2020-02-28:2020-03-01,5,2020-06-30")
    assert list(rows.time) == ["2020-01-06", "2020-02-28", "2020-02-29", "2020-03-01", "2020-06-30"]
    assert_close(rows.x, [5, 58, 59, 60, 181])
    assert list(table(archipel, "export", result, "--pulses").time) == ["2020-03-31T06:00:00", "2020-06-29T12:00:00"]
    rows = table(archipel, "summarise", result, "--over", "patch", "--variables", "x", "--where", "time=2020-06-30:")
    assert list(rows.time) == ["2020-06-30"]
    assert "2020-01-02 and 2020-01-03" in archipel.call("export", result, "--where", "time=2020-01-02T12:00",
                                                        status=2).stderr


def test_each_printed_time_selects_its_own_row(archipel):
    result = result_of(archipel, DATED.replace("every: 1", "at: [0, 1/7, 0.25]"))
    times = list(table(archipel, "export", result).time)
    assert times == ["2020-01-01T00:00:00.000", "2020-01-01T03:25:42.857", "2020-01-01T06:00:00.000"]
    assert_close(table(archipel, "export", result, "--where", f"time={times[1]}").x, 1 / 7)
    assert_close(table(archipel, "export", result, "--where", "time=2020-01-01 03:00:2020-01-01 06:00").x,
                 [1 / 7, 0.25])


def test_a_date_needs_a_calendar(archipel):
    result = result_of(archipel, DATED.replace("start: 2020-01-01, end: 2020-06-30", "end: 9"))
    assert "no calendar" in archipel.call("export", result, "--where", "time=2020-01-02", status=2).stderr
    assert "start on one date" in archipel.call("plot", result, "--x-range", "2020-01-02:", status=2).stderr


def test_show_and_report_give_dates(archipel):
    result = result_of(archipel, DATED)
    shown = archipel.call("show", result).stdout
    assert "182 values from 2020-01-01 to 2020-06-30" in shown and "= 60 (2020-03-01)" in shown
    archipel.call("report", result)
    assert "60 (2020-03-01)" in (archipel.folder / "result.html").read_text()


@pytest.mark.parametrize("ends, tick", [(":", "2020-03"), ("2020-03-01:2020-03-05", "2020-03-03"),
                                        ("2020-03-01:2020-03-01T18:00", "2020-03-01 12:00"), ("0:3000", "2024")])
def test_the_time_axis_has_dates(archipel, ends, tick):
    assert {tick, "date"} <= set(texts(archipel, result_of(archipel, DATED), "--x-range", ends))


def test_results_with_different_starts_are_drawn_by_days(archipel):
    result_of(archipel, DATED, name="a.h5")
    result_of(archipel, DATED.replace("2020", "2021"), name="b.h5")
    assert {"100", "time since the start of each result"} <= set(texts(archipel, "a.h5", "b.h5"))
    [panel] = panels(archipel, "b.h5", "--x-range", "2021-02-01:2021-03-01")
    assert_close(panel.x_range, [31, 59])


def test_shards_keep_the_calendar_and_the_notices(archipel):
    archipel.write("data/rain.csv", "date,mm\n2019-12-01,1\n2020-01-05,NA\n2020-01-06,2\n")
    archipel.write("data/s.yaml", """
        model: {derivatives: {x: a*rain}}
        parameters: {rain: {table: rain.csv, time: date, value: mm, between: step, skip_gaps: [mm]}}
        initial: {x: 0}
        time: {start: 2020-01-01, end: 2020-01-11}
        sweep: {a: [1, 2, 3]}
        """)
    archipel.call("run", "data/s.yaml", "-o", "whole.h5")
    for index in 1, 2:
        archipel.call("run", "data/s.yaml", "--shard", f"{index}/2")
    archipel.call("merge", "s.1-of-2.h5", "s.2-of-2.h5", "-o", "merged.h5")
    assert_same_bytes(archipel, "merged.h5", archipel.folder / "whole.h5")
    assert_close(table(archipel, "export", "merged.h5", "--where", "time=2020-01-11").x, [15, 30, 45])
    notice = "leaves out 1 of the 3 rows of rain.csv"
    assert "scenario:2: 'skip_gaps' " + notice in archipel.call("show", "merged.h5").stdout
    archipel.call("report", "merged.h5")
    assert notice in (archipel.folder / "merged.html").read_text()
    assert archipel.call("run", "data/s.yaml", "-o", "whole.h5", "--resume").stderr.count("leaves out") == 1
