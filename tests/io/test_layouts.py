"""Tables that are not one header over a row for each sample give what their plain twins do."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.support import STATE, TABLES, close, one_row, quiet, reference, said, same, saved

BOTH = ["z", "density_lb_ft3"]


@pytest.mark.parametrize(
    ("name", "twin", "constants"),
    [
        ("prefixed.csv", "clean_three_wells.csv", None),
        ("units_as_headers.csv", "clean_three_wells.csv", None),
        ("down_the_rows.csv", "clean_three_wells.csv", None),
        ("old_excel.xls", "clean_three_wells.csv", None),
        ("open_document.ods", "clean_three_wells.csv", None),
        ("records.json", "clean_three_wells.csv", None),
        ("stacked_header.csv", "clean_stacked_header.csv", None),
        ("exponent_unit.csv", "clean_exponent_unit.csv", None),
        ("lab_columns.csv", "clean_lab_columns.csv", STATE),
        ("long_form.csv", "clean_long_form.csv", STATE),
        ("wrong_sheet.xlsx", "clean_sheet.csv", STATE),
    ],
)
def test_the_tables_that_were_refused(name, twin, constants):
    found, plain = (
        quiet(TABLES / n, constants=constants, output_units="field") for n in (name, twin)
    )
    same(found[BOTH], plain[BOTH])
    assert list(found.z_status) == list(plain.z_status) == ["ok"] * len(plain)


LEAN, SOUR = {"c1": 90, "c2": 7, "co2": 3}, {"gravity": 0.85, "co2": 0.15}
BY_MASS = {f"{name} (wt%)": amount for name, amount in LEAN.items()}


@pytest.mark.parametrize(
    ("text", "gas"),
    [
        ("p_psia,t_degf,GC1.Methane,GC1.Ethane,GC1.CO2 / 2000,150,90,7,3", LEAN),
        ("p_psia,t_degf,C1_feed,C2_feed,CO2_feed / 2000,150,90,7,3", LEAN),
        ("p_psia,t_degf,C1 avg (mol %),C2 avg (mol %),CO2 avg (mol %) / 2000,150,90,7,3", LEAN),
        ("p_psia,t_degf,inletMethane,inletEthane,inletCO2 / 2000,150,90,7,3", LEAN),
        ("p_psia,t_degf,mass_feed_c1,mass_feed_c2,mass_feed_co2 / 2000,150,90,7,3", BY_MASS),
        ("p_psia,t_degf,feed_wt%_c1,feed_wt%_c2,feed_wt%_co2 / 2000,150,90,7,3", BY_MASS),
        ("feed_p_psia,feed_t_degf,feed_sg,feed_co2 / 2000,150,0.85,0.15", SOUR),
        ("p_psia,t_degf,a_c1,a_c2,a_co2,MW_c1,MW_c2 / 2000,150,90,7,3,16,30", LEAN),
        ("(psia),°F,SG,CO2 / 2000,150,0.85,0.15", SOUR),
        ("MPa,K,SG,CO2 / 13.789514586336722,338.7055555555556,0.85,0.15", SOUR),
        ("psia,degF,K,SG,CO2 / 2000,150,12,0.85,0.15", SOUR),
        ("p_psia,psig,t_degf,SG,CO2 / 2000,500,150,0.85,0.15", SOUR),
        ("Pressure,Temp,SG,CO2 / Reservoir,Reservoir,Gas, / psia,F,-, / 2000,150,0.85,0.15", SOUR),
        (
            "Gas,Gas,Specific,Carbon / pressure,temp,gravity,dioxide / psia,F,,% "
            "/ 2000,150,0.85,15",
            SOUR,
        ),
        ("Tests / Line,,Gas,CO2 / P,T,gravity,content / (psia),(F),,(%) / 2000,150,0.85,15", SOUR),
        (",Dew point,,, / P,Pressure,T,SG,CO2 / psia,psia,F,, / 2000,900,150,0.85,0.15", SOUR),
        ("P,T,SG,CO2 / psi,F,, / (gauge),,, / 1985.304,150,0.85,0.15", SOUR),
        ("C1,C2,CO2,P,T / wt %,,,psia,F / 90,7,3,2000,150", BY_MASS),
        ("p_psia,t_degf,Wt %,,,Mol %,, / ,,C1,C2,CO2,C1,C2,CO2 / 2000,150,80,15,5,90,7,3", LEAN),
        (
            "p_psia,t_degf,C1,Butane, / ,,,iso,normal / 2000,150,90,7,3",
            {"c1": 90, "ic4": 7, "nc4": 3},
        ),
        ("p_psia,t_degf,GC1.C1.PV,GC1.C2.PV,GC1.CO2.PV / 2000,150,90,7,3", LEAN),
        ("p_psia,t_degf,M/g mol-1 / 2000,150,19", {"molar_mass": 19}),
        ("p_psia,t_degf,MW (kg kmol-1) / 2000,150,19", {"molar_mass": 19}),
        ("p_psia,t_degf,MW [g·mol⁻¹] / 2000,150,19", {"molar_mass": 19}),
        ("p_psia,t_degf,MW (kg mol^-1) / 2000,150,0.019", {"molar_mass": 19}),
        ("p_psia,t_degf,SG,CO2 (µmol mol−1) / 2000,150,0.85,150000", SOUR),
        ("p_psia,t_degf,C1 (g g-1),C2 (g g-1),CO2 (g g-1) / 2000,150,0.9,0.07,0.03", BY_MASS),
    ],
)
def test_headers(text, gas):
    found, _ = said(saved(text))
    assert list(found.z_status) == ["ok"]
    close(found.z, one_row(**gas).gas.z(), 1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p_psia,t_degf,feed_c1,feed_c2,top_c1,top_c2 / 2000,150,90,10,95,5", "holds 2 gases"),
        ("p_psia,t_degf,m_c1,m_c2 / 2000,150,90,10", "No column describes the gas"),
        ("psia,psig,degF,SG / 2000,500,150,0.7", "both fit pressure"),
        ("Pa,t_degf,SG / 500,150,0.7", "No column holds pressure"),
        (",Dew point, / T,Pressure,SG / F,psia, / 150,900,0.7", "No column holds pressure"),
        (
            "Separator,,Reservoir,, / P,T,P,T,SG / psia,F,psia,F, / 500,90,2000,150,0.7",
            "Separator P",
        ),
        ("2000,150,0.7 / 2500,160,0.7", "no header.*--no-header"),
        ("A,N2,1 / A,C1,90 / A,C2,9 / B,N2,1 / B,C1,90 / B,C2,9", "no header"),
        ("A;2000,5;150;0,7 / B;2500,5;160;0,7", "no header"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(zk.InputError, match=cause):
        said(saved(text))


@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
@pytest.mark.parametrize("above", ["", "Gauge log\n", "# p, T, SG\n"])
def test_no_header(separator, above):
    text = above + "1,2000,150,0.7\n2,2000,150,0.7".replace(",", separator)
    text = text.replace("0.7", "0,7") if separator == ";" else text
    columns = {"pressure": 2, "temperature": 3, "gravity": 4}
    found = quiet(saved(text), header=False, columns=columns, units="field")
    assert list(found["1"]) == ["1", "2"]
    close(found.z, one_row(gravity=0.7).gas.z()[0], 1e-15)


def test_instrument_tags(cli):
    shown = cli("inspect", TABLES / "tags.csv").out
    assert "It may be 'KX_40_PT_101'" in shown
    assert "KX_40_FT_103" in shown
    tags = {"pressure": "KX_40_PT_101", "temperature": "KX_40_TT_102"}
    found = quiet(TABLES / "tags.csv", columns=tags, units="field", constants={"gravity": 0.7})
    close(found.z[0], zk.z(p_psia=2000.5, t_degf=150.2, gravity=0.7), 1e-15)


@pytest.mark.parametrize("names", [("Ppr", "Tpr"), ("Pr", "Tr"), ("Reduced pressure", "tpr")])
def test_a_reduced_state(names):
    table = reference("z_reduced")
    frame = table[["ppr", "tpr"]].set_axis(names, axis=1)
    close(frame.gas.compute("z").z, table.z_dak, 1e-10)


def test_a_reduced_state_has_statuses_and_only_z():
    frame = pd.DataFrame({"Ppr": [2, 2, 40, np.nan, -1], "Tpr": [1.5, 1.1, 1.5, 1.5, 1.5]})
    found = frame.gas.compute("z", method="hall_yarborough")
    assert list(found.z_status) == ["ok", "near_critical", "out_of_range", "missing", "invalid"]
    for options in ({"outputs": "density"}, {"method": "gerg2008"}, {"mixing": "kay"}):
        with pytest.raises(zk.InputError, match="has ppr and tpr"):
            frame.gas.compute(**options)


def test_a_pressure_and_a_temperature_come_before_a_reduced_state():
    assert one_row(gravity=0.7, ppr=9, tpr=1.2).gas.z()[0] == one_row(gravity=0.7).gas.z()[0]
