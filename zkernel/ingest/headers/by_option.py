"""Headers that mean something only under an option: a deck's names, and a wellstream's parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from zkernel.ingest.headers.names import Header, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import Named, kind_of
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.limits import LONGEST_NAME
from zkernel.model.deck import OWN, Deck

_PHASES = ("x", "y", "z")


def _name_and_unit(tokens: list[str], input_of: Callable[[str], str | None]) -> Header | None:
    """The longest name that starts these words, if all that follows it is a unit."""
    for cut in range(len(tokens), 0, -1):
        if name := input_of("".join(tokens[:cut])):
            rest = "".join(tokens[cut:])
            unit = units.find(kind_of(name) or "", rest) if rest else None
            if unit or not rest:
                return Header(name, unit, named=Named(name))
    return None


def of_deck(text: str, deck: Deck) -> Header | None:
    """One of the deck's own components, by its name or another spelling: C7-10 for C7-C10."""
    own = [one for one in deck.components if one.input.startswith(OWN)]
    if exact := [one.input for one in own if one.name.lower() == text.strip().lower()]:
        return Header(exact[0], named=Named(exact[0]))

    def input_of(squashed: str) -> str | None:
        alike = [one.input for one in own if squash(one.name) == squashed]
        return alike[0] if len(alike) == 1 else None

    tokens = words(text[:LONGEST_NAME])
    if header := _name_and_unit(tokens, input_of):
        return header
    if tokens and tokens[0] in _PHASES and (header := _name_and_unit(tokens[1:], input_of)):
        return header._replace(named=header.named._replace(phase=tokens[0]))
    usual = read_header(text)
    same = [one.input for one in own if usual and usual.input == one.species]
    return usual._replace(input=same[0], named=Named(same[0])) if usual and same else None


def of_wellstream(text: str) -> Header | None:
    """A separator gas's gravity, or the API gravity of its condensate."""
    return _name_and_unit(words(text[:LONGEST_NAME]), lexicon().meanings("wellstream").get)


def headers_by_option(texts: Iterable[str], options: Instructions) -> dict[str, Header]:
    found = {}
    for text in texts if options.deck or options.recombine else ():
        header = of_deck(text, options.deck) if options.deck else of_wellstream(text)
        if header:
            found[text] = header
    return found
