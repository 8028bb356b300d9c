"""The speed targets, each measured as a ratio between two cases that take turns.

python -m benchmarks.targets RESULTS.json [--kernels-only]
"""

from __future__ import annotations

import argparse
import json
import statistics
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cases import CASES
from benchmarks.copy_cases import MILLIONS, ROUTES


class Target(NamedTuple):
    ours: str
    base: str
    text: str
    goal: str  # "≥ 5" is a speed-up per row, and "≤ 2" a share of the time, or a sign alone
    kernel: bool = True  # whether the instruction set decides it


_BATCH, _JITTED = "peer-pyrestoolbox-batch", "peer-chemicals-jitted"
_FLASHES = "saturation-and-flashes"  # with half as many flashes again, it takes 1.3 times as long
_WET_FLASH = "flash-of-wet-gases"


def _beside_toolbox(ours: str, base: str, text: str, theirs: str) -> Target:
    text = f"{text} against pyResToolbox's {theirs}"
    return Target(ours, f"peer-pyrestoolbox-{base}", text, "≥ 1")


TARGETS = (
    Target("z_dak", _BATCH, "`z_dak` against pyResToolbox's Rust batch", "≥ 32, then 40"),
    Target("z_dak", "peer-numba-vectorize", "`z_dak` against Newton in `numba.vectorize`", "≥ 15"),
    Target(
        "z_dak-scalar", "peer-numpy-add", "`z_dak` on two numbers against `np.add`", "≤ 8, then 2"
    ),
    Target("gas.z", _BATCH, "`df.gas.z()` against the Rust batch, of one gas", "≥ 8, then 10"),
    Target("gas.z", "peer-pyrestoolbox-rows", "`df.gas.z()` against a call per row", "≥ 500"),
    Target(
        "gas.z-1e3-one", f"{_BATCH}-1e3", "`df.gas.z()` on 1,000 rows against the Rust batch", "≤ 1"
    ),
    Target("gas.z-gravity-1e3", f"{_BATCH}-1e3", "The same, from a gravity", "≤ 1"),
    Target(
        "z-one-gas",
        "peer-pyrestoolbox-one-gas",
        "`zk.z` on numbers against `gas_z`",
        "≥ 4, then 10",
    ),
    Target(
        "z-one-gas-gerg2008",
        "peer-pyaga8-one-gas",
        "`zk.z` by GERG-2008 against pyaga8",
        "≤ 2, then 1",
    ),
    Target("gas.z-all", "gas.z", "`df.gas.z()`, all cores against one", "≥ 1.75, then 1.9"),
    Target("rachford_rice", _JITTED, "`rachford_rice` against jitted `chemicals`", "≥ 6, then 7"),
    Target(
        "rachford_rice", "peer-chemicals-rows", "`rachford_rice` against a call per row", "≥ 500"
    ),
    Target("compute-vapor_fraction", _JITTED, "K-values and flash against that loop", "≥ 5"),
    *(
        target
        for method, name in (("gerg2008", "GERG-2008"), ("aga8_detail", "DETAIL"))
        for target in (
            Target(method, f"peer-{method}", f"{name} against pyaga8", "≥ 30, then 50"),
            Target(f"{method}-21", f"peer-{method}-21", f"{name}, 21 components", "≥ 30"),
            Target(f"{method}-thermal", method, f"{name}, z and 7 thermal properties", "≤ 2"),
        )
    ),
    Target(
        "peng_robinson",
        "peer-thermopack",
        "Peng–Robinson flash against thermopack, with the lump",
        "≥ 25, then 50",
    ),
    Target(
        "peng_robinson-split",
        "peer-thermopack-split",
        "The same with the split, 14 components",
        "≥ 45, then 70",
    ),
    Target(
        "peng_robinson-deck",
        "peer-thermopack-deck",
        "The same with a deck of 22 components",
        "≥ 20, then 40",
    ),
    Target("match", "saturation_pressure-split", "A match against a saturation pressure", "≤ 3"),
    Target(
        "saturation_pressure",
        "peng_robinson",
        "Saturation pressure against the flash, with the lump",
        "≤ 5",
    ),
    Target("check_phase", "peng_robinson", "z with `check_phase`, likewise", "≤ 1"),
    Target("cvd", "peer-thermopack-cvd", "A ten-step CVD against thermopack", "≥ 40, then 70"),
    Target("cvd", _FLASHES, "The same against a saturation pressure and ten flashes", "≤ 1.3"),
    Target("cce", _FLASHES, "A CCE, likewise", "≤ 1.3"),
    Target("dle", f"{_FLASHES}-oils", "A DLE of oils, likewise", "≤ 1.3"),
    Target("black_oil", _FLASHES, "A black-oil table with two separators, likewise", "≤ 1.3"),
    Target("heating", "gerg2008", "Heating values and the Wobbe index, against GERG's z", "≤"),
    Target("gerg2008-lucas", "gerg2008", "z and Lucas's viscosity, against z", "≤"),
    Target("gerg2008-entropy", "gerg2008", "z and the viscosity by entropy, against z", "≤ 2"),
    Target("water_content", _WET_FLASH, "A water content against the flash", "≤ 0.25"),
    Target("water_dew_point", _WET_FLASH, "A water dew point, likewise", "≤ 1"),
    Target("hydrate_temperature", _WET_FLASH, "A hydrate temperature, likewise", "≤ 1"),
    _beside_toolbox("gerg2008-entropy", "viscosity", "That viscosity", "`gas_ug`, by DAK and Lee"),
    _beside_toolbox("water_content", "water", "A water content", "correlation in p and T"),
    _beside_toolbox("water_dew_point", "water", "A water dew point", "same call, as it has none"),
    _beside_toolbox(
        "hydrate_temperature", "hydrate", "A hydrate temperature", "`gas_hydrate`, by gravity"
    ),
    Target("z_hall_yarborough", "z_dak", "Hall–Yarborough against DAK", "≤ 3"),
    Target("z_coker", "z_dak", "Coker's formula, likewise", "≤"),
    Target("pressure_from_p_over_z", "z_dak", "A pressure from p/z, likewise", "≤"),
    Target("compute-five-properties", "compute-z", "z and four properties against z", "≤ 2"),
    Target("compute-pseudopressure", "compute-z", "Pseudopressure against z", "≤ 15"),
    Target("gas.z-near-critical", "gas.z", "All rows at Tpr 1.05–1.2 against ordinary", "≤ 3"),
    Target("gas.z-nulls", "gas.z", "20 % nulls against ordinary", "≤ 3"),
    Target("gas.z-row-major", "gas.z", "A row-major frame against ordinary", "≤ 3"),
    Target("gases", "gases-joined", "1,000 analyses as `gases` against joined rows", "≤ 1"),
    *(
        Target(f"in-force{ending}", f"merge_asof{ending}", text, "≤ 0.5")
        for ending, text in (
            ("", "100,000 analyses by `at`, against `merge_asof` and `compute`"),
            ("-dak", "The same by DAK"),
            ("-shuffled", "The same by GERG-2008, with the readings in no order"),
        )
    ),
    Target("valve", "peer-pvtlib-valve", "A valve's outlet against pvtlib", "≥ 300"),
    Target("isentropic", "peer-pvtlib-isentropic", "An isentropic outlet, likewise", "≥ 300"),
    Target(
        "cricondentherm", "dew_temperature", "A cricondentherm against a dew temperature", "≤ 8"
    ),
    Target("cricondenbar", "dew_temperature", "A cricondenbar, likewise", "≤"),
    Target("audit", "each-rule-once", "An audit against each rule run once", "≤ 1"),
    *(
        Target(ours, f"peer-{base}", text, goal, kernel=False)
        for ours, base, text, goal in (
            (
                "gas.z-ten-rows",
                "pandas-read-columns",
                "Ten rows against reading their columns",
                "≤ 2",
            ),
            (
                "start-warm",
                "imports",
                "A `zkernel run` against `import numba, pyarrow.csv`",
                "≤ 2, then 1.3",
            ),
            ("start-cold", "imports", "The first run, which compiles, likewise", "≤ 13, then 6"),
            ("parquet-to-file", "pyarrow-parquet", "Parquet to one file against pyarrow", "≤ 1.2"),
            (
                "parquet-to-folder",
                "pyarrow-parquet",
                "Parquet to a folder against pyarrow",
                "≤ 0.8",
            ),
        )
    ),
    *(
        Target(
            name,
            f"peer-polars-{name}",
            f"{text} against Polars' copy, {millions} million",
            goal,
            False,
        )
        for millions in MILLIONS
        for (source, target), text, goal in zip(
            ROUTES,
            ("Parquet to Parquet", "CSV to Parquet", "CSV to CSV"),
            ("≤ 0.8, then 0.6", "≤ 1, then 0.6", "≤ 0.8, then 0.6"),
            strict=True,
        )
        for name in [f"{source}-to-{target}-{millions}M"]
    ),
    *(
        Target(f"{route}-2M", f"peer-polars-{route}-2M", text, goal, kernel=False)
        for route, text, goal in (
            ("csv-to-folder", "CSV to a folder against Polars' copy to Parquet", "≤"),
            ("quoted-to-csv", "CSV to CSV with a quoted text column", "≤ 1.2, then 0.7"),
            ("commas-to-csv", "The same, with commas in its cells", "≤ 1.2, then 0.7"),
            ("all-quoted-to-csv", "The same, with every number in quotes too", "≤ 1.2"),
        )
    ),
    Target("dask-two-workers", "dask-one-worker", "Two Dask workers against one", "≥ 1.6", False),
)


# A sample that takes this much longer than its side's fastest was held up by something else.
DISTURBED = 1.3


def _undisturbed(pairs: list[list[float]]) -> list[list[float]]:
    fastest = [min(side) for side in zip(*pairs, strict=True)]
    return [
        pair
        for pair in pairs
        if all(taken <= DISTURBED * least for taken, least in zip(pair, fastest, strict=True))
    ]


def _pairs(target: Target) -> dict[str, Any]:
    """Seconds for each side, turn about, and each side's notes.

    A turn in which either side was disturbed is taken again, up to four times the usual number.
    """
    ours, base = CASES[target.ours], CASES[target.base]
    wanted = {2: 3, 3: 5}.get(ours.rounds or 0, 11)
    with ours.prepared() as first, base.prepared() as second:
        sides = [(case, work, case.warm_up(work)) for case, work in ((ours, first), (base, second))]
        pairs: list[list[float]] = []
        results: list[Any] = [None, None]
        while len(_undisturbed(pairs)) < wanted and len(pairs) < 4 * wanted:
            pair = [0.0, 0.0]
            for i in (0, 1) if len(pairs) % 2 else (1, 0):
                case, work, repeats = sides[i]
                results[i] = None  # or the run would need twice the memory
                pair[i], results[i] = case.seconds(work, repeats)
            pairs.append(pair)
        kept = _undisturbed(pairs)
        return {
            "seconds": list(zip(*(kept if len(kept) >= 3 else pairs), strict=True)),
            "is_steady": len(kept) >= 3,
            "notes": [first.notes(results[0]), second.notes(results[1])],
        }


def _alone(name: str) -> dict[str, float]:
    case = CASES[name]
    with case.prepared() as work:
        repeats = 1 if case.rounds else case.warm_up(work)
        seconds = []
        for _ in range(case.rounds or 9):
            taken, result = case.seconds(work, repeats)
            seconds.append(taken)
        work.check(result)
        return {"seconds": statistics.median(seconds), **work.notes(result)}


def measure(kernels_only: bool) -> dict[str, Any]:
    found: dict[str, Any] = {"targets": {}, "cases": {}}
    for target in TARGETS:
        if target.kernel or not kernels_only:
            print(target.text, file=sys.stderr)
            found["targets"][target.text] = _pairs(target)
    for target in TARGETS:  # by now, whatever disturbed it may be over
        if target.text in found["targets"] and not found["targets"][target.text]["is_steady"]:
            print(f"Again: {target.text}", file=sys.stderr)
            found["targets"][target.text] = _pairs(target)
    for name in () if kernels_only else CASES:
        is_scaling = name.endswith(("-one", "-all")) and "-1e" in name
        if is_scaling or name.startswith(("memory", "separate", "z_dak-njit")):
            print(name, file=sys.stderr)
            found["cases"][name] = _alone(name)
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--kernels-only", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    args.results.write_text(json.dumps(measure(args.kernels_only)))
