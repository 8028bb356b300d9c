import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from data import generate
from tests import oracle
from tests.programs import evaluated
from tests.support import OIL, close, one_row
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.gas.supplied import Gas
from zkernel.simd.stage import column

STAGES = [(500, 550), (90, 540), (14.7, 520)]
WORDED = [(f"{p} psia", f"{t} degR") for p, t in STAGES]
NAMES = list(generate.COMPONENTS)


def by_hand(row):
    z = row[NAMES].to_numpy(float) / 100
    return oracle.train(z, NAMES, STAGES, row.c7plus_mw, row.c7plus_sg)


def test_a_train_against_stage_by_stage_bisection():
    oils = pd.read_csv(OIL)
    found = oils.gas.separate(WORDED)
    assert list(found) == ["gor_scf_stb", "stock_tank_api", "surface_gas_gravity", "flash_status"]
    close(found.iloc[:, :3], [by_hand(row) for _, row in oils.iterrows()], 1e-11)
    assert set(found.flash_status) == {"ok"}


@pytest.mark.parametrize("method", ["standing", "wilson"])
def test_each_components_moles_are_conserved(method):
    feeds = generate.analyses(np.random.default_rng(1), 2000, tuple(generate.KINDS))
    values = Gas(frozenset(NAMES), analysed=True).values({name: column(name) for name in NAMES})
    stages = [(900, 600), (300, 580), *STAGES[1:]]
    train = (values | {"k_method": K_METHODS[method], "stages": stages, "status": 0})["train"]
    found = evaluated(
        [train.liquid, *train.x, *train.gas], **dict(zip(NAMES, feeds.T, strict=True))
    )
    assert 0 < (found[0] == 0).sum() < 2000
    close((found[0] * found[1:13] + found[13:]).T, feeds, 1e-12)


def test_a_dry_gas_has_a_gravity_but_no_gor():
    found = one_row(c1=0.9, c2=0.1).gas.separate(WORDED).iloc[0]
    assert found.flash_status == "no_liquid"
    assert np.isnan([found.gor_scf_stb, found.stock_tank_api]).all()
    close(found.surface_gas_gravity, (0.9 * 16.043 + 0.1 * 30.07) / 28.9625, 1e-13)


def test_a_dead_oil_has_no_gas():
    found = one_row(c9=0.5, c10=0.5).gas.separate(WORDED).iloc[0]
    assert (found.flash_status, found.gor_scf_stb) == ("no_gas", 0)


def test_water_is_left_out_and_flagged():
    wet, dry = (
        one_row(p_psia=[300], **c).gas.flash().iloc[0]
        for c in ({"c1": 0.45, "c6": 0.45, "h2o": 0.1}, {"c1": 0.5, "c6": 0.5})
    )
    close(wet.vapor_fraction, dry.vapor_fraction, 1e-14)
    assert (wet.x_h2o, wet.y_h2o, wet.phase) == (0, 0, "two_phase")
    assert (wet.flash_status, dry.flash_status) == ("approximated", "ok")


def test_standing_flags_stand_ins_and_its_range():
    table = pd.DataFrame({"p_psia": [1000, 1001, 500, 500], "t_degf": [200, 99, 39, 99]})
    found = table.assign(c1=0.5, c6=0.49, he=[0, 0, 0, 0.01]).gas.compute("k")
    assert list(found.flash_status) == ["ok", "out_of_range", "out_of_range", "approximated"]
    close(found.k_he[3], oracle.k_standing(500, 558.67, "n2"), 1e-13)


@pytest.mark.parametrize("stages", [[], [("500", "90 degF")], ["500 psia"], "500 psia, 90 degF"])
def test_bad_stages(stages):
    with pytest.raises(zk.InputError, match="psia"):
        pd.read_csv(OIL).gas.separate(stages)
