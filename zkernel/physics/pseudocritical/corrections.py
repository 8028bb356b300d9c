"""Corrections to a pseudocritical point for the non-hydrocarbons."""

from __future__ import annotations

from collections.abc import Callable

from zkernel.model.options import offer
from zkernel.physics.definitions import enter, named
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import Values
from zkernel.simd.elementary import bare_log, decay
from zkernel.simd.lanes import Lanes, Singles, any_of, at_least, double, lanes, single, sqrt, where
from zkernel.simd.stage import stage

_LEAST_ACID = 1e-30  # which single precision can hold, and which shifts nothing


@stage
def _rough_root(acid: Lanes) -> Singles:
    """A^-0.1. As a step of its own, its long chain overlaps with the next pack's."""
    a = single(at_least(acid, _LEAST_ACID))
    return decay(-0.1 * bare_log(a)) if any_of(acid > 0) else a


@stage
def _shift(acid: Lanes, h2s: Lanes, rough_root: Singles) -> Lanes:
    if not any_of(acid > 0):
        return lanes(0.0)
    a, root = at_least(acid, _LEAST_ACID), double(rough_root)
    square = root * root
    miss = 1 - (a * square) * (square * square) * (square * square)
    root += root * miss * (0.1 + miss * (0.055 + miss * 0.0385))  # the series of (1 − miss)^-0.1
    a_to_the_0_8 = a * (root * root)
    sour = sqrt(h2s) - h2s * h2s * (h2s * h2s)
    return where(acid > 0, 120 * (a * root - a_to_the_0_8 * a_to_the_0_8) + 15 * sour, 0)


@named("acid_shift")
def acid_shift(acid: Lanes, h2s: Lanes) -> Lanes:
    """Wichert and Aziz's ε [°R], as given by Piper et al. (1993), Eqs. 3.

    It is 120 (A^0.9 − A^1.6) + 15 (B^0.5 − B^4), where A is `acid` and B is `h2s`.
    """
    return _shift(acid, h2s, _rough_root(acid))


@stage
def wichert_aziz(point: Point, h2s: Lanes, acid_shift: Lanes) -> Point:
    """Wichert and Aziz's T′pc = Tpc − ε, and p′pc = ppc T′pc/(Tpc + B (1 − B) ε), with B = h2s."""
    tpc = point.tpc - acid_shift
    ppc = point.ppc * tpc / (point.tpc + h2s * (1 - h2s) * acid_shift)
    return Point(tpc, where(acid_shift != 0, ppc, point.ppc))


def _for_acid_gas(values: Values, gas: Gas, point: Point) -> Point:
    return values.call(wichert_aziz, point=point) if gas.inputs & {"co2", "h2s"} else point


@stage
def n2_h2o(point: Point, n2: Lanes, h2o: Lanes) -> Point:
    """The step that Hamada (2017) gives under the name Carr–Kobayashi–Burrows."""
    rest = 1 - n2 - h2o
    return Point(
        (point.tpc - 227.2 * n2 - 1165 * h2o) / rest - 246.1 * n2 + 400 * h2o,
        (point.ppc - 493.1 * n2 - 3200 * h2o) / rest - 162.0 * n2 + 1270 * h2o,
    )


CORRECTIONS: dict[str, tuple[Callable[..., Point], ...]] = {}
offer("correction", CORRECTIONS.keys)


def correction(name: str, *steps: Callable[..., Point]) -> None:
    """Offer a correction. Each step is a function of `point` and of named values."""
    enter(CORRECTIONS, name, steps)


correction("wichert_aziz", _for_acid_gas)
correction("n2_h2o", _for_acid_gas, n2_h2o)
correction("none")
