"""Any row's gas as pure components, for the equations that know nothing else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from zkernel.model import components as c
from zkernel.model.status import APPROXIMATED
from zkernel.physics.caveats import caveat, has_status
from zkernel.physics.checks import NOTHING, Limit, sound
from zkernel.physics.definitions import named
from zkernel.physics.gas.heptanes import GUESSED_SG
from zkernel.physics.gas.sums import weighted_sum, weighted_sums
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import Values
from zkernel.simd.elementary import INF
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, where
from zkernel.simd.stage import scaled, stage

Composition = Mapping[str, Lanes]
Masses = Mapping[str, float]

_ALKANES = ("nc4", "nc5", "c6", *c.HEAVY)
# The usual proportions of the hydrocarbons beyond methane.
_TAIL = {"c2": 1, "c3": 1 / 2, "ic4": 0.35 / 4, "nc4": 0.65 / 4, "ic5": 0.45 / 8, "nc5": 0.55 / 8}
_TAIL |= {f"c{n}": 2.0 ** (2 - n) for n in range(6, 11)}
_TAIL = {name: amount / sum(_TAIL.values()) for name, amount in _TAIL.items()}


@stage
def _heptanes_mass(y: Lanes, c7plus_mw: Lanes, octane: float, decane: float) -> tuple[Lanes, Lanes]:
    """The molar mass that the alkanes can keep, and the mass in a mole of gas that they cannot."""
    molar_mass = where(is_nan(c7plus_mw) | (y == 0), octane, c7plus_mw)
    return at_most(molar_mass, decane), y * at_least(molar_mass - decane, 0)


@stage
def _alkane_share(y: Lanes, molar_mass: Lanes, own: float, below: float, above: float) -> Lanes:
    """`below` and `above` are 1 over the steps in molar mass to this alkane's neighbours."""
    off = molar_mass - own
    return y * at_least(1 - at_least(off * above, -off * below), 0)


@named("analysed", "excess_mass")
def _analysed(
    gas: Gas, fractions: Composition, masses: Masses, c7plus_mw: Lanes, splits: c.Splits
) -> tuple[Composition, Lanes]:
    """c7plus is shared between the two alkanes that bracket it, so that moles and mass are kept."""
    terms, excess = defaultdict(list), 0.0
    for name, y in fractions.items():
        if name != "c7plus":
            for pure, share in ({name: 1.0} if name in masses else c.parts(name, splits)).items():
                terms[pure].append((y, share))
        elif "c7plus_mw" not in gas.inputs:
            terms["c8"].append((y, 1.0))
        else:
            kept, excess = _heptanes_mass(y, c7plus_mw, masses["c8"], masses["c10"])
            ladder = [-INF, *(masses[alkane] for alkane in _ALKANES), INF]
            for alkane, low, own, high in zip(
                _ALKANES, ladder, ladder[1:], ladder[2:], strict=False
            ):
                share = _alkane_share(y, kept, own, 1 / (own - low), 1 / (high - own))
                terms[alkane].append((share, 1.0))
    return {name: weighted_sum(terms[name]) for name in masses if name in terms}, excess


@named("c7plus")
def _c7plus(fractions: Composition) -> Lanes:
    return fractions.get("c7plus", 0.0)


caveat("analysed", Limit("c7plus", high=NOTHING, bit=APPROXIMATED))


@named("analysed_mass")
def _analysed_mass(analysed: Composition, excess_mass: Lanes, masses: Masses) -> Lanes:
    return weighted_sum([*((y, masses[name]) for name, y in analysed.items()), (excess_mass, 1)])


@named("impurity_mass")
def _impurity_mass(fractions: Composition, masses: Masses) -> Lanes:
    return weighted_sum([(y, masses[n]) for n, y in fractions.items() if n in c.NON_HYDROCARBONS])


@stage
def _methane_and_tail(
    analysis_status: Lanes,
    molar_mass: Lanes,
    impurities: Lanes,
    impurity_mass: Lanes,
    methane: float,
    tail: float,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Their moles; the moles of tail that the gravity asks for beyond that; 1 in the rows meant."""
    h, guessed = at_least(1 - impurities, 0), ~sound(analysis_status) & (molar_mass > 0)
    wanted = (molar_mass - impurity_mass - h * methane) * (1 / (tail - methane))
    moles = at_most(at_least(wanted, 0), h)
    return h - moles, moles, where(guessed, wanted - moles, 0), where(guessed, 1, 0)


@named("typical", "misfit", "is_typical")
def _typical(
    values: Values, fractions: Composition, masses: Masses
) -> tuple[Composition, Lanes, Lanes]:
    """The impurities as given, with methane and as much of a usual tail as gives the gravity."""
    tail_mass = sum(share * masses[name] for name, share in _TAIL.items())
    found = values.call(_methane_and_tail, methane=masses["c1"], tail=tail_mass)
    methane, tail, misfit, is_typical = found
    gas = {name: y for name, y in fractions.items() if name in c.NON_HYDROCARBONS}
    gas |= {"c1": methane} | {name: scaled(tail, share) for name, share in _TAIL.items()}
    return gas, misfit, is_typical


# The give is for rounding: 0.55 is methane's gravity, and 1.52 is carbon dioxide's.
caveat("typical", Limit("is_typical", high=0, bit=APPROXIMATED), Limit("misfit", -0.01, 0.002))


@stage
def _analysed_or(analysis_status: Lanes, analysed: Lanes, typical: Lanes) -> Lanes:
    return where(sound(analysis_status), analysed, typical)


def _by_row(values: Values, analysed: Any, typical: Any) -> Mapping[str, Lanes]:
    """Of two functions that give values by name, the one that suits each row."""
    gas = values["gas"]
    if not (gas.analysed and gas.weighed):
        return values.call(analysed if gas.analysed else typical)
    first, second, status = values.call(analysed), values.call(typical), values["analysis_status"]
    return {n: _analysed_or(status, first.get(n, 0.0), second.get(n, 0.0)) for n in first | second}


@named("composition")
def _composition(values: Values, masses: Masses) -> Composition:
    found = _by_row(values, lambda analysed: analysed, lambda typical: typical)
    return {name: found[name] for name in masses if name in found}


@named("methane", "helium", "heptanes_up")
def _watched(composition: Composition) -> tuple[Lanes, Lanes, Lanes]:
    heavy = weighted_sum([(y, 1.0) for name, y in composition.items() if name in c.HEAVY])
    return composition.get("c1", 0.0), composition.get("he", 0.0), heavy


def _kay_of_analysis(sum_tc: Lanes, sum_pc: Lanes) -> dict[str, Lanes]:
    return {"tpc": sum_tc, "ppc": sum_pc}


def _kay_of_typical(typical: Composition) -> dict[str, Lanes]:
    criticals = ({name: getattr(c.COMPONENTS[name], x) for name in typical} for x in ("tc", "pc"))
    return dict(zip(Point._fields, weighted_sums(typical, *criticals), strict=True))


has_status("composition", "kay_point", status="molar_mass_status")


@named("kay_point")
def _kay_point(values: Values) -> Point:
    """Kay's point, uncorrected."""
    return Point(**_by_row(values, _kay_of_analysis, _kay_of_typical))


caveat("kay_point", Limit("assumed", high=GUESSED_SG - 1, bit=APPROXIMATED))
