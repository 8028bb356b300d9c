"""From a text file's bytes to blocks of UTF-8 that end between records."""

from __future__ import annotations

import codecs
import csv
import gzip
import re
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from zkernel.errors import InputError
from zkernel.io.base import MAX_CELL, damaged, reading
from zkernel.model.diagnostics import Diagnostic, note

BLOCK_BYTES = 1 << 22
_LONGEST_RECORD = 1 << 24
HEAD_BYTES = 1 << 21  # in which a table must start
_CLOSING_BYTES = 1 << 16  # which wait for the last block, since they may be notes
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows itself reads the five bytes that cp1252 leaves out as control characters.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_NOT_UTF8 = note("not_utf8")


def marked_encoding(start: bytes, asked: str | None) -> str | None:
    """The encoding that the user gave or the file shows. None means UTF-8 or else Windows-1252."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if asked and not marked:
        try:
            "".encode(asked)
            b"\0\0\0\0".decode(asked, "ignore")
        except LookupError:
            raise InputError(
                f"Unknown encoding {asked!r}. Use a name such as utf-8, cp1252 or cp1251."
            ) from None
        return asked
    even, odd = start[0:400:2], start[1:400:2]
    if not marked and (even.count(0) > len(even) / 2) != (odd.count(0) > len(odd) / 2):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    return marked


def utf8_blocks(
    file: IO[bytes], encoding: str | None, on_windows: Callable[[], None], size: int
) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    windows = False
    while True:
        block = file.read(size)
        held = decoder.getstate()[0]
        if encoding is None and not held and block.isascii():
            text = block
        elif windows:
            text = codecs.charmap_decode(block, "strict", _WINDOWS)[0].encode()  # type: ignore[arg-type]
        else:
            try:
                text = decoder.decode(block, final=not block).encode()
            except UnicodeDecodeError:
                if encoding:
                    raise
                on_windows()
                decoder.reset()
                windows = True
                text = codecs.charmap_decode(held + block, "strict", _WINDOWS)[0].encode()  # type: ignore[arg-type]
        yield text
        if not block:
            return


class Text:
    """A file of text in any encoding, which may be gzipped."""

    def __init__(self, name: str, opener: Callable[[], IO[bytes]], encoding: str | None) -> None:
        self._name, self._opener, self.notes = name, opener, list[Diagnostic]()
        with self.guard():
            with opener() as file:
                self.zipped = file.read(2) == b"\x1f\x8b"
            with opener() as file:
                self.encoding = marked_encoding(self._unzipped(file).read(400), encoding)
            self.head = next(self.blocks(HEAD_BYTES))

    def guard(self) -> Any:
        return reading(self._name, "a text table", zlib.error, csv.Error)

    def _unzipped(self, file: IO[bytes]) -> Any:
        return gzip.GzipFile(fileobj=file, mode="rb") if self.zipped else file

    def _on_windows(self) -> None:
        if _NOT_UTF8 not in self.notes:
            self.notes.append(_NOT_UTF8)

    @property
    def is_plain(self) -> bool:
        """Whether it is UTF-8 with no mark, so far."""
        return self.encoding is None and _NOT_UTF8 not in self.notes

    def blocks(self, size: int = 0) -> Iterator[bytes]:
        with self._opener() as file:
            yield from utf8_blocks(
                self._unzipped(file),
                self.encoding,
                self._on_windows,
                min(size or BLOCK_BYTES, BLOCK_BYTES),
            )


def too_long(name: str) -> InputError:
    return InputError(
        f"{name} has a cell longer than the limit of {MAX_CELL:,} bytes, or a quote that is never "
        "closed. Shorten the cell or close the quote."
    )


def _quotes_pair_up(block: bytes, separator: bytes) -> bool:
    """A quick proof that all are closed: every other one starts a cell, or doubles a quote."""
    data = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(data == ord('"'))
    opening = quotes[2::2] if block.startswith(b'"') else quotes[::2]
    may_lead = np.zeros(256, bool)
    may_lead[list(b'\r\n"' + separator)] = True
    return len(quotes) % 2 == 0 and bool(may_lead[data[opening - 1]].all())


def open_quote(block: bytes, separator: bytes) -> int:
    """Where a quoted cell starts that `block` does not close, or -1."""
    if b'"' in block and not _quotes_pair_up(block, separator):
        # A quote inside a cell, as in 5 1/2" casing, opens nothing.
        for cell in re.finditer(
            rb"(?<![^\r\n" + re.escape(separator) + rb'])"(?:[^"]++|"")*+("?)', block
        ):
            if not cell[1]:
                return cell.start()
    return -1


def _line_start(block: bytes, before: int) -> int:
    return (block.rfind(b"\n", 0, before) + 1) or (block.rfind(b"\r", 0, before) + 1)


def closing_lines(block: bytes) -> list[bytes]:
    """The last few, each whole however long it is."""
    start = _line_start(block, max(len(block) - _CLOSING_BYTES, 0))
    return block[start:].splitlines(keepends=True)


def whole_records(
    blocks: Iterator[bytes], separator: bytes, name: str, size: int = 0
) -> Iterator[tuple[bytes, bool]]:
    """Each block, and whether it is the last, which is long enough to hold any closing notes."""
    waiting = b""
    for block in blocks:
        if b"\0" in block:
            raise damaged(name, "a text table", "it holds zero bytes")
        if len(waiting) + len(block) <= min(size or BLOCK_BYTES, BLOCK_BYTES) // 2:
            waiting += block
            continue
        cut = _line_start(block, max(len(block) - _CLOSING_BYTES, 0))
        whole = b"".join([waiting, memoryview(block)[:cut]])  # the one copy that is made
        waiting = block[cut:]
        end = len(whole) if cut else _line_start(whole, max(len(whole) - _CLOSING_BYTES, 0))
        while (quote := open_quote(whole[:end], separator)) >= 0:
            end = _line_start(whole, quote)
        waiting = whole[end:] + waiting
        if end:
            yield whole[:end], False
        elif len(waiting) > _LONGEST_RECORD:
            raise too_long(name)
    if open_quote(waiting, separator) >= 0:
        raise damaged(name, "a text table", "a quote is never closed")
    yield waiting.rstrip(b"\x1a"), True
