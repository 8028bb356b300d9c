"""A simulator's include file, as OPM's own parser reads it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests import pr_oracle
from tests.laboratory import MATCH, STAGES, samples
from tests.support import close, reference
from zkernel.cli.main import main

BARREL, PSI_PER_BAR = 42 * 231 / 1728, 14.503773773
_DECK = """RUNSPEC
DIMENS
1 1 1 /
{phases}
{units}
TABDIMS
1 {regions} 20 60 1 60 /
GRID
DX
100 /
DY
100 /
DZ
10 /
TOPS
2000 /
PORO
0.2 /
PROPS
INCLUDE
'out.inc' /
"""


def write(table, steps, *flags):
    table.to_csv("in.csv")
    stages = [word for stage in STAGES for word in ("--stage", ", ".join(stage))]
    return main(["experiment", "black_oil", "in.csv", "out.inc", "--steps", steps, *stages, *flags])


def parsed(regions=1, units="FIELD", phases="OIL GAS DISGAS VAPOIL"):
    """Building its state is what checks that the tables are in order."""
    parser = pytest.importorskip("opm.io.parser")
    state = pytest.importorskip("opm.io.ecl_state")
    text = _DECK.format(regions=regions, units=units, phases="\n".join(phases.split()))
    Path("CASE.DATA").write_text(text)
    state.EclipseState(parser.Parser().parse("CASE.DATA"))  # which turns its deck's numbers to SI
    return parser.Parser().parse("CASE.DATA")


def tables(deck, keyword):
    """For each region, each record's first number and its lines."""
    found = [[]]
    for record in deck[keyword]:
        head, lines = record[0], record[1]
        if len(lines):
            found[-1].append((head.get_raw(0), np.reshape(lines.get_raw_data_list(), (-1, 3))))
        else:
            found.append([])
    return [one for one in found if one]


def comments():
    lines = Path("out.inc").read_text().splitlines()
    return " ".join(line[3:] for line in lines if line.startswith("-- "))


def dry_gas():
    gas = samples()[:1].rename(index={"ns_1": "dry"}).assign(**{MATCH: np.nan})
    gas.loc[:, "n2":"c7plus"] = [0.02, 0.02, 0, 0.9, 0.04, 0.02, *[0.0] * 6]
    return gas


@pytest.mark.parametrize("fluid", ["ns_1", "good_oil_4"])
def test_the_reference_tables(fluid):
    wanted = reference("pvt_steps").query("experiment == 'black_oil' and fluid == @fluid")[::-1]
    # The step at saturation is left for the writer to add.
    steps = ", ".join(f"{p:g} psia" for p in wanted.p_psia if p % 100 == 0)
    assert write(samples().loc[[fluid]], steps, "--match", MATCH) == 0
    deck = parsed()
    (pvto,), (pvtg,) = tables(deck, "PVTO"), tables(deck, "PVTG")
    oils, gases = wanted[:-1], wanted.dropna(subset="rv_stb_mmscf")
    close([rs for rs, _ in pvto], oils.rs_scf_stb / 1000, 1e-6)
    close([lines[0, :2] for _, lines in pvto], oils[["p_psia", "bo_rb_stb"]], 1e-6)
    close([p for p, _ in pvtg], gases.p_psia, 1e-6)
    close([lines[0, 0] for _, lines in pvtg], gases.rv_stb_mmscf / 1000, 1e-6)
    close([lines[0, 1] for _, lines in pvtg], gases.bg_ft3_scf * 1000 / BARREL, 1e-6)
    for _, lines in pvto:
        assert len(lines) > 1
        assert (np.diff(lines, axis=0) * [1, -1, 1] > 0).all()
    if fluid == "good_oil_4":
        close(pvto[-1][1][1, :2], [4000, 1.4355498], 1e-6)
    api = reference("pvt_saturation").set_index("fluid").api[fluid]
    close(deck["DENSITY"][0][0].get_raw(0), 141.5 / (api + 131.5) * 350.16 / BARREL, 1e-6)
    assert "Rv does not rise" in comments()


def test_the_surface_densities_give_back_the_reservoir_oils_mass():
    assert write(samples()[1:], "10", "--match", MATCH) == 0
    deck = parsed()
    oil, gas = (deck["DENSITY"][0][place].get_raw(0) for place in (0, 2))
    rs, lines = tables(deck, "PVTO")[0][-1]
    close((oil + gas * rs * 1000 / BARREL) / lines[0, 1], 40.75569, 1e-6)


def test_an_undersaturated_state_is_that_of_its_own_oil_or_gas():
    """The oil is that of the last step. The gas is the separator gas of a wet gas's feed."""
    wet = samples()[:1]
    assert write(wet, "8000, 5000 psia", "--match", MATCH) == 0
    deck = parsed()
    stripped = tables(deck, "PVTG")[0][-1][1][1]
    gravity = wet.gas.separate(STAGES, match=MATCH).surface_gas_gravity.iloc[0]
    state = pd.DataFrame({"p_psia": [8000], "t_degf": 280, "gravity": gravity})
    by_chart = state.gas.compute(["bg", "viscosity"], output_units={"bg": "rb/Mscf"})
    close(stripped, [0, by_chart.bg_rb_mscf[0], by_chart.viscosity_cp[0]], 0.06)


def test_metric_is_field_converted():
    same_standard = ("--match", MATCH, "--standard-conditions", "14.696 psia, 60 degF")
    assert write(samples(), "8", *same_standard) == 0
    field = parsed(2)
    assert write(samples(), "8", *same_standard, "--output-units", "metric") == 0
    metric = parsed(2, "METRIC")
    for keyword in ("PVTO", "PVTG", "DENSITY"):
        for ours, theirs in zip(metric[keyword], field[keyword], strict=True):
            if keyword == "DENSITY":
                close(ours[2].get_raw(0), theirs[2].get_raw(0) * 16.018463, 1e-6)
            elif len(ours[1]):
                close(ours[0].get_SI(0), theirs[0].get_SI(0), 1e-6)
                close(ours[1].get_SI_data_list(), theirs[1].get_SI_data_list(), 1e-6)


@pytest.mark.parametrize("method", ["dak", "gerg2008"])
def test_a_dry_gas_gets_pvdg_by_its_z_method(method):
    assert write(dry_gas(), "300:50:50 bara", "--method", method) == 0
    deck = parsed(units="METRIC", phases="GAS")
    states = dry_gas().loc[["dry"] * 6].assign(p_bara=range(50, 301, 50))
    wanted = states.gas.compute(["bg", "viscosity", "molar_mass"], method=method)
    lines = np.reshape(deck["PVDG"][0][0].get_raw_data_list(), (-1, 3))
    close(lines, np.c_[states.p_bara, wanted.bg_rm3_sm3, wanted.viscosity_cp], 1e-6)
    close(deck["DENSITY"][0][2].get_raw(0), wanted.molar_mass.iloc[0] / 23.6448, 1e-4)
    assert "PVTO" not in deck


def test_a_dry_gas_among_others_keeps_its_region():
    assert write(pd.concat([dry_gas(), samples()]), "7000:500:500 psia") == 0
    deck = parsed(3)
    assert "PVDG" not in deck
    assert [len(region) for region in tables(deck, "PVTG")] == [14, 15, 6]
    assert max(lines[0, 0] for _, lines in tables(deck, "PVTG")[0]) < 1e-9
    assert "Region 1 is dry." in comments()
    assert "copies of those of region 2" in comments()


def test_seeded_fluids_give_tables_that_a_simulator_takes(capsys):
    near = pr_oracle.beside_critical(1, 8)
    table = pd.concat([pr_oracle.fluids(130, 8), near], ignore_index=True).drop(columns="p_psia")
    assert write(table.assign(t_degf=table.t_degf.clip(80)), "8000:200:200 psia") == 0
    assert "Rs and Bo may rise with pressure, it leaves out" in comments()
    assert "are left out" in capsys.readouterr().err
    deck = parsed(150)
    for keyword in ("PVTO", "PVTG"):
        regions = tables(deck, keyword)
        assert len(regions) == 150
        for region in regions:
            assert (np.diff([head for head, _ in region]) > 0).all()
            assert keyword == "PVTG" or (np.diff([lines[0, 1] for _, lines in region]) > 0).all()
            assert all(len(lines) > 1 and np.isfinite(lines).all() for _, lines in region)


@pytest.mark.parametrize(
    ("table", "steps", "flags", "said"),
    [
        (samples().assign(t_degf=[280, None]), "5", (), "good_oil_4 is missing"),
        (samples(), "5000, 4000 psia", (), "good_oil_4 has no step with both"),
        (dry_gas(), "5", (), "give pressures"),
        (samples(), "5", ("--output-units", "si"), "FIELD or METRIC"),
    ],
)
def test_what_has_no_table_is_refused_and_nothing_is_written(table, steps, flags, said, capsys):
    assert write(table, steps, *flags) == 2
    assert said in capsys.readouterr().err
    assert not Path("out.inc").exists()


def test_a_samples_name_cannot_become_a_keyword():
    assert write(samples()[1:].rename(index={"good_oil_4": "Å\nEND\n/ " + "x" * 200}), "3") == 0
    assert "DENSITY" in parsed()
    assert max(map(len, Path("out.inc").read_text("ascii").splitlines())) < 80


def test_regions_are_named_by_the_column_that_tells_them_apart():
    assert write(samples().assign(field="Maui").reset_index().set_index("field"), "3") == 0
    assert "Region 2 is good_oil_4." in comments()


def test_a_fluid_that_is_never_one_phase_is_no_dry_gas(capsys):
    gas = {"c1": [91], "c2": 5, "c3": 3, "c7plus": 1, "c7plus_mw": 227, "c7plus_sg": 0.85}
    assert write(pd.DataFrame(gas).assign(t_degf=120).set_index("c2"), "3000, 1000 psia") == 2
    assert "no pressure makes it one" in capsys.readouterr().err
