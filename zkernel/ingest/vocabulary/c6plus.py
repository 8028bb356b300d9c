"""How a chromatograph shares C6+ among hexane, heptane and octane: "47/35/17"."""

from __future__ import annotations

import re

from zkernel.model.components import Shares

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
THREE_NUMBERS = rf"(?<![^\W_]){_NUMBER} ?[-/:_] ?{_NUMBER} ?[-/:_] ?{_NUMBER}(?![\d/])"
_ROUNDED_SUMS = range(98, 103)  # in percent. The usual 47/35/17 makes 99.


def shares_in(text: str) -> Shares | None:
    """The three shares that `text` states, in percent or as fractions, scaled to sum to 1."""
    if not (found := re.search(THREE_NUMBERS, text)):
        return None
    c6, c7, c8 = (float(number.replace(",", ".")) for number in found.groups())
    total = c6 + c7 + c8
    if round(total) not in _ROUNDED_SUMS and round(100 * total) not in _ROUNDED_SUMS:
        return None
    return c6 / total, c7 / total, c8 / total
