"""What a stage's annotations say of its arguments, and the 64-bit words that those become.

A line is one word, its place in the block. So is a number. A tuple is its parts in turn. A sequence
is two words, how far on its items start and how many they are. So a stage is compiled once,
whatever it is later given. `records.py` reads these words in the compiled code.
"""

from __future__ import annotations

import collections.abc
import operator
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias, get_args, get_origin, get_type_hints

from zkernel.simd.lanes import Lanes, Singles

_DOUBLE, _WORD = struct.Struct("d"), struct.Struct("q")


@dataclass(frozen=True)
class Line:
    """A number for each row."""

    precision: str


@dataclass(frozen=True)
class Group:
    parts: tuple[Shape, ...]
    named: Any = None  # the NamedTuple, if it is one


@dataclass(frozen=True)
class Listing:
    """A `Sequence`. One that is declared with its `length` can go to an `unrolled` function."""

    item: Shape
    length: int | None = None


Shape: TypeAlias = Line | Group | Listing | type  # the type is float, int or bool
DOUBLE, SINGLE = Line("double precision"), Line("single precision")
_SIMPLE: dict[Any, Shape] = {Lanes: DOUBLE, Singles: SINGLE, float: float, int: int, bool: bool}


def shape_of(annotation: Any) -> Shape:
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation in _SIMPLE:
        return _SIMPLE[annotation]
    if origin is collections.abc.Sequence:
        return Listing(shape_of(parts[0]))
    if origin is Annotated and get_origin(parts[0]) in (tuple, collections.abc.Sequence):
        item, length = shape_of(get_args(parts[0])[0]), parts[1]
        return Group((item,) * length) if get_origin(parts[0]) is tuple else Listing(item, length)
    if origin is tuple and ... not in parts:
        return Group(tuple(map(shape_of, parts)))
    if hasattr(annotation, "_fields"):
        fields = get_type_hints(annotation, include_extras=True).values()
        return Group(tuple(map(shape_of, fields)), annotation)
    raise TypeError(
        f"A stage cannot take or give {annotation}. Use Lanes, Singles, float, int, bool, or "
        "tuples and Sequences of those."
    )


def _check_length(items: Any, length: int) -> None:
    if len(items) != length:
        raise TypeError(f"it needs {length} items where it was given {len(items)}")


def encode(shape: Group, argument: Any, line: Callable[[Any, Line], Any]) -> list[Any]:
    """The words for `argument`. Each line's is whatever `line` makes of it."""
    words: list[Any] = []
    later = []

    def add(shapes: Any, arguments: Any) -> None:
        _check_length(arguments, len(shapes))
        for one, given in zip(shapes, arguments, strict=False):
            if type(one) is Line:
                words.append(line(given, one))
            elif one is float:
                words.extend(_WORD.unpack(_DOUBLE.pack(given)))
            elif type(one) is Group:
                add(one.parts, given)
            elif type(one) is Listing:
                items = list(given)
                later.append((len(words), (one.item,) * (one.length or len(items)), items))
                words.extend((0, len(items)))
            else:
                words.append(operator.index(given))

    add(shape.parts, argument)
    for at, shapes, items in later:  # a sequence within a sequence lengthens this list
        words[at] = len(words) - at
        add(shapes, items)
    return words
