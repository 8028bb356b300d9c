"""The names of the outputs, methods and rules, for the help.

They are read from the entries in the source, since importing those would make the help wait for
Numba. A test holds these names to the tables themselves.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

_ENTRY = re.compile(r'^@?(output|rule|correction|(?:\w+_)?method)\(\s*"(\w+)"', re.MULTILINE)


@cache
def _entries() -> list[tuple[str, str]]:
    paths = (Path(__file__).parent.parent / "physics").rglob("*.py")
    return sorted(found for path in paths for found in _ENTRY.findall(path.read_text("utf-8")))


def names(kind: str) -> list[str]:
    return [name for of, name in _entries() if of == kind]


def listed(kind: str, default: str = "") -> str:
    """The names of one kind of entry, with any default first."""
    others = [name for name in names(kind) if name != default]
    return ", ".join([f"{default} (default)", *others] if default else others)
