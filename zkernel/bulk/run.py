"""`process`: a source, through the engine, to a target."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Unpack

from zkernel.bulk import keywords, planning, single, sources, table_formats
from zkernel.bulk.folder import FolderRun
from zkernel.bulk.output_layout import check_keep
from zkernel.bulk.planning import Planned
from zkernel.bulk.resume import digest_of_call
from zkernel.bulk.run_notes import notes_of_run
from zkernel.bulk.summary import Incomplete, Progress, Summary
from zkernel.bulk.targets import Place, read_target, refuse_overwrite
from zkernel.errors import InputError, warn
from zkernel.model.options import SourceOptions
from zkernel.model.wording import as_stored, in_words
from zkernel.table import inspection


def _kept_columns(keep: str | Iterable[str] | None) -> list[str] | None:
    """The names in the option `keep`, which may be one text with commas. None keeps them all."""
    if keep is None:
        return None
    if isinstance(keep, str):
        return [name.strip() for name in keep.split(",") if name.strip()]
    return list(keep)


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
    to, kept = read_target(target, into, for_simulator), _kept_columns(keep)
    if (resume or scheduler) and not to.is_folder:
        raise InputError(
            "--resume and --scheduler work part by part. Give a folder as the target, such as out/."
        )
    if to.table:
        to.table.check()
    notes = list(table_formats.about_target(to.path)) if to.path else []
    parts_written = parts_resumed = 0
    with sources.opened(source, read_options, to.earlier_output) as opened:
        for place in filter(None, (to.path, *also_writes)):
            refuse_overwrite(opened, place, options.get("gases"))
        found, failed = planning.plan_source(opened, wanted, chosen)
        found = planning.runnable(found, failed, all_or_none=not to.is_folder)
        check_keep(kept, found)
        on_planned(found)
        progress = on_start(_rows_to_expect(found))
        if to.path and to.is_folder:
            folder = FolderRun(to.path, failed, notes, progress)
            call = digest_of_call(chosen, wanted, kept)
            folder.run(found, opened.inputs, kept, call, resume, scheduler)
            tally, parts_written, parts_resumed = folder.tally, folder.written, folder.resumed
        elif to.path and for_simulator:
            tally = keywords.run(found, to.path, notes, progress)
        else:
            tally = single.run(found, to.table or to.path, kept, notes, progress)
    counts = {name: dict(words.most_common()) for name, words in tally.counts.items()}
    said = notes_of_run(found, tally, notes)
    summary = Summary(
        source=opened.name,
        target=to.name,
        rows=tally.rows,
        seconds=time.perf_counter() - started,
        counts=counts,
        plan=inspection.inspect(found[0].plan),
        notes=list(dict.fromkeys(map(as_stored, said))),
        parts_written=parts_written,
        parts_resumed=parts_resumed,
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
