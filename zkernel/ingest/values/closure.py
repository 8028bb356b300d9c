"""Which columns account for the gap between an analysis and the whole.

No word list is complete, so this goes by the numbers. It must not take a water cut that happens to
be the size of a gap for the missing gas, so the less likely a match is, the closer it must be.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import combinations

import numpy as np

from zkernel.ingest.values.sample import Array
from zkernel.model.status import LEAST_GAP

_ROUNDING = 2.01e-4
_MOST_ROWS = 0.7
_MOST_COLUMNS = 60


def could_be_in(gap: Array, column: Array) -> bool:
    """Whether `column` is no larger than the gap, in most of the rows where it is of any size."""
    telling = abs(column) >= LEAST_GAP
    fits = (column > 0) & (column <= 1.35 * gap + _ROUNDING)
    return bool(2 * (fits & telling).sum() >= telling.sum() and (column < 0).mean() < 0.05)


def _choices(count: int) -> list[tuple[int, ...]]:
    """Components stand together, so runs are enough, with pairs and with all but one."""
    every = range(count)
    found = {tuple(range(start, stop)) for start, stop in combinations(range(count + 1), 2)}
    found |= {tuple(i for i in every if i != left) for left in every if count > 2}
    found |= set(combinations(every, 2)) | set(combinations(every, 3) if count < 12 else ())
    return sorted(found, key=lambda choice: (len(choice), choice))


def _follows(gap: Array, total: Array) -> bool:
    """A column that varies while the gap does not is only of the same size."""
    return bool(len(gap) < 4 or total.std() <= 2 * gap.std() + _ROUNDING)


def _tracks(gap: Array, total: Array) -> bool:
    """Among many rows whose sums scatter: it is the size of the gap, and moves with it."""
    size = np.median(total)
    near = abs(gap - total) < 0.05  # not the rows that lack far more
    if near.sum() < 10 or near.mean() < _MOST_ROWS or abs(np.median(gap - total)) > 0.35 * size:
        return False
    gap, total = (line[near].clip(-3 * size, 3 * size) for line in (gap, total))
    spread = gap.std() * total.std()
    together = np.mean((gap - gap.mean()) * (total - total.mean()))
    return bool(spread > 1e-12 and together / spread * len(gap) ** 0.5 >= 3)


def _is_convincing(gap: Array, total: Array, give: Array | None, lone: bool) -> bool:
    """`give` is how far off a likely match may be in each row. An unlikely one has None."""
    rows, miss = total >= LEAST_GAP, abs(gap - total)
    if not rows.any():
        return False
    # Among few rows, one match means little if the others are as far from the whole.
    if rows.sum() < 3 and not rows.all() and np.median(miss[~rows]) > 0.5 * total[rows].max():
        return False
    gap, total, miss = gap[rows], total[rows], miss[rows]
    different = len(np.unique(total.round(7)))
    if (miss <= (_ROUNDING if give is not None or different > 2 else 1e-6)).mean() >= _MOST_ROWS:
        return True
    if give is None:
        return False
    close = (lone or different > 2) and (miss <= give[rows]).mean() >= _MOST_ROWS
    return bool(close and _follows(gap, total)) or _tracks(gap, total)


def explain(
    gap: Array,
    columns: Mapping[str, Array],
    give: Array,
    unlikely: Collection[str] = (),
    inner: Collection[str] = (),
    apart: bool = False,
) -> list[str]:
    """The `columns` that add up to `gap`, if any do.

    The `unlikely` ones must do so exactly. Those `inner` to the analysis need only halve it.
    With `apart`, the columns are few and often go together, so several need be no closer than one.
    """
    if not (gap >= LEAST_GAP).any():
        return []
    names = [name for name, line in columns.items() if line.any() and could_be_in(gap, line)]
    lines = np.array([columns[name] for name in names[:_MOST_COLUMNS]])
    scored = []
    for choice in _choices(len(lines)):
        total = lines[list(choice)].sum(axis=0)
        # A further column must earn its place.
        score = (abs(gap - total).clip(max=0.05).mean() + 1e-9) * 1.05 ** len(choice)
        scored.append((score, choice, total))
    for _, choice, total in sorted(scored, key=lambda item: item[0])[:4]:
        chosen = [names[i] for i in choice]
        likely = not any(name in unlikely for name in chosen)
        if _is_convincing(gap, total, give if likely else None, len(chosen) == 1 or apart):
            return chosen
        rows = total > 0
        halves = np.median(abs(gap - total)[rows]) <= 0.4 * np.median(gap[rows])
        inside = likely and total.max() >= LEAST_GAP and set(chosen) <= set(inner)
        if inside and halves and _follows(gap[rows], total[rows]):
            return chosen
    return []
