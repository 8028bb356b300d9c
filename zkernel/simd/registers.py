"""How a pack's values lie in this processor's registers. These functions emit LLVM IR."""

from __future__ import annotations

from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from zkernel.simd.processor import HAS_AVX2, HAS_AVX512, HAS_FMA, WIDTH

_AVX2 = HAS_AVX2 and not HAS_AVX512

# Fusing a multiply with an add is the only liberty taken: NaN and infinity keep their meaning.
# LLVM is free to choose on x86 alone. On ARM it chooses register by register, which would make
# a row's last bit depend on its place in the pack.
FUSE = ("contract",) if HAS_FMA else ()


def multiply_add(b: Any, x: Any, y: Any, z: Any) -> Any:
    """x y + z, in one instruction if the processor has it."""
    name = f"llvm.fmuladd.v{x.type.count}{x.type.element.intrinsic_name}"
    kind = ir.FunctionType(x.type, [x.type] * 3)
    return b.call(cgutils.get_or_insert_function(b.module, kind, name), [x, y, z])


def shuffle(b: Any, first: Any, second: Any, order: list[int]) -> Any:
    return b.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    )


def _split(b: Any, vector: Any) -> list[Any]:
    """One piece for each AVX2 register."""
    size = 4 if vector.type.element in (ir.DoubleType(), ir.IntType(64)) else 8
    return [shuffle(b, vector, vector, [*range(at, at + size)]) for at in range(0, WIDTH, size)]


def join(b: Any, vectors: list[Any]) -> Any:
    while len(vectors) > 1:
        order = list(range(2 * vectors[0].type.count))
        vectors = [shuffle(b, vectors[i], vectors[i + 1], order) for i in range(0, len(vectors), 2)]
    return vectors[0]


def in_step(b: Any, vector: Any) -> Any:
    """`vector`, with all its registers computed by this point. It emits no instruction.

    Short of registers, LLVM finishes one register's chain of steps before it starts the next, and
    the processor then waits out every step's latency.
    """
    if not _AVX2:
        return vector
    pieces = _split(b, vector)
    kinds, places = [piece.type for piece in pieces], range(len(pieces))
    ties = ",".join(["=x"] * len(pieces) + list(map(str, places)))
    tied = b.asm(ir.FunctionType(ir.LiteralStructType(kinds), kinds), "", ties, pieces, False)
    return join(b, [b.extract_value(tied, i) for i in places])


def mask_element(bits: int) -> Any:
    """AVX2 has no mask registers. Left as bits, a mask would be packed and unpacked at each use."""
    return ir.IntType(bits if _AVX2 else 1)


def to_mask(b: Any, truths: Any, vector: Any) -> Any:
    """One bit for each lane, as a mask of type `vector`."""
    return in_step(b, b.sext(truths, vector)) if _AVX2 else truths


def to_truths(b: Any, mask: Any) -> Any:
    return b.icmp_signed("<", mask, ir.Constant(mask.type, None)) if _AVX2 else mask


def any_lane(b: Any, mask: Any) -> Any:
    truths = to_truths(b, reduce(b.or_, _split(b, mask)) if _AVX2 else mask)
    bits = ir.IntType(truths.type.count)
    return b.icmp_unsigned("!=", b.bitcast(truths, bits), bits(0))
