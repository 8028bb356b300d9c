"""Cutting lines of text into cells."""

from __future__ import annotations

import csv
import io
import re
from typing import Any, NamedTuple

ONE_COLUMN = "\x1f"  # a separator that no text has
WIDE_SPACE = rb"[ \t]*\.{4,}[ \t]*|[ \t]{2,}"  # or a row of dots that leads to a value
ANY_SPACE = rb"[ \t]+"


class Cut(NamedTuple):
    separator: str
    gap: bytes | None = None  # the spaces that stand for a tab, in a table that is lined up

    def tabbed(self, text: bytes) -> bytes:
        """`text`, with its separator in place of each gap."""
        if self.gap is None:
            return text
        return b"".join(re.sub(self.gap, b"\t", line.strip()) + b"\n" for line in text.splitlines())

    def records(self, text: bytes, padded: bool = True) -> Any:
        """With `padded`, spaces after a separator are dropped, so a quote may follow them."""
        csv.field_size_limit(max(csv.field_size_limit(), 1 << 25))
        lines = io.StringIO(text.decode(errors="ignore"), newline="")
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=padded)
