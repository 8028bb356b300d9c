"""Whether a table's own atmosphere and base conditions are read.

The outputs can do without them. So a header that seems to give one never stops a run, and never
overrules an option. It gets a warning where it is not read.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from zkernel.ingest.headers import on_request
from zkernel.ingest.headers.binding import Binding, bind
from zkernel.ingest.headers.candidates import Field, given_inputs
from zkernel.ingest.values.sample import Sample
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning
from zkernel.model.quantities import ON_REQUEST
from zkernel.table.options import Options

ATMOSPHERE = "atmosphere"
# Each of these inputs, and the option that gives it for every row.
_OPTIONS = {
    ATMOSPHERE: "atmosphere",
    "base_pressure": "standard_conditions",
    "base_temperature": "standard_conditions",
}
NAMES = tuple(_OPTIONS)
_READINGS = ("pressure", "outlet_pressure")  # a sample's pressures were read somewhere else


def is_gauge_reading(binding: Binding) -> bool:
    """Whether a row's own atmosphere would be added to it."""
    return binding.input in _READINGS and bool(binding.unit and binding.unit.gauge)


def has_gauge_reading(needed: Collection[str], fields: tuple[Field, ...], options: Options) -> bool:
    """Among the `needed` inputs. Only then is an atmosphere looked for."""
    readings = frozenset(_READINGS).intersection(needed)
    return any(map(is_gauge_reading, bind(fields, options.instructions, readings).bindings))


def lacks(name: str, bindings: Sequence[Binding]) -> bool:
    """Whether a table takes a condition's default. An absolute pressure takes no atmosphere."""
    counts = name != ATMOSPHERE or any(map(is_gauge_reading, bindings))
    return counts and all(binding.input != name for binding in bindings)


def _is_overruled(name: str, options: Options) -> bool:
    return bool(options.has_atmosphere if name == ATMOSPHERE else getattr(options, _OPTIONS[name]))


def left_open(options: Options) -> frozenset[str]:
    """The conditions of which the options say nothing."""
    said = {*dict(options.columns), *dict(options.constants)}
    return frozenset(
        name for name in NAMES if name not in said and not _is_overruled(name, options)
    )


def misfits(bindings: Sequence[Binding], sample: Sample, options: Options) -> Iterator[Binding]:
    """The columns that only a header makes a condition, and whose first rows cannot be that."""
    for binding in bindings:
        if binding.input in NAMES and binding.unit and binding.input in left_open(options):
            values = sample.of(binding) * binding.scale + binding.unit.offset
            values, (low, high) = values[np.isfinite(values)], ON_REQUEST[binding.input].valid
            # A database's 0 or −999 for none is no sign of another meaning.
            if (values > 0).any() and not ((values >= low) & (values <= high)).any():
                yield binding


def _why_unread(name: str, fields: tuple[Field, ...], options: Options) -> Diagnostic | None:
    found = on_request.candidates(name, fields, options.instructions)
    if not found or name in given_inputs(options.instructions):
        return None
    columns = [one.field.name for one in found]
    choices = [columns_fix({name: columns[0]}), columns_fix({name: None})]
    if _is_overruled(name, options):
        option = _OPTIONS[name]
        return warning("overruled_condition", columns, choices=choices, input=name, option=option)
    problems = bind(fields, options.instructions, frozenset([name])).problems
    if any(about == name for about, _ in problems):
        return warning("unclear_condition", columns, choices=choices, input=name)
    return None


def unread(
    wanted: Collection[str], fields: tuple[Field, ...], options: Options
) -> Iterator[tuple[str, Diagnostic]]:
    """Those of the `wanted` inputs that a header seems to give but are not read, and why."""
    for name in NAMES:
        if name in wanted and (why := _why_unread(name, fields, options)):
            yield name, why
