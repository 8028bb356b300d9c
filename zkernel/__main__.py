"""The `zkernel` command, as a process of its own."""

import gc
import sys


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()


def program() -> int:
    """Modules are never garbage, and looking through them would take a fifth of a small run."""
    gc.disable()
    from zkernel.cli.main import main

    exit_status = main(on_loaded=_collect_from_now_on)
    gc.freeze()  # Python would look again on its way out
    return exit_status


if __name__ == "__main__":
    sys.exit(program())
