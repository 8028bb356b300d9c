"""GERG-2008 and DETAIL: their values, and which root they take."""

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import aga8_peer as peer
from tests import helmholtz_oracle as oracle
from tests.aga8_peer import METHODS, NAMES, OUTPUTS, mixtures
from tests.support import close, public, reference, same

each_method = pytest.mark.parametrize("method", METHODS)
ISOTHERMS = {"gerg2008": oracle.Gerg, "aga8_detail": oracle.Detail}
NIST_GAS = (0.77824, 0.02, 0.06, 0.08, 0.03, 0.0015, 0.003, 0.0005, 0.00165, 0.00215, 0.00088)
NIST_GAS += (0.00024, 0.00015, 0.00009, 0.004, 0.005, 0.002, 0.0001, 0.0025, 0.007, 0.001)
NIST_VALUES = {
    "gerg2008": (
        *(1.174690666383717, 58.45522051000366, 714.4248840596024),
        *(1160.280160510973, -38.57590392409089),
    ),
    "aga8_detail": (
        *(1.173801364147326, 58.54617672380667, 712.6393684057903),
        *(1164.699096269404, -38.54882684677111),
    ),
}
# These pass through zero, where no relative error can be small.
FLOORS = {"enthalpy_kj_kg": 1e-9, "entropy_kj_kg_k": 1e-11, "joule_thomson_k_bar": 1e-12}


def state(kpa, kelvin, **gas):
    return pd.DataFrame({"p_kpa": np.atleast_1d(kpa).astype(float), "t_k": kelvin, **gas})


def agree(found, expected, rtol=1e-9):
    for name in found.columns[:-1]:
        close(found[name], expected[name], rtol, FLOORS.get(name, 0))


@each_method
def test_nists_check_values(method):
    table = state(50_000, 400, **dict(zip(NAMES, NIST_GAS, strict=True)))
    found = table.gas.compute("z,cp,speed_of_sound,enthalpy,entropy,molar_mass", method=method)
    z, cp, w, h, s, m, status = found.iloc[0]
    close([z, cp * m, w, h * m, s * m], NIST_VALUES[method], 1e-12)
    assert status == "ok"


@each_method
def test_the_stored_results_of_pyaga8(method):
    expected = reference("pyaga8").query("method == @method")
    found = expected[[*NAMES, "p_kpa", "t_k"]].gas.compute(OUTPUTS, method=method)
    assert len(found) == 51
    agree(found, expected, 1e-11)


@each_method
def test_nists_gases_beside_pyaga8(method):
    pytest.importorskip("pyaga8")
    gases = pd.read_csv(public("nist_gases.csv")).drop(columns="gas")
    gases = gases.set_axis([*list(NAMES)[:14], "h2s", "he", "h2o", "o2", "ar", "h2", "co"], axis=1)
    states = pd.DataFrame({"p_kpa": [101, 3000, 15_000, 65_000], "t_k": [290, 330, 370, 600]})
    table = gases.merge(states, how="cross")
    agree(table.gas.compute(OUTPUTS, method=method), peer.results(table, method))


@pytest.mark.parametrize(
    ("method", "ranges"),
    [
        ("gerg2008", {"methane": (0, 1), "kelvin": (60, 700), "kpa": (1, 70_000)}),
        ("gerg2008", {"methane": (0, 1), "kelvin": (100, 400), "kpa": (1, 3000)}),
        ("aga8_detail", {"kelvin": (143, 673), "kpa": (1, 280_000)}),
        ("aga8_detail", {"kelvin": (143, 400), "kpa": (1, 3000)}),
    ],
)
def test_whole_ranges_beside_pyaga8(method, ranges):
    """pyaga8 takes whichever root it meets, so it starts from ours. Other tests check that."""
    pytest.importorskip("pyaga8")
    table = mixtures(1500, 2, **ranges)
    found = table.gas.compute(OUTPUTS, method=method).dropna()
    found = found[found.cv_kj_kg_k > 0]
    assert len(found) > 1000
    start = (found.density_kg_m3 / found.molar_mass).to_numpy()
    agree(found, peer.results(table.loc[found.index], method, start))


@each_method
def test_the_root_is_the_one_that_a_scan_of_the_isotherm_finds(method):
    rng, isotherm = np.random.default_rng(3), ISOTHERMS[method]
    y = rng.gamma(0.5, size=(90, 21)) * (rng.random((90, 21)) < 0.15)
    y[np.arange(90), rng.integers(8, size=90)] += 1
    y /= y.sum(axis=1, keepdims=True)
    critical = np.array([oracle.Gerg(row, 1).tau for row in y])
    kelvin = critical * np.r_[rng.uniform(0.55, 1.1, 45), rng.uniform(0.97, 1.03, 45)]
    kpa = np.r_[10 ** rng.uniform(1, 4.5, 45), rng.uniform(2500, 7000, 45)]
    expected = np.array([isotherm(*row).z(p) for *row, p in zip(y, kelvin, kpa, strict=True)])
    found = state(kpa, kelvin, **dict(zip(NAMES, y.T, strict=True))).gas.compute("z", method=method)
    rootless = np.isnan(expected)
    close(found.z[~rootless], expected[~rootless], 1e-11)
    assert found.z[rootless].isna().all()
    assert set(found.z_status[rootless]) == ({"invalid"} if method == "aga8_detail" else set())


@pytest.mark.parametrize(
    ("gas", "kelvin", "kpa", "density"),
    [
        ({"co2": 1}, 293.15, 5600, 181.39707339),
        ({"co2": 1}, 293.15, 5900, 779.25161591),
        ({"c3": 1}, 293.15, 500, 9.93648441),
        ({"c3": 1}, 293.15, 1000, 500.71083976),
        ({"c1": 0.92, "c2": 0.05, "c3": 0.02, "n2": 0.01}, 112, 500, 449.75317126),
    ],
)
def test_gases_and_liquids_by_gerg(gas, kelvin, kpa, density):
    found = state(kpa, kelvin, **gas).gas.compute("density", method="gerg2008")
    close(found.density_kg_m3, density, 0, 6e-9)
    assert found.z_status[0] == "ok"


@pytest.mark.parametrize(("name", "measured_kpa"), [("co2", 5729.1), ("c3", 836.46)])
def test_the_density_jumps_once_and_at_the_vapour_pressure(name, measured_kpa):
    kpa = measured_kpa * np.linspace(0.9, 1.1, 2001)
    found = state(kpa, 293.15, **{name: 1}).gas.compute("density", method="gerg2008")
    steps = np.diff(found.density_kg_m3)
    assert (steps > 0).all()
    close(kpa[:-1][steps > 1], [measured_kpa], 2e-3)


def test_an_acid_gas_past_its_boiling_pressure_is_liquid():
    """It still has a gas root, z = 0.55, which is the one that pyaga8 finds."""
    gas = pd.Series({"c1": 0.01, "co2": 0.19, "h2s": 0.8})
    isotherm = oracle.Gerg(gas.reindex(list(NAMES), fill_value=0).to_numpy(), 330)
    assert None not in isotherm.roots(6000)
    close(state(6000, 330, **gas).gas.z(method="gerg2008"), isotherm.z(6000), 1e-12)
    assert isotherm.z(6000) < 0.13


def test_detail_gives_no_liquid():
    found = state([500, 5000], 293.15, c3=1).gas.compute("z,cp", method="aga8_detail")
    assert found.z_status.tolist() == ["out_of_range", "invalid"]
    assert found.iloc[1, :2].isna().all()


@each_method
@pytest.mark.parametrize("gas", [{"c1": 0.9, "c2": 0.1}, {"c3": 1}], ids=["hot", "cold"])
def test_towards_no_pressure_the_gas_is_ideal(method, gas):
    table = state([1e-6, 1e-30, 1e-200, 0], 298.15, **gas)
    found = table.gas.compute(OUTPUTS, method=method)
    r = ISOTHERMS[method].r / found.molar_mass
    close(found.z, 1, 1e-9)
    close(found.cp_kj_kg_k - found.cv_kj_kg_k, r, 1e-8)
    close(found.enthalpy_kj_kg, 0, 0, 1e-4)
    close(found.joule_thomson_k_bar, found.joule_thomson_k_bar[0], 1e-8)
    mixing = -sum(y * np.log(y) for y in gas.values())
    close(found.entropy_kj_kg_k[:3] / r[:3], mixing - np.log(table.p_kpa[:3] / 101.325), 1e-7)
    assert "out_of_range" in found.z_status[3]


@each_method
def test_the_properties_are_derivatives_of_one_energy(method):
    table = mixtures(300, 4, methane=(0.7, 1), kelvin=(280, 900))
    here = table.gas.compute(OUTPUTS, method=method)

    def slope(column, of):
        moved = [table.assign(**{of: table[of] * (1 + step)}) for step in (1e-5, -1e-5)]
        high, low = (rows.gas.compute(OUTPUTS, method=method)[column] for rows in moved)
        return (high - low) / (2e-5 * table[of])

    close(slope("enthalpy_kj_kg", "t_k"), here.cp_kj_kg_k, 1e-7)
    close(slope("entropy_kj_kg_k", "t_k") * table.t_k, here.cp_kj_kg_k, 1e-7)
    close(100 * slope("density_kg_m3", "p_kpa") / here.density_kg_m3, here.cg_per_bar, 1e-7)
    cooling = -100 * slope("enthalpy_kj_kg", "p_kpa") / here.cp_kj_kg_k
    close(cooling, here.joule_thomson_k_bar, 1e-6, 1e-7)


def test_the_ideal_gas_has_no_seam_between_its_windows():
    kelvin = np.outer(240 * 2.2 ** np.arange(-1, 3), [1 - 1e-11, 1, 1 + 1e-11]).ravel()
    table = state(np.full(12, 1e-9), kelvin, c1=0.5, n2=0.3, h2=0.2)
    found = table.gas.compute("cp,enthalpy,entropy", method="gerg2008").iloc[:, :3].to_numpy()
    close(found[0::3], found[1::3], 1e-10)
    close(found[2::3], found[1::3], 1e-10)


def test_field_units():
    table = mixtures(5, 5)
    metric, field = (
        table.gas.compute(peer.THERMAL, method="gerg2008", output_units=units)
        for units in ("metric", "field")
    )
    assert list(field.columns[:-1]) == [
        *("speed_of_sound_ft_s", "cp_btu_lb_degf", "cv_btu_lb_degf", "enthalpy_btu_lb"),
        *("entropy_btu_lb_degr", "joule_thomson_degf_psi", "isentropic_exponent"),
    ]
    sizes = [0.3048, 4.1868, 4.1868, 2.326, 4.1868, 1 / (1.8 * 0.06894757293168), 1]
    close(field.iloc[:, :-1] * sizes, metric.iloc[:, :-1], 1e-12)


@each_method
def test_a_rows_bits_do_not_depend_on_its_neighbours(method):
    table = mixtures(700, 6, methane=(0, 1), kelvin=(100, 700), kpa=(1, 20_000))
    table.loc[::9, "t_k"] = np.nan
    table.loc[::2, ["c9", "c10", "he"]] = 0
    outputs = f"{OUTPUTS},viscosity,pseudopressure"
    found = table.gas.compute(outputs, method=method)
    shuffled = table.sample(frac=1, random_state=0)
    for rows in (shuffled, shuffled[:1], shuffled[5:42], table[::2]):
        pd.testing.assert_frame_equal(
            rows.gas.compute(outputs, method=method).astype({"z_status": str}),
            found.loc[rows.index].astype({"z_status": str}),
            check_exact=True,
        )


@each_method
def test_a_column_of_zeros_moves_nothing(method):
    few = mixtures(200, 7)[["c1", "n2", "c3", "p_kpa", "t_k"]].eval("c1 = 1 - n2 - c3")
    found = few.gas.compute(OUTPUTS, method=method).iloc[:, :-1]
    absent = [name for name in NAMES if name not in few]
    for zeros in (absent, ["he"], ["c7plus", "c7plus_mw"]):
        wider = few.assign(**dict.fromkeys(zeros, 0.0))
        same(wider.gas.compute(OUTPUTS, method=method).iloc[:, :-1], found)


@each_method
def test_traces_and_absurd_states_give_a_value_or_a_status(method):
    trace = state(5000, 300, c1=1, n2=1e-300, co2=1e-170, c2=5e-324)
    same(trace.gas.z(method=method), state(5000, 300, c1=1).gas.z(method=method))
    extremes = [-1, 0, 1e-300, 1e-3, 1e9, 1e300, np.inf, np.nan]
    kpa, kelvin = (grid.ravel() for grid in np.meshgrid(extremes, extremes))
    table = state(kpa, kelvin, c1=0.9, c3=0.1)
    found, alone = (table.gas.compute(outputs, method=method) for outputs in (OUTPUTS, "z"))
    same(found.z, alone.z)
    for results in (found, alone):
        assert "ok" not in set(results.z_status)
        same(results.isna().any(axis=1), results.z_status.str.contains("missing|invalid"))


def test_measured_pipeline_gases():
    table = pd.read_csv(public("thermoml_gases.csv"))
    found = zk.compute(table, ["z"], method="gerg2008")["z"].to_numpy()
    assert 100 * abs(found / table.z_measured - 1).mean() <= 0.07
