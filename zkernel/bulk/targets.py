"""What a target stands for: a file, a folder, a database's new table or standard output."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from zkernel.bulk import sources
from zkernel.bulk.analyses import file_and_sheet
from zkernel.bulk.journal import FOLDER
from zkernel.disk import writing
from zkernel.disk.paths import with_home
from zkernel.errors import InputError
from zkernel.io import formats
from zkernel.io.secrets import redact
from zkernel.io.sql_out import NewTable, new_table

Place = str | os.PathLike[str]


@dataclass(frozen=True)
class Target:
    """With neither a path nor a table, it is standard output."""

    path: Path | None = None
    is_folder: bool = False
    table: NewTable | None = None

    @property
    def name(self) -> str:
        return self.table.shown if self.table else str(self.path or "standard output")

    @property
    def earlier_output(self) -> Path | None:
        """The folder, if a run has written to it. A source must not list its parts."""
        return self.path.resolve() if self.path and (self.path / FOLDER).is_dir() else None


def _local_path(text: str) -> Path:
    if text.startswith("file://"):
        from urllib.request import url2pathname

        # On Windows a host is a share's server.
        text = url2pathname(text.removeprefix("file:" if os.name == "nt" else "file://"))
    elif "://" in text:
        raise InputError(
            f"Cannot write to {redact(text)}. The target must be a local or mounted path, or a "
            "SQLite or PostgreSQL database."
        )
    return with_home(text)


def _file_or_folder(text: str, takes_any_suffix: bool) -> Target:
    path = _local_path(text)
    names_a_folder = text.endswith(("/", os.sep)) or not path.suffix
    if path.is_dir() or (names_a_folder and not path.exists()):
        return Target(path, is_folder=True)
    if formats.suffix_of(path) not in formats.WRITTEN and not takes_any_suffix:
        raise InputError(
            f"Cannot tell what to write to {text}. End it with one of "
            f"{', '.join(formats.WRITTEN)}, or with / for a folder."
        )
    if not path.absolute().parent.is_dir():
        raise InputError(
            f"Cannot write {text}: the folder {path.parent} does not exist. Make it first."
        )
    return Target(path)


def read_target(given: Place, into: object, for_simulator: bool) -> Target:
    """`into` names a database's new table. A simulator's keywords have a suffix of their own."""
    text = os.fspath(given) if isinstance(given, str | os.PathLike) else ""
    if not text:
        raise InputError(
            "The target must be the path of a file or a folder, or - for standard output."
        )
    if sources.is_database(text) and not os.path.isdir(text):
        if not isinstance(into, str):
            raise InputError(
                f"{redact(text)} is a database. Name the new table, with into='name' (--into name)."
            )
        return Target(table=new_table(text, into))
    if into is not None:
        raise InputError(
            f"into names a table in a database, and {redact(text)} is none. Give a target such "
            "as results.db or postgresql://host/database, or leave into out."
        )
    return Target() if text == "-" else _file_or_folder(text, for_simulator)


def refuse_overwrite(source: sources.Source, path: Place, gases: object = None) -> None:
    """An output must not be an input, nor lie where the next run would read it as one."""
    if isinstance(gases, str | os.PathLike) and writing.same_file(file_and_sheet(gases)[0], path):
        raise InputError(
            f"The output {os.fspath(path)} is the table of analyses. Choose another name."
        )
    inside = Target(Path(path)).earlier_output
    for item in source.inputs:
        if item.local and (
            writing.same_file(item.local, path)
            or (inside and item.local.resolve().is_relative_to(inside))
        ):
            raise InputError(
                f"The output {os.fspath(path)} is the same file as an input, or holds one. Choose "
                "another name."
            )
    is_table = formats.suffix_of(os.fspath(path)) in formats.WRITTEN
    is_table = is_table or not Path(path).suffix or Path(path).is_dir()
    if source.folder and is_table and Path(path).resolve().is_relative_to(source.folder.resolve()):
        raise InputError(
            f"The output {os.fspath(path)} is the input folder, or inside it. Choose a place "
            "outside it."
        )
