"""What one key or one small object of a JSON file is, read by itself."""

from __future__ import annotations

import re
from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from zkernel.ingest.layout.cells import has_word, is_word
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import is_amount
from zkernel.ingest.vocabulary.lexicon import lexicon, squash
from zkernel.io.json_in import Record

_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


class Measurement(NamedTuple):
    """An object such as {"value": 2000, "unit": "psia"}."""

    value: Any
    unit: str
    rest: Record  # its other fields


def without(fields: Record, keys: Container[str]) -> Record:
    return {key: cell for key, cell in fields.items() if key not in keys}


def spaced(key: str) -> str:
    """A key such as "retentionTime" in separate words, as a header would have it."""
    return _HUMP.sub(" ", key)


@lru_cache(maxsize=8192)
def is_unit_key(key: str) -> bool:
    return squash(key) in lexicon()["basis"]


@lru_cache(maxsize=8192)
def is_amount_key(key: str) -> bool:
    """As "value", "ppm" and "moleFractions" are."""
    return has_word(spaced(key), "amounts") or (
        len(key) > 1 and bool(units.find("composition", key))
    )


@lru_cache(maxsize=1024)
def _measurement_keys(keys: tuple[str, ...]) -> tuple[str, list[str], list[str]] | None:
    """The key of the value, those that may hold its unit, and the rest."""
    value = next((key for key in keys if key.lower() == "value"), None)
    if value is None:
        return None
    of_units = [key for key in keys if is_unit_key(key)]
    return value, of_units, [key for key in keys if key != value and key not in of_units]


def measurement(fields: Record) -> Measurement | None:
    found = _measurement_keys(tuple(fields))
    if found is None:
        return None
    value, of_units, rest = found
    unit = joined_unit(tuple(str(fields[key]) for key in of_units if fields[key]))
    if unit and any(is_word(fields[key], "gauge") for key in rest if type(fields[key]) is str):
        unit = f"{unit} gauge"  # as in "reference": "gauge"
    return Measurement(fields[value], unit, {key: fields[key] for key in rest})


def is_object(cell: Any) -> bool:
    """Whether it is an object of fields, and not one value with its unit."""
    if type(cell) is not dict:
        return False
    measured = measurement(cell)
    return measured is None or isinstance(measured.value, dict | list)


def is_metadata(key: str, cell: Any) -> bool:
    """Whether it is a group such as "limits", whose numbers are not the gas's own."""
    return (type(cell) is list or is_object(cell)) and is_word(key, "metadata")


@lru_cache(maxsize=1024)
def joined_unit(said: tuple[str, ...]) -> str:
    """One unit from all that is said of it, as "%" and "mass" make "% mass"."""
    parts = [text for text in said if text]
    unit = parts[0] if parts else ""
    for part in parts[1:]:
        known, both = units.find("composition", unit), units.find("composition", f"{unit} {part}")
        if both and both != known and not (known and known.scale and both.scale != known.scale):
            unit = f"{unit} {part}"
    return unit


def holds_number(cell: Any) -> bool:
    """Whether it is a number, or text for one, or has one anywhere inside it."""
    if isinstance(cell, str):
        return is_amount(cell)
    if isinstance(cell, dict):
        return any(map(holds_number, cell.values()))
    if isinstance(cell, list):
        return any(map(holds_number, cell))
    return type(cell) in (int, float)
