"""Headers with two meanings, such as `Water` and `Sg`: whether values and neighbours fit a gas."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from zkernel.ingest.analysis import scale as scales
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.values.amounts import Amounts
from zkernel.ingest.values.sample import Sample, first_cells
from zkernel.ingest.values.tolerances import CLOSE_MISS, over_half
from zkernel.ingest.vocabulary.units import Unit
from zkernel.io.numerals import is_error
from zkernel.model.diagnostics import Diagnostic, note, warning

# Water that was measured apart may stand on top of a whole analysis, but not more than this.
_MOST_ON_TOP = 0.25
# The sums need a column if it leaves them no more than this share of their gap without it.
_GAP_LEFT = 0.5


def rivals(binding: Binding, fields: Collection[Field], sample: Sample) -> list[str]:
    """The columns of numbers that suggest its other meaning, as oil rates do for `Water`."""
    names = [field.name for field in fields if hints.is_rival(binding.word, field.name)]
    return [name for name in names if sample.unread(name) is not None]


def _is_among_components(water: Binding, amounts: Amounts, fields: Collection[Field]) -> bool:
    """Whether it is "H2O" in a table with other components, or "Water" next to one."""
    others = {part.column for part in amounts.parts if part != water}
    if water.word == "h2o":
        return bool(others)
    order = [field.name for field in fields]
    at = order.index(water.column or "")
    return not others.isdisjoint(order[max(at - 1, 0) : at + 2])


def _fits_analysis(part: Binding, amounts: Amounts, scale: Unit, has_rivals: bool) -> bool:
    shares = amounts.shares(scale)
    own = shares[amounts.names.index(part.input)]
    rows = amounts.analysed_rows() & (own != 0)
    if not rows.any():
        return True
    own, excess = own[rows], shares[:, rows].sum(axis=0) - 1
    miss_without = abs(excess - own)
    if has_rivals:
        return bool(abs(excess).mean() <= _GAP_LEFT * miss_without.mean())
    is_on_top = np.median(miss_without / abs(own)) <= CLOSE_MISS
    return not (is_on_top and part.is_bare and np.median(abs(own)) > _MOST_ON_TOP)


def _is_a_component(part: Binding, amounts: Amounts, scale: Unit | None, has_rivals: bool) -> bool:
    values = amounts.of(part.input)
    if not values.any() and over_half(np.isinf(amounts.sample.of(part))):
        # Words, as under Co for a company. Errors stand for numbers, and make their rows invalid.
        words = first_cells(amounts.sample.window[part.column or ""]) or []
        return not has_rivals and any(map(is_error, words))
    if scale:
        return _fits_analysis(part, amounts, scale, has_rivals)
    others = np.delete(amounts.raw, amounts.names.index(part.input), axis=0)
    return not has_rivals and bool(np.median(values) <= scales.largest_amount(part, others))


def _other_meaning(
    binding: Binding, fields: Collection[Field], amounts: Amounts, scale: Unit | None
) -> Diagnostic | None:
    """What to say, if the column does not hold the input that its header may name."""
    name, columns = binding.input, [binding.column or ""]
    beside = tuple(rivals(binding, fields, amounts.sample))
    # One neighbour is thin evidence against water.
    is_thin = name == "h2o" and len(beside) == 1
    if is_thin and _is_among_components(binding, amounts, fields):
        beside = ()
    if binding.is_part:
        fits = _is_a_component(binding, amounts, scale, bool(beside))
    else:
        fits = name != "gravity" or not beside
    if fits:
        return None
    if not beside:
        return note("other_meaning_by_values", columns, input=name)
    if is_thin and scale is None:
        return warning("other_meaning_by_neighbours", columns, neighbours=beside, input=name)
    return note("other_meaning_by_neighbours", columns, neighbours=beside, input=name)


def set_aside(
    bindings: Sequence[Binding], fields: Collection[Field], amounts: Amounts, scale: Unit | None
) -> tuple[list[Binding], list[Diagnostic]]:
    """`bindings` without those that mean something else here, and what to say of them.

    `scale` is None if the components are only impurities beside a gravity.
    """
    in_subtotals = {name for binding in bindings for name in binding.less}
    kept, said = [], []
    for binding in bindings:
        is_open = binding.word and amounts.sample.rows and binding.input not in in_subtotals
        if is_open and (found := _other_meaning(binding, fields, amounts, scale)):
            said.append(found)
        else:
            kept.append(binding)
    return kept, said
