"""The commands and their flags. Nothing here imports Numba, so `--help` is quick."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from zkernel.cli.examples import EXAMPLES, shown
from zkernel.cli.flags import add_flag, add_flags
from zkernel.errors import InputError, nearest
from zkernel.io.secrets import redact
from zkernel.model.diagnostics import problem
from zkernel.physics.experiments.kinds import FURTHER_OUTPUTS, KINDS
from zkernel.physics.outputs import OUTPUTS
from zkernel.version import __version__

_SOURCE = (
    "a table (Parquet, Arrow, CSV, JSON or a workbook), folder, glob, URI, Delta table or "
    "database; - for standard input"
)
_EXITS = (
    "Exit status: 0 done, even with flagged rows; 1 no row got a value, or a row\n"
    "failed --strict or --fail-on; 2 a bad call or unreadable input.\n\n"
)
# The methods for z and viscosity serve for a dry gas's table.
_FOR_EXPERIMENTS = (
    *("match", "fluid", "split_plus", "stages", "output_units", "standard_conditions", "k_values"),
    *("method", "mixing", "correction", "viscosity_method"),
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(
            **settings, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter
        )

    def error(self, message: str) -> NoReturn:
        unknown = re.match(r"unrecognized arguments: (--[\w-]+)", message)
        slip = nearest(unknown[1], self._option_string_actions) if unknown else None
        raise InputError(problem("unknown_flag", slip=slip, text=redact(message)))

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # type: ignore[override]
        """Each command refuses its own leftovers. calc's keywords may stand between its flags."""
        found, rest = super().parse_known_args(args, namespace)
        if hasattr(found, "keywords"):
            found.keywords += [word for word in rest if not word.startswith("-")]
            rest = [word for word in rest if word.startswith("-")]
        if rest:
            self.error(f"unrecognized arguments: {' '.join(rest)}")
        return found, rest


def _add_running(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")
    parser.add_argument(
        "--quiet", action="store_true", help="no progress and no summary; warnings and errors stay"
    )


def _add_failing(add: Callable[..., Any]) -> None:
    add("--strict", action="store_true", help="exit 1 if any row gets no value")
    add(
        "--fail-on",
        metavar="STATUS,STATUS",
        help="exit 1 if any row has one of these: out_of_range,approximated",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help=_SOURCE)
    add_flags(parser.add_argument_group("reading the input").add_argument, "gas", "table", "source")
    _add_running(parser)


def _add_methods(parser: argparse.ArgumentParser, outputs: str) -> None:
    add = parser.add_argument_group("what to compute").add_argument
    add(
        "--outputs",
        metavar="A,B",
        help=f"{', '.join(sorted(OUTPUTS))} (default: {outputs}). A separator's outputs need "
        "--stage.",
    )
    add_flags(add, "results")


def _add_writing(parser: argparse.ArgumentParser, more_targets: str = "") -> None:
    parser.add_argument(
        "target",
        metavar="OUT",
        help=".parquet, .arrow, .csv, .tsv or .xlsx; a folder/ of parts; a database, with "
        f"--into; - for CSV on standard output{more_targets}",
    )
    add = parser.add_argument_group("writing the output").add_argument
    add("--keep", metavar="COL,COL", help="the input columns to carry over (default: all)")
    add("--into", metavar="TABLE", help="the new table's name, where OUT is a database")
    _add_failing(add)
    add("--summary", metavar="FILE", help="also write the summary as JSON")
    add("--resume", action="store_true", help="finish an interrupted run into a folder")
    add("--scheduler", metavar="ADDRESS", help="write a folder's parts on this Dask cluster")


def _add_analysis(parser: argparse.ArgumentParser, by: str) -> None:
    parser.add_argument("--measured", required=True, metavar="COL", help="the column of measured z")
    parser.add_argument("--by", metavar="COL", help=by)


def _add_calc(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "keywords",
        nargs="*",
        metavar="INPUT=VALUE",
        help="an input, named as a header is: p_bara=200, pressure='200 barg', c1=0.95. "
        "START:STOP:STEP is a range, with its stop; two ranges make a grid.",
    )
    add(
        "--plot",
        metavar="FILE.png",
        help="draw each output against the first range, with a curve for each value of the second",
    )
    add_flags(add, "gas")
    _add_failing(add)
    _add_running(parser)
    _add_methods(parser, "z")


def _add_experiment(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help=", ".join(KINDS))
    _add_reading(parser)
    add = parser.add_argument_group("what to compute").add_argument
    add(
        "--steps",
        required=True,
        help='pressures, such as "5000:500:500 psia" or "300, 200, 100 bara"; a number of steps '
        "down from each sample's saturation pressure; or a file of pressures, with --on if each "
        "sample has its own",
    )
    add("--outputs", metavar="A,B", help=f"further results: {', '.join(FURTHER_OUTPUTS)}")
    for name in _FOR_EXPERIMENTS:
        add_flag(add, name)
    _add_writing(parser, "; .inc for a simulator's black-oil tables")
    parser.add_argument(
        "--plot",
        metavar="FILE.png",
        help="draw the first six samples, with any measurements in the file of steps",
    )


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="zkernel",
        description="Natural-gas z-factors, properties and flashes for tables of any size.",
        epilog=_EXITS + shown(EXAMPLES["calc"][0], *EXAMPLES["run"][::2]),
    )
    parser.add_argument("--version", action="version", version=f"zkernel {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, reads: bool = True) -> argparse.ArgumentParser:
        epilog = ("" if name in ("sample", "compile") else _EXITS) + shown(*EXAMPLES[name])
        made = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", epilog=epilog
        )
        if reads:
            _add_reading(made)
        return made

    _add_calc(command("calc", "compute one gas, or a range or a grid of states", reads=False))
    run = command("run", "add z, or other results, to each row of a table")
    _add_methods(run, "z")
    _add_writing(run)
    flash = command("flash", "flash each row's feed, or take it through separators")
    _add_methods(flash, "vapor_fraction,phase,x,y, or with --stage the train's three")
    _add_writing(flash)
    purpose = "simulate a laboratory's experiment on each sample, or make its black-oil table"
    _add_experiment(command("experiment", purpose, reads=False))
    _add_methods(command("inspect", "show how a table's columns and units would be read"), "z")

    audit = command("audit", "score every mixing rule against measured z")
    _add_analysis(audit, "also score each value of this column, and check each sample for slips")
    audit.add_argument("--report", metavar="FILE.html", help="write a report with charts")
    audit.add_argument(
        "--method",
        metavar="M",
        help="dak (default) or hall_yarborough, with every rule; or gerg2008 or aga8_detail alone",
    )
    audit.add_argument("--mixing", metavar="RULE.json", help="also score this fitted rule")
    add_flag(audit.add_argument, "correction")
    add_flag(audit.add_argument, "recombine")

    fit = command("fit", "fit a mixing rule to measured z")
    fit.add_argument("target", metavar="RULE.json", help="where to save the rule")
    _add_analysis(
        fit, "the column that says which gas a row is (default: rows with one composition)"
    )
    add_flag(fit.add_argument, "recombine")
    fit.add_argument(
        "--form", help="piper or piper_gravity (default: piper if there is a composition)"
    )

    purpose = "compile every kernel now, so that no later run waits for one"
    command("compile", purpose, reads=False)

    sample = command("sample", "print a sample table as CSV", reads=False)
    sample.add_argument(
        "name",
        nargs="?",
        choices=("hamada", "oil"),
        default="hamada",
        help="hamada: six reservoir gases (default); oil: three feeds for separators",
    )
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    return build().parse_args(argv)
