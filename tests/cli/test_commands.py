import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.support import (
    HAMADA,
    INPUTS,
    OIL,
    ZKERNEL,
    close,
    command,
    environment,
    posix_only,
    reference,
)


def test_the_main_job_and_its_summary(cli):
    ran = cli("run", HAMADA, "z.csv")
    assert (ran.code, ran.out) == (0, "")
    for words in ("6 rows", "rows/s", "'p_psia'", "degR", "percent", "approximated"):
        assert words in ran.err
    close(pd.read_csv("z.csv").z, reference("hamada_results").query("mixing == 'piper'").z, 1e-10)


def test_exit_statuses(cli):
    Path("some.csv").write_text("p_psia,t_degf,gravity\n2000,150,0.7\n,150,0.7\n")
    Path("none.csv").write_text("p_psia,t_degf,gravity\n-1,150,0.7\n")
    assert cli("run", "some.csv", "-").code == 0
    assert cli("run", "some.csv", "-", "--strict").code == 1
    assert cli("run", "none.csv", "-").code == 1


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["run", "absent.csv", "o.csv"], "does not exist"),
        (["run", HAMADA, "o.docx"], ".parquet"),
        (["run", HAMADA, "absent/o.csv"], "Make it first"),
        (["run", HAMADA], "required: OUT"),
        (["run", HAMADA, "o.csv", "--set", "temperature"], "INPUT=VALUE"),
        (["run", HAMADA, "o.csv", "--threads", "0"], "1 or more"),
        (["run", HAMADA, "o.csv", "--resume"], "Give a folder"),
        (["run", HAMADA, "o.csv", "--mixing", "absent.json"], "Cannot read the rule file"),
        (["run", INPUTS / "error_percent_impurities.csv", "-"], "percent"),
        (["flash", OIL, "o.csv", "--stage", "500, 90"], "has no unit"),
    ],
)
def test_a_bad_call_gets_one_message_and_no_output(cli, args, cause):
    ran = cli(*args)
    message, *after = ran.err.splitlines()
    assert (ran.code, ran.out, cause in message) == (2, "", True)
    assert after == [] or (len(after), after[1][:10]) == (2, "  zkernel ")
    assert list(Path().iterdir()) == []


def test_a_missing_extra_names_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert 'pip install ".[excel]"' in cli("run", HAMADA, "z.xlsx").err


def test_flash_and_stages(cli):
    assert cli("flash", OIL, "flash.csv").code == 0
    found = pd.read_csv("flash.csv")
    v = found.vapor_fraction
    close(100 * (v * found.y_c1 + (1 - v) * found.x_c1), found.c1, 1e-12)
    stages = ["500 psia, 90 degF", "0 psig, 60 degF"]
    assert cli("flash", OIL, "train.csv", *(f"--stage={stage}" for stage in stages)).code == 0
    expected = pd.read_csv(OIL).gas.separate(stages)
    close(pd.read_csv("train.csv").gor_scf_stb, expected.gor_scf_stb, 1e-14)


def test_inspect(cli):
    ran = cli("inspect", INPUTS / "lab_report.csv")
    for words in ("'Pressure (psig)'", "atmosphere is 14.696", "2 title row", "'Sample', 'Total'"):
        assert words in ran.out
    assert "Missing or unclear" in cli("inspect", INPUTS / "error_no_units.csv").out


def test_samples(cli):
    assert (cli("sample").out, cli("sample", "oil").out) == (HAMADA.read_text(), OIL.read_text())


def test_import_and_help_do_not_load_numba():
    ran = command(sys.executable, "-X", "importtime", "-m", "zkernel", "run", "--help")
    assert b"--mixing" in ran.stdout
    assert b"zkernel.cli.parser" in ran.stderr
    assert b" numba" not in ran.stderr


@posix_only
def test_a_terminal_gets_a_progress_bar():
    ours, theirs = os.openpty()
    subprocess.run(
        [*ZKERNEL, "run", HAMADA, "z.csv"], env=environment(TERM="xterm"), stderr=theirs, check=True
    )
    assert "━" in os.read(ours, 1 << 16).decode(errors="ignore")
    os.close(ours)
    os.close(theirs)
