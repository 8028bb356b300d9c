from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from zkernel.io import parquet


def test_one_huge_row_group_of_small_pages_is_read_in_flat_memory():
    values = np.random.default_rng(0).random(160_000).repeat(100)
    pq.write_table(pa.table({"c1": values}), "in", len(values), use_dictionary=False)
    reader = parquet.ParquetReader("in", lambda: pa.OSFile("in"), None, Path("in"))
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
    parquet.write(Path("ours"), table.schema, [table])
    pq.write_table(table, "theirs")
    assert pq.read_table("ours").equals(table)
    assert Path("ours").stat().st_size <= 1.1 * Path("theirs").stat().st_size
