"""The option `layout`, and what `inspect` says of a file's layout."""

import shlex

import pandas as pd
import pytest

import zkernel as zk
from tests.support import STATE, one_row, saved

ROWS = "p_psia,t_degf,SG / 2000,150,0.7"
REPORT = "Component,Inlet,Export / Methane,90,95 / Ethane,10,5"
LONG = "Site,Component,Value / A,Methane,90 / A,Ethane,10 / B,Methane,95 / B,Ethane,5"
# Each day has two analyses, and only one of them is called Value.
EITHER = "Day,Component,Value,Outlet / 1,C1,90,95 / 1,C2,10,5 / 2,C1,80,85 / 2,C2,20,15"
SET = ["--set", "pressure=2000 psia", "--set", "temperature=150 degF"]


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        (ROWS, [], "rows: the table has a row for each sample as it is"),
        (REPORT, SET, "report: read so, its analyses add up"),
        (LONG, SET, "long: read so, its analyses add up"),
        (REPORT, [*SET, "--layout", "report"], "report, as the layout option says"),
    ],
)
def test_inspect_says_which_layout_and_why(text, flags, said, cli):
    ran = cli("inspect", saved(text), *flags)
    assert f"Layout:\n  {said}" in ran.out


def test_two_layouts_that_pass_are_refused_with_a_command_for_each(cli):
    ran = cli("run", saved(EITHER), "out.csv", *SET)
    assert ran.code == 2
    offered = [shlex.split(line) for line in ran.err.splitlines() if line.startswith("  zkernel ")]
    rows = {}
    for words in offered:
        assert cli(*words[1:]).code == 0
        rows[words[-1]] = len(pd.read_csv("out.csv"))
    assert rows == {"long": 2, "report": 4}


@pytest.mark.parametrize(("layout", "cause"), [("report", "as a report"), ("long", "long form")])
def test_a_layout_that_does_not_fit_is_refused(layout, cause):
    with pytest.raises(zk.InputError, match=cause):
        zk.process(saved(ROWS), "out.csv", layout=layout)


def test_rows_is_never_overruled():
    with pytest.raises(zk.InputError, match="No column"):
        zk.process(saved(REPORT), "out.csv", layout="rows", constants=STATE)


def test_a_table_in_memory_is_never_reshaped():
    frame = one_row(gravity=0.7)
    assert frame.gas.z(layout="rows").equals(frame.gas.z())
    for call in (frame.gas.z, lambda **given: zk.compute(frame, **given)):
        with pytest.raises(zk.InputError, match="keeps its rows"):
            call(layout="long")
