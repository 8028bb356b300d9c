"""The record of a folder's finished parts, from which a run resumes.

One JSON object to a line, each synced to disk. A line that a crash cut short is ignored.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zkernel import files
from zkernel.errors import InputError
from zkernel.table.cells import Unreadable
from zkernel.table.engine import Tally

FOLDER = "_zkernel"  # dataset readers skip names that start with an underscore
_HEADER = {"format": "zkernel-resume", "format_version": 1}


@dataclass(frozen=True)
class Finished:
    source: str
    fingerprint: str
    plan: str
    size: int
    tally: Tally


class Journal:
    def __init__(self, target: Path) -> None:
        self.target, self.path = target, target / FOLDER / "journal.jsonl"
        self.started: set[str] = set()
        self.finished: dict[str, Finished] = {}
        self.parts_of: dict[str, int] = {}  # for inputs that are cut into parts as they are read
        if self.path.exists():
            self._read()

    def _read(self) -> None:
        *lines, torn = self.path.read_bytes().split(b"\n")
        try:
            records = [json.loads(line) for line in lines]
            if records[:1] not in ([], [_HEADER]):
                raise ValueError("it is in a format that this zkernel does not know")
            for record in records[1:]:
                self._take(record)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"Cannot resume from {self.path}: {error}. Delete {self.target} and run again."
            ) from None
        if torn:
            os.truncate(self.path, self.path.stat().st_size - len(torn))

    def _take(self, record: dict[str, Any]) -> None:
        if "started" in record:
            self.started.add(record["started"])
            self.finished.pop(record["started"], None)
        elif "parts" in record:
            self.parts_of[record["source"]] = record["parts"]
        else:
            counts = {name: Counter(words) for name, words in record["counts"].items()}
            unreadable = {name: Unreadable(*pair) for name, pair in record["unreadable"].items()}
            facts = {key: record[key] for key in ("source", "fingerprint", "plan", "size")}
            tally = Tally(record["rows"], counts, unreadable, record.get("doubts", {}))
            self.finished[record["finished"]] = Finished(**facts, tally=tally)

    def add(self, **record: Any) -> None:
        try:
            with self.path.open("ab") as file:
                lines = [record] if file.tell() else [_HEADER, record]
                file.write("".join(json.dumps(line) + "\n" for line in lines).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise files.cannot_write(self.path, error) from error
        self._take(record)

    def is_done(self, part: str) -> bool:
        """Finished, and still there."""
        path = self.target / part
        return (
            part in self.finished
            and path.is_file()
            and path.stat().st_size == self.finished[part].size
        )

    def clear_unfinished(self) -> None:
        for draft in self.path.parent.glob(".*.draft"):
            draft.unlink(missing_ok=True)
        for part in self.started - self.finished.keys():
            if (self.target / part).resolve().is_relative_to(self.target.resolve()):
                (self.target / part).unlink(missing_ok=True)
