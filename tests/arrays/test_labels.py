"""The array functions match labelled arguments by label, and never strip a unit."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import xarray as xr

import zkernel as zk
from tests.support import close, same

NAMES = ["c1", "c3", "c7"]
Z = pd.DataFrame([[0.5, 0.3, 0.2], [0.7, 0.2, 0.1]], ["a", "b"], NAMES)
K = pd.DataFrame([[3, 0.6, 0.1], [2, 0.5, 0.05]], ["a", "b"], NAMES)
TC, PC = pd.Series([343, 665.7, 972.4], NAMES), pd.Series([666.4, 616, 396.8], NAMES)
SPLIT = zk.rachford_rice(Z.to_numpy(), K.to_numpy())
Q = pint.UnitRegistry().Quantity


@pytest.mark.parametrize(
    "k",
    [
        K.iloc[::-1, ::-1],
        K.iloc[:, [1, 2, 0]].add_prefix("K_"),
        K.assign(c2=1.0).rename(columns={"c1": "Methane"}),
        xr.DataArray(K.iloc[::-1, ::-1], dims=["row", "part"]),
        pl.from_pandas(K.iloc[:, ::-1]),
        dd.from_pandas(K.iloc[:, ::-1], 2),
        [row[::-1] for _, row in K.iterrows()],
    ],
    ids=["reversed", "prefixed", "more_of_them", "xarray", "polars", "dask", "rows"],
)
def test_feeds_and_k_values(k):
    for found, expected in zip(zk.rachford_rice(Z, k), SPLIT, strict=True):
        same(found, expected)


def test_fractions_and_constants():
    for mix in (zk.mix_kay, zk.mix_sbv):
        expected = mix(Z.to_numpy(), TC.to_numpy(), PC.to_numpy())
        same(mix(Z, TC[::-1], PC.sort_values()), expected)
        same(mix(Z.iloc[0], TC[::-1], PC[::-1]), np.array(expected)[:, 0])
    close(zk.mix_kay(Z, TC[::-1], PC)[0], Z @ TC, 1e-15)


def test_a_frames_own_labels_order_the_components():
    same(zk.pseudocritical(Z, NAMES[::-1]), zk.pseudocritical(Z.to_numpy(), NAMES))
    y, names = Z.set_axis(["c1", "c3", "heavy"], axis=1), ["c1", "c3", "c7plus"]
    mass = pd.Series([120, 200], Z.index)
    same(*(zk.pseudocritical(y, names, c7plus_mw=m) for m in (mass[::-1], mass.to_numpy())))


def test_polars_frames_of_states():
    ppr, tpr = pl.DataFrame({"a": [1.0], "b": [5.0]}), pl.DataFrame({"b": [2.0], "a": [1.5]})
    same(zk.z_dak(ppr, tpr), zk.z_dak([[1, 5]], [[1.5, 2]]))


def test_series_of_states():
    p, t = pd.Series([100, 500], Z.index), pd.Series([520, 600], Z.index)
    same(zk.k_wilson(p, t[::-1], NAMES), zk.k_wilson(p.to_numpy(), t.to_numpy(), NAMES))
    same(zk.z_coker(p, t[::-1], 0.7, out=np.empty(2)), zk.z_coker(p, t, 0.7))


@pytest.mark.parametrize(
    "call",
    [
        lambda: zk.rachford_rice(Z, K.rename(columns={"c3": "c2"})),
        lambda: zk.rachford_rice(Z, K.set_axis(["a", "c"])),
        lambda: zk.rachford_rice(Z, K.set_axis(["c1", "c1", "c7"], axis=1)),
        lambda: zk.mix_kay(Z, TC.reset_index(drop=True), PC),
        lambda: zk.pseudocritical(Z, ["c3", "c1", "c8"]),
        lambda: zk.rachford_rice(
            *(xr.DataArray(np.eye(2), dims=d) for d in (["a", "b"], ["b", "a"]))
        ),
        lambda: zk.z_dak(xr.DataArray(TC / 100), TC[::-1] / 300),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(call):
    with pytest.raises(zk.InputError, match=r"labels|line up"):
        call()


PSIA, DEGR = 100 * 14.503773773, 1.8 * 353.15
P, T = Q(np.array([100.0, 100.0]), "bar"), Q(80, "degC")


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (lambda: zk.z_coker(P, T, 0.7), lambda: zk.z_coker(PSIA, DEGR, 0.7)),
        (lambda: zk.z_coker(list(P), T, 0.7), lambda: zk.z_coker(PSIA, DEGR, 0.7)),
        (lambda: zk.z_coker(pd.Series(list(P)), T, 0.7), lambda: zk.z_coker(PSIA, DEGR, 0.7)),
        (lambda: zk.z_coker(xr.DataArray(P), T, 0.7), lambda: zk.z_coker(PSIA, DEGR, 0.7)),
        (lambda: zk.z_dak(P / Q(650, "psi"), 1.5), lambda: zk.z_dak(PSIA / 650, 1.5)),
        (lambda: zk.k_standing(P[0], T, NAMES), lambda: zk.k_standing(PSIA, DEGR, NAMES)),
        (lambda: zk.associated_gas_gravity(30, T), lambda: zk.associated_gas_gravity(30, DEGR)),
        (lambda: zk.mix_kay([1], Q([353.15], "K"), P[:1]), lambda: ([DEGR, PSIA])),
        (
            lambda: zk.pseudocritical_from_gravity(0.8, co2=Q(5, "percent")),
            lambda: zk.pseudocritical_from_gravity(0.8, co2=0.05),
        ),
    ],
)
def test_quantities_are_converted(found, expected):
    close(found(), expected(), 1e-9)


class Foreign(np.ndarray):
    unit = "bar"


@pytest.mark.parametrize(
    "p",
    [Q(100, "m"), np.ones(2).view(Foreign), xr.DataArray([100.0], attrs={"units": "hPa"})],
    ids=["not_a_pressure", "another_library", "attrs"],
)
def test_other_quantities_are_refused(p):
    with pytest.raises(zk.InputError, match=r"p is in .* psia"):
        zk.z_coker(p, 600, 0.7)


def test_a_ratio_of_masses_is_no_mole_fraction():
    with pytest.raises(zk.InputError, match="gram / kilogram"):
        zk.pseudocritical_from_gravity(0.7, co2=Q(50, "g/kg"))
