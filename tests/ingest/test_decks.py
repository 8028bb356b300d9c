"""Reading an Eclipse 300 deck."""

import re
from pathlib import Path

import pandas as pd
import pytest

import zkernel as zk
from tests.support import DECK, close
from zkernel.ingest.decks.reading import read_deck

TEXT = DECK.read_text()


def read(text, encoding="utf-8"):
    Path("deck.e300").write_bytes(text.encode(encoding))
    return read_deck("deck.e300")


def changed(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT.replace("\n", "\r\n"), "utf-8"),
        (TEXT.replace("\n", "\r"), "utf-8"),
        (TEXT.replace(" ", "\t"), "utf-8-sig"),
        ("-- 60 °F\n" + TEXT, "cp1252"),
        ("-- 60 °F\n" + TEXT, "utf-16"),
        (TEXT.replace("'", ""), "utf-8"),
        (TEXT.replace("'", '"'), "utf-8"),
        (re.sub(r"(?<=[\d']) (?=[\d'-])", "\n", TEXT), "utf-8"),
        (re.sub(r"(?<=\d) (?=[\d-])", ", ", TEXT), "utf-8"),
        (TEXT.replace(" /", "/ the rest is a comment, 1 2 3"), "utf-8"),
        (TEXT.replace("\n ", " ").replace("-- degR", "").replace("-- psia", ""), "utf-8"),
        (changed("0.125 0 0\n", "0.125 2*0--C3's row\n"), "utf-8"),
        (changed("0.115 0 0 0\n", "0.115 3*\n"), "utf-8"),
        (changed("0.000904", "9.04D-4"), "utf-8"),
        (changed("FIELD", "FILEUNIT\n FIELD /"), "utf-8"),
        (changed("FIELD", "FILEUNIT\n 'FIELD' /"), "utf-8"),
        (changed("ACF", "acf"), "utf-8"),
        (TEXT + "\x1a", "utf-8"),
        (TEXT + "SKIP\nMETRIC\nBICS\n 55*0.5 /\nENDSKIP\n", "utf-8"),
        (changed("PRCORR", "SKIP100\nPRCORR\nENDSKIP"), "utf-8"),
        (TEXT + "OMEGA_SET\nBINARY\n", "utf-8"),
        (changed("EOS\n PR /", ""), "utf-8"),
        ("TITLE\nMETRIC version of EOS\n" + TEXT + "END\nMW\n 1 /", "utf-8"),
        (TEXT + "NCOMPS\n 11 /\nEOSS\n PR /\nOMEGABS\n 11*0.0777960739 /\n", "utf-8"),
        (TEXT + "GCONPROD\n FIELD ORAT 100 /\n/\nNOECHO\nSTCOND\n 60 14.7 /", "utf-8"),
    ],
)
def test_other_ways_to_write_it(text, encoding):
    assert read(text, encoding).content() == read_deck(DECK).content()


def test_metric_units():
    field = read_deck(DECK)
    tc = " ".join(str(one.tc / 1.8) for one in field.components)
    pc = " ".join(str(one.pc * 0.06894757293168) for one in field.components)
    text = re.sub(r"TCRIT.*\n.*", f"TCRIT\n{tc} /", re.sub(r"PCRIT.*\n.*", f"PCRIT\n{pc} /", TEXT))
    read(text.replace("FIELD", "METRIC").replace(" 250 /", f" {218 / 1.8} /"))
    found = pd.DataFrame({"x": [0]}).gas.compute("saturation_pressure", fluid="deck.e300")
    close(found.saturation_pressure_bara, 5760.5796 * 0.06894757293168, 1e-6)


def test_other_keywords_are_named_in_a_note():
    read(TEXT + "VCRIT\n 11*1.5 /\nLBCCOEF\n 0.1 0.02 /\nNOECHO\n")
    notes = pd.DataFrame({"p_psia": [900]}).gas.inspect("x", fluid="deck.e300").assumed
    assert "These keywords in deck.e300 have no effect: VCRIT, LBCCOEF, NOECHO." in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(" 580.616", ""), "line 12: MW has 10 values, and needs 11"),
        (changed("580.616 /", "580.616"), "line 12: MW has no closing slash"),
        (TEXT.rstrip("/\n"), "line 28: BIC has no closing slash"),
        (changed(" -0.017\n", ""), "line 28: BIC has 54 values, and needs 55"),
        (changed("0.0114", "0,0114"), "line 19: ACF has '0,0114' where it needs a number"),
        (changed("0.0114", "nan"), "line 19: ACF has 'nan' where"),
        (changed("0.0114", "1*"), "line 19: ACF has a default where"),
        (changed("202.62", "-202.62"), "line 17: PCRIT has -202.62, which is not from"),
        (changed("0.038", "3.8"), "line 36: BIC has 3.8, which is not from -1 to 1"),
        (changed("'F2'", "'f1'"), "line 11: CNAMES has 'f1' twice"),
        (changed(" 11 /", " 12 /"), "line 10: CNAMES has 11 names, and NCOMPS is 12"),
        (changed(" PR /", " ZJ /"), "line 6: EOS is 'ZJ'. Only PR and SRK"),
        (changed("0.684", "0.584"), "line 26: ZI adds up to 0.9"),
        (changed("FIELD", "METRIC"), "line 14: TCRIT has 1.8 times the true value for N2"),
        (changed("FIELD", ""), "does not state its units"),
        (TEXT + "METRIC\n", "line 40: METRIC is one of FIELD and METRIC"),
        (changed("ACF", "ACENTRIC"), "has no ACF"),
        (changed("250 /", "250 /\n 260 /"), "line 10: RTEMP has a second set of values"),
        (TEXT + "MW\n 11*50 /", "line 41: MW has a second set"),
        (TEXT + "INCLUDE\n 'more.inc' /", "line 40: INCLUDE is not followed"),
        (TEXT + "KVTABLE\n 1 2 /", "line 40: KVTABLE would change the equilibrium"),
        (TEXT + "CO2STORE\n", "line 40: CO2STORE would change the equilibrium"),
        (TEXT + "ACFS\n 11*0.2 /", "line 40: ACFS differs from ACF"),
        (TEXT + "EOSS\n SRK /", "line 40: EOSS differs from EOS"),
        (changed(" PR /", " PR /\n SRK /"), "line 7: EOS has a second equation"),
        (changed("FIELD", "FIELD PRCORR"), "line 2: FIELD has 'PRCORR' after it"),
        (changed("BIC", "BICC"), "line 28: BICC is not known. Write BIC"),
        (changed("SSHIFT", "VSHIFT"), "line 24: VSHIFT is not known. Write SSHIFT"),
        ("", "has no CNAMES"),
        ("p_psia,t_degf\n1,2\n", "has no CNAMES"),
    ],
)
def test_a_bad_deck(text, message):
    with pytest.raises(zk.InputError, match=re.escape(message)) as refusal:
        read(text)
    assert str(refusal.value).startswith("deck.e300")


def test_its_limits_on_each_side():
    read(changed(" 343 ", f" {343 * 1.29} "))
    with pytest.raises(zk.InputError, match=r"1\.31 times the true value for C1"):
        read(changed(" 343 ", f" {343 * 1.31} "))
    for repeats, message in ((20_000, "has 20000 values"), (20_001, "has over 20,000 values")):
        with pytest.raises(zk.InputError, match=message):
            read(changed("11*0.4572355289", f"{repeats}*0.4572355289"))


@pytest.mark.parametrize("given", ["nowhere.e300", ".", 3, TEXT])
def test_what_is_no_deck(given):
    with pytest.raises(zk.InputError, match="deck"):
        pd.DataFrame({"p_psia": [900]}).gas.flash(fluid=given)
