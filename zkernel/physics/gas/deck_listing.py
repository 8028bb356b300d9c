"""An analysis in the components of a user's deck, and what the z methods take those for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from zkernel.model.components import COMPONENTS
from zkernel.model.deck import LIGHTEST_HEAVY
from zkernel.model.species import BUILTIN, POOL, Species
from zkernel.physics.gas.listing import Analysis
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.values import Values
from zkernel.simd.arithmetic import quotient
from zkernel.simd.lanes import Lanes

_ALKANES = ("c1", "c2", "c3", "nc4", "nc5", "c6")


def _shares(one: Species) -> dict[str, float]:
    """A heavy one joins c7plus. A light lump is the two alkanes that keep its moles and mass."""
    if one.name in BUILTIN:
        return {one.name: 1.0}
    if one.molar_mass > LIGHTEST_HEAVY:
        return {POOL: 1.0}
    for lighter, heavier in pairwise(_ALKANES):
        low, high = COMPONENTS[lighter].molar_mass, COMPONENTS[heavier].molar_mass
        if one.molar_mass <= high:
            share = max(one.molar_mass - low, 0) / (high - low)
            return {lighter: 1 - share, heavier: share}
    return {_ALKANES[-1]: 1.0}


@dataclass(frozen=True)
class DeckAnalysis(Analysis):
    """Each of its species has the deck's molar mass."""

    @cached_property
    def cuts(self) -> list[str]:
        return []

    @cached_property
    def pooled(self) -> list[Species]:
        return []

    @cached_property
    def engine_inputs(self) -> frozenset[str]:
        listed = [c.species for c in self.listed]
        names = set(self.inputs).difference(one.name for one in listed)
        names.update(name for one in listed for name in _shares(one))
        return frozenset(names | ({f"{POOL}_mw"} if POOL in names else set()))

    def values(self, gas: Gas, inputs: Mapping[str, Lanes]) -> Values:
        """`listed_moles` are the columns' own, and `stand_ins` those that z knows only by mass."""
        now = dict.fromkeys(gas.components, 0.0) | dict(inputs)
        self._count_once(now)
        if any(c.by_mass or c.by_row for c in self.listed):
            self._to_moles(now, {}, gas)
        moles = {c.species.name: now[c.species.name] for c in self.listed}
        terms, masses = defaultdict(list), []
        for one in (c.species for c in self.listed):
            for name, share in _shares(one).items():
                terms[name].append((moles[one.name], share))
                masses += [(moles[one.name], one.molar_mass)] if name == POOL else []
        now |= {name: weighted_sum(each) for name, each in terms.items()}
        if masses:
            now[f"{POOL}_mw"] = quotient(weighted_sum(masses), now[POOL])
        own = [(amount, 1.0) for name, amount in moles.items() if name not in BUILTIN]
        return gas.values(now) | {"stand_ins": weighted_sum(own), "listed_moles": moles}
