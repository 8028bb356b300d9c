"""The one exception and the one warning that zkernel raises on purpose."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """A bad call or unreadable input. The message names the cause and the cure."""


class RowWarning(UserWarning):
    """Some rows are not `ok`, and the result has no status column to say so."""


def one_of(option: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`; otherwise raise, listing them."""
    choices = list(choices)
    if isinstance(value, str) and value.strip().lower() in choices:
        return value.strip().lower()
    raise InputError(f"Unknown {option} {value!r}. Use one of: {', '.join(choices)}.")


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs {module}, from the '{extra}' extra. "
            f'In the zkernel checkout, run: pip install ".[{extra}]"'
        ) from error
