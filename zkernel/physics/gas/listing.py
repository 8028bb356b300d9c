"""From the columns of an analysis to the kernels' components, keeping moles and mass."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

from zkernel.model import species
from zkernel.model.components import HEAVY
from zkernel.model.species import BUILTIN, POOL, Species
from zkernel.model.subtotals import Overlap
from zkernel.physics.gas import lumping
from zkernel.physics.gas.heptanes import GUESSED_MW
from zkernel.physics.gas.lumping import Amount, Fraction, Pool
from zkernel.physics.gas.sums import weighted_sum
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes

ROW_MASS, ROW_SCALE = "basis", "basis_scale"  # the inputs that a basis column becomes
_PROPERTIES = ("mw", "sg")


class Listed(NamedTuple):
    """One column of an analysis."""

    species: Species
    scale: float
    by_mass: bool = False
    by_row: bool = False  # a basis column overrules the two above
    less: tuple[str, ...] = ()  # the columns that it includes
    pure: bool = False  # n-heptane, not the whole C7 cut
    overlap: Overlap = Overlap.LESS


class Pooled(NamedTuple):
    """One column's part in c7plus."""

    species: Species
    moles: Lanes
    fraction: Fraction
    # For c7 to c10: its moles if it is the pure alkane, and the inputs that may say it is not.
    as_alkane: Lanes = nan
    descriptions: Sequence[Lanes] = ()


class Pooling(NamedTuple):
    """How c7plus was made, for an equation that keeps its parts."""

    pool: Pool
    parts: list[Pooled]
    is_described: bool  # whether the table has the molar mass or the gravity of them all together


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

    @property
    def _varying(self) -> list[Species]:
        """The pooled fractions whose properties are settled row by row."""
        return [
            one
            for one in self.pooled
            if one.name in BUILTIN or _is_light(one) or self._is_described(one.name)
        ]

    def values(self, gas: Gas, inputs: Mapping[str, Lanes]) -> Values:
        """The gas that these columns make. Its `stand_ins` are the moles taken as something else.

        In a row with nothing heavier, the lump takes c7 to c10 as alkanes, whatever c7plus_mw says.
        That makes a jump at the first trace of c11. `described_together` is the gas without it.
        """
        values = self._values(gas, inputs, [])
        if not self.describes_pool:
            return values
        whole = self._descriptions(inputs, POOL)
        return values | {"described_together": self._values(gas, inputs, whole)}

    def _values(self, gas: Gas, inputs: Mapping[str, Lanes], whole: Sequence[Lanes]) -> Values:
        """Each step replaces some of the amounts in one dict of the inputs.

        c7 to c10 are cuts in the rows that have any of the descriptions `whole`, too.
        """
        now = dict.fromkeys(gas.components, 0.0) | dict(inputs)
        plain = all(
            c.species.name in BUILTIN and not (c.by_mass or c.by_row or c.less) for c in self.listed
        )
        if plain and not self.pooled:
            return gas.values(now) | {"stand_ins": 0.0}
        self._count_once(now)
        fractions = self._fractions(now, whole)
        as_alkanes = {name: now[name] for name in HEAVY if name in fractions}
        if any(c.by_mass or c.by_row for c in self.listed):
            as_alkanes = self._to_moles(now, fractions, gas)
        approximate = [
            (now[one.name], 1.0)
            for one in (c.species for c in self.listed)
            if _is_light(one) or (one.is_approximate and one.stands_as != POOL)
        ]
        guess, pooling = self._pool(now, fractions, as_alkanes) if self.pooled else (0.0, None)
        # After the pool, or a C7 cut would take n-heptane there with it.
        self._join_isomers(now)
        found = {"stand_ins": weighted_sum(approximate), "pool_guess": guess, "pooling": pooling}
        return gas.values(now) | found

    def _count_once(self, now: dict[str, Lanes]) -> None:
        """Bring the amounts to one scale, and settle each subtotal with its parts."""
        now |= {c.species.name: lumping.tidy(now[c.species.name]) for c in self.listed}
        for c in (c for c in self.listed if c.by_row):
            now[c.species.name] = lumping.rescale(now[c.species.name], c.scale, now[ROW_SCALE])
        # The inner subtotals come first.
        for c in sorted((c for c in self.listed if c.less), key=lambda c: len(c.less)):
            total = now[c.species.name]
            if c.overlap is Overlap.WHOLE:
                now |= {name: lumping.cover(now[name], total) for name in c.less}
            else:
                how = (c.overlap is not Overlap.LESS, c.overlap is not Overlap.COPY)
                now[c.species.name] = lumping.subtract(total, [now[n] for n in c.less], *how)

    def _fractions(self, now: Mapping[str, Lanes], whole: Sequence[Lanes]) -> dict[str, Fraction]:
        """The properties of each varying fraction."""
        heavier, found = weighted_sum([(now[one.name], 1) for one in self.heavier]), {}
        if whole:
            heavier = lumping.any_above_zero([heavier, *whole])
        for one in self._varying:
            gate = 1.0 if one.stands_as == POOL else heavier if one.name in self.cuts else 0.0
            like = species.cut(one.first) if one.name in self.cuts else one
            usual = (like.molar_mass, like.liquid_sg, GUESSED_MW if like.last > like.first else 0)
            found[one.name] = lumping.describe(
                *_description(now, one.name), gate, usual, one.molar_mass
            )
        return found

    def _to_moles(
        self, now: dict[str, Lanes], fractions: Mapping[str, Fraction], gas: Gas
    ) -> dict[str, Lanes]:
        """It also returns the moles that c7 to c10 would have as pure alkanes."""
        masses = {POOL: now.get(f"{POOL}_mw", nan)}
        masses |= {name: fraction.molar_mass for name, fraction in fractions.items()}
        amounts = {
            one.name: Amount(
                now[one.name],
                masses.get(one.name, nan),
                one.molar_mass,
                now[ROW_MASS] if by_row else nan,
                by_mass,
            )
            for one, _, by_mass, by_row, *_ in self.listed
        }
        given = now.get("gravity", nan), now.get("molar_mass", nan)
        whole = lumping.molar_mass_of(list(amounts.values()), *given, gas.analysed)
        now |= {name: lumping.to_moles(amount, whole) for name, amount in amounts.items()}
        alkanes = (name for name in HEAVY if name in fractions)
        return {
            name: lumping.to_moles(amounts[name]._replace(own_mw=nan), whole) for name in alkanes
        }

    def _descriptions(self, now: Mapping[str, Lanes], name: str) -> list[Lanes]:
        """The inputs that describe a cut: its own, and those of all the cuts together."""
        subjects = dict.fromkeys((name, POOL) if self.describes_pool else (name,))
        every = (f"{subject}_{suffix}" for subject in subjects for suffix in _PROPERTIES)
        return [now[one] for one in every if one in self.inputs]

    def _pool(
        self,
        now: dict[str, Lanes],
        fractions: Mapping[str, Fraction],
        as_alkanes: Mapping[str, Lanes],
    ) -> tuple[Lanes, Pooling]:
        """Make c7plus and its properties from what is pooled. Return their guess, and its parts."""
        fixed = [(now[one.name], one) for one in self.pooled if one.name not in fractions]
        pool = Pool(
            weighted_sum([(y, 1.0) for y, _ in fixed]),
            weighted_sum([(y, one.molar_mass) for y, one in fixed]),
            weighted_sum([(y, one.molar_mass / one.liquid_sg) for y, one in fixed]),
            weighted_sum([(y, 1.0) for y, one in fixed if one.is_approximate]),
            0.0,
        )
        parts = [Pooled(one, y, Fraction(one.molar_mass, one.liquid_sg, 0, 1)) for y, one in fixed]
        for one in self._varying:
            name, fraction = one.name, fractions[one.name]
            if _is_light(one):
                first = BUILTIN[f"c{one.first}"]
                now[name], now[first.name], now["c6"] = lumping.share_out(
                    now[name], fraction.molar_mass, now[first.name], now["c6"], first.molar_mass
                )
            pool, moles, now[name] = lumping.join_pool(pool, now[name], fraction)
            descriptions = self._descriptions(now, name)
            parts.append(Pooled(one, moles, fraction, as_alkanes.get(name, nan), descriptions))
        whole = _description(now, POOL) if self.describes_pool else (nan, nan)
        now[f"{POOL}_mw"], now[f"{POOL}_sg"], guess = lumping.describe_pool(pool, *whole)
        now[POOL] = pool.moles
        return guess, Pooling(pool, parts, self.describes_pool)

    def _join_isomers(self, now: dict[str, Lanes]) -> None:
        """Isomers and olefins join their alkanes."""
        joining = defaultdict(list)
        for one in (c.species for c in self.listed):
            if one.stands_as not in (one.name, POOL):
                joining[one.stands_as].append((now[one.name], 1.0))
        now |= {name: weighted_sum([(now[name], 1.0), *terms]) for name, terms in joining.items()}


def _description(inputs: Mapping[str, Lanes], name: str) -> tuple[Lanes, Lanes]:
    return inputs.get(f"{name}_mw", nan), inputs.get(f"{name}_sg", nan)


def _is_light(one: Species) -> bool:
    """A range or a plus fraction that starts below hexane."""
    return one.stands_as == POOL and one.group and one.first < 6
