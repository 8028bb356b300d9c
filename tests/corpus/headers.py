"""Tables with a row for each sample, whose headers take some reading."""

from tests.corpus.case import STATED, Case

SWEET = [{"sg": 0.7}]
LEAN = [{"c1": 93, "c2": 7}]
METER = "Meter pressure (psia),Meter temperature (degF)"
OTHER_METER = "Meter pressure (kPa),Meter temperature (degC)"

# A historian's paths, a usual one and a long one.
PATH = "NorthSea/Facilities/Platform_Alpha/Export/Analyser_House/Stream_A"
LONG_PATH = (
    "Enterprise/Europe/United_Kingdom/Southern_North_Sea/Platform_Alpha/Topsides/"
    "Export_Compression/Train_A/Second_Stage/Scrubber/Transmitter_A"
)
QUESTION = (
    "Pressure (describe here any fault of the transmitter that you saw during your round "
    "and say who was told of it)"
)
REMARK = (
    "Vibration. These readings were copied from the vendor's panel by the night shift and have not "
    "been checked against the portable analyser. Ask the machinery engineer before you use them "
    "for anything that affects the trip settings or the discharge pressure"
)

LENGTHS = {
    "components_under_a_path": Case(
        f"p_psia,t_degf,{PATH}/Methane,{PATH}/Ethane / 2000,150,93,7",
        LEAN,
        guards=("limits.LONGEST_NAME",),
    ),
    "a_forms_question_is_no_input": Case(
        f"SG,{QUESTION} / 0.7,none", SWEET, STATED, guards=("limits.LONGEST_NAME",)
    ),
    "unit_after_a_long_path": Case(
        f"{LONG_PATH} (psia),t_degf,SG / 2000,150,0.7",
        SWEET,
        {"columns": {"pressure": f"{LONG_PATH} (psia)"}},
        guards=("limits.LONGEST_HEADER",),
    ),
    "a_remark_is_no_second_pressure": Case(
        f"p_psia,t_degf,SG,{REMARK} / 2000,150,0.7,4.2", SWEET, guards=("limits.LONGEST_HEADER",)
    ),
}

SHORT_WORDS = {
    "annulus_pa_beside_bare_units": Case(
        "psia,°F,SG,Pa / 2000,150,0.7,35", SWEET, guards=("limits.SYMBOL_LETTERS",)
    ),
    "sg1_is_a_strain_gauge": Case(
        "p_psia,t_degf,Gravity,SG1 / 2000,150,0.7,412",
        SWEET,
        guards=("limits.ABBREVIATION_LETTERS",),
    ),
    "unit_joined_to_its_name": Case(
        "p_psia,TempF,SG / 2000,150,0.7", SWEET, guards=("limits.ABBREVIATION_LETTERS",)
    ),
    "a_manifold_is_not_gauge": Case(
        "Manifold (psi),t_degf,SG / 2000,150,0.7",
        SWEET,
        {"columns": {"pressure": "Manifold (psi)"}},
        guards=("names._SHORT_GAUGE_LETTERS",),
    ),
    "gauge_inside_a_german_word": Case(
        "Ausgangsüberdruck (psi),t_degf,SG / 1985.304,150,0.7",
        SWEET,
        {"columns": {"pressure": "Ausgangsüberdruck (psi)"}},
        guards=("names._SHORT_GAUGE_LETTERS",),
    ),
}

MISSPELLINGS = {
    "dutch_nitrogen_is_doubted": Case(
        "p_psia,t_degf,SG,Stikstof / 2000,150,0.7,0.14",
        SWEET,
        warns=("unread_impurity",),
    ),
    "misspelt_propane_is_suggested": Case(
        "p_psia,t_degf,C1,C2,Porpane / 2000,150,91.2,8,0.8",
        [{"c1": 91.2, "c2": 8}],
        statuses=["approximated"],
        warns=("unread_component",),
        guards=("misspellings._MOST_UNMATCHED", "misspellings._FEWEST_LETTERS"),
    ),
    "nitrate_is_not_nitrogen": Case(
        "p_psia,t_degf,SG,Nitrate / 2000,150,0.7,0.14",
        SWEET,
        guards=("misspellings._MOST_UNMATCHED",),
    ),
    "a_mean_is_not_methane": Case(
        "p_psia,t_degf,SG,Mean / 2000,150,0.7,0.83",
        SWEET,
        guards=("misspellings._FEWEST_LETTERS",),
    ),
}

LABELS = {
    "three_tags_of_one_analyser": Case(
        "Hour,Tag,Value / 1,GC1.Methane,92 / 1,GC1.Ethane,6 / 1,GC1.CO2,2"
        " / 2,GC1.Methane,91 / 2,GC1.Ethane,7 / 2,GC1.CO2,2",
        [{"c1": 92, "c2": 6, "co2": 2}, {"c1": 91, "c2": 7, "co2": 2}],
        STATED,
        guards=("neighbours._FEWEST_LABELS",),
    ),
    "two_compressors_are_no_gas": Case(
        "Hour,Tag,Value / 1,Compressor C1,70 / 1,Compressor C2,30"
        " / 2,Compressor C1,65 / 2,Compressor C2,35",
        options=STATED,
        refused="no_gas",
        guards=("neighbours._FEWEST_LABELS",),
    ),
}

NEARBY = {
    "meter": Case(f"{METER},Methane,Ethane / 2000,150,93,7", LEAN),
    "meter_with_units_below": Case(
        "Meter pressure,Meter temperature,SG / psia,degF,- / 2000,150,0.7", SWEET
    ),
    "meter_by_letter": Case("Meter P (psia),Flow T (°F),SG / 2000,150,0.7", SWEET),
    "meter_with_no_unit": Case(
        "Meter pressure,Meter temperature,SG / 2000,150,0.7", refused="column_without_unit"
    ),
    "meter_with_a_system": Case(
        "Meter pressure,Meter temperature,SG / 2000,150,0.7", SWEET, {"units": "field"}
    ),
    "meter_beside_elapsed_time": Case(f"t (h),{METER},SG / 1,2000,150,0.7", SWEET),
    "meter_yields_to_constants": Case(f"{OTHER_METER},SG / 6420,31,0.7", SWEET, STATED),
    "meter_with_no_unit_yields_to_constants": Case(
        "Meter pressure,Meter temperature,SG / 6420,31,0.7", SWEET, STATED
    ),
    "meter_yields_to_named_columns": Case(
        f"{OTHER_METER},FBHP (psia),BHT (degF),SG / 6420,31,2000,150,0.7",
        SWEET,
        {"columns": {"pressure": "FBHP (psia)", "temperature": "BHT (degF)"}},
    ),
    "meter_yields_to_a_plain_header": Case(
        "Meter pressure (kPa),p_psia,t_degf,SG / 6420,2000,150,0.7",
        SWEET,
        warns=("other_states",),
    ),
    "meter_yields_to_a_bare_unit": Case(
        "Meter pressure (kPa),psia,t_degf,SG / 6420,2000,150,0.7",
        SWEET,
        warns=("other_states",),
    ),
    "meter_and_process_are_rivals": Case(
        "Meter pressure (psia),Process pressure (psia),t_degf,SG / 900,2000,150,0.7",
        refused="rival_columns",
    ),
    "flow_in_tonnes_is_no_temperature": Case(
        "p_psia,Flow (t),SG / 2000,150,0.7", options={"units": "field"}, refused="no_state"
    ),
}

PURE_COMPOUNDS = {
    f"{label} beside {name}": Case(
        f"p_psia,t_degf,Methane,Ethane,{name},{label} / 2000,150,93.5,6,0.5,{value}",
        [{"c1": 93.5, "c2": 6, own: 0.5}],
    )
    for name, own, label, value in (
        ("Hexane", "c6", "Hexane MW", 86.18),
        ("Heptane", "c7", "Heptane MW", 100.2),
        ("Heptane", "c7", "Heptane SG", 0.688),
        ("n-Octane", "c8", "n-Octane Molecular weight (g/mol)", 114.23),
        ("nC8", "c8", "nC8 MW", 114.23),
        ("nC8", "c8", "MW nC8", 114.23),
        ("nC10", "c10", "nC10 density (kg/m3)", 734),
    )
}
PURE_COMPOUNDS["molar masses beside an analysis by mass"] = Case(
    "p_psia,t_degf,Methane wt%,Heptane wt%,Methane mol wt,Heptane MW / 2000,150,99,1,16.04,100.2",
    [{"C1 wt%": 99, "C7 wt%": 1}],
)
PURE_COMPOUNDS["molar mass of a compound that is not listed"] = Case(
    "p_psia,t_degf,Methane,Ethane,Benzene MW,Heptane molar mass (g/mol) / 2000,150,93,7,78.1,100.2",
    LEAN,
)


def at_places(pressure, temperature, *, warns, **options):
    text = f"{pressure} (psia),{temperature} (degF),SG / 2000,150,0.7"
    return Case(text, SWEET, options, warns=("state_of_two_places",) * warns)


TWO_PLACES = [
    ("Wellhead pressure", "Reservoir temperature"),
    ("BottomHolePressure", "Separator temp"),
    ("P_res", "T_sep"),
    ("Line pressure", "Formation temperature"),
    ("Presión de cabeza", "Temperatura de yacimiento"),
    ("Pressão do separador", "Temperatura do reservatório"),
    ("Pression de tête", "Température de fond"),
    ("Kopfdruck", "Lagerstättentemperatur"),
    ("Brønnhodetrykk", "Reservoartemperatur"),
    ("Brøndhovedtryk", "Reservoirtemperatur"),
    ("Руст", "Тпл"),
    ("井口压力", "地层温度"),
]
ONE_PLACE = [
    ("Bottomhole pressure", "Reservoir temperature"),
    ("Wellhead pressure", "Temperature"),
    ("Pres", "Wellhead temperature"),
    ("Static pressure", "Flowing temperature"),
    ("Line pressure", "Meter temperature"),
    ("Рзаб", "Тпл"),
]
WHP = {"pressure": "WHP (psia)"}
PLACES = {
    **{f"{p}_beside_{t}": at_places(p, t, warns=True) for p, t in TWO_PLACES},
    **{f"{p}_with_{t}": at_places(p, t, warns=False) for p, t in ONE_PLACE},
    "one_place_is_named": at_places("WHP", "Reservoir temp", warns=True, columns=WHP),
    "both_places_are_named": at_places(
        "WHP", "BHT", warns=False, columns=WHP | {"temperature": "BHT (degF)"}
    ),
}

CASES = PLACES | LENGTHS | SHORT_WORDS | MISSPELLINGS | LABELS | NEARBY | PURE_COMPOUNDS
