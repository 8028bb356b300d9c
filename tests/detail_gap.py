"""Fits the table by which aga8_detail tells that a row may be 1 % from GERG-2008.

python -m tests.detail_gap  writes zkernel/physics/constants/detail_gap.csv, in a few minutes.
The tests draw their rows from `sweep` too, with other seeds.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

import zkernel  # noqa: F401
from tests import oracle
from tests.aga8_peer import NAMES
from tests.support import ROOT

TERMS = 8
_OFF = 0.0095  # the gap that the fit must catch, with a margin for the rows that it never saw
# How much of each component matters, as a rule. The fit starts from there. Helium is left out,
# since there it is GERG-2008 that is off.
SIZES = dict.fromkeys(NAMES, 2.0) | {"c1": 0.3, "c3": 5, "h2s": 4, "he": 0}
SIZES |= dict.fromkeys(("ic4", "nc4", "h2o"), 20) | dict.fromkeys(("ic5", "nc5", "c6"), 50)
SIZES |= dict.fromkeys(("c7", "c8", "c9", "c10"), 100)
_MOST = {"h2": 0.5, "h2o": 0.1, "o2": 0.2, "co": 0.1, "ar": 0.05}  # of the rare ones
STATE = ("one", "x", "u", "z", "xx", "xu", "uu")
_TAIL = {"c2": (1, 0), "c3": (1, 1), "ic4": (0.35, 2), "nc4": (0.65, 2), "ic5": (0.45, 3)}
_TAIL |= {"nc5": (0.55, 3)} | {f"c{n}": (1, n - 2) for n in range(6, 11)}


def _with_methane(amounts):
    table = pd.DataFrame(amounts).reindex(columns=list(NAMES), fill_value=0.0)
    table["c1"] = np.maximum(1 - table.sum(axis=1), 0.4)
    return table.div(table.sum(axis=1), axis=0)


def _tail(rng, total, ratio, scatter):
    """`total` moles of ethane to decane, each carbon number `ratio` times the one before."""
    tail = pd.DataFrame({name: share * ratio**n for name, (share, n) in _TAIL.items()})
    tail *= rng.lognormal(0, scatter, tail.shape)
    if scatter:
        tail.loc[rng.random(len(tail)) < 0.5, "c7":] = 0
    return dict(tail.mul(total / tail.sum(axis=1), axis=0).items())


def _some(rng, rows, chance, most):
    """Each component in a share of the rows, with small amounts likelier than large ones."""
    return {n: (rng.random(rows) < chance) * rng.random(rows) ** 2 * y for n, y in most.items()}


def natural(rng, rows, richest=0.5, steepest=0.75, inerts=0.03):
    total, ratio = richest * rng.random(rows) ** 1.5, rng.uniform(0.2, steepest, rows)
    impurities = {name: rng.exponential(inerts, rows) for name in ("n2", "co2")}
    return _with_methane(_tail(rng, total, ratio, 0.3) | impurities)


def typical(rng, rows):
    """The gases that stand for a gravity of 0.55 to 1.05."""
    return _with_methane(_tail(rng, rng.uniform(0, 0.52, rows), np.full(rows, 0.5), 0))


def pipeline(rng, rows):
    blend = _some(rng, rows, 0.2, {"h2": 0.3, "n2": 0.2})
    return _with_methane(natural(rng, rows, 0.15, 0.35, 0.025).assign(c1=0, **blend))


def diluted(rng, rows):
    """Lean gas, down to plain methane, with up to half of nitrogen or of hydrogen."""
    gas = natural(rng, rows, 0.15, 0.45, 0.005).mul(rng.choice([0, 0.3, 1], rows), axis=0)
    amount, is_nitrogen = 0.55 * rng.random(rows) ** 1.5, rng.random(rows) < 0.6
    return _with_methane(gas.assign(c1=0, n2=amount * is_nitrogen, h2=amount * ~is_nitrogen))


def spiked(rng, rows):
    """Methane with a few hydrocarbons, in proportions that no well gives."""
    light = _some(rng, rows, 0.25, dict.fromkeys(list(_TAIL)[:7], 0.55))
    heavy = _some(rng, rows, 0.08, dict.fromkeys(list(_TAIL)[7:], 0.05))
    thinned = rng.choice([1, 0.3, 0.1], rows)
    return _with_methane({name: y * thinned for name, y in (light | heavy).items()})


def binary(rng, rows):
    """Methane with one other component, which is the hardest kind for a smooth estimate."""
    most = dict.fromkeys(("c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6", "co2", "h2s"), 0.55)
    most |= dict.fromkeys(("c7", "c8", "c9", "c10"), 0.05)
    which, share = rng.choice(list(most), rows), rng.random(rows) ** 2
    return _with_methane({name: (which == name) * share * y for name, y in most.items()})


def impure(rng, rows):
    usual = _some(rng, rows, 0.45, {"n2": 0.55, "co2": 0.55, "h2s": 0.5})
    gas = natural(rng, rows, 0.35).where(rng.random((rows, len(NAMES))) < 0.8, 0)
    return _with_methane(gas.assign(c1=0, **usual, **_some(rng, rows, 0.12, _MOST)))


def any_state(rng, rows):
    kelvin = rng.uniform(*rng.choice([(143, 673), (143, 330), (230, 450), (230, 450)], rows).T)
    low, high = rng.choice([(0, 30), (0, 250), (0, 250), (0, 700), (0, 700), (0, 2800)], rows).T
    return {"t_k": kelvin, "p_bara": rng.uniform(low, high)}


def in_a_pipeline(rng, rows):
    return {"t_k": rng.uniform(263, 333, rows), "p_bara": rng.uniform(1, 150, rows)}


def in_a_reservoir(rng, rows):
    return {"t_k": rng.uniform(311, 450, rows), "p_bara": rng.uniform(14, 700, rows)}


# Each kind of row, and what it costs to flag one needlessly.
KINDS = [(gas, any_state, 0.3) for gas in (natural, typical, spiked, binary, impure)]
KINDS += [(pipeline, in_a_pipeline, 20), (typical, in_a_pipeline, 1), (natural, in_a_pipeline, 1)]
KINDS += [(typical, in_a_reservoir, 2), (natural, in_a_reservoir, 1), (impure, in_a_reservoir, 2)]
KINDS += [(diluted, any_state, 8), (diluted, in_a_pipeline, 4), (diluted, in_a_reservoir, 4)]


def sweep(seed, rows):
    """So many rows of each kind, with DETAIL's results and its `gap` to GERG-2008's z."""
    rng = np.random.default_rng(seed)
    kinds = [gas(rng, rows).assign(**state(rng, rows), cost=cost) for gas, state, cost in KINDS]
    return _solved(pd.concat(kinds, ignore_index=True))


def _solved(table):
    inputs = table[[*NAMES, "t_k", "p_bara"]]
    found = inputs.gas.compute("z", method="aga8_detail")
    gap = found.z / inputs.gas.compute("z", method="gerg2008").z - 1
    return inputs.join(found).assign(gap=gap.abs(), cost=table.cost)


def _features(table):
    """The rows that no other limit flags, and their gas, state, being off, and cost."""
    gas = table[list(NAMES)]
    tpc, ppc = (gas @ oracle.CONSTANTS.loc[list(NAMES), ["tc_degr", "pc_psia"]]).to_numpy().T
    u, ppr, z = tpc / (1.8 * table.t_k), 14.50377 * table.p_bara / ppc, table.z
    x = 0.27 * ppr * u / z
    dense = ((u > 1 / 1.15) & (ppr > 0.5)) | ((u > 1) & (ppr * u**8 > 0.5))
    heavy = gas.loc[:, "c7":"c10"].sum(axis=1)
    usable = ~dense & table.gap.notna() & (gas.c1 >= 0.45) & (heavy <= 0.05)
    a, b, c = x - 0.8, 5 * (np.minimum(u, 1) - 0.7), 3 * (z - 0.9)
    scale = x * np.maximum(u, 1) ** 16
    state = np.column_stack([scale * term for term in (1, a, b, c, a * a, a * b, b * b)])
    found = gas * pd.Series(SIZES), state, table.gap > _OFF, table.cost
    return table[usable], [np.asarray(part)[usable] for part in found]


def _estimate(weights, gas, state):
    by_gas, by_state = gas @ weights[: len(NAMES)], state @ weights[len(NAMES) :]
    return np.sqrt(((by_gas * by_state) ** 2).sum(axis=1) + 1e-9), by_gas, by_state


def _descend(weights, rng, rows, start, stride):
    """Adam's method. From `start` to 1, a miss comes to cost far more than a needless flag."""
    mean, square = np.zeros_like(weights), np.ones_like(weights)
    for done in np.linspace(0, 1, 25_000):
        chosen, strict = rng.integers(len(rows[0]), size=1024), start + (1 - start) * done
        gas, state, is_off, cost = (part[chosen] for part in rows)
        size, by_gas, by_state = _estimate(weights, gas, state)
        over, miss = (4 + 12 * strict) * np.log(size), 3 + 60 * strict**2
        needless = cost * expit(over) / (1 + np.logaddexp(0, over))
        pull = np.where(is_off, -miss * expit(-over), needless) / size**2
        pull = pull[:, None] * by_gas * by_state
        slope = np.vstack([gas.T @ (pull * by_state), state.T @ (pull * by_gas)])
        mean, square = 0.95 * mean + 0.05 * slope, 0.998 * square + 0.002 * slope**2
        weights = weights - stride * (1.01 - done) ** 2 * mean / np.sqrt(square)
    return weights


def _nearby(rng, table):
    """Thirty rows around each of these."""
    near = table.loc[table.index.repeat(30)].reset_index(drop=True)
    gas = near[list(NAMES)] * rng.lognormal(0, 0.25, (len(near), len(NAMES)))
    gas = _with_methane(gas.assign(c1=0).clip(upper=pd.Series(_MOST).reindex(list(NAMES)), axis=1))
    kelvin = (near.t_k * rng.lognormal(0, 0.03, len(near))).clip(143, 673)
    bara = (near.p_bara * rng.lognormal(0, 0.15, len(near))).clip(upper=2800)
    return _solved(gas.assign(t_k=kelvin, p_bara=bara, cost=0.3))


def _misses(weights, rng, table):
    """The features of the rows that come nearest to being missed, and of worse ones near them."""
    for _ in range(3):
        table, rows = _features(table)
        size = _estimate(weights, *rows[:2])[0]
        worst = np.argsort(np.where(rows[2], size, np.inf))[:300]
        print(f"missed {(rows[2] & (size < 1)).sum()} of {rows[2].sum()}")
        yield [part[worst] for part in rows]
        table = _nearby(rng, table.iloc[worst])


def fit():
    """Each round draws fresh rows, and goes on with those that it missed too."""
    rng, (_, rows) = np.random.default_rng(0), _features(sweep(0, 50_000))
    by_gas = rng.normal(0.1, 0.15, (len(NAMES), TERMS))
    by_state = rng.normal(0, 0.05, (len(STATE), TERMS)) + np.eye(len(STATE), 1)
    weights = _descend(np.vstack([by_gas, by_state]), rng, rows, 0, 0.02)
    for seed in range(1, 9):
        missed = _misses(weights, rng, sweep(seed, 70_000))
        rows = [np.concatenate(parts) for parts in zip(rows, *missed, strict=True)]
        weights = _descend(weights, rng, rows, 1, 0.003)
    weights[: len(NAMES)] *= np.array(list(SIZES.values()))[:, None]
    return pd.DataFrame(weights, pd.Index([*NAMES, *STATE], name="name")).add_prefix("term")


if __name__ == "__main__":
    fit().round(4).add(0.0).to_csv(ROOT / "zkernel" / "physics" / "constants" / "detail_gap.csv")
