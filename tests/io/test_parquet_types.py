"""Parquet's own types are kept, or a note says what they became. Spark reads its files back."""

import datetime as dt
import json

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import DATA

SPARKS = DATA / "inputs" / "by_spark.parquet"
SPARK_SCHEMA = b"org.apache.spark.sql.parquet.row.metadata"
GAS = "2000 p_psia, 180 t_degf, 0.7::double gravity"


def spark_types(path):
    fields = json.loads(pq.read_metadata(path).metadata[SPARK_SCHEMA])["fields"]
    return {field["name"]: field["type"] for field in fields}


@pytest.mark.parametrize(
    "value",
    [
        "'POINT(1 2)'::GEOMETRY",
        "{'a': 1}::VARIANT",
        "TIMETZ '10:00:00+00'",
        "[INTERVAL 3 DAY]",
        "{'a': [TIMETZ '10:00:00+00'], 'b': 1}",
        "TIME '10:00:00'",
        "uuid()",
        "'{}'::JSON",
        "MAP {'a': [1.5]}",
        "TIMESTAMPTZ '2030-01-01 06:00:00+00'",
    ],
)
def test_a_note_says_so_exactly_when_a_type_changes(value):
    try:
        query = f"SELECT {GAS}, {value} AS extra"
        duckdb.sql(f"COPY ({query}) TO 'in.parquet' (geoparquet_version 'NONE')")
    except duckdb.Error:
        pytest.skip("this DuckDB cannot write it")
    notes = zk.process("in.parquet", "out.parquet").notes
    before, after = (duckdb.read_parquet(f"{name}.parquet").types[3] for name in ("in", "out"))
    assert any("'extra' has Parquet's type" in note for note in notes) == (before != after)
    assert zk.process("in.parquet", "out.parquet", keep=["p_psia"]).notes == []


def test_old_timestamps_are_written_in_microseconds():
    when = [dt.datetime(2024, 5, 1, 6, 0, 0, 1)]
    table = pa.table({"when": when, "all": [when], "p_psia": [2000], "t_degf": [180], "sg": [0.7]})
    pq.write_table(table, "in.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    zk.process("in.parquet", "out.parquet")
    assert pq.read_table("out.parquet").select(table.column_names).equals(table)


@pytest.mark.parametrize(
    ("target", "file"), [("out.parquet",) * 2, ("out/", "out/by_spark.parquet")]
)
def test_sparks_schema_lists_the_results(target, file):
    zk.process(SPARKS, target)
    assert spark_types(file) == spark_types(SPARKS) | {"z": "double", "z_status": "string"}
    assert "nanoseconds" not in str(pq.ParquetFile(file).schema)
    zk.process(SPARKS, "some.parquet", keep=["sampled"])
    assert list(spark_types("some.parquet")) == ["sampled", "z", "z_status"]


def test_spark_reads_back_its_own_types_and_values(monkeypatch, tmp_path):
    sql = pytest.importorskip("pyspark.sql")
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    zk.process(SPARKS, "out.parquet")
    builder = sql.SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    with builder.config("spark.sql.session.timeZone", "America/Chicago").getOrCreate() as spark:
        before, after = (spark.read.parquet(str(p)) for p in (SPARKS, tmp_path / "out.parquet"))
        assert after.dtypes == [*before.dtypes, ("z", "double"), ("z_status", "string")]
        as_text = [f"cast({name} as string)" for name in before.columns]
        assert after.selectExpr(*as_text).collect() == before.selectExpr(*as_text).collect()
