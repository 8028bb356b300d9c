"""The programs that carry out a plan: one for each status column."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from zkernel.ingest.vocabulary import units
from zkernel.model import status
from zkernel.physics.base_conditions import above_atmosphere
from zkernel.physics.caveats import STATUS_COLUMNS, Z_STATUS
from zkernel.physics.checks import NOTHING, Bound, flag_outside, published
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.alkane_line import ideal_gravity
from zkernel.physics.gas.listing import ROW_MASS, ROW_SCALE
from zkernel.physics.gas.wellstream import wellstream
from zkernel.physics.outputs import STEP_OUTPUTS, output_named
from zkernel.physics.properties import Conditions
from zkernel.physics.remarks import Remarked, as_bits
from zkernel.physics.validity import Wanted, judge
from zkernel.physics.values import Values
from zkernel.simd.hoisting import hoisted
from zkernel.simd.lanes import Lanes
from zkernel.simd.program import Program
from zkernel.simd.stage import column, scaled
from zkernel.table import row_checks
from zkernel.table.own_conditions import ATMOSPHERE
from zkernel.table.plan import Plan, flashed_names

STRAYS = "strays"  # the input that is 1 in a row which holds any of a stray column
IS_STALE = "stale"  # the input that is 1 in a row whose analysis is older than max_age
REMARKED = ("remarks", "")  # the result that has a bit for each remark that a row calls for
_NO_WORD = -1  # the code of a row that has no value in a column of words
_VACUUM = 0.01  # psia. Less is what rounding leaves of a gauge's −1.013 bar.
LISTED_STEP = "listed step"  # with a step's place, the input that holds its pressure
STATED_T = ("coldest step", "hottest step")  # inputs, where the steps state their temperatures
STEP_PRESSURE = "step_pressure"
_EXPERIMENT_WEIGHT = 64  # so that a task is at least two blocks of samples

# By output and component; the status column's too. A step's results have its place after those.
Results = dict[tuple[Any, ...], Lanes]


class Pass(NamedTuple):
    """One pass over the rows, for the outputs that report in one status column."""

    status: str
    program: Program
    per_gas: Program | None  # the steps that need only a row's analysis, and run once for each
    remarks: tuple[str, ...]  # their codes, from the lowest bit up
    steps: int  # how many places an experiment has for them


def _inputs(plan: Plan) -> dict[str, Lanes]:
    inputs: dict[str, Lanes] = {b.input: column(b.input) for b in plan.bindings}
    gauges = [b.input for b in plan.bindings if plan.takes_own_atmosphere(b)]
    for b in plan.bindings:
        if b.unit:
            offset = 0.0 if b.input in gauges else units.offset(b.unit, plan.options.atmosphere)
            inputs[b.input] = scaled(inputs[b.input], b.scale, offset)
    return inputs | {name: above_atmosphere(inputs[name], inputs[ATMOSPHERE]) for name in gauges}


def values_of(plan: Plan) -> Values:
    """The plan's inputs, in the kernels' units and components, and its options."""
    inputs = _inputs(plan)
    if ROW_MASS in inputs:
        inputs[ROW_SCALE] = column(ROW_SCALE)
    values = plan.analysis.values(plan.gas, inputs) | plan.options.for_equations()
    if experiment := plan.options.experiment:
        places = range(experiment.procedure.steps if experiment.lists else 0)
        has_temperatures = experiment.lists and experiment.lists.degr is not None
        values |= {
            "stated_temperatures": list(map(column, STATED_T)) if has_temperatures else [],
            "listed_steps": [column((LISTED_STEP, place)) for place in places],
            "last_pressure": plan.standard_conditions()[0],
            "step": 0,
        }
    if any(b.unit == units.REAL_GRAVITY for b in plan.bindings):
        values |= {"given_gravity": values.call(ideal_gravity)}
    if plan.options.recombine:
        values |= values.call(wellstream)
    return values


def _approximated(plan: Plan, values: Values, *also: Lanes) -> list[Bound]:
    """Bounds that mark a row `approximated` where it has any of what is only roughly known."""
    inputs: Mapping[str, Lanes] = values["inputs"]
    amounts = [inputs[name] for name in plan.approximate if name in inputs]
    amounts += also
    if plan.of_gas.strays:
        amounts.append(column(STRAYS))
    return [Bound(amount, high=NOTHING, bit=status.APPROXIMATED) for amount in amounts]


def _stale(plan: Plan) -> list[Bound]:
    if plan.link.max_age is None:
        return []
    return [Bound(column(IS_STALE), high=0, bit=status.STALE)]


def _flag_for_z(plan: Plan, values: Values, bits: Lanes, read: Collection[str]) -> Lanes:
    """`bits`, with what the table's reading leaves in doubt. `read` are the values behind them."""
    nitrogen = (one.rows for one in row_checks.hidden_nitrogen(plan, values))
    limits = _approximated(plan, values, values["stand_ins"], *nitrogen)
    limits += [*row_checks.fraction_bounds(plan, values), *_stale(plan)]
    is_gauge = any(b.input == "pressure" and b.unit and b.unit.gauge for b in plan.bindings)
    if is_gauge and "given_p" in read:
        limits.append(Bound(values["p"], low=_VACUUM))
    return row_checks.watch_masses(plan, values, flag_outside(bits, limits))


def _flag_for_flash(plan: Plan, values: Values, bits: Lanes, read: Collection[str]) -> Lanes:
    """Likewise, for a flash or a saturation point."""
    uses_k_of_whole_c7plus = "k_method" in read and K_METHODS[plan.options.k_values].whole_c7plus
    c7plus_is_only_a_part = plan.analysis.pooled and not plan.analysis.cuts
    also = [] if plan.options.fluid else [values["stand_ins"]]  # a deck knows its own components
    if uses_k_of_whole_c7plus and c7plus_is_only_a_part:
        also.append(values["fractions"]["c7plus"])
    return flag_outside(bits, [*_approximated(plan, values, *also), *_stale(plan)])


def _each_step(name: str, found: Wanted) -> Iterator[tuple[tuple[int, ...], Any]]:
    """An output's value, or its value at each step with the place of that."""
    if name not in STEP_OUTPUTS:
        yield (), found.value
        return
    for place in range(len(found.values["cells"])):
        yield (place,), (found.values | {"step": place})[name]


def _published(plan: Plan, name: str, found: Wanted) -> Results:
    """An output in its user's unit, and blank in the rows where it is not valid."""
    output, form = output_named(name), plan.form(name)
    validity = 0.0 if name == STEP_PRESSURE else found.status  # a failed step keeps its pressure
    flashed = flashed_names(plan.gas, plan.options)
    results: Results = {}
    for step, value in _each_step(name, found):
        parts = zip(flashed, value, strict=True) if output.per_component else [("", value)]
        for component, part in parts:
            if output.words:
                shown = published(part, validity, 1, _NO_WORD)
            else:
                shown = published(part, validity, form.scale)
            results[name, component, *step] = scaled(shown, 1, form.offset)
    return results


def results_of(plan: Plan, status_column: str) -> tuple[Results, list[Remarked]]:
    """The values of the outputs that report in a status column, and that status."""
    values, results = values_of(plan), Results()
    wanted, heeded = [], []

    @cache
    def at_base(standard: Conditions, is_normal: bool) -> Values:
        return values | {"standard": standard, "is_normal": is_normal}

    for name in plan.route.reporting_in(status_column):
        output, form = output_named(name), plan.form(name)
        own = at_base(Conditions(*plan.standard_conditions(name)), form.is_normal)
        own |= {"is_by_mass": form.is_by_mass}
        wanted.append(Wanted(own, output.quantity.symbol))
        heeded += [Wanted(own, output.heeds)] if output.heeds else []
        results |= _published(plan, name, wanted[-1])
    is_for_z = status_column == Z_STATUS
    further = partial(_flag_for_z if is_for_z else _flag_for_flash, plan, values)
    results[status_column, ""], remarks = judge(wanted, heeded, further)
    return results, remarks + (row_checks.hidden_nitrogen(plan, values) if is_for_z else [])


def _pass_for(plan: Plan, status_column: str) -> Pass:
    results, remarks = results_of(plan, status_column)
    if codes := tuple(dict.fromkeys(one.code for one in remarks)):
        bits = [(one.rows, one.status, 2.0 ** codes.index(one.code)) for one in remarks]
        results[REMARKED] = as_bits(bits)
    per_gas = None
    if plan.matching:
        names = {STRAYS, ROW_SCALE, row_checks.HEATING}
        names |= {binding.input for binding in plan.bindings if binding.matched}
        results, ahead = hoisted(results, names)
        per_gas = Program(ahead) if ahead else None
    weight = _EXPERIMENT_WEIGHT if plan.options.experiment else 1
    program = Program(results, results[status_column, ""], weight=weight)
    steps = sum(key[0] == STEP_PRESSURE for key in results)
    return Pass(status_column, program, per_gas, codes, steps)


@lru_cache(maxsize=64)
def passes_of(plan: Plan) -> list[Pass]:
    return [_pass_for(plan, name) for name in STATUS_COLUMNS if plan.route.reporting_in(name)]
