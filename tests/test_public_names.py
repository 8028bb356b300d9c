"""What an editor shows of the public names: their docstrings, and the types of their options."""

import dataclasses
import doctest
import inspect
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from zkernel.cli import choices
from zkernel.model import keywords
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.outputs import OUTPUTS
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.z.methods import METHODS
from zkernel.table.options import Options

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
    taken = {field.name for field in dataclasses.fields(Options)} - {"own_units", "stages_in_psi"}
    assert set(keywords.TableOptions.__annotations__) == taken


@pytest.mark.parametrize(
    ("kind", "table", "offered"),
    [
        ("output", OUTPUTS, None),
        ("method", METHODS, keywords.MethodName),
        ("rule", RULES, keywords.MixingChoice),
        ("correction", CORRECTIONS, keywords.CorrectionName),
        ("k_method", K_METHODS, keywords.KValuesName),
    ],
)
def test_the_help_and_the_editor_offer_what_the_tables_hold(kind, table, offered):
    assert choices.names(kind) == sorted(table)
    if offered:
        assert set(get_args(get_args(offered)[0])) - {"auto"} <= set(table)
