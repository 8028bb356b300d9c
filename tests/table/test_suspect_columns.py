"""Tables that invite a wrong number: each is read rightly, refused, or read with a caution."""

import io
import shlex
import warnings
from pathlib import Path

import pandas as pd
import pytest

import zkernel as zk
from tests.support import close, one_row, saved

STAGES = [("14.7 psia", "60 degF")]


def from_file(text, outputs=("z",), **options):
    Path("in.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    zk.process("in.csv", "out.parquet", outputs, **options)
    return pd.read_parquet("out.parquet")


SOUR = {"gravity": 0.85, "co2": 0.002, "h2s": 0.001}
ANALYSED = {"c1": 0.8, "c2": 0.12, "c3": 0.08}
BY_MASS = {"c1 (wt%)": 80, "c2 (wt%)": 12, "c3 (wt%)": 8}
SOUR_BY_MASS = {"gravity": 0.85, "co2 (wt%)": 0.2, "h2s (wt%)": 0.1}


@pytest.mark.parametrize(
    ("text", "gas"),
    [
        (",,,Impurities (mol %), / p_psia,t_degf,SG,CO2,H2S / 2000,150,0.85,0.2,0.1", SOUR),
        ("Pressure,Temp,SG,Impurities (mol %), / psia,F,,CO2,H2S / 2000,150,0.85,0.2,0.1", SOUR),
        ("psia,degF,,%,% / Pressure,Temperature,SG,CO2,H2S / 2000,150,0.85,0.2,0.1", SOUR),
        ("p_psia,t_degf,SG,CO2 mol% dry,H2S in gas (%) / 2000,150,0.85,0.2,0.1", SOUR),
        ("p_psia,t_degf,SG,gas_co2,H2S_MOL_PCNT / 2000,150,0.85,0.2%,0.1", SOUR),
        ("Well,Pressure,Temp,Composition,, / ,psia,F,C1,C2,C3 / A,2000,150,80,12,8", ANALYSED),
        ("Well,Pressure,Temp,Weight %,, / ,psia,F,C1,C2,C3 / A,2000,150,80,12,8", BY_MASS),
        ("Pressure,Temp,SG,Weight %, / psia,F,,CO2,H2S / 2000,150,0.85,0.2,0.1", SOUR_BY_MASS),
        ("Analyses in mol % / p_psia,t_degf,C1,C2,C3 / 2000,150,0.8,0.12,0.08", ANALYSED),
        ("Pressure;Temp;C1;C2;C3 / barü;Grad C;;; / 136,8818922;65,5555556;80;12;8", ANALYSED),
    ],
)
def test_headers_as_labs_write_them(text, gas):
    close(from_file(text).z, one_row(**gas).gas.z(), 1e-8)


def test_a_frame_with_two_header_rows():
    text = io.StringIO("Pressure,Temp,SG,CO2,H2S\npsia,F,,%,%\n2000,150,0.85,0.2,0.1")
    close(pd.read_csv(text, header=[0, 1]).gas.z(), one_row(**SOUR).gas.z(), 1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p,t,gravity,CO2 (mol%),N2 / 3000,200,0.75,2,0.2", "'N2' has no unit"),
        ("p,t,gravity,CO2 (frac),N2 / 3000,200,0.8,0.05,2", "--unit n2=percent"),
        ("p,t,gravity / 3000,200,0.7 / p (bar),T (C),gravity / 200,90,0.7", "second table"),
        ("Sample;p (kPa);T (C);C1;C2 / 1.01;20.684;93;90;10", "--decimal"),
        ("Well,Pressure,Temp,LV %,, / ,psia,F,C1,C2,C3 / A,2000,150,80,12,8", "liquid volume"),
        ("p,t,C1,C2,C1.1 / 2000,150,90,10,90", "both fit c1"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(zk.InputError, match=cause):
        from_file(text, units="field")


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("SG,CO2 / 2000,150,0.8,5", ["composition=percent"]),
        ("SG,CO2 (%),N2 / 2000,150,0.8,5,2", ["n2=percent"]),
        ("SG,CO2 (%),N2 / 2000,150,0.8,5,0.02", ["n2=percent", "n2=fraction"]),
        ("SG,CO2 mass / 2000,150,0.8,0.05", ["co2=mass percent", "co2=mass fraction"]),
    ],
)
def test_a_refusal_ends_with_commands_that_run(text, offered, cli):
    ran = cli("run", saved(f"p_psia,t_degf,{text}"), "out.csv")
    commands = [shlex.split(line) for line in ran.err.splitlines() if line.startswith("  zkernel ")]
    assert [words[-1] for words in commands] == offered
    assert [cli(*words[1:]).code for words in commands] == [0] * len(offered)


def test_a_column_of_dates_is_refused_by_name():
    with pytest.raises(zk.InputError) as caught:
        one_row(gravity=pd.Timestamp("2020-01-01")).gas.z()
    assert [(one.code, one.columns) for one in caught.value.diagnostics] == [
        ("not_numbers", ("gravity",))
    ]


@pytest.mark.parametrize("row", ["p (psi),t (F),SG", "bar,150,0.7", "see,notes,"])
def test_a_repeated_header_or_a_stray_word_costs_only_its_row(row):
    found = from_file(f"p_psig,t_degf,SG / 2000,150,0.7 / {row} / 2000,150,0.7")
    assert found.z.notna().tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("name", "header", "unit"),
    [
        ("pressure", "FBHP (bar g) avg", "barg"),
        ("pressure", "FBHP kPa(g) @ datum", "kPag"),
        ("pressure", "FBHP (psi g) at 8000 ft", "psig"),
        ("pressure", "FBHP (2019) psi", "psi"),
        ("pressure", "THP (barü)", "barg"),
        ("temperature", "BHT (C) max", "degC"),
        ("temperature", "BHT_K", "K"),
        ("h2s", "Sourness (ppm) lab", "ppm"),
        ("pressure", "FBHP (1000 psi)", None),
        ("pressure", "BHP (ksi)", None),
        ("pressure", "BHP_mmHg", None),
        ("temperature", "BHT (Réaumur)", None),
        ("h2s", "Sourness (mg/m3)", "mg/m3"),
        ("h2s", "H2S (mg/L)", None),
        ("pressure", "THP gauge (Pa)", "Pag"),
    ],
)
def test_the_unit_in_a_mapped_header(name, header, unit):
    table = pd.DataFrame({"pressure": [2], "temperature": 99, "gravity": 0.7, "h2s": 0.2})
    seen = table.rename(columns={name: header}).gas.inspect(columns={name: header}, units="field")
    assert seen.inputs.get(name, {}).get("unit") == unit
    assert ("not a unit that zkernel reads" in "".join(seen.missing)) == (unit is None)


@pytest.mark.parametrize("header", ["C10+ MW", "Heptanes plus SG", "c7plus_mw"])
def test_a_c6plus_beside_another_fractions_properties_is_not_passed_off_as_exact(header):
    table = one_row(c1=60, c6plus=40, **{header: 0.84 if "SG" in header else 200})
    with pytest.warns(UserWarning, match="has no effect"):
        found = table.gas.compute(["z", "gor"], stages=STAGES)
    assert "approximated" in found.flash_status[0]
    assert "approximated" in found.z_status[0] or found.z.isna()[0]


def test_a_c6plus_can_be_named_as_c7plus():
    table = one_row(**{"c1": 92, "C6+": 8, "C6+ MW": 150})
    with warnings.catch_warnings(action="error"):
        found = table.gas.compute("molar_mass", columns={"c7plus": "C6+", "c7plus_mw": "C6+ MW"})
    close(found.molar_mass, 0.92 * 16.043 + 0.08 * 150, 1e-14)


def test_an_unread_impurity_is_pointed_out():
    table = one_row(gravity=0.85, **{"Stack CO2 level": 0.1})
    with pytest.warns(UserWarning, match="'Stack CO2 level' is not read"):
        zk.compute(table)
    with pytest.warns(UserWarning, match="'co2' is not read"):
        one_row(**SOUR).set_index("co2").gas.z()
    assert "is not read" in table.gas.inspect().assumed[0]
    with warnings.catch_warnings(action="error"):
        table.gas.z(columns={"co2": None})


@pytest.mark.parametrize(
    ("header", "option", "co2"),
    [("CO2 (frac)", "percent", 0.001), ("CO2 (mol %)", "fraction", 0.1)],
)
def test_an_overruled_unit_is_pointed_out(header, option, co2):
    table, expected = one_row(gravity=0.85, **{header: 0.1}), one_row(gravity=0.85, co2=co2).gas.z()
    with pytest.warns(UserWarning, match="states another unit"):
        close(table.gas.z(units={"composition": option}), expected, 1e-14)
    with warnings.catch_warnings(action="error"):
        close(table.gas.z(units={"composition": option, "co2": option}), expected, 1e-14)
        table.gas.z(units={"composition": "fraction" if option == "percent" else "percent"})


def test_stages_out_of_order_are_pointed_out():
    with pytest.warns(UserWarning, match="Check their order"):
        one_row(c1=50, c10=50).gas.separate([*STAGES, ("500 psia", "90 degF")])
