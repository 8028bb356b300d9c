"""Each rule's error against measured z, by class of gas, as in Piper et al.'s Tables 3 and 5."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zkernel.analysis import samples, scores, suspects
from zkernel.analysis.every_rule import SELECTABLE, TRIALS, TRUSTED
from zkernel.analysis.rows import Array, Batch, Lowest, Tried, each_slice, shuffled
from zkernel.analysis.scores import CLASSES, LARGEST, TOTALS
from zkernel.analysis.suspects import FAR, MAX_SUSPECTS, SUSPECT, Kind
from zkernel.errors import InputError
from zkernel.physics.pseudocritical.fitted import FittedRule
from zkernel.table.plan import Plan

MAX_GROUPS, _CHART_ROWS = 100_000, 6000
_FACTS = ("class", "p_psia", "t_degr", "acid", "tpr", "ppr")


class _Totals:
    """Rows, and each rule's totals, for named groups."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.places = {name: i for i, name in enumerate(names)}
        self.rows, self.totals = np.zeros(16, np.int64), np.zeros((16, len(TRIALS), TOTALS))

    def add(self, names: Iterable[str], rows: NDArray[np.int64], totals: Array) -> None:
        at = [self.places.setdefault(name, len(self.places)) for name in names]
        if len(self.places) > MAX_GROUPS:
            raise InputError(
                f"The `by` column has more than {MAX_GROUPS:,} values. Choose one with fewer, "
                "such as the field or the laboratory."
            )
        while len(self.rows) < len(self.places):
            self.rows = np.concatenate([self.rows, np.zeros_like(self.rows)])
            self.totals = np.concatenate([self.totals, np.zeros_like(self.totals)])
        np.add.at(self.rows, at, rows)
        np.add.at(self.totals[..., :LARGEST], at, totals[..., :LARGEST])
        np.maximum.at(self.totals[..., LARGEST:], at, totals[..., LARGEST:])

    def table(self, allowed: Iterable[str]) -> pd.DataFrame:
        groups = {name: at for name, at in self.places.items() if self.rows[at] or name == "all"}
        rules = [name for name in TRIALS if name in allowed]
        totals = self.totals[list(groups.values())][:, list(map(TRIALS.index, rules))]
        lines = totals.reshape(-1, TOTALS).T
        count = lines[scores.COUNT].astype(np.int64)
        scored = np.where(count, 1.0, np.nan)
        per_row = scored / np.maximum(count, 1)
        return pd.DataFrame(
            {
                "mixing": rules * len(groups),
                "group": [name for name in groups for _ in rules],
                "count": count,
                "no_value": self.rows[list(groups.values())].repeat(len(rules)) - count,
                "out_of_range": lines[scores.FLAGGED].astype(np.int64),
                "mean_error": lines[scores.ERROR] * per_row,
                "max_abs_error": lines[LARGEST] * scored,
                "mean_error_pct": 100 * lines[scores.RELATIVE] * per_row,
                "mean_abs_error_pct": 100 * lines[scores.ABS_RELATIVE] * per_row,
                "max_abs_error_pct": 100 * lines[scores.LARGEST_RELATIVE] * scored,
            }
        )


def _merged(totals: Array, axis: int) -> Array:
    parts = totals[..., :LARGEST].sum(axis), totals[..., LARGEST:].max(axis)
    return np.concatenate(parts, axis=-1)


class _Scored(NamedTuple):
    plan: Plan
    allowed: frozenset[str]
    words: list[str]
    rows: NDArray[np.int64]  # by word and class
    totals: Array  # likewise
    unmeasured: int
    far: Counter[Kind]
    suspects: pd.DataFrame | None
    sample: pd.DataFrame | None
    held: pd.DataFrame | None  # for the checks of samples


class Audit:
    """Scores `batches`. Whatever their size, it keeps only totals and a few thousand rows.

    With `by` it also holds up to `samples.MAX_ROWS` rows, to check their samples at the end.
    `alone` is the name of the method, if it takes no rule and so is all that is scored.
    """

    def __init__(
        self,
        batches: Iterable[Batch],
        by: str | None,
        fitted: FittedRule | None,
        alone: str | None,
        charts: bool,
    ) -> None:
        self.by, self.alone, self._charts = by, alone, charts
        self.rows = self.unmeasured = 0
        self.far_count = 0  # rows that every rule misses, whatever else is said of them
        self.unchecked = 0  # rows in samples with too few points
        self.kinds = Counter[Kind]()  # of all the suspects, listed or not
        self.too_long = False  # to check its samples
        held, held_rows = list[pd.DataFrame](), 0
        facts = _FACTS if by is None else (*_FACTS, "gravity")
        self.plan: Plan | None = None
        self._suspects, self._sample = Lowest(MAX_SUSPECTS), Lowest(_CHART_ROWS)
        classes, groups, allowed = _Totals(("all", *CLASSES)), _Totals(), {"auto"}
        for part in each_slice(batches, fitted, facts, self._score):
            self.plan = self.plan or part.plan
            self.rows += int(part.rows.sum())
            self.unmeasured += part.unmeasured
            self.far_count += part.far.total()
            self.kinds += part.far
            self._suspects.add(part.suspects)
            self._sample.add(part.sample)
            allowed |= part.allowed
            by_class = part.rows.sum(axis=0), _merged(part.totals, 0)
            classes.add(CLASSES, *by_class)
            classes.add(["all"] * len(CLASSES), *by_class)
            if by is not None:
                names = (f"{by}={word}" if word in classes.places else word for word in part.words)
                groups.add(names, part.rows.sum(axis=1), _merged(part.totals, 1))
            if part.held is not None:
                held.append(part.held)
                held_rows += len(part.held)
                if held_rows > samples.MAX_ROWS:
                    self.too_long = True
                    held.clear()
        self.classes, self.groups = classes.table(allowed), groups.table(allowed)
        if alone:
            self.classes["mixing"] = self.groups["mixing"] = alone
        self.overall = self.classes[self.classes["group"] == "all"].set_index("mixing")
        self.suspects, self.sample = self._suspects.table(), self._sample.table()
        if held and self.best:
            self._check_samples(held, "auto" if alone else self.best)
        self.suspect_count = self.kinds.total()
        if alone:
            for rows in (self.suspects, self.sample):
                rows[alone] = rows.get("auto")

    def _check_samples(self, held: list[pd.DataFrame], rule: str) -> None:
        rows = pd.concat(held, ignore_index=True)
        held.clear()  # or the rows would be in memory twice
        found, self.unchecked = samples.check(rows, rule)
        self.kinds = Counter(map(Kind, found["kind"], found["out_of_range"]))
        self.suspects = suspects.first(found, MAX_SUSPECTS)

    def _score(self, tried: Tried) -> _Scored:
        (codes, words), measured = tried.groups(), tried.facts["measured"]
        cells = codes * len(CLASSES) + tried.facts["class"].astype(np.int64)
        shape = (len(words), len(CLASSES))
        totals, least = np.zeros((*shape, len(TRIALS), TOTALS)), np.empty(len(cells))
        addresses = (array.ctypes.data for array in (measured, cells, totals, least))
        scores.add_up.call(tried.z.ctypes.data, len(TRIALS), len(TRUSTED), len(cells), *addresses)

        def described(rows: NDArray[np.int64]) -> pd.DataFrame:
            return tried.table(rows, TRUSTED).assign(
                least=least[rows],
                out_of_range=tried.line("auto")[rows] < 0,
                source=tried.batch.source,
                place=tried.batch.first + rows,
                group=np.array(words, object)[codes[rows]],
            )

        odd = np.flatnonzero(least > SUSPECT)
        outside = tried.line("auto")[odd] < 0
        far = Counter({Kind(FAR, flag): int(np.sum(outside == flag)) for flag in (False, True)})
        worst = sample = held = None
        ranks = suspects.key_of(least[odd], outside)
        if (listed := ranks < self._suspects.bar).any():
            worst = described(odd[listed]).assign(
                key=ranks[listed], kind=FAR, miss=least[odd[listed]]
            )
        if self.by is not None and not self.too_long:
            held = described(np.flatnonzero(~np.isnan(least)))
        if self._charts:
            keys = shuffled(tried)
            if len(rows := np.flatnonzero((keys < self._sample.bar) & ~np.isnan(least))):
                sample = tried.table(rows).assign(key=keys[rows], suspect=least[rows] > SUSPECT)
        counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
        unmeasured = len(cells) - np.count_nonzero((measured > 0) & (measured < np.inf))
        plan, found = tried.batch.plan, (int(unmeasured), far, worst, sample, held)
        return _Scored(plan, tried.allowed, words, counts, totals, *found)

    @property
    def best(self) -> str | None:
        return best_of(self.overall.loc[self.overall.index.isin(SELECTABLE)])

    def suspect_table(self, count: int = MAX_SUSPECTS) -> pd.DataFrame:
        """In the order of `suspects.first`. `row` counts a source's data rows from 1."""
        if self.suspects.empty:
            return pd.DataFrame()
        found = suspects.first(self.suspects, count)
        kinds = map(Kind, found["kind"], found["out_of_range"])
        z = found[list(TRUSTED)].to_numpy()
        measured = found["measured"].to_numpy()
        nearest = z[np.arange(len(z)), np.nanargmin(abs(z - measured[:, None]), axis=1)]
        columns: dict[str, Any] = {"source": found["source"]} if found["source"].iloc[0] else {}
        columns["row"] = found["place"] + 1
        if self.by is not None:
            columns["group"] = found["group"]
        return pd.DataFrame(
            columns
            | {
                "p_psia": found["p_psia"],
                "t_degf": found["t_degr"] - 459.67,
                "measured": measured,
                "nearest_z": nearest,
                "error_pct": 100 * (nearest / measured - 1),
                "reason": [
                    suspects.reason(kind, miss, self.alone)
                    for kind, miss in zip(kinds, found["miss"], strict=True)
                ],
            }
        )


def best_of(table: pd.DataFrame) -> str | None:
    """The rule with the least error. One that leaves out the hard rows does not compete."""
    count = table["count"]
    errors = table.loc[(count > 0) & (count >= 0.98 * count.max()), "mean_abs_error_pct"]
    return None if errors.empty else str(errors.idxmin())
