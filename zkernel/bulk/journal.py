"""The record of a folder's finished parts, from which a run resumes.

One JSON object to a line, each synced to disk. A line that a crash cut short is ignored.
"""

from __future__ import annotations

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from zkernel.disk import writing
from zkernel.errors import InputError
from zkernel.ingest.values.cells import Unreadable
from zkernel.model.diagnostics import warning
from zkernel.model.wording import in_words
from zkernel.table.engine import Tally

FOLDER = "_zkernel"  # dataset readers skip names that start with an underscore
_NUMBERED = re.compile(r"-\d{5,}\.parquet$")
_HEADER = {"format": "zkernel-resume", "format_version": 1}


@dataclass(frozen=True)
class Finished:
    source: str
    fingerprint: str
    plan: str
    size: int
    tally: Tally
    made: dict[str, Any]  # how, beyond `plan`; empty in a record of 0.1.0


class Journal:
    def __init__(self, target: Path) -> None:
        self.target, self.path = target, target / FOLDER / "journal.jsonl"
        self.started: set[str] = set()
        self._from: dict[str, set[str]] = defaultdict(set)  # each input's parts, finished or not
        self.finished: dict[str, Finished] = {}
        self.parts_of: dict[str, int] = {}  # for inputs that were cut into numbered parts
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
            if record.get("dropped"):
                self._from[record["of"]].discard(record["started"])
                self.parts_of.pop(record["of"], None)
            elif "of" in record:
                self._from[record["of"]].add(record["started"])
        elif "parts" in record:
            self.parts_of[record["source"]] = record["parts"]
        else:
            counts = {name: Counter(words) for name, words in record["counts"].items()}
            unreadable = {name: Unreadable(*pair) for name, pair in record["unreadable"].items()}
            facts = {key: record[key] for key in ("source", "fingerprint", "plan", "size")}
            doubts = {
                subject: warning("in_so_many_words", text=text)
                for subject, text in record.get("doubts", {}).items()
            }
            tally = Tally(record["rows"], counts, unreadable, doubts, record.get("unmatched", []))
            tally.remarks.update(record.get("remarks", ()))
            tally.without_analysis = record.get("without_analysis", 0)
            tally.samples = record.get("samples", 0)
            tally.lists_used = int(record.get("lists_used", "0"), 16)
            self.finished[record["finished"]] = Finished(
                **facts, tally=tally, made=record.get("made", {})
            )
            self._from[record["source"]].add(record["finished"])

    def add(self, **record: Any) -> None:
        try:
            with self.path.open("ab") as file:
                lines = [record] if file.tell() else [_HEADER, record]
                file.write("".join(json.dumps(line) + "\n" for line in lines).encode())
                writing.flush(file)
        except OSError as error:
            raise writing.cannot_write(self.path, error) from error
        self._take(record)

    def finish(self, record: dict[str, Any], size: int, tally: Tally) -> None:
        counted = {"rows": tally.rows, "counts": tally.counts, "unreadable": tally.unreadable}
        counted |= {"unmatched": tally.unmatched} if tally.unmatched else {}
        counted |= {"remarks": sorted(tally.remarks)} if tally.remarks else {}
        counted |= {"without_analysis": tally.without_analysis} if tally.without_analysis else {}
        if tally.samples:
            counted |= {"samples": tally.samples, "lists_used": f"{tally.lists_used:x}"}
        doubts = {subject: in_words(doubt) for subject, doubt in tally.doubts.items()}
        self.add(**record, size=size, **counted, doubts=doubts)

    def drop(self, parts: Iterable[str]) -> None:
        """Each is on record as unfinished first, so a crash leaves nothing that counts."""
        for part in list(parts):
            self.add(started=part, of=self.finished[part].source, dropped=True)
            self._delete(part)

    def parts_from(self, source: str) -> set[str]:
        return {
            p
            for p in self._from[source]
            if p in self.finished and self.finished[p].source == source
        }

    def is_complete(self, source: str) -> bool:
        """Whether the input is known to have been finished to its last row."""
        parts = self.parts_from(source)
        if source in self.parts_of:
            return len(parts) == self.parts_of[source]
        return len(parts) == 1 and not _NUMBERED.search(min(parts)[len(source.partition(".")[0]) :])

    def is_cut_short(self, source: str) -> bool:
        """Whether it is known not to have been. 0.1.0 did not always record either."""
        parts = self.parts_from(source)
        if source in self.parts_of or any(self.finished[part].made for part in parts):
            return not self.is_complete(source)
        stems = {_NUMBERED.sub("", part) for part in parts if _NUMBERED.search(part)}
        return any(_NUMBERED.sub("", part) in stems for part in self.started - self.finished.keys())

    def is_done(self, part: str) -> bool:
        """Finished, and still there. A crashed disk can leave a file its size, and zeros."""
        if part not in self.finished:
            return False
        try:
            with (self.target / part).open("rb") as file:
                size = file.seek(-4, os.SEEK_END) + 4
                return size == self.finished[part].size and file.read() == b"PAR1"
        except OSError:
            return False

    def clear_unfinished(self) -> None:
        for draft in self.path.parent.glob(".*.draft"):
            writing.discard(draft)
        for part in self.started - self.finished.keys():
            self._delete(part)

    def _delete(self, part: str) -> None:
        if (self.target / part).resolve().is_relative_to(self.target.resolve()):
            try:
                (self.target / part).unlink(missing_ok=True)
            except OSError as error:
                raise writing.cannot_write(self.target / part, error) from error
