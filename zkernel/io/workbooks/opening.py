"""Opening a workbook of any kind."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from zkernel.errors import InputError
from zkernel.io.base import damaged, reading
from zkernel.io.formats import OLE
from zkernel.io.workbooks import ods, xlsb, xlsx
from zkernel.io.workbooks.book import Book, Calamine, Sheet
from zkernel.io.workbooks.package import Package
from zkernel.io.workbooks.xls import Xls

Item = TypeVar("Item")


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


def _is_only_loose(error: Exception) -> bool:
    """Whether a file may only depart from its format. If it does not unpack, it is damaged."""
    is_damaged = isinstance(error, zlib.error | EOFError) or "Bad CRC" in str(error)
    return not (is_damaged or isinstance(error, InputError | MemoryError))


class Workbook(Book):
    """One of any kind. What only calamine can read is bare: it lacks its formats and its errors."""

    def __init__(self, name: str, file: Any) -> None:
        self._bare = partial(Calamine, name, file)
        self._book = self._either(lambda: _with_formats(name, file), self._bare)
        self.sheets = self._book.sheets

    def _either(self, whole: Callable[[], Item], bare: Callable[[], Item]) -> Item:
        try:
            return whole()
        except Exception as error:
            if _is_only_loose(error):
                with suppress(Exception):
                    return bare()
            raise

    def sheet(self, title: str) -> Sheet:
        return self._either(lambda: self._book.sheet(title), lambda: self._bare().sheet(title))
