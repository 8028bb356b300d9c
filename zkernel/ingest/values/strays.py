"""Strays: the columns that a search of the sums has found, and what to say of them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from zkernel.ingest.values.clues import Clues
from zkernel.ingest.values.sample import Array
from zkernel.ingest.values.search import TRACES, Search
from zkernel.model import advice
from zkernel.model.species import BUILTIN


class Strays(NamedTuple):
    """Columns that make a row `approximated` where they are above 0, and what to say of them."""

    columns: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def _sums(search: Search, change: Array) -> str:
    row = int(np.argmax(abs(change) * (abs(search.total + change - 1) < 0.02)))
    return f"from {100 * search.total[row]:.4g} % to {100 * (search.total + change)[row]:.4g} %"


def _about_spoilers(search: Search, names: Sequence[str]) -> Strays:
    at = [search.amounts.names.index(name) for name in names]
    columns = tuple(search.amounts.parts[i].column or "" for i in at)
    traces = {name: "ppm" for name in names if name in TRACES or name not in BUILTIN}
    cure = f"State each unit in {advice.UNITS}"
    if len(traces) == len(names):
        cure += f"; for ppm, give {advice.to_give_units(traces)}"
    message = (
        f"The analysis is whole without {advice.listed(columns)}: its sum would go "
        f"{_sums(search, -search.shares[at].sum(axis=0))}. A column with no unit is read as "
        f"{search.scale.name} like the rest, so the rows that hold any are approximated at best. "
        f"{cure}."
    )
    return Strays(columns, (message,))


def _about_closers(
    search: Search, columns: Sequence[str], order: Sequence[str], gravity: Array | None
) -> Strays:
    shares = search.unread_shares
    added = np.minimum(sum(shares[name] for name in columns), 1.35 * (1 - search.total))
    gravity = (
        gravity[search.rows]
        if gravity is not None and search.analysed and not columns[1:]
        else None
    )
    clues = Clues(search.amounts.parts, search.shares, order, gravity)
    known = {name: c for c in columns if (name := clues.component(c, shares[c]))}
    it, verb = ("they", "are") if columns[1:] else ("it", "is")
    if search.in_other_unit:
        cure = f"Name its component in {advice.COLUMNS}, and its unit in {advice.UNITS}."
    elif len(known) == len(columns):
        cure = f"If {it} {verb} {', '.join(known)}, give {advice.to_map(known)}."
    else:
        cure = "".join(f"{column!r} looks like {name}. " for name, column in known.items()) + (
            f"Name the component of each in {advice.COLUMNS}. For one that zkernel does not "
            f"know, give {advice.to_map({'other': columns[0]})}."
        )
    does = "close" if (search.total + added).max() > 0.95 else "add to"
    message = (
        f"Not read: {advice.listed(columns)}. Yet {it} would {does} the analysis, whose sum "
        f"would go {_sums(search, added)}. The rows that hold any are approximated at best. {cure}"
    )
    return Strays(tuple(columns), (message,))


def find_strays(
    search: Search, order: Sequence[str] | None, gravity: Callable[[], Array | None]
) -> Strays | None:
    """`order` is that of the table's columns. With `gravity`, it helps to tell what one is."""
    if names := search.spoilers():
        return _about_spoilers(search, names)
    columns = search.closers(order or ())
    return _about_closers(search, columns, order or columns, gravity()) if columns else None


def together(found: Collection[Strays]) -> Strays:
    columns = dict.fromkeys(column for one in found for column in one.columns)
    return Strays(tuple(columns), tuple(doubt for one in found for doubt in one.doubts))
