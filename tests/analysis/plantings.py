"""Plant slips in measured z, and count how many the audit finds.

python -m tests.analysis.plantings     prints the table in docs/audit.md
"""

import numpy as np
import pandas as pd

from tests.support import gases, public

SLIP, BIAS = 0.04, 0.035
TREND, WHOLE = "off its sample's trend", "whole sample off"


def wichert():
    table = pd.read_csv(public("wichert.csv")).rename(columns={"z_measured": "lab"})
    return table.assign(study=table["sample"].str.split("-").str[0])


def thermoml():
    table = pd.read_csv(public("thermoml_gases.csv")).rename(columns={"z_measured": "lab"})
    return table.assign(sample=table.c1.astype(str))


def made_up(count=60, seed=0, noise=0.003, **truth):
    """Samples of 5 to 50 points on one to three isotherms, shuffled."""
    rng, parts = np.random.default_rng(seed), []
    for name, gas in gases(count, seed=seed, states=1).iterrows():
        points = round(5 * 10 ** rng.random())
        isotherms = rng.uniform(120, 320, rng.integers(1, min(points // 5, 3) + 1)).round()
        low, high = rng.uniform(300, 1500), rng.uniform(4000, 9000)
        for t, own in zip(isotherms, np.array_split(range(points), len(isotherms)), strict=True):
            state = {"t_degf": t, "p_psia": np.linspace(low, high, len(own)).round()}
            parts.append(pd.DataFrame(gas.to_dict() | state | {"sample": f"S{name}"}))
    table = pd.concat(parts).sample(frac=1, random_state=seed, ignore_index=True)
    z = table.gas.compute("z", **truth).z
    return table.assign(lab=z * rng.normal(1, noise, len(table)))


def listed(table, reason, by="sample", **options):
    """The rows that the audit lists for that reason."""
    suspects = table.gas.audit("lab", by=by, **options).attrs["suspects"]
    return [suspect["row"] for suspect in suspects if reason in suspect["reason"]]


def planted(table, rows, add=0.0, times=1.0):
    table = table.copy()
    table.loc[rows, "lab"] = table.loc[rows, "lab"] * times + add
    return table


def point_hits(table, trials, **options):
    """The share found at the ends of an isotherm, and inside one. One slip is planted at a time."""
    rng = np.random.default_rng(0)
    table_of_5 = table[table.groupby("sample").lab.transform("size") >= 5]
    p = table_of_5.groupby(["sample", table_of_5.t_degf.round()]).p_psia
    is_end = (table_of_5.p_psia == p.transform("min")) | (table_of_5.p_psia == p.transform("max"))
    return [
        np.mean(
            [
                row in listed(planted(table, row, add=SLIP * (-1) ** i), TREND, **options)
                for i, row in enumerate(rng.choice(rows, trials))
            ]
        )
        for rows in (table_of_5.index[is_end], table_of_5.index[~is_end])
    ]


def sample_hits(table, **options):
    """The share found when each sample of five or more points is raised and lowered in turn."""
    hits = []
    for rows in table.groupby("sample").groups.values():
        for bias in (BIAS, -BIAS) if len(rows) >= 5 else ():
            found = listed(planted(table, rows, times=1 + bias), WHOLE, **options)
            hits.append(rows.isin(found).any())
    return np.mean(hits)


if __name__ == "__main__":
    gerg = {"method": "gerg2008"}
    cases = {
        "Wichert": (wichert(), {}),
        "Wichert, gerg2008": (wichert(), gerg),
        "Wichert, by study": (wichert(), {"by": "study"}),
        "ThermoML": (thermoml(), {}),
        "ThermoML, gerg2008": (thermoml(), gerg),
        "made up from sbv": (made_up(mixing="sbv"), {}),
        "made up from gerg2008": (made_up(**gerg), {}),
    }
    for name, (table, options) in cases.items():
        hits = *point_hits(table, 200, **options), sample_hits(table, **options)
        points, wholes = (len(listed(table, reason, **options)) for reason in (TREND, WHOLE))
        cells = [name, *(f"{100 * share:.1f} %" for share in hits)]
        cells += [f"{points} of {len(table):,}", f"{wholes} of {table['sample'].nunique()}"]
        print("|", " | ".join(cells), "|", flush=True)
