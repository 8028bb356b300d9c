"""What differs on Windows. Where its answer cannot be had here, it is imitated."""

import errno
import io
import os
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

import pandas as pd
import pyarrow.fs
import pytest

import zkernel as zk
from tests.support import ZKERNEL, environment, gases, posix_only
from zkernel.cli.main import main
from zkernel.errors import require
from zkernel.io import texts
from zkernel.io.sqlite import file_uri
from zkernel.model import wording

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def saved(name, rows=1):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    write = gases(rows).to_csv if name.endswith(".csv") else gases(rows).to_parquet
    write(name, index=False)
    return name


class AsOnWindows(pyarrow.fs.LocalFileSystem):
    def get_file_info(self, paths):
        if isinstance(paths, str) and set(paths) & set("*?"):
            raise OSError(errno.EINVAL, f"[WinError 123] Failed querying information for '{paths}'")
        return super().get_file_info(paths)


@pytest.mark.parametrize("pattern", ["*/*.csv", "a/?.csv", "**/*.csv", "[a]/[xy].csv"])
def test_a_glob(pattern, monkeypatch):
    monkeypatch.setattr(pyarrow.fs, "LocalFileSystem", AsOnWindows)
    for name in "xy":
        saved(f"PVT [old]/a/{name}.csv")
    assert zk.process(os.path.join("PVT [old]", *pattern.split("/")), "out.csv").rows == 2


@pytest.mark.parametrize(
    "names",
    [
        ("wells.csv", "Wells.parquet"),
        ("caf\u00e9.csv", "cafe\u0301.parquet"),
        ("wells.csv", "Wells.csv", "WELLS.CSV.csv"),
    ],
)
def test_no_two_parts_have_one_name_where_case_is_ignored(names):
    for name in names:
        saved(f"in/{name}", 3)
    if len(os.listdir("in")) < len(names):
        pytest.skip("this disk ignores case")
    zk.process("in", "out/")
    parts = [
        path.name.casefold().replace("e\u0301", "\u00e9") for path in Path("out").glob("*.parquet")
    ]
    assert (len(set(parts)), len(pd.read_parquet("out"))) == (len(names), 3 * len(names))
    assert zk.process("in", "out/", resume=True).parts_written == 0


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\pvt\lab #2.db"), "file:////server/pvt/lab%20%232.db"),
        (PureWindowsPath(r"\\?\UNC\server\pvt\a.db"), "file:////server/pvt/a.db"),
        (PureWindowsPath(r"C:\pvt\100%.db"), "file:///C:/pvt/100%25.db"),
        (PureWindowsPath(r"\\?\C:\pvt\a.db"), "file:///C:/pvt/a.db"),
        (PurePosixPath("/pvt/a?.db"), "file:///pvt/a%3F.db"),
    ],
)
def test_sqlites_uri_has_no_host(path, uri):
    assert file_uri(path) == f"{uri}?mode=ro"


@posix_only
def test_sqlite_opens_a_path_that_starts_as_a_shares_does():
    with closing(sqlite3.connect("lab.db")) as database:
        gases(2).to_sql("t", database)
    uri = file_uri(PurePosixPath(f"/{Path('lab.db').absolute()}"))
    with closing(sqlite3.connect(uri, uri=True)) as database:
        assert database.execute("SELECT count(*) FROM t").fetchone() == (2,)


def test_a_reader_that_leaves_early():
    args = [*ZKERNEL, "run", saved("in.csv", 20_000), "-", "--quiet"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(args, env=environment(), **pipes) as child:
        assert child.stdout.readline().endswith(b"z_status\n")
        child.stdout.close()
        said = [line for line in child.stderr if not line.startswith(b"Compiling")]
        assert (said, child.wait(240)) == ([], 0)


def test_a_closed_pipe_is_an_invalid_argument_there(monkeypatch):
    class Closed(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    zk.process(saved("in.csv"), "warm.csv")  # so that nothing is imported as if on Windows
    reading, writing = os.pipe()
    with Closed(writing, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(pipe))
        patch.setattr(sys, "platform", "win32")
        assert main(["run", "in.csv", "-", "--quiet"]) == 0
    os.close(reading)


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_target_that_is_held_for_a_moment_or_for_good(refusals, monkeypatch):
    replace, tries = os.replace, []

    def held(draft, path):
        tries.append(path)
        if len(tries) > refusals:
            return replace(draft, path)
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    zk.process(saved("in.csv", 3), "warm.csv")
    monkeypatch.setattr(os, "replace", held)
    if refusals < 99:
        assert zk.process("in.csv", saved("out.csv")).rows == len(pd.read_csv("out.csv"))
        return
    with pytest.raises(zk.InputError, match="open in another program, such as Excel"):
        zk.process("in.csv", saved("out.csv"))
    assert sorted(os.listdir()) == ["in.csv", "out.csv", "warm.csv"]
    assert len(pd.read_csv("out.csv")) == 1


@pytest.fixture
def hold():
    """Opens a file as Excel does: others may only read it, or with `sharing=0` not even that."""
    import _winapi

    handles = []

    def open_it(name, sharing=1):
        access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
        handles.append(_winapi.CreateFile(name, access, sharing, 0, _winapi.OPEN_EXISTING, 0, 0))
        return name

    yield open_it
    for handle in handles:
        _winapi.CloseHandle(handle)


@windows_only
@pytest.mark.parametrize("target", ["out.csv", "out.parquet"])
def test_a_target_that_is_open_in_excel(hold, target):
    with pytest.raises(zk.InputError, match="open in another program"):
        zk.process(saved("in.csv", 3), hold(saved(target)))
    assert sorted(os.listdir()) == ["in.csv", target]


@windows_only
def test_a_source_that_is_open_in_excel(hold):
    assert zk.process(hold(saved("in.csv", 3)), "out.csv").rows == 3
    with pytest.raises(zk.InputError, match="open in another program"):
        zk.process(hold(saved("other.csv"), sharing=0), "out.csv")


@windows_only
def test_a_read_only_draft_does_not_stop_the_next_run():
    draft = Path(saved(".out.csv.0123456789ab.draft"))
    draft.chmod(stat.S_IREAD)
    zk.process(saved("in.csv"), "out.csv")
    assert not draft.exists()


@windows_only
def test_one_file_in_two_cases_is_one_file(cli):
    ran = cli("run", saved("in.csv"), "out.csv", "--summary", "OUT.CSV")
    assert (ran.code, "two purposes" in ran.err) == (2, True)


@windows_only
def test_a_long_path():
    saved("in/a.csv", 2)
    folder = rf"\\?\{Path('in').absolute()}"
    for source in (folder, rf"{folder}\a.csv", rf"{folder}\*.csv"):
        assert zk.process(source, rf"\\?\{Path('out.csv').absolute()}").rows == 2


@pytest.mark.parametrize("fault", ["raise ImportError('DLL load failed')", "import absent_part"])
def test_a_library_that_is_installed_and_does_not_load(fault, monkeypatch, tmp_path):
    Path("broken_library.py").write_text(fault)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(zk.InputError, match=r"does not load: (DLL load failed|.*absent_part)"):
        require("broken_library", "excel")
    with pytest.raises(zk.InputError, match=r'pip install "\.\[excel\]"'):
        require("absent_library.part", "excel")


@windows_only
def test_a_suggested_command_reaches_the_program_as_it_was_meant():
    words = [
        "out\\",
        "my results\\",
        r"C:\a b\c.csv",
        'pressure=5" gauge',
        'a\\"b',
        "h2s=H2S (ppm)",
    ]
    program = f'"{sys.executable}" -c "import sys; print(sys.argv[1:])"'
    ran = subprocess.run(" ".join([program, *map(wording.quoted, words)]), capture_output=True)
    assert ran.stdout.decode().strip() == str(words)


@pytest.mark.parametrize(
    ("zone", "winter", "summer"),
    [
        ("UTC", "01-15 12:00:00.250Z", "07-15 12:00:00.250Z"),
        ("Europe/Oslo", "01-15 13:00:00.250+0100", "07-15 14:00:00.250+0200"),
        ("America/St_Johns", "01-15 08:30:00.250-0330", "07-15 09:30:00.250-0230"),
    ],
)
def test_zoned_times_need_no_zones_of_arrows(zone, winter, summer):
    times = pd.to_datetime(["2030-01-15 12:00:00.25Z", None, "2030-07-15 12:00:00.25Z"])
    column = pyarrow.array(times.as_unit("ms").tz_convert(zone))
    for text in (texts.as_text(column), texts._zoned_by_pandas(column)):
        assert text.to_pylist() == [f"2030-{winter}", None, f"2030-{summer}"]
