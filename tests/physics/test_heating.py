"""Heating values and the Wobbe index, by ISO 6976."""

import pandas as pd
import pytest

import zkernel as zk
from tests.heating_oracle import ISO, by_hand
from tests.support import close, one_row, public, same

OUTPUTS = ["heating_value", "net_heating_value", "wobbe_index"]
GAS = {"c1": 0.85, "c2": 0.05, "neoc5": 0.01, "h2": 0.06, "h2o": 0.01, "h2s": 0.01, "n2": 0.01}


def computed(gas, **options):
    return pd.DataFrame([gas]).gas.compute(OUTPUTS, **options).iloc[0]


def test_the_standards_examples_to_their_printed_digits():
    examples = pd.read_csv(public("iso6976_examples.csv"))
    assert len(examples) == 4
    for _, example in examples.iterrows():
        found = computed(
            example[:"h2o"].to_dict(),
            standard_conditions=f"101.325 kPa, {example.metering_degc} degC",
            combustion_temperature=f"{example.combustion_degc} degC",
        )
        printed = example[["gross_mj_m3", "net_mj_m3", "wobbe_gross"]].dropna()
        digits = 6 if len(printed) == 1 else 5
        assert [round(value, digits) for value in found.iloc[: len(printed)]] == printed.tolist()


@pytest.mark.parametrize(
    ("options", "conditions", "unit"),
    [
        ({}, (101.325, 15, 15), 1),
        ({"combustion_temperature": "77 degF"}, (101.325, 15, 25), 1),
        ({"standard_conditions": "1 bar, 0 degC"}, (100, 0, 0), 1),
        ({"standard_conditions": "1 atm, 20 degC", "method": "gerg2008"}, (101.325, 20, 20), 1),
        ({"output_units": "field"}, (14.696 * 6.894757293168, 15.55, 15.55), 0.037258945808),
    ],
)
def test_conditions_and_units(options, conditions, unit):
    found = computed(GAS, **options)
    close(found.iloc[:3].astype(float) * unit, by_hand(GAS, *conditions), 1e-10)
    assert found.index[0] == ("heating_value_mj_sm3" if unit == 1 else "heating_value_btu_scf")
    assert found.z_status == "ok"  # so much hydrogen is outside only the z correlations


def test_methane_has_its_textbook_values():
    found = computed({"c1": 1}, output_units="field")
    assert [round(value) for value in found.iloc[:2]] == [1012, 911]


def test_c7plus_is_shared_and_past_decane_scaled_by_mass():
    half = computed({"c1": 0.98, "c7plus": 0.02, "c7plus_mw": ISO.molar_mass[["c7", "c8"]].mean()})
    close(
        half.iloc[:3].astype(float),
        by_hand({"c1": 0.98, "c7": 0.01, "c8": 0.01}, 101.325, 15, 15),
        1e-13,
    )
    assert half.z_status == "approximated"
    heavy = computed({"c1": 0.99, "c7plus": 0.01, "c7plus_mw": 2 * ISO.molar_mass.c10})
    c1, c10 = ISO.gross_15[["c1", "c10"]]
    decane = by_hand({"c1": 0.99, "c10": 0.01}, 101.325, 15, 15)[0]
    close(heavy.iloc[0] / decane, (0.99 * c1 + 0.02 * c10) / (0.99 * c1 + 0.01 * c10), 1e-13)


def test_statuses():
    rows = pd.DataFrame({"c1": [1, 0, 0.5, None, -1], "c7": [0, 1, 0, None, 2]})
    found = rows.gas.compute(OUTPUTS)
    assert found.z_status.tolist() == ["ok", "out_of_range", "bad_sum", "missing", "invalid"]
    same(found.wobbe_index_mj_sm3.isna(), [False, False, True, True, True])
    assert computed({"c1": 1}, standard_conditions="2 bar, 15 degC").z_status == "out_of_range"


@pytest.mark.parametrize("method", ["dak", "gerg2008"])
def test_a_row_with_only_a_gravity_keeps_its_z(method):
    rows = pd.DataFrame({"p_psia": 900, "t_degf": 90, "c1": [1, None], "gravity": [None, 0.6]})
    found = rows.gas.compute(["z", "heating_value"], method=method)
    same(found.isna().iloc[:, :2], [[False, False], [False, True]])
    assert [status.split("+")[0] for status in found.z_status] == ["ok", "missing"]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"gravity": 0.6}, {}, "needs a composition"),
        ({"c1": 1}, {"combustion_temperature": "30 degC"}, "30 degC.*0, 15, 15.55 .*20, 25 degC"),
        ({"c1": 1}, {"combustion_temperature": 25}, "has no unit"),
        ({"c1": 1}, {"standard_conditions": "1 atm, 25 degC"}, "standard temperature of 25"),
    ],
)
def test_refusals(columns, options, message):
    with pytest.raises(zk.InputError, match=message):
        one_row(**columns).gas.compute(OUTPUTS, **options)


def test_the_flag(cli):
    pd.DataFrame([GAS]).to_csv("in.csv", index=False)
    flags = ["--outputs", "heating_value", "--combustion-temperature", "25 degC"]
    assert cli("run", "in.csv", "out.csv", *flags).code == 0
    close(pd.read_csv("out.csv").heating_value_mj_sm3, by_hand(GAS, 101.325, 15, 25)[0], 1e-13)
