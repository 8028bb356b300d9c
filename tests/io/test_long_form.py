"""A row for each site, time and component gives what a row for each site and time does."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.support import STATE, close, gases, one_row, quiet, said, same, saved

UNITS = {"p_psia": "psia", "t_degf": "degF"}
NAMES = {"p_psia": "Pressure", "t_degf": "Temperature", "c1": "Methane", "co2": "Carbon Dioxide"}


def posted(rows):
    wide = gases(rows, states=1).drop(columns="c7plus")
    wide.iloc[:, 2:] = wide.iloc[:, 2:].div(wide.iloc[:, 2:].sum(axis=1), axis=0)
    keys = pd.DataFrame({"Where": np.arange(rows) % 3, "When": np.arange(rows) // 3})
    keys["Where"] = keys.Where.map(dict(enumerate(["North", "South", "007"])))
    long = pd.concat([keys, wide.assign(BTU=1030.0)], axis=1).melt(list(keys), var_name="Parameter")
    long["Units"] = long.Parameter.map(UNITS).fillna("mol/mol").where(long.Parameter != "BTU", "")
    long["Parameter"] = long.Parameter.replace(NAMES)
    return long, keys.assign(z=wide.gas.compute("z").z)


def to_sqlite(table, name):
    with closing(sqlite3.connect(name)) as database:
        table.to_sql("t", database, index=False)


@pytest.mark.parametrize("order", ["by_sample", "by_label", "shuffled"])
@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "jsonl", "db"])
def test_any_order_and_format(order, suffix):
    long, expected = posted(5000 if (order, suffix) == ("by_label", "csv") else 30)
    rng = np.random.default_rng(0)
    long = long.sort_values(["When", "Where"], kind="stable") if order == "by_sample" else long
    long = long.sample(frac=1, random_state=rng) if order == "shuffled" else long
    long = long.assign(Row=range(len(long)), Flag=rng.choice(["A", "E"], len(long)))
    name, options = f"in.{suffix}", {"table": "t"} if suffix == "db" else {}
    {
        "csv": lambda: long.to_csv(name, index=False),
        "parquet": lambda: long.to_parquet(name, index=False, row_group_size=50),
        "xlsx": lambda: long.to_excel(name, index=False),
        "jsonl": lambda: long.to_json(name, orient="records", lines=True, double_precision=15),
        "db": lambda: to_sqlite(long, name),
    }[suffix]()
    found = quiet(name, **options).astype({"When": int})
    both = expected.merge(found, on=["Where", "When"], validate="1:1")
    assert len(both) == len(found) == len(expected)
    close(both.z_y, both.z_x, 1e-12)


LEAN, RICH = {"c1": 90, "c2": 10}, {"c1": 80, "c2": 20}


@pytest.mark.parametrize(
    "text",
    [
        "site,name,mol %,wt % / A,C1,90,83 / A,C2,10,17 / B,C1,80,68 / B,C2,20,32",
        "site,formula,name,result / A,C1,Methane,90 / A,C2,Ethane,10 "
        "/ B,C1,METHANE,80 / B,C2,Ethane,20",
        "site,name,value / A,C1,90 / ,C2,10 / B,C1,80 / ,C2,20",
        "plaats,stof,gehalte / A,C1,90 / A,C2,10 / B,C1,80 / B,C2,20",
        "Gas quality / site;name;unit;value / A;C1;Mol %;90,0 / A;C2;;10 "
        "/ B;CH4;mol%;80 / B;C2;%;20",
        "site,name,value / A,C1,90 / A,C2,10 / A,C1,90.0 / A,N2, / B,C2,20 / B,C1,80",
    ],
)
def test_as_operators_post_it(text):
    found = quiet(saved(text), constants=STATE)
    same(found.z, [one_row(**gas).gas.z()[0] for gas in (LEAN, RICH)])
    assert list(found.iloc[:, 0]) == ["A", "B"]


def test_samples_that_are_named_like_components_and_a_header_that_comes_again():
    text = "well,name,value / C-1,C1,90 / C-1,C2,10 / well,name,value / C-2,C1,80 / C-2,C2,20"
    found = quiet(saved(text), constants=STATE)
    same(found.z, [one_row(**gas).gas.z()[0] for gas in (LEAN, RICH)])


def test_tags_and_a_plus_fractions_own_columns():
    found = quiet(saved("tag,day,value / GC.C1,1,90 / GC.C2,1,7 / GC.CO2,1,3"), constants=STATE)
    same(found.z, one_row(c1=90, c2=7, co2=3).gas.z())
    found = quiet(
        saved("site,name,mol %,MW / A,C1,96,16 / A,C7+,4,145 / B,C1,100,"), constants=STATE
    )
    same(found.z[:1], one_row(c1=96, c7plus=4, c7plus_mw=145).gas.compute("z").z)


def test_a_wide_table_with_a_parameter_column_keeps_its_rows():
    text = "site,parameter,value,p_psia,t_degf,SG / A,H2S,3,900,150,0.7 / A,CO2,3,800,150,0.7"
    assert len(quiet(saved(text))) == 2


def test_a_value_by_mass():
    found = quiet(saved("site,name,value (wt %) / A,C1,90 / A,C2,10"), constants=STATE)
    same(found.z, one_row(**{"c1 wt%": 90, "c2 wt%": 10}).gas.z())


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_two_values_for_one_sample(suffix):
    text = "site,name,value / A,C1,90 / A,C2,10 / A,C1,89 / B,C1,80 / B,C2,20"
    pd.read_csv(saved(text)).to_parquet("in.parquet")
    found, (warning,) = said(f"in.{suffix}", constants=STATE)
    assert list(found.z_status) == ["invalid", "ok"]
    assert "second value" in warning


def test_into_a_folder():
    long, expected = posted(30)
    long.to_parquet("in.parquet", row_group_size=50)
    zk.process("in.parquet", "out/")
    close(pd.read_parquet("out").z, expected.z, 1e-15)


@pytest.mark.parametrize("rows", [2, 4095, 4096, 5000])
def test_an_ordinary_log_keeps_its_rows_however_long_it_is(rows):
    count = np.arange(rows)
    log = pd.DataFrame({"Time": count, "Name": np.where(count % 2, "North", "South")})
    log = log.assign(Reading=count % 10, p_bara=200 + count % 50, t_degc=80, gravity=0.7)
    log.to_csv("in.csv", index=False)
    found = quiet("in.csv")
    assert list(found.columns[:6]) == list(log.columns)
    same(found.z, log.gas.z())
