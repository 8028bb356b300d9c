"""Any column as faithful text, for a target that cannot hold its type."""

from __future__ import annotations

import datetime
import json
import uuid
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.io.numerals import EXACT

TEXT = pa.large_string()
_WRITTEN_PLAINLY = (
    pa.types.is_null,
    pa.types.is_boolean,
    pa.types.is_integer,
    pa.types.is_floating,
    pa.types.is_decimal,
    pa.types.is_date,
    pa.types.is_time,
    pa.types.is_timestamp,
    pa.types.is_string,
    pa.types.is_large_string,
    pa.types.is_string_view,
)


def is_plain(kind: pa.DataType) -> bool:
    """Whether it is a number, a date or text, which every target can show."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return any(test(kind) for test in _WRITTEN_PLAINLY)


def _joined(first: Any, second: Any) -> Any:
    return pc.binary_join_element_wise(first, second, pa.scalar("", first.type))


def marked(text: Any) -> Any:
    """`text`, all of which is true numbers, with the mark that says so."""
    return _joined(pa.scalar(EXACT, text.type), text)


def _cell(value: Any) -> str:
    if isinstance(value, bytes):
        with suppress(UnicodeDecodeError):
            if (text := value.decode()).isprintable():
                return text
        return "\\x" + value.hex()
    if isinstance(value, pa.MonthDayNano):  # ISO 8601
        seconds = f"{abs(value.nanoseconds) // 10**9}.{abs(value.nanoseconds) % 10**9:09}"
        sign = "-" if value.nanoseconds < 0 else ""
        return f"P{value.months}M{value.days}DT{sign}{seconds.rstrip('0').rstrip('.')}S"
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, default=_cell, ensure_ascii=False)
    return str(value)


def _zoned_by_pandas(column: pa.Array) -> pa.Array:
    """Zoned times as Arrow writes them. On Windows it may know no zones, not even UTC."""
    import pandas as pd

    in_utc = column.cast(pa.timestamp(column.type.unit))
    if column.type.tz == "UTC":
        return _joined(in_utc.cast(TEXT), pa.scalar("Z", TEXT))
    times = pd.DatetimeIndex(column.to_pandas())
    local = times.tz_localize(None)
    codes, offsets = pd.factorize(local - times.tz_convert(None))
    # Taken as it is, a Timedelta of pandas 2 that is not in nanoseconds would count as 0.
    zones = (datetime.timezone(offset.to_pytimedelta()) for offset in offsets)
    written = [f"{datetime.time(tzinfo=zone):%z}"[:5] for zone in zones]
    endings = pa.array(written, TEXT).take(pa.array(codes, mask=codes < 0))
    return _joined(pa.array(local, in_utc.type).cast(TEXT), endings)


def _moments(column: pa.Array) -> pa.Array:
    """Arrow gives up past the year 32767, where databases also keep their infinity."""
    try:
        text = column.cast(TEXT)
    except pa.ArrowInvalid:
        text = _zoned_by_pandas(column)
    if not pc.any(far := pc.starts_with(text, "<")).as_py():
        return text
    counts = column.view(pa.int32() if column.type == pa.date32() else pa.int64())
    unit: Any = getattr(column.type, "unit", "D" if column.type == pa.date32() else "ms")
    largest = 2 ** (counts.type.bit_width - 1) - 1
    zone = "Z" if getattr(column.type, "tz", None) else ""
    written = []
    for count in counts.filter(far).to_pylist():
        if abs(count) < largest:
            written.append(f"{np.datetime64(count, unit)}{zone}")
        else:
            written.append("-infinity" if count < 0 else "infinity")
    return pc.replace_with_mask(text, far.fill_null(False), pa.array(written, TEXT))


def _value(cell: pa.Scalar) -> Any:
    """As `as_py`, but also where Python's dates and times run out."""
    with suppress(OverflowError, ValueError):
        return cell.as_py()
    if isinstance(cell, pa.StructScalar):
        return {name: _value(item) for name, item in cell.items()}
    if isinstance(cell, pa.ListScalar):
        return list(map(_value, cell.values))
    if isinstance(cell, pa.DurationScalar):
        return f"{cell.value} {cell.type.unit}"
    return _moments(pa.repeat(cell, 1))[0].as_py()


def _values(column: pa.Array) -> list[Any]:
    name = getattr(column.type, "extension_name", "")
    if name.startswith("pandas."):  # periods and intervals, whose storage means nothing alone
        import pandas as pd

        values = column.type.to_pandas_dtype().__from_arrow__(column)
        return [None if pd.isna(value) else value for value in values]
    if name == "arrow.uuid":
        return [value and uuid.UUID(bytes=value) for value in column.storage.to_pylist()]
    column = getattr(column, "storage", column)
    try:
        return list(column.to_pylist())
    except (OverflowError, ValueError):
        return list(map(_value, column))


def as_text(column: Any) -> Any:
    """An Arrow array, chunked or not. Each cell's text depends on that cell alone."""
    if isinstance(column, pa.ChunkedArray):
        return pa.chunked_array(map(as_text, column.chunks), TEXT)
    kind = column.type
    if pa.types.is_dictionary(kind):
        return as_text(column.dictionary).take(column.indices)
    if is_plain(kind):
        with suppress(pa.ArrowNotImplementedError, pa.ArrowInvalid):
            dated = pa.types.is_date(kind) or pa.types.is_timestamp(kind)
            return _moments(column) if dated else column.cast(TEXT)
    return pa.array([None if value is None else _cell(value) for value in _values(column)], TEXT)
