"""Write a large, realistic table: lean, sour and rich gases, each at many states.

python data/generate.py 10000000 gases.parquet
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray

COMPONENTS = ("n2", "co2", "h2s", "c1", "c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6", "c7plus")
# Typical analyses in mole percent, which each gas scatters around.
KINDS = {
    "lean": (1.5, 1.0, 0, 91, 4, 1.4, 0.3, 0.35, 0.12, 0.1, 0.1, 0.13),
    "sour": (2, 6, 9, 74, 4.5, 2, 0.4, 0.7, 0.3, 0.3, 0.3, 0.5),
    "rich": (1, 2.5, 0.1, 73, 8.5, 4.5, 1, 1.8, 0.8, 0.8, 1.2, 4.8),
    "oil": (0.3, 1, 0.1, 36, 8, 6, 1.4, 3, 1.4, 1.8, 3, 38),
}
GASES = ("lean", "sour", "rich")
_BATCH = 1 << 20


def analyses(rng: np.random.Generator, count: int, kinds: tuple[str, ...]) -> NDArray[np.float64]:
    """Mole fractions, one gas to a row."""
    typical = np.array([KINDS[kind] for kind in kinds])[rng.integers(len(kinds), size=count)]
    amounts = typical * rng.lognormal(0, 0.3, typical.shape)
    return np.asarray(amounts / amounts.sum(axis=1, keepdims=True))


def batches(
    rows: int, seed: int = 0, states: int = 100, kinds: tuple[str, ...] = GASES
) -> Iterator[pa.RecordBatch]:
    """Fourteen float columns. Each gas has `states` consecutive rows."""
    rng = np.random.default_rng(seed)
    for start in range(0, rows, _BATCH):
        n = min(_BATCH, rows - start)
        gases = analyses(rng, -(-n // states), kinds)
        state = {"p_psia": rng.uniform(200, 9000, n), "t_degf": rng.uniform(110, 330, n)}
        yield pa.record_batch(
            state | {name: gases[:, i].repeat(states)[:n] for i, name in enumerate(COMPONENTS)}
        )


def table(rows: int, seed: int = 0, states: int = 100, kinds: tuple[str, ...] = GASES) -> pa.Table:
    return pa.Table.from_batches(batches(rows, seed, states, kinds))


def write(path: str, rows: int, seed: int = 0, states: int = 100) -> None:
    """Parquet, or CSV to five decimals if `path` ends in .csv."""
    is_text = path.endswith(".csv")
    opener = pyarrow.csv.CSVWriter if is_text else pyarrow.parquet.ParquetWriter
    with opener(path, table(1).schema) as writer:
        for batch in batches(rows, seed, states):
            if is_text:
                rounded = [np.round(column.to_numpy(), 5) for column in batch.columns]
                batch = pa.record_batch(rounded, batch.schema)
            writer.write_batch(batch)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int)
    parser.add_argument("path")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--states", type=int, default=100, help="rows for each gas")
    write(**vars(parser.parse_args()))
