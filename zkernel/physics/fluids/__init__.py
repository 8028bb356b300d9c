"""Making the `Fluid` that a cubic equation takes, from an analysis or a deck, and tuning it."""

from zkernel.simd.jit import announce

announce(__name__, "Peng-Robinson")
