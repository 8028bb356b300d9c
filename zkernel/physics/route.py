"""The resolver: the route from what is given to the outputs that are wanted.

It follows the definitions alone, so it answers before any row is read or any step is built.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from zkernel.model.quantities import ON_REQUEST, Quantity, all_inputs
from zkernel.physics.caveats import CAVEATS, STATUS_COLUMNS, STATUSES
from zkernel.physics.definitions import DEFINITIONS, parameters, unknown
from zkernel.physics.outputs import output_named
from zkernel.physics.values import Values


class Route:
    """The values that lie between some outputs and the inputs.

    The `options` choose the methods. The inputs that are `given` choose among the ways to a value,
    such as the pressure. With none of those, it takes the usual way.
    """

    def __init__(
        self, outputs: Iterable[str], options: Mapping[str, Any], given: frozenset[str]
    ) -> None:
        self._settings = Values({**options, "given": given})
        self._reads = {name: self._behind(output_named(name).symbols) for name in outputs}
        self._all = frozenset[str]().union(*self._reads.values())

    def _behind(self, names: Iterable[str]) -> frozenset[str]:
        found, waiting = set[str](), list(names)
        while waiting:
            if (name := waiting.pop()) in found:
                continue
            if name not in DEFINITIONS:
                raise unknown(name)
            found.add(name)
            waiting += [one.late for one in CAVEATS.get(name, ()) if one.late]
            if definition := DEFINITIONS[name]:
                waiting += parameters(definition.function)
                waiting += self._settings.declared_reads(definition)
        return frozenset(found)

    def __contains__(self, name: str) -> bool:
        """Whether any of the outputs reads the value or the option of this name."""
        return name in self._all

    def readers(self, *names: str) -> tuple[str, ...]:
        """The outputs that read any of these values."""
        return tuple(output for output, read in self._reads.items() if not read.isdisjoint(names))

    @property
    def row_inputs(self) -> set[str]:
        """The inputs that each row must give, beside its gas."""
        own = (one for one in all_inputs().values() if one.belongs_to == "row")
        return {one.name for one in own if one.symbol in self}

    @property
    def requested(self) -> list[Quantity]:
        """The inputs on request that the outputs read."""
        return [one for one in ON_REQUEST.values() if one.symbol in self]

    def status_column(self, output: str) -> str:
        """The column in which an output reports."""
        columns = {STATUSES[name].column for name in self._reads[output] if name in STATUSES}
        return max(columns, key=STATUS_COLUMNS.index, default=STATUS_COLUMNS[0])

    def reporting_in(self, column: str) -> tuple[str, ...]:
        """The outputs that report in this status column."""
        return tuple(output for output in self._reads if self.status_column(output) == column)
