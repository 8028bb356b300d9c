"""The quick ways into and out of pandas give what its public ones do."""

import numpy as np
import pandas as pd

from zkernel.table import pandas_access


def test_each_column_is_found_wherever_pandas_holds_it():
    frame = pd.DataFrame(np.arange(9.0).reshape(3, 3), columns=["a", "b", "a"])
    frame.insert(1, "when", pd.date_range("2030-01-01", periods=3))
    frame.insert(0, "zoned", frame.when.dt.tz_localize("UTC"))
    frame = frame.assign(n=pd.array([1, 2, 3], "Int64"), word=list("xyz"), b=[7, 8, 9])
    for each in (frame, frame.iloc[::-1, ::-1], frame.copy(), frame[:0], frame[[]]):
        expected = [column.tolist() for _, column in each.items()]
        assert list(map(list, pandas_access.arrays(each))) == expected


def test_a_series_is_as_pandas_makes_it():
    values, index = np.arange(2.0), pd.Index(["a", "b"], name="well")
    made = pandas_access.series(values, index, "z")
    pd.testing.assert_series_equal(made, pd.Series(values, index, name="z"))
