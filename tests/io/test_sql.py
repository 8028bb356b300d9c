import os
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest

import zkernel as zk
from tests.support import close, gases, one_row, same
from zkernel.bulk import parts
from zkernel.io import sqlite as sql
from zkernel.io.secrets import redact

POSTGRES = os.environ.get("ZKERNEL_TEST_POSTGRES")


@pytest.fixture
def sqlite():
    with closing(sqlite3.connect("lab.db", isolation_level=None)) as connection:
        gases(300).to_sql('odd "name"; x', connection, index=False)
        yield connection


@pytest.fixture
def postgres():
    """Yields a function that runs SQL, and the name of a table of gases."""
    if not POSTGRES:
        pytest.skip("set ZKERNEL_TEST_POSTGRES to the URI of a PostgreSQL database for tests")
    from adbc_driver_postgresql import dbapi

    schema = f"test_{uuid.uuid4().hex}"
    with dbapi.connect(POSTGRES, autocommit=True) as connection, connection.cursor() as cursor:
        cursor.execute(f"CREATE SCHEMA {schema}")
        cursor.execute(
            f"""CREATE TABLE {schema}."Gas" AS SELECT i AS id,
            (1000.125 + i)::numeric(9, 3) AS p_psia,
            150::smallint AS t_degf, nullif(0.7, 0.1 * i)::numeric AS gravity, current_date AS day,
            gen_random_uuid() AS key FROM generate_series(1, 5000) i"""
        )
        yield cursor.execute, f"{schema}.Gas"
        cursor.execute(f"DROP SCHEMA {schema} CASCADE")


def result(source, **options):
    zk.process(source, "out.parquet", **options)
    return pd.read_parquet("out.parquet")


def test_sqlite_table_and_query(sqlite):
    expected = gases(300).gas.compute("z").z
    same(result("sqlite:///lab.db", table='odd "name"; x').z, expected)
    same(result("lab.db", query='SELECT * FROM "odd ""name""; x" LIMIT 9;').z, expected[:9])


def test_sqlite_columns_that_change_type_far_down(sqlite, monkeypatch):
    monkeypatch.setattr(sql, "BATCH_ROWS", 10)
    sqlite.execute("CREATE TABLE t (p_psia, t_degf, gravity)")
    rows = [(2000, 150, None)] * 50 + [(2000.123456789, 150.5, 0.7), ("shut in", 150, 0.7)]
    sqlite.executemany("INSERT INTO t VALUES (?, ?, ?)", rows)
    found = result("lab.db", table="t")
    assert list(found.z_status[49:]) == ["missing", "ok", "invalid"]
    same(found.z[50], one_row(p_psia=[2000.123456789], t_degf=[150.5], gravity=0.7).gas.z()[0])


@pytest.mark.parametrize(
    "options",
    [
        {"table": "t; DROP TABLE t"},
        {"query": "DELETE FROM t"},
        {"query": "SELECT 1); DROP TABLE t; --"},
        {},
    ],
)
def test_sqlite_is_only_read(sqlite, options):
    sqlite.execute("CREATE TABLE t AS SELECT 1 AS a")
    before = Path("lab.db").read_bytes()
    with pytest.raises(zk.InputError):
        result("lab.db", **options)
    assert Path("lab.db").read_bytes() == before


def test_postgres_numeric_columns(postgres):
    found = result(POSTGRES, table=postgres[1])
    same(found.p_psia, 1000.125 + found.id)
    assert list(found.id[found.z_status != "ok"]) == [7]
    close(found.z[0], one_row(p_psia=[1001.125], gravity=0.7).gas.z()[0], 1e-15)


def test_postgres_is_only_read(postgres):
    execute, table = postgres
    schema = table.split(".")[0]
    execute(f"CREATE SEQUENCE {schema}.s")
    with pytest.raises(zk.InputError, match="read-only"):
        result(POSTGRES, query=f"""SELECT *, nextval('{schema}.s') FROM {schema}."Gas" """)
    with pytest.raises(zk.InputError, match="does not exist"):
        result(POSTGRES, table=f'{table}"; DROP SCHEMA {schema} CASCADE; --')
    assert len(result(POSTGRES, table=table)) == 5000


def test_postgres_resumes_unless_finished_rows_changed(postgres, monkeypatch):
    execute, table = postgres
    monkeypatch.setattr(parts, "PART_ROWS", 2000)
    zk.process(POSTGRES, "out/", table=table)
    Path("out/part-00002.parquet").unlink()
    again = zk.process(POSTGRES, "out/", table=table, resume=True)
    assert (again.parts_resumed, again.parts_written, again.rows) == (2, 1, 5000)
    execute(f'UPDATE {table.split(".")[0]}."Gas" SET t_degf = 151 WHERE id = 3')
    with pytest.raises(zk.InputError, match="have changed"):
        zk.process(POSTGRES, "out/", table=table, resume=True)


def test_no_password_in_messages_or_files(postgres, cli):
    password = urlsplit(POSTGRES).password or pytest.skip("the test database has no password")
    good = cli("run", POSTGRES, "out/", "--table", postgres[1], "--summary", "summary.json")
    bad = cli("run", POSTGRES.replace(password, f"{password}x"), "a.csv", "--table", "t")
    assert (good.code, bad.code) == (0, 2)
    assert "authentication failed" in bad.err
    written = b"".join(path.read_bytes() for path in Path().rglob("*") if path.is_file())
    assert password not in good.err + bad.err + written.decode("latin-1")


@pytest.mark.parametrize(
    "uri",
    [
        "postgresql://u:hunter2@h/d",
        "postgresql://u:a@hunter2/x@h/d",
        "postgres://h/d?password=hunter2&a=b",
    ],
)
def test_redaction(uri):
    assert "hunter2" not in redact(uri) + redact("no host 'hunter2'", uri)
