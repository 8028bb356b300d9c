"""Peng–Robinson in plain NumPy, from the equations in docs/flash.md, and fluids to try it on."""

import numpy as np
import pandas as pd

from data import generate
from tests import oracle

NAMES = list(generate.COMPONENTS)
_COLUMNS = ["h2s", "c1", "c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6"]
_KIJ = {
    "n2": [0.130, 0.025, 0.010, 0.090, 0.095, 0.095, 0.100, 0.110, 0.110, 0.110],
    "co2": [0.135, 0.105, 0.130, 0.125, 0.120, 0.115, 0.115, 0.115, 0.115, 0.115],
    "h2s": [0.000, 0.070, 0.085, 0.080, 0.075, 0.075, 0.070, 0.070, 0.055, 0.050],
}
_INERTS, _HEAVY = ("n2", "he", "h2", "o2", "ar", "co"), ("c7", "c8", "c9", "c10", "c7plus")
ROOT2 = np.sqrt(2)


def fluids(rows, seed, kinds=("lean", "rich", "volatile", "oil")):
    """Lean gases, condensates, volatile oils and black oils, each with its own state."""
    rng = np.random.default_rng(seed)
    usual = generate.KINDS | {"volatile": (1, 2, 0.5, 58, 10, 6, 1.2, 2.8, 1, 1.3, 2.2, 14)}
    masses = {"lean": 110, "sour": 115, "rich": 140, "volatile": 170, "oil": 215}
    kind = rng.choice(kinds, rows)
    z = np.array([usual[name] for name in kind]) * rng.lognormal(0, 0.3, (rows, 12))
    table = pd.DataFrame(z / z.sum(axis=1, keepdims=True), columns=NAMES)
    mw = np.array([masses[name] for name in kind]) * rng.choice([0.92, 1, 1.07, 1.15], rows)
    even = rng.random(rows) < 0.5
    p = np.where(even, rng.uniform(15, 10_000, rows), 15 * (10_000 / 15) ** rng.random(rows))
    sg = 0.2855 + 0.29 * (mw - 66) ** 0.13 + rng.choice([-0.01, 0.01], rows)
    return table.assign(c7plus_mw=mw, c7plus_sg=sg, p_psia=p, t_degf=rng.uniform(0, 350, rows))


def odd_fluids(rows, seed):
    """Pure and nearly pure components, pairs, and mixtures that no reservoir holds."""
    rng, table = np.random.default_rng(seed), fluids(rows, seed)
    z = rng.gamma(1, size=(rows, 12)) * (
        rng.random((rows, 12)) < rng.choice([0.1, 0.3, 1], (rows, 1))
    )
    z[np.arange(rows), rng.integers(12, size=rows)] += rng.choice([1, 1, 10, 1e3, 1e6], rows)
    table[NAMES] = z / z.sum(axis=1, keepdims=True)
    return table


def rich_in(name, rows, seed):
    table, share = fluids(rows, seed), np.random.default_rng(seed).uniform(0.2, 0.98, rows)
    table[NAMES] = table[NAMES].mul(1 - share, axis=0)
    return table.assign(**{name: table[name] + share})


def beside_critical(count, seed, **options):
    """Twenty states of each fluid, round where zkernel says that bubble points turn to dew."""
    rng, table = np.random.default_rng(seed), fluids(count, seed, ("volatile",))
    degf, width = np.full(count, 350.0), 350
    for _ in range(22):
        kind = table.assign(t_degf=degf).gas.compute("saturation_kind", **options).iloc[:, 0]
        width /= 2
        degf += np.where(kind == "bubble", width, -width)
    table = table.assign(t_degf=degf).loc[table.index.repeat(20)].reset_index(drop=True)
    signs, sizes = rng.choice([-1, 1], (2, len(table))), 10 ** rng.uniform(-4, 0, (2, len(table)))
    table["t_degf"] += 10 * signs[0] * sizes[0]
    edge = table.gas.compute("saturation_pressure", **options).saturation_pressure_psia
    return table.assign(p_psia=edge * (1 + 0.05 * signs[1] * sizes[1]))


def _kesler_lee(tb, g):
    tc = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * tb + (0.4669 - 3.2623 * g) * 1e5 / tb
    pc = np.exp(
        8.3634
        - 0.0566 / g
        - (0.24244 + 2.2898 / g + 0.11857 / g**2) * tb / 1e3
        + (1.4685 + 3.648 / g + 0.47227 / g**2) * tb**2 / 1e7
        - (0.42019 + 1.6977 / g**2) * tb**3 / 1e10
    )
    return tc, pc


def _lump(mw, g):
    tb = (4.5579 * mw**0.15178 * g**0.15427) ** 3
    tc, pc = _kesler_lee(tb, g)
    return mw, tc, pc, 3 / 7 * np.log10(pc / 14.696) / (tc / tb - 1) - 1


def cut(mw, g):
    """Its molar mass, Tc, pc and ω."""
    exponent = -4.922e-3 * mw - 4.7685 * g + 3.462e-3 * mw * g
    tb = 1928.3 - 1.695e5 * mw**-0.03522 * g**3.266 * np.exp(exponent)
    tc, pc = _kesler_lee(tb, g)
    r, kw = tb / tc, tb ** (1 / 3) / g
    light = (
        -np.log(pc / 14.696) - 5.92714 + 6.09648 / r + 1.28862 * np.log(r) - 0.169347 * r**6
    ) / (15.2518 - 15.6875 / r - 13.4721 * np.log(r) + 0.43577 * r**6)
    heavy = -7.904 + 0.1352 * kw - 0.007465 * kw**2 + 8.359 * r + (1.408 - 0.01063 * kw) / r
    return mw, tc, pc, np.where(r < 0.8, light, heavy)


def three_parts(mw, g, least=90):
    """A plus fraction's: the share, the molar mass and the gravity of each. Cf is by bisection."""
    points, shares = np.polynomial.laguerre.laggauss(3)
    masses = least + np.multiply.outer(points, np.asarray(mw, float) - least)
    low, high = 0 * masses[0], 0 * masses[0] + 1
    for _ in range(60):
        factor = (low + high) / 2
        gravities = 0.2855 + factor * (masses - 66) ** 0.13
        too_light = shares @ (masses / gravities) > mw / g
        low, high = np.where(too_light, factor, low), np.where(too_light, high, factor)
    return list(zip(shares, masses, gravities, strict=True))


def _heavy_end(table, split):
    """The amount and the constants of each part of c7plus."""
    if "c7plus" not in table:
        return []
    z, mw, g = (table[name].to_numpy(float) for name in ("c7plus", "c7plus_mw", "c7plus_sg"))
    if not split:
        return [(z, _lump(mw, g))]
    return [(z * share, cut(*own)) for share, *own in three_parts(mw, g)]


class Model:
    """A table's fluids. Arrays have a row for each fluid and a column for each component.

    `heavy` has more of them, as `_heavy_end` gives its own.
    """

    omega_a, omega_b, deltas = 0.4572355289, 0.0777960739, (1 + ROOT2, 1 - ROOT2)

    def __init__(self, table, split=False, heavy=()):
        pures = [name for name in table if name in oracle.CONSTANTS.index]
        constants = oracle.CONSTANTS[["molar_mass", "tc_degr", "pc_psia", "acentric"]]
        each = [(table[name].to_numpy(float), constants.loc[name]) for name in pures]
        each += [*heavy, *_heavy_end(table, split)]
        self.names = pures + ["c7plus"] * (len(each) - len(pures))
        self.z, own = np.empty((len(table), len(each))), np.empty((4, len(table), len(each)))
        for i, (amount, its_constants) in enumerate(each):
            self.z[:, i] = amount
            for place, constant in enumerate(its_constants):
                own[place, :, i] = constant
        self.z /= self.z.sum(axis=1, keepdims=True)
        self.mw, self.tc, self.pc, self.omega = own
        self.kij = np.zeros((*self.z.shape, len(self.names)))
        factor = np.asarray(table.get("kij_factor", 1))
        for i, first in enumerate(self.names):
            for j, second in enumerate(self.names):
                row = _KIJ.get("n2" if first in _INERTS else first)
                if row and second in (*_COLUMNS, *_HEAVY):
                    self.kij[:, i, j] = row[_COLUMNS.index(second) if second in _COLUMNS else -1]
                elif first == "c1" and second in _HEAVY:
                    self.kij[:, i, j] = factor * (0.03 + 0.04 * np.log(self.mw[:, j] / 100))
        self.kij += self.kij.transpose(0, 2, 1)

    @property
    def m(self):
        w = self.omega
        heavy = 0.379642 + 1.48503 * w - 0.164423 * w**2 + 0.016666 * w**3
        return np.where(w > 0.49, heavy, 0.37464 + 1.54226 * w - 0.26992 * w**2)

    def state(self, x, p, t):
        """ln φ and Z of the root of least Gibbs energy, and each component's B."""
        pr, tr = np.asarray(p, float).reshape(-1, 1) / self.pc, np.reshape(t, (-1, 1)) / self.tc
        root_a = np.sqrt(self.omega_a * pr) / tr * abs(1 + self.m * (1 - np.sqrt(tr)))
        bi, (d1, d2) = self.omega_b * pr / tr, self.deltas
        s = root_a * np.einsum("rij,rj->ri", 1 - self.kij, x * root_a)
        a, b = (x * s).sum(1, keepdims=True), (x * bi).sum(1, keepdims=True)
        u, w = (d1 + d2) * b, d1 * d2 * b**2
        c = np.hstack([u - b - 1, a + w - u * (b + 1), -a * b - w * (b + 1)])
        companion = np.zeros((len(x), 3, 3))
        companion[:, 0], companion[:, 1, 0], companion[:, 2, 1] = -c, 1, 1
        roots = np.linalg.eigvals(companion)
        z = np.where((abs(roots.imag) < 1e-14) & (roots.real > b), roots.real, np.nan)
        z -= (((z + c[:, :1]) * z + c[:, 1:2]) * z + c[:, 2:]) / (
            (3 * z + 2 * c[:, :1]) * z + c[:, 1:2]
        )
        pull = np.log((z + d1 * b) / (z + d2 * b)) / ((d1 - d2) * b)
        best = np.nanargmin(z - np.log(z - b) - a * pull, axis=1)[:, None]
        z, pull = (np.take_along_axis(array, best, 1) for array in (z, pull))
        return bi / b * (z - 1) - np.log(z - b) - (2 * s - a * bi / b) * pull, z[:, 0], bi

    def split(self, p, t, rounds=400):
        """V, x and y by plain substitution, for feeds that split far from a critical point."""
        wilson = np.exp(5.373 * (1 + self.omega) * (1 - self.tc / np.reshape(t, (-1, 1))))
        k = self.pc / np.reshape(p, (-1, 1)) * wilson
        for _ in range(rounds):
            low, high = np.zeros((len(k), 1)), np.ones((len(k), 1))
            for _ in range(52):
                v = (low + high) / 2
                x = self.z / (1 + v * (k - 1))
                is_low = (x * (k - 1)).sum(axis=1, keepdims=True) > 0
                low, high = np.where(is_low, v, low), np.where(is_low, high, v)
            x, y = (w / w.sum(axis=1, keepdims=True) for w in (x, k * x))
            k, last = np.exp(self.state(x, p, t)[0] - self.state(y, p, t)[0]), k
            if abs(np.log(k / last)).max() < 1e-11:
                return v[:, 0], x, y
        raise AssertionError("The oracle's flash has not converged.")

    def gibbs(self, x, p, t):
        return (x * (np.log(np.where(x > 0, x, 1)) + self.state(x, p, t)[0])).sum(axis=1)

    def least_distance(self, p, t, rounds=150):
        """The lowest point that plain substitution reaches below the feed's tangent plane."""
        feed, least = self.state(self.z, p, t)[0], np.zeros(len(self.z))
        wilson = self.pc / np.reshape(p, (-1, 1))
        wilson = wilson * np.exp(5.373 * (1 + self.omega) * (1 - self.tc / np.reshape(t, (-1, 1))))
        for k in (wilson, 1 / wilson):
            for _ in range(rounds):
                k = k / (self.z * k).sum(axis=1, keepdims=True)
                gain = feed - self.state(self.z * k, p, t)[0]
                least = np.minimum(least, (self.z * k * (np.log(k) - gain)).sum(axis=1))
                k = np.exp(gain)
        return least
