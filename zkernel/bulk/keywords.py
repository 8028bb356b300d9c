"""A run into a simulator's include file: PVTO, PVTG or PVDG, and DENSITY, for each sample."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import nan
from operator import itemgetter
from pathlib import Path

from zkernel.bulk.planning import Planned
from zkernel.bulk.regions import DIGITS, TRACE_RV, Record, Region, Row, region_of, without_oil
from zkernel.bulk.samples import Labelled, each_batch
from zkernel.bulk.summary import Progress
from zkernel.disk import writing
from zkernel.errors import InputError
from zkernel.model.diagnostics import Diagnostic, note, warning
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.outputs import output_named
from zkernel.table.arrow import result_arrays
from zkernel.table.engine import Tally
from zkernel.table.outputs import is_worded
from zkernel.table.plan import Plan
from zkernel.version import __version__

SUFFIX = ".inc"
# By dimension. Densities and viscosities are in the units that results have by default.
_UNITS = {
    "field": {
        "pressure": "psia",
        "gas_oil_ratio": "Mscf/STB",
        "oil_volume_factor": "rb/STB",
        "oil_gas_ratio": "STB/Mscf",
        "volume_factor": "rb/Mscf",
    },
    "metric": {
        "pressure": "bara",
        "gas_oil_ratio": "sm3/sm3",
        "oil_volume_factor": "rm3/sm3",
        "oil_gas_ratio": "sm3/sm3",
        "volume_factor": "rm3/sm3",
    },
}
_NAMES_SHOWN = 5
_WIDTH = DIGITS + 8


def is_target(target: object) -> bool:
    return str(target).lower().endswith(SUFFIX)


def _check_units(plan: Plan) -> None:
    if plan.system not in _UNITS or plan.options.own_units:
        raise InputError(
            "A simulator's tables are in FIELD or METRIC units throughout. Give --output-units "
            "field or metric, and no unit for a single output."
        )


def _samples(batch: Labelled) -> Iterator[tuple[str, list[Row]]]:
    """Each one's name, and its rows."""
    plan = batch.plan
    columns: dict[str, list[object]] = {"sample": batch.stepped.samples.tolist()}
    for result, array in zip(plan.results, result_arrays(batch.stepped.computed), strict=True):
        if is_worded(result.output):
            columns[result.output] = array.to_pylist()
            continue
        quantity = output_named(result.output).quantity
        unit = _UNITS[plan.system].get(quantity.dimension, result.unit)
        scale, _ = quantity.units.conversion(result.unit, unit)
        columns[quantity.name] = [nan if x is None else x * scale for x in array.to_pylist()]
    rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
    for name, (_, own) in zip(batch.names, groupby(rows, itemgetter("sample")), strict=True):
        yield name, list(own)


def _comment(text: str) -> Iterator[str]:
    """Some simulators read only ASCII, and only 132 characters of a line."""
    plain = "".join(ch if ch.isascii() and ch.isprintable() else "?" for ch in text)
    return (f"-- {line}" for line in textwrap.wrap(plain, 76))


def _heading(*columns: str) -> str:
    return "--" + "".join(column.rjust(_WIDTH) for column in columns)[2:]


def _numbers(numbers: Iterable[float]) -> str:
    return "".join(f"{number:{_WIDTH}.{DIGITS}g}" for number in numbers)


def _records(records: Sequence[Record]) -> Iterator[str]:
    for head, lines in records:
        for place, line in enumerate(lines):
            start = " " * _WIDTH if place else _numbers([head])
            yield start + _numbers(line) + (" /" if place == len(lines) - 1 else "")
    yield "/"


def _with_oil(regions: Sequence[Region]) -> list[Region]:
    """A deck has PVTG or PVDG and not both, and an oil in every region or in none."""
    number, lender = next(((n, one) for n, one in enumerate(regions, 1) if one.pvto), (0, None))
    if lender is None:
        return list(regions)
    remark = (
        f"A deck cannot mix PVDG and PVTG, so it is in PVTG with an Rv of {TRACE_RV:g}. Its PVTO "
        f"and its oil's density are only copies of those of region {number}."
    )

    def as_wet(dry: Region) -> Region:
        pvtg = [without_oil(*line) for line in dry.pvdg]
        remarks = [*dry.remarks, remark]
        oil = lender.oil_density
        return dry._replace(remarks=remarks, oil_density=oil, pvto=lender.pvto, pvtg=pvtg)

    return [one if one.pvto else as_wet(one) for one in regions]


def _preamble(plan: Plan, regions: Sequence[Region]) -> Iterator[str]:
    pressure = _UNITS[plan.system]["pressure"]
    p, t = plan.standard_conditions()
    standard = f"{p:.6g} psia and {t - 459.67:.4g} degF"
    if plan.system == "metric":
        standard = f"{p / PSI_PER_BAR:.6g} bara and {t / 1.8 - 273.15:.4g} degC"
    yield from _comment(
        f"Black-oil tables by zkernel {__version__}, in {plan.system.upper()} units. Pressures are "
        f"in {pressure}. Standard conditions are {standard}. The deck "
        f"needs {len(regions)} PVT region(s) in TABDIMS, with room for "
        f"{max(_nodes(one) for one in regions)} nodes in pressure and in Rs, and its own PVTW."
    )
    if regions[0].pvto:
        yield from _comment(
            "Each saturated oil has an undersaturated branch, and each gas has one line for its "
            "separator gas, at an Rv of 0. The deck needs OIL, GAS, DISGAS and VAPOIL."
        )
    for number, region in enumerate(regions, 1):
        said = [f"Region {number} is {region.name}.", *region.remarks]
        if region.left_out:
            what = "viscosity" if region.pvdg else "Rs and Bo"
            pressures = ", ".join(f"{p:.6g}" for p in region.left_out)
            said.append(f"So that its {what} may rise with pressure, it leaves out {pressures}.")
        yield from _comment(" ".join(said))


def _nodes(region: Region) -> int:
    branches = (len(record.lines) for record in region.pvto)
    return max(len(region.pvto), len(region.pvtg), len(region.pvdg), *branches)


def _lines(plan: Plan, regions: Sequence[Region]) -> Iterator[str]:
    unit = _UNITS[plan.system]
    p = f"P {unit['pressure']}"
    rs, bo = f"Rs {unit['gas_oil_ratio']}", f"Bo {unit['oil_volume_factor']}"
    rv, bg = f"Rv {unit['oil_gas_ratio']}", f"Bg {unit['volume_factor']}"
    yield from _preamble(plan, regions)
    if regions[0].pvto:
        yield from ("", "PVTO", _heading(rs, p, bo, "Viscosity cP"))
        yield from (line for region in regions for line in _records(region.pvto))
        yield from ("", "PVTG", _heading(p, rv, bg, "Viscosity cP"))
        yield from (line for region in regions for line in _records(region.pvtg))
    else:
        yield from ("", "PVDG", _heading(p, bg, "Viscosity cP"))
        yield from (line for region in regions for line in (*map(_numbers, region.pvdg), "/"))
    density = plan.form("step_oil_density").unit
    yield from ("", "DENSITY", "-- 1* leaves a density to the simulator's default.")
    yield _heading(f"Oil {density}", "Water", f"Gas {density}")
    for region in regions:
        default = "1*".rjust(_WIDTH)
        oil = default if region.oil_density is None else _numbers([region.oil_density])
        yield f"{oil}{default}{_numbers([region.gas_density])} /"


def run(found: Sequence[Planned], path: Path, notes: list[Diagnostic], progress: Progress) -> Tally:
    """Write the file whole, or not at all."""
    plan, tally, regions = found[0].plan, Tally(), list[Region]()
    _check_units(plan)
    for batch in each_batch(found):
        tally.add(batch.stepped.computed.tally)
        regions += [region_of(*sample) for sample in _samples(batch)]
        progress(len(batch.names))
    if not regions:
        raise InputError("There are no samples, so there is no table to write.")
    regions = _with_oil(regions)
    writing.write_text(path, "\n".join([*_lines(plan, regions), ""]))
    written = ("PVTO", "PVTG") if regions[0].pvto else ("PVDG",)
    notes.append(note("regions_written", count=len(regions), keywords=(*written, "DENSITY")))
    if names := [one.name for one in regions if one.left_out]:
        names[_NAMES_SHOWN:] = ["others"] if names[_NAMES_SHOWN:] else []
        notes.append(warning("steps_left_out", samples=tuple(names)))
    return tally
