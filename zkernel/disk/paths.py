"""Paths as people type them."""

from __future__ import annotations

import os
from pathlib import Path


def with_home(given: str | os.PathLike[str]) -> Path:
    """With a leading ~ as the home folder. A file's own name, such as ~old.csv, names no user."""
    path = Path(given)
    is_a_name = len(path.parts) == 1 and path.name != "~"
    return path if is_a_name else Path(os.path.expanduser(path))
