"""The state after a valve, and after an ideal compressor or expander."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import aga8_peer
from tests.support import close, quiet, said, same

OUTLETS = "valve_temperature,isentropic_temperature,isentropic_head"
KEPT = {"valve_temperature_k": "enthalpy_j_kg", "isentropic_temperature_k": "entropy_j_kg_k"}


def states(rows, seed):
    table = aga8_peer.mixtures(rows, seed, (0.8, 1), kelvin=(280, 420), kpa=(500, 20_000))
    table[["h2o", "c8", "c9", "c10"]] = 0.0
    return table, table.p_kpa * np.random.default_rng(seed).uniform(0.4, 3, rows)


@pytest.mark.parametrize("method", aga8_peer.METHODS)
def test_an_outlet_keeps_its_enthalpy_or_its_entropy(method):
    table, outlet = states(5000, 0)
    options = {"method": method, "output_units": "si"}
    found = quiet(table.assign(outlet_pressure_kpa=outlet), OUTLETS, **options)
    before = quiet(table, "enthalpy,entropy", **options)
    for temperature, kept in KEPT.items():
        after = quiet(
            table.assign(p_kpa=outlet, t_k=found[temperature]), "enthalpy,entropy", **options
        )
        close(after[kept], before[kept], 1e-9, 1e-6)  # 1e-9 kJ/kg
    close(found.isentropic_head_j_kg, after.enthalpy_j_kg - before.enthalpy_j_kg, 1e-9, 1e-6)


@pytest.mark.parametrize("method", aga8_peer.METHODS)
def test_pyaga8_finds_it_kept_too(method):
    pytest.importorskip("pyaga8")
    table, outlet = states(100, 1)
    found = quiet(table.assign(p_out_kpa=outlet), OUTLETS, method=method, output_units="si")
    before = aga8_peer.results(table, method)
    for temperature, kept in zip(KEPT, ("enthalpy_kj_kg", "entropy_kj_kg_k"), strict=True):
        after = aga8_peer.results(table.assign(p_kpa=outlet, t_k=found[temperature]), method)
        close(after[kept], before[kept], 1e-9, 1e-8)


def test_liquid_co2_has_an_outlet_only_while_it_stays_liquid():
    """At 10 °C it boils at 45.0 bar (Span and Wagner, 1996), and a valve cools it a little."""
    table = pd.DataFrame({"co2": 1.0, "p_bara": 100, "t_degc": 10, "p_out_bara": [80, 46, 38, 10]})
    found = quiet(table, f"z,{OUTLETS}", method="gerg2008")
    assert found.z_status.tolist() == ["ok", "ok", "no_solution", "no_solution"]
    same(found.notna().sum(axis=1), [5, 5, 2, 2])


def test_no_wild_row_hangs_or_is_blank_without_a_fault():
    rng, rows = np.random.default_rng(2), 4000
    table = aga8_peer.mixtures(rows, 2, (0, 1), kelvin=(90, 700), kpa=(10, 70_000))
    outlet = table.p_kpa * 10 ** rng.uniform(-3, 1, rows)
    options = {"method": "gerg2008", "output_units": "si"}
    for temperature, kept in KEPT.items():
        found = quiet(table.assign(p_out_kpa=outlet), temperature[:-2], **options)
        has_value = found[temperature].notna()
        same(has_value, ~found.z_status.str.contains("no_solution|invalid"))
        assert 0.5 < has_value.mean() < 1
        after = table.assign(p_kpa=outlet, t_k=found[temperature])
        both = (
            quiet(one[has_value], "enthalpy,entropy", **options)[kept] for one in (after, table)
        )
        close(*both, 1e-9, 1e-5)


def test_check_phase_tests_the_outlet_too():
    gas = {"c1": 85, "c2": 7, "c3": 5, "nc4": 2, "nc5": 1, "p_bara": 150, "t_degc": 25}
    table = pd.DataFrame(gas | {"Downstream pressure (barg)": [140, 40]})
    options = {"method": "gerg2008", "check_phase": True}
    assert quiet(table, "valve_temperature", **options).z_status.tolist() == ["ok", "two_phase"]
    assert said(table, "z", **options)[0].z_status.tolist() == ["ok", "ok"]


def test_a_gauge_outlet_takes_the_rows_atmosphere_and_a_bad_one_has_a_status():
    gas = {"c1": 1.0, "p_bara": 5, "t_degc": 25, "Atmospheric pressure (bara)": 0.8}
    gauge = pd.DataFrame(gas | {"Outlet pressure (barg)": [1, None, -0.8, -999]})
    found = quiet(gauge, OUTLETS, method="gerg2008")
    assert found.z_status.tolist() == ["ok", "missing", "invalid", "invalid"]
    absolute = quiet(pd.DataFrame(gas | {"p_out_bara": [1.8]}), OUTLETS, method="gerg2008")
    close(found.iloc[:1, :3], absolute.iloc[:, :3], 1e-12)


def test_it_needs_an_outlet_and_a_reference_equation():
    table = pd.DataFrame({"c1": [1.0], "p_bara": 50, "t_degc": 25})
    with pytest.raises(zk.InputError, match=r"no thermal properties.*gerg2008"):
        table.gas.compute(OUTLETS)
    with pytest.raises(zk.InputError, match="No column holds outlet_pressure"):
        table.gas.compute(OUTLETS, method="gerg2008")


@pytest.mark.parametrize(
    ("inlet", "outlet"), [("Suction", "Discharge"), ("Upstream", "Downstream"), ("Inlet", "Outlet")]
)
def test_beside_an_outlet_the_rows_state_is_the_inlets(inlet, outlet):
    plain = pd.DataFrame({"c1": [1.0], "p_barg": 30, "t_degc": 25, "p_out_barg": 70})
    names = [
        "c1",
        f"{inlet} pressure (barg)",
        f"{inlet} temperature (°C)",
        f"{outlet} pressure (barg)",
    ]
    table = plain.set_axis(names, axis=1).assign(**{f"{outlet} temperature (°C)": 99})
    same(quiet(table, OUTLETS, method="gerg2008"), quiet(plain, OUTLETS, method="gerg2008"))
