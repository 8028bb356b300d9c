"""An equation of state in reduced terms, as the root finder and the pseudopressure take it."""

from __future__ import annotations

from typing import Any, NamedTuple

ONE_ROOT_TPR = 1.03  # DAK can have three roots below 1.022


class Equation(NamedTuple):
    name: str
    ideal_density: Any  # (ppr, 1/tpr) -> ρz
    coefficients: Any  # 1/tpr -> whatever `isotherm` needs
    isotherm: Any  # (ρ, coefficients) -> z, ∂(ρz)/∂ρ, ∂²(ρz)/∂ρ²
    lowest_tpr: float
    densest: float
