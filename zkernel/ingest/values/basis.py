"""A column that says, row by row, whether the analysis is by moles or by mass, and in what unit."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from math import inf, nan

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.errors import InputError
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.values import cells
from zkernel.ingest.values.cells import Column, Unreadable
from zkernel.ingest.values.sample import Array, Peek, Sample, first_cells, windows
from zkernel.ingest.vocabulary import figures, units
from zkernel.ingest.vocabulary.lexicon import lexicon, squash, words
from zkernel.ingest.vocabulary.units import BY_MASS, FRACTION, PERCENT, PLAIN
from zkernel.io import numerals
from zkernel.model import advice

_SCALES = (0, PERCENT.scale, FRACTION.scale)


@lru_cache(maxsize=1024)
def _meaning(cell: str) -> tuple[float, float]:
    """Whether it is by mass, and its scale: NaN for what it does not say, infinity for a word."""
    if numerals.is_blank(cell):
        return nan, nan
    tokens = [word for word in words(cell[:60]) if word not in lexicon()["of_components"]]
    text = "".join(tokens).removesuffix("basis")
    if not text:  # "dry"
        return nan, nan
    if len(text) < 3 and text.isascii() and text != "wt" and "/" not in cell:  # more likely a code
        return nan, inf
    unit = units.find("composition", text)
    if unit is None or unit.basis not in ("", BY_MASS) or unit.scale not in _SCALES:
        return (0, nan) if unit is None and units.says_moles(text) else (nan, inf)
    by_mass = 1 if unit.basis else 0 if units.says_moles(text) else nan
    return by_mass, unit.scale or nan


def _is_liquid(cell: str) -> bool:
    unit = units.find("composition", cell[:60])
    return bool(unit and unit.basis == units.BY_LIQUID)


def read(column: Column, name: str) -> tuple[Array, Array, Unreadable | None]:
    """Each row's `_meaning`. The scale of a word is infinity, so its row is invalid."""
    text = cells.text_of(column)
    if text is None:
        if not np.isnan(cells.numbers(column, figures.Style(), name)).all():
            raise InputError(
                f"Column {name!r} is given as the basis, but holds no units such as wt%."
            )
        text = pa.nulls(len(column), pa.string())
    text = text.fill_null("")
    distinct = text.unique()
    places = np.asarray(pc.index_in(text, distinct))
    meanings = np.array([_meaning(cell) for cell in distinct.to_pylist()]).reshape(-1, 2)
    by_mass, scale = meanings[:, 0][places], meanings[:, 1][places]
    odd = np.flatnonzero(np.isinf(scale))
    return (
        by_mass,
        scale,
        Unreadable(len(odd), text[int(odd[0])].as_py()[:40]) if len(odd) else None,
    )


@lru_cache(maxsize=8192)
def _subject(header: str) -> str | None:
    """What the column is the unit of: "" for "Units", "h2s" for "H2S unit", None for "Well"."""
    tokens, names = words(header), lexicon()["basis"]
    if squash(header) in names:
        return ""
    if names.isdisjoint(tokens):
        return None
    return "".join(word for word in tokens if word not in names | lexicon()["analysis"])


@lru_cache(maxsize=8192)
def _is_a_kind(header: str) -> bool:
    """Whether it is as vague as "Type" or "Composition type"."""
    tokens = set(words(header))
    return (
        bool(tokens & lexicon()["kinds"]) and tokens <= lexicon()["kinds"] | lexicon()["analysis"]
    )


def _distinct(column: Column) -> list[str]:
    text = cells.text_of(column)
    found = [] if text is None else text.unique().drop_null().to_pylist()
    return [cell for cell in found if not numerals.is_blank(cell)]


def _cells(name: str, sample: Sample, peek: Peek) -> list[str]:
    """Its distinct cells, if they may be units."""
    column, subject = sample.window[name], _subject(name)
    if subject is None and _is_a_kind(name):
        subject = ""
    if subject is None and all(_meaning(cell)[1] == inf for cell in first_cells(column) or ()):
        return []
    found = _distinct(column)
    if not found and subject == "":  # it may be filled in only where the rule is broken
        found = next(filter(None, (_distinct(later[name]) for later in windows(peek, [name]))), [])
    return found


def _states_basis(binding: Binding, fields: Collection[Field]) -> bool:
    below = next((field.unit for field in fields if field.name == binding.column), "")
    named = map(units.says_moles, words(f"{binding.column} {below}"))
    return bool(binding.unit and binding.unit.basis) or any(named)


def _follows(binding: Binding) -> bool:
    """Traces in ppm or mg/m³ keep their own unit."""
    return binding.is_part and binding.column is not None and binding.scale in _SCALES


def with_basis(bindings: Sequence[Binding]) -> list[Binding]:
    """`bindings`, with the components marked that the basis column, if any, speaks for."""
    has_one = any(binding.input == "basis" for binding in bindings)
    return [b._replace(by_row=True) if has_one and _follows(b) else b for b in bindings]


def _other_unit(name: str, found: Collection[str], of: Binding) -> Iterator[str]:
    """A column such as "H2S unit" is not read, so it must not say something else than is used."""
    said = {units.find(of.kind, cell) for cell in found}
    used = of.unit or (FRACTION if of.is_part else None)
    others = [unit for unit in said if unit and unit.scale and used and units.differs(unit, used)]
    if others:
        cure = f"State it with {advice.to_give_units({of.input: others[0].name})}."
        yield (
            f"{name!r} says {others[0].name}, but is not read as the unit of {of.column!r}. "
            + (cure if len(said) == 1 else "Convert its rows to one unit.")
        )


def _is_sure(name: str, known: Collection[str], fields: Sequence[Field], sample: Sample) -> bool:
    """Whether a column of units is the analysis's. Taking another's would change every number."""
    subject, meanings = _subject(name), list(map(_meaning, known))
    if subject is None:  # "Mass" may be a kind of meter, and "MOL" an operator
        moles = [squash(cell) for cell in known if "mol" in squash(cell)]
        clear = any(by_mass == 1 for by_mass, _ in meanings) or "mol" not in moles
        by_name = bool(moles) and (_is_a_kind(name) or (clear and not hints.is_unrelated(name)))
        return by_name or any(by_mass in (0, 1) and scale > 0 for by_mass, scale in meanings)
    at = [field.name for field in fields].index(name)
    before = fields[at - 1].name if at else ""
    # As in "Sulfur, Unit".
    owned = not read_header(before) and not hints.is_unrelated(before)
    owned = owned and "basis" not in squash(name) and sample.unread(before) is not None
    return subject == "" and not (owned and len(known) == 1)


def _about_blanks(name: str, sample: Sample) -> Iterator[str]:
    """Merged cells come out as one word and then blanks."""
    by_mass, scale, _ = read(sample.window[name], name)
    marked = by_mass[~np.isnan(by_mass)]
    after_mass = np.isnan(by_mass[1:]) & np.isnan(scale[1:]) & (by_mass[:-1] == 1)
    if after_mass.any() and (by_mass[0] == 1 or 0 in marked):
        yield (
            f"{name!r} is blank in some rows, which are read as moles. If they go with the row "
            "above, fill them in."
        )


def _about_totals(followers: Sequence[Binding], fields: Sequence[Field]) -> Iterator[str]:
    for name, below in fields:
        unit = hints.unit_in("composition", name, below)
        is_total = (
            unit and not lexicon()["sums"].isdisjoint(words(name)[:1]) and len(words(name)) < 4
        )
        if (
            unit
            and unit.basis == BY_MASS
            and is_total
            and followers[1:]
            and not any(_states_basis(b, fields) for b in followers)
        ):
            yield (
                f"{name!r} is by mass, but the analysis is read as moles. If it is by mass too, "
                f"give {advice.to_give_units({'composition': 'mass'})}."
            )


@lru_cache(maxsize=8192)
def _asks_if_mass(name: str) -> bool:
    unit = hints.basis_in([word for word in words(name) if word not in ("is", "flag")])
    return bool(unit and unit.basis == BY_MASS and not unit.scale)


def _about_codes(name: str, column: Column) -> Iterator[str]:
    """A column that may give the basis as M and W, or as yes and no."""
    is_flag = not isinstance(column, np.ndarray) and pa.types.is_boolean(column.type)
    codes = {str(cell).lower() for cell in column.to_pylist()} if is_flag else set()
    codes |= set(map(squash, _distinct(column)))
    says_yes, has_letters = codes & {"y", "yes", "true"}, "w" in codes and codes & {"m", "v"}
    if says_yes if _asks_if_mass(name) else has_letters:
        yield (
            f"{name!r} may mark some rows as by mass, but they are read as moles. If so, write "
            "mol% or wt% in each row of a column called Basis."
        )


def find(
    bindings: Sequence[Binding], fields: Sequence[Field], sample: Sample, peek: Peek
) -> tuple[Binding | None, list[str]]:
    """The basis column, known by its cells, and doubts about columns that may be one."""
    used = {binding.column: binding for binding in bindings}
    followers = list(filter(_follows, bindings))
    unread = [field for field in fields if field.name not in used and field.name in sample.window]
    chosen, doubts = None, list(_about_totals(followers, unread))
    for name, _ in unread:
        if followers and (_asks_if_mass(name) or _subject(name) == ""):
            doubts += _about_codes(name, sample.window[name])
        if not (found := _cells(name, sample, peek)):
            continue
        subject = _subject(name)
        owners = [
            f.name
            for f in fields
            if subject and f.name != name and squash(f.name).startswith(subject)
        ]
        if owners and "basis" not in squash(name):
            doubts += _other_unit(name, found, used[owners[0]]) if owners[0] in used else ()
            continue
        known = [cell for cell in found if _meaning(cell)[1] != inf or _is_liquid(cell)]
        masses = {_meaning(cell)[0] for cell in known} & {0, 1}
        says = masses or any(_meaning(cell)[1] > 0 for cell in known)
        if not (followers and says) or 2 * len(known) < len(found):
            continue
        stated = {int(bool(b.unit and b.unit.basis)) for b in followers if _states_basis(b, fields)}
        if not (stated or chosen) and _is_sure(name, known, fields, sample):
            chosen = Binding("basis", name, None, PLAIN, "cells")
            doubts += _about_blanks(name, sample)
        elif (other := masses - (stated or {0})) and any(len(cell) > 2 for cell in known):
            doubts.append(
                f"{name!r} says that some rows are by {'mass' if 1 in other else 'moles'}, but is "
                f"not read. If that is about the analysis, name it as basis in {advice.COLUMNS}."
            )
    return chosen, doubts
