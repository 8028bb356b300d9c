"""The output `pressure`, from p/z, a density or a pseudopressure."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, gases, same, saved

METHODS = ("dak", "hall_yarborough", "coker", "gerg2008", "aga8_detail")
SOURCES = {"p_over_z": 1e-9, "density": 1e-9, "pseudopressure": 1e-6}
GAS = {"t_degf": 150, "gravity": 0.7}


def there_and_back(table, source, **options):
    forward = table.gas.compute(source, **options)
    given = table.drop(columns="p_psia").join(forward.drop(columns="z_status"))
    return forward, given.gas.compute("pressure", **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("source", SOURCES)
def test_it_returns_the_pressure_that_the_forward_calculation_had(method, source):
    table = gases(600, states=1, kinds=("lean", "sour"))
    if method == "coker":  # within its range
        table = table[["p_psia", "t_degf"]].assign(p_psia=table.p_psia / 1.8, gravity=0.65)
    forward, back = there_and_back(table, source, method=method)
    close(back.pressure_psia, table.p_psia, SOURCES[source])
    assert back.z_status.tolist() == forward.z_status.tolist()


@pytest.mark.parametrize("method", ["dak", "hall_yarborough", "gerg2008"])
@pytest.mark.parametrize("source", SOURCES)
def test_from_a_vacuum_to_a_liquid(method, source):
    rng = np.random.default_rng(1)
    state = {"p_psia": np.exp(rng.uniform(-5, 10, 1500)), "t_degf": rng.uniform(0, 200, 1500)}
    table = pd.DataFrame(state | {"co2": 0.97, "c1": 0.03})
    forward, back = there_and_back(table, source, method=method)
    rows = forward.iloc[:, 0].notna()
    assert rows.sum() > 500
    close(back.pressure_psia[rows], table.p_psia[rows], SOURCES[source])
    assert back.pressure_psia[~rows].isna().all()


def test_against_the_oracle():
    p, tpc, ppc = np.array([500.0, 3000, 9000]), 380.0, 660.0
    z = np.array([float(oracle.z_dak(one / ppc, 609.67 / tpc)) for one in p])
    table = {"p_over_z_psia": p / z, "t_degf": 150, "tpc_degr": tpc, "ppc_psia": ppc}
    close(zk.compute(table, "pressure")["pressure_psia"], p, 1e-9)


@pytest.mark.parametrize(
    ("table", "method"),
    [
        ({"density_kg_m3": 400, "t_degc": 0, "co2": 1}, "gerg2008"),  # between vapour and liquid
        ({"p_over_z_psia": 2000, "t_degr": 380, "tpc_degr": 400, "ppc_psia": 660}, "dak"),
        ({"density_kg_m3": 5000, **GAS}, "hall_yarborough"),  # past close packing
        ({"p_over_z_psia": 50_000, **GAS}, "coker"),
    ],
)
def test_where_there_is_none(table, method):
    found = zk.compute(table, ["pressure", "z"], method=method).to_pylist()[0]
    assert list(found.values()) == [None, None, "no_solution"]


def test_a_bad_input_is_told_from_no_solution_and_leaves_the_gas():
    table = pd.DataFrame({"P/Z (psia)": [0, np.nan, -999, "n.a.?", 1000, 1000], **GAS})
    table.loc[4, "t_degf"], table.loc[5, "gravity"] = np.nan, 9
    found = table.gas.compute(["pressure", "z", "molar_mass"])
    assert found.z_status.tolist() == [
        "out_of_range",
        "missing",
        "invalid",
        "invalid",
        "missing",
        "invalid",
    ]
    same(found.pressure_psia, [0] + [np.nan] * 5)
    assert found.molar_mass.notna().tolist() == [True] * 5 + [False]


def test_where_cokers_formula_has_two_pressures_the_row_is_flagged():
    table = pd.DataFrame({"p_psia": [4900.0], "t_degf": 0, "gravity": 0.78})
    forward, back = there_and_back(table, "p_over_z", method="coker")
    assert (forward.z_status[0], back.z_status[0]) == ("ok", "out_of_range")
    assert back.pressure_psia[0] < 4800


def test_other_outputs_take_it_unless_the_table_has_its_own():
    table = {"p_over_z_bara": 200, **GAS}
    found = zk.compute(table, ["pressure", "z"]).to_pylist()[0]
    close(found["pressure_bara"] / found["z"], 200, 1e-12)
    with pytest.warns(UserWarning, match="at the pressure in 'p_bara'"):
        both = zk.compute(table | {"p_bara": 50}, ["pressure", "z"]).to_pylist()[0]
    left_out = zk.compute(table | {"p_bara": 50}, ["pressure", "z"], columns={"pressure": None})
    assert left_out == zk.compute(table, ["pressure", "z"])
    assert (both["pressure_bara"], both["z"]) == (found["pressure_bara"], zk.z(p_bara=50, **GAS))


def test_a_density_is_never_read_unasked():
    with pytest.raises(zk.InputError, match="No column holds pressure"):
        zk.compute({"Density (kg/m3)": 50, **GAS}, "z")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({}, "found from 'p_over_z', 'density' or 'pseudopressure'"),
        ({"p/z (bar)": 60, "Gas density, kg/m3": 50}, "Name the one that is meant"),
        ({"P/Z (psig)": 900}, "'psig' is not a unit"),
        ({"Density (kg/Sm3)": 0.8}, "'kg/Sm3' is not a unit"),
        ({"density": 50}, "has no unit"),
    ],
)
def test_refusals(columns, cause):
    with pytest.raises(zk.InputError, match=cause):
        zk.compute(GAS | columns, "pressure")


def test_a_named_source_wins_and_the_analyses_are_not_asked_for_one():
    rows = {"p/z (bar)": 60, "rho": 50, "t_degc": 15}
    gas = {"gravity": 0.6, "Density (kg/m3)": 0.7, "Pressure (bara)": 5}
    named = {"columns": {"density": "rho"}, "units": {"density": "kg/m3"}}
    found = zk.compute(rows, ["pressure", "density"], gases=gas, **named)
    close(found["density_kg_m3"], 50, 1e-12)


def test_an_output_file_is_turned_back(cli):
    saved("p_bara,t_degc,gravity / 80,40,0.65")
    assert cli("run", "in.csv", "m.parquet", "--outputs", "pseudopressure").code == 0
    assert cli("run", "m.parquet", "p.parquet", "--outputs", "pressure").code == 0
    close(pd.read_parquet("p.parquet").pressure_bara, 80, 1e-9)
