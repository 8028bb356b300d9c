import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, public, reference, same

METHODS = {
    "dak": (zk.z_dak, oracle.z_dak),
    "hall_yarborough": (zk.z_hall_yarborough, oracle.z_hall_yarborough),
}


@pytest.mark.parametrize("method", METHODS)
def test_reference_values(method):
    table = reference("z_reduced").dropna(subset=f"z_{method}")
    close(METHODS[method][0](table.ppr, table.tpr), table[f"z_{method}"], 1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_within_1e_12_of_a_40_digit_solver(method):
    rng = np.random.default_rng(1)
    ppr = np.r_[rng.uniform(0, 30, 200), rng.uniform(0.5, 4, 150), 10 ** rng.uniform(-9, 0, 30), 30]
    tpr = np.r_[rng.uniform(1.05, 3, 200), rng.uniform(1.05, 1.2, 150), [1.05, 3] * 15, 1.05]
    fast, slow = METHODS[method]
    close(fast(ppr, tpr), list(map(slow, ppr, tpr)), 1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_million_roots_lie_within_1e_12_of_a_change_of_sign(method):
    rng = np.random.default_rng(2)
    ppr, tpr = 30 * rng.random(1_000_000) ** 2 + 1e-9, 1.05 + 1.95 * rng.random(1_000_000) ** 3
    z = METHODS[method][0](ppr, tpr)
    if method == "dak":
        pressure, density = oracle.dak_pressure, 0.27 * ppr / (z * tpr)
    else:
        pressure = oracle.hall_yarborough_pressure
        density = 0.06125 / tpr * np.exp(-1.2 * (1 - 1 / tpr) ** 2) * ppr / z
    assert (pressure(density * (1 - 1e-12), tpr) < ppr).all()
    assert (pressure(density * (1 + 1e-12), tpr) > ppr).all()


def test_dak_takes_the_lowest_density_down_to_tpr_0_7():
    rng = np.random.default_rng(3)
    for tpr in np.r_[np.linspace(0.7, 1.0, 31), np.linspace(1.002, 1.05, 25)]:
        ppr = np.r_[rng.uniform(0.01, 1.3, 2000), rng.uniform(1.3, 30, 200)]
        density = 0.27 * ppr / (zk.z_dak(ppr, tpr) * tpr)
        close(oracle.dak_pressure(density, tpr), ppr, 1e-9)
        grid = np.linspace(0, 4, 40_001)
        first_crossing = np.searchsorted(np.maximum.accumulate(oracle.dak_pressure(grid, tpr)), ppr)
        close(density, grid[first_crossing], 0, atol=1.01e-4)


@pytest.mark.parametrize(
    ("function", "ppr", "tpr", "z", "digits"),
    [
        pytest.param(zk.z_dak, 1, 1, 0.178924, 6, id="dak_past_the_loop"),
        pytest.param(zk.z_dak, 0.95, 1, 0.439988, 6, id="dak_three_roots"),
        pytest.param(zk.z_hall_yarborough, 2.8, 1.1, 0.4414, 4, id="hall_yarborough_poor_start"),
    ],
)
def test_values_that_other_libraries_miss(function, ppr, tpr, z, digits):
    assert round(function(ppr, tpr), digits) == z


def test_edges_of_the_domain():
    assert zk.z_dak(0, 1.5) == zk.z_hall_yarborough(0, 1.5) == 1
    bad = [(-1, 1.5), (1, 0.69), (np.nan, 1.5), (1, np.nan), (np.inf, 1.5), (1, np.inf), (1, -2)]
    assert np.isnan(zk.z_dak(*zip(*bad, strict=True))).all()
    assert np.isnan(zk.z_hall_yarborough(1, 0.99))


def test_mean_error_on_the_katz_table():
    table = pd.read_csv(public("katz_table.csv"))
    assert round(100 * abs(zk.z_dak(table.ppr, table.tpr) / table.z - 1).mean(), 3) == 0.435


def test_coker_follows_its_formula():
    p, degf, g = np.random.default_rng(4).uniform((1, 40, 0.5), (5000, 300, 0.8), (300, 3)).T
    close(zk.z_coker(p, degf + 459.67, g), list(map(oracle.z_coker, p, degf, g)), 1e-12)


def test_coker_is_as_far_from_dak_as_documented():
    g, t, p = np.meshgrid(
        np.linspace(0.55, 0.8, 11), np.linspace(520, 760, 13), np.linspace(100, 5000, 50)
    )
    tpc, ppc = zk.pseudocritical_from_gravity(g, mixing="standing_dry")
    error = 100 * abs(zk.z_coker(p, t, g) / zk.z_dak(p / ppc, t / tpc) - 1)
    assert error.mean() == pytest.approx(3.6, abs=0.2)
    assert error.max() == pytest.approx(14, abs=1)


@pytest.mark.parametrize("method", METHODS)
def test_a_row_has_the_same_bits_whatever_its_neighbours(method):
    rng, function = np.random.default_rng(5), METHODS[method][0]
    ppr, tpr = rng.uniform(-1, 12, 100_000), rng.uniform(0.65, 1.6, 100_000)
    z, order = function(ppr, tpr), rng.permutation(100_000)
    zk.set_threads(1)
    same(function(ppr[order], tpr[order]), z[order])
    same([function(p, t) for p, t in zip(ppr[:200], tpr[:200], strict=True)], z[:200])


def test_pressure_comes_back_from_p_over_z():
    p, t = np.random.default_rng(6).uniform((0.01, 380), (15_000, 1100), (50_000, 2)).T
    z = zk.z_dak(p / 660, t / 390)
    close(zk.pressure_from_p_over_z(p / z, t, 390, 660), p, 1e-10)
    assert np.isnan(zk.pressure_from_p_over_z([-1, np.inf, np.nan], 600, 390, 660)).all()
