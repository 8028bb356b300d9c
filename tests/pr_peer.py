"""thermopack, given the same parameters."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy.optimize import root

PA_PER_PSI = 6894.757293168361


def equation(model):
    """For the constants of a model's first row. It holds only until the next call."""
    from thermopack.cubic import cubic

    is_soave = model.deltas == (1, 0)
    c0, c1, c2 = (0.480, 1.574, -0.176) if is_soave else (0.37464, 1.54226, -0.26992)
    # The acentric factor at which thermopack's formula gives each one's m.
    omega = (np.sqrt(c1**2 - 4 * c2 * (c0 - model.m[0])) - c1) / (2 * c2)
    found = cubic(",".join(["PSEUDO"] * len(model.names)), "SRK" if is_soave else "PR")
    names = ",".join(f"P{i}" for i in range(len(model.names)))
    found.init_pseudo(names, model.tc[0] / 1.8, model.pc[0] * PA_PER_PSI, omega, model.mw[0] / 1000)
    for (i, j), kij in np.ndenumerate(model.kij[0]):
        if i != j:
            found.set_kij(i + 1, j + 1, kij)
    return found


def arguments(table, model):
    """Those of `two_phase_tpflash`, for each row."""
    t, p = (table.t_degf + 459.67) / 1.8, table.p_psia * PA_PER_PSI
    return list(zip(t, p, model.z.tolist(), strict=True))


def converged(peer, t, p, z, split):
    """The share of the phase y, solved again with thermopack's own fugacities.

    Its flash stops at an imbalance near 1e-7, which beside a critical point is 2e-6 in the share.
    """

    def log_ratios(x, y):
        # With this root, thermopack crashes unless it is also asked which phase it found.
        of_x, of_y = (
            peer.thermo(t, p, w / w.sum(), peer.MINGIBBSPH, ophase=True)[0] for w in (x, y)
        )
        return of_x - of_y

    def imbalance(unknowns):
        log_k, share = unknowns[:-1], unknowns[-1]
        x = z / (1 + share * np.expm1(log_k))
        y = x * np.exp(log_k)
        return np.append(log_k - log_ratios(x, y), (y - x).sum())

    if min(split.betaV, split.betaL) < 1e-7:  # a share so near 1 has too few digits to improve
        return split.betaV
    unknowns = np.append(log_ratios(split.x, split.y), split.betaV)
    if abs(imbalance(unknowns)).max() > 1e-10:
        unknowns = root(imbalance, unknowns, tol=1e-13).x
        assert abs(imbalance(unknowns)).max() <= 1e-10
    return unknowns[-1]


def vapor_fractions(tables, model_of):
    """NaN for one phase. The rows of each table share their constants.

    Run it in a child, since thermopack may end its process.
    """
    found = {}
    for rows in tables:
        model = model_of(rows)
        peer, masses = equation(model), model.mw[0]
        for label, state in zip(rows.index, arguments(rows, model), strict=True):
            split, found[label] = peer.two_phase_tpflash(*state), np.nan
            if split.phase == peer.TWOPH:
                share = converged(peer, *state, split)
                found[label] = share if masses @ split.y < masses @ split.x else 1 - share
    return pd.Series(found).sort_index()


def in_a_child(tables, model_of):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(vapor_fractions, tables, model_of).result()
