"""Pseudocritical points, in °R and psia, from arrays. Components lie along the last axis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from math import inf
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from zkernel import ufuncs
from zkernel.arrays import dispatch, njit
from zkernel.arrays.arguments import component_names, converted
from zkernel.arrays.labels import in_order_of
from zkernel.arrays.plain import apply, common_shape, evaluate, real, vector
from zkernel.errors import one_of
from zkernel.model.components import NAMES
from zkernel.model.options import CorrectionName, MixingChoice
from zkernel.physics.checks import published
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.pseudocritical.choice import Mixing, read_mixing, require_gravity_rule
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.pseudocritical.per_row import point_of
from zkernel.simd.program import Program
from zkernel.simd.stage import column

_BY_GRAVITY = ("gravity", "co2", "h2s", "n2", "h2o")


def _on_index_of(y: ArrayLike, point: Sequence[Any]) -> tuple[Any, Any]:
    tpc, ppc = point
    if isinstance(y, pd.DataFrame) and tpc.shape == (len(y),):
        return pd.Series(tpc, y.index, name="tpc"), pd.Series(ppc, y.index, name="ppc")
    return tpc, ppc


def _mix(ufunc: np.ufunc, y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    given = converted({"y": y, "tc": tc, "pc": pc})
    fractions = vector(given["y"], "y")
    constants = (vector(given[name], name, fractions.shape[-1]) for name in ("tc", "pc"))
    return _on_index_of(y, apply(ufunc, fractions, *constants))


@njit.for_mixing
def mix_kay(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from mole fractions and your own tc [°R] and pc [psia], uncorrected.

    Range: lean gases. y is normalised, and a sum more than 5 % from 1 gives NaN.

    Source: Kay's rule of mole-weighted means.

    >>> tpc, ppc = zk.mix_kay([0.9, 0.1], [343.0, 549.6], [666.4, 706.5])
    >>> print(tpc.round(2), ppc.round(2))
    363.66 670.41
    """
    return _mix(ufuncs.mix_kay, y, tc, pc)


@njit.for_mixing
def mix_sbv(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from mole fractions and your own tc [°R] and pc [psia], uncorrected.

    Range: gases with little C7+. y is normalised, and a sum more than 5 % from 1 gives NaN.

    Source: Stewart, Burkhardt and Voo's rule.

    >>> tpc, ppc = zk.mix_sbv([0.9, 0.1], [343.0, 549.6], [666.4, 706.5])
    >>> print(tpc.round(2), ppc.round(2))
    364.72 676.15
    """
    return _mix(ufuncs.mix_sbv, y, tc, pc)


@lru_cache
def _program(gas: Gas, mixing: Mixing, correction: str) -> Program:
    values = gas.values({name: column(name) for name in gas.inputs}, blank=inf)
    mixed, status, _ = point_of(values, mixing, correction)
    return Program({name: published(part, status) for name, part in mixed.point._asdict().items()})


def _point(
    inputs: Mapping[str, NDArray[Any]], analysed: bool, mixing: Mixing, correction: str
) -> tuple[Any, Any]:
    shape = common_shape(*{array.shape: None for array in inputs.values()})
    tpc, ppc = np.empty(shape), np.empty(shape)
    evaluate(_program(Gas(frozenset(inputs), analysed), mixing, correction), inputs, (tpc, ppc))
    return tpc[()], ppc[()]


def pseudocritical(
    y: ArrayLike,
    components: Iterable[str],
    *,
    mixing: MixingChoice = "auto",
    correction: CorrectionName = "wichert_aziz",
    c7plus_mw: ArrayLike | None = None,
    c7plus_sg: ArrayLike | None = None,
) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from mole fractions, with `components` naming y's last axis.

    Range: up to 54.5 % CO2, 73.9 % H2S and 25.2 % N2, and less for Piper's rules. y is normalised,
    and a sum more than 5 % from 1 gives NaN. Heptanes plus with no molar mass [g/mol] is taken as
    octane, and with no liquid gravity takes Søreide's.

    Source: by default Kay's rule with Wichert and Aziz's correction, blended into that of Piper,
    McCain and Corredor (1993) for a rich gas. docs/methods.md has every rule.

    >>> tpc, ppc = zk.pseudocritical([0.9, 0.06, 0.04], ["c1", "c2", "co2"])
    >>> print(tpc.round(1), ppc.round(1))
    357.7 673.8
    """
    given = converted({"y": y}, {"c7plus_mw": c7plus_mw, "c7plus_sg": c7plus_sg})
    names = in_order_of(y, component_names(components, NAMES))
    options = read_mixing(mixing), one_of("correction", correction, CORRECTIONS)
    fractions = vector(given.pop("y"), "y", len(names))
    inputs = {name: fractions[..., i] for i, name in enumerate(names)}
    inputs |= {name: real(array, name) for name, array in given.items()}
    return _on_index_of(y, _point(inputs, True, *options))


def _from_gravity(mixing: Mixing, correction: str, *arrays: NDArray[Any]) -> tuple[Any, Any]:
    return _point(dict(zip(_BY_GRAVITY, arrays, strict=True)), False, mixing, correction)


def pseudocritical_from_gravity(
    gravity: ArrayLike,
    *,
    co2: ArrayLike = 0,
    h2s: ArrayLike = 0,
    n2: ArrayLike = 0,
    h2o: ArrayLike = 0,
    mixing: MixingChoice = "auto",
    correction: CorrectionName = "wichert_aziz",
) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from the whole gas's gravity (air = 1) and its impurities' fractions.

    Range: gravity up to 1.82 by default. It is NaN above 3, or if the gas is too light for its
    impurities.

    Source: by default Standing's curve for dry gas, blended into that of Piper, McCain and Corredor
    (1993) for a heavy gas. docs/methods.md has every rule.

    >>> tpc, ppc = zk.pseudocritical_from_gravity(0.7)
    >>> print(tpc.round(3), ppc.round(3))
    389.375 669.125
    """
    choice = read_mixing(mixing)
    require_gravity_rule(choice)
    both = partial(_from_gravity, choice, one_of("correction", correction, CORRECTIONS))
    args = dispatch.readied(_BY_GRAVITY, (gravity, co2, h2s, n2, h2o))
    if any(map(dispatch.dispatches, args)):
        tpc, ppc = (
            dispatch.dispatched(dispatch.OneResult(both, len(args), i), *args) for i in range(2)
        )
    else:
        tpc, ppc = (dispatch.masked_like(args, part) for part in both(*map(real, args)))
    return tpc, ppc
