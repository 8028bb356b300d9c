"""Quick ways into and out of pandas. Its public ones each cost more than solving 500 rows.

Two of these use its private interfaces, while those last, and fall back on the public ones.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def _holds(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except Exception:  # a private interface may change in any way
        return False


def _public_arrays(frame: pd.DataFrame) -> list[Any]:
    return [frame.iloc[:, place].array for place in range(frame.shape[1])]


def _private_arrays(frame: Any) -> list[Any]:
    manager = frame._mgr
    held = [block.values for block in manager.blocks]
    places = zip(manager.blknos.tolist(), manager.blklocs.tolist(), strict=True)
    return [held[block] if held[block].ndim == 1 else held[block][line] for block, line in places]


def _arrays_agree() -> bool:
    trial = pd.DataFrame({"a": [1.0, 2.0], "b": ["x", "y"], "c": [3.0, 4.0], "d": [5, 6]})
    return list(map(list, _private_arrays(trial))) == list(map(list, _public_arrays(trial)))


# (frame) gives each column's own array.
arrays = _private_arrays if _holds(_arrays_agree) else _public_arrays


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


def _series_agree() -> bool:
    trial = np.arange(2.0), pd.Index([3, 4]), "z"
    made, usual = _private_series(*trial), _public_series(*trial)
    return made.equals(usual) and made.name == "z" and vars(made).keys() == vars(usual).keys()


# (values, index, name) gives a Series on those very values.
series = _private_series if _holds(_series_agree) else _public_series
