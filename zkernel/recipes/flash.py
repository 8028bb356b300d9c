"""From a feed to its K-values, its flash and its separator train."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf, nan

from zkernel.physics import checks, k_values, rachford_rice, separator
from zkernel.physics.heptanes import GUESSED_SG
from zkernel.physics.properties import R
from zkernel.physics.rachford_rice import Layout
from zkernel.recipes.gas import Gas, add_analysis, add_heptanes, add_limits, add_sums
from zkernel.simd import slots as s
from zkernel.simd.program import Program
from zkernel.vocabulary import components as c
from zkernel.vocabulary.status import APPROXIMATED

K_VALUES = ("standing", "wilson", "columns")
_STANDING_LIMITS = ((s.P, -inf, 1000), (s.T, 499.67, 659.67))
_STAND_INS = ("he", "h2", "o2", "ar", "co")


def allocate(program: Program, n: int, negative: bool = False, table: bool = True) -> Layout:
    z, k, x, y, scratch = (program.allocate(n) for _ in range(5))
    return Layout(n, z, k, x, y, scratch, negative, table)


def add_k_values(program: Program, method: str, names: Sequence[str], first: int) -> None:
    """K for each of `names`, from slot `first` on. Neither method has one for water: it is NaN."""
    slots = {first + i: name for i, name in enumerate(names)}
    plus = next((slot for slot, name in slots.items() if name == "c7plus"), 0)
    pures = {
        slot: c.COMPONENTS[name] for slot, name in slots.items() if name not in ("c7plus", "h2o")
    }
    args: list[float] = []
    for slot, pure in pures.items():
        if method == "standing":
            like = pure if pure.standing_b else c.COMPONENTS["n2"]
            args += [slot, like.standing_b or nan, like.standing_tb or nan]
        else:
            args += [slot, pure.tc, pure.pc, pure.acentric]
    program.add(getattr(k_values, method), plus, len(pures), *args)
    program.add_each(
        checks.fill, [(slot, nan) for slot, name in slots.items() if name == "h2o"], once=True
    )


def add_split(program: Program, layout: Layout, compositions: bool) -> None:
    for stage in (rachford_rice.prepare, rachford_rice.approach, rachford_rice.solve):
        program.add(stage, *layout)
    if compositions:
        program.add(rachford_rice.compositions, *layout)


def feed_names(components: Sequence[str], method: str) -> tuple[str, ...]:
    """The components that are flashed. Lumps are split unless the table has K-values for them."""
    if method == "columns":
        return tuple(components)
    pures = {pure for name in components for pure in c.parts(name)}
    return tuple(name for name in c.NAMES if name in pures)


class Flash:
    """Adds a table's flash, its train, or both, to a program."""

    def __init__(self, program: Program, gas: Gas, slots: Mapping[str, int], method: str) -> None:
        self.program, self.gas, self.slots, self.method = program, gas, slots, method
        self.names = feed_names(gas.components, method)
        self.own = allocate(program, len(self.names))

    def add_feed(self, needs_heptanes: bool) -> None:
        """Check the analysis and start the STATUS."""
        program, slots = self.program, self.slots
        add_analysis(program, self.gas, slots)
        if needs_heptanes:
            add_heptanes(program, self.gas, slots)
        program.add_each(checks.convert, [(s.STATUS, s.ANALYSIS, 1, 0)])
        loose = {"standing": (*_STAND_INS, "h2o"), "wilson": ("h2o",), "columns": ()}[self.method]
        limits = [(slots[name], -inf, -checks.SLACK + 1e-20) for name in loose if name in slots]
        if needs_heptanes:
            limits.append((s.ASSUMED, -inf, GUESSED_SG - 1))
        add_limits(program, limits, APPROXIMATED)
        if "h2o" in loose and "h2o" in slots:  # what is flashed is then not much of the feed
            add_limits(program, [(slots["h2o"], -inf, 0.10)])
            program.add(checks.fail_above, slots["h2o"], 0.5)

    def _load_feed(self, layout: Layout) -> None:
        own_k = self.method == "columns"
        shares = {name: {name: 1.0} if own_k else c.parts(name) for name in self.gas.components}
        sums = {
            layout.z + i: [
                (self.slots[name], parts[pure]) for name, parts in shares.items() if pure in parts
            ]
            for i, pure in enumerate(self.names)
        }
        water = [
            slot for slot, pure in zip(sums, self.names, strict=True) if pure == "h2o" and not own_k
        ]
        add_sums(self.program, sums)
        self.program.add_each(checks.fill, [(slot, 0) for slot in water])

    def _add_stage(self, layout: Layout, compositions: bool) -> None:
        if self.method != "columns":
            self.program.add(checks.check_state, False)
            add_k_values(self.program, self.method, self.names, layout.k)
        if self.method == "standing":
            add_limits(self.program, _STANDING_LIMITS)
        add_split(self.program, layout, compositions)

    def add_flash(self, compositions: bool) -> None:
        """One flash, at the row's own pressure and temperature, into `own`."""
        self._load_feed(self.own)
        self._add_stage(self.own, compositions)

    def add_train(
        self, stages: Sequence[tuple[float, float]], standard: tuple[float, float]
    ) -> tuple[int, int]:
        """Return the first slots of the stock-tank liquid's x and of the gas's moles."""
        program, n = self.program, len(self.names)
        layout, gas = allocate(program, n), program.allocate(n)
        self._load_feed(layout)
        program.add_each(checks.fill, [(s.REMAINING, 1), *((gas + i, 0) for i in range(n))])
        for p, t in stages:
            program.add_each(checks.fill, [(s.P, p), (s.T, t)])
            self._add_stage(layout, compositions=True)
            program.add(separator.carry, n, layout.z, layout.x, layout.y, gas)
        pures = [c.COMPONENTS.get(name) for name in self.names]
        items = [
            (layout.z + i, gas + i, *((pure.molar_mass, pure.liquid_sg) if pure else (0, 0)))
            for i, pure in enumerate(pures)
        ]
        program.add_each(separator.stock_tank, items, R * standard[1] / standard[0])
        return layout.z, gas
