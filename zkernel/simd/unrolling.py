"""Long sums over a table of constants, written as Python loops that run when a stage compiles.

The function is called on stand-ins for numbers, and each `+`, `-` and `*` emits an instruction.
Those instructions take one register's rows at a time, since a whole pack's values would not fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from zkernel.simd.compiler import WORD
from zkernel.simd.lane_code import DOUBLES, LanesType
from zkernel.simd.processor import WIDTH
from zkernel.simd.records import Items, is_tuple
from zkernel.simd.registers import FUSE, multiply_add


class Number:
    """One register of numbers. A plain 0 or 1 beside it costs no instruction."""

    def __init__(self, b: Any, value: Any) -> None:
        self._b, self.value = b, value

    def _emit(self, name: str, other: Number | float) -> Number:
        right = _vector(other, self.value.type)
        if name == "fadd" and not FUSE:
            for product, rest in ((right, self.value), (self.value, right)):
                if getattr(product, "opname", None) == "fmul":
                    x, y = product.operands
                    return Number(self._b, multiply_add(self._b, x, y, rest))
        return Number(self._b, getattr(self._b, name)(self.value, right, flags=FUSE))

    def __add__(self, other: Number | float) -> Number:
        return self if other == 0 else self._emit("fadd", other)

    def __sub__(self, other: Number | float) -> Number:
        return self if other == 0 else self._emit("fsub", other)

    def __mul__(self, other: Number | float) -> Number | float:
        return 0.0 if other == 0 else self if other == 1 else self._emit("fmul", other)

    def __rsub__(self, other: float) -> Number | float:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def _vector(number: Number | float, kind: Any) -> Any:
    return number.value if isinstance(number, Number) else kind([float(number)] * kind.count)


class _Piece:
    """Where one register's rows lie in each of a pack's values."""

    def __init__(self, b: Any, kind: LanesType, first_row: Any) -> None:
        self.b, self.first_row = b, first_row
        self.vector = ir.VectorType(kind.vector.element, _rows(kind))

    def _address(self, start: Any, element: Any) -> Any:
        at = self.b.gep(self.b.bitcast(start, element.as_pointer()), [self.first_row])
        return self.b.bitcast(at, ir.VectorType(element, self.vector.count).as_pointer())

    def load(self, start: Any, element: Any) -> Number:
        stored = ir.VectorType(element, self.vector.count)
        value = self.b.load(self._address(start, element), align=8, typ=stored)
        narrowed = value if stored == self.vector else self.b.fptrunc(value, self.vector)
        return Number(self.b, narrowed)

    def store(self, start: Any, number: Number | float) -> None:
        address = self._address(start, self.vector.element)
        self.b.store(_vector(number, self.vector), address, align=8)


class _Lines:
    """A sequence's items, each read where it is used."""

    def __init__(self, piece: _Piece, items: Any, length: int) -> None:
        self._piece, self._places = piece, range(length)
        self._pack, self._first, _ = cgutils.unpack_tuple(piece.b, items, 3)

    def __getitem__(self, index: int) -> Number:
        b = self._piece.b
        offset = b.load(b.gep(self._first, [WORD(self._places[index])]))
        return self._piece.load(b.gep(self._pack, [offset]), ir.DoubleType())


def _rows(kind: LanesType) -> int:
    return WIDTH // 4 * 64 // kind.bits


def _on_stack(b: Any, kind: LanesType, count: int = 1) -> Any:
    with b.goto_entry_block():
        room = b.alloca(kind.vector.element, WORD(count * WIDTH))
    room.align = 64
    return room


def _plain(kind: Any) -> Any:
    """An argument of ordinary numbers, for finding out what the function gives."""
    if isinstance(kind, Items):
        return [1.0] * kind.length
    return tuple(map(_plain, kind)) if is_tuple(kind) else 1.0


def _reader(b: Any, kind: Any, value: Any) -> Callable[[_Piece], Any]:
    if isinstance(kind, Items):
        return lambda piece: _Lines(piece, value, kind.length)
    if is_tuple(kind):
        parts = [_reader(b, *p) for p in zip(kind, cgutils.unpack_tuple(b, value), strict=True)]
        return lambda piece: tuple(read(piece) for read in parts)
    room = _on_stack(b, kind)
    b.store(value, b.bitcast(room, kind.vector.as_pointer()), align=8)
    return lambda piece: piece.load(room, kind.vector.element)


def unroll(function: Callable[..., Iterable[Any]]) -> Any:
    """Make `function` callable in a stage, on Lanes, tuples, and sequences of a known length.

    It works in the precision of its first argument. If it returns a tuple, so does the call. If it
    yields, the call gives a sequence that lies in its caller's frame, and so cannot be returned.
    """

    def typer(typing: Any, *takes: Any) -> Any:
        kind = takes[0] if isinstance(takes[0], LanesType) else DOUBLES
        trial = function(*map(_plain, takes))
        count = len(list(trial))
        gives = types.UniTuple(kind, count) if isinstance(trial, tuple) else Items(kind, count)

        def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
            arguments, room = _reader(b, signature.args[0], values[0]), _on_stack(b, kind, count)
            starts = [b.gep(room, [WORD(i * WIDTH)]) for i in range(count)]
            with cgutils.for_range_slice(b, WORD(0), WORD(WIDTH), WORD(_rows(kind))) as loop:
                piece = _Piece(b, kind, loop[0])
                for start, result in zip(starts, function(*arguments(piece)), strict=True):
                    piece.store(start, result)
            if is_tuple(gives):
                packs = (b.bitcast(start, kind.vector.as_pointer()) for start in starts)
                whole = [b.load(pack, align=8, typ=kind.vector) for pack in packs]
                return context.make_tuple(b, gives, whole)
            offsets = ir.ArrayType(WORD, count)([i * WIDTH for i in range(count)])
            first = b.bitcast(cgutils.global_constant(b, ".lines", offsets), WORD.as_pointer())
            return cgutils.make_anonymous_struct(b, [room, first, WORD(count)])

        return gives(types.StarArgTuple.from_types(takes)), lower

    return intrinsic(typer)
