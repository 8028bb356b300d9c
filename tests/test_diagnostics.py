"""A diagnostic is data: its words are made at the edge, and nothing depends on them."""

import ast
import pickle
import re
import shlex
import string
from pathlib import Path

import pytest

import zkernel as zk
from tests.support import ROOT, saved
from zkernel.model import wording

ALWAYS_GIVEN = {"slip", "COLUMNS", "UNITS", "CONSTANTS"}
CODES = list(wording.templates())


def calls():
    """Each place in the source that makes a diagnostic: its code, and what it gives."""
    for path in ROOT.glob("zkernel/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
            if is_call and node.func.id in ("note", "warning", "problem"):
                columns = {"column", "columns"} if node.args[1:] else set()
                yield node.args[0].value, {one.arg for one in node.keywords} | columns


def test_every_code_has_words_and_all_words_have_a_code():
    assert {code for code, _ in calls()} == set(wording.templates())


def test_every_diagnostic_has_the_facts_that_its_words_mention():
    for code, given in calls():
        fields = (name for _, name, _, _ in string.Formatter().parse(wording.templates()[code]))
        mentioned = {re.match(r"\w+", name)[0] for name in fields if name}
        assert mentioned - ALWAYS_GIVEN <= given, code


def commands(ran):
    return [shlex.split(line) for line in ran.err.splitlines() if line.startswith("  zkernel ")]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("p,T,SG / 2000,150,0.7", []),
        ("FBHP (psia),t_degf,SG / 2000,150,0.7", []),
        ("p_psia;t_degf;SG / 2.000;150;1", []),
        ("2000,150,0.7", []),
        ("SG / 0.7", []),
        ("p_psia,t_degf,SG,CO2 / 2000,150,0.7,15", []),
        ("p_psia,t_degf,SG / 2000,150,0.7", ["--outputs", "z,densty"]),
        ("p_psia,t_degf,SG / 2000,150,0.7", ["--outputs", "cp"]),
    ],
)
def test_other_words_give_the_same_commands(text, flags, cli, monkeypatch):
    before = commands(cli("run", saved(text), "out.csv", *flags))
    monkeypatch.setattr(wording, "templates", lambda: dict.fromkeys(CODES, "No (--strict)."))
    assert commands(cli("run", "in.csv", "out.csv", *flags)) == before != []


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("p_psia,t_degf,SG / 2000,150,0.7 / 2000,150,0.7,see (--summary a.txt) / 1,2,3", []),
        ("p_psia,t_degf,a (--summary a.txt) / 2000,150,0.7", []),
        ("FBHP --summary a.txt (psia),t_degf,SG / 2000,150,0.7", []),
        ("--summary,p_psia,t_degf / A,2000,150", ["--gases", "gases.csv"]),
        ("--summary,p_psia,t_degf / A,2000,150", ["--gases", "gases.csv", "--on", "summary"]),
    ],
)
def test_a_cell_never_becomes_a_flag(text, flags, cli):
    saved("--summary,SG / A,0.7 / B,0.8", "gases.csv")
    ran = cli("run", saved(text), "out.csv", *flags)
    assert ran.code == 2
    for words in commands(ran):
        assert "--summary" not in words
        assert cli(*words[1:]).code == 0
    assert not Path("a.txt").exists()


@pytest.mark.parametrize(
    ("header", "offered"),
    [
        ("Presion,Temperatura", ["field", "metric"]),
        ("Presion,Temperatura (°C)", ["pressure=psia", "pressure=bara"]),
        ("Presion (psig),Temperatura", ["temperature=degF", "temperature=degC"]),
    ],
)
def test_no_system_of_units_is_guessed(header, offered, cli):
    ran = cli("run", saved(f"{header} / 38.4,24.6"), "out.csv", "--set", "gravity=0.65")
    assert [words[-1] for words in commands(ran)] == offered


def test_no_command_makes_up_a_state(cli):
    (words,) = commands(cli("run", saved("SG / 0.7"), "out.csv"))
    assert words == ["zkernel", "inspect", "in.csv"]


def test_an_error_crosses_to_another_process_whole():
    with pytest.raises(zk.InputError) as caught:
        zk.process(saved("p,T,SG / 2000,150,0.7"), "out.csv")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.args, copy.diagnostics) == ((str(caught.value),), caught.value.diagnostics)
