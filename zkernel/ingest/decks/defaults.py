"""What a deck gives to a table that has none of its own."""

from __future__ import annotations

from collections.abc import Collection

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary.inputs import species_of


def defaults_of_deck(
    fields: Collection[Field],
    options: Instructions,
    present: Collection[str],
    beside: Collection[str],
) -> dict[str, str]:
    """Its composition and its temperature, as constants.

    `present` are the table's own inputs, and `beside` the components that may be added to a deck's.
    """
    deck, defaults = options.deck, {}
    if deck and not any(species_of(name) for name in present if name not in beside):
        amounts = zip(deck.inputs, deck.composition, strict=False)
        defaults = {name: f"{amount!r} fraction" for name, amount in amounts if name not in present}
    if deck and deck.temperature and "temperature" not in present:
        is_unread = any(hints.measures("temperature", *field) for field in fields)
        if not is_unread or "temperature" in dict(options.columns):
            defaults["temperature"] = deck.temperature
    return defaults
