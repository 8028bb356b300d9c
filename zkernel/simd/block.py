"""The scratch block, and the loop that takes a stage through it.

A block has one line of up to `BLOCK` rows for each value that is in use. A pack is `WIDTH` of them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from zkernel.simd import records
from zkernel.simd.compiler import Kernel
from zkernel.simd.jit import inline
from zkernel.simd.memory import align_stack, fetch_line
from zkernel.simd.records import WORD
from zkernel.simd.registers import WIDTH
from zkernel.simd.shapes import Shape

BLOCK = 256
LINE = BLOCK + 8  # padded, or every line would fall on the same few cache sets


def over_packs(function: Callable[..., Any], taken: Shape, given: Shape) -> Kernel:
    """A C function that applies `function` to each pack of a block, once for each of its records.

    A record is its own length, its results' lines and then its arguments; a length of 0 ends them.
    A block of the column at `ahead` is fetched meanwhile, a little with each pack.
    """
    compiled, takes, gives = inline(function), records.type_of(taken), records.type_of(given)

    def typer(typing: Any, block: Any, rows: Any, first_record: Any, ahead: Any) -> Any:
        equation = types.Dispatcher(compiled.made)
        call = typing.resolve_function_type(equation, tuple(takes), {})

        def once(context: Any, b: Any, pack: Any, record: Any) -> None:
            results, arguments = (b.gep(record, [WORD(1 + n)]) for n in (0, records.width(gives)))
            values = cgutils.unpack_tuple(b, records.load(context, b, takes, pack, arguments))
            result = context.get_function(equation, call)(b, values)
            records.store(context, b, gives, pack, results, result, call.return_type)

        def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
            block, rows, first_record, ahead = values
            align_stack(b)
            with cgutils.for_range_slice(b, WORD(0), b.shl(rows, WORD(3)), WORD(8 * WIDTH)) as loop:
                for at in range(0, 8 * WIDTH, 64):
                    fetch_line(b, b.add(b.add(ahead, loop[0]), WORD(at)))
                pack = b.inttoptr(b.add(block, loop[0]), ir.DoubleType().as_pointer())
                cursor = cgutils.alloca_once_value(b, b.inttoptr(first_record, WORD.as_pointer()))
                body, done = b.append_basic_block(), b.append_basic_block()
                b.branch(body)
                b.position_at_end(body)
                record = b.load(cursor)
                following = b.gep(record, [b.load(record)])
                once(context, b, pack, record)
                b.store(following, cursor)
                b.cbranch(cgutils.is_not_null(b, b.load(following)), body, done)
                b.position_at_end(done)
            return context.get_dummy_value()

        return types.none(*[types.int64] * 4), lower

    apply: Any = intrinsic(typer)

    def entry(block: int, rows: int, first_record: int, ahead: int) -> None:
        apply(block, rows, first_record, ahead)

    entry.__module__, entry.__qualname__ = function.__module__, f"{function.__qualname__}_stage"
    return Kernel(entry, types.void(*[types.int64] * 4))
