"""Checking an analysis, and scaling it to sum to 1."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from zkernel.model.status import (
    BAD_SUM,
    INVALID,
    LARGEST_GAP,
    LEAST_GAP,
    MISSING,
    OFF_WHOLE,
    RESCALED,
    RESCALED_GAP,
)
from zkernel.physics.checks import SLACK
from zkernel.physics.definitions import named
from zkernel.physics.gas.supplied import Gas
from zkernel.simd.elementary import INF
from zkernel.simd.lanes import Lanes, any_of, at_most, is_nan, lanes, where
from zkernel.simd.stage import stage


@stage
def check_sum(amounts: Sequence[Lanes], blank: float, whole: bool) -> tuple[Lanes, Lanes]:
    """The factor that makes the sum 1, and the status. `whole` is whether this can be an analysis.

    Rows that do not sum properly are left as they are: they may be impurities beside a gravity.
    """
    total = lowest = lanes(0.0)
    for y in amounts:
        total, lowest = total + y, at_most(lowest, y)
    if any_of(is_nan(total)):
        total = lanes(0.0)
        for y in amounts:
            total += where(is_nan(y), blank, y)
    error = abs(total - 1) if whole else lanes(INF)
    summed, invalid = error <= LARGEST_GAP + SLACK, (lowest < 0) | ~(total < INF)
    status = where(
        error > RESCALED_GAP + SLACK, RESCALED | OFF_WHOLE, where(error > LEAST_GAP, OFF_WHOLE, 0)
    )
    if any_of(invalid | ~summed):
        fault = where((total > 0) & whole, BAD_SUM, MISSING)
        status = where(invalid, INVALID, where(summed, status, fault))
    return where(summed, 1 / total, 1), status


@stage
def mole_fraction(amount: Lanes, scale: Lanes, blank: float) -> Lanes:
    return where(is_nan(amount), blank, amount) * scale


def normalised(amounts: Sequence[Lanes], blank: float, whole: bool) -> tuple[list[Lanes], Lanes]:
    if not amounts:
        return [], MISSING
    scale, status = check_sum(amounts, blank, whole)
    return [mole_fraction(y, scale, blank) for y in amounts], status


@named("fractions", "sum_status")
def _fractions(
    gas: Gas, inputs: Mapping[str, Lanes], blank: float
) -> tuple[dict[str, Lanes], Lanes]:
    found, status = normalised([inputs[name] for name in gas.components], blank, gas.analysed)
    return dict(zip(gas.components, found, strict=True)), status
