"""From rows with a measured z to a fitted rule, with its error cross-validated by gas."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from zkernel.analysis import regression
from zkernel.analysis.audit import best_of
from zkernel.analysis.every_rule import BY_GRAVITY
from zkernel.analysis.regression import Points
from zkernel.analysis.rows import Array, Batch, Lowest, Tried, each_slice, shuffled
from zkernel.errors import InputError
from zkernel.physics.pseudocritical.by_composition import J_CO2, J_H2S, J_N2, K_CO2, K_H2S, K_N2
from zkernel.physics.pseudocritical.fitted import RANGES, TERMS, FittedRule
from zkernel.physics.pseudocritical.rules import RULES

MIN_GASES, MAX_ROWS = 8, 50_000
_START = {"piper": "ssbv", "piper_gravity": "sutton"}
_FACTS = (
    *RANGES,
    *("inert_j", "inert_k", "light_j", "light_k", "c7plus_mass"),
    *(f"{rule}_{part}" for rule in _START.values() for part in ("tpc", "ppc")),
)
_OF_MOLE_FRACTIONS = ("h2s", "co2", "n2", "c1_to_c6")


def _usable_rows(batches: Iterable[Batch], form: str | None) -> tuple[pd.DataFrame, str, int, int]:
    """An even sample of the usable rows, the form, and how many rows were read and usable."""
    samples = {name: Lowest(MAX_ROWS) for name in TERMS if form in (None, name)}
    rows, usable = 0, dict.fromkeys(samples, 0)

    def pick(tried: Tried) -> tuple[int, dict[str, tuple[int, pd.DataFrame]]]:
        keys, measured, picked = shuffled(tried), tried.facts["measured"], {}
        codes, words = tried.groups()
        for name, sample in samples.items():
            good = (measured > 0) & (measured < np.inf) & ~np.isnan(tried.line(name))
            at = np.flatnonzero(good & (keys < sample.bar))
            table = tried.table(at).assign(key=keys[at], by=np.array(words, object)[codes[at]])
            picked[name] = (int(good.sum()), table)
        return len(keys), picked

    for count, picked in each_slice(batches, None, _FACTS, pick):
        rows += count
        for name, (good, table) in picked.items():
            usable[name] += good
            samples[name].add(table if len(table) else None)
    chosen = form or ("piper" if usable["piper"] else "piper_gravity")
    if not usable[chosen]:
        need = "a composition" if chosen == "piper" else "a gravity or a composition"
        cure = " With only gravities, use form piper_gravity." if chosen == "piper" else ""
        raise InputError(
            f"None of the {rows:,} rows has a measured z, a pressure, a temperature and {need}. "
            f"See how they are read with `zkernel inspect`.{cure}"
        )
    return samples[chosen].table(), chosen, rows, usable[chosen]


def _terms(table: pd.DataFrame, form: str) -> Array:
    """[side, row, term]: what each coefficient multiplies, in the order of TERMS."""
    sides = []
    for side, (h2s, co2, n2) in {"j": (J_H2S, J_CO2, J_N2), "k": (K_H2S, K_CO2, K_N2)}.items():
        if form == "piper":
            mass = table["c7plus_mass"]
            rest = [table[f"inert_{side}"], table[f"light_{side}"], mass, mass**2]
        else:
            rest = [n2 * table["n2"], table["gravity"], table["gravity"] ** 2]
        sides.append(np.c_[np.ones(len(table)), h2s * table["h2s"], co2 * table["co2"], *rest])
    return np.array(sides)


def _points(table: pd.DataFrame, form: str) -> Points:
    terms = _terms(table, form)
    # Rounded, so that one analysis in percent and in fractions is still one gas.
    analyses = np.unique(terms[0].round(9), axis=0, return_inverse=True)[1].ravel()
    named = ~table["by"].isin(["", "(blank)"]).to_numpy()
    names = pd.factorize(table["by"], sort=True)[0]
    gas = np.unique(np.where(named, -1 - names, analyses), return_inverse=True)[1]
    if (count := min(gas.max(), analyses.max()) + 1) < MIN_GASES:
        raise InputError(
            f"The usable rows hold {count} different gas(es), and a fit needs at least "
            f"{MIN_GASES}. Add more gases, or pick a published rule with `zkernel audit`."
        )
    lines = ("p_psia", "t_degr", "measured", f"{_START[form]}_tpc", f"{_START[form]}_ppc")
    p, t, z, tpc, ppc = (table[name].to_numpy() for name in lines)
    return Points(terms, p, t, z, regression.infer(p, t, z, tpc, ppc), gas)


def _solve(points: Points, form: str) -> regression.Fit:
    names, published = TERMS[form], np.reshape(RULES[form].coefficients, (2, -1))
    # A mole fraction's coefficient is of order 1, and the constant is of the order of J or K.
    scales = np.where(np.isin(names, _OF_MOLE_FRACTIONS), 1.0, abs(published))
    scales[:, 0] = (0.5, 13.0)
    first = [names.index(name) for name in ("constant", "c1_to_c6", "gravity") if name in names]
    order = list(dict.fromkeys([*first, *range(len(names))]))
    return regression.solve(points, published, scales, order)


def _cross_validated(points: Points, form: str) -> tuple[float, int]:
    """Each gas is predicted by a fit that saw none of its rows."""
    gases = int(points.gas.max()) + 1
    # One gas at a time where that is quick, since a few folds make the figure a matter of luck.
    folds = min(gases, 100, max(10, 200_000 // len(points.gas)))
    fold_of = (np.random.default_rng(0).permutation(gases) % folds)[points.gas]
    total = 0.0
    for fold in range(folds):
        found = _solve(points.take(fold_of != fold), form)
        total += regression.errors(points.take(fold_of == fold), found.refined).sum()
    return 100 * total / len(fold_of), folds


def _rivals(table: pd.DataFrame, form: str) -> dict[str, Any]:
    """The built-in rules on the same rows. A gravity rule is held against gravity rules."""
    default = "auto" if form == "piper" or table["auto_gravity"].isna().all() else "auto_gravity"
    names = list(RULES if form == "piper" else BY_GRAVITY)
    off = 100 * abs(table[[*names, default]].div(table["measured"], axis=0) - 1)
    scored = pd.DataFrame({"count": off.count(), "mean_abs_error_pct": off.mean()})
    best = best_of(scored.loc[names]) or form
    errors = {name: float(off[name].mean()) for name in (form, best)}
    return {"best_published": best, "error_pct": errors | {"auto": float(off[default].mean())}}


def _plain(values: Iterable[float]) -> list[float | None]:
    """JSON has no NaN."""
    return [float(value) if math.isfinite(value) else None for value in values]


def fit(batches: Iterable[Batch], form: str | None) -> FittedRule:
    table, form, rows, usable = _usable_rows(batches, form)
    points, names = _points(table, form), TERMS[form]
    found, rivals = _solve(points, form), _rivals(table, form)
    held_out, folds = _cross_validated(points, form)
    statistics = {
        "rows": rows,
        "usable_rows": usable,
        "fitted_rows": len(table),
        "inferred_rows": int(np.isfinite(points.inferred[0]).sum()),
        "gases": int(points.gas.max()) + 1,
        "folds": folds,
        "kept_published": [name for name, free in zip(names, found.free, strict=True) if not free],
        "regression": {
            side: {
                "coefficients": dict(zip(names, _plain(found.regressed[i]), strict=True)),
                "standard_errors": dict(zip(names, _plain(found.standard_errors[i]), strict=True)),
                "r_squared": _plain(found.r_squared)[i],
            }
            for i, side in enumerate("jk")
        },
        "fitted_error_pct": 100 * float(regression.errors(points, found.refined).mean()),
        "cross_validated_error_pct": float(held_out),
        "best_published": rivals["best_published"],
        "built_in_error_pct": rivals["error_pct"],
    }
    ranged = (name for name in RANGES if name != "c7plus" or form == "piper")
    ranges = {name: [float(table[name].min()), float(table[name].max())] for name in ranged}
    j, k = (dict(zip(names, side.tolist(), strict=True)) for side in found.refined)
    return FittedRule(form, j, k, ranges, statistics)
