"""How a stage's arguments reach its compiled code: as a record of 64-bit words.

A line is one word, its place in the block. So is a number. A tuple is its parts in turn. A sequence
is two words, how far on its items start and how many they are. The stage's annotations say which is
which, so it is compiled once, whatever it is later given.
"""

from __future__ import annotations

import collections.abc
import operator
import struct
from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model

from zkernel.simd.lanes import DOUBLES, SINGLES, Lanes, LanesType, Singles, spread

WORD = ir.IntType(64)
_PLAIN = {
    Lanes: DOUBLES,
    Singles: SINGLES,
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
}


class Items(types.SimpleIterableType):
    """A `Sequence` argument. It can only be looped over, so none is read past its end.

    One that is declared with its `length` can also go to an `unrolled` function.
    """

    def __init__(self, item: Any, length: Any = None) -> None:
        self.item, self.length = item, length
        super().__init__(f"Items({item}, {length})", Cursor(f"Cursor({item})", item))


class Cursor(types.SimpleIteratorType):
    pass


_SIZED: dict[Any, Any] = {tuple: types.UniTuple, collections.abc.Sequence: Items}


def type_of(annotation: Any) -> Any:
    """The Numba type that an annotation stands for."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    if origin is collections.abc.Sequence:
        return Items(type_of(parts[0]))
    if origin is Annotated and (sized := _SIZED.get(get_origin(parts[0]))):  # with its length
        return sized(type_of(get_args(parts[0])[0]), parts[1])
    if origin is tuple and ... not in parts:
        return types.BaseTuple.from_types(list(map(type_of, parts)))
    if hasattr(annotation, "_fields"):
        fields = get_type_hints(annotation, include_extras=True).values()
        return types.BaseTuple.from_types(list(map(type_of, fields)), annotation)
    raise TypeError(
        f"A stage cannot take or give {annotation}. Use Lanes, Singles, float, int, bool, or "
        "tuples and Sequences of those."
    )


def is_tuple(kind: Any) -> bool:
    return isinstance(kind, types.BaseTuple)


def width(kind: Any) -> int:
    """How many words it takes."""
    if is_tuple(kind):
        return sum(map(width, kind))
    return 2 if isinstance(kind, Items) else 1


def _check_length(items: Any, length: int) -> None:
    if len(items) != length:
        raise TypeError(f"it needs {length} items where it was given {len(items)}")


def encode(kind: Any, argument: Any, line: Callable[[Any, LanesType], Any]) -> list[Any]:
    """The words for `argument`. Each line's is whatever `line` makes of it."""
    words: list[Any] = []
    later = []

    def add(kind: Any, argument: Any) -> None:
        if isinstance(kind, LanesType):
            words.append(line(argument, kind))
        elif isinstance(kind, Items):
            items = list(argument)
            _check_length(items, kind.length or len(items))
            later.append((len(words), kind.item, items))
            words.extend((0, len(items)))
        elif is_tuple(kind):
            _check_length(argument, len(kind))
            for pair in zip(kind, argument, strict=True):
                add(*pair)
        elif kind is types.float64:
            words.extend(struct.unpack("q", struct.pack("d", argument)))
        else:
            words.append(operator.index(argument))

    add(kind, argument)
    for at, item_kind, items in later:  # a sequence within a sequence lengthens this list
        words[at] = len(words) - at
        for item in items:
            add(item_kind, item)
    return words


def _parts(b: Any, kind: Any, at: Any) -> list[tuple[Any, Any]]:
    """The type and the address of each part of a tuple."""
    return [
        (part, b.gep(at, [WORD(sum(map(width, list(kind)[:i])))])) for i, part in enumerate(kind)
    ]


def _line(b: Any, kind: LanesType, pack: Any, at: Any) -> Any:
    return b.bitcast(b.gep(pack, [b.load(at)]), kind.vector.as_pointer())


def load(context: Any, b: Any, kind: Any, pack: Any, at: Any) -> Any:
    """Emit the reading of the argument whose words are `at`, for the rows of `pack`."""
    if isinstance(kind, LanesType):
        return b.load(_line(b, kind, pack, at), align=8, typ=kind.vector)
    if is_tuple(kind):
        parts = [load(context, b, part, pack, where) for part, where in _parts(b, kind, at)]
        return context.make_tuple(b, kind, parts)
    word = b.load(at)
    if isinstance(kind, Items):
        members = [pack, b.gep(at, [word]), b.load(b.gep(at, [WORD(1)]))]
        return cgutils.make_anonymous_struct(b, members)
    if kind is types.float64:
        return b.bitcast(word, ir.DoubleType())
    return context.cast(b, word, types.int64, kind)


def store(context: Any, b: Any, kind: Any, pack: Any, at: Any, value: Any, given: Any) -> None:
    """Emit the writing of a result that is declared as `kind`, and has the type `given`."""
    if isinstance(kind, LanesType) and (given == kind or isinstance(given, types.Number)):
        b.store(spread(context, b, value, given, kind), _line(b, kind, pack, at), align=8)
    elif is_tuple(kind) and is_tuple(given):
        each = zip(_parts(b, kind, at), cgutils.unpack_tuple(b, value), given, strict=True)
        for (part, where), *result in each:
            store(context, b, part, pack, where, *result)
    else:
        raise TypeError(f"A stage that is declared to give {kind} gives {given}.")


_PACK, _WORDS = types.CPointer(types.float64), types.CPointer(types.int64)


@register_model(Items)
class _ItemsModel(models.StructModel):
    def __init__(self, manager: Any, kind: Items) -> None:
        members = [("pack", _PACK), ("first", _WORDS), ("count", types.int64)]
        super().__init__(manager, kind, members)

    def as_return(self, builder: Any, value: Any) -> Any:
        raise TypeError("A sequence may lie in its maker's frame, so it cannot be returned.")


@register_model(Cursor)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Cursor) -> None:
        members = [("items", Items(kind.yield_type)), ("index", types.CPointer(types.int64))]
        super().__init__(manager, kind, members)


@lower_builtin("getiter", Items)
def _start(context: Any, b: Any, signature: Any, values: Any) -> Any:
    return cgutils.make_anonymous_struct(b, [values[0], cgutils.alloca_once_value(b, WORD(0))])


@lower_builtin("iternext", Cursor)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, b: Any, signature: Any, values: Any, result: Any) -> None:
    items, counter = cgutils.unpack_tuple(b, values[0], 2)
    pack, first, count = cgutils.unpack_tuple(b, items, 3)
    kind, index = signature.args[0].yield_type, b.load(counter)
    more = b.icmp_signed("<", index, count)
    result.set_valid(more)
    with b.if_then(more):
        result.yield_(load(context, b, kind, pack, b.gep(first, [b.mul(index, WORD(width(kind)))])))
        b.store(b.add(index, WORD(1)), counter)
