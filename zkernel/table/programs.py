"""The programs that carry out a plan."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from zkernel.ingest.vocabulary import units
from zkernel.model import status
from zkernel.physics.checks import NOTHING, Bound, final_status, published
from zkernel.physics.flash.feed import feed_names
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.alkane_line import ideal_gravity
from zkernel.physics.gas.listing import ROW_MASS, ROW_SCALE
from zkernel.physics.jobs import Outcome, checked_phase, flash_job, job_of, reduced_job, z_job
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.remarks import as_bits
from zkernel.physics.values import Values
from zkernel.simd.hoisting import hoisted
from zkernel.simd.lanes import Lanes
from zkernel.simd.program import Program
from zkernel.simd.stage import column, scaled
from zkernel.table import row_checks
from zkernel.table.outputs import STATUSES, jobs
from zkernel.table.plan import Plan

STRAYS = "strays"  # the input that is 1 in a row which holds any of a stray column
REMARKED = ("remarks", "")  # the result that has a bit for each remark that a row calls for
_READ_BY_EQUATIONS = ("stages", "viscosity_method", "combustion_temperature")
_NO_WORD = -1  # the code of a row that has no value in a column of words
_VACUUM = 0.01  # psia. Less is what rounding leaves of a gauge's −1.013 bar.


class Job(NamedTuple):
    """The program's results are keyed by (output, component), its status column's too."""

    status: str
    program: Program
    per_gas: Program | None  # the steps that need only a row's analysis, and run once for each
    remarks: tuple[str, ...]  # their codes, from the lowest bit up


def values_of(plan: Plan) -> Values:
    """The plan's inputs, in the kernels' units and components, and its options."""
    inputs: dict[str, Lanes] = {
        b.input: scaled(column(b.input), b.scale, units.offset(b.unit, plan.options.atmosphere))
        if b.unit
        else column(b.input)
        for b in plan.bindings
    }
    if ROW_MASS in inputs:
        inputs[ROW_SCALE] = column(ROW_SCALE)
    options = {name: getattr(plan.options, name) for name in _READ_BY_EQUATIONS}
    options["standard"] = plan.standard_conditions()
    values = plan.analysis.values(plan.gas, inputs) | options
    if any(b.unit == units.REAL_GRAVITY for b in plan.bindings):
        values |= {"given_gravity": values.call(ideal_gravity)}
    return values


def _approximated(plan: Plan, values: Values, *also: Lanes) -> list[Bound]:
    """Bounds that mark a row `approximated` where it has any of what is only roughly known."""
    inputs: Mapping[str, Lanes] = values["inputs"]
    amounts = [inputs[name] for name in plan.approximate if name in inputs]
    amounts += [values["stand_ins"], *also]
    if plan.of_gas.strays:
        amounts.append(column(STRAYS))
    return [Bound(amount, high=NOTHING, bit=status.APPROXIMATED) for amount in amounts]


def _z(plan: Plan, values: Values, outputs: list[str]) -> Outcome:
    options, inputs = plan.options, values["inputs"]
    if "ppr" in inputs:
        return reduced_job(values, inputs["ppr"], inputs["tpr"], outputs, options.method)
    doubted = row_checks.hidden_nitrogen(plan, values)
    limits = _approximated(plan, values, *doubted.values())
    limits += row_checks.fraction_bounds(plan, values)
    is_gauge = any(b.input == "pressure" and b.unit and b.unit.gauge for b in plan.bindings)
    if is_gauge and "z" in jobs(outputs):
        limits.append(Bound(values["p"], low=_VACUUM))
    own_standards = {
        name: {"standard": standard}
        for name in outputs
        if (standard := plan.standard_conditions(name)) != values["standard"]
    }
    found = z_job(
        values, outputs, options.method, options.mixing, options.correction, limits, own_standards
    )
    bits = checked_phase(values, found.status) if options.check_phase else found.status
    bits = row_checks.watch_masses(plan, values, bits)
    return found._replace(status=bits, remarks={**found.remarks, **doubted})


def _flash(plan: Plan, values: Values, outputs: list[str]) -> Outcome:
    analysis, method = plan.analysis, plan.options.k_values
    uses_k_of_whole_c7plus = K_METHODS[method].whole_c7plus and jobs(outputs) != {"saturation"}
    c7plus_is_only_a_part = analysis.pooled and not analysis.cuts
    also = []
    if uses_k_of_whole_c7plus and c7plus_is_only_a_part:
        also.append(values["fractions"]["c7plus"])
    values |= {"standard": plan.standard_conditions("gor")}
    return flash_job(values, outputs, method, _approximated(plan, values, *also))


def _published(plan: Plan, found: Outcome) -> dict[tuple[str, str], Lanes]:
    """The results in the outputs' units, by output and component."""
    flashed = feed_names(plan.gas.components, K_METHODS[plan.options.k_values])
    results = {}
    for name, value in found.results.items():
        output, form = OUTPUTS[name], plan.form(name)
        parts = zip(flashed, value, strict=True) if output.per_component else [("", value)]
        for component, part in parts:
            if output.words:
                shown = published(part, found.status, 1, _NO_WORD)
            else:
                shown = published(part, found.status, form.scale)
            results[name, component] = scaled(shown, 1, form.offset)
    return results


def _job(plan: Plan, column_name: str) -> Job:
    outputs = [name for name in plan.outputs if job_of(name) in STATUSES[column_name]]
    found = {"z_status": _z, "flash_status": _flash}[column_name](plan, values_of(plan), outputs)
    results = _published(plan, found)
    final = final_status(found.status, found.late)
    results[column_name, ""] = final
    if codes := tuple(found.remarks):
        bits = [(found.remarks[code], 2.0**place) for place, code in enumerate(codes)]
        results[REMARKED] = as_bits(found.status, bits)
    if not plan.matching:
        return Job(column_name, Program(results, final), None, codes)
    names = {STRAYS, ROW_SCALE, row_checks.HEATING}
    names |= {binding.input for binding in plan.bindings if binding.matched}
    results, ahead = hoisted(results, names)
    program = Program(results, results[column_name, ""])
    return Job(column_name, program, Program(ahead) if ahead else None, codes)


@lru_cache(maxsize=64)
def jobs_of(plan: Plan) -> list[Job]:
    return [_job(plan, result.output) for result in plan.results if result.output in STATUSES]
