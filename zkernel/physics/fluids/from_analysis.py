"""The Peng–Robinson model of an analysis: the pure components, and then its heavy end."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from zkernel.model.components import COMPONENTS, HEAVY, LIGHT
from zkernel.model.species import POOL
from zkernel.physics.definitions import named
from zkernel.physics.flash.columns import Members
from zkernel.physics.flash.feed import check_feed
from zkernel.physics.flash.k_values import K_METHODS, LIKE_NITROGEN, edmister
from zkernel.physics.fluids import heavy_end
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.fluids.constants import constants_by_row, fixed_constants, shift_for_gravity
from zkernel.physics.fluids.cuts import Cut, or_octane
from zkernel.physics.fluids.heavy_end import Fraction, HeavyEnd
from zkernel.physics.gas.heptanes import Heptanes
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.peng_robinson.cubic import PENG_ROBINSON
from zkernel.physics.peng_robinson.fluid import Component, Fluid
from zkernel.physics.peng_robinson.mixing import METHANES_ROW, Column, FourRows
from zkernel.physics.values import Values
from zkernel.simd.elementary import log
from zkernel.simd.lanes import Lanes, is_nan, where
from zkernel.simd.stage import stage

# Whitson and Brulé's Table A-3: kij with h2s, with c1 to c6, and with anything heavier.
_PARTNERS = ("h2s", *LIGHT)
_ROWS = (
    (0.130, 0.025, 0.010, 0.090, 0.095, 0.095, 0.100, 0.110, 0.110, 0.110),
    (0.135, 0.105, 0.130, 0.125, 0.120, 0.115, 0.115, 0.115, 0.115, 0.115),
    (0.000, 0.070, 0.085, 0.080, 0.075, 0.075, 0.070, 0.070, 0.055, 0.050),
)
_ROW_OF = dict.fromkeys(("n2", *LIKE_NITROGEN), 0) | {"co2": 1, "h2s": 2, "c1": METHANES_ROW}
_SHIFTS = {"n2": -0.1927, "co2": -0.0817, "h2s": -0.1288, "c1": -0.1595, "c2": -0.1134}
_SHIFTS |= {"c3": -0.0863, "ic4": -0.0844, "nc4": -0.0675, "ic5": -0.0608, "nc5": -0.0390}
_SHIFTS |= {"c6": -0.0080, "c7": 0.0033, "c8": 0.0314, "c9": 0.0408, "c10": 0.0655}


class _Entry(NamedTuple):
    """All that the model has of one component."""

    amount: Lanes
    component: Component
    row: int | None
    column: Column
    liquid_sg: Lanes


def _fixed_kij(name: str) -> tuple[float, ...]:
    if name in ("n2", *LIKE_NITROGEN, "co2"):
        return (0.0, 0.0, 0.0)
    return tuple(row[_PARTNERS.index(name) if name in _PARTNERS else -1] for row in _ROWS)


def _pure(name: str, amount: Lanes) -> _Entry:
    pure = COMPONENTS[name]
    constants = fixed_constants(pure.tc, pure.pc, pure.acentric)
    component = Component(constants, pure.molar_mass, _SHIFTS.get(name, 0.0), name)
    with_methane = 0.03 + 0.04 * math.log(pure.molar_mass / 100) if name in HEAVY else 0.0
    column = Column(_fixed_kij(name), with_methane)
    return _Entry(amount, component, _ROW_OF.get(name), column, pure.liquid_sg)


@stage
def _kij_with_methane(molar_mass: Lanes) -> Lanes:
    return 0.03 + 0.04 * log(0.01 * molar_mass)


def _heavy(fractions: Sequence[Fraction]) -> Iterator[_Entry]:
    for amount, cut, liquid_sg in fractions:
        constants = constants_by_row(cut.tc, cut.pc, cut.acentric)
        shift = shift_for_gravity(PENG_ROBINSON, constants, cut.molar_mass, liquid_sg)
        column = Column(_fixed_kij(POOL), _kij_with_methane(cut.molar_mass))
        yield _Entry(amount, Component(constants, cut.molar_mass, shift), None, column, liquid_sg)


@stage
def _lump(plus: Heptanes) -> Cut:
    """With the constants that Wilson's K-values use."""
    return or_octane(plus.molar_mass, plus.tc, plus.pc, edmister(plus), ~is_nan(plus.molar_mass))


def _heavy_end(values: Values, feed: Mapping[str, Lanes], split_plus: bool) -> HeavyEnd:
    if POOL not in feed:
        return HeavyEnd([], {}, 0.0, math.nan)
    heptanes = values["heptanes"]
    if not split_plus:
        lump = Fraction(feed[POOL], _lump(heptanes), heptanes.liquid_sg)
        return HeavyEnd([lump], {}, feed[POOL], math.nan)
    whole = values["c7plus_mw"], values["c7plus_sg"]
    return heavy_end.heavy_end(feed[POOL], heptanes, values["pooling"], whole)


@stage
def _together(own: Lanes, pooled: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Their sum, and each one's share of it."""
    total = own + pooled
    share = where(pooled > 0, pooled / total, 0)
    return total, 1 - share, share


def _pures_and_columns(
    dry_feed: Mapping[str, Lanes], heavy: heavy_end.HeavyEnd
) -> tuple[dict[str, Lanes], dict[str, Members]]:
    """Each pure component's amount, and the components that each column of the feed covers."""
    pures = {name: z for name, z in dry_feed.items() if name not in ("h2o", POOL)}
    columns: dict[str, Members] = {name: [] for name in dry_feed}
    for place, name in enumerate(pures):
        own_share = 1.0
        if name in heavy.alkanes:
            pures[name], own_share, pooled_share = _together(pures[name], heavy.alkanes[name])
            columns[POOL].append((place, pooled_share))
        columns[name].append((place, own_share))
    if heavy.fractions:
        columns[POOL][:0] = [(len(pures) + i, 1.0) for i in range(len(heavy.fractions))]
    return pures, columns


@named("characterised_analysis", reads=["dry_feed"])
def _characterised_analysis(
    values: Values, described_together: Values | None, split_plus: bool
) -> Characterisation:
    if split_plus and described_together:
        values = described_together
    dry_feed, fractions = values["dry_feed"], values["fractions"]
    heavy = _heavy_end(values, dry_feed, split_plus)
    pures, columns = _pures_and_columns(dry_feed, heavy)
    entries = [*(_pure(name, z) for name, z in pures.items()), *_heavy(heavy.fractions)]
    entries = entries or [_pure("c1", math.nan)]  # a table of nothing but water
    kij = FourRows([one.row for one in entries], [one.column for one in entries])
    amounts = [one.amount for one in entries]
    components = [one.component for one in entries]
    fluid = Fluid(components, kij, PENG_ROBINSON, [], split_plus).holding(amounts)
    status = check_feed(values, K_METHODS["peng_robinson"], reads_heptanes=True)
    if split_plus and heavy.fractions:
        status = heavy_end.checked(status, heavy, pures)
    in_pluses = [heavy.plus, fractions.get("c6plus", 0.0)]
    return Characterisation(
        fluid=fluid,
        at_surface=fluid,
        amounts=amounts,
        columns=columns,
        liquid_gravities=lambda fluid, x: [one.liquid_sg for one in entries],
        plus=weighted_sum([(amount, 1.0) for amount in in_pluses if amount != 0]),
        status=status,
    )
