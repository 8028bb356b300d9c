import itertools
import pickle
import signal
import subprocess
import sys
import threading
import time

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray

import zkernel as zk
from tests import oracle
from tests.support import close, command, environment, hear_ctrl_c, posix_only, same
from zkernel import ufuncs
from zkernel.simd import program

LONG = 5 * program.SMALLEST_TASK + 3  # enough for the threads
TC, PC = oracle.CONSTANTS.loc[["c1", "c2", "c3"], ["tc_degr", "pc_psia"]].to_numpy().T
RANGES = {
    "z_dak": [(0.1, 15), (1.0, 3)],
    "z_hall_yarborough": [(0.1, 15), (1.05, 3)],
    "z_coker": [(100, 5000), (520, 760), (0.55, 0.8)],
    "pressure_from_p_over_z": [(100, 7000), (520, 800), (380, 420), (640, 680)],
    "associated_gas_gravity": [(18, 40), (590, 680)],
    "mix_kay": [(0.33, 0.34), (300, 700), (500, 700)],
    "mix_sbv": [(0.33, 0.34), (300, 700), (500, 700)],
    "rachford_rice": [(0.1, 1), (0.1, 2.5)],
}
each_ufunc = pytest.mark.parametrize("name", RANGES)
short_and_long = pytest.mark.parametrize("rows", [37, LONG])


def arguments(name, rows):
    shape = (rows, 3) if getattr(ufuncs, name).signature else rows
    rng = np.random.default_rng(len(name))
    return [rng.uniform(low, high, shape) for low, high in RANGES[name]]


def results(found):
    return found if isinstance(found, tuple) else (found,)


def all_same(found, expected):
    for pair in zip(results(found), results(expected), strict=True):
        same(*pair)


def test_they_are_numpys_own_type():
    assert sorted(RANGES) == ufuncs.__all__ == dir(zk.ufuncs)
    assert {type(getattr(ufuncs, name)) for name in RANGES} == {np.ufunc}
    assert ufuncs.mix_kay.signature == ufuncs.mix_sbv.signature == "(n),(n),(n)->(),()"
    assert ufuncs.rachford_rice.signature == "(n),(n)->(),(),(n),(n)"


def test_values_and_the_bits_of_a_table():
    ppr, tpr = arguments("z_dak", 20)
    close(ufuncs.z_dak(ppr, tpr), list(map(oracle.z_dak, ppr, tpr)), 1e-12)
    table = pd.DataFrame({"p_psia": ppr, "t_degr": tpr, "tpc_degr": 1.0, "ppc_psia": 1.0})
    same(ufuncs.z_dak(ppr, tpr), table.mul(512).gas.compute().z)
    z, k = arguments("rachford_rice", 20)
    close(ufuncs.rachford_rice(z, k)[0], list(map(oracle.vapor_fraction, z, k)), 1e-12, 1e-20)


@each_ufunc
def test_a_row_has_the_same_bits_alone_in_a_short_run_and_on_threads(name):
    ufunc, given = getattr(ufuncs, name), arguments(name, LONG)
    whole = results(ufunc(*given))
    all_same(getattr(zk, name)(*given), whole)
    for rows in (7, slice(5, 300), slice(0, 0)):
        all_same(ufunc(*(a[rows] for a in given)), tuple(found[rows] for found in whole))


@each_ufunc
@short_and_long
def test_any_strides(name, rows):
    ufunc, given = getattr(ufuncs, name), arguments(name, rows)
    expected = results(ufunc(*given))

    def unaligned(array):
        moved = np.empty(array.nbytes + 1, "u1")[1:].view("f8").reshape(array.shape)
        moved[...] = array
        return moved

    for lay_out in (
        lambda a: np.flip(np.flip(a).copy()),
        lambda a: np.repeat(a, 3, axis=-1)[..., ::3],
        lambda a: a.astype(">f8"),
        np.asfortranarray,
        unaligned,
    ):
        out = tuple(lay_out(np.zeros_like(found)) for found in expected)
        ufunc(*map(lay_out, given), out=out)
        all_same(out, expected)
    first = [a[:1] for a in given[1:]]
    all_same(ufunc(given[0], *first), ufunc(given[0], *(a.repeat(rows, 0) for a in first)))


@short_and_long
@pytest.mark.parametrize("shift", [0, 1, -1, 300, -300])
def test_out_may_overlap_an_input(rows, shift):
    ppr, tpr = arguments("z_dak", rows + 600)
    read, written = ppr[300:][:rows], ppr[300 + shift :][:rows]
    expected = ufuncs.z_dak(read, tpr[:rows])
    assert ufuncs.z_dak(read, tpr[:rows], out=written) is written
    same(written, expected)


@short_and_long
def test_a_flash_in_place(rows):
    z, k = arguments("rachford_rice", rows)
    expected = ufuncs.rachford_rice(z, k)
    all_same(ufuncs.rachford_rice(z, k, out=(None, None, k, z)), expected)


@pytest.mark.parametrize("shape", [(300, 300), (9, 9, 9)])
def test_a_flash_in_place_with_its_axes_turned(shape):
    z, k = np.random.default_rng(3).uniform(0.1, 2.5, (2, *shape))
    axes = [-1, -1, (), (), 0, -1]
    expected = ufuncs.rachford_rice(z, k, axes=axes)
    all_same(ufuncs.rachford_rice(z, k, axes=axes, out=(None, None, z, None)), expected)


def test_where_outer_at_and_axis():
    ppr, tpr = arguments("z_dak", 50)
    z = ufuncs.z_dak(ppr, tpr)
    same(ufuncs.z_dak(ppr, tpr, out=np.zeros(50), where=ppr > 7), np.where(ppr > 7, z, 0))
    same(ufuncs.z_dak.outer(ppr, tpr).diagonal(), z)
    changed = ppr.copy()
    ufuncs.z_dak.at(changed, [3, 9], tpr[[3, 9]])
    same(changed[[3, 4, 9]], [z[3], ppr[4], z[9]])
    y = arguments("mix_kay", 50)[0]
    close(ufuncs.mix_kay(y.T, TC, PC, axis=0), [y @ TC / y.sum(1), y @ PC / y.sum(1)], 1e-14)
    z, k = arguments("rachford_rice", 50)
    across = ufuncs.rachford_rice(z.T, k.T, axis=0)
    all_same(tuple(found.T for found in across), ufuncs.rachford_rice(z, k))


def test_reduce_and_accumulate_take_the_rows_in_turn():
    tpr = arguments("z_dak", 600)[1]
    expected = list(itertools.accumulate(tpr, ufuncs.z_dak))
    same(ufuncs.z_dak.accumulate(tpr), expected)
    same(ufuncs.z_dak.reduce(tpr), expected[-1])
    same(ufuncs.z_dak.accumulate(np.c_[tpr, tpr])[:, 1], expected)


def test_any_number_of_components():
    for n in (1, 255, 256, 300):
        tc = np.arange(1.0, n + 1)
        close(ufuncs.mix_kay(np.full(n, 1 / n), tc, tc), [(n + 1) / 2] * 2, 1e-13)
    with pytest.raises(zk.InputError, match="at least one component"):
        ufuncs.mix_kay(*np.empty((3, 4, 0)))


@each_ufunc
@pytest.mark.parametrize("copies", [1, 2000])
def test_bad_elements_raise_no_floating_point_error(name, copies):
    ufunc, bad = getattr(ufuncs, name), [np.nan, np.inf, -np.inf, 0, -1, 1e308, 5e-324]
    given = np.array([*itertools.product(bad, repeat=2)] * copies).T[np.arange(ufunc.nin) % 2]
    with np.errstate(all="raise"):
        found = ufunc(*(given[..., None].repeat(2, -1) if ufunc.signature else given))
    assert np.isnan(results(found)[0][:7]).all()


def test_they_unpickle_in_a_fresh_process():
    calls = [(getattr(ufuncs, name), arguments(name, 2)) for name in RANGES]
    script = (
        "import pickle, sys; calls = pickle.load(sys.stdin.buffer); "
        "pickle.dump([ufunc(*given) for ufunc, given in calls], sys.stdout.buffer)"
    )
    # These calls come first to fill the cache, or the child would say that it is compiling.
    expected = [ufunc(*given) for ufunc, given in calls]
    ran = command(sys.executable, "-c", script, input=pickle.dumps(calls))
    assert ran.stderr == b""
    for pair in zip(pickle.loads(ran.stdout), expected, strict=True):
        all_same(*pair)


def test_each_library_dispatches_them():
    ppr, tpr = arguments("z_dak", 6)
    z, series = ufuncs.z_dak(ppr, tpr), pd.Series(ppr, list("abcdef"))
    same(ufuncs.z_dak(series, pd.Series(tpr, series.index)[::-1]), z)
    grid = ufuncs.z_dak(xarray.DataArray(ppr, dims="p"), xarray.DataArray(tpr, dims="t"))
    assert grid.dims == ("p", "t")
    same(np.diagonal(grid), z)
    frame = dask.dataframe.from_pandas(pd.DataFrame({"ppr": ppr, "tpr": tpr}), 2)
    same(ufuncs.z_dak(frame.ppr, frame.tpr).compute(), z)
    same(ufuncs.z_dak(dask.array.from_array(ppr, 2), tpr).compute(), z)
    y = arguments("mix_kay", 6)[0]
    tpc, _ = ufuncs.mix_kay(dask.array.from_array(y, (2, 3)), TC, PC)
    same(tpc.compute(), ufuncs.mix_kay(y, TC, PC)[0])
    lazy = pl.LazyFrame({"ppr": [*ppr, None], "tpr": [*tpr, 2.0]})
    for function in (ufuncs.z_dak, zk.z_dak):
        found = lazy.select(z=function(pl.col("ppr"), pl.col("tpr"))).collect()
        assert found["z"].to_list() == [*z, None]


@pytest.mark.parametrize(
    "call",
    [
        lambda ppr, tpr: ufuncs.z_dak(ppr, tpr),
        lambda ppr, tpr: ufuncs.z_dak(ppr, 1.5),
        lambda ppr, tpr: zk.z_dak(ppr.astype("f4"), 2),
        lambda ppr, tpr: zk.z_dak(ppr[:, None], tpr[:3]),
        lambda ppr, tpr: zk.z_dak(pd.Series(ppr), tpr),
    ],
)
def test_a_large_array_is_shared_among_threads(call, monkeypatch):
    spread, caller, helped = program.spread_over_threads, threading.get_ident(), threading.Event()

    def watched(work, tasks):
        def shared(task):
            if threading.get_ident() != caller:
                helped.set()
            helped.wait(20)  # or the caller might finish before a helper wakes
            return work(task)

        return spread(shared, tasks)

    monkeypatch.setattr(program, "spread_over_threads", watched)
    zk.set_threads(2)
    call(*arguments("z_dak", LONG))
    assert helped.is_set()


@posix_only
@pytest.mark.parametrize("shape", ["(10**11,)", "(10**7, 10**4)"], ids=["one run", "short runs"])
def test_ctrl_c_is_heard(shape):
    script = f"""
import numpy as np, zkernel as zk
ppr = np.broadcast_to(np.full({shape}[1:], 2.0), {shape})
out = np.lib.stride_tricks.as_strided(np.empty(10**4), ppr.shape, ppr.strides)
print(zk.ufuncs.z_dak(2, 1.5), flush=True)
try:
    zk.ufuncs.z_dak(ppr, 1.5, out=out)
except KeyboardInterrupt:
    print(zk.ufuncs.z_dak(2, 1.5))
"""
    settings = {"env": environment(), "stdout": subprocess.PIPE, "preexec_fn": hear_ctrl_c}
    with subprocess.Popen([sys.executable, "-c", script], **settings) as child:
        try:
            before = child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == before
        finally:
            child.kill()


def test_importing_compiles_nothing(tmp_path):
    script = (
        "import sys, zkernel; assert 'numba' not in sys.modules; "
        "import logging; logging.basicConfig(level='INFO'); zkernel.ufuncs, zkernel.z_dak"
    )
    ran = command(sys.executable, "-c", script, env=environment(NUMBA_CACHE_DIR=tmp_path))
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert not list(tmp_path.rglob("*.nbc"))
