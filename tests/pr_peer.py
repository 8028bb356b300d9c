"""thermopack, given the same parameters."""

import numpy as np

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


def vapor_fractions(table):
    """NaN for one phase. Run it in a child, since thermopack may end its process."""
    found = table.p_psia * np.nan
    for _, rows in table.groupby(["c7plus_mw", "c7plus_sg"]):
        peer, masses = equation(rows), Model(rows[:1]).mw[0]
        for label, state in zip(rows.index, arguments(rows), strict=True):
            split = peer.two_phase_tpflash(*state)
            if split.phase == peer.TWOPH:
                lighter = masses @ split.y < masses @ split.x
                found[label] = split.betaV if lighter else split.betaL
    return found
