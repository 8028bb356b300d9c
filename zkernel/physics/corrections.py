"""Corrections to a pseudocritical point for the non-hydrocarbons.

Each stage's items are the codes of the rules that it applies to.
"""

from __future__ import annotations

from zkernel.simd import slots as s
from zkernel.simd.elementary import decay, log
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Mask, any_of, lanes, sqrt, where
from zkernel.simd.pack import Args, Pack, stage


@inline
def _chosen(pack: Pack, args: Args) -> Mask:
    rows = lanes(False)
    for i in range(int(args[0])):
        rows |= pack[s.RULE] == args[1 + i]
    return rows


@stage
def acid_shift(pack: Pack, args: Args) -> None:
    """Wichert and Aziz's ε [°R], as given by Piper et al. (1993), Eqs. 3."""
    acid, h2s = pack[s.ACID], pack[s.H2S]
    pack[s.ACID_SHIFT] = 0
    if any_of(acid > 0):
        # A^0.9 and A^1.6 from one exponential.
        tenth = decay(0.1 * log(acid))
        eighth = tenth * tenth * (tenth * tenth)
        eighth *= eighth
        sour = sqrt(h2s) - h2s * h2s * (h2s * h2s)
        pack[s.ACID_SHIFT] = where(acid > 0, 120 * eighth * (tenth - eighth) + 15 * sour, 0)


@stage
def wichert_aziz(pack: Pack, args: Args) -> None:
    shift, h2s, tpc, ppc = pack[s.ACID_SHIFT], pack[s.H2S], pack[s.TPC], pack[s.PPC]
    rows = _chosen(pack, args) & (shift != 0)
    pack[s.TPC] = where(rows, tpc - shift, tpc)
    pack[s.PPC] = where(rows, ppc * (tpc - shift) / (tpc + h2s * (1 - h2s) * shift), ppc)


@stage
def n2_h2o(pack: Pack, args: Args) -> None:
    """The step that Hamada (2017) gives under the name Carr–Kobayashi–Burrows."""
    n2, h2o, tpc, ppc = pack[s.N2], pack[s.H2O], pack[s.TPC], pack[s.PPC]
    rows, rest = _chosen(pack, args), 1 - n2 - h2o
    pack[s.TPC] = where(rows, (tpc - 227.2 * n2 - 1165 * h2o) / rest - 246.1 * n2 + 400 * h2o, tpc)
    pack[s.PPC] = where(rows, (ppc - 493.1 * n2 - 3200 * h2o) / rest - 162.0 * n2 + 1270 * h2o, ppc)
