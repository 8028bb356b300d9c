import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import zkernel as zk
from tests import oracle
from tests.support import close, command, environment, same

RNG = np.random.default_rng(14)
PPR, TPR = RNG.uniform(0.1, 15, 100_000), RNG.uniform(1.05, 3, 100_000)
Y, K = RNG.dirichlet([1, 1, 1], 40), RNG.uniform(0.1, 2.5, (40, 3))
TC, PC = oracle.CONSTANTS.loc[["c1", "c2", "c3"], ["tc_degr", "pc_psia"]].to_numpy().T


@pytest.mark.parametrize("name", ["z_dak", "z_hall_yarborough"])
def test_z_on_one_row_and_on_arrays(name):
    function = getattr(zk, name)
    jitted = numba.njit(lambda ppr, tpr: function(ppr, tpr))
    close(jitted(2, 1.5), getattr(oracle, name)(2, 1.5), 1e-12)
    same(jitted(np.array(2.0), 1.5), function(2, 1.5))
    assert np.isnan(jitted(-1, 1.5))
    for given in ((PPR, TPR), (PPR[:9], TPR[:9]), (PPR[::-7].astype("f4"), 2), (PPR[:0], TPR[:0])):
        same(jitted(*given), function(*given))


def test_broadcasting_and_out():
    @numba.njit
    def grid(ppr, tpr, out):
        return zk.z_dak(ppr, tpr, out=out)

    out = np.empty((5, 3))
    grid(PPR[:5, None], TPR[:3], out)
    same(out, zk.z_dak(PPR[:5, None], TPR[:3]))
    with pytest.raises(ValueError, match="shape"):
        grid(PPR[:5, None], TPR[:4], out)


@pytest.mark.parametrize("name", ["mix_kay", "mix_sbv"])
def test_mixing_on_one_row_and_on_arrays(name):
    function = getattr(zk, name)
    jitted = numba.njit(lambda y, tc, pc: function(y, tc, pc))
    for y in (Y[0], Y):
        same(jitted(y, TC, PC), function(y, TC, PC))
    with pytest.raises(zk.InputError, match="same components"):
        jitted(Y, TC[:2], PC)


def test_a_flash_on_one_row_and_on_arrays():
    jitted = numba.njit(lambda z, k, negative: zk.rachford_rice(z, k, negative=negative))
    close(jitted(Y[0], K[0], False).vapor_fraction, oracle.vapor_fraction(Y[0], K[0]), 1e-12, 1e-20)
    for z, k, negative in ((Y[0], K[0], False), (Y, K, False), (Y, K, True), (Y[0], K, False)):
        expected = zk.rachford_rice(z, k, negative=negative)
        for pair in zip(jitted(z, k, negative), expected, strict=True):
            same(*pair)


def test_a_users_cached_and_parallel_code_in_fresh_processes(tmp_path):
    Path("mine.py").write_text("""
import numba, numpy as np, zkernel as zk

@numba.njit(cache=True, parallel=True)
def each(ppr):
    z = np.empty_like(ppr)
    for i in numba.prange(len(ppr)):
        z[i] = zk.z_dak(ppr[i], 1.5)
    return z

print(each(np.linspace(1, 5, 9999))[-1], len(each.stats.cache_hits))
""")
    # Fill our own cache, or the first child would say that it is compiling.
    numba.njit(lambda: zk.z_dak(5.0, 1.5))()
    for hits in (0, 1):
        ran = command(sys.executable, "mine.py", env=environment())
        assert ran.stderr == b""
        close(list(map(float, ran.stdout.split())), [oracle.z_dak(5, 1.5), hits], 1e-12)
