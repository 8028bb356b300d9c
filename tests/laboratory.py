"""The reference samples, and a depletion in plain NumPy over any flash."""

import numpy as np

from tests import pr_oracle
from tests.support import reference

STAGES = [("514.696 psia", "100 degF"), ("14.696 psia", "60 degF")]
MATCH = "measured_psat_psia"
KINDS = ("cce", "cvd", "dle", "black_oil")
R = 10.7316
# The volume shifts s in docs/flash.md, from n2 to c6.
_SHIFTS = -1e-4 * np.array([1927, 817, 1288, 1595, 1134, 863, 844, 675, 608, 390, 80])


def samples():
    """A condensate and an oil, each with its measured saturation pressure."""
    return reference("pvt_saturation").set_index("fluid").loc[:, "t_degf":MATCH]


def options_for(kind):
    return {"stages": STAGES} if kind == "black_oil" else {}


def by_step(found, columns, steps):
    """As an array of samples, then steps, then any columns."""
    values = found[columns].to_numpy(float)
    return values.reshape(-1, steps, *values.shape[1:])


def volume_shifts(sample):
    """ft³ per lb-mol of each component of the split model, for a table of one row."""
    model = pr_oracle.Model(sample, split=True)
    covolumes = model.omega_b * R * model.tc[0] / model.pc[0]
    shifts = list(_SHIFTS * covolumes[: len(_SHIFTS)])
    parts = pr_oracle.three_parts(sample.c7plus_mw.to_numpy(), sample.c7plus_sg.to_numpy())
    for pure, (_, mass, gravity) in zip(np.eye(len(covolumes))[-3:], parts, strict=True):
        unshifted = model.state(pure[None], 14.696, 519.67)[1] * R * 519.67 / 14.696
        shifts += list(unshifted - mass * (42 * 231 / 1728) / (350.16 * gravity))
    return np.array(shifts)


def depleted(z, saturated_volume, pressures, flash):
    """`liquid_pct` and `produced_pct` at each pressure, which is below saturation.

    `flash(z, p)` gives V, x, y, and the molar volumes of x and y.
    """
    moles, found = 1.0, []
    for p in pressures:
        vapor, x, y, oil_volume, gas_volume = flash(z, p)
        oil = moles * (1 - vapor)
        gas = min(moles * vapor, max(saturated_volume - oil * oil_volume, 0) / gas_volume)
        moles = oil + gas
        z = (oil * np.asarray(x) + gas * np.asarray(y)) / moles
        found.append((100 * oil * oil_volume / saturated_volume, 100 * (1 - moles)))
    return found
