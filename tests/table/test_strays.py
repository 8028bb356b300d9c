"""The sums guard an analysis: they find what is unread or misread, and do not cry wolf."""

from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from data.generate import COMPONENTS
from tests.support import close, gases, one_row, quiet, said


def lab(rng, rows, scale=100, noise=0.0):
    """Analyses as a lab rounds them. `noise` is the scatter of their sums."""
    table = gases(rows, seed=rng.integers(1 << 30), states=1, kinds=("sour", "rich"))
    shares = table[list(COMPONENTS)] * rng.normal(1, noise, (rows, 1))
    return table.assign(
        **(shares * scale).round(4 if scale == 1 else 2), c7plus_mw=130, c7plus_sg=0.78
    )


def unrelated(rng, table, scale):
    rows = len(table)
    return table.assign(
        **{
            "Depth": rng.uniform(900, 4000, rows).round(),
            "Rate": rng.lognormal(0, 2, rows).round(2),
            "Water cut": rng.uniform(0, 1, rows).round(2),
            "Total": table[table.columns.intersection(COMPONENTS)].sum(axis=1)
            if "c1" in table
            else scale,
            "Syvyys": rng.uniform(900, 4000, rows).round(),
            "Skin": rng.normal(0, 3, rows).round(1),
            "Stage": rng.integers(1, 4, rows),
            "Spare": 0.0,
            "Well": "A-1",
        }
    )


@pytest.mark.parametrize("rows", [1, 3, 40, 1500])
@pytest.mark.parametrize("scale", [1, 100])
def test_any_unread_component_is_named_and_its_rows_flagged(rows, scale):
    rng = np.random.default_rng(rows + scale)
    for name in COMPONENTS:
        table = unrelated(rng, lab(rng, rows, scale), scale).rename(columns={name: "Xq7"})
        table = table[table.Xq7.ge(0.0015 * scale).any() & (table.Xq7 > 0)]
        if len(table):
            found, messages = said(table)
            assert ["Not read: 'Xq7'." in message for message in messages if "Xq7" in message] == [
                True
            ], name
            assert "ok" not in set(found.z_status)


@pytest.mark.parametrize("rows", [1, 3, 40])
def test_several_unread_components_are_all_named(rows):
    rng = np.random.default_rng(rows)
    names = {"c1": "Metaani", "c2": "Etaani", "n2": "Typpi"}
    _, (message,) = said(unrelated(rng, lab(rng, rows), 100).rename(columns=names))
    assert "Not read: 'Typpi', 'Metaani' and 'Etaani'." in message


def test_an_unread_component_is_found_after_hundreds_of_other_columns():
    rng = np.random.default_rng(0)
    gap = rng.uniform(2, 4, 40).round(2)
    sensors = {f"Sensor {i}": rng.uniform(0, 2, 40).round(2) for i in range(300)}
    table = pd.DataFrame({"C1": 92 - gap, "C2": 8.0} | sensors | {"Typpi": gap})
    _, (message,) = said(table.assign(p_psia=2000, t_degf=150))
    assert "Not read: 'Typpi'." in message


def test_an_unread_component_shows_through_sums_that_scatter():
    table = lab(np.random.default_rng(0), 300, noise=0.002).rename(columns={"c3": "Xq7"})
    assert "'Xq7'" in said(table)[1][0]


@pytest.mark.parametrize("rows", [2, 3, 5, 40, 1500])
@pytest.mark.parametrize("noise", [0, 0.001, 0.004, 0.02])
def test_unrelated_columns_raise_no_warning(rows, noise):
    rng = np.random.default_rng([rows, int(1000 * noise)])
    for scale in (1, 100) * (10 if rows < 100 else 1):
        table = lab(rng, rows, scale, noise)
        pd.testing.assert_frame_equal(quiet(unrelated(rng, table, scale)), quiet(table))
        simple = table[["p_psia", "t_degf"]].assign(
            gravity=0.8, co2=rng.uniform(0, 0.08, rows).round(3)
        )
        pd.testing.assert_frame_equal(quiet(unrelated(rng, simple, scale)), quiet(simple))


def test_a_steady_gap_is_not_blamed_on_a_column_of_its_size():
    cut = np.random.default_rng(0).uniform(0.24, 0.36, 50)
    assert set(quiet(one_row(c1=92.0, c2=7.7).reindex([0] * 50).assign(Vesi=cut)).z_status) == {
        "ok"
    }


def test_only_the_rows_that_hold_any_are_flagged():
    table = pd.DataFrame({"C1": [92, 91.7, 92], "C2": 8.0, "Rikkivety": [0, 0.3, np.nan]})
    found, _ = said(table.assign(p_psia=2000, t_degf=150))
    assert list(found.z_status) == ["ok", "approximated", "ok"]


@pytest.mark.parametrize("blank", [0.0, np.nan])
@pytest.mark.parametrize("door", ["frame", "arrow", "dask", "csv", "parquet"])
def test_a_component_that_first_shows_far_down_the_table(door, blank):
    sour = np.r_[np.full(30_000, blank), 0.3, 0.5, 0.4]
    table = pd.DataFrame({"C1": 92 - np.nan_to_num(sour), "C2": 8.0, "Rikkivety": sour})
    table = table.assign(p_psia=2000, t_degf=150)
    with pytest.warns(UserWarning, match="Not read: 'Rikkivety'"):
        if door == "frame":
            found = table.gas.compute()
        elif door == "arrow":
            found = zk.compute(pa.table(table).to_reader(5000)).to_pandas()
        elif door == "dask":
            found = dd.from_pandas(table, 3).gas.compute().compute(scheduler="sync")
        else:
            getattr(table, f"to_{door}")(f"in.{door}", index=False)
            zk.process(f"in.{door}", "out.parquet", keep=[])
            found = pd.read_parquet("out.parquet")
    assert list(found.z_status[-4:]) == ["ok"] + ["approximated"] * 3


def test_a_trace_that_first_shows_far_down_the_table():
    table = pd.DataFrame({"C1": 92.0, "C2": 8.0, "H2S": np.r_[np.zeros(5000), 0.6, 2]})
    found, (message,) = said(table.assign(p_psia=2000, t_degf=150))
    assert "whole without 'H2S'" in message
    assert list(found.z_status[-3:]) == ["ok", "approximated", "rescaled+approximated"]


@pytest.mark.parametrize("scale", [1, 100])
def test_ppm_with_no_unit_far_above_the_whole(scale):
    table = one_row(C1=0.92 * scale, C2=0.08 * scale, H2S=250.0)
    found, (message,) = said(table)
    assert "--unit h2s=ppm" in message
    assert list(found.z_status) == ["bad_sum"]


def test_a_stated_unit_is_believed():
    assert set(quiet(one_row(**{"C1": 92, "C2": 8, "H2O (mol %)": 0.5})).z_status) == {"ok"}


def test_unread_columns_settle_percent_beside_a_gravity():
    table = one_row(N2=0.15, CO2=0.08, Aaa=80.0, Bbb=12.5, Ccc=7.27, SG=0.684)
    found, (message,) = said(table)
    assert "'Aaa', 'Bbb' and 'Ccc'" in message
    close(found.z, quiet(one_row(n2=0.0015, co2=0.0008, gravity=0.684)).z, 1e-14)
    assert list(found.z_status) == ["approximated"]


def test_unread_columns_need_not_sum_exactly_to_settle_percent():
    found, _ = said(one_row(SG=0.75, N2=0.15, CO2=0.08, Aaa=73.9, Bbb=14.5, Ccc=11.27))
    close(found.z, quiet(one_row(n2=0.0015, co2=0.0008, gravity=0.75)).z, 1e-14)


def test_a_column_next_to_an_analysis_that_was_not_normalised():
    table = pd.DataFrame({"C1": [84, 84.4, 84.2], "C2": 10, "CO2": 5, "Zware": [0.8, 0.9, 0.6]})
    assert "'Zware'" in said(table.assign(p_psia=900, t_degf=99))[1][0]


@pytest.mark.parametrize(
    ("header", "scale"),
    {"Heavy fraction": 1, "Raskaat": 1e4, "Zware": 0.01, "Rikkivety (g/m3)": 14.41}.items(),
)
def test_a_column_that_closes_the_sum_in_any_unit(header, scale):
    gap = np.array([0.5, 0.6, 0.4])
    table = pd.DataFrame({"C1": 90 - gap, "C2": 10, header: gap * scale})
    found, (message,) = said(table.assign(p_psia=900, t_degf=99))
    assert (header in message, set(found.z_status)) == (True, {"approximated"})


def test_a_column_that_closes_the_tables_own_total():
    table = pd.DataFrame({"C1": [89.4, 89.0, 89.7], "C2": 10, "Raskaat": [0.9, 0.6, 0.8]})
    assert "'Raskaat'" in said(table.assign(Total=table.sum(axis=1), p_psia=900, t_degf=99))[1][0]


@pytest.mark.parametrize("rest", [{"Aaa": 75, "Bbb": 14, "Ccc": 9.8}, {"Metaani (%)": 75}])
def test_part_of_an_unread_analysis_settles_percent(rest):
    found, _ = said(one_row(SG=0.75, CO2=0.15, **rest).reindex([0] * 3))
    close(found.z, quiet(one_row(co2=0.0015, gravity=0.75)).z[0], 1e-14)


def test_an_analysis_in_tenths_may_be_a_tenth_off():
    table = one_row(C1=86.7, C2=7.1, C3=3.2, iC4=0.5, N2=1.1, CO2=1.4, He=0.1)
    assert list(quiet(table).z_status) == ["ok"]
    assert "whole without 'He'" in said(table.assign(He=0.3, C1=86.7))[1][0]


def test_traces_with_no_unit_beside_an_analysis_that_is_nearly_whole():
    _, (message,) = said(one_row(C1=84.97, C2=10, CO2=5, H2S=1.2, H2O=3.2))
    assert "whole without 'H2S' and 'H2O'" in message


def test_one_component_in_two_columns_that_fill_each_others_blanks():
    table = pd.DataFrame({"SG": 0.7, "H2S (mol%)": [np.nan, 5], "H2S (mg/m3)": [72000, np.nan]})
    found, (message,) = said(table.assign(p_psia=900, t_degf=99))
    assert "'H2S (mg/m3)' is not read" in message
    assert list(found.z_status) == ["approximated", "ok"]


def test_percents_that_sum_to_one_without_their_methane():
    found, (message,) = said(one_row(N2=0.5, CO2=0.2, C2=0.3, Aaa=99.0))
    assert "--column c1=Aaa" in message
    assert list(found.z_status) == ["bad_sum"]


def test_impurities_that_the_gravity_cannot_hold_as_fractions():
    _, (message,) = said(one_row(N2=0.15, CO2=0.08, SG=0.684))
    assert "--unit n2=percent --unit co2=percent" in message
    quiet(one_row(gravity=1.4, co2=0.9))


def test_a_subtotal_under_an_unknown_name():
    table = pd.DataFrame({"C1": 96.0, "CO2": [3.2, 3.5, 3.7], "Inertit": 4.0, "p_psia": 900})
    found, (message,) = said(table.assign(t_degf=99))
    assert "'Inertit'" in message
    assert set(found.z_status) == {"approximated"}


@pytest.mark.parametrize("gas", [{"C1": 96}, {"gravity": 0.6}])
def test_a_sum_with_none_of_its_parts(gas):
    found, (message,) = said(one_row(**gas, **{"N2+CO2 (%)": 4}))
    assert "its n2 and co2" in message
    assert list(found.z_status) in (["approximated"], ["rescaled+approximated"])


@pytest.mark.parametrize("header", ["Hiilidioksidi (mol-%)", "Koolstofdioxide", "C02", "CO2占比"])
def test_a_likely_impurity_beside_a_gravity(header):
    assert header in said(one_row(gravity=0.85, **{header: 0.15}))[1][0]


def test_a_component_that_zkernel_does_not_know_can_be_accepted():
    table = one_row(C1=91.7, C2=8, COS=0.3)
    assert list(quiet(table, columns={"other": "COS"}).z_status) == ["approximated"]


def test_a_component_that_the_options_leave_out_is_not_in_doubt():
    assert list(quiet(one_row(C1=91.7, C2=8, H2O=0.3), columns={"h2o": None}).z_status) == ["ok"]


@pytest.mark.parametrize(
    ("extra", "agrees"),
    [
        ({"gravity": 0.605}, True),
        ({"gravity": 0.65}, False),
        ({"MW": 17.4}, True),
        ({"MW": 19}, False),
        ({"gravity": np.nan}, True),
        ({"gravity": -999}, True),
    ],
)
def test_a_gravity_beside_a_composition(extra, agrees):
    table = one_row(c1=90, c2=10).reindex([0] * 3000).assign(**dict.fromkeys(extra, np.nan))
    table.iloc[-1, -1] = next(iter(extra.values()))
    assert ["disagree" in message for message in said(table)[1]] == [True] * (not agrees)


def test_each_file_of_a_folder_gets_its_own_warning():
    Path("in").mkdir()
    one_row(C1=92, C2=8).to_csv("in/a.csv", index=False)
    one_row(C1=91.7, C2=8, Xq7=0.3).to_csv("in/b.csv", index=False)
    assert said("in")[1][0].startswith("b.csv: Not read: 'Xq7'")
