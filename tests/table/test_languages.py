"""Headers in the listed languages, and the short names of other programs."""

import pandas as pd
import pytest

from tests.support import ROOT, close, quiet
from zkernel.ingest.headers.names import read_header
from zkernel.ingest.vocabulary.inputs import species_of
from zkernel.ingest.vocabulary.lexicon import lexicon

INPUTS = "p_barg|t_degc|gravity|n2|co2|h2s|he|c1|c2|c3|ic4|nc4|ic5|nc5|c6plus"
VALUES = [120, 60, 0.76, 2, 4, 3, 0.2, 76.8, 7, 3.5, 0.7, 1.2, 0.4, 0.5, 0.7]
HEADERS = {
    "spanish": "Presión manométrica (bar)|Temperatura (°C)|Gravedad específica|Nitrógeno|"
    "Bióxido de carbono|Ácido sulfhídrico|Helio|Metano|Etano|Propano|Iso-butano|n-Butano|"
    "i-Pentano|Pentano|Hexanos y más pesados",
    "portuguese": "Pressão do reservatório (barg)|Temperatura [ºC]|Densidade relativa|"
    "Nitrogênio|Gás carbônico|Sulfeto de hidrogênio|Hélio|Metano|Etano|Propano|Isobutano|"
    "Normal butano|Isopentano|n-Pentano|Hexanos+",
    "french": "Pression relative (bar)|Température (°C)|Densité relative|Azote|"
    "Teneur en dioxyde de carbone|Hydrogène sulfuré|Hélium|Méthane (% molaire)|Éthane|Propane|"
    "Isobutane|n-Butane|iso-Pentane|n-Pentane|Hexanes et plus",
    "german": "Überdruck [bar]|Gastemperatur [°C]|Relative Dichte|Stickstoff|"
    "Kohlendioxidgehalt|Schwefelwasserstoff|Helium|Methan (Mol-%)|Ethan|Propan|i-Butan|n-Butan|"
    "i-Pentan|n-Pentan|Hexane und höhere",
    "norwegian": "Reservoartrykk (barg)|Temperatur (grader C)|Relativ tetthet|Nitrogen|"
    "Karbondioksid|Hydrogensulfid|Helium|Metan (molprosent)|Etan|Propan|iso-Butan|n-Butan|"
    "iso-Pentan|n-Pentan|Heksaner pluss",
    "danish": "Tryk (bar o)|Temperatur °C|Relativ densitet|Kvælstof|Kuldioxid|Svovlbrinte|"
    "Helium|Methan|Ethan|Propan|I-butan|N-butan|I-pentan|N-pentan|Hexan+",
    "russian": "Давление, бар (изб.)|Тпл, °С|Относительная плотность|Азот|Углекислый газ|"
    "Сероводород|Гелий|Мольная доля метана, %|Этан|Пропан|Изобутан|н-Бутан|изо-Пентан|н-Пентан|"
    "Гексаны и выше",
    "look-alikes": "Р (barg)|Т (°С)|SG|N2|СО2|Н2S|Не|СН4|С2Н6|С3Н8|и-С4|н-С4|iС5|nС5|С6+в",
    "chinese": "表压(bar)|温度(℃)|相对密度|氮气|二氧化碳含量|硫化氢|氦气|甲烷摩尔分数/%|"
    "乙烷|丙烷|异丁烷|正丁烷|异戊烷|正戊烷|己烷及以上",
    "refprop": "p_barg|t_degc|SG|NITROGEN.FLD|CO2|H2S|HELIUM|METHANE|ETHANE|PROPANE|"
    "ISOBUTAN|BUTANE|IPENTANE|PENTANE|C6+",
    "coolprop": "p_barg|t_degc|SG|Nitrogen|CarbonDioxide|HydrogenSulfide|Helium|R50|R170|"
    "n-Propane|IsoButane|n-Butane|Isopentane|n-Pentane|C6+",
}


@pytest.mark.parametrize("language", HEADERS)
def test_a_table_in_another_language(language):
    found, expected = (
        quiet(pd.DataFrame([VALUES], columns=headers.split("|")))
        for headers in (HEADERS[language], INPUTS)
    )
    close(found.iloc[:, :2], expected.iloc[:, :2], 1e-14)


@pytest.mark.parametrize(
    ("header", "name"),
    {
        "NEOPENTN": "neoc5",
        "IHEXANE": "ic6",
        "C1CC6": "methylcyclohexane",
        "T2BUTENE": "trans_2_butene",
        "22-dim-C3": "neoc5",
        "2-m-C5": "2_methylpentane",
        "c-hexane": "cyclohexane",
        "M-cy-C5": "methylcyclopentane",
        "M/P-Xylene": "m_p_xylene",
        "n_heptane": "c7",
        "Metilciclohexano": "methylcyclohexane",
        "Толуол": "toluene",
        "ppm C6": "c6",
        "Gauge temperature": "temperature",
        "% mole nC4": "nc4",
        "SG C7 (60/60)": "c7_sg",
        "C1 (2)": "c1",
        "C10-13": "c10_c13",
        "C21 to C40": "c21_c40",
        "Hexatriacontanes plus (C36+)": "c36plus",
        "Peso molecular C12+": "c12plus_mw",
        "Methane / C1": "c1",
        "Aromatics C8": "c8_aromatics",
        "Cumene": "i_propylbenzene",
        "C6+ (47/35/17)": "c6plus",
        "Average molecular weight C6+": "c6plus_mw",
        "Relative density (real)": "gravity",
        "Humedad (lb/MMPC)": "h2o",
        "i-Butane (C4H10)": "ic4",
    }.items(),
)
def test_names(header, name):
    assert read_header(header).input == name


@pytest.mark.parametrize(
    "header",
    [
        "C1/C2",
        "C7/C8",
        "y_C1_2",
        "d13C1",
        "Methanol",
        "Methane number",
        "Densidade",
        "Rest",
        "Плотность",
        "Decanter",
        "Humedad (%)",
        "Avg pressure (psia)",
    ],
)
def test_what_only_looks_like_a_name(header):
    assert read_header(header) is None


@pytest.mark.parametrize(
    ("header", "unit"), {"C2 (mol/mol)": "fraction", "C2 percentage molar": "percent"}.items()
)
def test_a_unit_made_of_parts(header, unit):
    assert read_header(header).unit.name == unit


@pytest.mark.parametrize("cell", ["менее 0,001", "отсутствует", "не обн.", "trazas", "未检出"])
def test_next_to_none_in_other_languages(cell):
    table = pd.DataFrame({"p_psia": [2000], "t_degf": 150, "C1": 90, "C2": 10})
    assert quiet(table.assign(He=cell)).equals(quiet(table))


@pytest.mark.parametrize(
    ("header", "value"),
    {
        "Ризб, МПа": 0.5,
        "Pman (MPa)": 0.5,
        "Relativdruck (bar)": 5,
        "Druck (atü)": 5 / 0.980665,
    }.items(),
)
def test_gauge_pressures(header, value):
    table = pd.DataFrame({"t_degc": [60], "SG": 0.7})
    found, expected = (quiet(table.assign(**p)) for p in ({header: value}, {"p_barg": 5}))
    close(found.iloc[:, :2], expected.iloc[:, :2], 1e-14)


@pytest.mark.parametrize(
    "columns",
    [
        {"Real SG": 0.7021, "Ideal SG": 0.7},
        {"Ideal SG": 0.698, "SG": 0.7},
        {"Molar mass (kg/mol)": 0.7 * 0.028967},
    ],
)
def test_other_ways_to_give_a_gravity(columns):
    table = pd.DataFrame({"p_psia": [2000], "t_degf": 150})
    close(quiet(table.assign(**columns)).z, quiet(table.assign(gravity=0.7)).z, 1e-4)


def test_neqsims_pseudocomponent_is_not_in_percent():
    assert read_header("C7_PC").unit is None


def test_an_english_header_wins_over_its_translation():
    table = pd.DataFrame({"p_psia": [2000], "t_degf": 150, "Methane": 90, "Ethane": 10})
    assert quiet(table.assign(Metano=90, Etano=10)).equals(quiet(table))


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("zkernel/ingest/vocabulary/words/*.toml")), ids=lambda p: p.stem
)
def test_every_listed_name_is_read_as_its_input(path):
    for section in ("components", "quantities"):
        for spelling, name in lexicon(path.stem).meanings(section).items():
            unit = " (mg/m3)" * (spelling in lexicon()["humidity"])
            assert read_header(spelling + unit).input == name
            assert section == "quantities" or species_of(name)
