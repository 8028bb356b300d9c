"""The Peng–Robinson equation of state: stability, flashes and saturation points."""

from zkernel.simd.jit import announce

announce(__name__, "Peng-Robinson")
