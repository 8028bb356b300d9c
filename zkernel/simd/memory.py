"""Raw memory access inside kernels. An address is an integer. `memory_code.py` emits these."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from zkernel.simd.jit import deferred

# What memory may hold. In a kernel each is also a cast, whose result is an ordinary number.
float32: Any = np.float32
float64: Any = np.float64
int32: Any = np.int32
int64: Any = np.int64
uint8: Any = np.uint8
uint32: Any = np.uint32
uint64: Any = np.uint64

_operation = partial(deferred, "zkernel.simd.memory_code")

pointer = _operation("pointer")  # (address, one of those types) gives something to index
load_pack = _operation("load_pack")
store_pack = _operation("store_pack")
copy_bytes = _operation("copy_bytes")  # (target, source, count)
prefetch = _operation("prefetch")
call = _operation("call")  # (a C function's address, a tuple of integers)

# Tiles of eight rows by four columns, between a row-major array and four lines.
transpose = _operation("transpose")
gather = _operation("gather")
transpose_back = _operation("transpose_back")

mask_of = _operation("mask_of")  # an integer's low bits, one to each lane
trailing_zeros = _operation("trailing_zeros")
