"""Reports with their components down the rows."""

import random

import pandas as pd
import pytest

import zkernel as zk
from tests.corpus.case import workbook
from tests.corpus.reports import HEAVY, LEAN, LIGHTER, ONE, TWO
from tests.support import STATE, TABLES, close, one_row, quiet, said, saved


def check(found, *gases, rtol=1e-12):
    expected = pd.concat([quiet(one_row(**gas)) for gas in gases])
    assert list(found.z_status) == list(expected.z_status)
    close(*(table[["z", "density_lb_ft3"]].fillna(0) for table in (found, expected)), rtol)


def test_a_report_in_russian():
    check(quiet(TABLES / "down_the_rows_russian.csv", constants=STATE), LEAN)


def test_a_report_that_is_lined_up_with_spaces():
    text = """
        GAS ANALYSIS
                           Weight %     Mole %
        Methane                80.0       90.0
        Ethane                 15.0        7.0
        Carbon dioxide          5.0        3.0
    """
    check(quiet(saved(text, "in.txt"), constants=STATE), LEAN)


def test_degrees_api():
    text = f"{ONE} / Heptanes plus / Molecular weight,145 / API gravity at 60 F,47.6139"
    check(quiet(saved(text), constants=STATE), HEAVY, rtol=1e-6)


@pytest.mark.parametrize(
    "titles",
    [
        "Pressure:,2000,psia / Temperature:,150,F",
        "Pressure: 2000 psia / Temperature: 150 °F",
        "Well:,A-1,Pressure (psia):,2000 / Date:,2031-03-02,Temperature:,150 F",
        "P (psia),T (degF) / 2000,150 / ",
        "Sample conditions:,2000 psia @ 150 °F / Base conditions:,14.7 psia @ 60 °F",
        "Sample pressure,2000 psia / Sample temperature,150 F "
        "/ Base conditions / Pressure,14.7 psia",
    ],
)
def test_the_conditions_in_a_title_block(titles):
    path = saved(f"{titles} / Component,Mol %,Wt % / C1,90,80 / C2,7,15 / CO2,3,5")
    check(quiet(path), LEAN)
    found = quiet(path, constants={"pressure": "3000 psia"})
    close(found.z, zk.z(p_psia=3000, t_degf=150, **LEAN), 1e-15)


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Molecular weight,Specific gravity / B,120,0.76 / A,145,0.79",
        "Property,B,A / Molecular weight,120,145 / Specific gravity,0.76,0.79",
    ],
)
def test_the_plus_fraction_on_another_sheet(sheet):
    check(quiet(workbook(**{"C7+": sheet, "Gas": TWO}), constants=STATE), HEAVY, LIGHTER)


def test_a_plus_fraction_that_is_no_samples_is_not_guessed():
    path = workbook(Gas=TWO, Residue="Molecular weight / 145 / 120")
    found, warnings = said(path, constants=STATE)
    assert list(found.z_status) == ["approximated"] * 2
    assert any("does not say which sample" in warning for warning in warnings)


def test_a_table_of_pure_gases_keeps_a_row_for_each():
    text = "Gas,P (psia),T (degF),MW / Methane,2000,150,16.04 / Ethane,500,150,30.07"
    assert len(said(saved(text))[0]) == 2


WARM = {"gravity": 0.65, "temperature": "150 degF"}
STATES = "P (psia),T (degF),SG / 2000,150,0.65 / 2000,150,0.65"


@pytest.mark.parametrize(
    ("text", "constants", "rows"),
    [
        ("Well,Share (%),SG / C1,50,0.65 / C2,30,0.65 / C3,20,0.65", STATE, 3),
        ("Day,Well,P (psia) / 1,C1,2000 / 1,C2,2000 / 2,C1,2000 / 2,C2,2000", WARM, 4),
        ("Case,Parameter,Value,P (psia) / 1,Temperature,9,2000 / 1,Gravity,1,2000", WARM, 2),
        (f"Methane,90 / Ethane,10 /  / {STATES}", {}, 2),
        ("P (psia),T (degF),SG,δ13C CH4,δ13C C2H6 / 2000,150,0.65,-42,-30", {}, 1),
    ],
)
def test_a_table_that_only_looks_like_a_report_keeps_its_rows(text, constants, rows):
    check(said(saved(text), ("z", "density"), constants=constants)[0], *[{"gravity": 0.65}] * rows)


def test_the_key_of_a_long_log_does_not_pass_for_its_pressure():
    lines = (f"{t},A,150,Pressure (psia),2000 / {t},A,150,CO2 (mol%),1" for t in (1, 2))
    path = saved(" / ".join(["Time,Well,T (degF),Parameter,Value", *lines]))
    found, _ = said(path, ("z", "density"), gases={"Well": ["A"], "gravity": [0.65]}, on="Well")
    check(found, *[{"gravity": 0.65}] * 2)


def test_a_whole_table_is_read_ahead_of_a_report():
    lab = "Pressure (psia),500 / Temperature (degF),80 / Component,Mol % / C1,90 / C2,10"
    found, warnings = said(workbook(Lab=lab, Wells=STATES))
    assert list(found["P (psia)"]) == [2000, 2000]
    assert any("'Lab'" in warning for warning in warnings)


NAMES = [f"{stem}decanes" for stem in ("Un", "Do", "Tri", "Tetra", "Penta", "Hexa", "Hepta")]
LIGHT = [
    ("H2", "Hydrogen", "h2", 0),
    ("H2S", "Hydrogen Sulphide", "h2s", 0.1),
    ("CO2", "Carbon Dioxide", "co2", 2.1),
    ("N2", "Nitrogen", "n2", 0.9),
    ("C1", "Methane", "c1", 75),
    ("C2", "Ethane", "c2", 8),
    ("C3", "Propane", "c3", 4),
    ("iC4", "i-Butane", "ic4", 0.7),
    ("nC4", "n-Butane", "nc4", 1.4),
    ("C5", "neo-Pentane", "neoc5", 0.02),
    ("iC5", "i-Pentane", "ic5", 0.5),
    ("nC5", "n-Pentane", "nc5", 0.6),
    ("C6", "Hexanes", "c6", 0.7),
    ("", "M-C-Pentane", "methylcyclopentane", 0.3),
    ("", "Benzene", "benzene", 0.2),
    ("", "Cyclohexane", "cyclohexane", 0.3),
    ("C7", "Heptanes", "c7", 0.6),
    ("", "Me-Cyclo-hexane", "methylcyclohexane", 0.4),
    ("", "Toluene", "toluene", 0.3),
    ("C8", "Octanes", "c8", 0.6),
    ("", "E-Benzene", "ethylbenzene", 0.05),
    ("", "M/P-Xylene", "m_p_xylene", 0.2),
    ("", "O-Xylene", "o_xylene", 0.08),
    ("C9", "Nonanes", "c9", 0.4),
    ("", "1,2,4-TMB", "1_2_4_trimethylbenzene", 0.05),
    ("C10", "Decanes", "c10", 0.4),
]


@pytest.mark.parametrize("seed", range(12))
def test_a_commercial_sheet_to_c36_plus(seed):
    rng = random.Random(seed)
    cuts = [
        (f"C{n}", (NAMES + [""] * 20)[n - 11], f"c{n}", 0.3 * 0.85 ** (n - 11))
        for n in range(11, 36)
    ]
    lines = [*LIGHT, *cuts, ("C36+", "Hexatriacontanes Plus", "c36plus", 0.1)]
    gas = {name: round(amount * rng.uniform(0.99, 1.01), 4) for _, _, name, amount in lines}
    gas["c1"] = round(gas["c1"] + 100 - sum(gas.values()), 4)
    rows = [["", "Component", "Mole %", "Weight %"]]
    rows += [[formula, label, gas[name], 100 / len(lines)] for formula, label, name, _ in lines]
    rows += [
        ["", rng.choice(["Totals :", "Total", ""]), 100, 100],
        [],
        ["Note: 0.00 is under 0.005"],
    ]
    facts = {"C7+": (6.1, 138, 0.781), "C20+": (0.5, 350, 0.87), "C36+": (0.1, 580, 0.93)}
    labels = ["Mole %", "Molecular Weight (g mol-1)", "Density at 60°F (g cm-3)"]
    beside = [
        [["Calculated Residue Properties"], []]
        + [[name * (not i), labels[i], f[i]] for name, f in facts.items() for i in range(3)],
        [row for name, f in facts.items() for row in ([name], *zip(labels, f, strict=True), [])],
        [["Calculated Properties", *facts], *zip(labels, *facts.values(), strict=True)],
        [["Fraction", *labels], *([name, *f] for name, f in facts.items())],
    ][seed % 4]
    gap, drop = [""] * rng.randint(seed % 4 == 3, 2), rng.randint(0, 3)
    for i, cells in enumerate(beside):
        rows[i + drop] = [*rows[i + drop], *gap, *cells]
    titles = [
        ["Example Laboratories"],
        ["Compositional Analysis of Wellstream to C36+"],
        ["Well:", "A-1"],
        [],
    ]
    margin = [""] * rng.randint(0, 2)
    found = quiet(workbook(Report=[margin + row for row in titles + rows]), constants=STATE)
    described = {"c7plus_mw": 138, "c7plus_sg": 0.781, "c36plus_mw": 580, "c36plus_sg": 0.93}
    check(found, gas | described)
    assert (found.Well[0], found.z_status[0]) == ("A-1", "ok")
