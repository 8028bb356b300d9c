"""Callers on many threads, and after a fork."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import zkernel as zk
from tests.support import gases, posix_only, same


def test_many_threads_at_once():
    tables = [gases(70_000, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda table: table.gas.compute("z").z, tables * 3))
    same(found, [table.gas.compute("z").z for table in tables] * 3)


@posix_only
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_after_a_fork():
    zk.set_threads(2)
    ppr = np.linspace(0, 20, 300_000)
    expected = zk.z_dak(ppr, 1.5)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        same(pool.starmap_async(zk.z_dak, [(ppr, 1.5)] * 2).get(60), [expected] * 2)
