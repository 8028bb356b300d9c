"""The picture that `zkernel experiment --plot` draws: each result against pressure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from zkernel.bulk.samples import Labelled
from zkernel.cli.plot import label, tidy, unit_text
from zkernel.errors import InputError
from zkernel.ingest.values import cells
from zkernel.physics.caveats import FLASH_STATUS
from zkernel.physics.outputs import output_named
from zkernel.table.arrow import result_arrays
from zkernel.table.plan import Plan
from zkernel.table.steps import measured_result

MOST_SAMPLES = 6
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#444444")
_MEASURED: dict[str, Any] = {"marker": "o", "fillstyle": "none", "linestyle": "none"}
_TITLES = {
    "cce": "Constant composition expansion",
    "cvd": "Constant volume depletion",
    "dle": "Differential liberation",
    "black_oil": "Black-oil table",
}
# What is drawn, in its order.
_NAMES = {
    "step_relative_volume": "Volume over that at saturation",
    "step_liquid_pct": "Liquid (% of the volume at saturation)",
    "step_produced_pct": "Produced (% of the moles)",
    "step_two_phase_z": "Two-phase z",
    "step_rs": "Rs",
    "step_bo": "Bo",
    "step_rv": "Rv",
    "step_bg": "Bg",
    "step_oil_viscosity": "Oil viscosity",
    "step_gas_viscosity": "Gas viscosity",
    "step_gas_z": "Gas z",
    "step_gas_gravity": "Gas gravity (air = 1)",
    "step_oil_density": "Oil density",
}

Array = NDArray[np.float64]


class Sample(NamedTuple):
    label: str
    found: dict[str, Array]  # by output
    measured: dict[str, Array]


def _measured(plan: Plan, of_steps: pa.Table, output: str) -> Array | None:
    """The column of the table of steps that has this output's name, in any of its units."""
    dimension, shown = output_named(output).quantity.units, plan.form(output).unit
    for column, (origin, _) in zip(of_steps.columns, plan.step_columns, strict=True):
        name = plan.options.experiment.carried_names[origin]
        if (found := measured_result(name)) and found[0] == output:
            return (
                cells.numbers(column, plan.style, name) * dimension.conversion(found[1], shown)[0]
            )
    return None


def _samples(batch: Labelled) -> Iterator[Sample]:
    plan, (computed, owners, of_steps) = batch.plan, batch.stepped
    arrays = dict(zip((one.output for one in plan.results), result_arrays(computed), strict=True))
    statuses = np.array(arrays[FLASH_STATUS].to_pylist())
    outputs = [name for name in ("step_pressure", *_NAMES) if name in arrays]
    found = {name: arrays[name].to_numpy(zero_copy_only=False) for name in outputs}
    measured = {name: _measured(plan, of_steps, name) for name in outputs}
    for place, name in enumerate(batch.names):
        rows = np.flatnonzero(owners == place)
        rows = rows[np.argsort(found["step_pressure"][rows])]
        status = statuses[rows[0]]
        yield Sample(
            name[:40] if status == "ok" else f"{name[:40]} ({status})",
            {output: values[rows] for output, values in found.items()},
            {output: values[rows] for output, values in measured.items() if values is not None},
        )


def _draw(axes: Any, plan: Plan, output: str, samples: Sequence[Sample]) -> bool:
    """Return whether it has any measured point."""
    has_points = False
    for sample, colour in zip(samples, _COLOURS, strict=False):
        p = sample.found["step_pressure"]
        axes.plot(p, sample.found[output], color=colour, marker="." if len(p) < 40 else "")
        if output in sample.measured:
            axes.plot(p, sample.measured[output], color=colour, **_MEASURED)
            has_points |= bool(np.isfinite(sample.measured[output]).any())
    if output == "step_bg" and any((one.found[output] > 0).any() for one in samples):
        axes.set_yscale("log")  # it grows as 1/p
    axes.set_xlabel(label("Pressure", plan.form("step_pressure").unit))
    axes.set_ylabel(label(_NAMES[output], unit_text(output, plan.form(output).unit)))
    tidy(axes)
    return has_points


def draw(batches: Sequence[Labelled]) -> Figure:
    samples = [sample for batch in batches for sample in _samples(batch)]
    if not samples:
        raise InputError("There are no samples, so there is nothing for --plot to draw.")
    plan = batches[0].plan
    outputs = [name for name in _NAMES if name in plan.outputs]
    down = math.ceil(len(outputs) / 3)
    figure = Figure((12, 3.3 * down + 1), dpi=110, layout="constrained")
    figure.suptitle(_TITLES[plan.options.experiment.procedure.kind])
    has_points = [
        _draw(figure.add_subplot(down, 3, place), plan, output, samples)
        for place, output in enumerate(outputs, 1)
    ]
    key = [
        Line2D([], [], color=colour, label=sample.label.replace("$", r"\$"))
        for sample, colour in zip(samples, _COLOURS, strict=False)
    ]
    key += [Line2D([], [], color="#444444", label="Measured", **_MEASURED)] * any(has_points)
    figure.legend(handles=key, loc="outside lower center", ncols=min(len(key), 4), frameon=False)
    return figure
