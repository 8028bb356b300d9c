"""The loop that takes a stage through the scratch block, a pack at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from zkernel.simd import compiler, records
from zkernel.simd.compiler import WORD
from zkernel.simd.memory_code import align_stack, fetch_line
from zkernel.simd.processor import WIDTH
from zkernel.simd.shapes import Shape


def over_packs(symbol: str, function: Callable[..., Any], taken: Shape, given: Shape) -> list[str]:
    """The IR of a C function of (block, rows, first record, ahead).

    It applies `function` to each pack of the block, once for each record. A record is its own
    length, its results' lines and then its arguments; a length of 0 ends them. A block of the
    column at `ahead` is fetched meanwhile, a little with each pack.
    """
    takes, gives = records.type_of(taken), records.type_of(given)

    def apply(context: Any, b: Any, pack: Any, record: Any) -> None:
        results = b.gep(record, [WORD(1)])
        arguments = b.gep(results, [WORD(records.width(gives))])
        values = cgutils.unpack_tuple(b, records.load(context, b, takes, pack, arguments))
        result = compiler.emit_call(context, b, function, list(takes), values)
        returned = compiler.result_type(function, list(takes))
        records.store(context, b, gives, pack, results, result, returned)

    def body(context: Any, b: Any, words: Sequence[Any]) -> None:
        block, rows, first_record, ahead = words
        align_stack(b)
        with cgutils.for_range_slice(b, WORD(0), b.shl(rows, WORD(3)), WORD(8 * WIDTH)) as loop:
            for at in range(0, 8 * WIDTH, 64):
                fetch_line(b, b.add(b.add(ahead, loop[0]), WORD(at)))
            pack = b.inttoptr(b.add(block, loop[0]), ir.DoubleType().as_pointer())
            cursor = cgutils.alloca_once_value(b, b.inttoptr(first_record, WORD.as_pointer()))
            each_record, done = b.append_basic_block(), b.append_basic_block()
            b.branch(each_record)
            b.position_at_end(each_record)
            record = b.load(cursor)
            following = b.gep(record, [b.load(record)])
            apply(context, b, pack, record)
            b.store(following, cursor)
            b.cbranch(cgutils.is_not_null(b, b.load(following)), each_record, done)
            b.position_at_end(done)

    return compiler.c_function(symbol, 4, None, body)
