"""Making sure that a target has one writer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from zkernel.disk.writing import cannot_write
from zkernel.errors import InputError


@contextmanager
def exclusive(lock: Path, target: object) -> Iterator[None]:
    """Hold `lock`, or refuse. The system drops it when a process dies, so none is ever stale."""
    held = filelock.FileLock(lock, timeout=0)
    try:
        held.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing {target}. Wait for it to end, or choose another target."
        ) from None
    except OSError as error:
        raise cannot_write(target, error) from error
    try:
        yield
    finally:
        with suppress(OSError):  # Windows will not delete an open file, but release does
            lock.unlink()
        held.release()
