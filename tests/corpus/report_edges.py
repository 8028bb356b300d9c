"""Reports in which a cell or a sample is easily lost."""

from tests.corpus.case import STATED, Case, workbook
from tests.corpus.reports import BY_MASS, HEAVY, LEAN, ONE, RICH
from tests.support import DATA

STORED = DATA / "corpus"
LPG, VENT = {"c3": 97, "nc4": 3}, {"n2": 98.5, "co2": 1.5}
HEADING = "Component,Mol %"
FIRST, SECOND = "C1,90 / C2,7 / CO2,3", "C1,80 / C2,15 / CO2,5"
SHORT = {"n2": 1.5, "c1": 92.1, "c2": 4.1, "c3": 1.4}
UNREAD = {"statuses": ["approximated"], "warns": ("unread_column",)}


def stated(text, *samples, **more):
    return Case(text, list(samples), STATED, **more)


def at(gas, pressure, temperature=150):
    return gas | {"p_psia": [pressure], "t_degf": temperature}


def under_a_heading(rows):
    """The heptanes' molar mass comes so many rows under their heading, and after it the oil's."""
    others = " / ".join(f"Cut point {i},{300 + i}" for i in range(rows - 1))
    analysis = "Component,Mol % / C1,60 / C2,8 / C7+,32"
    return f"{analysis} /  / Heptanes plus / {others} / Molecular weight,145"


OIL = {"c1": 60, "c2": 8, "c7plus": 32}
CASES = {
    "unknown_name_last": stated(STORED / "last_row_heavy.csv", SHORT, **UNREAD),
    "unknown_name_first": stated(
        f"{HEADING} / Rest,0.9 / N2,1.5 / C1,92.1 / C2,4.1 / C3,1.4", SHORT, **UNREAD
    ),
    "unknown_name_apart": stated(
        f"{HEADING} / N2,1.5 / C1,92.1 / C2,4.1 / C3,1.4 /  / Heavy ends,0.9", SHORT, **UNREAD
    ),
    "unknown_name_that_the_user_names": Case(
        "Component,Wt % / Metaani,80 / Etaani,15 / CO2,5",
        [BY_MASS],
        STATED | {"columns": {"c1": "Metaani", "c2": "Etaani"}},
    ),
    "plus_fraction_under_its_own_heading": stated(
        f"{HEADING} / C1,88 / C2,8 /  / Heavy fraction,Mol % / C7+,4",
        {"c1": 88, "c2": 8, "c7plus": 4},
    ),
    "a_number_with_no_label": stated(
        f"{HEADING} / C1,90 / ,0.4 / C2,7 / CO2,3", LEAN, warns=("unread_in_analysis",)
    ),
    "a_number_in_the_wrong_column": stated(
        f"{HEADING} / C1,90 / C2,7 / C3,,0.4 / CO2,3", LEAN, warns=("unread_in_analysis",)
    ),
    "numbers_beside_the_list": stated(
        f"{HEADING},,, / C1,90,,Depth (m),3100 / C2,7,,, / CO2,3,,,",
        LEAN,
        notes=("unread_numbers",),
    ),
    "a_sample_in_words": stated(
        "Component,A,B,C / C1,90,99,80 / C2,7,n/d,15 / CO2,3,n/d,5",
        *(LEAN, "invalid", RICH),
        cells={"Sample": ["A", "B", "C"]},
    ),
    "a_first_sample_that_is_pending": stated(
        "Component,North,S / C1,pending,90 / C2,pending,7 / CO2,pending,3", "invalid", LEAN
    ),
    "a_sample_that_is_blank": stated(
        "Component,Jan,Feb / C1,90, / C2,7, / CO2,3,", LEAN, "missing"
    ),
    "a_column_of_methods": stated(
        "Component,North,South,Method / C1,90,80,GPA 2261 / C2,7,15,GPA 2261 / CO2,3,5,GPA 2261",
        LEAN,
        RICH,
    ),
    "wells_called_like_a_property": stated(
        "Component,MW-1,K-2 / C1,90,50 / C2,7,7 / CO2,3,3", LEAN, "bad_sum"
    ),
    "raw_is_part_of_a_name": stated(
        "Component,Raw gas,Sales gas / C1,80,90 / C2,15,7 / CO2,5,3",
        *(RICH, LEAN),
        cells={"Sample": ["Raw gas", "Sales gas"]},
    ),
    "no_methane_between": stated(
        f"Sample,Sales / {HEADING} / {FIRST} / Total,100 /  / Sample,LPG / {HEADING} / C3,97"
        f" / nC4,3 / Total,100 /  / Sample,Inlet / {HEADING} / {SECOND} / Total,100",
        *(LEAN, LPG, RICH),
        cells={"Sample": ["Sales", "LPG", "Inlet"]},
    ),
    "no_methane_and_no_heading": stated(f"{FIRST} /  / C3,97 / nC4,3", LEAN, LPG),
    "no_methane_beside_a_key": stated(
        "Day,Component,North,South / 1,C1,90,80 / 1,C2,10,20 / 2,N2,98.5,98.5 / 2,CO2,1.5,1.5",
        *({"c1": 90, "c2": 10}, {"c1": 80, "c2": 20}, VENT, VENT),
    ),
    "a_next_list_that_starts_with_another_name": stated(
        f"{FIRST} /  / N2,1 / C1,99", LEAN, {"n2": 1, "c1": 99}
    ),
    "a_breakdown_is_no_sample": stated(
        f"{ONE} / Total,100 /  / Cut,% of C7+ / C7,50 / C8,30 / C9,20",
        {"c1": 88, "c2": 8, "c7plus": 4},
    ),
    "traces_are_no_sample": stated(
        f"{HEADING} / {FIRST} / Total,100 /  / Component,ppm / H2S,60 / He,40",
        LEAN | {"h2s (ppm)": 60, "he (ppm)": 40},
    ),
    "names_under_the_lists": Case(
        f"{HEADING} / {FIRST} /  / Well,A / P (psia),1000 / T (degF),150 /  / "
        f"{HEADING} / {SECOND} /  / Well,B / P (psia),3000 / T (degF),150",
        [at(LEAN, 1000), at(RICH, 3000)],
        cells={"Well": ["A", "B"]},
    ),
    "only_the_second_has_a_pressure": Case(
        f"Well,A / T (degF),150 / {HEADING} / {FIRST} /  / P (psia),3000 / Well,B / T (degF),150"
        f" / {HEADING} / {SECOND}",
        ["missing", at(RICH, 3000)],
    ),
    "a_table_of_states_under_the_lists": Case(
        f"Well,A / {HEADING} / {FIRST} /  / Well,B / {HEADING} / {SECOND} /  / "
        "Well,P (psia),T (degF) / A,1000,150",
        [at(LEAN, 1000), "missing"],
    ),
    "two_samples_on_two_bases": stated(
        f"Inlet / {HEADING} / C1,60 / C2,35 / CO2,5 /  / Outlet / Component,Wt % / {SECOND}",
        *({"c1": 60, "c2": 35, "co2": 5}, BY_MASS),
    ),
    "a_basis_over_all_the_lists": stated(
        f"All analyses in weight percent /  / Well,A / {SECOND} /  / Well,B / {SECOND}",
        BY_MASS,
        BY_MASS,
    ),
    "one_component": stated(STORED / "pure_gas_report.csv", {"c1": 1}),
    "one_component_beside_its_mass": stated("Component,Mol %,MW / Nitrogen,100,28.01", {"n2": 100}),
    "labels_on_the_right": stated("Mol %,Component / 90,C1 / 7,C2 / 3,CO2 / 100,Total", LEAN),
    "labels_between": stated("North,Component,South / 90,C1,80 / 7,C2,15 / 3,CO2,5", LEAN, RICH),
    "labels_on_the_right_of_two_panels": stated(
        "85,C1,5,N2 / 7,C2,3,CO2", LEAN | {"c1": 85, "n2": 5}
    ),
    "a_count_before_the_labels": stated(
        " / ".join(f"{i + 1},C{i + 1},{1 if i else 87}" for i in range(14)),
        {f"c{i + 1}": 1 if i else 87 for i in range(14)},
    ),
    "a_ticket": Case(
        STORED / "meter_ticket.txt",
        [
            {"c1": 88.2, "n2": 1.3, "co2": 1.7, "c2": 5.9, "c3": 2.1, "ic4": 0.3, "nc4": 0.5}
            | {"p_psia": [6420 / 6.894757293], "t_degf": 31.4 * 1.8 + 32}
        ],
    ),
    "a_ticket_with_dots": Case(
        "Pressure (psia) ..... 2000 / Temperature (degF) ..... 150 / Methane ..... 90 "
        "/ Ethane ..... 7 / Carbon Dioxide ..... 3",
        [LEAN],
        suffix="txt",
    ),
    "dashes_under_the_heading": stated(f"Component,A / -,- / {FIRST}", LEAN),
    "an_alkane_beside_its_mass": stated(
        STORED / "heptane_with_mw.csv",
        {"c1": 0.93, "c2": 0.045, "c3": 0.012, "nc7": 0.001, "n2": 0.012},
    ),
    "a_textbook_table": stated(
        "Component,yi,Mi,yiMi,Tci / C1,0.9,16.04,14.4,343"
        " / C2,0.07,30.07,2.1,550 / CO2,0.03,44.01,1.3,548",
        LEAN,
    ),
    "a_condensate_with_an_unnamed_mass": stated(
        "Component,Mol % / C1,80 / C2,8 / C7+,12 / Molecular weight,145 / Specific gravity,0.79",
        HEAVY | {"c1": 80, "c7plus": 12},
        guards=("fractions._GAS_HEAVY_SHARE",),
    ),
    "an_oil_with_its_own_mass": stated(
        "Component,Mol % / C1,64 / C2,8 / C7+,28 / Molecular weight,85",
        {"c1": 64, "c2": 8, "c7plus": 28},
        warns=("column_disagrees_with_moles",),
        guards=("fractions._GAS_HEAVY_SHARE",),
    ),
    "a_long_section": stated(
        under_a_heading(9), OIL | {"c7plus_mw": 145}, guards=("facts._REACH",)
    ),
    "far_under_a_section": stated(
        under_a_heading(15).replace("weight,145", "weight,48.6"), OIL, guards=("facts._REACH",)
    ),
    "sheets_of_an_unclear_report": Case(
        lambda: workbook(Notes="Author,lab", Gas="Component,C1,C2 / Methane,90,10 / Ethane,10,90"),
        options=STATED,
        refused="two_layouts",
    ),
}
