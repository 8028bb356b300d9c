"""Other libraries, and plain Numba, on the same work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

import zkernel as zk
from benchmarks import workloads
from benchmarks.registry import Work, case
from tests.support import close


def _check_z(z: Any, p: Any, degf: Any, tpc: Any, ppc: Any) -> None:
    """On the peer's own pseudocriticals, since its constants for nitrogen are not ours."""
    close(z, zk.z_dak(p / ppc, (degf + 459.67) / tpc), 1e-5)


@case("peer-pyrestoolbox-batch-1e3", 1000)
@case("peer-pyrestoolbox-batch", 4_000_000, rounds=5)
def pyrestoolbox_batch(rows: int) -> Iterator[Work]:
    from pyrestoolbox import gas

    p, point = 660 * workloads.reduced(rows)[0], gas.gas_tc_pc(0.75)
    yield Work(lambda: gas.gas_z(p, 0.75, 200), lambda z: _check_z(z, p, 200, *point))


@case("peer-pyrestoolbox-rows", 5000)
def pyrestoolbox_rows(rows: int) -> Iterator[Work]:
    from pyrestoolbox import gas

    table = workloads.sour(rows)
    table["gravity"] = table.gas.compute("gravity").gravity
    listed = table[["p_psia", "t_degf", "gravity", "co2", "h2s", "n2"]].to_numpy().tolist()
    points = [gas.gas_tc_pc(g, co2=co2, h2s=h2s, n2=n2) for _, _, g, co2, h2s, n2 in listed]
    yield Work(
        lambda: [gas.gas_z(p, g, t, co2=co2, h2s=h2s, n2=n2) for p, t, g, co2, h2s, n2 in listed],
        lambda z: _check_z(z, table.p_psia, table.t_degf, *np.transpose(points)),
    )


@case("peer-numpy-add", 1000)
def numpy_add(rows: int) -> Iterator[Work]:
    yield Work(lambda: [np.add(2.0, 1.5) for _ in range(rows)], lambda sums: close(sums, 3.5, 0))


def _newton(ppr: float, tpr: float) -> float:
    u = 1 / tpr
    c1 = 0.3265 - 1.07 * u - 0.5339 * u**3 + 0.01569 * u**4 - 0.05165 * u**5
    c2 = 0.5475 - 0.7361 * u + 0.1844 * u**2
    c3, c4 = 0.1056 * (-0.7361 * u + 0.1844 * u**2), 0.6134 * u**3
    rho = ideal = 0.27 * ppr * u
    for _ in range(100):
        r2 = rho * rho
        bell = c4 * r2 * math.exp(-0.721 * r2)
        z = 1 + c1 * rho + c2 * r2 - c3 * r2 * r2 * rho + bell * (1 + 0.721 * r2)
        slope = 1 + 2 * c1 * rho + 3 * c2 * r2 - 6 * c3 * r2 * r2 * rho
        step = (rho * z - ideal) / (slope + bell * (3 + 0.721 * r2 * (3 - 1.442 * r2)))
        rho -= step
        if abs(step) < 1e-12 * rho:
            break
    return ideal / rho


@case("peer-numba-vectorize", 4_000_000, rounds=5)
def numba_vectorize(rows: int) -> Iterator[Work]:
    (ppr, tpr), solve = workloads.reduced(rows), numba.vectorize(["f8(f8, f8)"])(_newton)
    yield Work(lambda: solve(ppr, tpr), lambda z: workloads.check_dak(ppr, tpr, z))


@case("peer-chemicals-jitted", 1_000_000, rounds=5)
def chemicals_jitted(rows: int) -> Iterator[Work]:
    import chemicals.numba

    solve = chemicals.numba.Rachford_Rice_solution_LN2

    @numba.njit
    def loop(z: Any, k: Any) -> tuple[Any, Any, Any]:
        v, x, y = np.empty(len(z)), np.empty_like(z), np.empty_like(z)
        for i in range(len(z)):
            v[i], x[i], y[i] = solve(z[i], k[i])
        return v, x, y

    z, k = workloads.split_inputs(rows)
    yield Work(lambda: loop(z, k), lambda found: workloads.check_split(z, k, *found, atol=1e-6))


@case("peer-chemicals-rows", 3000)
def chemicals_rows(rows: int) -> Iterator[Work]:
    import chemicals

    z, k = workloads.split_inputs(rows)
    pairs = list(zip(z.tolist(), k.tolist(), strict=True))
    yield Work(
        lambda: [chemicals.flash_inner_loop(*pair) for pair in pairs],
        lambda found: workloads.check_split(z, k, *zip(*found, strict=True), atol=1e-6),
    )
