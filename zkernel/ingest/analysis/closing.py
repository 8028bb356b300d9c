"""Whether an analysis closes: whether its amounts add up to the whole gas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.model.status import LARGEST_GAP, LEAST_GAP, RESCALED_GAP

_ROUNDING = 1e-9  # so that a sum of exactly 95 % closes
OFTEN_IN_PPM = ("h2s", "h2o")  # though the list may not say so
# What may stand in a list and not belong in its sum: traces, and subtotals.
_MAY_STAND_APART = ((), OFTEN_IN_PPM, ("c6plus", "c7plus"))


def closes(total: Any) -> Any:
    """For a sum of mole or mass fractions, or an array of them: as the kernels judge a row."""
    return abs(total - 1) <= LARGEST_GAP + _ROUNDING


def miss(total: Any) -> Any:
    """How far a sum is from the whole, while it may still be in percent or in fractions."""
    return np.minimum(abs(total - 1), abs(total / 100 - 1))


def brings_nearer(total: Any, amount: Any) -> Any:
    """Whether `amount` brings a list with this `total` nearer to the whole. Both may be arrays."""
    return miss(total + amount) < miss(total)


def has_room(total: Any, amount: Any) -> Any:
    """For an `amount` that is said to be of the gas. An unnormalised list may go a little over."""
    is_unnormalised = (miss(total) > LEAST_GAP) & (miss(total + amount) <= RESCALED_GAP)
    return brings_nearer(total, amount) | is_unnormalised


def closes_on_some_scale(total: Any) -> Any:
    """For a sum, or an array of them, that may be in percent or in fractions."""
    return closes(total) | closes(total / 100)


def list_closes(amounts: Iterable[tuple[str | None, Any]]) -> Any:
    """Whether a list closes, before its units are known. Each amount comes after its input.

    The amounts may be arrays, with an element for each sample. An input of None is a name that is
    not known, which may or may not be part of the gas.
    """
    listed = [(name, amount) for name, amount in amounts if name is None or species_of(name)]
    found: Any = False
    for apart in _MAY_STAND_APART:
        known = sum(amount for name, amount in listed if name and name not in apart)
        unknown = sum(amount for name, amount in listed if name is None)
        found = found | closes_on_some_scale(known) | closes_on_some_scale(known + unknown)
    return found
