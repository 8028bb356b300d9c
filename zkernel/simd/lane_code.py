"""Numba's types for `Lanes` and masks, and the LLVM code of each operation on them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from zkernel.simd.processor import WIDTH
from zkernel.simd.registers import (
    FUSE,
    any_lane,
    in_step,
    mask_element,
    multiply_add,
    to_mask,
    to_truths,
)


class LanesType(types.Type):
    def __init__(self, name: str, element: Any, bits: int) -> None:
        self.vector = ir.VectorType(element, WIDTH)
        self.integers = ir.VectorType(ir.IntType(bits), WIDTH)
        self.bits = bits
        super().__init__(name=name)


DOUBLES = LanesType("DOUBLES", ir.DoubleType(), 64)
SINGLES = LanesType("SINGLES", ir.FloatType(), 32)
MASK = LanesType("MASK", mask_element(64), 1)
SINGLE_MASK = LanesType("SINGLE_MASK", mask_element(32), 1)  # from comparing SINGLES
_INTS = SINGLES.integers


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


def _common(*kinds: Any) -> LanesType | None:
    """The one vector type among `kinds`, if the rest are plain numbers."""
    vectors = {kind for kind in kinds if not isinstance(kind, types.Number | types.Boolean)}
    kind = vectors.pop() if len(vectors) == 1 else None
    return kind if isinstance(kind, LanesType) else None


def spread(context: Any, builder: Any, value: Any, given: Any, kind: Any) -> Any:
    """`value` as a vector of type `kind`; a plain number goes to every lane."""
    if isinstance(given, LanesType):
        return value
    scalar = {64: types.float64, 32: types.float32, 1: types.boolean}[kind.bits]
    value, blank = context.cast(builder, value, given, scalar), ir.Constant(kind.vector, None)
    if kind.bits == 1:
        value = builder.sext(value, kind.vector.element)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.Constant(_INTS, None))


def _operator(functions: list[Any], emit: Callable[..., Any], compares: bool = False) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        result = emit(builder, *(spread(context, builder, *pair, kind) for pair in pairs))
        return to_mask(builder, result, signature.return_type.vector) if compares else result

    def typer(a: Any, b: Any) -> Any:
        kind: Any = _common(a, b)
        return {DOUBLES: MASK, SINGLES: SINGLE_MASK}.get(kind) if compares else kind

    for function in functions:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, LanesType, LanesType)(lower)
        for plain in (types.Number, types.Boolean):
            lower_builtin(function, LanesType, plain)(lower)
            lower_builtin(function, plain, LanesType)(lower)


_operator([operator.add, operator.iadd], lambda b, x, y: b.fadd(x, y, flags=FUSE))
_operator([operator.sub, operator.isub], lambda b, x, y: b.fsub(x, y, flags=FUSE))
_operator([operator.mul, operator.imul], lambda b, x, y: b.fmul(x, y, flags=FUSE))
_operator([operator.truediv], lambda b, x, y: b.fdiv(x, y))
_operator([operator.and_, operator.iand], lambda b, x, y: b.and_(x, y))
_operator([operator.or_, operator.ior], lambda b, x, y: b.or_(x, y))
_operator([operator.lt], lambda b, x, y: b.fcmp_ordered("<", x, y), True)
_operator([operator.le], lambda b, x, y: b.fcmp_ordered("<=", x, y), True)
_operator([operator.gt], lambda b, x, y: b.fcmp_ordered(">", x, y), True)
_operator([operator.ge], lambda b, x, y: b.fcmp_ordered(">=", x, y), True)
_operator([operator.eq], lambda b, x, y: b.fcmp_ordered("==", x, y), True)
_operator([operator.ne], lambda b, x, y: b.fcmp_unordered("!=", x, y), True)


def _llvm(builder: Any, name: str, x: Any) -> Any:
    bits = 64 if x.type == DOUBLES.vector else 32
    kind = ir.FunctionType(x.type, [x.type])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f{bits}")
    return builder.call(function, [x])


def _unary_operator(function: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: lambda a: _common(a))
    lower_builtin(function, LanesType)(lambda context, b, signature, values: emit(b, values[0]))


_unary_operator(operator.neg, lambda b, x: b.fneg(x))
_unary_operator(operator.invert, lambda b, x: b.not_(x))
_unary_operator(abs, lambda b, x: _llvm(b, "fabs", x))


def _unary(emit: Callable[..., Any], result: Any = None) -> Any:
    def typer(typing: Any, x: Any) -> Any:
        return (result or x)(x), lambda context, b, signature, values: emit(b, values[0], x)

    return intrinsic(typer)


def _binary(emit: Callable[..., Any]) -> Any:
    def typer(typing: Any, x: Any, y: Any) -> Any:
        kind: Any = _common(x, y)

        def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
            first = spread(context, b, values[0], x, kind)
            return emit(b, first, spread(context, b, values[1], y, kind))

        return kind(x, y), lower

    return intrinsic(typer)


def _bitwise(name: str) -> Any:
    return _binary(
        lambda b, x, y: b.sitofp(getattr(b, name)(b.fptosi(x, _INTS), b.fptosi(y, _INTS)), x.type)
    )


def _mantissa_bits(kind: LanesType) -> Any:
    return ir.Constant(kind.integers, [52 if kind.bits == 64 else 23] * WIDTH)


def _shift(name: str) -> Any:
    def emit(b: Any, x: Any, kind: LanesType) -> Any:
        shifted = getattr(b, name)(b.bitcast(x, kind.integers), _mantissa_bits(kind))
        return b.bitcast(shifted, x.type)

    return _unary(emit)


def _on_patterns(name: str) -> Any:
    def emit(b: Any, x: Any, y: Any) -> Any:
        integers = (DOUBLES if x.type == DOUBLES.vector else SINGLES).integers
        return b.bitcast(getattr(b, name)(b.bitcast(x, integers), b.bitcast(y, integers)), x.type)

    return _binary(emit)


sqrt = _unary(lambda b, x, kind: _llvm(b, "sqrt", x))
single = _unary(lambda b, x, kind: b.fptrunc(x, SINGLES.vector), SINGLES)
double = _unary(lambda b, x, kind: b.fpext(x, DOUBLES.vector), DOUBLES)
is_single = _unary(lambda b, x, kind: ir.IntType(1)(kind.bits == 32), types.boolean)
is_nan = _unary(lambda b, x, kind: to_mask(b, b.fcmp_unordered("uno", x, x), MASK.vector), MASK)
any_of = _unary(lambda b, x, kind: any_lane(b, x), types.boolean)
at_least = _binary(lambda b, x, y: b.select(b.fcmp_ordered(">", y, x), y, x))
at_most = _binary(lambda b, x, y: b.select(b.fcmp_ordered("<", y, x), y, x))
rounded_product = _binary(lambda b, x, y: b.fmul(x, y))
bit_or = _bitwise("or_")
bit_and = _bitwise("and_")
pattern_add = _on_patterns("add")
pattern_sub = _on_patterns("sub")
shift_to_exponent = _shift("shl")
shift_from_exponent = _shift("lshr")


def _where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    kind = _common(yes, no) or DOUBLES

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        first = spread(context, b, values[1], yes, kind)
        second = spread(context, b, values[2], no, kind)
        # Hidden from LLVM, which would turn it into a masked store: very slow on AMD's AVX2.
        return in_step(b, b.select(to_truths(b, values[0]), first, second))

    return kind(mask, yes, no), lower


def _lanes(typing: Any, value: Any) -> Any:
    kind = MASK if isinstance(value, types.Boolean) else DOUBLES
    return kind(value), lambda context, b, _, values: spread(context, b, values[0], value, kind)


def _polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """By Horner's rule."""

    def lower(context: Any, b: Any, signature: Any, values: Any) -> Any:
        pairs = zip(cgutils.unpack_tuple(b, values[1]), coefficients, strict=True)
        *rest, total = (spread(context, b, *pair, x) for pair in pairs)
        for term in reversed(rest):
            total = multiply_add(b, total, values[0], term)
            total = in_step(b, total) if len(rest) > 3 else total
        return total

    return x(x, coefficients), lower


where: Any = intrinsic(_where)
lanes: Any = intrinsic(_lanes)
polynomial: Any = intrinsic(_polynomial)
