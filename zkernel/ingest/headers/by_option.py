"""Headers that mean something only under an option: a deck's names, and a wellstream's parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from zkernel.ingest.headers import neighbours
from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import Named, kind_of
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.ingest.vocabulary.limits import LONGEST_NAME
from zkernel.model.deck import OWN, Deck, DeckComponent
from zkernel.model.species import HEAVIEST

_ALIASES = [f"nc{n}" for n in range(HEAVIEST - 1, 10, -1)]


class _Aliased(NamedTuple):
    """A header with an alkane's name in place of that of a deck's component."""

    text: str
    component: DeckComponent
    alkane: str


def _with_alias(text: str, own: Sequence[DeckComponent]) -> _Aliased | None:
    for place, one in sorted(enumerate(own), key=lambda pair: -len(pair[1].name)):
        pieces = map(re.escape, re.findall(r"[^\W_]+|\+", one.name))
        pattern = rf"(?<![^\W_]){'[-_ .]?'.join(pieces)}(?![^\W_]|\+)"
        alias = _ALIASES[place % len(_ALIASES)]
        changed, count = re.subn(pattern, alias, text[:LONGEST_NAME], count=1, flags=re.IGNORECASE)
        if count:
            return _Aliased(changed, one, alias)
    return None


def _as_own(header: Header, one: DeckComponent) -> Header:
    named = Named(one.input, phase=header.named.phase)
    return header._replace(input=one.input, named=named, word="")


def _alone_or_together(texts: Sequence[str]) -> dict[str, Header]:
    """The headers that are read by themselves, or else by what they share with the others."""
    read = {text: header for text in texts if (header := read_header(text))}
    present = {header.input for header in read.values()}
    read |= neighbours.read_together([text for text in texts if text not in read], present, {})[0]
    return read


def of_deck(texts: Sequence[str], deck: Deck) -> dict[str, Header]:
    """The headers of the deck's own components.

    Each is read with an alkane's name in place of its own, so that it may have any unit or prefix
    that a known component's may. Another spelling counts too, as C7-10 does for C7-C10.
    """
    own = [one for one in deck.components if one.input.startswith(OWN)]
    aliased = {text: alias for text in texts if (alias := _with_alias(text, own))}
    spelt = [aliased[text].text if text in aliased else text for text in texts]
    read = _alone_or_together(spelt)
    by_species, found = {one.species: one for one in own}, {}
    for text, as_spelt in zip(texts, spelt, strict=True):
        header, usual = read.get(as_spelt), read_header(text) or read.get(text)
        if header and text in aliased and header.input == aliased[text].alkane:
            found[text] = _as_own(header, aliased[text].component)
        elif usual and usual.input in by_species:
            found[text] = _as_own(usual, by_species[usual.input])
    exact = {one.name.lower(): one for one in own}
    named = ((text, exact.get(text.strip().lower())) for text in texts)
    return found | {text: _as_own(Header(one.input), one) for text, one in named if one}


def of_wellstream(text: str) -> Header | None:
    """A separator gas's gravity, or the API gravity of its condensate, with any unit."""
    tokens, names = words(text[:LONGEST_NAME]), lexicon().meanings("wellstream")
    for cut in range(len(tokens), 0, -1):
        if name := names.get("".join(tokens[:cut])):
            unit = units.find(kind_of(name) or "", "".join(tokens[cut:])) if tokens[cut:] else None
            if unit or not tokens[cut:]:
                return Header(name, unit, named=Named(name))
    return None


def headers_by_option(texts: Iterable[str], options: Instructions) -> dict[str, Header]:
    if options.deck:
        return of_deck(list(texts), options.deck)
    if options.recombine:
        return {text: header for text in texts if (header := of_wellstream(text))}
    return {}
