"""What must hold for any fluid, on 2,000 seeded ones of which 400 are beside a critical point."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests import pr_oracle
from tests.laboratory import KINDS, STAGES, R, by_step, depleted, options_for, volume_shifts
from tests.support import close, same

STEPS = 8
X, Y = ([f"{phase}_{name}" for name in pr_oracle.NAMES] for phase in "xy")


@cache
def fluids():
    usual = pr_oracle.fluids(2200, 29)
    every = pd.concat([pr_oracle.beside_critical(20, 29), usual], ignore_index=True)
    every = every.drop(columns="p_psia")
    edge = every.gas.compute("saturation_pressure").saturation_pressure_psia
    found = every[edge.notna()][:2000].reset_index(drop=True)
    assert len(found) == 2000
    return found


@cache
def run(kind):
    found = fluids().gas.experiment(kind, STEPS, outputs=["x", "y"], **options_for(kind))
    # A liberation's last step is an added one.
    return found[found.groupby(level=0).cumcount() < STEPS]


def of(kind, columns):
    return by_step(run(kind), columns, STEPS)


def is_oil():
    return (run("cce").saturation_kind == "bubble").to_numpy()[::STEPS]


@pytest.mark.parametrize("kind", KINDS)
def test_every_sample_runs(kind):
    failed = run(kind).flash_status.str.contains("not_converged|invalid|no_saturation")
    same(failed[::STEPS], ~is_oil() if kind == "dle" else np.zeros(2000, bool))
    assert np.isfinite(of(kind, "gas_z")[~failed[::STEPS], 1:]).all()


def test_at_saturation():
    close(of("cce", "relative_volume")[:, 0], 1, 1e-12)
    same(of("cvd", "produced_pct")[:, 0], 0)
    close(of("cvd", "liquid_pct")[:, 0], 100 * is_oil(), 1e-12)
    gor = fluids().gas.separate(STAGES, k_values="peng_robinson").gor_scf_stb.to_numpy()
    rs, rv = of("black_oil", "rs_scf_stb")[:, 0], of("black_oil", "rv_stb_mmscf")[:, 0]
    close(rs[is_oil()], gor[is_oil()], 1e-9)
    close(rv[~is_oil()], np.nan_to_num(1e6 / gor[~is_oil()]), 1e-8)


def test_the_first_step_below_saturation_is_the_same_in_all():
    first = {kind: np.nan_to_num(of(kind, X + Y)[:, 1]) for kind in KINDS}
    close(first["cvd"], first["cce"], 1e-12)
    close(first["black_oil"], first["cce"], 1e-12)
    close(first["dle"][is_oil()], first["cce"][is_oil()], 1e-12)
    close(of("cvd", "liquid_pct")[:, 1], of("cce", "liquid_pct")[:, 1], 1e-12)


def test_each_step_of_an_expansion_is_a_flash_of_the_feed():
    found = run("cce")[np.tile(np.arange(STEPS) > 0, 2000)]
    states = fluids().loc[found.index].assign(p_psia=found.pressure_psia)
    flashed = states.gas.compute(["x", "y"], k_values="peng_robinson")
    close(found[X + Y].fillna(-1), flashed[X + Y].fillna(-1), 1e-7, 1e-12)


def test_a_cold_feed_with_much_co2_splits_as_in_a_flash_whatever_the_other_steps_are():
    table = pr_oracle.rich_in("co2", 600, 1).drop(columns="p_psia").query("t_degf < 90")
    found = table.gas.experiment("cce", 25, outputs="y")
    found = found[found.pressure_psia < found.saturation_pressure_psia]
    states = table.loc[found.index].assign(p_psia=found.pressure_psia)
    close(found[Y], states.gas.compute("y", k_values="peng_robinson")[Y], 1e-7, 1e-12)


def test_a_depletion_loses_no_moles():
    t, p = fluids().t_degf.to_numpy()[:, None] + 459.67, of("cvd", "pressure_psia")
    left, x, y = 1 - of("cvd", "produced_pct") / 100, of("cvd", X), of("cvd", Y)
    cell = (of("cvd", "two_phase_z") * left * R * t / p)[:, :1]
    gas = cell * (1 - of("cvd", "liquid_pct") / 100) * p / (of("cvd", "gas_z") * R * t)
    held = np.nan_to_num(x) * (left - gas)[..., None] + y * gas[..., None]
    produced = np.cumsum(-np.diff(left)[..., None] * y[:, 1:], axis=1)
    close(held[:, 1:] + produced - fluids()[pr_oracle.NAMES].to_numpy()[:, None], 0, 0, 1e-10)
    close((of("cvd", "two_phase_z") * left * R * t / p) / cell, 1, 1e-12)


def test_a_liberation_loses_no_moles():
    """rs counts the moles in the cell but for a constant, which methane's balance gives."""
    rs, x, y = (of("dle", columns)[is_oil()] for columns in ("rs_scf_stb", X, Y))
    drawn, c1 = -np.diff(rs), pr_oracle.NAMES.index("c1")
    feed = drawn[:, 0] * (y[:, 1, c1] - x[:, 1, c1]) / (x[:, 0, c1] - x[:, 1, c1])
    held = (feed[:, None] - drawn.cumsum(axis=1))[..., None] * x[:, 1:]
    total = held + np.cumsum(drawn[..., None] * y[:, 1:], axis=1)
    close(total / feed[:, None, None] - x[:, :1], 0, 0, 1e-9)
    close(x[:, 0], fluids()[pr_oracle.NAMES][is_oil()], 1e-12)


def test_rs_times_rv_is_below_a_million_and_nears_it_at_a_critical_point():
    product = of("black_oil", "rs_scf_stb") * of("black_oil", "rv_stb_mmscf")
    assert np.nanmax(product) <= 1e6 * (1 + 1e-6)
    assert np.median(product[:400, 0]) > 0.99e6
    assert np.nanmedian(product[400:, 0]) < 0.5e6


def test_steps_just_below_saturation_have_a_second_phase_on_the_right_side():
    edge = of("cce", "pressure_psia")[:, 0]
    shares = [1 - 5e-7, 1 - 2e-6, 1 - 1e-5, 1 - 1e-4, 0.99]
    steps = pd.DataFrame(
        {"id": np.repeat(range(2000), 5), "p_psia": np.outer(edge, shares).ravel()}
    )
    found = fluids().rename_axis("id").gas.experiment("cvd", steps, on="id")
    assert not found.flash_status.str.contains("not_converged").any()
    liquid = by_step(found, "liquid_pct", 5)
    close(liquid[:, 0], 100 * is_oil(), 0, 1e-3)
    same(liquid[400:, 1] > 50, is_oil()[400:])
    assert ((liquid[:, -1] > 0) & (liquid[:, -1] < 100)).all()


@pytest.mark.parametrize("kind", ["rich", "oil"])
def test_a_depletion_beside_the_oracles(kind):
    table = pr_oracle.fluids(1, 3, (kind,)).assign(t_degf=200).drop(columns="p_psia")
    pressures, t = [1800, 1200, 600], 659.67
    found = table.gas.experiment("cvd", pressures, units="field")
    model, shifts = pr_oracle.Model(table, split=True), volume_shifts(table)

    def volume(x, p):
        return model.state(x[None], p, t)[1][0] * R * t / p - shifts @ x

    def flash(z, p):
        model.z = z[None]
        vapor, x, y = (one[0] for one in model.split([p], t))
        return vapor, x, y, volume(x, p), volume(y, p)

    feed = model.z[0]
    wanted = depleted(feed, volume(feed, found.saturation_pressure_psia.iloc[0]), pressures, flash)
    close(found[["liquid_pct", "produced_pct"]], wanted, 1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_odd_mixtures_end_with_numbers_or_a_status(kind):
    table = pr_oracle.odd_fluids(1500, 4).drop(columns="p_psia")
    found = table.gas.experiment(kind, 5, **options_for(kind))
    is_empty = found.gas_z.isna() & found.oil_density_lb_ft3.isna()
    has_cause = found.flash_status.str.contains("no_saturation|no_liquid|invalid|not_converged")
    assert not (is_empty & ~has_cause).any()
    assert not found.flash_status.str.contains("not_converged").any()
    assert not np.isinf(found.select_dtypes(float)).any().any()


def test_a_pure_liquid_boils_away_below_its_vapour_pressure():
    propane = pd.DataFrame({"c3": [1.0], "t_degf": 100})
    found = propane.gas.experiment("cvd", 2)
    close(found.saturation_pressure_psia, 189, 0.01)  # NIST's WebBook: 188.6 psia, and 29.5 lb/ft³
    close(found.oil_density_lb_ft3.iloc[0], 29.5, 0.05)
    close(found.liquid_pct, [100, 0], 1e-12)
    assert propane.gas.experiment("dle", 2).flash_status.iloc[0] == "no_liquid"


def test_a_samples_bits_do_not_depend_on_its_neighbours():
    order = np.random.default_rng(0).permutation(2000)[:300]
    again = fluids().iloc[order].gas.experiment("black_oil", STEPS, stages=STAGES)
    numbers = again.select_dtypes(float)
    same(numbers, run("black_oil").loc[order, numbers.columns])
