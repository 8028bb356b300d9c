"""A unit in a cell, or in its number format, is that cell's. Each is held to a headed twin."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import zkernel as zk
from tests.io.books import ods, xlsx
from tests.support import DATA, STATE, close, one_row, quiet, said, saved

WT, MOL, PPM, BARG, DEGC = (f'0.00" {unit}"' for unit in ("wt%", "mol%", "ppm", "barg", "°C"))
HEAD, ROW = ["p_psia", "t_degf"], [2000, 150]
BY_MASS = one_row(**{"C1 (wt%)": 70, "C2 (wt%)": 10, "CO2 (wt%)": 20}).gas.z()[0]
BY_MOLES = one_row(c1=0.7, c2=0.1, co2=0.2).gas.z()[0]


def sour(h2s):
    return one_row(gravity=0.75, h2s=h2s).gas.z()[0]


def at(p_bara):
    return zk.z(p_bara=p_bara, t_degc=30, gravity=0.7)


@pytest.mark.parametrize(
    ("value", "code", "fraction"),
    [
        (0.2, '0.0" ppm"', 2e-7),
        (500, r"#,##0\ \p\p\m\v", 5e-4),
        (500, '0 "ppm";[Red]-0 "ppm";"-"', 5e-4),
        (500, 'General" ppm"', 5e-4),
        (500, "0 [$ppm]", 5e-4),
        (500, '"ppm "0', 5e-4),
        (500, '0" (ppm)"_)', 5e-4),
        (500, '0.0E+00" ppm"', 5e-4),
        (500_000, '0.0," ppm"', 5e-4),
        (500, '[<100]0.0" mol%";0" ppm"', 5e-4),
        (5, '[<100]0.0" mol%";0" ppm"', 0.05),
        (0.05, '0.0%" mol"', 0.05),
        (0.05, '0.0" mol"%', 0.05),
        (5, r'0.0" mol"\%', 0.05),
        (5, '0.0" mol%";-0.0;"nd"', 0.05),
        (0.05, '0.00"*"', 0.05),
        (0.05, "[Blue]#,##0.000_);(0.000)", 0.05),
    ],
)
def test_the_ways_to_put_a_unit_in_a_format(value, code, fraction):
    found = quiet(xlsx([[*HEAD, "gravity", "H2S"], [*ROW, 0.75, (value, code)]]))
    close(found.z, sour(fraction), 1e-13)


def test_an_analysis_by_mass_in_each_layout():
    amounts = {"Methane": (70, WT), "Ethane": (10, WT), "CO2": (20, WT)}
    rows = [list(amounts), list(amounts.values())]
    report = [["Component", "Result"], *map(list, amounts.items())]
    long = [["Site", *report[0]], *([site, *line] for site in "AB" for line in report[1:])]
    for table in (rows, report, long):
        close(quiet(xlsx(table), constants=STATE).z, BY_MASS, 1e-13)


@pytest.mark.parametrize("is_long", [False, True])
def test_a_list_with_a_unit_for_each_line(is_long):
    lines = [
        ["Pressure", (80, BARG)],
        ["Temperature", (30, DEGC)],
        ["Methane", (90, MOL)],
        ["Ethane", (9.95, MOL)],
        ["H2S", (500, PPM)],
    ]
    table = [["Parameter", "Value"], *lines]
    if is_long:
        table = [["Site", *table[0]], *([site, *line] for site in "AB" for line in lines)]
    expected = zk.z(p_barg=80, t_degc=30, c1=0.9, c2=0.0995, h2s=0.0005)
    close(quiet(xlsx(table)).z, expected, 1e-13)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_as_a_spreadsheet_saves_them(suffix):
    """The pressures show 80 barg, 8.0 MPa (of 8,000 stored) and 1000 psia, and then 80 barg."""
    found = quiet(DATA / "workbooks" / f"units.{suffix}")
    gas = {"C1 (wt%)": 70, "C2 (wt%)": 10, "CO2 (wt%)": 20, "t_degc": 30}
    p_psia = np.array([80e5, 8e6, 0, 80e5]) / 6894.757293168 + [14.696, 0, 1000, 14.696]
    close(found.z[:3], pd.DataFrame({"p_psia": p_psia[:3], **gas}).gas.z(), 1e-12)
    assert list(found.z_status) == ["ok", "ok", "ok", "invalid"]
    assert list(found.Depth) == [3000, 3100, 3200, 3300]


def test_each_cell_is_in_its_own_unit():
    cells = [(80, BARG), (80, BARG), (8, '0" MPa"'), (70, '0" bara"'), "60 bara", (9, '0" mmHg"')]
    table = [["Pressure", "t_degc", "gravity"], *([cell, 30, 0.7] for cell in cells)]
    found = quiet(xlsx(table), atmosphere="0.9 bara")
    close(found.z[:5], at([80.9, 80.9, 80, 70, 60]), 1e-13)
    assert found.z_status[5] == "invalid"


@pytest.mark.parametrize("header", ["Pressure (bar)", "Pressure (psia)", "Pressure (barg)"])
def test_a_cell_that_is_not_in_its_headers_unit(header):
    found = quiet(xlsx([[header, "t_degc", "gravity"], [(80, BARG), 30, 0.7]]), atmosphere="1 bara")
    close(found.z, at(81), 1e-13)


def test_a_unit_that_says_neither_gauge_nor_absolute():
    found = quiet(saved("p_barg,t_degc,gravity / 80 bar,30,0.7 / 1000 psi,30,0.7"))
    close(found.z[0], zk.z(p_barg=80, t_degc=30, gravity=0.7), 1e-13)
    assert found.z_status[1] == "invalid"


def test_ppm_among_percents():
    cells = [(0.05, "0%"), (500, PPM), 2, (1, WT)]
    found = quiet(xlsx([[*HEAD, "gravity", "H2S"], *([*ROW, 0.75, cell] for cell in cells)]))
    close(found.z[:3], [sour(0.05), sour(5e-4), sour(0.02)], 1e-13)
    assert found.z_status[3] == "invalid"


@pytest.mark.parametrize("has_basis", [False, True])
def test_one_row_by_mass_and_one_by_moles(has_basis):
    table = [[*HEAD, "C1", "C2", "CO2", *["Basis"] * has_basis]]
    for code, basis in ((WT, "mass"), (MOL, "mole")):
        table.append([*ROW, (70, code), (10, code), (20, code), *[basis] * has_basis])
    close(quiet(xlsx(table)).z, [BY_MASS, BY_MOLES], 1e-13)


def test_a_format_that_stops_short_of_the_last_rows():
    cells = [(500, PPM), (500, PPM), 500, 0]
    table = [[*HEAD, "gravity", "H2S"], *([*ROW, 0.75, cell] for cell in cells)]
    found, (warning,) = said(xlsx(table))
    close(found.z, [sour(5e-4)] * 3 + [sour(0)], 1e-13)
    assert "the 1 that show no unit" in warning


def test_an_unknown_unit_is_put_to_the_user():
    name = xlsx([["p_psia", "t_degf", "gravity"], [(2000, '0" ksi"'), 150, 0.75]])
    with pytest.raises(zk.InputError, match="'ksi' is not a unit"):
        quiet(name)
    close(quiet(name, units={"pressure": "psia"}).z, sour(0), 1e-13)


def test_a_column_that_the_user_names():
    name = xlsx([["Gauge 7", "t_degc", "gravity"], [(80, BARG), 30, 0.7]])
    close(quiet(name, columns={"pressure": "Gauge 7"}, atmosphere="1 bara").z, at(81), 1e-13)


def test_labels_change_nothing_in_a_carried_column():
    codes = {"Depth": '0" m"', "Cost": '"$"#,##0.00', "Zone": '"C"0', "Salt": '0" ppm"'}
    name = xlsx([[*HEAD, "gravity", *codes], [*ROW, 0.7, *((7, c) for c in codes.values())]])
    assert zk.process(name, "out.csv").notes == []
    assert pd.read_csv("out.csv").iloc[0, 3:7].to_dict() == dict.fromkeys(codes, 7)
    assert list(quiet(name)[list(codes)].dtypes) == [np.int64] * 4


@pytest.mark.parametrize("target", ["out.csv", "out.xlsx", "out.parquet"])
def test_an_output_still_says_the_units(target):
    pressures = [(80, BARG), (80, BARG), (8, '0" MPag"')]
    rows = ([p, (30, DEGC), (70, WT), (10, WT), (20, WT)] for p in pressures)
    first = quiet(xlsx([["Pressure", "Temperature", "C1", "C2", "CO2"], *rows]))
    zk.process("in.xlsx", target)
    close(quiet(target).z_calc, first.z, 1e-13)
    if target == "out.xlsx":
        assert [cell.value for cell in openpyxl.load_workbook(target).active["A"][1:]] == [
            80,
            80,
            8,
        ]


@pytest.mark.parametrize(
    ("cell", "fraction"),
    [
        ((1500.5, "1.500,5 ppm"), 1500.5e-6),
        ((1500.5, "1,501 ppm"), 1500.5e-6),
        ((500_000, "500,0 ppm"), 5e-4),
        ((5, "5.0E+00 mol%"), 0.05),
        ((0.05, "###"), 0.05),
    ],
)
def test_an_ods_cell_by_the_text_that_it_shows(cell, fraction):
    close(quiet(ods([[*HEAD, "gravity", "H2S"], [*ROW, 0.75, cell]])).z, sour(fraction), 1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_random_units_in_random_cells(seed):
    random, rows = np.random.default_rng(seed), 40
    p, t, h2s = random.uniform([20, 280, 0], [300, 400, 0.05], (rows, 3)).T
    shown = [
        {"bara": p, "barg": p - 1, "kPa": 100 * p, "MPag": (p - 1) / 10},
        {"K": t, "°C": t - 273.15, "degF": 1.8 * t - 459.67},
        {"mol%": 100 * h2s, "ppm": 1e6 * h2s, "mol/mol": h2s},
    ]
    table = [["Pressure", "Temperature", "H2S", "SG"]]
    for row in range(rows):
        chosen = [(forms, random.choice(list(forms))) for forms in shown]
        table.append([*((float(forms[u][row]), f'0.0" {u}"') for forms, u in chosen), 0.75])
    expected = zk.z(p_bara=p, t_k=t, gravity=0.75, h2s=h2s)
    close(quiet(xlsx(table), atmosphere="1 bara").z, expected, 1e-12)


@pytest.mark.parametrize(
    ("heading", "code", "z"),
    [
        ("%", WT, BY_MASS),
        ("wt%", '0" percent"', BY_MASS),
        ("wt%", WT, BY_MASS),
        ("%", MOL, BY_MOLES),
    ],
)
def test_a_header_and_a_format_that_each_say_part_of_the_unit(heading, code, z):
    names = [f"{name} ({heading})" for name in ("C1", "C2", "CO2")]
    close(quiet(xlsx([[*HEAD, *names], [*ROW, *((n, code) for n in (70, 10, 20))]])).z, z, 1e-13)


def test_a_reports_samples_on_two_bases():
    lines = ([name, (n, WT), (n, MOL)] for name, n in (("C1", 70), ("C2", 10), ("CO2", 20)))
    found = quiet(xlsx([["Component", "A", "B"], *lines]), constants=STATE)
    close(found.z, [BY_MASS, BY_MOLES], 1e-13)


@pytest.mark.parametrize("site", [[], ["North"]])
def test_an_unknown_unit_in_a_list_is_not_dropped(site):
    lines = [["C1", 90], ["C2", 9.9], ["H2S", (0.5, '0.0" ppt"')]]
    table = [[*["Site"] * len(site), "Component", "Mol %"], *([*site, *line] for line in lines)]
    assert list(quiet(xlsx(table), constants=STATE).z_status) == ["invalid"]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize(
    "code",
    ['$#,##0,"K"', '0.0,," MMscf"', '0.0," kW"', '0.0,,," bn"', '0.0," kPa"', '"<"0'],
)
def test_a_carried_number_is_the_one_that_is_stored(code, suffix):
    zk.process(xlsx([[*HEAD, "gravity", "Other"], [*ROW, 0.7, (1_234_567, code)]]), f"o.{suffix}")
    read = pd.read_csv if suffix == "csv" else pd.read_parquet
    assert list(read(f"o.{suffix}").Other) == [1_234_567]


@pytest.mark.parametrize("code", ["0.0%", '0.0%" p.a."', "▲0.0%;▼0.0%"])
def test_a_carried_percent_stays_one(code):
    table = [[*HEAD, "gravity", "Decline"], *([*ROW, 0.7, (n, code)] for n in (0.05, -0.08))]
    assert list(quiet(xlsx(table)).Decline) == ["5%", "-8%"]


@pytest.mark.parametrize("header", ["Choke", "Pressure"])
def test_a_carried_column_of_several_units_keeps_its_numbers(header):
    cells = [(80, BARG), (8, '0" MPa"'), 70]
    name = xlsx([[*HEAD, "gravity", header], *([*ROW, 0.7, cell] for cell in cells)])
    (note,) = zk.process(name, "out.parquet", columns={"pressure": "p_psia"}).notes
    assert "barg" in note and "Only their numbers" in note
    assert list(pd.read_parquet("out.parquet")[header]) == [80, 8, 70]


def test_a_long_tables_other_columns_keep_their_numbers():
    lines = [["C1", (70, WT)], ["C2", (10, WT)], ["CO2", (20, WT)]]
    rows = ([site, (9000, '0," kPa"'), *line] for site in "AB" for line in lines)
    found = quiet(xlsx([["Site", "Rating", "Component", "Result"], *rows]), constants=STATE)
    close(found.z, BY_MASS, 1e-13)
    assert list(found.Rating) == [9000, 9000]


@pytest.mark.parametrize(
    ("header", "code", "p_bara"),
    [
        ("Pressure (bara)", '0" abs"', 80),
        ("Pressure (bar)", '0" gauge"', 81),
        ("Pressure (barg)", '0" abs"', 80),
        ("Pressure (bara)", '"ca. "0', 80),
        ("Pressure (bara)", '0" (est.)"', 80),
        ("Pressure", '"P = "0" barg"', 81),
        ("Pressure", '"approx. "0" barg"', 81),
    ],
)
def test_a_remark_in_a_format_is_no_unit(header, code, p_bara):
    table = [[header, "Temperature (°C)", "SG"], [(80, code), (30, '0" deg"'), (0.7, '0.0" SG"')]]
    close(quiet(xlsx(table), atmosphere="1 bara").z, at(p_bara), 1e-13)


@pytest.mark.parametrize("site", [[], ["North"]])
def test_a_remark_in_a_list_is_no_unit(site):
    lines = [["C1", 70], ["C2", (10, '0" est"')], ["CO2", (20, '"ca. "0')]]
    table = [[*["Site"] * len(site), "Component", "Mol %"], *([*site, *line] for line in lines)]
    close(quiet(xlsx(table), constants=STATE).z, BY_MOLES, 1e-13)


@pytest.mark.parametrize(("code", "value"), [('"<"0.0', 2), ('"< "0" ppm"', 2), ('"<"0.0%', 0.02)])
def test_a_limit_in_a_format_is_read_as_if_typed(code, value):
    table = [[*HEAD, "gravity", "H2S (mol%)"], [*ROW, 0.75, (value, code)], [*ROW, 0.75, 2]]
    table.append([(2000, '">"0'), 150, 0.75, 2])
    found = quiet(xlsx(table))
    close(found.z[:2], [sour(0), sour(0.02)], 1e-13)
    assert found.z_status[2] == "invalid"


def test_the_cells_of_a_column_that_the_user_names():
    options = {"columns": {"pressure": "Gauge 7 (bara)"}, "atmosphere": "1 bara"}
    rows = ([cell, 30, 0.7] for cell in [(80, BARG), (8, '0" MPa"'), 70])
    found = quiet(xlsx([["Gauge 7 (bara)", "t_degc", "gravity"], *rows]), **options)
    close(found.z, at([81, 80, 70]), 1e-13)
    name = xlsx([["Gauge 7 (bara)", "t_degc", "gravity"], [(8, '0" ksi"'), 30, 0.7]])
    with pytest.raises(zk.InputError, match="'ksi' is not a unit"):
        quiet(name, **options)


def test_two_bases_under_headers_in_plain_percent():
    table = [[*HEAD, "Methane (%)", "Ethane (%)", "CO2 (%)"]]
    table += [[*ROW, (70, code), (10, code), (20, code)] for code in (WT, MOL)]
    close(quiet(xlsx(table)).z, [BY_MASS, BY_MOLES], 1e-13)
