"""Compiling a function to machine code. No other module sets Numba's options."""

from __future__ import annotations

import logging
import os
import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import ccallback, codegen, event, registry, sigutils

from zkernel.errors import InputError
from zkernel.simd import cache
from zkernel.simd.jit import SUBJECTS

log = logging.getLogger("zkernel.compile")

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_lock = threading.RLock()
_announced: set[str] = set()

if hasattr(os, "register_at_fork"):
    # A child forked in mid-compile would inherit Numba's own locks, held for ever.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def inlined(function: Callable[..., Any]) -> Any:
    """Numba's form of a function that is compiled into its callers."""
    options: Any = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, **options)(function)


def type_of_function(function: Any) -> Any:
    """Numba's type for an inlined function or an intrinsic."""
    return registry.cpu_target.typing_context.resolve_value_type(function)


def cpu_features() -> str:
    """The instruction sets that Numba will compile for."""
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    return str(codegen.get_host_cpu_features() if chosen is None else chosen)


class _Announcer(event.Listener):
    """Logs each subject once per process, when the cache first fails to spare us a compile."""

    def __init__(self, name: str) -> None:
        self.subject = next((s for at, s in SUBJECTS.items() if name.startswith(at)), "kernels")

    def on_start(self, event: object) -> None:
        if self.subject not in _announced:
            _announced.add(self.subject)
            kept = "once for this machine" if cache.folder() else "no writable cache folder"
            # As a warning it is shown even where logging is not set up, as in a notebook.
            log.warning("Compiling %s (%s) ...", self.subject, kept)

    def on_end(self, event: object) -> None:
        pass


class Kernel:
    """A C function that is compiled, or loaded from the cache, on first use."""

    def __init__(self, function: Callable[..., Any], signature: Any) -> None:
        self.function = function
        self.signature = signature
        self.name = f"{function.__module__}.{function.__qualname__}"
        self._compiled: Any = None

    def compile(self, entry: cache.Entry | None = None) -> Any:
        signature = sigutils.normalize_signature(self.signature)
        function: Any = ccallback.CFunc(self.function, signature, {}, dict(_OPTIONS))
        if entry:
            function._cache = entry
        function.compile()
        return function

    @property
    def compiled(self) -> Any:
        return self._compiled or self.load()

    def load(self) -> Any:
        """Compile it, unless the cache has it."""
        if self._compiled is None:
            if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
                raise InputError("zkernel's kernels run only compiled. Unset NUMBA_DISABLE_JIT.")
            with _lock, event.install_listener("numba:run_pass", _Announcer(self.name)):
                if self._compiled is None:
                    entry = cache.entry_for(self.name, self.function, self.signature)
                    self._compiled = self.compile(entry)
        return self._compiled
