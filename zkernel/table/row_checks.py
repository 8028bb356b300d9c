"""Checks that the kernels make on every row, and what to say when one fails."""

from __future__ import annotations

from collections.abc import Mapping

from zkernel.errors import InputError
from zkernel.ingest.analysis.scale import ASSUMED, unit_advice
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values import later_rows
from zkernel.ingest.values.cells import Column
from zkernel.ingest.values.sample import Sample
from zkernel.model import status
from zkernel.model.diagnostics import Diagnostic, columns_fix, problem, warning
from zkernel.physics.checks import Bound
from zkernel.physics.gas.alkane_line import unstated_nitrogen
from zkernel.physics.gas.gravity import compare_masses
from zkernel.physics.remarks import Remarked
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import column, scaled
from zkernel.table.plan import Plan

_DISAGREEMENT = 0.03  # real and ideal gravity, rounding and a lab's scatter stay within this
# A heating value's reference conditions, water vapour and rounding can pass for half this nitrogen.
_UNSTATED_NITROGEN = 0.03
HEATING = "stated_heating_value"  # the input that a plan's `heating` column becomes
NITROGEN = "unstated_nitrogen"


class NotFractions(InputError):
    """Impurities with no unit were taken as fractions, and a row shows that they are not."""


def _assumed_fractions(plan: Plan) -> list[Binding]:
    return [b for b in plan.bindings if b.origin == ASSUMED and plan.gas.weighed]


def fraction_bounds(plan: Plan, values: Values) -> list[Bound]:
    amounts = values["inputs"] | values["fractions"]
    return [Bound(amounts[b.input], high=1, bit=status.OVER_ONE) for b in _assumed_fractions(plan)]


def check_fractions(plan: Plan, counts: Mapping[int, int], batch: Mapping[str, Column]) -> None:
    """Refuse a batch in which an assumed fraction is above 1. `counts` are of rows, by status."""
    if not any(bits & status.OVER_ONE for bits in counts):
        return
    bare = _assumed_fractions(plan)
    if match := plan.matching:
        plan, batch = match.plan, match.gases.columns
    # A unit for the whole composition would overrule the columns that state their own.
    all_at_once = len(bare) == len(plan.analysis.listed)
    fix = unit_advice(bare, Sample(batch, plan.style), all_at_once)
    columns = [b.column for b in bare if b.column is not None]
    inputs = tuple(b.input for b in bare)
    raise NotFractions(problem("not_fractions", columns, fix=fix, inputs=inputs))


def later_strays(plan: Plan, batch: Mapping[str, Column]) -> Diagnostic | None:
    """A warning whose `columns` are strays that `batch` shows, and the first rows did not."""
    if not plan.watched:
        return None
    columns = {name: batch[name] for name in plan.reads if name in batch}
    found = later_rows.find_strays(columns, plan.bindings, plan.style, plan.watched, plan.ignored)
    return found if found and not set(found.columns) <= set(plan.strays) else None


def masses(plan: Plan) -> list[Binding]:
    """The gravity and molar mass that a row may give besides the one that it uses."""
    given = [b for b in plan.bindings if b.input in ("gravity", "molar_mass")]
    return given if plan.gas.analysed or len(given) > 1 else []


def watch_masses(plan: Plan, values: Values, bits: Lanes) -> Lanes:
    """The status `bits`, with a mark on the rows whose masses disagree."""
    if not masses(plan):
        return bits
    return values.call(compare_masses, status=bits, tolerance=_DISAGREEMENT)


def _source_of(mass: Binding) -> str:
    return f"the constant {mass.input}" if mass.column is None else repr(mass.column)


def disagreement(plan: Plan) -> Diagnostic:
    """The warning for rows whose composition, gravity and molar mass are not those of one gas."""
    given, percent = masses(plan), 100 * _DISAGREEMENT
    columns = [b.column for b in given if b.column is not None]
    sources = ["the composition"] if plan.gas.analysed else []
    sources += map(_source_of, given)
    first, last = tuple(sources[:-1]), sources[-1]
    may_be_by_mass = plan.gas.analysed and not any(b.unit and b.unit.basis for b in plan.bindings)
    if len(first) > 1 or given[-1].column is None:  # no one column is to blame
        if may_be_by_mass:
            return warning(
                "masses_disagree_with_moles", columns, first=first, last=last, percent=percent
            )
        return warning("masses_disagree", columns, first=first, last=last, percent=percent)
    fix = columns_fix({given[-1].input: None})
    if may_be_by_mass:
        return warning(
            "column_disagrees_with_moles", columns, fix=fix, first=first, last=last, percent=percent
        )
    return warning("column_disagrees", columns, fix=fix, first=first, last=last, percent=percent)


def hidden_nitrogen(plan: Plan, values: Values) -> list[Remarked]:
    """As a remark: above 0 in the rows whose heating value is too low for their gravity."""
    if not (one := plan.of_gas.heating):
        return []
    n2 = unstated_nitrogen(
        values, column(HEATING), one.scale, net=one.net, by_mass=one.by_mass, wobbe=one.wobbe
    )
    return [Remarked(NITROGEN, scaled(n2, 1, -_UNSTATED_NITROGEN), values["mixed_status"])]


def about_nitrogen(plan: Plan) -> Diagnostic:
    columns = [plan.of_gas.heating.column] if plan.of_gas.heating else []
    fix, percent = columns_fix({"n2": None}), 100 * _UNSTATED_NITROGEN
    return warning("unstated_nitrogen", columns, fix=fix, percent=percent)
