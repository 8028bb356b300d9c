"""The entry point, and the one place where errors become messages and exit statuses."""

from __future__ import annotations

import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from zkernel.cli import parser
from zkernel.errors import InputError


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
    return (folder / f"{name}.csv").read_text()


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with _as_a_program():
            args = parser.build().parse_args(argv)
            if args.command == "sample":
                print(_sample(args.name), end="")
                return 0
            options = parser.options_of(args)

            from zkernel.cli import commands
            from zkernel.kernels.threads import set_threads

            if args.threads is not None:
                set_threads(args.threads)
            return int(getattr(commands, args.command)(args, options))
    except InputError as error:
        print(f"zkernel: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(
            "zkernel: interrupted. No partial file was left; --resume finishes a folder.",
            file=sys.stderr,
        )
        return 130
    except BrokenPipeError:  # as in `zkernel run IN - | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(
            f"zkernel: {error}. Check the paths, their permissions and the free space.",
            file=sys.stderr,
        )
        return 2
