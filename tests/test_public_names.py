"""What an editor shows of the public names: their docstrings, and the types of their options."""

import doctest
import inspect
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from zkernel.model import options
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.viscosity import VISCOSITIES
from zkernel.physics.z.methods import METHODS

ACCESSOR = type(pd.DataFrame().gas)
CALLS = {
    name: found
    for owner in (zk, ACCESSOR)
    for name, found in inspect.getmembers(owner, inspect.isfunction)
    for name in [f"{owner.__name__}.{name}"]
    if "._" not in name
}
NO_PHYSICS = ("zkernel.set_threads", "GasAccessor.inspect")


@pytest.mark.parametrize("name", CALLS)
def test_a_docstring_has_its_parts_and_an_example_that_runs(name):
    text = inspect.getdoc(CALLS[name])
    if name not in NO_PHYSICS:
        assert "\nRange: " in text
        assert "\nSource: " in text
        assert any(unit in text for unit in ("\nUnits: ", "[psia]", "[°R]", "no units", "moles"))
    names = {"zk": zk, "np": np, "pd": pd}
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    with pd.option_context("display.width", 200, "display.max_columns", 20):
        failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted
    assert not failed


def test_the_typed_options_are_the_options():
    assert set(options.TableOptions.__annotations__) == set(options.DEFAULTS)
    assert set(options.SourceOptions.__annotations__) == set(options.OPTIONS)


@pytest.mark.parametrize(
    ("option", "table", "suggested"),
    [
        ("method", METHODS, options.MethodName),
        ("mixing", RULES, options.MixingChoice),
        ("correction", CORRECTIONS, options.CorrectionName),
        ("k_values", K_METHODS, options.KValuesName),
        ("viscosity_method", VISCOSITIES, options.ViscosityName),
    ],
)
def test_the_help_and_the_editor_offer_what_the_tables_hold(option, table, suggested):
    assert set(options.choices_of(option)) - {"auto"} == set(table)
    assert set(get_args(get_args(suggested)[0])) - {"auto"} <= set(table)
