"""A cell that holds one lb-mol of the feed, step by step.

The experiments differ only in the room that the cell has. Gas that does not fit is drawn off, and
no liquid ever is. So an expansion has all the room there is, a depletion has the volume at
saturation, and a liberation has none.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.diagnostics import note
from zkernel.model.status import NO_LIQUID, NO_VALUE, NOT_CONVERGED
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import fail, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.experiments.kinds import Procedure
from zkernel.physics.experiments.path import Path, flash_along, path_from
from zkernel.physics.experiments.start import Phase, phase_at, root_at_saturation
from zkernel.physics.flash.rachford_rice import TWO_PHASE
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.naming import DEW
from zkernel.physics.peng_robinson.saturation import Saturation
from zkernel.physics.remarks import remark
from zkernel.simd.elementary import INF, NAN
from zkernel.simd.lanes import Lanes, at_least, at_most, bit_and, where
from zkernel.simd.loops import scan
from zkernel.simd.stage import scaled, stage

_AT_SATURATION = 1e-6  # a step this close to it, as a share, is not flashed
_JUST_BELOW = 1e-3  # so close to it, a flash that sees no second phase has missed a trace of one


class Cell(NamedTuple):
    """At the end of a step. `gas` is also what that step drew off."""

    p: Lanes
    oil: Phase
    gas: Phase
    oil_moles: Lanes
    gas_moles: Lanes


class Contents(NamedTuple):
    fractions: list[Lanes]
    moles: Lanes
    status: Lanes
    path: Path


@stage
def _room_by_kind(kind: Lanes, saturated_volume: Lanes) -> Lanes:
    return where(kind == DEW, saturated_volume, 0)


@named("room")
def _room(procedure: Procedure, saturated_feed: Phase, bubble_or_dew: Saturation) -> Lanes:
    """ft³. For a black-oil table, a gas is depleted and an oil is liberated."""
    by_kind = _room_by_kind(bubble_or_dew.kind, saturated_feed.volume)
    rooms = {"cce": INF, "cvd": saturated_feed.volume, "dle": 0.0, "black_oil": by_kind}
    return rooms[procedure.kind]


class Position(NamedTuple):
    """Where a step lies. Each is 1 or 0, and all are 0 where there is no step."""

    is_below: Lanes
    is_at: Lanes
    is_above: Lanes


@stage
def _position(p: Lanes, saturation_p: Lanes, moles: Lanes, status: Lanes) -> Position:
    excess = where(sound(status) & (moles > 0), p / saturation_p - 1, NAN)
    is_below = excess < -_AT_SATURATION
    return Position(
        where(is_below, 1, 0),
        where(abs(excess) <= _AT_SATURATION, 1, 0),
        where(excess > _AT_SATURATION, 1, 0),
    )


class Shares(NamedTuple):
    """Of the cell's moles. They are NaN where there is no step."""

    oil: Lanes
    gas: Lanes
    is_flashed: Lanes  # 1 where the flash has the phases' compositions


@stage
def _shares(
    at: Position, split: tuple[Lanes, Lanes, Lanes], p: Lanes, saturation: tuple[Lanes, Lanes]
) -> Shares:
    """Where there is no split, the kind of the saturation point names the one phase."""
    (vapor, liquid, phase), (saturation_p, kind) = split, saturation
    is_flashed = (at.is_below > 0) & ((phase == TWO_PHASE) | (p < (1 - _JUST_BELOW) * saturation_p))
    all_gas = where(at.is_below + at.is_at + at.is_above > 0, where(kind == DEW, 1, 0), NAN)
    return Shares(
        where(is_flashed, liquid, 1 - all_gas),
        where(is_flashed, vapor, all_gas),
        where(is_flashed, 1, 0),
    )


@stage
def _fraction(
    share: Lanes, is_flashed: Lanes, is_at: Lanes, flashed: Lanes, whole: Lanes, appearing: Lanes
) -> Lanes:
    """One component's mole fraction in the phase that has this `share` of the cell."""
    unflashed = where(share > 0, whole, where(is_at > 0, appearing, NAN))
    return where(is_flashed > 0, flashed, unflashed)


@stage
def _root(is_at: Lanes, at_saturation: Lanes) -> Lanes:
    return where(is_at > 0, at_saturation, 0)


@stage
def _draw_off(
    moles: Lanes, shares: Shares, oil_volume: Lanes, gas_volume: Lanes, room: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The moles of oil, of the gas that stays, and of both; and 1 where any gas left."""
    oil, gas = where(moles > 0, moles * shares.oil, 0), where(moles > 0, moles * shares.gas, 0)
    free = at_least(room - where(oil > 0, oil * oil_volume, 0), 0)
    kept = where((shares.is_flashed > 0) & (gas > 0), at_most(gas, free / gas_volume), gas)
    has_left = kept < gas
    return oil, kept, where(has_left, oil + kept, moles), where(has_left, 1, 0)


@stage
def _left_behind(
    before: Lanes, x: Lanes, y: Lanes, oil: Lanes, gas: Lanes, has_left: Lanes
) -> Lanes:
    """One component's mole fraction in all that the cell holds now."""
    amount = where(oil > 0, oil * x, 0) + where(gas > 0, gas * y, 0)
    return where((has_left > 0) & (oil + gas > 0), amount / (oil + gas), before)


@stage
def with_failure(status: Lanes, tried: Lanes, of_flash: Lanes) -> Lanes:
    """A sample whose flash fails in any one step has no results."""
    return fail(status, (tried > 0) & (bit_and(of_flash, NO_VALUE) != 0), NOT_CONVERGED)


@stage
def _flag_if_empty(status: Lanes, moles: Lanes) -> Lanes:
    """A liberation of a light liquid can boil it all away."""
    return flag(status, moles == 0, NO_LIQUID)


@named("cells", "cells_status")
def _cells(
    procedure: Procedure,
    tuned_fluid: Fluid,
    t: Lanes,
    bubble_or_dew: Saturation,
    appearing_phase: Phase,
    step_pressures: Sequence[Lanes],
    room: Lanes,
    start_status: Lanes,
) -> tuple[list[Cell], Lanes]:
    # Only a black-oil table reports the phase that is about to appear.
    is_table = procedure.kind == "black_oil"
    appearing = appearing_phase.fractions if is_table else [NAN] * len(tuned_fluid.z)
    oil_root = root_at_saturation(bubble_or_dew.kind)
    gas_root = scaled(oil_root, -1)

    def step(held: Contents, p: Lanes) -> tuple[Contents, Cell]:
        at = _position(p, bubble_or_dew.p, held.moles, held.status)
        fluid = tuned_fluid._replace(z=held.fractions)
        path, (_, split, *_) = flash_along(held.path, fluid, p, t, at.is_below)
        shares = _shares(at, split[:3], p, bubble_or_dew[:2])

        def phase(share: Lanes, flashed: Sequence[Lanes], root: Lanes) -> Phase:
            sources = zip(flashed, held.fractions, appearing, strict=True)
            fractions = [_fraction(share, shares.is_flashed, at.is_at, *one) for one in sources]
            return phase_at(tuned_fluid, fractions, p, t, _root(at.is_at, root))

        oil, gas = phase(shares.oil, split.x, oil_root), phase(shares.gas, split.y, gas_root)
        oil_moles, gas_moles, moles, has_left = _draw_off(
            held.moles, shares, oil.volume, gas.volume, room
        )
        each = zip(held.fractions, oil.fractions, gas.fractions, strict=True)
        fractions = [_left_behind(*one, oil_moles, gas_moles, has_left) for one in each]
        status = with_failure(held.status, at.is_below, split.status)
        return Contents(fractions, moles, status, path), Cell(p, oil, gas, oil_moles, gas_moles)

    feed = Contents(tuned_fluid.z, 1.0, start_status, path_from(bubble_or_dew))
    last, cells = scan(step, feed, step_pressures)
    return cells, _flag_if_empty(last.status, last.moles)


named("cell")(lambda cells, step: cells[step])
has_status("cell", "cells", status="cells_status", column=FLASH_STATUS)
remark(note("absent_phase"), "cell")(lambda procedure: float(not procedure.for_simulator))
