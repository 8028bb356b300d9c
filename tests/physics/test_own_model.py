"""The results of a user's own model, and the tables that go with it."""

import json
import pickle
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests import decks, pr_peer
from tests.support import DECK, OIL, close, quiet, reference, said, same, saved

NAMES = ["N2", "CO2", "C1", "C2", "C3", "C4", "C5", "C6", "F1", "F2", "F3"]
ZI = [0.012, 0.031, 0.684, 0.089, 0.047, 0.026, 0.013, 0.011, 0.061865, 0.024231, 0.000904]
MW = [28.013, 44.01, 16.043, 30.07, 44.097, 58.123, 72.15, 86.177, 122.43, 268.954, 580.616]
STATES = reference("own_fluid")[["t_degf", "p_psia"]]
EXPECTED = reference("own_fluid").vapor_fraction
TABLE = STATES.assign(**dict(zip(NAMES, ZI, strict=True)))
STAGES = ["500 psia, 100 degF", "14.696 psia, 60 degF"]


def written(text, name="deck.e300"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("table", [STATES, TABLE], ids=["ZI", "columns"])
def test_the_reference_results(table):
    expected = reference("own_fluid").iloc[:, 2:]
    outputs = "vapor_fraction,liquid_density,vapor_density,y,saturation_pressure"
    found = quiet(table, outputs, fluid=DECK)
    close(found[expected.columns], expected, 1e-6)
    assert [name for name in found if name.startswith("y_")] == [f"y_{name}" for name in NAMES]
    assert set(found.flash_status) == {"ok"}


@pytest.mark.parametrize(("equation", "is_corrected"), [("PR", True), ("PR", False), ("SRK", True)])
def test_two_thousand_states_beside_thermopack(monkeypatch, equation, is_corrected):
    pytest.importorskip("thermopack")
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    deck = decks.Made(equation, 1, is_corrected)
    table = deck.fluids(2000, 2)
    expected = pr_peer.in_a_child([table], deck.model)
    found, two = quiet(table, "vapor_fraction,phase", fluid=written(deck.text())), expected.notna()
    assert set(found.flash_status) == {"ok"} and 0.3 < two.mean() < 0.8
    same(found.phase == "two_phase", two)
    close(found.vapor_fraction[two], expected[two], 0, 1e-7)


@pytest.mark.parametrize("equation", ["PR", "SRK"])
def test_equilibria_densities_and_saturation_points(equation):
    deck = decks.Made(equation, 3)
    table, path = deck.fluids(300, 4), written(deck.text())
    found = table.gas.compute("phase,x,y,liquid_density,saturation_pressure", fluid=path)
    two = table[found.phase == "two_phase"]
    model, state = deck.model(two), (two.p_psia.to_numpy(), two.t_degf.to_numpy() + 459.67)
    x, y = (found.loc[two.index, [f"{p}_{n}" for n in deck.names]].to_numpy() for p in "xy")
    ln_phi, z, b = model.state(x, *state)
    close(y, x * np.exp(ln_phi - model.state(y, *state)[0]), 1e-9)
    volume = (z - (x * b) @ deck.shifts) * 10.7316 * state[1] / state[0]
    close(found.liquid_density_lb_ft3[two.index], (x * model.mw).sum(axis=1) / volume, 1e-9)

    edge = found.saturation_pressure_psia.dropna()[:60]
    model, t = deck.model(table.loc[edge.index]), table.t_degf[edge.index].to_numpy() + 459.67
    assert (model.least_distance(0.99 * edge.to_numpy(), t) < -1e-10).all()
    assert (model.least_distance(1.001 * edge.to_numpy(), t) > -1e-10).all()


def test_a_pure_component_by_soaves_equation_has_the_vapour_pressure_of_its_acentric_factor():
    """Soave fitted m so that log10(p/pc) is −1 − ω at a reduced temperature of 0.7."""
    text = (
        "FIELD\nEOS\nSRK /\nCNAMES\nX /\nMW\n58 /\nTCRIT\n700 /\nPCRIT\n500 /\nACF\n0.2 /\nZI\n1 /"
    )
    found = pd.DataFrame({"t_degr": [490]}).gas.compute("saturation_pressure", fluid=written(text))
    close(found.iloc[0, 0], 500 * 10**-1.2, 1e-3)


def test_the_separators_take_the_surface_values_and_the_oil_has_the_equations_volume():
    text = DECK.read_text()
    kij, shifts = "BICS\n55*0.02 /\n", "SSHIFTS\n11*0.1 /\n"
    with_surface = written(text + kij + shifts, "both.e300")
    surface = text[: text.index("BIC")].replace("SSHIFT", "UNREAD") + (kij + shifts).replace(
        "S\n", "\n"
    )
    surface = written(surface)
    same(STATES.gas.flash(fluid=with_surface).iloc[:, 0], STATES.gas.flash(fluid=DECK).iloc[:, 0])

    feed, gas, left = TABLE[NAMES][:1], 0, 1
    for psia, degf in ((500, 100), (14.696, 60)):
        state = feed.assign(p_psia=psia, t_degf=degf)
        found = state.gas.compute("vapor_fraction,x,liquid_density", fluid=surface)
        gas, left = gas + left * found.vapor_fraction, left * (1 - found.vapor_fraction)
        feed = found.filter(regex="^x_").set_axis(NAMES, axis=1)
    barrels = left * (feed @ MW) / found.liquid_density_lb_ft3 / (42 * 231 / 1728)
    train = TABLE[:1].gas.separate(STAGES, fluid=with_surface)
    close(train.gor_scf_stb, gas * 10.7316 * 519.67 / 14.696 / barrels, 1e-9)
    oil_gravity = found.liquid_density_lb_ft3 * (42 * 231 / 1728) / 350.16
    close(train.stock_tank_api, 141.5 / oil_gravity - 131.5, 1e-9)


BY_MASS = 100 * np.multiply(ZI, MW) / np.dot(ZI, MW)


@pytest.mark.parametrize(
    ("headers", "amounts"),
    [
        ([f"{name.lower()} (mol %)" for name in NAMES], np.multiply(ZI, 100)),
        ([f"z_{name}" for name in NAMES], ZI),
        ([f"feed_{name}" for name in NAMES], ZI),
        (["Nitrogen", "Kohlendioxid", "Methane", *NAMES[3:]], np.multiply(ZI, 100)),
        ([f"{name} wt%" for name in NAMES], BY_MASS),
    ],
)
def test_headers(headers, amounts):
    table = STATES.assign(**dict(zip(headers, amounts, strict=True))).iloc[:, ::-1]
    close(quiet(table, "vapor_fraction", fluid=DECK).vapor_fraction, EXPECTED, 1e-6)


def row(*cells):
    return ",".join(map(str, cells))


@pytest.mark.parametrize(
    "lines",
    [
        [row("p", "t", *NAMES), row("psia", "degF", *["wt%"] * 11), row(4000, 250, *BY_MASS)],
        ["Composition in weight percent", row("p_psia", *NAMES), row(4000, *BY_MASS)],
        ["Component,mol frac", *map(row, NAMES, ZI), "Pressure (psia),4000"],
        ["Component,wt %", *map(row, NAMES, BY_MASS), "Pressure (psia),4000"],
        ["p_psia", "4000"],
    ],
    ids=["units row", "title", "report", "report by mass", "only a pressure"],
)
def test_layouts(lines):
    found = quiet(saved("\n".join(lines)), "vapor_fraction", fluid=DECK)
    close(found.vapor_fraction, EXPECTED[:1], 1e-6)
    assert found.flash_status.tolist() == ["ok"]


def test_options_take_the_decks_names():
    table = TABLE.drop(columns="F2").rename(columns={"F1": "Heavy"}).assign(Heavy=6.1865)
    options = {
        "columns": {"f1": "Heavy"},
        "units": {"F1": "percent"},
        "constants": {"F2": "2.4231 %"},
    }
    close(quiet(table, "vapor_fraction", fluid=DECK, **options).vapor_fraction, EXPECTED, 1e-6)
    with pytest.raises(zk.InputError, match="no deck has it"):
        table.gas.flash(fluid=DECK, columns={"z_F9": "Heavy"})


def test_names_that_would_be_other_components_without_the_deck():
    path = written(DECK.read_text().replace("'F1' 'F2' 'F3'", "'C7-C10' 'C11+1' 'C11+'"))
    table = TABLE.rename(columns={"F1": "C7-10", "F2": "C11+1", "F3": "C11+"})
    found = quiet(table, "vapor_fraction,x", fluid=path)
    close(found.vapor_fraction, EXPECTED, 1e-6)
    assert list(found)[-4:-1] == ["x_C7-C10", "x_C11+1", "x_C11+"]


def test_a_component_that_the_deck_lacks():
    same(quiet(TABLE.assign(H2S=0), "x", fluid=DECK), quiet(TABLE, "x", fluid=DECK))
    sour = TABLE.assign(H2S=[0, 0.01, 0, 0], C1=[0.684, 0.674, 0.684, 0.684])
    found, (message,) = said(sour, "vapor_fraction", fluid=DECK)
    assert found.flash_status.tolist() == ["ok", "invalid", "ok", "ok"]
    assert "has no component for 'H2S'" in message
    with pytest.raises(zk.InputError, match="Its components are N2, CO2, C1"):
        pd.read_csv(OIL).gas.flash(fluid=DECK)


def test_water_is_left_out():
    deck = decks.Made("PR", 5)
    table = deck.fluids(20, 6)
    expected = table.assign(H2S=0).gas.flash(fluid=written(deck.text())).vapor_fraction
    wet = written(deck.text().replace("'H2S'", "'H2O'").replace("34.08", "18.015"))
    found = table.rename(columns={"H2S": "Water"}).gas.compute("vapor_fraction,k,y", fluid=wet)
    total = table[deck.names].sum(axis=1) - table.H2S
    close(found.vapor_fraction[total > 0.96], expected[total > 0.96], 1e-9)
    same(found.flash_status, np.where(table.H2S > 0, "approximated", "ok"))
    assert found.k_H2O.isna().all() and (found.y_H2O.dropna() == 0).all()


def test_the_decks_defaults_are_named_and_give_way():
    notes = " ".join(STATES[["p_psia"]].gas.inspect("x", fluid=DECK).assumed)
    assert "takes the ZI" in notes and "RTEMP in condensate.e300: 250.0 degF" in notes
    assert "ZI" not in " ".join(TABLE.gas.inspect("x", fluid=DECK).assumed)
    unread = STATES.rename(columns={"t_degf": "Sample temp at test (degF)"})
    with pytest.raises(zk.InputError, match="It may be 'Sample temp at test"):
        unread.gas.flash(fluid=DECK)
    text = DECK.read_text()
    with pytest.raises(zk.InputError, match="gives no whole composition"):
        STATES.gas.flash(fluid=written(text.replace("ZI", "UNREAD")))
    with pytest.raises(zk.InputError, match="takes no k_values 'wilson'"):
        STATES.gas.flash(fluid=DECK, k_values="wilson")


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"Component": NAMES, "Mol %": ZI}),
        STATES.assign(depth=3000, **{f"ZMF{n}": z for n, z in enumerate(ZI, 1)}, rate=7),
        STATES.assign(**{f"Comp{n}": 100 * z for n, z in enumerate(ZI)}),
        STATES.assign(composition=[{"C1": 90, "F1": 10}] * 4),
    ],
    ids=["down the rows", "fractions", "percent", "nested"],
)
def test_zi_does_not_stand_in_for_a_composition_that_was_not_understood(table):
    with pytest.raises(zk.InputError, match="may be a composition"):
        zk.compute(pa.table(table), "saturation_pressure", fluid=DECK)


def test_zi_serves_for_a_log_but_never_for_a_table_of_analyses():
    log = STATES.assign(well=["C1", "A", "B", "A"], rate=[50, 60, 70, 80], choke=50, open=1)
    close(quiet(log, "vapor_fraction", fluid=DECK).vapor_fraction, EXPECTED, 1e-6)
    with pytest.raises(zk.InputError, match="gives no whole composition"):
        STATES.gas.flash(fluid=DECK, gases={"ZMF1": 0.4, "ZMF2": 0.7})
    found = quiet(STATES, "vapor_fraction", fluid=DECK, gases=TABLE[NAMES][:1])
    close(found.vapor_fraction, EXPECTED, 1e-6)


def test_nested_json():
    Path("in.json").write_text(
        json.dumps([{"p_psia": 4000, "composition": TABLE[NAMES].iloc[0].to_dict()}])
    )
    close(quiet("in.json", "vapor_fraction", fluid=DECK).vapor_fraction, EXPECTED[:1], 1e-6)


def test_z_takes_the_decks_heavy_components_as_one_fraction():
    heavy = sum(ZI[8:])
    lumped = TABLE.iloc[:, :-3].assign(c7plus=heavy, c7plus_mw=np.dot(ZI[8:], MW[8:]) / heavy)
    found = TABLE.gas.compute("z,molar_mass", fluid=DECK, check_phase=True)
    close(found.z, lumped.gas.compute("z").z, 1e-12)
    close(found.molar_mass, np.dot(ZI, MW), 1e-6)
    assert set(found.z_status) == {"approximated+two_phase"}
    with pytest.warns(zk.RowWarning):
        close(zk.z(**TABLE.iloc[0], fluid=DECK), found.z[0], 0)


def test_every_door_gives_the_same_bits(cli):
    deck = decks.Made("SRK", 7)
    table, path = deck.fluids(300, 8).rename_axis("id").reset_index(), written(deck.text())
    outputs = ["vapor_fraction", "phase", "y", "saturation_pressure"]
    found = table.gas.compute(outputs, fluid=path)
    table.to_parquet("in.parquet")
    flags = ["--outputs", ",".join(outputs), "--fluid", path]
    assert cli("flash", "in.parquet", "file.parquet", *flags).code == 0
    prepared = pickle.loads(pickle.dumps(zk.prepare(table, outputs, fluid=path)))
    states, analyses = table[["id", "p_psia", "t_degf"]], table[["id", *deck.names]]
    for other in (
        table.sample(frac=1, random_state=0).gas.compute(outputs, fluid=path).sort_index(),
        states.gas.compute(outputs, fluid=path, gases=analyses, on="id"),
        prepared(pa.table(table)).to_pandas(),
        dask.dataframe.from_pandas(table, 3).gas.compute(outputs, fluid=path).compute(),
        pd.read_parquet("file.parquet"),
    ):
        assert other[found.columns].to_csv() == found.to_csv()


def test_its_content_is_in_the_provenance_and_is_compared_on_resuming():
    Path("in").mkdir()
    TABLE.to_csv("in/a.csv", index=False)
    zk.process("in/", "out/", "vapor_fraction", fluid=DECK)
    stored = json.loads(pq.read_schema("out/a.parquet").metadata[b"zkernel"])["plan"]["methods"]
    assert stored["fluid"]["name"] == NAMES and stored["fluid"]["kij"][2] == [0.025, 0.105]
    moved = written("-- Approved.\n" + DECK.read_text())
    assert zk.process("in/", "out/", "vapor_fraction", fluid=moved, resume=True).parts_resumed == 1
    changed = written(DECK.read_text().replace("0.038", "0.039"))
    with pytest.raises(zk.InputError, match="or the deck, have changed"):
        zk.process("in/", "out/", "vapor_fraction", fluid=changed, resume=True)
