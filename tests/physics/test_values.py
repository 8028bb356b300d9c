import pytest

from tests.programs import evaluated
from tests.support import close
from zkernel.physics import jobs, values
from zkernel.physics.flash.k_values import k_method
from zkernel.physics.gas.gravity import Impurities
from zkernel.physics.outputs import output
from zkernel.physics.pseudocritical.by_gravity import quadratic
from zkernel.physics.pseudocritical.corrections import correction
from zkernel.physics.pseudocritical.rules import rule
from zkernel.physics.values import Values, named
from zkernel.physics.z.methods import method
from zkernel.simd.stage import column


def test_a_value_that_nothing_computes_is_an_error_before_any_row_is_run():
    with pytest.raises(LookupError, match="Did you mean 'density'"):
        Values({})["densty"]
    with pytest.raises(LookupError, match="Nothing computes the value 'z'"):
        Values({"p": column("p"), "t": column("t"), "molar_mass": 16})["density"]


@pytest.mark.parametrize(
    "again",
    [
        lambda: named("density")(lambda p: p),
        lambda: named("slope")(lambda p: p),
        lambda: named("t")(lambda p: p),
        lambda: output("ppc"),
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
    monkeypatch.setattr(values, "_DEFINITIONS", {})
    named("loop")(lambda loop: loop)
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


def test_what_an_output_needs_follows_from_its_equation():
    assert jobs.reads("viscosity") & jobs.MASS
    assert not jobs.reads("bg") & jobs.MASS
    kinds = {"tpc": "gas", "bg": "z", "x": "flash", "gor": "train"}
    assert {name: jobs.job_of(name) for name in kinds} == kinds
