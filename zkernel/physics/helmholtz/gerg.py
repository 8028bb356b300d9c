"""GERG-2008: Kunz and Wagner (2012), AGA 8 part 2 and ISO 20765-2."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from zkernel.physics.checks import Limit
from zkernel.physics.constants import by_component, table
from zkernel.physics.gas.sums import weighted_sums
from zkernel.physics.helmholtz.equation import Equation, Mixture, Term, decay_of
from zkernel.physics.helmholtz.pairs import Pair, grouped, pair_sums
from zkernel.physics.helmholtz.solver import GAS_LIMITS, PSI_PER_MPA, helmholtz
from zkernel.physics.z.methods import Reference, method
from zkernel.simd.elementary import NAN, power
from zkernel.simd.lanes import Lanes, any_of, lanes, sqrt, where
from zkernel.simd.stage import stage

_SEEDS = tuple(("tau", t) for t in (0.025, 0.5, 1, -1))
_AS_FOR_DAK = 0.984  # the 1/Tpr that gives the best first guess, over τ


@cache
def _pure() -> tuple[list[Term], dict[str, dict[str, float]]]:
    """The pure components' terms, and the weights of the amounts that several of them share.

    Fourteen components have the same twelve terms but for n. Summing those over the components
    that a table has is quicker than compiling all fourteen in.
    """
    rows = defaultdict(list)
    for row in table("gerg_pure"):
        rows[row["name"]].append(row)
    terms, shared = [], defaultdict[str, dict[str, float]](dict)
    shapes = {name: [(r["t"], int(r["d"]), decay_of(r["c"])) for r in rows[name]] for name in rows}
    for name in rows:
        for i, (row, shape) in enumerate(zip(rows[name], shapes[name], strict=True)):
            if shapes[name] == shapes["c3"]:
                shared[f"term {i}"][name] = row["n"]
            else:
                terms.append(Term(row["n"], name, *shape))
    terms += [Term(1, amount, *shape) for amount, shape in zip(shared, shapes["c3"], strict=True)]
    return terms, shared


def _terms() -> list[Term]:
    terms = list(_pure()[0])
    for row in table("gerg_departure"):
        eta, epsilon, beta = row["eta"], row["epsilon"], row["beta"]
        # −η (δ − ε)² − β (δ − γ), multiplied out.
        n = row["n"] * math.exp(beta * row["gamma"] - eta * epsilon**2)
        decay = (beta - 2 * eta * epsilon, eta, 0, 0, 0, 0)
        terms.append(Term(n, row["departure"], row["t"], int(row["d"]), decay))
    return terms


@cache
def _pairs() -> tuple[list[Any], list[dict[Pair, float]], dict[str, dict[Pair, float]]]:
    """The pairs that need a division, the others' weights in vr and Tr, and each departure's."""
    tc, rho = (by_component("gerg_components", column) for column in ("tc_k", "rhoc_mol_l"))
    volumes, temperatures = {(n, n): 1 / rho[n] for n in rho}, {(n, n): tc[n] for n in tc}
    skewed, departures = [], defaultdict[str, dict[Pair, float]](dict)
    for row in table("gerg_pairs"):
        pair = a, b = row["first"], row["second"]
        beta_v, beta_t = row["beta_v"], row["beta_t"]
        v = 2 * beta_v * row["gamma_v"] * (rho[a] ** (-1 / 3) + rho[b] ** (-1 / 3)) ** 3 / 8
        t = 2 * beta_t * row["gamma_t"] * math.sqrt(tc[a] * tc[b])
        if beta_v == beta_t == 1:
            volumes[pair], temperatures[pair] = v, t
        else:
            skewed.append(((b, a), (beta_v**2, beta_t**2, v, t)))
        if row["f"]:
            departures[row["departure"]][pair] = row["f"]
    return skewed, [volumes, temperatures], departures


@stage
def _add_skewed(
    volume: Lanes,
    temperature: Lanes,
    groups: Sequence[tuple[Lanes, Sequence[tuple[Lanes, float, float, float, float]]]],
) -> tuple[Lanes, Lanes]:
    """Kunz and Wagner's reducing functions vr and Tr, with these pairs added.

    A pair adds 2 a b β γ (a + b)/(β² a + b) times its mean constant. Its two fractions share one
    division.
    """
    for b, firsts in groups:
        if any_of(b != 0):
            its_volume = its_temperature = lanes(0.0)
            for a, square_v, square_t, v, t in firsts:
                under_v, under_t = square_v * a + b, square_t * a + b
                share = a * (a + b) / (under_v * under_t + 1e-300)
                its_volume += v * under_t * share
                its_temperature += t * under_v * share
            volume, temperature = volume + b * its_volume, temperature + b * its_temperature
    return volume, temperature


@stage
def _reduce(reducing: Lanes, kelvin: Lanes) -> tuple[tuple[Lanes, Lanes, Lanes, Lanes], Lanes]:
    """The seeds of τ = Tr/T, and about 1/Tpr. No mixture has a loop below τ = 0.97."""
    tau = reducing / kelvin
    smooth = (tau < 0.96) & (kelvin < 1000)
    return (power(tau, 0.025), sqrt(tau), tau, kelvin / reducing), where(
        smooth, _AS_FOR_DAK * tau, NAN
    )


def _mix(gas: Mapping[str, Lanes], kelvin: Lanes) -> Mixture:
    (skewed, plain, departures), shared = _pairs(), _pure()[1]
    volume, reducing = pair_sums(gas, *plain)
    volume, reducing = _add_skewed(volume, reducing, grouped(gas, skewed))
    seeds, inverse_tpr = _reduce(reducing, kelvin)
    amounts: dict[Any, Lanes] = dict(zip(_SEEDS, seeds, strict=True))
    amounts |= zip(departures, pair_sums(gas, *departures.values()), strict=True)
    amounts |= zip(shared, weighted_sums(gas, *shared.values()), strict=True)
    return Mixture(amounts | dict(gas), volume, inverse_tpr)


EQUATION = Equation("gerg2008", _terms, _SEEDS, _mix, has_liquid=True)
method(
    "gerg2008",
    helmholtz(EQUATION),
    Limit("t", 1.8 * 60, 1.8 * 700),
    Limit("p", high=70 * PSI_PER_MPA),
    Limit("helium", high=0.02),  # it is about 2 % off for a helium-rich gas
    *GAS_LIMITS,
    reference=Reference(8.314472, "gerg_components"),
)
