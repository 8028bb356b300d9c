"""The one table of options. It is written as their types, so that an editor can complete them.

An option's keyword, default, check, flag, help and part in a resume digest all follow from its row.
An equation reads an option by naming it as a parameter. In a call, None is always the default.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any, Literal, Protocol, TypeAlias, TypedDict, get_type_hints

from zkernel.model.units import ATMOSPHERE


@dataclass(frozen=True)
class Option:
    kind: str  # "switch", "choice", "temperature" and so on: see the readers in table/options.py
    help: str  # where `{choices}` lists them, and `{inputs}` those that are read on request
    metavar: str | None = None
    default: Any = None  # as it is once read
    choices: Sequence[str] = ()  # unless they are the entries of a table: see `offer`
    flag: str = ""  # if it is not the option's own name
    # `table` is about reading any table, `source` about a file or a database, and `gas` about
    # inputs that need no table.
    about: Literal["results", "gas", "table", "source"] = "results"
    # Others are in a resume digest only where they differ from their default, so that a new option
    # leaves stored digests as they are.
    always_digested: bool = False


class SavedRule(Protocol):
    """What `zk.fit` returns."""

    def save(self, path: str | os.PathLike[str]) -> None: ...


# What an editor suggests. Each ends in `str`, since the names are checked when a call is made.
MethodName: TypeAlias = Literal["dak", "hall_yarborough", "coker", "gerg2008", "aga8_detail"] | str
RuleName: TypeAlias = Literal[
    "auto",
    "kay",
    "sbv",
    "ssbv",
    "piper",
    "piper_gravity",
    "sutton",
    "standing_dry",
    "standing_wet",
    "elsharkawy",
]
MixingChoice: TypeAlias = RuleName | str | os.PathLike[str] | SavedRule
CorrectionName: TypeAlias = Literal["wichert_aziz", "n2_h2o", "none"] | str
KValuesName: TypeAlias = Literal["standing", "wilson", "columns", "peng_robinson"] | str
ViscosityName: TypeAlias = Literal["lee", "lucas", "entropy"] | str
InhibitorName: TypeAlias = Literal["methanol", "meg", "nacl"] | str
Conditions: TypeAlias = str | Sequence[Any]  # "500 psia, 90 degF", or the two apart
ExperimentKind: TypeAlias = Literal["cce", "cvd", "dle", "black_oil"] | str
Steps: TypeAlias = Any  # a count, some pressures, or a table or a file of them
Units: TypeAlias = Literal["field", "metric", "si"] | Mapping[str, str]


class SeparatorOptions(TypedDict, total=False):
    """Every option of a table in memory but `stages`."""

    method: Annotated[
        MethodName | None, Option("choice", "{choices}", "M", "dak", always_digested=True)
    ]
    mixing: Annotated[
        MixingChoice | None,
        Option(
            "mixing",
            "{choices}, or a RULE.json from `zkernel fit`",
            "R",
            "auto",
            always_digested=True,
        ),
    ]
    correction: Annotated[
        CorrectionName | None,
        Option("choice", "{choices}", "C", "wichert_aziz", always_digested=True),
    ]
    viscosity_method: Annotated[
        ViscosityName | None,
        Option("choice", "{choices} (default: lucas for gerg2008 and aga8_detail)", "V"),
    ]
    inhibitor: Annotated[
        InhibitorName | None,
        Option(
            "choice", "{choices}, of which inhibitor_pct is the percent by mass in the water", "I"
        ),
    ]
    estimate_gravity: Annotated[
        bool | None,
        Option(
            "switch",
            "rows with no gas data take a gravity from oil_api",
            default=False,
            always_digested=True,
        ),
    ]
    c6plus_split: Annotated[
        str | Sequence[float] | None,
        Option(
            "shares",
            "hexane, heptane and octane in C6+, such as 47/35/17 (default: as its header says, "
            "else 60/30/10)",
            "A/B/C",
            about="gas",
        ),
    ]
    check_phase: Annotated[
        bool | None,
        Option(
            "switch", "add two_phase to the z_status of each row that would split", default=False
        ),
    ]
    k_values: Annotated[
        KValuesName | None, Option("choice", "{choices}", "K", "standing", always_digested=True)
    ]
    split_plus: Annotated[
        bool | None,
        Option(
            "switch",
            "Peng-Robinson takes the heavy end as one lump, and does not split it",
            default=True,
        ),
    ]
    match: Annotated[
        str | None,
        Option(
            "column",
            "the measured saturation pressures, to which each row's kij_factor is turned",
            "COL",
        ),
    ]
    fluid: Annotated[
        str | os.PathLike[str] | None,
        Option("deck", "your own PR or SRK model, as an Eclipse 300 deck", "FILE"),
    ]
    recombine: Annotated[
        bool | None,
        Option(
            "switch",
            "the gravity is a separator gas's, and cgr and oil_api complete the wellstream",
            default=False,
        ),
    ]
    output_units: Annotated[
        Units | None,
        Option(
            "output_units",
            "field, metric or si (default: field if the pressure is in psi), or one output's: "
            "bg=rb/Mscf",
            "UNITS",
            always_digested=True,
        ),
    ]
    standard_conditions: Annotated[
        Conditions | Mapping[str, Any] | None,
        Option(
            "conditions",
            'for Bg, GOR, standard volumes and heating values: "14.73 psia, 60 degF"',
            "'P, T'",
            always_digested=True,
        ),
    ]
    combustion_temperature: Annotated[
        str | tuple[float, str] | None,
        Option(
            "temperature",
            'for heating values: "25 degC" (default: that of the standard conditions)',
            "T",
        ),
    ]
    columns: Annotated[
        Mapping[str, Any] | None,
        Option(
            "columns",
            "the column for an input: pressure=FBHP; co= for none. An output may also need one of "
            "{inputs}",
            "INPUT=NAME",
            (),
            flag="--column",
            about="table",
            always_digested=True,
        ),
    ]
    units: Annotated[
        Units | None,
        Option(
            "units",
            "an input's unit: pressure=barg, composition=percent, h2s=mg/m3",
            "INPUT=UNIT",
            (),
            flag="--unit",
            about="gas",
            always_digested=True,
        ),
    ]
    constants: Annotated[
        Mapping[str, Any] | None,
        Option(
            "constants",
            'one value for every row: temperature="60 degF"',
            "INPUT=VALUE",
            (),
            flag="--set",
            about="table",
            always_digested=True,
        ),
    ]
    gases: Annotated[
        Any,
        Option(
            "table",
            "a file of analyses, such as a lab report; one gas for every row, unless they are "
            "matched by a column",
            "FILE",
            about="gas",
        ),
    ]
    on: Annotated[
        str | list[str] | None,
        Option(
            "keys",
            "the columns by which each row finds its analysis in --gases, or its rows in --steps. "
            "One with two names is ROWS=THEIRS.",
            "COL,COL",
            about="table",
        ),
    ]
    at: Annotated[
        str | list[str] | None,
        Option(
            "times",
            "the column of times, or DATE,TIME: each row takes the latest analysis at or before it",
            "COL",
            about="table",
        ),
    ]
    max_age: Annotated[
        str | timedelta | None,
        Option("duration", 'a row whose analysis is older is stale: "36 h"', "AGE", about="table"),
    ]
    atmosphere: Annotated[
        str | float | None,  # a plain number is in psia
        Option(
            "atmosphere",
            "added to gauge pressures (default: each row's own, else 14.696 psia)",
            "P",
            ATMOSPHERE,
            about="gas",
            always_digested=True,
        ),
    ]
    layout: Annotated[
        Literal["auto", "rows", "report", "long"] | None,
        Option(
            "choice",
            "auto (default); rows: a row for each sample; report: components down the rows; "
            "long: a row for each sample and measurement",
            default="auto",
            choices=("auto", "rows", "report", "long"),
            about="table",
        ),
    ]
    decimal: Annotated[
        Literal[".", ","] | None,
        Option(
            "choice",
            ". or , where the file does not settle it",
            "MARK",
            choices=(".", ","),
            about="table",
            always_digested=True,
        ),
    ]


class TableOptions(SeparatorOptions, total=False):
    """The options of `df.gas` and `zk.compute`."""

    stages: Annotated[
        Sequence[Conditions] | None,
        Option(
            "stages",
            'a separator: "500 psia, 90 degF"; the last is the stock tank',
            "'P, T'",
            (),
            flag="--stage",
            always_digested=True,
        ),
    ]


class SourceOptions(TableOptions, total=False):
    """The options of the functions that also read files and databases."""

    encoding: Annotated[
        str | None,
        Option(
            "text",
            "a text file's code page (default: as marked, else UTF-8, else cp1252)",
            about="source",
        ),
    ]
    header: Annotated[
        bool | None,
        Option(
            "switch",
            "the first row is data; the columns are 1, 2, ...",
            default=True,
            about="source",
        ),
    ]
    sheet: Annotated[
        str | int | None, Option("text", "a sheet's name, or its number from 1", about="source")
    ]
    table: Annotated[str | None, Option("text", "the database table to read", about="source")]
    query: Annotated[
        str | None, Option("text", "the database query to read", "SQL", about="source")
    ]


OPTIONS: dict[str, Option] = {
    name: hint.__metadata__[0]
    for name, hint in get_type_hints(SourceOptions, include_extras=True).items()
}
DEFAULTS = {name: one.default for name, one in OPTIONS.items() if one.about != "source"}


_OFFERED: dict[str, Callable[[], Iterable[str]]] = {}


def offer(option: str, names: Callable[[], Iterable[str]]) -> None:
    """Say that an option's choices are the names in a table of entries, which may yet grow."""
    _OFFERED[option] = names


def choices_of(name: str) -> list[str]:
    """With any default first."""
    option = OPTIONS[name]
    names = list(_OFFERED[name]() if name in _OFFERED else option.choices)
    return list(dict.fromkeys([option.default, *names] if option.default and names else names))


def flag_of(name: str) -> str:
    """The flag that changes an option from its default."""
    option, words = OPTIONS[name], name.replace("_", "-")
    return option.flag or (f"--no-{words}" if option.default is True else f"--{words}")
