"""`process`: a source, through the engine, to a target."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from zkernel.bulk import keywords, planning, single, sources, table_formats
from zkernel.bulk.analyses import file_and_sheet
from zkernel.bulk.convert import check_keep
from zkernel.bulk.folder import FolderRun
from zkernel.bulk.journal import FOLDER
from zkernel.bulk.planning import Planned
from zkernel.bulk.provenance import describe
from zkernel.bulk.resume import digest_of_call
from zkernel.bulk.summary import Incomplete, Progress, Summary
from zkernel.disk import writing
from zkernel.errors import InputError, warn
from zkernel.io import formats
from zkernel.io.secrets import redact
from zkernel.io.sql_out import NewTable, new_table
from zkernel.model.diagnostics import Diagnostic, Severity, note, only, warning
from zkernel.model.options import SourceOptions
from zkernel.model.quantities import MOISTURE
from zkernel.model.wording import as_stored, in_words
from zkernel.table import inspection, own_conditions
from zkernel.table.by_step import about_unused_steps
from zkernel.table.engine import Tally, about_unmatched
from zkernel.table.row_notes import about_rows

Place = str | os.PathLike[str]


def _target(target: Place, for_simulator: bool) -> tuple[Path | None, bool]:
    """Its path (None for standard output), and whether it is a folder."""
    if not isinstance(target, str | os.PathLike) or not (text := os.fspath(target)):
        raise InputError(
            "The target must be the path of a file or a folder, or - for standard output."
        )
    if text == "-":
        return None, False
    if text.startswith("file://"):
        from urllib.request import url2pathname

        # On Windows a host is a share's server.
        text = url2pathname(text.removeprefix("file:" if os.name == "nt" else "file://"))
    elif "://" in text:
        raise InputError(
            f"Cannot write to {redact(text)}. The target must be a local or mounted path, or a "
            "SQLite or PostgreSQL database."
        )
    path = Path(text).expanduser()
    if path.is_dir() or (not path.exists() and (text.endswith(("/", os.sep)) or not path.suffix)):
        return path, True
    if formats.suffix_of(path) not in formats.WRITTEN and not for_simulator:
        raise InputError(
            f"Cannot tell what to write to {text}. End it with one of "
            f"{', '.join(formats.WRITTEN)}, or with / for a folder."
        )
    if not path.absolute().parent.is_dir():
        raise InputError(
            f"Cannot write {text}: the folder {path.parent} does not exist. Make it first."
        )
    return path, False


def _new_table(target: Place, into: object) -> NewTable | None:
    """The target, if it is a database."""
    text = os.fspath(target) if isinstance(target, str | os.PathLike) else ""
    if not sources.is_database(text) or os.path.isdir(text):
        if into is not None:
            raise InputError(
                f"into names a table in a database, and {redact(text)} is none. Give a target such "
                "as results.db or postgresql://host/database, or leave into out."
            )
        return None
    if not isinstance(into, str):
        raise InputError(
            f"{redact(text)} is a database. Name the new table, with into='name' (--into name)."
        )
    return new_table(text, into)


def refuse_overwrite(source: sources.Source, path: Place, gases: object = None) -> None:
    """An output must not be an input, nor lie where the next run would read it as one."""
    if isinstance(gases, str | os.PathLike) and writing.same_file(file_and_sheet(gases)[0], path):
        raise InputError(
            f"The output {os.fspath(path)} is the table of analyses. Choose another name."
        )
    inside = Path(path).resolve() if Path(path, FOLDER).is_dir() else None
    for item in source.inputs:
        if item.local and (
            writing.same_file(item.local, path)
            or (inside and item.local.resolve().is_relative_to(inside))
        ):
            raise InputError(
                f"The output {os.fspath(path)} is the same file as an input, or holds one. Choose "
                "another name."
            )
    is_table = formats.suffix_of(os.fspath(path)) in formats.WRITTEN
    is_table = is_table or not Path(path).suffix or Path(path).is_dir()
    if source.folder and is_table and Path(path).resolve().is_relative_to(source.folder.resolve()):
        raise InputError(
            f"The output {os.fspath(path)} is the input folder, or inside it. Choose a place "
            "outside it."
        )


def _differences(found: Sequence[Planned]) -> Iterator[Diagnostic]:
    """A note on each input that is not read as the first is."""
    first = describe(found[0].plan)
    for planned in {id(planned.plan): planned for planned in found}.values():
        if (plan := describe(planned.plan)) != first:
            inputs = tuple(
                f"{name} in {source['unit'] or source.get('column')}"
                for name, source in plan["inputs"].items()
                if first["inputs"].get(name) != source
            )
            inputs = inputs or ("see zkernel inspect",)
            yield note("read_differently", name=planned.input.name, inputs=inputs)


def _about_conditions(found: Sequence[Planned]) -> Iterator[Diagnostic]:
    """A warning for each optional column that some inputs have, and that others lack."""
    for name in own_conditions.NAMES:
        lacking = tuple(
            one.input.name for one in found if own_conditions.lacks(name, one.plan.bindings)
        )
        if lacking and any(name in one.plan.gas.inputs for one in found):
            yield warning("condition_in_some_files", input=name, names=lacking)
    lacking = tuple(one.input.name for one in found if MOISTURE not in one.plan.gas.inputs)
    if 0 < len(lacking) < len(found):
        yield warning("moisture_in_some_files", names=lacking)


def _notes(found: Sequence[Planned], tally: Tally, of_target: list[Diagnostic]) -> list[Diagnostic]:
    """What a summary says besides the first input's plan, with the warnings first."""
    notes = [*tally.doubts.values(), *about_unmatched(found[0].plan, tally), *of_target]
    notes += [*about_unused_steps(found[0].plan, tally), *_about_conditions(found)]
    said = set(found[0].plan.doubts)
    for planned in found:
        notes += [one.about(planned.input.name) for one in planned.plan.doubts if one not in said]
        said.update(planned.plan.doubts)
    notes += [one for planned in found for one in planned.notes]
    for name, (count, example) in tally.unreadable.items():
        if name == found[0].plan.link.name:
            notes.append(note("unreadable_times", [name], count=count, example=example))
        else:
            notes.append(note("unreadable_cells", [name], count=count, example=example))
    distinct = dict.fromkeys([*about_rows(tally), *notes, *_differences(found)])
    return [*only(Severity.WARNING, distinct), *only(Severity.NOTE, distinct)][:50]


def _kept_columns(keep: str | Iterable[str] | None) -> list[str] | None:
    """The names in the option `keep`, which may be one text with commas. None keeps them all."""
    if keep is None:
        return None
    if isinstance(keep, str):
        return [name.strip() for name in keep.split(",") if name.strip()]
    return list(keep)


def _earlier_output(path: Path | None) -> Path | None:
    """The target, if it is a folder that a run has written to. A source must not list its parts."""
    return path.resolve() if path and (path / FOLDER).is_dir() else None


def _rows_to_expect(found: Sequence[Planned]) -> int | None:
    """None if any input cannot tell before it is read."""
    sizes = [planned.rows for planned in found]
    return None if None in sizes else sum(filter(None, sizes))


def run(
    source: Place,
    target: Place,
    outputs: str | Iterable[str],
    options: Mapping[str, Any],
    keep: str | Iterable[str] | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    into: str | None = None,
    on_start: Callable[[int | None], Progress] = lambda rows: lambda done: None,
    also_writes: Sequence[Place | None] = (),
    on_planned: Callable[[Sequence[Planned]], None] = lambda found: None,
) -> Summary:
    """`process`, with hooks. `on_start` is told the rows to expect, and gives a `Progress`."""
    started = time.perf_counter()
    read_options, chosen, wanted = planning.read_call(outputs, options)
    for_simulator = bool(chosen.experiment and chosen.experiment.procedure.for_simulator)
    table = _new_table(target, into)
    path, is_folder = (None, False) if table else _target(target, for_simulator)
    kept = _kept_columns(keep)
    if (resume or scheduler) and not is_folder:
        raise InputError(
            "--resume and --scheduler work part by part. Give a folder as the target, such as out/."
        )
    if table:
        table.check()
    notes = list(table_formats.about_target(path)) if path else []
    with sources.opened(source, read_options, _earlier_output(path)) as opened:
        for place in filter(None, (path, *also_writes)):
            refuse_overwrite(opened, place, options.get("gases"))
        found, failed = planning.plan_source(opened, wanted, chosen)
        found = planning.runnable(found, failed, all_or_none=not is_folder)
        check_keep(kept, found)
        on_planned(found)
        progress = on_start(_rows_to_expect(found))
        if path and is_folder:
            folder = FolderRun(path, failed, notes, progress)
            call = digest_of_call(chosen, wanted, kept)
            folder.run(found, opened.inputs, kept, call, resume, scheduler)
            tally, parts = folder.tally, (folder.written, folder.resumed)
        elif path and for_simulator:
            tally, parts = keywords.run(found, path, notes, progress), (0, 0)
        else:
            tally, parts = single.run(found, table or path, kept, notes, progress), (0, 0)
    counts = {name: dict(words.most_common()) for name, words in tally.counts.items()}
    said = _notes(found, tally, notes)
    summary = Summary(
        source=opened.name,
        target=table.shown if table else str(path or "standard output"),
        rows=tally.rows,
        seconds=time.perf_counter() - started,
        counts=counts,
        plan=inspection.inspect(found[0].plan),
        notes=list(dict.fromkeys(map(as_stored, said))),
        parts_written=parts[0],
        parts_resumed=parts[1],
        failed={name: "\n".join(map(in_words, causes)) for name, causes in failed.items()},
        _diagnostics=tuple(said),
    )
    if failed:
        raise Incomplete(summary, [one for causes in failed.values() for one in causes])
    return summary


def process(
    source: Place,
    target: Place,
    outputs: str | Iterable[str] = ("z",),
    *,
    keep: str | Iterable[str] | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    into: str | None = None,
    **options: Unpack[SourceOptions],
) -> Summary:
    """Stream `source` to `target`, with the results beside its own columns, and return a summary.

    `source` is a file, folder, glob, filesystem URI, or a database with `table=` or `query=`.
    `target` is a file, whose suffix gives its format, a folder of Parquet parts, or a database in
    which `into` names a new table. Only a folder can `resume` or use a Dask `scheduler`. `keep`
    names the input columns to carry over.

    Units: each result's is in its column's name, as for `df.gas.compute`.

    Range: a row outside that of any method which it uses has the status `out_of_range`.

    Source: docs/methods.md has each output's equation and its authors.

    >>> df = pd.DataFrame({"p_psia": [2000, 4500], "t_degf": 180, "gravity": 0.7})
    >>> df.to_parquet("in.parquet")
    >>> zk.process("in.parquet", "out.csv", ["z", "bg"]).counts
    {'z_status': {'ok': 2}}
    """
    summary = run(source, target, outputs, options, keep, resume, scheduler, into)
    warn(summary._warnings())
    return summary
