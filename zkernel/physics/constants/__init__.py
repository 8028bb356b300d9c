"""Tables of constants. Those of GERG-2008, DETAIL and the ideal gas are NIST's: see NOTICE.

docs/methods.md and docs/water.md say where those of viscosity, water and hydrates come from.
"""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import Any

Row = dict[str, Any]
_WORDS = ("name", "first", "second", "departure")


@cache
def table(name: str) -> list[Row]:
    """The rows of one file. It is read on first use, so other methods do not wait for it."""
    with Path(__file__).with_name(f"{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [{key: text if key in _WORDS else float(text) for key, text in r.items()} for r in rows]


@cache
def by_component(name: str, column: str) -> dict[str, float]:
    return {row["name"]: row[column] for row in table(name)}
