"""Every kind of workbook gives what a spreadsheet shows. LibreOffice saved the stored ones."""

import datetime
import re
import shutil
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import zkernel as zk
from tests.io.books import rewritten
from tests.support import DATA, TABLES, close, one_row, quiet, said, saved

BOOKS = DATA / "workbooks"
SOUR, SWEET = (one_row(gravity=0.8, co2=co2).gas.z()[0] for co2 in (0.05, 0))


def check(found):
    """A percent format, a format that only shows a % sign, #DIV/0!, #N/A and an empty text."""
    assert list(found.Well) == ["0042", "0007", "0008", "0009", "0010"]
    assert list(found.z_status) == ["ok", "ok", "invalid", "ok", "ok"]
    close(found.z.dropna(), [SOUR, SOUR, SWEET, SWEET], 1e-14)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_formats_errors_and_hidden_sheets(suffix):
    found = quiet(BOOKS / f"formats.{suffix}")
    check(found)
    assert found.Sampled[0] == datetime.date(2019, 2, 3)
    assert len(quiet(BOOKS / f"formats.{suffix}", sheet="Old")) == 1


def without_places(xml):
    xml = re.sub(rb'(<row [^>]*>)(<c r="B)', rb"\1<c/>\2", xml)
    xml = re.sub(rb'(<c r="B\d+"(?:(?!</c>).)*</c>)(<c r="D)', rb"\1<c/>\2", xml)
    return re.sub(rb'<c r="\w+"', b"<c", xml)


@pytest.mark.parametrize(
    "change",
    [
        without_places,
        lambda xml: re.sub(rb'<c (r="\w+") (s="\d+")', rb"<c \2 \1", xml),
        lambda xml: re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", xml).replace(
            b"xmlns=", b"xmlns:x=", 1
        ),
    ],
)
def test_xlsx_as_other_libraries_write_it(change):
    check(quiet(rewritten(BOOKS / "formats.xlsx", "worksheets/sheet", change)))


def test_an_ods_formula_that_was_never_calculated():
    def change(xml):
        return re.sub(rb'(table:formula="of:=1000\*2")[^>]*><text:p>2000</text:p>', rb"\1>", xml)

    found, (warning,) = said(rewritten(BOOKS / "formats.ods", "content.xml", change))
    assert (found.z_status[1], "never been calculated" in warning) == ("invalid", True)


def record(kind, body=b""):
    assert len(body) < 128
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows):
    """As [MS-XLSB] lays it out. A cell is a value, or a value and a style. Bytes are an error."""
    cells = b""
    for i, row in enumerate(rows):
        cells += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            value, style = cell if isinstance(cell, tuple) else (cell, 0)
            kind = {str: 6, bytes: 3}.get(type(value), 5)
            body = wide(value) if kind == 6 else value if kind == 3 else struct.pack("<d", value)
            cells += record(kind, struct.pack("<II", j, style) + body)
    styles = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + wide("0000"))
    styles += record(616) + record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH", 0, n) + bytes(12)) for n in (0, 9, 164))
    link = '<Relationship Id="{}" Type="a/{}" Target="{}"/>'.format
    links = link("r1", "worksheet", "worksheets/s.bin") + link("r2", "styles", "styles.bin")
    with zipfile.ZipFile("in.xlsb", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr(
            "_rels/.rels",
            f"<Relationships>{link('r', 'officeDocument', 'xl/workbook.bin')}</Relationships>",
        )
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        sheet = record(156, bytes(8) + wide("r1") + wide("Gas"))
        archive.writestr(
            "xl/workbook.bin", record(143) + sheet + record(144) + record(157) + record(132)
        )
        archive.writestr("xl/styles.bin", styles + record(618))
        size = record(148, struct.pack("<4I", 0, len(rows), 0, 9))
        archive.writestr("xl/worksheets/s.bin", size + record(145) + cells + record(146))
    return "in.xlsb"


def test_xlsb():
    co2 = {42: (0.05, 1), 7: 5, 8: b"\x07", 9: b"\x2a", 10: ""}
    rows = [[(well, 2), 2000, 150, 0.8, cell] for well, cell in co2.items()]
    check(quiet(xlsb([["Well", "P (psia)", "T (°F)", "SG", "CO2 (%)"], *rows])))


def test_a_merged_cell_and_a_percent_sign_that_is_only_shown():
    book = openpyxl.Workbook()
    for row in (
        ["Well", "p_psia", "t_degf", "SG", "CO2"],
        ["A", 2000, 150, 0.8, 5],
        [None, 2000, 150, 0.8],
    ):
        book.active.append(row)
    book.active["E2"].number_format = '0.0"%"'
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("E2:E3")
    book.save("in.xlsx")
    found = quiet("in.xlsx")
    assert list(found.Well) == ["A", "A"]
    close(found.z, SOUR, 1e-14)


def test_text_that_is_called_xls():
    shutil.copy(TABLES / "clean_three_wells.csv", "in.xls")
    assert len(quiet("in.xls")) == 3
    with pytest.raises(zk.InputError, match="HTML or XML"):
        quiet(saved("<html><table></table></html>", "in.xls"))


@pytest.mark.parametrize(
    ("cell", "cause"), [("XFD9", "limit is 5,000"), ("ZZ1000000", "stray cells")]
)
def test_a_stray_cell_far_away(cell, cause):
    book = openpyxl.load_workbook(BOOKS / "formats.xlsx", data_only=True)
    book["Gas"][cell].number_format = "0%"
    book.save("in.xlsx")
    check(quiet("in.xlsx"))
    book["Gas"][cell] = 1
    book.save("in.xlsx")
    with pytest.raises(zk.InputError, match=cause):
        quiet("in.xlsx")


@pytest.mark.parametrize("axis", ["rows", "columns"])
def test_an_ods_that_repeats_a_cell_without_end(axis):
    tag = b"<table:table-row" if axis == "rows" else b"<table:table-cell"
    repeated = tag + b' table:number-%s-repeated="999999999"' % axis.encode()
    name = rewritten(
        BOOKS / "formats.ods", "content.xml", lambda xml: xml.replace(tag, repeated, 1)
    )
    with pytest.raises(zk.InputError, match="the limit is"):
        quiet(name)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_that_is_cut_short(suffix):
    data = (BOOKS / f"formats.{suffix}").read_bytes()
    for end in np.random.default_rng(0).integers(4, len(data) - 600, 10):
        Path(f"in.{suffix}").write_bytes(data[:end])
        with pytest.raises(zk.InputError, match="truncated or corrupt"):
            quiet(f"in.{suffix}")
