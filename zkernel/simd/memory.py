"""Raw memory access for the driver and the stages."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from zkernel.simd.lanes import MASK
from zkernel.simd.registers import WIDTH, join, shuffle, to_mask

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


def _transpose(typing: Any, source: Any, step: Any, targets: Any) -> Any:
    """Four doubles from each of eight rows, `step` bytes apart, to eight at each of 4 targets."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        four = ir.VectorType(ir.DoubleType(), 4)
        rows = [b.add(values[0], b.mul(values[1], values[1].type(i))) for i in range(8)]
        tile = join(
            b, [b.load(b.inttoptr(at, four.as_pointer()), align=8, typ=four) for at in rows]
        )
        for i, target in enumerate(cgutils.unpack_tuple(b, values[2])):
            line = shuffle(b, tile, tile, list(range(i, 32, 4)))
            b.store(line, b.inttoptr(target, line.type.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, targets), lower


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


def _call(typing: Any, function: Any, block: Any, rows: Any, args: Any, ahead: Any) -> Any:
    """Call the stage at address `function`."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 4)
        b.call(b.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(*[types.int64] * 5), lower


def _prefetch(typing: Any, address: Any) -> Any:
    """Ask for a cache line early. Any address is safe."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, word, word, word])
        function = cgutils.get_or_insert_function(b.module, kind, "llvm.prefetch.p0")
        b.call(function, [b.inttoptr(values[0], _BYTES), word(0), word(2), word(1)])
        return context.get_dummy_value()

    return types.none(types.int64), lower


def _align_stack(typing: Any) -> Any:
    """Start the caller's stack frame on a cache line, so that no spilled register straddles two."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        with b.goto_entry_block():
            anchor = b.alloca(ir.IntType(8))
        anchor.align = 64
        # An empty instruction that uses it, or LLVM would drop it.
        b.asm(ir.FunctionType(ir.VoidType(), [anchor.type]), "", "r", [anchor], True)
        return context.get_dummy_value()

    return types.none(), lower


align_stack: Any = intrinsic(_align_stack)
pointer: Any = intrinsic(_pointer)
mask_of: Any = intrinsic(_mask_of)
transpose: Any = intrinsic(_transpose)
transpose_back: Any = intrinsic(_transpose_back)
call: Any = intrinsic(_call)
prefetch: Any = intrinsic(_prefetch)
