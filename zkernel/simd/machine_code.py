"""Making machine code from LLVM IR, and loading it into this process. Neither needs Numba."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from zkernel.simd.processor import target_machine

# All that a kernel may call: LLVM's own operations, and Python's C functions.
_ALWAYS_THERE = ("llvm.", "Py", "_Py")


class Code(NamedTuple):
    symbol: str  # the name of its one function
    content: bytes  # an object file


def _passes() -> Any:
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    return llvm.create_pass_builder(target_machine(), tuning)


def _simplified(text: str) -> Any:
    """A helper's short loops are unrolled only while it stands alone. GERG-2008 gains a tenth."""
    module = llvm.parse_assembly(text)
    for function in module.functions:
        if not function.is_declaration:
            passes = _passes()
            passes.getFunctionPassManager().run(function, passes)
    return module


def optimised(texts: Sequence[str], symbol: str) -> Any:
    """These modules as one, of which only the function `symbol` can be seen from outside."""
    module = llvm.parse_assembly(texts[0])
    for callee in texts[1:]:
        module.link_in(_simplified(callee))
    for one in (*module.functions, *module.global_variables):
        if not one.is_declaration and one.name != symbol:
            one.linkage = "internal"
    module.verify()

    passes = _passes()
    passes.getModulePassManager().run(module, passes)

    for function in module.functions:
        if function.is_declaration and not function.name.startswith(_ALWAYS_THERE):
            raise TypeError(f"A kernel calls {function.name}, which only Numba's own code can.")
    return module


def compiled(texts: Sequence[str], symbol: str) -> Code:
    return Code(symbol, target_machine().emit_object(optimised(texts, symbol)))


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


def load(code: Code) -> int:
    """Put it in memory for good, and return its function's address."""
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.content))
    engine.finalize_object()
    return int(engine.get_function_address(code.symbol))
