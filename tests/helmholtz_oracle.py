"""GERG-2008 and DETAIL term by term in NumPy, with their roots found by scanning the isotherm.

K, kPa and mol/l. Only the tables of constants are shared with the code under test.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from tests.support import ROOT


def table(name):
    path = ROOT / "zkernel" / "physics" / "constants" / f"{name}.csv"
    return pd.read_csv(path)


GERG, DETAIL = (table(f"{name}_components").set_index("name") for name in ("gerg", "detail"))
NAMES = list(GERG.index)
PURE, PAIRS, DEPARTURE = map(table, ("gerg_pure", "gerg_pairs", "gerg_departure"))
TERMS, DETAIL_PAIRS = table("detail_terms"), table("detail_pairs")


def places(names):
    return np.array([NAMES.index(name) for name in names])


class Isotherm:
    """α = Σ n δ^d exp(−δ^c − η (δ − ½)² − β (δ − ½)), with δ = ρ × volume."""

    def sums(self, delta):
        """α, z and ∂(δz)/∂δ."""
        x = np.asarray(delta, float)[..., None]
        power = np.where(self.c > 0, x**self.c, 0)
        bell = self.eta * (x - 0.5) ** 2 + self.beta * (x - 0.5)
        terms = self.n * x**self.d * np.exp(-power - bell)
        first = self.d - self.c * power - x * (2 * self.eta * (x - 0.5) + self.beta)
        second = -(self.c**2) * power - x * (self.eta * (4 * x - 1) + self.beta)
        slope = 1 + (terms * (first + first**2 + second)).sum(-1)
        return terms.sum(-1), 1 + (terms * first).sum(-1), slope

    def pressure(self, delta):
        return delta / self.volume * self.r * self.t * self.sums(delta)[1]

    def roots(self, p):
        """δ on the branch that rises from zero density, and on that through δ = 4.5; or None."""
        grid = np.concatenate([[0], np.geomspace(1e-14, 0.01, 150), np.arange(0.0105, 8, 0.004)])
        falling = np.flatnonzero(self.sums(grid)[2] <= 0)
        found = []
        for start in (0, np.searchsorted(grid, 4.5)):
            below, above = falling[falling <= start], falling[falling >= start]
            if start in falling:
                found.append(None)
                continue
            low = self._turn(grid[below[-1] :]) if len(below) else 0
            high = self._turn(grid[above[0] - 1 :]) if len(above) else grid[-1]
            inside = self.pressure(low) < p < self.pressure(high)
            found.append(
                brentq(lambda x: self.pressure(x) - p, low, high, xtol=1e-300) if inside else None
            )
        return found

    def _turn(self, grid):
        return brentq(lambda x: self.sums(x)[2], grid[0], grid[1], xtol=1e-300)

    def z(self, p):
        def gibbs(delta):
            alpha, z = self.sums(delta)[0], self._z(p, delta)
            return alpha + z - 1 - np.log(z)

        found = [root for root in self.roots(p)[: self.branches] if root is not None]
        return self._z(p, min(found, key=gibbs)) if found else np.nan

    def _z(self, p, delta):
        return p * self.volume / (delta * self.r * self.t)


class Gerg(Isotherm):
    r, branches = 8.314472, 2
    _pure, _first, _second = places(PURE.name), places(PAIRS["first"]), places(PAIRS.second)
    _mixed = PAIRS.merge(DEPARTURE, on="departure")
    _a, _b = places(_mixed["first"]), places(_mixed.second)
    d = np.r_[PURE.d, _mixed.d]
    c = np.r_[PURE.c, 0 * _mixed.d]
    eta, beta = np.r_[0 * PURE.d, _mixed.eta], np.r_[0 * PURE.d, _mixed.beta]
    _n, _t = np.r_[PURE.n, _mixed.n * _mixed.f], np.r_[PURE.t, _mixed.t]

    def __init__(self, y, t):
        i, j, tc, rho = self._first, self._second, GERG.tc_k.values, GERG.rhoc_mol_l.values
        a, b = y[i], y[j]

        def s(beta, gamma):
            beta, gamma = PAIRS[beta].values, PAIRS[gamma].values
            return 2 * a * b * beta * gamma * (a + b) / np.where(a * b, beta**2 * a + b, 1)

        size = rho ** (-1 / 3)
        self.volume = y**2 @ (1 / rho) + s("beta_v", "gamma_v") @ (size[i] + size[j]) ** 3 / 8
        self.tau = (y**2 @ tc + s("beta_t", "gamma_t") @ np.sqrt(tc[i] * tc[j])) / t
        self.n = self._n * np.r_[y[self._pure], y[self._a] * y[self._b]] * self.tau**self._t
        self.t = t


def _star(column):
    matrix = np.ones((21, 21))
    i, j = places(DETAIL_PAIRS["first"]), places(DETAIL_PAIRS.second)
    matrix[i, j] = matrix[j, i] = DETAIL_PAIRS[column]
    return matrix


def _both(column):
    return np.outer(DETAIL[column], DETAIL[column])


class Detail(Isotherm):
    r, branches, eta, beta = 8.31451, 1, 0, 0
    d, c = np.r_[1, TERMS.b[12:]], np.r_[0, TERMS.k[12:]]
    _k5, _u5 = _star("K") ** 5 * _both("K") ** 2.5, _star("U") ** 5 * _both("E") ** 2.5
    _g = _star("G") * np.add.outer(DETAIL.G.values, DETAIL.G.values) / 2
    _b = []  # noqa: RUF012
    for _n in TERMS[:18].itertuples():
        _b.append(_n.a * (_star("E") * _both("E") ** 0.5) ** _n.u * _both("K") ** 1.5 * _g**_n.g)
        for _column in "QFSW":
            _b[-1] *= _both(_column) ** getattr(_n, _column.lower())

    def __init__(self, y, t):
        a, u, g, q, f = (TERMS[column].values for column in "augqf")
        self.volume, energy, self.t = (y @ self._k5 @ y) ** 0.6, (y @ self._u5 @ y) ** 0.2, t
        self.tau = energy / t
        c = a * (y @ self._g @ y) ** g * (y @ DETAIL.Q.values) ** (2 * q) * self.tau**u
        c = c * (y**2 @ DETAIL.F.values) ** f
        virial = (self._b @ y @ y) @ t ** -u[:18] / self.volume - c[12:18].sum()
        self.n = np.r_[virial, c[12:]]
