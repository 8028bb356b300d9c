"""The Peng–Robinson flash, and the phase check."""

import sqlite3
import sys
from contextlib import closing
from functools import partial

import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests import pr_peer
from tests.pr_oracle import NAMES, Model, beside_critical, fluids, odd_fluids, rich_in
from tests.support import OIL, close, command, environment, one_row, public, reference, same

PR = {"k_values": "peng_robinson"}
LUMP = PR | {"split_plus": False}  # whose every component has a column
EVERYTHING = "vapor_fraction,phase,k,x,y,vapor_density,liquid_density"


def per_component(found, output, names=NAMES):
    return found[[f"{output}_{name}" for name in names]].to_numpy()


def test_the_reference_results():
    table = reference("peng_robinson")
    found = table.iloc[:, :-2].gas.compute("vapor_fraction,phase", **LUMP)
    two = table.expected_vapor_fraction.notna()
    same(found.phase == "two_phase", two)
    close(found.vapor_fraction[two], table.expected_vapor_fraction[two], 0, 1e-6)
    assert found.phase[~two].tolist() == ["liquid"] * 5 + ["vapor"]


@pytest.mark.parametrize("split", [False, True], ids=["lump", "split"])
def test_twenty_thousand_states_beside_thermopack(monkeypatch, split):
    pytest.importorskip("thermopack")
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    table = fluids(20_000, 1)
    alike = [rows for _, rows in table.groupby(["c7plus_mw", "c7plus_sg"])]
    expected = pr_peer.in_a_child(alike, partial(Model, split=split))
    found, two = table.gas.compute("vapor_fraction,phase", **PR, split_plus=split), expected.notna()
    assert set(found.flash_status) == {"ok"}
    same(found.phase == "two_phase", two)
    close(found.vapor_fraction[two], expected[two], 0, 1e-7)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fluids(1500, 2),
        lambda: odd_fluids(1500, 3),
        lambda: rich_in("co2", 1000, 4),
        lambda: rich_in("n2", 1000, 5),
        lambda: beside_critical(40, 6, split_plus=False),
    ],
    ids=["usual", "odd", "co2", "n2", "critical"],
)
def test_splits_are_equilibria_and_the_rest_are_stable(make):
    table = make()
    found = table.gas.compute(EVERYTHING, **LUMP)
    assert set(found.flash_status) == {"ok"}
    two = (found.phase == "two_phase").to_numpy()
    p, t = table.p_psia.to_numpy(), table.t_degf.to_numpy() + 459.67
    assert 0.05 < two.mean() < 0.95
    assert Model(table[~two]).least_distance(p[~two], t[~two], 60).min() > -1e-10
    assert np.isnan(per_component(found[~two], "k")).all()

    model, found, state = Model(table[two]), found[two], (p[two], t[two])
    k, x, y = (per_component(found, output) for output in "kxy")
    v, present = found.vapor_fraction.to_numpy(), model.z > 0
    imbalance = np.log(k) + model.state(y, *state)[0] - model.state(x, *state)[0]
    close(imbalance[present], 0, 0, 1e-9)
    close(y, k * x, 1e-14)
    close(v[:, None] * y + (1 - v[:, None]) * x, model.z, 0, 1e-12)
    gain = (
        model.gibbs(model.z, *state) - v * model.gibbs(y, *state) - (1 - v) * model.gibbs(x, *state)
    )
    assert gain.min() > -1e-14  # beside the edge, the gain itself is under rounding
    assert np.median(gain) > 1e-10
    assert (abs(np.log(k)) * present).max(axis=1).min() > 1e-4
    assert (found.vapor_density_lb_ft3 < found.liquid_density_lb_ft3).all()


def test_every_pure_component():
    more = dict.fromkeys(["he", "h2", "o2", "ar", "co", "c7", "c8", "c9", "c10"], 0.002)
    table = fluids(200, 7, ("rich", "oil")).assign(**more).drop(columns=["c7plus_mw", "c7plus_sg"])
    table["c10"] += table.pop("c7plus")
    table["c1"] -= 0.018
    found = table.gas.flash(**PR).query("phase == 'two_phase'")
    table = table.loc[found.index]
    model, state = Model(table), (table.p_psia.to_numpy(), table.t_degf.to_numpy() + 459.67)
    assert len(model.names) == 20
    x, y = (per_component(found, output, model.names) for output in "xy")
    close(np.log(y / x), model.state(x, *state)[0] - model.state(y, *state)[0], 0, 1e-9)
    assert set(found.flash_status) == {"approximated"}


def test_a_second_liquid_that_is_rich_in_h2s():
    table = one_row(h2s=0.784, c1=0.045, c7plus=0.171, c7plus_mw=170, c7plus_sg=0.826)
    table = table.assign(p_psia=6748, t_degf=35)
    found, model = table.gas.flash(**LUMP), Model(table)
    energies = [model.gibbs(per_component(found, p, model.names), 6748, 494.67) for p in "yx"]
    v = found.vapor_fraction[0]
    assert v * energies[0] + (1 - v) * energies[1] < model.gibbs(model.z, 6748, 494.67) - 1e-7


def test_densities():
    table = pd.DataFrame({"p_psia": [100, 200], "t_degf": 68.0, "c3": 1.0})
    found = table.gas.compute(EVERYTHING, **PR)
    _, z, b = Model(table).state(np.ones((2, 1)), table.p_psia, np.full(2, 527.67))
    expected = 44.097 * table.p_psia / (10.7316 * 527.67 * (z + 0.0863 * b[:, 0]))
    assert found.phase.tolist() == ["vapor", "liquid"]
    close([found.vapor_density_lb_ft3[0], found.liquid_density_lb_ft3[1]], expected, 1e-12)
    assert found.liquid_density_lb_ft3.isna()[0] and found.vapor_density_lb_ft3.isna()[1]
    close(expected[1], 31.3, 0.03)  # as measured
    oil = one_row(c7plus=1, c7plus_mw=200, c7plus_sg=0.84).assign(p_psia=14.696, t_degf=60)
    close(oil.gas.compute("liquid_density", **LUMP).iloc[0, 0], 0.84 * 62.366, 1e-5)
    # Its three parts each have their own gravity, and mix all but ideally.
    close(oil.gas.compute("liquid_density", **PR).iloc[0, 0], 0.84 * 62.366, 5e-3)


def test_absent_components_water_and_lumps_change_nothing():
    gas = {"c1": 0.7, "ic4": 0.05, "nc4": 0.15, "c10": 0.1}
    expected = one_row(**gas).gas.compute("vapor_fraction,liquid_density", **PR).iloc[0, :2]
    for other in (
        gas | {"co2": 0, "h2": 0, "c7plus": 0, "c7plus_mw": 0, "c7plus_sg": -999},
        {name: 0.98 * y for name, y in gas.items()} | {"h2o": 0.02},
        {"c1": 0.7, "c4": 0.2, "c10": 0.1},
    ):
        found = one_row(**other).gas.compute("vapor_fraction,liquid_density", **PR)
        close(found.iloc[0, :2].astype(float), expected.astype(float), 1e-12)


def test_a_rows_bits_do_not_depend_on_its_neighbours():
    table = pd.concat(
        [fluids(500, 8), odd_fluids(200, 9), beside_critical(5, 10)], ignore_index=True
    )
    table.loc[::11, "t_degf"] = np.nan
    outputs = f"{EVERYTHING},saturation_pressure,dew_temperature"
    found, shuffled = table.gas.compute(outputs, **PR), table.sample(frac=1, random_state=0)
    for rows in (shuffled, shuffled[:1], shuffled[3:40]):
        again = rows.gas.compute(outputs, **PR)
        same(again.select_dtypes(float), found.loc[rows.index].select_dtypes(float))
        same(again.flash_status, found.flash_status[rows.index])


def test_absurd_rows_get_a_value_or_a_status():
    extremes = [-1, 0, 1e-300, 1e-6, 30, 1e5, 1e9, 1e300, np.inf, np.nan]
    p, t = (grid.ravel() for grid in np.meshgrid(extremes, extremes))
    table = pd.DataFrame({"p_psia": p, "t_degr": t, "c1": 0.6, "co2": 0.3, "c10": 0.1})
    for output in ("vapor_fraction", "saturation_pressure", "dew_temperature"):
        found = table.gas.compute(output, **PR)
        blank = found.flash_status.str.contains("missing|invalid|not_converged|no_saturation")
        same(found.iloc[:, 0].isna(), blank)
    wet = one_row(h2o=1.0).gas.compute("phase,saturation_pressure", **PR)
    assert wet.flash_status[0] == "invalid"


def test_a_train_is_one_flash_after_another():
    oils, stages = pd.read_csv(OIL), [(1500, 120), (14.7, 60)]
    feed, gas, left = oils.drop(columns=["p_psia", "t_degf"]), 0, 1
    for psia, degf in stages:
        found = feed.assign(p_psia=psia, t_degf=degf).gas.flash(**LUMP)
        gas, left = gas + left * found.vapor_fraction, left * (1 - found.vapor_fraction)
        x = found.filter(regex="^x_").rename(columns=lambda name: name[2:])
        feed = x.join(oils[["c7plus_mw", "c7plus_sg"]])
    pure = reference("components").set_index("name").loc[x.columns[:-1]]
    volume = x[pure.index] @ (pure.molar_mass / pure.liquid_sg)
    barrels = left * (volume + x.c7plus * oils.c7plus_mw / oils.c7plus_sg) / 350.16
    train = oils.gas.separate([(f"{p} psia", f"{t} degF") for p, t in stages], **LUMP)
    close(train.gor_scf_stb, gas * 10.7316 * 519.67 / 14.696 / barrels, 1e-10)
    assert set(train.flash_status) == {"ok"}


def test_a_measured_separator_test():
    table = pd.read_csv(public("separator_good_oil.csv"))
    for _, row in table.iterrows():
        stages = [(f"{psia} psia", "75 degF") for psia in (row.separator_psia, row.tank_psia)]
        found = table.loc[:0, "c1":"c7plus_sg"].gas.separate(stages, **PR)
        close(found.gor_scf_stb, row.total_gor_scf_stb, 0.03)


@pytest.mark.parametrize("method", ["dak", "coker", "gerg2008"])
def test_check_phase_flags_the_rows_that_a_flash_splits(method):
    table = fluids(600, 11, ("lean", "rich"))
    plain = table.gas.compute("z", method=method)
    checked = table.gas.compute("z", method=method, check_phase=True)
    two = (table.gas.compute("phase", **PR).phase == "two_phase") & plain.z.notna()
    same(checked.z, plain.z)
    flagged = (plain.z_status.astype(str) + "+two_phase").str.removeprefix("ok+")
    same(checked.z_status, flagged.where(two, plain.z_status.astype(str)))
    with pytest.warns(zk.RowWarning, match="two_phase"):
        table.gas.z(method=method, check_phase=True)


def test_a_row_that_cannot_be_checked_says_so():
    table = pd.DataFrame({"p_psia": 900, "t_degf": 90, "c1": [1, None], "gravity": [None, 0.6]})
    assert table.gas.compute("z", check_phase=True).z_status.tolist() == ["ok", "approximated"]


@pytest.mark.parametrize(
    ("columns", "outputs", "options", "message"),
    [
        ({"gravity": 0.7}, "z", {"check_phase": True}, "check_phase needs a composition"),
        ({"c1": 1}, "phase", {"check_phase": True}, "Add z to the outputs"),
        ({"c1": 1}, "z", {"check_phase": "yes"}, "must be True or False"),
        ({"c1": 1}, "vapor_density", {}, "--k-values peng_robinson"),
        ({"gravity": 0.7}, "dew_temperature", {}, "saturation point needs a composition"),
    ],
)
def test_refusals(columns, outputs, options, message):
    with pytest.raises(zk.InputError, match=message):
        one_row(**columns).gas.compute(outputs, **options)


def test_every_door_gives_the_same_bits(cli):
    table, options = fluids(300, 12), PR | {"check_phase": True}
    outputs = f"z,{EVERYTHING},saturation_pressure,saturation_kind,dew_temperature".split(",")
    found = table.gas.compute(outputs, **options)
    table.to_parquet("in.parquet")
    with closing(sqlite3.connect("in.db")) as database:
        table.to_sql("fluids", database, index=False)
    flags = ["--outputs", ",".join(outputs), "--k-values", "peng_robinson", "--check-phase"]
    assert cli("flash", "in.parquet", "file.parquet", *flags).code == 0
    zk.process("in.db", "sql.parquet", outputs, table="fluids", **options)
    for other in (
        zk.compute(pa.table(table), outputs, **options).to_pandas(),
        dask.dataframe.from_pandas(table, 3).gas.compute(outputs, **options).compute(),
        *map(pd.read_parquet, ["file.parquet", "sql.parquet"]),
    ):
        assert other[found.columns].to_csv() == found.to_csv()


LOADED = """
import gc, pandas as pd, zkernel
from zkernel.simd.kernel import Kernel

pd.DataFrame({"p_psia": [900], "t_degf": 90, "c1": 0.5, "c6": 0.5}).gas.compute("z,phase")
loaded = {k.name for k in gc.get_objects() if isinstance(k, Kernel) and k._address}
assert loaded and not [name for name in loaded if "peng_robinson" in name or "loops" in name]
"""


def test_other_runs_compile_none_of_this():
    ran = command(sys.executable, "-c", LOADED, env=environment(), text=True)
    assert ran.returncode == 0, ran.stderr
