"""The examples in the help, the commands after a refusal, --fail-on and --quiet."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import HAMADA, OIL, TABLES, saved
from zkernel.cli import parser
from zkernel.cli.examples import EXAMPLES


@pytest.mark.parametrize("command", EXAMPLES)
def test_the_help_ends_with_examples_that_run(command, cli, capsys):
    shutil.copy(HAMADA, "gases.csv")
    shutil.copy(OIL, "oil.csv")
    shutil.copy(TABLES / "wrong_sheet.xlsx", "report.xlsx")
    shutil.copy(TABLES / "clean_three_wells.csv", "analyses.csv")
    saved("Well,p_bara,t_degc / Kauri-1,200,80", "log.csv")
    lab = pd.DataFrame({"gravity": np.linspace(0.6, 1, 10).repeat(4), "t_degf": 200})
    lab = lab.assign(p_psia=[1000, 2500, 4000, 6000] * 10, Well=lab.index // 4)
    lab.assign(z_lab=lab.gas.z(mixing="sutton")).to_csv("lab.csv", index=False)
    with pytest.raises(SystemExit):
        parser.parse([command, "--help"])
    examples = capsys.readouterr().out.partition("examples:\n")[2].splitlines()
    assert len(examples) in ((1,) if command == "compile" else (2, 3))
    for line in examples:
        assert cli(*shlex.split(line.partition(">")[0])[1:]).code == 0


TABLE = "p_psia,t_degf,SG / 2000,150,0.7"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("p,T,SG / 2000,150,0.7", []),
        ("SG / 0.7", []),
        ("Dan's P (psia),t_degf,SG / 2000,150,0.7", ["--keep", "SG"]),
        ("p_psia;t_degf;SG / 2.000;150;1", []),
        ("2000,150,0.7", ["--strict", "--keep", "1", "--threads", "1"]),
        ("A,B,C / 2000,150,0.7", ["--set", "pressure=9 bara", "--set", "temperature=9 C"]),
        (TABLE, ["--outputs", "z,densty"]),
        (TABLE, ["--metod", "dak"]),
        (TABLE, ["--method", "dak", "--outputs", "cp"]),
    ],
)
def test_a_refusal_ends_with_a_command_that_runs(text, flags, cli):
    ran = cli("run", saved(text, "my log.csv"), "out.csv", *flags)
    first, *_, last = ran.err.splitlines()
    assert (ran.code, first.startswith("zkernel: "), Path("out.csv").exists()) == (2, True, False)
    program, *words = shlex.split(last)
    assert (program, cli(*words).code) == ("zkernel", 0)


def test_fail_on(cli):
    saved(f"{TABLE} / 40000,150,0.7")
    assert cli("run", "in.csv", "out.csv", "--fail-on", "missing,approximated").code == 0
    ran = cli("run", "in.csv", "flagged.csv", "--fail-on", "missing,out_of_range")
    assert (ran.code, len(pd.read_csv("flagged.csv"))) == (1, 2)
    assert ran.err.endswith("1 row(s) have the z_status out_of_range.\n")
    assert cli("run", "in.csv", "none.csv", "--fail-on", "ok").code == 2
    assert not Path("none.csv").exists()
    assert cli("calc", "p_psia=4e4", "t_degf=150", "sg=0.7", "--fail-on", "out_of_range").code == 1


def test_quiet_keeps_only_warnings(cli):
    assert cli("run", saved(TABLE), "out.csv", "--quiet", "--summary", "s.json") == (0, "", "")
    assert Path("s.json").exists()
    ran = cli("run", TABLES / "many_pressures.csv", "out.csv", "--quiet")
    assert ran.err.startswith("Warnings:\n")
