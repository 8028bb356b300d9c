"""The processor that the kernels are compiled for. Numba's settings can choose another."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from zkernel.errors import InputError

# The levels of x86-64, each with what it adds to the one before. They serve a mixed fleet.
_LEVELS = {
    "x86-64": ("sse2",),
    "x86-64-v2": ("popcnt", "sse4.2"),
    "x86-64-v3": ("avx", "avx2", "bmi", "bmi2", "fma"),
    "x86-64-v4": ("avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl"),
}


def _features_of_host() -> dict[str, bool]:
    try:
        return dict(llvm.get_host_cpu_features())
    except RuntimeError:  # LLVM cannot list them on every system
        return {}


def _features_of_level(level: str) -> dict[str, bool]:
    needed: list[str] = []
    for name, added in _LEVELS.items():
        needed += added
        if name == level:
            break
    host = _features_of_host()
    if lacking := [feature for feature in needed if not host.get(feature)]:
        raise InputError(
            f"NUMBA_CPU_NAME is {level}, but this processor has no {', '.join(lacking)}. "
            "Name a lower level, or unset it."
        )
    return dict.fromkeys(needed, True)


def _features(name: str) -> str:
    """As LLVM lists them, such as "+avx2,-avx512f"."""
    if name.strip().lower().startswith("x86") and name not in _LEVELS:
        raise InputError(f"NUMBA_CPU_NAME is {name!r}. The levels are {', '.join(_LEVELS)}.")
    if (listed := os.environ.get("NUMBA_CPU_FEATURES")) is not None:
        return listed
    if name == "generic":
        return ""
    has = _features_of_level(name) if name in _LEVELS else _features_of_host()
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        has |= {feature: False for feature in has if feature.startswith(("avx", "fma"))}
    return ",".join(("+" if has[feature] else "-") + feature for feature in sorted(has))


TRIPLE: str = llvm.get_process_triple()
NAME: str = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
FEATURES = _features(NAME)

HAS_AVX512 = "+avx512f" in FEATURES
HAS_AVX2 = "+avx2" in FEATURES
HAS_FMA = "+fma" in FEATURES

# The rows in a pack. Four registers to a value hide the latency of a multiply-add.
WIDTH = 32 if HAS_AVX512 else 16


@cache
def target_machine() -> Any:
    """LLVM's maker of machine code, set up as Numba sets up its own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    target = llvm.Target.from_triple(TRIPLE)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        cpu=NAME, features=FEATURES, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
