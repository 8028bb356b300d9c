"""Whatever an analysis lists, and on whatever basis, its moles and its mass are kept."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.oracle import CONSTANTS
from tests.support import close, one_row, quiet, said

MASS = CONSTANTS.molar_mass
OUTPUTS = ["z", "molar_mass", "tpc"]
STAGES = [("500 psia", "90 degF"), ("14.7 psia", "60 degF")]
GAS = {"C1": 85.0, "C2": 7.0, "CO2": 3.0}


def numbers(table, **options):
    return quiet(table, OUTPUTS, **options).select_dtypes("number").iloc[:, -3:]


def with_rest(**rest):
    return one_row(**GAS, **rest)


@pytest.mark.parametrize(
    ("header", "molar_mass"),
    {
        "Benzene": 78.114,
        "Toluene": 92.141,
        "m-Xylene": 106.168,
        "Ethylbenzene": 106.168,
        "1,2,4-Trimethylbenzene": 120.195,
        "Cyclopentane": 70.135,
        "Methylcyclopentane": 84.162,
        "Methylcyclohexane": 98.189,
        "cis-1,3-Dimethylcyclopentane": 98.189,
        "2,2-Dimethylbutane": 86.178,
        "3-Methylhexane": 100.205,
        "2,2,4-Trimethylpentane": 114.232,
        "n-Dodecane": 170.34,
        "nC16": 226.448,
        "Eicosane": 282.556,
    }.items(),
)
def test_a_compound_keeps_its_mass(header, molar_mass):
    found = quiet(one_row(C1=95, **{header: 5}), OUTPUTS)
    close((found.molar_mass - 0.95 * MASS.c1) / 0.05, molar_mass, 1e-4)
    assert list(found.z_status) == ["ok"]


@pytest.mark.parametrize(
    ("header", "molar_mass"), {"C11": 147, "C15": 206, "C20": 275, "C30": 416, "C45": 626}.items()
)
def test_a_cut_is_near_katz_and_firoozabadis(header, molar_mass):
    found = quiet(one_row(C1=99, **{header: 1}), OUTPUTS)
    close((found.molar_mass - 0.99 * MASS.c1) / 0.01, molar_mass, 0.025)


@pytest.mark.parametrize("plus", ["C6+", "C8+", "C10+", "C12+", "C36+", "Decanes plus"])
@pytest.mark.parametrize("mixing", ["auto", "kay"])
def test_a_described_plus_fraction_is_c7plus_by_another_name(plus, mixing):
    table, twin = (with_rest(**{n: 5, f"{n} MW": 190, f"SG {n}": 0.82}) for n in (plus, "C7+"))
    close(numbers(table, mixing=mixing), numbers(twin, mixing=mixing), 1e-13)
    close(*(t.gas.separate(STAGES).iloc[:, :3] for t in (table, twin)), 1e-11)
    assert list(quiet(table, mixing=mixing).z_status) == ["ok"]


def test_fractions_are_lumped_by_moles_mass_and_volume():
    table = with_rest(**{"C7-C11": 3, "C7-C11 MW": 110, "C7-C11 SG": 0.75, "C12+": 2})
    table = table.assign(**{"C12+ MW": 240, "C12+ density (kg/m3)": 850})
    mass = 3 * 110 + 2 * 240
    twin = with_rest(c7plus=5, c7plus_mw=mass / 5, c7plus_sg=mass / (330 / 0.75 + 480 / 0.85))
    close(numbers(table, mixing="kay"), numbers(twin, mixing="kay"), 1e-13)


def test_c6plus_keeps_its_split_in_rows_that_do_not_describe_it():
    table = (
        with_rest(**{"C6+": 5}).reindex([0] * 5).assign(**{"C6+ MW": [np.nan, 100, 0, -999, 30]})
    )
    found = quiet(table, OUTPUTS)
    close(found.z.iloc[[0, 2, 3]], quiet(with_rest(c6plus=5)).z[0], 1e-14)
    assert found.z_status.iloc[4] == "invalid"


@pytest.mark.parametrize(
    ("plus", "molar_mass"), [("C3+", 52), ("C4+", 64), ("C5+", 80), ("C5+", 120)]
)
def test_a_light_plus_fraction_keeps_its_mass(plus, molar_mass):
    found = quiet(with_rest(**{plus: 5, f"{plus} MW": molar_mass}), OUTPUTS)
    close(
        found.molar_mass,
        0.85 * MASS.c1 + 0.07 * MASS.c2 + 0.03 * MASS.co2 + 0.05 * molar_mass,
        1e-13,
    )
    assert list(found.z_status) == ["approximated"]


def test_the_mass_of_c7plus_describes_all_the_cuts():
    cuts = {"C7": 2, "C8": 1, "C9": 1, "C10+": 1}
    close(*(numbers(with_rest(**c, c7plus_mw=125)) for c in (cuts, {"c7plus": 5})), 1e-13)


def test_columns_of_zeros_and_their_order_move_nothing():
    table = with_rest(C6=1, C7=2, C8=2)
    wide = table.assign(**dict.fromkeys(["C11", "C12", "C36+", "Benzene", "Ethylene", "iC6"], 0.0))
    close(numbers(wide), numbers(table), 1e-14)
    assert list(quiet(wide).z_status) == ["ok"]
    wide = with_rest(**{"C7": 2, "C11": 1, "Toluene": 1, "C20+": 0.5, "iC7": 0.5})
    assert numbers(wide).equals(numbers(wide.iloc[:, ::-1]))


@pytest.mark.parametrize("bad", [-1, np.inf, "word"])
@pytest.mark.parametrize("header", ["C12", "iC6", "C5+", "Ethylene"])
def test_a_bad_amount_does_not_vanish_in_a_lump(header, bad):
    table = pd.DataFrame(
        {"C1": 90, "C2": 5, "C6": 4, header: [1, 1, bad], "p_psia": 900, "t_degf": 200}
    )
    assert [status == "invalid" for status in said(table)[0].z_status] == [False, False, True]


@pytest.mark.parametrize(
    ("olefin", "alkane"),
    {
        "Propylene": "C3",
        "1-Butene": "nC4",
        "Isobutene": "iC4",
        "C3=": "C3",
        "1-Pentene": "nC5",
    }.items(),
)
def test_an_olefin_stands_in_as_its_alkane(olefin, alkane):
    table = pd.DataFrame({"C1": [95, 100], olefin: [5, 0], "p_psia": 900, "t_degf": 200})
    close(numbers(table), numbers(table.rename(columns={olefin: alkane})), 1e-14)
    assert list(quiet(table).z_status) == ["approximated", "ok"]


@pytest.mark.parametrize(
    ("listed", "meant"),
    [
        ({"iC4": 2, "nC4": 3, "Butanes": 5}, {"iC4": 2, "nC4": 3}),
        ({"iC4": 2, "Butanes": 5}, {"iC4": 2, "nC4": 3}),
        ({"iC4": 2, "C4": 5}, {"iC4": 2, "nC4": 3}),
        ({"iC4": 2, "C4": 3}, {"iC4": 2, "nC4": 3}),
        ({"iC4": 2, "iC4+nC4": 5}, {"iC4": 2, "nC4": 3}),
        ({"N2": 5, "N2+CO2": 8}, {"N2": 5}),
        ({"Inerts": 8}, {"N2": 5}),
        ({"Inerts": 5}, {"N2": 5}),
        ({"C3": 4, "Inerts": 1}, {"C3": 4, "N2": 1}),
        ({"C3": 5, "Acid gas": 12}, {"C3": 5}),
        ({"N2 & CO2": 8}, {"N2": 5}),
        ({"Total C6+": 5}, {"C6+": 5}),
        ({"C6+": 5, "C6+ total": 5}, {"C6+": 5}),
        ({"C6+": 5, "C6+ relative density": 3.2176}, {"C6+": 5, "C6+ MW": 3.2176 * 28.9625}),
        ({"CO2 + H2S (mol %)": 8}, {"H2S": 5}),
        ({"N2": 4, "O2+Ar": 1}, {"N2": 4, "O2": 1}),
        ({"C6+": 5, "C7+": 3}, {"C6": 2, "C7+": 3}),
        ({"C7": 2.5, "C7+": 2.5}, {"c7": 2.5, "c7plus": 2.5}),
        ({"C7": 3, "C8": 2, "C7+": 5}, {"C7": 3, "C8": 2}),
        ({"C7": 3, "C8": 2, "C7+": 5, "C7+ MW": 104}, {"C7+": 5, "C7+ MW": 104}),
        ({"C7+": 5, "Benzene": 0.2, "Toluene": 0.3}, {"C7+": 5}),
        ({"C7+": 5, "Benzene (ppm)": 20, "C12+": 1}, {"C7+": 5}),
        ({"C3": 3, "C6+": 2, "C2+": 12, "C3+": 5}, {"C3": 3, "C6+": 2}),
        ({"n-Hexane": 2, "Hexanes": 3}, {"C6": 5}),
        ({"n-Hexane": 2, "Hexanes": 5}, {"C6": 5}),
        ({"C7": 2, "C11": 2, "C12+": 1, "C7+": 5, "C10+": 3}, {"C7": 2, "C11": 2, "C12+": 1}),
    ],
)
def test_nothing_is_counted_twice(listed, meant):
    close(numbers(with_rest(**listed)), numbers(with_rest(**meant)), 1e-13)


@pytest.mark.parametrize("first_rows", [(1, 1, 1), (1500, 0, 0), (0, 1500, 0), (0, 0, 1500)])
@pytest.mark.parametrize(
    ("total", "parts"), [({"C4": 5}, {"iC4": 2, "nC4": 3}), ({"C6+": 5}, {"C6": 2, "C7+": 3})]
)
def test_each_row_may_give_a_subtotal_or_its_parts_or_both(total, parts, first_rows):
    rows = pd.concat([with_rest(**total), with_rest(**parts), with_rest(**total, **parts)])
    table = rows.iloc[[*np.repeat([0, 1, 2], first_rows), 0, 1, 2]]
    expected = pd.concat([numbers(with_rest(**side)) for side in (total, parts, parts)])
    close(numbers(table)[-3:], expected, 1e-13)


def test_rings_beside_a_plus_fraction_count_where_the_sum_needs_them():
    found = numbers(one_row(**{"C1": 95, "C7+": 4, "C7+ MW": 140, "Benzene": 1}))
    close(found.molar_mass, 0.95 * MASS.c1 + 0.04 * 140 + 0.01 * 78.114, 1e-6)


def test_a_subtotal_below_its_part_is_invalid():
    table = pd.DataFrame({"C1": 96, "N2+CO2": [4, 4, 2], "CO2": 3, "p_psia": 900, "t_degf": 99})
    assert list(quiet(table).z_status) == ["ok", "ok", "invalid"]


@pytest.fixture(scope="module")
def both():
    """The same gases by moles and by mass, as fractions."""
    names = ["n2", "co2", "h2s", "c1", "c2", "c3", "nc4", "c7", "c7plus"]
    moles = pd.DataFrame(
        np.random.default_rng(1).dirichlet([1, 2, 1, 60, 5, 3, 1, 1, 2], 40), columns=names
    )
    mass = moles * [*MASS[names[:-1]], 160]
    return moles, mass.div(mass.sum(axis=1), axis=0)


def with_state(table):
    return table.assign(p_psia=3000, t_degf=220, c7plus_mw=160, c7plus_sg=0.8)


@pytest.mark.parametrize(
    ("header", "scale"),
    {
        "{} (wt%)": 100,
        "{} mass fraction": 1,
        "{} (kg/kg)": 1,
        "{} (mass)": 100,
        "w_{}": 1,
        "{} [Gew.-%]": 100,
        "{} (% masse)": 100,
        "{}, % масс.": 100,
        "{}质量分数": 100,
        "{} (ppmw)": 1e6,
    }.items(),
)
def test_by_mass_as_the_headers_say(both, header, scale):
    moles, mass = both
    close(
        numbers(with_state((scale * mass).rename(columns=header.format))),
        numbers(with_state(moles)),
        1e-12,
    )


@pytest.mark.parametrize(
    "title",
    [
        "Analyses in wt %",
        "Composición, % en peso",
        "Состав, массовая доля",
        "Composition on a mass basis",
        "Well A-1 mass composition",
        "Basis:,Weight",
        "Composition massique",
        "组分质量分数",
    ],
)
def test_by_mass_as_a_title_or_an_option_says(both, title):
    moles, mass = map(with_state, both)
    with open("in.csv", "w", encoding="utf-8") as file:
        file.write(f"{title}\n{mass.to_csv(index=False)}")
    close(numbers("in.csv"), numbers(moles), 1e-12)
    close(numbers(mass, units={"composition": "mass"}), numbers(moles), 1e-12)


@pytest.mark.parametrize(
    ("header", "words", "scales"),
    [
        ("Units", ("mol/mol", "kg/kg"), (1, 1)),
        ("Basis", ("Mole", "Weight"), (100, 100)),
        ("Kind", ("mole fraction", "wt %"), (1, 100)),
        ("Einheit", ("Mol-%", "Gew.-%"), (100, 100)),
        ("Reported as", ("mole", "mass"), (100, 100)),
        ("Basis", (None, "mass"), (100, 100)),
        ("Basis", ("molbasis", "w/w"), (100, 100)),
    ],
)
def test_by_mass_as_a_column_says_row_by_row(both, header, words, scales):
    moles, mass = (
        table.iloc[np.arange(rows) % 40] for table, rows in zip(both, (2000, 40), strict=True)
    )
    parts = [
        (t * scale).assign(**{header: w})
        for t, scale, w in zip((moles, mass), scales, words, strict=True)
    ]
    table = with_state(pd.concat(parts, ignore_index=True))
    table.to_csv("in.csv", index=False)
    expected = numbers(with_state(pd.concat([moles, both[0]])))
    for door in (table, "in.csv"):
        close(numbers(door), expected, 1e-12)
    assert pd.read_parquet("said.parquet")[header].iloc[-1] == words[1]


def test_a_basis_written_once_for_each_block_is_pointed_out():
    table = with_rest(C3=5).reindex([0] * 4).assign(Basis=["mol%", None, "wt%", None])
    assert "is blank in some rows" in said(table)[1][0]


@pytest.mark.parametrize(
    "title", ["Gas mass,12", "Analysis: mass spec", "Molecular weight composition", "Mac"]
)
def test_a_title_that_only_mentions_mass(both, title):
    moles = with_state(both[0])
    Path("in.csv").write_text(f"{title}\n{moles.to_csv(index=False)}")
    close(numbers("in.csv"), numbers(moles), 1e-12)


@pytest.mark.parametrize(
    ("column", "warns"),
    [
        ({"Basis": ["M", "W"]}, True),
        ({"Mass basis": ["N", "Y"]}, True),
        ({"Is mass": [False, True]}, True),
        ({"Is mass": [False, False]}, False),
        ({"Basis": ["D", "W"]}, False),
    ],
)
def test_a_basis_in_codes_is_pointed_out(column, warns):
    _, messages = said(with_state(pd.DataFrame(column).assign(C1=90, C2=10)))
    assert ["by mass" in message for message in messages] == [True] * warns


@pytest.mark.parametrize("header", ["PM C6+", "M6+"])
def test_a_molar_mass_of_the_plus_fraction_that_is_not_read(header):
    table = one_row(**GAS, **{"C6+": 5, header: 130})
    found, (message,) = said(table)
    assert (list(found.z_status), f"'c6plus_mw': {header!r}" in message) == (["approximated"], True)
    for other in ("C6+ (ppm) spare", "C6+ dew point"):
        quiet(table.rename(columns={header: other}))


def test_an_analysis_by_liquid_volume_gets_no_value():
    assert list(quiet(with_rest(C3=5, Basis="LV%")).z_status) == ["invalid"]


def test_a_row_with_an_unknown_basis_is_invalid():
    table = one_row(**GAS, C3=5).reindex([0] * 3).assign(Basis=["mol%", "wt%", "LV%"])
    assert list(quiet(table).z_status) == ["ok", "ok", "invalid"]


@pytest.mark.parametrize(
    ("columns", "warns"),
    [
        ({"Sulfur": 1.2, "Sulfur unit": "wt%"}, False),
        ({"Unit": "Train 2"}, False),
        ({"Allocation": "mass"}, True),
        ({"Meter type": "Mass"}, True),
        ({"Sulfur content": 60, "Sulfur unit": "wt%"}, False),
        ({"Sulfur": 1.2, "Unit": "wt%"}, True),
        ({"Hg": 3, "Unit": "ppm"}, False),
        ({"Operator": "MOL"}, False),
        ({"Total (wt%)": 100}, True),
    ],
)
def test_other_columns_of_units_are_not_the_basis(columns, warns):
    found, messages = said(with_rest(C3=5, **columns))
    close(found.z, quiet(with_rest(C3=5)).z, 0)
    assert len(messages) == warns


def test_a_column_that_gives_another_unit_for_one_input():
    table = one_row(gravity=0.7, H2S=0.5, **{"H2S unit": "ppm"})
    assert "--unit h2s=ppm" in said(table)[1][0]


def test_impurities_by_mass_beside_a_gravity():
    mass = 0.1 * MASS.co2 / (0.8 * 28.9625)
    close(
        numbers(one_row(SG=0.8, **{"CO2 (wt%)": 100 * mass})),
        numbers(one_row(SG=0.8, CO2=0.1)),
        1e-13,
    )
    with pytest.raises(zk.InputError, match="no unit"):
        one_row(SG=0.8, **{"CO2 mass": 0.2}).gas.z()


# The usual conversions: 1 gr/100 scf of H2S is 15.9 ppm, and 1 lb/MMscf of water is 21.1 ppm.
@pytest.mark.parametrize(
    ("header", "name", "ppm"),
    [
        ("H2S (gr/100 scf)", "h2s", 15.9),
        ("H2S, grains/100scf", "h2s", 15.9),
        ("H2S (mg/m³)", "h2s", 1 / 1.441),
        ("H2S [mg/Nm3]", "h2s", 1 / 1.520),
        ("Сероводород, г/м3", "h2s", 1000 / 1.441),
        ("Water (lb/MMscf)", "h2o", 21.06),
        ("H2O mg/Sm3", "h2o", 1.3125),
    ],
)
def test_a_trace_by_mass_in_a_standard_volume(header, name, ppm):
    found = quiet(one_row(C1=100, **{header: 1000 / ppm}), "molar_mass").molar_mass
    share = (found - MASS.c1) / (MASS[name] - found)
    close(share, 1e-3, 1e-3)
