"""An experiment as a plan holds it: what is done, and at which pressures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.model.diagnostics import Diagnostic
from zkernel.physics.experiments.kinds import Procedure
from zkernel.table.keys import Keys

MOST_STEPS = 1000


class Lists(NamedTuple):
    """One list of pressures for each key, or one for every sample. They lie end to end."""

    psia: NDArray[np.float64]  # each list falls
    starts: NDArray[np.int64]  # of each, and then their end
    carried: pa.Table  # the other columns of a table of steps, in the same order
    names: Sequence[str | None] = ()  # each list's key. None stands for a blank one.
    keys: Keys | None = None


class Experiment:
    """It is equal to any other with the same `digest`, so that a plan which holds it can be cached.

    `lists` is None if the steps are only counted. `on` names the column of the samples' keys.
    `system` is that of the steps' unit, and `said` is what reading them showed.
    """

    def __init__(
        self,
        procedure: Procedure,
        digest: str,
        lists: Lists | None = None,
        *,
        name: str = "steps",
        on: str | None = None,
        pressure_column: str | None = None,
        system: str | None = None,
        said: Sequence[Diagnostic] = (),
    ) -> None:
        self.procedure, self.lists, self.name, self.on = procedure, lists, name, on
        self.pressure_column, self.system, self.said = pressure_column, system, tuple(said)
        self.digest = f"{procedure.kind} {procedure.steps} {digest}".strip()

    def _identity(self) -> tuple[object, ...]:
        return self.procedure, self.digest, self.name, self.on, self.system, self.said

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Experiment) and other._identity() == self._identity()

    def __hash__(self) -> int:
        return hash((self.procedure, self.digest))

    @property
    def carried_names(self) -> list[str]:
        return self.lists.carried.column_names if self.lists else []

    def samples_in(self, rows: int) -> int:
        """How many samples make about this many rows of results."""
        return max(rows // self.procedure.steps, 1)
