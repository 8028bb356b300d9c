"""The model that a user's own deck describes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from zkernel.model.deck import LIGHTEST_HEAVY, Deck, DeckComponent, Triangle
from zkernel.model.units import FT3_PER_BBL, STANDARD_CONDITIONS, WATER_LB_PER_BBL
from zkernel.physics.checks import NOTHING, fail_above
from zkernel.physics.definitions import named
from zkernel.physics.flash.feed import check_water
from zkernel.physics.fluids import constants
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.peng_robinson.cubic import PENG_ROBINSON, SOAVE
from zkernel.physics.peng_robinson.fluid import Component, Constants, Fluid
from zkernel.physics.peng_robinson.fugacity import density
from zkernel.physics.peng_robinson.mixing import AnyPair
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import scaled

_CUBICS = {"PR": PENG_ROBINSON, "SRK": SOAVE}
# A deck's names are its own, so molar masses tell which kij the kij_factor is for. Methane may be
# lumped with nitrogen.
_METHANE_MASSES = (15.9, 20)


def _constants(deck: Deck, one: DeckComponent) -> Constants:
    m_formula: Sequence[float] = constants.M_1976
    if deck.equation == "SRK":
        m_formula = constants.M_SOAVE
    elif deck.is_corrected and one.acentric > constants.HEAVY_ACENTRIC:
        m_formula = constants.M_1978
    cubic = _CUBICS[deck.equation]
    omegas = one.omega_a or cubic.omega_a, one.omega_b or cubic.omega_b
    return constants.fixed_constants(one.tc, one.pc, one.acentric, m_formula, *omegas)


def _is_tunable(*masses: float) -> bool:
    return _METHANE_MASSES[0] < min(masses) < _METHANE_MASSES[1] and max(masses) > LIGHTEST_HEAVY


def _kij(deck: Deck, triangle: Triangle) -> AnyPair:
    dry = [place for place, one in enumerate(deck.components) if not one.is_water]
    masses = [deck.components[place].molar_mass for place in dry]
    every = {(i, j): triangle[dry[i]][dry[j]] for i in range(len(dry)) for j in range(i)}
    pairs = {pair: kij for pair, kij in every.items() if kij}
    return AnyPair(pairs, frozenset((i, j) for i, j in pairs if _is_tunable(masses[i], masses[j])))


def _oil_gravities(fluid: Fluid, x: Sequence[Lanes]) -> list[Lanes]:
    """A deck has no liquid gravities, so each component has the whole oil's, by the equation."""
    oil = density(fluid, x, *STANDARD_CONDITIONS["field"], side=-1.0)
    return [scaled(oil, FT3_PER_BBL / WATER_LB_PER_BBL)] * len(x)


@named("characterised_deck")
def _characterised_deck(
    fluid: Deck,
    listed_moles: Mapping[str, Lanes],
    fractions: Mapping[str, Lanes],
    sum_status: Lanes,
) -> Characterisation:
    """`listed_moles` are those of the table's components, of which the deck may lack some."""
    deck = fluid
    dry = [one for one in deck.components if not one.is_water]
    amounts = [listed_moles.get(one.input, 0.0) for one in dry]

    def model(triangle: Triangle, shifts: Sequence[float]) -> Fluid:
        components = [
            Component(_constants(deck, one), one.molar_mass, shift, one.input)
            for one, shift in zip(dry, shifts, strict=True)
        ]
        return Fluid(components, _kij(deck, triangle), _CUBICS[deck.equation], []).holding(amounts)

    foreign = [(listed_moles[name], 1.0) for name in deck.lacks(listed_moles)]
    status = fail_above(check_water(sum_status, fractions), weighted_sum(foreign), NOTHING)
    return Characterisation(
        fluid=model(deck.kij, [one.shift for one in dry]),
        at_surface=model(deck.surface_kij, [one.surface_shift for one in dry]),
        amounts=amounts,
        columns={
            one.name: [] if one.is_water else [(dry.index(one), 1.0)] for one in deck.components
        },
        liquid_gravities=_oil_gravities,
        plus=0.0,
        status=status,
    )
