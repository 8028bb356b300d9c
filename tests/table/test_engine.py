"""One engine: every door and every kind of column gives the same bits."""

import pickle
from itertools import pairwise

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import close, gases, same
from zkernel.table.frames import Frame

OUTPUTS = ["z", "mixing", "density", "cg", "pseudopressure", "vapor_fraction", "phase", "x"]
pytestmark = pytest.mark.filterwarnings("ignore::zkernel.RowWarning")


@pytest.fixture(scope="module")
def table():
    frame = gases(70_001, states=3)
    rng = np.random.default_rng(1)
    frame["p_psia"] *= rng.choice([1, 0.1, -1], len(frame), p=[0.5, 0.49, 0.01])
    frame["t_degf"] -= rng.choice([0, 200], len(frame), p=[0.9, 0.1])
    return frame.mask(rng.random(frame.shape) < 0.01)


@pytest.fixture(scope="module")
def expected(table):
    return table.gas.compute(OUTPUTS)


def check(found, expected):
    found = found.to_pandas() if isinstance(found, pa.Table) else found
    for name, column in expected.items():
        if column.dtype == "category":
            same(*(c.astype(object).fillna("") for c in (found[name], column)))
        else:
            same(found[name], column)


def sliced(frame):
    table = pa.Table.from_pandas(frame.iloc[np.r_[0:5, 0 : len(frame)]], preserve_index=False)
    cuts = [[5, 9_003, 40_000 + 7 * i, len(table)] for i in range(table.num_columns)]
    columns = [
        pa.chunked_array([column.chunk(0)[a:b] for a, b in pairwise(at)])
        for column, at in zip(table.columns, cuts, strict=True)
    ]
    return pa.table(columns, table.column_names)


@pytest.mark.parametrize(
    "convert",
    [
        pa.table,
        sliced,
        pytest.param(lambda f: pa.table(f).to_reader(max_chunksize=1000), id="stream"),
        pytest.param(lambda f: pl.from_pandas(f), id="polars"),
        pytest.param(lambda f: duckdb.from_arrow(pa.table(f)), id="duckdb"),
        pytest.param(lambda f: f, id="pandas"),
    ],
)
def test_arrow_streams(table, expected, convert):
    found = zk.compute(convert(table), OUTPUTS)
    assert found.column_names == list(expected)
    assert found["z"].null_count == expected.z.isna().sum() > 0
    assert found.schema.field("density_lb_ft3").metadata == {b"unit": b"lb/ft3"}
    check(found, expected)


@pytest.mark.parametrize(
    "convert",
    [
        pytest.param(lambda f: f.astype("Float64"), id="nullable"),
        pytest.param(lambda f: f.astype("double[pyarrow]"), id="arrow_backed"),
        pytest.param(lambda f: f.astype(object), id="objects"),
        pytest.param(lambda f: f.map(repr), id="text"),
        pytest.param(lambda f: f.astype("category"), id="categories"),
        pytest.param(lambda f: f.iloc[:, ::-1], id="columns_reversed"),
        pytest.param(
            lambda f: pd.DataFrame(np.ascontiguousarray(f), columns=f.columns, copy=False),
            id="row_major",
        ),
    ],
)
def test_pandas_columns(table, expected, convert):
    check(convert(table).gas.compute(OUTPUTS), expected)


@pytest.mark.parametrize("dtype", ["float32", "int64", "int16", "Int32", "uint16[pyarrow]"])
def test_narrow_columns_are_computed_in_double_precision(dtype):
    table = gases(500).round({"p_psia": 0, "t_degf": 0})
    same(table.astype({"p_psia": dtype, "t_degf": dtype}).gas.z(), table.gas.z())


def test_threads_order_and_batch_size_change_no_bit(table, expected):
    for threads in (1, 3):
        zk.set_threads(threads)
        shuffled = table.sample(frac=1, random_state=threads)
        check(shuffled.gas.compute(OUTPUTS).sort_index(), expected)
    for rows in (1, 31, 129, 257):
        check(table[100 : 100 + rows].gas.compute(OUTPUTS), expected[100 : 100 + rows])


def test_files_and_the_command_line(table, expected, cli):
    table.to_parquet("in.parquet", row_group_size=9999)
    zk.process("in.parquet", "out.parquet", OUTPUTS)
    check(pq.read_table("out.parquet"), expected)
    assert cli("run", "in.parquet", "out.csv", "--outputs", ",".join(OUTPUTS)).code == 0
    check(pyarrow.csv.read_csv("out.csv"), expected)


def test_arrays_agree_with_tables():
    table = gases(1000)
    tpc, ppc = zk.pseudocritical(table.iloc[:, 2:], table.columns[2:])
    same(zk.z_dak(table.p_psia / ppc, (table.t_degf + 459.67) / tpc), table.gas.z())


def test_dask_frames_are_lazy(table, expected):
    seen = []
    lazy = dd.from_pandas(table, 4).map_partitions(lambda f: seen.append(1) or f, meta=table[:0])
    z, found = lazy.gas.z(), lazy.gas.compute(OUTPUTS)
    assert not seen
    same(z.compute(), expected.z)
    check(found.compute(), expected)


def test_compute_points_a_dask_frame_to_its_accessor(table):
    with pytest.raises(zk.InputError, match=r"for a Dask frame, its \.gas accessor"):
        zk.compute(dd.from_pandas(table, 4), ["z"])


def test_the_frame_and_its_duplicate_index_are_kept(table, expected):
    frame = table[:99].set_axis(["a", "b", "a"] * 33)
    before, z = frame.copy(), frame.gas.z()
    pd.testing.assert_frame_equal(frame, before)
    assert z.name == "z"
    same(z.index, frame.index)
    same(z, expected.z[:99])


def test_empty_tables(table, expected):
    assert table[:0].gas.z().dtype == np.float64
    assert list(table[:0].gas.compute(OUTPUTS)) == list(expected)
    assert zk.compute(pa.table(table)[:0], OUTPUTS).shape == (0, expected.shape[1])


def test_a_plan_survives_pickling(table):
    plan = Frame(table).plan(OUTPUTS, {"mixing": "ssbv"})
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_a_second_frame_with_the_same_columns_has_its_values_checked():
    def frame(c1, h2s):
        return pd.DataFrame(
            {"p_psia": 2000, "t_degf": 150, "c1": c1, "c2": 10 * np.ones(50), "h2s": h2s}
        )

    whole, ppm = frame(88.0, 2.0), np.linspace(1, 4, 50)
    first = whole.gas.z()
    with pytest.warns(UserWarning, match="h2s"):
        frame(90.0, ppm).gas.compute("z")
    close((whole * [1, 1, 0.01, 0.01, 0.01]).gas.z(), first, 1e-14)
    same(whole.gas.z(), first)
