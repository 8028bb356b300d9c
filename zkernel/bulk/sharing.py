"""Which files of a dataset an option is for. One that mends a file must not spoil the others."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from zkernel.ingest.headers.binding import bind, columns_named
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import KINDS, kind_of
from zkernel.model.diagnostics import (
    Diagnostic,
    warning,
)
from zkernel.table.options import Options

Fields = tuple[Field, ...]


class Share(NamedTuple):
    options: Options
    doubts: tuple[Diagnostic, ...] = ()


def _own_units(fields: Fields, options: Options) -> dict[str, units.Unit | None]:
    """Each input that has a column, and the unit that the table itself gives it."""
    bound = bind(fields, Instructions(options.columns), frozenset(KINDS))
    stated = {b.input: None if b.is_bare else b.unit for b in bound.bindings}
    found = dict.fromkeys(name for name, _ in bound.problems) | stated
    yielding = bound.nearby.intersection(dict(options.constants))  # as "Meter pressure" does
    return {name: unit for name, unit in found.items() if name not in yielding}


def _contradicts(name: str, given: str, own: units.Unit | None) -> bool:
    unit = units.find(kind_of(name) or "", given)
    return bool(own and unit and units.differs(unit, own))


def shares(layouts: Collection[Fields], options: Options) -> dict[Fields, Share]:
    """For each set of headers that must do without some of the `options`, the rest of them.

    That is a column that only other files have, or a constant or a unit that only they lack.
    """
    if len(layouts) < 2 or not (options.columns or options.constants or options.units):
        return {}
    somewhere = {c for _, c in options.columns if c and any(columns_named(c, f) for f in layouts)}
    named = {
        f: tuple((n, c) for n, c in options.columns if c not in somewhere or columns_named(c, f))
        for f in layouts
    }
    own = {fields: _own_units(fields, replace(options, columns=named[fields])) for fields in named}
    absent = {name for name, _ in options.constants if any(name not in of for of in own.values())}
    bare = {name for of in own.values() for name, unit in of.items() if unit is None} | absent
    found = {}
    for fields, has in own.items():
        constants = tuple((n, c) for n, c in options.constants if n not in absent or n not in has)
        given = (
            (n, u) for n, u in options.units if n not in bare or not _contradicts(n, u, has.get(n))
        )
        share = replace(options, columns=named[fields], constants=constants, units=tuple(given))
        if share != options:
            before, after = ({*o.columns, *o.constants, *o.units} for o in (options, share))
            doubts = (
                warning("option_for_some_files", input=name)
                for name in sorted({name for name, _ in before - after} & has.keys())
            )
            found[fields] = Share(share, tuple(doubts))
    return found
