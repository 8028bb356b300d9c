"""From the steps that a user gives to an `Experiment`: a count, a list or a table of them."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding, columns_named, find_column
from zkernel.ingest.headers.candidates import fields_of
from zkernel.ingest.steps import Step
from zkernel.ingest.values import cells
from zkernel.ingest.vocabulary import units
from zkernel.model.units import DIMENSIONS
from zkernel.physics.experiments.kinds import KINDS, Procedure
from zkernel.physics.outputs import output_named
from zkernel.table import engine, keys
from zkernel.table.assumptions import about_unit
from zkernel.table.by_step import taken
from zkernel.table.chunks import filled
from zkernel.table.gases import Gases
from zkernel.table.needs import Needs
from zkernel.table.options import Options
from zkernel.table.plan import Plan
from zkernel.table.planner import plan_beside
from zkernel.table.steps import MOST_STEPS, Experiment, Lists

_SAME = 1e-9  # two pressures this close, as a share, are one step
_PRESSURE = frozenset(["pressure"])


def _check_count(count: int, whose: str = "There are") -> None:
    if not 1 <= count <= MOST_STEPS:
        raise InputError(
            f"{whose} {count:,} steps, and an experiment takes 1 to {MOST_STEPS:,}. Give a count "
            "such as 20, or pressures with their unit, such as '5000:500:500 psia'."
        )


def counted(procedure: Procedure, count: int) -> Experiment:
    _check_count(count)
    return Experiment(procedure._replace(steps=count, is_counted=True), "")


def _system(unit: units.Unit) -> str:
    return "field" if unit.name.startswith(("psi", "lb")) else "metric"


def _unit_of_bare_steps(options: Options) -> str:
    stated = dict(options.units)
    if "pressure" in stated:
        return str(stated["pressure"])
    if "system" in stated:
        return DIMENSIONS["pressure"].usual(stated["system"])
    raise InputError(
        "A step has no unit. Give each one its unit, as in '5000 psia', or give "
        "units={'pressure': 'psia'} (--unit pressure=psia)."
    )


def _is_repeat(psia: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each pressure but the first, whether it is that of the one before."""
    return np.asarray(abs(np.diff(psia)) <= _SAME * psia[1:])


def listed(procedure: Procedure, steps: Sequence[Step], options: Options) -> Experiment:
    """One list for every sample."""
    _check_count(len(steps))
    texts = [(number, unit or _unit_of_bare_steps(options)) for number, unit in steps]
    given = np.array([units.absolute(t, "pressure", "a step", options.atmosphere) for t in texts])
    order = np.argsort(-given, kind="stable")
    if len(twice := np.flatnonzero(_is_repeat(psia := given[order]))):
        number, unit = texts[order[twice[0]]]
        raise InputError(f"The step at {number:g} {unit} comes twice. Give each pressure once.")
    used = [units.parse("pressure", unit, "a step") for _, unit in texts]
    said = (one for unit in used for one in about_unit("pressure", unit, options.atmosphere))
    return Experiment(
        procedure._replace(steps=len(psia)),
        hashlib.sha256(psia.tobytes()).hexdigest()[:32],
        Lists(psia, np.array([0, len(psia)]), pa.table({})),
        system=_system(used[0]),
        said=tuple(dict.fromkeys(said)),
    )


def _pressures(table: Gases, plan: Plan, binding: Binding, unit: units.Unit) -> NDArray[np.float64]:
    loaded = engine.load(plan, table.columns, len(table)).inputs["pressure"]
    numbers = np.concatenate([filled(piece) for piece in loaded])
    psia = numbers * binding.scale + units.offset(unit, plan.options.atmosphere)
    if len(bad := np.flatnonzero(~((psia > 0) & (psia < np.inf)))):
        cell = table.columns[str(binding.column)][int(bad[0])].as_py()
        shown = "blank" if cell is None or cell != cell or cell == "" else repr(cell)
        raise InputError(
            f"{len(bad):,} step(s) in {table.name} are not pressures above zero. The first is in "
            f"data row {bad[0] + 1:,}, where {binding.column!r} is {shown}. Mend or remove them."
        )
    return psia


def _result_names(kind: str) -> set[str]:
    """In every system of units."""
    quantities = [output_named(key).quantity for key in KINDS[kind]]
    return {
        one.name + one.units.form(unit).suffix for one in quantities for unit in one.units.sizes
    }


def _carried(table: Gases, plan: Plan, numeric: Collection[str], key: str | None) -> pa.Table:
    """Its columns but the key. Those that are `numeric` become numbers, if that loses no cell."""
    fields, columns = [], []
    for field, column in zip(table.table.schema, table.table.columns, strict=True):
        text = cells.text_of(column)
        if text is not None and field.name in numeric:
            numbers = cells.numbers(text, plan.style, field.name)
            if not np.isinf(numbers).any():
                column, text = pa.array(numbers, from_pandas=True), None
        if field.name != key:
            columns.append(column if text is None else cells.unmarked(text))
            fields.append(field.with_type(columns[-1].type))
    return pa.table(columns, schema=pa.schema(fields))


def _check_lists(table: Gases, lists: Lists, rows: NDArray[np.int64]) -> None:
    """`rows` are the places in `table` of the steps in `lists`."""
    sizes, names = np.diff(lists.starts), lists.names or [""]
    owners = np.repeat(np.arange(len(sizes)), sizes)
    is_named = np.array([name is not None for name in names])
    repeats = _is_repeat(lists.psia) & (np.diff(owners) == 0) & is_named[owners[1:]]
    if len(twice := np.flatnonzero(repeats)):
        first, second = sorted(rows[twice[0] : twice[0] + 2] + 1)
        name = names[owners[twice[0]]]
        cure = "Keep the rows of one experiment, with each pressure once."
        if not lists.keys:
            cure += " If they are for several samples, name the samples' column with on (--on)."
        raise InputError(
            f"Data rows {first:,} and {second:,} of {table.name} have the same pressure"
            f"{f', for {name!r}' if name else ''}. {cure}"
        )
    longest = int(np.argmax(sizes * is_named))
    _check_count(sizes[longest], f"{names[longest]!r} has" if lists.keys else "There are")


def of_table(procedure: Procedure, table: Gases, options: Options) -> Experiment:
    """Each sample's own steps if the table has the column `on`, and else one list for them all."""
    if not len(table):
        raise InputError(f"{table.name} has no rows. Give a row for each step, with its pressure.")
    fields, key = fields_of(table.table.schema), None
    if options.on is not None and (options.gases is None or columns_named(options.on, fields)):
        key = find_column(options.on, f"on, in {table.name}", fields).name
    own = Options(
        columns=tuple(pair for pair in options.columns if pair[0] == "pressure"),
        units=tuple(pair for pair in options.units if pair[0] in ("pressure", "system")),
        atmosphere=options.atmosphere,
        decimal=options.decimal,
    )
    plan = plan_beside(table, ("z",), own, Needs(_PRESSURE, _PRESSURE))
    if plan.problems:
        raise InputError(*(one.about(table.name) for one in plan.problems))
    (binding,) = plan.bindings
    unit = binding.unit or units.PLAIN
    psia = _pressures(table, plan, binding, unit)

    owners, names, found = np.zeros(len(table), np.int64), [], None
    if key is not None:
        coded = pc.dictionary_encode(keys.spelt(table.columns[key], key), null_encoding="encode")
        owners, names = np.asarray(coded.indices, np.int64), coded.dictionary.to_pylist()
        found = keys.Keys(coded.dictionary)
    rows = np.lexsort((-psia, owners))
    carried = _carried(table, plan, {*_result_names(procedure.kind), str(binding.column)}, key)
    starts = np.append(0, np.bincount(owners).cumsum())
    lists = Lists(psia[rows], starts, taken(carried, rows), names, found)
    _check_lists(table, lists, rows)
    said = (*table.notes, *plan.notes, *plan.doubts, *about_unit("pressure", unit, own.atmosphere))
    return Experiment(
        procedure._replace(steps=min(int(np.diff(starts).max()), MOST_STEPS)),
        hashlib.sha256(table.digest.encode() + lists.psia.tobytes()).hexdigest()[:32],
        lists,
        name=table.name,
        on=options.on if key is not None else None,
        pressure_column=binding.column,
        system=_system(unit),
        said=[one.about(table.name) for one in said],
    )
