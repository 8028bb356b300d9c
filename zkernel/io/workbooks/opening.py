"""Opening a workbook of any kind."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from zkernel.errors import InputError
from zkernel.io.base import damaged, reading
from zkernel.io.workbooks import ods, xlsb, xlsx
from zkernel.io.workbooks.book import Book, Calamine
from zkernel.io.workbooks.package import Package
from zkernel.io.workbooks.xls import Xls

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


def _with_formats(name: str, file: Any) -> Book:
    is_old = file.read(4) == OLE
    file.seek(0)
    if is_old:
        return Xls(name, file)
    package = Package(name, file)
    if ods.CONTENT in package or "encrypted-package" in package:
        return ods.Ods(package)
    if xlsb.BOOK in package:
        return xlsb.Xlsb(package, file)
    if xlsx.BOOK in package or "[Content_Types].xml" in package:
        return xlsx.Xlsx(package, file)
    raise InputError(f"{name} is a zip archive, and not a workbook. Unpack it first.")


def open_book(name: str, file: Any) -> Book:
    """If only calamine can read it, its sheets are bare: they lack their formats and errors."""
    try:
        return _with_formats(name, file)
    except (InputError, MemoryError):
        raise
    except Exception:
        with suppress(Exception):
            return Calamine(name, file)
        raise
