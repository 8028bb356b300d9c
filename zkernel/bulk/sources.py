"""What a source stands for: a file, a folder, a glob, a URI, standard input or a database."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.fs

from zkernel.bulk import listing, table_formats
from zkernel.disk.paths import with_home
from zkernel.errors import InputError
from zkernel.ingest.layout import choice
from zkernel.ingest.layout.content import of_table
from zkernel.ingest.request import Request
from zkernel.ingest.sources.opening import open_file
from zkernel.io import delta, formats, implied, postgres, sqlite
from zkernel.io.base import Reader, reading
from zkernel.io.secrets import redact
from zkernel.model.diagnostics import Diagnostic

_GLOB = re.compile(r"[*?\[]")
_LONG_PATH = "//?/"  # how one starts on Windows
_FOLDER = pyarrow.fs.FileType.Directory


@dataclass(frozen=True)
class File:
    """One input file. It can be sent to a worker."""

    name: str  # for messages
    relative: str  # its place in the dataset
    filesystem: Any
    path: str
    size: int
    modified: int | None
    options: Request
    keys: tuple[tuple[str, Any], ...] = ()

    def _bytes(self) -> Any:
        return self.filesystem.open_input_file(self.path)

    def open(self, groups: Sequence[int] | None = None) -> Reader:
        reader = open_file(self.name, self._bytes, self.size, self.options, groups, self.local)
        return implied.with_keys(reader, self.keys) if self.keys else reader

    def fingerprint(self) -> str:
        """Size, time and both ends: reading it all would cost as much as the run."""
        with reading(self.name, "a readable file"), self._bytes() as file:
            ends = file.read(1 << 16) + file.read_at(1 << 16, max(self.size - (1 << 16), 0))
        return f"{self.size} {self.modified} {hashlib.sha256(ends).hexdigest()[:16]}"

    @property
    def local(self) -> Path | None:
        return Path(self.path) if isinstance(self.filesystem, pyarrow.fs.LocalFileSystem) else None


@dataclass(frozen=True)
class Database:
    uri: str
    options: Request
    relative = "part"

    @property
    def name(self) -> str:
        return redact(self.uri)

    def open(self) -> Reader:
        kind = postgres.PostgresReader if postgres.is_server(self.uri) else sqlite.SqliteReader
        return choice.read(
            of_table(kind(self.uri, self.options.table, self.options.query)), self.options
        )

    @property
    def local(self) -> Path | None:
        return None if postgres.is_server(self.uri) else sqlite.path_of(self.uri)


@dataclass(frozen=True)
class DeltaTable:
    name: str
    uri: str
    options: Request
    local: Path | None
    relative = "part"

    def open(self) -> Reader:
        return choice.read(of_table(delta.DeltaReader(self.uri)), self.options)


def is_database(source: str) -> bool:
    scheme = source.partition(":")[0].lower() if ":" in source else ""
    return scheme in ("sqlite", "postgresql", "postgres") or source.lower().endswith(
        sqlite.SUFFIXES
    )


Input = File | Database | DeltaTable


@dataclass(frozen=True)
class Source:
    name: str
    inputs: Sequence[Input]
    folder: Path | None = None  # a local folder, all of which is read
    notes: tuple[Diagnostic, ...] = ()


def _keys_in(path: str) -> dict[str, str]:
    folders = (part.partition("=") for part in PurePosixPath(path).parent.parts)
    return {unquote(key): unquote(value) for key, equals, value in folders if equals}


def _with_keys(files: list[File]) -> list[File]:
    """Add each path's key=value folders. A key is a whole number only if that loses no zeros."""
    paths = [_keys_in(file.relative) for file in files]
    columns: dict[str, Any] = {}
    for key in dict.fromkeys(key for path in paths for key in path):
        values = [
            None if path.get(key) == "__HIVE_DEFAULT_PARTITION__" else path.get(key)
            for path in paths
        ]
        whole = all(value is None or re.fullmatch(r"0|-?[1-9]\d{0,8}", value) for value in values)
        columns[key] = pa.array(values, pa.string()).cast(pa.int32() if whole else pa.string())
    return [
        replace(file, keys=tuple((key, column[i]) for key, column in columns.items()))
        for i, file in enumerate(files)
    ]


def _info_at(filesystem: Any, path: str) -> Any:
    """What is at `path`. Windows has an error for a name with * or ?, which no file can have."""
    try:
        return filesystem.get_file_info(path)
    except OSError:
        if not _GLOB.search(path):
            raise
    return pyarrow.fs.FileInfo(path, pyarrow.fs.FileType.NotFound)


def _base_and_pattern(shown: str, filesystem: Any, path: str) -> tuple[str, str]:
    """A glob's folder, and the rest. A folder such as "PVT [old]" is no pattern if it is there."""
    for magic in _GLOB.finditer(path, len(_LONG_PATH) if path.startswith(_LONG_PATH) else 0):
        base = path[: magic.start()].rpartition("/")[0]
        name, is_a_folder, _ = path[len(base) + 1 :].partition("/")
        if not is_a_folder or _info_at(filesystem, f"{base}/{name}").type != _FOLDER:
            return base, path[len(base) + 1 :]
    raise InputError(f"{shown} does not exist. Check the path.")


def _table_format(
    shown: str, uri: str, filesystem: Any, path: str, options: Request
) -> Source | None:
    """The source, if the folder `path` is a table that has a log."""
    table = table_formats.table_at(filesystem, path)
    if table is None:
        return None
    if table.kind != table_formats.DELTA:
        raise table_formats.refusal(table, shown)
    if options.sheet is not None:
        raise InputError(f"{shown} is not a workbook, so it has no sheets. Leave out --sheet.")
    folder = Path(path) if isinstance(filesystem, pyarrow.fs.LocalFileSystem) else None
    return Source(shown, [DeltaTable(shown, str(folder or uri), options, folder)], folder)


def _dataset(shown: str, filesystem: Any, path: str, options: Request, own: Path | None) -> Source:
    info = _info_at(filesystem, path)
    if info.is_file:
        table_formats.refuse_parts(filesystem, [path], shown)
        return Source(
            shown,
            [File(shown, info.base_name, filesystem, path, info.size, info.mtime_ns, options)],
        )
    base, pattern = path.rstrip("/"), None
    if info.type != _FOLDER:
        base, pattern = _base_and_pattern(shown, filesystem, path)
    infos, notes = listing.tables(filesystem, base, pattern, own)
    if not infos:
        raise InputError(
            f"{shown} holds no tables. zkernel looks for {', '.join(formats.SUFFIXES)}."
        )
    table_formats.refuse_parts(filesystem, [info.path for info in infos.values()], shown)
    books = {name for name in infos if formats.format_of(name) in formats.WORKBOOKS}
    others = replace(options, sheet=None) if books else options
    files = []
    for name, info in infos.items():
        read = options if name in books else others
        files.append(File(name, name, filesystem, info.path, info.size or 0, info.mtime_ns, read))
    folder = Path(base) if files[0].local and not pattern else None
    return Source(shown, _with_keys(files), folder, tuple(notes))


def _resolve(source: str, shown: str, options: Request, own: Path | None = None) -> Source:
    if is_database(source):
        return Source(shown, [Database(source, options)])
    if options.table is not None or options.query is not None:
        raise InputError(
            f"--table and --query are for databases, and {shown} is not one. "
            "Use sqlite:///FILE or postgresql://USER@HOST/DATABASE."
        )
    try:
        if "://" in source:
            filesystem, path = pyarrow.fs.FileSystem.from_uri(source)
        else:
            filesystem = pyarrow.fs.LocalFileSystem()
            path = with_home(source).absolute().as_posix()
        table = _table_format(shown, source, filesystem, path.rstrip("/"), options)
        return table or _dataset(shown, filesystem, path, options, own)
    except (pa.ArrowException, OSError) as error:
        cause = redact(str(error), source)
    raise InputError(f"Cannot open {shown}: {cause}. Check the address and your access to it.")


@contextmanager
def opened(
    source: str | os.PathLike[str], options: Request, own: Path | None = None
) -> Iterator[Source]:
    """A glob passes over the folder `own`, which holds this run's earlier output."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The source must be a path or a URI, not a {type(source).__name__}. For a table in "
            "memory, use zkernel.compute."
        )
    source = os.fspath(source)
    if source != "-" and not (os.path.exists(source) and Path(source).is_fifo()):
        yield _resolve(source, redact(source), options, own)
        return
    # Planning reads the first rows twice, which a pipe does not allow.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "stdin")
        with (
            copy.open("wb") as file,
            open(0 if source == "-" else source, "rb", closefd=source != "-") as pipe,
        ):
            shutil.copyfileobj(pipe, file)
        yield _resolve(str(copy), "standard input" if source == "-" else source, options)
