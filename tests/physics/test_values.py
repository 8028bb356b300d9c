import pytest

from tests.support import close, evaluated
from zkernel.physics import jobs
from zkernel.physics.values import Values, named
from zkernel.simd.stage import column


def test_a_value_that_nothing_computes_is_an_error_before_any_row_is_run():
    with pytest.raises(LookupError, match="Did you mean 'density'"):
        Values({})["densty"]
    with pytest.raises(LookupError, match="Nothing computes the value 'z'"):
        Values({"p": column("p"), "t": column("t"), "molar_mass": 16})["density"]


def test_a_name_has_one_definition():
    with pytest.raises(ValueError, match="already defined"):
        named("density")(lambda p: p)


def test_a_derived_value_follows_a_change_to_what_it_reads():
    first = Values({"p": column("p"), "z": 0.5})
    before, after = first["p_over_z"], (first | {"z": 0.25})["p_over_z"]
    close(evaluated([before, after], p=[3.0]), [[6], [12]], 0)


def test_what_an_output_needs_follows_from_its_equation():
    assert jobs.reads("viscosity") & jobs.MASS
    assert not jobs.reads("bg") & jobs.MASS
    kinds = {"tpc": "gas", "bg": "z", "x": "flash", "gor": "train"}
    assert {name: jobs.job_of(name) for name in kinds} == kinds
