"""The element-wise functions: psia and °R in, float64 out.

Each is a thin wrapper over the ufunc of its name. A bad element becomes NaN, with no error and no
warning. They do not flag values outside a method's range; the table functions do.
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from zkernel import ufuncs
from zkernel.arrays import njit
from zkernel.arrays.dispatch import call


@njit.for_z
def z_dak(ppr: ArrayLike, tpr: ArrayLike, out: Any = None) -> Any:
    """z from the pseudoreduced pressure and temperature, which have no units.

    Range: Tpr 1–3 and Ppr up to 30, with 0.435 % mean error on the Standing–Katz table. Where there
    are three roots (Tpr below 1.022) it is the one of lowest density. It is NaN below Tpr 0.7.

    Source: Dranchuk and Abou-Kassem (1975).

    >>> zk.z_dak([1.0, 5.0], 1.5).round(4)
    array([0.9034, 0.8091])
    """
    return call(ufuncs.z_dak, ("ppr", "tpr"), out, ppr, tpr)


@njit.for_z
def z_hall_yarborough(ppr: ArrayLike, tpr: ArrayLike, out: Any = None) -> Any:
    """z from the pseudoreduced pressure and temperature, which have no units.

    Range: Tpr 1–3 and Ppr up to 24, with 0.441 % mean error on the Standing–Katz table. It is NaN
    below Tpr 1.

    Source: Hall and Yarborough (1973).

    >>> zk.z_hall_yarborough([1.0, 5.0], 1.5).round(4)
    array([0.9018, 0.8068])
    """
    return call(ufuncs.z_hall_yarborough, ("ppr", "tpr"), out, ppr, tpr)


def z_coker(p: ArrayLike, t: ArrayLike, gravity: ArrayLike, out: Any = None) -> Any:
    """z from p [psia], t [°R] and gas gravity (air = 1), by an explicit formula.

    Range: gravity 0.5–0.8, up to 5,000 psia. There it is 3.6 % from `z_dak` on average, and 14 % at
    worst.

    Source: Coker, "Program calculates Z-factor for natural gas".

    >>> print(zk.z_coker(2000, 609.67, 0.7).round(4))
    0.7658
    """
    return call(ufuncs.z_coker, ("p", "t", "gravity"), out, p, t, gravity)


def pressure_from_p_over_z(
    p_over_z: ArrayLike, t: ArrayLike, tpc: ArrayLike, ppc: ArrayLike, out: Any = None
) -> Any:
    """The pressure [psia] that has this p/z [psia]. t and tpc are in °R, and ppc is in psia.

    Range: that of `z_dak`. Below Tpr 1.022 no pressure gives some values of p/z, and those are NaN.

    Source: Dranchuk and Abou-Kassem (1975).

    >>> z = zk.z_dak(3000 / 650, 660 / 400)
    >>> round(zk.pressure_from_p_over_z(3000 / z, 660, 400, 650))
    3000
    """
    names = ("p_over_z", "t", "tpc", "ppc")
    return call(ufuncs.pressure_from_p_over_z, names, out, p_over_z, t, tpc, ppc)


def associated_gas_gravity(api: ArrayLike, t: ArrayLike, out: Any = None) -> Any:
    """Gas gravity (air = 1) from oil gravity [°API] and reservoir temperature [°R].

    Range: 17.2–40.4 °API and 130–220 °F, from 21 samples of the Niger Delta.

    Source: Ohirhian and Olafuyi (2010).

    >>> print(zk.associated_gas_gravity(30, 639.67).round(3))
    0.711
    """
    return call(ufuncs.associated_gas_gravity, ("api", "t"), out, api, t)
