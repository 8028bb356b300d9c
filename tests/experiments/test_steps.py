"""The ways to give an experiment's steps, and what becomes of samples and steps that do not fit."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.laboratory import KINDS, MATCH, STAGES, options_for, samples
from tests.support import close, same, saved

WANTED = [5000, 3000, 1000]


def cvd(steps, table=None, **options):
    return (samples() if table is None else table).gas.experiment("cvd", steps, **options)


def own_steps():
    return pd.DataFrame(
        {
            "fluid": ["good_oil_4", "ns_1", "good_oil_4", "ns_1", "ns_1"],
            "Pressure (psig)": [1000, 3000, 2000, 5000, 500],
            "stage": [2, 2, 1, 1, 3],
        }
    )


@pytest.mark.parametrize(
    ("steps", "options"),
    [
        (["1000 psia", "5000 psia", (3000, "psia")], {}),
        ("5000:1000:2000 psia", {}),
        ("1000:5000:2000 psia", {}),
        ("5000, 3000, 1000 psia", {}),
        ("5000,3000,1000 psia", {}),
        (pd.DataFrame({"p_psia": WANTED, "step": 1}).set_index("p_psia"), {}),
        ("5000 psia, 3000:1000:2000 psia", {}),
        (np.array(WANTED), {"units": {"pressure": "psia"}}),
        (WANTED, {"units": "field"}),
        (["4985 psig", "2985 psig", "985 psig"], {"atmosphere": "15 psia"}),
        ({"p_psia": WANTED}, {}),
        (pd.Series(WANTED, name="Pressure (psia)"), {}),
        (pd.DataFrame({"A": WANTED}), {"columns": {"pressure": "A"}, "units": "field"}),
    ],
)
def test_one_list_in_any_form(steps, options):
    found, plain = cvd(steps, **options), cvd([f"{p} psia" for p in WANTED])
    assert found.index.tolist() == ["ns_1"] * 3 + ["good_oil_4"] * 3
    same(found.pressure_psia, WANTED * 2)
    same(found.liquid_pct, plain.liquid_pct)


def test_pint_quantities():
    pint = pytest.importorskip("pint")
    found = cvd(np.array([300.0, 100.0]) * pint.UnitRegistry().bar)
    same(found.pressure_bara, [300, 100] * 2)


@pytest.mark.parametrize(
    ("unit", "system", "column"),
    [("bara", None, "pressure_bara"), ("Pa", "si", "pressure_pa"), ("psia", None, "pressure_psia")],
)
def test_a_listed_pressure_comes_back_as_it_was_given(unit, system, column):
    given = np.random.default_rng(0).uniform(1, 300, 50).round(2) * (1e5 if system else 1)
    given = np.sort(given.round(2))[::-1]
    found = cvd([(p, unit) for p in given], samples()[:1], output_units=system)
    same(found[column], given)


def test_counted_steps_fall_evenly_from_saturation():
    found = cvd(4, match=MATCH)
    close(found.pressure_psia, np.outer([6764.7, 2634.65], [1, 0.75, 0.5, 0.25]).ravel(), 1e-6)


@pytest.mark.parametrize(("last", "added"), [(200, [14.696]), (15.2, [14.696]), (15.025, [])])
def test_a_liberation_ends_at_one_atmosphere(last, added):
    found = samples()[1:].gas.experiment("dle", ["2000 psia", f"{last} psia"])
    same(found.pressure_psia, [2000, last, *added])
    assert found.rs_scf_stb.iloc[-1] == 0


def test_each_sample_takes_its_own_steps_and_their_columns():
    found = cvd(own_steps(), samples().reset_index(), on="fluid")
    assert found.index.tolist() == [0, 0, 0, 1, 1]
    assert found.fluid.tolist() == ["ns_1"] * 3 + ["good_oil_4"] * 2
    assert found.stage.tolist() == [1, 2, 3, 1, 2]
    close(found.pressure_psia, found["Pressure (psig)"].astype(float) + 14.696, 1e-14)
    same(found.liquid_pct[3:], cvd(["2000 psig", "1000 psig"]).liquid_pct[2:])


def test_samples_with_unequal_lists_each_have_their_own_residual_oil():
    oils = samples().loc[["good_oil_4"] * 2].assign(id=[1, 2.0])
    steps = pd.DataFrame({"id": ["1", "2", "2", "2"], "p_psia": [900, 2000, 900, 14.7]})
    found = oils.gas.experiment("dle", steps, on="id")
    alone = [oils[:1].gas.experiment("dle", own[["p_psia"]]) for _, own in steps.groupby("id")]
    same(found.bo_rb_stb, pd.concat(alone).bo_rb_stb)
    assert found.p_psia.isna().tolist() == [False, True, False, False, False]


def test_a_measured_column_keeps_its_name_beside_the_result():
    steps = pd.DataFrame({"pressure_psia": [3000, 5000], "liquid_pct": [19.0, 20.0]})
    found = cvd(steps, samples()[:1])
    assert found.liquid_pct.tolist() == [20, 19]
    assert found.columns[:2].tolist() == ["liquid_pct", "pressure_psia"]
    same(found.liquid_pct_calc, cvd("5000, 3000 psia", samples()[:1]).liquid_pct)


def test_steps_with_no_sample_and_samples_with_no_steps_are_reported():
    steps = own_steps().assign(fluid=["Good oil", "ns_1", 7, "ns_1", "ns_1"])
    with pytest.warns(UserWarning) as caught:
        found = cvd(steps, on="fluid", match=MATCH)
    said = " ".join(str(one.message) for one in caught)
    assert "2 step(s)" in said
    assert "'Good oil', '7'" in said
    assert "no row in the table of steps" in said
    assert found.flash_status.tolist() == ["ok"] * 3 + ["missing"]
    assert found.pressure_psia.isna().tolist() == [False] * 3 + [True]


@pytest.mark.parametrize("steps", [3, "5000:1000:2000 psia"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_sample_that_cannot_run_keeps_its_rows(kind, steps):
    table = samples().loc[["good_oil_4"] * 4 + ["ns_1"]].reset_index(drop=True)
    table.loc[1, "n2":"c7plus"] = [0, 0, 0, 0.95, 0.05, *[0] * 7]
    table.loc[2, "c1"], table.loc[3, "t_degf"] = 0.9, np.nan
    found = table.gas.experiment(kind, steps, match=MATCH, **options_for(kind))
    assert found.index.value_counts().min() >= 3
    status = found.flash_status.groupby(level=0).first().astype(str)
    assert "no_saturation" in status[1]
    assert status.drop(1).tolist() == [
        "ok",
        "bad_sum",
        "missing",
        "invalid" * (kind == "dle") or "ok",
    ]
    assert found.loc[1:3, "gas_z":].select_dtypes(float).isna().all().all()
    assert found.pressure_psia.notna().all() == (steps != 3)
    assert found.saturation_kind.iloc[-1] == "dew"


@pytest.mark.parametrize(
    ("steps", "options", "words"),
    [
        (["3000 psia", "3000 psia"], {}, "3000 psia comes twice"),
        (["100 bara", "10 MPa"], {}, "comes twice"),
        (["3000 psia", "200 degF"], {}, "Unknown unit 'degF'"),
        (["3000 psia", "-5 psia"], {}, "not above absolute zero"),
        (["3000 psia", None], {}, "not a pressure"),
        ([3000.0, np.nan], {"units": "field"}, "not a pressure"),
        (["4,500 psia"], {}, "not a pressure"),
        ("4,500 psia", {}, "mark thousands"),
        ("250,5 bara", {}, "or decimals"),
        ("250,5:50:50 bara", {}, "or decimals"),
        ("250,5, 100 bara", {}, "or decimals"),
        ({"p_psia": [2, 1], "fluid": ["ns_1", None]}, {"on": "fluid"}, "in every row"),
        ({"p_psia": [2, 1], "fluid": "ns_1"}, {}, "on='fluid'"),
        (own_steps().set_index("fluid"), {}, "on='fluid'"),
        (3, {"columns": {"pressure": "t_degf"}}, "only in a table of steps"),
        ("pvt.db", {}, "Cannot read steps"),
        ("sqlite:///pvt.db", {}, "pvt.db#steps"),
        ("3000 psia, 2000", {}, "no unit"),
        ([3000, 2000], {}, "no unit"),
        ([], {}, "0 steps"),
        (0, {}, "0 steps"),
        (1001, {}, "1 to 1,000"),
        ("5000:1:1 psia", {}, "5,000 steps"),
        (True, {}, "Cannot read steps"),
        (2.5, {}, "Cannot read steps"),
        ("lots", {}, "Cannot read steps"),
        ("absent.csv", {}, "absent.csv"),
        ({"p_psia": [3000, 2000, 3000]}, {}, "rows 1 and 3"),
        ({"p_psia": [3000, None]}, {}, "data row 2, where 'p_psia' is blank"),
        ({"p_psia": ["3000", "dew"]}, {}, "'dew'"),
        ({"depth": [3000]}, {}, "FILE.xlsx#Steps"),
        ({"p_psia": []}, {}, "no rows"),
        ({"p_psia": [3000]}, {"on": "fluid"}, "on, in steps"),
        ({"p_psia": [3000], "well": ["A"]}, {"on": "well"}, "'well'"),
        ({"p_psia": [1, 1], "fluid": ["A", "A"]}, {"on": "fluid"}, "same pressure, for 'A'"),
        ({"p_psia": range(1, 1002), "fluid": ["A"] * 1001}, {"on": "fluid"}, "'A' has 1,001"),
        (own_steps(), {}, "on='fluid'"),
        (3, {"on": "fluid"}, "table of steps"),
        (3, {"stages": STAGES}, "no separators"),
        (3, {"k_values": "wilson"}, "equation of state"),
        (3, {"outputs": "rv"}, "output of cvd"),
        (3, {"constants": {"pressure": "1 bara"}}, "are its steps"),
    ],
)
def test_bad_calls(steps, options, words):
    with pytest.raises(zk.InputError) as caught:
        cvd(steps, samples().reset_index(), **options)
    assert words in str(caught.value)


def test_no_sample_takes_anothers_steps_without_a_word():
    with pytest.raises(zk.InputError, match="on='fluid'"):
        cvd(own_steps())  # whose key is the samples' index
    with pytest.raises(zk.InputError, match="on='id'"):
        cvd({"id": [1.0, 2.0], "p_psia": [2000, 1000]}, samples().assign(id=[1, 2]))
    rows, steps = samples()[["t_degf"]], own_steps().rename(columns={"fluid": "Sample ID"})
    with pytest.raises(zk.InputError, match="on, in steps"):
        cvd(steps, rows, gases=samples(), on="fluid")
    assert len(cvd({"p_psia": WANTED}, rows, gases=samples(), on="fluid")) == 6


def test_steps_at_another_temperature_than_their_samples_are_not_run():
    steps = own_steps().assign(t_degc=[104, 138, 104, 137.8, np.nan])
    assert set(cvd(steps, on="fluid", match=MATCH).flash_status) == {"ok"}
    steps.loc[0, "t_degc"] = 60
    with pytest.warns(UserWarning, match="another temperature"):
        found = cvd(steps, on="fluid", match=MATCH)
    assert found.flash_status.tolist() == ["ok"] * 3 + ["invalid"] * 2
    with pytest.warns(UserWarning, match="'Temperature' is not read"):
        cvd(own_steps().assign(Temperature=60), on="fluid")


def test_the_steps_of_several_experiments_get_a_warning():
    with pytest.warns(UserWarning, match="'test' names several experiments"):
        cvd(own_steps().assign(test=["CCE", "CVD", "DL", "CVD", None]), on="fluid")


def test_other_bad_calls():
    with pytest.raises(zk.InputError, match="Did you mean 'black_oil'"):
        samples().gas.experiment("blackoil", 3)
    with pytest.raises(zk.InputError, match="needs the separators"):
        samples().gas.experiment("black_oil", 3)
    with pytest.raises(zk.InputError, match="composition"):
        pd.DataFrame({"gravity": [0.7], "t_degf": 200}).gas.experiment("cce", 3)
    with pytest.raises(zk.InputError, match="Unknown option 'experiment'"):
        samples().gas.compute("saturation_pressure", experiment="cvd")


def test_the_most_steps():
    found = cvd(1000, samples()[:1], match=MATCH)
    assert len(found) == 1000
    assert found.produced_pct.is_monotonic_increasing


@pytest.mark.parametrize(
    "text",
    [
        "fluid,p_psia,liquid_pct / ns_1,5000,21.5 / ns_1,3000,",
        "fluid;Pressure [psia];liquid_pct / ns_1;5000,0;21,5 / ns_1;3000,0;",
        "Depletion,, / ,, / Fluid,Pressure,liquid_pct / ,psia,% / ns_1,5000,21.5 / ns_1,3000,",
    ],
)
def test_a_file_of_steps(text):
    found = cvd(saved(text), samples()[:1], on="fluid")
    same(found.pressure_psia, [5000, 3000])
    same(found.liquid_pct, [21.5, np.nan])
