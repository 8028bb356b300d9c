from itertools import pairwise
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from zkernel.io import parquet_floats, parquet_in, parquet_out
from zkernel.simd import packing


def test_one_huge_row_group_of_small_pages_is_read_in_flat_memory():
    values = np.random.default_rng(0).random(160_000).repeat(100)
    pq.write_table(pa.table({"c1": values}), "in", len(values), use_dictionary=False)
    reader = parquet_in.ParquetReader("in", lambda: pa.OSFile("in"), None, Path("in"))
    held, done = [], 0
    for table in reader.batches():
        assert np.array_equal(table["c1"], values[done : done + len(table)])
        held.append(pa.total_allocated_bytes())
        done += len(table)
    assert done == len(values)
    assert max(held) - held[2] < Path("in").stat().st_size / 4


@pytest.mark.parametrize(("run", "decimals"), [(1, 15), (1, 2), (4, 15), (20, 2), (100, 15)])
def test_the_chosen_encoding_is_no_larger_than_pyarrows_own(run, decimals):
    values = np.random.default_rng(0).random(200_000 // run).round(decimals).repeat(run)
    table = pa.table({"c1": values, "blank": pa.nulls(len(values), pa.float64())})
    parquet_out.write(Path("ours"), table.schema, [table])
    pq.write_table(table, "theirs")
    assert pq.read_table("ours").equals(table)
    assert Path("ours").stat().st_size <= 1.1 * Path("theirs").stat().st_size


def pages_and_footer(name):
    footer = pq.read_metadata(name).to_dict()
    return Path(name).read_bytes()[: -8 - footer.pop("serialized_size")], footer


@pytest.mark.parametrize("nested", [False, True])
def test_columns_that_are_encoded_apart_make_the_file_that_pyarrow_would(nested, monkeypatch):
    monkeypatch.setattr(parquet_out, "_GROUP_ROWS", 50)
    monkeypatch.setattr(parquet_floats, "encoded", lambda field, column: None)
    rng, rows = np.random.default_rng(0), 1000
    columns = {
        f"x{i}": pa.array(rng.random(rows).round(i), mask=rng.random(rows) < 0.1) for i in range(16)
    }
    columns["well"] = pa.array(rng.choice(["A", "Brønn"], rows)).dictionary_encode()
    columns["when"] = pa.array(np.arange(rows), pa.timestamp("us", "UTC"))
    columns["flag"], columns["blank"] = pa.array(rng.random(rows) < 0.5), pa.nulls(rows)
    if nested:
        columns["inner"] = pa.array([{"a": [i, None], "b": str(i)} for i in range(rows)])
    table = pa.table(columns, metadata={"key": "value"})
    zk.set_threads(2)
    for name, shortest in (("1.parquet", rows), ("2.parquet", 1)):
        monkeypatch.setattr(parquet_out, "_SHARED_ROWS", shortest)
        parts = (table.slice(start, 30) for start in range(0, rows, 30))
        parquet_out.write(Path(name), table.schema, parts)
    assert pages_and_footer("2.parquet") == pages_and_footer("1.parquet")
    assert (
        pq.read_table("2.parquet", page_checksum_verification=True).to_pylist() == table.to_pylist()
    )
    assert pl.read_parquet("2.parquet")["x9"].to_list() == table["x9"].to_pylist()
    assert duckdb.sql("SELECT count(x9) FROM '2.parquet'").fetchall()[0][0] == len(
        table["x9"].drop_null()
    )


def random_floats(rng, rows):
    """Few or many distinct values, in runs of any length, with odd values and nulls."""
    odd = [0.0, -0.0, np.inf, -np.inf, 5e-324, 1.0, -1e308]
    distinct = rng.normal(size=rng.choice([1, 2, 3, 200, 257, 5000, 70_000])).round(6)
    distinct = rng.choice([np.abs, np.negative, np.positive])(distinct)
    distinct = np.append(distinct, rng.choice(odd, rng.integers(3)))
    runs = rng.geometric(rng.choice([1, 0.5, 0.12, 0.005]), rows)
    values = rng.choice(distinct, rows)[np.searchsorted(runs.cumsum(), np.arange(rows), "right")]
    blank = rng.random(rows) < rng.choice([0, 0, 0.001, 0.5, 0.99])
    if rng.random() < 0.2:
        blank[rng.integers(rows) :][: rows // 2] = True  # whole pages of them
    return pa.array(values, mask=blank)


def bits(column):
    return pa.chunked_array([c.view(pa.int64()) for c in column.cast(pa.float64()).chunks])


@pytest.mark.parametrize("seed", range(40))
def test_our_float_pages_hold_what_pyarrows_do(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    rows = 300_001 if seed < 2 else int(rng.integers(1, 3000))
    monkeypatch.setattr(parquet_out, "_SHARED_ROWS", 1)
    monkeypatch.setattr(parquet_out, "_encoding", lambda column: (True, "snappy"))
    if seed >= 2:
        monkeypatch.setattr(parquet_floats, "BATCH_ROWS", int(rng.integers(200, 1500)))
    columns = {f"x{i}": random_floats(rng, rows) for i in range(8)}
    fields = [
        pa.field(name, pa.float64(), bool(column.null_count or rng.integers(2)))
        for name, column in columns.items()
    ]
    table = pa.table(columns, pa.schema(fields))
    cuts = [0, *sorted(rng.integers(0, rows, 3)), rows]
    parts = [table[start:stop] for start, stop in pairwise(cuts)]
    parquet_out.write(Path("ours.parquet"), table.schema, parts)
    pq.write_table(table, "theirs.parquet", **parquet_out._OPTIONS)
    assert any(map(parquet_floats.encoded, fields, table.columns))
    for found in (
        pq.read_table("ours.parquet", page_checksum_verification=True),
        pl.read_parquet("ours.parquet").to_arrow(),
        pa.table(duckdb.sql("SELECT * FROM 'ours.parquet'")),
    ):
        assert all(bits(found[name]).equals(bits(table[name])) for name in columns)
    ours, theirs = (pq.read_metadata(f"{n}.parquet").row_group(0) for n in ("ours", "theirs"))
    for i in range(len(columns)):
        assert repr(ours.column(i).statistics.to_dict()) == repr(
            theirs.column(i).statistics.to_dict()
        )
        size = theirs.column(i).total_uncompressed_size
        headers = 64 * (rows // parquet_floats.BATCH_ROWS)
        assert ours.column(i).total_uncompressed_size <= 1.02 * size + headers


@pytest.mark.parametrize(
    "values",
    [[1.0, np.nan], [None, None], np.arange(packing.MOST_DISTINCT + 1.0)],
    ids=["NaN", "blank", "too many"],
)
def test_an_unusual_float_column_is_left_to_pyarrow(values):
    table = pa.table({"x": pa.array([1.0, 2.0] * 20_000 + list(values), pa.float64())})
    assert parquet_floats.encoded(table.field(0), table["x"][40_000:]) is None
    parquet_out.write(Path("ours"), table.schema, [table])
    assert bits(pq.read_table("ours")["x"]).equals(bits(table["x"]))
