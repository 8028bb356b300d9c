"""Which files of a folder or a glob are read, and in what order."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path
from typing import Any

import pyarrow.fs

from zkernel.io import formats
from zkernel.model.diagnostics import Diagnostic, note

_HIDDEN = re.compile(r"(^|/)(\.|~\$|_[^=/]*(/|$))")
_FOLDER = pyarrow.fs.FileType.Directory


def _everything(filesystem: Any, base: str, pattern: str | None) -> list[Any]:
    if pattern and isinstance(filesystem, pyarrow.fs.LocalFileSystem):
        found = glob.glob(pattern, root_dir=base, recursive=True)
        matches = filesystem.get_file_info([Path(base, name).as_posix() for name in found])
        folders = [info.path for info in matches if info.type == _FOLDER]
        return [*matches, *(i for folder in folders for i in _everything(filesystem, folder, None))]
    if isinstance(filesystem, pyarrow.fs.LocalFileSystem):
        return filesystem.get_file_info(_walk(base, frozenset()))  # type: ignore[no-any-return]
    selector = pyarrow.fs.FileSelector(base, recursive=True, allow_not_found=True)
    return [
        info
        for info in filesystem.get_file_info(selector)
        if not pattern or fnmatchcase(info.path[len(base) :].lstrip("/"), pattern)
    ]


def _walk(folder: str, above: frozenset[str]) -> list[str]:
    """pyarrow's own listing follows a link round and round, and leaves out a broken one."""
    if (real := os.path.realpath(folder)) in above:
        return []
    found = []
    for entry in list(os.scandir(folder)):
        path = Path(entry.path).as_posix()
        found += _walk(path, above | {real}) if entry.is_dir() else [path]
    return found


def _links_to_others(infos: Mapping[str, Any], names: Sequence[str], base: str) -> list[str]:
    """Such as `latest.csv`, whose rows are there under another name too."""
    root = os.path.realpath(base)
    real = {name: os.path.realpath(infos[name].path) for name in names}
    originals = {name for name, path in real.items() if path == str(Path(root, name))}
    read = {real[name] for name in originals}
    return [name for name in names if name not in originals and real[name] in read]


def _about_order(names: Sequence[str]) -> list[Diagnostic]:
    def by_number(name: str) -> list[Any]:
        return [int(p) if i % 2 else p for i, p in enumerate(re.split(r"([0-9]+)", name))]

    for first, second in pairwise(names):
        alike = by_number(first)[::2] == by_number(second)[::2]
        if alike and by_number(first) > by_number(second):
            return [note("file_order", first=first, second=second)]
    return []


def _without_side_files(filesystem: Any, infos: Mapping[str, Any], names: list[str]) -> list[str]:
    """Beside other tables, an old workbook may be an export's original, and JSON a summary."""
    usual = {
        name.removesuffix(s) for name in names if (s := formats.suffix_of(name)) in formats.WRITTEN
    }

    def is_side_file(name: str) -> bool:
        suffix = formats.suffix_of(name) or ""
        if suffix in formats.WRITTEN or not usual:
            return False
        if name[: -len(suffix)] in usual or suffix != ".json":
            return name[: -len(suffix)] in usual
        with suppress(OSError), filesystem.open_input_file(infos[name].path) as file:
            return not re.match(rb"\W*?\[\s*\{", file.read(200))
        return True

    return [name for name in names if not is_side_file(name)]


def _by_suffix(names: Sequence[str], were_asked_for: bool) -> list[str]:
    """Those that may be tables. In a folder of Parquet or Arrow files, a .txt is a README."""
    known = [name for name in names if formats.format_of(name)]
    if were_asked_for or not any(formats.format_of(name) in formats.TYPED for name in known):
        return known
    return [name for name in known if not name.lower().endswith(".txt")]


def tables(
    filesystem: Any, base: str, pattern: str | None, own: Path | None
) -> tuple[dict[str, Any], list[Diagnostic]]:
    """Each table's path in the dataset with its file's facts, and notes. `own` is passed over."""
    infos = {
        info.path[len(base) :].lstrip("/"): info
        for info in _everything(filesystem, base or "/", pattern)
        if info.is_file or info.type == pyarrow.fs.FileType.NotFound  # a broken link
    }
    is_local = isinstance(filesystem, pyarrow.fs.LocalFileSystem)
    visible = sorted(name for name in infos if not _HIDDEN.search(name))
    if own and pattern and is_local:
        visible = [n for n in visible if not Path(infos[n].path).resolve().is_relative_to(own)]
    wanted = _without_side_files(filesystem, infos, _by_suffix(visible, bool(pattern)))
    links = _links_to_others(infos, wanted, base or "/") if is_local else []
    others = sorted(set(visible) - set(wanted))
    notes = []
    if others:
        notes.append(note("not_tables", count=len(others), names=tuple(others[:5])))
    if links:
        notes.append(note("linked_files", count=len(links), names=tuple(links[:5])))
    wanted = sorted(set(wanted) - set(links))
    return {name: infos[name] for name in wanted}, notes + _about_order(wanted)
