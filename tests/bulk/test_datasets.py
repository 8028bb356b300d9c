"""A source means the same however it is cut, and files that differ are read rightly or refused."""

import sqlite3
from collections import Counter
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from data.generate import COMPONENTS
from tests.support import close, gases, one_row, posix_only, quiet, said, same
from zkernel.bulk import planning, sources, survey

OUTPUTS = ["z", "density"]


def untidy(rng):
    """Long runs of rows that have only a gravity and a little CO2, so that they settle nothing."""
    table = gases(int(rng.choice([60, 400, 2500])), seed=rng.integers(99), states=5).round(4)
    scale, rows = rng.choice([1, 100]), len(table)
    table[list(COMPONENTS)] = (table[list(COMPONENTS)] * scale).round(4)
    bare = (np.arange(rows) * 4 // rows + rng.integers(2)) % 2 == 0
    table.loc[bare, list(COMPONENTS)] = np.nan
    table.loc[bare, "co2"] = 0.002 * scale
    table["gravity"] = np.where(bare, 0.7, np.nan)
    table.loc[rng.integers(rows), "p_psia"] = np.nan
    return table.assign(row=np.arange(rows), well=[f"w{i // 7}" for i in range(rows)])


def pieces(rng, table):
    cuts = sorted(rng.integers(0, len(table), rng.integers(1, 9)))
    return [table[a:b] for a, b in pairwise([0, *cuts, len(table)])]


WRITERS = {
    ".parquet": lambda part, path: part.to_parquet(path, row_group_size=50),
    ".feather": lambda part, path: part.reset_index(drop=True).to_feather(path),
    ".csv": lambda part, path: part.to_csv(path, index=False),
    "_eu.csv": lambda part, path: part.to_csv(path, index=False, sep=";", decimal=","),
    ".tsv.gz": lambda part, path: part.to_csv(path, index=False, sep="\t"),
    ".xlsx": lambda part, path: part.to_excel(path, index=False),
}


def check(found, table, expected):
    same(found.row.astype(int), table.row)
    same(found.well, table.well)
    same(found.z, expected.z)
    same(found.z_status, expected.z_status)


@pytest.mark.parametrize("seed", range(12))
def test_one_table_cut_at_random(seed):
    rng = np.random.default_rng(seed)
    table = untidy(rng)
    expected = quiet(table, OUTPUTS)
    Path("in").mkdir()
    for i, part in enumerate(pieces(rng, table)):
        suffix = rng.choice(list(WRITERS)[: 6 if len(part) < 300 else 5])
        shuffled = part[rng.permutation(part.columns)] if rng.random() < 0.3 else part
        WRITERS[suffix](shuffled, f"in/{i}{suffix}")
    for target in ("out.parquet", "out/"):
        zk.process("in", target, OUTPUTS)
        check(pd.read_parquet(target), table, expected)
    assert (
        len(pl.read_parquet("out/*.parquet"))
        == len(duckdb.sql("FROM 'out/*.parquet'"))
        == len(table)
    )
    zk.process("in", "out.csv", OUTPUTS)
    again = quiet("out.csv", OUTPUTS)
    check(again.assign(z=again.z_calc), table, expected)
    lazy = dd.from_map(lambda part: part, pieces(rng, table), meta=table[:0])
    check(table.join(lazy.gas.compute(OUTPUTS).compute()), table, expected)
    with closing(sqlite3.connect("in.db")) as connection:
        table.to_sql("t", connection, index=False)
    check(quiet("in.db", OUTPUTS, table="t"), table, expected)


def folder(**tables):
    Path("in").mkdir(exist_ok=True)
    for name, table in tables.items():
        if isinstance(table, str):
            Path(f"in/{name}.csv").write_text(table.replace(" / ", "\n") + "\n")
        else:
            pq.write_table(pa.table(table), f"in/{name}.parquet")
    return "in"


def planned(monkeypatch, **options):
    """The folder's inputs as planned, how often each was opened, and how many plans were made."""
    openings, plans = Counter(), []
    open_file, make_plan = sources.File.open, planning.make_plan

    def counted_open(file):
        openings[file.name] += 1
        return open_file(file)

    def counted_plan(*args, **keywords):
        plans.append(make_plan(*args, **keywords))
        return plans[-1]

    monkeypatch.setattr(sources.File, "open", counted_open)
    monkeypatch.setattr(planning, "make_plan", counted_plan)
    reading, chosen = planning.split_options(options)
    with sources.opened("in", reading) as source:
        found, failed = planning.plan_source(source, ("z",), chosen)
    assert not failed
    assert not any(one.plan.problems or one.reader for one in found)
    return found, openings, len(plans)


@pytest.mark.parametrize("each", [2, 30])
def test_each_file_is_opened_once_and_each_kind_is_planned_once(each, monkeypatch):
    kinds = {
        "percent": one_row(c1=90.0, c2=10.0),
        "fraction": one_row(c1=0.9, c2=0.1),
        "comma": "p_psia;t_degf;gravity / 2000,5;150;0,7",
        "report": "Component,mol% / Methane,90.5 / Ethane,9.5",
    }
    folder(**{f"{kind}{i:02}": table for kind, table in kinds.items() for i in range(each)})
    state = {"pressure": "2000 psia", "temperature": "150 degF"}  # which only the reports need
    found, openings, plans = planned(monkeypatch, constants=state)
    assert list(openings.values()) == [1] * len(found) == [1] * each * len(kinds)
    assert len({id(one.plan) for one in found}) == len(kinds)
    assert plans == 2 * len(kinds)  # a trial of the first file, and the plan for them all


def test_a_file_that_is_the_only_one_of_its_kind_keeps_its_trial(monkeypatch):
    folder(a=one_row(c1=90.0, c2=10.0), b=one_row(gravity=0.7))
    assert planned(monkeypatch)[1:] == ({"a.parquet": 1, "b.parquet": 1}, 2)


def test_files_that_take_turns_need_no_more_trials(monkeypatch):
    tables = one_row(c1=90.0, c2=10.0), one_row(c1=0.9, c2=0.1)
    folder(**{f"{i:02}": tables[i % 2] for i in range(20)})
    assert planned(monkeypatch)[2] == 4


@pytest.mark.parametrize(("budget", "kept"), [(1 << 27, 2), (0, 0)])
def test_planning_keeps_only_the_first_rows_of_a_dataset(budget, kept, monkeypatch):
    surveyed, add = [], survey.Survey.add
    monkeypatch.setattr(survey.Survey, "add", lambda *a: surveyed.append(add(*a)) or surveyed[-1])
    monkeypatch.setattr(survey, "_MOST_BYTES_KEPT", budget)
    table = pd.concat([one_row(c1=90.0, c2=10.0)] * 600, ignore_index=True)
    assert len(quiet(folder(**{f"{i:02}": table for i in range(20)}))) == 12_000
    assert sum(file.rows.head is not None for file in surveyed) == kept


def test_files_in_percent_and_in_fractions_are_each_read_by_their_own_sums():
    found = quiet(folder(a=one_row(c1=90.0, co2=10.0), b=one_row(c1=0.9, co2=0.1)))
    close(found.z, quiet(one_row(c1=0.9, co2=0.1)).z[0], 1e-14)


@pytest.mark.parametrize(
    "others",
    [
        {"a": one_row(gravity=0.8, co2=12.0)},
        {"a": one_row(c1=90.0, co2=10.0)},
        {"a": "p_psia,t_degf,gravity,co2 / 2000,150,0.8,12%"},
        {"a": pd.concat([one_row(gravity=0.8, co2=0.1)] * 5000 + [one_row(gravity=0.8, co2=12.0)])},
    ],
    ids=["above_one", "an_analysis", "percent_signs", "far_down"],
)
def test_a_file_whose_unit_the_others_put_in_doubt_is_refused_by_name(others):
    folder(b=one_row(gravity=0.8, co2=0.1), c=one_row(gravity=0.7), **others)
    with pytest.raises(zk.InputError, match=r"b\.parquet: Nothing in it shows"):
        zk.process("in", "out/")
    assert not Path("out/b.parquet").exists()
    zk.process("in", "out/", resume=True, units={"composition": "percent"})
    close(pd.read_parquet("out/b.parquet").z, quiet(one_row(gravity=0.8, co2=0.001)).z, 1e-14)


def test_a_file_that_shows_no_decimal_mark_takes_the_others():
    head = "p_psia;t_degf;molar_mass"
    found = quiet(folder(a=f"{head} / 2.500;150;20", b=f"{head} / 2500,0;150;20"))
    assert found.z[0] == found.z[1]
    with pytest.raises(zk.InputError, match=r"a\.csv.*does not settle"):
        zk.process(folder(c=f"{head} / 2500.0;150;20"), "out.csv")


@pytest.mark.parametrize("partitions", [1, 3, 40])
def test_a_decimal_mark_that_shows_only_far_down(partitions):
    table = pd.DataFrame(
        {"p_psia": ["900"] * 3000 + ["2.500"] * 99 + ["999,5"], "t_degf": 99, "gravity": 0.7}
    )
    found = dd.from_pandas(table, partitions).gas.compute("p_over_z").compute()
    same(found, table.gas.compute("p_over_z"))
    assert found.p_over_z_psia[3000] > 2500


@pytest.mark.parametrize("target", ["out.parquet", "out/"])
def test_one_files_own_z_renames_the_result_in_all(target):
    zk.process(folder(a=one_row(gravity=0.7), b=one_row(gravity=0.7, z=0.111)), target)
    found = pd.read_parquet(target)
    same(found.z, [np.nan, 0.111])
    assert found.z_calc.notna().all()


@pytest.mark.parametrize(
    ("first", "second", "kind", "cells"),
    [
        (pa.array([7], pa.int32()), [2**60 + 1], pa.int64(), [7, 2**60 + 1]),
        ([7], [0.5], pa.float64(), [7, 0.5]),
        ([2**60 + 1], [0.5], pa.large_string(), [str(2**60 + 1), "0.5"]),
        ([7], ["007"], pa.large_string(), ["7", "007"]),
        ([None], [True], pa.bool_(), [None, True]),
        (
            pd.array(["2020-01"], "period[M]"),
            pd.array(["2020-01-02"], "period[D]"),
            pa.large_string(),
            ["2020-01", "2020-01-02"],
        ),
        (pa.array(["a"]).dictionary_encode(), ["b"], pa.string(), ["a", "b"]),
        (
            pa.array([253402214400000], pa.timestamp("ms")),
            pa.array([1], pa.timestamp("ns")),
            pa.large_string(),
            ["9999-12-31 00:00:00.000", "1970-01-01 00:00:00.000000001"],
        ),
    ],
)
@pytest.mark.parametrize("target", ["out.parquet", "out/"])
def test_a_column_whose_type_differs_between_files(first, second, kind, cells, target):
    a, b = (pa.table(one_row(gravity=0.7)).append_column("k", pa.array(k)) for k in (first, second))
    notes = zk.process(folder(a=a, b=b), target).notes
    found = pq.read_table(target)["k"]
    assert (found.type, found.to_pylist()) == (kind, cells)
    assert ("'k' differs in type" in "".join(notes)) == (kind == pa.large_string())


def test_a_required_column_that_one_file_lacks():
    plain = pa.table(one_row(gravity=0.7))
    required = plain.append_column(pa.field("k", pa.int64(), nullable=False), [[7]])
    same(quiet(folder(a=required, b=plain)).k, [7, np.nan])


@pytest.mark.parametrize(
    ("target", "read"),
    [("o.parquet", pd.read_parquet), ("o/", pd.read_parquet), ("o.arrow", pd.read_feather)],
)
def test_categoricals_that_differ_between_files(target, read):
    wells = {name: [f"{name}{i}" for i in range(100)] for name in "abc"}
    rows = one_row(gravity=0.7).reindex([0] * 100).reset_index(drop=True)
    zk.process(folder(**{n: rows.assign(well=pd.Categorical(w)) for n, w in wells.items()}), target)
    assert list(read(target).well) == [well for some in wells.values() for well in some]


def test_a_stray_column_that_one_small_file_could_not_show():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"Xq7": rng.uniform(0.3, 2, 40), "well": "A", "c2": 8.0, "p_psia": 900, "t_degf": 99}
    )
    table["c1"] = 92 - table.Xq7 + rng.normal(0, 0.2, 40)
    found, (message,) = said(folder(**{f"{i:02}": table[i : i + 1] for i in range(40)}))
    assert "'Xq7'" in message
    assert all("approximated" in status for status in found.z_status)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_words_meaning_does_not_depend_on_a_files_types_or_order(as_text):
    first = one_row(c1=90, c2=8, co2=2, Water=0.4)
    rest = pd.concat([first.assign(Water=350)] * 3, ignore_index=True)
    second = rest.to_csv(index=False) if as_text else rest.iloc[:, ::-1]
    same(said(folder(a=first, b=second))[0].z, said(pd.concat([first, rest]))[0].z)


@pytest.mark.parametrize(
    "texts",
    [
        ("p,t_degf,gravity / bara,degF, / 99,80,.7", "p,t_degf,gravity / bar,degF, / 99,80,.7"),
        ("p_psia,t_degf,c1,c2 / 900,80,90%,10%", "p_psia,t_degf,c1,c2 / 900,80,90,10"),
    ],
)
def test_one_unit_that_files_give_in_two_ways(texts):
    found = quiet(folder(a=texts[0], b=texts[1]))
    assert found.z[0] == found.z[1]


def test_a_file_that_is_only_the_others_header():
    assert len(quiet(folder(a="p,t,gravity", b="p,t,gravity / bara,degC, / 99,80,.7"))) == 1
    with pytest.raises(zk.InputError, match=r"c\.csv"):
        zk.process(folder(c="99,80,.7"), "out.csv")


def test_a_fault_far_down_names_its_file():
    rows = pd.concat([one_row(gravity=0.8, co2=0.1)] * 5000 + [one_row(gravity=0.8, co2=12.0)])
    with pytest.raises(zk.InputError, match=r"^b\.parquet: "):
        zk.process(folder(a=one_row(gravity=0.7), b=rows), "out.parquet")


@posix_only
def test_links_neither_repeat_rows_nor_hide_them():
    folder(a=one_row(gravity=0.7))
    Path("in/current").symlink_to(".")
    Path("in/latest.parquet").symlink_to("a.parquet")
    one_row(gravity=0.8).to_parquet("elsewhere.parquet")
    Path("in/b.parquet").symlink_to("../elsewhere.parquet")
    summary = zk.process("in", "out.csv")
    assert pd.read_csv("out.csv").gravity.tolist() == [0.7, 0.8]
    assert "links to others: latest.parquet." in repr(summary)
    Path("elsewhere.parquet").unlink()
    for source in ("in", "in/*.parquet"):
        with pytest.raises(zk.InputError, match=r"Cannot open b\.parquet"):
            zk.process(source, "out.csv")


def test_numbered_files_that_sort_out_of_order_are_pointed_out():
    summary = zk.process(folder(part2=one_row(gravity=0.7), part10=one_row(gravity=0.8)), "out.csv")
    assert "part10.parquet before part2.parquet" in repr(summary)
