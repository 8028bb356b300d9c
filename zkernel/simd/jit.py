"""Marking functions for Numba without importing it.

Numba is needed only to compile. So `--help` can read the equations' declarations without it, and a
run whose kernels are in the cache never loads it.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import cached_property
from typing import Any

# By package: what a notice calls its kernels while they compile.
SUBJECTS: dict[str, str] = {}


class Deferred:
    """Stands in compiled code for a function that is made only when that code is compiled.

    The function is `name` in `module`. With `arguments`, it is what that returns for them.
    """

    def __init__(self, module: str, name: str, *arguments: Any) -> None:
        self.source = module, name, arguments

    @cached_property
    def made(self) -> Any:
        module, name, arguments = self.source
        found = getattr(importlib.import_module(module), name)
        return found(*arguments) if arguments else found

    @cached_property
    def _numba_type_(self) -> Any:
        """Numba asks any object for its type by this name."""
        from zkernel.simd import compiler

        return compiler.type_of_function(self.made)

    def __call__(self, *arguments: Any) -> Any:
        return self.made(*arguments)


def deferred(module: str, name: str, *arguments: Any) -> Any:
    """A function from a module that is slow to import."""
    return Deferred(module, name, *arguments)


def inline(function: Callable[..., Any]) -> Any:
    """An equation that is compiled into each kernel that calls it."""
    return deferred("zkernel.simd.compiler", "inlined", function)


def unrolled(function: Callable[..., Any]) -> Any:
    """A long sum whose loops run while a stage compiles. `unrolling.py` says what it may be."""
    return deferred("zkernel.simd.unrolling", "unroll", function)


def announce(package: str, subject: str) -> None:
    """Say that this package's kernels are slow enough to compile to need a notice of their own."""
    SUBJECTS[package] = f"kernels for {subject}"
