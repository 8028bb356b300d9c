import datetime
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import zkernel as zk
from tests.support import close, gases, one_row
from zkernel.io import excel_out

HEADER = ["Well", "Sampled", "P (psia)", "T (°F)", "Methane", "Ethane"]
Z = one_row(c1=0.851, c2=0.149).gas


def workbook(*rows):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheet = book.create_sheet("Gas")
    for row in (["Analyses"], [], HEADER, *rows):
        sheet.append(row)
    return book, sheet


def read(book, **options):
    book.save("in.xlsx")
    zk.process("in.xlsx", "out.parquet", **options)
    return pd.read_parquet("out.parquet")


def test_percent_cells_dates_and_padded_numbers():
    day = datetime.date(2019, 2, 3)
    book, sheet = workbook([42, day, 2000, 150, 0.851, 0.149], [7, day, "2000", 150, 85.1, 14.9])
    sheet["E4"].number_format = sheet["F4"].number_format = "0.0%"
    sheet["A4"].number_format = sheet["A5"].number_format = "0000"
    found = read(book)
    close(found.z, Z.z()[0], 1e-13)
    assert (list(found.Well), found.Sampled[0]) == (["0042", "0007"], day)


def test_choosing_a_sheet():
    book, _ = workbook(["A", None, 2000, 150, 85.1, 14.9])
    book.copy_worksheet(book["Gas"]).cell(4, 1, "B")
    assert [read(book, sheet=sheet).Well[0] for sheet in (None, "gas copy", 3)] == ["A", "B", "B"]
    with pytest.raises(zk.InputError, match="Sheet, Gas, Gas Copy"):
        read(book, sheet="Oil")


def test_a_formula_that_was_never_calculated_is_not_a_blank():
    book, _ = workbook(["A", None, 2000, 150, 98, "=100-E4"], ["B", None, 2000, 150, 98, 2])
    assert list(read(book).z_status) == ["invalid", "ok"]


def test_a_placeholder_is_not_a_formulas_value():
    book, _ = workbook(["A", None, 2000, "=80*9/5+32", 98, 2], ["B", None, 2000, 0, 98, 2])
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("in.xlsx", "w") as archive:
        for name in plain.namelist():  # as XlsxWriter leaves it
            archive.writestr(
                name, re.sub(rb"</f><v\s*/>|</f><v></v>", b"</f><v>0</v>", plain.read(name))
            )
    with pytest.warns(UserWarning, match="never been calculated"):
        assert zk.process("in.xlsx", "out.csv").counts == {"z_status": {"invalid": 1, "ok": 1}}


def test_a_hidden_sheet_is_read_only_by_name():
    book, sheet = workbook(["old", None, 2000, 150, 85.1, 14.9])
    book.copy_worksheet(sheet).cell(4, 1, "new")
    sheet.sheet_state = "hidden"
    assert [read(book, sheet=name).Well[0] for name in (None, "Gas")] == ["new", "old"]


def test_text_stays_text_in_a_workbook():
    table = pd.concat([one_row(gravity=0.7)] * 3).assign(well=["=1+1", "0042", "42133042150000"])
    table.to_csv("in.csv", index=False)
    zk.process("in.csv", "out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["D"][1:]] == [(w, "s") for w in table.well]
    assert sheet["A2"].value == 2000


def test_more_rows_than_a_sheet_holds(monkeypatch, tmp_path):
    monkeypatch.setattr(excel_out, "MAX_ROWS", 99)
    gases(100).to_parquet("in.parquet")
    with pytest.raises(zk.InputError, match=r"holds 100 rows.*\.parquet"):
        zk.process("in.parquet", "out.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["in.parquet"]


def test_a_workbook_that_unpacks_to_too_much():
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (70 << 20))
    with pytest.raises(zk.InputError, match="unpacks to 70 MiB"):
        zk.process("in.xlsx", "out.csv")


STATE = {"P (psia)": 2000, "T (degF)": 150}
SHEETS = {
    "Notes": {"Author": "lab"},
    "Gravity": STATE | {"SG": 0.7},
    "Summary": STATE | {"C1": 88, "CO2": 3},
    "Bare": {"C1": 88, "C2": 9, "CO2": 3},
    "Full": STATE | {"C1": 88, "C2": 9, "CO2": 3},
    "Wider": STATE | {"C1": 88, "C2": 8, "C3": 1, "CO2": 3},
    "Nearly": STATE | {"C1": 86, "C2": 9, "CO2": 3},
    "Cuts": {"C7": 40, "C8": 30, "C9+": 30},
    "Heavy end": {"Specific gravity": 0.79, "Molecular weight": 145},
}


@pytest.mark.parametrize(
    ("titles", "constants", "chosen"),
    [
        (list(SHEETS), {}, "Full"),
        (["Gravity", "Bare"], {}, "Gravity"),
        (["Nearly", "Full"], {}, "Nearly"),
        (
            ["Heavy end", "Cuts", "Bare"],
            {"pressure": "2000 psia", "temperature": "150 degF"},
            "Bare",
        ),
    ],
)
def test_the_first_full_analysis_that_can_run_is_read(titles, constants, chosen):
    with pd.ExcelWriter("in.xlsx") as book:
        for title in titles:
            pd.DataFrame([SHEETS[title]]).to_excel(book, sheet_name=title, index=False)
    with pytest.warns(UserWarning, match=f"Read sheet '{chosen}'") as caught:
        zk.process("in.xlsx", "out.csv", constants=constants)
    assert all((title in str(caught[0].message)) != (title == "Notes") for title in titles)
    assert list(pd.read_csv("out.csv"))[:-2] == list(SHEETS[chosen])


def test_a_well_number_keeps_the_dashes_that_its_format_shows():
    book, sheet = workbook([213304215, None, 2000, 150, 85.1, 14.9])
    sheet["A4"].number_format = r"00\-000\-00000"
    assert read(book).Well[0] == "02-133-04215"
