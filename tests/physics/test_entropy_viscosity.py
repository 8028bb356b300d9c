"""The viscosity by residual entropy: its check values, its errors, and its pseudopressure."""

from itertools import pairwise

import pandas as pd
import pytest
from scipy.integrate import quad

import zkernel as zk
from tests import aga8_peer
from tests.support import close, public, quiet, reference, same

BY_ENTROPY = {"method": "gerg2008", "viscosity_method": "entropy"}
NATURAL = {"c1": 0.85, "c2": 0.06, "c3": 0.03, "nc4": 0.01, "n2": 0.02, "co2": 0.03}
LNG = {"c1": 0.9, "c2": 0.06, "c3": 0.025, "nc4": 0.005, "n2": 0.01}
# The gas, K, MPa and µPa s.
CHECKS = [
    ({"c1": 1}, 300, 10, 13.59126),
    (NATURAL, 330, 20, 19.98507),
    ({"c1": 0.8, "h2": 0.2}, 280, 7, 11.89722),
    ({"co2": 1}, 280, 10, 103.28915),
    ({"co2": 0.95, "h2": 0.05}, 280, 15, 92.28371),
    (LNG, 111, 0.5, 157.45230),
]


def viscosity(table, outputs="viscosity"):
    return table.gas.compute(outputs, output_units={"viscosity": "uPa s"}, **BY_ENTROPY)


@pytest.mark.parametrize(("gas", "kelvin", "mpa", "expected"), CHECKS)
def test_check_values(gas, kelvin, mpa, expected):
    """They were made from an entropy that was rounded to six decimals, which moves them by 4e-7."""
    found = viscosity(pd.DataFrame([gas | {"t_k": kelvin, "p_mpa": mpa}]))
    close(found.viscosity_upa_s, expected, 4e-7, 5e-6)
    assert found.z_status[0] == "ok"


def errors(data):
    table = data.filter(regex="_molfrac|^t_k|^p_mpa")
    percent = 100 * abs(viscosity(table).viscosity_upa_s / data.viscosity_upas - 1)
    assert percent.notna().all()
    return percent.groupby(data.group).mean().round(1).to_dict()


def test_errors_on_the_reference_correlations():
    expected = {"dense CO2": 0.4, "liquid methane": 0.9, "methane gas": 0.6}
    assert errors(reference("viscosity")) == expected


def test_errors_on_measurements():
    assert errors(pd.read_csv(public("viscosity_measured.csv"))) == {
        "methane": 1.0,
        "methane + hydrogen": 3.2,
        "hydrogen, helium": 0.8,
        "nitrogen, argon, CO": 0.5,
        "natural gas": 3.7,
        "liquid C4-C10": 2.3,
        "liquid alkane mixtures": 5.4,
    }


@pytest.mark.parametrize(
    ("gas", "kelvin", "bar", "boils_near"),
    [
        (NATURAL, 330, 600, None),
        ({"co2": 1}, 310, 200, None),
        ({"co2": 1}, 280, 150, 41.6),
        (LNG, 200, 2, None),
    ],
)
def test_pseudopressure_is_the_integral(gas, kelvin, bar, boils_near):
    def row(p):
        return pd.DataFrame([gas | {"t_k": kelvin, "p_bara": p}])

    def integrand(p):
        found = row(p).gas.compute("p_over_z,viscosity", **BY_ENTROPY).iloc[0]
        return 2 * found.p_over_z_bara / found.viscosity_cp

    edges = [0, bar]
    if boils_near:
        low, high = boils_near - 1, boils_near + 1
        for _ in range(40):
            middle = (low + high) / 2
            is_liquid = row(middle).gas.compute("z", method="gerg2008").z[0] < 0.3
            low, high = (low, middle) if is_liquid else (middle, high)
        edges.insert(1, low)
    expected = sum(quad(integrand, *ends, epsrel=1e-9)[0] for ends in pairwise(edges))
    found = row(bar).gas.compute("pseudopressure", **BY_ENTROPY).iloc[0, 0]
    close(found, expected, 1e-6)
    back = row(bar).drop(columns="p_bara").assign(**{"Pseudopressure (bar2/cP)": found})
    close(back.gas.compute("pressure", **BY_ENTROPY).pressure_bara, bar, 1e-6)


def test_100000_rows_have_a_value_or_a_fault():
    table = aga8_peer.mixtures(100_000, 4, (0, 1), kelvin=(90, 680), kpa=(0, 100_000))
    found = viscosity(table, "z,viscosity")
    has_value = found.viscosity_upa_s.notna()
    same(has_value, ~found.z_status.str.contains("invalid"))
    assert has_value.mean() > 0.95
    is_ok = found.z_status == "ok"
    assert is_ok.any()
    assert found.viscosity_upa_s[is_ok].between(3, 1e4).all()


def test_what_is_untested_is_flagged():
    rows = [
        ({"c1": 0.96, "c10": 0.04}, 200, "approximated"),  # a liquid of light and heavy
        ({"c1": 0.96, "c10": 0.04}, 600, "ok"),
        ({"co2": 0.99, "h2o": 0.01}, 280, "approximated"),
        ({"n2": 1}, 80, "out_of_range"),
        ({"gravity": 0.7}, 300, "approximated"),
    ]
    table = pd.DataFrame([gas | {"t_k": kelvin, "p_bara": 150} for gas, kelvin, _ in rows])
    assert viscosity(table).z_status.tolist() == [status for *_, status in rows]


def test_at_no_pressure_it_is_the_dilute_gass():
    found = viscosity(pd.DataFrame({"c1": 1.0, "t_k": 300, "p_bara": [0, 1e-9]}))
    close(found.viscosity_upa_s, 11.09019, 1e-6)


@pytest.mark.parametrize("method", [None, "aga8_detail"])
def test_it_needs_gerg(method):
    with pytest.raises(zk.InputError, match="--method gerg2008"):
        quiet(
            pd.DataFrame({"c1": [1.0], "t_k": 300, "p_bara": 1}),
            "viscosity",
            **BY_ENTROPY | {"method": method},
        )


@pytest.mark.parametrize(
    ("gas", "is_named"), [("co2=1 t_k=280", True), ("h2=1 t_k=300", True), ("c1=1 t_k=300", False)]
)
def test_lucass_notes_name_it(cli, gas, is_named):
    ran = cli(
        "calc", *gas.split(), "p_bara=100", "--method", "gerg2008", "--outputs", "z,viscosity"
    )
    assert ("--viscosity-method entropy" in ran.err) == is_named


@pytest.mark.parametrize(("gas", "is_named"), [("co2=1", True), ("c1=1", False)])
def test_lees_note_names_it_for_a_fluid_like_a_liquid(cli, gas, is_named):
    ran = cli("calc", gas, "p_bara=100", "t_degc=10", "--outputs", "viscosity")
    assert ("--viscosity-method entropy" in ran.err) == is_named
