"""The pandas accessor."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import zkernel as zk
from benchmarks import workloads
from benchmarks.registry import CORES, Work, case, scaling
from benchmarks.workloads import NAMES, check_table
from tests import oracle
from tests.support import close, gases, same

ROWS = 2_000_000
_RULES = "kay sbv ssbv piper piper_gravity sutton standing_dry standing_wet elsharkawy"


@case("gas.z", ROWS, watched=True)
@case("gas.z-all", ROWS, CORES)
@case("gas.z-ten-rows", 10, watched=True)
@scaling("gas.z")
def z(rows: int) -> Iterator[Work]:
    table = workloads.sour(rows)
    yield Work(lambda: table.gas.z(), lambda z: check_table(table, z))


@case("peer-pandas-read-columns", 10)
def read_columns(rows: int) -> Iterator[Work]:
    table = workloads.sour(rows)
    yield Work(lambda: [table[name].to_numpy() for name in table], lambda got: same(got, table.T))


@case("gas.z-near-critical", ROWS, watched=True)
def near_critical(rows: int) -> Iterator[Work]:
    table, (tpr,) = workloads.sour(rows), workloads.uniform(rows, (1.05, 1.2))
    table["t_degf"] = tpr * oracle.auto_point(table)[0] - 459.67
    yield Work(lambda: table.gas.z(), lambda z: check_table(table, z))


@case("gas.z-nulls", ROWS, watched=True)
def nulls(rows: int) -> Iterator[Work]:
    """A fifth of every column is null."""
    table = workloads.sour(rows)
    table = table.mask(np.random.default_rng(1).random(table.shape) < 0.2)
    arrow = table.astype("double[pyarrow]")
    good = table.iloc[:, :2].notna().all(axis=1) & (table[NAMES].sum(axis=1) >= 0.95 - 1e-9)

    def check(z: pd.Series) -> None:
        same(z.notna(), good)
        check_table(table[good], z[good])

    yield Work(lambda: arrow.gas.z(), check)


@case("gas.z-row-major", ROWS, watched=True)
def row_major(rows: int) -> Iterator[Work]:
    table = workloads.sour(rows)
    table = pd.DataFrame(np.ascontiguousarray(table), columns=table.columns, copy=False)
    yield Work(lambda: table.gas.z(), lambda z: check_table(table, z))


@case("gases", 10_000_000, rounds=5, joined=False)
@case("gases-small", 1_000_000, watched=True, joined=False)
@case("gases-joined", 10_000_000, rounds=5, joined=True)
def analyses(rows: int, joined: bool) -> Iterator[Work]:
    """A log whose rows name one of 1,000 wells, in no order."""
    wells = workloads.sour(1000)[NAMES].assign(well=[f"Well-{i:04}" for i in range(1000)])
    p, t = workloads.uniform(rows, (200, 9000), (110, 330))
    names = wells.well.take(np.random.default_rng(1).integers(1000, size=rows)).array
    log = pd.DataFrame({"p_psia": p, "t_degf": t, "well": names})
    table = log.merge(wells, how="left")[["p_psia", "t_degf", *NAMES]]
    yield Work(
        table.gas.z if joined else lambda: log.gas.z(gases=wells, on="well"),
        lambda z: check_table(table, z),
    )


def _check_properties(table: pd.DataFrame, found: pd.DataFrame) -> None:
    row, got = table[-1:], found.iloc[-1]
    (tpc,), (ppc,) = oracle.auto_point(row)
    p, t = row.p_psia.item(), row.t_degf.item() + 459.67
    m = row[NAMES].to_numpy()[0] @ [*oracle.CONSTANTS.molar_mass[NAMES[:-1]], 114.231]
    grid = np.linspace(0, p, 20_001)
    z = zk.z_dak(grid / ppc, t / tpc)
    slope = np.gradient(z, grid, edge_order=2)[-1]
    integrand = grid / z / oracle.viscosity(grid, t, m, z)
    expected = {
        "z": oracle.z_dak(p / ppc, t / tpc),
        "density_lb_ft3": p * m / (z[-1] * 10.7316 * t),
        "bg_rcf_scf": 14.696 * z[-1] * t / (p * 519.67),
        "cg_per_psi": 1 / p - slope / z[-1],
        "viscosity_cp": oracle.viscosity(p, t, m, z[-1]),
        "pseudopressure_psi2_cp": (integrand[1:] + integrand[:-1]).sum() * grid[1],
    }
    for name in found.columns[:-1]:
        close(got[name], expected[name], 1e-6)
    assert found.notna().all(axis=None)


@case("compute-z", ROWS, outputs="z")
@case("compute-five-properties", ROWS, watched=True, outputs="z,density,bg,cg,viscosity")
@case("compute-pseudopressure", ROWS, watched=True, outputs="pseudopressure")
def properties(rows: int, outputs: str) -> Iterator[Work]:
    table = workloads.sour(rows)
    yield Work(lambda: table.gas.compute(outputs), lambda found: _check_properties(table, found))


@case("compute-vapor_fraction", 1_000_000, watched=True)
def vapor_fraction(rows: int) -> Iterator[Work]:
    table = workloads.feeds(rows)
    yield Work(
        lambda: table.gas.compute(["vapor_fraction"]),
        lambda found: workloads.check_split(*workloads.split_inputs(rows), found.vapor_fraction),
    )


@case("separate-three-stages", 1_000_000, watched=True)
def separate(rows: int) -> Iterator[Work]:
    table, stages = workloads.feeds(rows), [(500, 550), (90, 540), (14.7, 520)]
    oils = table.index[table.c7plus > 0.2][-5:]
    expected = [oracle.train(z, NAMES, stages) for z in table.loc[oils, NAMES].to_numpy()]
    yield Work(
        lambda: table.gas.separate([(f"{p} psia", f"{t} degR") for p, t in stages]),
        lambda found: close(found.iloc[oils, :3], expected, 1e-10),
    )


def _measured(rows: int) -> pd.DataFrame:
    table = gases(rows)
    return table.assign(lab=1.01 * table.gas.compute("z", mixing="ssbv").z)


@case("audit", 10_000_000, CORES, rounds=3)
def audit(rows: int) -> Iterator[Work]:
    table = _measured(rows)

    def check(found: Any) -> None:
        found = found.set_index(["mixing", "group"]).loc["ssbv", "all"]
        close([found["count"], found.mean_abs_error_pct], [rows, 1 / 1.01], 1e-8)

    yield Work(lambda: table.gas.audit("lab"), check)


@case("each-rule-small", 500_000, watched=True)
@case("each-rule-once", 10_000_000, CORES, rounds=3)
def each_rule_once(rows: int) -> Iterator[Work]:
    table = _measured(rows)
    yield Work(
        lambda: {rule: table.gas.z(mixing=rule) for rule in ("auto", *_RULES.split())},
        lambda found: check_table(table, found["auto"]),
    )
