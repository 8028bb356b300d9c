"""What a run did."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypeAlias

from zkernel.errors import InputError
from zkernel.model.status import has_value
from zkernel.table.inspection import Inspection, notes_in, section, warnings_in
from zkernel.version import __version__

HOW_TO_PICK_FILES = "To read only some files, give a glob such as 'folder/*.csv'."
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

    @property
    def rows_without_value(self) -> int:
        return rows_without_value(self.counts)

    def to_dict(self) -> dict[str, Any]:
        head = {"format": "zkernel-summary", "format_version": 1, "version": __version__}
        return head | asdict(self) | {"rows_without_value": self.rows_without_value}

    def __repr__(self) -> str:
        lines = [self.plan._without_warnings(), section("Notes", notes_in(self.notes))]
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
        lines.append(section("Warnings", self._warnings()))
        return "\n".join(filter(None, lines))

    def _warnings(self) -> list[str]:
        return warnings_in([*self.plan.assumed, *self.notes])


class Incomplete(InputError):
    """Some inputs failed. The rest are in the target, and in `summary`."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        failed = self.summary.failed
        return "\n".join(
            [
                *failed.values(),
                f"{len(failed)} input(s) failed; the rest are done. Mend them, then use --resume.",
                HOW_TO_PICK_FILES,
            ]
        )
