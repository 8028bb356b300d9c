"""Measure every target, and rewrite the figures and the chart in docs/performance.md.

python -m benchmarks.page
"""

from __future__ import annotations

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks.cases import CASES
from benchmarks.copy_cases import MILLIONS, ROUTES
from benchmarks.file_cases import MEMORY
from benchmarks.registry import CORES
from benchmarks.targets import TARGETS, Target
from zkernel.simd import processor

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "performance.md"
_START, _END = "<!-- measured -->\n", "<!-- end of measured -->"
_LIBRARIES = (
    "zkernel",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "polars",
    "pyrestoolbox",
    "chemicals",
    "dask",
    "pyaga8",
    "thermopack",
    "pvtlib",
)
_BARS = {
    "z-factor": {
        "z_dak": "zkernel z_dak",
        "gas.z": "zkernel df.gas.z(), 12 components",
        "peer-numba-vectorize": "Newton in numba.vectorize",
        "peer-pyrestoolbox-batch": "pyResToolbox batch, one gas",
        "peer-pyrestoolbox-rows": "pyResToolbox, a call per row",
    },
    "GERG-2008, 12 components": {"gerg2008": "zkernel", "peer-gerg2008": "pyaga8"},
    "Peng–Robinson flash, 14 components": {
        "peng_robinson-split": "zkernel",
        "peer-thermopack-split": "thermopack",
    },
    "K-value flash, 12 components": {
        "compute-vapor_fraction": "zkernel K-values and V",
        "rachford_rice": "zkernel V, x and y",
        "peer-chemicals-jitted": "chemicals, jitted loop",
        "peer-chemicals-rows": "chemicals, a call per row",
    },
}
Run = dict[str, Any]


def run(*flags: str, **variables: str) -> Run:
    """In a process of its own, since a process settles on its instruction set once."""
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.json")
        command = [sys.executable, "-m", "benchmarks.targets", str(results), *flags]
        subprocess.run(command, cwd=ROOT, env=os.environ | variables, check=True)
        return dict(json.loads(results.read_text()))


def _number(x: float) -> str:
    return f"{x:,.0f}" if x >= 100 else f"{x:.1f}" if x >= 3 else f"{x:.2f}"


def _time(name: str, seconds: Sequence[float]) -> str:
    case, middle = CASES[name], float(np.median(seconds))
    if case.rounds in (2, 3) or (case.rows < 100 and middle > 0.1):
        return f"{middle:.2f} s"
    return (
        f"{middle * 1e3:.2f} ms" if case.rows < 100 else f"{_number(middle / case.rows * 1e9)} ns"
    )


def _ratios(target: Target, found: Run) -> Any:
    """The quartiles, in the sense of the target's goal."""
    ours, base = np.array(found["seconds"])
    share = (ours / CASES[target.ours].rows) / (base / CASES[target.base].rows)
    values = {"≥": 1 / share, "≤": share}[target.goal[0]]
    return np.percentile(values, (25, 50, 75))


def _result(target: Target, found: Run | None) -> str:
    if not found:
        return ""
    if not found["is_steady"]:
        return "too unsteady to report"
    low, middle, high = map(_number, _ratios(target, found))
    unit = {"≥": "× as fast", "≤": "× the time"}[target.goal[0]]
    return f"{middle}{unit} ({low}–{high})"


def misses(native: Run) -> Iterator[str]:
    """For whoever tunes the code. The page tells users only what they get."""
    for target in TARGETS:
        middle = _ratios(target, native["targets"][target.text])[1]
        goals = map(float, re.findall(r"[\d.]+", target.goal))
        missed = [g for g in goals if (middle < g if target.goal[0] == "≥" else middle > g)]
        if missed:
            yield f"{target.text}: {_number(middle)} misses the goal of {missed[0]:g}."


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def _hardware() -> str:
    name, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists() and (model := re.search(r"model name\s*: (.*)", info.read_text())):
        name = model[1]
    listed = ", ".join(f"{library} {version(library)}" for library in _LIBRARIES)
    return (
        f"Measured by `python -m benchmarks.page` on {name} ({processor.NAME}), {CORES} cores,"
        f" {platform.system()}, Python {platform.python_version()}, {listed}."
    )


def sections(native: Run, narrow: Run | None) -> Iterator[str]:
    yield _hardware()
    if narrow is None:
        yield "This processor has no AVX-512."
    yield "![Time per row beside other libraries, and against table size](performance.svg)"
    for in_memory in (True, False):
        rows, second = [], narrow if in_memory else None
        for target in (target for target in TARGETS if target.kernel == in_memory):
            found = native["targets"][target.text]
            times = map(_time, (target.ours, target.base), found["seconds"])
            rows.append(
                [target.text, f"{CASES[target.ours].rows:,}", *times, _result(target, found)]
            )
            rows[-1] += [_result(target, second["targets"].get(target.text))] if second else []
        head = ["In memory" if in_memory else "Files and start-up", "Rows", "zkernel", "Baseline"]
        yield _table([*head, "Result (quartiles)"] + ["AVX-512 off"] * bool(second), rows)
    (to_file,) = (target for target in TARGETS if target.ours == "parquet-to-file")
    ours, base = native["targets"][to_file.text]["notes"]
    cases = native["cases"]
    yield (
        f"The Parquet output is {ours['bytes'] / base['bytes']:.2f}× the size of pyarrow's default."
        " A three-stage separator train takes"
        f" {_time('separate-three-stages', [cases['separate-three-stages']['seconds']])} a row."
        f" In njit code, `z_dak` on one row takes"
        f" {_time('z_dak-njit-rows', [cases['z_dak-njit-rows']['seconds']])}."
    )
    if cvd := cases.get("memory-cvd"):
        yield (
            f"A CVD of {CASES['memory-cvd'].rows:,} samples in 20 steps, from Parquet to Parquet,"
            f" takes {cvd['seconds']:.1f} s with start-up, and {cvd['peak_mb']:.0f} MB at most."
        )
    labels = {kind: words for kind, (words, _) in MEMORY.items()}
    labels["metering"] = "A log with 100,000 analyses by `at`, Parquet to Parquet"
    runs = {
        words: [cases[f"memory-{kind}-{millions}M"] for millions in (5, 50)]
        for kind, words in labels.items()
        if f"memory-{kind}-5M" in cases
    }
    yield _table(
        ["Peak memory, and time with start-up", "5 million rows", "50 million rows"],
        [
            [name, *(f"{each['peak_mb']:.0f} MB, {each['seconds']:.1f} s" for each in both)]
            for name, both in runs.items()
        ],
    )


def _draw_files(axes: Any, per_row: dict[str, float]) -> None:
    millions, places = MILLIONS[-1], np.arange(len(ROUTES))
    sides = (("", "zkernel, with z added", "#0072b2"), ("peer-polars-", "Polars' copy", "#999999"))
    for i, (prefix, label, colour) in enumerate(sides):
        seconds = [per_row[f"{prefix}{a}-to-{b}-{millions}M"] * millions / 1e3 for a, b in ROUTES]
        bars = axes.bar(places + 0.4 * i - 0.2, seconds, 0.38, color=colour, label=label)
        axes.bar_label(bars, list(map(_number, seconds)), padding=2)
    names = {"csv": "CSV", "parquet": "Parquet"}
    axes.set_xticks(places, [f"{names[a]}\nto {names[b]}" for a, b in ROUTES])
    axes.set(
        title=f"Files of {millions} million rows, {CORES} cores", ylabel="seconds", ymargin=0.3
    )
    axes.legend(frameon=False, ncols=2, loc="upper center")


def chart(native: Run) -> Figure:
    per_row: dict[str, float] = {}
    for target in TARGETS:
        for name, seconds in zip(
            target[:2], native["targets"][target.text]["seconds"], strict=True
        ):
            per_row.setdefault(name, np.median(seconds) / CASES[name].rows * 1e9)
    figure = Figure((11, 7), layout="constrained")
    axes = figure.subplot_mosaic(
        [
            [title, side]
            for title, side in zip(_BARS, ("files", "files", "size", "size"), strict=True)
        ],
        width_ratios=(1.1, 1),
        height_ratios=[len(labels) for labels in _BARS.values()],
    )
    _draw_files(axes["files"], per_row)
    for title, labels in _BARS.items():
        times = [per_row[name] for name in labels]
        colours = ["#999999" if name.startswith("peer") else "#0072b2" for name in labels]
        bars = axes[title].barh(list(labels.values()), times, color=colours, log=True)
        axes[title].bar_label(bars, list(map(_number, times)), padding=3)
        axes[title].set(title=title, xlim=(1, 2e7))
        axes[title].invert_yaxis()
    axes[title].set_xlabel("ns per row, one thread (log scale)")
    for name, label, colour in (("z_dak", "z_dak", "#0072b2"), ("gas.z", "df.gas.z()", "#d55e00")):
        for threads, words, line in (
            ("one", "one thread", "o-"),
            ("all", f"{CORES} threads", "s--"),
        ):
            cases = [f"{name}-1e{power}-{threads}" for power in range(3, 8)]
            rows = np.array([CASES[case].rows for case in cases])
            seconds = np.array([native["cases"][case]["seconds"] for case in cases])
            axes["size"].loglog(
                rows, seconds / rows * 1e9, line, c=colour, label=f"{label}, {words}"
            )
    axes["size"].set(title="Table size", xlabel="rows", ylabel="ns per row")
    axes["size"].legend(frameon=False)
    for each in axes.values():
        each.spines[["top", "right"]].set_visible(False)
    return figure


def write(native: Run, narrow: Run | None) -> None:
    before, rest = PAGE.read_text("utf-8").split(_START)
    measured = "\n\n".join(sections(native, narrow))
    PAGE.write_text(f"{before}{_START}{measured}\n{rest[rest.index(_END) :]}", "utf-8")
    chart(native).savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    features = processor.FEATURES
    narrower = re.sub(r"\+(avx512|avx10|evex512)", r"-\1", features)
    native = run()
    print(*misses(native), sep="\n")
    has_wide = "+avx512f" in features
    write(native, run("--kernels-only", NUMBA_CPU_FEATURES=narrower) if has_wide else None)
