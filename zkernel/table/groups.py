"""The rows of a second table that share all their keys, and the group that each other row is in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.ingest.values.cells import Column, as_arrow, factorised, plain
from zkernel.simd.lookup import ABSENT, Lookup
from zkernel.table.keys import Keys, spelt

Codes = NDArray[np.int32]
_ROWS_SHOWN = 64  # of those in no group, whose keys are spelt out


def _in_words(keys: Sequence[pa.Array]) -> list[str]:
    """Each row's keys as one text. A row with a blank key is left out."""
    rows = zip(*(column.to_pylist() for column in keys), strict=True)
    return [" / ".join(row) for row in rows if None not in row]


class _Refinement:
    """From a row's group by some keys, and its place among one more key's, to its group by all."""

    def __init__(self, known: NDArray[np.int64]) -> None:
        self._lookup, self._none = Lookup([code.tobytes() for code in known]), len(known)

    def find(self, joint: NDArray[np.int64]) -> Codes:
        found = np.empty(len(joint), np.int32)
        self._lookup.find(joint.view(np.uint8), None, found)
        found[found == ABSENT] = self._none
        return found


def _joint(groups: Codes, places: Codes) -> NDArray[np.int64]:
    return groups.astype(np.int64) << 32 | places


class Groups:
    """They are numbered as they first come. A row in none has the number after the last.

    `keys` are a table's columns of keys, as `spelt` gives them. With none, all its `rows` are one
    group.
    """

    def __init__(self, keys: Sequence[pa.Array], rows: int) -> None:
        self._given = keys, rows
        self._keys, self._refinements = list[Keys](), list[_Refinement]()
        groups, self.count = np.zeros(rows, np.int32), 1
        has_all = np.all([np.asarray(column.is_valid()) for column in keys], axis=0)
        for column in keys:
            coded = column.filter(has_all).dictionary_encode()
            codes, known = factorised(_joint(groups[has_all], np.asarray(coded.indices)))
            if self._keys:  # the first key's places are its groups already
                self._refinements.append(_Refinement(known))
            self._keys.append(Keys(coded.dictionary))
            self.count = len(known)
            groups[has_all], groups[~has_all] = codes, self.count
        self.of_rows: Codes = groups

    def __reduce__(self) -> tuple[Any, ...]:
        return Groups, self._given  # a lookup holds addresses

    def name_of(self, row: int) -> str:
        """The keys of one of the table's own rows."""
        return "".join(_in_words([column[row : row + 1] for column in self._given[0]]))

    def first_rows(self) -> NDArray[np.int64]:
        """Of each group."""
        return np.unique(self.of_rows, return_index=True)[1][: self.count]

    def names(self) -> list[str]:
        """Each group's keys."""
        return _in_words([column.take(self.first_rows()) for column in self._given[0]])

    def find(
        self, batch: Mapping[str, Column], names: Sequence[str], rows: int
    ) -> tuple[Codes, list[str]]:
        """Each row's group by its columns of these `names`, and some keys that are in no group."""
        if not names:
            return np.zeros(rows, np.int32), []
        groups, lacking = self._keys[0].find(batch[names[0]], names[0])
        if len(names) == 1:
            return groups, lacking
        for keys, refinement, name in zip(
            self._keys[1:], self._refinements, names[1:], strict=True
        ):
            groups = refinement.find(_joint(groups, keys.find(batch[name], name)[0]))
        some = np.flatnonzero(groups == self.count)[:_ROWS_SHOWN]
        theirs = [
            spelt(plain(as_arrow(batch[name])).take(some), name) for name in names if len(some)
        ]
        return groups, _in_words(theirs)
