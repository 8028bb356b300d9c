"""The checks that `by` allows: a point against its sample, and a sample against the others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zkernel.analysis.rows import Array
from zkernel.analysis.suspects import FAR, IN_WHOLE, SUSPECT, TREND, WHOLE
from zkernel.analysis.trend import trends

MAX_ROWS = 1_000_000  # a sample's rows may lie anywhere in the source, so all are held
MIN_POINTS = 4  # of three points, any one could be the one that is off
MIN_BIAS = 0.02  # the best rule itself misses a sound sample by up to about this much
MIN_SPREADS = 3.0  # where the rule suits the gases badly, a sample must also stand out by this
MIN_PEERS = 5  # the median and spread of fewer samples would follow the faulty ones
_SIGMA_PER_MAD = 1.4826


class Checked(NamedTuple):
    suspects: pd.DataFrame
    unchecked: int  # rows in samples that are too small


def too_long() -> str:
    return (
        f"No sample was checked for its trend or as a whole, since more than {MAX_ROWS:,} rows "
        "were scored. Audit the table in parts, with each sample in one part."
    )


def _samples(rows: pd.DataFrame) -> NDArray[np.int64]:
    """A number for each row's sample, or -1 if that has too few points.

    A group is one sample, even if its gas changes from row to row as in a depletion. But a group
    with several well-measured gases, such as a laboratory, has a sample for each, and one more for
    the rest.
    """
    group = pd.factorize(rows["group"], sort=True)[0]
    # Rounded, so that one analysis in percent and in fractions is still one gas.
    marks = rows[["gravity", "acid"]].fillna(0).round(7).assign(group=group)
    gas = marks.groupby(["group", "gravity", "acid"]).ngroup().to_numpy()
    is_series = np.bincount(gas)[gas] >= MIN_POINTS
    series = pd.Series(gas).where(is_series).groupby(group).transform("nunique").to_numpy()
    sample = np.where(is_series & (series > 1), gas, gas.max() + 1 + group)
    return np.where(np.bincount(sample)[sample] >= MIN_POINTS, sample, -1)


def _biases(level: pd.Series, out_of_range: pd.Series) -> pd.Series:
    """How far each sample's level is from the usual one, for the samples that are off."""
    peers, bar = level[~out_of_range], MIN_BIAS
    if len(peers) >= MIN_PEERS:
        level = level - peers.median()
        spread = _SIGMA_PER_MAD * float((peers - peers.median()).abs().median())
        bar = max(bar, MIN_SPREADS * spread)
    bias = level.map(np.expm1)
    return bias[bias.abs() > bar]


def _judge(rows: pd.DataFrame, error: Array) -> pd.DataFrame:
    """The `kind` and `miss` of each row that is off its trend or in a sample that is off."""
    found = trends(rows, error)
    rows = rows.assign(slip=found.slip, level=found.level).sort_index()
    slips, rest = rows[rows["slip"].notna()], rows[rows["slip"].isna()]
    # A sample is out of range if most of it is, and its first row of that kind stands for it.
    by_sample = rest.groupby("sample")
    outside = by_sample["out_of_range"].mean() > 0.5
    bias = rest["sample"].map(_biases(by_sample["level"].median(), outside)).dropna()
    members = rest.loc[bias.index]
    typical = members[members["out_of_range"] == members["sample"].map(outside)]
    heads = typical.drop_duplicates("sample").index
    explained = members.loc[members["least"] > SUSPECT, "least"].drop(heads, errors="ignore")
    misses = {WHOLE: bias[heads], TREND: slips["slip"], IN_WHOLE: explained}
    return pd.concat([miss.to_frame("miss").assign(kind=kind) for kind, miss in misses.items()])


def check(rows: pd.DataFrame, rule: str) -> Checked:
    """Every suspect among `rows`, which all have a measured z. Errors are those of `rule`."""
    z = rows[rule].fillna(rows["auto"])
    needed = ["t_degr", "p_psia", "tpr", "ppr", "gravity", "acid", "measured", "least"]
    judged = rows[[*needed, "out_of_range"]].assign(z=z)[z > 0]
    found = rows.loc[rows["least"] > SUSPECT, "least"].to_frame("miss").assign(kind=FAR)
    if len(judged):
        judged["sample"] = _samples(judged.assign(group=rows["group"]))
        judged = judged[judged["sample"] >= 0]
    if len(judged):
        # Sorted, so that the order of the source does not matter.
        judged = judged.sort_values(["sample", "t_degr", "p_psia", "gravity", "measured"])
        error = np.log(judged["measured"].to_numpy()) - np.log(judged["z"].to_numpy())
        closer = _judge(judged, error)
        found = pd.concat([found.drop(closer.index, errors="ignore"), closer]).sort_index()
    return Checked(rows.loc[found.index].join(found), len(rows) - len(judged))
