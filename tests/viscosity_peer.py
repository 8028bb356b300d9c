"""CoolProp's reference viscosities of methane, ethane and CO2. It is a separate program.

python -m tests.viscosity_peer  writes tests/data/reference/coolprop_viscosity.csv, for where it is
not installed.
"""

import numpy as np
import pandas as pd

from tests.support import DATA

FLUIDS = {"c1": "Methane", "c2": "Ethane", "co2": "CO2"}


def _states(rng, fluid, rows):
    """Over the whole fluid region, and more closely around the critical point."""
    tc, pc = fluid.T_critical(), fluid.p_critical() / 1e5
    kelvin = [(fluid.Ttriple() + 1, min(fluid.Tmax(), 900)), (0.9 * tc, 1.7 * tc), (tc, 1.15 * tc)]
    bara = [(0.1, 3000), (100, 1500), (0.5 * pc, 2 * pc), (0.5 * pc, 15 * pc)]
    t = rng.uniform(*rng.choice(kelvin, rows).T)
    p = np.exp(rng.uniform(*np.log(rng.choice(bara, rows).T)))
    return zip(t.round(2), p.round(2), strict=True)


def sweep(seed, rows):
    """Up to so many states of each fluid. Those of a solid are left out."""
    from CoolProp import PT_INPUTS, AbstractState

    rng, found = np.random.default_rng(seed), []
    for name, its_name in FLUIDS.items():
        fluid = AbstractState("HEOS", its_name)
        for kelvin, bara in _states(rng, fluid, rows):
            try:
                fluid.update(PT_INPUTS, 1e5 * bara, kelvin)
            except ValueError:
                continue
            found.append((name, kelvin, bara, 1e3 * fluid.viscosity()))
    return pd.DataFrame(found, columns=["fluid", "t_k", "p_bara", "reference_cp"])


if __name__ == "__main__":
    path = DATA / "reference" / "coolprop_viscosity.csv"
    sweep(0, 600).to_csv(path, index=False, float_format="%.6g")
