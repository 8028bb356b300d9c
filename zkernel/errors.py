"""The one exception and the one warning that zkernel raises on purpose."""

from __future__ import annotations

import difflib
import importlib
import os
import sys
import warnings
from collections.abc import Iterable
from types import ModuleType

_PACKAGE = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """A bad call or unreadable input. The message names the cause and the cure."""


class RowWarning(UserWarning):
    """Some rows are not `ok`, and the result has no status column to say so."""


WARNING = "Warning: "  # starts each line of a summary that is also a warning in Python


def warn(doubts: Iterable[str], kind: type[UserWarning] = UserWarning) -> None:
    """Give each as a warning, from the line that called zkernel."""
    for doubt in doubts:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(doubt, kind, stacklevel=level)


def nearest(value: object, choices: Iterable[str], cutoff: float = 0.7) -> str:
    """A sentence that offers the choice which `value` is a slip for, if there is one."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(value).lower(), by_lower, 1, cutoff)
    return f" Did you mean {by_lower[near[0]]!r}?" if near else ""


def one_of(option: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`; otherwise raise, listing them."""
    choices = list(choices)
    if isinstance(value, str) and value.strip().lower() in choices:
        return value.strip().lower()
    raise InputError(
        f"Unknown {option} {value!r}.{nearest(value, choices)} Use one of: {', '.join(choices)}."
    )


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs {module}, from the '{extra}' extra. "
            f'In the zkernel checkout, run: pip install ".[{extra}]"'
        ) from error
