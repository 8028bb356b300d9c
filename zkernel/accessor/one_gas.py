"""`zk.z`, and the keywords that it shares with `zkernel calc`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from zkernel.accessor.methods import with_analyses
from zkernel.errors import InputError, RowWarning, nearest, warn, warn_caller
from zkernel.ingest.decks.reading import read_deck
from zkernel.ingest.headers import hints
from zkernel.ingest.headers.by_option import headers_by_option
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import units
from zkernel.ingest.vocabulary.lexicon import lexicon
from zkernel.model import components, status
from zkernel.model.diagnostics import problem, warning
from zkernel.model.options import DEFAULTS
from zkernel.model.quantities import ON_REQUEST
from zkernel.table import dicts
from zkernel.table.pairs import possible_names
from zkernel.table.plan import Plan
from zkernel.table.row_notes import rows_not_ok, warn_of_rows
from zkernel.table.shortcuts import SHORTCUTS, remember

_STATE = {"pressure": ("p_psia=2000", "200 barg"), "temperature": ("t_degf=180", "80 degC")}
_NO_STATE = ("no_state", "likely_column", "likely_column_without_unit")
_WITH_STATUSES = "zk.compute({...})"
_USUAL = (
    *(f"p_{unit}" for unit in ("psia", "psig", "bara", "barg", "kpa", "mpa")),
    *(f"t_{unit}" for unit in ("degf", "degc", "k", "degr")),
    *("pressure", "temperature", "gravity", "molar_mass", "c7plus_mw", "c7plus_sg", "oil_api"),
    *("ppr", "tpr", "ppc", "tpc", "methane", "ethane", "propane", "butane", "pentane", "hexane"),
    *components.NAMES,
)


def _check_names(headers: Iterable[str], chosen: Mapping[str, Any]) -> None:
    """In a table an unknown header is some other column. Here it can only be a slip."""
    mapped = chosen.get("columns") if isinstance(chosen.get("columns"), Mapping) else {}
    named = [*(mapped or {}).values(), *possible_names(chosen), chosen.get("match")]
    deck = read_deck(chosen["fluid"]) if chosen.get("fluid") else None
    instructions = Instructions(deck=deck, recombine=bool(chosen.get("recombine")))
    named += headers_by_option(headers, instructions)
    for name in headers:
        if not (dicts.input_in(name) or name in named or name == "basis"):
            known = [*_USUAL, *ON_REQUEST, *DEFAULTS, *lexicon("english").meanings("components")]
            known = list(hints.components_in(name)) or known  # c02 is no slip for c2
            if name == "outputs":
                raise InputError(
                    "'outputs' is no input and no option. For other outputs than z, use zk.compute."
                )
            raise InputError(problem("unknown_keyword", slip=nearest(name, known, 0.5), name=name))


def _check_state(fields: Iterable[Any], plan: Plan) -> None:
    """In the words of keywords, where a table's message would speak of columns."""
    given = {
        header.input: (field, header) for field in fields if (header := read_header(field.name))
    }
    for name, (keyword, text) in _STATE.items():
        lacks = any(one.code in _NO_STATE and one.fact("input") == name for one in plan.problems)
        field, header = given.get(name, (None, None))
        bare = field and header and not (header.unit or field.unit or name in plan.gas.inputs)
        if lacks or bare:
            cause = f"No {name} is given" if lacks else f"The {name} has no unit"
            raise InputError(
                f"{cause}. Write {keyword} or {name}={text!r}, with any of these units: "
                f"{units.examples(name)}."
            )
    if any(one.code == "no_gas" for one in plan.problems) and "oil_api" not in given:
        raise InputError(
            "No gas is given. Write gravity=0.7, or a composition such as c1=0.95, co2=0.05."
        )


def plan_keywords(
    keywords: Mapping[str, Any], outputs: str | Iterable[str]
) -> tuple[dicts.Broadcast, Plan]:
    chosen = {name: value for name, value in keywords.items() if name in DEFAULTS}
    headers = {name: value for name, value in keywords.items() if name not in chosen}
    _check_names(headers, chosen)
    numeric = [name for name in headers if name not in possible_names(chosen)]
    table = dicts.read(headers or {"": [None]}, numeric)
    plan = table.frame.plan(outputs, with_analyses(chosen))
    _check_state(table.frame.fields, plan)
    idle = [name for name in plan.checked().ignored if name in headers]
    inputs = {name: header.input for name in headers if (header := dicts.input_in(name))}
    for name in idle:
        if twins := [other for other in plan.columns if inputs.get(other) == inputs.get(name)]:
            raise InputError(f"{twins[0]} and {name} are both {inputs[name]}. Give only one.")
    warn([warning("idle_keywords", idle)] if idle else [])
    return table, plan


def z(**keywords: Any) -> Any:
    """The z-factor of one gas: a float, or an array if any keyword is one.

    A keyword is an option of `df.gas.z`, or else an input, named as a header is. Arrays broadcast,
    and Series keep their index. It warns once if any result is not `ok`, and one with no value is
    NaN.

    Units: a pressure's and a temperature's go in the keyword (`p_bara=200`) or in the value
    (`pressure="200 barg"`). A composition may be in fractions or in percent.

    Range: by default Tpr 1–3 and Ppr up to 30, for gas in one phase.

    Source: by default Dranchuk and Abou-Kassem (1975). docs/methods.md has every method.

    >>> round(zk.z(p_psia=2000, t_degf=180, gravity=0.7), 4)
    0.8448
    >>> zk.z(pressure=([2000, 4500], "psia"), temperature="180 degF", gravity=0.7).round(4)
    array([0.8448, 0.9381])
    """
    for shortcut in SHORTCUTS.get(tuple(keywords), ()):
        found = shortcut.z(keywords)
        if found > 0:
            return found
        if found < 0:
            flagged = ((status.label(int(shortcut.status(keywords))), 1),)
            warn_caller(rows_not_ok(1, flagged, _WITH_STATUSES), RowWarning)
            return -found
    return _as_a_table(keywords)


def _as_a_table(keywords: Mapping[str, Any]) -> Any:
    table, plan = plan_keywords(keywords, "z")
    computed = table.frame.apply(plan, statuses=False)
    for name in computed.tally.unreadable:
        if isinstance(keywords.get(name), str):  # such as a column's name
            raise InputError(problem("word_for_number", name=name, text=keywords[name]))
    remember(plan, keywords)
    warn_of_rows(plan, computed.tally, _WITH_STATUSES)
    values: Any = computed.columns["z"]
    if table.labels is not None:
        return pd.Series(values, table.labels, name="z", copy=False)
    return values.reshape(table.shape) if table.shape else float(values[0])
