"""What a source stands for: a file, a folder, a glob, a URI, standard input or a database."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.fs

from zkernel.errors import InputError
from zkernel.io import formats, postgres, sqlite
from zkernel.io.base import Reader, ReadOptions, reading
from zkernel.io.secrets import redact

_GLOB = re.compile(r"[*?\[]")


class _Partitioned(Reader):
    """A file of a Hive dataset, with the columns that its path holds."""

    def __init__(self, inner: Reader, keys: Sequence[tuple[str, Any]]) -> None:
        super().__init__(inner.name)
        self._inner, self._keys = inner, [key for key in keys if key[0] not in inner.schema.names]
        self.schema, self.rows, self.dialect, self.notes = (
            inner.schema,
            inner.rows,
            inner.dialect,
            inner.notes,
        )
        self.group_rows, self.sheet = inner.group_rows, inner.sheet
        self.path_columns = tuple(name for name, _ in self._keys)
        for name, value in self._keys:
            self.schema = self.schema.append(pa.field(name, value.type))

    def _with_keys(self, table: pa.Table, columns: Sequence[str] | None) -> pa.Table:
        for name, value in self._keys:
            if columns is None or name in columns:
                table = table.append_column(name, pa.repeat(value, len(table)))
        return table

    def batches(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        return (self._with_keys(table, columns) for table in self._inner.batches(columns))

    def head(self, columns: Sequence[str] | None = None) -> pa.Table | None:
        table = self._inner.head(columns)
        return None if table is None else self._with_keys(table, columns)


@dataclass(frozen=True)
class File:
    """One input file. It can be sent to a worker."""

    name: str  # for messages
    relative: str  # its place in the dataset
    filesystem: Any
    path: str
    size: int
    modified: int | None
    options: ReadOptions
    keys: tuple[tuple[str, Any], ...] = ()

    def _bytes(self) -> Any:
        return self.filesystem.open_input_file(self.path)

    def open(self, groups: Sequence[int] | None = None) -> Reader:
        reader = formats.open_file(
            self.name, self._bytes, self.size, self.options, groups, self.local
        )
        return _Partitioned(reader, self.keys) if self.keys else reader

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
    options: ReadOptions
    relative = "part"

    @property
    def name(self) -> str:
        return redact(self.uri)

    def open(self) -> Reader:
        kind = postgres.PostgresReader if self._is_server else sqlite.SqliteReader
        return kind(self.uri, self.options)

    @property
    def _is_server(self) -> bool:
        return self.uri.lower().startswith("postgres") and "://" in self.uri

    @property
    def local(self) -> Path | None:
        return None if self._is_server else sqlite.path_of(self.uri)


def _is_database(source: str) -> bool:
    scheme = source.partition(":")[0].lower() if ":" in source else ""
    return scheme in ("sqlite", "postgresql", "postgres") or source.lower().endswith(
        sqlite.SUFFIXES
    )


Input = File | Database


@dataclass(frozen=True)
class Source:
    name: str
    inputs: Sequence[Input]
    folder: Path | None = None  # a local folder, all of which is read
    notes: tuple[str, ...] = ()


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


def _listing(filesystem: Any, base: str, pattern: str | None) -> list[Any]:
    if pattern and isinstance(filesystem, pyarrow.fs.LocalFileSystem):
        found = glob.glob(pattern, root_dir=base, recursive=True)
        matches = filesystem.get_file_info([Path(base, name).as_posix() for name in found])
        folders = [info.path for info in matches if info.type == pyarrow.fs.FileType.Directory]
        return [
            *matches,
            *(info for folder in folders for info in _listing(filesystem, folder, None)),
        ]
    infos = filesystem.get_file_info(
        pyarrow.fs.FileSelector(base, recursive=True, allow_not_found=True)
    )
    return [
        info
        for info in infos
        if not pattern or fnmatchcase(info.path[len(base) :].lstrip("/"), pattern)
    ]


def _dataset(
    shown: str, filesystem: Any, path: str, options: ReadOptions, own: Path | None
) -> Source:
    info = filesystem.get_file_info(path)
    if info.is_file:
        return Source(
            shown,
            [File(shown, info.base_name, filesystem, path, info.size, info.mtime_ns, options)],
        )
    base, pattern = path.rstrip("/"), None
    if info.type != pyarrow.fs.FileType.Directory:
        if not (magic := _GLOB.search(path)):
            raise InputError(f"{shown} does not exist. Check the path.")
        base = path[: magic.start()].rpartition("/")[0]
        pattern = path[len(base) + 1 :]
    infos = {
        info.path[len(base) :].lstrip("/"): info
        for info in _listing(filesystem, base or "/", pattern)
        if info.is_file
    }
    visible = sorted(name for name in infos if not re.search(r"(^|/)(\.|~\$|_[^=/]*(/|$))", name))
    if own and pattern and isinstance(filesystem, pyarrow.fs.LocalFileSystem):
        visible = [n for n in visible if not Path(infos[n].path).resolve().is_relative_to(own)]
    wanted = [name for name in visible if formats.format_of(name)]
    if not pattern and any(formats.format_of(name) in formats.TYPED for name in wanted):
        wanted = [name for name in wanted if not name.lower().endswith(".txt")]  # a README
    if not wanted:
        raise InputError(
            f"{shown} holds no tables. zkernel looks for {', '.join(formats.SUFFIXES)}."
        )
    files = [
        File(
            name,
            name,
            filesystem,
            infos[name].path,
            infos[name].size,
            infos[name].mtime_ns,
            options,
        )
        for name in wanted
    ]
    skipped = sorted(set(visible) - set(wanted))
    notes = (
        (f"Skipped {len(skipped)} file(s) that are not tables: {', '.join(skipped[:5])}.",)
        if skipped
        else ()
    )
    return Source(
        shown, _with_keys(files), Path(base) if files[0].local and not pattern else None, notes
    )


def _resolve(source: str, shown: str, options: ReadOptions, own: Path | None = None) -> Source:
    if _is_database(source):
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
            filesystem, path = (
                pyarrow.fs.LocalFileSystem(),
                Path(source).expanduser().absolute().as_posix(),
            )
        return _dataset(shown, filesystem, path, options, own)
    except (pa.ArrowException, OSError) as error:
        cause = redact(str(error), source)
    raise InputError(f"Cannot open {shown}: {cause}. Check the address and your access to it.")


@contextmanager
def opened(
    source: str | os.PathLike[str], options: ReadOptions, own: Path | None = None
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
