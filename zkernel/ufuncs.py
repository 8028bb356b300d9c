"""True `numpy.ufunc` objects, in psia, °R and mole fractions.

They take the keywords of NumPy's own, and pandas, xarray, Dask and Polars dispatch the element-wise
ones. A bad element becomes NaN, with no warning. Each is made when it is first used.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from zkernel.physics.flash.rachford_rice import split
from zkernel.physics.gas import associated_gas
from zkernel.physics.pseudocritical.own_constants import mixed
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.values import Values
from zkernel.physics.z import coker, dak, hall_yarborough
from zkernel.physics.z.methods import Solver
from zkernel.simd.lanes import Lanes
from zkernel.simd.ufunc import Operation

__all__ = [  # noqa: F822 (made on first use)
    "associated_gas_gravity",
    "mix_kay",
    "mix_sbv",
    "pressure_from_p_over_z",
    "rachford_rice",
    "z_coker",
    "z_dak",
    "z_hall_yarborough",
]

_OPERATIONS: dict[str, Operation] = {}


def _add(name: str, signature: str, function: Callable[..., Any], summary: str) -> None:
    doc = f"{summary}\n\nSee `zkernel.{name}` for the range, the source and an example."
    _OPERATIONS[name] = Operation(name, signature, function, doc)


def _z(solver: Solver, *names: str) -> Callable[..., list[Lanes]]:
    return lambda *given: [
        Values(dict(zip(names, given, strict=True))).call(solver.solve, status=0.0).z
    ]


def _split(z: list[Lanes], k: list[Lanes], negative: bool = False) -> list[Any]:
    found = split(z, k, negative=negative)
    return [found.vapor, found.liquid, found.x, found.y]


_add("z_dak", "(),()->()", _z(dak.SOLVER, "ppr", "tpr"), "z from (Ppr, Tpr), by DAK.")
_add(
    "z_hall_yarborough",
    "(),()->()",
    _z(hall_yarborough.SOLVER, "ppr", "tpr"),
    "z from (Ppr, Tpr), by Hall and Yarborough.",
)
_add(
    "z_coker",
    "(),(),()->()",
    _z(coker.SOLVER, "p", "t", "gravity"),
    "z from (p [psia], t [°R], gravity), by Coker.",
)
_add(
    "pressure_from_p_over_z",
    "(),(),(),()->()",
    lambda *given: [dak.pressure(*given)],
    "p [psia] from (p/z [psia], t [°R], tpc [°R], ppc [psia]), by DAK.",
)
_add(
    "associated_gas_gravity",
    "(),()->()",
    lambda api, t: [associated_gas.associated_gas_gravity(api, t)],
    "Gas gravity from (oil gravity [°API], t [°R]), by Ohirhian and Olafuyi.",
)
for _rule in ("kay", "sbv"):
    _add(
        f"mix_{_rule}",
        "(n),(n),(n)->(),()",
        partial(mixed, RULES[_rule]),
        f"(tpc [°R], ppc [psia]) from (mole fractions, tc [°R], pc [psia]), by the rule {_rule}.",
    )
_SPLIT = "(n),(n)->(),(),(n),(n)"
_add("rachford_rice", _SPLIT, _split, "(vapour fraction, liquid fraction, x, y) from (z, K).")
# For `zk.rachford_rice(negative=True)`, since a ufunc takes no options of its own.
_add("_negative_flash", _SPLIT, partial(_split, negative=True), "The root between the poles.")


def __getattr__(name: str) -> np.ufunc:
    if name not in _OPERATIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, _OPERATIONS[name].ufunc(__name__))


def __dir__() -> list[str]:
    return __all__
