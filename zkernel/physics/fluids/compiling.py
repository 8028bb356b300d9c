"""The stages that compile with a cubic's first, so that no later set of cuts or deck waits."""

from zkernel.physics import checks
from zkernel.physics.fluids import cuts, from_analysis, heavy_end
from zkernel.physics.gas import lumping, sums
from zkernel.physics.peng_robinson import fluid, mixing
from zkernel.simd.stage import compile_with

compile_with(mixing.mix_by_rows, checks, sums, lumping, cuts, heavy_end, from_analysis, fluid)
compile_with(mixing.attraction_sum, checks, sums)
