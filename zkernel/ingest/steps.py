"""An experiment's pressures as a user lists them, and the kind of point that a header states."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from zkernel.errors import InputError
from zkernel.ingest.headers.names import read_as
from zkernel.ingest.vocabulary.ranges import read_typed

# A comma that may mark thousands, as in 4,500, or decimals, as in 250,5.
_UNCLEAR_COMMA = re.compile(r"(?<![\d.])\d{1,3},\d{3}(?!\d)|(?<![\d.,])\d+,\d{1,3}(?![\d.]|,\d)")
_TESTS = {"cce": "cce", "cme": "cce", "cvd": "cvd", "dle": "dle", "dl": "dle", "separator": "sep"}
_KINDS = {
    "dew": re.compile(r"dew|(?<![a-z])p_?d(?![a-z])"),
    "bubble": re.compile(r"bub|(?<![a-z])p_?b(?![a-z])"),
}

Step = tuple[float, str]  # a number and its unit, which may be blank


def stated_kind(header: str) -> str:
    """`bubble` or `dew`, if the header of a saturation pressure names just one of them."""
    named = [kind for kind, words in _KINDS.items() if words.search(header.lower())]
    return named[0] if len(named) == 1 else ""


def names_several_tests(cells: Iterable[str | None]) -> bool:
    """Whether these cells of one column name more than one kind of experiment."""
    return len({_TESTS.get((cell or "").strip().lower()) for cell in cells} - {None}) > 1


def of_text(text: str) -> list[Step] | None:
    """Those in "5000:500:500 psia" or "300, 250, 100 bara". None if it is no such text."""
    items = [read_typed(item, f"steps={text!r}") for item in text.split(",")]
    typed = [item for item in items if item]
    if len(typed) < len(items):
        return None
    if _UNCLEAR_COMMA.search(text):
        raise InputError(
            f"In steps={text!r} a comma may part two steps, or mark thousands or decimals. Put a "
            "space after each comma between steps, and write numbers as in 4500.5."
        )
    # A unit at the end is for the whole list.
    shared = typed[-1].unit if not any(item.unit for item in typed[:-1]) else ""
    return [(float(n), item.unit or shared) for item in typed for n in item.values.reshape(-1)]


def _of_item(item: Any) -> list[Step]:
    if hasattr(item, "magnitude") and item.check("[pressure]"):  # a pint quantity
        unit = "psi" if "psi" in f"{item.units:~}" else "bar"
        return [(float(item.to(unit).magnitude), unit)]
    text = " ".join(map(str, item)) if isinstance(item, tuple | list) else str(item)
    if "," in text or (steps := of_text(text)) is None:
        raise InputError(
            f"The step {item!r} is not a pressure. Write a number with a decimal point and no "
            "thousands separator, and then its unit, such as '5000 psia'."
        )
    return steps


def of_items(items: Iterable[Any]) -> list[Step]:
    """Each is a text such as "5000 psia", a pair such as (5000, "psia"), or a number.

    The numbers in a Series have the unit that its name states.
    """
    name = getattr(items, "name", None)
    stated = read_as("pressure", name).unit if isinstance(name, str) else None
    steps = (step for item in items for step in _of_item(item))
    return [(number, unit or (stated.name if stated else "")) for number, unit in steps]
