"""The inner loop that NumPy calls, which is the same for every ufunc.

A short run of rows goes straight to the driver. A long one goes back to Python, which has the
threads and hears Ctrl-C.
"""

from __future__ import annotations

from typing import Any

from zkernel.simd import driver
from zkernel.simd.interpreter import allocate, call_python, release
from zkernel.simd.jit import inline
from zkernel.simd.kernel import Kernel
from zkernel.simd.memory import call, int64, pointer
from zkernel.simd.program import SMALLEST_TASK

# A ufunc's state. PREPARE and RUN_LONG are Python functions, and the other first three are C's.
# Users' cached njit code finds the loop in the first word, so that must never move.
LOOP, DRIVER, CLEAR_FLAGS, PREPARE, RUN_LONG, INPUTS, HAS_COMPONENTS, COUNTDOWN, LAYOUTS = range(9)
KEPT_LAYOUTS = 256  # one for each number of components. For more, Python is asked each time.
# A layout. Then for each column: its slot, operand and component, and the place of its core step.
PROGRAM, SCRATCH, N_INPUTS, N_OUTPUTS, COLUMNS = range(5)
_ROWS_TO_A_CALL = 64  # what a call costs, for the countdown


@inline
def _feeds_back(args: Any, steps: Any, inputs: int) -> bool:
    """Whether a row reads the result of the row before, as in `reduce` and `accumulate`."""
    same_step = steps[0] == steps[inputs]
    return same_step and args[0] + steps[0] == args[inputs]


@inline
def _run(run_blocks: int, layout: Any, args: Any, steps: Any, rows: int, stride: int) -> bool:
    """Run `stride` rows at a time. False if there is no memory for that."""
    n_columns = layout[N_INPUTS] + layout[N_OUTPUTS]
    memory = allocate(8 * driver.FIELDS * n_columns + layout[SCRATCH])
    if not memory:
        return False
    for i in range(n_columns):
        column, at = pointer(memory + 8 * driver.FIELDS * i, int64), COLUMNS + 4 * i
        operand = layout[at + 1]
        column[driver.SLOT], column[driver.STRIDE] = layout[at], steps[operand] >> 3
        column[driver.ADDRESS] = args[operand] + layout[at + 2] * steps[layout[at + 3]]
        column[driver.KIND], column[driver.BITMAP] = driver.FLOAT64, 0
        column[driver.PLACES] = 0
    work, first = (memory + 8 * driver.FIELDS * n_columns + 63) & ~63, 0
    while first < rows:
        shape = (layout[PROGRAM], memory, layout[N_INPUTS], layout[N_OUTPUTS])
        call(run_blocks, (*shape, work, 0, first, first + stride))
        first += stride
    release(memory)
    return True


def _loop(args_at: int, dimensions_at: int, steps_at: int, state_at: int) -> int:
    """NumPy ignores the result, which is 0 if an exception is set."""
    args, dimensions = pointer(args_at, int64), pointer(dimensions_at, int64)
    steps, state = pointer(steps_at, int64), pointer(state_at, int64)
    rows, n = dimensions[0], dimensions[1] if state[HAS_COMPONENTS] else 0
    done = layout = state[LAYOUTS + n] if n < KEPT_LAYOUTS else 0
    # NumPy may cut a large array into many short runs, so those too visit Python now and then.
    state[COUNTDOWN] -= (rows + _ROWS_TO_A_CALL) * (n + 1)
    if not layout or state[COUNTDOWN] < 0:
        done = layout = call_python(state[PREPARE], (n,))
    if layout:
        in_turn = not n and _feeds_back(args, steps, state[INPUTS])
        short = in_turn or rows < 2 * SMALLEST_TASK
        stride = 1 if in_turn else rows
        if not (short and _run(state[DRIVER], pointer(layout, int64), args, steps, rows, stride)):
            done = call_python(state[RUN_LONG], (args_at, steps_at, rows, n))
    # A bad element is NaN and nothing more. NumPy would turn the processor's flags into warnings.
    call(state[CLEAR_FLAGS], ())
    return done


loop = Kernel(_loop)
