"""The methods that `df.gas` has on both pandas and Dask."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any


class GasMethods:
    """Each library supplies `_run`. The engine is imported on first use."""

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
