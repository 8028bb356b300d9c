"""K-values and the flash, from arrays. Components lie along the last axis."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zkernel import ufuncs
from zkernel.arrays import njit
from zkernel.arrays.arguments import component_names, converted
from zkernel.arrays.plain import Array, apply, checked_out, common_shape, evaluate, real, vector
from zkernel.model.components import COMPONENTS
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.supplied import Gas
from zkernel.simd.program import Program
from zkernel.simd.stage import column


class FlashResult(NamedTuple):
    vapor_fraction: Any
    liquid_fraction: Any
    x: Array
    y: Array


@lru_cache
def _program(method: str, names: tuple[str, ...], inputs: frozenset[str]) -> Program:
    values = Gas(inputs, analysed=False).values({name: column(name) for name in inputs})
    return Program(dict(zip(names, K_METHODS[method].of(values, names), strict=True)))


def _k_values(
    method: str, p: ArrayLike, t: ArrayLike, components: Iterable[str], out: Any, **extras: Any
) -> Array:
    names = component_names(components, (*COMPONENTS, "c7plus"))
    given = {"p": p, "t": t} | converted({}, {"p": p, "t": t, **extras})
    inputs = {"pressure": real(given["p"], "p"), "temperature": real(given["t"], "t")}
    inputs |= {name: real(given[name], name) for name in extras if name in given}
    shape = (*common_shape(*(array.shape for array in inputs.values())), len(names))
    out = checked_out(out, shape, components=len(names))
    k = np.empty(shape)
    into = [k[..., i] for i in range(len(names))]
    evaluate(_program(method, names, frozenset(inputs)), inputs, into)
    if out is None:
        return k
    with np.errstate(over="ignore"):
        out[...] = k
    return out


def k_standing(p: ArrayLike, t: ArrayLike, components: Iterable[str], out: Any = None) -> Array:
    """K-values at p [psia] and t [°R], with the components on a new last axis.

    Range: up to 1,000 psia, and 40–200 °F. He, H2, O2, Ar and CO take nitrogen's. Water's is NaN.

    Source: Standing (1979).

    >>> zk.k_standing(500, 559.67, ["c1", "c3"]).round(3)
    array([7.55 , 0.444])
    """
    return _k_values("standing", p, t, components, out)


def k_wilson(
    p: ArrayLike,
    t: ArrayLike,
    components: Iterable[str],
    out: Any = None,
    *,
    c7plus_mw: ArrayLike | None = None,
    c7plus_sg: ArrayLike | None = None,
) -> Array:
    """K-values at p [psia] and t [°R], with the components on a new last axis.

    Range: low pressures, where the phases are nearly ideal. Water's is NaN. `c7plus` is described
    by its molar mass [g/mol] and its liquid gravity.

    Source: Wilson's equation.

    >>> zk.k_wilson(500, 559.67, ["c1", "c3"]).round(3)
    array([10.925,  0.381])
    """
    return _k_values("wilson", p, t, components, out, c7plus_mw=c7plus_mw, c7plus_sg=c7plus_sg)


@njit.for_flash(FlashResult)
def rachford_rice(z: ArrayLike, k: ArrayLike, *, negative: bool = False) -> FlashResult:
    """Split feeds z, in moles on any scale, with equilibrium ratios k. The results are fractions.

    Range: any K of 0 or more. A one-phase feed gives a vapour fraction of 0 or 1, and NaN for the
    absent phase. With `negative`, it is the root between the poles even outside 0–1, or NaN if
    there is none.

    Source: Rachford and Rice's equation, in Leibovici and Neoschil's form.

    >>> found = zk.rachford_rice([0.5, 0.5], [2.0, 0.5])
    >>> print(found.vapor_fraction.round(6), found.x.round(4), found.y.round(4))
    0.5 [0.3333 0.6667] [0.6667 0.3333]
    """
    z, k = converted({"z": z, "k": k}).values()
    feed, ufunc = vector(z, "z"), ufuncs._negative_flash if negative else ufuncs.rachford_rice
    return FlashResult(*apply(ufunc, feed, vector(k, "k", feed.shape[-1])))
