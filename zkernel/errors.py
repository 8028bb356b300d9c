"""The one exception and the one warning that zkernel raises on purpose."""

from __future__ import annotations

import difflib
import importlib
import os
import sys
import warnings
from collections.abc import Iterable
from types import ModuleType

from zkernel.model.diagnostics import Diagnostic, Slip, problem
from zkernel.model.wording import in_words

_PACKAGE = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """A bad call or unreadable input. The message names the cause and the cure."""

    def __init__(self, *causes: Diagnostic | str) -> None:
        """A cause that no option mends, and that no code looks for, may be given in words."""
        self.diagnostics = tuple(
            problem("in_so_many_words", text=cause) if isinstance(cause, str) else cause
            for cause in causes
        )
        super().__init__("\n".join(map(in_words, self.diagnostics)))


class RowWarning(UserWarning):
    """Some rows are not `ok`, and the result has no status column to say so."""


def warn(doubts: Iterable[Diagnostic]) -> None:
    """Give each as a Python warning."""
    for doubt in doubts:
        warn_caller(in_words(doubt), UserWarning)


def warn_caller(text: str, kind: type[UserWarning]) -> None:
    """Give a warning, from the line that called zkernel."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, kind, stacklevel=level)


def nearest(value: object, choices: Iterable[str], cutoff: float = 0.7) -> Slip | None:
    """The choice that `value` is a slip for, if there is one."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(value).lower(), by_lower, 1, cutoff)
    return Slip(str(value), by_lower[near[0]]) if near else None


def one_of(option: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`; otherwise raise, listing them."""
    known = tuple(choices)
    if isinstance(value, str) and value.strip().lower() in known:
        return value.strip().lower()
    slip = nearest(value, known)
    raise InputError(
        problem("unknown_choice", slip=slip, option=option, value=repr(value), known=known)
    )


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        is_absent = isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(
            f"{error.name}."
        )
        if not is_absent:
            raise InputError(
                f"{module} is installed, but does not load: {str(error).rstrip('.')}. Install it "
                "again. If Windows names a DLL, it may lack Microsoft's Visual C++ Redistributable."
            ) from error
        raise InputError(
            f"This needs {module}, from the '{extra}' extra. "
            f'In the zkernel checkout, run: pip install ".[{extra}]"'
        ) from error
