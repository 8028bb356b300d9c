"""The commands and their flags. Nothing here imports Numba, so `--help` is quick."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from zkernel.cli.choices import listed
from zkernel.errors import InputError
from zkernel.io.secrets import redact
from zkernel.version import __version__

_SOURCE = "a table (Parquet, Arrow, CSV, xlsx), folder, glob, URI or database; - for standard input"
_EXITS = (
    "Exit status: 0 done, even with flagged rows; 1 no row got a value, or with --strict some row "
    "got none; 2 a bad call or unreadable input."
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**settings, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{redact(message)}. See `{self.prog} --help`.")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help=_SOURCE)
    add = parser.add_argument_group("reading the input").add_argument
    add(
        "--column",
        action="append",
        metavar="INPUT=NAME",
        help="the column for an input: pressure=FBHP; co= for none",
    )
    add(
        "--unit",
        action="append",
        metavar="INPUT=UNIT",
        help="an input's unit: pressure=barg, composition=percent, h2s=mg/m3",
    )
    add(
        "--units",
        metavar="SYSTEM",
        help="for columns that name no unit: field (psia, degF), metric (bara, degC), si (Pa, K)",
    )
    add(
        "--set",
        action="append",
        metavar="INPUT=VALUE",
        help='one value for every row: temperature="60 degF"',
    )
    add("--atmosphere", metavar="P", help="added to gauge pressures (default: 14.696 psia)")
    add("--decimal", metavar="MARK", help=". or , where the file does not settle it")
    add("--encoding", help="a text file's code page (default: as marked, else UTF-8, else cp1252)")
    add("--sheet", help="an xlsx sheet's name, or its number from 1")
    add("--table", help="the database table to read")
    add("--query", metavar="SQL", help="the database query to read")
    parser.add_argument("--threads", type=int, metavar="N", help="default: every core")


def _add_methods(parser: argparse.ArgumentParser, outputs: str) -> None:
    add = parser.add_argument_group("what to compute").add_argument
    add(
        "--outputs",
        metavar="A,B",
        help=f"{listed('output')} (default: {outputs}). A separator's outputs need --stage.",
    )
    add("--method", metavar="M", help=listed("method", "dak"))
    add(
        "--mixing", metavar="R", help=f"{listed('rule', 'auto')}, or a RULE.json from `zkernel fit`"
    )
    add("--correction", metavar="C", help=listed("correction", "wichert_aziz"))
    add(
        "--viscosity-method",
        metavar="V",
        help=f"{listed('viscosity_method')} (default: lucas for gerg2008 and aga8_detail)",
    )
    add(
        "--estimate-gravity",
        action="store_true",
        help="rows with no gas data take a gravity from oil_api",
    )
    add(
        "--check-phase",
        action="store_true",
        help="add two_phase to the z_status of each row that would split",
    )
    add("--k-values", metavar="K", help=listed("k_method", "standing"))
    add(
        "--stage",
        action="append",
        metavar="'P, T'",
        help='a separator: "500 psia, 90 degF"; the last is the stock tank',
    )
    add(
        "--output-units",
        metavar="SYSTEM",
        help="field or metric (default: field if the pressure is in psi)",
    )
    add(
        "--standard-conditions",
        metavar="'P, T'",
        help='for Bg, GOR and heating values: "14.73 psia, 60 degF"',
    )
    add(
        "--combustion-temperature",
        metavar="T",
        help='for heating values: "25 degC" (default: that of the standard conditions)',
    )


def _add_writing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target",
        metavar="OUT",
        help=".parquet, .arrow, .csv, .tsv or .xlsx; a folder/ of parts; - for CSV on standard "
        "output",
    )
    add = parser.add_argument_group("writing the output").add_argument
    add("--keep", metavar="COL,COL", help="the input columns to carry over (default: all)")
    add("--strict", action="store_true", help="exit 1 if any row gets no value")
    add("--summary", metavar="FILE", help="also write the summary as JSON")
    add("--resume", action="store_true", help="finish an interrupted run into a folder")
    add("--scheduler", metavar="ADDRESS", help="write a folder's parts on this Dask cluster")


def _add_analysis(parser: argparse.ArgumentParser, by: str) -> None:
    parser.add_argument("--measured", required=True, metavar="COL", help="the column of measured z")
    parser.add_argument("--by", metavar="COL", help=by)


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="zkernel",
        description="Natural-gas z-factors, properties and flashes for tables of any size.",
        epilog=_EXITS,
    )
    parser.add_argument("--version", action="version", version=f"zkernel {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        made = commands.add_parser(
            name, help=purpose, description=purpose.capitalize() + ".", epilog=_EXITS
        )
        _add_reading(made)
        return made

    run = command("run", "add z, or other results, to each row of a table")
    _add_methods(run, "z")
    _add_writing(run)
    flash = command("flash", "flash each row's feed, or take it through separators")
    _add_methods(flash, "vapor_fraction,phase,x,y, or with --stage the train's three")
    _add_writing(flash)
    _add_methods(command("inspect", "show how a table's columns and units would be read"), "z")

    audit = command("audit", "score every mixing rule against measured z")
    _add_analysis(audit, "also score each value of this column")
    audit.add_argument("--report", metavar="FILE.html", help="write a report with charts")
    audit.add_argument(
        "--method",
        metavar="M",
        help="dak (default) or hall_yarborough, with every rule; or gerg2008 or aga8_detail alone",
    )
    audit.add_argument("--mixing", metavar="RULE.json", help="also score this fitted rule")
    audit.add_argument("--correction", metavar="C", help=listed("correction", "wichert_aziz"))

    fit = command("fit", "fit a mixing rule to measured z")
    fit.add_argument("target", metavar="RULE.json", help="where to save the rule")
    _add_analysis(
        fit, "the column that says which gas a row is (default: rows with one composition)"
    )
    fit.add_argument(
        "--form", help="piper or piper_gravity (default: piper if there is a composition)"
    )

    purpose = "print a sample table as CSV"
    sample = commands.add_parser("sample", help=purpose, description="Print a sample table as CSV.")
    sample.add_argument(
        "name",
        nargs="?",
        choices=("hamada", "oil"),
        default="hamada",
        help="hamada: six reservoir gases (default); oil: three feeds for separators",
    )
    return parser


def _pairs(flag: str, items: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or pairs.setdefault(name, value) != value:
            raise InputError(
                f"{flag} takes INPUT=VALUE, once for each input; {item!r} is not that."
            )
    return pairs


def options_of(args: argparse.Namespace) -> dict[str, Any]:
    """The flags, as the Python doors' options."""
    same = (
        "method mixing correction k_values output_units standard_conditions atmosphere decimal "
        "encoding sheet table query estimate_gravity viscosity_method combustion_temperature "
        "check_phase"
    )
    options = {name: getattr(args, name, None) for name in same.split()}
    options["stages"] = getattr(args, "stage", None)
    options["columns"] = _pairs("--column", args.column)
    options["constants"] = _pairs("--set", args.set)
    options["units"] = _pairs("--unit", args.unit) | ({"system": args.units} if args.units else {})
    return options
