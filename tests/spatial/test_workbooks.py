"""Workbooks and gzipped tables give what the same CSV does."""
import gzip
import struct
import zipfile

import pytest
from osgeo import gdal

from command.harness import assert_close
from spatial.gis import WITHOUT_GDAL, still

SITES = 'site,K,wet,note\n007,1.234,TRUE,"a, ""b"""\nÎle verte,950,FALSE,\nC,0.1,TRUE,x\n'
PATCHES = "{{table: {}, id: site{}}}"
SERIES = """
    model: {{derivatives: {{x: rain}}}}
    parameters: {{rain: {{table: {}, time: date, value: mm, between: step}}}}
    initial: {{x: 0}}
    time: {{start: 2020-02-28, end: 2020-03-03}}
    record: {{at: end}}
    """


def pack(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in parts.items():
            file.writestr(name, text)


def save_xlsx(path, sheets, strings="", properties=""):
    """Style 1 is a date that the standard numbers, 2 is the user's own, and 3 only looks like one."""
    numbers = range(len(sheets))
    listed = "".join(f'<sheet name="{name}" r:id="r{i}" state="{"hidden" if name == "old" else "visible"}"/>'
                     for i, name in enumerate(sheets))
    relations = "".join(f'<Relationship Id="r{i}" Target="/xl/worksheets/{i}.xml"/>' for i in numbers)
    pack(path, {"xl/workbook.xml": f"<workbook><workbookPr {properties}/><sheets>{listed}</sheets></workbook>",
                "xl/_rels/workbook.xml.rels": f"<Relationships>{relations}</Relationships>",
                "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
                "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d/m/y\\ h:mm"/>'
                                 '<numFmt numFmtId="165" formatCode="[Red]0.0&quot; a day&quot;"/></numFmts>'
                                 '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>'
                                 '<xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>',
                **{f"xl/worksheets/{i}.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
                   for i, rows in zip(numbers, sheets.values())}})


def text_row(*texts, number=""):
    cells = "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)
    return f'<row r="{number}">{cells}</row>'


def save_ods(path, rows):
    pack(path, {"content.xml": f'<office:document><table:table table:name="a">{rows}</table:table></office:document>'})


@pytest.mark.parametrize("name", ["sites.xlsx", "sites.ods", "sites.csv.gz"])
def test_the_same_patches_and_series_as_from_csv(archipel, name):
    def convert(text, types):
        archipel.write("plain.csv", text)
        archipel.write("plain.csvt", types)
        path = archipel.folder / name
        path.unlink(missing_ok=True)
        if name.endswith(".gz"):
            path.write_bytes(gzip.compress(text[:20].encode()) + gzip.compress(text[20:].encode()))
        else:
            gdal.VectorTranslate(str(path), str(archipel.folder / "plain.csv"))

    convert(SITES, "String,Real,Integer(Boolean),String")
    expected = archipel.run(still(PATCHES.format("plain.csv", ""), "patch.K*patch.wet"))
    assert archipel.run(still(PATCHES.format(name, ""), "patch.K*patch.wet"), env=WITHOUT_GDAL).equals(expected)
    assert archipel.done.stderr == ""
    convert("date,mm\n2020-02-28 00:00:00,1\n2020-03-01 12:00:00,10\n", "DateTime,Real")
    assert_close(archipel.run(SERIES.format(name)).x, 2.5 + 15)


@pytest.mark.parametrize("properties, day", [("", 43889), ('date1904="1"', 42427)])
def test_the_dates_of_excel(archipel, properties, day):
    rows = (f'<row><c s="1"><v>{day}</v></c><c s="3"><v>1</v></c></row>'
            f'<row><c s="2"><v>{day + 2 + 1 / 3}</v></c><c><f>2*5</f><v>10</v></c></row>')
    save_xlsx(archipel.folder / "a.xlsx", {"rain": text_row("date", "mm") + rows}, properties=properties)
    assert_close(archipel.run(SERIES.format("a.xlsx")).x, 7 / 3 + 50 / 3)


def test_sheets_and_the_rows_in_messages(archipel):
    strings = "<si><r><t>Old </t></r><r><t>mill</t></r><rPh><t>hint</t></rPh></si>"
    first = '<row r="5"><c r="A5" t="s"><v>0</v></c><c r="C5"><v>1.234</v></c></row>'
    second = '<row r="7"><c r="A7" t="str"><v>B</v></c><c r="C7" t="e"><v>#DIV/0!</v></c></row>'
    header = text_row("Survey of 2020") + text_row("site", "note", "K", number=4)
    save_xlsx(archipel.folder / "a.xlsx",
              {"old": header + second, "blank": "", "2020": header + first, "all": header + first + second}, strings)
    result = archipel.run(still(PATCHES.format("a.xlsx", ", decimal: comma"), "patch.K"))
    assert result.patch == "Old mill" and result.x == 1.234 and "'2020' is read" in archipel.done.stderr
    assert "a.xlsx[all]:7:" in archipel.refusal(still(PATCHES.format("a.xlsx", ", sheet: all"), "patch.K"))
    assert "did you mean 'blank'" in archipel.refusal(still(PATCHES.format("a.xlsx", ", sheet: Blank")))
    archipel.write("a.csv", SITES)
    assert "not a workbook" in archipel.refusal(still(PATCHES.format("a.csv", ", sheet: all")))


def ods_cell(value, repeats=1):
    return (f'<table:table-cell office:value-type="float" office:value="{value}" '
            f'table:number-columns-repeated="{repeats}"><office:annotation><text:p>check</text:p></office:annotation>'
            '<text:p>rounded</text:p></table:table-cell>')


def ods_row(cells, repeats=1):
    return (f'<table:table-row table:number-rows-repeated="{repeats}">{cells}'
            '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>')


def test_a_matrix_with_the_repeats_of_libreoffice(archipel):
    save_ods(archipel.folder / "a.ods",
             ods_row(ods_cell(0.5, 2) + ods_cell(0), 2) + ods_row(ods_cell(2, 3)) + ods_row("", 1048000))
    result = archipel.run(still("{count: 3}", "incoming(1)", "links: {matrix: a.ods, source: rows, sheet: a}"))
    assert_close(result.x, [3, 3, 2])


@pytest.mark.parametrize("attribute, shown", [("boolean-value", "WAHR"), ("value", "TRUE")])
def test_truth_as_libreoffice_and_pandas_write_it(archipel, attribute, shown):
    cells = [("", "wet"), (f'office:value-type="boolean" office:{attribute}="true"', shown)]
    save_ods(archipel.folder / "a.ods", "".join(
        ods_row(f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
        for attributes, text in cells))
    assert archipel.run(still("{table: a.ods}", "patch.wet")).x == 1


def test_the_limit_holds_once_unpacked(archipel):
    def refusal(name):
        return archipel.refusal(still(f"{{table: {name}}}"))

    (archipel.folder / "a.gz").write_bytes(gzip.compress(b"1\n" * 5_000_000) * 101)
    save_ods(archipel.folder / "a.ods", ods_row(ods_cell(1, 16000), 1000000))
    save_xlsx(archipel.folder / "wide.xlsx", {"a": '<row><c r="XFD1"><v>1</v></c></row>' + text_row("a") * 70000})
    save_xlsx(archipel.folder / "a.xlsx", {"a": text_row("a")})
    packed = bytearray((archipel.folder / "a.xlsx").read_bytes())
    for mark, place in [(b"PK\1\2", 24), (b"PK\3\4", 22)]:
        struct.pack_into("<I", packed, packed.rindex(mark) + place, 2_000_000_000)
    (archipel.folder / "a.xlsx").write_bytes(packed)
    for name in ["a.gz", "a.ods", "wide.xlsx", "a.xlsx"]:
        assert "once unpacked, this file is larger than the limit" in refusal(name)


def test_damaged_and_other_files(archipel):
    save_xlsx(archipel.folder / "a.xlsx", {"a": text_row("a")})
    pack(archipel.folder / "a.zip", {"a.csv": SITES})
    pack(archipel.folder / "a.ods", {"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'})
    for contents, cause in [((archipel.folder / "a.xlsx").read_bytes()[:-30], "damaged or cut short"),
                            (gzip.compress(SITES.encode())[:-6], "damaged or cut short"),
                            ((archipel.folder / "a.ods").read_bytes(), "damaged"),
                            ((archipel.folder / "a.zip").read_bytes(), "neither an .xlsx"),
                            (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls")]:
        (archipel.folder / "table").write_bytes(contents)
        assert cause in archipel.refusal(still("{table: table}"))
