"""Turning each row's kij_factor to its measured saturation pressure, and giving it back."""

import pickle

import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests.pr_oracle import Model, beside_critical, fluids
from tests.support import DECK, OIL, close, public, quiet, reference, said, same

PR = {"k_values": "peng_robinson"}
STAGES = ["514.696 psia, 100 degF", "14.696 psia, 60 degF"]
MATCH = {"match": "measured_psat_psia"}


def samples():
    return reference("pvt_saturation").loc[:, :"measured_psat_psia"]


def test_the_reference_results():
    table, expected = samples(), reference("pvt_saturation")
    found = quiet(table, "kij_factor,saturation_pressure,saturation_kind", **MATCH)
    close(found.kij_factor, expected.knob, 1e-6)
    close(found.saturation_pressure_psia, table.measured_psat_psia, 1e-8)
    assert found.saturation_kind.tolist() == expected.kind.tolist()
    assert set(found.flash_status) == {"ok"}
    train = table.gas.separate(STAGES, **MATCH)
    close(train[["gor_scf_stb", "stock_tank_api"]], expected[["rs_scf_stb", "api"]], 1e-6)
    at_edge = table.assign(p_psia=table.measured_psat_psia * (1 + 1e-7))
    densities = at_edge.gas.compute("vapor_density,liquid_density", **MATCH)
    close([densities.iloc[0, 0], densities.iloc[1, 1]], expected.density_lb_ft3, 1e-6)


def test_every_measured_fluid_is_matched():
    table = pd.read_csv(public("lab_fluids.csv"))
    found = quiet(table, "kij_factor,saturation_kind", match="psat_psia")
    assert set(found.flash_status) == {"ok"}
    assert found.kij_factor.agg(["min", "max"]).round(2).tolist() == [0.75, 1.75]
    assert (found.saturation_kind.astype(str) != table.kind).sum() == 1


@pytest.mark.parametrize("split", [True, False], ids=["split", "lump"])
def test_a_planted_factor_is_found(split):
    rng, table = np.random.default_rng(1), fluids(1500, 1)
    table = table.assign(
        t_degf=rng.uniform(100, 330, 1500), kij_factor=rng.uniform(-0.99, 2.99, 1500)
    )
    table["psat_psia"] = table.gas.compute("saturation_pressure", split_plus=split).iloc[:, 0]
    table = table[table.psat_psia < 8000]
    found = table.drop(columns="kij_factor").gas.compute(
        "kij_factor", match="psat_psia", split_plus=split
    )
    assert len(table) > 900 and set(found.flash_status) == {"ok"}
    close(found.kij_factor, table.kij_factor, 0, 1e-4)
    some = table[:100]
    model, t = Model(some, split), some.t_degf.to_numpy() + 459.67
    assert (model.least_distance(0.99 * some.psat_psia.to_numpy(), t) < -1e-10).all()
    assert (model.least_distance(1.001 * some.psat_psia.to_numpy(), t) > -1e-10).all()


def test_beside_a_critical_point():
    table = beside_critical(15, 2).assign(kij_factor=1.02)
    table["psat_psia"] = table.gas.compute("saturation_pressure").iloc[:, 0]
    found = table.dropna().gas.compute("kij_factor", match="psat_psia")
    close(found.kij_factor, 1.02, 0, 1e-3)


def test_a_row_that_cannot_be_matched_has_untuned_results():
    table = samples().iloc[[0] * 8].reset_index(drop=True).assign(p_psia=3000, t_degf=280.0)
    # The fifth is on the lower dew line, where the feed does start to split at some factor.
    lower_dew = table[:1].assign(p_psia=2.0).gas.compute("dew_temperature").iloc[0, 0]
    table["measured_psat_psia"] = [6764.7, np.nan, 3000, -999, 2.0, "n/a", "high", 6764.7]
    table.loc[4, "t_degf"] = lower_dew
    table.loc[7, ["c1", "c7plus"]] += [0.0821, -0.0821]
    outputs = "kij_factor,vapor_fraction"
    found = table.gas.compute(outputs, **MATCH)
    assert found.flash_status.tolist() == [
        *["ok"] * 2,
        *["unmatched"] * 3,
        "ok",
        *["unmatched"] * 2,
    ]
    same(found.kij_factor[1:], [1, np.nan, np.nan, np.nan, 1, np.nan, np.nan])
    untuned = table.gas.compute("vapor_fraction,saturation_pressure", **PR)
    same(found.vapor_fraction[1:], untuned.vapor_fraction[1:])
    points = table.gas.compute("saturation_pressure", **MATCH)
    same(points.saturation_pressure_psia[1:], untuned.saturation_pressure_psia[1:])
    assert points.flash_status[:3].tolist() == ["ok", "approximated", "approximated+unmatched"]


def test_the_summary_explains_unmatched_rows(cli):
    samples().assign(measured_psat_psia=[6764.7, 20]).to_csv("in.csv", index=False)
    ran = cli("run", "in.csv", "-", "--outputs", "kij_factor", "--match", "measured_psat_psia")
    assert ran.code == 0 and "1 row(s) are unmatched" in ran.err
    flags = ["--outputs", "kij_factor", "--match", "measured_psat_psia", "--fail-on", "unmatched"]
    assert cli("run", "in.csv", "-", *flags).code == 1


def test_the_column_can_be_given_back():
    table = fluids(300, 3).assign(psat_psia=np.linspace(2000, 6000, 300))
    outputs = "z,vapor_fraction,y,saturation_pressure,saturation_kind,dew_temperature"
    matched = table.gas.compute(f"kij_factor,{outputs}", match="psat_psia", check_phase=True)
    assert 0.2 < matched.kij_factor.notna().mean() < 0.8
    stored = table.join(matched[["kij_factor", "saturation_kind"]])
    again = quiet(stored, outputs, **PR, check_phase=True)
    columns = again.select_dtypes(float).columns
    same(again[columns], matched[columns])
    same(again.z_status.str.contains("two_phase"), matched.z_status.str.contains("two_phase"))
    trains = [stored.gas.separate(STAGES, **PR), table.gas.separate(STAGES, match="psat_psia")]
    same(trains[0].gor_scf_stb, trains[1].gor_scf_stb)
    assert (again.vapor_fraction != table.gas.flash(**PR).vapor_fraction).any()


def test_a_given_factor_must_be_within_its_bounds():
    table = samples().iloc[[1] * 5].assign(kij_factor=[-1, 3, np.nan, -1.01, 30])
    found = table.gas.compute("saturation_pressure,kij_factor")
    assert found.flash_status.tolist() == ["ok", "ok", "approximated", "invalid", "invalid"]
    same(found.kij_factor, [-1, 3, 1, np.nan, np.nan])


def test_a_factor_that_the_k_values_cannot_use_gets_a_note():
    table = pd.read_csv(OIL).assign(kij_factor=1.2)
    assert any("--k-values peng_robinson" in note for note in table.gas.inspect("x").assumed)
    assert not any("kij_factor" in note for note in table.gas.inspect("z").assumed)


@pytest.mark.parametrize(
    ("header", "to_unit", "options"),
    [
        ("Dew point (psig)", lambda psia: psia - 14.696, {}),
        ("Psat, bar gauge", lambda psia: (psia - 14.696) * 0.06894757293168, {}),
        ("m_psia", lambda psia: psia, {}),
        ("Pb", lambda psia: psia * 0.006894757293168, {"units": {"saturation_pressure": "MPa"}}),
        ("Pressure", lambda psia: psia, {"units": "field"}),
    ],
)
def test_the_measured_pressures_unit(header, to_unit, options):
    table = samples()
    table[header] = to_unit(table.pop("measured_psat_psia"))
    found = quiet(table, "kij_factor", match=header, **options)
    close(found.kij_factor, reference("pvt_saturation").knob, 1e-6)


def test_a_sample_is_matched_at_its_own_temperature_and_not_at_a_rows():
    rows = pd.DataFrame({"fluid": ["good_oil_4", "ns_1", "other"], "p_psia": 900, "t_degf": 80})
    options = {"gases": samples(), "on": "fluid", **MATCH}
    found = rows.gas.compute("kij_factor,vapor_fraction,saturation_pressure", **options)
    knobs = reference("pvt_saturation").knob[::-1]
    close(found.kij_factor[:2], knobs, 1e-6)
    assert found.flash_status.tolist() == ["ok", "ok", "missing"]
    tuned = samples()[::-1].assign(p_psia=900, t_degf=80, kij_factor=knobs)
    expected = tuned.gas.compute("vapor_fraction,saturation_pressure", **PR)
    close(found.iloc[:2, 1:3], expected.iloc[:, :2], 1e-6)
    given = rows[:2].gas.flash(gases=tuned.drop(columns=["p_psia", "t_degf"]), on="fluid", **PR)
    same(given.vapor_fraction, expected.vapor_fraction)
    with pytest.raises(zk.InputError, match="each sample's own temperature"):
        rows.gas.flash(**options | {"gases": samples().drop(columns="t_degf")})


def test_a_unit_for_the_rows_temperature_leaves_the_samples_own():
    rows = pd.DataFrame({"fluid": ["ns_1"], "p_psia": 900, "Temp": 60})
    options = {"gases": samples(), "on": "fluid", "units": {"temperature": "degC"}}
    close(quiet(rows, "kij_factor", **options, **MATCH).kij_factor, 1.0895818, 1e-6)


def test_a_factor_in_both_tables_gets_a_warning():
    rows = pd.DataFrame({"fluid": ["ns_1"], "p_psia": 900, "t_degf": 100, "kij_factor": 1.2})
    options = {"gases": samples().assign(kij_factor=0.9), "on": "fluid"}
    found, (message,) = said(rows, "kij_factor", **options)
    assert found.iloc[0, 0] == 1.2 and "Both the rows and gases give kij_factor" in message
    quiet(rows, "kij_factor", **options, columns={"kij_factor": "kij_factor"})


@pytest.mark.parametrize(
    ("measured", "temperature", "is_doubted"),
    [
        ("Psat at 220 F (psia)", "t_degf", True),
        ("Psat (psia)", "Separator temperature (degF)", True),
        ("Separator bubble point (psia)", "Separator temperature (degF)", False),
        ("Psat (psia)", "Reservoir temperature (degF)", False),
    ],
)
def test_a_temperature_that_may_not_be_that_of_the_measurement(measured, temperature, is_doubted):
    table = samples().rename(columns={"measured_psat_psia": measured, "t_degf": temperature})
    messages = said(table, "kij_factor", match=measured)[1]
    assert ["may not go together" in message for message in messages] == [True] * is_doubted
    quiet(table, "kij_factor", match=measured, columns={"temperature": temperature})


def test_a_deck_is_matched_by_its_own_methane_and_heavy_components():
    table = pd.DataFrame({"psat_psia": [5760.5796, 6200]})
    found = table.gas.compute("kij_factor", match="psat_psia", fluid=DECK)
    close(found.kij_factor[0], 1, 1e-6)
    text, factor = DECK.read_text(), found.kij_factor[1]
    for kij in ("0.038 0.01", "0.07 0.02", "0.1 0.03"):
        text = text.replace(f" {kij} ", f" {factor * float(kij.split()[0])} {kij.split()[1]} ")
    with open("tuned.e300", "w") as file:
        file.write(text)
    close(table.gas.compute("saturation_pressure", fluid="tuned.e300").iloc[:, 0], 6200, 1e-8)


@pytest.mark.parametrize(
    ("outputs", "options", "message"),
    [
        ("kij_factor", {"columns": {"saturation_pressure": "measured_psat_psia"}}, "with match"),
        ("z", MATCH, "no output uses that"),
        ("x", MATCH | {"k_values": "wilson"}, "no output uses that"),
        ("kij_factor", {"match": "measured_psat"}, "Did you mean 'measured_psat_psia'"),
        ("kij_factor", {"match": "c7plus_mw"}, "has no unit"),
        ("x", MATCH | {"constants": {"kij_factor": 1.1}}, "none can be given too"),
    ],
)
def test_refusals(outputs, options, message):
    with pytest.raises(zk.InputError, match=message):
        samples().assign(p_psia=900).gas.compute(outputs, **options)


def test_every_door_gives_the_same_bits_whatever_a_rows_neighbours(cli):
    table = fluids(400, 4).assign(psat_psia=np.linspace(2000, 6000, 400))
    outputs, options = (
        ["kij_factor", "vapor_fraction", "saturation_pressure"],
        {"match": "psat_psia"},
    )
    found = table.gas.compute(outputs, **options)
    table.to_parquet("in.parquet")
    flags = ["--outputs", ",".join(outputs), "--match", "psat_psia"]
    assert cli("flash", "in.parquet", "file.parquet", *flags).code == 0
    prepared = pickle.loads(pickle.dumps(zk.prepare(table, outputs, **options)))
    for other in (
        table.sample(frac=1, random_state=0).gas.compute(outputs, **options).sort_index(),
        prepared(pa.table(table)).to_pandas(),
        dask.dataframe.from_pandas(table, 7).gas.compute(outputs, **options).compute(),
        pd.read_parquet("file.parquet"),
    ):
        assert other[found.columns].to_csv() == found.to_csv()
    keywords = [f"{name}={value}" for name, value in samples().iloc[1, 1:].items()]
    ran = cli("calc", *keywords, "--outputs", "kij_factor", "--match", "measured_psat_psia")
    assert "1.0744" in ran.out
