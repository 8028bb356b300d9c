"""How the time to read a file grows with its columns, samples and parameters.

python -m benchmarks.reading [SHAPE ...]
"""

from __future__ import annotations

import csv
import json
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import zkernel as zk

SIZES = (500, 4_990, 50_000)  # the second is just inside the limit for columns
STATE = {"pressure": "80 bara", "temperature": "30 degC"}
GAS = {"Methane": 90.0, "Ethane": 5.0, "Propane": 2.0, "Nitrogen": 1.0, "CO2": 2.0}


def _csv(folder: Path, rows: Iterable[Iterable[object]]) -> Path:
    path = folder / "in.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def _json(folder: Path, document: object) -> Path:
    path = folder / "in.json"
    path.write_text(json.dumps(document))
    return path


def _names(word: str, count: int) -> list[str]:
    """They hold the count, so that no size finds another's names in a cache."""
    return [f"{word} {count}-{i}" for i in range(count)]


def columns(folder: Path, count: int) -> Path:
    row = [*GAS.values(), *[1.5] * count]
    return _csv(folder, [[*GAS, *_names("Tag", count)], *[row] * 20])


def samples_across(folder: Path, count: int) -> Path:
    lines = ([name, *[amount] * count] for name, amount in GAS.items())
    return _csv(folder, [["Component", *_names("Across", count)], *lines])


def samples_stacked(folder: Path, count: int) -> Path:
    rows: list[Iterable[object]] = []
    for name in _names("Stacked", count):
        rows += [["Sample", name], ["Component", "Mole %"], *GAS.items(), []]
    return _csv(folder, rows)


def samples_in_long_form(folder: Path, count: int) -> Path:
    lines = ([site, *pair] for site in _names("Site", count) for pair in GAS.items())
    return _csv(folder, [["Site", "Parameter", "Value"], *lines])


def parameters_in_long_form(folder: Path, count: int) -> Path:
    values = GAS | dict.fromkeys(_names("Signal", count), 1.5)
    lines = ([site, *pair] for site in "ABC" for pair in values.items())
    return _csv(folder, [["Site", "Parameter", "Value"], *lines])


def parameters_in_a_report(folder: Path, count: int) -> Path:
    facts = ([name, 1.5] for name in _names("Fact", count))
    return _csv(folder, [["Component", "Mole %"], *GAS.items(), ["Total", 100], [], *facts])


def samples_in_json(folder: Path, count: int) -> Path:
    listed = [{"name": name, "value": amount} for name, amount in GAS.items()]
    return _json(folder, dict.fromkeys(_names("Fluid", count), listed))


def fields_in_json(folder: Path, count: int) -> Path:
    record = {"composition": GAS, "tags": dict.fromkeys(_names("Field", count), 1.5)}
    return _json(folder, [record] * 20)


Shape = Callable[[Path, int], Path]
SHAPES: list[Shape] = [
    columns,
    samples_across,
    samples_stacked,
    samples_in_long_form,
    parameters_in_long_form,
    parameters_in_a_report,
    samples_in_json,
    fields_in_json,
]


def _timed(shape: Shape, count: int) -> str:
    """The processor's time for a whole run."""
    with tempfile.TemporaryDirectory() as folder:
        source = shape(Path(folder), count)
        start = time.process_time()
        try:
            outcome = f"{zk.process(source, Path(folder, 'out.csv'), constants=STATE).rows:,} rows"
        except zk.InputError:
            outcome = "refused"
        return f"{time.process_time() - start:.2f} s, {outcome}"


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Shape |", " | ".join(f"{size:,}" for size in SIZES), "|")
    for shape in SHAPES:
        if shape.__name__ in sys.argv[1:] or not sys.argv[1:]:
            _timed(shape, 3)  # loads the kernels
            times = (_timed(shape, size) for size in SIZES)
            print(f"| {shape.__name__} |", " | ".join(times), "|", flush=True)


if __name__ == "__main__":
    main()
