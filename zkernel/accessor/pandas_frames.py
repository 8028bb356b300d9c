"""`df.gas`, on pandas DataFrames. It holds no state and never changes the frame."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from zkernel.accessor.methods import GasMethods

if TYPE_CHECKING:
    from zkernel.table.inspection import Inspection


@pd.api.extensions.register_dataframe_accessor("gas")
class GasAccessor(GasMethods):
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
        from zkernel.analysis.calls import audit_frame

        return audit_frame(self._frame, measured, by, options)
