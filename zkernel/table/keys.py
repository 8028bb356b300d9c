"""Keys that match as a person expects: 7, 7.0 and "7" are one key, and "007" is another."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column
from zkernel.io.texts import TEXT, as_text
from zkernel.simd.lookup import ABSENT, Lookup
from zkernel.simd.threads import spread_over_threads

_TASK_ROWS = 1 << 18
_TEXTS = {pa.string(): np.int32, pa.large_string(): np.int64}  # and their offsets
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DAY, _MINUTE = r"\d{4}-\d\d-\d\d", r"\d\d:\d\d"
_ZONED = rf"^{_DAY}[Tt ]{_MINUTE}(:\d\d(\.\d+)?)? ?([-+]\d\d(:?\d\d)?|UTC|z)$"
# Each of these takes off what does not change a number or a time.
_SAME_KEY = (
    (r"^(-?(?:0|[1-9]\d*))\.0*$", r"\1"),
    (rf"^({_DAY})T", r"\1 "),
    (rf"^((?:{_DAY} )?{_MINUTE}:\d\d\.\d*?)0*(Z?)$", r"\1\2"),
    (rf"^((?:{_DAY} )?{_MINUTE}:\d\d)\.(Z?)$", r"\1\2"),
    (rf"^((?:{_DAY} )?{_MINUTE}):00(Z?)$", r"\1\2"),
    (rf"^({_DAY}) 00:00$", r"\1"),
)


def _in_utc(text: pa.Array) -> pa.Array:
    """With each time that has an offset written as a zoned timestamp is."""
    is_zoned = pc.match_substring_regex(text, _ZONED).fill_null(False)
    if not pc.any(is_zoned).as_py():
        return text
    import pandas as pd

    zoned = text.filter(is_zoned)
    iso = pc.replace_substring_regex(pc.utf8_upper(zoned), " ?UTC$", "Z")
    times = pd.to_datetime(iso.to_pandas(), errors="coerce", utc=True, format="ISO8601")
    return pc.replace_with_mask(text, is_zoned, pc.coalesce(as_text(pa.array(times)), zoned))


def spelt(column: Column, name: str) -> pa.Array:
    """Each key as text, the same for every type that it may come in. A blank is null."""
    keys = cells.in_one_piece(column)
    if getattr(keys.type, "tz", None):
        keys = keys.cast(pa.timestamp(keys.type.unit, "UTC"))
    try:
        # A cast would give a period's count, and on Windows may know no zone.
        is_a_time = isinstance(keys.type, pa.BaseExtensionType | pa.TimestampType)
        text = as_text(keys) if is_a_time else keys.cast(TEXT)
    except pa.ArrowException:
        raise InputError(
            f"Column {name!r} holds {keys.type}, which cannot be matched. Use a column of names, "
            "numbers or dates."
        ) from None
    if pa.types.is_decimal(keys.type):
        text = pc.replace_substring_regex(text, r"(\.\d*?)0+$", r"\1")
    if pa.types.is_floating(keys.type):  # whose large whole numbers would be written as 4.2e+13
        values = np.asarray(keys.cast(pa.float64()))
        whole = (values == np.floor(values)) & (abs(values) < 2**63)
        digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(text.type)
        text = pc.if_else(whole, digits, pc.if_else(np.isnan(values), None, text))
    text = pc.utf8_trim_whitespace(cells.unmarked(text))
    if pc.any(pc.match_substring_regex(text, "[.:]")).as_py():
        text = _in_utc(text)
        for pattern, plain in _SAME_KEY:
            text = pc.replace_substring_regex(text, pattern, plain)
    return pc.if_else(pc.equal(text, ""), None, text)


def distinct(column: Column, name: str) -> set[str]:
    """Its keys. None if it is of a type that no key has."""
    try:
        return set(spelt(column, name).drop_null().unique().to_pylist())
    except InputError:
        return set()


class Keys:
    """Those of a table of analyses, as `spelt` gives them. A row with none gets their number."""

    def __init__(self, keys: pa.Array) -> None:
        self._keys, self._lookups = keys, dict[Any, tuple[Lookup, NDArray[np.int32]]]()

    def __reduce__(self) -> tuple[Any, ...]:
        return Keys, (self._keys,)  # a lookup holds addresses

    def _lookup(self, kind: pa.DataType) -> tuple[Lookup, NDArray[np.int32]]:
        """The keys that a column of this type may hold just as they are, and their places."""
        if kind not in self._lookups:
            found = {}
            for place, key in enumerate(self._keys.to_pylist()):
                if key and kind in _TEXTS:
                    found[key.encode()] = place
                elif key and _WHOLE.fullmatch(key):
                    found[np.array(int(key), kind.to_pandas_dtype()).tobytes()] = place
            self._lookups[kind] = Lookup(list(found)), np.array([*found.values(), ABSENT], np.int32)
        return self._lookups[kind]

    def _find_as_they_are(self, piece: pa.Array, out: NDArray[np.int32]) -> None:
        if pa.types.is_string_view(piece.type) or pa.types.is_integer(piece.type):
            with suppress(pa.ArrowInvalid):
                piece = piece.cast(
                    pa.int64() if pa.types.is_integer(piece.type) else pa.large_string()
                )
        if piece.type not in (*_TEXTS, pa.int64(), pa.float64()) or not piece.buffers()[-1]:
            out[:] = ABSENT
            return
        lookup, places = self._lookup(piece.type)
        data, offsets = np.frombuffer(piece.buffers()[-1], np.uint8), None
        if piece.type in _TEXTS:
            offsets = np.frombuffer(
                piece.buffers()[1], _TEXTS[piece.type], piece.offset + len(piece) + 1
            )
        lookup.find(
            data[8 * piece.offset :] if offsets is None else data,
            None if offsets is None else offsets[piece.offset :],
            out,
        )
        if len(places) <= len(self._keys):
            places.take(out, out=out, mode="wrap")
        if piece.null_count:
            out[np.asarray(piece.is_null())] = ABSENT

    def _find_by_spelling(self, piece: pa.Array, name: str) -> tuple[NDArray[np.int32], list[str]]:
        """Only the distinct keys are spelt out."""
        coded = piece if pa.types.is_dictionary(piece.type) else _coded(piece)
        own, none = spelt(coded.dictionary, name), len(self._keys)
        found = pc.index_in(own, self._keys, skip_nulls=True).fill_null(none)
        table, codes = np.append(np.asarray(found), np.int32(none)), coded.indices
        codes = codes.cast(pa.int32()).fill_null(len(own)) if codes.null_count else codes
        places = table.take(np.asarray(codes), mode="clip")
        if none not in table[:-1]:
            return places, []
        some = pc.unique(codes.filter(places == none)).to_numpy()
        return places, own.take(some[some < len(own)]).drop_null()[:5].to_pylist()

    def find(self, column: Column, name: str) -> tuple[NDArray[np.int32], list[str]]:
        """Each row's place among the keys, and some of the rows' keys that have none."""
        column, places = cells.as_arrow(column), np.empty(len(column), np.int32)

        def work(start: int) -> list[str]:
            part, lacking = column[start : start + _TASK_ROWS], list[str]()
            for piece in filter(len, getattr(part, "chunks", [part])):
                out, start = places[start : start + len(piece)], start + len(piece)
                self._find_as_they_are(piece, out)
                if out.min() == ABSENT:
                    rows = out == ABSENT
                    rest = (
                        (slice(None), piece)
                        if rows.all()
                        else (rows, cells.plain(piece).filter(rows))
                    )
                    out[rest[0]], some = self._find_by_spelling(rest[1], name)
                    lacking += some
            return lacking

        lacking = spread_over_threads(work, range(0, len(column), _TASK_ROWS))
        return places, [key for some in lacking for key in some]


def _coded(piece: pa.Array) -> pa.DictionaryArray:
    try:
        return cells.plain(piece).dictionary_encode()
    except pa.ArrowNotImplementedError:
        return spelt(piece, "on").dictionary_encode()
