"""The LLVM code of the operations in `memory.py`."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from zkernel.simd.lane_code import DOUBLES, MASK
from zkernel.simd.processor import WIDTH
from zkernel.simd.registers import join, shuffle, to_mask

_BYTES = ir.IntType(8).as_pointer()


def _pointer(typing: Any, address: Any, dtype: Any) -> Any:
    kind = types.CPointer(dtype.instance_type)

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        return b.inttoptr(values[0], context.get_value_type(kind))

    return kind(types.int64, dtype), lower


def _mask_of(typing: Any, bits: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        bits = b.trunc(values[0], ir.IntType(WIDTH))
        return to_mask(b, b.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH)), MASK.vector)

    return MASK(types.int64), lower


def _to_lines(b: Any, rows: list[Any], targets: Any) -> None:
    four = ir.VectorType(ir.DoubleType(), 4)
    tile = join(b, [b.load(b.inttoptr(at, four.as_pointer()), align=8, typ=four) for at in rows])
    for i, target in enumerate(cgutils.unpack_tuple(b, targets)):
        line = shuffle(b, tile, tile, list(range(i, 32, 4)))
        b.store(line, b.inttoptr(target, line.type.as_pointer()), align=8)


def _transpose(typing: Any, source: Any, step: Any, targets: Any) -> Any:
    """Four doubles from each of eight rows, `step` bytes apart, to eight at each of 4 targets."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        source, step, targets = values
        _to_lines(b, [b.add(source, b.mul(step, step.type(i))) for i in range(8)], targets)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, targets), lower


def _gather(typing: Any, source: Any, step: Any, places: Any, targets: Any) -> Any:
    """As `transpose`, from the rows whose numbers are the eight int32 at `places`."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        source, step, places, targets = values
        word = ir.IntType(32)
        listed = (b.inttoptr(b.add(places, step.type(4 * i)), word.as_pointer()) for i in range(8))
        numbers = [b.sext(b.load(at, typ=word), step.type) for at in listed]
        _to_lines(b, [b.add(source, b.mul(step, number)) for number in numbers], targets)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64, targets), lower


def _transpose_back(typing: Any, target: Any, step: Any, sources: Any) -> Any:
    """The reverse of `transpose`."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        eight = ir.VectorType(ir.DoubleType(), 8)
        lines = cgutils.unpack_tuple(b, values[2])
        tile = join(
            b, [b.load(b.inttoptr(at, eight.as_pointer()), align=8, typ=eight) for at in lines]
        )
        for i in range(8):
            row, at = (
                shuffle(b, tile, tile, list(range(i, 32, 8))),
                b.mul(values[1], values[1].type(i)),
            )
            b.store(row, b.inttoptr(b.add(values[0], at), row.type.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, sources), lower


def _call(typing: Any, function: Any, arguments: Any) -> Any:
    """Call the C function at an address. It takes a tuple's integers and returns nothing."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * len(arguments))
        b.call(b.inttoptr(values[0], kind.as_pointer()), cgutils.unpack_tuple(b, values[1]))
        return context.get_dummy_value()

    return types.none(types.int64, types.UniTuple(types.int64, len(arguments))), lower


def _load_pack(typing: Any, address: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        at = b.inttoptr(values[0], DOUBLES.vector.as_pointer())
        return b.load(at, align=8, typ=DOUBLES.vector)

    return DOUBLES(types.int64), lower


def _store_pack(typing: Any, address: Any, value: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        b.store(values[1], b.inttoptr(values[0], DOUBLES.vector.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(types.int64, DOUBLES), lower


def _copy_bytes(typing: Any, target: Any, source: Any, count: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        to, start = (b.inttoptr(at, _BYTES) for at in values[:2])
        cgutils.raw_memcpy(b, to, start, values[2], 1)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64), lower


def _trailing_zeros(typing: Any, word: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        return b.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.uint64), lower


def fetch_line(b: Any, address: Any) -> None:
    """Emit an early request for a cache line. Any address is safe."""
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [_BYTES, word, word, word])
    function = cgutils.get_or_insert_function(b.module, kind, "llvm.prefetch.p0")
    b.call(function, [b.inttoptr(address, _BYTES), word(0), word(2), word(1)])


def _prefetch(typing: Any, address: Any) -> Any:
    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        fetch_line(b, values[0])
        return context.get_dummy_value()

    return types.none(types.int64), lower


def align_stack(b: Any) -> None:
    """Start the stack frame on a cache line, so that no spilled register straddles two."""
    with b.goto_entry_block():
        anchor = b.alloca(ir.IntType(8))
    anchor.align = 64
    # An empty instruction that uses it, or LLVM would drop it.
    b.asm(ir.FunctionType(ir.VoidType(), [anchor.type]), "", "r", [anchor], True)


load_pack: Any = intrinsic(_load_pack)
store_pack: Any = intrinsic(_store_pack)
copy_bytes: Any = intrinsic(_copy_bytes)
trailing_zeros: Any = intrinsic(_trailing_zeros)
pointer: Any = intrinsic(_pointer)
mask_of: Any = intrinsic(_mask_of)
transpose: Any = intrinsic(_transpose)
gather: Any = intrinsic(_gather)
transpose_back: Any = intrinsic(_transpose_back)
call: Any = intrinsic(_call)
prefetch: Any = intrinsic(_prefetch)
