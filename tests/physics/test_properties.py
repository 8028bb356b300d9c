import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import zkernel as zk
from tests.oracle import viscosity
from tests.support import close, one_row

METHODS = ("dak", "hall_yarborough", "coker")


def states(method, rows):
    """Each state, with z as a function of pressure."""
    low, high = (
        ((50, 520, 0.56), (5000, 760, 0.8))
        if method == "coker"
        else ((5, 520, 0.56), (15_000, 860, 1.2))
    )
    for p, t, g in np.random.default_rng(1).uniform(low, high, (rows, 3)):
        tpc, ppc = zk.pseudocritical_from_gravity(g)

        def z(p, t=t, g=g, tpc=tpc, ppc=ppc):
            if method == "coker":
                return zk.z_coker(p, t, g)
            return getattr(zk, f"z_{method}")(p / ppc, t / tpc)

        yield pd.DataFrame({"p_psia": [p], "t_degr": t, "gravity": g}), z


def integral(row, z, points=None):
    p, t, g = row.iloc[0]
    area = quad(
        lambda p: p / z(p) / viscosity(p, t, 28.9625 * g, z(p)),
        0,
        p,
        epsrel=1e-9,
        points=points,
        limit=200,
    )
    return 2 * area[0]


@pytest.mark.parametrize("method", METHODS)
def test_cg_against_numerical_differentiation(method):
    for row, z in states(method, 40):
        p = row.p_psia[0]
        slope = (z(p * (1 + 1e-5)) - z(p * (1 - 1e-5))) / (2e-5 * p)
        close(row.gas.compute("cg", method=method).cg_per_psi, 1 / p - slope / z(p), 1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_pseudopressure_against_adaptive_quadrature(method):
    for row, z in states(method, 12):
        found = row.gas.compute("pseudopressure", method=method)
        close(found.pseudopressure_psi2_cp, integral(row, z), 1e-6)


def test_pseudopressure_across_the_jump_below_the_critical_point():
    row = pd.DataFrame({"p_psia": [3000.0], "t_degr": 500.0, "gravity": 1.2})
    low, high = 300, 700
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if zk.z_dak(middle / 600, 500 / 520) > 0.3 else (low, middle)
    found = row.assign(tpc_degr=520, ppc_psia=600).gas.compute("pseudopressure")
    expected = integral(row, lambda p: zk.z_dak(p / 600, 500 / 520), [low])
    close(found.pseudopressure_psi2_cp, expected, 1e-6)


def test_field_and_metric_units():
    outputs = ["z", "tpc", "ppc", "density", "bg", "cg", "viscosity", "p_over_z", "pseudopressure"]
    row, bar = one_row(gravity=0.7), 0.06894757293168
    field = row.gas.compute(outputs).iloc[0]
    metric = row.gas.compute(outputs, output_units="metric").iloc[0]
    close(field.bg_rcf_scf, 14.696 * field.z * 609.67 / (2000 * 519.67), 1e-13)
    close(field.p_over_z_psia, 2000 / field.z, 1e-13)
    expected = {
        "tpc_k": field.tpc_degr / 1.8,
        "ppc_bara": field.ppc_psia * bar,
        "density_kg_m3": field.density_lb_ft3 * 16.01846337396,
        "bg_rm3_sm3": 1.01325 * field.z * (609.67 / 1.8) / (2000 * bar * 288.15),
        "cg_per_bar": field.cg_per_psi / bar,
        "viscosity_cp": field.viscosity_cp,
        "p_over_z_bara": field.p_over_z_psia * bar,
        "pseudopressure_bar2_cp": field.pseudopressure_psi2_cp * bar**2,
    }
    close(metric[list(expected)].astype(float), list(expected.values()), 1e-11)


def test_standard_conditions_can_be_set():
    found = one_row(gravity=0.7).gas.compute(
        ["z", "bg"], standard_conditions=("15.025 psia", "0 degC")
    )
    close(found.bg_rcf_scf, 15.025 * found.z * 609.67 / (2000 * 491.67), 1e-13)
