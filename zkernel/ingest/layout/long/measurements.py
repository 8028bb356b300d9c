"""The measurements in a long table, each of which becomes a column."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zkernel.ingest.analysis.basis import is_for_traces
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.layout.cells import component, plain
from zkernel.ingest.layout.content import is_text
from zkernel.ingest.layout.long.roles import Roles
from zkernel.ingest.layout.long.samples import Codes, coded
from zkernel.ingest.values.cells import factorised
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.figures import with_unit
from zkernel.ingest.vocabulary.inputs import kind_of
from zkernel.ingest.vocabulary.lexicon import squash
from zkernel.io.base import check_width
from zkernel.io.numerals import is_blank
from zkernel.io.texts import TEXT, as_text


class Measurement(NamedTuple):
    label: str
    unit: str

    @property
    def is_in_the_sum(self) -> bool:
        """Whether it is a component, in a unit that a whole analysis can have."""
        header = read_header(self.label)
        unit = units.find("composition", self.unit) or (header and header.unit)
        return bool(component(self.label)) and not (unit and is_for_traces(unit))


def _identity(label: str) -> object:
    """The same for "CH4" and "Methane"."""
    header = read_header(label)
    if header and component(label):
        return header.input, header.named.exactly, header.unit
    return squash(label)


def _unit_identity(label: str, text: str) -> object:
    """The same for "Mol %" and "mol%"."""
    header = read_header(label)
    unit = units.find(kind_of(header.input) or "", text) if header else None
    return unit._replace(name="") if unit else squash(text)


def _with_units(found: list[Measurement], shared: str) -> list[Measurement]:
    """A blank unit is the one that another row of that label has, or else the `shared` one."""
    stated: dict[object, str] = {}
    for label, unit in found:
        if not is_blank(unit):
            stated.setdefault(_identity(label), unit)
    completed = []
    for label, unit in found:
        unit = stated.get(_identity(label), "") if is_blank(unit) else unit
        header = read_header(label)
        takes_shared = component(label) and header and not header.unit
        completed.append(Measurement(label, unit or (shared if takes_shared else "")))
    return completed


def with_units_apart(table: pa.Table, roles: Roles) -> tuple[pa.Table, Roles]:
    """If some values state their units, as "80 barg" does, those go to a last column of units."""
    values = table[roles.value]
    if not is_text(values.type):
        return table, roles
    values = as_text(values)
    cells = values.filter(pc.match_substring_regex(values, r"\d\s*[^\d\s.,]")).unique()
    # A plain percent sign stays in its cell.
    found = {c: pair for c in cells.to_pylist() if (pair := with_unit(c)) and pair[1] != "%"}
    if not found:
        return table, roles
    places = pc.index_in(values, pa.array(list(found), TEXT))
    numbers, own = (pa.array(part, TEXT).take(places) for part in zip(*found.values(), strict=True))
    others = pa.nulls(len(table), TEXT) if roles.unit is None else as_text(table[roles.unit])
    field = table.field(roles.value)
    table = table.set_column(roles.value, field, pc.coalesce(numbers, values).cast(field.type))
    with_units = table.append_column("unit", pc.coalesce(own, others))
    return with_units, roles._replace(unit=table.num_columns)


def find_measurements(
    name: str, table: pa.Table, roles: Roles, shared: str
) -> tuple[Codes, list[Measurement]]:
    """Each row's measurement, and the distinct ones. `shared` is the unit over all the values."""
    labels, label_texts = coded(table[roles.label])
    check_width(name, len(label_texts))
    unit_codes, unit_texts = (0 * labels, [""]) if roles.unit is None else coded(table[roles.unit])
    pairs, distinct = factorised(labels * len(unit_texts) + unit_codes)
    found = []
    for label, unit in (divmod(pair, len(unit_texts)) for pair in distinct):
        found.append(Measurement(plain(label_texts[label]), plain(unit_texts[unit])))
    columns: dict[object, int] = {}
    places, measured = [], list[Measurement]()
    for label, unit in _with_units(found, shared):
        key = _identity(label), _unit_identity(label, unit)
        if key not in columns:
            columns[key] = len(measured)
            measured.append(Measurement(label or "(blank)", unit))
        places.append(columns[key])
    check_width(name, len(measured))
    counts = Counter(one.label for one in measured)
    return np.array(places)[pairs], [
        Measurement(f"{one.label} ({one.unit})", "") if counts[one.label] > 1 else one
        for one in measured
    ]
