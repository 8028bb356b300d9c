"""A differential liberation's results, for each barrel of the oil that its last step leaves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.units import FT3_PER_BBL
from zkernel.physics.definitions import named
from zkernel.physics.experiments.cell import Cell
from zkernel.physics.flash.separator import Train
from zkernel.physics.properties import Conditions
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import each_either
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import scaled, stage


class Residual(NamedTuple):
    moles: Lanes
    barrels: Lanes  # at stock-tank conditions. NaN if all the oil has boiled away.


@named("residual")
def _residual(values: Values, cells: Sequence[Cell]) -> Residual:
    """Its barrels are those that it would have in the stock tank of a separator train."""
    last = [cells[0].oil_moles, *cells[0].oil.fractions]
    for cell in cells[1:]:  # each sample has its own last step
        last = each_either(cell.p, [cell.oil_moles, *cell.oil.fractions], last)
    moles, *x = last
    in_tank = values.apart({"train": Train(moles, x, [0.0] * len(x), 0.0)})
    return Residual(moles, in_tank["surface"].barrels)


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
