"""Seeded logs and analyses, and the analysis in force by pandas' own `merge_asof`."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2026-01-01")
KEYS = ["station", "stream"]


def _times(rng, rows, days):
    return START + pd.to_timedelta(rng.integers(0, days * 1440, rows), "min")


def tables(seed, readings=3000, analyses=200, days=60):
    """Neither is sorted. Some readings have no station, no analysis yet, or an analysis's time."""
    rng = np.random.default_rng(seed)

    def keys(rows, stations):
        return {"station": rng.choice(stations, rows), "stream": rng.integers(1, 4, rows)}

    gases = pd.DataFrame(keys(analyses, list("ABCD")) | {"time": _times(rng, analyses, days)})
    gases = gases.drop_duplicates().reset_index(drop=True)
    gases["gravity"] = 0.6 + np.arange(len(gases)) / 16_384
    log = pd.DataFrame(keys(readings, list("ABCDE")) | {"time": _times(rng, readings, days)})
    log.loc[: len(gases) // 4, [*KEYS, "time"]] = gases[[*KEYS, "time"]]
    return log.assign(p_bara=60.0, t_degc=20.0), gases


def in_force(log, gases, by=KEYS):
    """The log in its own order, with each row's analysis and that one's time as `taken`."""
    left = log.assign(place=np.arange(len(log))).sort_values("time")
    right = gases.assign(taken=gases.time).sort_values("time")
    joined = pd.merge_asof(left, right, on="time", by=by or None)
    return joined.sort_values("place").set_index(log.index).drop(columns="place")
