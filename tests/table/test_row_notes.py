"""A result that is null for a known reason gets a note that says why."""

from pathlib import Path

import pandas as pd
import pytest

import zkernel as zk
from tests.support import OIL, TABLES, saved

PR, GERG = {"k_values": "peng_robinson"}, {"method": "gerg2008"}
TRAIN = {"stages": [("500 psia", "90 degF"), ("14.7 psia", "60 degF")]}
GAS, DEAD_OIL = "p_psia,t_degf,c1,c2 / 500,100,95,5", "p_psia,t_degf,c8,c10 / 500,100,50,50"
WET_GAS = "p_psia,Methane,Ethane,H2O (lb/MMscf) / 400,94,6,20"
WET = "p_psia,t_degf,c1,c10,h2o / 500,100,50,49,1"


def notes(source, outputs, target="out.parquet", **options):
    source = saved(source) if " / " in str(source) else source
    return {one.code for one in zk.process(source, target, outputs, **options)._diagnostics}


@pytest.mark.parametrize(
    ("source", "outputs", "options", "code"),
    [
        (TABLES / "dense_co2_viscosity.csv", "viscosity", GERG, "below_lucas"),
        (TABLES / "dense_co2_viscosity.csv", "pseudopressure", GERG, "below_lucas"),
        (GAS, "saturation_pressure", {}, "null_as_no_saturation"),
        ("p_psia,c1,c2 / 5000,95,5", "dew_temperature", {}, "null_as_no_saturation"),
        (GAS, "gor", TRAIN, "null_as_no_liquid"),
        (DEAD_OIL, "surface_gas_gravity", TRAIN, "null_as_no_gas"),
        (GAS, "x", {}, "no_liquid_phase"),
        (GAS, "liquid_density", PR, "no_liquid_phase"),
        (DEAD_OIL, "y", {}, "no_vapor_phase"),
        (DEAD_OIL, "vapor_density", PR, "no_vapor_phase"),
        (GAS, "k", PR, "one_phase_has_no_k"),
        (WET, "k", {}, "water_has_no_k"),
        ("c1,c2,c3,k_c1,k_c2,k_c3 / 50,0,50,3,,0.2", "k", {"k_values": "columns"}, "blank_k"),
        ("p_psia,t_degf,SG / ,150,0.7", "z", {}, "null_as_missing"),
        ("p_psia,t_degf,SG / -5,150,0.7", "z", {}, "null_as_invalid"),
        (f"{GAS} / 500,100,95,5 / 500,100,60,5", "z", {}, "null_as_bad_sum"),
    ],
)
def test_a_null_gets_its_note(source, outputs, options, code):
    assert notes(source, outputs, **options) == {code}
    assert pd.read_parquet("out.parquet").isna().any(axis=None)


@pytest.mark.parametrize(
    ("source", "output", "code"),
    [
        (
            "p_psia,t_degf,c1,SG / 500,100,100, / 500,100,,0.7",
            "wobbe_index",
            "heating_without_analysis",
        ),
        ("p_psia,t_degf,tpc (R),ppc (psia),SG / 500,100,380,660,", "density", "point_without_mass"),
    ],
)
def test_a_row_that_keeps_its_z_says_why_it_lacks_the_rest(source, output, code):
    assert notes(source, ["z", output]) == {code, "null_as_missing"}
    assert notes(source, "z") == set()


@pytest.mark.parametrize(
    ("source", "outputs", "options"),
    [
        (GAS, "z,viscosity,heating_value", GERG),
        (GAS, "y,k,phase", {}),
        (OIL, "x,y,k,liquid_density,vapor_density,saturation_pressure", PR),
        (OIL, "gor", TRAIN),
        ("p_psia,c1,c2,h2o / 400,94,6,0", "dew_temperature", {}),
    ],
)
def test_no_note_without_a_cause(source, outputs, options):
    assert notes(source, outputs, **options) == set()


def test_a_row_with_a_fault_is_not_blamed_on_the_method():
    assert notes("p_bara,t_degc,co2 / ,12,100", "viscosity", **GERG) == {"null_as_missing"}


def test_a_wet_gas_has_only_its_hydrocarbons_dew_point():
    assert notes(WET_GAS, "dew_temperature") == {"dry_saturation"}
    assert notes(WET, "saturation_pressure") == {"dry_saturation"}


def test_a_gas_from_a_table_of_analyses_gets_its_note():
    gases = saved(WET_GAS, "gases.csv")
    assert "dry_saturation" in notes("p_psia / 300 / 500", "dew_temperature", gases=gases)


def test_the_commands_print_the_notes(cli):
    ran = cli("flash", saved("p_bara,t_degc,co2 / 50,10,100"), "out.csv", "--outputs", "phase")
    assert "--k-values peng_robinson" in ran.err
    ran = cli("calc", "p_bara=50", "t_degc=10", "co2=1", "--outputs", "phase")
    assert "--k-values peng_robinson" in ran.err


def test_notes_survive_a_resume():
    Path("in").mkdir()
    saved("p_bara,t_degc,co2 / 120,12,100 / ,12,100", "in/a.csv")
    saved("p_bara,t_degc,co2 / 120,90,100", "in/b.csv")
    first = zk.process("in/", "out/", "viscosity", **GERG)
    Path("out/b.parquet").unlink()
    again = zk.process("in/", "out/", "viscosity", resume=True, **GERG)
    assert (again.parts_resumed, again.notes) == (1, first.notes)
    assert [one.code for one in again._diagnostics] == ["null_as_missing", "below_lucas"]
