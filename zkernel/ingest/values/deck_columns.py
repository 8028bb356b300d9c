"""What there is to say where a table's components are not quite those of its deck."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from zkernel.errors import InputError
from zkernel.ingest.analysis import closing
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values.sample import Sample, first_cells
from zkernel.ingest.values.tolerances import over_half
from zkernel.ingest.vocabulary.inputs import component_name
from zkernel.model.deck import Deck
from zkernel.model.diagnostics import Diagnostic, columns_fix, note, problem, warning
from zkernel.model.status import RESCALED_GAP


def _lists_components(column: str, sample: Sample, deck: Deck) -> bool:
    """Whether its cells are nested, or name more than one component."""
    cells = sample.window.get(column)
    if cells is None or isinstance(cells, np.ndarray):
        return False
    names = {name.lower() for name in deck.names}
    named = [c for c in first_cells(cells) or () if c.strip().lower() in names or component_name(c)]
    return pa.types.is_nested(cells.type) or len(named) > 1


def _adding_up_to_a_gas(columns: Iterable[str], sample: Sample) -> list[str]:
    """The first run of several columns of numbers that comes to the whole in most rows."""
    numeric = {name: values for name in columns if (values := sample.unread(name)) is not None}
    names = [name for name, values in numeric.items() if values.any()]
    for start, first in enumerate(names):
        total = numeric[first]
        for stop in range(start + 1, len(names)):
            total = total + numeric[names[stop]]
            is_part = total != numeric[first]
            if over_half((closing.miss(total) < RESCALED_GAP) & is_part):
                return names[start : stop + 1]
    return []


def refuse_unread_composition(deck: Deck, unread: Sequence[str], sample: Sample) -> None:
    """The deck's ZI is about to stand in. It must not for a composition that was not understood."""
    listing = [name for name in unread if _lists_components(name, sample, deck)]
    if columns := listing or _adding_up_to_a_gas(unread, sample):
        raise InputError(
            problem("composition_unread", columns, deck=deck.file, components=deck.names)
        )


def about_components(
    deck: Deck, bindings: Sequence[Binding], sample: Sample
) -> Iterator[Diagnostic]:
    """It raises if the first rows show that the table is not one for this deck."""
    parts = {binding.input: binding for binding in bindings if binding.is_part}
    if absent := tuple(one.name for one in deck.components if parts and one.input not in parts):
        yield note("not_in_table", components=absent, deck=deck.file)
    if not (lacked := deck.lacks(parts)):
        return
    columns = [parts[name].column or name for name in lacked]
    fix = columns_fix(dict.fromkeys(lacked))
    holds_any = np.any([sample.of(parts[name]) > 0 for name in lacked], axis=0)
    said = warning("not_in_deck", columns, fix=fix, deck=deck.file, components=deck.names)
    if sample.rows and holds_any.all():
        raise InputError(said.as_error())
    if holds_any.any() or not sample.is_all:
        yield said
