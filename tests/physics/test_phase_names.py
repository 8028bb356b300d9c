"""A single phase is named as its saturation point would have it."""

import numpy as np
import pandas as pd
import pytest

from tests.pr_oracle import beside_critical, fluids
from tests.support import OIL, reference, same

PR = {"k_values": "peng_robinson"}


@pytest.mark.parametrize("above", [1.0001, 1.01, 1.5, 3])
@pytest.mark.parametrize(
    "make", [lambda: fluids(2500, 1), lambda: beside_critical(30, 2)], ids=["usual", "critical"]
)
def test_above_its_saturation_pressure(make, above):
    table = make()
    points = table.gas.compute("saturation_pressure,saturation_kind").dropna()
    table = table.loc[points.index].assign(p_psia=above * points.saturation_pressure_psia)
    found = table.gas.compute("phase,vapor_fraction", **PR)
    one, is_dew = found.phase != "two_phase", points.saturation_kind == "dew"
    assert one.mean() > 0.95 and 0.3 < is_dew.mean() < 0.7
    same(found.phase[one], np.where(is_dew[one], "vapor", "liquid"))
    same(found.vapor_fraction[one], is_dew[one])


def test_the_reference_condensate_is_a_vapour_above_its_dew_point():
    table = reference("pvt_saturation").loc[:, :"c7plus_sg"].assign(p_psia=7000)
    assert table.gas.compute("phase", **PR).phase.tolist() == ["vapor", "liquid"]


def test_the_lump_keeps_its_released_names():
    condensate = pd.read_csv(OIL)[2:].assign(p_psia=6000, t_degf=150)
    phases = [condensate.gas.compute("phase", **PR, split_plus=s).phase[2] for s in (True, False)]
    assert phases == ["vapor", "liquid"]


def test_the_name_turns_at_thermopacks_critical_temperature():
    table = fluids(6, 4, ("volatile",)).drop(columns=["c7plus_mw", "c7plus_sg"])
    table = table.rename(columns={"c7plus": "c10"}).iloc[[0, 0]].assign(p_psia=5000)
    # thermopack 2.2.3's `critical`, with the parameters of tests/pr_peer.py.
    table["t_degf"] = 413.4658 + np.array([-0.002, 0.002])
    found = table.gas.compute("phase,saturation_kind", **PR)
    assert found.iloc[:, :2].values.tolist() == [["liquid", "bubble"], ["vapor", "dew"]]


def test_below_the_envelope_and_nearly_pure():
    thin = fluids(300, 3, ("lean", "rich")).assign(p_psia=1e-9, t_degf=350)
    assert set(thin.gas.compute("phase", **PR).phase) == {"vapor"}
    traces = np.array([0, 1e-9, 1e-6, 1e-3])
    for other in ("n2", "c6"):
        co2 = pd.DataFrame({"co2": 1 - traces, other: traces, "p_psia": 2000})
        for degf, phase in ((20, "liquid"), (80, "liquid"), (100, "vapor")):
            assert set(co2.assign(t_degf=degf).gas.compute("phase", **PR).phase) == {phase}
