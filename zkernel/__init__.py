"""Natural-gas z-factors, properties and flashes for tables of millions of rows.

Importing it adds `df.gas` to DataFrames. Numba is loaded, and kernels compiled, on first use.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from zkernel.accessor import (
    dask_frames,
    pandas_frames,  # noqa: F401
)
from zkernel.errors import InputError, RowWarning
from zkernel.version import __version__

if TYPE_CHECKING:
    from zkernel.analysis.calls import fit
    from zkernel.arrays.functions import (
        associated_gas_gravity,
        k_standing,
        k_wilson,
        mix_kay,
        mix_sbv,
        pressure_from_p_over_z,
        pseudocritical,
        pseudocritical_from_gravity,
        rachford_rice,
        z_coker,
        z_dak,
        z_hall_yarborough,
    )
    from zkernel.bulk.run import process
    from zkernel.simd.threads import set_threads
    from zkernel.table.arrow import compute

__all__ = [
    "InputError",
    "RowWarning",
    "__version__",
    "associated_gas_gravity",
    "compute",
    "fit",
    "k_standing",
    "k_wilson",
    "mix_kay",
    "mix_sbv",
    "pressure_from_p_over_z",
    "process",
    "pseudocritical",
    "pseudocritical_from_gravity",
    "rachford_rice",
    "set_threads",
    "z_coker",
    "z_dak",
    "z_hall_yarborough",
]

_HOMES = {
    "compute": "table.arrow",
    "fit": "analysis.calls",
    "process": "bulk.run",
    "set_threads": "simd.threads",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'zkernel' has no attribute {name!r}")
        home = importlib.import_module(f"zkernel.{_HOMES.get(name, 'arrays.functions')}")
        globals()[name] = getattr(home, name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__


dask_frames.install()
