"""Which of a folder's finished parts a resumed run keeps.

A part stays if this run would write the same one. Otherwise it is written again, unless the user
has changed an option or a finished input, which is more likely a mistake and is refused.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from zkernel.bulk import parts
from zkernel.bulk.convert import Conversion
from zkernel.bulk.journal import Finished, Journal
from zkernel.bulk.planning import Causes, Planned
from zkernel.bulk.provenance import describe
from zkernel.bulk.sources import File, Input
from zkernel.disk import writing
from zkernel.errors import InputError
from zkernel.io import parquet_out
from zkernel.model.diagnostics import Diagnostic, Fix, problem, warning
from zkernel.table.options import Options
from zkernel.version import __version__

# Raise it when reports or long tables may be read into other rows, so their parts are made again.
_RESHAPING = 2


def _digest(record: Any) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:32]


def digest_of_call(options: Options, outputs: Sequence[str], keep: Sequence[str] | None) -> str:
    return _digest([options.for_digest(), outputs, keep])


def _comparable(plan: dict[str, Any]) -> dict[str, Any]:
    """Up to 0.3.0 a plan had no `split_plus`. Its parts stay, so that is compared by itself."""
    methods = {name: value for name, value in plan["methods"].items() if name != "split_plus"}
    return plan | {"methods": methods}


class Job:
    """An input, and what the journal says of each part that is made from it."""

    def __init__(self, planned: Planned, stem: str, conversion: Conversion, call: str) -> None:
        self.planned, self.stem, self.conversion, self.call = planned, stem, conversion, call
        self.source = planned.input.relative

    @cached_property
    def fingerprint(self) -> str | None:
        """A database has none. Its rows are compared, part by part."""
        return self.planned.input.fingerprint() if isinstance(self.planned.input, File) else None

    @cached_property
    def plan(self) -> str:
        columns = [name for name in self.conversion.own if name != self.planned.index_column]
        return _digest({"plan": _comparable(describe(self.conversion.plan)), "columns": columns})

    @cached_property
    def split_plus(self) -> bool | None:
        """None where that decides nothing."""
        return describe(self.conversion.plan)["methods"].get("split_plus")

    @cached_property
    def made(self) -> dict[str, Any]:
        plan, read, schema = (
            self.conversion.plan,
            self.planned.input.options,
            self.conversion.schema,
        )
        columns = [(field.name, str(field.type), field.nullable) for field in schema]
        layout: list[object] = [columns, read.encoding, plan.strays]
        if self.planned.is_reshaped:
            layout.append(_RESHAPING)
        return {
            "version": __version__,
            "call": self.call,
            "sheet": self.planned.sheet,
            "layout": _digest(layout),
            # What was only a default may be given later, to mend another input.
            "guesses": {"decimal": not plan.style.decimal, "inputs": plan.guesses_fractions},
        } | ({} if self.split_plus is None else {"split_plus": self.split_plus})


def refusal(target: object, cause: str) -> InputError:
    return writing.WriteError(
        f"Cannot resume {target}: {cause}. Restore that, or write to a new folder."
    )


def _was_changed_by_user(
    old: dict[str, Any], new: dict[str, Any], changed: set[str], job: Job
) -> bool:
    """For a part of 0.1.0, which recorded no options, and read some columns differently."""
    options = job.planned.plan.options
    if changed & {"methods", "atmosphere_psia"} or _asked_for(old) != _asked_for(new):
        return True
    if options.decimal and "decimal" in changed:
        return True
    named = {name for name, _ in (*options.columns, *options.units)}
    for name in old["inputs"] | new["inputs"]:
        was, now = old["inputs"].get(name, {}), new["inputs"].get(name, {})
        may_have_other_unit = bool(was and now and options.units)
        if was != now and (name in named or "constant" in was | now or may_have_other_unit):
            return True
    return False


def _had_other_options(journal: Journal, part: str, job: Job) -> bool:
    """For a part whose plan differs: whether the user changed it, and not the data or a release."""
    before = journal.finished[part].made
    if before.get("call") == job.call:
        return False
    try:  # the part itself says how it was made
        stored = json.loads(pq.read_schema(journal.target / part).metadata[b"zkernel"])
        old = _comparable(stored["plan"])
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError):
        return True
    new = json.loads(json.dumps(_comparable(describe(job.conversion.plan))))
    changed = {key for key in new | old if old.get(key) != new.get(key)}  # none, if only --keep has
    if before:
        return not changed or not all(before["guesses"].get(key) for key in changed)
    return not changed or _was_changed_by_user(old, new, changed, job)


def _asked_for(plan: dict[str, Any]) -> set[str]:
    """The outputs, whichever components and free names their columns have."""
    return {re.sub(r"^([kxy])_.*|_calc\d*$", r"\1", name) for name in plan["outputs"]}


def _what_may_differ(job: Job) -> str:
    plan = job.planned.plan
    if plan.options.experiment:
        return "options, or the steps,"
    if plan.matching:
        return "options, or the table of analyses,"
    return "options, or the deck," if plan.options.fluid else "options"


def _is_stale(journal: Journal, names: Sequence[str], job: Job) -> bool:
    done = journal.finished[names[0]]
    if job.fingerprint not in (None, done.fingerprint):
        if journal.is_complete(job.source):
            raise refusal(journal.target, f"the finished input {job.source} has changed")
        return True
    if (part := next(filter(journal.is_done, names), None)) is None:
        return True
    other_sheet = done.made.get("sheet", job.planned.sheet) != job.planned.sheet
    other_model = done.made.get("split_plus", job.split_plus) != job.split_plus
    other_plan = done.plan != job.plan and _had_other_options(journal, part, job)
    if other_sheet or other_model or other_plan:
        raise refusal(
            journal.target, f"the {_what_may_differ(job)} have changed since the first run"
        )
    if done.plan != job.plan or not all(parts.is_of(name, job.stem) for name in names):
        return True
    if done.made:
        return bool(done.made["layout"] != job.made["layout"])
    # 0.1.0 gave each part its own columns, and did not record the sheet or the encoding.
    unknown = job.planned.sheet is not None or job.planned.input.options.encoding is not None
    return unknown or not _has_columns(journal.target / part, job.conversion.schema)


def _has_columns(part: Path, schema: pa.Schema) -> bool:
    pq.write_table(
        parquet_out.distinct_names(schema).empty_table(), empty := pa.BufferOutputStream()
    )
    try:
        return bool(pq.read_schema(part) == pq.read_schema(pa.BufferReader(empty.getvalue())))
    except (OSError, pa.ArrowException):
        return False


def _check_refused(journal: Journal, done: Finished, item: Input, why: Causes, call: str) -> None:
    """A finished input is now refused. Its parts go, unless the user has changed it or an option.

    The cause is then another file, or a new release.
    """
    if isinstance(item, File) and item.fingerprint() != done.fingerprint:
        raise refusal(journal.target, f"the finished input {done.source} has changed")
    if done.made.get("call", call) != call:
        raise writing.WriteError(problem("options_do_not_fit", target=journal.target), *why)


def drop_stale_parts(
    journal: Journal, jobs: Sequence[Job], refused: Sequence[tuple[Input, Causes]]
) -> None:
    """`refused` inputs come with the cause. Nothing is dropped unless the folder can resume."""
    current, by_source = {job.source: job for job in jobs}, defaultdict(list)
    failed = {item.relative: (item, why) for item, why in refused}
    for name, done in journal.finished.items():
        by_source[done.source].append(name)
    stale = []
    for source, names in sorted(by_source.items()):  # not in the order that threads finished
        if source in current:
            stale += names if _is_stale(journal, names, current[source]) else []
            continue
        if not journal.is_cut_short(source):
            if source not in failed:
                raise refusal(journal.target, f"the finished input {source} has changed or is gone")
            _check_refused(journal, journal.finished[names[0]], *failed[source], jobs[0].call)
        stale += names
    journal.drop(stale)


def about_lumps(kept: dict[str, Finished], jobs: Sequence[Job]) -> list[Diagnostic]:
    """For parts whose heavy end was one lump, beside a run that splits it."""
    split = {job.source for job in jobs if job.split_plus}
    names = sorted(n for n, p in kept.items() if p.source in split and "split_plus" not in p.made)
    fix = Fix("split_plus", False)
    return [warning("lumped_parts", fix=fix, count=len(names), parts=tuple(names))] if names else []


def about_versions(kept: dict[str, Finished]) -> list[Diagnostic]:
    by_version = defaultdict(list)
    for name, done in sorted(kept.items()):
        by_version[done.made.get("version", "0.1.0")].append(name)
    return [
        warning("earlier_version", count=len(names), version=version, parts=tuple(names))
        for version, names in by_version.items()
        if version != __version__
    ]
