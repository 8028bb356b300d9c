"""Opening a workbook of any kind."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from zkernel.errors import InputError
from zkernel.io.base import damaged, reading
from zkernel.io.workbooks import xlsb
from zkernel.io.workbooks.book import Book, check_size
from zkernel.io.workbooks.ods import Ods
from zkernel.io.workbooks.xls import Xls
from zkernel.io.workbooks.xlsx import Xlsx

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@contextmanager
def guard(name: str) -> Iterator[None]:
    """Three libraries fail on a damaged file in every way, and Rust's panic is no Exception."""
    try:
        with reading(name, "a workbook"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise damaged(name, "a workbook", str(error)[:200] or type(error).__name__) from None


def open_book(name: str, file: Any) -> Book:
    is_old = file.read(4) == OLE
    file.seek(0)
    if is_old:
        return Xls(name, file)
    archive = zipfile.ZipFile(file)
    check_size(name, archive)
    parts = archive.namelist()
    if "content.xml" in parts or "encrypted-package" in parts:
        return Ods(name, archive)
    if "[Content_Types].xml" not in parts:
        raise InputError(f"{name} is a zip archive, and not a workbook. Unpack it first.")
    return (xlsb.Xlsb if xlsb.BOOK in parts else Xlsx)(name, file, archive)
