"""Cutting lines of text into cells."""

from __future__ import annotations

import csv
import io
import re
from typing import Any, NamedTuple

ONE_COLUMN = "\x1f"  # a separator that no text has
WIDE_SPACE = rb"[ \t]*\.{4,}[ \t]*|[ \t]{2,}"  # or a row of dots that leads to a value
ANY_SPACE = rb"[ \t]+"
_QUOTED_CELL = rb'(?<![^ \t])"(?:[^"]|"")*+"(?![^ \t])'


class Cut(NamedTuple):
    separator: str
    gap: bytes | None = None  # the spaces that stand for a tab, in a table that is lined up

    def tabbed(self, text: bytes) -> bytes:
        """`text`, with its separator in place of each gap that is not inside a quoted cell."""
        if self.gap is None:
            return text
        gaps, lines = re.compile(self.gap), (line.strip() for line in text.splitlines())
        if b'"' not in text:
            return b"".join(gaps.sub(b"\t", line) + b"\n" for line in lines)
        either = re.compile(b"(%b)|%b" % (_QUOTED_CELL, self.gap))
        return b"".join(either.sub(lambda found: found[1] or b"\t", line) + b"\n" for line in lines)

    def records(self, text: bytes, padded: bool = True) -> Any:
        """With `padded`, spaces after a separator are dropped, so a quote may follow them."""
        csv.field_size_limit(max(csv.field_size_limit(), 1 << 25))
        lines = io.StringIO(text.decode(errors="ignore"), newline="")
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=padded)
