"""Every failure is a message and the documented exit status."""

import os
import socket
import stat
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pytest

from tests.support import HAMADA, ZKERNEL, command, environment, gases, posix_only
from zkernel.bulk import workers
from zkernel.bulk.convert import Conversion
from zkernel.disk import writing


@pytest.mark.parametrize("fault", [ZeroDivisionError("by zero"), MemoryError()])
def test_an_unforeseen_exception(cli, monkeypatch, fault):
    def fail(*args):
        raise fault

    monkeypatch.setattr(Conversion, "apply", fail)
    ran = cli("run", HAMADA, "out.csv")
    assert (ran.code, len(ran.err.splitlines()), list(Path().iterdir())) == (2, 1, [])


def test_an_arrow_stream_that_is_cut_between_batches(cli):
    table = pa.table(gases(9))
    with pa.OSFile("in.arrow", "wb") as file, pa.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table)
        cut = file.tell()
        writer.write_table(table)
    assert cli("run", "in.arrow", "out.csv").code == 0
    os.truncate("in.arrow", cut)
    ran = cli("run", "in.arrow", "out.csv")
    assert (ran.code, "no end marker" in ran.err) == (2, True)


@pytest.mark.parametrize(("more", "code"), [({}, 0), ({"well": "A"}, 2)])
def test_arrow_streams_that_are_joined_end_to_end(cli, more, code):
    with pa.OSFile("in.arrow", "wb") as file:
        for table in (pa.table(gases(9)), pa.table(gases(9).assign(**more))):
            with pa.ipc.new_stream(file, table.schema) as writer:
                writer.write_table(table)
    ran = cli("run", "in.arrow", "out.csv")
    assert ran.code == code
    assert ("different columns" if more else "18 rows") in ran.err


@posix_only
@pytest.mark.parametrize(
    "args", [["pipe.csv"], ["pipe.parquet"], ["a.csv", "--summary", "pipe.json"]]
)
def test_a_pipe_is_written_to_and_not_replaced(cli, args, monkeypatch):
    os.mkfifo(pipe := Path(args[-1]))
    got = []
    (reader := threading.Thread(target=lambda: got.append(pipe.read_bytes()), daemon=True)).start()
    assert cli("run", HAMADA, *args).code == 0
    reader.join(10)
    assert b"z_status" in got[0]
    monkeypatch.setattr(writing, "READER_WAIT", 0.1)
    ran = cli("run", HAMADA, *args)
    assert (ran.code, "Nothing reads the pipe" in ran.err) == (2, True)
    assert stat.S_ISFIFO(pipe.stat().st_mode)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("args", [["run", HAMADA, "-"], ["sample"]])
def test_standard_output_that_is_full(args):
    with open("/dev/full", "w") as full:
        ran = subprocess.run(
            [*ZKERNEL, *args], stdout=full, stderr=subprocess.PIPE, env=environment()
        )
    assert (ran.returncode, ran.stderr.splitlines()[-1][:8]) == (2, b"zkernel:")


@posix_only
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("ending", "code"), {"o.csv >&-": 0, "o.csv 2>&-": 0, "- >&-": 2, "o.x 2>/dev/full": 2}.items()
)
def test_standard_streams_that_are_closed(ending, code):
    ran = command("sh", "-c", f'"$@" {ending}', "sh", *ZKERNEL, "run", HAMADA)
    assert (ran.returncode, b"Traceback" in ran.stderr) == (code, False)


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # bound, so that nothing else answers there
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize("user", ["ann", "ann@lab.example", "lab\\ann", "a nn"])
@pytest.mark.parametrize("mark", [*"@/:?#&=%[], '\"\\", "%40", "é", "?a=", "@h/"])
def test_no_password_is_printed(cli, closed_port, user, mark):
    uri = f"postgresql://{user}:S3cret{mark}Hunter2@127.0.0.1:{closed_port}/lab"
    for args in (
        [uri, "out.csv", "--table", "t"],
        [uri, "out.csv"],
        ["in.csv", "out.csv", uri],
        [HAMADA, uri],
        [uri.replace("://", ":/"), "out.csv", "--table", "t"],
        [uri.partition("://")[2], "out.csv", "--table", "t"],
    ):
        ran = cli("run", *args)
        assert ran.code == 2
        assert "S3cret" not in ran.err
        assert "Hunter2" not in ran.err


@posix_only
@pytest.mark.parametrize("victim", ["scheduler", "worker"])
def test_a_dask_cluster_that_dies(cli, monkeypatch, victim):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    flags = {
        "scheduler": ["--port", str(port)],
        "worker": [address, "--no-nanny", "--nthreads", "1"],
    }
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    Path("in").mkdir()
    for i in range(30):
        gases(20_000).to_parquet(f"in/{i:02}.parquet")
    monkeypatch.setattr(workers, "LOST_WORKERS", 2)
    with ExitStack() as stack:
        running = {}
        for name, own in flags.items():
            line = [sys.executable, "-m", f"distributed.cli.dask_{name}", *own, *local]
            child = subprocess.Popen(line, env=environment(), stderr=subprocess.DEVNULL)
            running[name] = stack.enter_context(child)
            stack.callback(child.kill)

        def kill():
            while not list(Path().glob("out/*.parquet")):
                time.sleep(0.002)
            running[victim].kill()

        threading.Thread(target=kill, daemon=True).start()
        ran = cli("run", "in", "out/", "--scheduler", address)
    assert ran.code == 2
    message, _, again = ran.err.splitlines()[-3:]
    assert message.startswith("zkernel: The Dask cluster")
    assert again.endswith(" --resume")
    assert "600,000 rows" in cli("run", "in", "out/", "--resume").err
