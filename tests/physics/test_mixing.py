import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, gases, one_row, public, reference, same
from zkernel.model.components import COMPONENTS

GASES = reference("hamada_gases").set_index("reservoir")
RESULTS = reference("hamada_results")


def test_the_constants_are_the_published_ones():
    expected = oracle.CONSTANTS
    same(np.array([COMPONENTS[name] for name in expected.index], float), expected)


@pytest.mark.parametrize("rule", RESULTS.mixing.unique())
def test_reference_values(rule):
    expected = RESULTS[RESULTS.mixing == rule].set_index("reservoir").drop(columns="mixing")
    found = GASES.gas.compute(["tpc", "ppc", "z", "density", "viscosity"], mixing=rule)
    close(found.loc[expected.index, expected.columns], expected, 1e-10)
    y = GASES.iloc[:, 2:] / 100
    close(np.c_[zk.pseudocritical(y, y.columns, mixing=rule)], expected.iloc[:, :2], 1e-10)


# Hamada (2017). Table 6 has carbon monoxide's constants for nitrogen, which moves it up to 0.5 %.
@pytest.mark.parametrize(
    ("wells", "rule", "correction", "tpc", "ppc", "rtol"),
    [
        ("ABC", "kay", "none", (427.047, 451.197, 416.966), (870.647, 872.379, 848.105), 5e-3),
        (
            "ABC",
            "kay",
            "wichert_aziz",
            (400.563, 426.246, 394.149),
            (811.305, 819.004, 797.964),
            5e-3,
        ),
        ("ABC", "kay", "n2_h2o", (376.709, 412.673, 373.208), (778.462, 774.854, 756.788), 5e-3),
        ("DEF", "ssbv", "none", (493.256, 512.496, 594.9), (652.851, 603.662, 587.495), 1.5e-3),
        (
            "DEF",
            "ssbv",
            "wichert_aziz",
            (481.534, 511.864, 594.193),
            (636.898, 602.917, 586.797),
            1.5e-3,
        ),
        ("DEF", "kay", "none", (489.453, 504.005, 584.759), (672.432, 620.215, 601.395), 5e-4),
        (
            "DEF",
            "kay",
            "wichert_aziz",
            (477.731, 503.373, 584.052),
            (655.874, 619.437, 600.668),
            5e-4,
        ),
    ],
)
def test_hamadas_tables_6_10_and_14(wells, rule, correction, tpc, ppc, rtol):
    found = GASES.loc[list(wells)].gas.compute(["tpc", "ppc"], mixing=rule, correction=correction)
    close(found.tpc_degr, tpc, rtol)
    close(found.ppc_psia, ppc, rtol)


def test_default_error_on_wicherts_measurements():
    table = pd.read_csv(public("wichert.csv"))
    assert 100 * abs(table.gas.compute("z").z / table.z_measured - 1).mean(skipna=False) <= 0.86


def test_all_21_components_by_kay_and_sbv():
    y = np.random.default_rng(1).dirichlet(np.ones(21), 50)
    names, tc, pc = oracle.CONSTANTS.index, *oracle.CONSTANTS[["tc_degr", "pc_psia"]].to_numpy().T
    j, k = y @ (tc / pc) / 3 + 2 / 3 * (y @ np.sqrt(tc / pc)) ** 2, y @ (tc / np.sqrt(pc))
    expected = {"kay": (y @ tc, y @ pc), "sbv": (k**2 / j, k**2 / j**2)}
    for rule, own in (("kay", zk.mix_kay), ("sbv", zk.mix_sbv)):
        close(zk.pseudocritical(y, names, mixing=rule, correction="none"), expected[rule], 1e-13)
        close(own(y, tc, pc), expected[rule], 1e-13)


def test_the_default_rule_on_generated_gases():
    table = gases(5000, states=1)
    close(table.gas.compute(["tpc", "ppc"]).iloc[:, :2].T, oracle.auto_point(table), 1e-12)


def test_piper_puts_other_inerts_with_nitrogen():
    j = 0.052073 + 0.72646 * 0.03 * 9.36 / 33 + 0.85101 * 0.97 * 343 / 666.4
    k = -0.39741 + 0.78569 * 0.03 * 9.36 / 33**0.5 + 0.98211 * 0.97 * 343 / 666.4**0.5
    found = zk.pseudocritical([0.03, 0.97], ["he", "c1"], mixing="piper")
    close(found, (k * k / j, (k / j) ** 2), 1e-13)


@pytest.mark.parametrize(
    ("given", "molar_mass", "g", "status"),
    [
        ({"c7plus_mw": 180, "c7plus_sg": 0.81}, 180, 0.81, "ok"),
        ({"c7plus_mw": 180}, 180, 0.2855 + 0.29 * 114**0.13, "approximated"),
        ({}, 114.231, 0.707, "approximated"),
    ],
)
def test_heptanes_plus(given, molar_mass, g, status):
    _, tc, pc = oracle.heptanes_plus(molar_mass, g)
    found = one_row(c1=0.9, c7plus=0.1, **given).gas.compute(["tpc", "ppc"], mixing="kay").iloc[0]
    close([found.tpc_degr, found.ppc_psia], [308.7 + 0.1 * tc, 599.76 + 0.1 * pc], 1e-12)
    assert found.z_status == status


@pytest.mark.parametrize(
    ("lumped", "split"),
    [
        ({"c6plus": 0.1}, {"c6": 0.06, "c7": 0.03, "c8": 0.01}),
        ({"c4": 0.1}, {"ic4": 0.025, "nc4": 0.075}),
        ({"c5": 0.1}, {"ic5": 0.035, "nc5": 0.065}),
        ({"neoc5": 0.1}, {"ic5": 0.1}),
    ],
)
@pytest.mark.parametrize("rule", ["auto", "ssbv"])
def test_lumps_are_split(lumped, split, rule):
    found, expected = (one_row(c1=0.9, **c).gas.compute("z", mixing=rule) for c in (lumped, split))
    close(found.z, expected.z, 1e-13)


def test_auto_moves_between_its_rules_at_the_same_place_in_any_unit():
    for scale in (1, 100):
        c7 = np.array([0.0049, 0.005, 0.0051, 0.0299, 0.03])
        table = pd.DataFrame({"c1": scale * (1 - c7), "c7": scale * c7})
        expected = ["kay", "kay", "kay+piper", "kay+piper", "piper"]
        assert list(table.gas.compute("mixing").mixing) == expected
    found = pd.DataFrame({"gravity": [0.75, 0.7501, 1]}).gas.compute("mixing")
    assert list(found.mixing) == ["standing_dry", "standing_dry+piper_gravity", "piper_gravity"]


@pytest.mark.parametrize("correction", ["wichert_aziz", "n2_h2o", "none"])
@pytest.mark.parametrize(
    ("gas", "rules", "w"),
    [
        ({"c1": 0.835, "co2": 0.1, "n2": 0.05, "c7": 0.01, "h2o": 0.005}, ("kay", "piper"), 0.4),
        ({"gravity": 0.9 * 0.8 + 0.15196, "co2": 0.1}, ("standing_dry", "piper_gravity"), 0.2),
    ],
)
def test_auto_weighs_two_points_that_each_have_their_own_correction(gas, rules, w, correction):
    first, second, found = (
        one_row(**gas).gas.compute(["tpc", "ppc"], mixing=rule, correction=correction).iloc[:, :2]
        for rule in (*rules, "auto")
    )
    close(found, (1 - w) * first + w * second, 1e-13)


def test_auto_has_no_jump():
    heavy, state = np.linspace(0, 0.05, 5001), {"p_bara": 120, "t_degc": 50}
    analyses = pd.DataFrame({"c1": 0.81 - heavy, "c2": 0.12, "c3": 0.05, "co2": 0.02, "c7": heavy})
    for table in (analyses, pd.DataFrame({"gravity": np.linspace(0.7, 1.05, 5001), "co2": 0.02})):
        z = table.assign(**state).gas.compute("z").z.to_numpy()
        assert abs(np.diff(z) / z[1:]).max() < 3e-4


def test_gravity_curve_with_impurities():
    g = (0.9 - 1.5196 * 0.1 - 0.9672 * 0.05) / 0.85
    tpc = 0.85 * (169.2 + 349.5 * g - 74 * g * g) + 0.1 * 547.58 + 0.05 * 227.16
    ppc = 0.85 * (756.8 - 131 * g - 3.6 * g * g) + 0.1 * 1071 + 0.05 * 493.1
    shift = 120 * (0.1**0.9 - 0.1**1.6)
    found = zk.pseudocritical_from_gravity(0.9, co2=0.1, n2=0.05, mixing="sutton")
    close(found, (tpc - shift, ppc * (tpc - shift) / tpc), 1e-13)


def test_bad_elements_are_nan():
    y = [[0.9, 0.1], [0.5, 0.1], [1.1, -0.1], [np.nan, 1], [np.inf, 0]]
    for tpc, ppc in (zk.pseudocritical(y, ["c1", "c2"]), zk.mix_kay(y, [343, 550], [666, 707])):
        same(np.isnan(tpc + ppc), [False, True, True, True, True])
    tpc, _ = zk.pseudocritical_from_gravity([0.7, 3.1, -1, 0.7, 0.7], co2=[0, 0, 0, 1.1, np.nan])
    same(np.isnan(tpc), [False, True, True, True, True])


# Ohirhian and Olafuyi (2010): rows 1–18 of Table 1, and then the third worked example.
OHIRHIAN = [
    "17.2 130 .579, 17.4 146 .603, 18.7 139 .589, 19.8 144 .597, 20.0 130 .579, 21.1 170 .667",
    "21.8 180 .702, 22.2 140 .588, 23.0 135 .582, 24.8 142 .589, 26.8 150 .602, 27.1 171 .659",
    "28.5 170 .706, 29.6 150 .694, 29.9 161 .700, 30.1 144 .690, 33.9 165 .697, 37.8 220 .866",
    "39.188 175 .857",  # the paper takes 39.3 °API as 0.829, which is this
]


def test_associated_gas_gravity():
    api, degf, gravity = np.array([row.split() for row in ",".join(OHIRHIAN).split(",")], float).T
    close(zk.associated_gas_gravity(api, degf + 459.67), gravity, 0, atol=0.002)
