"""The picture that `zkernel calc --plot` draws: each output against the first range."""

from __future__ import annotations

import io
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zkernel.cli.calc import Calculated, Given
from zkernel.disk import writing
from zkernel.errors import InputError
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.physics.caveats import Z_STATUS
from zkernel.table.outputs import is_worded
from zkernel.table.plan import Plan, Result

FORMATS = ("png", "svg", "pdf")
_MOST_IN_LEGEND = 10
_RED = "#d62728"
_FLAGGED: dict[str, Any] = {"marker": "o", "color": _RED, "fillstyle": "none", "linestyle": "none"}
_NO_VALUE: dict[str, Any] = {"marker": "x", "color": _RED, "linestyle": "none"}
_SIGNS = {
    "degC": "°C",
    "degF": "°F",
    "degR": "°R",
    "m3": "m³",
    "ft3": "ft³",
    "2/": "²/",
    "percent": "%",
}
_NAMES = {
    "z": "z",
    "cp": "cp",
    "cv": "cv",
    "cg": "cg",
    "p_over_z": "p/z",
    "gor": "GOR",
    "gravity": "Gravity",
}
_UNITS = {"gravity": "air = 1", "molar_mass": "g/mol"}


def _name(name: str) -> str:
    if species_of(name) or re.match(r"c\d", name):
        return name.upper().replace("PLUS", "+").replace("_", " ")
    return _NAMES.get(name) or name.replace("_", " ").capitalize()


def unit_text(name: str, unit: str) -> str:
    unit = unit or _UNITS.get(name, "")
    for plain, sign in _SIGNS.items():
        unit = unit.replace(plain, sign)
    return f"mole {unit}" if species_of(name) and unit in ("%", "fraction") else unit


def _described(plan: Plan, keyword: str) -> tuple[str, str]:
    """The name and the unit of the input that `keyword` gives."""
    binding = next((b for b in plan.bindings if b.column == keyword), None)
    if binding is None:
        return keyword, ""
    return _name(binding.input), unit_text(binding.input, binding.unit.name if binding.unit else "")


def label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def tidy(axes: Any) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")


def _title(found: Calculated) -> str:
    """What stays the same, and the method."""
    plan, ranges = found.plan, {one.keyword for one in found.ranges}
    fixed = [
        b.column for b in plan.bindings if b.column and not b.matched and b.column not in ranges
    ]
    said = []
    for one in (one for one in found.given if one.keyword in fixed):
        name, unit = _described(plan, one.keyword)
        said.append(f"{name} {one.values:g}" + (f" {unit}" if len(unit) < 7 else "").rstrip())
    method = "peng_robinson"  # that of a saturation point
    if plan.route.reporting_in(Z_STATUS):
        method = plan.options.method
    elif "k_values" in plan.route:
        method = plan.options.k_values
    if plan.options.inhibitor:
        method += f", with {plan.options.inhibitor}"
    shown = said if len(said) <= 8 else [*said[:8], "…"]
    return f"{', '.join(shown)} ({method})"


def _draw(axes: Any, found: Calculated, result: Result, colours: Any) -> tuple[set[str], set[str]]:
    """Return the statuses of the flagged points, and of those with no value."""
    x = found.ranges[0].values
    status = found.plan.route.status_column(result.output)
    words = np.array(found.table[status].to_pylist()).reshape(len(x), -1)
    y = found.table[result.name].to_numpy().reshape(len(x), -1)
    for line, colour in zip(y.T, colours, strict=True):
        axes.plot(x, line, color=colour, marker="." if len(x) < 40 else "", linewidth=1.5)
    xs, blank = np.broadcast_to(x[:, None], y.shape), ~np.isfinite(y)
    # The liquid of a vapour is blank too, and no fault.
    flagged, blank = (words != "ok") & ~blank, (words != "ok") & blank
    axes.plot(xs[flagged], y[flagged], **_FLAGGED, markersize=7 if len(x) < 40 else 3.5)
    along_bottom = axes.get_xaxis_transform()
    axes.plot(xs[blank], np.full(blank.sum(), 0.03), **_NO_VALUE, transform=along_bottom)
    name = (
        f"{result.output} of {_name(result.component)}"
        if result.component
        else _name(result.output)
    )
    unit = "mole fraction" if result.output in ("x", "y", "vapor_fraction") else result.unit
    axes.set_xlabel(label(*_described(found.plan, found.ranges[0].keyword)))
    axes.set_ylabel(label(name, unit_text(result.output, unit)))
    tidy(axes)
    return set(words[flagged]), set(words[blank])


def _add_key(
    figure: Figure, plan: Plan, second: Given | None, colours: Any, marks: list[Line2D]
) -> None:
    if second and len(second.values) > _MOST_IN_LEGEND:
        scale = ScalarMappable(Normalize(second.values.min(), second.values.max()), _shades())
        figure.colorbar(scale, ax=figure.axes, label=label(*_described(plan, second.keyword)))
    elif second:
        pairs = zip(second.values, colours, strict=True)
        lines = [Line2D([], [], color=colour, label=f"{value:g}") for value, colour in pairs]
        title = label(*_described(plan, second.keyword))
        figure.legend(handles=lines, title=title, loc="outside right center", frameon=False)
    if marks:
        figure.legend(handles=marks, loc="outside lower center", frameon=False)


def _shades() -> Any:
    """Viridis without its yellow, which is faint on white."""
    return ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 256)))


def draw(found: Calculated) -> Figure:
    results = [result for result in found.plan.results if not is_worded(result.output)]
    if not (1 <= len(found.ranges) <= 2 and results):
        raise InputError(
            f"--plot draws numbers against one range or two, and there are {len(results)} such "
            f"output(s) and {len(found.ranges)} range(s). Give one as in p_bara=50:300:50."
        )
    second = found.ranges[1] if found.ranges[1:] else None
    colours = _shades()(Normalize()(second.values)) if second else ["#0072b2"]
    across = len(results) if len(results) < 4 else math.ceil(len(results) ** 0.5)
    down = math.ceil(len(results) / across)
    figure = Figure((4.2 * across + 2, 3.4 * down + 1), dpi=130, layout="constrained")
    figure.suptitle(_title(found), wrap=True)
    drawn = [
        _draw(figure.add_subplot(down, across, i + 1), found, result, colours)
        for i, result in enumerate(results)
    ]
    marks = [
        Line2D([], [], **style, label=f"{what}: {', '.join(sorted(words))}")
        for what, style, each in zip(
            ("Flagged", "No value"), (_FLAGGED, _NO_VALUE), zip(*drawn, strict=True), strict=True
        )
        if (words := set().union(*each))
    ]
    _add_key(figure, found.plan, second, colours, marks)
    return figure


def format_of(path: str) -> str:
    if (kind := Path(path).suffix[1:].lower()) not in FORMATS:
        raise InputError(f"Cannot tell what to draw in {path}. End it with .png, .svg or .pdf.")
    return kind


def save(figure: Figure, path: str) -> None:
    figure.savefig(image := io.BytesIO(), format=format_of(path))
    with writing.replacing(Path(path)) as draft:
        draft.write_bytes(image.getvalue())
