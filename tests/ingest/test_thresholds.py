"""Each threshold of reading earns its place: halve it or double it, and a case of the corpus fails.

A threshold is any number that a module of `ingest` names. A case lists those that it `guards`.
"""

import ast
import gc
import importlib
import pkgutil
import re
import sys
from functools import cache
from pathlib import Path

import pytest

import zkernel.ingest
from tests.corpus import CASES
from tests.corpus.case import check, expected

# These set how much is shown, kept or done at once, or allow for floating point.
NOT_THRESHOLDS = re.compile("_SHOWN|_CACHED|_BATCH|^_ROUNDING")


def names_assigned_in(module):
    for statement in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(statement, ast.Assign):
            nodes = (node for target in statement.targets for node in ast.walk(target))
            yield from (node.id for node in nodes if isinstance(node, ast.Name))


def find_thresholds():
    for found in pkgutil.walk_packages(zkernel.ingest.__path__, "zkernel.ingest."):
        if ".decks" in found.name:  # no table. test_decks.py has a case on each side of its limits.
            continue
        module = importlib.import_module(found.name)
        for name in names_assigned_in(module):
            is_number = type(getattr(module, name)) in (int, float)
            if is_number and not NOT_THRESHOLDS.search(name):
                yield f"{found.name.rpartition('.')[2]}.{name}", (module, name)


THRESHOLDS = dict(find_thresholds())


def modules():
    return [module for name, module in sys.modules.items() if name.startswith("zkernel.")]


@cache
def cached_readings():
    """The bounded caches. Those with no bound hold the lexicon and compiled code."""
    kind = type(cached_readings)
    caches = [one for one in gc.get_objects() if type(one) is kind]
    ours = [one for one in caches if one.__module__.startswith(("zkernel.ingest", "zkernel.table"))]
    return [one for one in ours if one.cache_parameters()["maxsize"]]


def forget_readings():
    for one in cached_readings():
        one.cache_clear()


def fails(case, twins):
    forget_readings()
    try:
        check(case, twins)
    except AssertionError:
        return True
    finally:
        forget_readings()
    return False


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("threshold", THRESHOLDS)
def test_a_case_fails_when_a_threshold_changes_twofold(threshold, factor, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    guards = [(case, expected(case)) for case in CASES.values() if threshold in case.guards]
    home, name = THRESHOLDS[threshold]
    value = getattr(home, name)
    for module in modules():
        if vars(module).get(name) is value:
            monkeypatch.setattr(module, name, type(value)(value * factor))
    assert any(fails(case, twins) for case, twins in guards)


def test_every_guard_names_a_threshold():
    assert {name for case in CASES.values() for name in case.guards} <= THRESHOLDS.keys()
