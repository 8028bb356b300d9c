"""Which unit an input is in, out of what its header, its row of units and the options say."""

from __future__ import annotations

from collections.abc import Sequence

from zkernel.errors import InputError
from zkernel.ingest.headers.candidates import Candidate
from zkernel.ingest.headers.names import in_gauge
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import words
from zkernel.ingest.vocabulary.units import BY_MASS, FRACTION, PERCENT, Unit
from zkernel.model.diagnostics import Diagnostic, Fix, problem, units_fix
from zkernel.model.units import DIMENSIONS

OVERRULED = "overruled"  # the origin of a `composition` unit that contradicts the column's own


def _stated(name: str, one: Candidate) -> Unit | None:
    """The unit that the table itself gives a column, in its header or below it."""
    column, above = one.field.name, one.header.unit
    below = units.find(kind_of(name) or "", one.field.unit) if words(one.field.unit) else None
    unit = above or below
    if above and below:
        unit = units.merged(above, below)
        if unit is None:
            fix = units_fix({name: above.name})
            raise InputError(
                problem("two_units", [column], fix=fix, above=above.name, below=below.name)
            )
    if unit is None or not (unit.scale or unit.basis):
        return None
    return in_gauge(column, unit)


def _unit_in_system(name: str, system: str) -> str:
    """The unit of an input in a system such as `field`."""
    # Nobody keeps a tpc in °F or °C.
    kind = "absolute_temperature" if name == "tpc" else kind_of(name) or ""
    return DIMENSIONS[kind].usual(system)


def own_option(name: str, options: Instructions) -> Unit | None:
    """The unit that the options give this input by its name."""
    text = dict(options.units).get(name)
    return None if text is None else units.find(kind_of(name) or "", text)


def general_option(name: str, options: Instructions) -> Unit | None:
    """The unit that the options give this input with others: by a system, or as `composition`."""
    given, kind = dict(options.units), kind_of(name) or ""
    # No system says whether a volume is in ft³ or Mcf, or whether it is a rate.
    if "system" in given and units.must_be_stated(kind) and not DIMENSIONS[kind].has_rates:
        return units.find(kind, _unit_in_system(name, given["system"]))
    if kind == "composition" and kind in given:
        return units.find(kind, given[kind])
    return None


def ask_for_units(lacking: Sequence[str]) -> Diagnostic:
    """Nothing in a table says which system it is in, so the usual two are offered alike."""
    known = "; ".join(dict.fromkeys(units.examples(kind_of(name) or "") for name in lacking))
    systems = ("field", "metric")
    if len(lacking) > 1:
        return problem("which_system", choices=[Fix("units", one) for one in systems], known=known)
    choices = [units_fix({lacking[0]: _unit_in_system(lacking[0], one)}) for one in systems]
    return problem("which_unit", choices=choices, known=known)


def unit_and_origin(name: str, one: Candidate, options: Instructions) -> tuple[Unit | None, str]:
    """A column's unit and where it comes from, out of what the table and the options say."""
    own, general = own_option(name, options), general_option(name, options)
    unit = own or _stated(name, one)
    if general is None:
        return unit, _origin(one, own)
    if unit is None:
        gauge = in_gauge(one.field.name, general._replace(unmarked=True))
        return gauge if gauge.gauge else general, "option"
    if unit.basis == BY_MASS and not unit.scale:
        return units.with_scale(unit, general), "option"
    if not own and unit in (FRACTION, PERCENT):
        return general, "option" if general.scale == unit.scale else OVERRULED
    return unit, _origin(one, own)


def _origin(one: Candidate, own: Unit | None) -> str:
    if own:
        return "option"
    return "header" if one.header.unit else "table"
