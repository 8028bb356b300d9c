"""Delta, Iceberg and Hudi tables. They look like folders of Parquet, but keep deleted rows."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pyarrow.fs

from zkernel.errors import InputError
from zkernel.io import formats
from zkernel.model.diagnostics import Diagnostic, problem, warning

DELTA = "Delta"
# The folder in which each keeps its log. A Delta table may have the others' too, for their readers.
_LOGS = {DELTA: "_delta_log", "Hudi": ".hoodie"}
_ICEBERG_VERSION = re.compile(r"(v\d+|\d+-[0-9a-f-]{36})(\.gz)?\.metadata\.json(\.gz)?")


class Table(NamedTuple):
    kind: str
    root: str


def _is_iceberg(filesystem: Any, folder: str) -> bool:
    metadata = f"{folder}/metadata"
    if filesystem.get_file_info(metadata).type != pyarrow.fs.FileType.Directory:
        return False
    files = filesystem.get_file_info(pyarrow.fs.FileSelector(metadata))
    return any(_ICEBERG_VERSION.fullmatch(info.base_name) for info in files)


def table_at(filesystem: Any, folder: str) -> Table | None:
    with suppress(OSError):  # as for a folder above those that the user may read
        for kind, log in _LOGS.items():
            if filesystem.get_file_info(f"{folder}/{log}").type == pyarrow.fs.FileType.Directory:
                return Table(kind, folder)
        if _is_iceberg(filesystem, folder):
            return Table("Iceberg", folder)
    return None


def refusal(table: Table, source: str) -> InputError:
    if table.kind == DELTA:
        return InputError(problem("in_delta_table", source=source, root=table.root))
    return InputError(problem("unread_table_format", kind=table.kind, root=table.root))


def _may_belong(path: str) -> bool:
    """A table's rows are in Parquet files, and its log is in Parquet or JSON."""
    return formats.format_of(path) in ("parquet", "json", None)


def _folders_above(filesystem: Any, paths: Sequence[str]) -> Iterator[str]:
    """Each once. On a local disk they are those that any links lead to."""
    folders = {path.rpartition("/")[0] for path in paths}
    if isinstance(filesystem, pyarrow.fs.LocalFileSystem):
        real = {Path(f"{folder}/").resolve() for folder in folders}
        real |= {Path(path).resolve().parent for path in paths if os.path.islink(path)}
        folders = {folder.as_posix() for folder in real}
    above = {str(one) for folder in folders for one in PurePosixPath(folder, "file").parents}
    return (folder.rstrip("/") for folder in sorted(above - {"."}))


def _tables_above(filesystem: Any, paths: Sequence[str]) -> Iterator[Table]:
    for folder in _folders_above(filesystem, paths):
        if table := table_at(filesystem, folder):
            yield table


def about_target(path: Path) -> Iterator[Diagnostic]:
    """A table does not list a file that is put among its own, and its clean-up deletes it."""
    file = path / "part" if path.is_dir() else path
    for table in _tables_above(pyarrow.fs.LocalFileSystem(), [file.absolute().as_posix()]):
        yield warning("target_in_table", kind=table.kind, root=table.root)


def refuse_parts(filesystem: Any, paths: Iterable[str], source: str) -> None:
    """Refuse `source` if any of its files, at `paths`, is part of such a table."""
    for table in _tables_above(filesystem, list(filter(_may_belong, paths))):
        raise refusal(table, source)
