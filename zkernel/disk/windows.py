"""What Windows answers where other systems would go on, or would answer otherwise."""

from __future__ import annotations

import errno
import os
import re
import sys
import time
from pathlib import Path

CLOSE_IT = (
    "It is open in another program, such as Excel, or access to it is denied. Close it there, and "
    "check that it is not read-only."
)
# Access is denied, a sharing violation, a lock violation, and a file that is mapped into memory.
_HELD = (5, 32, 33, 1224)
_HELD_IN_ARROW = re.compile(rf"\[(WinError|Windows error) ({'|'.join(map(str, _HELD))})\]")
LONGEST_PATH = 259  # characters, unless long paths are turned on
_WAITS = (0.01, 0.03, 0.1, 0.3)  # seconds


def is_held(error: BaseException) -> bool:
    """Whether a file could not be opened or replaced, as one that Excel has open cannot."""
    if not isinstance(error, OSError):
        return False
    return getattr(error, "winerror", None) in _HELD or bool(_HELD_IN_ARROW.search(str(error)))


def is_too_long(error: OSError) -> bool:
    """Windows says of a path that is too long that it is not there."""
    is_lost = sys.platform == "win32" and isinstance(error, FileNotFoundError)
    return is_lost and len(os.path.abspath(error.filename or "")) > LONGEST_PATH


def is_closed_pipe(error: BaseException) -> bool:
    """Whether the reader of standard output has gone. Windows calls that an invalid argument."""
    if isinstance(error, BrokenPipeError):
        return True
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return is_invalid and sys.platform == "win32" and not sys.stdout.seekable()


def check_replaceable(path: Path) -> None:
    """Fail before the work, and not after it, if Windows would not let `path` be replaced."""
    if sys.platform == "win32" and path.is_file():
        try:
            path.open("r+b").close()
        except PermissionError as error:
            raise OSError(error.errno, error.strerror, str(path), _HELD[0]) from None


def replace(draft: Path, path: Path) -> None:
    """`os.replace`, with patience: a virus scanner or an indexer holds a new file for a moment."""
    for wait in _WAITS:
        try:
            return os.replace(draft, path)
        except OSError as error:
            if not is_held(error):
                raise
        time.sleep(wait)
    return os.replace(draft, path)
