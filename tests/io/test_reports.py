"""Reports with their components down the rows."""

import csv
import random

import openpyxl
import pandas as pd
import pytest

import zkernel as zk
from tests.support import STATE, TABLES, close, one_row, quiet, said, saved

LEAN, RICH = {"c1": 90, "c2": 7, "co2": 3}, {"c1": 80, "c2": 15, "co2": 5}
BY_MASS = {f"{name} (wt%)": amount for name, amount in RICH.items()}
HEAVY = {"c1": 88, "c2": 8, "c7plus": 4, "c7plus_mw": 145, "c7plus_sg": 0.79}
LIGHTER = HEAVY | {"c7plus_mw": 120, "c7plus_sg": 0.76}
ONE = "Component,Mole % / C1,88 / C2,8 / C7+,4"
TWO = "Component,A,B / C1,88,88 / C2,8,8 / C7+,4,4"


def check(found, *gases, rtol=1e-12):
    expected = pd.concat([quiet(one_row(**gas)) for gas in gases])
    assert list(found.z_status) == list(expected.z_status)
    close(*(table[["z", "density_lb_ft3"]].fillna(0) for table in (found, expected)), rtol)


def workbook(**sheets):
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


CASES = {
    "under_the_propertys_name": (
        f"{ONE} /  / Molecular weight / Whole sample,20.9 / C7+,145 /  / Density / C7+,0.79",
        HEAVY,
    ),
    "a_row_for_each_fraction": (
        f"{TWO} /  / Sample,Fraction,MW,SG / A,C7+,145,0.79 / B,C7+,120,0.76",
        HEAVY,
        LIGHTER,
    ),
    "beside_air": (
        f"{ONE} /  / Heptanes Plus: / Specific Gravity,5.006,(Air=1) / Molecular Weight,145",
        {name: value for name, value in HEAVY.items() if name != "c7plus_sg"},
    ),
    "reporting_limit": (
        "Test,Result,Units,LOR / C1,90,mol %,0.01 / C2,7,mol %,0.01 / CO2,30000,ppmv,1",
        LEAN,
    ),
    "long_with_properties": (
        "Sample,Component,Mol %,MW,SG / A,C1,88,, / A,C2,8,, / A,C7+,4,145,0.79"
        " / B,C1,88,, / B,C2,8,, / B,C7+,4,120,0.76",
        HEAVY,
        LIGHTER,
    ),
    "named_by_the_corner": ("Sample,A,B / C1,90,80 / C2,7,15 / CO2,3,5", LEAN, RICH),
    "no_heading": ("Methane,90 / Ethane,7 / CO2,3", LEAN),
    "units": (
        "Component,Unit,A,B / C1,mol%,90,80 / C2,mol%,7,15 / CO2,ppm,30000,50000",
        LEAN,
        RICH,
    ),
    "units_after": ("Name,Value,Unit / C1,80,wt% / C2,15,wt% / CO2,5,wt%", BY_MASS),
    "numbered": (
        "No.,Component,1,2 / 1,C1,90,80 / 2,C2,7,15 / 3,CO2,3,5 / ,Total,100,100",
        LEAN,
        RICH,
    ),
    "mass_first": ("Component,Wt %,Mol % / C1,80,90 / C2,15,7 / CO2,5,3", LEAN),
    "mass_only": ("Component,Weight % / C1,80 / C2,15 / CO2,5", BY_MASS),
    "mass_in_title": ("Analysis in weight percent / Component,% / C1,80 / C2,15 / CO2,5", BY_MASS),
    "bands_of_units": (
        ",Weight %,,Mole %, / Component,A,B,A,B / C1,1,2,90,80 / C2,98,96,7,15 / CO2,1,2,3,5",
        LEAN,
        RICH,
    ),
    "units_in_names": (
        "Component,A wt%,A mol%,B (wt%),B (mol%) / C1,80,90,60,80 / C2,15,7,30,15 / CO2,5,3,10,5",
        LEAN,
        RICH,
    ),
    "two_bases": ("Component,A (mol %),B (wt %) / C1,90,80 / C2,7,15 / CO2,3,5", LEAN, BY_MASS),
    "a_name_like_a_unit": ("Component,Kauri W,Max-1 / C1,90,80 / C2,7,15 / CO2,3,5", LEAN, RICH),
    "other_columns": (
        "Component,Mol %,Uncertainty (mol %),GPM,MW / C1,90,0.5,,16.04 / C2,7,0.3,1.8,30.07 "
        "/ CO2,3,0.2,,44.01",
        LEAN,
    ),
    "a_bad_sample": ("Component,A,B / C1,90,50 / C2,7,7 / CO2,3,3", LEAN, LEAN | {"c1": 50}),
    "stacked": (
        "A / Component,Mol % / C1,90 / C2,7 / CO2,3 "
        "/  / B / Component,Mol % / C1,80 / C2,15 / CO2,5",
        LEAN,
        RICH,
    ),
    "side_by_side": ("Name,A,,Name,B / C1,90,,C1,80 / C2,7,,C2,15 / CO2,3,,CO2,5", LEAN, RICH),
    "in_two_columns": (
        "Component,Mol %,Component,Mol % / C1,85,N2,5 / C2,7,CO2,3",
        LEAN | {"c1": 85, "n2": 5},
    ),
    "moles_then_mass": (
        "Component,Mol % / C1,90 / C2,7 / CO2,3 / Component,Wt % / C1,80 / C2,15 / CO2,5",
        LEAN,
    ),
    "by_date": (
        "Day,Component,North,South / 1,C1,90,80 / 1,C2,7,15 / 1,CO2,3,5 / 2,C1,80,90 / 2,C2,15,7 "
        "/ 2,CO2,5,3",
        *(LEAN, RICH, RICH, LEAN),
    ),
    "a_trace_below": (
        "Component,Mol % / C1,90 / C2,7 / CO2,3 / Total,100 / H2S (ppm),5000",
        LEAN | {"h2s (ppm)": 5000},
    ),
    "a_gravity": (
        "Item,A,B / SG,0.7,0.8 / CO2 (%),2,3",
        {"SG": 0.7, "co2": 0.02},
        {"SG": 0.8, "co2": 0.03},
    ),
    "a_unit_written_once": ("Component,Unit,A / C1,wt%,80 / C2,,15 / CO2,,5", BY_MASS),
    "mass_in_a_note": (
        "Component,A / C1,80 / C2,15 / CO2,5 / All values in weight percent",
        BY_MASS,
    ),
    "a_row_of_bases": ("Basis,Mole,Mass / Name,A,B / C1,90,80 / C2,7,15 / CO2,3,5", LEAN, BY_MASS),
    "merged_headings": ("Component,Weight %,,Mole %, / C1,,80,,90 / C2,,15,,7 / CO2,,5,,3", LEAN),
    "three_bases": (
        "Name,Vol %,Raw mol %,Normalized mol % / 1,2,3,4 / C1,89,89,90 / C2,7,7,7 / CO2,4,3,3",
        LEAN,
    ),
    "sections": (
        "Stream,A,B / Mass fractions / C1,.8,.6 / C2,.15,.3 / CO2,.05,.1 / Mole fractions "
        "/ C1,.9,.8 / C2,.07,.15 / CO2,.03,.05",
        LEAN,
        RICH,
    ),
    "asides": ("Component,Mol % / Methane (1),90 ± 0.2 / Ethane*,7 ± 0.1 / CO2,3", LEAN),
    "shares_of_the_gravity": (
        "Component,Mol %,Relative density / C1,88,0.487 / C2,8,0.083 / C7+,4,0.158 "
        "/ Total,100,0.728",
        {"c1": 88, "c2": 8, "c7plus": 4},
    ),
    "plus_in_a_sentence": (f"{ONE} / C7+ molecular weight 145 g/mol and density 0.79 g/cc", HEAVY),
    "plus_with_units": (
        "Name,Unit,A / C1,%,88 / C2,%,8 / C7+,%,4 / M C7+,g/mol,145 / C7+ density,kg/m3,790",
        HEAVY,
    ),
    "plus_rows": (f"{TWO} / C7+ MW,145,120 / C7+ SG,0.79,0.76", HEAVY, LIGHTER),
    "plus_section": (
        f"{TWO} / Total,100,100 /  / Properties of heptanes plus / Molecular weight,145,120 "
        "/ Density (kg/m3),790,760",
        HEAVY,
        LIGHTER,
    ),
    "plus_with_no_heading": (f"{ONE} / Molecular weight,145 / Specific gravity,0.79", HEAVY),
    "plus_table": (f"{ONE} /  / Fraction,MW,SG / C7+,145,0.79", HEAVY),
    "plus_by_name": (f"{TWO} /  / Sample,C7+ MW,C7+ SG / B,120,0.76 / A,145,0.79", HEAVY, LIGHTER),
    "plus_columns": (
        "Component,Mol %,MW,Density (g/cc) / C1,88,16.04,0.3 / C2,8,30.07,0.36 / C7+,4,145,0.79",
        HEAVY,
    ),
    "plus_in_one_cell": (f"{ONE} / C7+ molecular weight: 145 / C7+ specific gravity = 0.79", HEAVY),
    "plus_beside": (
        "Component,Mol %,,C7+ properties, / C1,88,,Molecular weight,145 "
        "/ C2,8,,Specific gravity,0.79 / C7+,4,,,",
        HEAVY,
    ),
    "whole_sample": (
        f"{ONE} / C7+ properties / Molecular weight,145 / Specific gravity,0.79 / Whole sample "
        "/ Molecular weight,22.3",
        HEAVY,
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("kind", ["csv", "european", "xlsx"])
def test_layouts(case, kind):
    text, *gases = CASES[case]
    european = text.replace(",", ";").replace(".", ",")
    path = workbook(Sheet=text) if kind == "xlsx" else saved(text if kind == "csv" else european)
    check(quiet(path, constants=STATE), *gases)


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
