"""Random gases and states, with the gap between DETAIL's z and GERG-2008's."""

import numpy as np
import pandas as pd

import zkernel  # noqa: F401
from tests.aga8_peer import NAMES

_MOST = {"h2": 0.5, "h2o": 0.1, "o2": 0.2, "co": 0.1, "ar": 0.05}  # of the rare ones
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
    """Methane with one other component, so that no error cancels another."""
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


KINDS = [(gas, any_state) for gas in (natural, typical, spiked, binary, impure, diluted)]
KINDS += [(gas, in_a_pipeline) for gas in (pipeline, typical, natural, diluted)]
KINDS += [(gas, in_a_reservoir) for gas in (typical, natural, impure, diluted)]


def sweep(seed, rows):
    """So many rows of each kind, with DETAIL's results and its `gap` to GERG-2008's z."""
    rng = np.random.default_rng(seed)
    kinds = [gas(rng, rows).assign(**state(rng, rows)) for gas, state in KINDS]
    table = pd.concat(kinds, ignore_index=True)
    found = table.gas.compute("z", method="aga8_detail")
    gap = found.z / table.gas.compute("z", method="gerg2008").z - 1
    return table.join(found).assign(gap=gap.abs())
