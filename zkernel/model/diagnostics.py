"""What zkernel has to say about a table or a run, as data. `wording` puts it into words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any


class Severity(StrEnum):
    NOTE = "note"  # how the table was read
    WARNING = "warning"  # it was read, but perhaps not as it was meant
    ERROR = "error"  # it cannot be read so


@dataclass(frozen=True)
class Fix:
    """An option and its value. An option that is keyed by input has pairs for its value."""

    option: str
    value: str | bool | tuple[tuple[str, str | None], ...]


def columns_fix(columns: Mapping[str, str | None]) -> Fix:
    """Name the column of each of some inputs. None leaves that input out."""
    return Fix("columns", tuple(columns.items()))


def units_fix(units: Mapping[str, str]) -> Fix:
    """State the unit of each of some inputs."""
    return Fix("units", tuple(units.items()))


RESUME = Fix("resume", True)


@dataclass(frozen=True)
class Slip:
    """A name as it was typed, and the known name that it nearly is."""

    typed: str
    meant: str


@dataclass(frozen=True)
class Diagnostic:
    """One thing to tell the user. Code tests its `code`, and never its words."""

    code: str  # the key of its words in `messages/`
    severity: Severity
    columns: tuple[str, ...] = ()  # those that it is about
    fix: Fix | None = None  # the option that would settle it. Nothing in it is made up.
    choices: tuple[Fix, ...] = ()  # or several, if only the user can tell which is right
    slip: Slip | None = None
    facts: tuple[tuple[str, Any], ...] = ()  # whatever else its words mention
    file: str = ""  # the one that it is about, where a run reads several

    def fact(self, name: str) -> Any:
        return dict(self.facts).get(name)

    def about(self, file: str) -> Diagnostic:
        return replace(self, file=self.file or file)

    def as_error(self) -> Diagnostic:
        """For a note or a warning that may be the cause of a refusal."""
        return replace(self, severity=Severity.ERROR)


def _diagnostic(
    severity: Severity,
    code: str,
    columns: Iterable[str] = (),
    *,
    fix: Fix | None = None,
    choices: Iterable[Fix] = (),
    slip: Slip | None = None,
    **facts: Hashable,
) -> Diagnostic:
    return Diagnostic(
        code, severity, tuple(columns), fix, tuple(choices), slip, tuple(facts.items())
    )


note = partial(_diagnostic, Severity.NOTE)
warning = partial(_diagnostic, Severity.WARNING)
problem = partial(_diagnostic, Severity.ERROR)


def only(severity: Severity, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [one for one in diagnostics if one.severity is severity]
