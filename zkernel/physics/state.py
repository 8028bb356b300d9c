"""A row's pressure `p` and temperature `t`, by whichever way its table gives them."""

from __future__ import annotations

from typing import Any

from zkernel.physics.caveats import has_status
from zkernel.physics.checks import check_state
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.values import Values
from zkernel.simd.lanes import Lanes

PRESSURE_SOURCES = ("p_over_z", "density", "pseudopressure")  # the inputs that give a pressure


def _is_found(given: frozenset[str]) -> bool:
    return "pressure" not in given and not given.isdisjoint(PRESSURE_SOURCES)


@one_of_several("p")
def _way_to_p(given: frozenset[str]) -> str:
    """A reduced state is that of a gas whose critical point is 1 and 1."""
    if "ppr" in given:
        return "given_ppr"
    return "found_pressure" if _is_found(given) else "given_p"


@one_of_several("t")
def _way_to_t(given: frozenset[str]) -> str:
    return "given_tpr" if "ppr" in given else "given_t"


@named("p_source_status")
def _p_source_status(values: Values, given: frozenset[str]) -> Lanes:
    """That of a pressure which was solved for. It says why such a pressure is blank."""
    return values["found_pressure_status"] if _is_found(given) else 0.0


@named("p_status")
def _p_status(values: Values, given: frozenset[str], p: Lanes) -> Lanes:
    return values["p_source_status"] if _is_found(given) else check_state(0.0, p, 1.0, True)


@named("t_status")
def _t_status(t: Lanes) -> Lanes:
    return check_state(0.0, 1.0, t, True)


has_status("p", status="p_status", is_of_input=True)
has_status("t", status="t_status", is_of_input=True)


def at_pressure(values: Values, p: Lanes, **more: Any) -> Values:
    """The same gas at another pressure, for the caller to judge."""
    return values.apart({"p": p, "p_source_status": 0.0, **more})
