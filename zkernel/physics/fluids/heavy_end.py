"""The heavy end as it was listed: each cut by itself, and the last plus fraction split."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zkernel.model.components import COMPONENTS, HEAVY
from zkernel.model.species import BUILTIN, POOL, Species
from zkernel.model.status import INVALID, OUT_OF_RANGE
from zkernel.physics.checks import SLACK, fail, flag, sound
from zkernel.physics.fluids import cuts
from zkernel.physics.fluids.cuts import Cut
from zkernel.physics.gas.heptanes import GUESSED_MW, Heptanes
from zkernel.physics.gas.listing import Pooled, Pooling
from zkernel.physics.gas.lumping import Pool, any_above_zero
from zkernel.physics.gas.sums import weighted_sum
from zkernel.simd.arithmetic import product
from zkernel.simd.lanes import Lanes, at_least, lanes, where
from zkernel.simd.stage import scaled, stage

# The correlations are finite and in order for these, which are those of all the heavy end together.
_LEAST_SPREAD, _HEAVIEST, _FACTORS = 5, 400, (0.25, 0.34)
# A plus fraction is whole once a later one has this share of its moles. Up to there it changes by
# degrees, so that no result jumps with the first trace of the later one.
_OVERTAKEN = 0.01


class Fraction(NamedTuple):
    """One component of the heavy end."""

    amount: Lanes
    cut: Cut
    liquid_sg: Lanes


class HeavyEnd(NamedTuple):
    fractions: list[Fraction]
    alkanes: dict[str, Lanes]  # what the lump took of c7 to c10, and is the pure alkane here
    plus: Lanes  # the amount that is in plus fractions
    least_molar_mass: float  # where the lightest of their distributions starts


class _Listed(NamedTuple):
    species: Species
    amount: Lanes
    molar_mass: Lanes
    liquid_sg: Lanes
    guess: Lanes


@stage
def _scales(
    pool: Pool, c7plus: Lanes, molar_mass: Lanes, liquid_sg: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The factors that bring the parts' moles, molar masses and gravities to the whole pool's."""
    on_moles = where(pool.moles > 0, c7plus / pool.moles, 0)
    return on_moles, molar_mass * pool.moles / pool.mass, liquid_sg * pool.volume / pool.mass


@stage
def _cut_or_alkane(moles: Lanes, as_alkane: Lanes, described: Lanes) -> tuple[Lanes, Lanes]:
    """One of c7 to c10 is a cut only in the rows that describe it."""
    is_described = described > 0
    return where(is_described, moles, 0), where(is_described | (moles == 0), 0, as_alkane)


def _listed(
    pooling: Pooling, c7plus: Lanes, whole: tuple[Lanes, Lanes]
) -> tuple[list[_Listed], dict[str, Lanes]]:
    """The pool's parts as mole fractions of the feed: those that are cuts, and the alkanes."""
    on_moles, on_mass, on_gravity = _scales(pooling.pool, c7plus, *whole)

    def as_cut(part: Pooled, moles: Lanes) -> _Listed:
        molar_mass, liquid_sg, guess, _ = part.fraction
        if pooling.is_described:
            molar_mass, liquid_sg = product(molar_mass, on_mass), product(liquid_sg, on_gravity)
        return _Listed(part.species, product(moles, on_moles), molar_mass, liquid_sg, guess)

    listed, alkanes = [], {}
    for part in pooling.parts:
        if part.species.name not in HEAVY:
            listed.append(as_cut(part, part.moles))
            continue
        moles, alkane = _cut_or_alkane(
            part.moles, part.as_alkane, any_above_zero(part.descriptions)
        )
        alkanes[part.species.name] = product(alkane, on_moles)
        if part.descriptions:
            listed.append(as_cut(part, moles))
    return listed, alkanes


@stage
def _extent(amount: Lanes, later: Lanes, guess: Lanes, needs_molar_mass: bool) -> Lanes:
    """1 where a plus fraction is split, and 0 where it stays whole."""
    extent = where(later > 0, at_least(1 - later / (_OVERTAKEN * amount), 0), 1)
    return where((guess == GUESSED_MW) & needs_molar_mass, 0, extent)


def _split(plus: _Listed, pluses: Sequence[_Listed]) -> Iterator[Fraction]:
    first = plus.species.first
    later = weighted_sum([(one.amount, 1.0) for one in pluses if one.species.first > first])
    extent = _extent(plus.amount, later, plus.guess, plus.species.name == POOL)
    parts = cuts.split_plus(plus.molar_mass, plus.liquid_sg, cuts.least_molar_mass(first), extent)
    for share, molar_mass, liquid_sg in zip(cuts.SHARES, *parts, strict=True):
        yield Fraction(scaled(plus.amount, share), cuts.cut(molar_mass, liquid_sg), liquid_sg)


def heavy_end(
    c7plus: Lanes, heptanes: Heptanes, pooling: Pooling | None, whole: tuple[Lanes, Lanes]
) -> HeavyEnd:
    """`c7plus` is the lump's mole fraction, and `whole` its molar mass and gravity as given."""
    if pooling:
        listed, alkanes = _listed(pooling, c7plus, whole)
    else:
        properties = heptanes.molar_mass, heptanes.liquid_sg, heptanes.guess
        listed, alkanes = [_Listed(BUILTIN[POOL], c7plus, *properties)], {}
    pluses = [one for one in listed if one.species.is_plus]
    fractions = [
        Fraction(one.amount, cuts.cut(one.molar_mass, one.liquid_sg), one.liquid_sg)
        for one in listed
        if not one.species.is_plus
    ]
    for plus in pluses:
        fractions += _split(plus, pluses)
    lightest = min([BUILTIN[POOL].first, *(one.species.first for one in pluses)])
    in_pluses = weighted_sum([(one.amount, 1.0) for one in pluses])
    return HeavyEnd(fractions, alkanes, in_pluses, cuts.least_molar_mass(lightest))


@stage
def _check(
    status: Lanes, each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes]], plus: Lanes, least: float
) -> Lanes:
    moles = mass = volume = lanes(0.0)
    has_impossible = lanes(False)
    for amount, molar_mass, liquid_sg, is_impossible in each:
        moles, mass = moles + amount, mass + amount * molar_mass
        volume += where(amount > 0, amount * molar_mass / liquid_sg, 0)
        has_impossible |= (amount > 0) & (is_impossible > 0)
    mean = mass / moles
    factor = cuts.three_parts(mean, mass / volume, at_least(mean - least, 0))[2]
    is_inside = (mean >= least + _LEAST_SPREAD - SLACK) & (mean <= _HEAVIEST + SLACK)
    is_inside &= (factor >= _FACTORS[0]) & (factor <= _FACTORS[1])
    status = fail(status, has_impossible, INVALID)
    return flag(status, (plus > 0) & ~is_inside & sound(status), OUT_OF_RANGE)


def checked(status: Lanes, heavy: HeavyEnd, pures: Mapping[str, Lanes]) -> Lanes:
    """`status`, with the rows whose heavy end is impossible, or is unlike any that was measured."""
    each = [(y, cut.molar_mass, sg, cut.is_impossible) for y, cut, sg in heavy.fractions]
    for name in HEAVY:
        if name in pures:
            each.append((pures[name], COMPONENTS[name].molar_mass, COMPONENTS[name].liquid_sg, 0.0))
    return _check(status, each, heavy.plus, heavy.least_molar_mass)
