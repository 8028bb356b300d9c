"""Row statuses: bits inside the kernels, words joined by `+` outside. There is room for 31."""

from functools import cache

MISSING = 1
INVALID = 2
BAD_SUM = 4
NOT_CONVERGED = 8
OUT_OF_RANGE = 16
NEAR_CRITICAL = 32
RESCALED = 64
APPROXIMATED = 128
NO_LIQUID = 256
NO_GAS = 512
NO_SATURATION = 16384
TWO_PHASE = 32768
NO_SOLUTION = 65536
UNMATCHED = 131072
STALE = 262144
# The rest are counted but never shown.
FALLBACK = 1024  # the row left the fast path
OVER_ONE = 2048  # an impurity that was taken as a fraction is above 1
OFF_WHOLE = 4096  # the analysis is at least LEAST_GAP from the whole
DISAGREES = 8192  # its composition, gravity and molar mass are not those of one gas

LEAST_GAP = 0.0009  # rounding can explain less
RESCALED_GAP = 0.01  # an analysis that is further from the whole is `rescaled`
LARGEST_GAP = 0.05  # and further than this it has a bad sum

NO_VALUE = MISSING | INVALID | BAD_SUM | NOT_CONVERGED | NO_SOLUTION
HIDDEN = FALLBACK | OVER_ONE | OFF_WHOLE | DISAGREES

WORDS = {
    MISSING: "missing",
    INVALID: "invalid",
    BAD_SUM: "bad_sum",
    NOT_CONVERGED: "not_converged",
    NO_SOLUTION: "no_solution",
    OUT_OF_RANGE: "out_of_range",
    NEAR_CRITICAL: "near_critical",
    RESCALED: "rescaled",
    APPROXIMATED: "approximated",
    NO_LIQUID: "no_liquid",
    NO_GAS: "no_gas",
    NO_SATURATION: "no_saturation",
    TWO_PHASE: "two_phase",
    UNMATCHED: "unmatched",
    STALE: "stale",
}


@cache
def label(bits: int) -> str:
    """`ok`, or the reasons joined by `+`."""
    return "+".join(word for bit, word in WORDS.items() if bits & bit) or "ok"


def has_value(text: str) -> bool:
    """Whether a row with this label got its results."""
    words = text.split("+")
    return not any(word in words for bit, word in WORDS.items() if bit & NO_VALUE)
