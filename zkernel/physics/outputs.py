"""The table of outputs. Each one's entry lies beside its equation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zkernel.model import output_units
from zkernel.model.units import PSI_PER_BAR
from zkernel.physics.checks import Limit, caveat
from zkernel.physics.values import enter, named
from zkernel.simd.stage import Function


class Form(NamedTuple):
    """An output in one system of units."""

    suffix: str = ""  # of its column's name
    unit: str = ""
    scale: float = 1.0  # from the unit of its equation
    offset: float = 0.0  # added after that


class Words(NamedTuple):
    """What the codes of an output that is not a number stand for."""

    listed: Callable[[], Sequence[str]]
    only_used: bool = False  # whether its categories are only those that occur


class Output(NamedTuple):
    field: Form
    metric: Form
    words: Words | None
    per_component: bool

    def form(self, system: str) -> Form:
        if system == "si" and (names := output_units.family(self.metric.unit)):
            return self.in_unit(names[0])
        return self.field if system == "field" else self.metric

    def in_unit(self, unit: str) -> Form:
        """`unit` is one of the family of its own."""
        own = next((form for form in (self.field, self.metric) if form.unit == unit), None)
        to, metric = output_units.conversion(self.metric.unit, unit), self.metric
        return own or Form(
            to.suffix, unit, metric.scale * to.scale, metric.offset * to.scale + to.offset
        )


OUTPUTS: dict[str, Output] = {}

NO_UNIT = Form()
PRESSURE = (Form("_psia", "psia"), Form("_bara", "bara", 1 / PSI_PER_BAR))


def output(
    name: str,
    field: Form = NO_UNIT,
    metric: Form | None = None,
    *,
    limits: Sequence[Limit] = (),
    words: Words | None = None,
    per_component: bool = False,
) -> Callable[[Function], Function]:
    """Offer the value `name` through every door. As a decorator, it also defines that value.

    Its job, and so what it needs of a table, follows from the values that it reads. Its `limits`
    hold for every output that reads it, too.
    """
    enter(OUTPUTS, name, Output(field, metric or field, words, per_component))
    caveat(name, *limits)
    return named(name)


# These have no one equation: each method or rule has its own.
output("z")
output("tpc", Form("_degr", "degR"), Form("_k", "K", 1 / 1.8))
output("ppc", *PRESSURE)
output("tpr")
output("ppr")
