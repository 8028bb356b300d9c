"""A plan in words: what `inspect` prints, and what summaries and provenance record."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from zkernel.errors import WARNING
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.values.reading import ASSUMED, SUMS
from zkernel.model import advice
from zkernel.model.components import SPLITS
from zkernel.model.species import POOL
from zkernel.model.subtotals import Overlap
from zkernel.model.units import ATMOSPHERE
from zkernel.physics import heating
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.jobs import job_of, needs_method, reads
from zkernel.physics.pseudocritical.choice import rule_of
from zkernel.physics.z.methods import METHODS
from zkernel.table.needs import heating_outputs
from zkernel.table.options import Options
from zkernel.table.outputs import jobs
from zkernel.table.plan import Plan


@dataclass(frozen=True)
class Inspection:
    """Which column became which input in which unit, and what was assumed, ignored or missing."""

    inputs: dict[str, dict[str, Any]]
    methods: dict[str, Any]
    outputs: list[str]
    assumed: list[str]
    ignored: list[str]
    missing: list[str]

    def _inputs(self) -> list[str]:
        rows = [
            (name, repr(i["column"]) if "column" in i else f"= {i['constant']:g}", i["unit"])
            for name, i in self.inputs.items()
        ]
        widths = [max((len(row[i]) for row in rows), default=0) for i in range(3)]
        tables = ("from the analyses" * ("table" in i) for i in self.inputs.values())
        return [
            "  ".join([*map(str.ljust, row, widths), table]).rstrip()
            for row, table in zip(rows, tables, strict=True)
        ]

    def __repr__(self) -> str:
        return "\n".join(
            filter(None, [self._without_warnings(), section("Warnings", warnings_in(self.assumed))])
        )

    def _without_warnings(self) -> str:
        methods = (f"{name} {_brief(name, value)}" for name, value in self.methods.items())
        sections = {
            "Inputs": self._inputs(),
            "Methods": [", ".join(methods)],
            "Assumed": notes_in(self.assumed),
            "Ignored": [", ".join(map(repr, self.ignored))] if self.ignored else [],
            "Missing or unclear": self.missing,
        }
        return "\n".join(section(title, lines) for title, lines in sections.items() if lines)


def section(title: str, lines: list[str]) -> str:
    return "\n  ".join([f"{title}:", *lines]) if lines else ""


def warnings_in(lines: list[str]) -> list[str]:
    return [line.removeprefix(WARNING) for line in lines if line.startswith(WARNING)]


def notes_in(lines: list[str]) -> list[str]:
    return [line for line in lines if not line.startswith(WARNING)]


def _brief(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return f"fitted {value['form']}"
    if isinstance(value, list):
        return (" > " if name == "stages" else " and ").join(
            f"{p:g} psia at {t - 459.67:.4g} degF" for p, t in value
        )
    return str(value)


def _source(binding: Binding) -> dict[str, Any]:
    unit = binding.unit.name if binding.unit else "?"
    if binding.column is None:
        return {"constant": binding.constant, "unit": unit}
    less = (
        {"less": list(binding.less)} if binding.less and binding.overlap is not Overlap.COPY else {}
    )
    table = {"table": "gases"} if binding.matched else {}
    return {"column": binding.column, "unit": unit, **less, **table}


def _methods(plan: Plan) -> dict[str, Any]:
    options, todo = plan.options, jobs(plan.outputs)
    methods: dict[str, Any] = {}
    read = {name for output in plan.outputs for name in reads(output, options.method)}
    if any(needs_method(name) for name in plan.outputs if job_of(name) in ("z", "gas")):
        methods["method"] = options.method
        if METHODS[options.method].takes_point and "ppr" not in plan.analysis.inputs:
            mixing, rule = options.mixing, rule_of(options.mixing)
            described = mixing if isinstance(mixing, str) else asdict(mixing)
            if isinstance(described, dict):
                del described["statistics"]
            methods["mixing"] = described
            methods["correction"] = options.correction if not rule or rule.corrected else "built in"
    viscosity = options.viscosity_method or METHODS[options.method].viscosity
    # A plan that names none means Lee's, as do the plans in stored outputs and resume records.
    if "viscosity_method" in read and viscosity != METHODS[Options.method].viscosity:
        methods["viscosity_method"] = viscosity
    if todo & {"flash", "train"}:
        methods["k_values"] = options.k_values
    if options.check_phase:
        methods["check_phase"] = True
    if options.stages:
        methods["stages"] = [list(stage) for stage in options.stages]
    standards = {n: plan.standard_conditions(n) for n in plan.outputs if "standard" in reads(n)}
    if standards:
        methods["standard_conditions"] = list(map(list, dict.fromkeys(standards.values())))
    if burnt := heating_outputs(plan.outputs):
        found = (heating.temperatures(standards[n], options.combustion_temperature) for n in burnt)
        methods["combustion_temperature"] = ", ".join(dict.fromkeys(f"{c} degC" for _, c in found))
    return methods | {"output_units": plan.system}


def _about_lumps(plan: Plan) -> list[str]:
    analysis, said = plan.analysis, []
    columns = {binding.input: binding.column or binding.input for binding in plan.bindings}
    for one, _, _, _, less, _, overlap in analysis.listed:
        if less and overlap is not Overlap.COPY:
            how = "alone counts" if overlap is Overlap.WHOLE else f"less those counts as {one.name}"
            inside = advice.listed(columns[name] for name in less)
            said.append(f"{columns[one.name]!r} includes {inside}, so it {how}.")
        if one.name in SPLITS:
            shares = " + ".join(f"{share:.0%} {name}" for name, share in SPLITS[one.name].items())
            where = ", in rows that do not describe it" * (one in analysis.pooled)
            said.append(f"{one.name} is taken as {shares}{where}.")
        elif one.stands_as not in (one.name, POOL):
            said.append(f"{one.name} {'stands in' if one.rough else 'counts'} as {one.stands_as}.")
    if any(column.by_mass or column.by_row for column in analysis.listed):
        said.append("Amounts by mass are converted to moles.")
    if analysis.pooled:
        names = advice.listed(columns[one.name] for one in analysis.pooled)
        said.append(f"Lumped into c7plus, with their moles and mass: {names}.")
    return said


def _assumptions(plan: Plan) -> list[str]:
    inputs, said = plan.analysis.inputs, [*(WARNING + doubt for doubt in plan.doubts), *plan.notes]
    for name, _, _, unit, origin, *_ in plan.bindings:
        if unit and unit.unmarked:
            said.append(f"{name} in plain {unit.name} is taken as absolute.")
        elif unit and unit.gauge:
            said.append(f"{name} is gauge; the atmosphere is {plan.options.atmosphere:.10g} psia.")
        elif unit and origin == SUMS:
            scale = unit.name if unit.basis else f"mole {unit.name}"
            said.append(f"Components with no unit are in {scale}, from the first rows' sums.")
        elif origin == ASSUMED:
            said.append("Components with no unit are taken as mole fractions.")
    if (match := plan.matching) and match.key is not None:
        said.append(
            f"Each row takes one of the {len(match.gases):,} analyses in {match.gases.name}, "
            f"by its {match.key!r}."
        )
    elif match:
        said.append(f"Every row takes the analysis in {match.gases.name}.")
    if plan.style.decimal == ",":
        said.append("The decimal mark is a comma.")
    said += _about_lumps(plan)
    if "c7plus" in inputs and (
        jobs(plan.outputs) != {"flash"} or K_METHODS[plan.options.k_values].reads_heptanes
    ):
        if "c7plus_mw" not in inputs:
            said.append("c7plus has no molar mass (c7plus_mw), so it is taken as octane's.")
        elif "c7plus_sg" not in inputs:
            said.append("c7plus has no gravity (c7plus_sg), so it takes Søreide's.")
    if plan.gas.weighed and METHODS[plan.options.method].reference:
        said.append("Rows with no analysis take a typical composition of their gravity.")
    if {"tpc", "ppc"} <= inputs:
        said.append(
            "Rows that have their own tpc and ppc use them, with no mixing rule or correction."
        )
    if "oil_api" in inputs:
        said.append("Rows with no gas data take a gravity estimated from oil_api.")
    if plan.options.stages and plan.options.stages[-1][0] > 1.5 * ATMOSPHERE:
        said.append(
            "The last stage is taken as the stock tank, though it is above atmospheric pressure."
        )
    return list(dict.fromkeys(said))


def inspect(plan: Plan) -> Inspection:
    return Inspection(
        inputs={binding.input: _source(binding) for binding in plan.bindings},
        methods=_methods(plan),
        outputs=[result.name for result in plan.results],
        assumed=_assumptions(plan),
        ignored=list(plan.ignored),
        missing=list(plan.problems),
    )
