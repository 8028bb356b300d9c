"""The reference equations of state, in K, kPa and mol/l, and the one solver that serves them."""

from zkernel.simd.jit import announce

announce(__name__, "the reference equations of state")
