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


def optimised(texts: Sequence[str], symbol: str) -> Any:
    """These modules as one, of which only the function `symbol` can be seen from outside."""
    machine = target_machine()
    module, *callees = map(llvm.parse_assembly, texts)
    for callee in callees:
        module.link_in(callee)
    for one in (*module.functions, *module.global_variables):
        if not one.is_declaration and one.name != symbol:
            one.linkage = "internal"
    module.verify()

    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = llvm.create_pass_builder(machine, tuning)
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
