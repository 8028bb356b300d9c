"""A run from file to file, beside Polars' copy of the same file with its defaults."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl

import zkernel as zk
from benchmarks import workloads
from benchmarks.file_cases import check_written, remove, size_of
from benchmarks.registry import CORES, Work, case
from data import generate
from tests.support import close

ROUTES = (("parquet", "parquet"), ("csv", "parquet"), ("csv", "csv"))
MILLIONS = (2, 20)


@lru_cache(maxsize=1)
def _sources(rows: int) -> tempfile.TemporaryDirectory[str]:
    """Fourteen columns to five decimals, with each row its own gas, as Polars writes them."""
    folder = tempfile.TemporaryDirectory()
    table = pl.DataFrame(generate.table(rows, states=1)).select(pl.all().round(5))
    table.write_csv(Path(folder.name, "in.csv"))
    table.write_parquet(Path(folder.name, "in.parquet"))
    return folder


def _scan(path: Path) -> Any:
    return (pl.scan_csv if path.suffix == ".csv" else pl.scan_parquet)(path)


def run(rows: int, source: str, target: str) -> Iterator[Work]:
    folder = _sources(rows)
    given, out = Path(folder.name, f"in.{source}"), Path(folder.name, f"ours.{target}")
    yield Work(
        lambda: zk.process(given, out),
        lambda _: check_written(out, rows),
        lambda: remove(out),
        lambda _: size_of(out),
    )
    remove(out)


def copy(rows: int, source: str, target: str) -> Iterator[Work]:
    folder = _sources(rows)
    given, out = Path(folder.name, f"in.{source}"), Path(folder.name, f"theirs.{target}")
    yield Work(
        lambda: getattr(_scan(given), f"sink_{target}")(out),
        lambda _: close(_scan(out).select(pl.len()).collect().item(), rows, 0),
        lambda: remove(out),
    )
    remove(out)


for _source, _target in ROUTES:
    _route = {"source": _source, "target": _target}
    case(f"{_source}-to-{_target}-small", 400_000, CORES, watched=True, **_route)(run)
    for _millions in MILLIONS:
        _name, _rounds = f"{_source}-to-{_target}-{_millions}M", 3 if _millions < 10 else 2
        case(_name, _millions * 10**6, CORES, _rounds, **_route)(run)
        case(f"peer-polars-{_name}", _millions * 10**6, CORES, _rounds, **_route)(copy)


@case("workbook", 10_000, watched=True)
def workbook(rows: int) -> Iterator[Work]:
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "in.xlsx"), Path(folder, "out.parquet")
        workloads.sour(rows).round(5).to_excel(given, index=False)
        yield Work(lambda: zk.process(given, out), lambda _: check_written(out, rows))
