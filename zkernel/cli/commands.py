"""What each command does. Each returns its exit status."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from zkernel.bulk import planning, sources
from zkernel.bulk.run import refuse_overwrite
from zkernel.bulk.run import run as run_job
from zkernel.bulk.summary import Incomplete, Progress, Summary
from zkernel.disk import writing
from zkernel.errors import InputError, require
from zkernel.io.secrets import redact
from zkernel.table import inspection
from zkernel.table.outputs import FLASH, TRAIN, read_outputs


@contextmanager
def _progress_bar(wanted: bool) -> Iterator[Callable[[int | None], Progress]]:
    if not (wanted and sys.stderr.isatty()):
        yield lambda rows: lambda done: None
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        "{task.completed:,.0f} rows",
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:

        def start(rows: int | None) -> Progress:
            task = bar.add_task("", total=rows)
            return lambda done: bar.advance(task, done)

        yield start


def _outputs(args: Namespace) -> Any:
    return args.outputs or (TRAIN if args.stage else FLASH if args.command == "flash" else "z")


def _check_side_file(path: str | None, *others: str) -> None:
    """Before the work, so that a typing slip does not cost the run."""
    if path is not None:
        if any(writing.same_file(path, other) for other in others):
            raise InputError(f"{path} is given for two purposes. Choose another name.")
        if Path(path).is_dir() or not Path(path).absolute().parent.is_dir():
            raise InputError(f"Cannot write {path}. Give a file name in a folder that exists.")


def _report(summary: Summary, path: str | None) -> None:
    print(summary, file=sys.stderr)
    if path:
        writing.write_text(path, json.dumps(summary.to_dict(), indent=2) + "\n")


def run(args: Namespace, options: dict[str, Any]) -> int:
    _check_side_file(args.summary, args.target, args.mixing or "")
    try:
        with _progress_bar(args.target != "-" or not sys.stdout.isatty()) as start:
            summary = run_job(
                args.source,
                args.target,
                _outputs(args),
                options,
                args.keep,
                args.resume,
                args.scheduler,
                start,
                args.summary,
            )
    except Incomplete as error:
        _report(error.summary, args.summary)
        raise
    _report(summary, args.summary)
    lost = summary.rows_without_value
    if lost == summary.rows or (args.strict and lost):
        print(
            "No row got a value." if lost == summary.rows else f"{lost:,} row(s) got no value.",
            file=sys.stderr,
        )
        return 1
    return 0


flash = run


def inspect(args: Namespace, options: dict[str, Any]) -> int:
    read_options, chosen = planning.split_options(options)
    with sources.opened(args.source, read_options) as source:
        found, failed = planning.plan_source(source, read_outputs(_outputs(args), chosen), chosen)
        planning.rehearse(found)
    reports: dict[str, list[str]] = {}
    for planned in found:
        seen = inspection.inspect(planned.plan)
        reports.setdefault(repr(replace(seen, assumed=[*planned.notes, *seen.assumed])), []).append(
            planned.input.name
        )
    for report, names in reports.items():
        print(names[0] + (f" and {len(names) - 1} more" if names[1:] else ""), report, sep="\n")
    if failed:
        raise InputError("\n".join(failed.values()))
    return 0


def _check_output(args: Namespace, path: str | None) -> None:
    _check_side_file(path, getattr(args, "mixing", None) or "")
    if path and args.source != "-" and not Path(args.source).is_fifo():
        with sources.opened(
            args.source, planning.split_options({"table": args.table, "query": args.query})[0]
        ) as source:
            refuse_overwrite(source, path)


def audit(args: Namespace, options: dict[str, Any]) -> int:
    from zkernel.analysis import calls, report

    _check_output(args, args.report)
    if args.report:
        require("matplotlib", "analysis")
    result = calls.audit(args.source, args.measured, args.by, options, charts=bool(args.report))
    print(report.as_text(result, args.measured))
    if args.report:
        name = Path(redact(args.source)).name
        writing.write_text(args.report, report.as_html(result, name, args.measured))
        print(f"Wrote {args.report}", file=sys.stderr)
    return 0 if result.best else 1


def fit(args: Namespace, options: dict[str, Any]) -> int:
    from zkernel.analysis import calls

    _check_output(args, args.target)
    rule = calls.fit(args.source, args.measured, form=args.form, by=args.by, **options)
    rule.save(args.target)
    print(rule)
    print(f"Wrote {args.target}. Use it with --mixing {args.target}", file=sys.stderr)
    return 0
