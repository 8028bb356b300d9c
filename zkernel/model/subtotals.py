"""How a subtotal is counted beside its parts."""

from enum import Enum

# A subtotal this near the sum of its parts is a copy of it.
COPY_SHARE, COPY_ROUNDING = 0.02, 1.5e-4


class Overlap(Enum):
    """How a row is counted that has both a subtotal and the columns that it may include."""

    LESS = "the subtotal counts less its parts"
    REST = "likewise, and as nothing if it is just their sum"
    COPY = "it counts as nothing if it is just their sum, and else in full"
    WHOLE = "it counts in full, and the parts do not"

    __hash__ = object.__hash__  # an Enum's own is slow, and every binding is hashed with one
