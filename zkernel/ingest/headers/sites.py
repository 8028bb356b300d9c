"""Where a header says that its pressure or its temperature was measured."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from zkernel.ingest.headers import hints
from zkernel.ingest.headers.binding import Binding
from zkernel.ingest.headers.candidates import Field
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary.inputs import STATE
from zkernel.ingest.vocabulary.lexicon import lexicon, splits
from zkernel.ingest.vocabulary.limits import cached_by_text
from zkernel.model.diagnostics import Diagnostic, columns_fix, warning

_AT_A_TEMPERATURE = re.compile(r"(?:@|(?<![a-z])at)[\s_]*\d", re.I)  # as in "Psat at 220 F"


@cached_by_text
def _sites(kind: str, header: str, section: str) -> set[str]:
    """Those that it names in words of their own, or joined to the quantity, as in "Pres"."""
    read, names = read_header(header), lexicon().section("quantities")[kind]
    # "Pres" is a pressure, and not a P of the reservoir.
    name = read.word if read and read.word not in names else ""
    joined = {rest for word, rest in splits(name) if word in names}
    return {
        site
        for site, spellings in lexicon().section(section).items()
        if joined & spellings or hints.mentions(header, spellings)
    }


def is_of_inlet(kind: str, field: Field) -> bool:
    """Whether it is the pressure or the temperature before a valve or a machine."""
    return hints.measures(kind, *field) and _sites(kind, field.name, "sides") == {"inlet"}


def about_sites(bindings: Sequence[Binding], named: Collection[str]) -> Diagnostic | None:
    """A warning, if the pressure and the temperature are of two places, and not both `named`."""
    columns = {b.input: b.column for b in bindings if b.input in STATE and b.column}
    if len(columns) < len(STATE) or all(name in named for name in STATE):
        return None
    for section in ("sites", "sides"):
        first, second = (_sites(kind, column, section) for kind, column in columns.items())
        if first and second and first.isdisjoint(second):
            return warning("state_of_two_places", columns.values(), fix=columns_fix(columns))
    return None


def about_match(bindings: Sequence[Binding], named: Collection[str]) -> Diagnostic | None:
    """A warning, if a saturation pressure seems not to be measured at the row's temperature."""
    columns = {b.input: b.column for b in bindings}
    measured, temperature = columns.get("saturation_pressure"), columns.get("temperature")
    if not (measured and temperature) or "temperature" in named:
        return None
    its_sites = _sites("pressure", measured, "sites") or {"reservoir"}
    sites = _sites("temperature", temperature, "sites")
    if _AT_A_TEMPERATURE.search(measured) or (sites and sites.isdisjoint(its_sites)):
        fix = columns_fix({"temperature": temperature})
        return warning("match_at_other_temperature", [measured, temperature], fix=fix)
    return None
