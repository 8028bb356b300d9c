"""`df.gas`, on pandas DataFrames. It holds no state and never changes the frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from zkernel.table.inspection import Inspection


class Doors:
    """The methods that pandas and Dask share. The engine is imported on first use."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def _run(
        self, outputs: str | Iterable[str], options: dict[str, Any], z_alone: bool = False
    ) -> Any:
        raise NotImplementedError

    def z(self, **options: Any) -> Any:
        """The z-factor, as a Series on the frame's index. Warns once if any row is not `ok`."""
        return self._run("z", options, z_alone=True)

    def compute(self, outputs: str | Iterable[str] = ("z",), **options: Any) -> Any:
        """A DataFrame of `outputs`, such as ["z", "density"], and each row's status."""
        return self._run(outputs, options)

    def flash(self, **options: Any) -> Any:
        """`vapor_fraction`, `phase`, x and y at each row's pressure and temperature."""
        from zkernel.table.outputs import FLASH

        return self._run(FLASH, options)

    def separate(self, stages: Sequence[Any], **options: Any) -> Any:
        """GOR, stock-tank API and surface gas gravity. The last stage is the stock tank.

        `stages` is like [("500 psia", "90 degF"), ("14.7 psia", "60 degF")].
        """
        from zkernel.table.outputs import TRAIN

        return self._run(TRAIN, {**options, "stages": stages})


@pd.api.extensions.register_dataframe_accessor("gas")
class GasAccessor(Doors):
    """Natural-gas properties for each row."""

    def _run(
        self, outputs: str | Iterable[str], options: dict[str, Any], z_alone: bool = False
    ) -> Any:
        from zkernel.table import frames

        frame = frames.Frame(self._frame)
        return frame.results(frame.plan(outputs, options).checked(), z_alone)

    def inspect(self, outputs: str | Iterable[str] = ("z",), **options: Any) -> Inspection:
        """How each column and unit would be read, and what is assumed, ignored or missing."""
        from zkernel.table import engine, frames, inspection

        frame = frames.Frame(self._frame)
        return inspection.inspect(engine.rehearsed(frame.plan(outputs, options), frame.peek))

    def audit(self, measured: str, by: str | None = None, **options: Any) -> pd.DataFrame:
        """Each mixing rule's error against the column `measured`, overall and by class of gas.

        `attrs["suspects"]` lists the rows that every rule disagrees with.
        """
        from zkernel.studies import audit_frame

        return audit_frame(self._frame, measured, by, options)
