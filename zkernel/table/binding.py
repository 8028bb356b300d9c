"""Which column, or constant, feeds which input, and in what unit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from zkernel.errors import InputError
from zkernel.table.options import Options
from zkernel.vocabulary import components, headers, units
from zkernel.vocabulary.headers import FOREIGN, KINDS, Header
from zkernel.vocabulary.units import PLAIN, WEIGHT, Unit

OVERRULED = "overruled"  # the origin of a `composition` unit that contradicts the column's own


class Field(NamedTuple):
    name: str
    unit: str = ""  # from a units row, or Arrow field metadata


class Binding(NamedTuple):
    input: str
    column: str | None
    constant: float | None
    unit: Unit | None  # None for a component, until the table's sums settle it
    origin: str  # where the unit came from


@dataclass(frozen=True)
class Bound:
    bindings: tuple[Binding, ...]
    notes: tuple[str, ...]
    problems: tuple[tuple[str, str], ...]  # input, message


def how_to_map(name: str, column: str = "NAME") -> str:
    return f"columns={{{name!r}: {column!r}}} (--column {name}={column})"


def how_to_ignore(name: str) -> str:
    return f"columns={{{name!r}: None}} (--column {name}=)"


def how_to_give_units(given: dict[str, str]) -> str:
    flags = " ".join(f"--unit {name}={unit}" for name, unit in given.items())
    return f"units={given} ({flags})"


def how_to_give_unit(name: str, example: str = "") -> str:
    usual = {"pressure": "psia", "temperature": "degF", "composition": "percent"}
    return how_to_give_units({name: example or usual.get(KINDS[name], "1")})


def _candidates(
    fields: Collection[Field], options: Options
) -> dict[str, list[tuple[Field, Header]]]:
    mapped = dict(options.columns)
    found = defaultdict(list)
    for field in fields:
        header = headers.read_header(field.name)
        if header and field.name not in mapped.values():
            found[header.input].append((field, header))
    for lump, iso, normal in (("c4", "ic4", "nc4"), ("c5", "ic5", "nc5")):
        has_iso = iso in found or mapped.get(iso)
        is_free = normal not in found and normal not in mapped and lump not in mapped
        if has_iso and is_free and lump in found and all(h.plain for _, h in found[lump]):
            found[normal] = found.pop(lump)
    for name in mapped:
        found.pop(name, None)
    if any(field.name == "flash_status" for field in fields):
        # x_c1 and y_c1 are an earlier flash's results, not the feed.
        found = defaultdict(
            list, {n: [c for c in cs if not c[1].phase] or cs for n, cs in found.items()}
        )
    return found


def find_column(column: str, role: str, fields: Collection[Field]) -> Field:
    """The column that a user named: exactly, or else in any case."""
    matches = [field for field in fields if field.name == column] or [
        field for field in fields if field.name.strip().lower() == column.strip().lower()
    ]
    if len(matches) != 1:
        listed = ", ".join(repr(field.name) for field in list(fields)[:40])
        cause = "Several columns are" if matches else "No column is"
        raise InputError(f"{cause} named {column!r}, given for {role}. The columns are: {listed}.")
    return matches[0]


def _mapped(name: str, column: str, fields: Collection[Field]) -> tuple[Field, Header]:
    field = find_column(column, name, fields)
    own = headers.read_header(field.name)
    if own and own.unit and not own.unknown_unit and KINDS.get(own.input) == KINDS[name]:
        return field, Header(name, own.unit)
    return field, headers.read_as(name, field.name)


def _stated(name: str, field: Field, header: Header) -> tuple[Unit | None, str]:
    """The unit that the table itself gives a column."""
    below = units.find(KINDS[name], field.unit) if units.words(field.unit) else None
    unknown = header.unknown_unit or (field.unit if units.words(field.unit) and not below else "")
    if unknown:
        raise InputError(
            f"Column {field.name!r} looks like {name}, but {unknown!r} is not a unit that zkernel "
            f"reads for it ({units.EXAMPLES[KINDS[name]]}). Convert it, state its unit with "
            f"{how_to_give_unit(name)}, or leave it out with {how_to_ignore(name)}."
        )
    if header.unit and below and header.unit[1:4] != below[1:4]:
        raise InputError(
            f"Column {field.name!r} is marked both {header.unit.name} and {below.name}. "
            f"Say which with {how_to_give_unit(name)}."
        )
    unit = header.unit or below
    return unit and headers.in_gauge(field.name, unit), "header" if header.unit else "table"


def _optional_unit(name: str, options: Options) -> tuple[Unit | None, Unit | None]:
    """The unit that the options give this input itself, and the one that they give its kind."""
    given, kind = dict(options.units), KINDS[name]
    general = given.get(kind) if kind == "composition" else None
    if "system" in given and name in ("pressure", "temperature"):
        general = units.SYSTEMS[given["system"]][kind]
    elif "system" in given and name in ("ppc", "tpc"):
        # Nobody keeps a pseudocritical temperature in °F or °C.
        absolute = "degR" if given["system"] == "field" else "K"
        general = absolute if name == "tpc" else units.SYSTEMS[given["system"]][kind]
    return units.find(kind, given.get(name, "?")), units.find(kind, general or "?")


def _checked(binding: Binding) -> Binding:
    name, kind = binding.input, KINDS[binding.input]
    what = (
        f"Column {binding.column!r}" if binding.column is not None else f"The constant for {name}"
    )
    if binding.unit is WEIGHT:
        raise InputError(
            f"{what} is in weight percent or fraction (or by liquid volume), and zkernel reads "
            "only moles. Convert it: divide each weight by its molar mass, then normalise."
        )
    if binding.unit is None and kind in ("pressure", "temperature"):
        example = f"'{binding.column} (UNIT)'" if binding.column else f"'{binding.constant:g} UNIT'"
        raise InputError(
            f"{what} has no unit. Write {example} with one of {units.EXAMPLES[kind]}; or give "
            f"{how_to_give_unit(name)}; or units='field' (--units field) for psia and degF."
        )
    return binding if binding.unit or kind == "composition" else binding._replace(unit=PLAIN)


def _from_column(name: str, field: Field, header: Header, options: Options) -> Binding:
    own, general = _optional_unit(name, options)
    unit, origin = (own, "option") if own else _stated(name, field, header)
    if general and unit is None:
        unit, origin = headers.in_gauge(field.name, general._replace(unmarked=True)), "option"
        unit = unit if unit.gauge else general
    elif general and not own and unit in (units.FRACTION, units.PERCENT):
        unit, origin = general, "option" if general == unit else OVERRULED
    return _checked(Binding(name, field.name, None, unit, origin))


def _from_constant(name: str, text: str, options: Options) -> Binding:
    value, unit = units.quantity(text, KINDS[name], name)
    own, general = _optional_unit(name, options)
    return _checked(Binding(name, None, value, unit or own or general, "option"))


def _is_firm(field: Field, header: Header) -> bool:
    below = units.find("composition", field.unit)
    return not header.unknown_unit and WEIGHT not in (header.unit, below)


def _bind_one(
    name: str, found: list[tuple[Field, Header]], fields: Collection[Field], options: Options
) -> Binding | None:
    if column := dict(options.columns).get(name):
        found = [_mapped(name, column, fields)]
    found = [candidate for candidate in found if _is_firm(*candidate)] or found
    constant = dict(options.constants).get(name)
    if constant is not None:
        if found:
            raise InputError(
                f"{name} is given both as a constant and by column {found[0][0].name!r}. Drop the "
                f"constant, or leave the column out with {how_to_ignore(name)}."
            )
        return _from_constant(name, constant, options)
    if len(found) > 1:
        names = " and ".join(repr(field.name) for field, _ in found)
        raise InputError(
            f"Columns {names} both fit {name}. Choose one with "
            f"{how_to_map(name, found[0][0].name)}."
        )
    return _from_column(name, *found[0], options) if found else None


@lru_cache(maxsize=64)
def bind(fields: tuple[Field, ...], options: Options, wanted: frozenset[str]) -> Bound:
    """Bind the `wanted` inputs. Problems are collected, so that `inspect` can show them all."""
    found = _candidates(fields, options)
    bindings, notes, problems = [], [], []
    for name in filter(wanted.__contains__, KINDS):
        try:
            if binding := _bind_one(name, found.get(name, []), fields, options):
                bindings.append(binding)
        except InputError as error:
            problems.append((name, str(error)))

    used = [binding.column for binding in bindings if binding.column is not None]
    for column in sorted({column for column in used if used.count(column) > 1}):
        problems.append(("", f"Column {column!r} is given for two inputs. Give each its own."))
    names = {binding.input for binding in bindings}
    if foreign := ", ".join(repr(field.name) for field, _ in found.get(FOREIGN, [])):
        if names & {"c6plus", "c7plus"} or not names - set(components.NON_HYDROCARBONS) & set(
            components.NAMES
        ):
            notes.append(
                f"Not counted as components: {foreign}. Any plus fraction is taken to include them."
            )
        else:
            message = (
                f"zkernel has no constants for {foreign}, and leaving that out would change the "
                "gas. Add it into a c7plus column or the nearest component; if the plus fraction "
                "can stand for heptanes plus, use "
                f"{how_to_map('c7plus', found[FOREIGN][0][0].name)}."
            )
            problems.append(("", message))
    return Bound(tuple(bindings), tuple(notes), tuple(problems))
