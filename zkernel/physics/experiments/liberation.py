"""A differential liberation's results, for each barrel of the oil that its last step leaves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.units import FT3_PER_BBL, WATER_LB_PER_BBL
from zkernel.physics.definitions import named
from zkernel.physics.experiments.cell import Cell
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.properties import Conditions
from zkernel.simd.arithmetic import each_either
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, lanes, where
from zkernel.simd.stage import scaled, stage


class Residual(NamedTuple):
    moles: Lanes
    barrels: Lanes  # at stock-tank conditions. NaN if all the oil has boiled away.


@stage
def _barrels(moles: Lanes, oil: Sequence[tuple[Lanes, Lanes, Lanes]]) -> Lanes:
    """The components' volumes add, as in the stock tank of a separator train."""
    volume = lanes(0.0)
    for x, molar_mass, liquid_sg in oil:
        volume += where(x > 0, x * molar_mass / liquid_sg, 0)
    return where(moles > 0, moles * volume / WATER_LB_PER_BBL, NAN)


@named("residual")
def _residual(
    cells: Sequence[Cell], surface_fluid: Fluid, characterisation: Characterisation
) -> Residual:
    last = [cells[0].oil_moles, *cells[0].oil.fractions]
    for cell in cells[1:]:  # each sample has its own last step
        last = each_either(cell.p, [cell.oil_moles, *cell.oil.fractions], last)
    moles, *x = last
    masses = (one.molar_mass for one in surface_fluid.components)
    oil = zip(x, masses, characterisation.liquid_gravities(surface_fluid, x), strict=True)
    return Residual(moles, _barrels(moles, list(oil)))


@stage
def _moles_per_barrel(oil_moles: Lanes, residual: Residual) -> Lanes:
    return (oil_moles - residual.moles) / residual.barrels


@stage
def _swelling(oil_moles: Lanes, oil_volume: Lanes, residual: Residual) -> Lanes:
    return oil_moles * oil_volume / (FT3_PER_BBL * residual.barrels)


@named("liberated_rs")
def _rs(cell: Cell, residual: Residual, standard: Conditions) -> Lanes:
    """All that is yet to be drawn off counts as gas, whether or not it would condense."""
    return scaled(_moles_per_barrel(cell.oil_moles, residual), standard.molar_volume)


named("liberated_bo")(lambda cell, residual: _swelling(cell.oil_moles, cell.oil.volume, residual))
named("liberated_bg")(lambda cell, standard: scaled(cell.gas.volume, 1 / standard.molar_volume))
