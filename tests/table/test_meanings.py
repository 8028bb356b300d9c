"""Words with two meanings, and tables with several pressures or temperatures."""

import pandas as pd
import pytest

from tests.support import close, quiet, said

STATE = {"p_psia": [3000, 2800, 2500], "t_degf": 180}
WHOLE = {"C1": 90.0, "C2": 7.0, "CO2": 3.0}


def table(*parts):
    return pd.DataFrame({name: values for part in parts for name, values in part.items()})


@pytest.mark.parametrize(
    ("gas", "others"),
    [
        ({"SG": 0.7}, {"Oil rate (bbl/d)": 300, "MMscfd": 4, "Water": [0, 0.04, 0.09]}),
        ({"SG": 0.7}, {"Oil": 300, "Gas": 4e5, "Water (%)": [0, 4, 9]}),
        ({"SG": 0.7}, {"Aceite": 300, "Gas": 4e5, "Agua": 0.2}),
        ({"SG": 0.7}, {"Нефть": 300, "Газ": 4e5, "Вода": 0.2}),
        ({"SG": 0.7, "CO2": 0.02}, {"Acid gas": 12}),
        ({"SG": 0.7}, {"Well": pd.Series(["W\udce9"] * 3, dtype=object)}),
        ({"SG": 0.7}, {"Water (m3/d)": 0.2}),
        ({"SG": 0.7}, {"Water": 350}),
        ({"SG": 0.7}, {"Bo": 1.3, "Co": 1.2e-5}),
        ({"SG": 0.7}, {"År": 2021}),
        ({"Gas gravity": 0.7}, {"So": 0.1, "Sw": 0.2, "Sg": 0.7}),
        ({"SG": 0.7}, {"t": [0, 1, 2]}),
        ({"SG": 0.7}, {"t (days)": [0, 1, 2]}),
        (WHOLE, {"Oil": 300, "Water": [0, 0.4, 0.9]}),
        (WHOLE, {"Water": [120, 340, 900]}),
        (WHOLE, {"År": 2021}),
        ({"C1": 90, "H2O": 10}, {"Oil": 300, "Water": 20}),
    ],
)
def test_the_other_meaning_changes_nothing(gas, others):
    pd.testing.assert_frame_equal(quiet(table(STATE, gas, others)), quiet(table(STATE, gas)))


@pytest.mark.parametrize(
    ("columns", "h2o"),
    [
        ({"SG": 0.7, "Water": 0.02}, 0.02),
        ({"SG": 0.7, "Gas": "lean", "Water": 0.02}, 0.02),
        ({"SG": 0.7, "Oil": 300, "Water (mol %)": 2}, 0.02),
        ({"SG": 0.7, "CO2": 0, "H2O": 0.02, "Gas rate": 300}, 0.02),
        ({"C1": 98, "Oil": 300, "Water": 2}, 0.02),
    ],
)
def test_water_that_fits_is_read(columns, h2o):
    gas = {"gravity": 0.7} if "SG" in columns else {"c1": 1 - h2o}
    close(quiet(table(STATE, columns)).z, quiet(table(STATE, gas, {"h2o": h2o})).z, 1e-14)


@pytest.mark.parametrize("rate", ["Gas", "Oil rate", "Production"])
def test_water_beside_just_one_rate_is_left_out_with_a_warning(rate):
    found, (message,) = said(table(STATE, {"SG": 0.7, rate: 42, "Water": 0.04}))
    assert "'Water' is not the gas's h2o" in message
    close(found.z, quiet(table(STATE, {"SG": 0.7})).z, 0)


@pytest.mark.parametrize(
    ("columns", "is_time"),
    [
        ({"t": [0, 30, 60], "p": [4200, 3900, 3500]}, True),
        ({"t": [0.1, 0.5, 2], "p": [3000, 3400, 3500]}, True),
        ({"t": [100, 200, 300], "p": [4200, 3900, 3500]}, True),
        ({"T": [2019, 2020, 2021], "p": 3000}, True),
        ({"T": [60, 90, 120], "p": 3000, "Gp": [1, 2, 3]}, True),
        ({"t": [3, 2, 1, 0], "p": [3500, 3700, 3900, 4200]}, True),
        ({"t": [2, 4, 8, 16], "p": [3200, 3500, 3700, 3750]}, True),
        ({"t": [3], "p": 3500, "Gp": 4}, True),
        ({"T": [0, 10, 20] * 2, "p": [50] * 3 + [100] * 3}, False),
        ({"T": [40, 41, 43], "p": [50, 52, 51], "Qg": [10, 11, 9]}, False),
        ({"t": [0, 50, 100], "p": 3000}, False),
        ({"t": [100, 150, 200], "p": [1000, 2000, 3000]}, False),
        ({"t": 180, "p": [4200, 3900, 3500], "Gp": [1, 2, 3]}, False),
    ],
)
def test_t_with_no_unit(columns, is_time):
    frame, options = table(columns, {"SG": 0.7}), {"units": "field"}
    assert ["as a time" in message for message in said(frame, **options)[1]] == [True] * is_time
    quiet(frame, columns={"temperature": next(iter(columns))}, **options)


def test_a_constant_takes_the_place_of_t():
    found = quiet(
        table({"t": [0, 1, 2], "p_psia": STATE["p_psia"], "SG": 0.7}),
        constants={"temperature": "180 degF"},
    )
    close(found.z, quiet(table(STATE, {"SG": 0.7})).z, 1e-14)


@pytest.mark.parametrize(
    ("other", "listed"),
    [
        ("FBHP", True),
        ("CasingPressure", True),
        ("Annulus (barg)", True),
        ("Ringraumdruck [bar]", True),
        ("Давление, МПа", True),
        ("套管压力", True),
        ("Outlet (°C)", True),
        ("inlet_degf", True),
        ("BHT", True),
        ("P_out", True),
        ("Kopfdruck", True),
        ("P/Z (psia)", False),
        ("PI (bbl/d/psi)", False),
        ("HCDP (degF)", False),
        ("P90", False),
        ("Dew point pressure (psia)", False),
        ("Base pressure (psia)", False),
        ("Ambient temperature (°F)", False),
        ("Co (1/psi)", False),
        ("ppc_psia_calc", False),
        ("pseudopressure_psi2_cp", False),
        ("Vitamin C", False),
    ],
)
def test_the_other_pressures_and_temperatures_are_listed(other, listed):
    frame = table(STATE, {"SG": 0.7, other: 55.0})
    assert [repr(other) in message for message in said(frame)[1]] == [True] * listed
    quiet(frame, columns={"pressure": "p_psia", "temperature": "t_degf"})


def test_results_beside_their_inputs_raise_no_warning():
    frame = table(STATE, WHOLE)
    outputs = "z,tpc,ppc,gravity,molar_mass,density,bg,cg,viscosity,p_over_z,pseudopressure,tpr,ppr"
    quiet(frame.join(quiet(frame, outputs)))


def test_co_over_words_is_a_company():
    table = pd.DataFrame(STATE).assign(gravity=0.7)
    assert quiet(table.assign(Co="Shell")).equals(quiet(table))


def test_a_pressure_that_is_joined_to_its_place_is_listed():
    assert "'TUBINGPRESSURE'" in said(pd.DataFrame(STATE).assign(SG=0.7, TUBINGPRESSURE=99))[1][0]
