"""The pure components, their constants, and how lumped cuts are split among them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

AIR_MOLAR_MASS = 28.9625


class Component(NamedTuple):
    molar_mass: float
    tc: float  # °R
    pc: float  # psia
    acentric: float
    liquid_sg: float
    standing_b: float | None = None
    standing_tb: float | None = None  # °R


COMPONENTS = {
    "n2": Component(28.013, 227.16, 493.1, 0.0372, 0.809, 470.0, 109.0),
    "co2": Component(44.01, 547.58, 1071.0, 0.2239, 0.817, 652.0, 194.0),
    "h2s": Component(34.08, 672.35, 1306.0, 0.1005, 0.799, 1136.0, 331.0),
    "h2o": Component(18.015, 1164.85, 3200.1, 0.3443, 1.0),
    "he": Component(4.003, 9.36, 33.0, -0.3835, 0.125),
    "h2": Component(2.016, 59.7, 188.0, -0.219, 0.071),
    "o2": Component(31.999, 278.24, 731.4, 0.0222, 1.142),
    "ar": Component(39.948, 271.24, 705.3, -0.0022, 1.397),
    "co": Component(28.01, 239.26, 507.5, 0.0497, 0.789),
    "c1": Component(16.043, 343.0, 666.4, 0.0114, 0.3, 300.0, 94.0),
    "c2": Component(30.07, 549.59, 706.5, 0.099, 0.356, 1145.0, 303.0),
    "c3": Component(44.097, 665.73, 616.0, 0.1521, 0.507, 1799.0, 416.0),
    "ic4": Component(58.123, 734.13, 527.9, 0.1835, 0.563, 2037.0, 471.0),
    "nc4": Component(58.123, 765.29, 550.6, 0.2008, 0.584, 2153.0, 491.0),
    "ic5": Component(72.15, 828.77, 490.4, 0.2274, 0.625, 2368.0, 542.0),
    "nc5": Component(72.15, 845.47, 488.6, 0.251, 0.631, 2480.0, 557.0),
    "c6": Component(86.177, 913.27, 436.9, 0.3003, 0.664, 2738.0, 610.0),
    "c7": Component(100.204, 972.37, 396.8, 0.349, 0.688, 3068.0, 669.0),
    "c8": Component(114.231, 1023.89, 360.7, 0.3975, 0.707, 3335.0, 718.0),
    "c9": Component(128.258, 1070.35, 331.8, 0.4433, 0.722, 3590.0, 763.0),
    "c10": Component(142.285, 1111.67, 305.2, 0.4884, 0.734, 3828.0, 805.0),
}

Shares: TypeAlias = tuple[float, float, float]  # of hexane, heptane and octane in c6plus
Splits: TypeAlias = Mapping[str, Mapping[str, float]]  # each lump's shares, by component

SPLITS: Splits = {
    "neoc5": {"ic5": 1.0},
    "c4": {"ic4": 0.25, "nc4": 0.75},
    "c5": {"ic5": 0.35, "nc5": 0.65},
    "c6plus": {"c6": 0.6, "c7": 0.3, "c8": 0.1},
}
USUAL_SHARES = tuple(SPLITS["c6plus"].values())

# Sums always run in this order, so the order of a table's columns cannot move a bit.
NAMES = (*COMPONENTS, *SPLITS, "c7plus")

INERTS = ("n2", "he", "h2", "o2", "ar", "co")
NON_HYDROCARBONS = (*INERTS, "co2", "h2s", "h2o")
LIGHT = ("c1", "c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6")
HEAVY = ("c7", "c8", "c9", "c10")


def splits_with(c6plus: Shares | None) -> Splits:
    """`SPLITS`, with any other shares in c6plus."""
    if c6plus is None:
        return SPLITS
    return {**SPLITS, "c6plus": dict(zip(SPLITS["c6plus"], c6plus, strict=True))}


def parts(name: str, splits: Splits = SPLITS) -> Mapping[str, float]:
    """What one mole of the column `name` is made of."""
    return splits.get(name, {name: 1.0})
