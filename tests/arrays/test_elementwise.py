import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import pytest
import xarray

import zkernel as zk
from tests import oracle
from tests.support import close, same

PPR = np.arange(1.0, 7.0)
Z = np.array([oracle.z_dak(ppr, 2) for ppr in PPR])


def test_scalars_give_scalars():
    assert type(zk.z_dak(1, 2)) is np.float64
    assert np.ndim(zk.pseudocritical([1], ["c1"])[0]) == 0
    assert np.ndim(zk.rachford_rice([1, 1], [2, 0.5]).vapor_fraction) == 0


@pytest.mark.parametrize("dtype", ["i1", "u2", "i4", "i8", "f2", "f4", ">f8", "g", object])
def test_any_real_dtype_is_solved_in_double_precision(dtype):
    close(zk.z_dak(PPR.astype(dtype), 2), Z, 1e-12)


def test_broadcasting_and_strides():
    grid = zk.z_dak(PPR[::-1, None], [1.5, 2])
    assert grid.shape == (6, 2)
    close(grid[::-1, 1], Z, 1e-12)
    close(zk.z_dak(np.asfortranarray(PPR.reshape(2, 3)), 2), Z.reshape(2, 3), 1e-12)
    assert zk.z_dak(np.empty((0, 3)), 2).shape == (0, 3)


def test_out():
    for out in (np.empty(6), np.empty(12)[::2], np.empty(6, np.float32)):
        assert zk.z_dak(PPR, 2, out=out) is out
        close(out, Z, 1e-7)
    shared = np.r_[PPR, 0]
    close(zk.z_dak(shared[:-1], 2, out=shared[1:]), Z, 1e-12)
    for out in (np.empty(5), np.empty(6, int), [0] * 6):
        with pytest.raises(zk.InputError):
            zk.z_dak(PPR, 2, out=out)


def test_series_keep_and_align_their_index():
    ppr = pd.Series(PPR, list("abcdef"), dtype="Float64")
    ppr["b"] = pd.NA
    z = zk.z_dak(ppr, pd.Series([2.0] * 5 + [9], list("fedcba")))
    assert list(z.index) == list("abcdef")
    assert np.isnan(z["b"])
    close(z["c":], Z[2:], 1e-12)
    twice = pd.Series(PPR, [1] * 6)
    same(zk.z_dak(twice, twice * 0 + 2).index, twice.index)


def test_xarray_keeps_its_labels():
    ppr = xarray.DataArray(PPR, {"p": list("abcdef")})
    z = zk.z_dak(ppr, xarray.DataArray([1.5, 2], {"t": ["cold", "hot"]}))
    close(z.sel(t="hot", p="c"), Z[2], 1e-12)


def test_dask_stays_lazy():
    array = dask.array.from_array(PPR, 2)
    for ppr in (array, dask.dataframe.from_pandas(pd.Series(PPR), 2), xarray.DataArray(array)):
        z = zk.z_dak(ppr, 2)
        assert dask.is_dask_collection(z)
        close(z.compute(), Z, 1e-12)


def test_a_missing_scalar_gives_nan():
    assert np.isnan(zk.z_dak(pd.NA, 1.5))
    assert np.isnan(zk.z_coker(PPR, pd.NA, 0.7)).all()
    assert zk.z_dak(pd.Series(PPR), pd.NA).isna().all()


def test_masks_are_kept():
    same(zk.z_dak(np.ma.masked_greater(PPR, 4), 2).mask, PPR > 4)


@pytest.mark.parametrize("value", ["2", 1j, [1, [2]], np.datetime64("2020")])
def test_what_is_not_real_is_refused(value):
    with pytest.raises(zk.InputError, match="real numbers"):
        zk.z_dak(value, 2)


@pytest.mark.parametrize("n", [0, -1, 1.5, "2"])
def test_a_bad_thread_count_is_refused(n):
    with pytest.raises(zk.InputError, match="whole number"):
        zk.set_threads(n)


def test_dask_series_from_two_frames_beside_a_number():
    p, t = (dask.dataframe.from_pandas(pd.Series(v), 2) for v in (PPR * 500, PPR + 600))
    expected = [oracle.z_coker(ppr * 500, ppr + 600 - 459.67, 0.7) for ppr in PPR]
    close(zk.z_coker(p, t, 0.7).compute(), expected, 1e-12)
    tpc, _ = zk.pseudocritical_from_gravity(t / 1000, co2=p / 1e5)
    same(tpc.compute(), zk.pseudocritical_from_gravity((PPR + 600) / 1000, co2=PPR * 500 / 1e5)[0])


def test_two_libraries_in_one_call():
    series, tpr = pd.Series(PPR, list("abcdef")), np.full(6, 2.0)
    z = zk.z_dak(series, dask.array.from_array(tpr)).compute()
    close(z[list("abcdef")], Z, 1e-12)
    grid = zk.z_dak(xarray.DataArray(PPR, dims="p"), xarray.Variable("t", tpr))
    assert grid.dims == ("p", "t")
    same(zk.z_dak(np.ma.masked_greater(PPR, 4), dask.array.from_array(tpr)).compute().mask, PPR > 4)
