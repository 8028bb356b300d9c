"""Words with two meanings, such as `t` and `Water`: whether values and neighbours fit."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from zkernel.table import advice
from zkernel.table.binding import Binding
from zkernel.table.candidates import Field
from zkernel.table.values.amounts import Amounts
from zkernel.table.values.sample import Sample
from zkernel.vocabulary import hints
from zkernel.vocabulary.units import Unit


def rivals(binding: Binding, fields: Collection[Field], sample: Sample) -> list[str]:
    """The columns of numbers that suggest its other meaning."""
    names = [field.name for field in fields if hints.is_rival(binding.word, field.name)]
    return [name for name in names if sample.unread(name) is not None]


def _misfit(binding: Binding, amounts: Amounts, scale: Unit | None, beside: bool) -> bool:
    """`scale` is None if the components are impurities beside a gravity."""
    at = amounts.names.index(binding.input)
    if scale is None:
        others = np.delete(amounts.raw, at, axis=0)
        largest = 100 if binding.scale or (others > 1).any() else 1
        return beside or bool(np.median(amounts.raw[at]) > largest)
    shares = amounts.shares(scale)
    rows = amounts.analysed_rows() & (shares[at] != 0)
    own, excess = shares[at, rows], shares[:, rows].sum(axis=0) - 1
    if not rows.any() or np.median(abs(excess - own) / abs(own)) > 0.25:
        return False
    # A little of it on top of a whole analysis may be water, measured apart.
    return beside or bool(binding.is_bare and np.median(abs(own)) > 0.25)


def set_aside(
    bindings: Sequence[Binding], fields: Collection[Field], amounts: Amounts, scale: Unit | None
) -> tuple[list[Binding], list[str]]:
    """`bindings` without the components and gravity that mean something else, and notes on them."""
    kept, notes = [], []
    for b in bindings:
        beside = rivals(b, fields, amounts.sample) if b.word and amounts.sample.rows else []
        if b.word and b.is_part and amounts.sample.rows:
            unfit = _misfit(b, amounts, scale, bool(beside))
        else:
            unfit = bool(beside) and b.input == "gravity"
        if unfit and not any(b.input in other.less for other in bindings):
            why = f"Beside {advice.listed(beside)}" if beside else "By its values"
            notes.append(
                f"{why}, {b.column!r} is not the gas's {b.input}, so it is not read. If it is, "
                f"name it in {advice.COLUMNS}."
            )
        else:
            kept.append(b)
    return kept, notes


def about_time(
    bindings: Sequence[Binding], fields: Collection[Field], sample: Sample
) -> str | None:
    """A doubt, if a `t` with no unit of its own runs on as a time does."""
    state = {b.input: b for b in bindings if b.input in ("pressure", "temperature")}
    t = state.get("temperature")
    if not (t and t.word and t.column and sample.rows > 1):
        return None
    values = sample.of(t)
    known = np.isfinite(values)
    values = values[known]
    steps = np.diff(values)
    if not len(steps) or (steps > 0).mean() < 0.6 or (len(steps) > 8 and (steps >= 0).mean() < 0.8):
        return None
    p = sample.of(state["pressure"])[known] if "pressure" in state else np.zeros(len(values))
    with np.errstate(invalid="ignore"):
        falls, varies = (np.diff(p) < 0).mean() > 0.6, np.ptp(np.nan_to_num(p)) > 0
    from_zero = 0 <= values[0] <= 1 and (varies or np.median(steps) <= 1)
    depleting = t.column == "t" and falls and len(steps) > 1
    if not (from_zero or depleting or values[0] > 1800 or rivals(t, fields, sample)):
        return None
    shown = ", ".join(f"{value:g}" for value in values[:3])
    return (
        f"{t.column!r} is read as the temperature, but it runs on as a time does ({shown}, ...), "
        "so its rows are approximated. If it is a time, give the temperature in another column or "
        f"in {advice.CONSTANTS}. If not, say so with {advice.to_map({'temperature': t.column})}."
    )
