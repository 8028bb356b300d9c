"""Which files of a dataset an option is for. One that mends a file must not spoil the others."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from zkernel.ingest.headers.binding import bind, columns_named
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.model.diagnostics import Diagnostic, warning
from zkernel.model.quantities import all_inputs
from zkernel.table.options import Options

Fields = tuple[Field, ...]
OwnUnits = dict[str, units.Unit | None]


class Share(NamedTuple):
    options: Options
    doubts: tuple[Diagnostic, ...] = ()


def _own_units(fields: Fields, options: Options) -> OwnUnits:
    """Each input that has a column, and the unit that the table itself gives it."""
    bound = bind(fields, Instructions(options.columns), frozenset(all_inputs()))
    stated = {b.input: None if b.is_bare else b.unit for b in bound.bindings}
    found = dict.fromkeys(name for name, _ in bound.problems) | stated
    yielding = bound.nearby.intersection(dict(options.constants))  # as "Meter pressure" does
    return {name: unit for name, unit in found.items() if name not in yielding}


def _contradicts(name: str, given: str, own: units.Unit | None) -> bool:
    unit = units.find(kind_of(name) or "", given)
    return bool(own and unit and units.differs(unit, own))


def _with_columns(fields: Fields, options: Options, elsewhere: Collection[str]) -> Options:
    """Without those of the columns `elsewhere` that these headers lack."""
    columns = (
        (name, column)
        for name, column in options.columns
        if not column or column not in elsewhere or columns_named(column, fields)
    )
    return options.replace(columns=tuple(columns))


def _with_values(
    options: Options, own: OwnUnits, absent: Collection[str], bare: Collection[str]
) -> Options:
    """Without the constants and units that other files need, and that this one has for itself.

    `absent` are the inputs that some file has no column for, and `bare` those with no unit in some.
    """
    constants = (
        (name, value) for name, value in options.constants if name not in absent or name not in own
    )
    given = (
        (name, unit)
        for name, unit in options.units
        if name not in bare or not _contradicts(name, unit, own.get(name))
    )
    return options.replace(constants=tuple(constants), units=tuple(given))


def _named_columns(options: Options) -> set[str]:
    return {column for _, column in options.columns if column}


def _is_about_inputs(options: Options) -> bool:
    return bool(options.columns or options.constants or options.units)


def least_share(fields: Fields, options: Options) -> Options:
    """The options that these headers keep, whatever the other files turn out to have."""
    if not _is_about_inputs(options):
        return options
    options = _with_columns(fields, options, _named_columns(options))
    own = _own_units(fields, options)
    return _with_values(options, own, absent=own, bare=own)


def _doubts(options: Options, share: Options, own: OwnUnits) -> tuple[Diagnostic, ...]:
    before = {*options.columns, *options.constants, *options.units}
    dropped = before - {*share.columns, *share.constants, *share.units}
    inputs = sorted({name for name, _ in dropped if name in own})
    return tuple(warning("option_for_some_files", input=name) for name in inputs)


def _needed_somewhere(options: Options, each: Collection[OwnUnits]) -> tuple[set[str], set[str]]:
    """The constants that some file has no column for, and the inputs that some has no unit for."""
    absent = {name for name, _ in options.constants if any(name not in own for own in each)}
    bare = {name for own in each for name, unit in own.items() if unit is None}
    return absent, bare | absent


def shares(layouts: Collection[Fields], options: Options) -> dict[Fields, Share]:
    """For each set of headers that must do without some of the `options`, the rest of them.

    That is a column that only other files have, or a constant or a unit that only they lack.
    """
    if len(layouts) < 2 or not _is_about_inputs(options):
        return {}
    somewhere = {c for c in _named_columns(options) if any(columns_named(c, f) for f in layouts)}
    named = {fields: _with_columns(fields, options, somewhere) for fields in layouts}
    own = {fields: _own_units(fields, named[fields]) for fields in layouts}
    absent, bare = _needed_somewhere(options, own.values())
    found = {}
    for fields in layouts:
        share = _with_values(named[fields], own[fields], absent, bare)
        if share != options:
            found[fields] = Share(share, _doubts(options, share, own[fields]))
    return found
