"""One sample's black-oil results, as the lines of a simulator's tables for one PVT region."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import isnan
from typing import Any, NamedTuple, TypeVar

from zkernel.errors import InputError
from zkernel.model import status
from zkernel.physics.experiments.simulator import BRANCH_POINTS

Row = Mapping[str, Any]  # one step's results by name, in the simulator's units. A null is NaN.
Item = TypeVar("Item")

DIGITS = 8
TRACE_RV = 1e-12
_APART = 2e-6  # numbers that differ by a smaller share are one state


class Line(NamedTuple):
    """A state in an undersaturated branch, or in PVDG."""

    x: float  # a pressure, or in PVTG an rv
    volume_factor: float
    viscosity: float


class Record(NamedTuple):
    """The saturated state at `head`, which is an rs or a pressure, and then its branch."""

    head: float
    lines: list[Line]


class Region(NamedTuple):
    name: str
    remarks: list[str]
    gas_density: float
    oil_density: float | None = None  # None for a dry gas
    pvto: Sequence[Record] = ()
    pvtg: Sequence[Record] = ()
    pvdg: Sequence[Line] = ()
    left_out: Sequence[float] = ()  # the pressures of the steps that would break a table's order


def _is_above(high: float, low: float) -> bool:
    return high > low * (1 + _APART)


def _rising(
    items: Sequence[Item], rises: Callable[[Item, Item], bool], keep_last: bool = True
) -> list[Item]:
    """Without those that break the rise from one to the next. Either end can be the one to stay."""
    ordered, kept = reversed(items) if keep_last else iter(items), list[Item]()
    for item in ordered:
        if not kept or (rises(item, kept[-1]) if keep_last else rises(kept[-1], item)):
            kept.append(item)
    return kept[::-1] if keep_last else kept


def _by_pressure(rows: Sequence[Row]) -> list[Row]:
    """Rising, with each pressure once. The first row is at saturation, and stands for any other."""
    first, rest = rows[0], rows[1:]
    if isnan(saturation := first["pressure"]):
        return sorted(rest, key=lambda row: row["pressure"])
    others = (row for row in rest if abs(row["pressure"] / saturation - 1) > _APART)
    return sorted([first, *others], key=lambda row: row["pressure"])


def _oil_line(row: Row) -> Line:
    return Line(row["pressure"], row["bo"], row["oil_viscosity"])


def _oil_record(row: Row, own_steps: Sequence[Row] = ()) -> Record:
    """`own_steps` are those at which this same oil is undersaturated."""
    lines = [_oil_line(one) for one in (row, *own_steps)]
    for point in range(BRANCH_POINTS):
        line = Line(*(row[f"branch_{point}_{name}"] for name in ("pressure", "bo", "viscosity")))
        if _is_above(line.x, lines[-1].x):
            lines.append(line)
    return Record(row["rs"], lines)


def _swells(lower: Record, higher: Record) -> bool:
    bo_rises = _is_above(higher.lines[0].volume_factor, lower.lines[0].volume_factor)
    return bo_rises and _is_above(higher.head, lower.head)


def _pvto(rows: Sequence[Row]) -> tuple[list[Record], list[float]]:
    """Its records, and the pressures that are left out."""
    oils = [row for row in rows if not isnan(row["bo"] + row["oil_viscosity"])]
    above = [row for row in oils if _is_above(row["pressure"], row["saturation_pressure"])]
    saturated = oils[: len(oils) - len(above)]
    records = [_oil_record(row, above if row is saturated[-1] else ()) for row in saturated]
    # An oil needs its own bubble point. A gas's first drops are heavy, but there is little of them.
    kept = _rising(records, _swells, keep_last=rows[0]["saturation_kind"] == "bubble")
    return kept, [record.lines[0].x for record in records if record not in kept]


def without_oil(p: float, bg: float, viscosity: float) -> Record:
    """A gas that leaves no oil, in PVTG. OPM Flow needs it to have an undersaturated line."""
    return Record(p, [Line(TRACE_RV, bg, viscosity), Line(0.0, bg, viscosity)])


def _gas_record(row: Row) -> Record:
    p, saturated = row["pressure"], Line(row["rv"], row["bg"], row["gas_viscosity"])
    if saturated.x <= TRACE_RV:
        return without_oil(p, saturated.volume_factor, saturated.viscosity)
    return Record(p, [saturated, Line(0.0, row["stripped_bg"], row["stripped_viscosity"])])


def _pvtg(rows: Sequence[Row], remarks: list[str]) -> list[Record]:
    every = [_gas_record(row) for row in rows if not isnan(row["bg"])]
    records = _rising(every, lambda lower, higher: _is_above(higher.head, lower.head))
    saturated = [record.lines[0] for record in records]
    if any(line.x == TRACE_RV for line in saturated):
        remarks.append(f"Where its gas leaves no oil, Rv is {TRACE_RV:g}, so as to be above 0.")
    if any(_is_above(lower.x, higher.x) for lower, higher in pairwise(saturated)):
        remarks.append(
            "Its saturated Rv does not rise with pressure throughout. That is as it was computed, "
            "and OPM Flow accepts it."
        )
    return records


def _wet(name: str, rows: Sequence[Row]) -> Region:
    first, remarks = rows[0], list[str]()
    kind, p = first["saturation_kind"], first["saturation_pressure"]
    remarks.append(f"Its {kind} point is {p:.6g}, and its status is {first['flash_status']}.")
    rows = _by_pressure(rows)
    (pvto, left_out), pvtg = _pvto(rows), _pvtg(rows, remarks)
    if min(len(pvto), len(pvtg)) < 2:
        raise InputError(
            f"{name} has no step with both oil and gas below its saturation pressure of {p:.6g}, "
            "and a simulator's table needs one. Give lower pressures, or more steps."
        )
    densities = first["tank_gas_density"], first["tank_oil_density"]
    return Region(name, remarks, *densities, pvto, pvtg, left_out=left_out)


def _dry(name: str, rows: Sequence[Row]) -> Region:
    first = rows[0]
    has_dew_point = not isnan(first["saturation_pressure"])
    rows = [row for row in _by_pressure(rows) if not isnan(row["pressure"])]
    if len(rows) < 2:
        raise InputError(
            f"{name} is a dry gas, and its table needs two pressures or more. A number of steps "
            "starts from a saturation pressure, so give pressures, such as '5000:500:500 psia'."
        )
    bits = 0
    for row in rows:
        bits |= int(row["dry_status"])
    if bits & status.TWO_PHASE and not has_dew_point:
        raise InputError(
            f"{name} has two phases at some steps, and no pressure makes it one, so it has no "
            "table. Check its temperature, and its plus fraction's molar mass."
        )
    if bits & status.NO_VALUE:
        raise InputError(
            f"{name} is a dry gas whose z_status is {status.label(bits)} at some steps. "
            "Check its analysis and its temperature."
        )
    cause = "leaves no oil in the stock tank" if has_dew_point else "has no saturation point"
    remarks = [f"It {cause}, so it is a dry gas, whose z_status is {status.label(bits)}."]
    lines = [Line(row["pressure"], row["dry_bg"], row["dry_viscosity"]) for row in rows]
    if not all(_is_above(low.volume_factor, high.volume_factor) for low, high in pairwise(lines)):
        raise InputError(f"The Bg of {name} does not fall at every step. Take longer steps.")
    thicker = _rising(lines, lambda lower, higher: higher.viscosity >= lower.viscosity)
    left_out = [line.x for line in lines if line not in thicker]
    return Region(name, remarks, first["dry_density"], pvdg=thicker, left_out=left_out)


def region_of(name: str, rows: Sequence[Row]) -> Region:
    """A sample that cannot have one is refused, since the later regions' numbers would move."""
    first = rows[0]
    if not status.has_value(first["flash_status"]):
        raise InputError(
            f"{name} is {first['flash_status']}, so it has no table. Mend it, or take it out: "
            "each sample is one PVT region. A .csv target shows every sample's status."
        )
    has_oil = not isnan(first["saturation_pressure"] + first["tank_oil_density"])
    if not has_oil and first["saturation_kind"] == "bubble":
        raise InputError(
            f"{name} is a liquid that leaves no oil in the stock tank, so it has no black-oil "
            "table. Take it out, or check the stages."
        )
    return _wet(name, rows) if has_oil else _dry(name, rows)
