"""A plan and a batch of columns make results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zkernel.errors import InputError
from zkernel.kernels import checks
from zkernel.kernels import slots as s
from zkernel.kernels.program import Chunk, Program
from zkernel.kernels.rachford_rice import PHASES
from zkernel.recipes.flash import Flash
from zkernel.recipes.gas import add_limits, allocate_inputs
from zkernel.recipes.rules import LABELS
from zkernel.recipes.z import add_finish, add_z
from zkernel.table import cells, evidence
from zkernel.table.binding import how_to_give_units
from zkernel.table.cells import Column, Unreadable
from zkernel.table.outputs import OUTPUTS, jobs
from zkernel.table.plan import ASSUMED, Plan
from zkernel.vocabulary import status, units
from zkernel.vocabulary.headers import KINDS


class Labels(NamedTuple):
    """A column of words. A code of -1 is no value."""

    codes: NDArray[np.int8]
    words: list[str]


@dataclass
class Tally:
    """What happened to the rows so far."""

    rows: int = 0
    counts: dict[str, Counter[str]] = field(default_factory=dict)  # by status column
    unreadable: dict[str, Unreadable] = field(default_factory=dict)  # by input column

    def add(self, other: Tally) -> None:
        self.rows += other.rows
        for name, counts in other.counts.items():
            self.counts.setdefault(name, Counter()).update(counts)
        for name, found in other.unreadable.items():
            earlier = self.unreadable.get(name, found._replace(cells=0))
            self.unreadable[name] = earlier._replace(cells=earlier.cells + found.cells)


class Loaded(NamedTuple):
    inputs: dict[str, list[Chunk]]
    parsed: dict[str, Column]  # the text columns, as numbers
    unreadable: dict[str, Unreadable]


class Computed(NamedTuple):
    columns: dict[str, NDArray[np.float64] | Labels]
    parsed: dict[str, Column]
    tally: Tally


class _Job(NamedTuple):
    status: str
    program: Program
    inputs: dict[str, int]
    results: dict[tuple[str, str], int]  # (output, component) -> slot


def load(plan: Plan, batch: Mapping[str, Column], rows: int) -> Loaded:
    """The plan's inputs, still in their own units."""
    loaded = Loaded({}, {}, {})
    for name, column, constant, unit, _ in plan.bindings:
        if column is None:
            values = np.broadcast_to(np.array(constant, np.float64), rows)
        elif (text := cells.text_of(batch[column])) is None:
            values = cells.numeric(batch[column], column)
        else:
            percent = 0.01 / unit.scale if unit and KINDS[name] == "composition" else None
            values, words = cells.parse(text, plan.style, column, percent)
            loaded.parsed[column] = values
            if words:
                loaded.unreadable[column] = words
        loaded.inputs[name] = cells.chunks(values)
    if loaded.unreadable:
        evidence.refuse_other_units(plan.bindings, batch, loaded.parsed)
    return loaded


def begin(plan: Plan) -> tuple[Program, dict[str, int]]:
    """A program that has converted the plan's inputs to the kernels' units, and their slots."""
    program = Program()
    slots = allocate_inputs(program, plan.gas)
    conversions = [
        (slots[name], slots[name], unit.scale, units.offset(unit, plan.options.atmosphere))
        for name, _, _, unit, _ in plan.bindings
        if unit and name in slots
    ]
    program.add_each(checks.convert, [item for item in conversions if item[2:] != (1, 0)])
    return program, slots


def _assumed_fractions(plan: Plan) -> list[str]:
    return [b.input for b in plan.bindings if b.origin == ASSUMED and plan.gas.weighed]


def watch_fractions(program: Program, plan: Plan, slots: Mapping[str, int]) -> None:
    add_limits(
        program, [(slots[name], -inf, 1) for name in _assumed_fractions(plan)], status.OVER_ONE
    )


def check_fractions(plan: Plan, counts: Mapping[int, int]) -> None:
    if any(bits & status.OVER_ONE for bits in counts):
        bare = _assumed_fractions(plan)
        # A unit for the whole composition would overrule the columns that state their own.
        names = ["composition"] if set(bare) >= set(plan.gas.components) else bare
        raise InputError(
            f"With no unit, {', '.join(bare)} beside a gravity must be mole fractions, but a value "
            "is above 1. If they are in percent, say so with "
            f"{how_to_give_units(dict.fromkeys(names, 'percent'))}."
        )


def _end(
    program: Program, plan: Plan, slots: Mapping[str, int], results: Mapping[tuple[str, str], int]
) -> None:
    if plan.plus_is_rough:
        add_limits(program, [(slots["c6plus"], -inf, 0)], status.APPROXIMATED)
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


def _z_job(plan: Plan) -> _Job:
    program, slots = begin(plan)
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
    watch_fractions(program, plan, slots)
    _end(program, plan, slots, results)
    return _Job("z_status", program, slots, results)


def _flash_job(plan: Plan) -> _Job:
    program, slots = begin(plan)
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
            slots = slots | {f"k_{name}": flash.own.k + i for i, name in enumerate(flash.names)}
    if stages:
        flash.add_train(stages, plan.standard_conditions)
    _end(program, plan, slots, results)
    return _Job("flash_status", program, slots, results)


@lru_cache(maxsize=64)
def _jobs(plan: Plan) -> list[_Job]:
    builders = {"z_status": _z_job, "flash_status": _flash_job}
    return [builders[result.output](plan) for result in plan.results if result.output in builders]


def _relabel(values: NDArray[np.int16], words: Mapping[int, str]) -> Labels:
    """Labels with only the words that occur. `words` has an entry for each value but -1."""
    distinct = list(dict.fromkeys(words.values()))
    table = np.full(status.COMBINATIONS, -1, np.int8)
    table[list(words)] = [distinct.index(word) for word in words.values()]
    return Labels(table.take(values, mode="wrap"), distinct)


def _labels(output: str, values: NDArray[np.int16]) -> Labels:
    if output == "phase":
        return Labels(values.astype(np.int8), list(PHASES))
    return _relabel(
        values, {code: word for code, word in enumerate(LABELS) if (values == code).any()}
    )


def apply(plan: Plan, batch: Mapping[str, Column], rows: int, statuses: bool = True) -> Computed:
    """Run `plan` over `rows` rows. Without `statuses` they are counted but not stored."""
    loaded = load(plan, batch, rows)
    tally = Tally(rows, unreadable=loaded.unreadable)
    found: dict[tuple[str, str], Any] = {}
    for job in _jobs(plan):
        slots = job.results | ({(job.status, ""): s.STATUS} if statuses else {})
        coded = ("mixing", "phase", job.status)
        arrays: dict[tuple[str, str], NDArray[Any]] = {
            key: np.empty(rows, np.int16 if key[0] in coded else np.float64) for key in slots
        }
        inputs = {slot: loaded.inputs[name] for name, slot in job.inputs.items()}
        counts = job.program.run(
            rows, inputs, [(slots[key], arrays[key]) for key in slots], count=True
        )
        check_fractions(plan, counts)
        words = {
            bits: status.label(bits) for bits in sorted(counts, key=lambda b: b & ~status.HIDDEN)
        }
        column = next(result.name for result in plan.results if result.output == job.status)
        tally.counts[column] = Counter()
        for bits, word in words.items():
            tally.counts[column][word] += counts[bits]
        for key, array in arrays.items():
            if key[0] == job.status:
                found[key] = _relabel(array, words)
            else:
                found[key] = _labels(key[0], array) if key[0] in coded else array
    keys = {result.name: (result.output, result.component) for result in plan.results}
    return Computed(
        {name: found[key] for name, key in keys.items() if key in found}, loaded.parsed, tally
    )
