"""What Arrow needs from pandas to read a source that has types of its own.

Without it, periods would be read as bare integers, and a time in nanoseconds could not become a
Python value. Text has neither, so a command that reads only text never waits for pandas to load.
"""

from __future__ import annotations

import sys
from functools import cache

import pyarrow as pa

from zkernel.imports import after_import, hidden


@cache
def load() -> None:
    import pandas as pd

    pa.array(pd.period_range("2000", periods=1, freq="D").array)  # which registers its types


def _show_pandas_to_arrow() -> None:
    import pandas as pd

    pa.Schema.from_pandas(pd.DataFrame())  # a call that needs pandas makes pyarrow look again


def put_off() -> None:
    """Keep pyarrow from importing pandas, as it would for its very first array.

    It looks only once, so here it is made to look while pandas is hidden. That is safe only at
    the start of a program, before it has threads.
    """
    if "pandas" in sys.modules:
        return
    with hidden("pandas"):
        pa.array([])
    after_import("pandas", _show_pandas_to_arrow)
