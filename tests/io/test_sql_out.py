"""A database as the target."""

import datetime
import os
import sqlite3
import uuid
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import gases, same, saved
from zkernel.io.sql import quoted

POSTGRES = os.environ.get("ZKERNEL_TEST_POSTGRES")
STATE = {"p_psia": [2000.0], "t_degf": [150.0], "gravity": [0.7]}


class Database(NamedTuple):
    uri: str
    ask: object  # the rows of a statement
    listing: str

    def tables(self):
        return sorted(name for (name,) in self.ask(self.listing))


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    """An empty one."""
    if request.param == "sqlite":
        with closing(sqlite3.connect("meters.db", isolation_level=None)) as connection:
            listing = "SELECT name FROM sqlite_master"
            yield Database("meters.db", lambda text: connection.execute(text).fetchall(), listing)
        return
    if not POSTGRES:
        pytest.skip("set ZKERNEL_TEST_POSTGRES to the URI of a PostgreSQL database for tests")
    from adbc_driver_postgresql import dbapi

    schema = f"test_{uuid.uuid4().hex}"
    uri = f"{POSTGRES}{'&' if '?' in POSTGRES else '?'}options=-csearch_path%3D{schema}"
    with dbapi.connect(uri, autocommit=True) as connection, connection.cursor() as cursor:

        def ask(text):
            cursor.execute(text)
            return cursor.fetchall()

        ask(f"CREATE SCHEMA {schema}")
        yield Database(
            uri, ask, f"SELECT tablename::text FROM pg_tables WHERE schemaname = '{schema}'"
        )
        ask(f"DROP SCHEMA {schema} CASCADE")


def test_it_holds_what_a_file_would_and_can_be_its_own_source(database, cli):
    table = gases(300_000).assign(row=range(300_000))
    table.loc[3, "p_psia"] = None
    table.to_parquet("in.parquet")
    ran = cli("run", "in.parquet", database.uri, "--into", "first")
    assert ran.code == 0
    assert "the table 'first'" in ran.err
    assert "zkernel-test" not in ran.err

    zk.process(database.uri, database.uri, "density", table="first", into="second", keep="row")
    expected = table.gas.compute(["z", "density"])
    z, status = zip(*database.ask('SELECT z, z_status FROM first ORDER BY "row"'), strict=True)
    assert z[3] is None
    same(pd.Series(z, dtype=float), expected.z)
    same(status, expected.z_status.astype(str))
    found = database.ask('SELECT density_lb_ft3 FROM second ORDER BY "row"')
    same(pd.DataFrame(found)[0], expected.density_lb_ft3)
    assert database.tables() == ["first", "second"]


def test_the_analyses_may_be_in_it_too(database):
    database.ask("CREATE TABLE gc AS SELECT 'A' AS well, '2026-01-01' AS day, 0.7 AS gravity")
    saved("well,day / A,2026-02-01")
    options = {"gases": f"{database.uri}#gc", "on": "well", "at": "day"}
    zk.process("in.csv", database.uri, "gravity", into="out", **options)
    assert database.ask("SELECT * FROM out") == [("A", "2026-02-01", 0.7, "ok")]


def test_a_table_or_a_view_is_never_replaced(database):
    pq.write_table(pa.table(STATE), "in.parquet")
    database.ask("CREATE TABLE kept AS SELECT 1 AS one")
    database.ask("CREATE VIEW seen AS SELECT 2 AS two")
    for name in ("kept", "seen", *(["KEPT"] if database.uri == "meters.db" else [])):
        with pytest.raises(zk.InputError, match="never replaces"):
            zk.process("in.parquet", database.uri, into=name)
    assert database.ask("SELECT * FROM kept, seen") == [(1, 2)]


@pytest.mark.parametrize(
    "name", ['x"; DROP TABLE kept; --', "o'k $1 %s ?", "no_schema.Åsgard 1", "select"]
)
def test_a_name_is_never_sql(database, name):
    pq.write_table(pa.table(STATE | {name: ["v"]}), "in.parquet")
    database.ask("CREATE TABLE kept AS SELECT 1 AS one")
    zk.process("in.parquet", database.uri, into=name)
    assert database.tables() == sorted(["kept", name])
    assert database.ask(f"SELECT {quoted(name)} FROM {quoted(name)}") == [("v",)]


def failing_late():
    """Only its last row shows that the impurity is not in fractions."""
    rows = 400_000
    table = pd.DataFrame({name: values * rows for name, values in STATE.items()}).assign(co2=0.01)
    table.loc[rows - 1, "co2"] = 5
    table.to_parquet("in.parquet", row_group_size=50_000)
    return "in.parquet"


def test_a_failed_run_leaves_nothing(database):
    with pytest.raises(zk.InputError, match="fraction"):
        zk.process(failing_late(), database.uri, into="out")
    assert database.tables() == []


def test_a_failure_inside_the_transaction_leaves_nothing(database, monkeypatch):
    from adbc_driver_manager.dbapi import Cursor

    ingest, calls = Cursor.adbc_ingest, []

    def interrupted(*args, **options):
        calls.append(ingest(*args, **options))
        if len(calls) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(Cursor, "adbc_ingest", interrupted)
    gases(1000).to_parquet("in.parquet")
    for uri in (database.uri, "new.db"):
        calls.clear()
        with pytest.raises(KeyboardInterrupt):
            zk.process("in.parquet", uri, into="out")
    assert database.tables() == []
    assert {path.name for path in Path().iterdir()} <= {"in.parquet", "meters.db"}


def test_every_column_is_kept(database):
    moment = datetime.datetime(2026, 10, 25, 1, 30, 0, 5, datetime.UTC)
    carried = {
        "Z": pa.array([1], pa.uint8()),
        "big": pa.array([2**64 - 1], pa.uint64()),
        "price": pa.array([Decimal("1.10")]),
        "tags": pa.array([["a", "b"]]),
        "word": pa.array(["w"]).dictionary_encode(),
        "nothing": pa.nulls(1),
        "blob": pa.array([b"\0\1"]),
        "n" * 70 + "1": pa.array([0.5], pa.float32()),
        "n" * 70 + "2": pa.array([True]),
        "day": pa.array([moment.date()]),
        "when": pa.array([moment], pa.timestamp("ns", "Europe/Oslo")),
    }
    pq.write_table(pa.table(carried | STATE), "in.parquet")
    notes = " ".join(zk.process("in.parquet", database.uri, into="out").notes)
    (row,) = database.ask("SELECT * FROM out")
    assert row[:9] == (1, str(2**64 - 1), "1.10", '["a", "b"]', "w", None, b"\0\1", 0.5, True)
    assert [pd.Timestamp(one) for one in row[9:11]] == [pd.Timestamp(moment.date()), moment]
    assert database.ask('SELECT "Z_2", z FROM out') == [(1, row[-2])]
    assert "written as 'Z_2'" in notes


def test_a_schema_is_told_by_its_dot(database):
    if database.uri != "meters.db":
        ((schema,),) = database.ask("SELECT current_schema()::text")
        pq.write_table(pa.table(STATE), "in.parquet")
        zk.process("in.parquet", POSTGRES, into=f"{schema}.Out")
        assert database.tables() == ["Out"]
        with pytest.raises(zk.InputError, match="63 bytes"):
            zk.process("in.parquet", database.uri, into="x" * 64)
    else:
        pq.write_table(pa.table(STATE), "in.parquet")
        zk.process("in.parquet", f"sqlite:///{Path(database.uri).absolute()}", into="main.Out")
        assert database.tables() == ["main.Out"]


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ("out.db", {}, "Name the new table"),
        ("out.csv", {"into": "t"}, "is none"),
        ("out.db", {"into": " "}, "cannot be a table's name"),
        ("out.db", {"into": "t", "resume": True}, "Give a folder"),
        ("nowhere/out.db", {"into": "t"}, "folder that exists"),
        ("text.db", {"into": "t"}, "not a database"),
        ("out.db", {"into": "sqlite_t"}, "reserved"),
    ],
)
def test_refusals(target, options, words):
    pq.write_table(pa.table(STATE), "in.parquet")
    saved("this is only text, and long enough to be read as a header " * 3, "text.db")
    with pytest.raises(zk.InputError, match=words):
        zk.process("in.parquet", target, **options)
    assert {path.name for path in Path().iterdir()} == {"in.parquet", "text.db"}
