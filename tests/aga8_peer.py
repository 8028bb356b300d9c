"""pyaga8's results, in zkernel's metric columns. It is a separate program, so it is an oracle.

python -m tests.aga8_peer  writes tests/data/reference/pyaga8.csv, for where it is not installed.
"""

import numpy as np
import pandas as pd

from tests.support import DATA

NAMES = {
    "c1": "methane",
    "n2": "nitrogen",
    "co2": "carbon_dioxide",
    "c2": "ethane",
    "c3": "propane",
    "ic4": "isobutane",
    "nc4": "n_butane",
    "ic5": "isopentane",
    "nc5": "n_pentane",
    "c6": "hexane",
    "c7": "heptane",
    "c8": "octane",
    "c9": "nonane",
    "c10": "decane",
    "h2": "hydrogen",
    "o2": "oxygen",
    "co": "carbon_monoxide",
    "h2o": "water",
    "h2s": "hydrogen_sulfide",
    "he": "helium",
    "ar": "argon",
}
METHODS = ("gerg2008", "aga8_detail")
THERMAL = "speed_of_sound,cp,cv,enthalpy,entropy,joule_thomson,isentropic_exponent"
OUTPUTS = f"z,density,cg,molar_mass,{THERMAL}"


def equation(method):
    """pyaga8's object, and the arguments of its `calc_density`."""
    import pyaga8

    return (pyaga8.Gerg2008(), (0,)) if method == "gerg2008" else (pyaga8.Detail(), ())


def results(table, method, start=None):
    """For `p_kpa`, `t_k` and mole fractions. `start` is a density in mol/l to solve from."""
    import pyaga8

    (gas, flags), found = equation(method), []
    for i, row in enumerate(table.to_dict("records")):
        composition, total = pyaga8.Composition(), sum(row.get(name, 0) for name in NAMES)
        for name, its_name in NAMES.items():
            setattr(composition, its_name, row.get(name, 0) / total)
        gas.set_composition(composition)
        gas.pressure, gas.temperature = row["p_kpa"], row["t_k"]
        if start is None:
            gas.calc_density(*flags)
        else:
            gas.d = start[i]
        for _ in range(4):  # its own solver stops at about 1e-9
            gas.calc_properties()
            gas.d -= (gas.z * gas.d * _r(method) * row["t_k"] - row["p_kpa"]) / gas.dp_dd
        gas.calc_properties()
        found.append(
            {
                "z": row["p_kpa"] / (gas.d * _r(method) * row["t_k"]),
                "density_kg_m3": gas.d * gas.mm,
                "cg_per_bar": 100 / (gas.d * gas.dp_dd),
                "molar_mass": gas.mm,
                "speed_of_sound_m_s": gas.w,
                "cp_kj_kg_k": gas.cp / gas.mm,
                "cv_kj_kg_k": gas.cv / gas.mm,
                "enthalpy_kj_kg": gas.h / gas.mm,
                "entropy_kj_kg_k": gas.s / gas.mm,
                "joule_thomson_k_bar": 100 * gas.jt,
                "isentropic_exponent": gas.kappa,
            }
        )
    return pd.DataFrame(found, table.index)


def _r(method):
    return 8.314472 if method == "gerg2008" else 8.31451


def mixtures(rows, seed, methane=(0.45, 1), kelvin=(290, 673), kpa=(10, 70_000)):
    """All 21 components, with a third of the minor ones absent from each row."""
    rng = np.random.default_rng(seed)
    usual = np.array(
        [0, 8, 8, 8, 4, 1, 1, 0.5, 0.5, 0.3, 0.2, 0.1, 0.1, 0.1, 5, 1, 1, 0.5, 4, 1, 1]
    )
    minor = rng.gamma(1, usual, (rows, 21)) * (rng.random((rows, 21)) < 2 / 3)
    c1 = rng.uniform(*methane, (rows, 1))
    y = np.hstack([c1, (1 - c1) * minor[:, 1:] / minor.sum(axis=1, keepdims=True)])
    table = pd.DataFrame(y.round(5), columns=list(NAMES))
    return table.assign(
        p_kpa=rng.uniform(*kpa, rows).round(), t_k=rng.uniform(*kelvin, rows).round()
    )


if __name__ == "__main__":
    cold = mixtures(6, 1, methane=(0.97, 1), kelvin=(150, 240), kpa=(10, 800))
    pure = pd.DataFrame(np.eye(21), columns=list(NAMES)).assign(p_kpa=9000.0, t_k=690.0)
    gases = pd.concat([mixtures(24, 0), cold, pure], ignore_index=True)
    both = [gases.assign(method=method).join(results(gases, method)) for method in METHODS]
    pd.concat(both).to_csv(DATA / "reference" / "pyaga8.csv", index=False, float_format="%.13g")
