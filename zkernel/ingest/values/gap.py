"""Which columns add up to a gap: the amount by which each row of an analysis misses the whole.

No word list is complete, so this goes by the numbers. It must not take a water cut that happens to
be the size of a gap for the missing gas, so the less speaks for a match, the closer it must be.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from zkernel.ingest.analysis.closing import closes
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.tolerances import (
    BEYOND_CHANCE,
    LAB_ROUNDING,
    LOOSE_MISS,
    in_most,
    over_half,
)
from zkernel.model.status import LARGEST_GAP, LEAST_GAP

_ROUNDING = 1e-7
# Only so many columns are tried in twos and threes. Among more, some would add up by chance.
_COMBINED_COLUMNS = 12
# A column that varies this many times as much as the gap is only of the same size.
_MOST_SCATTER = 2
# A correlation is no accident if it is this many times its standard error.
_SIGNIFICANCE = 3


class _Group(NamedTuple):
    """Some columns, and their sum in each row."""

    names: tuple[str, ...]
    added: Array


def is_varied(values: Array) -> bool:
    """Whether there are so many different values that a match with them all is no accident."""
    return len(np.unique(np.round(values / _ROUNDING))) >= BEYOND_CHANCE


def _could_be_in(gap: Array, column: Array) -> bool:
    """Whether `column` is no larger than the gap, in half of the rows where it is of any size."""
    is_too_large = column > (1 + LOOSE_MISS) * gap + LAB_ROUNDING
    cannot_be = is_too_large | (column < 0)
    return bool(column.any()) and not over_half(cannot_be[abs(column) >= LEAST_GAP])


def _miss(gap: Array, added: Array) -> Array:
    """The mean miss of one sum, or of a line of them. A bad row counts no more however bad."""
    return np.asarray(np.round(abs(gap - added).clip(max=LARGEST_GAP).mean(axis=-1) / _ROUNDING))


def _groups(gap: Array, columns: Mapping[str, Array], near: Collection[str]) -> Iterator[_Group]:
    """The sets of columns to try. Their number grows no faster than the table's width."""
    names, lines = tuple(columns), np.array(list(columns.values()))
    for name, line in columns.items():
        yield _Group((name,), line)
    if len(names) < 2:
        return
    nearest_first = sorted(range(len(names)), key=lambda place: names[place] not in near)
    nearest = sorted(nearest_first[:_COMBINED_COLUMNS])
    for places in (*combinations(nearest, 2), *combinations(nearest, 3)):
        yield _Group(tuple(names[place] for place in places), lines[list(places)].sum(axis=0))
    # Components stand together, so larger groups are runs of columns, or all columns but one.
    sums = np.cumsum([np.zeros_like(gap), *lines], axis=0)
    for start in nearest:
        stop = start + 1 + int(np.argmin(_miss(gap, sums[start + 1 :] - sums[start])))
        yield _Group(names[start:stop], sums[stop] - sums[start])
        first = int(np.argmin(_miss(gap, sums[start + 1] - sums[: start + 1])))
        yield _Group(names[first : start + 1], sums[start + 1] - sums[first])
    odd = int(np.argmin(_miss(gap, sums[-1] - lines)))
    yield _Group(names[:odd] + names[odd + 1 :], sums[-1] - lines[odd])


def _is_as_steady(gap: Array, added: Array) -> bool:
    if len(gap) <= BEYOND_CHANCE:  # too few rows to tell
        return True
    return bool(added.std() <= _MOST_SCATTER * gap.std() + LAB_ROUNDING)


def _ranks(values: Array) -> Array:
    """The place of each value in their order, less the mean place. Equal values share one."""
    rounded = np.round(values / _ROUNDING)
    ordered = np.sort(rounded)
    places = np.searchsorted(ordered, rounded, "left") + np.searchsorted(ordered, rounded, "right")
    return np.asarray(places - places.mean())


def _moves_with(gap: Array, added: Array) -> bool:
    """Among many rows whose sums scatter: it is the size of the gap, and correlates with it."""
    closed = closes(1 - gap + added)
    if not in_most(closed) or abs(np.median(gap - added)) > LOOSE_MISS * np.median(added):
        return False
    # Spearman's correlation, which a few wild rows cannot make or hide.
    x, y = _ranks(gap[closed]), _ranks(added[closed])
    spread = x.std() * y.std()
    return bool(spread and (x * y).mean() / spread * np.sqrt(len(x)) >= _SIGNIFICANCE)


def _is_like_other_rows(gap: Array, added: Array) -> bool:
    """A match in one row or two means little if the other rows are as far from the whole."""
    rows = added >= LEAST_GAP
    if rows.sum() >= BEYOND_CHANCE or rows.all():
        return False
    return bool(np.median(abs(gap - added)[~rows]) > LOOSE_MISS * added.max())


def _matches(gap: Array, added: Array, tolerance: Array | None, is_expected: bool) -> bool:
    """With no `tolerance`, the match must be exact. A group that `is_expected` needs fewer rows."""
    rows = added >= LEAST_GAP
    if not rows.any() or _is_like_other_rows(gap, added):
        return False
    gap, added = gap[rows], added[rows]
    miss, varied = abs(gap - added), is_varied(added)
    if tolerance is None:
        return in_most(miss <= (LAB_ROUNDING if varied else _ROUNDING))
    if in_most(miss <= LAB_ROUNDING):
        return True
    is_close = (is_expected or varied) and in_most(miss <= tolerance[rows])
    return (is_close and _is_as_steady(gap, added)) or _moves_with(gap, added)


def _matches_loosely(gap: Array, added: Array) -> bool:
    if added.max() < LEAST_GAP:
        return False
    gap, added = gap[added > 0], added[added > 0]
    miss = np.median(abs(gap - added))
    is_near = miss <= LOOSE_MISS * np.median(gap) and closes(1 - miss)
    return bool(is_near) and _is_as_steady(gap, added)


def explain(
    gap: Array,
    columns: Mapping[str, Array],
    tolerance: Array | None = None,
    *,
    unlikely: Collection[str] = (),
    near: Collection[str] = (),
    go_together: bool = False,
) -> tuple[str, ...]:
    """The `columns` that add up to `gap`, if any do, to within each row's `tolerance`.

    With no tolerance they must do so exactly, as the `unlikely` ones always must. Those `near` the
    analysis in the table need do so only loosely. If the columns are few and often `go_together`,
    several need be no closer than one.
    """
    if not (gap >= LEAST_GAP).any():
        return ()
    columns = {name: line for name, line in columns.items() if _could_be_in(gap, line)}
    unlikely, near = set(unlikely), set(near)
    groups = list(_groups(gap, columns, near))
    groups.sort(key=lambda group: (float(_miss(gap, group.added)), len(group.names)))
    for names, added in groups:
        is_likely = unlikely.isdisjoint(names)
        is_expected = len(names) == 1 or go_together
        if _matches(gap, added, tolerance if is_likely else None, is_expected):
            return names
        if is_likely and near.issuperset(names) and _matches_loosely(gap, added):
            return names
    return ()
