"""The disk cache of compiled kernels.

Numba's own looks only at the file that a function is in, so it would miss a change to a callee, and
it runs whatever it finds. Here a kernel's file is named after all that the kernel is made from, and
starts with a checksum.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import compiler, registry, serialize

from zkernel.simd.dependencies import Unknown, digest_of

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def folder() -> Path | None:
    """A writable folder named after what every kernel depends on: the machine, and this room."""
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    settings = [getattr(numba.config, name, None) for name in ("OPT", "BOUNDSCHECK", "ENABLE_AVX")]
    versions = (sys.version_info[:2], numba.__version__, llvmlite.__version__)
    digest = hashlib.sha256(repr((versions, processor, settings)).encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if root:
            found = Path(root, "zkernel", digest.hexdigest()[:16])
            try:
                found.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=found).close()
            except OSError:
                continue
            return found
    return None


class Entry:
    """One kernel's file, with the two methods that Numba calls on a cache.

    A cache can fail in any way, and then only costs a compile.
    """

    def __init__(self, path: Path) -> None:
        self.path = path

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            stored = self.path.read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds an address in this process
            return
        # Processes that race to fill the cache each move a whole file into place.
        draft = self.path.with_suffix(f".{os.urandom(8).hex()}")
        with suppress(Exception):
            content = serialize.dumps(result._reduce())
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self.path)
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def entry_for(name: str, function: Callable[..., Any], signature: Any) -> Entry | None:
    """None for a kernel that cannot be cached, as one from outside this package cannot."""
    if not name.startswith("zkernel.") or (root := folder()) is None:
        return None
    try:
        digest = digest_of((function, str(signature)))
    except Unknown:
        return None
    return Entry(root / f"{name.removeprefix('zkernel.')}.{digest[:24]}.nbc")
