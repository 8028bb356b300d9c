"""thermopack, given the same parameters."""

import numpy as np
from scipy.optimize import root

from tests.pr_oracle import Model

PA_PER_PSI = 6894.757293168361


def equation(table):
    """For fluids that have the first row's c7plus. It holds only until the next call."""
    from thermopack.cubic import cubic

    model = Model(table[:1])
    # The acentric factor at which the older formula, which thermopack has, gives each one's m.
    omega = (1.54226 - np.sqrt(1.54226**2 - 4 * 0.26992 * (model.m[0] - 0.37464))) / (2 * 0.26992)
    found = cubic(",".join(["PSEUDO"] * len(model.names)), "PR")
    names = ",".join(f"P{i}" for i in range(len(model.names)))
    found.init_pseudo(names, model.tc[0] / 1.8, model.pc[0] * PA_PER_PSI, omega, model.mw[0] / 1000)
    for (i, j), kij in np.ndenumerate(model.kij[0]):
        if i != j:
            found.set_kij(i + 1, j + 1, kij)
    return found


def arguments(table):
    """Those of `two_phase_tpflash`, for each row."""
    t, p = (table.t_degf + 459.67) / 1.8, table.p_psia * PA_PER_PSI
    return list(zip(t, p, Model(table).z.tolist(), strict=True))


def _converged(peer, t, p, z, split):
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

    unknowns = np.append(log_ratios(split.x, split.y), split.betaV)
    if abs(imbalance(unknowns)).max() > 1e-10:
        unknowns = root(imbalance, unknowns, tol=1e-13).x
        assert abs(imbalance(unknowns)).max() <= 1e-10
    return unknowns[-1]


def vapor_fractions(table):
    """NaN for one phase. Run it in a child, since thermopack may end its process."""
    found = table.p_psia * np.nan
    for _, rows in table.groupby(["c7plus_mw", "c7plus_sg"]):
        peer, masses = equation(rows), Model(rows[:1]).mw[0]
        for label, state in zip(rows.index, arguments(rows), strict=True):
            split = peer.two_phase_tpflash(*state)
            if split.phase == peer.TWOPH:
                share = _converged(peer, *state, split)
                found[label] = share if masses @ split.y < masses @ split.x else 1 - share
    return found
