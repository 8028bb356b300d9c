"""A column that zkernel does not use comes out as it went in, or as faithful text with a note."""

import csv
import datetime as dt
import json
import uuid
import warnings
from decimal import Decimal
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

import zkernel as zk
from tests.support import one_row, said

KEY = uuid.UUID("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11")
# Each column's first cell, and its text. The second is null.
COLUMNS = {
    "period": (pa.array(pd.array(["2020-01", None], "period[M]")), "2020-01"),
    "interval": (pa.array(pd.array([pd.Interval(0, 5), None])), "(0.0, 5.0]"),
    "long": (pa.array([2**62 + 1, None]), str(2**62 + 1)),
    "old": (pa.array([dt.datetime(1, 1, 1), None], pa.timestamp("ms")), "0001-01-01 00:00:00.000"),
    "old_day": (pa.array([dt.date(1859, 8, 27), None]), "1859-08-27"),
    "fine": (pa.array([1, None], pa.timestamp("ns")), "1970-01-01 00:00:00.000000001"),
    "zoned": (pa.array([0, None], pa.timestamp("ms", "Etc/GMT-2")), "1970-01-01 02:00:00.000+0200"),
    "exact": (pa.array([Decimal("1.1234567890123456789"), None]), "1.1234567890123456789"),
    "uuid": (pa.array([KEY.bytes, None], pa.uuid()), str(KEY)),
    "bytes": (pa.array([b"\0\xff", None]), "\\x00ff"),
    "lists": (pa.array([[[1, 2], [3]], None]), "[[1, 2], [3]]"),
    "record": (pa.array([{"on": dt.date(2020, 1, 2)}, None]), '{"on": "2020-01-02"}'),
    "id": (pa.array(["1.10", None]), "1.10"),
    "category": (pa.array(["1.10", None]).dictionary_encode(), "1.10"),
}


def beside_a_gas(**columns):
    rows = len(next(iter(columns.values())))
    return pa.table(
        {"p_psia": [2000] * rows, "t_degf": [150] * rows, "gravity": [0.7] * rows, **columns}
    )


@pytest.fixture
def source():
    feather.write_feather(
        beside_a_gas(**{n: column for n, (column, _) in COLUMNS.items()}), "in.arrow"
    )
    return feather.read_table("in.arrow")


@pytest.mark.parametrize("target", ["out.parquet", "out/", "out.arrow"])
def test_into_typed_files(source, target):
    assert zk.process("in.arrow", target).notes == []
    found = feather.read_table(target) if target == "out.arrow" else pq.read_table(target)
    for name in COLUMNS:
        assert found[name].equals(source[name]), name


@pytest.mark.parametrize("target", ["out.csv", "out.xlsx"])
def test_into_text_and_workbooks(source, target):
    notes = " ".join(zk.process("in.arrow", target).notes)
    if target == "out.csv":
        header, first, second = csv.reader(Path(target).read_text().splitlines())
    else:
        header, first, second = openpyxl.load_workbook(target).active.values
    assert dict(zip(header[3:-2], first[3:-2], strict=True)) == {
        n: text for n, (_, text) in COLUMNS.items()
    }
    assert not any(second[3:-2])
    assert all(repr(name) in notes for name in ("period", "uuid", "lists"))
    assert ("'long'" in notes) == (target == "out.xlsx")


def test_a_type_that_parquet_lacks_becomes_text():
    gap = pa.array([pa.MonthDayNano([1, 2, 3_500_000_000])])
    feather.write_feather(beside_a_gas(gap=gap), "in.arrow")
    assert "'gap' is of type month_day_nano" in zk.process("in.arrow", "out.parquet").notes[0]
    assert pq.read_table("out.parquet")["gap"].to_pylist() == ["P1M2DT3.5S"]


@pytest.mark.parametrize(
    "when",
    [[dt.datetime(9999, 12, 31), dt.datetime(1, 1, 1)], [pd.Timestamp(1_600_000_000_000_000_001)]],
)
def test_sparks_old_timestamps(when):
    column = pa.array(when, pa.timestamp("us" if when[1:] else "ns"))
    settings = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    pq.write_table(beside_a_gas(when=column), "in.parquet", row_group_size=1, **settings)
    zk.process("in.parquet", "out.parquet")
    assert pq.read_table("out.parquet")["when"].to_pylist() == when


@pytest.mark.parametrize("target", ["out.parquet", "out.arrow", "out.csv", "out.xlsx"])
def test_what_polars_wrote(target):
    frame = pl.from_arrow(beside_a_gas(name=["a", "b"], tags=[["x"], ["y"]])).with_columns(
        well=pl.Series(["c", "d"], dtype=pl.Categorical),
        zone=pl.Series(["e", "f"], dtype=pl.Enum(["f", "e"])),
    )
    frame.write_ipc("in.arrow")
    zk.process("in.arrow", target)
    read = {
        "parquet": pl.read_parquet,
        "arrow": pl.read_ipc,
        "csv": pl.read_csv,
        "xlsx": pd.read_excel,
    }
    found = read[target[4:]](target)
    assert [list(found[name]) for name in ("name", "well", "zone")] == [
        ["a", "b"],
        ["c", "d"],
        ["e", "f"],
    ]


FRAME = one_row(gravity=0.7).reindex([0] * 3).reset_index(drop=True)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_axis(pd.RangeIndex(10, 13)),
        FRAME.set_axis(pd.period_range("2020-01", periods=3, freq="M", name="month")),
        FRAME.assign(
            n=pd.array([1, None, 2**60], "Int64"), c=pd.Categorical([*"cab"], [*"cba"], True)
        ),
    ],
    ids=["range", "periods", "dtypes"],
)
def test_pandas_gets_its_frame_back(frame):
    frame.to_parquet("in.parquet")
    zk.process("in.parquet", "out.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet").iloc[:, :-2], frame)


@pytest.mark.parametrize("keep", [None, ["gravity"]])
@pytest.mark.parametrize("target", ["out.parquet", "out/"])
def test_pandas_footers_that_no_longer_hold(keep, target):
    Path("in").mkdir()
    FRAME.assign(k=pd.array([1, 2, 3], "Int64")).set_axis(pd.RangeIndex(5, 8)).to_parquet(
        "in/a.parquet"
    )
    FRAME.assign(k="x", name=[*"abc"]).set_index("name").to_parquet("in/b.parquet")
    zk.process("in", target, keep=keep)
    files = target + "*.parquet" * target.endswith("/")
    assert list(pd.read_parquet(target).index) == list(range(6))
    assert len(pl.read_parquet(files)) == len(duckdb.sql(f"FROM '{files}'").fetchall()) == 6


def test_a_frame_whose_labels_were_tuples():
    labels = pd.MultiIndex.from_tuples([("P", "psia"), ("T", "degF"), ("SG", "")])
    FRAME.set_axis(labels, axis=1).to_parquet("in.parquet")
    zk.process("in.parquet", "out.parquet")
    assert pd.read_parquet("out.parquet").z.notna().all()


def test_other_tools_schemas_are_dropped_and_a_users_own_keys_kept():
    table = beside_a_gas(well=["A"])
    listed = json.dumps({"fields": table.column_names})
    footer = {
        "org.apache.spark.sql.parquet.row.metadata": listed,
        "mytool.columns": listed,
        "lab": "North",
    }
    pq.write_table(table.replace_schema_metadata(footer), "in.parquet")
    zk.process("in.parquet", "out.parquet")
    assert set(pq.read_schema("out.parquet").metadata) == {b"lab", b"zkernel"}


def test_repeated_headers_get_names_of_their_own():
    Path("in.csv").write_text("note,note,note.1,p_psia,t_degf,gravity\na,b,c,2000,180,0.7\n")
    zk.process("in.csv", "out.parquet")
    assert pq.read_table("out.parquet").select([0, 1, 2]).to_pylist() == [
        {"note": "a", "note.2": "b", "note.1": "c"}
    ]


def test_text_becomes_a_workbooks_numbers_only_if_it_looks_the_same():
    Path("in.csv").write_text(
        "id,depth,cut,p_psia,t_degf,gravity\n1.1,1200.5,5%,2000.50,180,0.70\n1.10,90,7.5%,2000,180,0.7\n"
    )
    zk.process("in.csv", "out.xlsx")
    _, first, second = openpyxl.load_workbook("out.xlsx").active.values
    assert (first[:4], second[:4]) == (("1.1", 1200.5, 0.05, 2000.5), ("1.10", 90, 0.075, 2000))


@pytest.mark.parametrize(
    ("cell", "runs"),
    {
        "=1+1": True,
        "@SUM(A1)": True,
        "-A1": True,
        "+cmd|x": True,
        "-5.5": False,
        "-": False,
        "a=1": False,
    }.items(),
)
def test_text_that_a_spreadsheet_would_run_is_pointed_out(cell, runs):
    pq.write_table(beside_a_gas(note=[None, "", "x", cell]), "in.parquet")
    assert said("in.parquet")[1] == []
    with (
        pytest.warns(UserWarning, match="'note'.*formula")
        if runs
        else warnings.catch_warnings(action="error")
    ):
        zk.process("in.parquet", "out.csv")
    assert pd.read_csv("out.csv", dtype=str).note[3] == cell


def as_csv(**columns):
    feather.write_feather(beside_a_gas(**columns), "in.arrow")
    zk.process("in.arrow", "out.csv")
    return pd.read_csv("out.csv", dtype=str).iloc[0]


def test_a_fixed_offset_from_utc():
    text = as_csv(at=pa.array([0], pa.timestamp("ms", "+02:00")))["at"]
    assert pd.Timestamp(text).isoformat() == "1970-01-01T02:00:00+02:00"


@pytest.mark.parametrize(
    ("cell", "kind", "text"),
    [
        (2**31 - 1, pa.date32(), "infinity"),
        (1 - 2**63, pa.timestamp("us"), "-infinity"),
        (146_097 * 250, pa.date32(), "101970-01-01"),  # 400 years have 146,097 days
        ([2**63 - 1, None], pa.list_(pa.timestamp("us")), '["infinity", null]'),
        ({"for": 2**62}, pa.struct({"for": pa.duration("s")}), f'{{"for": "{2**62} s"}}'),
    ],
)
def test_times_beyond_pythons(cell, kind, text):
    assert as_csv(when=pa.array([cell], kind))["when"] == text


def test_parquets_own_interval():
    duckdb.sql(
        "COPY (SELECT 2000 p_psia, 150 t_degf, 0.7 gravity, "
        "INTERVAL '1 month 2 days 3.5 seconds' gap) TO 'in.parquet'"
    )
    zk.process("in.parquet", "out.parquet")
    assert pq.read_table("out.parquet")["gap"].to_pylist() == ["P1M2DT3.5S"]


def test_polars_arrays_of_text_open_in_pandas():
    pair = pl.Series([["x", "y"]], dtype=pl.Array(pl.String, 2))
    pl.from_arrow(beside_a_gas(n=[1])).with_columns(pair=pair).write_ipc("in.arrow")
    zk.process("in.arrow", "out.parquet")
    assert list(pd.read_parquet("out.parquet").pair[0]) == ["x", "y"]


def test_categories_inside_lists_that_differ_between_files():
    Path("in").mkdir()
    for word in "ab":
        tags = pa.array([[word]], pa.list_(pa.dictionary(pa.int32(), pa.string())))
        pq.write_table(beside_a_gas(tags=tags), f"in/{word}.parquet")
    assert "inside column 'tags'" in zk.process("in", "out.arrow").notes[0]
    assert feather.read_table("out.arrow")["tags"].to_pylist() == [["a"], ["b"]]


@pytest.mark.parametrize("other", [{}, {"id": 7}, {"id": pd.array([7] * 3, "Int32")}])
def test_pandas_reads_long_integers_whatever_the_other_files_have(other):
    Path("in").mkdir()
    FRAME.assign(**other).to_parquet("in/a.parquet")
    FRAME.assign(id=pd.array([1, None, 2**60 + 1], "Int64")).to_parquet("in/b.parquet")
    zk.process("in", "out.parquet")
    assert int(pd.read_parquet("out.parquet").id[5]) == 2**60 + 1


def test_an_index_that_pandas_keeps_in_the_footer(monkeypatch):
    monkeypatch.setattr("zkernel.bulk.parts.PART_ROWS", 1)
    frame = FRAME.set_axis(pd.RangeIndex(101, 107, 2, name="sample"))
    frame.to_parquet("in.parquet", row_group_size=1)
    for target in ("out/", "out.parquet"):
        zk.process("in.parquet", target)
        assert pd.read_parquet(target).index.to_frame()["sample"].tolist() == [101, 103, 105]
    zk.process("in.parquet", "out.csv", keep="sample")
    assert pd.read_csv("out.csv")["sample"].tolist() == [101, 103, 105]


def test_a_column_that_differs_from_a_result_only_in_case_is_pointed_out():
    pq.write_table(beside_a_gas(Z=[0.5]), "in.parquet")
    assert "calls the result z_1" in zk.process("in.parquet", "out.parquet").notes[0]
    assert duckdb.sql("FROM 'out.parquet'").columns[3:5] == ["Z", "z_1"]


def test_a_workbooks_mixed_column_keeps_each_cell():
    cells = [1 / 3, 12, "12", "n/a", dt.datetime(2020, 1, 2, 3, 4), True, dt.time(5, 6)]
    book = openpyxl.Workbook()
    book.active.append(["rate", "p_psia", "t_degf", "gravity"])
    for cell in cells:
        book.active.append([cell, 2000, 150, 0.7])
    book.save("in.xlsx")
    zk.process("in.xlsx", "out.xlsx")
    _, *found = (row[0] for row in openpyxl.load_workbook("out.xlsx").active.values)
    assert [(type(cell), cell) for cell in found] == [(type(cell), cell) for cell in cells]


def test_text_from_a_file_with_another_decimal_mark_stays_text_in_a_workbook():
    Path("in").mkdir()
    Path("in/a.csv").write_text("oil;p_psia;t_degf;gravity\n12,5;2000;180;0,7\n")
    Path("in/b.csv").write_text('oil,p_psia,t_degf,gravity\n"1,255",2000,180,0.7\n')
    zk.process("in", "out.xlsx")
    _, *found = openpyxl.load_workbook("out.xlsx").active.values
    assert [(row[0], row[3]) for row in found] == [("12,5", 0.7), ("1,255", 0.7)]
