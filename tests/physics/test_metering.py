"""Standard volumes, Fpv and energy at each row's own conditions, and the split of C6+."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import aga8_peer
from tests.support import close, quiet, said, same, saved

KPA_PER_PSI = 6.894757293168361
GAS = {"c1": 90, "c2": 5, "c3": 1.5, "co2": 1.5, "n2": 2}
# ISO 6976:2016: gross heats at 15 °C in kJ/mol, and molar masses.
HEATS = {"c1": 891.51, "c2": 1562.14, "c3": 2221.10}
MASSES = {"c1": 16.04246, "c2": 30.06904, "c3": 44.09562, "co2": 44.0095, "n2": 28.0134}
HEAT, MASS = (sum(GAS[n] / 100 * one[n] for n in one) for one in (HEATS, MASSES))
BY_BASE = "base_z,fpv,real_gravity,standard_volume,energy,bg,heating_value,ideal_heating_value"


def meter(**columns):
    return pd.DataFrame({"p_psig": [20.0], "t_degf": 70, "Actual volume (m3)": 5} | GAS | columns)


@pytest.mark.parametrize("method", aga8_peer.METHODS)
def test_volumes_and_fpv_agree_with_pyaga8(method):
    pytest.importorskip("pyaga8")
    rng, rows = np.random.default_rng(0), 300
    line = aga8_peer.mixtures(rows, 3, methane=(0.85, 1), kelvin=(280, 340), kpa=(200, 12_000))
    line[["h2o", "c9", "c10"]] = 0.0
    base = line.assign(p_kpa=rng.uniform(99, 104, rows), t_k=rng.uniform(273.15, 298.15, rows))
    atmosphere, volume = rng.uniform(75, 103, rows), rng.uniform(1, 900, rows)
    log = line.drop(columns="p_kpa").assign(
        **{
            "Pressure (kPag)": line.p_kpa - atmosphere,
            "Barometric pressure (hPa)": 10 * atmosphere,
        },
        **{"Base pressure (kPa)": base.p_kpa, "Tbase (K)": base.t_k, "Line volume (m3)": volume},
    )
    found = quiet(log, "base_z,fpv,standard_volume", method=method)
    z, base_z = (aga8_peer.results(state, method).z for state in (line, base))
    close(found.base_z, base_z, 1e-9)
    close(found.fpv, np.sqrt(base_z / z), 1e-9)
    expected = volume * line.p_kpa / base.p_kpa * base.t_k / line.t_k * base_z / z
    close(found.standard_volume_sm3, expected, 1e-9)


def test_energy_and_each_form_of_the_heating_value():
    log = pd.DataFrame({"p_kpa": [5000.0], "t_k": 290, "Actual flow (m3/h)": 7} | GAS)
    found = quiet(log, f"z,gravity,{BY_BASE}", method="gerg2008").iloc[0]
    close(found.energy_mj_h, 7 * 5000 / (found.z * 8.314472 * 290) * HEAT, 1e-12)
    close(found.ideal_heating_value_mj_sm3, HEAT * 101.325 / (8.3144621 * 288.15), 1e-12)
    close(found.real_gravity, found.gravity * 0.999595 / found.base_z, 1e-12)
    # Like goes with like. The first differs by ISO 6976's z, and the second by its gas constant.
    close(found.standard_volume_sm3_h * found.heating_value_mj_sm3, found.energy_mj_h, 5e-5)
    close(7 / found.bg_rm3_sm3 * found.ideal_heating_value_mj_sm3, found.energy_mj_h, 2e-6)

    def in_unit(output, unit, **options):
        return quiet(log, output, output_units={output: unit}, **options).iloc[0, 0]

    for output in ("heating_value", "ideal_heating_value"):
        close(in_unit(output, "MJ/kg"), HEAT / MASS, 1e-12)
        close(in_unit(output, "Btu/lb"), HEAT / MASS * 1000 / 2.326, 1e-12)
    at_zero = {"standard_conditions": "101.325 kPa, 0 degC"}
    for output, unit, usual in (
        ("net_heating_value", "MJ/Nm3", "MJ/sm3"),
        ("wobbe_index", "kWh/Nm3", "kWh/sm3"),
        ("standard_volume", "Nm3", "sm3"),
    ):
        normal = in_unit(output, unit, standard_conditions="14.73 psia, 60 degF")
        close(normal, in_unit(output, usual, **at_zero), 1e-12)
    with pytest.raises(zk.InputError, match="Unknown unit 'MJ/kg' for wobbe_index"):
        in_unit("wobbe_index", "MJ/kg")


def test_a_rows_own_conditions_are_as_the_options_would_be():
    cases = [(12.5, 14.73, 60), (14.7, 14.65, 59), (11.0, 15.025, 68), (13.0, 14.696, 32)]
    own = ["Atmospheric pressure (psia)", "Base pressure (psia)", "Base temperature (degF)"]
    log = pd.concat([meter(**dict(zip(own, case, strict=True))) for case in cases])
    found = quiet(log, BY_BASE, method="gerg2008")
    for row, (atmosphere, p, t) in enumerate(cases):
        options = {"atmosphere": atmosphere, "standard_conditions": f"{p} psia, {t} degF"}
        expected = quiet(meter(), BY_BASE, method="gerg2008", **options)
        close(found.iloc[row, :-1].astype(float), expected.iloc[0, :-1].astype(float), 1e-13)
        constants = {"atmosphere": f"{atmosphere} psia", "base_pressure": f"{p} psia"}
        constants["base_temperature"] = f"{t} degF"
        same(quiet(meter(), BY_BASE, method="gerg2008", constants=constants), found[row : row + 1])

    # They may be among the analyses, as a meter's own are.
    meters = log[[*GAS, *own]].assign(id=range(4))
    readings = log.drop(columns=[*GAS, *own]).assign(id=range(4))
    same(quiet(readings, BY_BASE, method="gerg2008", gases=meters, on="id"), found)


def test_a_bad_condition_blanks_only_what_needs_it():
    log = pd.concat([meter()] * 5).assign(
        **{"Patm (psia)": [None, 1013, 14, 14, 14], "Pbase (psia)": [14.7, 14.7, None, -999, 14.7]},
        **{"Tbase (degC)": [15, 15, 15, 15, 17]},
    )
    found = quiet(log, "z,base_z,heating_value")
    assert found.z_status.tolist() == ["missing", "invalid", "missing", "invalid", "invalid"]
    assert found.iloc[:, :3].notna().to_numpy().tolist() == [
        *[[False, True, True]] * 2,
        *[[True, False, False]] * 2,
        [True, True, False],
    ]
    log.to_csv("in.csv", index=False)
    assert "no constants there" in str(zk.process("in.csv", "out.csv", "heating_value"))


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"Atmosphere": 12.5}, {}, "may be each row's atmosphere"),
        ({"Atmosphere": "inert"}, {}, "may be each row's atmosphere"),
        ({"Base pressure (psig)": 0.25}, {}, "may be each row's base_pressure"),
        ({"Contract pressure (psia)": 800}, {}, "its values cannot be that"),
        ({"Base pressure (bara)": 14.73}, {}, "its values cannot be that"),
        ({"Base temperature (degF)": 210}, {}, "its values cannot be that"),
        ({"Air pressure (hPa)": 850}, {}, "look like each row's atmosphere"),
        ({"Pb (psia)": 15.025}, {}, "look like each row's base_pressure"),
        ({"Ref temp (°C)": 0}, {}, "look like each row's base_temperature"),
        ({"Barometer (inHg)": 25}, {"atmosphere": "14.696 psia"}, "option atmosphere is given"),
        ({"Base temp (degF)": 68}, {"standard_conditions": "14.696 psia, 60 degF"}, "is given"),
    ],
)
def test_a_guessed_condition_never_stops_a_run_or_overrules_an_option(columns, options, words):
    found, messages = said(meter(**columns), "bg", **options)
    close(found.bg_rcf_scf, quiet(meter(), "bg").bg_rcf_scf, 1e-14)
    assert any(words in message for message in messages)


def test_an_ordinary_table_hears_nothing_of_conditions():
    oil = meter(**{"Pb (psia)": 2500, "Stock tank pressure (psia)": 14.696, "Tank (degF)": 60})
    oil["Drawdown (psi)"] = 14
    assert not [message for message in said(oil, "bg")[1] if "each row's" in message]


def test_the_analyses_are_looked_through_for_conditions_too():
    gases = GAS | {"Reference temperature (°C)": 0}
    (message,) = said(meter().drop(columns=list(GAS)), "bg", gases=gases)[1]
    assert "look like each row's base_temperature" in message


def test_an_impossible_condition_that_is_named_is_invalid():
    log = meter(**{"Contract pressure (psia)": 800})
    assert (
        said(log, "bg", columns={"base_pressure": "Contract pressure (psia)"})[0].z_status[0]
        == "invalid"
    )


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Local atmospheric pressure (psia)", 12.3),
        ("Avg Baro Press (psi)", 12.3),
        ("Patm (psia)", 12.3),
        ("Barometer_inHg", 12.3 * 2.03602),
        ("Barometer (mmHg)", 12.3 * 51.7149),
        ("Luftdruck (mbar)", 123 * KPA_PER_PSI),
        ("Presión atmosférica (kPa)", 12.3 * KPA_PER_PSI),
        ("Атмосферное давление, кПа", 12.3 * KPA_PER_PSI),
    ],
)
def test_headers_of_the_atmosphere(header, value):
    log = meter(**{header: value}).rename(columns={"p_psig": "Meter pressure (psig)"})
    close(quiet(log).density_lb_ft3, quiet(meter(), atmosphere=12.3).density_lb_ft3, 1e-6)


def test_conditions_above_the_header_or_in_only_some_files_get_a_warning():
    Path("logs").mkdir()
    log = "Pressure (barg),Temperature (degC),SG / 2,10,0.6"
    saved(f"Meter,A / Pressure base (psia),15.025 / Atmospheric pressure: 12.3 psia / , / {log}")
    (message,) = said("in.csv", "bg")[1]
    assert "'Pressure base (psia)' and 'Atmospheric pressure' stands above" in message
    quiet("in.csv", "z", atmosphere="12.3 psia")

    saved(log, "logs/1.csv")
    saved("Pressure (barg),Temperature (degC),SG,Patm (bar) / 2,10,0.6,0.85", "logs/2.csv")
    (message,) = said("logs")[1]
    assert "take the default" in message
    found, _ = said("logs", constants={"atmosphere": "0.85 bar"})
    assert found.z[0] == found.z[1]


def test_two_combustion_temperatures_beside_an_energy_get_a_warning():
    units = {"output_units": {"heating_value": "MJ/Nm3"}}
    assert "different temperatures" in said(meter(), "energy,heating_value", **units)[1][0]
    quiet(meter(), "energy,heating_value", combustion_temperature="25 degC", **units)


def test_an_atmosphere_is_not_looked_for_beside_an_absolute_pressure():
    log = meter(**{"Atmosphere": "inert"}).rename(columns={"p_psig": "p_psia"})
    assert quiet(log).z_status[0] == "ok"


def test_a_cell_in_another_unit_is_never_converted_by_the_usual_atmosphere():
    saved("P (psig),T (degF),SG,Atm pressure (psia) / 20,70,0.6,12.5 / 30 psia,70,0.6,12.5")
    assert quiet("in.csv").z_status.tolist() == ["ok", "invalid"]


STATE = {"p_bara": [40.0], "t_degc": 30, "c1": 95, "c2": 4}
READERS = [
    ("z,gravity", {}),
    ("z,heating_value,dew_temperature", {"method": "gerg2008"}),
    ("vapor_fraction", {"k_values": "wilson", "constants": {"temperature": "-60 degC"}}),
    ("molar_mass", {"units": {"composition": "mass percent"}}),
]


@pytest.mark.parametrize(("outputs", "options"), READERS)
@pytest.mark.parametrize(
    ("header", "split", "shares"),
    [
        ("C6+ 47/35/17", None, (47, 35, 17)),
        ("Hexanes plus (47.466/35.34/17.194)", None, (47.466, 35.34, 17.194)),
        ("C6PLUS_57_28_14", None, (57, 28, 14)),
        ("C6+ (%) 50-50-0", None, (50, 50, 0)),
        ("C6+", "50/25/25", (50, 25, 25)),
        ("C6+", (0.5, 0.25, 0.25), (50, 25, 25)),
        ("C6+", None, (60, 30, 10)),
    ],
)
def test_a_split_is_as_its_three_alkanes_would_be(outputs, options, header, split, shares):
    shares = np.array(shares, float) * ([86.177, 100.204, 114.231] if "units" in options else 1)
    state = {k: v for k, v in STATE.items() if k != "t_degc" or "constants" not in options}
    alkanes = dict(zip(["nc6", "nc7", "nc8"], shares / shares.sum(), strict=True))
    found = quiet(pd.DataFrame(state | {header: 1}), outputs, c6plus_split=split, **options)
    expected = quiet(pd.DataFrame(state | alkanes), outputs, **options)
    close(found.select_dtypes(float), expected.select_dtypes(float), 1e-9)


def test_a_split_in_a_reports_label_is_obeyed():
    saved("Component,Mol % / Methane,95 / Ethane,4 / C6+ 47/35/17,1", "report.csv")
    found = quiet(pd.DataFrame({"x": [1]}), "molar_mass", gases="report.csv")
    same(found, quiet(pd.DataFrame(STATE | {"C6+ 47/35/17": 1}), "molar_mass"))


def test_a_split_that_is_not_used_gets_a_warning():
    usual = quiet(pd.DataFrame(STATE | {"C6+": 1}))
    for header, split, words in (
        ("C6+ 47/35/17", "60/30/10", "option's"),
        ("C6+ 47/35/7", None, "sum"),
    ):
        found, (message,) = said(pd.DataFrame(STATE | {header: 1}), c6plus_split=split)
        same(found, usual)
        assert words in message
    for split in ("47/35", "47/35/7", "lots", "47/35/17/1", "-10/60/50"):
        with pytest.raises(zk.InputError, match="sum to 100"):
            pd.DataFrame(STATE | {"C6+": 1}).gas.z(c6plus_split=split)
