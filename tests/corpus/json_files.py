"""JSON files: their shapes, what stands beside their rows, and lists of names and amounts."""

import json

from tests.corpus.case import STATED, Case, json_file
from tests.support import saved

AT = {"p_psia": 2000, "t_degf": 150}
DEEP = {"p_psia": 3000, "t_degf": 180}
LEAN = {"c1": 90, "c2": 8, "co2": 2}
RICH = {"c1": 80, "c2": 12, "c3": 8}
SOUR = {"gravity": 0.8, "co2": 0.2}
HEAVY = {"c1": 90, "c2": 7, "c7plus": 3, "c7plus_mw": 140, "c7plus_sg": 0.78}
BY_MASS = {"c1 (wt%)": 90, "c2 (wt%)": 8, "co2 (wt%)": 2}
NAMES = {"c1": "Methane", "c2": "Ethane", "c3": "Propane", "co2": "CO2"}
MASSES = {"c1": 16.04, "c2": 30.07, "c3": 44.1, "co2": 44.01}


def deep(gas):
    """The twin of a row at `DEEP`."""
    return gas | {name: [value] for name, value in DEEP.items()}


def measured(value, unit):
    return {"value": value, "unit": unit}


def listed(gas, amount="value", **more):
    return [{"name": NAMES[name], amount: share, **more} for name, share in gas.items()]


def case(document, samples, **facts):
    return Case(json_file(document), samples, **facts)


def lines(*records):
    return lambda: saved("\n".join(map(json.dumps, records)), "in.jsonl")


def analysed(*compositions):
    return [AT | {"composition": composition} for composition in compositions]


CO2 = {"co2": measured(20, "%")}
CUTS = {f"c{n}": 0.001 for n in range(11, 120)}
EXTENDED = {"c1": 92, "c2": 7.891} | CUTS | dict.fromkeys(map("peak {}".format, range(30)), 0)

BESIDE = {
    "measurement": case({"gravity": 0.8, **CO2, "data": [AT, DEEP]}, [SOUR, deep(SOUR)]),
    "composition": case({"composition": LEAN, "points": [AT, DEEP]}, [LEAN, deep(LEAN)]),
    "list": case({"gas": listed(LEAN), "points": [AT, DEEP, AT]}, [LEAN, deep(LEAN), LEAN]),
    "conditions": case({"conditions": AT, "samples": [LEAN, RICH]}, [LEAN, RICH]),
    "fluid": case({"fluid": {"gravity": 0.8, **CO2}, "points": [AT]}, [SOUR]),
    "at_each_depth": case(
        {**CO2, "response": {"gravity": 0.8, "body": {"t_degf": 150, "rows": [{"p_psia": 2000}]}}},
        [SOUR],
    ),
    "columns": case(
        {"gravity": 0.8, **CO2, "p_psia": [2000, 3000], "t_degf": [150, 180]}, [SOUR, deep(SOUR)]
    ),
    "lists_of_lists": case(
        {"gravity": 0.8, **CO2, "columns": [*AT], "data": [[2000, 150]]}, [SOUR]
    ),
    "report": case(
        AT | {"data": [["Component", "Mole %"], ["C1", 90], ["C2", 10]]}, [{"c1": 90, "c2": 10}]
    ),
    "units": case(
        {"units": {"co2": "%"}, "data": [AT | {"gravity": 0.8, "co2": 0.5}]},
        [{"gravity": 0.8, "co2": 0.005}],
    ),
    "own_value_wins": case(
        {"t_degf": 150, "gravity": 0.8, **CO2, "data": [{"p_psia": 2000}, DEEP]},
        [SOUR, deep(SOUR)],
        notes=("json_overruled",),
    ),
    "own_value_in_another_unit": case(
        {"temperature": measured(20, "degC"), **SOUR, "data": [AT, DEEP]},
        [SOUR, deep(SOUR)],
        notes=("json_overruled",),
    ),
    "own_value_by_another_name": case(
        {"temperature": measured(150, "degF"), **SOUR, "data": [{"p_psia": 2000}, DEEP]},
        [SOUR, deep(SOUR)],
        warns=("json_stood_in",),
    ),
    "some_rows_in_another_unit": case(
        {"temperature": measured(20, "degC"), **SOUR, "data": [{"p_psia": 2000}, DEEP]},
        ["missing", deep(SOUR)],
        warns=("json_withheld",),
    ),
    "own_null": case(
        {"pressure": measured(2000, "psia"), "t_degf": 150, **SOUR}
        | {"data": [{"pressure": None}, {"well": "B"}]},
        ["missing", SOUR],
    ),
    "own_null_impurity": case(
        {"gravity": 0.8, **CO2, "data": [AT, AT | {"co2": None}]},
        [SOUR, {"gravity": 0.8}],
        warns=("json_withheld",),
    ),
    "own_analysis": case(
        {"composition": LEAN, "data": [AT | {"composition": RICH}, AT, AT | {"composition": []}]},
        [RICH, LEAN, "missing"],
    ),
    "own_gravity": case(
        {"composition": LEAN, "data": [AT | {"gravity": 0.8}, AT]}, [{"gravity": 0.8}, LEAN]
    ),
    "own_analysis_beside_impurity": case({**CO2, "gravity": 0.688, "data": [AT | RICH]}, [RICH]),
    "own_component": case(
        {**LEAN, "data": [AT, AT | {"co2": 2.5}]},
        [LEAN, LEAN | {"co2": 2.5}],
        warns=("json_mixed_analysis",),
    ),
    "base_conditions": case(
        {"base": {"p_psia": 14.7, "t_degf": 60}, **SOUR, "data": [AT, {"t_degf": 150}]},
        [SOUR, "missing"],
    ),
    "statistics": case(
        {"stats": {"max": DEEP}, "data": [AT | SOUR]}, [SOUR], notes=("json_left_out",)
    ),
    "units_that_the_keys_have": case({"units": {"t_degf": "F"}, "data": [AT | SOUR]}, [SOUR]),
    "unit_of_the_analysis": case({"units": {"composition": "wt%"}, "data": [AT | LEAN]}, [BY_MASS]),
    "amounts_apart_from_their_names": case(
        AT | {"components": [{"name": "Methane", "mw": 16.04}], "z": [1]},
        [{"molar_mass": 16.04}],
        warns=("json_gas_left_out",),
    ),
    "values_that_are_no_analysis": case(
        {"values": [7], "limits": [{"co2": 2.5}], "data": [AT | LEAN]},
        [LEAN],
        notes=("json_left_out",),
    ),
    "limits": case(
        {"max": {"co2": 0.04}, "fields": [{"name": "h2s", "width": 1}], "data": [AT | SOUR]},
        [SOUR],
        notes=("json_left_out",),
    ),
    "other_numbers": case(
        {"ids": [7, 8, 9], "links": [{"page": 2}], "data": [AT | LEAN]},
        [LEAN],
        notes=("json_left_out",),
    ),
    "extended_analysis": case(
        {"composition": EXTENDED, "points": [AT]},
        [{"c1": 92, "c2": 7.891} | CUTS],
        guards=("rows._MOST_FIELDS_BESIDE",),
    ),
    "table_of_wells": case(
        {"depths": {f"W{i}": 900 + i for i in range(300)}, "data": [AT | LEAN]},
        [LEAN],
        notes=("json_left_out",),
        guards=("rows._MOST_FIELDS_BESIDE",),
    ),
}


def pressures(*cells):
    return [{"pressure": cell, "t_degf": 150, **SOUR} for cell in cells]


PSIA = measured(2000, "psia")
MEASUREMENTS = {
    "null_first": case(pressures(None, PSIA), ["missing", SOUR]),
    "null_last": case(pressures(PSIA, None, {}, {"value": None}), [SOUR, *["missing"] * 3]),
    "null_in_another_unit": case(pressures(measured(None, "bara"), PSIA), ["missing", SOUR]),
    "words": case(pressures("n/a", PSIA, "fault"), ["missing", SOUR, "invalid"]),
    "spellings": case(pressures(PSIA, {"Value": 2000, "Unit": "PSIA"}), [SOUR, SOUR]),
    "two_units": case(pressures(PSIA, measured(140, "bara")), [], refused="rival_columns"),
    "gauge_apart": case(
        pressures({"value": 1985.304051, "unit": "psi", "reference": "gauge"}), [SOUR]
    ),
    "one_with_no_unit": case(pressures(PSIA, 140), [], refused="rival_columns"),
    "moles_and_mass": case(
        [AT | {"gravity": 0.8, "co2": measured(20, unit)} for unit in ("mol%", "wt%")],
        [SOUR, {"gravity": 0.8}],
        statuses=["ok", "approximated"],
        warns=("json_several_units", "unread_second_column"),
    ),
    "two_keys_for_one_name": case(
        [AT | LEAN | {"lab.id": 1, "lab": {"id": 2}}],
        [LEAN],
        cells={"lab.id": [1], "lab.id.1": [2]},
    ),
}

NUMBERED = [{"id": i, **item} for i, item in enumerate(listed(LEAN), 1)]
WITH_MASSES = [{"name": NAMES[c], "molarMass": MASSES[c], "z": x / 100} for c, x in LEAN.items()]
PLUS = {"name": "C7+", "value": 3, "molarMass": 140, "specificGravity": 0.78}
NESTED = [
    {"component": {"id": 5, "name": NAMES[c]}, "x": measured(x, "%")} for c, x in LEAN.items()
]

LISTS = {
    "ids": case(analysed(NUMBERED), [LEAN], notes=("json_left_out",)),
    "molar_masses": case(analysed(WITH_MASSES), [LEAN]),
    "nested": case(analysed(NESTED), [LEAN]),
    "strings": case(analysed(listed({c: str(x) for c, x in LEAN.items()})), [LEAN]),
    "pairs": case(AT | {"composition": list(map(list, LEAN.items()))}, [LEAN]),
    "one_key_each": case(AT | {"gas": [{c: x} for c, x in LEAN.items()]}, [LEAN]),
    "parallel": case(analysed({"names": [*LEAN], "values": [*LEAN.values()]}), [LEAN]),
    "parallel_beside_columns": case(
        {"components": [*LEAN], "moleFractions": [0.9, 0.08, 0.02]}
        | {"p_psia": [2000, 3000], "t_degf": [150, 180]},
        [LEAN, deep(LEAN)],
    ),
    "mass_in_the_key": case(analysed(listed(LEAN, "massFraction", unit="%")), [BY_MASS]),
    "mass_in_a_basis": case(analysed(listed(LEAN, unit="%", basis="mass")), [BY_MASS]),
    "mass_over_the_list": case(analysed(measured(listed(LEAN), "wt%")), [BY_MASS]),
    "mass_beside_the_list": case(analysed({"unit": "wt%", "items": listed(LEAN)}), [BY_MASS]),
    "moles_and_mass": case(analysed(listed(LEAN, "molePercent", weightPercent=33.3)), [LEAN]),
    "plus_fraction": case(
        analysed([*listed({"c1": 90, "c2": 7}), PLUS]),
        [HEAVY],
        cells={"composition.C7+ MW": [140], "composition.C7+ SG": [0.78]},
    ),
    "plus_fraction_under_gas": case(
        [AT | {"gas": [*listed({"c1": 90, "c2": 7}), PLUS]}], [HEAVY], cells={"C7+ MW": [140]}
    ),
    "strings_with_units": case(
        analysed(listed({c: f"{x} wt%" for c, x in LEAN.items()})), [BY_MASS]
    ),
    "only_nulls": case(
        analysed(listed({"c1": None, "c2": None}, mw=16)), ["missing"], notes=("json_left_out",)
    ),
    "one_component": case(analysed(listed({"c1": 100})), [{"c1": 100}]),
    "no_methane": case(analysed(listed({"co2": 98, "c2": 2}, "x")), [{"co2": 98, "c2": 2}]),
    "nulls_first": case(
        analysed([item | {"value": None} for item in NUMBERED], NUMBERED), ["missing", LEAN]
    ),
    "nulls_at_the_ends": case(
        analysed([None, *listed({"c3": None} | LEAN), {"name": "Argon", "value": None}]), [LEAN]
    ),
    "unknown_names_at_the_ends": case(
        analysed([{"name": "COS", "value": 0}, *listed(LEAN), {"name": None, "value": 0}]), [LEAN]
    ),
    "two_spellings": case(
        analysed(listed(LEAN), [{"name": c, "value": x} for c, x in RICH.items()]), [LEAN, RICH]
    ),
    "component_twice": case(
        analysed([*listed(LEAN), *listed({"c2": 1})]), [], refused="rival_columns"
    ),
    "unclear_amount": case(
        AT | {"composition": listed({"co2": 60, "c2": 40}, "first", second=50)},
        [],
        refused="json_unclear_amount",
    ),
    "trace_under_another_key": case(
        analysed([*listed(LEAN, "molePercent"), {"name": "H2S", "ppm": 4000}]),
        [LEAN],
        warns=("json_gas_left_out",),
    ),
}

WELLS = [{"well": "A", **SOUR, "survey": [AT, DEEP]}, {"well": "B", **SOUR, "survey": []}]
LOGGED = AT | SOUR | {"history": [DEEP, DEEP]}
LONG = [{"site": site, **item} for site, gas in (("A", LEAN), ("B", RICH)) for item in listed(gas)]

SHAPES = {
    "lists_by_name": case(
        {"inlet": listed(LEAN), "flare": [], "export": listed(RICH)},
        [LEAN, "missing", RICH],
        options=STATED,
        cells={"index": ["inlet", "flare", "export"]},
    ),
    "unknown_names_by_name": case(
        {"spike": [{"name": "COS", "value": 0}], "inlet": listed(LEAN), "export": listed(RICH)},
        ["missing", LEAN, RICH],
        options=STATED,
    ),
    "failed_samples_by_name": case(
        {"S1": LEAN, "S2": "leaked", "flare": {"error": "none"}, "S3": RICH, "status": "pending"},
        [LEAN, "missing", "missing", RICH],
        options=STATED,
        cells={"index": ["S1", "S2", "flare", "S3"]},
    ),
    "lists_by_name_under_a_key": case(
        {"fluids": {"A": listed(LEAN), "B": listed(RICH)}}, [LEAN, RICH], options=STATED
    ),
    "zones_called_c1": case(
        {"data": [{"name": f"C{i}", "value": 50, "gravity": 0.8} for i in (1, 2)]},
        [{"gravity": 0.8}] * 2,
        options=STATED,
    ),
    "columns_and_rows": case({"columns": [*AT, *SOUR], "rows": [[2000, 150, 0.8, 0.2]]}, [SOUR]),
    "null_row": case([AT | SOUR, None], [SOUR, "missing"]),
    "one_list_by_name": case(
        {"inlet": listed(LEAN)}, [LEAN], options=STATED, cells={"index": ["inlet"]}
    ),
    "by_name_beside_conditions": case(
        {"conditions": AT, "fluids": {"low": LEAN, "base": RICH, "high": {"co2": 100}}},
        [LEAN, RICH, {"co2": 100}],
    ),
    "cases_by_name": case({"min": AT | LEAN, "base": AT | RICH}, [LEAN, RICH]),
    "columns_of_cases": case(
        {"c1": {"base": 90, "high": 80}, "c2": {"base": 10, "high": 20}},
        [{"c1": 90, "c2": 10}, {"c1": 80, "c2": 20}],
        options=STATED,
    ),
    "pure_gases": case(
        AT | {"data": [{"name": NAMES[c], "mw": MASSES[c], "heat": 38} for c in ("c1", "c3")]},
        [{"molar_mass": 16.04}, {"molar_mass": 44.1}],
    ),
    "process_unit": case(
        [AT | SOUR | {"unit": {"name": "Train 1"}}], [SOUR], cells={"unit.name": ["Train 1"]}
    ),
    "wells_called_c1": case(
        {f"C{i}": AT | SOUR for i in range(1, 7)}, [SOUR] * 6, cells={"p_psia": [2000] * 6}
    ),
    "listed_wells_called_c1": case(
        AT | {"wells": [{"well": f"C{i}", "gravity": 0.8, "result": i} for i in (1, 2)]},
        [{"gravity": 0.8}] * 2,
    ),
    "rows_by_name": case(
        {**SOUR, "north": [AT, DEEP], "south": [AT]},
        [SOUR, deep(SOUR), SOUR],
        cells={"index": ["north", "north", "south"]},
    ),
    "components_by_name": case(
        AT
        | {
            "components": {
                NAMES[c]: {"fraction": x / 100, "mw": MASSES[c]} for c, x in LEAN.items()
            }
        },
        [LEAN],
    ),
    "groups_of_one_sample": case(
        {"conditions": AT, "base_conditions": DEEP, "composition": LEAN, "uncertainty": RICH},
        [LEAN],
    ),
    "only_measurements": case(
        {"p": PSIA, "t": measured(150, "degF"), "gravity": {"value": 0.8}, **CO2}, [SOUR]
    ),
    "gas_that_the_user_chose": case(
        AT | {"inlet": {"c1": 90, "c2": 10}, "export": RICH},
        [RICH],
        options={"columns": {"c1": "export.c1"}},
    ),
    "columns_that_the_user_named": case(
        {**SOUR, "links": [{"rel": "self"}], "data": [{"FBHP (psia)": 2000, "BHT (degF)": 150}]},
        [SOUR],
        options={"columns": {"pressure": "FBHP (psia)", "temperature": "BHT (degF)"}},
    ),
    "rows_in_records": case(WELLS, [SOUR, deep(SOUR), "missing"], cells={"well": ["A", "A", "B"]}),
    "pages": Case(lines(*[{"page": 1, "data": [AT | LEAN, AT | RICH]}] * 2), [LEAN, RICH] * 2),
    "whole_records": Case(lines(LOGGED, LOGGED), [SOUR, SOUR]),
    "one_whole_record": Case(lines(LOGGED), [SOUR]),
    "one_record_with_alarms": case(AT | SOUR | {"alarms": [{"code": 1}, {"code": 2}]}, [SOUR]),
    "long_form": case(AT | {"items": LONG}, [LEAN, RICH], cells={"site": ["A", "B"]}),
    "long_form_of_one_site": case(AT | {"items": LONG[:3]}, [LEAN], cells={"items.site": ["A"]}),
    "split_with_names": case(
        {"columns": [*AT, *SOUR], "index": ["A-1"], "data": [[2000, 150, 0.8, 0.2]]},
        [SOUR],
        cells={"index": ["A-1"]},
    ),
}

CASES = {
    f"{kind}_{name}": one
    for kind, some in {
        "beside": BESIDE,
        "measurement": MEASUREMENTS,
        "list": LISTS,
        "shape": SHAPES,
    }.items()
    for name, one in some.items()
}
