import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, one_row

NAN, INF = np.nan, np.inf
SWEET = {"gravity": 0.7}
GIVEN = {"tpc_degr": 400, "ppc_psia": 650}


@pytest.mark.parametrize(
    ("columns", "status"),
    [
        (SWEET | {"p_psia": [NAN]}, "missing"),
        (SWEET | {"p_psia": [-1]}, "invalid"),
        (SWEET | {"p_psia": [INF]}, "invalid"),
        pytest.param(SWEET | {"t_degf": [INF]}, "invalid", id="infinite_temperature"),
        (SWEET | {"t_degf": [-460]}, "invalid"),
        (SWEET | {"t_degf": [-300]}, "invalid"),
        ({"gravity": NAN}, "missing"),
        ({"gravity": 3.01}, "invalid"),
        ({"gravity": -0.7}, "invalid"),
        ({"gravity": INF}, "invalid"),
        pytest.param({"gravity": 0.0696, "n2": 0.6}, "invalid", id="too_light_for_its_nitrogen"),
        ({"gravity": 1.2, "n2": 0.6, "co2": 0.6}, "invalid"),
        ({"gravity": 0.7, "co2": -0.1}, "invalid"),
        ({"c1": 0.9, "c2": 0.04}, "bad_sum"),
        ({"c1": 1.1, "c2": -0.1}, "invalid"),
        ({"c1": INF, "c2": 0.1}, "invalid"),
        ({"c1": NAN, "c2": NAN}, "missing"),
        ({"c1": 0.9, "c7plus": 0.1, "c7plus_mw": 150, "c7plus_sg": 45}, "invalid"),
        (GIVEN | {"tpc_degr": -1}, "invalid"),
    ],
)
def test_rows_with_no_value(columns, status):
    found = one_row(**columns).gas.compute(["z", "tpc", "bg", "mixing"]).iloc[0]
    assert found.z_status == status
    assert found[["z", "bg_rcf_scf"]].isna().all()
    # A fault in the state leaves what needs only the gas.
    is_in_state = bool(columns.keys() & {"p_psia", "t_degf"})
    assert found[["tpc_degr", "mixing"]].notna().tolist() == [is_in_state] * 2


@pytest.mark.parametrize(
    ("columns", "options", "status"),
    [
        pytest.param({"c1": 0.9, "c2": 0.095}, {}, "ok", id="sum_of_0.995"),
        ({"c1": 0.9, "c2": 0.09}, {}, "ok"),
        ({"c1": 0.9, "c2": 0.05}, {}, "rescaled"),
        ({"c1": 1.0, "c2": NAN}, {}, "ok"),
        pytest.param(SWEET | {"p_psia": [0]}, {}, "out_of_range", id="dead_gauge"),
        (SWEET | {"p_psia": [1e-12]}, {}, "ok"),
        ({"c1": 0.8, "c2": 0.1} | SWEET, {}, "approximated"),
        ({"c1": 0.25, "co2": 0.4, "h2s": 0.35, "t_degf": [300]}, {}, "ok"),
        ({"c1": 0.24, "co2": 0.4, "h2s": 0.36, "t_degf": [300]}, {}, "out_of_range"),
        ({"c1": 0.9, "h2o": 0.1}, {}, "ok"),
        ({"c1": 0.89, "h2o": 0.11}, {}, "out_of_range"),
        (SWEET | {"h2o": 0.11}, {"method": "coker"}, "out_of_range"),
        pytest.param({"c1": 0.88, "n2": 0.11, "c7": 0.01}, {}, "out_of_range", id="pipers_range"),
        ({"gravity": 0.8}, {}, "ok"),
        (GIVEN | {"t_degf": [-20]}, {}, "near_critical"),
        (GIVEN | {"t_degf": [-70]}, {}, "out_of_range+near_critical"),
        (GIVEN | {"t_degf": [-20], "p_psia": [325]}, {}, "ok"),
        (GIVEN | {"t_degf": [741]}, {}, "out_of_range"),
        (GIVEN | {"p_psia": [19_500]}, {}, "ok"),
        (GIVEN | {"p_psia": [19_501]}, {}, "out_of_range"),
        (GIVEN | {"p_psia": [15_601]}, {"method": "hall_yarborough"}, "out_of_range"),
        ({"c1": 0.94, "he": 0.03, "h2": 0.03}, {}, "out_of_range"),
        ({"c1": 0.89, "n2": 0.11}, {"mixing": "piper"}, "out_of_range"),
        ({"c1": 0.49, "co2": 0.3, "h2s": 0.21}, {"mixing": "piper"}, "out_of_range"),
        ({"c1": 0.84, "c7": 0.16, "p_psia": [6000]}, {}, "out_of_range"),
        ({"gravity": 1.83, "p_psia": [6000]}, {}, "out_of_range"),
        ({"c1": 0.75, "n2": 0.25}, {}, "ok"),
        ({"c1": 0.74, "n2": 0.26}, {}, "out_of_range"),
        ({"c1": 0.45, "co2": 0.55}, {}, "out_of_range"),
        ({"c1": 0.25, "h2s": 0.75, "t_degf": [300]}, {}, "out_of_range"),
        ({"gravity": 0.76}, {"mixing": "standing_dry"}, "out_of_range"),
        ({"gravity": 1.21}, {"mixing": "standing_wet"}, "out_of_range"),
        ({"gravity": 1.69, "t_degf": [300]}, {"mixing": "sutton"}, "out_of_range"),
        ({"gravity": 1.88, "t_degf": [300]}, {"mixing": "elsharkawy"}, "ok"),
        ({"gravity": 1.9, "t_degf": [300]}, {"mixing": "elsharkawy"}, "out_of_range"),
        ({"gravity": 0.81}, {"method": "coker"}, "out_of_range"),
        (SWEET | {"p_psia": [5001]}, {"method": "coker"}, "out_of_range"),
        ({"oil_api": 30}, {"estimate_gravity": True}, "approximated"),
        ({"oil_api": 15}, {"estimate_gravity": True}, "out_of_range+approximated"),
    ],
)
def test_rows_with_a_value(columns, options, status):
    found = one_row(**columns).gas.compute("z", **options).iloc[0]
    assert found.z_status == status
    assert 0.1 < found.z < 4


@pytest.mark.parametrize("output", ["viscosity", "pseudopressure", "density"])
def test_lees_viscosity_is_flagged_for_impure_gas(output):
    table = pd.DataFrame(
        {"c1": [50, 85, 89, 90, NAN], "co2": [50, 1, 4, 5, 12], "n2": [0, 14, 4, 5, 0]}
    ).assign(he=[0, 0, 3, 0, 0], gravity=[NAN] * 4 + [0.7], p_bara=5, t_degc=27)
    flagged = [output != "density"] * 3 + [False, output != "density"]
    assert list(table.gas.compute(output).z_status == "out_of_range") == flagged


@pytest.mark.parametrize("k_values", ["standing", "wilson"])
def test_a_feed_that_is_mostly_water_is_not_flashed(k_values):
    water = np.array([99.9998, 51, 50, 11, 10, 0])
    table = pd.DataFrame({"h2o": water, "c1": 100 - water, "p_bara": 30, "t_degc": 40})
    expected = ["invalid"] * 2 + ["out_of_range+approximated"] * 2 + ["approximated", "ok"]
    assert list(table.gas.flash(k_values=k_values).flash_status) == expected


def test_cold_carbon_dioxide_gets_a_true_root():
    row = one_row(p_psia=[1000], t_degf=[40], gravity=1.4, co2=0.9)
    found = row.gas.compute(["z", "tpr", "ppr"]).iloc[0]
    assert "out_of_range" in found.z_status
    close(found.z, oracle.z_dak(found.ppr, found.tpr), 1e-11)


def test_one_blank_pressure_spoils_only_its_row_and_warns_once():
    table = pd.DataFrame({"p_psia": [1300, NAN, 1300], "t_degr": 600} | GIVEN)
    with pytest.warns(zk.RowWarning, match="1 of 3 rows are not ok: 1 missing") as caught:
        z = table.gas.z()
    assert [warning.filename for warning in caught] == [__file__]
    assert np.isnan(z[1])
    close(z[[0, 2]], oracle.z_dak(2, 1.5), 1e-12)


def test_each_row_uses_the_best_that_it_has():
    table = pd.DataFrame(
        {
            "tpc_degr": [400, NAN, NAN, NAN, NAN],
            "ppc_psia": [650, NAN, NAN, NAN, NAN],
            "c1": [0.9, 0.9, NAN, NAN, NAN],
            "co2": [0.1, 0.1, 0.1, NAN, NAN],
            "gravity": [0.7, 0.7, 0.7, NAN, NAN],
            "oil_api": [30, 30, 30, 30, NAN],
        }
    ).assign(p_psia=2000, t_degf=150)
    found = table.gas.compute(["tpc", "mixing", "gravity"], estimate_gravity=True)
    assert list(found.mixing[:4]) == ["given", "kay", "standing_dry", "standing_dry"]
    assert list(found.z_status) == ["ok", "ok", "ok", "approximated", "missing"]
    expected = [
        400,
        zk.pseudocritical([0.9, 0.1], ["c1", "co2"])[0],
        zk.pseudocritical_from_gravity(0.7, co2=0.1)[0],
        zk.pseudocritical_from_gravity(zk.associated_gas_gravity(30, 609.67))[0],
    ]
    close(found.tpc_degr[:4], expected, 1e-14)


def test_one_percent_of_helium_is_not_pure_helium():
    table = pd.DataFrame({"he": [1.0, 0.5], "c1": [NAN, 99.5]}).assign(p_psia=900, t_degf=99)
    assert list(table.gas.compute("z").z_status) == ["bad_sum", "ok"]


@pytest.mark.parametrize(
    ("outputs", "options", "cure"),
    [
        ("z", {"method": "coker", "mixing": "sutton"}, "dak or hall_yarborough"),
        ("tpc", {"method": "coker"}, "dak or hall_yarborough"),
        ("z", {"mixing": "sbv"}, "auto, piper_gravity, sutton"),
        ("z", {"mixing": "kaye"}, "auto, kay, sbv"),
        ("z", {"method": "papay"}, "dak, hall_yarborough, coker"),
        ("z", {"correction": "ckb"}, "wichert_aziz, n2_h2o, none"),
        ("z", {"mixin": "kay"}, "method, mixing"),
        ("zed", {}, "bg, cg, cp"),
        ("gor", {}, "stages"),
        ("x", {}, "needs a composition"),
        ("z", {"columns": {"pressure": "FBHP"}}, "'p_psia', 't_degf'"),
        ("z", {"units": {"pressure": "torr"}}, "psia, psig"),
        ("z", {"constants": {"temperature": "60 degF"}}, "Drop the constant"),
    ],
)
def test_a_call_that_makes_no_sense_lists_what_would_work(outputs, options, cure):
    with pytest.raises(zk.InputError, match=cure):
        one_row(**SWEET).gas.compute(outputs, **options)


def test_a_gauge_at_full_vacuum():
    table = pd.DataFrame({"p_barg": [-1.01325, -1.013, -1.0], "t_degc": 20, "gravity": 0.6})
    assert list(table.gas.compute("bg").z_status) == ["out_of_range", "out_of_range", "ok"]
