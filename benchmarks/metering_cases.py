"""A year of readings with the analyses in force, outlet states, and the envelope's ends."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks import workloads
from benchmarks.file_cases import PEAK, child, remove
from benchmarks.registry import CORES, Work, case
from tests import aga8_peer, pr_oracle
from tests.metering import START, in_force
from tests.support import close

READINGS, ANALYSES, METERS = 10_000_000, 100_000, 250
OUTPUTS = ["fpv", "standard_volume", "energy"]
_YEAR = 365 * 86_400
_OUTLETS = {"valve": ("h", "calculate_from_PH"), "isentropic": ("s", "calculate_from_PS")}


def _in_turn(rows: int, meters: int, first: int = 0, of: int | None = None) -> dict[str, Any]:
    """Each meter in turn, evenly through a year. Some `rows` from the `first`, `of` so many."""
    turns, meter = np.divmod(np.arange(first, first + rows), meters)
    seconds = turns * (_YEAR * meters // (of or rows))
    names = pd.array([f"FT-{number:04}" for number in range(meters)], dtype="str")
    return {"meter": names.take(meter), "time": START + pd.to_timedelta(seconds, "s")}


def _pipeline_gases(rows: int) -> pd.DataFrame:
    usual = {"c1": 90, "n2": 1.5, "co2": 1.2, "c2": 5, "c3": 1.4, "ic4": 0.2, "nc4": 0.3}
    usual |= {"ic5": 0.08, "nc5": 0.06, "c6": 0.05}
    amounts = np.random.default_rng(0).lognormal(0, 0.15, (rows, len(usual))) * [*usual.values()]
    return pd.DataFrame(amounts / amounts.sum(axis=1, keepdims=True), columns=list(usual))


def _analyses(readings: int) -> pd.DataFrame:
    count = max(min(ANALYSES, readings // 10), 10)
    return _pipeline_gases(count).assign(**_in_turn(count, min(METERS, count)))


def _log(rows: int, meters: int, first: int = 0, of: int | None = None) -> pd.DataFrame:
    p, t, volume = workloads.uniform(rows, (20, 90), (0, 40), (1, 500))
    readings = {"p_barg": p, "t_degc": t, "Actual volume (m3)": volume}
    return pd.DataFrame(_in_turn(rows, meters, first, of) | readings)


def by_time(rows: int, method: str, is_shuffled: bool, by_pandas: bool) -> Iterator[Work]:
    """pandas sorts only a log that is not in order, and does not put its results back."""
    gases = _analyses(rows)
    log = _log(rows, gases.meter.nunique())
    log = log.sample(frac=1, random_state=0, ignore_index=True) if is_shuffled else log

    def ours() -> pd.DataFrame:
        return log.gas.compute(OUTPUTS, method=method, gases=gases, on="meter", at="time")

    def theirs() -> pd.DataFrame:
        in_order = log.sort_values("time") if is_shuffled else log
        joined = pd.merge_asof(in_order, gases, on="time", by="meter").set_index(in_order.index)
        return joined.gas.compute(OUTPUTS, method=method)

    def check(found: pd.DataFrame) -> None:
        some = log[:: rows // 2000 + 1]
        expected = in_force(some, gases, ["meter"]).gas.compute(OUTPUTS, method=method)
        close(found.loc[some.index].iloc[:, :3], expected.iloc[:, :3], 1e-13)

    yield Work(theirs if by_pandas else ours, check)


for _ending, _method, _is_shuffled in (
    ("", "gerg2008", False),
    ("-dak", "dak", False),
    ("-shuffled", "gerg2008", True),
):
    _arguments: dict[str, Any] = {"rounds": 2, "method": _method, "is_shuffled": _is_shuffled}
    case(f"in-force{_ending}", READINGS, watched=not _ending, by_pandas=False, **_arguments)(
        by_time
    )
    case(f"merge_asof{_ending}", READINGS, by_pandas=True, **_arguments)(by_time)


@case("memory-metering-5M", 5_000_000, CORES, 1)
@case("memory-metering-50M", 50_000_000, CORES, 1)
def memory(rows: int) -> Iterator[Work]:
    with tempfile.TemporaryDirectory() as folder:
        given, listed, out = (Path(folder, f"{name}.parquet") for name in ("log", "gases", "out"))
        gases, size = _analyses(rows), min(rows, 1_000_000)
        gases.to_parquet(listed)
        parts = (_log(size, gases.meter.nunique(), first, rows) for first in range(0, rows, size))
        first_part = pa.table(next(parts))
        with pq.ParquetWriter(given, first_part.schema) as writer:
            writer.write_table(first_part)
            for part in parts:
                writer.write_table(pa.table(part))
        call = ("run", given, out, "--gases", listed, "--on", "meter", "--at", "time", "--quiet")
        methods = ("--method", "gerg2008", "--outputs", ",".join(OUTPUTS), "--strict")
        yield Work(
            lambda: child(sys.executable, "-c", PEAK, *call, *methods),
            lambda _: close(pq.read_metadata(out).num_rows, rows, 0),
            lambda: remove(out),
            lambda kib: {"peak_mb": int(kib) * 1024 / 1e6},
        )


def _inlets(rows: int, kind: str) -> pd.DataFrame:
    """A valve lets the gas down to 30–90 % of its pressure, and a compressor gives 1.2–3 times."""
    ratios = (0.3, 0.9) if kind == "valve" else (1.2, 3)
    p, t, ratio = workloads.uniform(rows, (3000, 12_000), (290, 340), ratios)
    return _pipeline_gases(rows).assign(p_kpa=p, t_k=t, outlet_pressure_kpa=p * ratio)


def _outlet_kelvin(table: pd.DataFrame, kind: str) -> pd.Series:
    found = table.gas.compute(f"{kind}_temperature", method="gerg2008", output_units="si")
    return found.iloc[:, 0]


def outlet(rows: int, kind: str) -> Iterator[Work]:
    table, kept = _inlets(rows, kind), "enthalpy_kj_kg" if kind == "valve" else "entropy_kj_kg_k"

    def check(kelvin: pd.Series) -> None:
        assert kelvin.notna().all()
        before = table[:: rows // 200 + 1]
        after = before.assign(p_kpa=before.outlet_pressure_kpa, t_k=kelvin)
        close(*(aga8_peer.results(one, "gerg2008")[kept] for one in (after, before)), 1e-9, 1e-8)

    yield Work(lambda: _outlet_kelvin(table, kind), check)


def pvtlib_rows(rows: int, kind: str) -> Iterator[Work]:
    """The inlet's state, and then the outlet's."""
    import pvtlib

    table, peer, (kept, function) = _inlets(rows, kind), pvtlib.AGA8("GERG-2008"), _OUTLETS[kind]
    names = ("C1", "N2", "CO2", "C2", "C3", "iC4", "nC4", "iC5", "nC5", "nC6")
    listed = [
        (dict(zip(names, y, strict=True)), p, t, out) for *y, p, t, out in table.to_numpy().tolist()
    ]

    def solve(gas: dict[str, float], kpa: float, kelvin: float, outlet_kpa: float) -> float:
        inlet = peer.calculate_from_PT(gas, kpa / 100, kelvin - 273.15)
        return float(getattr(peer, function)(gas, outlet_kpa / 100, inlet[kept])["temperature"])

    yield Work(
        lambda: [solve(*row) for row in listed],
        lambda kelvin: close(kelvin, _outlet_kelvin(table, kind), 1e-5),
    )


for _kind in _OUTLETS:
    case(_kind, 200_000, watched=True, kind=_kind)(outlet)
    case(f"peer-pvtlib-{_kind}", 300, kind=_kind)(pvtlib_rows)


@case("dew_temperature", 20_000, watched=True, output="dew_temperature")
@case("cricondentherm", 20_000, watched=True, output="cricondentherm")
@case("cricondenbar", 2_000, watched=True, output="cricondenbar")
def envelope(rows: int, output: str) -> Iterator[Work]:
    """Lean gases to black oils. At 500 psia each has a dew point, which is the quick case."""
    table = pr_oracle.fluids(rows, 0).assign(p_psia=500.0)

    def check(found: pd.DataFrame) -> None:
        values = found.iloc[:200, 0].dropna()
        some = table.loc[values.index]
        if output == "cricondenbar":
            assert (values > 500).all()
            assert not (
                some.assign(t_degf=250).gas.compute("saturation_pressure").iloc[:, 0] > values
            ).any()
            return
        for degrees, phases in ((0.5, {"vapor"}), (-100, {"two_phase"})):
            flashed = some.assign(t_degf=values + degrees).gas.compute(
                "phase", k_values="peng_robinson"
            )
            assert set(flashed.phase) == phases

    yield Work(lambda: table.gas.compute(output), check)
