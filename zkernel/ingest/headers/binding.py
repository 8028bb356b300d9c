"""Which column, or constant, feeds which input, and in what unit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from zkernel.errors import InputError, nearest
from zkernel.ingest.headers.candidates import Candidate, Field, find_candidates
from zkernel.ingest.headers.names import Header, in_gauge, read_as, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import KINDS, STATE, kind_of, species_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.units import BY_MASS, FRACTION, PERCENT, PLAIN, Unit
from zkernel.model import components
from zkernel.model.diagnostics import (
    Diagnostic,
    Fix,
    columns_fix,
    note,
    problem,
    units_fix,
)
from zkernel.model.subtotals import Overlap
from zkernel.model.units import SYSTEMS

OVERRULED = "overruled"  # the origin of a `composition` unit that contradicts the column's own
REDUCED = ("ppr", "tpr")
_HYDROCARBONS = frozenset(components.NAMES) - frozenset(components.NON_HYDROCARBONS)
_PLACES = {name: place for place, name in enumerate(KINDS)}


class Binding(NamedTuple):
    input: str
    column: str | None
    constant: float | None
    unit: Unit | None  # a component's has no scale, or is None, until the table's sums settle it
    origin: str  # where the unit came from
    less: tuple[str, ...] = ()  # the inputs that its column includes too
    exactly: str = ""  # the species that its header names, which may be narrower or wider
    word: str = ""  # its name, if that has a second meaning that nothing has ruled out
    by_row: bool = False  # whether the basis column gives its unit
    overlap: Overlap = Overlap.LESS
    matched: bool = False  # whether it comes from the table of analyses

    @property
    def kind(self) -> str:
        return kind_of(self.input) or ""

    @property
    def is_part(self) -> bool:
        """Whether it is a component of the gas."""
        return species_of(self.input) is not None

    @property
    def is_bare(self) -> bool:
        return not (self.unit and self.unit.scale)

    @property
    def scale(self) -> float:
        """To the kernels' unit. 0 while it is bare."""
        of = self.unit and self.unit.basis == units.PER_VOLUME and species_of(self.input)
        return (self.unit.scale if self.unit else 0.0) / (of.molar_mass if of else 1)


@dataclass(frozen=True)
class Bound:
    bindings: tuple[Binding, ...]
    notes: tuple[Diagnostic, ...]
    problems: tuple[tuple[str, Diagnostic], ...]  # each after the input that it is about


class _NoUnit(InputError):
    """A pressure or a temperature has no unit. The cure depends on whether the other has one."""


def is_analysis(inputs: Collection[str]) -> bool:
    """Whether the components among `inputs` can be a whole analysis, rather than impurities."""
    if not _HYDROCARBONS.isdisjoint(inputs):
        return True
    # With nothing beside them they can only be one, of CO2 say.
    alone = {"gravity", "molar_mass", "oil_api", "tpc", "ppc"}.isdisjoint(inputs)
    return alone and any(map(species_of, inputs))


def in_order(name: str) -> tuple[int, int, str]:
    """Sums run in this order, so the order of a table's columns cannot move a bit."""
    of = species_of(name)
    return _PLACES.get(name, len(_PLACES)), of.first if of else 1000, name


def columns_named(column: str, fields: Collection[Field]) -> list[Field]:
    """Those that a user may mean by `column`: exactly, or else in any case."""
    return [field for field in fields if field.name == column] or [
        field for field in fields if field.name.strip().lower() == column.strip().lower()
    ]


def find_column(column: str, role: str, fields: Collection[Field]) -> Field:
    matches = columns_named(column, fields)
    if not matches:
        names = [field.name for field in fields]
        slip = nearest(column, names, 0.6)
        raise InputError(problem("no_such_column", names, slip=slip, name=column, role=role))
    if len(matches) > 1:
        raise InputError(problem("twin_columns", [column], role=role))
    return matches[0]


def _mapped(name: str, column: str, fields: Collection[Field], read: Collection[str]) -> Candidate:
    field = find_column(column, name, fields)
    own = read_header(field.name)
    parts = own.named.parts if own and name in own.named.parts else ()
    less = tuple(part for part in parts if part != name and part in read)
    if own and own.unit and not own.unknown_unit and kind_of(own.input) == kind_of(name):
        return Candidate(field, Header(name, own.unit), less)
    return Candidate(field, read_as(name, field.name), less)


def _stated(name: str, one: Candidate, present: Collection[str]) -> tuple[Unit | None, str]:
    """The unit that the table itself gives a column."""
    kind, column, above = kind_of(name) or "", one.field.name, one.header.unit
    if one.odd_unit:
        gas = {"gravity", "molar_mass", "c1"}
        needed = name in STATE or name in _HYDROCARBONS or gas.intersection(present) == {name}
        unit_text, known = one.odd_unit, units.EXAMPLES[kind]
        if needed:
            raise InputError(
                problem("unknown_unit", [column], input=name, unit=unit_text, known=known)
            )
        fix = columns_fix({name: None})
        raise InputError(
            problem(
                "unknown_unit_of_extra", [column], fix=fix, input=name, unit=unit_text, known=known
            )
        )
    below = units.find(kind, one.field.unit) if words(one.field.unit) else None
    unit = above or below
    if above and below:
        unit = units.merged(above, below)
        if unit is None:
            fix = units_fix({name: above.name})
            raise InputError(
                problem("two_units", [column], fix=fix, above=above.name, below=below.name)
            )
    if unit and not (unit.scale or unit.basis):
        unit = None
    return unit and in_gauge(column, unit), "header" if above else "table"


def _unit_in_system(name: str, system: str) -> str:
    """Of an input that is a pressure or a temperature. Nobody keeps a tpc in °F or °C."""
    if name == "tpc":
        return "degR" if system == "field" else "K"
    return SYSTEMS[system][kind_of(name) or ""]


def _optional_unit(name: str, options: Instructions) -> tuple[Unit | None, Unit | None]:
    """The unit that the options give this input itself, and the one that they give its kind."""
    given, kind = dict(options.units), kind_of(name) or ""
    general = given.get(kind) if kind == "composition" else None
    if "system" in given and kind in STATE:
        general = _unit_in_system(name, given["system"])
    return units.find(kind, given.get(name, "?")), units.find(kind, general or "?")


def _checked(binding: Binding) -> Binding:
    name, kind = binding.input, kind_of(binding.input)
    what = (
        f"Column {binding.column!r}" if binding.column is not None else f"The constant for {name}"
    )
    if binding.unit and binding.unit.basis == units.BY_LIQUID:
        raise InputError(
            f"{what} is by liquid volume, and zkernel reads moles or mass. Convert it: multiply "
            "each volume by its liquid's density, then normalise, and mark the columns as wt%."
        )
    if binding.unit is None and kind in STATE:
        if binding.column is None:
            raise _NoUnit(problem("constant_without_unit", input=name))
        raise _NoUnit(problem("column_without_unit", [binding.column]))
    return binding if binding.unit or kind == "composition" else binding._replace(unit=PLAIN)


def _ask_for_units(lacking: Sequence[str]) -> Diagnostic:
    """Nothing in a table says which system it is in, so the usual two are offered alike."""
    known = "; ".join(units.EXAMPLES[kind] for kind in STATE if kind in map(kind_of, lacking))
    systems = ("field", "metric")
    if len(lacking) > 1:
        return problem("which_system", choices=[Fix("units", one) for one in systems], known=known)
    choices = [units_fix({lacking[0]: _unit_in_system(lacking[0], one)}) for one in systems]
    return problem("which_unit", choices=choices, known=known)


def _from_column(
    name: str, one: Candidate, options: Instructions, present: Collection[str]
) -> Binding:
    own, general = _optional_unit(name, options)
    unit, origin = (own, "option") if own else _stated(name, one, present)
    if general and unit is None:
        unit, origin = in_gauge(one.field.name, general._replace(unmarked=True)), "option"
        unit = unit if unit.gauge else general
    elif general and unit and unit.basis == BY_MASS and not unit.scale:
        unit, origin = units.with_scale(unit, general), "option"
    elif general and not own and unit in (FRACTION, PERCENT):
        unit, origin = general, "option" if general.scale == unit.scale else OVERRULED
    word = one.header.word if one.may_differ and not own else ""
    exactly = one.header.named.exactly
    return _checked(Binding(name, one.field.name, None, unit, origin, one.less, exactly, word))


def _from_constant(name: str, text: str, options: Instructions) -> Binding:
    value, unit = units.quantity(text, kind_of(name) or "", name)
    own, general = _optional_unit(name, options)
    return _checked(Binding(name, None, value, unit or own or general, "option"))


def _bind_one(
    name: str, found: list[Candidate], options: Instructions, present: Collection[str]
) -> Binding | None:
    constant = dict(options.constants).get(name)
    if constant is not None:
        if found:
            column, fix = found[0].field.name, columns_fix({name: None})
            raise InputError(problem("column_and_constant", [column], fix=fix, input=name))
        return _from_constant(name, constant, options)
    columns = [one.field.name for one in found]
    if len(found) > 1 and columns.count(columns[0]) > 1:
        raise InputError(problem("rival_twins", columns, input=name))
    if len(found) > 1:
        fix = columns_fix({name: max(columns, key=lambda column: "gas" in words(column))})
        raise InputError(problem("rival_columns", columns, fix=fix, input=name))
    return _from_column(name, found[0], options, present) if found else None


def _is_wanted(name: str, wanted: frozenset[str], present: Collection[str]) -> bool:
    """Any other species goes with the usual ones, and a description with its fraction."""
    if name in KINDS:
        return name in wanted
    of = name.rpartition("_")[0]
    if species_of(name):
        return "c1" in wanted
    # With K-values of its own, a fraction cannot be moved into c7plus.
    return "c1" in wanted and of in present and f"k_{of}" not in wanted


@lru_cache(maxsize=64)
def offered(fields: tuple[Field, ...], options: Instructions) -> frozenset[str]:
    """The inputs that some header or option gives, whether or not they can be read."""
    mapped = (name for name, column in options.columns if column)
    return frozenset([*find_candidates(fields, options)[0], *mapped, *dict(options.constants)])


@lru_cache(maxsize=64)
def bind(fields: tuple[Field, ...], options: Instructions, wanted: frozenset[str]) -> Bound:
    """Bind the `wanted` inputs. Problems are collected, so that `inspect` can show them all."""
    found, notes, unclear = find_candidates(fields, options)
    mapped = {name: column for name, column in options.columns if column and name != "other"}
    present = {*found, *mapped, *dict(options.constants)}
    extras = [name for name in found if species_of(name) and name not in KINDS]
    if extras and not is_analysis(present):
        columns = (found.pop(name)[0].field.name for name in extras)
        notes.append(note("no_whole_analysis", columns))
        present -= set(extras)
    bindings, lacking = [], {}
    problems = [("c1", message) for message in unclear if "c1" in wanted]
    for name in sorted((n for n in present if _is_wanted(n, wanted, present)), key=in_order):
        try:
            some = (
                [_mapped(name, mapped[name], fields, present)]
                if name in mapped
                else found.get(name, [])
            )
            if binding := _bind_one(name, some, options, present):
                bindings.append(binding)
        except _NoUnit as error:
            lacking[name] = error.diagnostics[0]
        except InputError as error:
            problems += [(name, one) for one in error.diagnostics]
    if lacking:
        problems[:0] = [*lacking.items(), (next(iter(lacking)), _ask_for_units(list(lacking)))]

    used = [binding.column for binding in bindings if binding.column is not None]
    for column in sorted({column for column in used if used.count(column) > 1}):
        problems.append(("", problem("column_used_twice", [column])))
    names = {binding.input for binding in bindings}
    whole = (b._replace(less=tuple(filter(names.__contains__, b.less))) for b in bindings)
    return Bound(tuple(whole), tuple(notes), tuple(problems))
