"""The heavy end under Peng–Robinson: each cut by itself, and the last plus fraction split."""

import sys

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import decks
from tests.pr_oracle import NAMES, Model, cut, fluids, three_parts
from tests.support import DATA, close, command, environment, public, quiet, reference, same, saved
from zkernel.physics.fluids import constants, cuts
from zkernel.physics.peng_robinson.cubic import PENG_ROBINSON
from zkernel.simd.program import Program, chunk
from zkernel.simd.stage import column

PR = {"k_values": "peng_robinson"}
OUTPUTS = "vapor_fraction,liquid_density,vapor_density,saturation_pressure"
PIPELINE = {"n2": 1.5, "co2": 1.535, "c1": 90, "c2": 4.5, "c3": 1.6, "ic4": 0.25, "nc4": 0.35}
PIPELINE |= {"ic5": 0.09, "nc5": 0.07, "c6": 0.06, "c7": 0.03, "c8": 0.012, "c9": 0.003}
PIPELINE |= {"c10": 0.001, "p_bara": 27}


def soreide(mw):
    return 0.2855 + 0.29 * (mw - 66) ** 0.13


def light_ends(rows=12, seed=1):
    """Rich gases and oils at states where they split, and how much heavy end each has."""
    table = fluids(rows, seed, ("rich", "oil"))
    table = table.assign(p_psia=np.linspace(200, 1500, rows), t_degf=np.linspace(220, 100, rows))
    return table.drop(columns=["c7plus", "c7plus_mw", "c7plus_sg"]), table.c7plus.to_numpy()


def numbers(table, **options):
    return table.gas.compute(OUTPUTS, **PR, **options).select_dtypes(float)


def check_against(table, model):
    """The flash, and that c7plus covers all of the oracle's components past the light ones."""
    v, x, y = model.split(table.p_psia.to_numpy(), table.t_degf.to_numpy() + 459.67)
    found, light = table.gas.compute("vapor_fraction,x,y,k", **PR), len(NAMES) - 1
    close(found.vapor_fraction, v, 1e-8)
    close(found.x_c1, x[:, NAMES.index("c1")], 1e-8)
    close(found.x_c7plus, x[:, light:].sum(axis=1), 1e-8)
    close(found.y_c7plus, y[:, light:].sum(axis=1), 1e-8)
    close(found.k_c7plus, found.y_c7plus / found.x_c7plus, 1e-14)


def split_parts(amount, mw, g, least):
    return [(amount * share, cut(*own)) for share, *own in three_parts(mw, g, least)]


def test_the_reference_pseudo_components():
    table = reference("pvt_pseudo")
    masses, gravities = cuts.split_plus(column("c7plus_mw"), column("c7plus_sg"), 90.0, 1.0)
    for place, (share, mw, g) in enumerate(zip(cuts.SHARES, masses, gravities, strict=True)):
        rows, one = table[table.pseudo == place + 1], cuts.cut(mw, g)
        own = constants.constants_by_row(one.tc, one.pc, one.acentric)
        wanted = {"molar_mass": mw, "liquid_sg": g, "tc_degr": one.tc, "pc_psia": one.pc}
        wanted |= {"acentric": one.acentric, "first": own.first}
        wanted |= {"shift": constants.shift_for_gravity(PENG_ROBINSON, own, mw, g)}
        inputs = {name: [chunk(rows[name].to_numpy(float))] for name in ("c7plus_mw", "c7plus_sg")}
        arrays = {name: np.empty(len(rows)) for name in wanted}
        Program(wanted).run(len(rows), inputs, arrays)
        found = pd.DataFrame(arrays).assign(share=share)
        found["m"] = found.pop("first") / np.sqrt(0.4572355289 / found.pc_psia) / found.tc_degr - 1
        close(found, rows[found.columns], 1e-6)


@pytest.mark.parametrize("factor", [0, 1, 2])
def test_the_reference_saturation_pressures(factor):
    table = reference("pvt_saturation")
    found = table.loc[:, :"c7plus_sg"].assign(kij_factor=factor).gas.compute("saturation_pressure")
    close(found.saturation_pressure_psia, table[f"psat_knob_{factor}_psia"], 1e-6)
    assert set(found.flash_status) == {"approximated" if factor == 1 else "ok"}


def test_measured_saturation_pressures():
    table = pd.read_csv(public("lab_fluids.csv"))
    errors = {}
    for split in (True, False):
        found = quiet(table, "saturation_pressure", split_plus=split).saturation_pressure_psia
        error = 100 * abs(found / table.psat_psia - 1)
        errors[split] = error.groupby(table.kind).agg(["mean", "max"]).round(1).to_numpy().tolist()
    assert errors == {True: [[3.5, 7.5], [3.9, 8.7]], False: [[2.7, 8.5], [17.8, 30.2]]}


def test_the_lump_has_the_numbers_that_were_released():
    stored = pd.read_parquet(DATA / "stored" / "v1_0.3.0" / "flashed" / "a.parquet")
    outputs = ["vapor_fraction", "saturation_pressure_psia"]
    found = stored.drop(columns=[*outputs, "flash_status"]).pipe(numbers, split_plus=False)
    close(found[outputs], stored[outputs], 1e-12)


def test_a_c7plus_is_three_components():
    table, heavy = light_ends()
    table = table.assign(c7plus=heavy, c7plus_mw=np.linspace(110, 300, 12), c7plus_sg=0.83)
    check_against(table, Model(table, split=True))


def test_each_cut_is_a_component_and_only_the_last_plus_fraction_is_split():
    light, heavy = light_ends()
    share = heavy / 6
    table = light.assign(c7=share, c8=share, c8_mw=108, c8_sg=0.75, c11=share, benzene=share)
    table = table.assign(c12_c13=share, c14plus=share, c14plus_mw=280, c14plus_sg=0.87)
    in_range = 14 * (12 + 13 * 0.9) / 1.9 - 4
    own = [(108, 0.75), (150, soreide(150)), (78.11364, 0.884), (in_range, soreide(in_range))]
    parts = [(share, cut(*one)) for one in own] + split_parts(share, 280, 0.87, 14 * 14 - 8)
    check_against(table, Model(light.assign(c7=share), heavy=parts))


def test_cuts_that_are_described_together_keep_that_mass_and_volume():
    light, heavy = light_ends()
    table = light.assign(c7=0.5 * heavy, c11=0.3 * heavy, c12plus=0.2 * heavy)
    table = table.assign(c7plus_mw=150, c7plus_sg=0.8)
    shares, masses = np.array([0.5, 0.3, 0.2]), np.array([94, 150, 14 * 12 * 8 / 7 - 4])
    gravities = soreide(masses) * 0.8 * (shares @ (masses / soreide(masses))) / (shares @ masses)
    masses *= 150 / (shares @ masses)
    parts = [(heavy * shares[i], cut(masses[i], gravities[i])) for i in (0, 1)]
    parts += split_parts(0.2 * heavy, masses[2], gravities[2], 160)
    check_against(table, Model(light, heavy=parts))


@pytest.mark.parametrize(
    ("columns", "mw", "g"),
    [({"c7plus": 1}, 114.231, 0.707), ({"c12plus": 1, "c12plus_mw": 155}, 155, soreide(155))],
    ids=["no molar mass", "lighter than its start"],
)
def test_a_plus_fraction_that_stays_whole(columns, mw, g):
    light, heavy = light_ends()
    table = light.assign(**{n: x * heavy if n.endswith("plus") else x for n, x in columns.items()})
    check_against(table, Model(light, heavy=[(heavy, cut(mw, g))]))


def test_a_train_keeps_the_parts_apart():
    light, heavy = light_ends()
    table = light.assign(c7plus=heavy, c7plus_mw=190, c7plus_sg=0.83)
    model, gas, left = Model(table, split=True), 0, 1
    for psia, degr in ((400, 560), (14.696, 519.67)):
        v, model.z, _ = model.split(np.full(12, psia), np.full(12, degr))
        gas, left = gas + left * v, left * (1 - v)
    pure = reference("components").set_index("name").liquid_sg[NAMES[:-1]]
    gravities = np.array([*pure, *(g for _, _, g in three_parts(190, 0.83))])
    barrels = left * (model.z * model.mw / gravities).sum(axis=1) / 350.16
    found = table.gas.separate(["400 psia, 560 degR", "14.696 psia, 60 degF"], **PR)
    close(found.gor_scf_stb, gas * 10.7316 * 519.67 / 14.696 / barrels, 1e-8)


def test_a_trace_of_c11_does_not_move_a_pipeline_gas():
    table = pd.DataFrame(PIPELINE | {"c11": [0, 1e-7, 0.0004], "c12": [0, 0, 0.0002]})
    found = table.gas.compute("dew_temperature")
    assert found.dew_temperature_degc.round(1).tolist() == [4.9, 4.9, 10.6]
    assert set(found.flash_status) == {"ok"}


def test_nor_does_it_where_the_cuts_are_described_together():
    table = pd.DataFrame(PIPELINE | {"c7plus_mw": 110, "c11": [0, 1e-9]})
    found = quiet(table, "dew_temperature").dew_temperature_degc
    close(found[0], found[1], 0, 1e-3)
    assert found[0] > 10


@pytest.mark.filterwarnings("ignore:The analysis is whole without")
@pytest.mark.parametrize("more", [{"toluene": 0.2}, {"c12": 0.002, "c7plus": 0}])
def test_a_cut_does_not_include_what_is_more_than_itself(more):
    """The sums alone would say that it does, since they are whole without it."""
    counted = {name: amount for name, amount in more.items() if amount}
    whole = PIPELINE | counted | {"c1": 90 - 0.001 - sum(more.values())}
    found, expected = (
        pd.DataFrame([row]).gas.compute("dew_temperature") for row in (PIPELINE | more, whole)
    )
    close(found.iloc[0, 0], expected.iloc[0, 0], 0, 0.1)
    assert found.iloc[0, 0] > 15


def analyses(seed):
    """Tables with one heavy end each, of every kind."""
    light, heavy = light_ends(30, seed)
    cuts_to_c9 = {"c7": heavy / 4, "c8": heavy / 4, "c9": heavy / 4}
    return {
        "c7plus": light.assign(c7plus=heavy, c7plus_mw=180, c7plus_sg=0.82),
        "alkanes": light.assign(**cuts_to_c9, c10=heavy / 4),
        "c10plus": light.assign(**cuts_to_c9, c10plus=heavy / 4, c10plus_mw=220),
        "described": light.assign(**cuts_to_c9, c7_mw=96, c10=heavy / 4),
        "c6plus": light.drop(columns="c6").assign(c6plus=heavy + light.c6),
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("basis", ["fraction", "kg/kg"])
@pytest.mark.parametrize("extra", ["c11", "c15", "c12_c14", "c20plus", "toluene", "nc12", "h2"])
@pytest.mark.parametrize("kind", analyses(0))
def test_zeros_change_nothing_and_a_trace_next_to_nothing(kind, extra, basis):
    table, options = analyses(2)[kind], {"units": {"composition": basis}}
    plain = numbers(table, **options)
    for amount, tolerance in ((0.0, 1e-7), (1e-15, 1e-5)):
        found = numbers(table.assign(**{extra: amount}), **options)
        np.testing.assert_allclose(found, plain, rtol=tolerance)
    assert plain.notna().to_numpy().mean() > 0.7


@pytest.mark.parametrize(
    ("kind", "names"),
    [("c10plus", ["c1", "c7", "c9", "c10plus"]), ("alkanes", ["c8", "c11", "c20plus"])],
)
def test_results_move_smoothly_with_each_amount(kind, names):
    row = analyses(3)[kind].iloc[-1].to_dict()
    for name in names:
        table = pd.DataFrame(row | {name: row.get(name, 0) + np.linspace(0, 0.0005, 200)})
        found = numbers(table).to_numpy()
        steps = np.diff(found, axis=0)
        assert (abs(np.diff(steps, axis=0)) < 0.02 * abs(steps).max(axis=0)).all()


def test_a_lab_report_to_c36plus():
    amounts = {f"C{n}": 3.4 * 0.89 ** (n - 7) for n in range(7, 36)} | {"C36+": 4.0}
    amounts = {"N2": 0.4, "CO2": 1.1, "C1": 100 - 23 - sum(amounts.values()), "C2": 8} | amounts
    amounts |= {"C3": 6, "iC4": 1, "nC4": 3, "iC5": 1, "nC5": 1, "C6": 1.5}
    lines = [f"{name},{amount:.5f}" for name, amount in amounts.items()]
    facts = ["C36+ MW,600", "C36+ SG,0.95", "Temperature (degF),220", "Pressure (psia),1000"]
    report = saved(" / ".join(["Component,mol %", *lines, *facts]))
    found = quiet(report, "vapor_fraction,saturation_pressure,saturation_kind", **PR)
    assert found[["saturation_kind", "flash_status"]].values.tolist() == [
        ["bubble", "approximated"]
    ]

    pures = {name.lower(): [amounts[name]] for name in amounts if name.lower() in NAMES}
    pures |= {f"c{n}": [amounts[f"C{n}"]] for n in range(7, 11)}
    parts = [(amounts[f"C{n}"], cut(14 * n - 4, soreide(14 * n - 4))) for n in range(11, 36)]
    model = Model(pd.DataFrame(pures), heavy=parts + split_parts(4.0, 600, 0.95, 496))
    close(found.vapor_fraction, model.split([1000], [679.67])[0], 1e-5)
    edge = found.saturation_pressure_psia[0]
    distances = [model.least_distance([edge * by], [679.67])[0] for by in (0.999, 1.001)]
    assert distances[0] < -1e-6 < distances[1]


def test_a_heavy_end_outside_the_range_is_flagged():
    light, heavy = light_ends(7)
    table = light.assign(c7plus=heavy, c7plus_mw=[95, 400, 94, 401, 200, 200, 30])
    table["c7plus_sg"] = [0.72, 0.9, 0.72, 0.9, 0.73, 0.95, 0.8]
    found = table.gas.compute("vapor_fraction", **PR)
    assert found.flash_status.tolist() == ["ok"] * 2 + ["out_of_range"] * 4 + ["invalid"]
    same(found.vapor_fraction.notna(), found.flash_status != "invalid")
    assert set(table[:6].gas.compute("phase", **PR, split_plus=False).flash_status) == {"ok"}


def test_only_a_plus_fraction_makes_an_untuned_point_approximated():
    statuses = {
        kind: set(table.gas.compute("dew_temperature").flash_status)
        for kind, table in analyses(4).items()
    }
    assert statuses.pop("alkanes") == {"ok"}
    assert list(statuses.values()) == [{"approximated"}] * 4


def test_the_notes_say_which_model_lumps():
    table = analyses(5)["c10plus"]
    for outputs, options, expected in (
        ("saturation_pressure", {}, ["Peng-Robinson"]),
        ("saturation_pressure,z", {}, ["Peng-Robinson", "Lumped"]),
        ("saturation_pressure", {"split_plus": False}, ["Lumped"]),
    ):
        notes = table.gas.inspect(outputs, **options).assumed
        assert [note.split()[0] for note in notes if "c10plus" in note] == expected


LATER_TABLES = """
import os, pandas as pd, zkernel
def kept():
    return sum(len(files) for _, _, files in os.walk(os.environ["NUMBA_CACHE_DIR"]))
def flash(columns, **options):
    table = pd.DataFrame({"p_psia": [900], "t_degf": 90} | columns)
    table.gas.compute("vapor_fraction", k_values="peng_robinson", **options)
flash({"c1": 0.9, "c7plus": 0.1, "c7plus_mw": 150})
flash({"C1": 0.9, "PS-1": 0.1}, fluid="PR.e300")
before = kept()
flash({"c1": 0.7, "co2": 0.1, "c7": 0.1, "c7_mw": 96, "c11": 0.05, "c20plus": 0.05})
flash({"C1": 0.8, "H2O": 0.1, "C45+": 0.1}, fluid="SRK.e300")
assert kept() == before > 50
"""


def test_another_set_of_cuts_or_another_deck_compiles_nothing(tmp_path):
    for seed, equation in enumerate(("PR", "SRK")):
        (tmp_path / f"{equation}.e300").write_text(decks.Made(equation, seed).text())
    env = environment(NUMBA_CACHE_DIR=tmp_path / "cache")
    ran = command(sys.executable, "-c", LATER_TABLES, env=env, text=True)
    assert ran.returncode == 0, ran.stderr
    assert "Compiling kernels for Peng-Robinson" in ran.stderr


def test_the_split_is_in_the_provenance():
    analyses(6)["c7plus"].to_csv("in.csv", index=False)
    for split in (True, False):
        summary = zk.process("in.csv", "out.parquet", "saturation_pressure", split_plus=split)
        assert summary.to_dict()["plan"]["methods"]["split_plus"] is split
