"""From the columns of an analysis to the kernels' components, keeping moles and mass."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from math import nan
from typing import NamedTuple

from zkernel.physics import checks, lumping
from zkernel.physics.heptanes import GUESSED_MW
from zkernel.recipes.gas import Gas, add_sums
from zkernel.simd.program import Program
from zkernel.vocabulary import species
from zkernel.vocabulary.components import HEAVY
from zkernel.vocabulary.species import BUILTIN, POOL, Species

ROW_MASS, ROW_SCALE = "basis", "basis_scale"  # the inputs that a basis column becomes
_PROPERTIES = {"mw": lumping.GIVEN_MW, "sg": lumping.GIVEN_SG}


class Overlap(Enum):
    """How a row is counted that has both a subtotal and the columns that it may include."""

    LESS = "the subtotal counts less its parts"
    REST = "likewise, and as nothing if it is just their sum"
    COPY = "it counts as nothing if it is just their sum, and else in full"
    WHOLE = "it counts in full, and the parts do not"


class Listed(NamedTuple):
    """One column of an analysis."""

    species: Species
    scale: float
    by_mass: bool = False
    by_row: bool = False  # a basis column overrules the two above
    less: tuple[str, ...] = ()  # the columns that it includes
    pure: bool = False  # n-heptane, not the whole C7 cut
    overlap: Overlap = Overlap.LESS


@dataclass(frozen=True)
class Analysis:
    """`inputs` names everything that the table gives, `listed` included."""

    listed: tuple[Listed, ...]
    inputs: frozenset[str]

    def _is_described(self, name: str) -> bool:
        return any(f"{name}_{suffix}" in self.inputs for suffix in _PROPERTIES)

    @cached_property
    def heavier(self) -> list[Species]:
        """The fractions that start beyond C7, and that the kernels do not know."""
        extra = (c.species for c in self.listed if c.species.name not in BUILTIN)
        return [one for one in extra if one.group and one.first > 7]

    @property
    def describes_pool(self) -> bool:
        """Whether c7plus_mw and c7plus_sg are those of all the heavy columns together."""
        return bool(self.heavier) and POOL not in self.inputs and self._is_described(POOL)

    @cached_property
    def cuts(self) -> list[str]:
        """c7 to c10, where they are the first of a run of cuts that is pooled as a whole."""
        by_cuts = self.describes_pool or any(not one.is_plus for one in self.heavier)
        return [
            c.species.name
            for c in self.listed
            if by_cuts and c.species.name in HEAVY and not c.pure
        ]

    @cached_property
    def pooled(self) -> list[Species]:
        """What goes into c7plus, in some rows or all. Nothing, if that is only c7plus itself."""
        found = [
            one
            for one in (c.species for c in self.listed)
            if one.stands_as == POOL or one.name in self.cuts or self._is_described(one.name)
        ]
        return found if any(one.name != POOL for one in found) else []

    @cached_property
    def engine_inputs(self) -> frozenset[str]:
        names = {name for name in self.inputs if name not in {c.species.name for c in self.listed}}
        names |= {c.species.stands_as for c in self.listed}
        names |= {f"c{n}" for one in self.pooled if _is_light(one) for n in (one.first, 6)}
        return frozenset(names | ({POOL, f"{POOL}_mw", f"{POOL}_sg"} if self.pooled else set()))

    def add_slots(self, program: Program, slots: Mapping[str, int]) -> dict[str, int]:
        """Where each input is read into. `slots` are the kernels' own."""
        inputs = {name: slot for name, slot in slots.items() if name in self.inputs}
        for name in (c.species.name for c in self.listed if c.species.name not in slots):
            inputs[name] = program.allocate(1)
        if ROW_MASS in self.inputs:
            inputs |= {name: program.allocate(1) for name in (ROW_MASS, ROW_SCALE)}
        for name in dict.fromkeys([*(one.name for one in self._varying), POOL] * bool(self.pooled)):
            first = program.allocate(lumping.FRACTION_SLOTS)
            inputs |= {f"{name}_{suffix}": first + at for suffix, at in _PROPERTIES.items()}
        return inputs

    @property
    def _varying(self) -> list[Species]:
        """The pooled fractions whose properties are settled row by row."""
        return [
            one
            for one in self.pooled
            if one.name in BUILTIN or _is_light(one) or self._is_described(one.name)
        ]

    def add_to(
        self, program: Program, gas: Gas, slots: Mapping[str, int], inputs: Mapping[str, int]
    ) -> int | None:
        """Fill the kernels' `slots` from `inputs`. Return the slot of any stand-ins' moles."""
        amounts = {c.species.name: inputs[c.species.name] for c in self.listed}
        program.add_each(checks.fill, [(slots[n], 0) for n in gas.components if n not in amounts])
        plain = all(
            c.species.name in BUILTIN and not (c.by_mass or c.by_row or c.less) for c in self.listed
        )
        if plain and not self.pooled:
            return None
        program.add_each(lumping.tidy, [(slot,) for slot in amounts.values()])
        if ROW_SCALE in inputs:
            items = [(amounts[c.species.name], c.scale) for c in self.listed if c.by_row]
            program.add_each(lumping.rescale, items, inputs[ROW_SCALE])
        for c in sorted(self.listed, key=lambda c: len(c.less)):  # the inner subtotals first
            parts, total = [(amounts[name],) for name in c.less], amounts[c.species.name]
            if c.overlap is Overlap.WHOLE:
                program.add_each(lumping.cover, parts, total)
            else:
                how = (c.overlap is not Overlap.LESS, c.overlap is not Overlap.COPY)
                program.add_each(lumping.subtract, parts, total, *how)
        described = self._add_descriptions(program, inputs)
        if any(c.by_mass or c.by_row for c in self.listed):
            self._add_to_moles(program, gas, inputs, described)
        rough = [
            (amounts[one.name], 1.0)
            for one in (c.species for c in self.listed)
            if _is_light(one) or (one.rough and one.stands_as != POOL)
        ]
        stand_ins = program.allocate(1)
        add_sums(program, {stand_ins: rough})
        if self.pooled:
            self._add_pool(program, slots, inputs, described)
        # After the pool, or a C7 cut would take n-heptane there with it.
        self._add_isomers(program, slots, amounts)
        return stand_ins if rough else None

    def _add_descriptions(self, program: Program, inputs: Mapping[str, int]) -> dict[str, int]:
        """Return each varying fraction's first slot."""
        blanks = [
            (slot, nan)
            for name, slot in inputs.items()
            if name not in self.inputs and name != ROW_SCALE
        ]
        shut, always, heavier = (program.allocate(1) for _ in range(3))
        program.add_each(checks.fill, [*blanks, (always, 1)], once=True)
        add_sums(program, {heavier: [(inputs[one.name], 1) for one in self.heavier if self.cuts]})
        firsts = {}
        for one in self._varying:
            gate = always if one.stands_as == POOL else heavier if one.name in self.cuts else shut
            usual = species.cut(one.first) if one.name in self.cuts else one
            guess = GUESSED_MW if usual.last > usual.first else 0
            firsts[one.name] = at = inputs[f"{one.name}_mw"] - lumping.GIVEN_MW
            program.add(
                lumping.describe, at, gate, usual.molar_mass, usual.liquid_sg, guess, one.molar_mass
            )
        return firsts

    def _add_to_moles(
        self, program: Program, gas: Gas, inputs: Mapping[str, int], described: Mapping[str, int]
    ) -> None:
        masses = {name: at + lumping.MW for name, at in described.items()}
        if not self.pooled and f"{POOL}_mw" in inputs:
            masses[POOL] = inputs[f"{POOL}_mw"]
        items = [
            (
                inputs[one.name],
                one.molar_mass,
                masses.get(one.name, 0),
                by_mass,
                by_row and inputs[ROW_MASS],
            )
            for one, _, by_mass, by_row, *_ in self.listed
        ]
        program.add_each(lumping.to_moles, items, gas.analysed)

    def _add_isomers(
        self, program: Program, slots: Mapping[str, int], amounts: Mapping[str, int]
    ) -> None:
        """Isomers and olefins join their alkanes."""
        joining = defaultdict(list)
        for one in (c.species for c in self.listed):
            if one.stands_as not in (one.name, POOL):
                joining[slots[one.stands_as]].append((amounts[one.name], 1.0))
        add_sums(program, {to: [(to, 1.0), *terms] for to, terms in joining.items()})

    def _add_pool(
        self,
        program: Program,
        slots: Mapping[str, int],
        inputs: Mapping[str, int],
        described: Mapping[str, int],
    ) -> None:
        pool = program.allocate(lumping.POOL_SLOTS)
        fixed = [(inputs[one.name], one) for one in self.pooled if one.name not in described]
        sums = {
            pool + lumping.MOLES: [(slot, 1.0) for slot, _ in fixed],
            pool + lumping.MASS: [(slot, one.molar_mass) for slot, one in fixed],
            pool + lumping.VOLUME: [(slot, one.molar_mass / one.liquid_sg) for slot, one in fixed],
            pool + lumping.NO_MW: [(slot, 1.0) for slot, one in fixed if one.rough],
            pool + lumping.NO_SG: [],
        }
        add_sums(program, sums)
        program.add_each(checks.fill, [(slot, 0) for slot, terms in sums.items() if not terms])
        for one in self._varying:
            amount, at = inputs[one.name], described[one.name]
            if _is_light(one):
                first = BUILTIN[f"c{one.first}"]
                ends = (slots[first.name], slots["c6"], first.molar_mass)
                program.add(lumping.share_out, amount, at + lumping.MW, *ends)
            program.add(lumping.join_pool, amount, at, pool)
        whole = inputs[f"{POOL}_mw"] if self.describes_pool else program.allocate(2)
        if not self.describes_pool:
            program.add_each(checks.fill, [(whole, nan), (whole + 1, nan)], once=True)
        program.add(lumping.pour_pool, pool, slots[POOL], whole)


def _is_light(one: Species) -> bool:
    """A range or a plus fraction that starts below hexane."""
    return one.stands_as == POOL and one.group and one.first < 6
