"""`zkernel calc`: from keywords and ranges to a table of results."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.accessor.one_gas import plan_keywords
from zkernel.errors import InputError
from zkernel.ingest.vocabulary.ranges import check_rows, read_typed
from zkernel.io import text_out
from zkernel.io.base import Dialect
from zkernel.model.options import DEFAULTS
from zkernel.table.arrow import result_arrays, result_schema
from zkernel.table.engine import Tally
from zkernel.table.plan import Plan


class Given(NamedTuple):
    keyword: str
    values: NDArray[np.float64]  # a range's, or one with no dimensions
    unit: str

    @property
    def header(self) -> str:
        return f"{self.keyword} ({self.unit})" if self.unit else self.keyword


class Calculated(NamedTuple):
    table: pa.Table  # the inputs, and then the results. The last range runs fastest.
    given: list[Given]
    ranges: list[Given]
    plan: Plan
    tally: Tally


def _given(keyword: str, text: str) -> Given:
    if not (typed := read_typed(text, f"{keyword}={text}")):
        raise InputError(
            f"Cannot read {keyword}={text}. Write a number with a decimal point, such as 200 or "
            "'200 barg', or a range as start:stop:step, such as 50:300:50."
        )
    return Given(keyword, *typed)


def _by_keyword(items: Sequence[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for item in items:
        keyword, equals, text = item.partition("=")
        if not equals or keyword in texts:
            cause = "is given twice" if equals else "has no value"
            raise InputError(f"{keyword!r} {cause}. Write each input once, as in p_bara=200.")
        texts[keyword] = text
    return texts


def _options_among(texts: Mapping[str, str], flags: Mapping[str, Any]) -> dict[str, Any]:
    """An option may be a flag, or a keyword such as method=gerg2008."""
    chosen = {name: value for name, value in flags.items() if name in DEFAULTS}
    for keyword, text in texts.items():
        if keyword in DEFAULTS:
            chosen[keyword] = {"true": True, "false": False}.get(text.lower(), text)
    return chosen


def calculate(items: Sequence[str], outputs: Iterable[str], flags: Mapping[str, Any]) -> Calculated:
    pairs = _by_keyword(items)
    chosen, outputs = _options_among(pairs, flags), pairs.pop("outputs", outputs)
    given = [_given(keyword, text) for keyword, text in pairs.items() if keyword not in chosen]
    ranges = [one for one in given if one.values.ndim]
    check_rows(rows := math.prod(len(one.values) for one in ranges))
    values = {one.keyword: one.values for one in given}
    for one, axis in zip(ranges, np.ix_(*(one.values for one in ranges)), strict=True):
        values[one.keyword] = axis
    keywords = {
        one.keyword: (values[one.keyword], one.unit) if one.unit else values[one.keyword]
        for one in given
    }
    table, plan = plan_keywords(keywords | chosen, outputs)
    computed = table.frame.apply(plan)
    result = pa.table(result_arrays(computed), schema=result_schema(plan))
    for place, one in enumerate(given):
        if one.header not in result.column_names:
            column = np.broadcast_to(values[one.keyword], table.shape).reshape(rows)
            result = result.add_column(
                min(place, result.num_columns - len(plan.results)), one.header, pa.array(column)
            )
    return Calculated(result, given, ranges, plan, computed.tally)


def _aligned(name: str, column: Any) -> list[str]:
    """Numbers share their decimal places, so that their points line up."""
    cells = column.to_pylist()
    if not pa.types.is_floating(column.type):
        texts = [name, *(cell or "" for cell in cells)]
        width = max(map(len, texts))
        return [text.ljust(width) for text in texts]
    sizes = [abs(cell) for cell in cells if cell and math.isfinite(cell)] or [1]
    places = max(4 - math.floor(math.log10(min(sizes))), 0)
    places = next(
        (n for n in range(places) if all(round(size, n) == size for size in sizes)), places
    )
    style = f".{places}f" if places < 9 and max(sizes) < 1e9 else ".4e"
    texts = [name, *("" if cell is None else format(cell, style) for cell in cells)]
    width = max(map(len, texts))
    return [text.rjust(width) for text in texts]


def show(table: pa.Table) -> None:
    """Lined up on a terminal, and as CSV for another program."""
    if sys.stdout.isatty():
        for row in zip(*map(_aligned, table.column_names, table.columns), strict=True):
            print("  ".join(row).rstrip())
    else:
        sys.stdout.flush()
        text_out.write_stream(sys.stdout.buffer.writelines, table.schema, [table], Dialect(), [])
