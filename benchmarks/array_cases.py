"""The array functions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

import zkernel as zk
from benchmarks import workloads
from benchmarks.registry import Work, case, scaling
from benchmarks.workloads import NAMES, check_dak, uniform
from tests import oracle
from tests.support import close

MILLION = 1_000_000


@case("z_dak", 4 * MILLION, watched=True)
@scaling("z_dak")
def z_dak(rows: int) -> Iterator[Work]:
    ppr, tpr = workloads.reduced(rows)
    yield Work(lambda: zk.z_dak(ppr, tpr), lambda z: check_dak(ppr, tpr, z))


@case("z_dak-scalar", 1000, watched=True)
def z_dak_scalar(rows: int) -> Iterator[Work]:
    expected = oracle.z_dak(2.0, 1.5)
    yield Work(
        lambda: [zk.z_dak(2.0, 1.5) for _ in range(rows)], lambda z: close(z, expected, 1e-12)
    )


@case("z_dak-njit-rows", 100_000)
def z_dak_njit_rows(rows: int) -> Iterator[Work]:
    ppr, tpr = workloads.reduced(rows)

    @numba.njit
    def each(ppr: Any, tpr: Any) -> Any:
        return np.array([zk.z_dak(ppr[i], tpr[i]) for i in range(rows)])

    yield Work(lambda: each(ppr, tpr), lambda z: check_dak(ppr, tpr, z))


@case("z_hall_yarborough", 4 * MILLION, watched=True)
def z_hall_yarborough(rows: int) -> Iterator[Work]:
    ppr, tpr = workloads.reduced(rows)
    expected = list(map(oracle.z_hall_yarborough, ppr[-50:], tpr[-50:]))
    yield Work(lambda: zk.z_hall_yarborough(ppr, tpr), lambda z: close(z[-50:], expected, 1e-12))


@case("z_coker", MILLION, watched=True)
def z_coker(rows: int) -> Iterator[Work]:
    p, t, g = uniform(rows, (100, 5000), (520, 760), (0.55, 0.8))
    expected = list(map(oracle.z_coker, p[-99:], t[-99:] - 459.67, g[-99:]))
    yield Work(lambda: zk.z_coker(p, t, g), lambda z: close(z[-99:], expected, 1e-12))


@case("pressure_from_p_over_z", MILLION, watched=True)
def pressure_from_p_over_z(rows: int) -> Iterator[Work]:
    p_over_z, t = uniform(rows, (100, 7000), (520, 800))
    yield Work(
        lambda: zk.pressure_from_p_over_z(p_over_z, t, 400, 650),
        lambda p: check_dak(p / 650, t / 400, p / p_over_z),
    )


@case("associated_gas_gravity", MILLION)
def associated_gas_gravity(rows: int) -> Iterator[Work]:
    api, t = uniform(rows, (28, 34), (590, 680))
    r = 141.5 / (api + 131.5)
    expected = (t + 0.33) / (2000 * r) - 3.93421 + 9.19087 * r - 4.91488 * r * r
    yield Work(lambda: zk.associated_gas_gravity(api, t), lambda g: close(g, expected, 1e-12))


@case("pseudocritical", MILLION)
def pseudocritical(rows: int) -> Iterator[Work]:
    table = workloads.sour(rows)
    y, expected = np.ascontiguousarray(table[NAMES]), oracle.auto_point(table)
    yield Work(lambda: zk.pseudocritical(y, NAMES), lambda point: close(point, expected, 1e-12))


@case("pseudocritical_from_gravity", MILLION)
def pseudocritical_from_gravity(rows: int) -> Iterator[Work]:
    (g,) = uniform(rows, (0.56, 0.74))
    expected = 168 + 325 * g - 12.5 * g * g, 677 + 15 * g - 37.5 * g * g
    yield Work(lambda: zk.pseudocritical_from_gravity(g), lambda p: close(p, expected, 1e-12))


@case("mix_kay", MILLION, rule="kay")
@case("mix_sbv", MILLION, rule="sbv")
def mix(rows: int, rule: str) -> Iterator[Work]:
    y = np.ascontiguousarray(workloads.sour(rows)[NAMES])
    tc, pc = oracle.CONSTANTS[["tc_degr", "pc_psia"]][-12:].to_numpy().T
    j = y @ (tc / pc) / 3 + 2 / 3 * (y @ np.sqrt(tc / pc)) ** 2
    expected = y @ tc if rule == "kay" else (y @ (tc / np.sqrt(pc))) ** 2 / j
    function = getattr(zk, f"mix_{rule}")
    yield Work(lambda: function(y, tc, pc), lambda point: close(point[0], expected, 1e-12))


@case("k_standing", MILLION)
def k_standing(rows: int) -> Iterator[Work]:
    p, t = uniform(rows, (15, 1000), (500, 660))
    expected = np.column_stack([oracle.k_standing(p, t, name) for name in NAMES])
    yield Work(lambda: zk.k_standing(p, t, NAMES), lambda k: close(k, expected, 1e-12))


@case("k_wilson", MILLION)
def k_wilson(rows: int) -> Iterator[Work]:
    p, t = uniform(rows, (15, 1000), (500, 660))
    tc, pc, w = oracle.CONSTANTS.loc[NAMES[:-1], ["tc_degr", "pc_psia", "acentric"]].to_numpy().T
    expected = pc / p[:, None] * np.exp(5.373 * (1 + w) * (1 - tc / t[:, None]))
    yield Work(lambda: zk.k_wilson(p, t, NAMES), lambda k: close(k[:, :-1], expected, 1e-12))


@case("rachford_rice", MILLION, watched=True)
def rachford_rice(rows: int) -> Iterator[Work]:
    z, k = workloads.split_inputs(rows)

    def check(found: Any) -> None:
        workloads.check_split(z, k, found.vapor_fraction, found.x, found.y)

    yield Work(lambda: zk.rachford_rice(z, k), check)
