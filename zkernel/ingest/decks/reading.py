"""From an Eclipse 300 deck to a `Deck`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from zkernel.disk.paths import with_home
from zkernel.errors import InputError, nearest
from zkernel.ingest.decks.keywords import Keywords
from zkernel.ingest.vocabulary.inputs import component_name
from zkernel.io import eclipse
from zkernel.model.components import COMPONENTS
from zkernel.model.deck import OWN, Deck, DeckComponent, Triangle
from zkernel.model.quantities import Range
from zkernel.model.species import BUILTIN
from zkernel.model.status import RESCALED_GAP
from zkernel.model.units import DIMENSIONS


class _Units(NamedTuple):
    critical_temperature: str
    pressure: str
    temperature: str


_SYSTEMS = {
    "FIELD": _Units("degR", "psia", "degF"),
    "METRIC": _Units("K", "bara", "degC"),
    "LAB": _Units("K", "atm", "degC"),
    "PVT-M": _Units("K", "atm", "degC"),
}
# Wide enough for any tuned model, in either system of units.
_RANGES = {
    "MW": Range(1, 1e4),
    "TCRIT": Range(1, 1e4),
    "PCRIT": Range(0.1, 1e4),
    "ACF": Range(-0.5, 5),
    "OMEGAA": Range(0.01, 2),
    "OMEGAB": Range(0.001, 0.5),
    "SSHIFT": Range(-5, 0.99),
    "BIC": Range(-1, 1),
    "ZI": Range(0, 1),
}
_RANGES |= {f"{name}S": valid for name, valid in _RANGES.items() if name != "ZI"}
_WITH_DATA = {*_RANGES, "CNAMES", "EOS", "EOSS", "NCOMPS", "COMPS", "RTEMP", "RTEMPA"}
# A surface model may have its own kij and shifts, but no other constants.
_ALIKE_AT_SURFACE = ("MW", "TCRIT", "PCRIT", "ACF", "OMEGAA", "OMEGAB")
# These give the equilibrium in some other way, or put gas in the water.
_REFUSED = (
    *("KVALUES", "KVTABLE", "KVTEMP", "KVCR", "KVCRS", "KVCRWAT", "KVWI", "KVAN", "THERMAL"),
    *("CO2STORE", "CO2SOL", "H2STORE", "H2SOL", "GASSOL", "GASWAT", "SOLUBILI", "SOLID"),
)
_READ = {*_WITH_DATA, *_SYSTEMS, "PRCORR", "FILEUNIT"}
_EQUATIONS = ("PR", "SRK", "RK", "ZJ")
# If one of these were misspelt, the model would run without it.
_OPTIONAL = ("PRCORR", "OMEGAA", "OMEGAB", "SSHIFT", "SSHIFTS", "BIC", "BICS")
_SLIP_LIKENESS = 0.8
_TUNED = 1.3  # a light component's constants are within this factor of its true ones
_LIGHT = ("c1", "c2", "c3", "n2", "co2")


def _units(found: Sequence[eclipse.Keyword], deck: Keywords) -> _Units:
    """FIELD is also the name of a group of wells, but then it has data after it."""
    stated = {one.name for one in found if one.name in _SYSTEMS and not any(one.records)}
    if "FILEUNIT" in deck:
        every = (record for one in found if one.name == "FILEUNIT" for record in one.records)
        stated |= {item.text.upper() for record in every for item in record} & _SYSTEMS.keys()
    if not stated:
        raise InputError(
            f"{deck.file} does not state its units. Add a line with METRIC, for K and bara, or "
            "with FIELD, for degR and psia."
        )
    if len(stated) > 1:
        name = next(one.name for one in reversed(found) if one.name in (*stated, "FILEUNIT"))
        raise deck.refusal(name, f"is one of {' and '.join(sorted(stated))}. Keep only one.")
    return _SYSTEMS[stated.pop()]


def _refuse_other_models(found: Sequence[eclipse.Keyword], deck: Keywords) -> None:
    for one in found:
        if one.name == "INCLUDE":
            cause = "is not followed. Give the file that holds the model itself."
            raise deck.refusal(one.name, cause)
        if one.name in _REFUSED or one.name.startswith("KVTAB"):
            cause = "would change the equilibrium, and is not supported. Take it out if it may go."
            raise deck.refusal(one.name, cause)


def _refuse_slips(found: Sequence[eclipse.Keyword], deck: Keywords) -> None:
    """Those that would lose a part of the model without a word."""
    lacking = [name for name in _OPTIONAL if name not in deck]
    for one in found:
        if one.name in _EQUATIONS:
            cause = "has a second equation, as for another region. Keep only one."
            raise deck.refusal("EOS", cause, one.line)
        if one.name in (*_SYSTEMS, "PRCORR") and one.unended:
            cause = f"has {one.unended[0].text!r} after it. Start each keyword on its own line."
            raise deck.refusal(one.name, cause, one.line)
        if one.name not in _READ and (slip := nearest(one.name, lacking, _SLIP_LIKENESS)):
            raise deck.refusal(one.name, f"is not known. Write {slip.meant}, or take it out.")


def _equation(deck: Keywords, name: str, default: str) -> str:
    if name not in deck:
        return default
    (item,) = deck.items(name)[:1] or [eclipse.Item("", 1, 0)]
    equation = item.text.upper() or default
    if equation not in ("PR", "SRK"):
        raise deck.refusal(name, f"is {item.text!r}. Only PR and SRK are supported.", item.line)
    return equation


def _names(deck: Keywords) -> list[str]:
    items = deck.items("CNAMES")
    names = [item.text for item in items]
    if not names or not all(names):
        raise deck.refusal("CNAMES", "lacks a name. Give one for each component.")
    for place, item in enumerate(items):
        if item.text.lower() in (name.lower() for name in names[:place]):
            raise deck.refusal("CNAMES", f"has {item.text!r} twice. Rename one.", item.line)
    for keyword in ("NCOMPS", "COMPS"):
        if keyword in deck:
            (item,) = deck.counted(keyword, 1, "the number of components")
            if deck.number(keyword, item, Range(1, 1e3)) != len(names):
                cause = f"has {len(names)} names, and {keyword} is {item.text}. Make them agree."
                raise deck.refusal("CNAMES", cause)
    return names


def _each(deck: Keywords, name: str, count: int, default: float | None = None) -> list[float]:
    """A number for each component. A keyword that has a `default` may be left out."""
    if default is not None and name not in deck:
        return [default] * count
    items = deck.counted(name, count, "one for each component")
    return [deck.number(name, item, _RANGES[name], default) for item in items]


def _triangle(deck: Keywords, name: str, count: int) -> Triangle:
    pairs = count * (count - 1) // 2
    values = [0.0] * pairs
    if name in deck:
        items = deck.counted(name, pairs, f"the lower triangle for {count} components")
        values = [deck.number(name, item, _RANGES[name], 0.0) for item in items]
    return tuple(tuple(values[i * (i - 1) // 2 :][:i]) for i in range(count))


def _check_surface(deck: Keywords, count: int, equation: str) -> None:
    cause = "differs from {}, and only BICS and SSHIFTS may. Take it out if it may go."
    if _equation(deck, "EOSS", equation) != equation:
        raise deck.refusal("EOSS", cause.format("EOS"))
    for name in _ALIKE_AT_SURFACE:
        if f"{name}S" in deck and _each(deck, f"{name}S", count, 0) != _each(deck, name, count, 0):
            raise deck.refusal(f"{name}S", cause.format(name))


def _inputs(names: Sequence[str], masses: Sequence[float]) -> list[tuple[str, str]]:
    """Each one's input, and the species that its name is. A C1 that is no methane is the deck's."""
    species = [component_name(name) or "" for name in names]
    uses, found = Counter(species), []
    for name, its_species, mass in zip(names, species, masses, strict=True):
        is_pure = its_species in (*COMPONENTS, "c4", "c5")
        is_that = is_pure and 1 / _TUNED < mass / BUILTIN[its_species].molar_mass < _TUNED
        is_only = uses[its_species] == 1
        found.append((its_species if is_that and is_only else OWN + name, its_species * is_only))
    return found


def _check_units(deck: Keywords, components: Sequence[DeckComponent]) -> None:
    for one in components:
        true = COMPONENTS.get(one.input) if one.input in _LIGHT else None
        ratios = {"TCRIT": one.tc / true.tc, "PCRIT": one.pc / true.pc} if true else {}
        for name, ratio in ratios.items():
            if not 1 / _TUNED < ratio < _TUNED:
                raise deck.refusal(
                    name,
                    f"has {ratio:.3g} times the true value for {one.name}. Check its order, and "
                    "the units: METRIC is K and bara, and FIELD is degR and psia.",
                )


def _components(deck: Keywords, names: Sequence[str], units: _Units) -> list[DeckComponent]:
    count = len(names)
    to_degr, _ = DIMENSIONS["temperature"].conversion(units.critical_temperature, "degR")
    to_psia, _ = DIMENSIONS["pressure"].conversion(units.pressure, "psia")
    masses, tc, pc, acentric = (
        _each(deck, name, count) for name in ("MW", "TCRIT", "PCRIT", "ACF")
    )
    omega_a, omega_b, shifts = (_each(deck, n, count, 0.0) for n in ("OMEGAA", "OMEGAB", "SSHIFT"))
    surface_shifts = _each(deck, "SSHIFTS", count, 0.0) if "SSHIFTS" in deck else shifts
    components = [
        DeckComponent(
            name=names[i],
            input=its_input,
            species=species,
            molar_mass=masses[i],
            tc=tc[i] * to_degr,
            pc=pc[i] * to_psia,
            acentric=acentric[i],
            omega_a=omega_a[i] or None,
            omega_b=omega_b[i] or None,
            shift=shifts[i],
            surface_shift=surface_shifts[i],
        )
        for i, (its_input, species) in enumerate(_inputs(names, masses))
    ]
    if all(one.is_water for one in components):
        raise deck.refusal("CNAMES", "has only water, which no flash takes. Add the hydrocarbons.")
    _check_units(deck, components)
    return components


def _composition(deck: Keywords, count: int) -> tuple[float, ...]:
    if "ZI" not in deck:
        return ()
    fractions = _each(deck, "ZI", count, 0.0)
    if abs(sum(fractions) - 1) > RESCALED_GAP:
        raise deck.refusal("ZI", f"adds up to {sum(fractions):.4g}. Its mole fractions must be 1.")
    return tuple(fractions)


def _temperature(deck: Keywords, units: _Units) -> str:
    for name in ("RTEMP", "RTEMPA"):
        if name in deck:
            (item,) = deck.counted(name, 1, "the temperature")
            return f"{deck.number(name, item, Range(-273, 2000))!r} {units.temperature}"
    return ""


def _text(given: object) -> tuple[str, str]:
    """The file's name and its text."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"fluid must be the path of an Eclipse 300 deck, not {given!r}.")
    path = with_home(given)
    try:
        return path.name, eclipse.text_of(path)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read the deck {os.fspath(given)[:200]!r}: {cause}. Give its path as fluid."
        ) from None


def read_deck(given: object) -> Deck:
    """The model in the file at the path `given`."""
    if isinstance(given, Deck):
        return given
    file, text = _text(given)
    found = eclipse.keywords(text, _WITH_DATA, known={*_READ, *_REFUSED, "INCLUDE"})
    deck = Keywords(file, found)
    _refuse_other_models(found, deck)
    _refuse_slips(found, deck)
    names = _names(deck)
    units, equation, count = _units(found, deck), _equation(deck, "EOS", "PR"), len(names)
    components = _components(deck, names, units)
    _check_surface(deck, count, equation)
    return Deck(
        file=file,
        equation=equation,
        is_corrected="PRCORR" in deck and equation == "PR",
        components=tuple(components),
        kij=_triangle(deck, "BIC", count),
        surface_kij=_triangle(deck, "BICS" if "BICS" in deck else "BIC", count),
        composition=_composition(deck, count),
        temperature=_temperature(deck, units),
        unread=tuple(dict.fromkeys(one.name for one in found if one.name not in _READ)),
    )
