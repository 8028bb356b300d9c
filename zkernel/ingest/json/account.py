"""What became of the parts of a JSON file that are not simply columns of its table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from zkernel.model.diagnostics import Diagnostic, note, warning


@dataclass
class Account:
    """Each set holds fields, by their paths."""

    left_out: set[str] = field(default_factory=set)  # numbers that are no part of an analysis
    gas_left_out: set[str] = field(default_factory=set)  # numbers that may be
    unclear: dict[str, tuple[str, ...]] = field(default_factory=dict)  # and the keys to choose from
    # Of what stands beside the rows:
    overruled: set[str] = field(default_factory=set)  # some row has its own
    stood_in: set[str] = field(default_factory=set)  # used for a field of another name
    withheld: set[str] = field(default_factory=set)  # some row has neither this nor its own
    mixed: set[str] = field(default_factory=set)  # one component of an analysis is overruled
    # The columns of any measurement whose unit changes from row to row.
    in_several_units: set[str] = field(default_factory=set)

    def diagnostics(self) -> Iterator[Diagnostic]:
        if self.left_out:
            yield note("json_left_out", sorted(self.left_out))
        if self.gas_left_out:
            yield warning("json_gas_left_out", sorted(self.gas_left_out))
        for path, keys in self.unclear.items():
            yield warning("json_unclear_amount", [path], keys=keys)
        if self.overruled:
            yield note("json_overruled", sorted(self.overruled))
        if self.stood_in:
            yield warning("json_stood_in", sorted(self.stood_in))
        if self.withheld:
            yield warning("json_withheld", sorted(self.withheld))
        if self.mixed:
            yield warning("json_mixed_analysis", sorted(self.mixed))
        if self.in_several_units:
            yield warning("json_several_units", sorted(self.in_several_units))
