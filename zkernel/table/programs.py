"""The programs that carry out a plan."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from zkernel.physics import checks
from zkernel.recipes.flash import Flash
from zkernel.recipes.gas import add_limits, allocate_inputs
from zkernel.recipes.lumping import ROW_SCALE
from zkernel.recipes.z import add_finish, add_z
from zkernel.simd.program import Program
from zkernel.table import row_checks
from zkernel.table.outputs import OUTPUTS, jobs
from zkernel.table.plan import Plan
from zkernel.vocabulary import status, units

STRAYS = "strays"  # the input that is 1 in a row which holds any of a stray column
_VACUUM = 0.01  # psia. Less is what rounding leaves of a gauge's −1.013 bar.
_ANY = -checks.SLACK + 1e-20  # the limit that every amount above 0 is beyond


class Job(NamedTuple):
    status: str
    program: Program
    inputs: dict[str, int]
    results: dict[tuple[str, str], int]  # (output, component) -> slot


class Begun(NamedTuple):
    """A program that has the kernels' inputs ready, in their units."""

    program: Program
    slots: dict[str, int]  # of the kernels' inputs
    inputs: dict[str, int]  # that the plan's inputs are read into
    stand_ins: int | None


def begin(plan: Plan) -> Begun:
    program = Program()
    slots = allocate_inputs(program, plan.gas)
    inputs = plan.analysis.add_slots(program, slots)
    conversions = [
        (inputs[b.input], inputs[b.input], b.scale, units.offset(b.unit, plan.options.atmosphere))
        for b in plan.bindings
        if b.unit and b.input in inputs
    ]
    program.add_each(checks.convert, [item for item in conversions if item[2:] != (1, 0)])
    stand_ins = plan.analysis.add_to(program, plan.gas, slots, inputs)
    given = {
        name: slot for name, slot in inputs.items() if name in {*plan.analysis.inputs, ROW_SCALE}
    }
    return Begun(program, slots, given, stand_ins)


def _end(begun: Begun, plan: Plan, results: Mapping[tuple[str, str], int]) -> None:
    program, inputs = begun.program, begun.inputs
    rough = [inputs[name] for name in plan.rough if name in inputs]
    rough += filter(None, [begun.stand_ins])
    if plan.strays:
        inputs[STRAYS] = program.allocate(1)
        rough.append(inputs[STRAYS])
    add_limits(program, [(slot, -inf, _ANY) for slot in rough], status.APPROXIMATED)
    add_finish(
        program,
        {
            slot: -1 if name in ("mixing", "phase") else np.nan
            for (name, _), slot in results.items()
        },
    )
    scales = ((slot, OUTPUTS[name].form(plan.system).scale) for (name, _), slot in results.items())
    program.add_each(
        checks.convert, [(slot, slot, scale, 0) for slot, scale in scales if scale != 1]
    )


def _z_job(plan: Plan) -> Job:
    program, slots, inputs, _ = begun = begin(plan)
    results = {
        (name, ""): OUTPUTS[name].slot for name in plan.outputs if OUTPUTS[name].job in ("z", "gas")
    }
    o = plan.options
    solve = "z" in jobs(plan.outputs)
    add_z(
        program,
        plan.gas,
        slots,
        results.values(),
        o.method,
        o.mixing,
        o.correction,
        plan.standard_conditions,
        solve,
    )
    if solve and any(b.input == "pressure" and b.unit and b.unit.gauge for b in plan.bindings):
        add_limits(program, [(inputs["pressure"], _VACUUM, inf)])
    row_checks.watch_fractions(program, plan, inputs)
    row_checks.watch_masses(program, plan)
    _end(begun, plan, results)
    return Job("z_status", program, inputs, results)


def _flash_job(plan: Plan) -> Job:
    program, slots, inputs, _ = begun = begin(plan)
    method, stages = plan.options.k_values, plan.options.stages
    flash = Flash(program, plan.gas, slots, method)
    flash.add_feed(needs_heptanes=method == "wilson" or bool(stages))
    results = {
        (name, ""): OUTPUTS[name].slot for name in plan.outputs if OUTPUTS[name].job == "train"
    }
    if "flash" in jobs(plan.outputs):
        flash.add_flash(compositions="x" in plan.outputs or "y" in plan.outputs)
        for name in (name for name in plan.outputs if OUTPUTS[name].job == "flash"):
            slot = OUTPUTS[name].slot
            if slot < 0:
                results |= {
                    (name, part): getattr(flash.own, name) + i for i, part in enumerate(flash.names)
                }
            elif stages:  # the train would write over it
                results[name, ""] = program.allocate(1)
                program.add_each(checks.convert, [(results[name, ""], slot, 1, 0)])
            else:
                results[name, ""] = slot
        if method == "columns":
            own = {f"k_{name}": flash.own.k + i for i, name in enumerate(flash.names)}
            inputs |= {name: slot for name, slot in own.items() if name in plan.gas.inputs}
    if stages:
        flash.add_train(stages, plan.standard_conditions)
    if method == "standing" and plan.analysis.pooled and not plan.analysis.cuts:
        # Standing's K is that of a whole C7+, and this one holds something else.
        add_limits(program, [(slots["c7plus"], -inf, _ANY)], status.APPROXIMATED)
    _end(begun, plan, results)
    return Job("flash_status", program, inputs, results)


@lru_cache(maxsize=64)
def jobs_of(plan: Plan) -> list[Job]:
    builders = {"z_status": _z_job, "flash_status": _flash_job}
    return [builders[result.output](plan) for result in plan.results if result.output in builders]
