"""Real processes, really killed."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import ZKERNEL, command, environment, gases, hear_ctrl_c, posix_only

FILES = 40


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset")
    (folder / "in").mkdir()
    for i in range(FILES):
        gases(20_000, seed=i).to_parquet(folder / "in" / f"{i:02}.parquet")
    zk.process(folder / "in", folder / "unbroken")
    return folder / "in"


def parts():
    return sorted(Path("out").glob("*.parquet"))


def wait_for_parts(count):
    deadline = time.monotonic() + 120
    while len(parts()) < count:
        assert time.monotonic() < deadline
        time.sleep(0.002)


def check_same_as_unbroken(dataset):
    assert pq.read_table("out").equals(pq.read_table(dataset.parent / "unbroken"))


@posix_only
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_resume_after_a_signal(dataset, name):
    with subprocess.Popen(
        [*ZKERNEL, "run", dataset, "out/", "--threads", "1"],
        env=environment(),
        stderr=subprocess.PIPE,
        preexec_fn=hear_ctrl_c,
    ) as child:
        wait_for_parts(3)
        child.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(zk.InputError, match="Another run is writing"):
                zk.process(dataset, "out/", resume=True)
        finally:
            child.send_signal(getattr(signal, name))
            child.send_signal(signal.SIGCONT)
        assert b"Traceback" not in child.stderr.read()
    assert child.returncode == (-9 if name == "SIGKILL" else 130)
    assert {len(pd.read_parquet(part)) for part in parts()} == {20_000}
    first = parts()[0].stat().st_mtime_ns
    with pytest.raises(zk.InputError, match="--resume"):
        zk.process(dataset, "out/")
    summary = zk.process(dataset, "out/", resume=True)
    assert 0 < summary.parts_written == FILES - summary.parts_resumed < FILES
    assert (summary.rows, parts()[0].stat().st_mtime_ns) == (FILES * 20_000, first)
    check_same_as_unbroken(dataset)


@posix_only
def test_resume_after_the_disk_refuses_a_write(dataset):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    ran = command(*ZKERNEL, "run", dataset, "out/", preexec_fn=limit)
    assert ran.returncode == 2
    assert b"Cannot write" in ran.stderr
    assert parts() == []
    with Path("out/_zkernel/journal.jsonl").open("a") as journal:
        journal.write('{"finished": "00.par')
    zk.process(dataset, "out/", resume=True)
    check_same_as_unbroken(dataset)


def test_resume_refuses_changed_options_and_inputs():
    gases(50).to_parquet("in.parquet")
    zk.process("in.parquet", "out/")
    for change in (
        {"mixing": "kay"},
        {"outputs": "z,bg"},
        {"keep": "c1"},
        {"units": {"pressure": "psig"}},
    ):
        with pytest.raises(zk.InputError, match="options have changed"):
            zk.process("in.parquet", "out/", resume=True, **change)
    gases(50, seed=1).to_parquet("in.parquet")
    with pytest.raises(zk.InputError, match=r"in\.parquet has changed"):
        zk.process("in.parquet", "out/", resume=True)


def test_a_folder_of_other_files_is_left_alone(dataset):
    Path("out").mkdir()
    Path("out/00.parquet").write_text("mine")
    with pytest.raises(zk.InputError, match="did not write"):
        zk.process(dataset, "out/", resume=True)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_dask_cluster_that_loses_a_worker(dataset, monkeypatch):
    import psutil
    from distributed import Client, LocalCluster

    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        victim, killed_at = psutil.Process(cluster.workers[0].pid), []

        def kill():
            wait_for_parts(3)
            victim.kill()
            killed_at.append(len(parts()))

        (killer := threading.Thread(target=kill)).start()
        summary = zk.process(dataset, "out/", scheduler=cluster.scheduler_address)
        killer.join()
        assert killed_at[0] < FILES == summary.parts_written
        check_same_as_unbroken(dataset)
        seen = client.run(
            lambda: (
                "zkernel.bulk.parts" in sys.modules,
                [t.name for t in threading.enumerate()]
                + [frame.f_globals["__name__"] for frame in sys._current_frames().values()],
            )
        )
    assert any(worked for worked, _ in seen.values())
    assert not [name for _, threads in seen.values() for name in threads if "zkernel" in name]
