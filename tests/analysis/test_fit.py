import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests import oracle
from tests.support import DATA, close, gases, public, same
from zkernel.analysis import regression
from zkernel.simd.kernel import Kernel

KNOWN = {
    "piper": (
        (0.07, 0.95, 0.9, 0.8, 0.83, 0.019, -1e-4),
        (0.1, 1.0, 0.99, 0.85, 0.95, 0.43, -3e-3),
    ),
    "piper_gravity": ((0.13, -0.4, -0.85, -0.6, 0.69, -0.09), (4.2, -0.1, -0.4, -0.85, 17.0, -3.0)),
}


def made_up(form, table):
    """`table` with the z of KNOWN coefficients, worked out here from the paper's Eqs. 4 and 6."""
    pures = oracle.CONSTANTS.loc[table.columns[2:-1]]
    mass = 114.231 * table.c7plus
    gravity = (table[pures.index] @ pures.molar_mass + mass) / 28.9625
    sides = []
    for weights, root in zip(KNOWN[form], (1, 0.5), strict=True):
        y = table[pures.index] * (pures.tc_degr / pures.pc_psia**root)
        rest = (
            [y.loc[:, "c1":].sum(axis=1), mass, mass**2]
            if form == "piper"
            else [gravity, gravity**2]
        )
        sides.append(np.c_[np.ones(len(y)), y.h2s, y.co2, y.n2, *rest] @ weights)
    j, k = sides
    return table.assign(
        lab=zk.z_dak(table.p_psia / (k / j) ** 2, (table.t_degf + 459.67) * j / k**2)
    )


def sample(form="piper", rows=400, **options):
    return made_up(form, gases(rows, states=20, **options))


@pytest.fixture(scope="module")
def rule():
    return zk.fit(sample(), "lab")


@pytest.mark.parametrize("form", KNOWN)
def test_known_coefficients_are_recovered(form):
    found = zk.fit(pa.table(sample(form)), "lab", form=form)
    close([list(found.j.values()), list(found.k.values())], KNOWN[form], 1e-5)
    assert found.statistics["cross_validated_error_pct"] < 1e-4
    assert "The fit is better than" in str(found)


def test_outliers_do_not_pull_the_fit():
    clean, rng = sample(), np.random.default_rng(1)
    noisy = clean.assign(lab=clean.lab * rng.normal(1, 0.002, 400))
    noisy.loc[::12, "lab"] *= rng.choice([10, 1.2, 1.1], 34)
    fits = (zk.fit(table, "lab") for table in (noisy, noisy[noisy.index % 12 > 0]))
    close(*(clean.gas.compute("z", mixing=found).z for found in fits), 1e-3)


def test_a_term_that_the_data_cannot_determine_keeps_its_published_value():
    found = zk.fit(sample(kinds=("lean",)), "lab")
    assert (found.j["h2s"], found.k["h2s"]) == (1.0160, 1.0503)
    assert "h2s" in found.statistics["kept_published"]
    assert found.statistics["regression"]["j"]["standard_errors"]["h2s"] is None


def test_inferred_points_give_the_measured_z():
    p, t, z = np.array([[1500.0, 5000], [600, 700], [0.8, 1.02]])
    j, k = regression.infer(p, t, z, np.full(2, 400.0), np.full(2, 650.0))
    close(list(map(oracle.z_dak, p / (k / j) ** 2, t * j / k**2)), z, 1e-6)


def test_the_regression_against_scipys():
    from scipy.stats import linregress

    x, noise = np.random.default_rng(2).normal(size=(2, 50))
    line, terms = linregress(x, 2 * x + noise), np.c_[np.ones(50), x]
    found, errors, r_squared = regression._regress(
        terms, 2 * x + noise, np.ones(2), np.ones(2, bool)
    )
    close(
        [*found, *errors], [line.intercept, line.slope, line.intercept_stderr, line.stderr], 1e-10
    )
    close(r_squared, line.rvalue**2, 1e-10)


def test_cross_validation_is_by_gas_and_admits_defeat():
    # Each gas has an error of its own, which only a fit that had seen its rows could learn.
    table = gases(200, states=20)
    offsets = np.random.default_rng(3).normal(1, 0.01, 10).repeat(20)
    found = zk.fit(table.assign(lab=table.gas.compute("z", mixing="piper").z * offsets), "lab")
    seen = found.statistics
    assert seen["gases"] == seen["folds"] == 10
    assert seen["cross_validated_error_pct"] > 1.5 * seen["fitted_error_pct"]
    assert "no better than" in str(found)


def test_it_beats_published_piper_on_wicherts_measurements():
    seen = zk.fit(public("wichert.csv"), "z_measured", by="sample").statistics
    assert round(seen["built_in_error_pct"]["piper"], 2) == 1.14
    assert seen["cross_validated_error_pct"] < 1.0


def test_a_saved_rule_runs_through_every_door_with_no_compiling(cli, monkeypatch):
    table = sample()
    table.to_csv("lab.csv", index=False)
    assert cli("fit", "lab.csv", "rule.json", "--measured", "lab").code == 0
    table.gas.compute(["z", "mixing"], mixing="piper")
    load = Kernel.compile
    monkeypatch.setattr(Kernel, "compile", lambda self: pytest.fail(f"compiled {self.name}"))
    found = table.gas.compute(["z", "mixing"], mixing="rule.json")
    close(found.z, table.lab, 1e-7)
    assert set(found.mixing) == {"fitted"}
    assert not found.z_status.str.contains("out_of_range").any()
    same(zk.compute(pa.table(table), mixing=Path("rule.json"))["z"], found.z)
    assert cli("run", "lab.csv", "out.parquet", "--mixing", "rule.json").code == 0
    same(pd.read_parquet("out.parquet").z, found.z)
    monkeypatch.setattr(Kernel, "compile", load)
    assert table.gas.audit("lab", mixing="rule.json").attrs["best"] == "fitted"


@pytest.mark.parametrize("change", [{"p_psia": 9500}, {"t_degf": 100}, {"c1": 0.6, "co2": 0.32}])
def test_rows_outside_the_data_are_flagged(rule, change):
    row = sample(kinds=("lean",))[:1].assign(**change)
    assert "out_of_range" in row.gas.compute("z", mixing=rule).z_status[0]


def test_too_little_data():
    with pytest.raises(zk.InputError, match=r"5 different gas.*at least 8"):
        zk.fit(sample(rows=100), "lab")
    with pytest.raises(zk.InputError, match="use form piper_gravity"):
        zk.fit(sample()[["p_psia", "t_degf", "lab"]].assign(gravity=0.7), "lab", form="piper")


@pytest.mark.parametrize(
    "damage",
    [
        lambda record: record.pop("k"),
        lambda record: record["j"].pop("co2"),
        lambda record: record["j"].update(co2="1"),
        lambda record: record["k"].update(n2=float("nan")),
        lambda record: record["ranges"].update(co2=[1, 0]),
        lambda record: record.update(form="kay"),
        lambda record: record.update(format_version=2),
        lambda record: record.clear(),
    ],
)
def test_a_damaged_rule_file(rule, damage):
    rule.save("rule.json")
    damage(record := json.loads(Path("rule.json").read_text()))
    Path("rule.json").write_text(json.dumps(record))
    with pytest.raises(zk.InputError, match=r"rule\.json is damaged"):
        sample().gas.z(mixing="rule.json")


@pytest.mark.parametrize("path", sorted(DATA.glob("stored/*/piper*.json")), ids=lambda p: p.stem)
def test_a_rule_from_an_earlier_release_gives_its_z(path):
    table = sample(path.stem)
    close(table.gas.compute("z", mixing=path).z, table.lab, 1e-6)
