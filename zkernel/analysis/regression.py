"""The numerical steps of a fit: infer, regress, refine (Piper, McCain and Corredor, 1993)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from zkernel.analysis.rows import Array
from zkernel.arrays.elementwise import z_dak

_STEP = 1e-6
_FARTHEST = 0.2  # in ln Tpc and ln ppc: a point that must move more says little about either
_FAINTEST = 1e-4  # of J: a term that can move it by less is lost in any measurement
# How far from the published rule the truth is expected to be, as a share of each term's scale.
_PRIOR = 0.1


class Points(NamedTuple):
    terms: Array  # [side (J, K), row, term]
    p: Array
    t: Array
    z: Array
    inferred: Array  # [side, row]; NaN where there is none
    gas: NDArray[np.int64]

    def take(self, rows: NDArray[np.bool_]) -> Points:
        p, t, z = self.p[rows], self.t[rows], self.z[rows]
        return Points(self.terms[:, rows], p, t, z, self.inferred[:, rows], self.gas[rows])


class Fit(NamedTuple):
    """Each array is [side, term]."""

    free: NDArray[np.bool_]  # by term alone
    regressed: Array
    standard_errors: Array
    r_squared: Array  # by side alone
    refined: Array


def _log_z(p: Array, t: Array, tpc: Array, ppc: Array) -> tuple[Array, Array, Array]:
    """ln z, and its derivatives by ln Tpc and ln ppc."""
    ppr, tpr = p / ppc, t / tpc
    here = np.log(z_dak(ppr, tpr))
    by_tpc = (np.log(z_dak(ppr, tpr * (1 - _STEP))) - here) / _STEP
    by_ppc = (np.log(z_dak(ppr * (1 - _STEP), tpr)) - here) / _STEP
    return here, by_tpc, by_ppc


def infer(p: Array, t: Array, z: Array, tpc: Array, ppc: Array) -> Array:
    """J and K (Eq. 5) of the point that gives each measured z, by descent from (tpc, ppc)."""
    moved, target = np.zeros((2, len(z))), np.log(z)
    with np.errstate(invalid="ignore", divide="ignore"):
        for _ in range(25):
            found, *slopes = _log_z(p, t, tpc * np.exp(moved[0]), ppc * np.exp(moved[1]))
            gradient = np.array(slopes)
            moved -= np.clip(gradient * (found - target) / (gradient**2).sum(axis=0), -0.03, 0.03)
        good = (abs(found - target) < 1e-6) & (abs(moved).max(axis=0) < _FARTHEST)
        tpc, ppc = np.where(good, (tpc, ppc) * np.exp(moved), np.nan)
        return np.array([tpc / ppc, tpc / np.sqrt(ppc)])


def _point(terms: Array, coefficients: Array) -> tuple[Array, Array, Array, Array]:
    j, k = (side @ weights for side, weights in zip(terms, coefficients, strict=True))
    j, k = np.where((j > 0) & (k > 0), (j, k), np.nan)
    return j, k, k * k / j, (k / j) ** 2


def errors(points: Points, coefficients: Array) -> Array:
    """Each row's absolute relative error. A row that gets no z is wholly wrong."""
    _, _, tpc, ppc = _point(points.terms, coefficients)
    return np.nan_to_num(abs(z_dak(points.p / ppc, points.t / tpc) / points.z - 1), nan=1.0)


def _determined(terms: Array, scales: Array, order: list[int]) -> NDArray[np.bool_]:
    """The terms that vary among the gases in a way that those before them do not."""
    free = np.zeros(len(scales), bool)
    for i in order:
        rest = terms[:, i]
        if free.any():
            rest = rest - terms[:, free] @ np.linalg.lstsq(terms[:, free], rest, rcond=None)[0]
        free[i] = scales[i] * abs(rest).max() > _FAINTEST and free.sum() < len(terms) - 1
    return free


def _regress(x: Array, y: Array, published: Array, free: Any) -> tuple[Array, Array, float]:
    """Ordinary least squares: coefficients, their standard errors, and r²."""
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    found, spread = published.copy(), np.full(len(free), np.nan)
    if len(y) <= free.sum() or not np.ptp(y):
        return found, spread, np.nan
    inverse = np.linalg.pinv(x[:, free])
    found[free] += inverse @ (y - x @ published)
    squares = ((y - x @ found) ** 2).sum()
    spread[free] = np.sqrt(squares / (len(y) - free.sum()) * (inverse**2).sum(axis=1))
    return found, spread, 1 - squares / ((y - y.mean()) ** 2).sum()


def _refine(points: Points, start: Array, published: Array, scales: Array, free: Any) -> Array:
    """Minimise the misfit in ln z, reweighting until the weights settle.

    Cauchy weights keep outliers from pulling. A pull towards the published values, in proportion
    to the scatter, steadies the terms that the data pin only loosely; on exact data it vanishes.
    """
    unit, target = scales[:, free], np.log(points.z)
    scaled = points.terms[:, :, free] * unit[:, None, :]
    # A gas's rows share its analysis and so its error: they are not independent evidence.
    rows_per_gas = len(target) / len(np.unique(points.gas))

    def coefficients(x: Array) -> Array:
        full = published.copy()
        full[:, free] += unit * x.reshape(2, -1)
        return full

    def misfit(x: Array) -> Array:
        _, _, tpc, ppc = _point(points.terms, coefficients(x))
        return np.nan_to_num(np.log(z_dak(points.p / ppc, points.t / tpc)) - target, nan=1.0)

    def residuals(x: Array, weights: Array, pull: float) -> Array:
        return np.concatenate([weights * misfit(x), pull * x])

    def jacobian(x: Array, weights: Array, pull: float) -> Array:
        j, k, tpc, ppc = _point(points.terms, coefficients(x))
        _, by_tpc, by_ppc = _log_z(points.p, points.t, tpc, ppc)
        sides = np.nan_to_num([-(by_tpc + 2 * by_ppc) / j, 2 * (by_tpc + by_ppc) / k]) * weights
        return np.vstack([np.hstack(list(sides[:, :, None] * scaled)), pull * np.eye(len(x))])

    x = ((start - published)[:, free] / unit).ravel()
    x = min((x, 0 * x), key=lambda x: float(np.median(abs(misfit(x)))))
    for _ in range(30):
        off = misfit(x)
        scatter = max(1.4826 * float(np.median(abs(off))), 1e-10)
        weights = (1 + (off / (2.385 * scatter)) ** 2) ** -0.5
        pull = scatter * np.sqrt(rows_per_gas) / _PRIOR
        before, x = x, least_squares(residuals, x, jacobian, args=(weights, pull), max_nfev=4).x
        if abs(x - before).max() < 0.01 * scatter:
            break
    return coefficients(x)


def solve(points: Points, published: Array, scales: Array, order: list[int]) -> Fit:
    """`scales` are the coefficients' natural sizes; `order` says which terms to free first."""
    free = _determined(np.unique(points.terms[0], axis=0), scales[0], order)
    sides = zip(points.terms, points.inferred, published, strict=True)
    found = [_regress(x, y, start, free) for x, y, start in sides]
    regressed, spread, r_squared = (np.array(column) for column in zip(*found, strict=True))
    refined = _refine(points, regressed, published, scales, free) if free.any() else published
    return Fit(free, regressed, spread, r_squared, refined)
