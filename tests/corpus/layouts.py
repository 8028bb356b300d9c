"""Tables whose layout is easily mistaken, and long ones."""

import pandas as pd

from tests.corpus.case import STATED, Case
from tests.corpus.report_edges import FIRST, LPG, STORED, VENT, at, stated
from tests.corpus.reports import BY_MASS, LEAN, RICH
from tests.support import saved

LIGHT, DENSE = {"gravity": 0.65}, {"gravity": 0.8}
TWO_PARTS, OTHER_TWO = {"c1": 90, "c2": 10}, {"c1": 80, "c2": 20}
SQUARE = "Component,C1,C2 / Methane,90,10 / Ethane,10,90"
BY_DAY = "Day,Component,Value,Outlet / 1,C1,90,80 / 1,C2,10,20 / 2,C1,90,80 / 2,C2,10,20"
WEIGHED_LONG = (
    "Site,Component,Value,SG / A,Methane,90,0.65 / A,Ethane,10,0.65 "
    "/ B,Methane,80,0.8 / B,Ethane,20,0.8"
)
TABLE = "p_psia,t_degf,SG / 2000,150,0.65"


def told(layout, **options):
    return STATED | {"layout": layout} | options


def parquet(text):
    def write():
        pd.read_csv(saved(text)).to_parquet("in.parquet")
        return "in.parquet"

    return write


def log_with_analyses():
    saved("Name,gravity / A,0.65 / B,0.8", "gases.csv")
    return saved("Name,Time,Reading,t_degf / A,1,2000,150 / B,1,2000,150")


def sorted_by_label():
    """Its first 300 rows name nothing that is known."""
    values = {"Wobbe": 50, "Methane": 90, "Ethane": 10}
    lines = (f"{hour},{label},{value}" for label, value in values.items() for hour in range(300))
    return saved(" / ".join(["uur,stof,gehalte", *lines]))


def titles(count):
    return " / ".join(f"Remark {i}" for i in range(count))


CASES = {
    # What the user says wins.
    "told_rows": Case(SQUARE, [TWO_PARTS, {"c1": 10, "c2": 90}], told("rows")),
    "told_report": Case(BY_DAY, [TWO_PARTS, OTHER_TWO] * 2, told("report")),
    "told_long": Case(
        WEIGHED_LONG, [TWO_PARTS, OTHER_TWO], told("long", columns={"gravity": None})
    ),
    "told_long_beside_another_analysis": Case(
        BY_DAY, [TWO_PARTS] * 2, told("long"), warns=("other_analyses",)
    ),
    "told_rows_of_components": Case(
        "Component,Value,MW / Methane,90,16.04 / Nitrogen,10,20",
        [{"molar_mass": 16.04}, {"molar_mass": 20}],
        told("rows"),
    ),
    "told_report_of_a_table": Case(TABLE, options={"layout": "report"}, refused="no_report"),
    "told_long_of_a_table": Case(TABLE, options={"layout": "long"}, refused="not_long"),
    "a_named_reading_and_a_key": Case(
        log_with_analyses,
        [LIGHT, DENSE],
        {"gases": "gases.csv", "on": "Name", "columns": {"pressure": "Reading"}, "units": "field"},
    ),
    "named_tags_beside_zones": Case(
        "Line,Share (%),PT101,TT101,gravity / C1,60,2000,150,0.65 / C2,40,2000,150,0.8",
        [LIGHT, DENSE],
        {"columns": {"pressure": "PT101", "temperature": "TT101"}, "units": "field"},
    ),
    "named_labels_of_a_long_table": Case(
        "Time,Tag,Value / 1,PT-1,2000 / 1,TT-1,150 / 2,PT-1,3000 / 2,TT-1,150",
        [LIGHT, at(LIGHT, 3000)],
        {
            "columns": {"pressure": "PT-1", "temperature": "TT-1"},
            "units": "field",
            "constants": LIGHT,
        },
    ),
    # A table that runs is never reshaped.
    "zones": stated("Zone,Contribution (%),gravity / C1,60,0.65 / C2,40,0.8", LIGHT, DENSE),
    "zones_under_a_state": Case(
        "Pressure:,2000 psia / Temperature:,150 degF"
        " / Zone,Share (%),gravity / C1,60,0.65 / C2,40,0.8",
        refused="no_state",
    ),
    "zones_with_no_gas": Case("Zone,Share (%) / C1,60 / C2,40", options=STATED, refused="no_gas"),
    "lean_wells_called_c1": stated(
        "Name,Share (%),SG / C1,60,0.566 / C2,40,0.8",
        *({"gravity": 0.566}, DENSE),
        guards=("subjects._LIKE_PURE",),
    ),
    "components_with_rounded_gravities": stated(
        "Name,Share (%),SG / C1,90,0.56 / C2,10,1.04", TWO_PARTS, guards=("subjects._LIKE_PURE",)
    ),
    "alarms_beside_a_gravity": Case(
        "Time,Parameter,Value,p_psia,t_degf / 1,Methane,1,2000,150 / 1,CO2,0,2000,150",
        [LIGHT] * 2,
        {"constants": LIGHT},
    ),
    "readings_that_add_up_beside_their_own_states": Case(
        "Name,Reading,p_psia,t_degf,SG / Methane,90,2000,150,0.65 / Ethane,10,3000,150,0.65",
        [LIGHT, at(LIGHT, 3000)],
    ),
    "a_steady_log_whose_names_add_up": Case(
        "Day,Name,Value,p_psia,t_degf / 1,C1,90,2000,150 / 1,CO2,10,2000,150",
        [LIGHT] * 2,
        {"constants": LIGHT},
        warns=("list_not_read",),
    ),
    "a_heading_that_ends_like_argon": stated(
        "laudo,componente,percentual_molar / A,Metano, / A,Etano,7 / B,Metano,90 / B,Etano,10",
        *("bad_sum", TWO_PARTS),
    ),
    "impurity_above_a_log": Case(
        f"Meter,M-12 / CO2 (mol%),12 /  / {TABLE} / 2000,150,0.8",
        [LIGHT, DENSE],
        warns=("impurity_in_titles",),
    ),
    "impurity_above_a_log_that_has_its_own": Case(
        "CO2 (mol%),12 /  / p_psia,t_degf,SG,CO2 (mol%) / 2000,150,0.8,5 / 2000,150,0.8,5",
        [DENSE | {"co2": 0.05}] * 2,
    ),
    "pure_gases_with_no_analysis": Case(
        "gas,p_psia,t_degf,water_molfrac / c1,2000,150,0.9 / co2,3000,150,0.1",
        ["bad_sum", "bad_sum"],
    ),
    "rates_of_wells": Case("Well,Rate (MMscfd) / C1,70 / C2,30", options=STATED, refused="no_gas"),
    "one_well_called_c1": Case("Well,Interest / C1,100", options=STATED, refused="no_gas"),
    "wells_called_c1_across": Case(
        "Parameter,C1,C2 / Pressure (psia),2000,3000 / Temperature (degF),150,150 / SG,0.65,0.8",
        [LIGHT, at(DENSE, 3000)],
    ),
    # Its rows only repeat their sample's gravity, so they are no samples.
    "a_long_analysis_beside_its_gravity": stated(
        WEIGHED_LONG.replace("0.65", "0.602").replace("0.8", "0.651"), TWO_PARTS, OTHER_TWO
    ),
    "a_report_beside_its_gravity": stated(
        "Component,Mol %,SG / Methane,90,0.602 / Ethane,10,0.602", TWO_PARTS, cells={"SG": [0.602]}
    ),
    "a_list_over_one_state": Case(f"{FIRST} /  / {TABLE}", [LIGHT], warns=("list_not_read",)),
    "a_list_over_two_states": Case(
        f"{FIRST} /  / {TABLE} / 2000,150,0.8", [LIGHT, DENSE], notes=("titles_skipped",)
    ),
    "a_list_under_its_conditions": Case(
        f"p_psia,t_degf,SG / 2000,150,0.617 /  / Component,Mol % / {FIRST}", [LEAN]
    ),
    # One check judges them all.
    "wells_called_c1": stated(
        "Component,C-1,C-2 / Methane,90,80 / Ethane,7,15 / CO2,3,5",
        *(LEAN, RICH),
        cells={"Sample": ["C-1", "C-2"]},
    ),
    "a_square": Case(SQUARE, options=STATED, refused="two_layouts"),
    "long_or_report": Case(BY_DAY, options=STATED, refused="two_layouts"),
    "a_report_in_parquet": stated(
        parquet("Component,A,B / C1,90,80 / C2,7,15 / CO2,3,5"), LEAN, RICH
    ),
    "components_with_masses_in_parquet": stated(
        parquet("Component,Mol %,MW / Methane,90,16.04 / Ethane,10,30.07"), TWO_PARTS
    ),
    # Long tables.
    "long_in_portuguese": stated(
        STORED / "stacked_reports_pt.csv",
        {"c1": 88.4, "c2": 6.1, "c3": 2.3, "n2": 1.2, "co2": 2.0},
        {"c1": 78.9, "c2": 10.2, "c3": 5.4, "n2": 0.9, "co2": 4.6},
    ),
    "a_cell_stays_with_its_sample": Case(
        "site,remark,p_psia,t_degf,parameter,value / A,leak,2000,150,C1,90 / A,,,,C2,10 "
        "/ B,,,,C1,80 / B,,,,C2,20 / C,,3000,150,C1,80 / C,,,,C2,20",
        [TWO_PARTS, "missing", at(OTHER_TWO, 3000)],
        cells={"remark": ["leak", None, None]},
    ),
    "a_name_over_several_days": stated(
        "site,day,name,value / A,1,C1,90 / ,,C2,10 / ,2,C1,80 / ,,C2,20 / B,,C3,97 / ,,nC4,3",
        *(TWO_PARTS, OTHER_TWO, LPG),
        cells={"site": ["A", "A", "B"], "day": ["1", "2", None]},
    ),
    "no_component_in_common": stated(
        "plaats,name,value / A,C1,90 / A,C2,10 / B,N2,98.5 / B,CO2,1.5", TWO_PARTS, VENT
    ),
    "long_and_sorted": stated(sorted_by_label, *[TWO_PARTS] * 300),
    # Headers.
    "units_of_dashes": stated(
        "Case,C1,C2 / -,[-],– / base,0.9,0.1", TWO_PARTS, notes=("dashes_skipped",)
    ),
    "ruled_lines": Case(
        "p_psia  t_degf  SG / ------  ------  ---- / 2000  150  0.65 / ------------------",
        [LIGHT],
        suffix="txt",
    ),
    "a_first_sample_of_dashes": Case("Well,SG / A,- / B,0.65", ["missing", LIGHT], STATED),
    "a_band_over_helpers": stated(
        STORED / "band_over_helpers.csv",
        {"c1": 91.0, "c2": 5.0, "c3": 1.5, "n2": 1.0, "co2": 1.5},
        {"c1": 84.0, "c2": 8.5, "c3": 4.0, "n2": 0.9, "co2": 2.6},
        {"c1": 88.0, "c2": 6.5, "c3": 2.5, "n2": 1.1, "co2": 1.9},
    ),
    "bands_that_are_divided": stated(
        "Day,Methane,,Ethane, / ,previous,current,previous,current / 1,80,90,20,10", TWO_PARTS
    ),
    "bands_over_two_gases": Case(
        "Day,Methane,,Ethane, / ,feed,top,feed,top / 1,80,90,20,10",
        options=STATED,
        refused="several_gases",
    ),
    "a_header_of_four_rows": Case(
        "P,T,Specific gravity / at the,at the,of the / gauge,gauge,gas / point,point,sample"
        " / (psia),(degF), / 2000,150,0.65".replace("gauge", "meter"),
        [LIGHT],
        guards=("headings._MOST_ROWS",),
    ),
    "notes_over_a_header": Case(
        "Dew point,Hydrate,checked by AB / Field,North,x / Block,Seven,x / Status,Final,x"
        " / Owner,Us,x / Pressure (psia),Temperature (degF),SG / 2000,150,0.65",
        [LIGHT],
        guards=("headings._MOST_ROWS",),
    ),
    "many_titles": Case(f"{titles(190)} / {TABLE}", [LIGHT], guards=("content.HEAD_ROWS",)),
    "a_table_far_down_is_no_header": Case(
        "p_psia,t_degf,SG,Remark / " + "2000,150,0.65, / " * 250 + "Pressure,Temp,SG,CO2",
        [LIGHT] * 250 + ["invalid"],
        guards=("content.HEAD_ROWS",),
    ),
    "a_basis_in_a_long_word": stated(
        "Massenanteil der Probe 7 / C1,C2,CO2 / 80,15,5",
        BY_MASS,
        guards=("titles._SHORTEST_PHRASE",),
    ),
    "a_weight_in_a_title": stated(
        "Sample weight 5 g / C1,C2,CO2 / 80,15,5", RICH, guards=("titles._SHORTEST_PHRASE",)
    ),
}
