"""Calls on one gas, or on a thousand rows, beside the other libraries' own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import zkernel as zk
from benchmarks import workloads
from benchmarks.registry import Work, case
from tests import oracle
from tests.support import close

CALLS = 1000
_GAS = {"c1": 0.9, "c2": 0.04, "c3": 0.02, "nc4": 0.005, "n2": 0.02, "co2": 0.015}


def _pressures(rows: int) -> list[float]:
    return np.linspace(500, 5000, rows).tolist()


def _check_by_gravity(z: Any, rows: int, tpc: float, ppc: float, tolerance: float) -> None:
    some = slice(None, None, rows // 5 + 1)
    close(z[some], [oracle.z_dak(p / ppc, 639.67 / tpc) for p in _pressures(rows)[some]], tolerance)


@case("z-one-gas", CALLS, watched=True)
def one_gas(rows: int) -> Iterator[Work]:
    pressures = _pressures(rows)
    yield Work(
        lambda: [zk.z(p_psia=p, t_degf=180.0, gravity=0.7) for p in pressures],
        lambda z: _check_by_gravity(z, rows, 389.375, 669.125, 1e-12),
    )


@case("peer-pyrestoolbox-one-gas", CALLS)
def pyrestoolbox_one_gas(rows: int) -> Iterator[Work]:
    from pyrestoolbox import gas

    pressures, (tpc, ppc) = _pressures(rows), gas.gas_tc_pc(0.7)
    yield Work(
        lambda: [gas.gas_z(p, 0.7, 180.0) for p in pressures],
        lambda z: _check_by_gravity(z, rows, tpc, ppc, 1e-5),
    )


def _by_pyaga8(pressures: list[float]) -> list[float]:
    """A new composition for each call, as `zk.z` takes one, but the same equation."""
    import pyaga8

    gas, found = pyaga8.Gerg2008(), []
    for p in pressures:
        y = pyaga8.Composition()
        y.methane, y.ethane, y.propane = 0.9, 0.04, 0.02
        y.n_butane, y.nitrogen, y.carbon_dioxide = 0.005, 0.02, 0.015
        gas.set_composition(y)
        gas.pressure, gas.temperature = p, 288.0
        gas.calc_density(0)
        found.append(gas.z)
    return found


def _by_gerg(pressures: list[float]) -> list[float]:
    return [
        zk.z(
            p_kpa=p,
            t_k=288.0,
            c1=0.9,
            c2=0.04,
            c3=0.02,
            nc4=0.005,
            n2=0.02,
            co2=0.015,
            method="gerg2008",
        )
        for p in pressures
    ]


@case("z-one-gas-gerg2008", CALLS)
def one_gas_by_gerg(rows: int) -> Iterator[Work]:
    pressures = _pressures(rows)
    yield Work(lambda: _by_gerg(pressures), lambda z: close(z, _by_pyaga8(pressures), 1e-6))


@case("peer-pyaga8-one-gas", CALLS)
def pyaga8_one_gas(rows: int) -> Iterator[Work]:
    pressures = _pressures(rows)
    table = zk.compute({"p_kpa": pressures, "t_k": 288.0, **_GAS}, method="gerg2008")
    yield Work(lambda: _by_pyaga8(pressures), lambda z: close(z, table["z"], 1e-6))


@case("gas.z-gravity-1e3", 1000)
def by_gravity(rows: int) -> Iterator[Work]:
    table = workloads.sour(rows)[["p_psia"]].assign(
        p_psia=_pressures(rows), t_degf=180.0, gravity=0.7
    )
    yield Work(
        lambda: table.gas.z(),
        lambda z: _check_by_gravity(z.to_numpy(), rows, 389.375, 669.125, 1e-12),
    )
