"""From a pseudocritical point, or a gravity, to z and what follows from it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from math import inf
from typing import NamedTuple

from zkernel.physics import checks, coker, dak, hall_yarborough, mixing, properties, roots
from zkernel.physics.heptanes import GUESSED_SG
from zkernel.physics.pseudopressure import quadrature
from zkernel.recipes.gas import (
    GAS_LIMITS,
    Gas,
    Mixing,
    add_gas,
    add_gas_limits,
    add_limits,
    add_pseudocritical,
    candidates,
)
from zkernel.recipes.rules import LABELS, Limit
from zkernel.simd import slots as s
from zkernel.simd.jit import Kernel
from zkernel.simd.program import Program
from zkernel.vocabulary.status import APPROXIMATED


class Method(NamedTuple):
    stages: tuple[Kernel, ...]
    pseudopressure: Kernel
    nodes: int
    limits: tuple[Limit, ...]


METHODS = {
    "dak": Method(dak.solve, dak.pseudopressure, 20, ((s.TPR, 1, 3), (s.PPR, -inf, 30))),
    "hall_yarborough": Method(
        hall_yarborough.solve,
        hall_yarborough.pseudopressure,
        20,
        ((s.TPR, 1, 3), (s.PPR, -inf, 24)),
    ),
    "coker": Method(
        (coker.solve,), coker.pseudopressure, 48, ((s.GRAVITY, 0.5, 0.8), (s.P, -inf, 5000))
    ),
}

_NEED_VISCOSITY = {s.VISCOSITY, s.PSEUDOPRESSURE}
_LEE_LIMIT = (s.IMPURITIES, -inf, 0.10)  # his gases were nearly all hydrocarbons
NEED_MASS = {s.GRAVITY, s.MOLAR_MASS, s.DENSITY, s.VISCOSITY, s.PSEUDOPRESSURE}
_PROPERTIES = {s.DENSITY, s.BG, s.CG, s.P_OVER_Z, s.VISCOSITY, s.PSEUDOPRESSURE}


def add_solve(program: Program, method: str) -> None:
    """Z from TPC and PPC, or for `coker` from GRAVITY, with its flags."""
    program.add(checks.check_state, True)
    if method != "coker":
        program.add(roots.reduce)
    for stage in METHODS[method].stages:
        program.add(stage)
    add_limits(program, METHODS[method].limits)


def add_finish(program: Program, blanks: Mapping[int, float]) -> None:
    """`blanks` gives each result's slot, and what it holds for a row with no value."""
    program.add_each(checks.finish, blanks.items())


def add_z(
    program: Program,
    gas: Gas,
    slots: Mapping[str, int],
    results: Collection[int],
    method: str,
    choice: Mixing,
    correction: str,
    standard: tuple[float, float],
    solve: bool,
) -> None:
    """Fill the slots in `results`, and do no work that they do not need."""
    by_lee = [] if _NEED_VISCOSITY.isdisjoint(results) else [_LEE_LIMIT]
    also = [slot for slot, _, _ in by_lee]
    if method == "coker":
        add_gas(program, gas, slots, (), also=also)
        program.add(mixing.choose, *[LABELS.index("coker")] * 4, False)
        add_limits(program, [(s.ASSUMED, -inf, GUESSED_SG)], APPROXIMATED)
    else:
        options = candidates(gas, choice)
        add_gas(program, gas, slots, [option[1] for option in options if option], also=also)
        add_pseudocritical(program, gas, options, correction, not NEED_MASS.isdisjoint(results))
    add_gas_limits(program, gas, [*GAS_LIMITS, *by_lee])
    if not solve:
        return
    add_solve(program, method)
    if not _PROPERTIES.isdisjoint(results):
        program.add(properties.volumetric, standard[0] / standard[1])
    if s.VISCOSITY in results:
        program.add(properties.viscosity)
    if s.PSEUDOPRESSURE in results:
        program.add_each(METHODS[method].pseudopressure, quadrature(METHODS[method].nodes))
