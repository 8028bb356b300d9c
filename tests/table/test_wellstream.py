"""A wellstream from a separator gas's gravity, a yield and an API gravity."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.support import DECK, close, quiet, same, saved

OUTPUTS = "z,gravity,bg,viscosity"
STATE = {"p_psia": 5000, "t_degf": 250}


def wells(rows=200):
    rng = np.random.default_rng(0)
    ranges = {"gravity": (0.65, 0.85), "cgr_stb_mmscf": (1, 200), "oil_api": (40, 70)}
    ranges |= {"co2": (0, 0.05), "h2s": (0, 0.02), "n2": (0, 0.03)}
    return pd.DataFrame({name: rng.uniform(*ends, rows) for name, ends in ranges.items()} | STATE)


def by_hand(table):
    r, oil = 1e6 / table.cgr_stb_mmscf, 141.5 / (table.oil_api + 131.5)
    whole = r + 132800 * oil / (6084 / (table.oil_api - 5.9))
    diluted = {name: table[name] * r / whole for name in ("co2", "h2s", "n2")}
    return pd.DataFrame(diluted | STATE).assign(gravity=(r * table.gravity + 4584 * oil) / whole)


@pytest.mark.parametrize("method", ["dak", "gerg2008"])
def test_it_is_the_gas_that_the_formula_gives(method):
    found = quiet(wells(), OUTPUTS, recombine=True, method=method)
    expected = quiet(by_hand(wells()), OUTPUTS, method=method)
    np.testing.assert_allclose(found.iloc[:, :-1], expected.iloc[:, :-1], rtol=1e-10)
    same(found.z_status, expected.z_status)


@pytest.mark.parametrize(
    ("headers", "scale"),
    [
        (["Separator gas gravity", "CGR (bbl/MMscf)", "Condensate API"], 1),
        (["Sep gas SG", "Condensate yield (STB/Mscf)", "API"], 1e-3),
        (["Gas gravity", "CGR (sm3/MMsm3)", "Oil API"], 5.614583333333333),
        (["SG", "OGR [Sm3/Sm3]", "API gravity"], 5.614583333333333e-6),
    ],
)
def test_headers_and_units(headers, scale):
    table = wells(5)
    renamed = table.assign(cgr_stb_mmscf=table.cgr_stb_mmscf * scale)
    renamed.columns = [*headers, *table.columns[3:]]
    renamed.to_csv("in.csv", index=False)
    for source in (renamed, "in.csv"):
        close(quiet(source, "z", recombine=True).z, by_hand(table).gas.z(), 1e-10)


def test_a_separator_gravity_comes_before_a_plain_one_and_a_molar_mass_serves_too():
    table, expected = wells(5), by_hand(wells(5)).gas.z()
    both = table.rename(columns={"gravity": "Separator gas gravity"}).assign(gravity=0.9)
    close(both.gas.z(recombine=True), expected, 1e-10)
    close(
        table.assign(molar_mass=table.pop("gravity") * 28.9625).gas.z(recombine=True),
        expected,
        1e-10,
    )


def test_bad_rows():
    table = wells(8).assign(
        gravity=[0.7] * 7 + [0], cgr_stb_mmscf=[0, 0, None, 50, -1, 50, 50, 200]
    )
    table["oil_api"] = [50, None, 50, None, 50, 5, 4230130001, 50]
    found = table.gas.compute("z,gravity", recombine=True)
    assert found.z_status.tolist() == ["ok"] * 2 + ["missing"] * 2 + ["invalid"] * 4
    same(found.gravity, [0.7, 0.7] + [np.nan] * 6)


def test_the_yield_may_be_in_either_table_and_through_any_door(cli):
    table, expected = wells(5).rename_axis("well").reset_index(), by_hand(wells(5)).gas.z()
    for own in ([], ["cgr_stb_mmscf"], ["cgr_stb_mmscf", "oil_api"]):
        rows, analyses = table[["well", *STATE, *own]], table.drop(columns=[*STATE, *own])
        close(quiet(rows, "z", recombine=True, gases=analyses, on="well").z, expected, 1e-10)
    keywords = table.iloc[0, 1:].to_dict()
    for _ in range(2):  # the second call may take a shortcut
        close(zk.z(**keywords, recombine=True), expected[0], 1e-10)
    ran = cli("calc", *(f"{name}={value}" for name, value in keywords.items()), "--recombine")
    close(float(ran.out.split(",")[-2]), expected[0], 1e-10)
    ratio = table.assign(p_over_z_psia=5000 / expected).drop(columns="p_psia")
    close(ratio.gas.compute("pressure", recombine=True).pressure_psia, 5000, 1e-9)
    assert ratio.gas.inspect("pressure", recombine=True).methods["recombine"] is True


def test_a_yield_that_is_given_must_be_recombined():
    with pytest.raises(zk.InputError, match="Add recombine=True"):
        wells(3).gas.z(columns={"cgr": "cgr_stb_mmscf"})


def test_an_audit_recombines_too(cli):
    wells(20).assign(measured=by_hand(wells(20)).gas.z()).to_csv("lab.csv", index=False)
    scores = pd.read_csv("lab.csv").gas.audit("measured", recombine=True)
    plain = pd.read_csv("lab.csv").gas.audit("measured")
    assert scores.mean_abs_error_pct.min() < 1e-6 < 0.1 < plain.mean_abs_error_pct.min()
    assert cli("audit", "lab.csv", "--measured", "measured", "--recombine").code == 0


def test_a_table_that_does_not_ask_gets_a_note(cli):
    table = wells(3)
    same(table.gas.z(), table.drop(columns=["cgr_stb_mmscf", "oil_api"]).gas.z())
    assert any("(--recombine)" in note for note in table.gas.inspect().assumed)
    for other in (table.drop(columns="oil_api"), table.drop(columns="cgr_stb_mmscf")):
        assert not any("recombine" in note for note in other.gas.inspect().assumed)
    ran = cli("run", saved("p_psia,t_degf,SG,CGR (bbl/MMcf),API / 5000,250,0.7,40,55"), "-")
    assert ran.code == 0 and "could make a wellstream" in ran.err


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.drop(columns="cgr_stb_mmscf"), {}, "No column holds cgr"),
        (lambda t: t.drop(columns="oil_api"), {}, "No column holds oil_api"),
        (lambda t: t.rename(columns={"cgr_stb_mmscf": "CGR"}), {}, "'CGR' has no unit"),
        (lambda t: t.drop(columns="gravity"), {}, "needs the gravity"),
        (lambda t: t.assign(c1=1 - t.co2 - t.h2s - t.n2), {}, "has hydrocarbons"),
        (lambda t: t, {"estimate_gravity": True}, "cannot go with estimate_gravity"),
        (lambda t: t, {"fluid": DECK}, "cannot go with fluid"),
    ],
)
def test_refusals(change, options, message):
    with pytest.raises(zk.InputError, match=message):
        change(wells(3)).gas.z(recombine=True, **options)
