"""File to file, peak memory, Dask, and start-up."""

from __future__ import annotations

import compileall
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.dataset
import pyarrow.parquet as pq

import zkernel as zk
from benchmarks.registry import CORES, Work, case
from benchmarks.workloads import check_table
from data import generate
from tests.support import HAMADA, ZKERNEL, close, command, environment, reference

TEN_MILLION = 10_000_000
_CLUSTER = ExitStack()  # one at a time: even an idle cluster takes a fifth of a core
PEAK = (
    "import sys; from zkernel.cli.main import main; assert main(sys.argv[1:]) == 0; "
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


@contextmanager
def _files(rows: int, source: str, target: str) -> Iterator[tuple[Path, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        generate.write(str(Path(folder, source)), rows)
        yield Path(folder, source), Path(folder, target)


def remove(path: Path) -> None:
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def check_written(target: Path, rows: int) -> None:
    written = pyarrow.dataset.dataset(target, format="csv" if target.suffix == ".csv" else None)
    assert written.count_rows() == rows
    head = written.head(50_000).to_pandas().drop(columns="well", errors="ignore")
    check_table(head, head.z)


def size_of(target: Path) -> dict[str, float]:
    return {"bytes": sum(p.stat().st_size for p in (target, *target.glob("*.parquet")))}


def child(*args: object, **variables: object) -> bytes:
    """It imports the zkernel that this process has, which under `compare` is not the checkout's."""
    tree = Path(zk.__file__).parent.parent
    ran = command(*args, env=environment(PYTHONPATH=tree, **variables), cwd=tempfile.gettempdir())
    assert ran.returncode == 0, ran.stderr
    return bytes(ran.stdout)


@case("parquet-to-file", TEN_MILLION, CORES, 3)
@case("parquet-to-folder", TEN_MILLION, CORES, 3, target="out")
@case("parquet-to-file-one-thread", TEN_MILLION, 1, 3)
@case("parquet-to-file-small", 500_000, CORES, watched=True)
def process(rows: int, target: str = "out.parquet") -> Iterator[Work]:
    with _files(rows, "in.parquet", target) as (given, out):
        yield Work(
            lambda: zk.process(given, out),
            lambda _: check_written(out, rows),
            lambda: remove(out),
            lambda _: size_of(out),
        )


@case("peer-pyarrow-parquet", TEN_MILLION, CORES, 3)
def rewrite(rows: int) -> Iterator[Work]:
    with _files(rows, "in.parquet", "out.parquet") as (given, out):

        def size_with_results(_: None) -> dict[str, float]:
            table = pq.read_table(out)
            for field, column in zip((found := zk.compute(table)).schema, found, strict=True):
                table = table.append_column(field, column)
            pq.write_table(table, out)
            return size_of(out)

        yield Work(
            lambda: pq.write_table(pq.read_table(given), out),
            lambda _: close(pq.read_metadata(out).num_rows, rows, 0),
            lambda: remove(out),
            size_with_results,
        )


def memory(rows: int, source: str, target: str, one_group: bool = False) -> Iterator[Work]:
    with _files(rows, source, target) as (given, out):
        if one_group:
            pq.write_table(pq.read_table(given), given, row_group_size=rows)
            assert pq.read_metadata(given).num_row_groups == 1
        yield Work(
            lambda: child(sys.executable, "-c", PEAK, "run", given, out, "--quiet"),
            lambda _: check_written(out, rows),
            lambda: remove(out),
            lambda kib: {"peak_mb": int(kib) * 1024 / 1e6},
        )


MEMORY: dict[str, tuple[str, dict[str, Any]]] = {
    "file": ("Parquet to Parquet", {"source": "in.parquet", "target": "out.parquet"}),
    "one-group": (
        "The same, from one row group",
        {"source": "in.parquet", "target": "out.parquet", "one_group": True},
    ),
    "folder": ("Parquet to a folder", {"source": "in.parquet", "target": "out"}),
    "from-csv": ("CSV to Parquet", {"source": "in.csv", "target": "out.parquet"}),
    "csv": ("CSV to CSV", {"source": "in.csv", "target": "out.csv"}),
}
for _kind, (_, _route) in MEMORY.items() if sys.platform == "linux" else ():
    for _millions in (5, 50):
        _name = f"memory-{_kind}-{_millions}M"
        case(_name, _millions * 10**6, CORES, 1, **_route)(memory)


def _warm_worker() -> None:
    with _files(1000, "in.parquet", "out") as (given, out):
        zk.process(given, out)


@case("dask-one-worker", 2 * TEN_MILLION, rounds=3, workers=1)
@case("dask-two-workers", 2 * TEN_MILLION, rounds=3, workers=2)
def dask(rows: int, workers: int) -> Iterator[Work]:
    from distributed import LocalCluster

    def restart() -> None:
        nonlocal address
        remove(out)
        _CLUSTER.close()
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        address = _CLUSTER.enter_context(cluster).scheduler_address
        with cluster.get_client() as client:
            client.run(_warm_worker)

    address = ""
    with _CLUSTER, _files(rows, "in.parquet", "out") as (given, out):
        yield Work(
            lambda: zk.process(given, out, scheduler=address),
            lambda _: check_written(out, rows),
            restart,
        )


@case("start-cold", 6, rounds=3, watched=True, cold=True)
@case("start-warm", 6, rounds=7, watched=True, cold=False)
def start(rows: int, cold: bool) -> Iterator[Work]:
    expected = reference("hamada_results").query("mixing == 'piper'").z
    # As pip does when it installs. A checkout may have no bytecode, or not be allowed to keep any.
    compileall.compile_dir(Path(zk.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        cache, out = Path(folder, "cache"), Path(folder, "z.csv")
        variables: dict[str, Any] = {"NUMBA_CACHE_DIR": cache} if cold else {}
        yield Work(
            lambda: child(*ZKERNEL, "run", HAMADA, out, **variables),
            lambda _: close(pd.read_csv(out).z, expected, 1e-10),
            lambda: remove(cache),
        )


@case("peer-imports", 6, rounds=7)
def imports(rows: int) -> Iterator[Work]:
    script = "import numba, pyarrow.csv; print(len(pyarrow.csv.ParseOptions().delimiter))"
    yield Work(lambda: child(sys.executable, "-c", script), lambda out: close(int(out), 1, 0))
