"""A kernel is a C function that is loaded from the cache, or compiled, on first use."""

from __future__ import annotations

import ctypes
import gc
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from zkernel.errors import InputError
from zkernel.simd import cache, machine_code
from zkernel.simd.jit import SUBJECTS
from zkernel.simd.shapes import Group, Shape

log = logging.getLogger("zkernel.compile")

_RETURNS = {"None": None, "int": int, "float": float}
_C_TYPES: dict[type | None, Any] = {None: None, int: ctypes.c_int64, float: ctypes.c_double}
KERNELS: list[Kernel] = []  # all that have been made
_lock = threading.RLock()
_announced: set[str] = set()

if hasattr(os, "register_at_fork"):
    # A child forked in mid-compile would inherit Numba's own locks, held for ever.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def _announce(name: str) -> None:
    """Log each subject once in a process, when the cache first fails to spare us a compile."""
    subject = next((s for package, s in SUBJECTS.items() if name.startswith(package)), "kernels")
    if subject not in _announced:
        _announced.add(subject)
        kept = "once for this machine" if cache.writable_folder() else "no writable cache folder"
        # As a warning it is shown even where logging is not set up, as in a notebook.
        log.warning("Compiling %s (%s) ...", subject, kept)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes so many objects that collecting them as it goes would add a sixth to its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Kernel:
    """Its `function` takes only integers, and is annotated to return None, an int or a float."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.was_compiled = False  # in this process, and so not found in the cache
        self._address = 0
        KERNELS.append(self)

    @property
    def made_from(self) -> Any:
        """All that decides its code."""
        return self.function

    @cached_property
    def cache_file(self) -> str | None:
        return cache.file_name(self.name, self.made_from)

    @property
    def _signature(self) -> tuple[int, type | None]:
        return self.function.__code__.co_argcount, _RETURNS[self.function.__annotations__["return"]]

    def translate(self, symbol: str) -> list[str]:
        """Its LLVM IR, and that of all that it calls."""
        from zkernel.simd import compiler

        words, returns = self._signature
        body = compiler.plain_body(self.function, returns)
        return compiler.c_function(symbol, words, returns, body)

    def compile(self) -> machine_code.Code:
        _announce(self.name)
        symbol = f"{self.function.__name__}_{os.urandom(8).hex()}"
        with _collector_paused():
            return machine_code.compiled(self.translate(symbol), symbol)

    def _code(self) -> machine_code.Code:
        if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            raise InputError("zkernel's kernels run only compiled. Unset NUMBA_DISABLE_JIT.")
        code = cache.read(self.cache_file) if self.cache_file else None
        if code is None:
            code, self.was_compiled = self.compile(), True
            if self.cache_file:
                cache.write(self.cache_file, code)
        return code

    def load(self) -> int:
        """Compile it, unless the cache has it, and return its address."""
        if not self._address:
            with _lock:
                self._address = self._address or machine_code.load(self._code())
        return self._address

    @cached_property
    def call(self) -> Callable[..., Any]:
        """It releases the GIL while it runs."""
        words, returns = self._signature
        return ctypes.CFUNCTYPE(_C_TYPES[returns], *[ctypes.c_int64] * words)(self.load())


class StageKernel(Kernel):
    """It applies `function` to each pack of a block. `stage_code.py` says how it is called."""

    def __init__(self, function: Callable[..., Any], takes: Group, gives: Shape) -> None:
        super().__init__(function)
        self._takes, self._gives = takes, gives

    @property
    def made_from(self) -> Any:
        return self.function, self._takes, self._gives

    def translate(self, symbol: str) -> list[str]:
        from zkernel.simd import stage_code

        return stage_code.over_packs(symbol, self.function, self._takes, self._gives)
