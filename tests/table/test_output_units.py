import pint
import pytest

import zkernel as zk
from tests.support import close
from zkernel.ingest.vocabulary import units
from zkernel.model.units import DIMENSIONS

GAS = {"p_psia": 2000, "t_degf": 150, "c1": 0.8, "c2": 0.1, "c3": 0.06, "nc5": 0.04}
UNITS = pint.UnitRegistry()
for line in [
    "psia = psi",
    "bara = bar",
    "sm3 = m**3",
    "rm3 = m**3",
    "scf = ft**3",
    "rcf = ft**3",
    "Mscf = 1000 * scf",
    "MMscf = 1000 * Mscf",
    "MMsm3 = 1e6 * sm3",
    "e3sm3 = 1000 * sm3",
    "e3m3 = 1000 * sm3",
    "m3 = m**3",
    "Nm3 = m**3",
    "MMBtu_it = 1e6 * Btu_it",
    "therm_it = 1e5 * Btu_it",
    "ccf = 100 * scf",
    "Mcf = Mscf",
    "MMcf = MMscf",
    "rb = oil_barrel",
    "STB = oil_barrel",
    "lbmol = 453.59237 * mol",
]:
    UNITS.define(line)


def in_pint(value, unit):
    unit = unit.replace("Btu", "Btu_it").replace("kcal", "kcal_it").replace("degF/", "degR/")
    unit = unit.replace("therm", "therm_it")
    unit = unit.replace("kg/cm2", "kgf/cm**2").replace("bbl", "oil_barrel")
    unit = unit.replace("lb degF", "lb degR").replace("2/", "**2/")
    return UNITS.Quantity(
        value,
        unit
        if unit[1:3] == "m3"
        else unit.replace("/m3", "/m**3").replace("ft3", "ft**3").replace("cm3", "cm**3"),
    )


@pytest.mark.parametrize("name", [name for name in DIMENSIONS if len(DIMENSIONS[name].sizes) > 1])
def test_every_unit_agrees_with_pint(name):
    dimension = DIMENSIONS[name]
    for unit in dimension.sizes:
        form = dimension.form(unit)
        is_for_a_mass = name == "heating_value" and form.is_by_mass
        expected = in_pint(500, "MJ/kg" if is_for_a_mass else dimension.kernel)
        expected = expected.to(in_pint(1, unit).units)
        close(500 * form.scale + form.offset, expected.magnitude, 1e-12)
        assert units.of_result(name, unit.lower()) == unit


def test_si():
    outputs = ["z", "ppc", "cg", "viscosity", "density"]
    si, metric = (
        zk.compute(GAS, outputs, output_units=system).to_pandas() for system in ("si", "metric")
    )
    assert list(si) == ["z", "ppc_pa", "cg_per_pa", "viscosity_pa_s", "density_kg_m3", "z_status"]
    close(
        si.iloc[0, :5].astype(float),
        metric.iloc[0, :5].astype(float) * [1, 1e5, 1e-5, 1e-3, 1],
        1e-14,
    )


@pytest.mark.parametrize("given", [{"bg": "RB/MSCF", "system": "metric"}, "metric,bg=rb/Mscf"])
def test_an_scf_is_at_60_degf_beside_metric_units(given):
    found = zk.compute(GAS, ["z", "bg", "heating_value"], output_units=given)
    by_hand = 14.696 / 519.67 * 609.67 * found["z"][0].as_py() / 2000 * 1000 / 5.6145833333
    close(found["bg_rb_mscf"], [by_hand], 1e-10)
    assert found.schema.field("bg_rb_mscf").metadata == {b"unit": b"rb/Mscf"}
    alone = zk.compute(GAS, "heating_value", output_units="metric")
    assert found["heating_value_mj_sm3"] == alone["heating_value_mj_sm3"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"bg": "psia"}, "rb/Mscf"),
        ({"z": "%"}, "no unit"),
        ({"bgg": "rb/scf"}, "mean 'bg'"),
        ("cgs", "si"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(zk.InputError, match=cause):
        zk.compute(GAS, ["z", "bg"], output_units=given)
