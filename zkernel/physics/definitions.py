"""The table of named values: the function that gives each, and the values which that reads."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from zkernel.model.options import DEFAULTS
from zkernel.simd.stage import Function

Entry = TypeVar("Entry")
# Names, or a function that gives them from the options and from `given`, the table's inputs.
Reads: TypeAlias = Sequence[str] | Callable[..., Sequence[str]]


class Definition(NamedTuple):
    function: Callable[..., Any]
    names: tuple[str, ...]
    reads: Reads  # beyond its parameters


# None for a name whose value is given, and never derived.
DEFINITIONS: dict[str, Definition | None] = dict.fromkeys(["values", *DEFAULTS])


def enter(table: dict[str, Entry], name: str, entry: Entry) -> None:
    """Add to a table of entries. To replace one would change its results without a word."""
    if name in table:
        raise ValueError(f"The name {name!r} is already defined. Choose another.")
    table[name] = entry


def named(*names: str, reads: Reads = ()) -> Callable[[Function], Function]:
    """Say that a function, or a stage, gives the values of these names.

    Its parameters name the values that it reads. With the parameter `values` it may look up any
    value of the gas too. Whatever else it looks up there goes in `reads`, so that a plan knows it.
    """

    def define(function: Function) -> Function:
        for name in names:
            enter(DEFINITIONS, name, Definition(function, names, reads))
        return function

    return define


def one_of_several(name: str) -> Callable[[Function], Function]:
    """Say that `name` stands for another value. The decorated function of the options names it."""

    def define(choose: Function) -> Function:
        def reads(values: Any) -> list[str]:
            return [*parameters(choose), values.call(choose)]

        named(name, reads=reads)(lambda values: values[values.call(choose)])
        return choose

    return define


def reserve(*names: str) -> None:
    """Say that the values of these names are given, so that no function may claim one."""
    for name in names:
        enter(DEFINITIONS, name, None)


@cache
def parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def unknown(name: str, known: Iterable[str] = ()) -> LookupError:
    near = get_close_matches(name, {*known, *DEFINITIONS} - {name}, 1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return LookupError(f"Nothing computes the value {name!r} here.{hint}")
