"""Reports under one another, with some labels or lists left out, never lend each other a label."""

import os
import random

import pandas as pd
import pytest

import zkernel as zk
from tests.ingest.writing import as_csv
from tests.support import said

SEEDS = range(4 * int(os.environ.get("ZKERNEL_TEST_SEEDS", 25)))
PRESSURE = "Pressure (bara)"


def random_samples(rng):
    """Each is a name, a pressure and an amount of methane. One of them lacks something."""
    samples = [
        {"Well": f"Kauri {i}", PRESSURE: 50 + i, "Methane": 80 + i}
        for i in range(rng.randint(2, 5))
    ]
    lacking = rng.choice(samples)
    for label in rng.choice([["Well"], [PRESSURE], ["Well", PRESSURE], ["Methane"], []]):
        lacking[label] = None
    return samples


def stacked(rng, samples):
    """Each label is above every list or below it. Blank rows may part anything."""
    above = [label for label in ("Well", PRESSURE) if rng.random() < 0.5]
    below = [label for label in ("Well", PRESSURE) if label not in above]
    inside, between = rng.choice([(0, 0), (0, 1), (0, 2), (1, 1), (1, 2)])
    rows = []
    for sample in samples:
        listing = [["No analysis"]]
        if methane := sample["Methane"]:
            listing = [["Component", "Mol %"], ["Methane", methane], ["Ethane", 100 - methane]]
        first, last = ([[k, sample[k]] for k in side if sample[k]] for side in (above, below))
        for i, paragraph in enumerate(filter(None, (first, listing, last))):
            rows += [[]] * (inside if i else 0) + paragraph
        rows += [[]] * between
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_each_gas_keeps_its_own_name_and_pressure_or_is_doubted(seed):
    rng = random.Random(seed)
    samples = random_samples(rng)
    path = as_csv(stacked(rng, samples))
    try:
        found, warnings = said(path, "z", constants={"temperature": "30 degC"})
    except zk.InputError as error:
        assert {one.code for one in error.diagnostics} & {"rival_columns", "no_state"}
        return
    columns = list(samples[0])
    cells = found.reindex(columns=columns).astype(object)
    rows = [{k: None if pd.isna(v) else v for k, v in row.items()} for row in cells.iloc]
    assert rows == samples or warnings
