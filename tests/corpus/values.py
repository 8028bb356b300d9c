"""Tables whose values show what their headers cannot. Most come in pairs, beside a threshold."""

import math

import pandas as pd

from tests.corpus.case import STATED, Case

APPROXIMATED, RESCALED = "approximated", "rescaled+approximated"
# A column of words, which parts an analysis from the columns after it.
WELL = {"Well": "A-1"}


def rows_of(columns):
    """A column is a list, or one value for every row."""
    count = max((len(cells) for cells in columns.values() if isinstance(cells, list)), default=1)
    return pd.DataFrame(columns, index=range(count))


def table(gas, others=None, *, twin=None, status=None, warns="", guards="", **more):
    """A case with the columns `gas`, which are read as `twin` if that is given, and `others`."""
    rows = rows_of(gas | (others or {}))
    twins = rows_of(twin or gas)
    samples = [twins[row : row + 1].to_dict("list") for row in twins.index]
    return Case(
        " / ".join(rows.to_csv(index=False).splitlines()),
        samples * (len(rows) // len(samples)),
        **{"options": STATED} | more,
        statuses=[status] * len(rows) if isinstance(status, str) else status,
        warns=tuple(warns.split()),
        guards=tuple(guards.split()),
    )


def short_by(gap):
    """An analysis in percent that lacks so much, in one row or in each of a list."""
    methane = [round(92 - one, 2) for one in gap] if isinstance(gap, list) else round(92 - gap, 2)
    return {"C1": methane, "C2": 8}


def wave(mean, rows=30, **swings):
    """A column that drifts: `slow` and `fast` are the sizes of two unrelated swings."""
    slow, fast = swings.get("slow", 0), swings.get("fast", 0)
    return [round(mean + slow * math.sin(i) + fast * math.sin(2.3 * i), 2) for i in range(rows)]


def metals(count, rows=1):
    """Columns of small numbers that are no part of the gas."""
    return {
        f"Metal {i + 1}": [round(0.011 + 0.001 * ((3 * i + 5 * row) % 7), 3) for row in range(rows)]
        for i in range(count)
    }


# The names that zkernel cannot read are Finnish. Rikkivety is H2S, typpi is N2, raskaat are the
# heavy ends and muut the others. Vesi is water, syvyys depth, aukko a valve's opening, huokoisuus
# porosity and kuorma load.
UNREAD_COLUMNS = {
    "sulfur_within_rounding": table(
        short_by([0.5, 0.8, 0.3]),
        WELL | {"Total sulfur": [0.52, 0.78, 0.32]},
        status=APPROXIMATED,
        warns="unread_column",
        guards="tolerances.LAB_ROUNDING tolerances.BEYOND_CHANCE tolerances.MOST_ROWS",
    ),
    "water_cut_near_the_gap": table(
        short_by([0.5, 0.8, 0.3]),
        WELL | {"Water cut": [0.53, 0.77, 0.34]},
        guards="tolerances.LAB_ROUNDING",
    ),
    "water_cut_near_the_gap_of_one_row": table(
        short_by(0.3), WELL | {"Water cut": 0.31}, guards="tolerances.BEYOND_CHANCE"
    ),
    "water_matches_in_two_rows_of_five": table(
        short_by([0.5, 0.9, 0.4, 0.8, 0.3]),
        WELL | {"Vesi": [0.5, 0.2, 0.4, 0.25, 0.12]},
        guards="tolerances.MOST_ROWS",
    ),
    "nitrogen_of_an_unnormalised_analysis": table(
        short_by(4),
        WELL | {"Typpi": 3.3},
        status=RESCALED,
        warns="unread_column",
        guards="tolerances.LAB_ERROR",
    ),
    "porosity_beside_a_bad_sum": table(
        short_by(7), WELL | {"Huokoisuus": 5.5}, guards="tolerances.LAB_ERROR"
    ),
    "nitrogen_is_most_of_the_gap": table(
        short_by(0.9),
        WELL | {"Typpi": 0.74},
        status=APPROXIMATED,
        warns="unread_column",
        guards="tolerances.CLOSE_MISS",
    ),
    "water_is_part_of_the_gap": table(
        short_by(0.9), WELL | {"Vesi": 0.56}, guards="tolerances.CLOSE_MISS"
    ),
    "heavy_ends_next_to_the_analysis": table(
        short_by(0.9),
        {"Raskaat": 0.6},
        status=APPROXIMATED,
        warns="unread_column",
        guards="tolerances.LOOSE_MISS",
    ),
    "water_next_to_the_analysis": table(
        short_by(0.9), {"Vesi": 0.4}, guards="tolerances.LOOSE_MISS"
    ),
    "heavy_ends_after_their_molar_mass": table(
        short_by(0.9),
        {"Moolimassa": 131.5, "Raskaat": 0.6},
        status=APPROXIMATED,
        warns="unread_column",
        guards="search._NEAR_COLUMNS",
    ),
    "water_among_the_facts_of_the_well": table(
        short_by(0.9),
        {"Syvyys": 2500, "Aukko": 64, "Vesi": 0.6},
        guards="search._NEAR_COLUMNS",
    ),
    "nitrogen_scatters_more_than_the_gap": table(
        short_by([0.7, 0.8, 0.6, 0.75, 0.65]),
        WELL | {"Typpi": [0.7, 0.88, 0.52, 0.79, 0.61]},
        status=APPROXIMATED,
        warns="unread_column",
        guards="gap._MOST_SCATTER",
    ),
    "water_varies_about_a_steady_gap": table(
        short_by([0.8, 0.85, 0.75, 0.82, 0.78]),
        WELL | {"Vesi": [0.95, 0.65, 0.9, 0.68, 0.82]},
        guards="gap._MOST_SCATTER",
    ),
    "nitrogen_shows_through_scatter": table(
        short_by(wave(0.45, slow=0.3, fast=0.22)),
        WELL | {"Typpi": wave(0.45, slow=0.3)},
        status=APPROXIMATED,
        warns="unread_column",
        guards="gap._SIGNIFICANCE",
    ),
    "water_drifts_a_little_with_the_sums": table(
        short_by(wave(0.45, slow=0.12, fast=0.28)),
        WELL | {"Vesi": wave(0.45, slow=0.3)},
        guards="gap._SIGNIFICANCE",
    ),
    "two_components_among_other_columns": table(
        short_by([0.9, 0.8, 0.7]),
        WELL
        | metals(7, rows=3)
        | {"Typpi": [0.5, 0.4, 0.3], "Vesi": [0.6, 0.5, 0.7], "Kuorma": [0.7, 0.8, 0.9]}
        | {"Rikkivety": [0.4, 0.4, 0.4]},
        status=APPROXIMATED,
        warns="unread_columns",
        guards="gap._COMBINED_COLUMNS",
    ),
    "two_of_many_columns_add_up_by_chance": table(
        short_by(0.9),
        WELL | metals(16) | {"Vesi": 0.42, "Kuorma": 0.48},
        guards="gap._COMBINED_COLUMNS",
    ),
    "three_components_in_tenths": table(
        short_by(0.1),
        {"Rikkivety": 0.1},
        status=APPROXIMATED,
        warns="unread_column",
        guards="search._MANY_COMPONENTS",
    ),
}

TENTHS = {"C1": 86.7, "C2": 7.1, "C3": 3.2, "iC4": 0.5, "N2": 1.1, "CO2": 1.4}
EXCESSES = {
    "a_few_rows_a_tenth_over": table(
        TENTHS | {"He": [0.1] * 6},
        guards="search._TENTH search._MANY_COMPONENTS search._MANY_ROWS",
    ),
    "many_rows_over_by_their_helium": table(
        TENTHS | {"He": [0.1] * 12},
        status=APPROXIMATED,
        warns="whole_without_traces",
        guards="search._MANY_ROWS",
    ),
    "h2s_in_ppm": table(
        short_by(0.04) | {"H2S": 0.5},
        status=APPROXIMATED,
        warns="whole_without_traces",
        guards="search._EXCESS_MISS",
    ),
    "helium_near_the_excess": table(short_by(0.04) | {"He": 0.3}, guards="search._EXCESS_MISS"),
    "a_little_water_in_ppm": table(
        short_by(0) | {"H2O": 18}, warns="whole_without_traces", guards="meanings._MOST_ON_TOP"
    ),
}

SOUR = {"SG": 0.75, "CO2": 0.15}
IN_PERCENT = {"SG": 0.75, "CO2 (%)": 0.15}
BESIDE_A_GRAVITY = {
    "unknown_alkanes_in_one_row": table(
        SOUR,
        {"Aaa": 75, "Bbb": 14, "Ccc": 10.45},
        twin=IN_PERCENT,
        status=APPROXIMATED,
        warns="unread_columns_partly_known",
        guards="search._REST_MISS tolerances.LEAST_METHANE",
    ),
    "two_percents_near_a_hundred": table(
        {"SG": 0.75, "CO2": 0.02}, {"Aukko": 85, "Huokoisuus": 14.2}, guards="search._REST_MISS"
    ),
    "unknown_alkanes_without_their_heavy_ends": table(
        SOUR,
        {"Aaa": [75, 76, 74], "Bbb": [14, 13.5, 14.5], "Ccc": [9.4, 8.8, 9.9]},
        twin=IN_PERCENT,
        status=APPROXIMATED,
        warns="unread_columns_partly_known",
        guards="search._STEADY_REST_MISS",
    ),
    "three_percents_near_a_hundred": table(
        {"SG": 0.75, "CO2": 0.02},
        {"Aukko": [75, 76, 74], "Huokoisuus": [14, 14.2, 14.5], "Vesi": [8, 7, 8.1]},
        guards="search._STEADY_REST_MISS",
    ),
    "a_sour_well_far_down": table(
        {"SG": 0.75},
        {"Rikkivety (mol %)": [0] * 700 + [2.5]},
        status=["ok"] * 700 + [APPROXIMATED],
        warns="unread_mole_amount",
        guards="sample.FIRST_ROWS",
    ),
}

LEAN = {"C1": 88, "C2": 7, "C3": 2}
WHICH_COMPONENT = {
    "methane_of_a_rich_gas": table(
        {"C2": 15, "C3": 9.5, "CO2": 5},
        {"Aaa": 70.5},
        warns="unread_component",
        guards="tolerances.LEAST_METHANE",
    ),
    "co2_by_the_gravity": table(
        {"SG": 0.635} | LEAN,
        {"Aaa": 3},
        status=RESCALED,
        warns="unread_component column_disagrees_with_moles",
        guards="clues._LEAST_WEIGHED clues._MASS_ERROR",
    ),
    "argon_is_not_taken_for_co2": table(
        {"SG": 0.634} | LEAN,
        {"Aaa": 3},
        status=RESCALED,
        warns="unread_column column_disagrees_with_moles",
        guards="clues._MASS_ERROR",
    ),
    "a_little_nitrogen_is_not_taken_for_h2s": table(
        {"SG": 0.615} | LEAN | {"C1": 89.8},
        {"Typpi": 1.2},
        status=RESCALED,
        warns="unread_column",
        guards="clues._LEAST_WEIGHED",
    ),
}

MISSPELT = {
    "sulfite": table(
        {"SG": 0.78, "Carbon dioxide fraction": 0.04},
        {"Hydrogen sulfite fraction": 0.15},
        warns="unread_impurity",
    ),
    "sulfate": table(
        {"SG": 0.79},
        {"Hydrogen Sulfate": 0.09},
        warns="unread_impurity",
        guards="misspelt._MOST_WRONG",
    ),
    "sulphid_in_percent": table(
        {"SG": 0.79}, {"Hydrogen sulphid (mol%)": 12}, warns="unread_impurity"
    ),
    "a_slip_among_other_words": table(
        {"SG": 0.79}, {"InletCarbonDixoide": 0.05}, warns="unread_impurity"
    ),
    "a_slip_in_a_formula": table({"SG": 0.79}, {"H25 (ppm)": 900}, warns="unread_impurity"),
    "a_misspelt_trace_beside_a_whole_analysis": table(
        short_by(0), {"Hydrogen sulfite (ppm)": 12}, warns="impurity_mentioned"
    ),
    "other_things_with_like_names": table(
        short_by(0),
        {"Carbon disulfide (ppm)": 2, "Hydrogen sold": 350, "Hydrogen chloride": 4, "H25": 61},
        guards="misspelt._MOST_WRONG",
    ),
    "carbon_monoxide_in_french": table({"SG": 0.7}, {"Oxyde de carbone fumées": 40}),
    "a_slip_over_words": table({"SG": 0.7}, {"Hydrogen sulfite": "not tested"}),
}

RICH = {"C1": 0.6, "C2": 0.15, "C3": 0.1, "C4": 0.15}
SCALES = {
    "fractions_with_their_subtotals": table(
        RICH, {"C2+": 0.4, "C3+": 0.25}, guards="scale._LARGEST_SUM_OF_FRACTIONS"
    ),
    "percents_of_a_co2_well_that_do_not_close": table(
        {"C1": 4, "C2": 0.5, "CO2": 80},
        notes=("scale_by_sums",),
        guards="scale._LARGEST_SUM_OF_FRACTIONS",
    ),
    "a_gravity_rounded_down": table({"SG": 0.56, "N2": 0.026}, guards="scale._GRAVITY_ERROR"),
    "percents_in_a_dry_gas": table(
        {"SG": 0.565, "CO2": 0.02}, warns="too_light_for_fractions", guards="scale._GRAVITY_ERROR"
    ),
    "a_co2_well_with_one_decimal": table(
        {"SG": 1.4, "CO2": 0.91}, guards="scale._IMPURE_GRAVITY_ERROR"
    ),
    "percents_in_a_rich_gas": table(
        {"SG": 0.76, "N2": 0.6},
        warns="too_light_for_fractions",
        guards="scale._IMPURE_GRAVITY_ERROR",
    ),
    "one_slip_among_fractions": table(
        {"SG": 0.68, "CO2": [0.02] * 6 + [0.2]}, guards="scale._LIGHT_ROWS"
    ),
    "small_percents_of_which_one_shows": table(
        {"SG": 0.68, "CO2": [0.05, 0.08, 0.3]},
        warns="too_light_for_fractions",
        guards="scale._LIGHT_ROWS",
    ),
    "fractions_appended_to_percents": Case(
        " / ".join(["C1,C2", *["92,8"] * 900, *["0.92,0.08"] * 1100]),
        [short_by(0)] * 900 + ["bad_sum"] * 1100,
        STATED,
        guards=("sample.FIRST_ROWS",),
    ),
    "no_unit_beside_percents": table(
        {"SG": 0.75, "CO2 (%)": 2, "N2": 0.2}, refused="unclear_scale"
    ),
    "percents_with_no_unit": table({"SG": 0.75, "CO2": 2}, refused="not_fractions"),
}

BY_MASS = {"C1 (wt%)": 92, "C2 (wt%)": 8}
BASES = {
    "dry_and_wet": table(short_by(0), {"Basis": ["D", "W"]}, guards="basis_column.SHORTEST_UNIT"),
    "mole_and_mass": Case(
        "C1,C2,Basis / 92,8,mole / 92,8,mass",
        [short_by(0), BY_MASS],
        STATED,
        guards=("basis_column.SHORTEST_UNIT",),
    ),
    "total_by_mass": table(short_by(0), {"Total (wt%)": 100}, warns="total_by_mass"),
    "total_sulfur_by_mass": table(short_by(0), {"Total sulfur (wt%)": 0.02}),
}


def with_one_point(commas):
    """A table with decimal commas and a point for thousands, but for one gravity."""
    lines = [f"2.000;150;0,{61 + i}" for i in range(commas)]
    return " / ".join(["p_psia;t_degf;SG", *lines, "2.000;150;0.65"])


CELLS = {
    "one_slip_among_decimal_commas": Case(
        with_one_point(15),
        [{"gravity": (61 + i) / 100} for i in range(15)] + ["invalid"],
        guards=("cell_text._RARE_MARK",),
    ),
    "both_decimal_marks": Case(
        with_one_point(7), refused="unclear_decimal", guards=("cell_text._RARE_MARK",)
    ),
    "a_gauge_that_starts_offline": table(
        {"p_psia": 2000, "t_degf": 150, "SG": 0.7},
        {"Casing pressure (psig)": ["offline"] * 5 + [850, 860]},
        options={},
        warns="other_states",
        guards="sample._FIRST_CELLS",
    ),
    "remarks_with_a_number_among_them": table(
        {"p_psia": 2000, "t_degf": 150, "SG": 0.7},
        {"Pressure check": ["passed"] * 10 + [2]},
        options={},
        guards="sample._FIRST_CELLS",
    ),
}

PRODUCTION = {"Oil": 300, "Gas": 4000}
BUTANES = {"C1": 90.8, "C2": 8, "iC4": 0.6}
MEANINGS = {
    "a_water_cut_beside_a_whole_analysis": table(
        short_by(0),
        {"Water": 35},
        notes=("other_meaning_by_values",),
        guards="meanings._MOST_ON_TOP",
    ),
    "water_that_the_sum_needs": table(
        short_by(1.5) | {"Water": 1}, PRODUCTION, guards="meanings._GAP_LEFT"
    ),
    "produced_water_beside_a_short_sum": table(
        short_by(1.5),
        PRODUCTION | {"Water": 0.4},
        notes=("other_meaning_by_neighbours",),
        guards="meanings._GAP_LEFT",
    ),
    "hexanes_plus_includes_heptanes_plus": table(
        short_by(5) | {"C6+": 5, "C7+": 3},
        twin=short_by(5) | {"C6": 2, "C7+": 3},
        guards="overlaps._CLEAR_GAIN",
    ),
    "butane_beside_isobutane_in_a_high_sum": table(
        BUTANES | {"C4": 1}, twin=BUTANES | {"nC4": 1}, guards="overlaps._CLEAR_GAIN"
    ),
}

HEXANES = short_by(5) | {"C6+": 5}
PLUS_FRACTIONS = {
    "molar_mass_of_a_condensates_residue": table(
        HEXANES,
        {"PM C6+": 150},
        status=APPROXIMATED,
        warns="unread_molar_mass",
        guards="plus_fractions._LIGHTEST plus_fractions._HEAVIEST",
    ),
    "yield_of_the_residue": table(HEXANES, {"C6+ yield": 60}, guards="plus_fractions._LIGHTEST"),
    "end_point_of_the_residue": table(HEXANES, {"C6+ FBP": 400}, guards="plus_fractions._HEAVIEST"),
}


def with_t(header, values, pressures, others=None, units="field", **more):
    """A case whose column `header` is read as the temperature."""
    degf = values if units == "field" else [1.8 * value + 32 for value in values]
    gas = {"p_psia": pressures, "SG": 0.7}
    twin = gas | {"t_degf": degf}
    return table(gas | {header: values}, others, twin=twin, options={"units": units}, **more)


TIMES = {
    "hours_of_a_build_up": with_t(
        "t",
        [3, 6, 12],
        [3200, 3500, 3700],
        status=APPROXIMATED,
        warns="temperature_like_time",
        guards="state._LATEST_START state._TREND",
    ),
    "a_cold_pipeline_that_warms": with_t(
        "t", [8, 9, 11], [900, 905, 910], units="metric", guards="state._LATEST_START"
    ),
    "a_wellhead_temperature_beside_rates": with_t(
        "t", [120, 118, 121, 119, 122], 2000, PRODUCTION, guards="state._TREND"
    ),
    "years": with_t(
        "T",
        [2019, 2020, 2021],
        3000,
        status="out_of_range+approximated",
        warns="temperature_like_time",
        guards="state._EARLIEST_YEAR",
    ),
    "a_furnace_that_heats_up": with_t("T", [950, 1000, 1050], 300, guards="state._EARLIEST_YEAR"),
}

GRONINGEN = {"Relative density": 0.645, "CO2 (mol%)": 0.985}
HEATING_VALUES = {
    "too_poor_for_its_gravity": table(
        GRONINGEN, {"Hs (MJ/m3)": 35.6}, status=APPROXIMATED, warns="unstated_nitrogen"
    ),
    "too_poor_by_mass": table(
        GRONINGEN, {"LHV (MJ/kg)": 38.1}, status=APPROXIMATED, warns="unstated_nitrogen"
    ),
    "poor_with_its_nitrogen": table(GRONINGEN | {"N2 (mol%)": 14}, {"Hs (MJ/m3)": 33.3}),
    "a_heating_value_that_may_be_net": table(GRONINGEN, {"Heating value (MJ/m3)": 37.5}),
    "a_limit_is_no_heating_value": table(GRONINGEN, {"Min HHV (Btu/scf)": 950}),
    "an_enthalpy_is_no_heating_value": table(GRONINGEN, {"Enthalpy (Btu/lb)": 17_000}),
    "a_duty_is_no_heating_value": table(GRONINGEN, {"Heat duty (BTU)": 950}),
    "heating_values_that_no_gas_has": table(GRONINGEN, {"BTU": [0, -999, 1.03, 37.8]}),
    "a_heating_value_in_words": table(GRONINGEN, {"HHV (Btu/scf)": ["high", "pending"]}),
}

CASES = {
    **HEATING_VALUES,
    **UNREAD_COLUMNS,
    **EXCESSES,
    **BESIDE_A_GRAVITY,
    **WHICH_COMPONENT,
    **MISSPELT,
    **SCALES,
    **BASES,
    **CELLS,
    **MEANINGS,
    **PLUS_FRACTIONS,
    **TIMES,
}
