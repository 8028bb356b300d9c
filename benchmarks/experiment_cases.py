"""The laboratory's experiments, beside their own flashes and beside a loop over thermopack's."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from benchmarks.file_cases import PEAK, child, remove
from benchmarks.registry import CORES, Work, case
from tests import laboratory, pr_oracle, pr_peer
from tests.support import close

SAMPLES, _CHECKED = 10_000, 3
_STEPS = 10  # below saturation. A count has one more, which is at it.
_SHARES = np.arange(_STEPS, 0, -1) / (_STEPS + 1)
_FT3_PER_LBMOL = 453.59237 / 0.3048**3  # in one m³/mol


def _samples(rows: int, kinds: tuple[str, ...] = ("rich", "volatile", "oil")) -> pd.DataFrame:
    """Shuffled, at 120–330 °F. They share one c7plus, so that thermopack is set up only once."""
    table = pr_oracle.fluids(rows, 0, kinds).drop(columns="p_psia")
    return table.assign(c7plus_mw=170.0, c7plus_sg=0.82, t_degf=120 + 0.6 * table.t_degf)


def _edge(table: pd.DataFrame) -> np.ndarray:
    return table.gas.compute("saturation_pressure").saturation_pressure_psia.to_numpy()


def _kinds_for(kind: str) -> tuple[str, ...]:
    return ("oil",) if kind == "dle" else ("rich", "volatile", "oil")


def _check_middle_step(table: pd.DataFrame, found: pd.DataFrame, kind: str) -> None:
    """An expansion is a flash of the feed at any step, and the others are at their first."""
    step = _STEPS // 2 if kind == "cce" else 1
    some = table[table.c7plus > 0.25][:_CHECKED]
    rows = found.loc[some.index].groupby(level=0).nth(step)
    model = pr_oracle.Model(some, split=True)
    _, _, y = model.split(rows.pressure_psia.to_numpy(), some.t_degf.to_numpy() + 459.67)
    close(rows.gas_gravity, (y * model.mw).sum(axis=1) / 28.9625, 1e-7)
    assert not found.flash_status.str.contains("not_converged|invalid").any()


@case("cce", SAMPLES, watched=True, kind="cce")
@case("cvd", SAMPLES, watched=True, kind="cvd")
@case("dle", SAMPLES, watched=True, kind="dle")
@case("black_oil", SAMPLES, watched=True, kind="black_oil")
def experiment(rows: int, kind: str) -> Iterator[Work]:
    table, options = _samples(rows, _kinds_for(kind)), laboratory.options_for(kind)
    yield Work(
        lambda: table.gas.experiment(kind, _STEPS + 1, **options),
        lambda found: _check_middle_step(table, found, kind),
    )


@case("saturation-and-flashes", SAMPLES, kind="cce")
@case("saturation-and-flashes-oils", SAMPLES, kind="dle")
def saturation_and_flashes(rows: int, kind: str) -> Iterator[Work]:
    """Each sample's saturation pressure, and a flash of it at each of its steps."""
    table = _samples(rows, _kinds_for(kind))
    pressures = np.outer(_edge(table), _SHARES).ravel()
    states = table.loc[table.index.repeat(_STEPS)].assign(p_psia=pressures).sample(frac=1)

    def run() -> pd.DataFrame:
        _edge(table)
        return states.gas.compute("phase", k_values="peng_robinson")

    yield Work(run, lambda found: close((found.phase == "two_phase").mean(), 1, 0.01))


@case("peer-thermopack-cvd", 200)
def thermopack_cvd(rows: int) -> Iterator[Work]:
    """It is given each saturation pressure, which zkernel must find for itself."""
    os.environ["OMP_NUM_THREADS"] = "1"  # with its own threads it is slower
    table = _samples(rows)
    model, edge = pr_oracle.Model(table, split=True), _edge(table)
    peer, shifts = pr_peer.equation(model), laboratory.volume_shifts(table[:1])
    masses = model.mw[0]

    def deplete(kelvin: float, saturation: float, feed: np.ndarray) -> Any:
        def volume(x: Any, psia: float) -> float:
            (own,) = peer.specific_volume(kelvin, psia * pr_peer.PA_PER_PSI, x, peer.LIQPH)
            return float(own * _FT3_PER_LBMOL - shifts @ x)

        def flash(z: np.ndarray, psia: float) -> tuple[Any, ...]:
            split = peer.two_phase_tpflash(kelvin, psia * pr_peer.PA_PER_PSI, z)
            vapor, x, y = split.betaV, split.x, split.y
            if masses @ y > masses @ x:
                vapor, x, y = 1 - vapor, y, x
            return vapor, x, y, volume(x, psia), volume(y, psia)

        return laboratory.depleted(feed, volume(feed, saturation), saturation * _SHARES, flash)

    def check(found: list[Any]) -> None:
        ours = table.gas.experiment("cvd", _STEPS + 1)
        wanted = laboratory.by_step(ours, ["liquid_pct", "produced_pct"], _STEPS + 1)[:, 1:]
        close(found, wanted, 0, 1e-3)

    states = list(zip((table.t_degf + 459.67) / 1.8, edge, model.z, strict=True))
    yield Work(lambda: [deplete(*state) for state in states], check)


def memory(rows: int) -> Iterator[Work]:
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "in.parquet"), Path(folder, "out.parquet")
        _samples(rows).to_parquet(given)
        call = ("experiment", "cvd", given, out, "--steps", 20, "--quiet")
        yield Work(
            lambda: child(sys.executable, "-c", PEAK, *call),
            lambda _: close(pq.read_metadata(out).num_rows, 20 * rows, 0),
            lambda: remove(out),
            lambda kib: {"peak_mb": int(kib) * 1024 / 1e6},
        )


if sys.platform == "linux":
    case("memory-cvd", 100_000, CORES, 1)(memory)
