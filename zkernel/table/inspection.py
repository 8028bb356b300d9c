"""A plan in words: what `inspect` prints, and what summaries and provenance record."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from zkernel.ingest.headers.binding import Binding
from zkernel.model.diagnostics import Diagnostic, Severity, only
from zkernel.model.options import DEFAULTS
from zkernel.model.subtotals import Overlap
from zkernel.model.wording import as_stored, in_words, section
from zkernel.physics.pseudocritical.choice import rule_of
from zkernel.physics.z.methods import METHODS
from zkernel.table.assumptions import assumptions
from zkernel.table.plan import Plan, combustion_temperatures

# The options that `_methods` has words for. Any other that an equation reads is given as it is.
_DESCRIBED = (
    *("method", "mixing", "correction", "viscosity_method", "k_values", "check_phase", "stages"),
    *("combustion_temperature", "split_plus", "fluid", "columns", "constants"),
)


@dataclass(frozen=True)
class Inspection:
    """Which column became which input in which unit, and what was assumed, ignored or missing."""

    inputs: dict[str, dict[str, Any]]
    methods: dict[str, Any]
    outputs: list[str]
    assumed: list[str]
    ignored: list[str]
    missing: list[str]
    _diagnostics: tuple[Diagnostic, ...] = ()  # what `assumed` has in words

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
        warnings = map(in_words, only(Severity.WARNING, self._diagnostics))
        return "\n".join(filter(None, [self._without_warnings(), section("Warnings", warnings)]))

    def _without_warnings(self) -> str:
        methods = (f"{name} {_brief(name, value)}" for name, value in self.methods.items())
        sections = {
            "Inputs": self._inputs(),
            "Methods": [", ".join(methods)],
            "Assumed": [in_words(one) for one in only(Severity.NOTE, self._diagnostics)],
            "Ignored": [", ".join(map(repr, self.ignored))] if self.ignored else [],
            "Missing or unclear": self.missing,
        }
        return "\n".join(section(title, lines) for title, lines in sections.items() if lines)


def _state(p: float | None, t: float | None) -> str:
    pressure = "base_pressure" if p is None else f"{p:g} psia"
    temperature = "base_temperature" if t is None else f"{t - 459.67:.4g} degF"
    return f"{pressure} at {temperature}"


def _brief(name: str, value: Any) -> str:
    if name == "fluid":
        return f"{value['equation']} with {len(value['name'])} components"
    if isinstance(value, dict):
        return f"fitted {value['form']}"
    if isinstance(value, list):
        return (" > " if name == "stages" else " and ").join(_state(p, t) for p, t in value)
    return str(value)


def _source(binding: Binding) -> dict[str, Any]:
    unit = binding.unit.name if binding.unit else "?"
    split = {"split": list(binding.shares)} if binding.shares else {}
    if binding.column is None:
        return {"constant": binding.constant, "unit": unit, **split}
    less = (
        {"less": list(binding.less)} if binding.less and binding.overlap is not Overlap.COPY else {}
    )
    table = {"table": "gases"} if binding.matched else {}
    return {"column": binding.column, "unit": unit, **less, **table, **split}


def _standard_conditions(plan: Plan) -> Iterator[tuple[float | None, float | None]]:
    """Those of each output that reads any. None is each row's own."""
    for output in plan.route.readers("standard"):
        p, t = plan.standard_conditions(output)
        is_of_gas = output in plan.route.readers("base")
        yield (
            None if is_of_gas and plan.has_own("base_pressure", output) else p,
            None if is_of_gas and plan.has_own("base_temperature", output) else t,
        )


def _for_z(plan: Plan) -> dict[str, Any]:
    """The method, and the mixing rule and the correction if it takes them."""
    options = plan.options
    if not METHODS[options.method].takes_point or "ppr" in plan.analysis.inputs:
        return {"method": options.method}
    mixing, rule = options.mixing, rule_of(options.mixing)
    if not isinstance(mixing, str):
        mixing = asdict(mixing)
        del mixing["statistics"]
    correction = options.correction if not rule or rule.corrected else "built in"
    return {"method": options.method, "mixing": mixing, "correction": correction}


def _methods(plan: Plan) -> dict[str, Any]:
    options, route = plan.options, plan.route
    methods: dict[str, Any] = {}
    if options.experiment:
        methods["experiment"] = options.experiment.procedure.kind
    if "method" in route:
        methods |= _for_z(plan)
    viscosity = options.viscosity_method or METHODS[options.method].viscosity
    # A plan that names none means Lee's, as do the plans in stored outputs and resume records.
    if "viscosity_method" in route and viscosity != METHODS[DEFAULTS["method"]].viscosity:
        methods["viscosity_method"] = viscosity
    if "k_values" in route:
        methods["k_values"] = options.k_values
    methods |= {name: True for name in ("check_phase", "recombine") if getattr(options, name)}
    if options.fluid:
        methods["fluid"] = options.fluid.content()
    elif "characterised_analysis" in route:
        methods["split_plus"] = options.split_plus
    if options.stages:
        methods["stages"] = [list(stage) for stage in options.stages]
    if standards := dict.fromkeys(_standard_conditions(plan)):
        methods["standard_conditions"] = list(map(list, standards))
    if burnt := dict.fromkeys(combustion_temperatures(plan)):
        methods["combustion_temperature"] = ", ".join(burnt)
    for name, default in DEFAULTS.items():
        if name in route and name not in _DESCRIBED and getattr(options, name) != default:
            methods[name] = getattr(options, name)
    return methods | {"output_units": plan.system}


def _outputs(plan: Plan) -> list[str]:
    if plan.options.experiment and plan.options.experiment.procedure.for_simulator:
        return ["a simulator's tables"]
    return [result.name for result in plan.results]


def inspect(plan: Plan, of_reader: Iterable[Diagnostic] = ()) -> Inspection:
    """`of_reader` is what opening the table's file showed."""
    said = tuple(dict.fromkeys([*of_reader, *plan.doubts, *plan.notes, *assumptions(plan)]))
    return Inspection(
        inputs={binding.input: _source(binding) for binding in plan.bindings},
        methods=_methods(plan),
        outputs=_outputs(plan),
        assumed=list(map(as_stored, said)),
        ignored=list(plan.ignored),
        missing=list(map(in_words, plan.problems)),
        _diagnostics=said,
    )
