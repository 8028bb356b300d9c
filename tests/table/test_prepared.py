"""`zk.prepare`: one plan for many batches."""

import pickle
import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import zkernel as zk
from tests.support import INPUTS, ROOT, close, command, environment, gases, one_row, same

OUTPUTS = ["z", "density", "mixing", "vapor_fraction", "phase"]
TABLE = pd.read_csv(INPUTS / "clean.csv", dtype={"sample": str})
KINDS = {
    "pandas": lambda table: table,
    "dict": lambda table: table.to_dict("list"),
    "arrow": pa.table,
    "batch": pa.record_batch,
    "polars": pl.from_pandas,
    "duckdb": lambda table: duckdb.from_arrow(pa.table(table)),
}
each_sample = pytest.mark.parametrize("sample", [*KINDS, "lazy"])


def as_kind(kind, table):
    return pl.from_pandas(table).lazy() if kind == "lazy" else KINDS[kind](table)


@each_sample
@pytest.mark.parametrize("batch", KINDS)
def test_it_gives_what_compute_gives(sample, batch):
    calc = zk.prepare(as_kind(sample, TABLE), OUTPUTS)
    found = calc(as_kind(batch, TABLE))
    assert found.to_pydict() == zk.compute(TABLE, OUTPUTS).to_pydict()
    close(found["z"], pd.read_csv(INPUTS / "expected_z.csv").z, 1e-9)
    assert found.schema.equals(calc.schema, check_metadata=True)
    assert {calc.schema.field(name).type for name in ("phase", "z_status")} == {pa.string()}
    assert set(calc.columns) == set(TABLE.columns) - {"sample"}


def test_an_empty_batch_and_an_array_of_structs():
    calc, table = zk.prepare(TABLE), pa.table(TABLE)
    assert calc(table[:0]) == calc.schema.empty_table()
    assert calc(table.to_struct_array()) == calc(table.to_batches()[0].to_struct_array())
    assert calc(table.to_struct_array()) == calc(table)


@each_sample
def test_percent_or_fraction_is_settled_once(sample):
    """The first rows that show it lie beyond the first window."""
    table = one_row(c1=np.nan, c2=np.nan).iloc[[0] * 3000].reset_index(drop=True)
    table.loc[2500:, ["c1", "c2"]] = 90.0, 10.0
    calc = zk.prepare(as_kind(sample, table))
    assert calc(one_row(c1=0.9, c2=0.1))["z_status"].to_pylist() == ["bad_sum"]
    close(calc(one_row(c1=90, c2=10))["z"], one_row(c1=0.9, c2=0.1).gas.z(), 1e-14)


def test_a_batch_must_have_the_samples_columns_and_units():
    calc = zk.prepare({"pressure": "60 barg", "t_degc": 15, "gravity": 0.6})
    rest = {"t_degc": 15, "gravity": 0.6}
    assert calc({"pressure": 60} | rest) == calc({"pressure": "60 barg"} | rest)
    with pytest.raises(
        zk.InputError, match="is in psia, and the calculation was prepared for barg"
    ):
        calc({"pressure": "900 psia"} | rest)
    with pytest.raises(zk.InputError, match="no column 'pressure'"):
        calc(rest)
    with pytest.raises(zk.InputError, match="Several columns"):
        calc(pa.table([[1.0]] * 4, names=["pressure", "pressure", *rest]))
    with pytest.raises(zk.InputError, match="No column holds pressure"):
        zk.prepare(rest)


def test_a_stray_that_the_sample_could_not_show_is_found():
    calc = zk.prepare(one_row(c1=0.9, c2=0.1, other_gas=0.0))
    shares = np.random.default_rng(0).uniform(0.01, 0.04, 50)
    batch = {"p_psia": 2000, "t_degf": 150, "c1": 0.9 - shares, "c2": 0.1, "other_gas": shares}
    with pytest.warns(UserWarning, match="other_gas"):
        assert all("approximated" in word for word in calc(batch)["z_status"].to_pylist())


@each_sample
@pytest.mark.parametrize("header", ["Basis", "Unit"])
def test_a_basis_that_the_sample_could_not_show_is_refused(sample, header):
    gas = one_row(c1=90, c2=10)
    blank, by_mass = (gas.assign(**{header: cell}) for cell in ("", "wt%"))
    for calc in (zk.prepare(as_kind(sample, blank)), zk.prepare(as_kind(sample, gas))):
        assert calc(gas.assign(**{header: "mol%"})) == calc(blank)
        with pytest.raises(zk.InputError, match="by mass"):
            calc(by_mass)
    assert header in zk.prepare(blank).columns
    same(zk.prepare(blank, columns={"basis": header})(by_mass)["z"], by_mass.gas.z())


def test_an_input_that_the_sample_lacked_gets_a_warning():
    calc = zk.prepare(one_row(gravity=0.7))
    calc(one_row(gravity=0.7, depth=5))
    with pytest.warns(UserWarning, match="'co2'"):
        calc(one_row(gravity=0.7, co2=0.1))


def test_it_pickles_with_its_analyses_into_another_process():
    rows = pd.DataFrame({"sample": ["0311", "0042"], "p_bara": 60, "t_degc": 15})
    calc = zk.prepare(rows, gases=TABLE, on="sample")
    here = calc(rows)
    script = (
        "import pickle, sys; c, rows = pickle.load(sys.stdin.buffer); print(c(rows).to_pydict())"
    )
    sent = pickle.dumps((calc, rows))
    ran = command(sys.executable, "-c", script, input=sent, env=environment(PYTHONHASHSEED=7))
    assert ran.stdout.decode().strip() == str(here.to_pydict())
    assert here["z"].null_count == 0


def test_any_thread_may_call_it():
    table = pa.table(gases(40_000, states=1))
    calc = zk.prepare(table, ["z", "viscosity"])
    with ThreadPoolExecutor(8) as pool:
        found = pa.concat_tables(pool.map(calc, table.to_batches(999)))
    assert found.to_pydict() == zk.compute(table, ["z", "viscosity"]).to_pydict()


@pytest.mark.parametrize("rows", [0, 5000])
def test_in_a_lazy_polars_query(rows):
    table = gases(5000, states=1)
    lazy = pl.from_pandas(table).lazy()
    calc = zk.prepare(lazy, ["z", "density"], method="gerg2008")
    query = lazy.head(rows).with_columns(calc.expression())
    assert query.collect_schema().names() == [*table.columns, *calc.schema.names]
    expected = table.gas.compute(["z", "density"], method="gerg2008")[:rows]
    for name, column in query.collect().select(calc.schema.names).to_dict().items():
        same(column.to_list(), expected[name].tolist())


def test_the_manuals_example_in_spark():
    sql = pytest.importorskip("pyspark.sql")
    page = (ROOT / "docs" / "engines.md").read_text("utf-8")
    (example,) = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
    settings = {
        "spark.executorEnv.PYTHONPATH": environment()["PYTHONPATH"],
        "spark.executorEnv.ZKERNEL_THREADS": "1",
        "spark.pyspark.python": sys.executable,
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
    }
    spark = sql.SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    table = gases(3000, states=1).assign(row=range(3000))
    try:
        with warnings.catch_warnings(action="ignore"):
            names = {"zk": zk, "frame": spark.createDataFrame(pa.table(table)).repartition(3)}
            exec(example, names)
            found = names["found"].toArrow().sort_by("row")
    finally:
        spark.stop()
    expected = table.gas.compute(["z", "density"], method="gerg2008")
    for name, column in expected.items():
        same(found[name].to_pylist(), column.tolist())
