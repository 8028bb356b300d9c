"""The input `volume`, and the outputs `base_z` and `standard_volume`."""

import json
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd
import pint
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests import oracle
from tests.io.books import xlsx
from tests.support import close, same, saved

STATE = {"p_bara": 60.0, "t_degc": 15.0, "gravity": 0.6}
OUTPUTS = ["z", "base_z", "standard_volume"]
FT3 = 0.3048**3


def by_hand(base_psia=101325 / 6894.757293168361, base_degr=518.67):
    """z, z at base conditions, and standard volume over volume: Standing's point and DAK."""
    tpc, ppc = 168 + 325 * 0.6 - 12.5 * 0.36, 677 + 15 * 0.6 - 37.5 * 0.36
    psia = 60e5 / 6894.757293168361
    z = float(oracle.z_dak(psia / ppc, 518.67 / tpc))
    base_z = float(oracle.z_dak(base_psia / ppc, base_degr / tpc))
    return z, base_z, psia / base_psia * base_degr / 518.67 * base_z / z


Z, BASE_Z, FACTOR = by_hand()


def frame(header, *volumes):
    return pd.DataFrame({header: volumes, **STATE})


@pytest.mark.parametrize(
    ("header", "m3", "column"),
    [
        ("Actual volume (m3)", 1, "standard_volume_sm3"),
        ("actual_volume_ft3", FT3, "standard_volume_sm3"),
        ("LineVolume [1000 m³]", 1000, "standard_volume_sm3"),
        ("Volume at line conditions (L)", 1e-3, "standard_volume_sm3"),
        ("Volume (Macf)", 1000 * FT3, "standard_volume_sm3"),
        ("Uncorrected flow (m³/h)", 1, "standard_volume_sm3_h"),
        ("Flow rate, actual m3 per day", 1, "standard_volume_sm3_d"),
        ("Flow (ACFM)", FT3, "standard_volume_sm3_min"),
        ("MACFD", 1000 * FT3, "standard_volume_sm3_d"),
        ("Uncorr Vol (acf)", FT3, "standard_volume_sm3"),
        ("Betriebsvolumen [m³]", 1, "standard_volume_sm3"),
        ("Volumen actual (m3)", 1, "standard_volume_sm3"),
        ("工况流量 (m3/h)", 1, "standard_volume_sm3_h"),
    ],
)
def test_the_real_gas_law(header, m3, column):
    found = frame(header, 100).gas.compute(OUTPUTS).iloc[0]
    close(found[["z", "base_z", column]].astype(float), [Z, BASE_Z, 100 * m3 * FACTOR], 1e-11)
    assert found.z_status == "ok"


@pytest.mark.parametrize("method", ["gerg2008", "aga8_detail"])
def test_base_z_is_by_the_rows_method_and_needs_no_state(method):
    gas = {"c1": 0.9, "c2": 0.07, "n2": 0.03}
    found = zk.compute(gas, "base_z", method=method, standard_conditions="14.73 psia, 32 degF")
    close(found["base_z"], zk.z(p_psia=14.73, t_degf=32, method=method, **gas), 1e-15)


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("Actual volume", {}, "has no unit"),
        ("V", {"columns": {"volume": "V"}}, "has no unit"),
        ("Volume (m3)", {}, "--column volume="),
        ("Corrected volume (m3)", {}, "No column holds volume"),
        ("Line volume (Sm3)", {}, "'Sm3' is not a unit"),
        ("V (std m3)", {"columns": {"volume": "V (std m3)"}}, "is not a unit"),
        ("V x1000 ft3", {"columns": {"volume": "V x1000 ft3"}}, "is not a unit"),
        ("Actual flow (m3/month)", {}, "is not a unit"),
        ("Actual volume (Mscf)", {}, "a standard volume"),
        ("Actual volume", {"units": "field"}, "has no unit"),
        ("Volume (Mscf)", {"units": {"volume": "acf"}}, "No column holds volume"),
    ],
)
def test_neither_the_column_nor_its_unit_is_guessed(header, options, cause):
    with pytest.raises(zk.InputError, match=cause):
        frame(header, 100).gas.compute(OUTPUTS, **options)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("Q_meter_m3", {"columns": {"volume": "Q_meter_m3"}}),
        ("Volume", {"units": {"volume": "m3"}}),
        ("Meter 2 (m3)", {"columns": {"volume": "Meter 2 (m3)"}}),
        ("Gas 10^6 m3", {"columns": {"volume": "Gas 10^6 m3"}, "units": {"volume": "m3"}}),
        ("Other", {"constants": {"volume": "100 m3"}}),
    ],
)
def test_naming_it(header, options):
    found = frame(header, 100).gas.compute("standard_volume", **options)
    close(found.standard_volume_sm3, 100 * FACTOR, 1e-11)


MULTIPLIED = """Gas 10^6 m3; Gas 10³ ft3; Gas 1e3 m3; Gas_10e3_m3; Gas x1000 (m3);
    Gas (x1000) (m3); Gas (m3) x1000; Gas ('000) (m3); Gas MM (ft3); Gas (M) (ft3); Gas std (m3);
    Volume in thousands (m3); Gas, тыс. м3; Объем, млн м3; Gas Mio m3; Volumen Tsd. m3;
    Gas miles de m3; 气量 万 m3; 气量万m3"""


@pytest.mark.parametrize("header", [one.strip() for one in MULTIPLIED.split(";")])
def test_a_multiplier_is_never_dropped(header):
    with pytest.raises(zk.InputError, match="is not a unit"):
        frame(header, 100).gas.compute(OUTPUTS, columns={"volume": header})


@pytest.mark.parametrize("options", [{}, {"gases": {"gravity": 0.6}}])
@pytest.mark.parametrize("header", ["Actual volume unit", "Volume unit", "UOM"])
def test_a_column_of_other_units_gets_a_warning(header, options):
    table = frame("Actual volume (m3)", 1, 1).drop(columns=list(options.get("gases", ())))
    table.assign(**{header: "m3"}).gas.compute(OUTPUTS, **options)
    with pytest.warns(UserWarning, match="Mcf"):
        table.assign(**{header: ["m3", "Mcf"]}).gas.compute(OUTPUTS, **options)


def test_a_vapour_that_is_liquid_at_base_conditions_has_no_standard_volume():
    vapour = {"volume": "1 m3", "p_bara": 1, "t_degc": 150, "nc5": 0.7, "nc4": 0.3}
    (found,) = zk.compute(vapour, OUTPUTS, method="gerg2008").to_pylist()
    assert found.pop("z") > 0.95
    assert list(found.values()) == [None, None, "no_solution"]


def test_a_report_keeps_its_headers_where_no_volume_is_asked_for():
    zk.process(saved(facts("Volume,5,m3")), "out.parquet")
    assert "Volume" in pq.read_schema("out.parquet").names


def test_a_bad_volume_costs_only_the_standard_volume():
    found = frame("Actual volume (m3)", None, -999, "broken", "5 m3/h", 0, "1000 L")
    found = found.gas.compute(OUTPUTS)
    assert found.z_status.tolist() == ["missing", "invalid", "invalid", "invalid", "ok", "ok"]
    close(found[["z", "base_z"]], [[Z, BASE_Z]] * 6, 1e-11)
    same(found.standard_volume_sm3.round(8), np.round([np.nan] * 4 + [0, FACTOR], 8))


def test_a_blank_pressure_leaves_base_z():
    found = frame("Actual volume (m3)", 100).assign(p_bara=np.nan).gas.compute(OUTPUTS).iloc[0]
    assert (found.z_status, found.isna().sum()) == ("missing", 2)
    close(found.base_z, BASE_Z, 1e-11)


def test_it_comes_from_the_rows_and_never_from_the_analyses():
    rows, gas = frame("Actual volume (m3)", 100).drop(columns="gravity"), {"gravity": 0.6}
    other = gas | {"Actual volume (m3)": 5}
    close(rows.gas.compute(OUTPUTS, gases=other).standard_volume_sm3, 100 * FACTOR, 1e-11)
    with pytest.raises(zk.InputError, match="No column holds volume"):
        rows.iloc[:, 1:].gas.compute(OUTPUTS, gases=other)


@pytest.mark.parametrize(("unit", "size"), [("scf", 1), ("Mscf", 1e3), ("MMscf", 1e6)])
def test_an_scf_is_at_60_degf(unit, size):
    table = frame("Actual flow (m3/h)", 100)
    found = zk.compute(table, "standard_volume", output_units={"standard_volume": unit})
    field = found.schema[0]
    assert (field.name, field.metadata[b"unit"]) == (
        f"standard_volume_{unit.lower()}_h",
        f"{unit}/h".encode(),
    )
    close(found[0], 100 / FT3 * by_hand(14.696, 519.67)[2] / size, 1e-11)


def test_a_run_that_does_not_need_it_reads_the_table_as_ever():
    report = frame("Actual volume (furlongs)", "x").gas.inspect()
    assert (report.ignored, report.missing) == (["Actual volume (furlongs)"], [])


def test_every_door(cli):
    table, expected = frame("Actual flow (m3/h)", 100.0, 200), [100 * FACTOR, 200 * FACTOR]
    name, hourly = "standard_volume_sm3_h", pint.UnitRegistry()("m**3/hour")
    table.to_csv("in.csv", index=False)
    assert cli("run", "in.csv", "out.parquet", "--outputs", "standard_volume").code == 0
    words = [f"{key}={value}" for key, value in STATE.items()]
    calc = cli("calc", *words, "volume=100:200:100 m3/h", "--outputs", "standard_volume")
    Path("calc.csv").write_text(calc.out)
    for found in (
        dask.dataframe.from_pandas(table, 2).gas.compute("standard_volume").compute(),
        zk.compute(STATE | {"volume": ([100, 200], "m3/h")}, "standard_volume"),
        zk.compute(STATE | {"volume": np.array([100, 200]) * hourly}, "standard_volume"),
        zk.prepare(table, "standard_volume")(table),
        pd.read_parquet("out.parquet"),
        pd.read_csv("calc.csv"),
    ):
        close(found[name], expected, 1e-11)
    plan = json.loads(pq.read_schema("out.parquet").metadata[b"zkernel"])["plan"]
    assert plan["inputs"]["volume"] == {"column": "Actual flow (m3/h)", "unit": "m3/h"}


def facts(volume):
    return f"Pressure,60,bara / Temperature,15,degC / {volume} / Methane,90 / Ethane,10"


@pytest.mark.parametrize(
    "write",
    [
        lambda: saved("P,T,C1,C2,Actual volume / bara,degC,%,%,m3 / 60,15,90,10,100"),
        lambda: saved(facts("Actual volume,100,m3")),
        lambda: saved(facts("Actual volume (m3),100")),
        lambda: xlsx(
            [["p_bara", "t_degc", "C1", "C2", "Actual volume"], [60, 15, 90, 10, (100, '0" m3"')]]
        ),
        lambda: xlsx(
            [
                ["p_bara", "t_degc", "C1", "C2", "Actual volume (L)"],
                [60, 15, 90, 10, (100, '0" m3"')],
            ]
        ),
    ],
    ids=["units_row", "report", "report_label", "number_format", "format_against_header"],
)
def test_its_unit_is_found_wherever_a_file_puts_one(write):
    zk.process(write(), "out.parquet", "standard_volume")
    gas = {"p_bara": 60, "t_degc": 15, "c1": 90, "c2": 10, "volume": "100 m3"}
    expected = zk.compute(gas, "standard_volume")[0]
    close(pd.read_parquet("out.parquet").standard_volume_sm3, expected, 1e-14)
