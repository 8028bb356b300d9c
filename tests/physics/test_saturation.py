"""Bubble points, dew points and dew temperatures."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import bisect

from tests.pr_oracle import Model, beside_critical, fluids, odd_fluids, rich_in
from tests.support import close, public, reference, same

AXES = {"saturation_pressure": ("p_psia", 0), "dew_temperature": ("t_degf", 459.67)}

each_model = pytest.mark.parametrize("split", [False, True], ids=["lump", "split"])


def splits(table, split):
    found = table.gas.compute("phase", k_values="peng_robinson", split_plus=split)
    assert found.phase.notna().all()
    return (found.phase == "two_phase").to_numpy()


def test_the_reference_results():
    table = reference("peng_robinson")
    found = table.iloc[:, :-2].gas.compute("saturation_pressure,saturation_kind", split_plus=False)
    close(found.saturation_pressure_psia, table.expected_saturation_psia, 0, 0.2)
    assert found.saturation_kind.tolist() == ["bubble"] * 20 + ["dew"] * 4


@each_model
@pytest.mark.parametrize("output", AXES)
@pytest.mark.parametrize(
    "make",
    [
        lambda split: fluids(2000, 1),
        lambda split: rich_in("co2", 500, 2).assign(p_psia=lambda rows: rows.p_psia / 10),
        lambda split: rich_in("n2", 500, 3),
        lambda split: beside_critical(30, 4, split_plus=split),
    ],
    ids=["usual", "co2", "n2", "critical"],
)
def test_a_feed_splits_just_below_and_not_just_above(output, make, split):
    table, (column, zero) = make(split), AXES[output]
    found = table.gas.compute(output, split_plus=split)
    same(found.flash_status, np.where(found.iloc[:, 0].isna(), "no_saturation", "approximated"))
    edge = found.iloc[:, 0].dropna() + zero
    assert len(edge) > 0.4 * len(table)
    table = table.loc[edge.index]
    assert splits(table.assign(**{column: edge * (1 - 3e-5) - zero}), split).all()
    above = table.assign(**{column: edge * (1 + 3e-5) - zero})
    assert not splits(above, split).any()
    state = above.p_psia.to_numpy()[:200], above.t_degf.to_numpy()[:200] + 459.67
    assert Model(above[:200], split).least_distance(*state).min() > -1e-10


@each_model
@pytest.mark.parametrize(
    ("output", "grid"),
    [
        ("saturation_pressure", np.geomspace(10, 15_000, 60)),
        ("dew_temperature", np.linspace(-100, 900, 60)),
    ],
)
def test_nothing_higher_splits(output, grid, split):
    table = fluids(1500, 5)
    two = np.array([splits(table.assign(**{AXES[output][0]: x}), split) for x in grid])
    edge = table.gas.compute(output, split_plus=split).iloc[:, 0].fillna(-np.inf).to_numpy()
    assert not (two & (grid[:, None] > edge)).any()


@each_model
def test_odd_feeds_get_a_point_or_have_none(split):
    found = odd_fluids(3000, 6).gas.compute("saturation_pressure", split_plus=split)
    assert set(found.flash_status) == {"ok", "approximated", "no_saturation"}


@pytest.mark.parametrize("row", range(6))
def test_beside_the_cricondentherm(row):
    """The feed splits over a narrowing range of pressure, and then not at all."""
    fluid = fluids(6, 7, ("lean", "rich")).loc[[row] * 400].reset_index(drop=True)
    curve = fluid.assign(p_psia=np.geomspace(100, 3000, 400)).gas.compute("dew_temperature")
    hottest = curve.dew_temperature_degf.max()
    near = fluid[:4].assign(t_degf=hottest + np.array([-1, -0.001, 0.02, 1]))
    found = near.gas.compute("saturation_pressure,saturation_kind")
    assert found.flash_status.tolist() == ["approximated"] * 2 + ["no_saturation"] * 2
    assert found.saturation_kind.tolist()[:2] == ["dew", "dew"]
    assert found.saturation_kind[2:].isna().all()
    upper = found.saturation_pressure_psia[:2]
    assert upper[0] > upper[1] > np.geomspace(100, 3000, 400)[curve.iloc[:, 0].argmax()]
    back = near[:2].assign(p_psia=upper).gas.compute("dew_temperature")
    close(back.dew_temperature_degf, near.t_degf[:2], 0, 1e-4)


@pytest.mark.parametrize(
    ("name", "degr", "measured_psia"),
    [("c3", 527.67, 121.3), ("co2", 527.67, 830.9), ("c1", 201.0, 14.7), ("c10", 805.1, 14.7)],
)
def test_a_pure_component_has_its_vapour_pressure_and_boiling_point(name, degr, measured_psia):
    table = pd.DataFrame({"t_degr": [degr], name: 1.0, "c2": 0.0})
    model = Model(table)

    def liquid(psia):
        _, z, b = model.state(model.z, psia, degr)
        return 3.95 - z[0] / (b * model.z).sum()

    expected = bisect(liquid, 1, 1000, xtol=1e-12)
    close(table.gas.compute("saturation_pressure").saturation_pressure_psia, expected, 1e-9)
    close(expected, measured_psia, 0.03)
    back = table.drop(columns="t_degr").assign(p_psia=expected).gas.compute("dew_temperature")
    close(back.dew_temperature_degf + 459.67, degr, 1e-9)


def test_a_pure_component_has_none_past_its_critical_point():
    table = pd.DataFrame({"p_psia": [615.9, 616.1], "t_degr": [665.7, 665.8], "c3": 1.0})
    found = table.gas.compute("saturation_pressure,dew_temperature")
    assert found.flash_status.tolist() == ["ok", "no_saturation"]
    close(found.iloc[0, :2].astype(float), [616, 206.06], 1e-3)
    assert found.iloc[1, :2].isna().all()


def test_each_needs_only_its_own_half_of_the_state():
    gas = {"c1": [0.9], "nc5": 0.1}
    psia = pd.DataFrame({"t_degf": 50, **gas}).gas.compute("saturation_pressure")
    bara = pd.DataFrame({"t_degc": 10, **gas}).gas.compute("saturation_pressure")
    close(psia.saturation_pressure_psia * 0.06894757293168, bara.saturation_pressure_bara, 1e-9)
    degf = pd.DataFrame({"p_psia": 14.503773773, **gas}).gas.compute("dew_temperature")
    degc = pd.DataFrame({"p_bara": 1, **gas}).gas.compute("dew_temperature")
    close((degf.dew_temperature_degf - 32) / 1.8, degc.dew_temperature_degc, 0, 1e-7)
    with pytest.raises(ValueError, match="No column holds pressure"):
        pd.DataFrame({"t_degf": 50, **gas}).gas.compute("dew_temperature")


def test_a_row_with_no_point_keeps_its_flash_by_other_k_values():
    table = pd.DataFrame({"p_psia": 500, "t_degf": 100, "c1": [0.5, 1, 0.1], "c6": [0.5, 0, 0]})
    found = table.gas.compute("vapor_fraction,saturation_pressure")
    assert found.flash_status.tolist() == ["ok", "no_saturation", "bad_sum"]
    same(found.vapor_fraction, table.gas.flash().vapor_fraction)
    same(found.iloc[:, 1], table.gas.compute("saturation_pressure", k_values="columns").iloc[:, 0])


def test_measured_saturation_pressures():
    table = pd.read_csv(public("reservoir_psat.csv"))
    found = table.loc[:, "t_degf":"c7plus_sg"].gas.compute("saturation_pressure", split_plus=False)
    error = 100 * (found.saturation_pressure_psia / table.measured_psat_psia - 1)
    assert round(error.abs().mean(), 1) == 6.1
