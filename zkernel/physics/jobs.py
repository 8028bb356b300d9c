"""From the outputs that are asked for to their values and each row's status."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cache
from typing import Any, NamedTuple

from zkernel.physics.checks import Bound, Limit, bounds, fail_if_blank, flag_outside
from zkernel.physics.flash.feed import feed_status
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.heptanes import GUESSED_SG
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.choice import Mixing
from zkernel.physics.pseudocritical.per_row import mass_of_own_rows, with_point
from zkernel.physics.values import Values, reserve
from zkernel.physics.z.methods import METHODS, with_z
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import column
from zkernel.vocabulary.status import APPROXIMATED

# No method was made for such gases.
GAS_LIMITS = (Limit("he_h2", high=0.05), Limit("acid", high=0.75), Limit("h2o", high=0.10))

MASS = frozenset({"gravity", "molar_mass"})
POINT = frozenset({"tpc", "ppc", "tpr", "ppr", "mixing"})
_STATE = frozenset({"p", "t", "tpr", "ppr", "z", "slope"})
# What a job settles before any output is derived.
_SETTLED = MASS | POINT | _STATE | {"status"}
reserve(*_SETTLED - MASS - {"p", "t"}, "method", "k_method", "standard", "stages")


@cache
def reads(output: str, method: str = "dak") -> frozenset[str]:
    """The names of the values that an output is derived from, found by deriving it."""
    options = {"method": METHODS[method], "k_method": K_METHODS["standing"]}
    values = Gas(frozenset(["c1"]), analysed=True).values({"c1": column("c1")})
    values |= {name: column(name) for name in _SETTLED}
    values |= options | {"standard": (1, 1), "stages": [(1, 1)]}
    values[output]
    return frozenset(values.asked)


@cache
def job_of(output: str) -> str:
    """`train`, `flash`, `z`, or `gas` for what needs no pressure or temperature."""
    names = reads(output)
    return next((j for j in ("train", "flash") if j in names), "z" if names & _STATE else "gas")


class Outcome(NamedTuple):
    results: dict[str, Any]
    status: Lanes
    late: Lanes = 0.0  # the status of a row that lost only some of its results


def z_job(
    values: Values,
    outputs: Collection[str],
    method: str,
    choice: Mixing,
    correction: str,
    also: Iterable[Bound] = (),
) -> Outcome:
    """The outputs that follow from one phase of gas. `also` are further bounds to flag."""
    chosen, late = METHODS[method], 0.0
    read = {name for output in outputs for name in reads(output, method)}
    values |= {"method": chosen} | {name: values[name] for name in MASS}
    if chosen.takes_point:
        values, limits = with_point(values, choice, correction)
    else:
        values |= {"status": values["gas_status"], "mixing": 0.0}
        limits = bounds(values, [Limit("assumed", high=GUESSED_SG, bit=APPROXIMATED)])
    limits += bounds(values, GAS_LIMITS)
    if values["gas"].has_own_point and read & MASS:
        gravity, molar_mass, late = values.call(mass_of_own_rows)
        values |= {"gravity": gravity, "molar_mass": molar_mass}
    if read & _STATE:
        values = with_z(values)
        limits += bounds(values, chosen.limits)
    for name in sorted(read & OUTPUTS.keys()):
        limits += bounds(values, OUTPUTS[name].limits)
    results, status = {name: values[name] for name in outputs}, values["status"]
    if derived := [results[name] for name in outputs if name not in _SETTLED]:
        status = fail_if_blank(status, late, derived)
    return Outcome(results, flag_outside(status, [*limits, *also], values["mixing"]), late)


def flash_job(
    values: Values, outputs: Collection[str], k_values: str, also: Iterable[Bound] = ()
) -> Outcome:
    """The outputs of a flash at each row's own state, of a train, or of both."""
    method, todo = K_METHODS[k_values], set(map(job_of, outputs))
    values |= {"k_method": method}
    values |= {"status": feed_status(values, method.reads_heptanes or "train" in todo)}
    if "flash" in todo:
        values |= {"flash": values["flash"], "status": values["flash"].split.status}
    results = {name: values[name] for name in outputs}
    status = values["surface"].status if "train" in todo else values["status"]
    return Outcome(results, flag_outside(status, also))
