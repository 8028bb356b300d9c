"""A gravity that is real and not ideal, and one whose heating value shows hidden nitrogen."""

import numpy as np
import pandas as pd
import pytest

from tests import detail_sweep
from tests.support import close, one_row, quiet, said, saved

AIR_KG_M3 = 1.22541  # at 15 °C and 101.325 kPa, by ISO 6976


@pytest.mark.parametrize(
    "header",
    [
        "Real SG",
        "real_gravity",
        "Relative density (real)",
        "Real gas relative density",
        "Densité réelle",
        "Densidad relativa real",
        "Reale relative Dichte",
        "Реальная относительная плотность",
        "真实相对密度",
    ],
)
def test_a_real_gravity_of_methane_gives_its_molar_mass(header):
    """Methane is 0.67983 kg/m³ at 15 °C and 101.325 kPa."""
    close(quiet(one_row(**{header: 0.67983 / AIR_KG_M3}), "molar_mass").molar_mass, 16.043, 2e-4)


def test_a_real_gravity_of_any_gas_gives_its_molar_mass():
    rng = np.random.default_rng(0)
    gases = detail_sweep.natural(rng, 500, richest=0.3, steepest=0.5, inerts=0.1)
    exact = gases.assign(p_kpa=101.325, t_degc=15).gas.compute(
        "density,molar_mass", method="gerg2008"
    )
    table = gases[["n2", "co2"]].assign(d=exact.density_kg_m3 / AIR_KG_M3)
    table = table.rename(columns={"d": "Real SG"})
    close(table.gas.compute("molar_mass").molar_mass, exact.molar_mass, 5e-4)  # ISO 6976's own


def test_other_gravities_and_masses_stay_as_they_are():
    for header in ("SG", "Ideal SG"):
        assert quiet(one_row(**{header: 0.7}), "gravity").iloc[0, 0] == 0.7
    assert quiet(one_row(**{"Real MW": 20}), "molar_mass").molar_mass[0] == 20
    assert one_row(**{"Real SG": -999}).gas.compute("z").z_status[0] == "invalid"


@pytest.fixture(scope="module")
def gases():
    """Every other gas has 10–25 % of nitrogen, and the rest have under 1.5 %."""
    rng = np.random.default_rng(1)
    table = detail_sweep.natural(rng, 400, richest=0.3, steepest=0.5).assign(n2=0)
    n2 = np.where(table.index % 2, rng.uniform(0.1, 0.25, 400), rng.uniform(0, 0.015, 400))
    return table.mul((1 - n2) / table.sum(axis=1), axis=0).assign(n2=n2)


@pytest.mark.parametrize(
    ("header", "output", "degc", "per_mj"),
    [
        ("Hs (MJ/m3)", "heating_value", 15, 1),
        ("GCV MJ/Nm3", "heating_value", 0, 1),
        ("Gross heating value (Btu/scf)", "heating_value", 15, 26.787),
        ("BTU", "heating_value", 15, 26.787),
        ("LHV_btu_ft3", "net_heating_value", 15, 26.787),
        ("Calorific value (MJ/m3)", "net_heating_value", 20, 1),
        ("Brennwert [kWh/m³]", "heating_value", 0, 1 / 3.6),
        ("Heizwert (kWh/Nm3)", "net_heating_value", 0, 1 / 3.6),
        ("Wobbe index (MJ/Sm3)", "wobbe_index", 15, 1),
        ("Poder calorífico superior (kcal/m3)", "heating_value", 15, 238.85),
        ("PCI (kWh/m3(n))", "net_heating_value", 0, 1 / 3.6),
        ("Øvre brennverdi (MJ/Sm3)", "heating_value", 15, 1),
        ("Низшая теплота сгорания, МДж/м3", "net_heating_value", 20, 1),
        ("高位发热量(MJ/m3)", "heating_value", 20, 1),
    ],
)
def test_a_heating_value_shows_the_rows_that_hide_nitrogen(gases, header, output, degc, per_mj):
    whole = gases.gas.compute([output, "gravity"], standard_conditions=f"1 atm, {degc} degC")
    table = pd.DataFrame({"p_bara": 60, "t_degc": 40, "SG": whole.gravity, "co2": gases.co2})
    table[header] = whole.iloc[:, 0] * per_mj
    found, (message,) = said(table, "z")
    assert repr(header) in message
    assert found.z_status.tolist() == ["ok", "approximated"] * 200
    quiet(table[::2], "z")
    assert set(quiet(table.assign(n2=gases.n2), "z").z_status) <= {"ok", "out_of_range"}
    assert set(quiet(table, "z", columns={"n2": None}).z_status) == {"ok"}


def test_a_late_row_is_checked_too():
    rows = pd.DataFrame({"p_bara": 60, "t_degc": 10, "SG": 0.645, "Hs (MJ/m3)": [42.5] * 3000})
    rows.loc[2999, "Hs (MJ/m3)"] = 35.6
    rows.to_csv("in.csv", index=False)
    found, messages = said("in.csv", "z")
    assert (len(messages), found.z_status.value_counts()["approximated"]) == (1, 1)


def test_the_analyses_are_checked_and_inspect_warns():
    gases = saved("Meter,SG,HHV (Btu/scf) / A,0.645,955 / B,0.645,1140", "gases.csv")
    rows = pd.DataFrame({"Meter": ["B", "A"], "p_bara": 60, "t_degc": 10})
    found, messages = said(rows, "z", gases=gases, on="Meter")
    assert (len(messages), found.z_status.tolist()) == (1, ["ok", "approximated"])
    seen = rows.gas.inspect(gases=gases, on="Meter")
    assert "unstated_nitrogen" in [one.code for one in seen._diagnostics]
