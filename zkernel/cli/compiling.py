"""`zkernel compile`: every kernel into the cache, so that no later run waits for one."""

from __future__ import annotations

import importlib
from contextlib import suppress
from itertools import product
from pathlib import Path

from zkernel.accessor.tables import compute
from zkernel.errors import InputError
from zkernel.physics.viscosity import VISCOSITIES
from zkernel.physics.z.methods import METHODS
from zkernel.simd import cache
from zkernel.simd.kernel import KERNELS, Kernel
from zkernel.simd.stage import STAGES

# Those that define kernels or stages outside the physics, which is always imported whole.
_MODULES = (
    "analysis.scores",
    "simd.lookup",
    "simd.loop_code",
    "simd.packing",
    "simd.scanning",
    "simd.searching",
    "simd.ufunc_loop",
    "table.shortcuts",
)
_GAS = {"p_psia": [2000], "t_degf": 180, "c1": 0.9, "c2": 0.1}


def _every_kernel() -> list[Kernel]:
    for module in _MODULES:
        importlib.import_module(f"zkernel.{module}")
    # Some stages are made only for a plan: a method's own, and its integral with each viscosity.
    for method, viscosity in product(METHODS, VISCOSITIES):
        with suppress(InputError):  # not every viscosity goes with every method
            compute(_GAS, "pseudopressure", method=method, viscosity_method=viscosity)
    of_stages = [stage.kernel for stage in STAGES]
    kernels = dict.fromkeys([*KERNELS, *of_stages])
    return [kernel for kernel in kernels if kernel.cache_file]


def _cannot_write() -> InputError:
    return InputError(
        "Cannot write to the cache. Set NUMBA_CACHE_DIR to a folder that you may write to, with "
        "some free space."
    )


def fill_cache() -> tuple[Path, int, int]:
    """The cache's folder, how many kernels it now serves, and how many of those are new."""
    folder = cache.folders()[0]
    if cache.writable_folder() != folder:  # a run would go on to the next, but a build must fail
        raise _cannot_write()
    kernels = _every_kernel()
    for kernel in kernels:
        kernel.load()
    if not all(cache.read(str(kernel.cache_file)) for kernel in kernels):
        raise _cannot_write()
    return folder, len(kernels), sum(kernel.was_compiled for kernel in kernels)
