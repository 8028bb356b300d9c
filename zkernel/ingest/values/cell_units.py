"""A cell that states a unit of its own, such as "20 ppm", in the unit of its column."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.units import BY_LIQUID, BY_MASS, PERCENT, Unit
from zkernel.model.units import ATMOSPHERE


@dataclass(frozen=True)
class ToColumnsUnit:
    """Converts a number, or gives infinity, as a word does, if its unit does not fit the column."""

    binding: Binding
    atmosphere: float | None = ATMOSPHERE  # None if each row has its own

    def __call__(self, number: float, text: str) -> float:
        own, used = units.find(self.binding.kind, text), self.binding.unit
        if own is None:
            return inf
        if self.binding.is_amount:
            return self._amount(number, own, units.is_vague(text))
        if used is None or own.per != used.per:
            return inf
        if not units.differs(own, used):
            return number
        if own.unmarked and used.gauge and self.binding.origin == "header":
            return inf  # "30 psi" under "Pressure (barg)" may be gauge or absolute
        if self.atmosphere is None and own.gauge != used.gauge:
            return inf
        atmosphere = self.atmosphere or 0.0
        absolute = number * own.scale + units.offset(own, atmosphere)
        return (absolute - units.offset(used, atmosphere)) / used.scale

    def _amount(self, number: float, own: Unit, is_vague: bool) -> float:
        """One amount alone cannot be turned from mass to moles."""
        column = self.binding
        is_by_mass = column.unit is not None and column.unit.basis == BY_MASS
        has_its_basis = is_vague or (own.basis == BY_MASS) == is_by_mass
        if column.by_row or own.basis == BY_LIQUID or not has_its_basis:
            return inf
        if not own.scale:
            return number
        return number * (column._replace(unit=own).scale / (column.scale or PERCENT.scale))
