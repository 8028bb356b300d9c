"""Writing a file so that it appears whole or not at all."""

from __future__ import annotations

import errno
import os
import shutil
import stat
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from zkernel.disk import windows
from zkernel.errors import InputError

READER_WAIT = 10  # seconds, for a pipe


class WriteError(InputError):
    """The target failed, not the input: a run over many files must stop."""


def cannot_write(path: object, error: OSError) -> WriteError:
    if windows.is_held(error):
        return WriteError(f"Cannot write {path}. {windows.CLOSE_IT}")
    if windows.is_too_long(error):
        return WriteError(
            f"Cannot write {path}: with its draft's name, it is longer than Windows' limit of "
            f"{windows.LONGEST_PATH} characters. Choose a shorter path."
        )
    cause = os.strerror(error.errno) if error.errno else error
    return WriteError(
        f"Cannot write {path}: {cause}. Check that its folder exists, is writable and has room."
    )


def flush(file: IO[bytes]) -> None:
    """Have what was written on the drive. macOS's fsync leaves it in the drive's own cache."""
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # which a share may not offer
            fcntl.fcntl(file, fcntl.F_FULLFSYNC)


def discard(draft: Path) -> None:
    """Windows does not delete a file that is read-only, as the draft of such a target is."""
    with suppress(FileNotFoundError):
        try:
            draft.unlink()
        except PermissionError:
            draft.chmod(stat.S_IWRITE)
            draft.unlink()


@contextmanager
def _flushed(path: Path) -> Iterator[None]:
    """Have `path` on the disk by the end. Flushing as it grows leaves little to wait for then."""
    ended = threading.Event()

    def keep_up() -> None:
        while not ended.wait(0.05):
            os.fsync(file.fileno())

    with open(path, "wb") as file, ThreadPoolExecutor(1, "zkernel-flush") as pool:
        try:
            flushing = pool.submit(keep_up)
            yield
        finally:
            ended.set()
        flushing.result()
        flush(file)


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    place = Path(path)
    is_descriptor = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return is_descriptor or (place.exists() and not (place.is_file() or place.is_dir()))


def _open_stream(path: str | os.PathLike[str]) -> IO[bytes]:
    """A plain open would wait for ever on a pipe that nobody reads."""
    deadline, hurry = time.monotonic() + READER_WAIT, getattr(os, "O_NONBLOCK", 0)
    while True:
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | hurry)
            break
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            if time.monotonic() > deadline:
                raise WriteError(
                    f"Nothing reads the pipe {path}. Start its reader first."
                ) from None
            time.sleep(0.05)
    if hurry:
        os.set_blocking(descriptor, True)
    return open(descriptor, "wb")


@contextmanager
def _poured_into(path: str | os.PathLike[str]) -> Iterator[Path]:
    try:
        with _open_stream(path) as stream, tempfile.TemporaryDirectory() as folder:
            yield (draft := Path(folder, "draft"))
            with draft.open("rb") as file:
                shutil.copyfileobj(file, stream)
    except OSError as error:
        raise cannot_write(path, error) from error


@contextmanager
def replacing(path: str | os.PathLike[str], drafts: Path | None = None) -> Iterator[Path]:
    """Yield a draft to write, beside `path` or in `drafts`. It replaces `path` only on success."""
    if is_stream(path):
        with _poured_into(path) as draft:
            yield draft
        return
    final = Path(os.path.realpath(path))
    draft = (drafts or final.parent) / f".{final.name}.{uuid.uuid4().hex[:12]}.draft"
    try:
        windows.check_replaceable(final)
        with _flushed(draft):
            yield draft
        if final.is_file():
            draft.chmod(final.stat().st_mode)
        windows.replace(draft, final)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        if draft.exists():
            discard(draft)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    """True also through links, and for two spellings of a path that does not exist yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        first, second = (os.path.normcase(os.path.realpath(path)) for path in (first, second))
        return first == second
