"""The entry point, and the one place where errors become messages and exit statuses."""

from __future__ import annotations

import io
import logging
import os
import signal
import sys
import threading
import traceback
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from zkernel.cli import flags, parser, retry
from zkernel.disk.windows import is_closed_pipe
from zkernel.errors import InputError
from zkernel.io.secrets import redact


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # looked up now: the progress bar swaps it


@contextmanager
def _as_a_program() -> Iterator[None]:
    """Show the compile notice, and let a plain `kill` tidy up as Ctrl-C does."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe cannot encode CO₂
    log, handler = logging.getLogger("zkernel"), _ToStandardError()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    can_trap = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if can_trap else None
    try:
        yield
    finally:
        log.removeHandler(handler)
        if before is not None:
            signal.signal(signal.SIGTERM, before)


def _sample(name: str) -> str:
    package = Path(__file__).parent.parent
    # A wheel carries a copy; a checkout has only the original.
    folder = package / "samples" if (package / "samples").is_dir() else package.parent / "data"
    return (folder / f"{name}.csv").read_text("utf-8")


def _run(args: Namespace, on_loaded: Callable[[], None]) -> int:
    if args.command == "sample":
        print(_sample(args.name), end="")
        return 0
    if args.command == "compile":
        from zkernel.cli.compiling import fill_cache

        on_loaded()
        folder, kernels, new = fill_cache()
        print(f"Compiled {new} of {kernels} kernels. All are now in {folder}")
        return 0
    options = flags.options_of(args)

    from zkernel.io import pandas_types

    pandas_types.put_off()

    from zkernel.cli import commands
    from zkernel.simd.threads import set_threads

    on_loaded()
    if args.quiet:
        logging.getLogger("zkernel").setLevel(logging.WARNING)
    if args.threads is not None:
        set_threads(args.threads)
    return int(getattr(commands, args.command)(args, options))


def _stand_in_for_closed_streams() -> None:
    """Messages may be lost, but a write of results must fail."""
    for name, mode in (("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, mode), "w"))


def _last_words(stream: TextIO, text: str = "") -> None:
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:  # or Python would try again on its way out, and change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _explain(error: BaseException) -> tuple[int, str]:
    """The exit status, and the message."""
    if isinstance(error, InputError):
        return 2, str(error)
    if isinstance(error, KeyboardInterrupt):
        return 130, "interrupted. No partial file was left; --resume finishes a folder."
    if is_closed_pipe(error):  # as in `zkernel run IN - | head`
        return 0, ""
    if isinstance(error, OSError):
        return 2, f"{error}. Check the paths, their permissions and the free space."
    if isinstance(error, MemoryError):
        return 2, "out of memory. Free some, or use fewer threads (--threads)."
    frame = traceback.extract_tb(error.__traceback__)[-1]
    cause = " ".join(str(error).split())[:400].rstrip(".")
    return 2, (
        f"unexpected {type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}: "
        f"{cause}. This is a fault in zkernel. Please report it, with the command."
    )


def main(argv: Sequence[str] | None = None, on_loaded: Callable[[], None] = lambda: None) -> int:
    """`on_loaded` is called once the package is imported, before a command's work starts."""
    argv, args = list(sys.argv[1:] if argv is None else argv), Namespace()
    _stand_in_for_closed_streams()
    try:
        with _as_a_program():
            code = _run(args := parser.parse(argv), on_loaded)
            sys.stdout.flush()
            return code
    except (Exception, KeyboardInterrupt) as error:
        code, message = _explain(error)
        if isinstance(error, InputError):
            message = "\n".join([message, *retry.next_command(argv, error.diagnostics, args)])
    _last_words(sys.stdout)
    for argument in argv:
        message = redact(message, argument)
    _last_words(sys.stderr, message and f"zkernel: {message}\n")
    return code
