"""ISO 6976's gross and net heating values and Wobbe index, worked from its tables."""

import numpy as np
import pandas as pd

from tests.helmholtz_oracle import table

ISO = table("heating_values").set_index("name")


def by_hand(gas, kpa, metering, combustion):
    y, kelvin = pd.Series(gas), 273.15 + (140 / 9 if metering == 15.55 else metering)
    air = {0: 0.999419, 15: 0.999595, 15.55: 0.999601, 20: 0.999645}[metering]
    total, heat = ISO.loc[y.index].mul(y, axis=0).sum(), f"gross_{combustion}"
    z = 1 - kpa / 101.325 * total[f"s_{metering}"] ** 2
    moles = kpa / (8.3144621 * kelvin * z)
    density = total.molar_mass / 28.96546 * (1 - kpa / 101.325 * (1 - air)) / z
    net = total[heat] - ISO[heat].h2o * total.h_atoms / 2
    return np.array([total[heat], net, total[heat] / density**0.5]) * moles
