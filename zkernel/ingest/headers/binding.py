"""Which column, or constant, feeds which input, and in what unit."""

from __future__ import annotations

from collections.abc import Collection, Iterable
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
from zkernel.model import advice, components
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
    notes: tuple[str, ...]
    problems: tuple[tuple[str, str], ...]  # input, message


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
    if len(matches) != 1:
        listed = ", ".join(repr(field.name) for field in list(fields)[:40])
        cause = "Several columns are" if matches else "No column is"
        hint = "" if matches else nearest(column, (field.name for field in fields), 0.6)
        raise InputError(
            f"{cause} named {column!r}, given for {role}.{hint} The columns are: {listed}."
        )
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
        leave = "" if needed else f", or leave it out with {advice.to_ignore(name)}"
        raise InputError(
            f"Column {column!r} looks like {name}, but {one.odd_unit!r} is not a unit that zkernel "
            f"reads for it ({units.EXAMPLES[kind]}). If it is one of those, state it with "
            f"{advice.UNITS}. If not, convert it{leave}."
        )
    below = units.find(kind, one.field.unit) if words(one.field.unit) else None
    unit = above or below
    if above and below:
        unit = units.merged(above, below)
        if unit is None:
            raise InputError(
                f"Column {column!r} is marked both {above.name} and {below.name}. Say which, as in "
                f"{advice.to_give_units({name: above.name})}."
            )
    if unit and not (unit.scale or unit.basis):
        unit = None
    return unit and in_gauge(column, unit), "header" if above else "table"


def _optional_unit(name: str, options: Instructions) -> tuple[Unit | None, Unit | None]:
    """The unit that the options give this input itself, and the one that they give its kind."""
    given, kind = dict(options.units), kind_of(name) or ""
    general = given.get(kind) if kind == "composition" else None
    if "system" in given and name in STATE:
        general = SYSTEMS[given["system"]][kind]
    elif "system" in given and name in ("ppc", "tpc"):
        # Nobody keeps a pseudocritical temperature in °F or °C.
        absolute = "degR" if given["system"] == "field" else "K"
        general = absolute if name == "tpc" else SYSTEMS[given["system"]][kind]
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
        raise _NoUnit(what)
    return binding if binding.unit or kind == "composition" else binding._replace(unit=PLAIN)


def _no_units(lacking: dict[str, str], bindings: Iterable[Binding]) -> str:
    """One message, so that its one suggestion is enough to run."""
    field = all(
        b.unit.name[:4] in ("psi", "psia", "psig", "degF", "degR")
        for b in bindings
        if b.unit and b.input in STATE
    )
    system = "field" if field else "metric"
    usual = {**SYSTEMS[system], "tpc": "degR" if field else "K"}
    usual["ppc"] = usual["pressure"]
    guess = {name: usual[name] for name in lacking}
    cure = advice.to_give_units(guess)
    if len(lacking) > 1:
        cure = f"units={system!r} (--units {system})"
    known = "; ".join(units.EXAMPLES[kind] for kind in STATE if kind in map(kind_of, lacking))
    return (
        " ".join(f"{what} has no unit." for what in lacking.values())
        + f" For {' and '.join(dict.fromkeys(guess.values()))}, give {cure}. Other units ({known}) "
        f"go in the header, in brackets, or in {advice.UNITS}."
    )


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
            raise InputError(
                f"{name} is given both as a constant and by column {found[0].field.name!r}. Drop "
                f"the constant, or leave the column out with {advice.to_ignore(name)}."
            )
        return _from_constant(name, constant, options)
    columns = [one.field.name for one in found]
    if len(found) > 1:
        likeliest = max(columns, key=lambda column: "gas" in words(column))
        cure = f"Choose one, as in {advice.to_map({name: likeliest})}."
        raise InputError(
            f"Columns {advice.listed(columns)} both fit {name}. "
            + (cure if columns.count(columns[0]) == 1 else "Rename or remove all but one.")
        )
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
        notes.append(f"Not counted, since there is no whole analysis: {advice.listed(columns)}.")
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
            lacking[name] = str(error)
        except InputError as error:
            problems.append((name, str(error)))
    problems[:0] = [(name, _no_units(lacking, bindings)) for name in lacking]

    used = [binding.column for binding in bindings if binding.column is not None]
    for column in sorted({column for column in used if used.count(column) > 1}):
        problems.append(("", f"Column {column!r} is given for two inputs. Give each its own."))
    names = {binding.input for binding in bindings}
    whole = (b._replace(less=tuple(filter(names.__contains__, b.less))) for b in bindings)
    return Bound(tuple(whole), tuple(notes), tuple(problems))
