"""Callers on many threads, after a fork, and after an error or Ctrl-C."""

import multiprocessing
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

import zkernel as zk
from tests.support import command, gases, posix_only, same
from zkernel.simd.threads import spread_over_threads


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


@pytest.mark.parametrize("error", [IndexError, KeyboardInterrupt])
def test_the_first_error_is_raised_once_no_task_is_running(error):
    begun, ended = [], []

    def work(task):
        begun.append(task)
        time.sleep(0.002 if task == 5 else 0.02)
        ended.append(task)
        if task >= 5:
            raise error(task)

    zk.set_threads(4)
    with pytest.raises(error, match=r"^5$"):
        spread_over_threads(work, range(100))
    assert len(begun) == len(ended) < 100


def test_ctrl_c_comes_ahead_of_an_earlier_error():
    both = threading.Barrier(2, timeout=20)

    def work(error):
        both.wait()
        raise error

    zk.set_threads(2)
    with pytest.raises(KeyboardInterrupt):
        spread_over_threads(work, [ValueError, KeyboardInterrupt])


@pytest.mark.parametrize("places", [[0, 1], [0, 99]], ids=["done", "failed"])
def test_a_call_lets_go_of_its_arrays_while_the_helpers_are_busy(places):
    zk.set_threads(16)
    gate, values = threading.Barrier(17, timeout=20), np.zeros(9)
    other = threading.Thread(target=spread_over_threads, args=(gate.wait, [None] * 16))
    other.start()
    while gate.n_waiting < 16 and not gate.broken:
        time.sleep(0.001)
    held = weakref.ref(values)
    with suppress(IndexError):
        spread_over_threads(values.__getitem__, places)
    del values
    is_freed = held() is None
    gate.wait()
    other.join()
    assert is_freed


INTERRUPTED = """
import faulthandler, itertools, random, signal, time
import zkernel as zk
from zkernel.simd.threads import ahead, behind, spread_over_threads

def spreading():
    while True:
        spread_over_threads(time.sleep, [0] * 50)

def streaming():
    with ahead(itertools.repeat(0), 2) as items, behind(time.sleep) as put:
        for item in items:
            put(item)

faulthandler.dump_traceback_later(60, exit=True)
signal.signal(signal.SIGALRM, signal.default_int_handler)
zk.set_threads(2)
random.seed(0)
for job in [spreading, streaming] * 500:
    try:
        # It repeats, since Python drops an interrupt that lands in a finaliser.
        signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, 2e-3), 2)
        job()
    except KeyboardInterrupt:
        signal.setitimer(signal.ITIMER_REAL, 0)
print(spread_over_threads(abs, [-1, -2]))
"""


@posix_only
def test_ctrl_c_at_any_moment_leaves_the_threads_working():
    ran = command(sys.executable, "-c", INTERRUPTED)
    assert (ran.returncode, ran.stdout) == (0, b"[1, 2]\n"), ran.stderr.decode()
