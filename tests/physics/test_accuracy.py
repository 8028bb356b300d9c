"""`ok` means within the method's stated accuracy, and ordinary states are `ok`."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import aga8_peer, detail_sweep, oracle, viscosity_peer
from tests.support import OIL, public, reference

DETAIL = {"method": "aga8_detail"}
each_viscosity = pytest.mark.parametrize("viscosity", ["lee", "lucas"])


def status(row, output="z", **options):
    return zk.compute(row, output, **options).column(-1)[0].as_py()


@pytest.mark.parametrize(
    "row",
    [
        {"p_bara": 200, "t_degc": 120, "c1": 0.7, "nc4": 0.3},
        {"p_bara": 300, "t_degc": 150, "c1": 0.85, "c6": 0.15},
        {"p_bara": 5, "t_degc": -129, "c1": 0.9, "c2": 0.06, "c3": 0.04},
        {"p_bara": 12, "t_degc": -125, "c1": 1.0},
        {"p_bara": 4, "t_degc": -125, "c1": 0.7, "nc4": 0.3},
        {"p_bara": 300, "t_degc": -20, "c1": 0.5, "c2": 0.5},
    ],
)
def test_detail_flags_a_heavy_gas_and_a_liquid(row):
    assert status(row, **DETAIL) == "out_of_range"


def test_detail_takes_cold_vapour():
    assert status({"p_bara": 1.1, "t_degc": -80, "c1": 0.95, "n2": 0.05}, **DETAIL) == "ok"


@pytest.fixture(scope="module")
def swept():
    return detail_sweep.sweep(1001, 5000)


def test_a_sweet_gas_is_near_gerg_where_detail_is_ok(swept):
    is_sweet = (swept[["h2s", "h2o", "h2", "o2", "co", "ar"]] == 0).all(axis=1) & (swept.co2 < 0.15)
    sweet = swept[is_sweet & (swept.n2 < 0.2) & (swept.p_bara <= 700)]
    passed, has_heptanes = sweet[sweet.z_status == "ok"], sweet.loc[:, "c7":"c10"].any(axis=1)
    assert (sweet.gap[~has_heptanes] > 0.01).sum() > 2000
    assert passed.gap[~has_heptanes].max() < 0.01
    assert passed.gap.max() < 0.022


def test_detail_flags_no_gas_that_is_near_gerg(swept):
    tpc = swept[list(aga8_peer.NAMES)] @ oracle.CONSTANTS.tc_degr[list(aga8_peer.NAMES)]
    heavy = swept.loc[:, "c7":"c10"].sum(axis=1)
    in_range = (swept.c1 >= 0.45) & (heavy <= 0.05) & (1.8 * swept.t_k > 1.5 * tpc)
    assert set(swept.z_status[in_range & (swept.gap < 0.00999)]) == {"ok"}


def test_detail_is_not_ok_where_peng_robinson_finds_a_liquid(swept):
    rows = swept.loc[swept.z_status == "ok", [*aga8_peer.NAMES, "t_k", "p_bara"]]
    by_li = rows.gas.compute("phase", k_values="peng_robinson", split_plus=False).phase
    assert "liquid" not in set(by_li)
    # A few more lie just below their true critical temperature, far above their bubble point.
    is_liquid = rows.gas.compute("phase", k_values="peng_robinson").phase == "liquid"
    assert swept.gap[rows.index[is_liquid]].max() < 0.01


def test_detail_keeps_pipeline_gas_ok():
    rng = np.random.default_rng(1002)
    table = detail_sweep.pipeline(rng, 5000).assign(**detail_sweep.in_a_pipeline(rng, 5000))
    is_ok = table.gas.compute("z", **DETAIL).z_status == "ok"
    assert is_ok.mean() > 0.999


def test_detail_flags_a_gravity_as_it_does_an_analysis():
    rng = np.random.default_rng(1003)
    table = pd.DataFrame({"gravity": rng.uniform(0.56, 1.1, 5000)})
    table = table.assign(**detail_sweep.any_state(rng, 5000))
    found = table.gas.compute("z", **DETAIL)
    gap = (found.z / table.gas.compute("z", method="gerg2008").z - 1).abs()
    is_within = (found.z_status == "approximated") & (table.p_bara <= 700)
    assert gap[is_within].max() < 0.01 < gap.quantile(0.9)


def worst_ok_error(states, **options):
    table = states.join(pd.get_dummies(states.fluid, dtype=float))
    found = table.gas.compute("viscosity", **options)
    errors = (found.viscosity_cp / table.reference_cp - 1).abs()
    assert errors.max() > 0.2
    return errors[found.z_status == "ok"].max()


@each_viscosity
@pytest.mark.parametrize("method", ["dak", "hall_yarborough", "gerg2008", "aga8_detail"])
def test_an_ok_viscosity_is_within_12_percent(method, viscosity):
    states = reference("coolprop_viscosity")
    assert worst_ok_error(states, method=method, viscosity_method=viscosity) < 0.12


@each_viscosity
@pytest.mark.parametrize("method", ["dak", "gerg2008"])
def test_an_ok_viscosity_is_within_12_percent_of_coolprop_itself(method, viscosity):
    pytest.importorskip("CoolProp")
    states = viscosity_peer.sweep(1004, 3000)
    assert worst_ok_error(states, method=method, viscosity_method=viscosity) < 0.12


@pytest.mark.parametrize(
    ("row", "method", "viscosity"),
    [
        ({"c1": 1, "p_bara": 5, "t_degc": -160}, "gerg2008", "lee"),
        ({"c2": 1, "p_psia": 20_000, "t_degf": 150}, "dak", "lee"),
        ({"co2": 1, "p_bara": 74, "t_degc": 32}, "gerg2008", "lucas"),
    ],
)
def test_a_viscosity_that_is_far_off_is_flagged(row, method, viscosity):
    assert status(row, method=method) == "ok"
    assert status(row, "viscosity", method=method, viscosity_method=viscosity) == "out_of_range"


@each_viscosity
@pytest.mark.parametrize(
    ("low", "high"),
    [((0.6, 100, 15), (1.0, 350, 12_000)), ((0.56, 14, 15), (0.72, 140, 2200))],
    ids=["reservoir", "pipeline"],
)
def test_ordinary_states_keep_their_status_with_a_viscosity(low, high, viscosity):
    rows = np.random.default_rng(1005).uniform(low, high, (20_000, 3))
    table = pd.DataFrame(rows, columns=["gravity", "t_degf", "p_psia"])
    found = table.gas.compute("viscosity", viscosity_method=viscosity)
    assert set(found.z_status) == {"ok" if viscosity == "lee" else "approximated"}


@pytest.mark.parametrize(
    "feed", [{"co2": 100}, {"co2": 40, "h2s": 30, "c1": 30}, {"c2": 60, "c3": 30, "c4": 10}]
)
def test_standing_flags_a_feed_that_is_no_oil_and_gas(feed):
    row = feed | {"p_bara": 50, "t_degc": 10}
    assert status(row, "phase") == "out_of_range"
    assert status(row, "phase", k_values="peng_robinson") == "ok"
    stages = [("500 psia", "90 degF"), ("14.7 psia", "60 degF")]
    assert "out_of_range" in status(feed, "gor", stages=stages)


def test_standing_takes_oils_and_natural_gases():
    assert set(pd.read_csv(OIL).gas.flash().flash_status) == {"ok"}
    gases = pd.read_csv(public("nist_gases.csv")).assign(p_psia=500, t_degf=80)
    flagged = gases.gas.flash().flash_status.str.contains("out_of_range")
    assert not flagged[gases.methane > 50].any()


@pytest.mark.parametrize("method", ["dak", "gerg2008"])
@pytest.mark.parametrize("extra", [{"h2": 2}, {"he": 1}, {"h2o": 0.1}, {"c7plus": 0.1}])
def test_an_assumption_behind_check_phase_reaches_the_status(extra, method):
    row = {"c1": 100 - sum(extra.values()), "p_bara": 77, "t_degc": 120} | extra
    assert status(row, method=method, check_phase=True) == "approximated"
    blank = row | dict.fromkeys(extra, 0) | {"c1": 100}
    assert status(blank, method=method, check_phase=True) == "ok"


def test_check_phase_with_hydrogen_in_co2():
    row = {"co2": 96, "h2": 4, "p_bara": 77, "t_degc": 5}
    assert status(row, method="gerg2008") == "ok"
    assert status(row, method="gerg2008", check_phase=True) == "approximated"
