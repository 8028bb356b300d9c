"""Random samples, written in each layout and disturbed, come back as their plain table does."""

import os
import random

import numpy as np
import pytest

from tests.ingest import writing
from tests.ingest.samples import DISTURBANCES, plain_table, random_samples
from tests.support import close, said

SEEDS = range(int(os.environ.get("ZKERNEL_TEST_SEEDS", 25)))
each_layout = pytest.mark.parametrize("layout", writing.LAYOUTS, ids=lambda one: one.__name__)


def formats_of(layout):
    found = [writing.as_csv, writing.as_european, writing.as_workbook]
    if layout in (writing.stacked, writing.tickets):
        found.append(writing.as_lined_up)
    if layout in (writing.long, writing.long_given_once):
        found.append(writing.as_parquet)
    return found


def check(path, samples):
    """Every sample has its row, its number and its status. Only what its twin doubts is doubted."""
    (found, warnings), (plain, expected) = said(path, "z"), said(plain_table(samples), "z")
    names = [sample.name for sample in samples]
    (key,) = [name for name in found if sorted(map(str, found[name])) == sorted(names)]
    found = found.set_index(key).loc[names]
    assert list(found.z_status) == list(plain.z_status)
    close(found.z.fillna(0), plain.z.fillna(0), 1e-12)
    assert bool(warnings) == bool(expected), warnings


def disturbed(rng, count):
    return random_samples(rng, count, rng.sample(DISTURBANCES, rng.randrange(4)))


@each_layout
@pytest.mark.parametrize("seed", SEEDS)
def test_a_few_samples(layout, seed):
    rng = random.Random(f"{layout.__name__} {seed}")
    samples = disturbed(rng, rng.randint(1, 6))
    check(rng.choice(formats_of(layout))(layout(rng, samples)), samples)


@pytest.mark.parametrize("seed", SEEDS)
def test_json_lists(seed):
    rng = random.Random(seed)
    samples = disturbed(rng, rng.randint(1, 6))
    check(writing.as_json_lists(samples), samples)


@each_layout
@pytest.mark.parametrize("rows", [30, 199, 201, 1025, 4097, 20_000])
def test_any_number_of_rows(layout, rows):
    """A report across has as many cells as the others have rows."""
    rng = random.Random(f"{layout.__name__} {rows}")
    samples = disturbed(rng, rows if layout is writing.rows else rows // 8)
    check(writing.as_csv(layout(rng, samples)), samples)


LOGS = {
    "names_and_readings": (["Name", "Reading"], lambda i: ["NS"[i % 2] + "outh", i % 10]),
    "wells_called_c1": (["Name", "Share (%)"], lambda i: [f"C{i % 2 + 1}", 70 - 40 * (i % 2)]),
    "zones_called_c1": (["Zone", "Value"], lambda i: [f"C{i % 3 + 1}", (50, 30, 20)[i % 3]]),
    "alarms": (["Parameter", "Value"], lambda i: [("CO2", "Methane", "H2S")[i % 3], i % 7]),
}
SIZES = sorted({*range(1, 8), 199, 200, 201, 1024, 4095, 4096, *np.geomspace(8, 2e4, 9, dtype=int)})


@pytest.mark.parametrize("write", [writing.as_csv, writing.as_parquet], ids=["csv", "parquet"])
@pytest.mark.parametrize("log", LOGS)
def test_a_log_that_runs_keeps_its_rows_at_every_size(log, write):
    header, cells = LOGS[log]
    for size in SIZES:
        body = [[i // 3, *cells(i), 100 + i % 50, 80, 0.7] for i in range(size)]
        found, warnings = said(write([["Hour", *header, "p_bara", "t_degc", "SG"], *body]), "z")
        assert (len(found), set(found.z_status), warnings) == (size, {"ok"}, [])
