"""The cricondentherm and the cricondenbar, against fine grids of saturation points."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import pr_oracle
from tests.support import DECK, close, quiet, same
from zkernel.model.components import COMPONENTS

UNITS = {"cricondentherm": "degR", "dew_temperature": "degR", "system": "field"}
ENDS = ["cricondentherm", "cricondenbar"]


def ends(gases, **options):
    found = quiet(gases, ENDS, output_units=UNITS, **options)
    return found.iloc[:, 0].to_numpy(), found.iloc[:, 1].to_numpy(), found.flash_status


def on_grid(gases, column, grid, output, **options):
    states = gases.loc[gases.index.repeat(grid.shape[1])].assign(**{column: grid.ravel()})
    found = states.gas.compute(output, output_units=UNITS, **options).iloc[:, 0]
    return found.fillna(0).to_numpy().reshape(grid.shape)


def top(gases, column, low, high, output, **options):
    """The highest on a grid that is made finer three times, and its place on the first grid."""
    rows, best, first = np.arange(len(gases)), 0, None
    for points in (40, 13, 13, 13):
        grid = np.geomspace(low + 0 * rows, high + 0 * rows, points).T
        found = on_grid(gases, column, grid, output, **options)
        place = found.argmax(axis=1)
        best, first = np.maximum(best, found[rows, place]), place if first is None else first
        low, high = (
            grid[rows, np.maximum(place - 1, 0)],
            grid[rows, np.minimum(place + 1, points - 1)],
        )
    return best, first


def test_2000_fluids_from_lean_gas_to_black_oil():
    gases = pr_oracle.fluids(2000, 5).drop(columns=["p_psia", "t_degf"])
    t, p, statuses = ends(gases)
    close(t, top(gases, "p_psia", 50, 3000, "dew_temperature")[0], 1e-6)

    # Some split into two liquids below about 20 °F, on an edge that rises without end.
    coldest = np.where(t > 900, 500, 400)
    expected, place = top(gases, "t_degr", coldest, t, "saturation_pressure")
    has_top = place > 0
    assert has_top.mean() > 0.9
    close(p[has_top], expected[has_top], 1e-5)

    is_open = np.isnan(p)
    same(statuses.str.contains("no_saturation"), is_open)
    assert 0 < is_open.mean() < 0.04
    grid = np.geomspace(500, 0.99 * t[is_open], 60).T
    assert (np.diff(on_grid(gases[is_open], "t_degr", grid, "saturation_pressure")) < 0).all()


def test_a_top_at_the_critical_point_is_found_whatever_the_rounding():
    gas = pr_oracle.fluids(2000, 5).drop(columns=["p_psia", "t_degf"]).iloc[[1793]]
    expected, _ = top(gas, "t_degr", 550, 750, "saturation_pressure")
    copies = gas.iloc[[0] * 200]
    close(ends(copies.assign(c1=copies.c1 * (1 + np.arange(200) * 1e-15)))[1], expected[0], 1e-5)


def test_the_cold_edge_between_two_liquids_is_no_top():
    gases = pr_oracle.fluids(20_000, 7).drop(columns=["p_psia", "t_degf"]).iloc[[8802, 19256]]
    expected, _ = top(gases, "t_degr", np.full(2, 550), 1100, "saturation_pressure")
    copies = gases.iloc[[0, 1] * 200]
    found = ends(copies.assign(c1=copies.c1 * (1 + np.arange(400) // 2 * 1e-15)))[1]
    close(found, np.tile(expected, 200), 1e-5)


def test_a_pure_component_has_its_critical_point():
    names = [name for name in COMPONENTS if name != "h2o"]
    t, p, _ = ends(pd.DataFrame(np.eye(len(names)), columns=names))
    close(t, [COMPONENTS[name].tc for name in names], 1e-9)
    close(p, [COMPONENTS[name].pc for name in names], 1e-9)


@pytest.mark.parametrize(
    ("main", "trace"), [("c1", "c2"), ("c1", "n2"), ("co2", "n2"), ("c3", "c1"), ("co2", "c2")]
)
def test_a_narrow_envelope(main, trace):
    share = np.geomspace(1e-7, 0.3 if trace == "c2" else 0.1, 24)
    gases, pure = pd.DataFrame({main: 1 - share, trace: share}), COMPONENTS[main]
    t, p, statuses = ends(gases)
    assert set(statuses) == {"ok"}
    close([t[0], p[0]], [pure.tc, pure.pc], 1e-4)
    close(t, top(gases, "p_psia", 0.7 * p, 1.01 * p, "dew_temperature")[0], 1e-4)
    close(p, top(gases, "t_degr", 0.85 * t, 1.001 * t, "saturation_pressure")[0], 2e-4)


def test_a_nearly_pure_gas_has_a_dew_point_above_the_pure_critical_pressure():
    gas = pd.DataFrame({"co2": 0.986, "n2": 0.014, "t_degr": [544.5, 545.0, 545.5]})
    p = quiet(gas, "saturation_pressure", output_units=UNITS).saturation_pressure_psia
    found = quiet(gas.assign(p_psia=p), "dew_temperature", output_units=UNITS)
    assert (p > COMPONENTS["co2"].pc).all()
    assert (found.dew_temperature_degr > gas.t_degr).all()


@pytest.mark.parametrize("main", ["c1", "co2", "h2s"])
def test_a_trace_of_heavy_ends_has_its_own_lobe(main):
    share = np.geomspace(1e-7, 1e-3, 20)
    gases = pd.DataFrame({main: 1 - share, "c7plus": share, "c7plus_mw": 200})
    close(ends(gases)[0], top(gases, "p_psia", 5, 1500, "dew_temperature")[0], 1e-4)


def test_a_deck_a_match_and_bad_rows():
    nothing = pd.DataFrame({"name": ["A"]})
    t, p, _ = ends(nothing, fluid=DECK)
    close(t, top(nothing, "p_psia", 50, 3000, "dew_temperature", fluid=DECK)[0], 1e-6)
    close(p, top(nothing, "t_degr", 500, t, "saturation_pressure", fluid=DECK)[0], 1e-5)

    gas = pd.DataFrame({"c1": [0.9, None, 0.5], "c7plus": [0.1, None, 0.1], "c7plus_mw": 130})
    gas["c7plus_sg"] = 0.78
    _, p, statuses = ends(gas.assign(t_degf=200, psat_psia=6000), match="psat_psia")
    assert statuses.tolist() == ["ok", "missing", "bad_sum"]
    assert 6000 < p[0] < 6500
    with pytest.raises(zk.InputError, match="needs a composition"):
        zk.compute({"gravity": [0.7]}, ENDS)
