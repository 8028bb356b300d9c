"""`df.gas`, on pandas DataFrames. It holds no state and never changes the frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from zkernel.accessor.methods import GasMethods, with_analyses
from zkernel.model.options import TableOptions

if TYPE_CHECKING:
    import pandas as pd

    from zkernel.table.inspection import Inspection


class GasAccessor(GasMethods):
    """Natural-gas properties for each row."""

    def _run(
        self, outputs: str | Iterable[str], options: Mapping[str, Any], z_alone: bool = False
    ) -> Any:
        from zkernel.table import frames, pairs

        # pandas 2 keeps this accessor on the frame, and that cycle would keep its memory too.
        vars(self._frame).pop("gas", None)
        frame = frames.Frame(frames.with_keys(self._frame, pairs.possible_names(options)))
        plan = frame.plan(outputs, with_analyses(options)).checked()
        if plan.options.experiment:
            from zkernel.table.experiments import on_frame

            return on_frame(plan, frame)
        return frame.results(plan, z_alone)

    def inspect(
        self, outputs: str | Iterable[str] = ("z",), **options: Unpack[TableOptions]
    ) -> Inspection:
        """How each column and unit would be read, and what is assumed, ignored or missing.

        >>> df = pd.DataFrame({"Pressure (barg)": [200], "T (°C)": 80, "SG": 0.7, "well": "A"})
        >>> report = df.gas.inspect()
        >>> report.inputs["pressure"], report.ignored
        ({'column': 'Pressure (barg)', 'unit': 'barg'}, ['well'])
        """
        from zkernel.table import engine, frames, inspection, pairs

        frame = frames.Frame(frames.with_keys(self._frame, pairs.possible_names(options)))
        plan = frame.plan(outputs, with_analyses(options))
        return inspection.inspect(engine.rehearsed(plan, frame.peek))

    def audit(
        self, measured: str, by: str | None = None, **options: Unpack[TableOptions]
    ) -> pd.DataFrame:
        """Each mixing rule's error against the column `measured`, overall and by class of gas.

        `attrs["suspects"]` lists the rows that every rule disagrees with, each with its `reason`,
        and those out of range last. If `by` names the samples, it also lists each point that is
        off its own sample's trend, and each sample that is off as a whole.

        Units: errors are in z, or in percent where a column's name ends in `_pct`.

        Range: rows outside a rule's are scored too, and counted in `out_of_range`.

        Source: the classes of gas are those of Piper, McCain and Corredor (1993).

        >>> lab = pd.DataFrame({"p_psia": [2000, 4500], "t_degf": 180, "gravity": 0.7})
        >>> lab.assign(measured=[0.8633, 0.9528]).gas.audit("measured").attrs["best"]
        'sutton'
        """
        from zkernel.analysis.calls import audit_frame

        return audit_frame(self._frame, measured, by, options)
