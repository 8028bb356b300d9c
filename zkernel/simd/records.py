"""How compiled code reads a stage's arguments, and writes its results, by a record of words.

`shapes.py` says how the words are laid out.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model

from zkernel.simd import shapes
from zkernel.simd.compiler import WORD
from zkernel.simd.lane_code import DOUBLES, SINGLES, LanesType, spread

_SIMPLE = {
    shapes.DOUBLE: DOUBLES,
    shapes.SINGLE: SINGLES,
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
}


class Items(types.SimpleIterableType):
    """A `Sequence` argument. It can only be looped over, so none is read past its end."""

    def __init__(self, item: Any, length: Any = None) -> None:
        self.item, self.length = item, length
        super().__init__(f"Items({item}, {length})", Cursor(f"Cursor({item})", item))


class Cursor(types.SimpleIteratorType):
    pass


def type_of(shape: shapes.Shape) -> Any:
    """The Numba type of an argument or a result."""
    if isinstance(shape, shapes.Listing):
        return Items(type_of(shape.item), shape.length)
    if isinstance(shape, shapes.Group):
        return types.BaseTuple.from_types(list(map(type_of, shape.parts)), shape.named)
    return _SIMPLE[shape]


def is_tuple(kind: Any) -> bool:
    return isinstance(kind, types.BaseTuple)


def width(kind: Any) -> int:
    """How many words it takes."""
    if is_tuple(kind):
        return sum(map(width, kind))
    return 2 if isinstance(kind, Items) else 1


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
