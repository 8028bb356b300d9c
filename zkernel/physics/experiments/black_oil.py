"""Whitson and Torp's black-oil table: each step's oil and gas go through the separators apart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zkernel.model.status import MISSING, NO_GAS, NO_LIQUID
from zkernel.model.units import FT3_PER_BBL
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import flag, sound
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.experiments.cell import Cell, with_failure
from zkernel.physics.experiments.kinds import Procedure
from zkernel.physics.outputs import step_output
from zkernel.physics.properties import Conditions
from zkernel.physics.values import Values
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.loops import scan
from zkernel.simd.stage import scaled, stage


class Yield(NamedTuple):
    """What the separators make of one lb-mol of a phase. Each is NaN where that is absent."""

    gas_moles: Lanes
    barrels: Lanes


@stage
def _if_present(fraction: Lanes, status: Lanes) -> tuple[Lanes, Lanes]:
    """1 where the phase is there, and a status that has the separators pass over the others."""
    is_there = ~is_nan(fraction) & sound(status)
    return where(is_there, 1, 0), where(is_there, 0, MISSING)


@stage
def _yield(is_there: Lanes, gas_moles: Lanes, barrels: Lanes) -> Yield:
    barrels = where(barrels > 0, barrels, 0)
    return Yield(where(is_there > 0, gas_moles, NAN), where(is_there > 0, barrels, NAN))


def fed_with(values: Values, fractions: Sequence[Lanes], status: Lanes) -> tuple[Values, Lanes]:
    """The values of this phase as the separators' feed, and 1 in the rows that have it."""
    is_there, its_status = _if_present(fractions[0], status)
    feed: Mapping[str, Lanes] = dict(zip(values["feed"], fractions, strict=True))
    return values.apart({"feed": feed, "fluid_status": its_status}), is_there


def separated(
    values: Values, phases: Sequence[list[Lanes]], status: Lanes
) -> tuple[Lanes, list[Yield]]:
    """The status after each of these compositions has been separated, and their yields."""

    def separate(status: Lanes, fractions: list[Lanes]) -> tuple[Lanes, Yield]:
        phase, is_there = fed_with(values, fractions, status)
        surface = phase["surface"]
        found = _yield(is_there, surface.gas_moles, surface.barrels)
        return with_failure(status, is_there, surface.status), found

    return scan(separate, status, phases)


@stage
def _flag_lacking(status: Lanes, yields: Sequence[tuple[Yield, Yield]]) -> Lanes:
    """An oil may all boil away in the separators, and a gas may all condense."""
    for oil, gas in yields:
        status = flag(flag(status, oil.barrels == 0, NO_LIQUID), gas.gas_moles == 0, NO_GAS)
    return status


@named("yields", "yields_status", reads=["stages", "surface_fluid"])
def _yields(
    values: Values, cells: Sequence[Cell], cells_status: Lanes
) -> tuple[list[tuple[Yield, Yield]], Lanes]:
    """Those of each step's oil and gas."""
    phases = [phase.fractions for cell in cells for phase in (cell.oil, cell.gas)]
    status, found = separated(values, phases, cells_status)
    yields = list(zip(found[::2], found[1::2], strict=True))
    return yields, _flag_lacking(status, yields)


has_status("yields", status="yields_status", column=FLASH_STATUS)
named("oil_yield", "gas_yield")(lambda yields, step: yields[step])


@stage
def per(amount: Lanes, product: Lanes) -> Lanes:
    """For each barrel or mole of a product. It is NaN if there is none of that."""
    return where(product > 0, amount / product, NAN)


def volume_factor(molar_volume: Lanes, oil_yield: Yield) -> Lanes:
    """Reservoir barrels for each barrel in the stock tank."""
    return scaled(per(molar_volume, oil_yield.barrels), 1 / FT3_PER_BBL)


@named("separated_rs")
def _rs(oil_yield: Yield, standard: Conditions) -> Lanes:
    return scaled(per(*oil_yield), standard.molar_volume)


named("separated_bo")(lambda cell, oil_yield: volume_factor(cell.oil.volume, oil_yield))


@named("separated_bg")
def _bg(cell: Cell, gas_yield: Yield, standard: Conditions) -> Lanes:
    """For each scf of separator gas: the "dry" Bg."""
    return scaled(per(cell.gas.volume, gas_yield.gas_moles), 1 / standard.molar_volume)


@step_output("rv", "oil_gas_ratio")
def _rv(gas_yield: Yield, standard: Conditions) -> Lanes:
    return scaled(per(gas_yield.barrels, gas_yield.gas_moles), 1e6 / standard.molar_volume)


def _by_either_route(name: str, dimension: str) -> None:
    """A liberation has a result of this name too, which is for its own residual oil."""
    step_output(name, dimension)

    @one_of_several(f"step_{name}")
    def source(procedure: Procedure) -> str:
        return f"liberated_{name}" if procedure.kind == "dle" else f"separated_{name}"


_by_either_route("rs", "gas_oil_ratio")
_by_either_route("bo", "oil_volume_factor")
_by_either_route("bg", "volume_factor")
