"""GERG-2008 and DETAIL, and pyaga8 on the same rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import workloads
from benchmarks.registry import Work, case
from tests import aga8_peer, oracle
from tests.heating_oracle import by_hand
from tests.support import close


def gases_for_aga8(rows: int, components: int) -> pd.DataFrame:
    """Each row is its own gas and state."""
    table = workloads.sour(rows).rename(columns={"c7plus": "c7"})
    p, t = table.pop("p_psia") * 6.894757, (table.pop("t_degf") + 459.67) / 1.8
    more = [name for name in aga8_peer.NAMES if name not in table][: components - 12]
    table[more] = np.random.default_rng(1).uniform(0, 0.001, (rows, len(more)))
    return table.div(table.sum(axis=1), axis=0).assign(p_kpa=p, t_k=t)


def _check(table: pd.DataFrame, method: str, found: pd.DataFrame) -> None:
    assert found.notna().all(axis=None)
    expected = aga8_peer.results(table[:: len(table) // 500 + 1], method)
    for name in found.columns.intersection(expected.columns):
        close(found[name][expected.index], expected[name], 1e-8, 1e-9)


def z(rows: int, method: str, components: int) -> Iterator[Work]:
    table = gases_for_aga8(rows, components)
    yield Work(lambda: table.gas.z(method=method), lambda z: _check(table, method, z.to_frame()))


def thermal(rows: int, method: str) -> Iterator[Work]:
    table = gases_for_aga8(rows, 12)
    yield Work(
        lambda: table.gas.compute(f"z,{aga8_peer.THERMAL}", method=method),
        lambda found: _check(table, method, found),
    )


@case("heating", 1_000_000, watched=True)
def heating(rows: int) -> Iterator[Work]:
    table = gases_for_aga8(rows, 12)
    expected = by_hand(table.iloc[-1, :-2], 101.325, 15, 15)
    yield Work(
        lambda: table.gas.compute("heating_value,net_heating_value,wobbe_index"),
        lambda found: close(found.iloc[-1, :3].astype(float), expected, 1e-10),
    )


@case("gerg2008-lucas", 1_000_000, watched=True)
def lucas(rows: int) -> Iterator[Work]:
    table = gases_for_aga8(rows, 12)
    gas, row = table.iloc[-1, :-2], table.iloc[-1]
    m, tc, pc = gas @ oracle.CONSTANTS.loc[gas.index, ["molar_mass", "tc_degr", "pc_psia"]]
    expected = oracle.lucas(row.p_kpa / 6.894757, 1.8 * row.t_k, m, tc, pc)
    yield Work(
        lambda: table.gas.compute("z,viscosity", method="gerg2008"),
        lambda found: close(found.viscosity_cp.iloc[-1], expected, 1e-4),
    )


def pyaga8_rows(rows: int, method: str, components: int) -> Iterator[Work]:
    """Its quickest use: one composition and one equation, set afresh from lists for each row."""
    import pyaga8

    table, (gas, flags) = gases_for_aga8(rows, components), aga8_peer.equation(method)
    targets = ", ".join(f"y.{aga8_peer.NAMES[name]}" for name in table.columns[:-2])
    names: dict[str, Any] = {}
    # Written out, since a loop over setattr would slow the peer.
    exec(
        "def solve(rows, y, gas):\n"
        f"    for {targets}, gas.pressure, gas.temperature in rows:\n"
        "        gas.set_composition(y)\n"
        f"        gas.calc_density(*{flags})\n"
        "        yield gas.z\n",
        names,
    )
    listed = table.to_numpy().tolist()
    yield Work(
        lambda: list(names["solve"](listed, pyaga8.Composition(), gas)),
        lambda z: close(z, table.gas.z(method=method), 1e-6),
    )


for _method in aga8_peer.METHODS:
    case(f"{_method}-thermal", 1_000_000, watched=True, method=_method)(thermal)
    for _count, _name in ((12, _method), (21, f"{_method}-21")):
        case(_name, 1_000_000, watched=_count == 12, method=_method, components=_count)(z)
        case(f"peer-{_name}", 20_000, method=_method, components=_count)(pyaga8_rows)
