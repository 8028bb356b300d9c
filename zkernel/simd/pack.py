"""The scratch block that stages share.

A block has one line of `BLOCK` numbers per slot. A stage is handed a `Pack`, a window of `WIDTH`
rows on that block, and reads and writes it by slot: `pack[PPR] = pack[P] / pack[PPC]`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from zkernel.simd.jit import Kernel, inline
from zkernel.simd.lanes import DOUBLES, SINGLES, LanesType, spread
from zkernel.simd.memory import align_stack, pointer, prefetch
from zkernel.simd.registers import WIDTH

Pack: TypeAlias = Any
Args: TypeAlias = Any  # a stage's own float64 parameters

BLOCK = 256
LINE = BLOCK + 8  # padded, or every slot would fall on the same few cache sets

_NUMBERS = ir.DoubleType().as_pointer()


class PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Pack")


PACK = PackType()
_STAGE = types.void(*[types.int64] * 4)


@register_model(PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: PackType) -> None:
        super().__init__(manager, kind, _NUMBERS)


def _slot(context: Any, b: Any, signature: Any, values: Any, kind: LanesType) -> Any:
    # Slot numbers may come from a stage's arguments, which are floats.
    slot = context.cast(b, values[1], signature.args[1], types.int64)
    start = b.gep(values[0], [b.mul(slot, slot.type(LINE))])
    return b.bitcast(start, kind.vector.as_pointer())


def _load(context: Any, b: Any, signature: Any, values: Any) -> Any:
    kind = signature.return_type
    return b.load(_slot(context, b, signature, values, kind), align=8, typ=kind.vector)


def _store(context: Any, b: Any, signature: Any, values: Any) -> Any:
    given = signature.args[2]
    kind = given if isinstance(given, LanesType) else DOUBLES
    value = spread(context, b, values[2], given, kind)
    b.store(value, _slot(context, b, signature, values, kind), align=8)
    return context.get_dummy_value()


type_callable(operator.getitem)(lambda _: lambda a, b: DOUBLES if a == PACK else None)
type_callable(operator.setitem)(lambda _: lambda a, b, c: types.none if a == PACK else None)
lower_builtin(operator.getitem, PackType, types.Number)(_load)
lower_builtin(operator.setitem, PackType, types.Number, types.Any)(_store)


def _singles(typing: Any, pack: Any, slot: Any) -> Any:
    """Read back a slot that was written in single precision."""
    return SINGLES(pack, slot), _load


def _pack_at(typing: Any, address: Any) -> Any:
    return PACK(types.int64), lambda context, b, _, values: b.inttoptr(values[0], _NUMBERS)


singles: Any = intrinsic(_singles)
pack_at: Any = intrinsic(_pack_at)
equation: Any = None  # `stage` binds this afresh for each copy of `_each_pack`


def _each_pack(block: int, rows: int, args: int, ahead: int) -> None:
    """Also fetches a block of the column at `ahead`, a little with each pack."""
    align_stack()
    for row in range(0, rows, WIDTH):
        for at in range(0, 8 * WIDTH, 64):
            prefetch(ahead + 8 * row + at)
        equation(pack_at(block + 8 * row), pointer(args, types.float64))


def stage(function: Callable[[Pack, Args], None], name: str | None = None) -> Kernel:
    """One step of a program: `function`, applied to each pack of a block.

    A stage made by a factory needs a `name` of its own, which names its symbols and its cache.
    """
    function.__qualname__ = name or function.__name__
    # Bound as a global, because Numba's cache never hits for a closure over compiled functions.
    loop = FunctionType(_each_pack.__code__, {**globals(), "equation": inline(function)})
    loop.__module__, loop.__qualname__ = function.__module__, f"{function.__qualname__}_stage"
    return Kernel(loop, _STAGE)
