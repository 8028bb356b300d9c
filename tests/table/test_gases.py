"""Rows that take their gas from a table of analyses give what the joined rows do."""

import datetime
import tracemalloc
from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import zkernel as zk
from tests.support import TABLES, close, gases, quiet, said, same, saved

ANALYSES = gases(40, states=1).iloc[:, 2:].assign(well=[f"W-{i}" for i in range(40)])
ON = {"gases": ANALYSES, "on": "well"}
TWO = pd.DataFrame({"key": [7, 8], "gravity": [0.7, 0.8]})


def log(rows=600):
    wells = ANALYSES.well.sample(rows, replace=True, random_state=0).to_numpy()
    return gases(rows).iloc[:, :2].assign(well=wells)


def joined(rows):
    return rows.merge(ANALYSES, on="well", how="left")


@pytest.mark.parametrize(
    "options",
    [
        {"outputs": ["z", "density", "viscosity", "pseudopressure", "mixing", "tpc"]},
        {"outputs": ["z", "cp", "heating_value"], "method": "gerg2008"},
        {"outputs": ["molar_mass"]},
        {"outputs": ["z", "vapor_fraction", "y"], "k_values": "peng_robinson", "check_phase": True},
        {"outputs": ["gor"], "stages": [("500 psia", "90 degF"), ("14.7 psia", "60 degF")]},
    ],
    ids=range(5),
)
def test_the_same_bits_as_joined_rows(options):
    rows = log()
    rows.loc[3, "well"], rows.loc[4, "well"], rows.loc[5, "p_psia"] = "X-1", None, np.nan
    found = rows.gas.compute(**options, **ON)
    pd.testing.assert_frame_equal(found, joined(rows).gas.compute(**options), check_exact=True)
    assert list(found.iloc[3:5, -1]) == ["missing"] * 2


def test_every_door():
    rows, path = log(), "analyses.csv"
    expected = joined(rows).gas.compute("z").z
    ANALYSES.to_csv(path, index=False, sep=";", decimal=",")
    rows.to_csv("log.csv", index=False)
    same(rows.gas.compute("z", gases=path, on="WELL").z, expected)
    by_index = {"gases": ANALYSES.set_index("well"), "on": "well"}
    same(rows.set_index("well").gas.compute("z", **by_index).z, expected)
    same(zk.compute(pl.from_pandas(rows), gases=pl.from_pandas(ANALYSES), on="well")["z"], expected)
    same(zk.compute(rows.astype({"well": "category"}), **ON)["z"], expected)
    same(dd.from_pandas(rows, npartitions=3).gas.compute("z", **ON).compute().z, expected)
    found = quiet("log.csv", gases=path, on="well")
    same(found.z, expected)
    assert list(found) == [*rows, "z", "density_lb_ft3", "z_status"]
    audits = (
        t.assign(lab=expected).gas.audit("lab", **o) for t, o in ((rows, ON), (joined(rows), {}))
    )
    pd.testing.assert_frame_equal(*audits)


DAY = datetime.date(2031, 3, 2)


@pytest.mark.parametrize(
    ("ours", "theirs", "match"),
    [
        (7, 7.0, True),
        ("7", 7, True),
        (" 7.0", Decimal("7.00"), True),
        (7.5, "7.5", True),
        (42133042150000.0, "42133042150000", True),
        (DAY, "2031-03-02", True),
        (pd.Timestamp(DAY), DAY, True),
        ("2031-03-02T06:00", pd.Timestamp("2031-03-02 06:00"), True),
        (Decimal("7.50"), 7.5, True),
        (pd.Timestamp("2031-03-02 07:00+01:00"), pd.Timestamp("2031-03-02 06:00Z"), True),
        ("007", 7, False),
        ("7", "007", False),
        ("1.10", "1.1", False),
        (2**60 + 1, 2**60, False),
        (np.nan, np.nan, False),
        ("", "", False),
    ],
)
def test_keys(ours, theirs, match):
    rows = pa.table({"key": [ours], "p_psia": [2000], "t_degf": [150]})
    found = zk.compute(rows, gases=pd.DataFrame({"key": [theirs], "SG": 0.7}), on="key")
    assert found["z_status"].to_pylist() == ["ok" if match else "missing"]


@pytest.mark.parametrize("kind", ["string", "large_string", "string_view", "int32", "float64"])
def test_many_keys_of_every_length(kind):
    rng = np.random.default_rng(1)
    if "string" in kind:  # most share their first and last bytes
        pool = list(
            {
                "".join(rng.choice(list("abø"), n, p=[0.9, 0.05, 0.05]))
                for n in rng.integers(1, 40, 3000)
            }
        )
    else:
        pool = list(dict.fromkeys(rng.integers(-(2**20), 2**20, 3000).tolist()))
    known = dict(zip(sorted(pool)[::2], rng.uniform(0.6, 0.9, len(pool)), strict=False))
    asked = [None, *(pool[i] for i in rng.integers(len(pool), size=5000))]
    column = pa.chunked_array([asked[:77], asked[77:]], getattr(pa, kind)())
    table = {"key": [*map(str, known), None], "SG": [*known.values(), 1]}
    found = zk.compute(pa.table({"key": column})[3:], "gravity", gases=table, on="key")
    same(found["gravity"], [known.get(key, np.nan) for key in asked[3:]])


def test_keys_with_no_analysis_are_named():
    saved("key,p_psia,t_degf / 7,2000,150 / 007,2000,150 / 9,2000,150")
    for target in ("out.csv", "out/", "out/"):
        with pytest.warns(UserWarning, match="no analysis in gases.*'007', '9'"):
            summary = zk.process("in.csv", target, gases=TWO, on="key", resume=target == "out/")
        assert summary.counts == {"z_status": {"missing": 2, "ok": 1}}
    with pytest.warns(zk.RowWarning, match="'9'"):
        pd.read_csv("in.csv").gas.z(gases=TWO, on="key", constants={"co2": 0.01})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gases": TWO.assign(key=["7", 7.0]), "on": "key"}, "'7' appears more than once"),
        ({"gases": TWO}, r"2 analyses.*--on key"),
        ({"on": "key"}, "Give both"),
        (
            {"gases": TWO.rename(columns={"key": "id"}), "on": "key"},
            "no column 'key'.*key=ITS_NAME",
        ),
        ({"gases": TWO[["key"]], "on": "key"}, "gases: No column describes the gas"),
        ({"gases": TWO.assign(co2=5), "on": "key"}, "co2.*percent|percent.*co2|=percent"),
        ({"gases": 0.7}, "must be a table"),
        ({"gases": "nowhere.csv"}, "does not exist"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(zk.InputError, match=cause):
        pd.DataFrame({"key": [7], "p_psia": 2000, "t_degf": 150}).gas.z(**options)


def test_each_file_has_its_own_sheet_and_decimal_mark():
    with pd.ExcelWriter("book.xlsx") as book:
        TWO.assign(gravity=0.9).to_excel(book, sheet_name="Old", index=False)
        TWO.astype(str).to_excel(book, sheet_name="New", index=False)
    rows = saved("key;p_psia;t_degf / 7;2,125;150")
    found = quiet(rows, gases="book.xlsx#New", on="key", decimal=",")
    same(found.z, zk.z(p_psia=2.125, t_degf=150, gravity=0.7))


def test_a_key_does_not_stand_in_for_a_sheets_pressure():
    rows = pd.DataFrame({"key": [7], "p_psia": 2000, "t_degf": 150})
    with pd.ExcelWriter("book.xlsx") as book:
        wells = rows.drop(columns="p_psia").assign(gravity=0.6)
        wells.to_excel(book, sheet_name="Wells", index=False)
        rows.to_excel(book, sheet_name="Log", index=False)
    with pytest.warns(UserWarning, match="Read sheet 'Log'"):
        zk.process("book.xlsx", "out.parquet", gases=TWO, on="key")
    same(pd.read_parquet("out.parquet").z, zk.z(p_psia=2000, t_degf=150, gravity=0.7))


def test_a_note_says_how_to_name_another_sheet_of_analyses():
    with pd.ExcelWriter("book.xlsx") as book:
        for title in ("Old", "New"):
            TWO.to_excel(book, sheet_name=title, index=False)
    rows = pd.DataFrame({"key": [7], "p_psia": 2000, "t_degf": 150})
    with pytest.warns(UserWarning, match="'New' too.*FILE#SHEET"):
        rows.gas.z(gases="book.xlsx", on="key")


def test_one_gas_for_every_row():
    rows = log(5)
    expected = rows.assign(c1=90, c2=7, co2=3).gas.z()
    same(rows.gas.z(gases=TABLES / "down_the_rows_russian.csv"), expected)
    same(rows.gas.z(gases={"c1": 90, "c2": 7, "co2": 3}), expected)


def test_a_samples_own_state_gives_way_to_the_rows():
    rows = pd.DataFrame({"Well": ["Kauri-2"], "p_psia": 900, "t_degf": 100})
    report = {"gases": TABLES / "down_the_rows.csv", "on": "Well"}
    close(quiet(rows, **report).z, zk.z(p_psia=900, t_degf=100, c1=88, c2=8, co2=4), 1e-15)
    found, (warning,) = said(rows.drop(columns="t_degf"), **report)
    close(found.z, zk.z(p_psia=900, t_degf=160, c1=88, c2=8, co2=4), 1e-15)
    assert "takes its analysis's 'T (degF)'" in warning
    with pytest.raises(zk.InputError, match="It may be 'FBHP'"):
        rows.rename(columns={"p_psia": "FBHP"}).gas.z(**report)


def test_a_gas_column_among_the_rows_is_not_passed_over_in_silence():
    _, (warning,) = said(log(5).assign(CO2=0.3), **ON)
    assert "'CO2' is not read" in warning


def test_the_analyses_are_checked_as_any_table_is():
    table = pd.DataFrame({"key": range(2000), "c1": 90.0, "c2": 10.0, "Xq7": 0.0})
    table.loc[1500:, ["c1", "Xq7"]] = 89.2, 0.8
    rows = pd.DataFrame({"key": [0, 1999], "p_psia": 2000, "t_degf": 150})
    found, (warning,) = said(rows, gases=table, on="key")
    assert (list(found.z_status), "'Xq7'" in warning) == (["ok", "approximated"], True)


def test_resuming_notices_a_changed_analysis():
    log().to_parquet("log.parquet")
    options = {"gases": "analyses.csv", "on": "well", "resume": True}
    for resumed in (0, 1):
        ANALYSES.to_csv("analyses.csv")
        assert zk.process("log.parquet", "out/", **options).parts_resumed == resumed
    ANALYSES.assign(n2=ANALYSES.n2 + 1e-4).to_csv("analyses.csv")
    with pytest.raises(zk.InputError, match="table of analyses"):
        zk.process("log.parquet", "out/", **options)
    with pytest.raises(zk.InputError, match="is the table of analyses"):
        zk.process("log.parquet", "analyses.csv", gases="analyses.csv", on="well")


def test_the_joined_table_is_never_held():
    rows = log(500_000)
    rows[:9].gas.compute("z", **ON)
    tracemalloc.start()
    rows.gas.compute("z", **ON)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5 * 8 * len(rows)  # the analyses alone would take 12 columns


def times(text, unit="ns"):
    return pd.to_datetime([text]).as_unit(unit)


@pytest.mark.parametrize(
    ("ours", "theirs", "match"),
    [
        (times("2031-01-01 06:00Z"), ["2031-01-01T06:00:00+00:00"], True),
        (times("2031-01-01 06:00Z"), ["2031-01-01T07:30+0130"], True),
        (times("2031-01-01 00:00Z"), ["2030-12-31 18:00:00.000 -06"], True),
        (["2031-01-01 06:00:00 UTC"], times("2031-01-01 07:00+01:00", "s"), True),
        (times("2031-01-01 06:00Z"), ["2031-01-01T06:00:00+01:00"], False),
        (times("2031-01-01 06:00"), ["2031-01-01T06:00:00+00:00"], False),
        (["2031-13-01 06:00+01:00"], ["2031-13-01 06:00+01:00"], True),
        (times("2031-01-01 06:00:01.5"), times("2031-01-01 06:00:01.5", "ms"), True),
        (times("2031-01-01 06:00:10"), ["2031-01-01T06:00:10.000"], True),
        (times("2031-01-01 06:00:10"), ["2031-01-01 06:00:01"], False),
        (times("2031-01-01 06:00:01.05"), ["2031-01-01 06:00:01.5"], False),
        ([datetime.time(6)], ["06:00"], True),
        (pd.period_range("2031-01", periods=1, freq="M"), ["2031-01"], True),
        (["2031Q1"], pd.period_range("2031-01", periods=1, freq="Q"), True),
        (pd.period_range("2031-01-02", periods=1, freq="D"), times("2031-01-02"), True),
        (pd.period_range("1970-02", periods=1, freq="M"), [1], False),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_time_matches_in_any_form(ours, theirs, match):
    rows = pd.DataFrame({"k": ours, "p_psia": 2000, "t_degf": 180})
    found = rows.gas.compute("z", gases=pd.DataFrame({"k": theirs, "gravity": 0.7}), on="k")
    assert found.z_status[0] == ("ok" if match else "missing")


@pytest.mark.skipif(not hasattr(pl, "Int128"), reason="this Polars has no such type")
def test_polars_long_integers():
    ids, state = pl.Series([2**100, 2**100 + 1], dtype=pl.Int128), {"p_psia": 2000, "t_degf": 180}
    rows = pl.DataFrame({"id": ids, "all": ids.reshape((2, 1)), **state})
    analyses = pl.DataFrame({"id": ids.reverse(), "gravity": [0.6, 0.7]})
    same(zk.compute(rows, gases=analyses, on="id")["z"], zk.z(**state, gravity=[0.7, 0.6]))
    with pytest.raises(zk.InputError, match="Series cannot be read as a table"):
        zk.compute(rows["p_psia"])
