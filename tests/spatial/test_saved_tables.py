"""Tables as R and spreadsheets save them give the same result as clean ones, or a message that names the cause."""
import pytest

from command.harness import assert_close, last

STILL = "model: {derivatives: {x: 0}, signed: [x]}\ntime: {end: 1}\nrecord: {at: end}\n"
SITES = STILL + "patches: {table: t.csv, id: site%s}\ninitial: {x: patch.v}"
ARRIVALS = STILL + "initial: {x: incoming(patch.index)}\n"
SERIES = ("model: {derivatives: {x: v}}\ninitial: {x: 0}\ntime: {end: 3}\n"
          "parameters: {v: {table: t.csv, time: day, value: v, between: step}}")


def values(archipel, text, scenario=SITES % ""):
    archipel.write("t.csv", text)
    return last(archipel.run(scenario).x).values.ravel().tolist()


def refusal(archipel, text, scenario=SITES % ""):
    archipel.write("t.csv", text)
    return archipel.refusal(scenario)


def column(cells, separator=";"):
    return f"site{separator}v\n" + "".join(f"P{i}{separator}{cell}\n" for i, cell in enumerate(cells))


def matrix_of(patches):
    return ARRIVALS + f"patches: {patches}\nlinks: {{matrix: t.csv, source: rows}}"


@pytest.mark.parametrize("yes, no", [("TRUE", "FALSE"), ("True", "False"), ("true", "false"), ("T", "F"),
                                     ('"TRUE"', '"FALSE"')])
def test_logical_values_in_every_kind_of_table(archipel, yes, no):
    assert values(archipel, column([yes, no, yes], ",")) == [1, 0, 1]
    assert archipel.run(SITES % "").patch_v.values.tolist() == [1, 0, 1]
    links = ARRIVALS + "patches: {count: 2}\nlinks: {table: t.csv, from: a, to: b, weight: w}"
    assert values(archipel, f"a,b,w\n1,2,{no}\n2,1,{yes}\n", links) == [2, 0]
    for text in (f"{no},{no}\n{yes},{no}\n", f",B,A\nA,{no},{no}\nB,{no},{yes}\n"):
        assert values(archipel, text, matrix_of("{names: [A, B]}")) == [2, 0]
    assert_close(values(archipel, f"day,v\n0,{no}\n1,{yes}\n", SERIES), 2)


def test_a_logical_matrix_from_write_table(archipel):
    assert values(archipel, '"A" "B"\n"A" FALSE FALSE\n"B" TRUE FALSE\n', matrix_of("{names: [A, B]}")) == [2, 0]


@pytest.mark.parametrize("letters", ["FF", "FM", "TFM", "T5"])
def test_letters_that_leave_doubt_stay_text(archipel, letters):
    assert "only where both occur" in refusal(archipel, column(letters))
    assert "".join(archipel.run(STILL + "patches: {table: t.csv}\ninitial: {x: 1}").patch_v.values) == letters


@pytest.mark.parametrize("ids, in_r", [(["101", "205", "7"], ["X101", "X205", "X7"]),
                                       (["Old mill", "Río-Sur", "2 (m²)"], ["Old.mill", "Río.Sur", "X2..m.."]),
                                       (["_a", "in", ".5"], ["X_a", "in.", "X.5"])])
def test_matrix_labels_that_r_has_changed(archipel, ids, in_r):
    for patches, rows, columns in ((ids, ids, in_r), (ids, in_r, in_r), (in_r, ids, in_r)):
        text = f",{columns[2]},{columns[0]},{columns[1]}\n{rows[0]},5,0,0\n{rows[1]},0,7,0\n{rows[2]},0,0,0\n"
        assert values(archipel, text, matrix_of(f"{{names: {patches}}}")) == [14, 0, 5]
        assert "because R changes names" in archipel.done.stderr


def test_numbers_of_patches_that_r_has_changed(archipel):
    assert values(archipel, "X2,X1\n0,5\n0,0\n", matrix_of("{count: 2}")) == [10, 0]


@pytest.mark.parametrize("ids", ["[Old mill, Old-mill]", "[Old mill, Old.mill]"])
def test_labels_that_r_has_made_equal_are_refused(archipel, ids):
    message = refusal(archipel, "Old.mill,Old.mill.1\n0,1\n0,0\n", matrix_of(f"{{names: {ids}}}"))
    assert "t.csv:1:" in message and "may mean the patch 'Old mill' or" in message and "check.names" in message


def test_columns_that_r_has_changed(archipel):
    scenario = STILL + "patches: {table: t.csv, id: site name}\ninitial:\n  x: patch.'area (ha)' + patch.2020"
    assert values(archipel, "Ponds,of,Kent\nsite.name,area..ha.,X2020\nA,1,10\nB,2,20\n", scenario) == [11, 22]
    assert "'area (ha)' is taken to mean 'area..ha.'" in archipel.done.stderr
    assert "may mean the column" in refusal(archipel, "site.name,area..ha.,area..ha..1,X2020\nA,1,2,3\n", scenario)


@pytest.mark.parametrize("units", [",ha,m", "-,km²,ind./m2", "(name),(voles),[m]", "name,voles per trap,", ",-,-",
                                   "Site name,%,°C", ",1/day,1", "#,ha,m", "TS,mm,W/m^2\n,Tot,Avg"])
def test_a_row_of_units_is_left_out(archipel, units):
    assert values(archipel, f"site,v,w\n{units}\nA,1,5\nB,2,6\n") == [1, 2]
    assert "t.csv:2: the row with" in archipel.done.stderr and "is left out" in archipel.done.stderr


def test_units_in_every_kind_of_table(archipel):
    links = ARRIVALS + "patches: {count: 2}\nlinks: {table: t.csv, from: a, to: b, weight: w}"
    assert values(archipel, "a,b,w\nid,id,1/yr\n2,1,3\n", links) == [6, 0]
    for text in (",A,B\n,1/d,1/d\nA,0,0\nB,3,0\n", "A,B\nkm,km\n0,0\n3,0\n"):
        assert values(archipel, text, matrix_of("{names: [A, B]}")) == [6, 0]
    for text in ("day,v\nd,mm\n0,0\n1,4\n", "day,v\nYYYY-MM-DD,mm\n2020-01-01,0\n2020-01-02,4\n"):
        assert_close(values(archipel, text, SERIES), 8)
    assert values(archipel, "v\nkg\n3\n4\n", STILL + "initial: {x: v}\nsample: {table: t.csv}") == [3, 4]
    assert values(archipel, '"","site","v"\n"1","","ha"\n"2","A","3"\n') == [3]


@pytest.mark.parametrize("row, is_doubtful", [("A,NA,NA", False), ("A,-,-", False), ("A,unknown,no", False),
                                              ("A,5 ha,<2", False), ("A,ha,3", False), ("Mainland,large,deep", True),
                                              ("A,(dry),", True), ("m,m,", True)])
def test_a_row_of_data_is_kept(archipel, row, is_doubtful):
    assert values(archipel, f"site,v,w\n{row}\n2,1,5\n3,2,6\n", (SITES % "").replace(".v", ".index")) == [1, 2, 3]
    assert ("t.csv:2: the row with" in archipel.done.stderr) == is_doubtful


@pytest.mark.parametrize("cells, numbers", [
    (["1,234,567", "2,345", "12"], [1234567, 2345, 12]),
    (["2,345", "-1,234.5", "0.25"], [2345, -1234.5, 0.25]),
    (["2.345", "1.234,5", "0,25"], [2345, 1234.5, 0.25]),
    (["2.345", "1.234.567"], [2345, 1234567]),
    (["1 234,5", "2\u00a0345", "3\u202f456\u2009789", "1,234"], [1234.5, 2345, 3456789, 1.234]),
    (["1'234.5", "2\u2019345"], [1234.5, 2345]),
    (["12,34,567", "1,234"], [1234567, 1234]),
], ids=lambda given: str(given[0]))
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_thousands_are_judged_over_the_column(archipel, cells, numbers, separator):
    cells = [f'"{cell}"' if separator in cell else cell for cell in cells]
    assert values(archipel, column(cells, separator)) == numbers


def test_thousands_in_every_kind_of_table(archipel):
    assert values(archipel, "0;2.500\n1.234,5;0\n", matrix_of("{count: 2}")) == [2469, 2500]
    assert_close(values(archipel, "day;v\n-1 000;1 500\n1;2 000\n", SERIES), 5500)
    for text in ("v\n1 500\n2 000\n", "v\n1,500.0\n2,000.0\n"):
        assert values(archipel, text, STILL + "initial: {x: v}\nsample: {table: t.csv}") == [1500, 2000]
    stages = "model: {matrix: t.csv}\ninitial: {n1: 1, n2: 1}\ntime: {end: 1}"
    archipel.write("t.csv", "0;1 500\n0,5;0\n")
    assert last(archipel.run(stages).n1) == 1500


def test_the_file_or_the_scenario_settles_a_lone_mark(archipel):
    doubtful = column(['"1,234"', "950"], ",")
    message = refusal(archipel, doubtful)
    assert "t.csv:2:" in message and "If it separates thousands, add 'decimal: point'" in message
    assert values(archipel, doubtful, SITES % ", decimal: point") == [1234, 950]
    assert values(archipel, doubtful, SITES % ", decimal: comma") == [1.234, 950]
    for text in ('site,v,w\nA,"1,234",0.5\n', "site;v;w\nA;1.234;1.234.567\n"):
        assert values(archipel, text) == [1234]
        assert "is taken to separate thousands" in archipel.done.stderr


@pytest.mark.parametrize("text, cause", [
    ("site;v;w\nA;45.123;1,5\nB;46.001;2\n", "does not fit the decimal comma"),
    (column(["1,234,567", "1,5"]), "does not fit the decimal comma"),
    (column(["1,234.5", "1.234,5"]), "does not fit"),
    *((column([cell]), "is not a number") for cell in ["1,23,4", "12 34", "1234 567", "1,234 567", "0 123"])])
def test_marks_that_do_not_fit_are_refused(archipel, text, cause):
    assert cause in refusal(archipel, text)


def test_numbers_that_may_be_row_names_get_a_notice(archipel):
    assert values(archipel, "site v\n1 5 100\n2 6 200\n") == [100, 200]
    assert "a space between thousands" in archipel.done.stderr
