import pytest

from tests.programs import evaluated
from tests.support import close
from zkernel.model.options import DEFAULTS
from zkernel.model.quantities import Quantity, all_inputs
from zkernel.physics import definitions
from zkernel.physics.definitions import named
from zkernel.physics.flash.k_values import k_method
from zkernel.physics.gas.gravity import Impurities
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.outputs import OUTPUTS, on_request, output
from zkernel.physics.pseudocritical.by_gravity import quadratic
from zkernel.physics.pseudocritical.corrections import correction
from zkernel.physics.pseudocritical.rules import rule
from zkernel.physics.route import Route
from zkernel.physics.state import PRESSURE_SOURCES
from zkernel.physics.validity import Wanted
from zkernel.physics.values import Values
from zkernel.physics.z.methods import method
from zkernel.simd.stage import column


def test_a_value_that_nothing_computes_is_an_error_before_any_row_is_run():
    with pytest.raises(LookupError, match="Did you mean 'density'"):
        Values({})["densty"]
    with pytest.raises(LookupError, match="Nothing computes the value 'standard'"):
        Values({"p": column("p"), "t": column("t"), "z": 0.9})["bg"]


@pytest.mark.parametrize(
    "again",
    [
        lambda: named("density")(lambda p: p),
        lambda: named("slope")(lambda p: p),
        lambda: named("t")(lambda p: p),
        lambda: output(Quantity("ppc")),
        lambda: on_request(Quantity("volume")),
        lambda: named("check_phase")(lambda p: p),
        lambda: method("dak", None),
        lambda: rule("kay", None),
        lambda: correction("none"),
        lambda: k_method("wilson", None),
    ],
)
def test_a_name_has_one_definition(again):
    with pytest.raises(ValueError, match="already defined"):
        again()


def test_a_value_cannot_read_itself(monkeypatch):
    loop = definitions.Definition(lambda loop: loop, ("loop",), ())
    monkeypatch.setitem(definitions.DEFINITIONS, "loop", loop)
    with pytest.raises(LookupError, match="derived from itself"):
        Values({})["loop"]


@pytest.mark.parametrize("count", [4, 7])
def test_a_rule_needs_all_its_coefficients_and_no_more(count):
    with pytest.raises(TypeError, match=f"needs 6 items where it was given {count}"):
        quadratic(0.7, (0,) * len(Impurities._fields), (1.0,) * count)


def test_a_derived_value_follows_a_change_to_what_it_reads():
    first = Values({"p": column("p"), "z": 0.5})
    before, after = first["p_over_z"], (first | {"z": 0.25})["p_over_z"]
    close(evaluated([before, after], p=[3.0]), [[6], [12]], 0)


def test_a_value_that_a_change_does_not_touch_is_shared():
    first = Values({"p": column("p"), "z": 0.5, "t": 600.0})
    found = (first | {"t": 500.0})["p_over_z"]
    assert found is first["p_over_z"] is (first | {"t": 400.0})["p_over_z"]


def route(*outputs, given=(), **options):
    return Route(outputs, DEFAULTS | options, frozenset(given))


@pytest.mark.parametrize(
    ("output", "settings", "inputs", "column_name"),
    [
        ("tpc", {}, "", "z_status"),
        ("base_z", {}, "", "z_status"),
        ("bg", {}, "pressure temperature", "z_status"),
        ("z", {"given": ["ppr", "tpr"]}, "ppr tpr", "z_status"),
        ("z", {"given": ["density"]}, "density temperature", "z_status"),
        ("z", {"given": ["density", "pressure"]}, "pressure temperature", "z_status"),
        ("pressure", {"given": ["density", "pressure"]}, "density temperature", "z_status"),
        ("standard_volume", {}, "pressure temperature volume", "z_status"),
        ("x", {}, "pressure temperature", "flash_status"),
        ("x", {"k_values": "columns"}, "", "flash_status"),
        ("gor", {}, "", "flash_status"),
        ("dew_temperature", {}, "pressure", "flash_status"),
    ],
)
def test_what_an_output_needs_follows_from_its_equation(output, settings, inputs, column_name):
    found = route(output, **settings)
    assert (found.row_inputs, found.status_column(output)) == (set(inputs.split()), column_name)


def test_only_some_properties_need_a_molar_mass():
    assert route("bg", "viscosity", "cg").readers("molar_mass") == ("viscosity",)


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize("source", PRESSURE_SOURCES)
def test_a_route_has_every_input_and_option_that_the_equations_look_up(output, source):
    """One that it lacked would not be read from the table, or recorded with the results."""
    inputs = frozenset({"c1", "c3", "c7plus", "pressure", "temperature", "volume", source})
    options = {"method": "gerg2008", "stages": ((500.0, 550.0),)}
    values = Gas(inputs, True).values({name: column(name) for name in inputs}) | options
    values |= {
        "stand_ins": 0.0,
        "is_normal": False,
        "is_by_mass": False,
        "standard": (14.696, 519.67),
    }
    read = Wanted(values, OUTPUTS[output].quantity.symbol).behind
    watched = {one.symbol for one in all_inputs().values() if one.belongs_to == "row"}
    watched |= {"standard", *DEFAULTS} - {"check_phase"}
    planned = route(output, given=inputs, **options)
    assert [name for name in read & watched if name not in planned] == []
