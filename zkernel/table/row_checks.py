"""Checks that the kernels make on every row, and what to say when one fails."""

from __future__ import annotations

from collections.abc import Mapping

from zkernel.errors import InputError
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import cell_text
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.reading import ASSUMED
from zkernel.ingest.values.sample import Sample
from zkernel.model import advice, status
from zkernel.physics.checks import Bound
from zkernel.physics.gas.gravity import compare_masses
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes
from zkernel.table.plan import Plan

_DISAGREEMENT = 0.03  # real and ideal gravity, rounding and a lab's scatter stay within this


class NotFractions(InputError):
    """Impurities with no unit were taken as fractions, and a row shows that they are not."""


def _assumed_fractions(plan: Plan) -> list[Binding]:
    return [b for b in plan.bindings if b.origin == ASSUMED and plan.gas.weighed]


def fraction_bounds(plan: Plan, values: Values) -> list[Bound]:
    amounts = values["inputs"] | values["fractions"]
    return [Bound(amounts[b.input], high=1, bit=status.OVER_ONE) for b in _assumed_fractions(plan)]


def check_fractions(plan: Plan, counts: Mapping[int, int], batch: Mapping[str, Column]) -> None:
    if any(bits & status.OVER_ONE for bits in counts):
        bare = _assumed_fractions(plan)
        # A unit for the whole composition would overrule the columns that state their own.
        if match := plan.matching:
            plan, batch = match.plan, match.gases.columns
        every = len(bare) == len(plan.analysis.listed)
        raise NotFractions(
            f"With no unit, {', '.join(b.input for b in bare)} beside a gravity must be mole "
            "fractions, but a value is above 1. Give the unit, as in "
            f"{cell_text.advise_units(bare, Sample(batch, plan.style), every)}."
        )


def masses(plan: Plan) -> list[Binding]:
    """The gravity and molar mass that a row may give besides the one that it uses."""
    given = [b for b in plan.bindings if b.input in ("gravity", "molar_mass")]
    return given if plan.gas.analysed or len(given) > 1 else []


def watch_masses(plan: Plan, values: Values, bits: Lanes) -> Lanes:
    """The status `bits`, with a mark on the rows whose masses disagree."""
    if not masses(plan):
        return bits
    return values.call(compare_masses, status=bits, tolerance=_DISAGREEMENT)


def disagreement(plan: Plan) -> str:
    given = masses(plan)
    names = ["the composition"] if plan.gas.analysed else []
    names += [f"the constant {b.input}" if b.column is None else repr(b.column) for b in given]
    cure = "Check which is this gas's."
    if len(names) == 2 and given[-1].column is not None:
        option = advice.to_ignore(given[-1].input)
        cure = f"If {names[1]} is not this gas's, leave it out with {option}."
    if plan.gas.analysed and not any(b.unit and b.unit.basis for b in plan.bindings):
        cure += f" If the analysis is by mass, say so in {advice.UNITS}."
    return (
        f"In some rows {', '.join(names[:-1])} and {names[-1]} disagree: the molar masses that "
        f"they give are over {100 * _DISAGREEMENT:g} % apart. Each row uses the first of these "
        f"that it has. {cure}"
    )
