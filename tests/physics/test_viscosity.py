"""Lucas's viscosity, and the pseudopressure under each pair of methods."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import bisect

import zkernel as zk
from tests import oracle
from tests.support import close, one_row, same

GAS = {"c1": 0.8, "c2": 0.07, "c3": 0.03, "co2": 0.04, "n2": 0.06}


@pytest.mark.parametrize(
    "options",
    [{"method": "gerg2008"}, {"method": "aga8_detail"}, {"viscosity_method": "lucas"}],
)
def test_lucas_by_kays_uncorrected_point(options):
    p, t = np.random.default_rng(0).uniform((1, 400), (10_000, 1200), (300, 2)).T
    table = pd.DataFrame({"p_psia": p, "t_degr": t, **GAS})
    found = table.gas.compute("viscosity,molar_mass", **options)
    point = pd.Series(GAS) @ oracle.CONSTANTS.loc[list(GAS), ["tc_degr", "pc_psia"]]
    close(found.viscosity_cp, oracle.lucas(p, t, found.molar_mass, *point), 1e-12)


def test_lucas_is_near_measured_viscosities():
    """Methane and nitrogen at 300 K and 1 bar, and nitrogen at 100 bar."""
    rows = {"p_bara": [1, 1, 100], "t_k": 300, "c1": [1, 0, 0], "n2": [0, 1, 1]}
    found = pd.DataFrame(rows).gas.compute("viscosity", method="gerg2008")
    close(found.viscosity_cp, [0.0111, 0.0179, 0.0200], 0.02)
    assert set(found.z_status) == {"ok"}


def test_lee_with_gerg_takes_gergs_density():
    table = one_row(c1=0.85, co2=0.15)
    found = table.gas.compute("viscosity,z,molar_mass", method="gerg2008", viscosity_method="lee")
    close(found.viscosity_cp, oracle.viscosity(2000, 609.67, found.molar_mass, found.z), 1e-5)
    assert found.z_status[0] == "out_of_range"


def test_below_its_critical_temperature_a_row_loses_only_its_viscosity():
    table = pd.DataFrame({"p_bara": 100, "t_degc": [20, 40], "co2": 1.0})
    found = table.gas.compute("z,density,viscosity,pseudopressure", method="gerg2008")
    same(found.iloc[:, :4].isna(), [[False, False, True, True], [False] * 4])
    assert found.z_status.tolist() == ["out_of_range", "ok"]


def test_hydrogen_is_flagged_and_an_unknown_name_is_refused():
    assert one_row(h2=1.0).gas.compute("viscosity", method="gerg2008").z_status[0] == "out_of_range"
    assert one_row(h2=1.0).gas.compute("z", method="gerg2008").z_status[0] == "ok"
    with pytest.raises(zk.InputError, match="lucas"):
        one_row(c1=1).gas.compute("viscosity", viscosity_method="lukas")


def integral(edges, gas, options):
    """2 ∫ p/(μ z) dp over pressure, in 200 pieces between each two edges."""
    x, weights = np.polynomial.legendre.leggauss(6)
    cuts = np.interp(
        np.linspace(0, len(edges) - 1, 200 * len(edges) - 199), range(len(edges)), edges
    )
    half = np.diff(cuts)[:, None] / 2
    p = (cuts[:-1, None] + half * (x + 1)).ravel()
    found = pd.DataFrame({"p_psia": p, **gas}).gas.compute("z,viscosity", **options)
    return 2 * (half * weights).ravel() @ (p / found.z / found.viscosity_cp)


@pytest.mark.parametrize("method", ["gerg2008", "aga8_detail", "dak", "coker"])
@pytest.mark.parametrize("viscosity", ["lee", "lucas"])
@pytest.mark.parametrize(("psia", "degf"), [(300, 60), (4500, -10), (9000, 300)])
def test_pseudopressure(method, viscosity, psia, degf):
    gas, options = GAS | {"t_degf": degf}, {"method": method, "viscosity_method": viscosity}
    psia = min(psia, 4500) if method == "coker" else psia
    found = pd.DataFrame({"p_psia": [psia, 0], **gas}).gas.compute("pseudopressure", **options)
    close(found.iloc[:, 0], [integral([0, psia], gas, options), 0], 1e-6)


@pytest.mark.parametrize(("name", "psia"), [("co2", 900), ("c3", 150), ("c3", 3000)])
def test_pseudopressure_of_a_liquid_passes_its_vapour_pressure(name, psia):
    gas, options = {name: 1.0, "t_degf": 68}, {"method": "gerg2008", "viscosity_method": "lee"}

    def computed(p, output):
        return pd.DataFrame({"p_psia": [p], **gas}).gas.compute(output, **options).iloc[0, 0]

    boiling = bisect(lambda p: computed(p, "density") - 25, 1, psia)
    close(computed(psia, "pseudopressure"), integral([0, boiling, psia], gas, options), 1e-6)
