"""An experiment as a plan holds it: what is done, and at which pressures."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.model.diagnostics import Diagnostic
from zkernel.physics.experiments.kinds import KINDS, Procedure
from zkernel.physics.outputs import output_named
from zkernel.table.groups import Groups

MOST_STEPS = 1000


@cache
def _result_columns() -> dict[str, tuple[str, str]]:
    outputs = {key: output_named(key).quantity for keys in KINDS.values() for key in keys}
    return {
        squash(one.name + one.units.form(unit).suffix): (key, unit)
        for key, one in outputs.items()
        for unit in one.units.sizes
    }


def measured_result(header: str) -> tuple[str, str] | None:
    """The output and the unit of a header such as `rs_scf_stb` or `Rs (sm3/sm3)`."""
    return _result_columns().get(squash(header))


class Lists(NamedTuple):
    """One list of pressures for each key, or one for every sample. They lie end to end."""

    psia: NDArray[np.float64]  # each list falls
    starts: NDArray[np.int64]  # of each, and then their end
    carried: pa.Table  # the other columns of a table of steps, in the same order
    names: Sequence[str] = ()  # each list's key
    groups: Groups | None = None
    degr: NDArray[np.float64] | None = None  # the temperature that the table gives each step


class Experiment:
    """It is equal to any other with the same `digest`, so that a plan which holds it can be cached.

    `lists` is None if the steps are only counted. `on` names the columns of the samples' keys.
    `system` is that of the steps' unit, and `said` is what reading them showed.
    """

    def __init__(
        self,
        procedure: Procedure,
        digest: str,
        lists: Lists | None = None,
        *,
        name: str = "steps",
        on: tuple[str, ...] = (),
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
