"""`zk.compute`, on any table in memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import pandas as pd
import pyarrow as pa

from zkernel.accessor.methods import with_analyses
from zkernel.model.options import TableOptions
from zkernel.table import arrow, dicts
from zkernel.table.frames import Frame, with_key


def in_memory(table: Any, on: object) -> Frame | arrow.Stream:
    """`on` is the option of that name, which may name a DataFrame's index."""
    if isinstance(table, Mapping):
        return dicts.read(table).frame
    return Frame(with_key(table, on)) if isinstance(table, pd.DataFrame) else arrow.Stream(table)


def compute(
    table: Any, outputs: str | Iterable[str] = ("z",), **options: Unpack[TableOptions]
) -> pa.Table:
    """The results for a dict, or any Arrow stream (pyarrow, Polars, DuckDB), with statuses.

    Units: each result's is in its column's name, and in its field's `unit` metadata.

    Range: a row outside that of any method which it uses has the status `out_of_range`. A row that
    gets no value has nulls, and a status that says why.

    Source: docs/methods.md has each output's equation and its authors.

    >>> table = {"p_psia": [2000, None], "t_degf": 180, "gravity": 0.7}
    >>> zk.compute(table, ["z"]).to_pandas().round(4)
            z z_status
    0  0.8448       ok
    1     NaN  missing
    """
    rows = in_memory(table, options.get("on"))
    return arrow.results(rows.plan(outputs, with_analyses(options)).checked(), rows)
