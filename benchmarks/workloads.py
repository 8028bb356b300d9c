"""Seeded inputs, and checks of results against the tests' independent equations."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from data import generate
from tests import oracle
from tests.support import close

NAMES = list(generate.COMPONENTS)


def uniform(rows: int, *ranges: tuple[float, float]) -> list[Any]:
    rng = np.random.default_rng(0)
    return [rng.uniform(low, high, rows) for low, high in ranges]


def reduced(rows: int) -> list[Any]:
    return uniform(rows, (0.2, 20), (1.05, 3))


def sour(rows: int) -> pd.DataFrame:
    """Each row has its own pressure, temperature and twelve components."""
    return generate.table(rows, states=1, kinds=("sour",)).to_pandas()


def feeds(rows: int) -> pd.DataFrame:
    """Oils and condensates at separator conditions."""
    p, t = uniform(rows, (30, 1000), (40, 200))
    table = generate.table(rows, states=1, kinds=("rich", "oil")).to_pandas()
    return table.assign(p_psia=p, t_degf=t)


def split_inputs(rows: int) -> tuple[Any, Any]:
    """Row-major z and Standing K."""
    table = feeds(rows)
    p, t = table.p_psia.to_numpy(), table.t_degf.to_numpy() + 459.67
    k = np.column_stack([oracle.k_standing(p, t, name) for name in NAMES])
    return np.ascontiguousarray(table[NAMES]), k


def check_dak(ppr: Any, tpr: Any, z: Any, rtol: float = 1e-11) -> None:
    close(oracle.dak_pressure(0.27 * ppr / (z * tpr), tpr), ppr, rtol)


def check_table(table: pd.DataFrame, z: Any) -> None:
    """An even sample of the rows, with the default rule worked out again."""
    assert len(z) == len(table)
    step = len(table) // 100_000 + 1
    table, z = table.iloc[::step, :14], np.asarray(z)[::step]
    tpc, ppc = oracle.auto_point(table)
    check_dak(table.p_psia / ppc, (table.t_degf + 459.67) / tpc, z)


def check_split(z: Any, k: Any, v: Any, x: Any = None, y: Any = None, atol: float = 1e-12) -> None:
    two_phase = ((z * k).sum(axis=1) > 1) & ((z / k).sum(axis=1) > 1)
    z, k, v = z[two_phase], k[two_phase], np.asarray(v)[two_phase, None]
    liquid = z / (1 + v * (k - 1))
    close((liquid * (k - 1)).sum(axis=1), 0, 0, atol)
    if x is not None:
        close(np.asarray(x)[two_phase], liquid, 0, atol)
        close(np.asarray(y)[two_phase], k * liquid, 0, atol)
