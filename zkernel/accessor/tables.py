"""`zk.compute` and `zk.experiment`, on any table in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import pandas as pd
import pyarrow as pa

from zkernel.accessor.methods import with_analyses
from zkernel.model.options import ExperimentKind, SourceOptions, Steps, TableOptions
from zkernel.table import arrow, dicts, experiments
from zkernel.table.frames import Frame, with_keys
from zkernel.table.pairs import possible_names


def in_memory(table: Any, key_names: Sequence[Any]) -> Frame | arrow.Stream:
    """`key_names` are those in `on` and `at`, which may name levels of a DataFrame's index."""
    if isinstance(table, Mapping):
        return dicts.read(table).frame
    if isinstance(table, pd.DataFrame):
        return Frame(with_keys(table, key_names))
    return arrow.Stream(table)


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
    rows = in_memory(table, possible_names(options))
    return arrow.results(rows.plan(outputs, with_analyses(options)).checked(), rows)


def experiment(
    table: Any,
    /,
    kind: ExperimentKind,
    steps: Steps,
    *,
    outputs: str | Iterable[str] = (),
    **options: Unpack[SourceOptions],
) -> pa.Table:
    """A laboratory's `cce`, `cvd`, `dle` or `black_oil`, with a row for each sample and step.

    `table` is whatever `zk.compute` takes. It may also be a lab report, or any other source that
    `zk.process` reads, and the result then has its columns too. The rest is as for
    `df.gas.experiment`.

    Units: each result's is in its column's name, and in its field's `unit` metadata.

    Range: samples with a bubble or a dew point. The others get their rows, with a status.

    Source: Peng–Robinson with a split plus fraction, as docs/laboratory.md describes.

    >>> gas = {"c1": [0.9], "c7+": 0.1, "c7+ mw": 130, "t_degf": 250}
    >>> zk.experiment(gas, "cvd", 3)["produced_pct"].to_numpy().round(1).tolist()
    [0.0, 23.4, 56.0]
    """
    from zkernel.bulk.experiments import of_source, read_call

    wanted, chosen = read_call(kind, steps, outputs, options)
    if isinstance(table, str | os.PathLike):
        return of_source(table, wanted, chosen)
    rows = in_memory(table, possible_names(options))
    return experiments.on_table(rows.plan(wanted, chosen).checked(), rows)
