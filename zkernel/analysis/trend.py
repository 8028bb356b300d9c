"""The trend of each sample's errors, by kriging: the points that leave it, and its level.

A rule's error is smooth in pressure, temperature and composition, so a sample's other points
foretell it at any one of them. That holds alike for isotherms, their ends and scattered states.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zkernel.analysis.rows import Array
from zkernel.arrays.elementwise import z_dak

MIN_SLIP = 0.02  # in z: what lies nearer than this to the trend is not worth looking up
MIN_SCATTERS = 4.0  # a slip is this many standard deviations out, which chance seldom gives
POINTS_PER_SLIP = 4  # if more than one point in four is off, there is no trend to be off

# How errors in ln z vary within a sample. Values fitted to Wichert's gases find no more slips.
_NOISE = 0.002  # of one measurement
_WAVE, _WAVE_PER_SHIFT = 0.004, 0.3  # the rule's smooth error, which grows toward the critical
_SHIFT = 0.01  # the error of a rule's Tpc and ppc
_LEVEL = 1.0  # far wider than any real bias, so that the data decide it
_REACH = {"ln_ppr": 0.5, "ln_tpr": 0.2, "gravity": 0.2, "acid": 0.2}  # over which errors are alike

_RUN = 64  # a longer sample is cut into runs, since the work grows as the cube of its length
_CELLS = 250_000  # of the matrices that are inverted at once
_IGNORED = 1e6  # a variance that leaves a point no say


class Trends(NamedTuple):
    slip: Array  # measured z less the trend's, or NaN for a row that is no slip
    level: Array  # the error in ln z that is common to the row's run


class _Peeled(NamedTuple):
    """By run and point. A point that was set aside has its figures from that turn."""

    turn: Array  # from 1; 0 for a point that was never set aside
    miss: Array  # in z
    score: Array  # the miss in the model's standard deviations
    scatter: Array  # of the points that were left, in the same unit
    usual: Array  # the run's scatter, as told by all but its worst point
    level: Array


def _runs(sample: NDArray[np.int64]) -> Iterator[NDArray[np.int64]]:
    """The places of the rows, by run and point, for runs of one length at a time."""
    sizes = np.bincount(sample)[sample]
    within = np.arange(len(sample)) - np.searchsorted(sample, sample)
    pieces = -(-sizes // _RUN)
    piece = within * pieces // sizes
    starts = np.flatnonzero((within == 0) | (piece != np.roll(piece, 1)))
    lengths = np.diff(starts, append=len(sample))
    for length in np.unique(lengths):
        places = starts[lengths == length, None] + np.arange(length)
        step = _CELLS // length**2
        for at in range(0, len(places), step):
            yield places[at : at + step]


def _features(rows: pd.DataFrame) -> dict[str, Array]:
    """Where each row lies, and how far its ln z moves if Tpc or ppc is off by _SHIFT."""
    # DAK is smooth within these bounds.
    ppr = rows["ppr"].fillna(0).clip(0, 30).to_numpy()
    tpr = rows["tpr"].fillna(3).clip(1.05, 3).to_numpy()
    z = z_dak(ppr, tpr)
    return {
        "ln_ppr": np.log1p(rows["ppr"].fillna(0).clip(0, 1e3).to_numpy()),
        "ln_tpr": np.log(rows["tpr"].fillna(3).clip(0.1, 1e3).to_numpy()),
        "gravity": rows["gravity"].fillna(0).to_numpy(),
        "acid": rows["acid"].fillna(0).to_numpy(),
        "by_tpc": np.log(z_dak(ppr, tpr * (1 + _SHIFT)) / z),
        "by_ppc": np.log(z_dak(ppr * (1 + _SHIFT), tpr) / z),
    }


def _products(values: Array) -> Array:
    return values[:, :, None] * values[:, None, :]


def _covariance(points: dict[str, Array]) -> Array:
    """Of the errors, by run, point and point."""
    squares = {
        name: ((points[name][:, :, None] - points[name][:, None, :]) / reach) ** 2
        for name, reach in _REACH.items()
    }
    distance = np.sqrt(sum(squares.values()))
    near = (1 + distance) * np.exp(-distance)  # Matérn 3/2
    waves = _products(_WAVE + _WAVE_PER_SHIFT * abs(points["by_tpc"])) * near
    same_gas = np.exp(-squares["gravity"] - squares["acid"])
    shifts = (_products(points["by_tpc"]) + _products(points["by_ppc"])) * same_gas
    return np.asarray(_LEVEL**2 + waves + shifts + _NOISE**2 * np.eye(near.shape[1]))


def _peel(covariance: Array, error: Array, measured: Array) -> _Peeled:
    """Set each run's worst point aside, again and again, so that no slip hides behind another."""
    runs, length = error.shape
    found = _Peeled(*np.zeros((len(_Peeled._fields), runs, length)))
    going = np.arange(runs)
    for turn in range(1, length // POINTS_PER_SLIP + 2):
        aside = found.turn[going] > 0
        inverse = np.linalg.inv(covariance[going] + _IGNORED * aside[:, None] * np.eye(length))
        weights = np.einsum("rij,rj->ri", inverse, error[going])
        found.level[going] = _LEVEL**2 * weights.sum(axis=1, keepdims=True)
        if turn > length // POINTS_PER_SLIP:
            break
        # A point's error less what the others foretell is weight/precision.
        precision = np.einsum("rii->ri", inverse)
        scores = np.where(aside, 0, abs(weights) / np.sqrt(precision))
        worst = np.arange(len(going)), scores.argmax(axis=1)
        rest = (weights * error[going]).sum(axis=1) - scores[worst] ** 2
        scatter = np.sqrt(rest.clip(0) / (length - turn - 1))
        if turn == 1:
            # By chance alone, the worst of n points has about 2 ln n of the sum of squares.
            found.usual[:] = np.sqrt(rest.clip(0) / (length - 1 - 2 * np.log(length)))[:, None]
        at = going, worst[1]
        foretold = (weights[worst] / precision[worst]).clip(-50, 50)
        found.miss[at] = -measured[at] * np.expm1(-foretold)
        found.score[at], found.scatter[at] = scores[worst], scatter
        is_far = abs(found.miss[at]) > MIN_SLIP
        found.turn[at] = turn * is_far
        going = going[is_far]
    return found


def trends(rows: pd.DataFrame, error: Array) -> Trends:
    """`rows` are sorted by `sample`, temperature and pressure. `error` is ln(measured/rule's)."""
    features, measured = _features(rows), rows["measured"].to_numpy()
    lines, run = np.zeros((len(_Peeled._fields), len(rows))), np.zeros(len(rows), np.int64)
    for places in _runs(rows["sample"].to_numpy()):
        covariance = _covariance({name: line[places] for name, line in features.items()})
        lines[:, places] = _peel(covariance, error[places], measured[places])
        run[places] = places[:, :1]
    peeled = _Peeled(*lines)
    # A few points can agree by chance, so no run counts as smoother than the table or the model.
    scatter = np.maximum(peeled.scatter, max(float(np.median(peeled.usual)), 1))
    stands_out = peeled.score > MIN_SCATTERS * scatter
    # A point that went before one that stands out was worse still.
    last = pd.Series(peeled.turn * stands_out).groupby(run).transform("max").to_numpy()
    is_slip = (peeled.turn > 0) & (peeled.turn <= last)
    return Trends(np.where(is_slip, peeled.miss, np.nan), peeled.level)
