"""The Peng–Robinson flash and what is built on it, and thermopack on the same rows."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import zkernel as zk
from benchmarks.registry import Work, case
from tests import decks, pr_oracle, pr_peer
from tests.support import close, same

ROWS, _SAMPLE = 100_000, 300
# `compare` also runs these on revisions that have only the lump, and no option for it.
_HAS_SPLIT = not zk.__version__.startswith(("0.1.", "0.2.", "0.3."))


def _fluids(rows: int) -> pd.DataFrame:
    """Four kinds, shuffled. They share one c7plus, so that thermopack is set up only once."""
    return pr_oracle.fluids(rows, 0).assign(c7plus_mw=170.0, c7plus_sg=0.82)


@contextmanager
def _workload(rows: int, heavy_end: str) -> Iterator[tuple[pd.DataFrame, Any, dict[str, Any]]]:
    """A table, what gives the oracle's model of some of its rows, and the options for it."""
    if heavy_end == "deck":
        deck = decks.Made("PR", seed=0)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "fluid.e300")
            path.write_text(deck.text())
            yield deck.fluids(rows, 0), deck.model, {"fluid": path}
    else:
        is_split = heavy_end == "split"
        options = {"split_plus": is_split} if is_split or _HAS_SPLIT else {}
        yield _fluids(rows), lambda some: pr_oracle.Model(some, is_split), options


def _splits(model: pr_oracle.Model, table: pd.DataFrame, p: pd.Series) -> np.ndarray:
    return model.least_distance(p.to_numpy(), table.t_degf.to_numpy() + 459.67) < -1e-9


@case("peng_robinson", ROWS, watched=True, heavy_end="lump")
@case("peng_robinson-split", ROWS, watched=True, heavy_end="split")
@case("peng_robinson-deck", ROWS // 2, watched=True, heavy_end="deck")
def flash(rows: int, heavy_end: str) -> Iterator[Work]:
    with _workload(rows, heavy_end) as (table, model_of, options):

        def check(found: pd.DataFrame) -> None:
            assert found.vapor_fraction.notna().all()
            two = found.vapor_fraction[:_SAMPLE].between(0, 1, inclusive="neither")
            some = table[:_SAMPLE]
            same(two, _splits(model_of(some), some, some.p_psia))

        options |= {"k_values": "peng_robinson"}
        yield Work(lambda: table.gas.compute("vapor_fraction", **options), check)


@case("saturation_pressure", ROWS // 4, watched=True, heavy_end="lump")
@case("saturation_pressure-split", ROWS // 4, watched=True, heavy_end="split")
def saturation_pressure(rows: int, heavy_end: str) -> Iterator[Work]:
    with _workload(rows, heavy_end) as (table, model_of, options):

        def check(found: pd.DataFrame) -> None:
            p = found.saturation_pressure_psia.dropna()[:_SAMPLE]
            some = table.loc[p.index]
            assert _splits(model_of(some), some, 0.99 * p).all()
            assert not _splits(model_of(some), some, 1.001 * p).any()

        yield Work(lambda: table.gas.compute("saturation_pressure", **options), check)


@case("match", ROWS // 4, watched=True)
def match(rows: int) -> Iterator[Work]:
    """Each row's measured pressure is 0.90 to 1.15 times its untuned one, or else 2,000 psia."""
    table = _fluids(rows)
    untuned = table.gas.compute("saturation_pressure").saturation_pressure_psia
    measured = untuned * np.random.default_rng(0).uniform(0.9, 1.15, rows)
    table["measured_psia"] = measured.fillna(2000)

    def check(found: pd.DataFrame) -> None:
        assert found.kij_factor[untuned.notna()].notna().mean() > 0.7
        some = table.join(found.kij_factor).dropna()[:_SAMPLE]
        model = pr_oracle.Model(some, split=True)
        assert _splits(model, some, 0.99 * some.measured_psia).all()
        assert not _splits(model, some, 1.001 * some.measured_psia).any()

    yield Work(lambda: table.gas.compute("kij_factor", match="measured_psia"), check)


@case("check_phase", ROWS, watched=True)
def check_phase(rows: int) -> Iterator[Work]:
    with _workload(rows, "lump") as (table, model_of, options):

        def check(found: pd.DataFrame) -> None:
            some = found.dropna()[:_SAMPLE]
            rows = table.loc[some.index]
            two = _splits(model_of(rows), rows, rows.p_psia)
            same(some.z_status.str.contains("two_phase"), two)

        yield Work(lambda: table.gas.compute("z", check_phase=True, **options), check)


@case("peer-thermopack", 2000, heavy_end="lump")
@case("peer-thermopack-split", 2000, heavy_end="split")
@case("peer-thermopack-deck", 1000, heavy_end="deck")
def thermopack_rows(rows: int, heavy_end: str) -> Iterator[Work]:
    os.environ["OMP_NUM_THREADS"] = "1"  # with its own threads it is slower
    with _workload(rows, heavy_end) as (table, model_of, options):
        model = model_of(table)
        peer, states = pr_peer.equation(model), pr_peer.arguments(table, model)
        options |= {"k_values": "peng_robinson"}
        ours = table.gas.compute("vapor_fraction", **options).vapor_fraction

        def check(found: list) -> None:
            shares = np.zeros(rows)
            for row, split in enumerate(found):
                if split.phase == peer.TWOPH:
                    shares[row] = pr_peer.converged(peer, *states[row], split)
            close(np.minimum(shares, 1 - shares), np.minimum(ours, 1 - ours), 0, 1e-6)

        yield Work(lambda: [peer.two_phase_tpflash(*state) for state in states], check)
