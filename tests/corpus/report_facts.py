"""Reports in which a fact is easily given to the wrong sample, or a wrong one is picked."""

from tests.corpus.case import STATED, Case
from tests.corpus.report_edges import FIRST, HEADING, SECOND, UNREAD, at, stated
from tests.corpus.reports import BY_MASS, LEAN, RICH

ONE, OTHER = f"{HEADING} / {FIRST}", f"{HEADING} / {SECOND}"
WARM = {"constants": {"temperature": "150 degF"}}
SHORT = {"c1": 91.2, "c2": 5, "c3": 2, "n2": 1}

WITH_NO_LIST = {
    "between": Case(
        f"Sample,A / Pressure (psia),2000 / {ONE} /  / Sample,B / Pressure (psia),3000"
        f" / Remark,leaked /  / Sample,C / {OTHER}",
        [LEAN, "missing", "missing"],
        WARM,
        cells={"Sample": ["A", "B", "C"], "Pressure (psia)": [2000, 3000, None]},
    ),
    "first": stated(
        f"Sample,A / Status,pending /  / Sample,B / {ONE}",
        *("missing", LEAN),
        cells={"Sample": ["A", "B"]},
    ),
    "last": stated(
        f"Sample,A / {ONE} /  / Sample,B / {OTHER} /  / Sample,C / Status,pending",
        *(LEAN, RICH, "missing"),
        cells={"Sample": ["A", "B", "C"]},
    ),
    "two_with_no_blank_rows": stated(
        f"Well,A / {ONE} / Well,B / Well,C / Well,D / {OTHER}",
        *(LEAN, "missing", "missing", RICH),
        cells={"Well": ["A", "B", "C", "D"]},
    ),
    "with_a_gravity": stated(
        f"Sample,A / {ONE} /  / Sample,B / Specific gravity,0.72 /  / Sample,C / {OTHER}",
        *(LEAN, {"gravity": 0.72}, RICH),
    ),
    "first_with_its_name_below": stated(
        f"No analysis / Well,A /  / {ONE} / Well,B /  / {OTHER} / Well,C",
        *("missing", LEAN, RICH),
        cells={"Well": ["A", "B", "C"]},
    ),
    "not_for_the_laboratory": stated(
        f"Laboratory,Acme / Location,Houston /  / Location,Separator / {ONE}", LEAN
    ),
    "not_for_a_table_of_contents": stated(
        f"Sample,A / Sample,B /  / Sample,A / {ONE} /  / Sample,B / {OTHER}", LEAN, RICH
    ),
    "not_for_a_title": stated(
        f"Well,Field summary / {ONE} / Well,A /  / {OTHER} / Well,B",
        *(LEAN, RICH),
        cells={"Well": ["A", "B"]},
    ),
    "not_for_a_footer": stated(f"Sample,A / {ONE} /  / Sample,A", LEAN),
    "not_for_a_second_date": stated(f"Date,2031-01-04 / {ONE} /  / Date,2031-01-09", LEAN),
    "not_for_a_second_meaning": stated(
        f"Sample,A /  / Sample,gas / {ONE} /  / Sample,B /  / Sample,gas / {OTHER}", LEAN, RICH
    ),
}

STACKED = {
    "names_below_but_the_last": stated(
        f"{ONE} / Well,A /  / {OTHER} / Well,B /  / {ONE}",
        *(LEAN, RICH, LEAN),
        cells={"Well": ["A", "B", None]},
    ),
    "states_above_but_the_first": Case(
        f"{ONE} / Well,A /  / Pressure (psia),3000 / {OTHER} / Well,B",
        ["missing", at(RICH, 3000)],
        WARM,
    ),
    "names_above_but_the_first": Case(
        f"{ONE} /  / Pressure (psia),2000 /  / Well,B /  / {OTHER} /  / Pressure (psia),3000",
        [LEAN, at(RICH, 3000)],
        WARM,
        cells={"Well": [None, "B"]},
    ),
    "a_name_that_is_either_lists": stated(
        f"{ONE} /  / Well,A /  / {OTHER}", LEAN, RICH, warns=("between_two_lists",)
    ),
    "more_blank_rows_between_reports": stated(
        f"{ONE} /  /  / Well,B /  / {OTHER}", LEAN, RICH, cells={"Well": [None, "B"]}
    ),
    "side_by_side": stated(
        f"Well,A,,Cylinder,41,Well,B,,Cylinder,42 / {HEADING},,,,{HEADING}"
        " / C1,90,,,,C1,80 / C2,7,,,,C2,15 / CO2,3,,,,CO2,5",
        *(LEAN, RICH),
        cells={"Well": ["A", "B"]},
    ),
    "properties_by_moles_and_mass": stated(
        " /  / ".join(
            f"Sample,{name},Cylinder,50 / Component,Mol %,Wt % / C1,90,80.8 / C2,7,11.8"
            " / CO2,3,7.4 /  / Properties,Total,C6+ / Real Gas Dry BTU,1102,5113"
            for name in "AB"
        ),
        *(LEAN, LEAN),
        cells={"Sample": ["A", "B"]},
    ),
    "under_a_wide_title_block": stated(
        f"Client,Nordgas,,Sample,11 / Well,A,,Cylinder,41 / {ONE}"
        f" /  / Client,Nordgas,,Sample,12 / Well,B,,Cylinder,42 / {OTHER}",
        *(LEAN, RICH),
        cells={"Well": ["A", "B"], "Client": ["Nordgas"] * 2, "Cylinder": ["41", "42"]},
    ),
    "a_unit_of_no_input": stated(
        f"{ONE} /  / Poder calorífico,41.2,MJ/m3", LEAN, cells={"Poder calorífico": ["41.2"]}
    ),
}

STEPS = f"{ONE} /  / Pressure (psia),2000,3000 / Temperature (degF),150"
STATES = {
    "actual": Case(
        f",Design,Actual / Pressure (psia),4000,3000 / Temperature (degF),200,150 /  / {ONE}",
        [at(LEAN, 3000)],
        notes=("unread_numbers",),
    ),
    "average": Case(f",Min,Max,Average / Pressure (psia),10,3000,2000 /  / {ONE}", [LEAN], WARM),
    "uncertain": Case(f",Value,Uncertainty / Pressure (psia),2000,5 /  / {ONE}", [LEAN], WARM),
    "across": Case(STEPS, refused="several_states"),
    "overruled": Case(STEPS, [LEAN], STATED),
    "down_and_one_is_named": Case(
        f"{ONE} /  / Hour,Pressure (psia) / 1,2000 / 2,3000",
        [LEAN],
        WARM | {"columns": {"pressure": "Pressure (psia)"}},
        warns=("several_states",),
    ),
}

BESIDE = {
    "unknown_name_in_the_right_half": stated(
        f"{HEADING},{HEADING} / C1,91.2,N2,1.0 / C2,5.0,Residue,0.8 / C3,2.0,,", SHORT, **UNREAD
    ),
    "one_name_in_the_right_half": stated(f"{HEADING},{HEADING} / C1,90,CO2,3 / C2,7,,", LEAN),
    "unknown_name_that_overshoots": stated(
        f"{HEADING} / C1,91.7 / C2,5 / C3,2 / N2,1 / Heavies,0.9",
        SHORT | {"c1": 91.7},
        statuses=["approximated"],
        warns=("unread_mole_amount",),
    ),
    "another_number_that_would_overshoot": stated(
        f"{HEADING} / C1,91.7 / C2,5 / C3,2 / N2,1 / Compressibility,0.998", SHORT | {"c1": 91.7}
    ),
    "flags_that_look_like_units": stated(f"{HEADING},Pass / C1,90,OK / C2,7,OK / CO2,3,F", LEAN),
    "three_dots": Case(
        "Methane.......... mol%   90.0 / Ethane........... mol%    7.0"
        " / Carbon dioxide... mol%    3.0",
        [LEAN],
        STATED,
        suffix="txt",
    ),
    "a_gravity_with_no_unit": Case(
        "Pressure           psia   2000 / Temperature        degF    150"
        " / Relative density          0.65",
        [{"gravity": 0.65}],
        suffix="txt",
    ),
}


def ticket(*lines, samples=(LEAN,), **more):
    return Case(" / ".join(lines), list(samples), suffix="txt", **{"options": STATED} | more)


TICKETS = {
    "units_after_the_values": ticket(
        "Methane.......... 80 wt%", "Ethane........... 15 wt%", "CO2.... 5 wt%", samples=[BY_MASS]
    ),
    "colons_and_a_long_label": ticket(
        "Pressure       [psia]  :  2000",
        "Temperature    [degF]  :  150",
        "Methane        [mol%]  :  90",
        "Ethane         [mol%]  :  7",
        "Carbon dioxide [mol%]  :  3",
        options={},
    ),
    "single_spaces": ticket("Methane mol% 90", "Ethane mol% 7", "Carbon dioxide mol% 3"),
    "a_named_state_on_the_right": ticket(
        "Flow rate    Sm3/h   5120    Average pressure   psia   2000",
        "",
        "Methane      mol%      90    CO2                mol%      3",
        "Ethane       mol%       7",
        options=WARM | {"columns": {"pressure": "Average pressure"}},
    ),
}

NAMES = {
    "like_gravities": stated(
        "Component,SG-1,SG-2 / Methane,0.9,0.8 / Ethane,0.07,0.15 / CO2,0.03,0.05", LEAN, RICH
    ),
    "like_a_gravity": stated("Component,SG,Export / C1,90,80 / C2,7,15 / CO2,3,5", LEAN, RICH),
    "like_bases": stated(
        "Component,Raw (mol%),Treated (mol%) / C1,90,80 / C2,7,15 / CO2,3,5",
        *(LEAN, RICH),
        cells={"Sample": ["Raw", "Treated"]},
    ),
}

GROUPS = {
    "no_list": WITH_NO_LIST,
    "stacked": STACKED,
    "state": STATES,
    "beside": BESIDE,
    "ticket": TICKETS,
    "names": NAMES,
}
CASES = {f"{kind}_{name}": case for kind, some in GROUPS.items() for name, case in some.items()}
