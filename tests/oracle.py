"""Slow, plain statements of the published equations. Nothing here imports zkernel."""

import math

import mpmath
import numpy as np

from tests.support import reference

mpmath.mp.dps = 40
CONSTANTS = reference("components").set_index("name")


def dak_pressure(rho, tpr, exp=np.exp):
    """Ppr at a reduced density."""
    a = (0.3265, -1.07, -0.5339, 0.01569, -0.05165, 0.5475, -0.7361, 0.1844, 0.1056, 0.6134, 0.721)
    z = (
        1
        + (a[0] + a[1] / tpr + a[2] / tpr**3 + a[3] / tpr**4 + a[4] / tpr**5) * rho
        + (a[5] + a[6] / tpr + a[7] / tpr**2) * rho**2
        - a[8] * (a[6] / tpr + a[7] / tpr**2) * rho**5
        + a[9] * (1 + a[10] * rho**2) * rho**2 / tpr**3 * exp(-a[10] * rho**2)
    )
    return rho * z * tpr / 0.27


def _hall_yarborough_a(tpr, exp):
    return 0.06125 / tpr * exp(-1.2 * (1 - 1 / tpr) ** 2)


def hall_yarborough_pressure(y, tpr, exp=np.exp):
    u = 1 / tpr
    left = (
        (y + y**2 + y**3 - y**4) / (1 - y) ** 3
        - (14.76 * u - 9.76 * u**2 + 4.58 * u**3) * y**2
        + (90.7 * u - 242.2 * u**2 + 42.4 * u**3) * y ** (2.18 + 2.82 * u)
    )
    return left / _hall_yarborough_a(tpr, exp)


def _lowest_root(pressure, densest, ppr, tpr):
    """Scan for the first crossing, then solve in 40 digits."""
    grid = np.linspace(0, densest, 20_001)
    at = np.argmax(pressure(grid, tpr) >= ppr)
    bracket = (mpmath.mpf(grid[at - 1]), mpmath.mpf(grid[at]))
    return mpmath.findroot(
        lambda rho: pressure(rho, mpmath.mpf(tpr), mpmath.exp) - ppr, bracket, solver="anderson"
    )


def z_dak(ppr, tpr):
    return float(0.27 * mpmath.mpf(ppr) / tpr / _lowest_root(dak_pressure, 4, ppr, tpr))


def z_hall_yarborough(ppr, tpr):
    y = _lowest_root(hall_yarborough_pressure, 0.95, ppr, tpr)
    return float(_hall_yarborough_a(mpmath.mpf(tpr), mpmath.exp) * ppr / y)


def z_coker(psia, degf, g):
    p = psia / 1000
    f1 = p * (0.251 * g - 0.15) - 0.202 * g + 1.106
    f2 = 1.4 * math.exp(-0.0054 * degf)
    f3 = 0.001946 * p**5 - 0.027635 * p**4 + 0.136315 * p**3 - 0.23849 * p**2 + 0.105168 * p
    f4 = (0.154 - 0.152 * g) * p ** (3.18 * g - 1) * math.exp(-0.5 * p) - 0.02
    f5 = 0.35 * (0.6 - g) * math.exp(-1.039 * (p - 1.8) ** 2)
    return (
        f1 * (1 / (1 + 3.44e8 * p * 10 ** (1.785 * g) / (degf + 460) ** 3.825) + f2 * f3) + f4 + f5
    )


def heptanes_plus(molar_mass, g):
    """Boiling point, Tc and pc."""
    tb = (4.5579 * molar_mass**0.15178 * g**0.15427) ** 3
    tc = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * tb + (0.4669 - 3.2623 * g) * 1e5 / tb
    log_pc = (
        8.3634
        - 0.0566 / g
        - (0.24244 + 2.2898 / g + 0.11857 / g**2) * tb / 1e3
        + (1.4685 + 3.648 / g + 0.47227 / g**2) * tb**2 / 1e7
        - (0.42019 + 1.6977 / g**2) * tb**3 / 1e10
    )
    return tb, tc, math.exp(log_pc)


def k_standing(p, t, name):
    if name == "c7plus":
        n = 7.3 + 0.0075 * (t - 459.67) + 0.0016 * p
        b, tb = 1013 + 324 * n - 4.256 * n**2, 301 + 59.85 * n - 0.971 * n**2
    else:
        b, tb = CONSTANTS.loc[name, ["standing_b", "standing_tb_degr"]]
    a, c = 1.2 + 4.5e-4 * p + 15e-8 * p**2, 0.89 - 1.7e-4 * p - 3.5e-8 * p**2
    return 10 ** (a + c * b * (1 / tb - 1 / t)) / p


def vapor_fraction(z, k):
    """Bisection on 0 to 1."""
    pairs = [(mpmath.mpf(a), mpmath.mpf(b) - 1) for a, b in zip(z, k, strict=True)]
    low, high = mpmath.mpf(0), mpmath.mpf(1)
    for _ in range(80):
        v = (low + high) / 2
        low, high = (v, high) if sum(a * c / (1 + v * c) for a, c in pairs) > 0 else (low, v)
    return float(low)


def contest_failures(z, k, v, liquid, x, y):
    """The rows that fail any of the five checks of Whitson's Rachford–Rice contest."""
    t, n = 1e-15, z.shape[-1]
    z = z / np.array([math.fsum(row) for row in z])[:, None]
    v, liquid, slack = v[:, None], liquid[:, None], t + n * np.finfo(float).eps
    passed = (
        (abs(1 - x.sum(axis=1)) <= slack)
        & (abs(1 - y.sum(axis=1)) <= slack)
        & (abs(v + liquid - 1) <= t * (abs(v) + abs(liquid) + 1)).all(axis=1)
        & (abs(v * y + liquid * x - z) <= t * (abs(v * y) + abs(liquid * x) + z)).all(axis=1)
        & (abs(y - k * x) <= t * (abs(y) + abs(k * x))).all(axis=1)
        & (x >= 0).all(axis=1)  # between the poles
    )
    return np.flatnonzero(~passed)


def auto_point(table):
    """Tpc and ppc by the default rule, for the columns of `data.generate`. C7+ is octane's."""
    _, tc7, pc7 = heptanes_plus(114.231, 0.707)
    pures = CONSTANTS.loc[table.columns[2:13]]
    y, y7 = table[pures.index].fillna(0).to_numpy(), table.c7plus.fillna(0).to_numpy()
    total = y.sum(axis=1) + y7
    y, y7, tc, pc = y / total[:, None], y7 / total, pures.tc_degr, pures.pc_psia
    acid, h2s, mass = y[:, 1] + y[:, 2], y[:, 2], 114.231 * y7
    shift = 120 * (acid**0.9 - acid**1.6) + 15 * (h2s**0.5 - h2s**4)
    tpc, ppc = y @ tc + y7 * tc7, y @ pc + y7 * pc7
    kay = tpc - shift, ppc * (tpc - shift) / (tpc + h2s * (1 - h2s) * shift)
    j = y @ (tc / pc * [0.72646, 0.86961, 1.016, *[0.85101] * 8])
    k = y @ (tc / pc**0.5 * [0.78569, 0.96592, 1.0503, *[0.98211] * 8])
    j += 0.052073 + 0.020818 * mass - 1.506e-4 * mass**2
    k += -0.39741 + 0.45536 * mass - 3.7684e-3 * mass**2
    w = np.clip((y7 - 0.005) / 0.025, 0, 1)
    return (1 - w) * np.array(kay) + w * np.array((k * k / j, (k / j) ** 2))


def viscosity(p, t, m, z):
    x = 3.448 + 986.4 / t + 0.01009 * m
    k = (9.379 + 0.01607 * m) * t**1.5 / (209.2 + 19.26 * m + t)
    return 1e-4 * k * np.exp(x * (p * m / (z * 10.7316 * t) / 62.428) ** (2.447 - 0.2224 * x))


def lucas(psia, rankine, m, tc, pc):
    tr, pr = rankine / tc, psia / pc
    xi = 0.176 * (tc / 1.8 / (m**3 * (pc * 0.06894757293168) ** 4)) ** (1 / 6)
    low = 0.807 * tr**0.618 - 0.357 * np.exp(-0.449 * tr) + 0.340 * np.exp(-4.058 * tr) + 0.018
    a = 1.245e-3 * np.exp(5.1726 * tr**-0.3286) / tr
    b, c = a * (1.6553 * tr - 1.2723), 0.4489 * np.exp(3.0578 * tr**-37.7332) / tr
    d, f = 1.7368 * np.exp(2.2310 * tr**-7.6351) / tr, 0.9425 * np.exp(-0.1853 * tr**0.4489)
    return 1e-4 * low / xi * (1 + a * pr**1.3088 / (b * pr**f + 1 / (1 + c * pr**d)))


def train(z, names, stages, c7plus_mw=114.231, c7plus_sg=0.707):
    """GOR, API and gas gravity. `names` ends in c7plus, and stages are in psia and °R."""
    gas, left = 0, 1
    for p, t in stages:
        k = np.array([k_standing(p, t, name) for name in names])
        v = vapor_fraction(z, k)
        z = z / (1 + v * (k - 1))
        gas, left = gas + left * v * k * z, left * (1 - v)
    pures = CONSTANTS.loc[list(names[:-1])]
    m, g = np.r_[pures.molar_mass, c7plus_mw], np.r_[pures.liquid_sg, c7plus_sg]
    gor = 10.7316 * 519.67 / 14.696 * gas.sum() / (left * z @ (m / g) / 350.16)
    return gor, 141.5 * (z @ (m / g)) / (z @ m) - 131.5, gas @ m / gas.sum() / 28.9625
