"""From Python functions to LLVM IR, by Numba. No other module sets Numba's options.

Left to itself, Numba would optimise every small helper and make machine code for it, and then do
that again inside each caller. Here it only translates, by the few passes that kernels need.
`machine_code.py` then optimises each kernel once, whole.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

WORD = ir.IntType(64)
_RESULTS: dict[type | None, Any] = {None: types.none, int: types.int64, float: types.float64}

# Emits a function's code. It is given Numba's context, an IR builder and the arguments.
Body = Callable[[Any, Any, Sequence[Any]], Any]


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager: Any = PassManager("zkernel")
        for one in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,  # which lets a constant index a tuple
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            manager.add_pass(one)
        manager.finalize()
        return [manager]


class _Library(codegen.JITCodeLibrary):
    """One function's IR as text, and the libraries of the functions that it calls."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.text = ""
        self.callees: list[Any] = []

    def add_ir_module(self, ir_module: Any) -> None:
        self.text = cgutils.normalize_ir_text(str(ir_module))

    def add_linking_library(self, library: Any) -> None:
        if library is not rtsys.library:  # Numba's memory manager, which no kernel uses
            self.callees.append(library)

    def get_llvm_str(self) -> str:
        return self.text


def _with_callees(library: Any, seen: set[Any]) -> Iterator[Any]:
    if library not in seen:
        seen.add(library)
        yield library
        # Numba's own functions, such as min, come in finished libraries that hold their callees.
        for callee in library.callees if isinstance(library, _Library) else ():
            yield from _with_callees(callee, seen)


@cache
def _translated(function: Callable[..., Any], takes: tuple[Any, ...]) -> Any:
    flags: Any = compiler.Flags()
    flags.error_model = "numpy"
    flags.nrt = False
    flags.forceinline = flags.enable_ssa = True
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    return compiler.compile_extra(
        cpu_target.typing_context,
        cpu_target.target_context,
        function,
        args=takes,
        return_type=None,
        flags=flags,
        locals={},
        library=_Library(function.__qualname__),
        pipeline_class=_Pipeline,
    )


def result_type(function: Callable[..., Any], takes: Sequence[Any]) -> Any:
    """Numba's type for what `function` returns, when its arguments have the types `takes`."""
    return _translated(function, tuple(takes)).signature.return_type


def emit_call(
    context: Any, b: Any, function: Callable[..., Any], takes: Sequence[Any], values: Sequence[Any]
) -> Any:
    """Emit a call of a Python function, which is always inlined."""
    translated = _translated(function, tuple(takes))
    context.add_linking_libs([translated.library])
    described = translated.fndesc
    status, result = context.call_conv.call_function(
        b, context.declare_function(b.module, described), described.restype, takes, values
    )
    # Only a fault of ours can raise, and to go on would leave rows with wrong numbers.
    with b.if_then(status.is_error, likely=False):
        stop = ir.FunctionType(ir.VoidType(), [])
        b.call(cgutils.get_or_insert_function(b.module, stop, "llvm.trap"), [])
        b.unreachable()
    return result


def inlined(function: Callable[..., Any]) -> Any:
    """Numba's form of a function that is compiled into its callers."""
    signature = inspect.signature(function)

    def lower(context: Any, b: Any, typed: Any, values: Any) -> Any:
        return emit_call(context, b, function, typed.args, values)

    def typer(typing: Any, *args: Any, **kwargs: Any) -> Any:
        given = signature.bind(*args, **kwargs).arguments
        takes = [
            given[name] if name in given else typing.resolve_value_type(parameter.default)
            for name, parameter in signature.parameters.items()
        ]
        return result_type(function, takes)(*takes), lower

    first = inspect.Parameter("typing", inspect.Parameter.POSITIONAL_ONLY)
    with_typing = signature.replace(parameters=[first, *signature.parameters.values()])
    typer.__signature__ = with_typing  # type: ignore[attr-defined]
    typer.__name__ = function.__name__
    return intrinsic(typer)


def type_of_function(function: Any) -> Any:
    """Numba's type for an inlined function or an intrinsic."""
    cpu_target.typing_context.refresh()  # it may have been made only now
    return cpu_target.typing_context.resolve_value_type(function)


def c_function(symbol: str, words: int, returns: type | None, body: Body) -> list[str]:
    """The IR of a C function of so many 64-bit integers, and then that of all that it calls."""
    with global_compiler_lock:
        context: Any = cpu_target.target_context
        context.refresh()
        library, module = _Library(symbol), context.create_module(symbol)
        gives = context.get_value_type(_RESULTS[returns]) if returns else ir.VoidType()
        function = ir.Function(module, ir.FunctionType(gives, [WORD] * words), symbol)
        b = ir.IRBuilder(function.append_basic_block())
        with context.push_code_library(library):
            result = body(context, b, function.args)
        if returns:
            b.ret(result)
        else:
            b.ret_void()
        library.add_ir_module(module)
        return [one.get_llvm_str() for one in _with_callees(library, set())]


def plain_body(function: Callable[..., Any], returns: type | None) -> Body:
    """The body of a C function that only calls `function`."""

    def body(context: Any, b: Any, words: Sequence[Any]) -> Any:
        takes = [types.int64] * len(words)
        result = emit_call(context, b, function, takes, words)
        return context.cast(b, result, result_type(function, takes), _RESULTS[returns])

    return body
