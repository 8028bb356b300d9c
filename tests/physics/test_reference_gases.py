"""What GERG-2008 and DETAIL make of real tables: heavy ends, gravities, ranges, options, doors."""

import sqlite3
import sys
from contextlib import closing

import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests.aga8_peer import METHODS, OUTPUTS, mixtures
from tests.helmholtz_oracle import DETAIL, GERG
from tests.support import close, command, environment, gases, one_row, same

each_method = pytest.mark.parametrize("method", METHODS)
MASSES = {"gerg2008": GERG.molar_mass, "aga8_detail": DETAIL.molar_mass}
TAIL = pd.Series(
    [1, 1 / 2, 0.35 / 4, 0.65 / 4, 0.45 / 8, 0.55 / 8, 1 / 16, 1 / 32, 1 / 64, 1 / 128, 1 / 256],
    ["c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6", "c7", "c8", "c9", "c10"],
)


def computed(method, outputs=OUTPUTS, **columns):
    return one_row(**columns).gas.compute(outputs, method=method).iloc[0]


def alike(found, expected):
    close(found.iloc[:-1].astype(float), expected.iloc[:-1].astype(float), 1e-12)


@each_method
@pytest.mark.parametrize(
    ("mw", "light", "heavy"),
    [(70, "nc4", "nc5"), (96, "c6", "c7"), (107, "c7", "c8"), (140, "c9", "c10")],
)
def test_c7plus_is_shared_between_two_alkanes(method, mw, light, heavy):
    low, high = MASSES[method][[light, heavy]]
    share = (mw - low) / (high - low)
    found = computed(method, c1=0.98, c7plus=0.02, c7plus_mw=mw)
    alike(found, computed(method, c1=0.98, **{light: 0.02 * (1 - share), heavy: 0.02 * share}))
    # With so much hexane or heavier, DETAIL is far from GERG-2008.
    is_far = method == "aga8_detail" and mw > 90
    assert found.z_status == "out_of_range+" * is_far + "approximated"


@each_method
def test_c7plus_past_decane_keeps_its_mass(method):
    found = computed(method, c1=0.99, c7plus=0.01, c7plus_mw=200)
    decane = computed(method, c1=0.99, c10=0.01)
    assert found.z == decane.z
    close(found.molar_mass, 0.99 * MASSES[method].c1 + 2, 1e-14)
    close(found.density_lb_ft3 / found.molar_mass, decane.density_lb_ft3 / decane.molar_mass, 1e-14)


@each_method
def test_c7plus_with_no_mass_is_octane_and_an_impossible_one_is_invalid(method):
    octane = computed(method, c1=0.99, c8=0.01)
    alike(computed(method, c1=0.99, c7plus=0.01), octane)
    alike(computed(method, c1=0.99, c7plus=0.01, c7plus_mw=np.nan), octane)
    assert computed(method, c1=0.99, c7plus=0.01, c7plus_mw=40).z_status == "invalid"
    assert computed(method, c1=1, c7plus=0, c7plus_mw=40).z_status == "ok"


def test_lumps_are_split_as_for_the_other_methods():
    found = computed("gerg2008", c1=0.95, c4=0.04, c6plus=0.01)
    alike(found, computed("gerg2008", c1=0.95, ic4=0.01, nc4=0.03, c6=0.006, c7=0.003, c8=0.001))


def test_the_worked_gravity():
    found = computed("gerg2008", "z,gravity", gravity=0.7, co2=0.03, n2=0.01)
    assert [round(found.z, 5), found.gravity, found.z_status] == [0.83085, 0.7, "approximated"]


@each_method
@pytest.mark.parametrize(
    ("gravity", "impurities"),
    [(0.65, {}), (0.9, {"co2": 0.1, "h2s": 0.05, "h2o": 0.01}), (0.48, {"h2": 0.2, "he": 0.01})],
)
def test_a_gravity_gets_a_typical_composition(method, gravity, impurities):
    masses, given, tail = MASSES[method], pd.Series(impurities, dtype=float), TAIL / TAIL.sum()
    h = 1 - given.sum()
    mass = (gravity * 28.9625 - (given * masses).sum()) / h
    share = (mass - masses.c1) / ((tail * masses).sum() - masses.c1)
    found = computed(method, gravity=gravity, **impurities)
    alike(found, computed(method, c1=h * (1 - share), **(h * share * tail), **impurities))
    assert found.z_status == "approximated"


def test_gravities_at_and_past_the_ends():
    table = pd.DataFrame({"p_psia": 100, "t_degf": 300, "gravity": [0.55, 0.52, 1.5, 1.6, 0.3, 4]})
    assert table.gas.compute("z", method="gerg2008").z_status.tolist() == [
        *["approximated", "out_of_range+approximated"] * 2,
        *["invalid"] * 2,
    ]


@each_method
def test_each_row_uses_its_analysis_or_else_its_gravity(method):
    gas = {"c1": [0.9, None, None], "c3": [0.08, None, None], "n2": 0.02}
    table = pd.DataFrame({"p_psia": 2000, "t_degf": 150, "gravity": [0.64, 0.8, None], **gas})
    found = table.gas.compute(f"{OUTPUTS},viscosity", method=method)
    alike(found.iloc[0], computed(method, f"{OUTPUTS},viscosity", c1=0.9, c3=0.08, n2=0.02))
    alike(found.iloc[1], computed(method, f"{OUTPUTS},viscosity", gravity=0.8, n2=0.02))
    assert found.z_status.tolist() == ["ok", "approximated", "bad_sum"]


@pytest.mark.parametrize(
    ("kelvin", "mpa", "gas", "gerg", "detail"),
    [
        (300, 70, {}, "ok", "ok"),
        (300, 70.1, {}, "out_of_range", "ok"),
        (300, 281, {}, "out_of_range", "out_of_range"),
        (680, 1, {}, "ok", "out_of_range"),
        (701, 1, {}, "out_of_range", "out_of_range"),
        (140, 0.1, {}, "ok", "out_of_range"),
        (59, 1, {}, "out_of_range", "invalid"),
        (205, 6, {}, "ok", "near_critical"),
        (300, 5, {"he": 0.03}, "out_of_range", "ok"),
        (300, 5, {"h2": 0.3}, "ok", "ok"),
        (400, 5, {"co2": 0.8}, "ok", "out_of_range"),
        (500, 5, {"c7": 0.03, "c9": 0.03}, "out_of_range", "out_of_range"),
        (500, 5, {"h2o": 0.11}, "out_of_range", "out_of_range"),
    ],
)
def test_ranges(kelvin, mpa, gas, gerg, detail):
    table = pd.DataFrame({"p_mpa": [mpa], "t_k": kelvin, "c1": 1 - sum(gas.values()), **gas})
    assert [table.gas.compute("z", method=m).z_status[0] for m in METHODS] == [gerg, detail]


@each_method
@pytest.mark.parametrize(
    "option", [{"mixing": "kay"}, {"mixing": "auto"}, {"correction": "wichert_aziz"}]
)
def test_a_rule_or_a_correction_is_refused(method, option):
    with pytest.raises(zk.InputError, match=f"takes no {next(iter(option))}.*use method dak"):
        one_row(c1=1).gas.z(method=method, **option)


def test_outputs_that_a_method_lacks_are_refused():
    with pytest.raises(zk.InputError, match=r"cannot give cp, entropy.*--method gerg2008"):
        one_row(c1=1).gas.compute("z,cp,entropy")
    with pytest.raises(zk.InputError, match=r"cannot give tpr\. Use method dak"):
        one_row(c1=1).gas.compute("tpr", method="gerg2008")
    with pytest.raises(zk.InputError, match="No column describes the gas"):
        one_row(tpc_degr=380, ppc_psia=660).gas.z(method="gerg2008")


@each_method
def test_every_door_gives_the_same_bits(method, cli):
    table, outputs = gases(300), [*OUTPUTS.split(","), "mixing", "viscosity", "wobbe_index"]
    found = table.gas.compute(outputs, method=method)
    assert set(found.mixing) == {method}
    table.to_parquet("in.parquet")
    with closing(sqlite3.connect("in.db")) as database:
        table.to_sql("gases", database, index=False)
    flags = ["--outputs", ",".join(outputs), "--method", method]
    assert cli("run", "in.parquet", "file.parquet", *flags).code == 0
    zk.process("in.db", "sql.parquet", outputs, table="gases", method=method)
    for other in (
        zk.compute(pa.table(table), outputs, method=method).to_pandas(),
        dask.dataframe.from_pandas(table, 3).gas.compute(outputs, method=method).compute(),
        *map(pd.read_parquet, ["file.parquet", "sql.parquet"]),
    ):
        assert other[found.columns].values.tolist() == found.values.tolist()


@each_method
def test_an_audit_scores_the_method_alone(method, cli):
    table = mixtures(100, 8, kpa=(100, 80_000))
    found = table.gas.compute("z", method=method)
    table["lab"], table["site"] = found.z * np.r_[2, [1.01] * 99], ["a", "b"] * 50
    scores = table.gas.audit("lab", by="site", method=method)
    assert set(scores.mixing) == {scores.attrs["best"]} == {method}
    scores = scores.set_index("group")
    close(scores.mean_abs_error_pct["b"], 1 / 1.01, 1e-10)
    assert scores.out_of_range["all"] == found.z_status.str.contains("out_of_range").sum()
    assert [suspect["row"] for suspect in scores.attrs["suspects"]] == [0]
    table.to_csv("lab.csv", index=False)
    ran = cli("audit", "lab.csv", "--measured", "lab", "--method", method, "--report", "a.html")
    assert ran.code == 0
    assert f"1 row(s) are more than 5 % from {method}" in ran.out


def test_the_plan_names_the_methods_that_are_used():
    table = one_row(c1=1)
    assert table.gas.inspect("viscosity", method="gerg2008").methods == {
        "method": "gerg2008",
        "viscosity_method": "lucas",
        "output_units": "field",
    }
    same(
        list(table.gas.inspect("heating_value").methods),
        ["standard_conditions", "combustion_temperature", "output_units"],
    )


LOADED = """
import gc, pandas as pd, zkernel as zk
from zkernel.model.components import COMPONENTS
from zkernel.simd.kernel import Kernel

def loaded(**options):
    columns = options.pop("columns")
    pd.DataFrame({"p_psia": [900], "t_degf": 90, **columns}).gas.compute(**options)
    return {k.name for k in gc.get_objects() if isinstance(k, Kernel) and k._address}

assert not any("helmholtz" in k for k in loaded(columns={"c1": 1}, outputs="z,cg,viscosity"))
assert zk.physics.constants.table.cache_info().currsize == 0
for method in ("gerg2008", "aga8_detail"):
    first = loaded(columns={"c1": 1}, outputs="z,cp", method=method)
    every = dict.fromkeys(COMPONENTS, 0.001) | {"c1": 0.98}
    assert any(method in name for name in first)
    assert loaded(columns=every, outputs="z,cp", method=method) == first
"""


def test_other_components_and_other_methods_compile_none_of_this():
    ran = command(sys.executable, "-c", LOADED, env=environment(), text=True)
    assert ran.returncode == 0, ran.stderr
