"""Checking the outputs that are asked for, against each other and the options."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from zkernel.errors import InputError, one_of
from zkernel.ingest.headers.candidates import given_inputs
from zkernel.model.diagnostics import Fix, problem
from zkernel.model.options import DEFAULTS, choices_of
from zkernel.physics.caveats import STATUS_COLUMNS
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.helmholtz.solver import THERMAL
from zkernel.physics.outputs import OUTPUTS, output_named
from zkernel.physics.pseudocritical.choice import rule_of
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.route import Route
from zkernel.physics.viscosity import VISCOSITIES
from zkernel.physics.z.methods import METHODS, methods_with_point, reference_methods
from zkernel.table.options import Options

FLASH = ("vapor_fraction", "phase", "x", "y")
TRAIN = ("gor", "stock_tank_api", "surface_gas_gravity")


@lru_cache(maxsize=64)
def route_of(
    outputs: tuple[str, ...], options: Options, given: frozenset[str] = frozenset()
) -> Route:
    """`given` are the table's inputs, once they are known."""
    return Route(outputs, options.for_equations(), given)


def is_worded(output: str) -> bool:
    """Whether a result column holds words rather than numbers."""
    return output in STATUS_COLUMNS or output_named(output).words is not None


def _check_without_point(route: Route, options: Options) -> None:
    # The default correction is not a request for one.
    corrects = set(CORRECTIONS[options.correction]) - set(CORRECTIONS[DEFAULTS["correction"]])
    if rule_of(options.mixing) or corrects:
        raise InputError(
            f"method {options.method!r} works from gravity alone, so it takes no mixing rule or "
            f"correction. Leave those out, or use method {methods_with_point()}."
        )
    # A reference equation gives its own name as the rule that was used.
    lacking = ["tpc", "ppc"] if METHODS[options.method].reference else ["tpc", "ppc", "rule_used"]
    if unusable := route.readers(*lacking):
        raise InputError(
            f"method {options.method!r} has no pseudocritical point, so it cannot give "
            f"{', '.join(unusable)}. Use method {methods_with_point()}."
        )


def _check_methods(route: Route, options: Options) -> None:
    if options.viscosity_method and "viscosity_method" in route:
        needed = VISCOSITIES[options.viscosity_method].entropy_by
        if needed not in (None, options.method):
            name, fix = options.viscosity_method, Fix("method", str(needed))
            raise InputError(problem("viscosity_needs_method", fix=fix, name=name))
    if options.inhibitor and "inhibitor" not in route:
        raise InputError(
            "inhibitor changes only hydrate_temperature. Ask for that, or leave it out."
        )
    given = given_inputs(options.instructions)
    if "inhibitor_pct" in given and "inhibitor" in route and not options.inhibitor:
        choices = [Fix("inhibitor", name) for name in choices_of("inhibitor")]
        raise InputError(problem("which_inhibitor", choices=choices))


def _known_output(name: object) -> str:
    is_exact = isinstance(name, str) and name in OUTPUTS
    return str(name) if is_exact else one_of("output", name, sorted(OUTPUTS))


@lru_cache(maxsize=64)
def _check_together(outputs: tuple[str, ...], options: Options) -> None:
    route = route_of(outputs, options)
    thermal = route.readers(*THERMAL)
    if thermal and not METHODS[options.method].reference:
        raise InputError(
            problem(
                "no_thermal_properties",
                fix=Fix("method", "gerg2008"),
                method=options.method,
                outputs=thermal,
                methods=" or ".join(reference_methods()),
            )
        )
    _check_methods(route, options)
    if not METHODS[options.method].takes_point:
        _check_without_point(route, options)
    dense = route.readers("phase_densities")
    if dense and not K_METHODS[options.k_values].flash:
        raise InputError(
            problem(
                "no_phase_densities",
                fix=Fix("k_values", "peng_robinson"),
                method=options.k_values,
                outputs=dense,
            )
        )
    if options.check_phase and not route.readers("solution", "found_pressure"):
        raise InputError(
            "check_phase flags z, or a property at the row's pressure, and none was asked for. "
            "Add z to the outputs, or ask for phase with k_values='peng_robinson'."
        )
    if options.match and "tuning" not in route:
        raise InputError(
            "match tunes Peng-Robinson, and no output uses that. Ask for kij_factor, a saturation "
            "point, or a flash with k_values='peng_robinson'."
        )
    if ("stages" in route) != bool(options.stages):
        raise InputError(
            f"The outputs {', '.join(TRAIN)} go with stages, and stages with them. Give both: "
            "stages=[('500 psia', '90 degF'), ('14.7 psia', '60 degF')], or --stage '500 psia, 90 "
            "degF'."
        )
    if options.stages and not K_METHODS[options.k_values].from_state:
        raise InputError(
            f"Each stage needs its own K-values. Use k_values {k_methods_from_state()}."
        )


def read_outputs(given: str | Iterable[str], options: Options) -> tuple[str, ...]:
    """Check the names, and that they make sense with `options`."""
    if not isinstance(given, Iterable):
        raise InputError(
            f"outputs must be a list of names, such as ['z', 'density'], not {given!r}."
        )
    names = given.split(",") if isinstance(given, str) else given
    # An experiment's were checked with its kind.
    outputs = tuple(names if options.experiment else dict.fromkeys(map(_known_output, names)))
    if not outputs:
        raise InputError(f"No outputs were asked for. Choose from: {', '.join(sorted(OUTPUTS))}.")
    _check_together(outputs, options)
    return outputs
