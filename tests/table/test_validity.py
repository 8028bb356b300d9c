"""Each output has its own validity: a fault blanks only what needs the faulty input."""

import numpy as np
import pandas as pd
import pytest

from tests.support import close, gases, one_row, same

OIL = {"c6": 0.03, "c7plus": 0.97, "c7plus_mw": 220, "c7plus_sg": 0.85}
STAGES = ["500 psia, 90 degF", "14.7 psia, 60 degF"]


@pytest.mark.parametrize("method", ["dak", "hall_yarborough", "coker"])
def test_a_stock_tank_oil_has_a_molar_mass(method):
    alone = one_row(**OIL).gas.compute("molar_mass", method=method).iloc[0]
    close(alone.molar_mass, 0.03 * 86.177 + 0.97 * 220, 1e-14)
    assert "invalid" not in alone.z_status
    both = one_row(**OIL).gas.compute(["z", "molar_mass"], method=method).iloc[0]
    assert (np.isnan(both.z), both.molar_mass) == (True, alone.molar_mass)
    assert "invalid" in both.z_status


def test_what_is_left_keeps_its_cautions():
    row = one_row(p_psia=[np.nan], c1=0.88, c2=0.09)
    assert row.gas.compute(["z", "density"]).z_status[0] == "missing"
    assert row.gas.compute(["z", "molar_mass"]).z_status[0] == "missing+rescaled"


@pytest.mark.parametrize(
    ("blank", "left"),
    [
        (
            "p_psia",
            "tpr tpc_degr gravity heating_value_btu_scf saturation_pressure_psia gor_scf_stb",
        ),
        ("t_degf", "ppr tpc_degr gravity heating_value_btu_scf gor_scf_stb"),
    ],
)
def test_a_blank_state_blanks_only_what_needs_it(blank, left):
    outputs = "z,tpr,ppr,tpc,gravity,density,heating_value,phase,saturation_pressure,gor"
    table = gases(1, kinds=("oil",)).assign(**{blank: np.nan})
    found = table.gas.compute(outputs, stages=STAGES).iloc[0]
    assert found.dropna().index.tolist() == [*left.split(), "z_status", "flash_status"]
    assert "missing" in found.z_status
    assert "missing" in found.flash_status


@pytest.mark.parametrize("method", ["dak", "gerg2008"])
def test_an_outputs_values_do_not_depend_on_the_others_that_are_asked_for(method):
    rng = np.random.default_rng(0)
    table = gases(800, states=1, kinds=("lean", "rich", "oil"))
    table = table.assign(gravity=rng.uniform(0.6, 0.9, 800), actual_volume_m3=1.0)
    table = table.mask(rng.random(table.shape) < 0.03).mask(rng.random(table.shape) < 0.01, -999)
    outputs = ["z", "density", "viscosity", "molar_mass", "heating_value", "standard_volume"]
    with pytest.warns(UserWarning, match="disagree"):
        together = table.gas.compute(outputs, method=method)
        each = [table.gas.compute(name, method=method) for name in outputs]
    same(together.iloc[:, :-1], pd.concat([one.iloc[:, 0] for one in each], axis=1))
    for one in each:  # and no blank is without a reason
        assert "ok" not in set(together.z_status[one.iloc[:, 0].isna()])
