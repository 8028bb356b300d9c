"""Adding `df.gas` to pandas and to Dask, without importing either, since both are slow to load."""

from __future__ import annotations

from zkernel.imports import after_import


def _add_to_pandas() -> None:
    from pandas.api.extensions import register_dataframe_accessor

    from zkernel.accessor.pandas_frames import GasAccessor

    register_dataframe_accessor("gas")(GasAccessor)


def _add_to_dask() -> None:
    from dask.dataframe.extensions import register_dataframe_accessor

    from zkernel.accessor.dask_frames import DaskGasAccessor

    register_dataframe_accessor("gas")(DaskGasAccessor)


def install() -> None:
    after_import("pandas", _add_to_pandas)
    after_import("dask.dataframe", _add_to_dask)
