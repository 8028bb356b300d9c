"""Tables that once gave a wrong number with the status `ok`, each beside a clean twin."""

import pandas as pd
import pytest

import zkernel as zk
from tests.support import HAMADA, INPUTS, OIL, TABLES, close, public, quiet, said

STATE = {"pressure": "2000 psia", "temperature": "150 degF"}


def numbers(found):
    return found.filter(regex="^(z|density_.*)$")


@pytest.mark.parametrize(
    ("name", "twin", "rtol", "status"),
    [
        ("hexanes_plus", "lean", 1e-14, "ok"),
        ("isobutan", "lean", 1e-14, "ok"),
        ("carbon_ranges", "ranges", 5e-3, "approximated"),
        ("carbon_numbers", "carbon_numbers", 5e-3, "approximated"),
        ("olefin", "olefin", 1e-14, "approximated"),
        ("cyrillic", "sour", 1e-14, "ok"),
        ("spanish_acid_gas", "sour", 1e-14, "ok"),
        ("spanish_analysis", "analysis", 1e-14, "ok"),
        ("produced_water", "produced_water", 1e-14, "ok"),
        ("basis_column", "basis_column", 5e-4, "ok"),
        ("trace_by_mass", "trace", 1e-4, "ok"),
        ("inerts", "inerts", 1e-14, "ok"),
    ],
)
@pytest.mark.parametrize("door", [pd.read_csv, str])
def test_as_its_clean_twin(name, twin, rtol, status, door):
    found = quiet(door(TABLES / f"{name}.csv"))
    close(numbers(found), numbers(quiet(door(TABLES / f"clean_{twin}.csv"))), rtol)
    assert set(found.z_status) == {status}


@pytest.mark.parametrize(
    ("name", "options", "named", "status"),
    [
        ("t_is_time", {"units": "field", "constants": {"gravity": 0.65}}, ["'t'"], "approximated"),
        ("many_pressures", {}, ["'Casing", "'Tubing", "'Sandface"], "ok"),
        ("gravity_against_mass", {}, ["'Specific gravity'", "'Molecular weight'"], "ok"),
        ("trace_no_unit", {}, ["'H2S'", "'H2O'"], "approximated"),
    ],
)
@pytest.mark.parametrize("door", [pd.read_csv, str])
def test_warned_of(name, options, named, status, door):
    found, (message,) = said(door(TABLES / f"{name}.csv"), **options)
    assert all(column in message for column in named)
    assert set(found.z_status) == {status}


@pytest.mark.parametrize("name", ["many_pressures", "gravity_against_mass"])
def test_the_commands_end_with_their_warnings(name, cli):
    path = TABLES / f"{name}.csv"
    _, (message,) = said(path)
    assert cli("run", path, "out.csv").err.endswith(f"Warnings:\n  {message}\n")
    assert cli("inspect", path).out.endswith(f"Warnings:\n  {message}\n")
    assert message in repr(pd.read_csv(path).gas.inspect())


def test_a_resumed_run_repeats_the_warnings_of_its_finished_parts():
    for resume in (False, True):
        with pytest.warns(UserWarning, match="disagree"):
            zk.process(TABLES / "gravity_against_mass.csv", "out/", resume=resume)


@pytest.mark.parametrize(
    ("name", "note"),
    [("produced_water", "'Water' is not"), ("co_is_compressibility", "'Co' is in")],
)
def test_a_word_with_its_other_meaning_gets_a_note(name, note):
    plan = zk.process(TABLES / f"{name}.csv", "out.csv").plan
    assert set(plan.inputs) == {"pressure", "temperature", "gravity"}
    assert note in " ".join(plan.assumed)


def test_flagged_rows():
    assert list(quiet(TABLES / "dead_gauge.csv", "bg").z_status) == ["ok", "out_of_range", "ok"]
    assert list(quiet(TABLES / "viscosity.csv", "viscosity").z_status) == ["out_of_range"] * 3 + [
        "ok"
    ]
    assert set(quiet(TABLES / "water.csv", "phase").flash_status) == {"invalid"}
    z = quiet(TABLES / "auto_step.csv").z
    close(z[1], z[0], 5e-4)


@pytest.mark.parametrize(
    "path",
    [
        HAMADA,
        OIL,
        *(INPUTS / n for n in ("clean.csv", "european.csv", "lab_report.csv", "units_row.txt")),
    ],
    ids=lambda path: path.name,
)
def test_the_samples_give_no_warning(path):
    quiet(path)


@pytest.mark.parametrize("name", ["usgs_gas_analyses", "nist_gases", "wichert", "thermoml_gases"])
@pytest.mark.parametrize("door", [lambda path: pd.read_csv(path, low_memory=False), str])
def test_the_public_tables_give_no_warning(name, door):
    quiet(
        door(public(f"{name}.csv")),
        constants=STATE if "gases" in name[:10] or "usgs" in name else {},
    )


@pytest.mark.parametrize("column", ["C1", "C2", "C3", "N2", "CO2", "N-C4", "I-C5", "C6+", "HE"])
def test_a_column_of_the_usgs_table_under_an_unknown_name(column):
    table = pd.read_csv(public("usgs_gas_analyses.csv"), low_memory=False)
    found, messages = said(table.rename(columns={column: "Zzyzx"}), constants=STATE)
    assert ["'Zzyzx'" in message for message in messages] == [True]
    assert "ok" not in set(found.z_status[pd.to_numeric(table[column], errors="coerce") > 0])
