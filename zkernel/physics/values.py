"""The values of a row, by name. Each is derived once, and remembers what it was derived from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from zkernel.physics.definitions import DEFINITIONS, Definition, parameters, unknown


@dataclass(eq=False)
class Derived:
    """A named value, and how it came about."""

    name: str
    value: Any = None
    reads: list[Derived] = field(default_factory=list)  # in the order that it read them
    behind: set[str] = field(default_factory=set)  # every name that it depends on, however far back


class Values:
    """Some given values and options, and all that can be derived from them."""

    def __init__(self, given: Mapping[str, Any], parent: Values | None = None) -> None:
        self._given = {name: Derived(name, value) for name, value in given.items()}
        self._derived: dict[str, Derived] = {}
        self._parent = parent
        self._under_way: list[Derived] = parent._under_way if parent else [Derived("")]

    def __or__(self, more: Mapping[str, Any]) -> Values:
        """With `more` given too. Whatever depends on those is derived again, so none is stale."""
        return Values(more, self)

    def apart(self, more: Mapping[str, Any]) -> Values:
        """Likewise, for another state than the row's own.

        The limits and statuses of what is read there do not pass to the reader, which must judge
        those values itself.
        """
        other = Values(more, self)
        other._under_way = [Derived("", behind=self._under_way[-1].behind)]
        return other

    def __contains__(self, name: str) -> bool:
        """Whether it is given, and not derived."""
        return name in self._given or (self._parent is not None and name in self._parent)

    def __getitem__(self, name: str) -> Any:
        return self.derived(name).value

    def call(self, function: Callable[..., Any], **extra: Any) -> Any:
        """Call `function` on the values that its parameters name. `values` is this object."""
        extra["values"] = self
        return function(*(extra[n] if n in extra else self[n] for n in parameters(function)))

    def declared_reads(self, definition: Definition) -> Sequence[str]:
        """What a definition reads beyond its parameters, under these options."""
        return self.call(definition.reads) if callable(definition.reads) else definition.reads

    def derived(self, name: str) -> Derived:
        found, reader = self._known(name) or self._derive(name), self._under_way[-1]
        reader.reads.append(found)
        reader.behind.update(found.behind, [name])
        return found

    def _known(self, name: str) -> Derived | None:
        if found := self._given.get(name) or self._derived.get(name):
            return found
        found = self._parent._known(name) if self._parent else None
        return found if found and found.behind.isdisjoint(self._given) else None

    def _keep(self, found: Derived) -> None:
        """It goes to the outermost values that it holds for, so that all within can share it."""
        if self._parent and found.behind.isdisjoint(self._given):
            self._parent._keep(found)
        else:
            self._derived.setdefault(found.name, found)

    def _derive(self, name: str) -> Derived:
        if not (definition := DEFINITIONS.get(name)):
            raise unknown(name, self._given)
        if name in parameters(definition.function):
            raise LookupError(f"The value {name!r} is derived from itself.")
        self._under_way.append(making := Derived(name))
        try:
            for other in self.declared_reads(definition):
                self.derived(other)
            found = self.call(definition.function)
        finally:
            self._under_way.pop()
        pairs = zip(definition.names, found if definition.names[1:] else [found], strict=True)
        made = {key: Derived(key, value, making.reads, making.behind) for key, value in pairs}
        for one in made.values():
            self._keep(one)
        return made[name]
