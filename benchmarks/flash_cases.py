"""The Peng–Robinson flash and what is built on it, and thermopack on the same rows."""

from __future__ import annotations

import os
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.registry import Work, case
from tests import pr_oracle, pr_peer
from tests.support import close, same

ROWS, _SAMPLE = 100_000, 300


def _fluids(rows: int) -> pd.DataFrame:
    """Four kinds, shuffled. They share one c7plus, so that thermopack is set up only once."""
    return pr_oracle.fluids(rows, 0).assign(c7plus_mw=170.0, c7plus_sg=0.82)


def _splits(table: pd.DataFrame, p: pd.Series) -> np.ndarray:
    return (
        pr_oracle.Model(table).least_distance(p.to_numpy(), table.t_degf.to_numpy() + 459.67)
        < -1e-9
    )


@case("peng_robinson", ROWS, watched=True)
def flash(rows: int) -> Iterator[Work]:
    table = _fluids(rows)

    def check(found: pd.DataFrame) -> None:
        assert found.vapor_fraction.notna().all()
        two = found.vapor_fraction[:_SAMPLE].between(0, 1, inclusive="neither")
        same(two, _splits(table[:_SAMPLE], table.p_psia[:_SAMPLE]))

    yield Work(lambda: table.gas.compute("vapor_fraction", k_values="peng_robinson"), check)


@case("saturation_pressure", ROWS // 4, watched=True)
def saturation_pressure(rows: int) -> Iterator[Work]:
    table = _fluids(rows)

    def check(found: pd.DataFrame) -> None:
        p = found.saturation_pressure_psia.dropna()[:_SAMPLE]
        assert _splits(table.loc[p.index], 0.99 * p).all()
        assert not _splits(table.loc[p.index], 1.001 * p).any()

    yield Work(lambda: table.gas.compute("saturation_pressure"), check)


@case("check_phase", ROWS, watched=True)
def check_phase(rows: int) -> Iterator[Work]:
    table = _fluids(rows)

    def check(found: pd.DataFrame) -> None:
        some = found.dropna()[:_SAMPLE]
        rows = table.loc[some.index]
        same(some.z_status.str.contains("two_phase"), _splits(rows, rows.p_psia))

    yield Work(lambda: table.gas.compute("z", check_phase=True), check)


@case("peer-thermopack", 2000)
def thermopack_rows(rows: int) -> Iterator[Work]:
    os.environ["OMP_NUM_THREADS"] = "1"  # with its own threads it is slower
    table = _fluids(rows)
    peer, states = pr_peer.equation(table), pr_peer.arguments(table)
    ours = table.gas.compute("vapor_fraction", k_values="peng_robinson").vapor_fraction

    def check(found: list) -> None:
        smaller = [min(one.betaV, one.betaL) * (one.phase == peer.TWOPH) for one in found]
        close(smaller, np.minimum(ours, 1 - ours), 0, 1e-6)

    yield Work(lambda: [peer.two_phase_tpflash(*state) for state in states], check)
