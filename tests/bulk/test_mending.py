"""After any mix of failing, mending, adding and resuming, each row is there once, and in order."""

import json
import os
import shutil
import sqlite3
from contextlib import closing, nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import DATA, INPUTS, close, one_row, same
from zkernel.bulk import parts

NAMES = [
    "a.parquet",
    "a.csv",
    "a-1.parquet",
    "a-00000.parquet",
    "a.b.csv",
    "b/c.parquet",
    "b.parquet",
]


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART_ROWS", 100)


def write(name, damaged=False, **more):
    """Three parts' worth of rows. In a damaged file the last ones cannot be read."""
    path, rows = Path("in", name), np.arange(300)
    path.parent.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame(
        {"row": [f"{name} {i}" for i in rows], "p_psia": 900.0 + rows, "t_degf": 99.0}
    )
    table = table.assign(gravity=0.7, **more)
    if name.endswith(".csv"):
        path.write_text(table.to_csv(index=False) + '"never closed' * damaged)
        return list(table.row)
    pq.write_table(pa.table(table), path, row_group_size=100, write_page_checksum=True)
    if damaged:
        data = bytearray(path.read_bytes())
        data[pq.read_metadata(path).row_group(2).column(1).data_page_offset - 20] ^= 255
        path.write_bytes(data)
    return list(table.row)


@pytest.mark.parametrize("seed", range(8))
def test_any_history(seed):
    rng = np.random.default_rng(seed)
    rows, bad = {}, set()
    for name in rng.permutation(NAMES):
        more = {"extra": 1} if rng.random() < 0.2 else {"z": 0.5} if rng.random() < 0.2 else {}
        damaged = rng.random() < 0.4
        rows[name] = write(name, damaged, **more)
        bad |= {name} if damaged else set()
        with pytest.raises(zk.InputError) if bad else nullcontext():
            zk.process("in", "out/", resume=True)
        if bad and rng.random() < 0.6:
            name = min(bad)
            bad.remove(name)
            if rng.random() < 0.3:
                Path("in", name).unlink()
                del rows[name]
            else:
                write(name)
    for name in bad:
        write(name)
    summary = zk.process("in", "out/", resume=True)
    expected = [row for name in sorted(rows) for row in rows[name]]
    assert list(pd.read_parquet("out").row) == expected
    assert summary.rows == len(expected)
    assert zk.process("in", "out/", resume=True).parts_written == 0


def test_a_glob_passes_over_the_runs_own_output():
    rows = write("a.parquet")
    for _ in range(2):
        zk.process("in/**/*.parquet", "in/results/", resume=True)
    assert list(pd.read_parquet("in/results").row) == rows
    for source in ("in/results/*.parquet", "in/results/a-00000.parquet"):
        with pytest.raises(zk.InputError, match=r"no tables|holds one"):
            zk.process(source, "in/results/", resume=True)


def test_another_sheet_is_another_run():
    with pd.ExcelWriter("in.xlsx") as book:
        for name, gravity in (("north", 0.6), ("south", 0.7)):
            one_row(gravity=gravity).to_excel(book, sheet_name=name, index=False)
    zk.process("in.xlsx", "out/", sheet="north")
    assert zk.process("in.xlsx", "out/", sheet=1, resume=True).parts_resumed == 1
    with pytest.raises(zk.InputError, match="options have changed"):
        zk.process("in.xlsx", "out/", sheet="south", resume=True)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (b"p_psia;t_degf;molar_mass\n2,500;150;20\n", {"decimal": ","}),
        ("p_psia,T (°F),gravity,井\n2000,150,0.7,1\n".encode("gbk"), {"encoding": "gbk"}),
        (b"p,t,gravity\n2000,150,0.7\n", {"units": "field"}),
    ],
)
def test_an_option_that_mends_one_file_does_not_stop_the_resume(text, option):
    Path("in").mkdir()
    Path("in/a.csv").write_text("p_psia,t_degf,molar_mass\n2000,150,20\n")
    Path("in/b.csv").write_bytes(text)
    with pytest.raises(zk.InputError, match="--resume"):
        zk.process("in", "out/")
    assert zk.process("in", "out/", resume=True, **option).counts == {"z_status": {"ok": 2}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("p,t_degf,gravity\n2000,150,0.7", {"units": {"pressure": "psia"}}),
        (
            "FBHP,t_degf,gravity\n2000,150,0.7",
            {"columns": {"pressure": "FBHP"}, "units": {"pressure": "psia"}},
        ),
        ("t_degf,gravity\n150,0.7", {"constants": {"pressure": "2000 psia"}}),
    ],
)
def test_an_option_that_mends_one_file_does_not_spoil_the_others(text, options):
    Path("in").mkdir()
    Path("in/a.csv").write_text("p_bara,t_degf,gravity\n137.895146,150,0.7\n")
    Path("in/b.csv").write_text(text + "\n")
    with pytest.raises(zk.InputError, match="--resume"):
        zk.process("in", "out/")
    for target in ("out/", "out.parquet"):
        with pytest.warns(UserWarning, match="pressure is used only in the files that need it"):
            zk.process("in", target, resume=target == "out/", **options)
        close(pd.read_parquet(target).z, one_row(gravity=0.7).gas.z()[0], 1e-8)


def test_a_sheet_is_named_only_for_the_workbooks():
    write("a.csv")
    one_row(gravity=0.7).to_excel("in/b.xlsx", sheet_name="north", index=False)
    assert zk.process("in", "out/", sheet="north").rows == 301


@pytest.mark.parametrize("by_option", [True, False])
def test_a_finished_file_that_a_new_one_puts_in_doubt_can_be_mended(by_option):
    write("a.csv", co2=0.1)
    zk.process("in", "out/")
    write("b.csv", co2=5)
    with pytest.raises(zk.InputError, match=r"a\.csv: Nothing in it shows"):
        zk.process("in", "out/", resume=True)
    assert not Path("out/a.parquet").exists()
    for name, co2 in () if by_option else (("a.csv", 0.1), ("b.csv", 5)):
        write(name, **{"co2 (%)": co2})
    units = {"co2": "percent"} if by_option else {}
    assert zk.process("in", "out/", resume=True, units=units).counts == {"z_status": {"ok": 600}}


def test_a_slip_in_the_options_costs_no_finished_part():
    write("a.csv")
    write("b.csv", molar_mass=20.3)
    zk.process("in", "out/")
    with pytest.raises(zk.InputError, match=r"(?s)do not fit a finished input.*a\.csv"):
        zk.process("in", "out/", resume=True, columns={"gravity": None})
    assert zk.process("in", "out/", resume=True).parts_written == 0


def test_a_part_that_has_turned_to_zeros_is_written_again():
    rows = write("a.csv")
    zk.process("in", "out/")
    Path("out/a.parquet").write_bytes(bytes(Path("out/a.parquet").stat().st_size))
    zk.process("in", "out/", resume=True)
    assert list(pd.read_parquet("out").row) == rows


def test_an_earlier_versions_folder_from_a_database():
    """0.1.0 read this table's mixed column as plain text."""
    shutil.copytree(DATA / "begun" / "sqlite", "out")
    with closing(sqlite3.connect("in.db", isolation_level=None)) as connection:
        connection.execute("CREATE TABLE t(p_psia, t_degf, gravity)")
        connection.execute("INSERT INTO t VALUES (1000.5, 180, 0.7), ('n/a', 180, 0.7)")
        with pytest.warns(UserWarning, match=r"zkernel 0\.1\.0"):
            assert zk.process("in.db", "out/", table="t", resume=True).parts_resumed == 1
        connection.execute("UPDATE t SET gravity = 0.8")
    zk.process("in.db", "out/", table="t", resume=True)
    assert list(pd.read_parquet("out").gravity) == [0.8, 0.8]


def test_a_database_that_failed_far_down_resumes_once_it_is_mended(monkeypatch):
    monkeypatch.setattr("zkernel.io.sqlite.BATCH_ROWS", 100)
    query = "SELECT *, abs(n) AS size FROM t"
    with closing(sqlite3.connect("in.db", isolation_level=None)) as connection:
        table = one_row(gravity=0.7, co2=0.1, n=1).reindex([0] * 5000).reset_index(drop=True)
        table.loc[4990, "co2"] = 10
        table.to_sql("t", connection, index=False)
        with pytest.raises(zk.InputError, match="--resume"):
            zk.process("in.db", "out/", query=query)
        connection.execute("UPDATE t SET co2 = 0.05")
    assert zk.process("in.db", "out/", query=query, resume=True).rows == 5000
    assert set(pd.read_parquet("out").co2) == {0.05}


@pytest.fixture
def released():
    """A folder that 0.1.0 began, with one part still to do."""
    Path("in").mkdir()
    for name in ("a.csv", "b.csv"):
        os.utime(shutil.copyfile(INPUTS / "clean.csv", Path("in", name)), (1.7e9, 1.7e9))
    shutil.copytree(DATA / "stored" / "v1" / "results", "out")
    Path("out/b.parquet").unlink()


def test_the_summary_names_the_parts_of_an_earlier_version(released):
    with pytest.warns(UserWarning, match=r"zkernel 0\.1\.0.*: 'a\.parquet'\."):
        zk.process("in/", "out/", ["z", "density"], resume=True)
    Path("out/a.parquet").unlink()
    assert zk.process("in/", "out/", ["z", "density"], resume=True).notes == []


@pytest.mark.parametrize(
    "change",
    [{"mixing": "kay"}, {"outputs": "z"}, {"keep": "c1"}, {"units": {"pressure": "psig"}}],
)
def test_an_earlier_versions_folder_still_refuses_other_options(released, change):
    with pytest.raises(zk.InputError, match="options have changed"):
        zk.process("in/", "out/", resume=True, **{"outputs": "z,density"} | change)


def test_an_earlier_versions_parts_are_made_again_to_fit_a_new_file(released):
    pd.read_csv("in/a.csv", dtype=str).assign(z="1").to_csv("in/c.csv", index=False)
    summary = zk.process("in/", "out/", ["z", "density"], resume=True)
    assert (summary.parts_resumed, summary.parts_written) == (0, 3)
    same(pd.read_parquet("out").z_calc.notna(), [True] * 9)
    record = json.loads(pq.read_schema("out/a.parquet").metadata[b"zkernel"])
    assert record["version"] == zk.__version__
