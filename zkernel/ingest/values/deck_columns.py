"""What there is to say where a table's components are not quite those of its deck."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values.sample import Sample
from zkernel.model.deck import Deck
from zkernel.model.diagnostics import Diagnostic, columns_fix, note, warning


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
