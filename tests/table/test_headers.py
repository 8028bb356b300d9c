import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, one_row, quiet, said
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary import inputs, screening
from zkernel.ingest.vocabulary.lexicon import lexicon, squash


@pytest.mark.parametrize(
    ("name", "headers"),
    {
        "pressure": "p_psia|Pressure (bar g)|PRES_KPA|Reservoir Pressure, psig|P [MPa]|pressure",
        "temperature": "T (C)|T [°C]|t_degf|Temp. °F|TEMPERATURE_K|Res Temp (degR)",
        "gravity": "sg|Gas Gravity|gas_sg|Specific Gravity (air=1)|Relative density|γg",
        "co2": "CO2|CO₂|y_co2|Carbon Dioxide (mol %)|co2_ppm|mol% CO2| x CO2 ",
        "he": "Helium_w|Helium (ppmw)",
        "co": "CO|Carbon monoxide",
        "c1": "C1|CH4|CH₄|Methane|METHANE (C1)|y_c1",
        "ic4": "i-C4|I-C4|iso-Butane|iC4H10",
        "c6plus": "C6+|Hexanes plus",
        "c7plus_mw": "C7+ Mol Wt|MW C7+",
        "c7plus_sg": "C7+ Specific Gravity|SG_C7+",
        "oil_api": "Oil API|API gravity",
    }.items(),
)
def test_headers(name, headers):
    assert {text: read_header(text).input for text in headers.split("|")} == dict.fromkeys(
        headers.split("|"), name
    )


@pytest.mark.parametrize(
    "header",
    [
        "API",
        "Oil gravity",
        "Oil SG",
        "Dew point pressure (psia)",
        "Base pressure",
        "Tc",
        "Pr",
        "Total",
        "Heptane MW",
        "CO2 mol wt",
    ],
)
def test_look_alikes_are_not_inputs(header):
    assert read_header(header) is None


def reduced(table, **options):
    found = pd.DataFrame(table, index=[0]).gas.compute(
        ["ppr", "tpr"], constants={"tpc": "400 degR", "ppc": "1 psia"}, **options
    )
    return found.ppr[0], found.tpr[0] * 400


@pytest.mark.parametrize(
    ("unit", "psia"),
    {
        "psia": 2,
        "psi": 2,
        "psig": 16.696,
        "bara": 29.0075475,
        "barg": 43.7035475,
        "Pa": 2.90075475e-4,
        "kPa": 0.290075475,
        "kPag": 14.986075475,
        "MPa": 290.075475,
        "MPa g": 304.771475,
        "atm": 29.3918976,
        "kg/cm²": 28.4466866,
    }.items(),
)
def test_pressure_units(unit, psia):
    close(reduced({f"P ({unit})": 2, "t_degf": 99})[0], psia, 1e-8)
    close(reduced({"P": 2, "t_degf": 99}, units={"pressure": unit})[0], psia, 1e-8)


@pytest.mark.parametrize(
    ("unit", "value"), {"°F": 212, "°C": 100, "K": 373.15, "°R": 671.67}.items()
)
def test_temperature_units(unit, value):
    close(reduced({"p_psia": 2, f"T [{unit}]": value})[1], 671.67, 1e-13)


def test_unit_systems_atmosphere_and_mapped_columns():
    close(reduced({"p": 1, "t": 100}, units="metric"), (14.5037738, 671.67), 1e-8)
    found = reduced(
        {"FBHP (psig)": 1, "t_k": 300}, columns={"pressure": "FBHP (psig)"}, atmosphere="12 psia"
    )
    close(found, (13, 540), 1e-13)


def test_units_in_arrow_metadata():
    units = {"pressure": "psia", "temperature": "degR", "tpc": "degR", "ppc": "psia"}
    schema = pa.schema(pa.field(n, pa.int64(), metadata={"unit": u}) for n, u in units.items())
    found = zk.compute(pa.table([[1300], [600], [400], [650]], schema=schema))
    close(found["z"], oracle.z_dak(2, 1.5), 1e-12)


def test_each_column_may_have_its_own_composition_unit():
    mixed = one_row(**{"C1 (%)": 95, "CO2 (fraction)": 0.04, "H2S (ppm)": 10_000})
    close(mixed.gas.z(), one_row(c1=0.95, co2=0.04, h2s=0.01).gas.z(), 1e-14)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"C1 LV%": 90, "C2 LV%": 10}, "liquid volume"),
        ({"c1": 90, "Methane": 90, "c2": 10}, "'c1' and 'Methane' both fit"),
        ({"gravity": 0.7, "co2": 2.5}, "percent"),
        ({"gravity": 0.7, "H2S (gr/gal)": 0.5}, "not a unit"),
        ({"gravity": pd.Timestamp(2020, 1, 1)}, "not numbers"),
        ({"well": "A"}, "No column describes the gas"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(columns, cause):
    with pytest.raises(zk.InputError, match=cause):
        one_row(**columns).gas.z()


def test_inspect_shows_what_is_used_assumed_ignored_and_missing():
    seen = pd.DataFrame({"API": [42], "P (bar)": 50, "Methane": 95, "C6+": 5}).gas.inspect()
    assert seen.inputs["pressure"] == {"column": "P (bar)", "unit": "bar"}
    assert seen.inputs["c6plus"] == {"column": "C6+", "unit": "percent"}
    assert seen.ignored == ["API"]
    assert "plain bar is taken as absolute" in repr(seen)
    assert "No column holds temperature" in seen.missing[0]


METER = {"Meter pressure (psia)": [2000.0], "Meter temperature (degF)": [150.0]}


def test_a_meters_state_serves_rows_that_take_their_gas_from_another_table():
    found = quiet(pd.DataFrame(METER), ["z"], gases=pd.DataFrame({"SG": [0.7]}))
    close(found.z, one_row(sg=0.7).gas.z(), 1e-14)


def test_a_meters_state_among_the_analyses_yields_to_that_of_the_rows():
    gases = pd.DataFrame({"SG": [0.7], "Meter pressure (kPa)": 6420, "Meter temperature (C)": 31})
    close(quiet(one_row(), ["z"], gases=gases).z, one_row(sg=0.7).gas.z(), 1e-14)


def test_a_meters_state_among_the_analyses_serves_only_with_a_warning():
    gases = pd.DataFrame({"SG": [0.7]} | METER)
    found, messages = said(pd.DataFrame({"Hour": [1]}), ["z"], gases=gases)
    close(found.z, one_row(sg=0.7).gas.z(), 1e-14)
    assert messages


def test_a_meters_state_yields_to_a_reduced_state():
    table = pd.DataFrame({"Ppr": [2.0], "Tpr": 1.5} | METER)
    close(quiet(table, ["z"]).z, oracle.z_dak(2, 1.5), 1e-12)


@pytest.mark.parametrize("text", ["Smith 14-2 H", "40-PT-101.PV", "2024-01-01T10:00", "Lube level"])
def test_a_name_a_tag_or_a_time_is_ruled_out_without_the_grammar(text):
    assert not screening.may_be_name(squash(text))


def test_no_name_that_the_grammar_reads_is_ruled_out():
    texts = {word for key in ("quantities", "components") for word in lexicon().meanings(key)}
    texts |= {f"{form}{word}" for word in lexicon().meanings("chemistry") for form in ("", "1")}
    for form in ("trans12dimethylcyclo", "cis2", "mandp", "24dim", "tetraethyl", "z", "k", "mwof"):
        texts |= {form + stem for stem in ("hexane", "butene", "xylene", "c7plus", "c10toc13")}
    for key in ("places", "nearby", "gauge", "of_gas", "sums", "density", "plus_fraction"):
        texts |= {word + name for word in lexicon()[key] for name in ("p", "mw", "c7plus")}
    read = list(filter(inputs.names("*").read, texts))
    assert {"trans12dimethylcyclohexane", "meterp", "mwofc7plus"} <= set(read)
    assert all(map(screening.may_be_name, read))
    assert all(map(screening.may_begin_name, read))
