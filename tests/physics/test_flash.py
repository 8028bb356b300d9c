import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from data import generate
from tests import oracle
from tests.support import close, public, reference, same


def hard_feeds(rng, rows, n):
    """Traces, huge and tiny K, and K next to 1. Each feed has a root between its poles."""
    z = 10 ** (rng.uniform(-15, 0, (rows, n)) * rng.choice([0.05, 0.4, 1], (rows, 1)))
    signs = rng.choice([-1, 1], (rows, n))
    signs[:, 0], signs[:, 1] = 1, -1
    wide = 10 ** (signs * rng.uniform(0.001, 12, (rows, n)) * rng.choice([0.1, 1], (rows, 1)))
    narrow = 1 + signs * 10 ** rng.uniform(-12, -9, (rows, n))
    k = np.where(rng.random((rows, n)) < rng.choice([0, 0.3, 1], (rows, 1)), narrow, wide)
    # A trace of the component that sets a pole puts the root next to that pole.
    cornered = np.flatnonzero(rng.random(rows) < 0.3)
    z[cornered, np.where(cornered % 2, k.argmax(axis=1)[cornered], k.argmin(axis=1)[cornered])] = (
        1e-15
    )
    return z / z.sum(axis=1, keepdims=True), k


def failures(z, k):
    return list(oracle.contest_failures(z, k, *zk.rachford_rice(z, k, negative=True)))


@pytest.mark.parametrize("n", [2, 3, 4, 5, 8, 12, 20, 35, 60, 100])
def test_contest_checks_on_hard_feeds(n):
    assert failures(*hard_feeds(np.random.default_rng(n), 10_000, n)) == []


def test_contest_checks_on_the_contests_own_feeds():
    feeds, ratios = (pd.read_csv(public(f"contest_{name}.csv")).to_numpy() for name in "zk")
    assert len(feeds) == 9
    for z, k in zip(feeds, ratios, strict=True):
        assert failures(z[None, 1 : 1 + int(z[0])], k[None, : int(z[0])]) == []


def test_liquid_fraction_keeps_its_digits():
    assert failures(np.array([[0.999999999999, 1e-12]]), np.array([[2, 1e-12]])) == []


@pytest.mark.parametrize(
    ("z", "k", "negative", "v"),
    [
        pytest.param([0.5, 0.3, 0.2], [2, 1, 0.3], False, 36 / 49, id="k_of_one"),
        pytest.param([0.5, 0.3, 0.2], [3, 0.5, 0], False, 0.4267072, id="k_of_zero"),
        pytest.param([50, 30, 20], [1.685, 0.742, 0.532], False, 0.6907303, id="percent_feed"),
        pytest.param(
            [0.2, 0, 0.8],
            [0.971209295156525, 0.7996504795406192, 1.1403683517535024],
            True,
            26.3619233,
            id="absent_component_sets_no_pole",
        ),
    ],
)
def test_values_that_other_libraries_miss(z, k, negative, v):
    close(zk.rachford_rice(z, k, negative=negative).vapor_fraction, v, 0, atol=5e-8)


@pytest.mark.parametrize(
    ("z", "k"),
    [
        ([0.5, 0.5], [1, 1]),
        ([0.5, 0.5], [np.nan, 0.5]),
        ([0.5, 0.5], [np.inf, 0.5]),
        ([0.5, 0.5], [2, -0.5]),
        ([1.5, -0.5], [2, 0.5]),
        ([np.inf, 0.5], [2, 0.5]),
    ],
)
def test_undefined_splits(z, k):
    assert np.isnan(np.hstack(zk.rachford_rice(z, k))).all()
    table = pd.DataFrame([[*z, *k]], columns=["c1", "c2", "k_c1", "k_c2"])
    found = table.gas.flash(k_values="columns")
    assert list(found.flash_status) == ["invalid"]
    assert found.drop(columns="flash_status").isna().all(axis=None)


def test_one_phase_feeds():
    v, liquid, x, y = zk.rachford_rice([0.4, 0.6], [[1.1, 0.2], [9, 0.9]])
    same([v, liquid], [[0, 1], [1, 0]])
    same([x, y], [[[0.4, 0.6], [np.nan] * 2], [[np.nan] * 2, [0.4, 0.6]]])
    same(zk.rachford_rice([1], [[0.5], [2]]).vapor_fraction, [0, 1])
    assert np.isnan(zk.rachford_rice([0.4, 0.6], [9, 2], negative=True).vapor_fraction)


def test_mismatched_shapes_raise():
    for z, k in (([0.5, 0.5], [1, 2, 3]), (np.ones((2, 3)), np.ones((4, 3))), (1, 2)):
        with pytest.raises(zk.InputError, match=r"[Ss]hape"):
            zk.rachford_rice(z, k)


def test_ordinary_feeds_against_bisection_and_whatever_their_neighbours():
    rng = np.random.default_rng(1)
    z = generate.analyses(rng, 5000, ("lean", "rich", "oil"))
    k = zk.k_standing(rng.uniform(15, 1000, 5000), rng.uniform(500, 660, 5000), generate.COMPONENTS)
    found, order = zk.rachford_rice(z, k), rng.permutation(5000)[:777]
    close(found.vapor_fraction[:60], list(map(oracle.vapor_fraction, z[:60], k[:60])), 0, 1e-14)
    for shuffled, whole in zip(zk.rachford_rice(z[order], k[order]), found, strict=True):
        same(shuffled, whole[order])


def test_reference_flashes():
    expected = reference("standing_flash")
    feeds = reference("hamada_gases").drop(columns=["p_psia", "t_degr"])
    table = expected[["reservoir", "p_psia", "t_degf"]].merge(feeds, how="left")
    names = list(expected.columns[3:])
    close(table.gas.compute(["vapor_fraction", "k"])[names], expected[names], 1e-10)
    k = zk.k_standing(table.p_psia, table.t_degf + 459.67, [name[2:] for name in names[1:]])
    close(k, expected[names[1:]], 1e-10)


def test_whitson_and_brules_separator():
    table = pd.read_csv(public("separator_k_values.csv"))
    plus = table.component.str.endswith("+")
    found = zk.k_standing(404.7, 512, table.component[~plus])
    close(found, table.k_standing[~plus], 0, atol=5.1e-6)
    # The book takes 52 °F, not 52.33, for the carbon number.
    close(zk.k_standing(404.7, 512, ["c7plus"]), table.k_standing[plus], 0.005)


def test_wilson():
    tb, tc7, pc7 = oracle.heptanes_plus(200, 0.83)
    pures = oracle.CONSTANTS.drop("h2o")
    tc, pc = np.r_[pures.tc_degr, tc7], np.r_[pures.pc_psia, pc7]
    acentric = np.r_[pures.acentric, 3 / 7 * np.log10(pc7 / 14.696) / (tc7 / tb - 1) - 1]
    found = zk.k_wilson(700, 580, [*pures.index, "c7plus"], c7plus_mw=200, c7plus_sg=0.83)
    close(found, pc / 700 * np.exp(5.373 * (1 + acentric) * (1 - tc / 580)), 1e-12)
