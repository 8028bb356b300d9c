"""Marking functions for Numba without importing it.

So the equations and their declarations can be read, as `--help` does, at little cost.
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

    `source` is a Python function to inline, or the module and the name of something made already.
    """

    def __init__(self, source: Callable[..., Any] | tuple[str, str]) -> None:
        self.source = source

    @cached_property
    def made(self) -> Any:
        from zkernel.simd import compiler

        if isinstance(self.source, tuple):
            module, name = self.source
            return getattr(importlib.import_module(module), name)
        return compiler.inlined(self.source)

    @cached_property
    def _numba_type_(self) -> Any:
        """Numba asks any object for its type by this name."""
        from zkernel.simd import compiler

        return compiler.type_of_function(self.made)

    def __call__(self, *arguments: Any) -> Any:
        return self.made(*arguments)


def inline(function: Callable[..., Any]) -> Any:
    """An equation that is compiled into each kernel that calls it."""
    return Deferred(function)


def deferred(module: str, name: str) -> Any:
    """A function from a module that imports Numba."""
    return Deferred((module, name))


def announce(package: str, subject: str) -> None:
    """Say that this package's kernels are slow enough to compile to need a notice of their own."""
    SUBJECTS[package] = f"kernels for {subject}"
