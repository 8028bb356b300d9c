import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import zkernel as zk
from tests.support import DATA, close, one_row, same
from zkernel.accessor import one_gas

Z = one_row(gravity=0.7).gas.z()[0]
UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    "state",
    [
        {"p_psia": 2000, "t_degf": np.float32(150)},
        {"pressure": "1985.304 psig", "temperature": "150°F"},
        {"pressure": (2000, "psia"), "t": "609.67 degR"},
        {"p": 2000, "t": 150, "units": "field"},
        {"p_psig": 1990, "t_degf": "150", "atmosphere": 10},
        {"pressure": UNITS.Quantity(2, "kpsi"), "temperature": UNITS.Quantity(150, "degF")},
    ],
)
def test_one_gas_is_a_float(state):
    found = zk.z(**state, gravity=0.7)
    assert type(found) is float
    close(found, Z, 1e-13)


def test_options_and_compositions():
    expected = one_row(c1=0.95, co2=0.05).gas.z(method="gerg2008")[0]
    for gas in ({"c1": 0.95, "co2": 0.05}, {"methane": 95, "CO2": 5}, {"c1": "95 %", "co2": "5%"}):
        close(zk.z(p_psia=2000, t_degf=150, method="gerg2008", **gas), expected, 1e-14)


def test_arrays_broadcast_and_series_keep_their_index():
    grid = zk.z(p_psia=[[1000], [2000]], t_degf=np.array([100, 150, 200]), gravity=0.7)
    assert (grid.shape, grid[1, 1]) == ((2, 3), Z)
    found = zk.z(p_psia=pd.Series([2000], ["A"]), t_degf=150, gravity=0.7)
    assert found.to_dict() == {"A": Z}
    assert zk.z(p_psia=[], t_degf=150, gravity=0.7).shape == (0,)


def test_a_result_that_is_not_ok_warns():
    with pytest.warns(zk.RowWarning, match="1 bad_sum") as caught:
        assert np.isnan(zk.z(p_psia=2000, t_degf=150, c1=0.5, c2=0.1))
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="'k_c1' has no effect"):
        zk.z(p_psia=2000, t_degf=150, c1=1, k_c1=2)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"gravty": 0.7}, "Did you mean 'gravity'"),
        ({"gravity": 0.7, "metod": "dak"}, "Did you mean 'method'"),
        ({"gravity": 0.7, "method": "gerg2080"}, "Did you mean 'gerg2008'"),
        ({"gravity": 0.7, "c02": 0.1}, "Did you mean 'co2'"),
        ({"gravity": 0.7, "p_bara": 100}, "pressure"),
        ({"gravity": 0.7, "co2": 5}, "above 1"),
        ({"gravity": "0.7 bar"}, "not a unit"),
        ({"gravity": [0.6, 0.7, 0.8], "co2": [0, 0.1]}, "shapes"),
        ({"gravity": pd.Series([0.7]), "co2": pd.Series([0], [5])}, "different indexes"),
        ({"gravity": "sg"}, "not a number"),
        ({}, "No gas is given"),
    ],
)
def test_refusals(keywords, cause):
    with pytest.raises(zk.InputError, match=cause):
        zk.z(p_psia=2000, t_degf=150, **keywords)


def test_a_state_that_is_lacking():
    with pytest.raises(zk.InputError, match=r"pressure has no unit\. Write p_psia="):
        zk.z(pressure=2000, t_degf=150, gravity=0.7)
    with pytest.raises(zk.InputError, match="No temperature is given"):
        zk.z(p_psia=2000, gravity=0.7)


def test_a_dict_is_a_table():
    table = {"well": ["A", "B", "C"], "p_psia": [2000, None, "shut in"], "temperature": "150 degF"}
    found = zk.compute(table | {"gravity": 0.7}, ["z", "bg"]).to_pandas()
    assert list(found.z_status) == ["ok", "missing", "invalid"]
    same(found.z[0], Z)


def lazy_objects():
    yield from (pc.field("p"), (p for p in [100]), {100}, {"p": 100}, len, object(), [1, object()])
    yield from (1j, pd.Series([object()]))
    if find_spec("polars"):
        pl = import_module("polars")
        yield from (pl.col("p"), [pl.col("p")], (pl.col("p"), "bara"), pl.LazyFrame({"p": [100]}))


@pytest.mark.parametrize("value", list(lazy_objects()), ids=lambda value: type(value).__name__)
def test_what_is_not_numbers_is_refused(value):
    state = {"p_bara": value, "t_degc": 50, "gravity": 0.7}
    for call in (lambda: zk.z(**state), lambda: zk.compute(state)):
        with pytest.raises(zk.InputError) as caught:
            call()
        assert [one.code for one in caught.value.diagnostics] == ["not_a_number"]


def test_numbers_of_any_type_are_taken():
    given = [Decimal(2000), np.float32(2000), pa.scalar(2000), "2000"]
    same(zk.z(p_psia=given, t_degf=150, gravity=0.7), [Z] * 4)
    table = {"p_psia": 2000, "t_degf": 150, "gravity": 0.7, "owner": object()}
    same(zk.compute(table)["z"], [Z])


def outcome(call, keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = repr(call(keywords))
        except zk.InputError as error:
            result = str(error)
    return result, [(one.category, str(one.message), one.filename) for one in caught]


def random_gas(rng, names):
    """Mostly a sound one, but often on the edge of a check, or past it."""
    impurities = {name: rng.choice([0, 0.003, 0.05, 0.3]) * rng.random() for name in names}
    first, is_analysis = next(iter(names)), not names.keys() & {"gravity", "MW", "tpc_degr", "ppr"}
    if is_analysis or "c1" in names:
        total = rng.choice([1, 1, 1, 0.97, 0.95, 0.9, 1.0009, 1.004, 1.03, 0])
        impurities[first] = total - sum(
            impurities[name] for name in list(names)[1:] if not names[name]
        )
    scale = rng.choice([1, 100]) if is_analysis else rng.choice([1, 1, 1, 100])
    return {
        name: rng.uniform(*names[name]) if names[name] else impurities[name] * scale
        for name in names
    }


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ({"gravity": (0.5, 1.3)}, {}),
        ({"gravity": (0.5, 1), "co2": None, "h2s": None, "he": None}, {}),
        ({"MW": (14, 30), "n2": None, "h2o": None}, {"method": "coker"}),
        ({"gravity": (0.5, 1), "co2_pct": (0, 30)}, {"mixing": "sutton"}),
        ({"tpc_degr": (300, 500), "ppc_psia": (600, 700), "co2": None}, {}),
        ({"c1": None, "c2": None, "co2": None, "h2s": None, "he": None}, {}),
        ({"c1": None, "c3": None, "n2": None, "h2o": None}, {"method": "gerg2008"}),
        ({"c1": None, "c2": None, "h2s_ppm": (0, 500)}, {"atmosphere": 14.0}),
        ({"c1_pct": (90, 101), "co2": None}, {}),
        ({"c1": None, "c2": None, "gravity": (0.55, 0.7)}, {}),
        ({"c1": None, "c7plus": None, "c7plus_mw": (60, 200)}, {"check_phase": True}),
        ({"c1": None, "c4": None, "ic4": None}, {}),
        ({"co2": None, "n2": None, "ar": None}, {}),
        ({"c1_wt": None, "c2_wt": None, "co2_wt": None}, {}),
    ],
)
def test_a_repeated_call_is_in_every_way_that_of_the_table_route(names, options):
    rng = np.random.default_rng(len(str(names)))
    for _ in range(250):
        keywords = {"p_barg": rng.uniform(-2, 400), "t_degc": rng.uniform(-60, 200)}
        keywords |= random_gas(rng, names) | options
        if rng.random() < 0.15:
            odd = [np.nan, np.inf, -999, 0, 10**400, True, np.float32(0.5), np.int64(1), "x", None]
            keywords[rng.choice(list(names))] = odd[rng.integers(len(odd))]
        assert outcome(lambda k: zk.z(**k), keywords) == outcome(one_gas._as_a_table, keywords)


@pytest.mark.filterwarnings("ignore::zkernel.RowWarning")
def test_a_repeated_call_makes_no_plan(monkeypatch):
    calls = [
        {"p_psia": 2000, "t_degf": 150, "gravity": 0.7, "co2": 0.02},
        {"p_psia": 2000, "t_degf": 1500, "gravity": 0.7, "co2": 0.02},  # which is flagged
        {"p_kpa": 6000.0, "t_k": 288.0, "c1": 0.9, "c2": 0.1, "method": "gerg2008"},
        {"p_kpa": 6000.0, "t_k": 288.0, "c1": 90, "c2": 10, "method": "gerg2008"},
        {"p_kpa": 6000.0, "t_k": 288.0, "c1": 90, "c2": 10, "method": "dak"},
    ]
    first = [zk.z(**keywords) for keywords in calls]
    monkeypatch.delattr(one_gas, "plan_keywords")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda keywords: zk.z(**keywords), calls * 200)) == first * 200


def test_a_rules_file_is_read_at_every_call():
    rule = json.loads((DATA / "stored" / "v1" / "piper_gravity.json").read_text())
    found = []
    for change in (0, 0.01):
        rule["j"]["constant"] += change
        Path("rule.json").write_text(json.dumps(rule))
        found.append(zk.z(p_psia=3000, t_degf=200, gravity=0.75, mixing="rule.json"))
    assert found[0] != found[1]
