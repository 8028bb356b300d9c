"""The stages that turn an analysis, as it is listed, into moles of the kernels' own components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.model.components import AIR_MOLAR_MASS, COMPONENTS
from zkernel.model.subtotals import COPY_ROUNDING, COPY_SHARE
from zkernel.physics.gas.heptanes import GUESSED_MW, GUESSED_SG, is_liquid, soreide
from zkernel.simd.elementary import INF, NAN, positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, any_of, at_least, at_most, is_nan, lanes, sqrt, where
from zkernel.simd.stage import stage

_HEXANE = COMPONENTS["c6"].molar_mass


@stage
def tidy(y: Lanes) -> Lanes:
    """Make an amount safe to add: a blank is 0, and a negative one spoils its sum."""
    return where(y < 0, INF, where(is_nan(y), 0, y))


@stage
def rescale(y: Lanes, scale: float, own_scale: Lanes) -> Lanes:
    """From the scale that a column was given to each row's own, where it has one."""
    return where(is_nan(own_scale) | (y == 0), y, y * own_scale * (1 / scale))


@stage
def subtract(total: Lanes, parts: Sequence[Lanes], drop_copy: bool, take_parts: bool) -> Lanes:
    """What counts of a subtotal whose parts are listed too.

    With `drop_copy`, nothing is left where it is just their sum. With `take_parts`, they are taken
    from it elsewhere.
    """
    rest = total
    for part in parts:
        rest -= part
    copy = (abs(rest) <= COPY_SHARE * total + COPY_ROUNDING) & (rest != total) & drop_copy
    # A blank subtotal adds nothing, and rounding may leave one a little short of its parts.
    rest = where((total == 0) | (rest > -0.001), at_least(rest, 0), INF) if take_parts else total
    return where(copy & (total < INF), 0, rest)


@stage
def cover(part: Lanes, total: Lanes) -> Lanes:
    """Drop a part in the rows that have its subtotal."""
    return where(total > 0, 0, part)


@stage
def any_above_zero(values: Sequence[Lanes]) -> Lanes:
    """1 or 0."""
    found = lanes(False)
    for value in values:
        found |= value > 0
    return where(found, 1, 0)


class Fraction(NamedTuple):
    molar_mass: Lanes
    liquid_sg: Lanes
    guess: Lanes
    pooled: Lanes  # 1 in the rows where it joins the pool


@stage
def describe(
    mw: Lanes, sg: Lanes, gate: Lanes, usual: tuple[float, float, float], own_mw: float
) -> Fraction:
    """Settle a fraction's properties. It is pooled in rows that describe it, or where `gate` > 0.

    `usual` is its molar mass, gravity and guess where none is given, and `own_mw` its molar mass
    where it is not pooled.
    """
    # A chromatograph gives the vapour's gravity against air, and a database 0 or −999 for none.
    vapour = (sg > 2.3) & (sg < 8)
    mw = where(mw > 0, mw, where(vapour, sg * AIR_MOLAR_MASS, NAN))
    sg = where((sg > 0) & ~vapour, sg, NAN)
    no_mw, no_sg = is_nan(mw), is_nan(sg)
    pooled = ~no_mw | ~no_sg | (gate > 0)
    if any_of(no_sg & ~no_mw):
        sg = where(no_sg, soreide(mw), sg)
    usual_mw, usual_sg, usual_guess = usual
    return Fraction(
        where(no_mw, where(pooled, usual_mw, own_mw), mw),
        where(no_sg & no_mw, usual_sg, sg),
        where(no_mw, usual_guess, where(no_sg, GUESSED_SG, 0)),
        where(pooled, 1, 0),
    )


class Amount(NamedTuple):
    """A listed amount. Each row's own molar mass and basis count where they are not NaN."""

    y: Lanes
    own_mw: Lanes
    usual_mw: float
    own_basis: Lanes  # 1 for mass
    by_mass: bool


@inline
def _settled(amount: Amount) -> tuple[Lanes, Lanes, Mask]:
    """Its value, its molar mass, and the rows that give it by mass."""
    y, own_mw, usual_mw, own_basis, by_mass = amount
    basis = where(is_nan(own_basis), by_mass, own_basis)
    return y, where(positive(own_mw), own_mw, usual_mw), basis > 0


@stage
def molar_mass_of(
    amounts: Sequence[Amount], gravity: Lanes, molar_mass: Lanes, can_be_whole: bool
) -> Lanes:
    """The gas's molar mass, which keeps the sum of an analysis by mass; or else the given one."""
    moles = their_mass = mass = its_moles = lanes(0.0)
    for amount in amounts:
        y, mw, by_mass = _settled(amount)
        moles, their_mass = moles + where(by_mass, 0, y), their_mass + where(by_mass, 0, y * mw)
        mass, its_moles = mass + where(by_mass, y, 0), its_moles + where(by_mass, y / mw, 0)
    # The gas's M solves its_moles M² + (moles − mass) M = their_mass. Each form keeps its digits.
    b = moles - mass
    root = sqrt(b * b + 4 * its_moles * their_mass)
    gas = where(b > 0, 2 * their_mass / (b + root), (root - b) / (2 * its_moles))
    given = where(is_nan(gravity), molar_mass, gravity * AIR_MOLAR_MASS)
    whole = (abs(moles + gas * its_moles - 1) <= 0.05 + 1e-9) & can_be_whole
    return where(whole | ~positive(given), gas, given)


@stage
def to_moles(amount: Amount, gas_mw: Lanes) -> Lanes:
    """y = w M/Mi for what is given by mass."""
    y, mw, by_mass = _settled(amount)
    return where(by_mass & positive(gas_mw) & (y > 0), y * gas_mw / mw, y)


@stage
def share_out(
    y: Lanes, mw: Lanes, alkane: Lanes, hexane: Lanes, alkane_mw: float
) -> tuple[Lanes, Lanes, Lanes]:
    """A fraction lighter than hexane becomes its first alkane and hexane, with its moles and mass.

    This gives what is left of it, and the new amounts of those two.
    """
    light = (y > 0) & (mw < _HEXANE)
    heavy_share = at_least((mw - alkane_mw) * (1 / (_HEXANE - alkane_mw)), 0)
    return (
        where(light, 0, y),
        alkane + where(light, y * (1 - heavy_share), 0),
        hexane + where(light, where(mw > alkane_mw - 1, y * heavy_share, INF), 0),
    )


class Pool(NamedTuple):
    """What will be c7plus."""

    moles: Lanes
    mass: Lanes
    volume: Lanes
    no_mw: Lanes  # the moles whose molar mass is a guess
    no_sg: Lanes


@stage
def join_pool(pool: Pool, amount: Lanes, fraction: Fraction) -> tuple[Pool, Lanes, Lanes]:
    """The pool with this fraction in it, the moles that it has gained, and those that are left."""
    mw, sg, guess, pooled = fraction
    rows, y = (amount > 0) & (pooled > 0), where(is_liquid(mw, sg), amount, INF)
    grown = Pool(
        pool.moles + where(rows, y, 0),
        pool.mass + where(rows, y * mw, 0),
        pool.volume + where(rows, y * mw / sg, 0),
        pool.no_mw + where(rows & (guess == GUESSED_MW), y, 0),
        pool.no_sg + where(rows & (guess == GUESSED_SG), y, 0),
    )
    return grown, where(rows, amount, 0), where(rows, 0, amount)


@stage
def describe_pool(pool: Pool, mw: Lanes, sg: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Its molar mass, gravity and guess. `mw` and `sg` are what the row says of the whole pool."""
    guess = where(pool.no_mw > 0, GUESSED_MW, where(pool.no_sg > 0, GUESSED_SG, 0))
    return (
        where(is_nan(mw), pool.mass / pool.moles, mw),
        where(is_nan(sg), pool.mass / pool.volume, sg),
        where(is_nan(mw), guess, at_most(guess, where(is_nan(sg), GUESSED_SG, 0))),
    )
