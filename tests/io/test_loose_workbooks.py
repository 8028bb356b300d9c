"""Error cells, workbooks that other programs write loosely, and those that unpack without end."""

import re
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import python_calamine

import zkernel as zk
from tests.io.books import ods, ods_cell, repacked, rewritten, xlsx
from tests.io.test_workbooks import BOOKS, check
from tests.support import STATE, quiet, said, saved

HEAD, ROW = ["Well", "p_psia", "t_degf", "gravity", "CO2 (mol%)"], ["A-1", 2000, 180, 0.8]
ERRORS = ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_is_invalid_in_each_format_and_layout(error):
    report = [["Component", "A", "B"], ["C1", 90, 90], ["C2", 9.9, 9.9], ["CO2", error, 0.1]]
    for table, options in (([HEAD, [*ROW, error], [*ROW, 5]], {}), (report, {"constants": STATE})):
        as_excel_saves_ods = [[(0, c) if c == error else c for c in row] for row in table]
        text = saved(" / ".join(",".join(map(str, row)) for row in table))
        for name in (xlsx(table), ods(as_excel_saves_ods), text):
            assert list(said(name, **options)[0].z_status) == ["invalid", "ok"]


@pytest.mark.parametrize("error", ["#WERT!", "#ДЕЛ/0!", "#¡VALOR!", "Err:502", "Fehler:502"])
def test_an_ods_error_in_another_language(error):
    assert quiet(ods([HEAD, [*ROW, (0, error)]])).z_status[0] == "invalid"


@pytest.mark.parametrize("value", ["<v>#SPILL!</v>", "<v>#GETTING_DATA</v>", "<v></v>", ""])
def test_an_xlsx_error_of_a_newer_kind_or_with_no_name(value):
    name = xlsx([HEAD, [*ROW, "#REF!"], [*ROW, 5]])
    name = rewritten(name, SHEET, lambda xml: xml.replace(b"<v>#REF!</v>", value.encode()))
    assert list(quiet(name).z_status) == ["invalid", "ok"]


def test_not_available_is_a_blank_and_the_summary_says_so():
    summary = zk.process(xlsx([HEAD, [*ROW, "#N/A"]]), "out.csv")
    assert summary.notes == ["#N/A is a blank, and so counts as 0 in 'CO2 (mol%)'."]


def renamed(change):
    return lambda parts: {change(name): data for name, data in parts.items()}


def without(name):
    return lambda parts: {key: data for key, data in parts.items() if key != name}


def edited(part, pattern, new):
    def change(parts):
        changed = {n: re.sub(pattern, new, d) if part in n else d for n, d in parts.items()}
        assert changed != parts
        return changed

    return change


LOOSE = {
    "backslashes": renamed(lambda name: name.replace("/", "\\")),
    "capitals": renamed(str.upper),
    "no content types": without("[Content_Types].xml"),
    "absolute targets": edited("workbook.xml.rels", rb'Target="', b'Target="/xl/'),
    "a blank line first": edited("xl/", rb"^<\?xml", b"\n<?xml"),
    "an undeclared prefix": edited("xl/workbook.xml", rb' xmlns:r="[^"]*"', b""),
    "a style with no format": edited("styles", rb'<xf numFmtId="164"', b'<xf numFmtId=""'),
    "single quotes": edited("worksheets/sheet", rb' ([st])="(\w+)"', rb" \1='\2'"),
    "attributes on lines": edited("worksheets/sheet", rb' ([st])="', rb'\n\1="'),
}


@pytest.mark.parametrize("kind", LOOSE)
def test_what_calamine_reads_keeps_its_formats_and_errors(kind):
    name = repacked(BOOKS / "formats.xlsx", LOOSE[kind])
    assert python_calamine.load_workbook(name).get_sheet_by_name("Gas").height > 5
    check(quiet(name))


def test_an_ods_with_other_prefixes():
    def change(xml):
        return ElementTree.tostring(ElementTree.fromstring(xml))

    check(quiet(rewritten(BOOKS / "formats.ods", "content.xml", change)))


@pytest.mark.parametrize("aside", ["draw:rect", "draw:g", "office:annotation", "draw:frame"])
def test_an_ods_cell_is_not_the_text_that_lies_over_it(aside):
    cell = ods_cell("A-1").replace("<text:p>", f"<{aside}><text:p>check</text:p></{aside}><text:p>")
    assert quiet(ods([HEAD, [cell, *ROW[1:], 5]])).Well[0] == "A-1"


def test_what_only_calamine_reads_gets_a_warning():
    found, (warning,) = said(ods([HEAD, [*ROW, 5]], lambda xml: xml + "\0"))
    assert (found.z_status[0], "only its bare values" in warning) == ("ok", True)


def test_an_xls_that_a_library_wrote():
    """By xlwt. Its remarks are a word, an empty text, and a formula that was never calculated."""
    found, (warning,) = said(BOOKS / "by_a_library.xls")
    assert list(found.remark.fillna("")) == ["checked", "", "=(not calculated)"]
    assert "never been calculated" in warning


def spaces(runs, length=1_000_000):
    return ods_cell("a" + f'<text:s text:c="{length}"/>' * runs)


def shared_text_in_every_row():
    text = b"<sst><si><t>" + b"a" * 30_000 + b"</t></si></sst>"
    rows = b"".join(b'<row><c r="A%d" t="s"><v>0</v></c></row>' % i for i in range(1, 20_000))
    sheet = b"<worksheet><sheetData>%s</sheetData></worksheet>" % rows
    new = {"xl/sharedStrings.xml": text, "xl/worksheets/sheet2.xml": sheet}
    return repacked(BOOKS / "formats.xlsx", lambda parts: parts | new)


def repeated_rows(xml):
    return xml.replace("<table:table-row", '<table:table-row table:number-rows-repeated="9999"')


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: ods([[spaces(5000)]]), "limit of 1,000,000 bytes"),
        (lambda: ods([[spaces(1, 900_000)]] * 5000), "200 times its packed size"),
        (lambda: ods([[spaces(1, 900_000)]], repeated_rows), "200 times its packed size"),
        (shared_text_in_every_row, "200 times its packed size"),
    ],
)
def test_a_limit_is_met_before_the_memory_is_spent(make, limit):
    name = make()
    tracemalloc.start()
    try:
        with pytest.raises(zk.InputError, match=limit):
            quiet(name)
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()


def test_text_comes_back_from_a_workbook_as_it_was_written():
    cells = ["A_x0020_B", "a\r\nb", "a\rb", "_x005F_", "_x0041_x0042_", "_x0041\x01", " a\t", "a_b"]
    gas = {"p_psia": 2000, "t_degf": 180, "gravity": 0.7}
    pq.write_table(pa.Table.from_pandas(pd.DataFrame({"W_x0020_N": cells, **gas})), "in.parquet")
    zk.process("in.parquet", "out.xlsx")
    rows = python_calamine.load_workbook("out.xlsx").get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows] == ["W_x0020_N", *cells]


@pytest.mark.parametrize("write", [xlsx, lambda rows: saved(" / ".join(map(",".join, rows)))])
def test_a_row_or_a_column_of_errors_is_data(write):
    good, broken = ["A", "2000", "180", "0.8", "5"], ["B", *["#REF!"] * 4]
    found = quiet(write([HEAD, broken, good, ["#REF!"] * 2]))
    assert list(found.z_status) == ["invalid", "ok", "missing+invalid"]
    found = quiet(write([[*HEAD[:4], "Water"], [*good[:4], "#DIV/0!"]]))
    assert list(found.z_status) == ["invalid"]


def test_a_part_that_does_not_unpack_is_damage():
    data = bytearray(Path(xlsx([HEAD, *[[*ROW, n / 7] for n in range(50)]])).read_bytes())
    data[data.index(SHEET.encode()) + 400] ^= 1
    Path("in.xlsx").write_bytes(data)
    with pytest.raises(zk.InputError, match="truncated or corrupt"):
        quiet("in.xlsx")
