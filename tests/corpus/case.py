"""One row of the corpus, and how it is checked."""

import csv
import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl
import pandas as pd

import zkernel as zk
from tests.support import STATE, close, one_row, saved

STATED = {"constants": STATE}  # the options for a file that has no pressure and temperature


@dataclass(frozen=True)
class Case:
    # Text whose lines are parted by " / ", a stored file, or a function that writes a file and
    # returns its name.
    file: str | Path | Callable[[], str]
    # Each sample's plain twin, at 2,000 psia and 150 °F unless it says otherwise. A word in its
    # place is the status of a row that must get no value.
    samples: list[dict | str] = field(default_factory=list)
    options: dict = field(default_factory=dict)
    suffix: str = "csv"
    cells: dict[str, list] = field(default_factory=dict)  # of some of the output's columns
    statuses: list[str] | None = None  # if they are not those of the twins
    warns: tuple[str, ...] = ()  # the codes of all its warnings
    notes: tuple[str, ...] = ()  # the codes of some of its notes
    refused: str = ""  # the code of one of its errors
    # The thresholds that it lies beside, as "module.NAME". See tests/ingest/test_thresholds.py.
    guards: tuple[str, ...] = ()


def workbook(**sheets):
    """Each sheet is a list of rows, or text as a case has it."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in csv.reader(rows.split(" / ")) if isinstance(rows, str) else rows:
            sheet.append(
                [float(c) if str(c).replace(".", "", 1).isdigit() else c or None for c in row]
            )
    book.save("in.xlsx")
    return "in.xlsx"


def json_file(document):
    return lambda: saved(json.dumps(document), "in.json")


def written(case):
    if isinstance(case.file, str):
        return saved(case.file, f"in.{case.suffix}")
    return case.file if isinstance(case.file, Path) else case.file()


def _twins(samples):
    """The z and the status of each."""
    known = {}
    for sample in samples:
        if (key := repr(sample)) not in known and isinstance(sample, str):
            known[key] = 0.0, sample
        elif key not in known:
            found = one_row(**sample).gas.compute("z").fillna({"z": 0})
            known[key] = found.z[0], found.z_status[0]
        yield known[key]


def _run(case):
    """The summary, or else the error."""
    try:
        return zk.process(written(case), "out.parquet", **case.options)
    except zk.InputError as error:
        return error


def check(case, twins=None):
    """`twins` are what `expected` gave, if the caller has since changed how tables are read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        outcome = _run(case)
    if isinstance(outcome, zk.InputError):
        assert case.refused in [one.code for one in outcome.diagnostics], str(outcome)
        return
    assert not case.refused
    found, twins = pd.read_parquet("out.parquet"), twins or expected(case)
    assert list(found.z_status) == (case.statuses or [status for _, status in twins])
    close(found.z.fillna(0), [z for z, _ in twins], 1e-6)
    for name, cells in case.cells.items():
        assert [None if pd.isna(cell) else cell for cell in found[name]] == cells
    assert {one.code for one in outcome._warnings()} == set(case.warns), str(outcome)
    said = {one.code for one in (*outcome.plan._diagnostics, *outcome._diagnostics)}
    assert said >= set(case.notes)


def expected(case):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return list(_twins(case.samples))
