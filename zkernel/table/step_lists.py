"""From the steps that a user gives to an `Experiment`: a count, a list or a table of them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding, bind, find_column
from zkernel.ingest.headers.candidates import fields_of
from zkernel.ingest.steps import Step, names_several_tests
from zkernel.ingest.values import cells
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.model.diagnostics import Diagnostic, problem, warning
from zkernel.model.units import DIMENSIONS
from zkernel.physics.experiments.kinds import Procedure
from zkernel.table import engine, keys
from zkernel.table.assumptions import about_unit
from zkernel.table.by_step import taken
from zkernel.table.chunks import filled
from zkernel.table.gases import Gases
from zkernel.table.groups import Groups
from zkernel.table.needs import Needs
from zkernel.table.options import Options
from zkernel.table.pairs import pairs_in
from zkernel.table.plan import Plan
from zkernel.table.planner import plan_beside
from zkernel.table.steps import MOST_STEPS, Experiment, Lists, measured_result

_SAME = 1e-9  # two pressures this close, as a share, are one step
_PRESSURE, _TEMPERATURE = frozenset(["pressure"]), frozenset(["temperature"])
_TESTS_SEEN = 100  # distinct cells of a column, among which those that name experiments would be


def _check_count(count: int, whose: str = "There are") -> None:
    if not 1 <= count <= MOST_STEPS:
        raise InputError(
            f"{whose} {count:,} steps, and an experiment takes 1 to {MOST_STEPS:,}. Give a count "
            "such as 20, or pressures with their unit, such as '5000:500:500 psia'."
        )


def counted(procedure: Procedure, count: int) -> Experiment:
    _check_count(count)
    return Experiment(procedure._replace(steps=count, is_counted=True), "")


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
        system=units.system_of(used[0]),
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


def _temperatures(table: Gases, plan: Plan) -> tuple[NDArray[np.float64] | None, list[Diagnostic]]:
    """°R, if the table has them. They are only compared with the samples' own."""
    bound = bind(fields_of(table.table.schema), plan.options.instructions, _TEMPERATURE)
    for one in bound.bindings:
        if one.column and one.unit and not bound.problems:
            numbers = cells.numbers(table.columns[one.column], plan.style, one.column)
            return numbers * one.scale + one.unit.offset, []
    columns = [column for _, one in bound.problems for column in one.columns]
    return None, [warning("temperature_of_steps_unread", columns)] if columns else []


def _about_tests(carried: pa.Table) -> Iterator[Diagnostic]:
    for name, column in zip(carried.column_names, carried.columns, strict=True):
        text = cells.text_of(column)
        if text is not None and names_several_tests(text.unique()[:_TESTS_SEEN].to_pylist()):
            yield warning("several_tests", [name])


def _carried(table: Gases, plan: Plan, key_columns: Sequence[str]) -> pa.Table:
    """All but its keys. Pressures and measurements become numbers, if that loses no cell."""
    fields, columns = [], []
    for field, column in zip(table.table.schema, table.table.columns, strict=True):
        text = cells.text_of(column)
        if text is not None and (field.name in plan.columns or measured_result(field.name)):
            numbers = cells.numbers(text, plan.style, field.name)
            if not np.isinf(numbers).any():
                column, text = pa.array(numbers, from_pandas=True), None
        if field.name not in key_columns:
            columns.append(column if text is None else cells.unmarked(text))
            fields.append(field.with_type(columns[-1].type))
    return pa.table(columns, schema=pa.schema(fields))


def _groups(table: Gases, columns: Sequence[str]) -> Groups:
    """Each sample's steps, by these columns of keys."""
    each = [keys.spelt(table.columns[name], name) for name in columns]
    for name, spelt in zip(columns, each, strict=True):
        if spelt.null_count:
            first = pc.index(spelt.is_null(), True).as_py() + 1
            raise InputError(
                f"{spelt.null_count:,} step(s) in {table.name} have no {name!r}. The first is in "
                f"data row {first:,}. Name the sample in every row, and not only in its first."
            )
    return Groups(each, len(table))


def _check_lists(table: Gases, lists: Lists, rows: NDArray[np.int64]) -> None:
    """`rows` are the places in `table` of the steps in `lists`."""
    sizes = np.diff(lists.starts)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    if len(twice := np.flatnonzero(_is_repeat(lists.psia) & (np.diff(owners) == 0))):
        first, second = sorted(rows[twice[0] : twice[0] + 2] + 1)
        whose = f", for {lists.names[owners[twice[0]]]!r}" if lists.groups else ""
        cure = "Keep the rows of one experiment, with each pressure once."
        if not lists.groups:
            cure += " If they are for several samples, name the samples' column with on (--on)."
        raise InputError(
            f"Data rows {first:,} and {second:,} of {table.name} have the same pressure{whose}. "
            f"{cure}"
        )
    longest = int(sizes.argmax())
    _check_count(sizes[longest], f"{lists.names[longest]!r} has" if lists.groups else "There are")


def _plan_for_pressure(table: Gases, options: Options) -> Plan:
    """It reads that one input, as any table's is read. Its output is never computed."""
    own = Options(
        columns=tuple(pair for pair in options.columns if pair[0] == "pressure"),
        units=tuple(pair for pair in options.units if pair[0] in (*STATE, "system")),
        atmosphere=options.atmosphere,
        decimal=options.decimal,
    )
    plan = plan_beside(table, ("z",), own, Needs(_PRESSURE, _PRESSURE))
    if any(one.code == "no_state" for one in plan.problems):
        raise InputError(problem("no_steps_column", table.table.column_names, steps=table.name))
    if plan.problems:
        raise InputError(*(one.about(table.name) for one in plan.problems))
    return plan


def of_table(procedure: Procedure, table: Gases, options: Options) -> Experiment:
    """Each sample's own steps with the option `on`, and else one list for them all."""
    if not len(table):
        raise InputError(f"{table.name} has no rows. Give a row for each step, with its pressure.")
    plan = _plan_for_pressure(table, options)
    (binding,) = plan.bindings
    unit = binding.unit or units.PLAIN
    psia, (degr, doubts) = _pressures(table, plan, binding, unit), _temperatures(table, plan)

    fields = fields_of(table.table.schema)
    is_for_analyses_alone = options.gases is not None and len(fields) == 1
    on = [] if is_for_analyses_alone else list(pairs_in(options.keys, fields))
    columns = [find_column(pair.theirs, f"on, in {table.name}", fields).name for pair in on]
    groups = _groups(table, columns)
    owners = groups.of_rows
    rows = np.lexsort((-psia, owners))
    lists = Lists(
        psia=psia[rows],
        starts=np.append(0, np.bincount(owners).cumsum()),
        carried=taken(_carried(table, plan, columns), rows),
        names=groups.names(),
        groups=groups if on else None,
        degr=None if degr is None else degr[rows],
    )
    _check_lists(table, lists, rows)
    said = [*table.notes, *plan.notes, *plan.doubts, *doubts, *_about_tests(lists.carried)]
    said += about_unit("pressure", unit, options.atmosphere)
    return Experiment(
        procedure._replace(steps=int(np.diff(lists.starts).max())),
        hashlib.sha256(table.digest.encode() + lists.psia.tobytes()).hexdigest()[:32],
        lists,
        name=table.name,
        on=tuple(pair.rows for pair in on),
        pressure_column=binding.column,
        system=units.system_of(unit),
        said=[one.about(table.name) for one in said],
    )
