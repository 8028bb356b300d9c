"""Numba's options and its disk cache. No other module sets either."""

from __future__ import annotations

import hashlib
import logging
import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, ccallback, codegen, event, sigutils

from zkernel.errors import InputError

log = logging.getLogger("zkernel.compile")

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_PACKAGE = Path(__file__).parent.parent
# All the source that reaches the machine code. A kernel from anywhere else is never cached.
_ROOMS = ("simd", "physics")
_SOURCES = (
    *(f"{room}/**/*.py" for room in _ROOMS),
    "physics/constants/*.csv",
    "model/components.py",
    "model/status.py",
    "model/subtotals.py",
    "model/units.py",
)
_lock = threading.RLock()
_SUBJECTS: dict[str, str] = {}
_announced: set[str] = set()

if hasattr(os, "register_at_fork"):
    # A child forked in mid-compile would inherit Numba's own locks, held for ever.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def inline(function: Callable[..., Any]) -> Any:
    """An equation that is compiled into each kernel that calls it."""
    options: Any = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, **options)(function)


def cpu_features() -> str:
    """The instruction sets that Numba will compile for."""
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    return str(codegen.get_host_cpu_features() if chosen is None else chosen)


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after everything that the machine code depends on.

    Numba checks only the file that a function is in, so it would miss a change to a callee.
    """
    digest = hashlib.sha256(f"{numba.__version__} {cpu_features()}".encode())
    for path in sorted(path for pattern in _SOURCES for path in _PACKAGE.glob(pattern)):
        digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if root:
            folder = Path(root, "zkernel", digest.hexdigest()[:16])
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


def _seals(folder: Path) -> dict[Path, Path]:
    """Each cached file, and the empty file whose name vouches for its bytes.

    Numba runs whatever it finds. Seals go by content, so processes that race need no lock.
    """
    found = {}
    for path in folder.glob("*/*.nb[ic]"):
        with suppress(OSError):
            found[path] = folder / f"{hashlib.sha256(path.read_bytes()).hexdigest()[:32]}.ok"
    return found


def announce(package: str, subject: str) -> None:
    """Say that this package's kernels are slow enough to compile to need a notice of their own."""
    _SUBJECTS[package] = f"kernels for {subject}"


class _Announcer(event.Listener):
    """Logs each subject once per process, when the cache first fails to spare us a compile."""

    def __init__(self, name: str) -> None:
        self.subject = next((s for at, s in _SUBJECTS.items() if name.startswith(at)), "kernels")

    def on_start(self, event: object) -> None:
        if self.subject not in _announced:
            _announced.add(self.subject)
            kept = "once for this machine" if _cache_folder() else "no writable cache folder"
            # As a warning it is shown even where logging is not set up, as in a notebook.
            log.warning("Compiling %s (%s) ...", self.subject, kept)

    def on_end(self, event: object) -> None:
        pass


class _Cache(caching.FunctionCache):
    """Numba's cache, less its half second of importing a library that no kernel links to."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        return getattr(self, "_load_overload", super().load_overload)(sig, target_context)


class Kernel:
    """A C function that is compiled, or loaded from the cache, on first use."""

    def __init__(self, function: Callable[..., Any], signature: Any) -> None:
        self.function = function
        self.signature = signature
        self.name = f"{function.__module__}.{function.__qualname__}"
        self._compiled: Any = None

    def compile(self, cached: bool = False) -> Any:
        signature = sigutils.normalize_signature(self.signature)
        function: Any = ccallback.CFunc(self.function, signature, {}, dict(_OPTIONS))
        if cached:
            function._cache = _Cache(self.function)
        function.compile()
        return function

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            with _lock, event.install_listener("numba:run_pass", _Announcer(self.name)):
                if self._compiled is None:
                    self._compiled = self._load()
        return self._compiled

    def _load(self) -> Any:
        config: Any = numba.config
        if config.DISABLE_JIT:
            raise InputError("zkernel's kernels run only compiled. Unset NUMBA_DISABLE_JIT.")
        root = _cache_folder()
        if root is None or not self.name.startswith(tuple(f"zkernel.{room}." for room in _ROOMS)):
            return self.compile()
        # One signature per folder: processes that race to fill it write the same thing.
        folder = root / self.name.removeprefix("zkernel.")
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            for path, seal in _seals(folder).items():
                if not seal.exists():
                    path.unlink(missing_ok=True)
            function = self.compile(cached=True)
            for seal in () if function.cache_hits else _seals(folder).values():
                seal.touch()
            return function
        except Exception:  # a cache can fail in any way; a real fault raises again below
            shutil.rmtree(folder, ignore_errors=True)
            return self.compile()
        finally:
            config.CACHE_DIR = usual
