"""What a simulator needs beside a black-oil table: undersaturated states, and surface densities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.units import FT3_PER_BBL, WATER_LB_PER_BBL, R
from zkernel.physics.definitions import named
from zkernel.physics.experiments.black_oil import Yield, fed_with, volume_factor
from zkernel.physics.experiments.cell import Cell
from zkernel.physics.experiments.kinds import KINDS
from zkernel.physics.experiments.start import phase_at
from zkernel.physics.experiments.viscosities import gas_viscosity, oil_viscosity
from zkernel.physics.flash.separator import Surface
from zkernel.physics.outputs import step_output
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.peng_robinson.saturation import Saturation
from zkernel.physics.properties import Conditions
from zkernel.physics.state import at_pressure
from zkernel.physics.validity import status_of
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import product
from zkernel.simd.lanes import Lanes, at_least, is_nan, where
from zkernel.simd.loops import scan
from zkernel.simd.stage import Function, scaled, stage

BRANCH_POINTS = 4
_LEAST_TOP = 1.25  # the branches reach the highest step, or this multiple of saturation if higher


class Compressed(NamedTuple):
    """A step's oil at a higher pressure."""

    p: Lanes
    bo: Lanes
    viscosity: Lanes


@stage
def _top(saturation_p: Lanes, pressures: Sequence[Lanes]) -> Lanes:
    top = _LEAST_TOP * saturation_p
    for p in pressures:
        top = where(is_nan(p), top, at_least(p, top))
    return top


@stage
def _between(low: Lanes, high: Lanes, share: float) -> Lanes:
    return low + share * (high - low)


@named("branches")
def _branches(
    cells: Sequence[Cell],
    yields: Sequence[tuple[Yield, Yield]],
    tuned_fluid: Fluid,
    t: Lanes,
    bubble_or_dew: Saturation,
    dead_oil_viscosity: Lanes,
    viscosity_scale: Lanes,
) -> list[list[Compressed]]:
    top = _top(bubble_or_dew.p, [cell.p for cell in cells])

    def branch(_: tuple[()], step: tuple[Cell, Yield]) -> tuple[tuple[()], list[Compressed]]:
        cell, its_yield = step
        points = []
        for point in range(1, BRANCH_POINTS + 1):
            p = _between(cell.p, top, point / BRANCH_POINTS)
            bo = volume_factor(phase_at(tuned_fluid, cell.oil.fractions, p, t).volume, its_yield)
            viscosity = oil_viscosity(dead_oil_viscosity, its_yield, p, cell.p)
            points.append(Compressed(p, bo, product(viscosity, viscosity_scale)))
        return (), points

    return scan(branch, (), [(c, oil) for c, (oil, _) in zip(cells, yields, strict=True)])[1]


class Gas(NamedTuple):
    volume: Lanes  # ft³ per lb-mol
    viscosity: Lanes


@named("stripped_gases", reads=["stages", "surface_fluid"])
def _stripped_gases(
    values: Values, cells: Sequence[Cell], cells_status: Lanes, tuned_fluid: Fluid, t: Lanes
) -> list[Gas]:
    """Each step's gas without its oil: its separator gas, back at the step's pressure."""

    def strip(_: tuple[()], cell: Cell) -> tuple[tuple[()], Gas]:
        separators, _there = fed_with(values, cell.gas.fractions, cells_status)
        fractions = tuned_fluid.holding(separators["train"].gas).z
        gas = phase_at(tuned_fluid, fractions, cell.p, t)
        return (), Gas(gas.volume, gas_viscosity(gas, t))

    return scan(strip, (), cells)[1]


@stage
def _molar_volume(z: Lanes, p: Lanes, t: Lanes) -> Lanes:
    return z * R * t / p


@named("dry_gases", reads=["method"])
def _dry_gases(values: Values, cells: Sequence[Cell], t: Lanes) -> list[tuple[Gas, Lanes]]:
    """The whole feed at each step, by the row's z method, and its z_status there."""

    def at_step(_: tuple[()], p: Lanes) -> tuple[tuple[()], tuple[Gas, Lanes]]:
        here = at_pressure(values, p, check_phase=True)
        gas = Gas(_molar_volume(here["z"], p, t), here["viscosity"])
        return (), (gas, status_of(here, "viscosity"))

    return scan(at_step, (), [cell.p for cell in cells])[1]


named("branch")(lambda branches, step: branches[step])
named("stripped_gas")(lambda stripped_gases, step: stripped_gases[step])
named("dry_gas", "dry_gas_status")(lambda dry_gases, step: dry_gases[step])


def _bg(gas: Gas, standard: Conditions) -> Lanes:
    return scaled(gas.volume, 1 / standard.molar_volume)


_EXTRAS: list[str] = []


def _extra(name: str, dimension: str) -> Callable[[Function], Function]:
    """A result that only a simulator's file holds. It is blank where the cell's results are."""
    _EXTRAS.append(f"step_{name}")
    return step_output(name, dimension, reads=["cell"])


def _declare_branch_point(point: int) -> None:
    _extra(f"branch_{point}_pressure", "pressure")(lambda branch: branch[point].p)
    _extra(f"branch_{point}_bo", "oil_volume_factor")(lambda branch: branch[point].bo)
    _extra(f"branch_{point}_viscosity", "viscosity")(lambda branch: branch[point].viscosity)


for _point in range(BRANCH_POINTS):
    _declare_branch_point(_point)
_extra("stripped_bg", "volume_factor")(lambda stripped_gas, standard: _bg(stripped_gas, standard))
_extra("stripped_viscosity", "viscosity")(lambda stripped_gas: stripped_gas.viscosity)
_extra("dry_bg", "volume_factor")(lambda dry_gas, standard: _bg(dry_gas, standard))
_extra("dry_viscosity", "viscosity")(lambda dry_gas: dry_gas.viscosity)
_extra("dry_status", "number")(lambda dry_gas_status: dry_gas_status)


@_extra("dry_density", "density")
def _dry_density(values: Values, standard: Conditions) -> Lanes:
    return scaled(values["molar_mass"], 1 / standard.molar_volume)


@_extra("tank_gas_density", "density")
def _tank_gas_density(surface: Surface, standard: Conditions) -> Lanes:
    return scaled(surface.gas_gravity, AIR_MOLAR_MASS / standard.molar_volume)


@_extra("tank_oil_density", "density")
@stage
def _tank_oil_density(surface: Surface) -> Lanes:
    return 141.5 / (surface.api + 131.5) * (WATER_LB_PER_BBL / FT3_PER_BBL)


SIMULATOR_OUTPUTS = (*KINDS["black_oil"], *_EXTRAS)
