"""What each command does. Each returns its exit status."""

from __future__ import annotations

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zkernel.bulk import planning, sources
from zkernel.bulk.run import run as run_job
from zkernel.bulk.summary import Incomplete, Progress, Summary, rows_without_value
from zkernel.bulk.targets import refuse_overwrite
from zkernel.disk import writing
from zkernel.errors import InputError, one_of, require
from zkernel.io.secrets import redact
from zkernel.model import status
from zkernel.model.wording import in_words, section
from zkernel.table import inspection
from zkernel.table.outputs import FLASH, TRAIN
from zkernel.table.row_notes import about_rows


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
    return args.outputs or (TRAIN if args.stages else FLASH if args.command == "flash" else "z")


def _check_side_file(path: str | None, *others: str) -> None:
    """Before the work, so that a typing slip does not cost the run."""
    if path is not None:
        if any(writing.same_file(path, other) for other in others):
            raise InputError(f"{path} is given for two purposes. Choose another name.")
        if Path(path).is_dir() or not Path(path).absolute().parent.is_dir():
            raise InputError(f"Cannot write {path}. Give a file name in a folder that exists.")


def _tell(args: Namespace, text: str) -> None:
    if not args.quiet:
        print(text, file=sys.stderr)


def _warn(doubts: list[str]) -> None:
    if doubts:
        print(section("Warnings", doubts), file=sys.stderr)


def _report(summary: Summary, args: Namespace) -> None:
    _tell(args, str(summary))
    _warn(list(map(in_words, summary._warnings())) if args.quiet else [])
    if args.summary:
        writing.write_text(args.summary, json.dumps(summary.to_dict(), indent=2) + "\n")


def _failing(args: Namespace) -> set[str]:
    words = [] if args.fail_on is None else args.fail_on.split(",")
    return {one_of("status in --fail-on", word, status.WORDS.values()) for word in words}


def _exit_status(args: Namespace, rows: int, counts: Mapping[str, Mapping[str, int]]) -> int:
    lost, failing = rows_without_value(counts), _failing(args)
    causes = [
        f"{n:,} row(s) have the {column} {label}."
        for column, labels in counts.items()
        for label, n in labels.items()
        if failing.intersection(label.split("+"))
    ]
    if lost == rows or (args.strict and lost):
        causes.append("No row got a value." if lost == rows else f"{lost:,} row(s) got no value.")
    for cause in causes:
        print(cause, file=sys.stderr)
    return int(bool(causes))


def calc(args: Namespace, options: dict[str, Any]) -> int:
    from zkernel.cli import calc

    _failing(args)
    _check_side_file(args.plot, args.gases or "")
    if args.plot:
        require("matplotlib", "analysis")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        found = calc.calculate(args.keywords, _outputs(args), options)
    if args.plot:
        from zkernel.cli import plot

        plot.save(plot.draw(found), args.plot)
    calc.show(found.table)
    if args.plot:
        _tell(args, f"Wrote {args.plot}")
    if notes := section("Notes", map(in_words, about_rows(found.tally))):
        _tell(args, notes)
    _warn([str(one.message) for one in caught if one.category is UserWarning])
    return _exit_status(args, found.tally.rows, found.tally.counts)


def _run(args: Namespace, outputs: Any, options: dict[str, Any], **hooks: Any) -> int:
    _failing(args)  # a slip in it must not cost the run
    _check_side_file(args.summary, args.target, args.mixing or "")
    try:
        with _progress_bar(
            not (args.quiet or (args.target == "-" and sys.stdout.isatty()))
        ) as start:
            summary = run_job(
                args.source,
                args.target,
                outputs,
                options,
                args.keep,
                args.resume,
                args.scheduler,
                args.into,
                start,
                (args.summary, getattr(args, "plot", None)),
                **hooks,
            )
    except Incomplete as error:
        _report(error.summary, args)
        raise
    _report(summary, args)
    return _exit_status(args, summary.rows, summary.counts)


def run(args: Namespace, options: dict[str, Any]) -> int:
    return _run(args, _outputs(args), options)


flash = run


def experiment(args: Namespace, options: dict[str, Any]) -> int:
    from zkernel.bulk import experiments, keywords, samples

    steps_file = args.steps if os.path.exists(args.steps) else args.steps.rpartition("#")[0]
    for written in filter(None, (args.target, args.summary, args.plot)):
        if os.path.exists(steps_file) and writing.same_file(steps_file, written):
            raise InputError(f"The output {written} is the table of steps. Choose another name.")
    _check_side_file(args.plot, args.target, args.summary or "")
    for_simulator = keywords.is_target(args.target)
    call = experiments.read_call(args.kind, args.steps, args.outputs, options, for_simulator)
    if not args.plot:
        return _run(args, *call)

    require("matplotlib", "analysis")
    from zkernel.cli import experiment_plot, plot

    plot.format_of(args.plot)
    first: list[samples.Labelled] = []

    def take_first(found: Sequence[planning.Planned]) -> None:
        first.extend(samples.first_samples(found, experiment_plot.MOST_SAMPLES))

    exit_status = _run(args, *call, on_planned=take_first)
    plot.save(experiment_plot.draw(first), args.plot)
    _tell(args, f"Wrote {args.plot}")
    return exit_status


def inspect(args: Namespace, options: dict[str, Any]) -> int:
    read_options, chosen, wanted = planning.read_call(_outputs(args), options)
    with sources.opened(args.source, read_options) as source:
        found, failed = planning.plan_source(source, wanted, chosen)
        planning.rehearse(found)
    reports: dict[str, list[str]] = {}
    for planned in found:
        report = repr(inspection.inspect(planned.plan, planned.notes))
        if planned.layout:
            report = f"{section('Layout', [in_words(planned.layout)])}\n{report}"
        reports.setdefault(report, []).append(planned.input.name)
    for report, names in reports.items():
        print(names[0] + (f" and {len(names) - 1} more" if names[1:] else ""), report, sep="\n")
    if failed:
        raise InputError(*(one for causes in failed.values() for one in causes))
    return 0


def _check_output(args: Namespace, path: str | None) -> None:
    _check_side_file(path, getattr(args, "mixing", None) or "")
    if path and args.source != "-" and not Path(args.source).is_fifo():
        with sources.opened(
            args.source, planning.split_options({"table": args.table, "query": args.query})[0]
        ) as source:
            refuse_overwrite(source, path, args.gases)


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
        _tell(args, f"Wrote {args.report}")
    return 0 if result.best else 1


def fit(args: Namespace, options: dict[str, Any]) -> int:
    from zkernel.analysis import calls

    _check_output(args, args.target)
    rule = calls.fit(args.source, args.measured, form=args.form, by=args.by, **options)
    rule.save(args.target)
    print(rule)
    _tell(args, f"Wrote {args.target}. Use it with --mixing {args.target}")
    return 0
