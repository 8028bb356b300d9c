"""`Lanes`: one number for each row of a pack, held in SIMD registers.

LLVM will not vectorise a loop that exits early or calls libm, and it says nothing when it gives
up. So the kernels are written on an explicit vector type. Arithmetic on it reads like scalar code,
and every row goes through the same instructions, wherever it lies in its batch.

These are the operations beyond arithmetic and comparison. `lane_code.py` emits them all.
"""

from __future__ import annotations

from functools import partial
from typing import Annotated, Any, TypeAlias

from zkernel.simd.jit import deferred

# These exist only inside compiled code. A stage's annotations say which precision it is given.
Lanes: TypeAlias = Annotated[Any, "double precision"]
Singles: TypeAlias = Annotated[Any, "single precision"]
Mask: TypeAlias = Any

_operation = partial(deferred, "zkernel.simd.lane_code")

lanes = _operation("lanes")  # a plain number or truth value, in every lane
where = _operation("where")  # (mask, yes, no)
any_of = _operation("any_of")  # whether a mask is true in any lane
is_nan = _operation("is_nan")
sqrt = _operation("sqrt")
polynomial = _operation("polynomial")  # (x, c) gives c[0] + c[1] x + c[2] x² + ...
rounded_product = _operation("rounded_product")  # x y, never fused with an addition

# Both keep a NaN in their first argument.
at_least = _operation("at_least")
at_most = _operation("at_most")

single = _operation("single")
double = _operation("double")
is_single = _operation("is_single")

# Status bits travel as whole floats, so that one vector type serves for everything.
bit_or = _operation("bit_or")
bit_and = _operation("bit_and")

# Integer arithmetic on the IEEE bit patterns, for exp and log.
pattern_add = _operation("pattern_add")
pattern_sub = _operation("pattern_sub")
shift_to_exponent = _operation("shift_to_exponent")
shift_from_exponent = _operation("shift_from_exponent")
