"""A run from file to file, beside Polars' copy of the same file with its defaults."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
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


# CSV with a column of names before the numbers: the name, and when Polars puts a cell in quotes.
QUOTED: dict[str, tuple[str, Any]] = {
    "quoted": ("W-{}", "non_numeric"),
    "commas": ("Well {}, north", "necessary"),
    "all-quoted": ("W-{}", "always"),
}


@lru_cache(maxsize=1)
def _source(rows: int, kind: str) -> tuple[tempfile.TemporaryDirectory[str], Path]:
    """Fourteen columns to five decimals, with each row its own gas, as Polars writes them."""
    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name, "in.parquet" if kind == "parquet" else "in.csv")
    table = pl.DataFrame(generate.table(rows, states=1)).select(pl.all().round(5))
    if kind == "parquet":
        table.write_parquet(path)
    elif kind == "csv":
        table.write_csv(path)
    else:
        name, style = QUOTED[kind]
        wells = pl.format(name, pl.int_range(pl.len()) % 5000).alias("well")
        table.select(wells, pl.all()).write_csv(path, quote_style=style)
    return folder, path


def _scan(path: Path) -> Any:
    return (pl.scan_csv if path.suffix == ".csv" else pl.scan_parquet)(path)


def run(rows: int, source: str, target: str) -> Iterator[Work]:
    folder, given = _source(rows, source)
    out = Path(folder.name, "ours" if target == "folder" else f"ours.{target}")
    yield Work(
        lambda: zk.process(given, out),
        lambda _: check_written(out, rows),
        lambda: remove(out),
        lambda _: size_of(out),
    )
    remove(out)


def copy(rows: int, source: str, target: str) -> Iterator[Work]:
    folder, given = _source(rows, source)
    target = "parquet" if target == "folder" else target
    out = Path(folder.name, f"theirs.{target}")
    yield Work(
        lambda: getattr(_scan(given), f"sink_{target}")(out),
        lambda _: close(_scan(out).select(pl.len()).collect().item(), rows, 0),
        lambda: remove(out),
    )
    remove(out)


def _register(source: str, target: str, sizes: Sequence[int]) -> None:
    route: dict[str, Any] = {"source": source, "target": target}
    # A smaller file would go to a folder as one part, and not be cut as it is read.
    small = 700_000 if target == "folder" else 400_000
    case(f"{source}-to-{target}-small", small, CORES, watched=True, **route)(run)
    for millions in sizes:
        name, rounds = f"{source}-to-{target}-{millions}M", 3 if millions < 10 else 2
        case(name, millions * 10**6, CORES, rounds, **route)(run)
        case(f"peer-polars-{name}", millions * 10**6, CORES, rounds, **route)(copy)


for _route in ROUTES:
    _register(*_route, MILLIONS)
for _route in (("csv", "folder"), *((kind, "csv") for kind in QUOTED)):
    _register(*_route, MILLIONS[:1])


@case("workbook", 10_000, watched=True)
def workbook(rows: int) -> Iterator[Work]:
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "in.xlsx"), Path(folder, "out.parquet")
        workloads.sour(rows).round(5).to_excel(given, index=False)
        yield Work(lambda: zk.process(given, out), lambda _: check_written(out, rows))
