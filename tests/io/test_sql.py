import datetime
import os
import signal
import sqlite3
import subprocess
import time
import uuid
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import ZKERNEL, close, environment, gases, hear_ctrl_c, one_row, posix_only, same
from zkernel.bulk import parts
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
    same(
        result("lab.db", query='SELECT * FROM "odd ""name""; x" LIMIT 9; -- a few').z, expected[:9]
    )


def test_sqlite_columns_that_change_type_far_down(sqlite, monkeypatch):
    monkeypatch.setattr("zkernel.io.sqlite.BATCH_ROWS", 10)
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


def test_sqlite_columns_of_several_types_lose_nothing(sqlite):
    sqlite.execute("CREATE TABLE t (a, b, c, p_psia, t_degf, gravity)")
    rows = [(1, 2**60 + 1, b"\0")] * 9 + [(b"\0\xff", 0.1, None), (14.696, None, None)]
    sqlite.executemany("INSERT INTO t VALUES (?, ?, ?, 2000, 150, 0.7)", rows)
    found = result("lab.db", table="t")
    assert list(found.a[8:]) == ["1", "\\x00ff", "14.696"]
    assert (list(found.b[8:10]), found.c[0]) == ([str(2**60 + 1), "0.1"], b"\0")


@pytest.mark.parametrize("door", ["sqlite", "xlsx", "pandas"])
def test_true_numbers_beside_text_with_a_decimal_comma(sqlite, door):
    table = pd.DataFrame(
        {"p_psia": ["2000,5"] * 30 + ["3.000", 14.696], "t_degf": 150, "gravity": 0.7}
    )
    sqlite.execute("CREATE TABLE t (p_psia, t_degf, gravity)")
    sqlite.executemany("INSERT INTO t VALUES (?, ?, ?)", table.to_numpy().tolist())
    table.to_excel("in.xlsx", index=False)
    doors = {
        "sqlite": lambda: result("lab.db", table="t"),
        "xlsx": lambda: result("in.xlsx"),
        "pandas": table.gas.compute,
    }
    same(doors[door]().z[29:], table[29:].assign(p_psia=[2000.5, 3000, 14.696]).gas.z())


@pytest.mark.parametrize("options", [{"table": "t"}, {"query": "SELECT * FROM t"}])
def test_sqlite_keeps_its_order_beside_a_covering_index(sqlite, options):
    sqlite.execute("CREATE TABLE t (note, p_psia, t_degf, gravity)")
    sqlite.executemany("INSERT INTO t VALUES ('x', ?, 150, 0.7)", [(5000,), (1000,), (3000,)])
    sqlite.execute("CREATE INDEX state ON t (p_psia, t_degf, gravity)")
    assert list(result("lab.db", keep="p_psia", **options).p_psia) == [5000, 1000, 3000]


GAS = "2000.5 AS p_psia, 180 AS t_degf, 0.7 AS gravity"
POSTGRES_TYPES = {
    "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid": "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
    "12.34::money": "12.34",
    "1.10::numeric": "1.10",
    "'127.0.0.1'::inet": "127.0.0.1",
    "'12:30+02'::timetz": "12:30:00+02",
    "interval '2 hours'": "02:00:00",
    "'infinity'::timestamp": "infinity",
    "'{{1,2},{3,4}}'::int[]": "{{1,2},{3,4}}",
    "'{1.10,NULL}'::numeric[]": "{1.10,NULL}",
    "int4range(1, 5)": "[1,5)",
    "'{\"a\": 1}'::jsonb": '{"a": 1}',
    "NULL::uuid": None,
    "'{1,2}'::int[]": [1, 2],
    "date '1859-08-27'": datetime.date(1859, 8, 27),
}


def test_postgres_types_are_kept_or_become_their_own_text(postgres):
    query = f"SELECT {', '.join(f'{value} AS extra' for value in POSTGRES_TYPES)}, {GAS}"
    notes = zk.process(POSTGRES, "out.parquet", query=query).notes
    (row,) = pq.read_table("out.parquet").to_pylist()
    assert list(row.values())[: len(POSTGRES_TYPES)] == list(POSTGRES_TYPES.values())
    assert "of type uuid" in notes[0]


@posix_only
@pytest.mark.parametrize("row", [1, 20_000])
@pytest.mark.parametrize("target", ["out.csv", "out/"])
def test_ctrl_c_is_heard_while_postgres_is_silent(postgres, row, target):
    from adbc_driver_postgresql import dbapi

    name = f"nap_{uuid.uuid4().hex}"
    nap = f"CASE WHEN i = {row} THEN pg_sleep(200)::text END AS {name}"
    args = [
        "run",
        POSTGRES,
        target,
        "--query",
        f"SELECT {nap}, {GAS} FROM generate_series(1, 30000) i",
    ]
    ask = f"SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query LIKE '%{name}%'"
    with (
        dbapi.connect(POSTGRES, autocommit=True) as connection,
        connection.cursor() as cursor,
        subprocess.Popen([*ZKERNEL, *args], env=environment(), preexec_fn=hear_ctrl_c) as child,
    ):
        while child.poll() is None and (cursor.execute(ask), cursor.fetchall())[1] == []:
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == 130


def test_postgres_in_another_encoding(postgres):
    execute, table = postgres
    name = table.partition(".")[0]
    execute(f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    query = "SELECT 900 p_psia, 99 t_degf, 0.7 gravity, 'Bj' || chr(248) || 'rn' well"
    try:
        assert (
            result(urlsplit(POSTGRES)._replace(path=name).geturl(), query=query).well[0] == "Bjørn"
        )
    finally:
        execute(f"DROP DATABASE {name} WITH (FORCE)")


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


ENDINGS = ["; /* all wells */", "; -- last year's wells", " /* a; */ ;;\n-- b\n/* 'c */", " -- a;"]


@pytest.mark.parametrize("ending", [*ENDINGS, "; /* never closed", " AS [a;--b] ; /* /* */"])
def test_a_query_may_end_as_sqlite_allows(sqlite, ending):
    query = f"SELECT 2000 p_psia, 180 t_degf, 0.7 gravity, 'it''s; -- /* so'{ending}"
    assert result("lab.db", query=query).iloc[0, 3] == "it's; -- /* so"


@pytest.mark.parametrize("ending", [*ENDINGS, "; /* a /* nested */ one's */"])
@pytest.mark.parametrize("text", [r"E'it\'s; --'", "$a$it's; --$a$"])
def test_a_query_may_end_as_postgres_allows(postgres, text, ending):
    query = f"SELECT 2000 p_psia, 180 t_degf, 0.7 gravity, {text}{ending}"
    assert result(POSTGRES, query=query).iloc[0, 3] == "it's; --"
