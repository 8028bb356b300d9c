"""From the outputs that are asked for to their values and each row's status."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cache, reduce
from typing import Any, NamedTuple

from zkernel.model.status import APPROXIMATED
from zkernel.model.units import STANDARD_CONDITIONS
from zkernel.physics.checks import (
    CAVEATS,
    Bound,
    Limit,
    bounds,
    fail_if_blank,
    final_status,
    flag_outside,
    joined,
)
from zkernel.physics.flash.feed import feed_status
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.composition import with_own_masses
from zkernel.physics.gas.heptanes import GUESSED_SG
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.helmholtz.solver import State
from zkernel.physics.peng_robinson.flash import flag_two_phases
from zkernel.physics.pseudocritical.choice import Mixing
from zkernel.physics.pseudocritical.per_row import labels, mass_of_own_rows, with_point
from zkernel.physics.remarks import remarks
from zkernel.physics.values import Values, reserve
from zkernel.physics.z.methods import METHODS, Solution, with_z
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import column

# No correlation was made for such gases.
GAS_LIMITS = (Limit("he_h2", high=0.05), Limit("acid", high=0.75), Limit("h2o", high=0.10))

MASS = frozenset({"gravity", "molar_mass"})
POINT = frozenset({"tpc", "ppc", "tpr", "ppr", "mixing"})
THERMAL = frozenset(State._fields) - frozenset(Solution._fields)
_STATE = THERMAL | {"p", "t", "tpr", "ppr", "z", "slope"}
# What a job settles before any output is derived.
_SETTLED = MASS | POINT | _STATE | {"status"}
# An output's job is that of the first of these values that it reads.
_JOBS = {"train": "train", "flash": "flash", "fluid": "saturation"}
# The options that equations read, as `reads` stands in for them.
_OPTIONS = {
    "standard": STANDARD_CONDITIONS["field"],
    "stages": [(1, 1)],
    "viscosity_method": None,
    "combustion_temperature": None,
}
reserve(*_SETTLED - MASS - {"p", "t"}, "method", "k_method", *_OPTIONS)


@cache
def reads(output: str, method: str = "dak") -> frozenset[str]:
    """The names of the values that an output is derived from, found by deriving it."""
    options = {"method": METHODS[method], "k_method": K_METHODS["standing"]}
    values = Gas(frozenset(["c1"]), analysed=True).values({"c1": column("c1")})
    values |= {name: column(name) for name in _SETTLED}
    values |= options | _OPTIONS
    values[output]
    return frozenset(values.asked)


@cache
def job_of(output: str) -> str:
    """`train`, `flash`, `saturation`, `z`, or `gas` for what needs no pressure or temperature."""
    names = reads(output)
    found = (job for name, job in _JOBS.items() if name in names)
    return next(found, "z" if names & _STATE else "gas")


class Outcome(NamedTuple):
    results: dict[str, Any]
    status: Lanes
    late: Lanes = 0.0  # the status of a row that lost only some of its results
    remarks: Mapping[str, Lanes] = {}  # the rows that call for each, by its code


def needs_method(output: str) -> bool:
    """Whether it rests on the z method or its mixing rule. A heating value does not."""
    return bool(reads(output) & _SETTLED)


def with_gas(
    values: Values, method: str, choice: Mixing, correction: str
) -> tuple[Values, list[Bound]]:
    """`values` with what the method needs of the gas, and a `status`; and that gas's bounds."""
    chosen = METHODS[method]
    values |= {"method": chosen}
    if chosen.reference:
        values = with_own_masses(values)
    values |= {name: values[name] for name in MASS}
    if chosen.reference:
        return values | {"status": values["gas_status"], "mixing": labels().index(method)}, []
    if chosen.takes_point:
        values, limits = with_point(values, choice, correction)
    else:
        values |= {"status": values["gas_status"], "mixing": 0.0}
        limits = bounds(values, [Limit("assumed", high=GUESSED_SG, bit=APPROXIMATED)])
    return values, limits + bounds(values, GAS_LIMITS)


def caveats(values: Values) -> tuple[list[Bound], list[Lanes]]:
    """The bounds and the late statuses that go with the values which have been read."""
    found = [CAVEATS[name] for name in sorted(values.asked & CAVEATS.keys())]
    limits = [bound for one in found for bound in bounds(values, one.limits)]
    return limits, [values[one.late] for one in found if one.late]


def z_job(
    values: Values,
    outputs: Collection[str],
    method: str,
    choice: Mixing,
    correction: str,
    also: Iterable[Bound] = (),
    own: Mapping[str, Mapping[str, Any]] | None = None,
) -> Outcome:
    """The outputs that follow from one phase of gas.

    `also` are further bounds to flag. `own` gives some outputs other options than the rest have.
    """
    read, lates = {name for output in outputs for name in reads(output, method)}, []
    if any(map(needs_method, outputs)):
        values, limits = with_gas(values, method, choice, correction)
    else:
        values, limits = values | {"status": values["analysis_status"], "mixing": 0.0}, []
    if values["gas"].has_own_point and read & MASS:
        gravity, molar_mass, late = values.call(mass_of_own_rows)
        values |= {"gravity": gravity, "molar_mass": molar_mass, "own_mass_status": late}
        lates = [values["own_mass_status"]]
    if read & _STATE:
        # The gas's own limits come first, so that rows which share a gas can share this step too.
        status = flag_outside(values["status"], limits, values["mixing"])
        values = with_z(values | {"status": status})
        limits = bounds(values, values["method"].limits)
    results = {n: (values | own[n] if own and n in own else values)[n] for n in outputs}
    status = values["status"]
    more_limits, more_lates = caveats(values)
    late = reduce(joined, lates + more_lates) if lates or more_lates else 0.0
    if derived := [results[name] for name in outputs if name not in _SETTLED]:
        status = fail_if_blank(status, late, derived)
    status = flag_outside(status, [*limits, *more_limits, *also], values["mixing"])
    return Outcome(results, status, late, remarks(values))


def reduced_job(
    values: Values, ppr: Lanes, tpr: Lanes, outputs: Collection[str], method: str
) -> Outcome:
    """z from a reduced state, which is that of a gas whose critical point is 1 and 1."""
    state = {"p": ppr, "t": tpr, "tpc": 1.0, "ppc": 1.0, "status": 0.0}
    values = with_z(values | state | {"method": METHODS[method]})
    status = flag_outside(values["status"], bounds(values, METHODS[method].limits))
    return Outcome({name: values[name] for name in outputs}, status)


def _as_peng_robinsons_feed(values: Values) -> Values:
    values |= {"k_method": K_METHODS["peng_robinson"]}
    return values | {"status": feed_status(values, reads_heptanes=True)}


def checked_phase(values: Values, status: Lanes) -> Lanes:
    """`status`, with the rows flagged that would split, and those whose test is in doubt."""
    return _as_peng_robinsons_feed(values).call(flag_two_phases, flagged=status)


def flash_job(
    values: Values, outputs: Collection[str], k_values: str, also: Iterable[Bound] = ()
) -> Outcome:
    """The outputs of a flash at each row's own state, of a train, and of its saturation points."""
    method, todo = K_METHODS[k_values], set(map(job_of, outputs))
    results, status, late = {}, 0.0, 0.0
    if points := [name for name in outputs if job_of(name) == "saturation"]:
        # A row without such a point keeps its flash.
        own = _as_peng_robinsons_feed(values)
        results = {name: own[name] for name in points}
        late = final_status(flag_outside(reduce(joined, caveats(own)[1]), also), 0.0)
    if todo != {"saturation"}:
        values |= {"k_method": method}
        status = feed_status(values, method.reads_heptanes or "train" in todo)
        values |= {"status": flag_outside(status, bounds(values, method.feed_limits))}
        if "flash" in todo:
            values |= {"flash": values["flash"], "status": values["flash"].split.status}
        results |= {name: values[name] for name in outputs if name not in points}
        status = values["surface"].status if "train" in todo else values["status"]
        status = flag_outside(status, also)
    return Outcome(results, status, late, remarks(values | {"status": status}))
