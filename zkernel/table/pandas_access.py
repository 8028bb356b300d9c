"""Quick ways into and out of pandas. Its public ones each cost more than solving 500 rows.

Two of these use its private interfaces, while those last, and fall back on the public ones.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def _publicly_at(frame: pd.DataFrame, place: int) -> Any:
    return frame.iloc[:, place].array


# (frame, place) gives that column's own array.
array_at = getattr(pd.DataFrame, "_get_column_array", _publicly_at)


def labels(index: pd.Index) -> list[Any]:
    """As `tolist`, which is slow for labels that pandas holds in Arrow."""
    if type(index) is pd.Index and isinstance(held := index.array, pd.arrays.ArrowStringArray):
        found = held.__arrow_array__()
        if not found.null_count:
            return list(found.to_pylist())
    return index.tolist()


def _public_series(values: NDArray[np.float64], index: pd.Index, name: str) -> pd.Series:
    return pd.Series(values, index, name=name, copy=False)


def _private_series(values: NDArray[np.float64], index: pd.Index, name: str) -> pd.Series:
    pandas: Any = pd
    manager = pandas.core.internals.SingleBlockManager.from_array(values, index)
    made = pandas.Series._from_mgr(manager, manager.axes)
    object.__setattr__(made, "_name", name)
    return made


def _is_private_series_sound() -> bool:
    trial = np.arange(2.0), pd.Index([3, 4]), "z"
    try:
        made, usual = _private_series(*trial), _public_series(*trial)
        return made.equals(usual) and made.name == "z" and vars(made).keys() == vars(usual).keys()
    except Exception:  # a private interface may change in any way
        return False


# (values, index, name) gives a Series on those very values.
series = _private_series if _is_private_series_sound() else _public_series
