"""A deck's keywords as checked values. Each refusal names the keyword and the line."""

from __future__ import annotations

import math
from collections.abc import Sequence

from zkernel.errors import InputError
from zkernel.io.eclipse import Item, Keyword
from zkernel.model.quantities import Range

_MOST_VALUES = 20_000  # the kij of 200 components


class Keywords:
    """Those of one file. A keyword that comes twice must say the same both times."""

    def __init__(self, file: str, found: Sequence[Keyword]) -> None:
        self.file, self._all = file, found

    def __contains__(self, name: str) -> bool:
        return any(one.name == name for one in self._all)

    def refusal(self, name: str, cause: str, line: int | None = None) -> InputError:
        line = line or next(one.line for one in self._all if one.name == name)
        return InputError(f"{self.file}, line {line}: {name} {cause}")

    def _expanded(self, name: str, record: Sequence[Item]) -> list[Item]:
        if sum(item.times for item in record) > _MOST_VALUES:
            raise self.refusal(name, f"has over {_MOST_VALUES:,} values. Check its repeats.")
        return [item for item in record for _ in range(item.times)]

    def items(self, name: str) -> list[Item]:
        """Its one record, with the repeats written out."""
        if name not in self:
            raise InputError(
                f"{self.file} has no {name}. A deck needs CNAMES, MW, TCRIT, PCRIT and ACF, each "
                "at the start of a line."
            )
        records = []
        for one in (one for one in self._all if one.name == name):
            if not one.records:
                raise self.refusal(name, "has no closing slash. End its values with /.", one.line)
            records += [self._expanded(name, each) for each in [*one.records, one.unended] if each]
        for other in records[1:]:
            if [item.text for item in other] != [item.text for item in records[0]]:
                cause = "has a second set of values, as for another region. Keep only one."
                raise self.refusal(name, cause, other[0].line)
        return records[0] if records else []

    def counted(self, name: str, count: int, why: str) -> list[Item]:
        items = self.items(name)
        if len(items) != count:
            cause = f"has {len(items)} values, and needs {count}: {why}. Check them, and its slash."
            raise self.refusal(name, cause)
        return items

    def number(self, name: str, item: Item, valid: Range, default: float | None = None) -> float:
        """Fortran's 1.5D-3 is a number too."""
        if not item.text and default is not None:
            return default
        try:
            value = float(item.text.lower().replace("d", "e").replace("_", " "))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            given = repr(item.text) if item.text else "a default"
            cause = f"has {given} where it needs a number. Write that, with a decimal point."
            raise self.refusal(name, cause, item.line)
        if not valid.low <= value <= valid.high:
            cause = f"has {item.text}, which is not from {valid.low:g} to {valid.high:g}. Check it."
            raise self.refusal(name, cause, item.line)
        return value
