"""What the user has said about a table's columns. No guess overrules it."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.components import Shares
from zkernel.model.deck import Deck


class Instructions(NamedTuple):
    """The options of the same names, each as pairs of an input and what is said of it."""

    columns: tuple[tuple[str, str | None], ...] = ()  # None leaves the input out
    units: tuple[tuple[str, str], ...] = ()  # under "system": field, metric or si
    constants: tuple[tuple[str, str], ...] = ()
    # These change what some headers mean.
    deck: Deck | None = None
    recombine: bool = False
    c6plus_split: Shares | None = None
