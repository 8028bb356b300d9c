"""The values of a row, by name. A function's parameters say which of them it reads."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

from zkernel.simd.stage import Function

Entry = TypeVar("Entry")

# None for a name whose value is given, and never derived.
_DEFINITIONS: dict[str, tuple[Callable[..., Any], tuple[str, ...]] | None] = {"values": None}


def enter(table: dict[str, Entry], name: str, entry: Entry) -> None:
    """Add to a table of entries. To replace one would change its results without a word."""
    if name in table:
        raise ValueError(f"The name {name!r} is already defined. Choose another.")
    table[name] = entry


def named(*names: str) -> Callable[[Function], Function]:
    """Say that a function, or a stage, gives the values of these names."""

    def define(function: Function) -> Function:
        for name in names:
            enter(_DEFINITIONS, name, (function, names))
        return function

    return define


def reserve(*names: str) -> None:
    """Say that the values of these names are given, so that no function may claim one."""
    for name in names:
        enter(_DEFINITIONS, name, None)


@cache
def _parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


class Values:
    """Some given values and options, and all that can be derived from them."""

    def __init__(self, given: Mapping[str, Any], asked: set[str] | None = None) -> None:
        self._given, self._known = given, dict(given)
        self.asked = set() if asked is None else asked  # every name that has been read

    def __or__(self, more: Mapping[str, Any]) -> Values:
        """With `more` given too. Derived values are derived again, so none is stale."""
        return Values({**self._given, **more}, self.asked)

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def __getitem__(self, name: str) -> Any:
        self.asked.add(name)
        if name not in self._known:
            if not (definition := _DEFINITIONS.get(name)):
                near = get_close_matches(name, {*self._known, *_DEFINITIONS} - {name}, 1)
                hint = f" Did you mean {near[0]!r}?" if near else ""
                raise LookupError(f"Nothing computes the value {name!r} here.{hint}")
            function, names = definition
            if name in _parameters(function):
                raise LookupError(f"The value {name!r} is derived from itself.")
            found = self.call(function)
            made = dict(zip(names, found if names[1:] else [found], strict=True))
            self._known = made | self._known
        return self._known[name]

    def call(self, function: Callable[..., Any], **extra: Any) -> Any:
        """Call `function` on the values that its parameters name. `values` is this object."""
        extra["values"] = self
        return function(*(extra[n] if n in extra else self[n] for n in _parameters(function)))
