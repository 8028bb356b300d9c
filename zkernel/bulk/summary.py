"""What a run did."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypeAlias

from zkernel.errors import InputError
from zkernel.model.diagnostics import RESUME, Diagnostic, Severity, only, problem
from zkernel.model.status import has_value
from zkernel.model.wording import in_words, section
from zkernel.table.inspection import Inspection
from zkernel.version import __version__

Progress: TypeAlias = Callable[[int], None]  # told of each batch of rows that is done


def rows_without_value(counts: Mapping[str, Mapping[str, int]]) -> int:
    """Under the status column that has the most."""
    lost = (sum(n for word, n in words.items() if not has_value(word)) for words in counts.values())
    return max(lost, default=0)


@dataclass(frozen=True, repr=False)
class Summary:
    """Print it, or read its fields. `counts` has the rows per status, for each status column."""

    source: str
    target: str
    rows: int
    seconds: float
    counts: dict[str, dict[str, int]]
    plan: Inspection
    notes: list[str]
    parts_written: int = 0
    parts_resumed: int = 0
    failed: dict[str, str] = field(default_factory=dict)
    _diagnostics: tuple[Diagnostic, ...] = ()  # what `notes` has in words

    @property
    def rows_without_value(self) -> int:
        return rows_without_value(self.counts)

    def to_dict(self) -> dict[str, Any]:
        head = {"format": "zkernel-summary", "format_version": 1, "version": __version__}
        stored = asdict(self)
        del stored["_diagnostics"], stored["plan"]["_diagnostics"]
        return head | stored | {"rows_without_value": self.rows_without_value}

    def __repr__(self) -> str:
        notes = map(in_words, only(Severity.NOTE, self._diagnostics))
        lines = [self.plan._without_warnings(), section("Notes", notes)]
        for column, words in self.counts.items():
            lines.append(
                "\n  ".join(
                    [
                        f"{column}:",
                        *(f"{n:>{len(f'{self.rows:,}')},}  {word}" for word, n in words.items()),
                    ]
                )
            )
        speed = self.rows / max(self.seconds, 1e-9)
        rate = "" if self.parts_resumed else f" ({speed:,.{0 if speed >= 10 else 1}f} rows/s)"
        lines.append(
            f"{self.rows:,} rows in {self.seconds:.2f} s{rate}. Wrote "
            f"{', '.join(self.plan.outputs)} to {self.target}"
        )
        if self.parts_written or self.parts_resumed:
            lines.append(
                f"{self.parts_written} part(s) written, {self.parts_resumed} already done."
            )
        # Last, where they are seen.
        lines.append(section("Warnings", map(in_words, self._warnings())))
        return "\n".join(filter(None, lines))

    def _warnings(self) -> list[Diagnostic]:
        return only(Severity.WARNING, [*self.plan._diagnostics, *self._diagnostics])


class Incomplete(InputError):
    """Some inputs failed. The rest are in the target, and in `summary`."""

    def __init__(self, summary: Summary, causes: Sequence[Diagnostic]) -> None:
        count = problem("some_files_failed", fix=RESUME, count=len(summary.failed))
        super().__init__(*causes, count, problem("pick_files"))
        self.summary, self._causes = summary, causes

    def __reduce__(self) -> tuple[Any, ...]:
        return Incomplete, (self.summary, self._causes)
