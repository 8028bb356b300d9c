"""Water content, the water dew point and hydrates."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import pr_oracle
from tests.support import DECK, close, public, quiet, said, same, saved
from zkernel.table.programs import passes_of

NATURAL = {"c1": 0.85, "c2": 0.06, "c3": 0.03, "nc4": 0.01, "n2": 0.02, "co2": 0.03}
SOUR = {"c1": 0.7, "co2": 0.15, "h2s": 0.15}
MG_PER_SM3 = 761_900  # of steam
ALL = "water_content,water_dew_point,hydrate_temperature"
UNITS = {"system": "si", "water_content": "mg/sm3"}


def computed(table, outputs, **options):
    """The first result, and the status."""
    table = pd.DataFrame([table]) if isinstance(table, dict) else table
    found = quiet(table, outputs, output_units=UNITS, **options)
    return found.iloc[:, 0], found.flash_status.astype(str)


def ppm(table):
    return computed(table, "water_content")[0] / MG_PER_SM3 * 1e6


@pytest.mark.parametrize(
    ("gas", "kelvin", "bar", "expected"),
    [
        ({"c1": 1}, 320, 100, 1490.858),
        (NATURAL, 300, 70, 687.923),
        (SOUR, 370, 300, 8282.350),
        ({"co2": 1}, 298.15, 50, 1146.495),
        ({"co2": 1}, 298.15, 150, 3578.717),
    ],
)
def test_check_values_of_the_content(gas, kelvin, bar, expected):
    """The last was printed from 3578.7178, cut short and not rounded."""
    close(ppm(gas | {"t_k": kelvin, "p_bara": bar}), expected, 0, 9e-4 if bar == 150 else 5e-4)


@pytest.mark.parametrize(
    ("gas", "bar", "water", "expected"),
    [(NATURAL, 70, 100, 269.2543), ({"c1": 1}, 100, 2000, 326.2723)],
)
def test_check_values_of_the_dew_point(gas, bar, water, expected):
    """Whether or not the rest of the analysis makes room for the water."""
    for share in (1, 1 - water / 1e6):
        row = {name: x * share for name, x in gas.items()} | {"H2O (ppm)": water, "p_bara": bar}
        close(computed(row, "water_dew_point")[0], expected, 0, 5e-5)


@pytest.mark.parametrize(
    ("gas", "bar", "meg", "expected"),
    [
        ({"c1": 1}, 100, 0, 285.9499),
        (NATURAL, 70, 0, 291.1994),
        (NATURAL, 5, 0, 265.5155),
        (NATURAL, 70, 30, 282.1773),
        (SOUR, 50, 0, 293.5525),
        ({"co2": 1}, 30, 0, 280.4843),
    ],
)
def test_check_values_of_hydrates(gas, bar, meg, expected):
    options = {"inhibitor": "meg", "constants": {"inhibitor_pct": meg}} if meg else {}
    close(computed(gas | {"p_bara": bar}, "hydrate_temperature", **options)[0], expected, 0, 5e-5)


def test_errors_on_measured_water_contents():
    data = pd.read_csv(public("water_measured.csv"))
    table = pd.get_dummies(data["gas"], dtype=float).assign(t_k=data.t_k, p_bara=data.p_bar)
    percent, scored = 100 * abs(ppm(table) / 1e6 / data.water_molfrac - 1), data.set_aside.isna()
    assert percent.notna().all()
    by_gas = percent[scored].groupby(data["gas"]).agg(["mean", "median"]).round(1)
    assert by_gas.T.to_dict("list") == {
        "c1": [5.5, 3.5],
        "c2": [6.3, 3.6],
        "co2": [6.6, 4.6],
        "h2s": [7.1, 3.4],
        "n2": [6.2, 3.2],
        "h2": [2.3, 1.3],
    }
    assert (round(percent[scored].mean(), 1), round(percent.mean())) == (6.4, 14)

    wet = table.drop(columns="t_k").mul(1 - data.water_molfrac, axis=0)
    wet = wet.assign(p_bara=data.p_bar, h2o=data.water_molfrac)
    kelvin = abs(computed(wet[scored], "water_dew_point")[0] - data.t_k)
    found = kelvin.groupby(data["gas"]).mean().round(1)
    assert found[["c1", "c2", "n2", "h2"]].tolist() == [1.9, 2.3, 1.8, 0.7]


def test_errors_on_measured_hydrate_points():
    data = pd.read_csv(public("hydrate_measured.csv")).fillna({"inhibitor": ""})
    table = data.filter(like="_molfrac").assign(
        p_bara=data.p_bar, inhibitor_pct=data.inhibitor_wtpct
    )
    each = table.groupby(data.inhibitor)
    found = pd.concat(
        computed(rows, "hydrate_temperature", inhibitor=name or None)[0] for name, rows in each
    )
    assert found.notna().all()
    kelvin, is_icy = abs(found - data.t_k), (data.t_k < 273.5) & (data.inhibitor == "")
    assert round(kelvin[is_icy & (data.t_k < 273)].mean(), 2) == 0.38
    assert kelvin[~is_icy].groupby(data.group).mean().round(2).to_dict() == {
        "natural gas": 0.54,
        "methane + CO2": 0.32,
        "methane": 0.27,
        "methane + ethane": 0.08,
        "methane + propane": 0.21,
        "ethane": 0.05,
        "propane": 0.07,
        "isobutane": 0.06,
        "CO2": 0.26,
        "H2S": 0.25,
        "nitrogen": 0.15,
        "CO2 + nitrogen": 0.76,
        "methane with methanol": 0.46,
        "methane with meg": 0.16,
        "CO2 with nacl": 0.30,
    }


def round_trip(usual, rows=40_000):
    """How far each dew point is from the temperature that saturated the gas, and its status."""
    rng = np.random.default_rng(len(usual))
    amounts = rng.lognormal(0, 0.4, (rows, len(usual))) * list(usual.values())
    gas = pd.DataFrame(amounts / amounts.sum(axis=1, keepdims=True), columns=list(usual))
    kelvin, bar = rng.uniform(250, 478, rows), 700 ** rng.random(rows)
    y = ppm(gas.assign(t_k=kelvin, p_bara=bar)) / 1e6
    wet = gas.mul(1 - y, axis=0).assign(h2o=y, p_bara=bar)[y < 0.99]
    found, statuses = computed(wet, "water_dew_point")
    assert len(wet) > rows / 2
    assert found.notna().all()
    return found - kelvin[wet.index], statuses


@pytest.mark.parametrize("usual", [NATURAL, NATURAL | {"c1": 0.7, "h2": 0.1, "c7plus": 0.003}])
def test_the_dew_point_inverts_the_content_of_a_sweet_gas(usual):
    assert round_trip(usual)[0].abs().max() < 1e-5


@pytest.mark.parametrize(
    "usual",
    [
        SOUR,
        {"co2": 0.96, "n2": 0.02, "c1": 0.02},
        {"co2": 1},
        {"h2s": 0.7, "co2": 0.25, "c1": 0.05},
    ],
)
def test_an_acid_gas_is_flagged_wherever_it_may_have_another_dew_point(usual):
    missed, statuses = round_trip(usual)
    is_flagged = statuses.str.contains("near_critical")
    assert missed[~is_flagged].abs().max() < 1e-3
    assert (missed[is_flagged] > -0.01).mean() > 0.95  # so it is the highest, but for narrow dips
    assert is_flagged.mean() < 0.25
    assert usual is SOUR or (missed[is_flagged] > 1).any()


def test_100000_wild_rows_have_a_value_or_a_reason():
    rng, rows = np.random.default_rng(0), 100_000
    table = pd.concat(
        [pr_oracle.odd_fluids(rows // 2, 1), pr_oracle.fluids(rows // 2, 2)], ignore_index=True
    )
    table["p_psia"], table["t_degf"] = (
        10 ** rng.uniform(-1, 4.5, rows),
        rng.uniform(-250, 800, rows),
    )
    table["H2O (ppm)"] = 10 ** rng.uniform(-4, 4.5, rows) * (rng.random(rows) < 0.95)
    table["inhibitor_pct"] = rng.uniform(-1, 101, rows)
    for output in ALL.split(","):
        options = {"inhibitor": "methanol"} if "hydrate" in output else {}
        found, statuses = computed(table, output, **options)
        same(found.isna(), statuses.str.contains("invalid|no_solution|no_saturation"))
        assert np.isfinite(found.dropna()).all()
        assert (found > 0).mean() > 0.4


def test_a_row_with_only_a_gravity_takes_the_rules_and_is_approximated():
    rows = [
        {"gravity": 0.65},
        NATURAL | {"gravity": 0.67},
        {"gravity": 0.8, "co2": 0.2},
        {"c1": None},
    ]
    table = pd.DataFrame(rows).assign(
        p_psia=1000, t_degf=100, inhibitor_pct=20, **{"H2O (lb/MMscf)": 20}
    )
    found = quiet(table, ALL, inhibitor="methanol")
    assert found.flash_status.tolist() == [
        "approximated",
        "ok",
        "out_of_range+approximated",
        "bad_sum",
    ]
    same(found[1:2], quiet(table[1:2].drop(columns="gravity"), ALL, inhibitor="methanol"))

    # Water boils at 0.9505 psia at 100 °F.
    bukacek = 0.9505 / 1000 + 10 ** (6.69449 - 3083.87 / 559.67) / 47484
    close(found.water_content_lb_mmscf[0], 47_470 * bukacek, 1e-4)
    saturated = quiet(table[:1].assign(t_degf=found.water_dew_point_degf[0]), "water_content")
    close(saturated.water_content_lb_mmscf, 20, 1e-4)
    ln_p, ln_gravity, s = np.log(1000), np.log(0.65), 1 / (1 + 80 / 18.015 / (20 / 32.042))
    fresh = 13.47 * ln_p + 34.27 * ln_gravity - 1.675 * ln_p * ln_gravity - 20.35
    close(found.hydrate_temperature_degf[0], fresh + 1.8 * 72 * np.log(1 - s), 1e-12)
    alone = table[:1].dropna(axis=1)
    same(quiet(alone, ALL, inhibitor="methanol"), found[:1])


@pytest.mark.parametrize(
    ("output", "row", "status"),
    [
        ("water_content", NATURAL | {"t_k": 260, "h2o": 0.001}, "ok"),
        ("water_content", SOUR | {"t_k": 280}, "out_of_range"),
        ("water_content", SOUR | {"t_k": 300}, "ok"),
        ("water_content", NATURAL | {"t_k": 500}, "out_of_range"),
        ("water_content", NATURAL | {"t_k": 400, "p_bara": 2}, "no_solution"),
        ("water_content", NATURAL | {"t_k": 700, "p_bara": 300}, "no_solution"),
        ("water_content", NATURAL | {"t_k": None}, "missing"),
        ("water_dew_point", SOUR | {"h2o_ppm": 200}, "out_of_range"),
        ("water_dew_point", NATURAL, "no_saturation"),
        ("water_dew_point", NATURAL | {"h2o_ppm": 0}, "no_saturation"),
        ("water_dew_point", NATURAL | {"h2o_ppm": -999}, "invalid"),
        ("water_dew_point", {"co2": 1, "h2o_ppm": 1200}, "near_critical"),
        ("hydrate_temperature", SOUR, "out_of_range"),
        ("hydrate_temperature", NATURAL | {"h2s_ppm": 4}, "ok"),
        ("hydrate_temperature", {"h2s": 1, "p_bara": 5}, "ok"),
        ("hydrate_temperature", NATURAL | {"p_bara": 400}, "out_of_range"),
        ("hydrate_temperature", {"c1": 0.8, "h2": 0.2}, "out_of_range"),
        ("hydrate_temperature", {"h2": 1}, "no_solution"),
        ("hydrate_temperature", NATURAL | {"p_bara": 0}, "invalid"),
    ],
)
def test_statuses(output, row, status):
    assert computed({"p_bara": 50} | row, output)[1][0] == status


def test_inhibitors():
    table = pd.DataFrame(NATURAL | {"p_bara": 70, "Inhibitor (wt%)": [0, 20, 25, None, 100]})
    found, statuses = computed(table, "hydrate_temperature", inhibitor="nacl")
    assert statuses.tolist() == ["ok", "ok", "out_of_range", "missing", "invalid"]
    assert found[0] == computed(table, "hydrate_temperature")[0][1]
    assert "is not read" in " ".join(table.gas.inspect("hydrate_temperature").assumed)
    named = table.rename(columns={"Inhibitor (wt%)": "Salt (wt%)"})
    options = {"columns": {"inhibitor_pct": "Salt (wt%)"}}
    same(computed(named, "hydrate_temperature", inhibitor="nacl", **options)[0], found)
    for outputs, given, words in (
        ("hydrate_temperature", options, "--inhibitor methanol"),
        ("hydrate_temperature", {"inhibitor": "meg"}, "If it is 'Salt"),
        ("hydrate_temperature", {"inhibitor": "teg"}, "methanol, meg, nacl"),
        ("gravity", {"inhibitor": "meg"}, "only hydrate_temperature"),
    ):
        with pytest.raises(zk.InputError, match=words):
            named.gas.compute(outputs, **given)


def test_the_water_may_be_in_the_log_and_the_gas_among_the_analyses():
    log = pd.DataFrame({"p_bara": 70, "t_degc": 20, "H2O (mg/m3)": [76.19, None, -1]})
    found = quiet(log, "z,water_dew_point", gases=NATURAL, output_units="si")
    close(found.water_dew_point_k[0], 269.2543, 0, 5e-5)
    assert found.flash_status.tolist() == ["ok", "missing", "invalid"]
    same(found.z, log[["p_bara", "t_degc"]].gas.z(gases=NATURAL))
    bare = log.rename(columns={"H2O (mg/m3)": "AI-7"})
    named = {"gases": NATURAL, "columns": {"h2o": "AI-7"}}
    same(
        computed(bare, "water_dew_point", units={"h2o": "mg/m3"}, **named)[0],
        found.water_dew_point_k,
    )
    for units, words in (({}, "needs a unit by moles"), ({"h2o": "ppmw"}, "is by mass")):
        with pytest.raises(zk.InputError, match=words):
            bare.gas.compute("water_dew_point", units=units, **named)


def test_a_logs_cells_are_read_as_those_of_an_analysis_are():
    cells = ["100", "100 ppm", "0.01%", "76.19 mg/m3", "<1", "nd", "5 wt%"]
    log = pd.DataFrame({"p_bara": 70, "H2O (ppmv)": cells})
    found, _ = said(log, "water_dew_point", gases=NATURAL, output_units="si")
    close(found.water_dew_point_k[:4], 269.2543, 0, 1e-3)
    assert found.flash_status[4:].tolist() == ["no_saturation", "no_saturation", "invalid"]


@pytest.mark.parametrize(
    ("columns", "is_doubted"),
    [
        ({"AT-101 Moisture (ppmv)": 400}, True),
        ({"Humidity (ppm)": 400}, True),
        ({"Moisture avg": 400}, True),
        ({"Water (%)": 12, "Oil rate (bbl/d)": 100}, True),
        ({"H2O (ppm)": 100, "Moisture (ppm)": 400}, True),
        ({"Water cut (%)": 12, "Water rate (bbl/d)": 40, "Water dew point": -8}, False),
    ],
)
def test_a_log_column_that_may_be_the_water_and_is_not_read(columns, is_doubted):
    log, gas = pd.DataFrame([{"p_bara": 70} | columns]), NATURAL | {"h2o_ppm": 100}
    found, messages = said(log, "water_dew_point", gases=gas, output_units="si")
    close(found.water_dew_point_k, 269.2543, 0, 1e-3)
    assert any("may be the gas's water" in one for one in messages) == is_doubted
    for cure in ({"h2o": "h2o_ppm"}, {"h2o": next(iter(columns))}) if is_doubted else ():
        options = {"gases": gas, "columns": cure, "units": {"h2o": "ppm"}}
        assert "gas's water" not in " ".join(said(log, "water_dew_point", **options)[1])
    assert "gas's water" not in " ".join(said(log, "hydrate_temperature", gases=gas)[1])


def test_a_file_without_the_analysers_column_is_named():
    saved("p_bara,H2O (ppm) / 70,100", "a.csv")
    saved("p_bara / 70", "b.csv")
    with pytest.warns(UserWarning, match="these have none.*'b.csv'"):
        zk.process("?.csv", "out/", "water_dew_point", gases=NATURAL)


def test_plain_ppm_beside_an_analysis_by_mass_gets_a_warning():
    row = {"p_bara": 25, "CO2 (wt%)": 99, "N2 (wt%)": 1}
    _, (message,) = said(pd.DataFrame([row | {"H2O (ppm)": 300}]), "water_dew_point")
    assert "is read by moles" in message
    for header in ("H2O (ppmv)", "H2O (ppmw)", "H2O (mol ppm)"):
        quiet(pd.DataFrame([row | {header: 300}]), "water_dew_point")


@pytest.mark.parametrize(
    ("output", "row"),
    [
        ("water_content", SOUR | {"t_k": 280}),
        ("water_dew_point", SOUR | {"h2o_ppm": 200}),
        ("hydrate_temperature", {"gravity": 1.5}),
    ],
)
def test_a_note_says_which_result_is_out_of_range(output, row):
    pd.DataFrame([row | {"p_bara": 50}]).to_csv("in.csv", index=False)
    assert f"out_of_range for {output}" in " ".join(
        str(zk.process("in.csv", "o.csv", output)).split()
    )


def test_an_earlier_result_is_not_read_as_the_gass_own_water():
    saved("p_bara,t_degc,c1,c2 / 20,90,0.9,0.1")
    zk.process("in.csv", "out.csv", "water_content")
    same(quiet("out.csv", "z").z, quiet("in.csv", "z").z)


def test_units_and_base_conditions():
    row = pd.DataFrame([NATURAL | {"t_k": 300, "p_bara": 70}])

    def content(unit, **options):
        return quiet(row, "water_content", output_units={"water_content": unit}, **options).iloc[
            0, 0
        ]

    close(content("lb/MMscf"), 687.923e-6 * 47_470, 1e-4)
    close(content("mg/Nm3"), content("mg/sm3") * 288.15 / 273.15, 1e-12)
    close(content("mg/Nm3"), content("mg/sm3", standard_conditions="1 atm, 0 degC"), 1e-12)


def test_under_a_deck_they_are_by_the_built_in_model():
    row = pd.DataFrame({"p_psia": [3000], "t_degf": 200})
    assert quiet(row, ALL, fluid=DECK).flash_status[0] == "out_of_range+approximated+no_saturation"
    wet = quiet(row.assign(h2o_ppm=500), "water_dew_point", fluid=DECK).iloc[0, 0]
    close(quiet(row.assign(t_degf=wet), ALL, fluid=DECK).iloc[0, 0], 500e-6 * 47_470, 1e-3)
    assert quiet(row.assign(**{"Water (%)": 3}), "z", fluid=DECK).z_status[0] == "bad_sum"
    assert "own Peng-Robinson" in " ".join(row.gas.inspect(ALL, fluid=DECK).assumed)


def test_a_run_that_asks_for_none_of_this_has_none_of_its_stages():
    def modules(outputs, **options):
        table = {"p_bara": [70], "t_degc": 20, "H2O (ppm)": 50} | NATURAL
        plan = zk.prepare(table, outputs, method="gerg2008", **options)._plan
        programs, found = [one.program for one in passes_of(plan)], set()
        while programs:
            for stage, _ in programs.pop().built.calls:
                programs += [stage.body] if stage.body else []
                for one in (stage, *getattr(stage, "companions", ())):
                    found.add(f"{one.__module__}.{getattr(one, '__name__', '')}")
        return {name for name in found if ".water." in name or "entropy" in name}

    assert not modules("z,viscosity,pseudopressure,dew_temperature")
    assert modules("water_content")
    assert modules("viscosity", viscosity_method="entropy")
