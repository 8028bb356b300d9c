"""Reports, with their components down the rows, as laboratories lay them out."""

from dataclasses import replace
from functools import partial

from tests.corpus.case import STATED, Case, workbook

LEAN, RICH = {"c1": 90, "c2": 7, "co2": 3}, {"c1": 80, "c2": 15, "co2": 5}
BY_MASS = {f"{name} (wt%)": amount for name, amount in RICH.items()}
HEAVY = {"c1": 88, "c2": 8, "c7plus": 4, "c7plus_mw": 145, "c7plus_sg": 0.79}
LIGHTER = HEAVY | {"c7plus_mw": 120, "c7plus_sg": 0.76}
ONE = "Component,Mole % / C1,88 / C2,8 / C7+,4"
TWO = "Component,A,B / C1,88,88 / C2,8,8 / C7+,4,4"

# Each text, and its samples.
REPORTS = {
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


def in_each_format(name, case):
    yield name, case
    yield f"{name}_european", replace(case, file=case.file.replace(",", ";").replace(".", ","))
    yield f"{name}_xlsx", replace(case, file=partial(workbook, Sheet=case.file))


CASES = {
    key: one
    for name, (text, *samples) in REPORTS.items()
    for key, one in in_each_format(name, Case(text, samples, STATED))
}
