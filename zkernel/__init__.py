"""Natural-gas z-factors, properties and flashes for tables of millions of rows.

Importing it adds `df.gas` to DataFrames. Everything else is loaded on first use.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from zkernel.accessor import installing
from zkernel.errors import InputError, RowWarning
from zkernel.version import __version__

if TYPE_CHECKING:
    from zkernel import ufuncs
    from zkernel.accessor.one_gas import z
    from zkernel.accessor.prepared import prepare
    from zkernel.accessor.tables import compute, experiment
    from zkernel.analysis.calls import fit
    from zkernel.arrays.elementwise import (
        associated_gas_gravity,
        pressure_from_p_over_z,
        z_coker,
        z_dak,
        z_hall_yarborough,
    )
    from zkernel.arrays.flashes import k_standing, k_wilson, rachford_rice
    from zkernel.arrays.points import mix_kay, mix_sbv, pseudocritical, pseudocritical_from_gravity
    from zkernel.bulk.run import process
    from zkernel.simd.threads import set_threads

__all__ = [
    "InputError",
    "RowWarning",
    "__version__",
    "associated_gas_gravity",
    "compute",
    "experiment",
    "fit",
    "k_standing",
    "k_wilson",
    "mix_kay",
    "mix_sbv",
    "prepare",
    "pressure_from_p_over_z",
    "process",
    "pseudocritical",
    "pseudocritical_from_gravity",
    "rachford_rice",
    "set_threads",
    "ufuncs",
    "z",
    "z_coker",
    "z_dak",
    "z_hall_yarborough",
]

_HOMES = {
    "accessor.one_gas": "z",
    "accessor.prepared": "prepare",
    "accessor.tables": "compute experiment",
    "analysis.calls": "fit",
    "arrays.elementwise": (
        "associated_gas_gravity pressure_from_p_over_z z_coker z_dak z_hall_yarborough"
    ),
    "arrays.flashes": "k_standing k_wilson rachford_rice",
    "arrays.points": "mix_kay mix_sbv pseudocritical pseudocritical_from_gravity",
    "bulk.run": "process",
    "simd.threads": "set_threads",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "ufuncs":
            return importlib.import_module("zkernel.ufuncs")
        for home, names in _HOMES.items():
            if name in names.split():
                module = importlib.import_module(f"zkernel.{home}")
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'zkernel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


installing.install()
