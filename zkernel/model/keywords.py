"""The options of the table functions, as types, so that an editor can complete and check them.

Each list of names ends in `str`, since the names are checked when a call is made.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict


class SavedRule(Protocol):
    """What `zk.fit` returns."""

    def save(self, path: str | os.PathLike[str]) -> None: ...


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
ViscosityName: TypeAlias = Literal["lee", "lucas"] | str
Conditions: TypeAlias = str | Sequence[Any]  # "500 psia, 90 degF", or the two apart


class SeparatorOptions(TypedDict, total=False):
    """Every option but `stages`. None is the default."""

    method: MethodName | None
    mixing: MixingChoice | None
    correction: CorrectionName | None
    k_values: KValuesName | None
    check_phase: bool | None
    """Whether to add `two_phase` to the `z_status` of each row that would split."""
    viscosity_method: ViscosityName | None
    """By default lucas with gerg2008 or aga8_detail, and lee with the other methods."""
    columns: Mapping[str, Any] | None
    """The column for an input, or None for no column: {"pressure": "FBHP"}."""
    units: Literal["field", "metric", "si"] | Mapping[str, str] | None
    """The units of columns that name none: a system, or {"pressure": "barg"}."""
    constants: Mapping[str, Any] | None
    """One value for every row: {"temperature": "60 degF"}."""
    gases: Any
    """A table or a file of analyses. Without `on`, it holds one gas for every row."""
    on: str | None
    """The column by which each row finds its analysis in `gases`."""
    output_units: Literal["field", "metric", "si"] | Mapping[str, str] | None
    """A system, or the units of single outputs: {"bg": "rb/Mscf"}."""
    atmosphere: str | float | None
    """What is added to a gauge pressure, such as "101.325 kPa". A plain number is in psia."""
    standard_conditions: Conditions | Mapping[str, Any] | None
    """For Bg, GOR and heating values, such as "14.73 psia, 60 degF"."""
    combustion_temperature: str | tuple[float, str] | None
    """For heating values, such as "25 degC". By default that of the standard conditions."""
    estimate_gravity: bool | None
    """Whether rows with no gas data take a gravity from `oil_api`."""
    layout: Literal["auto", "rows", "report", "long"] | None
    """How a file holds its samples: a row for each, a report, or a row for each measurement."""
    decimal: Literal[".", ","] | None
    """The decimal mark of numbers that are held as text."""


class TableOptions(SeparatorOptions, total=False):
    """The options of `df.gas` and `zk.compute`. None is the default."""

    stages: Sequence[Conditions] | None
    """A separator train, ending with the stock tank: [("500 psia", "90 degF"), ...]."""


class SourceOptions(TableOptions, total=False):
    """The options of the functions that also read files and databases."""

    sheet: str | int | None
    encoding: str | None
    table: str | None
    query: str | None
    header: bool | None
    """False if a text file or a sheet has none. Its columns are then named 1, 2 and so on."""
