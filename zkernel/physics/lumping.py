"""From an analysis as it is listed to moles of the kernels' own components."""

from __future__ import annotations

from zkernel.physics.heptanes import GUESSED_MW, GUESSED_SG, is_liquid, soreide
from zkernel.simd import slots as s
from zkernel.simd.elementary import INF, NAN, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, at_least, at_most, is_nan, lanes, sqrt, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import AIR_MOLAR_MASS, COMPONENTS

# A described fraction's slots: what the table gives, then what is used, and whether it is pooled.
GIVEN_MW, GIVEN_SG, MW, SG, GUESS, POOLED = range(6)
FRACTION_SLOTS = 6
# The pool's slots. The last two are the moles whose properties are guessed.
MOLES, MASS, VOLUME, NO_MW, NO_SG = range(5)
POOL_SLOTS = 5
# A subtotal this near the sum of its parts is a copy of it.
COPY_SHARE, COPY_ROUNDING = 0.02, 1.5e-4
_HEXANE = COMPONENTS["c6"].molar_mass


@stage
def tidy(pack: Pack, args: Args) -> None:
    """Make amounts safe to add: a blank is 0, and a negative one spoils its sum. Items: slot."""
    for i in range(int(args[0])):
        y = pack[args[1 + i]]
        pack[args[1 + i]] = where(y < 0, INF, where(is_nan(y), 0, y))


@stage
def rescale(pack: Pack, args: Args) -> None:
    """Argument: the slot of each row's own scale, or NaN. Items: slot, the scale that it has."""
    scale = pack[args[0]]
    for at in range(2, 2 + 2 * int(args[1]), 2):
        y = pack[args[at]]
        pack[args[at]] = where(is_nan(scale) | (y == 0), y, y * scale * (1 / args[at + 1]))


@stage
def subtract(pack: Pack, args: Args) -> None:
    """Take its listed parts from a subtotal.

    Arguments: its slot; whether nothing is left of it where it is a copy of their sum; and whether
    they are taken from it elsewhere. Items: a part's slot.
    """
    total = rest = pack[args[0]]
    for i in range(int(args[3])):
        rest -= pack[args[4 + i]]
    copy = (abs(rest) <= COPY_SHARE * total + COPY_ROUNDING) & (rest != total) & (args[1] != 0)
    # A blank subtotal adds nothing, and rounding may leave one a little short of its parts.
    rest = where((total == 0) | (rest > -0.001), at_least(rest, 0), INF) if args[2] else total
    pack[args[0]] = where(copy & (total < INF), 0, rest)


@stage
def cover(pack: Pack, args: Args) -> None:
    """Drop a subtotal's parts in rows that have it. Argument: its slot. Items: a part's slot."""
    for i in range(int(args[1])):
        pack[args[2 + i]] = where(pack[args[0]] > 0, 0, pack[args[2 + i]])


@stage
def describe(pack: Pack, args: Args) -> None:
    """Settle a fraction's properties. It is pooled in rows that describe it or pass a gate.

    Arguments: its first slot; the gate's slot, open above 0; its usual molar mass, gravity and
    guess; and its molar mass where it is not pooled.
    """
    at = args[0]
    mw, sg = pack[at + GIVEN_MW], pack[at + GIVEN_SG]
    # A chromatograph gives the vapour's gravity against air, and a database 0 or −999 for none.
    vapour = (sg > 2.3) & (sg < 8)
    mw = where(mw > 0, mw, where(vapour, sg * AIR_MOLAR_MASS, NAN))
    sg = where((sg > 0) & ~vapour, sg, NAN)
    no_mw, no_sg = is_nan(mw), is_nan(sg)
    pooled = ~no_mw | ~no_sg | (pack[args[1]] > 0)
    if any_of(no_sg & ~no_mw):
        sg = where(no_sg, soreide(mw), sg)
    pack[at + MW] = where(no_mw, where(pooled, args[2], args[5]), mw)
    pack[at + SG] = where(no_sg & no_mw, args[3], sg)
    pack[at + GUESS] = where(no_mw, args[4], where(no_sg, GUESSED_SG, 0))
    pack[at + POOLED] = where(pooled, 1, 0)


@inline
def _listed(pack: Pack, args: Args, at: int) -> tuple[Lanes, Lanes, Mask]:
    """An item of `to_moles`: its amount, its molar mass, and the rows that give it by mass."""
    mw = pack[args[at + 2]] if args[at + 2] else lanes(args[at + 1])
    by_mass = lanes(args[at + 3])
    if args[at + 4]:
        by_mass = where(is_nan(pack[args[at + 4]]), by_mass, pack[args[at + 4]])
    return pack[args[at]], where(positive(mw), mw, args[at + 1]), by_mass > 0


@stage
def to_moles(pack: Pack, args: Args) -> None:
    """y = w M/Mi for what is given by mass. An analysis all by mass keeps its sum.

    Argument: whether the columns can be a whole analysis. Items: slot; molar mass, and its slot or
    0; whether it is by mass, and the slot that says so row by row or 0.
    """
    end = 2 + 5 * int(args[1])
    moles = their_mass = mass = its_moles = lanes(0.0)
    for at in range(2, end, 5):
        y, mw, by_mass = _listed(pack, args, at)
        moles, their_mass = moles + where(by_mass, 0, y), their_mass + where(by_mass, 0, y * mw)
        mass, its_moles = mass + where(by_mass, y, 0), its_moles + where(by_mass, y / mw, 0)
    if not any_of(mass > 0):
        return
    # The gas's M solves its_moles M² + (moles − mass) M = their_mass. Each form keeps its digits.
    b = moles - mass
    root = sqrt(b * b + 4 * its_moles * their_mass)
    gas = where(b > 0, 2 * their_mass / (b + root), (root - b) / (2 * its_moles))
    given = pack[s.GIVEN_GRAVITY] * AIR_MOLAR_MASS
    given = where(is_nan(given), pack[s.GIVEN_MOLAR_MASS], given)
    whole = (abs(moles + gas * its_moles - 1) <= 0.05 + 1e-9) & (args[0] != 0)
    gas = where(whole | ~positive(given), gas, given)
    for at in range(2, end, 5):
        y, mw, by_mass = _listed(pack, args, at)
        pack[args[at]] = where(by_mass & positive(gas) & (y > 0), y * gas / mw, y)


@stage
def share_out(pack: Pack, args: Args) -> None:
    """A fraction lighter than hexane becomes its first alkane and hexane, with its moles and mass.

    Arguments: the slots of its amount, its molar mass, that alkane and hexane; the alkane's mass.
    """
    y, mw = pack[args[0]], pack[args[1]]
    light = (y > 0) & (mw < _HEXANE)
    heavy_share = at_least((mw - args[4]) * (1 / (_HEXANE - args[4])), 0)
    pack[args[2]] = pack[args[2]] + where(light, y * (1 - heavy_share), 0)
    pack[args[3]] = pack[args[3]] + where(light, where(mw > args[4] - 1, y * heavy_share, INF), 0)
    pack[args[0]] = where(light, 0, y)


@stage
def join_pool(pack: Pack, args: Args) -> None:
    """Arguments: the slot of a described fraction's amount, its first slot, and the pool's."""
    at, pool = args[1], args[2]
    y, mw, sg, guess = pack[args[0]], pack[at + MW], pack[at + SG], pack[at + GUESS]
    rows = (y > 0) & (pack[at + POOLED] > 0)
    pack[args[0]] = where(rows, 0, y)
    y = where(is_liquid(mw, sg), y, INF)
    pack[pool + MOLES] = pack[pool + MOLES] + where(rows, y, 0)
    pack[pool + MASS] = pack[pool + MASS] + where(rows, y * mw, 0)
    pack[pool + VOLUME] = pack[pool + VOLUME] + where(rows, y * mw / sg, 0)
    pack[pool + NO_MW] = pack[pool + NO_MW] + where(rows & (guess == GUESSED_MW), y, 0)
    pack[pool + NO_SG] = pack[pool + NO_SG] + where(rows & (guess == GUESSED_SG), y, 0)


@stage
def pour_pool(pack: Pack, args: Args) -> None:
    """The pool becomes c7plus.

    Arguments: its first slot, that of c7plus, and the first of a description of the whole pool.
    """
    pool = args[0]
    mw, sg = pack[args[2] + GIVEN_MW], pack[args[2] + GIVEN_SG]
    guess = where(pack[pool + NO_MW] > 0, GUESSED_MW, where(pack[pool + NO_SG] > 0, GUESSED_SG, 0))
    pack[args[1]] = pack[pool + MOLES]
    pack[s.GIVEN_C7_MW] = where(is_nan(mw), pack[pool + MASS] / pack[pool + MOLES], mw)
    pack[s.GIVEN_C7_SG] = where(is_nan(sg), pack[pool + MASS] / pack[pool + VOLUME], sg)
    pack[s.POOL_GUESS] = where(is_nan(mw), guess, at_most(guess, where(is_nan(sg), GUESSED_SG, 0)))
