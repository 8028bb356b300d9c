"""A number or a range of them with its unit, as typed: "200 barg" or "50:300:50 bara"."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.io.base import MAX_RANGE_ROWS

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?+)\s*"
_UNIT = r"(?![eE][-+]?\d|(?i:inf|nan))((?:[^\W\d_]|[°%℃℉(\[])[^:]*)"
_VALUE = re.compile(rf"{_NUMBER}(?::{_NUMBER}:{_NUMBER})?{_UNIT}?")


class Typed(NamedTuple):
    values: NDArray[np.float64]  # a range's, or one with no dimensions
    unit: str


def check_rows(rows: int) -> None:
    if rows > MAX_RANGE_ROWS:
        raise InputError(
            f"The ranges make {rows:,} rows; the limit is {MAX_RANGE_ROWS:,}. Take longer steps."
        )


def _range(item: str, start: Decimal, stop: Decimal, step: Decimal) -> NDArray[np.float64]:
    """Counted in decimals, so that 0.6:0.9:0.1 holds 0.7 and not 0.7000000000000001."""
    if not step or (step < 0 < stop - start):
        raise InputError(
            f"In {item} the step does not lead from the start to the stop. Write "
            "start:stop:step, as in 50:300:50."
        )
    step = step.copy_sign(stop - start)
    count = math.ceil((stop - start) / step)
    check_rows(count + 1)
    places = max(-min(int(start.as_tuple().exponent), int(step.as_tuple().exponent)), 0)
    return np.append((float(start) + float(step) * np.arange(count)).round(places), float(stop))


def read_typed(text: str, item: str) -> Typed | None:
    """None if `text` is neither. `item` is how a message shows it."""
    if not (match := _VALUE.fullmatch(text)):
        return None
    start, stop, step, unit = match.groups()
    values = _range(item, *map(Decimal, (start, stop, step))) if step else float(start)
    return Typed(np.asarray(values), (unit or "").strip())
