"""Whether the rows of a table that describes a gas are samples, or the components of one.

"Component, Mol %, MW" would run as it is, and give the z of pure methane, pure ethane and so on.
"Zone, Share, gravity" has rows called C1, C2 and C3, and must run as it is.
"""

from __future__ import annotations

from collections import Counter
from statistics import median
from typing import NamedTuple

from zkernel.ingest.analysis import closing
from zkernel.ingest.analysis.basis import Basis, basis_of, unit_in_heading
from zkernel.ingest.headers import hints
from zkernel.ingest.layout.cells import component, has_word, heads_components, is_code
from zkernel.ingest.layout.check import Verdict
from zkernel.ingest.layout.content import is_text, texts_of
from zkernel.model.components import AIR_MOLAR_MASS
from zkernel.model.species import BUILTIN

# Tables of constants round a molar mass, and give a real gravity. A gas of 98 % methane is heavier.
_LIKE_PURE = 0.015


class Labels(NamedTuple):
    """A column of a table whose cells name components."""

    heading: str
    cells: list[str]
    inputs: list[str | None]


def labels_in(rows: Verdict, listed: Counter[str]) -> Labels | None:
    """The table's column that names the most components. `listed` are all such cells round it.

    None if there is no such column, or if a list stands above the table's header.
    """
    found, above = [], listed.copy()
    for field, column in zip(rows.head.schema, rows.head.columns, strict=True):
        if is_text(field.type):
            cells = texts_of(column)
            found.append(Labels(field.name, cells, list(map(component, cells))))
            above.subtract(cells)
    if len(+above) > 1 and "c1" in map(component, +above):
        return None
    found = [labels for labels in found if any(labels.inputs)]
    return max(found, key=lambda one: (not _are_codes(one), len(set(one.inputs))), default=None)


def _are_codes(labels: Labels) -> bool:
    named = (cell for cell, name in zip(labels.cells, labels.inputs, strict=True) if name)
    return all(map(is_code, named))


def _weights(labels: Labels, rows: Verdict) -> list[float]:
    """The molar mass in each row of the first component, as a share of that pure component's."""
    known = [name for name in labels.inputs if name in BUILTIN and not BUILTIN[name].describable]
    if not known:
        return []
    name, shares = "c1" if "c1" in known else known[0], list[float]()
    for quantity, scale in (("gravity", AIR_MOLAR_MASS), ("molar_mass", 1)):
        for column in rows.columns.get(quantity, ()):
            masses = rows.sizes(column) * scale
            # What stands once beside a list is of the whole list, and not of its first row.
            if (masses > 0).sum() > 1 or len(masses) == 1:
                pairs = zip(labels.inputs, masses, strict=True)
                shares += [mass / BUILTIN[name].molar_mass for one, mass in pairs if one == name]
    return [share for share in shares if share > 0]


def _are_amounts(labels: Labels, rows: Verdict) -> bool:
    """Whether what passes for a gravity is a list that closes, as under a sample called SG-1."""
    columns = [rows.sizes(name) for name in rows.own_gas_columns]
    lists = (zip(labels.inputs, sizes, strict=True) for sizes in columns if len(set(sizes)) > 1)
    return any(map(closing.list_closes, lists))


def weighs_samples(labels: Labels, rows: Verdict) -> bool:
    """Whether the table's gravity or molar mass is each sample's, and not each component's.

    It is if it is too high for methane in methane's row, or is the same beside every component.
    """
    if heads_components(labels.heading) and _are_amounts(labels, rows):
        return False
    shares, names = _weights(labels, rows), set(labels.inputs) - {None}
    is_constant = any(len(set(rows.sizes(one))) == 1 for one in rows.own_gas_columns)
    return bool(shares) and (median(shares) > 1 + _LIKE_PURE or (is_constant and len(names) > 1))


def has_constants(labels: Labels, rows: Verdict) -> bool:
    """Whether the table gives each component's own gravity or molar mass."""
    shares = _weights(labels, rows)
    return bool(shares) and abs(median(shares) - 1) <= _LIKE_PURE


def are_samples(labels: Labels | None, rows: Verdict) -> bool:
    """Whether the rows are samples, whatever is listed in them, or above them if not `labels`."""
    if labels is None:
        return rows.has_own_state
    # Such a list is a report, under a row of conditions that passed for the table's header.
    is_under_an_input = any(labels.heading in columns for columns in rows.columns.values())
    is_a_log = rows.has_own_state and rows.needs_no_analysis and not rows.own_gas_columns
    return (is_a_log or weighs_samples(labels, rows)) and not is_under_an_input


def only_repeat(labels: Labels, rows: Verdict, other: Verdict) -> bool:
    """Whether the rows only say again, beside each component, what `other` has once for its gas."""
    is_a_list = heads_components(labels.heading) and other.is_a_mixture
    return is_a_list and other.columns.keys() >= rows.columns.keys()


def may_be_a_gas(labels: Labels, rows: Verdict) -> bool:
    """Whether a table that runs is worth reading to its end, to see if its rows are components."""
    return "c1" in labels.inputs or has_constants(labels, rows)


def _has_no_amounts(labels: Labels, rows: Verdict) -> bool:
    """Whether it has one label alone, or only columns that are known to be no part of a gas."""
    others = [name for name in rows.head.column_names if name != labels.heading]
    return len(set(labels.inputs) - {None}) == 1 or all(map(hints.is_unrelated, others))


def are_names(labels: Labels, rows: Verdict) -> bool:
    """Whether labels such as C1 and C2 are the names of wells or zones."""
    if not _are_codes(labels) or heads_components(labels.heading):
        return False
    if weighs_samples(labels, rows) or has_word(labels.heading, "zones"):
        return True
    stated = (basis_of(unit_in_heading(name)) for name in rows.head.column_names)
    has_basis = any(basis in (Basis.MOLES, Basis.MASS) for basis in stated)
    if has_word(labels.heading, "keys"):
        is_table = rows.needs_no_analysis or rows.has_own_state or _has_no_amounts(labels, rows)
        return is_table and not has_basis
    return rows.needs_no_analysis and not (has_basis or _weights(labels, rows))
