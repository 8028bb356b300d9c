"""Checking the outputs that are asked for, against each other and the options."""

from __future__ import annotations

from collections.abc import Iterable

from zkernel.errors import InputError, one_of
from zkernel.model.diagnostics import Fix, problem
from zkernel.physics.flash.k_values import K_METHODS, k_methods_from_state
from zkernel.physics.jobs import POINT, THERMAL, job_of, reads
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.choice import rule_of
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.z.methods import METHODS, methods_with_point, reference_methods
from zkernel.table.options import Options

# Each status column, and the jobs that report in it.
STATUSES = {"z_status": ("z", "gas"), "flash_status": ("flash", "train", "saturation")}
FLASH = ("vapor_fraction", "phase", "x", "y")
TRAIN = ("gor", "stock_tank_api", "surface_gas_gravity")


def jobs(outputs: Iterable[str]) -> set[str]:
    return set(map(job_of, outputs))


def is_worded(output: str) -> bool:
    """Whether a result column holds words rather than numbers."""
    return output in STATUSES or OUTPUTS[output].words is not None


def _check_without_point(outputs: Iterable[str], options: Options) -> None:
    # The default correction is not a request for one.
    corrects = set(CORRECTIONS[options.correction]) - set(CORRECTIONS[Options.correction])
    if rule_of(options.mixing) or corrects:
        raise InputError(
            f"method {options.method!r} works from gravity alone, so it takes no mixing rule or "
            f"correction. Leave those out, or use method {methods_with_point()}."
        )
    lacking = POINT - {"mixing"} if METHODS[options.method].reference else POINT
    if unusable := [name for name in outputs if reads(name, options.method) & lacking]:
        raise InputError(
            f"method {options.method!r} has no pseudocritical point, so it cannot give "
            f"{', '.join(unusable)}. Use method {methods_with_point()}."
        )


def read_outputs(given: str | Iterable[str], options: Options) -> tuple[str, ...]:
    """Check the names, and that they make sense with `options`."""
    if not isinstance(given, Iterable):
        raise InputError(
            f"outputs must be a list of names, such as ['z', 'density'], not {given!r}."
        )
    names = given.split(",") if isinstance(given, str) else given
    outputs = tuple(dict.fromkeys(one_of("output", name, OUTPUTS) for name in names))
    if not outputs:
        raise InputError(f"No outputs were asked for. Choose from: {', '.join(OUTPUTS)}.")
    thermal = [name for name in outputs if reads(name) & THERMAL]
    if thermal and not METHODS[options.method].reference:
        raise InputError(
            problem(
                "no_thermal_properties",
                fix=Fix("method", "gerg2008"),
                method=options.method,
                outputs=tuple(thermal),
                methods=" or ".join(reference_methods()),
            )
        )
    if not METHODS[options.method].takes_point:
        _check_without_point(outputs, options)
    dense = [name for name in outputs if "phase_densities" in reads(name)]
    if dense and not K_METHODS[options.k_values].flash:
        raise InputError(
            problem(
                "no_phase_densities",
                fix=Fix("k_values", "peng_robinson"),
                method=options.k_values,
                outputs=tuple(dense),
            )
        )
    if options.check_phase and "z" not in jobs(outputs):
        raise InputError(
            "check_phase flags z, or a property at the row's pressure, and none was asked for. "
            "Add z to the outputs, or ask for phase with k_values='peng_robinson'."
        )
    if ("train" in jobs(outputs)) != bool(options.stages):
        raise InputError(
            f"The outputs {', '.join(TRAIN)} go with stages, and stages with them. Give both: "
            "stages=[('500 psia', '90 degF'), ('14.7 psia', '60 degF')], or --stage '500 psia, 90 "
            "degF'."
        )
    if options.stages and not K_METHODS[options.k_values].from_state:
        raise InputError(
            f"Each stage needs its own K-values. Use k_values {k_methods_from_state()}."
        )
    return outputs
