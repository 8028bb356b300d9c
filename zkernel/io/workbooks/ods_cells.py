"""The value of an OpenDocument cell, from its attributes and the text that it shows."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from zkernel.io.workbooks.book import SOME_ERROR
from zkernel.io.workbooks.number_formats import labelled

_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_PADDED = re.compile(r"0\d+|\d+(-\d+)+")  # such as a well's number
# In any language, as #DIV/0!, #WERT! and Err:502. A row of # alone is a column that is too narrow.
_ERROR = re.compile(r"#\s*¡?¿?[^\W\d].*|[^\W\d]+ ?: ?[57]\d\d")
_NUMBER = re.compile(r"\d(?:[\d.,'’\s]*\d)?(?:E[-+]?\d+)?", re.IGNORECASE)


def _scale(number: float, digits: str) -> Decimal:
    """Whether `digits` show `number` itself, or its thousands or its millions."""
    readings = []
    for mark in ".,":
        with suppress(ArithmeticError):
            readings.append(Decimal(re.sub(rf"[^\dEe+\-{mark}]", "", digits).replace(",", ".")))
    for scale in (Decimal(1), Decimal("1e-3"), Decimal("1e-6")):
        for shown in readings:
            last_place = Decimal(1).scaleb(int(shown.as_tuple().exponent))
            if abs(shown - Decimal(abs(number)) * scale) <= last_place:
                return scale
    return Decimal(1)


def _number(number: float, text: str, is_percent: bool) -> Any:
    """Excel gives an error the value 0, and only its text tells it from a number."""
    if _ERROR.fullmatch(text):
        return text
    if _PADDED.fullmatch(text) and int(text.replace("-", "")) == number and not is_percent:
        return text
    digits = _NUMBER.search(text)
    before, after = (text[: digits.start()], text[digits.end() :]) if digits else ("", "")
    if is_percent:
        return labelled(number, before, after if "%" in before + after else "%", Decimal(100))
    if digits is None or not (before or after):
        return number
    return labelled(number, before, after, _scale(number, digits[0]))


def value_of(given: dict[str, str], text: str) -> Any:
    """`given` are the cell's attributes, under their usual prefixes."""
    kind = given.get("office:value-type")
    if "error" in (kind, given.get("calcext:value-type")):
        return text or SOME_ERROR
    with suppress(ValueError, KeyError):
        if kind in ("float", "currency", "percentage"):
            return _number(float(given["office:value"]), text, kind == "percentage")
        if kind == "date":
            return datetime.datetime.fromisoformat(given["office:date-value"])
        if kind == "boolean":
            return given["office:boolean-value"].lower() in ("true", "1")
        if kind == "time" and (match := _DURATION.fullmatch(given["office:time-value"])):
            hours, minutes, seconds = map(float, match.groups())
            span = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
            return span if span.days else (datetime.datetime.min + span).time()
    return text or given.get("office:string-value", "")
