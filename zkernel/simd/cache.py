"""The disk cache of compiled kernels.

Numba's own looks only at the file that a function is in, so it would miss a change to a callee. It
runs whatever it finds, and it takes longer to import than a small table takes to run. Here a
kernel's file is named after all that the kernel is made from. It holds a checksum, the name of the
kernel's function, a line end and an object file.

A cache can fail in any way, and then only costs a compile.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import platformdirs

from zkernel.simd import processor
from zkernel.simd.dependencies import Unknown, digest_of
from zkernel.simd.machine_code import Code

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def folders() -> list[Path]:
    """In order of choice, and named after what all kernels depend on: the machine and `simd/`."""
    versions = sys.version_info[:2], llvmlite.__version__
    machine = processor.TRIPLE, processor.NAME, processor.FEATURES
    digest = hashlib.sha256(repr((versions, machine)).encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    roots = os.path.expanduser(os.environ.get("NUMBA_CACHE_DIR", "")), platformdirs.user_cache_dir()
    return [Path(root, "zkernel", digest.hexdigest()[:16]) for root in roots if root]


@cache
def writable_folder() -> Path | None:
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def file_name(name: str, made_from: Any) -> str | None:
    """None for a kernel that cannot be cached, as one from outside this package cannot."""
    if not name.startswith("zkernel."):
        return None
    try:
        digest = digest_of(made_from)
    except Unknown:
        return None
    return f"{name.removeprefix('zkernel.')}.{digest[:24]}.kernel"


def read(file: str) -> Code | None:
    """It looks in a read-only folder too, such as one that a container's build has filled."""
    for folder in folders():
        with suppress(OSError):
            stored = (folder / file).read_bytes()
            checksum, rest = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(rest).digest() == checksum:
                symbol, _, content = rest.partition(b"\n")
                return Code(symbol.decode(), content)
        if folder == writable_folder():  # so that it gets every kernel, and can be copied whole
            break
    return None


def write(file: str, code: Code) -> None:
    if (folder := writable_folder()) is None:
        return
    rest = code.symbol.encode() + b"\n" + code.content
    # Processes that race to fill the cache each move a whole file into place.
    draft = (folder / file).with_suffix(f".{os.urandom(8).hex()}")
    with suppress(OSError):
        draft.write_bytes(hashlib.sha256(rest).digest() + rest)
        draft.replace(folder / file)
    with suppress(OSError):
        draft.unlink(missing_ok=True)
