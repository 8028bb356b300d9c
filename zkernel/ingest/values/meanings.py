"""Words with two meanings, such as `t` and `Water`: whether values and neighbours fit."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import Array, Sample
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.ingest.vocabulary.units import Unit
from zkernel.model import advice
from zkernel.model.advice import WARNING


def rivals(binding: Binding, fields: Collection[Field], sample: Sample) -> list[str]:
    """The columns of numbers that suggest its other meaning."""
    names = [field.name for field in fields if hints.is_rival(binding.word, field.name)]
    return [name for name in names if sample.unread(name) is not None]


def _is_among_impurities(binding: Binding, amounts: Amounts, fields: Collection[Field]) -> bool:
    """A formula beside others, or a name next to one."""
    order, others = [f.name for f in fields], {b.column for b in amounts.parts if b != binding}
    at = order.index(binding.column or "")
    return bool(others if binding.word == "h2o" else others & {*order[max(at - 1, 0) : at + 2]})


def _misfit(binding: Binding, amounts: Amounts, scale: Unit | None, beside: bool) -> bool:
    """`scale` is None if the components are impurities beside a gravity."""
    at = amounts.names.index(binding.input)
    if not amounts.raw[at].any() and np.isinf(amounts.sample.of(binding)).mean() > 0.5:
        return True  # words, as under Co for a company
    if scale is None:
        others = np.delete(amounts.raw, at, axis=0)
        largest = 100 if binding.scale or (others > 1).any() else 1
        return beside or bool(np.median(amounts.raw[at]) > largest)
    shares = amounts.shares(scale)
    rows = amounts.analysed_rows() & (shares[at] != 0)
    own, excess = shares[at, rows], shares[:, rows].sum(axis=0) - 1
    if not rows.any():
        return False
    if beside:  # then the sum must need it
        return bool(abs(excess).mean() > 0.5 * abs(excess - own).mean())
    # A little of it on top of a whole analysis may be water, measured apart.
    apart = np.median(abs(excess - own) / abs(own)) <= 0.25
    return bool(apart and binding.is_bare and np.median(abs(own)) > 0.25)


def is_no_sum(label: Binding, amounts: Amounts) -> bool:
    """Beside a gravity: whether a column such as "Acid gas" is too small or large to be one."""
    own, parts = (
        amounts.raw[[*map(amounts.names.index, n)]].sum(axis=0) for n in ([label.input], label.less)
    )
    largest = 100 if label.scale or (parts > 1).any() else 1
    return bool(len(own) and ((own < parts) | (own > largest)).mean() > 0.5)


def set_aside(
    bindings: Sequence[Binding], fields: Collection[Field], amounts: Amounts, scale: Unit | None
) -> tuple[list[Binding], list[str]]:
    """`bindings` without the components and gravity that mean something else, and notes on them."""
    kept, notes = [], []
    for b in bindings:
        beside = rivals(b, fields, amounts.sample) if b.word and amounts.sample.rows else []
        if b.word and b.is_part and amounts.sample.rows:
            beside = (
                []
                if _is_among_impurities(b, amounts, fields) and b.input == "h2o" and not beside[1:]
                else beside
            )
            unfit = _misfit(b, amounts, scale, bool(beside))
        else:
            unfit = bool(beside) and b.input == "gravity"
        if unfit and not any(b.input in other.less for other in bindings):
            why = f"Beside {advice.listed(beside)}" if beside else "By its values"
            # One neighbour is thin evidence against a column that could be what it says.
            thin = WARNING if len(beside) == 1 and b.input == "h2o" and scale is None else ""
            notes.append(
                f"{thin}{why}, {b.column!r} is not the gas's {b.input}, so it is not read. "
                f"If it is, name it in {advice.COLUMNS}."
            )
        else:
            kept.append(b)
    return kept, notes


def _runs_as_time(name: str, t: Array, p: Array, beside: list[str]) -> bool:
    """A capital T is a temperature by custom, so it takes more to doubt it."""
    if len(t) == 1:
        return name == "t" and bool(beside)
    if t[0] > t[-1]:  # newest first
        t, p = t[::-1], p[::-1]
    steps = np.diff(t)
    counts = 0 <= t[0] <= 1 and np.median(steps) <= 1
    if name != "t":
        totalled = any(squash(column) in ("gp", "np", "wp") for column in beside)
        return bool((steps > 0).all() and (counts or t[0] > 1800 or totalled))
    if (steps > 0).mean() < 0.6:
        return False
    # A sweep of temperatures holds the pressure while it runs.
    moves = (np.diff(p) != 0).mean() > 0.5
    depletes = (np.diff(p) < 0).mean() > 0.6 and len(steps) > 1
    return bool(counts or (moves and 0 <= t[0] <= 5) or depletes or t[0] > 1800 or beside)


def about_time(
    bindings: Sequence[Binding], fields: Collection[Field], sample: Sample
) -> str | None:
    """A doubt, if a `t` with no unit of its own runs on as a time does."""
    state = {b.input: b for b in bindings if b.input in STATE}
    t = state.get("temperature")
    if not (t and t.word and t.column and sample.rows):
        return None
    values = sample.of(t)
    p = sample.of(state["pressure"]) if "pressure" in state else np.zeros(sample.rows)
    known = np.isfinite(values) & np.isfinite(p)
    values = values[known]
    if not len(values) or not _runs_as_time(t.column, values, p[known], rivals(t, fields, sample)):
        return None
    shown = ", ".join(f"{value:g}" for value in values[:3])
    return (
        f"{t.column!r} is read as the temperature, but it runs on as a time does ({shown}, ...), "
        "so its rows are approximated. If it is a time, give the temperature in another column or "
        f"in {advice.CONSTANTS}. If not, say so with {advice.to_map({'temperature': t.column})}."
    )
