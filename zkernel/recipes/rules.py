"""The table of mixing rules. A new rule is one function in `kernels/` and one row here."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from zkernel.physics import gravity, mixing
from zkernel.physics.heptanes import GUESSED_MW, GUESSED_SG
from zkernel.simd import slots as s
from zkernel.simd.jit import Kernel

Limit = tuple[int, float, float]  # slot, lowest, highest

_IMPURITY_LIMITS = ((s.CO2, -inf, 0.545), (s.H2S, -inf, 0.739), (s.N2, -inf, 0.252))
_PIPER_LIMITS = (
    (s.ACID, -inf, 0.5),
    (s.N2, -inf, 0.10),
    (s.HEAVY, -inf, 0.15),
    (s.GRAVITY, -inf, 1.82),
)
_STEWART_SUMS = (s.SUM_J, s.SUM_K, s.SUM_ROOT_J)


@dataclass(frozen=True)
class Rule:
    stage: Kernel
    sums: tuple[int, ...] = ()  # what it needs of an analysis; nothing, for a gravity rule
    coefficients: tuple[float, ...] = ()
    limits: tuple[Limit, ...] = _IMPURITY_LIMITS
    corrected: bool = True
    rests_on: int = GUESSED_MW  # the least guess about C7+ that changes its result

    @property
    def from_gravity(self) -> bool:
        return not self.sums


def _curve(tpc: tuple[float, ...], ppc: tuple[float, ...], heaviest: float) -> Rule:
    limits = (*_IMPURITY_LIMITS, (s.HYDROCARBON_GRAVITY, -inf, heaviest))
    return Rule(gravity.curve, (), tpc + ppc, limits)


RULES = {
    "kay": Rule(mixing.kay, (s.SUM_TC, s.SUM_PC), rests_on=GUESSED_SG),
    "sbv": Rule(mixing.sbv, _STEWART_SUMS, rests_on=GUESSED_SG),
    "ssbv": Rule(mixing.ssbv, (*_STEWART_SUMS, s.HEAVY_J, s.HEAVY_K), rests_on=GUESSED_SG),
    "piper": Rule(
        mixing.piper,
        (s.INERT_J, s.INERT_K, s.LIGHT_J, s.LIGHT_K, s.HEAVY_MASS),
        (0.052073, 1.0160, 0.86961, 0.72646, 0.85101, 0.020818, -1.506e-4)  # noqa: RUF005
        + (-0.39741, 1.0503, 0.96592, 0.78569, 0.98211, 0.45536, -3.7684e-3),
        _PIPER_LIMITS,
        corrected=False,
    ),
    "piper_gravity": Rule(
        gravity.piper_gravity,
        (),
        (0.11582, -0.45820, -0.90348, -0.66026, 0.70729, -0.099397)  # noqa: RUF005
        + (3.8216, -0.065340, -0.42113, -0.91249, 17.438, -3.2191),
        _PIPER_LIMITS,
        corrected=False,
    ),
    "sutton": _curve((169.2, 349.5, -74.0), (756.8, -131.0, -3.6), 1.68),
    "standing_dry": _curve((168, 325, -12.5), (677, 15, -37.5), 0.75),
    "standing_wet": _curve((187, 330, -71.5), (706, -51.7, -11.1), 1.2),
    "elsharkawy": _curve((149.18, 358.14, -66.976), (787.06, -147.34, -7.916), 1.89),
}

# What `auto` takes for a lean and a rich analysis, and for a light and a heavy gravity.
AUTO_ANALYSIS = ("kay", "piper")
AUTO_GRAVITY = ("standing_dry", "piper_gravity")

BLENDS = {second: f"{first}+{second}" for first, second in (AUTO_ANALYSIS, AUTO_GRAVITY)}

# A row's RULE slot indexes this.
LABELS = (*RULES, "fitted", "given", "coker", *BLENDS.values())
