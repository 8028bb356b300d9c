from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from zkernel.io import parquet_in, parquet_out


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


@pytest.mark.parametrize("nested", [False, True])
def test_columns_that_are_encoded_apart_make_the_file_that_pyarrow_would(nested, monkeypatch):
    monkeypatch.setattr(parquet_out, "_GROUP_ROWS", 50)
    monkeypatch.setattr(parquet_out, "_SHARED_ROWS", 1)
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
    for threads in (1, 2):
        zk.set_threads(threads)
        parts = (table.slice(start, 30) for start in range(0, rows, 30))
        parquet_out.write(Path(f"{threads}.parquet"), table.schema, parts)
    assert Path("2.parquet").read_bytes() == Path("1.parquet").read_bytes()
    assert (
        pq.read_table("2.parquet", page_checksum_verification=True).to_pylist() == table.to_pylist()
    )
    assert pl.read_parquet("2.parquet")["x9"].to_list() == table["x9"].to_pylist()
    assert duckdb.sql("SELECT count(x9) FROM '2.parquet'").fetchall()[0][0] == len(
        table["x9"].drop_null()
    )
