"""The experiments' numbers, against the reference files and the laboratories' measurements."""

import numpy as np
import pandas as pd
import pytest

from tests.laboratory import KINDS, MATCH, STAGES, options_for, samples
from tests.support import DECK, close, public, reference, same

_IN_PERCENT = {"gas_c1_pct": "y_c1", "gas_c7plus_pct": "y_c7plus"}


@pytest.mark.parametrize("kind", KINDS)
def test_reference_steps(kind):
    wanted = reference("pvt_steps").query("experiment == @kind").dropna(axis=1, how="all")
    wanted = wanted.rename(columns={"bg_ft3_scf": "bg_rcf_scf"})
    steps = wanted.loc[wanted.p_psia > 15, ["fluid", "p_psia"]]  # a liberation adds the last itself
    given = samples().loc[wanted.fluid.unique()]
    found = given.gas.experiment(
        kind, steps, on="fluid", match=MATCH, outputs="y", **options_for(kind)
    )
    same(found.pressure_psia, wanted.p_psia)
    assert set(found.flash_status) == {"ok"}
    for name in wanted.columns[3:]:
        ours = 100 * found[_IN_PERCENT[name]] if name in _IN_PERCENT else found[name]
        same(ours.isna(), wanted[name].isna())
        close(ours.dropna(), wanted[name].dropna(), 1e-6)


def _beggs_and_robinson(api, degf, rs):
    dead = 10 ** (10 ** (3.0324 - 0.02023 * api) * degf**-1.163) - 1
    return 10.715 * (rs + 100) ** -0.515 * dead ** (5.44 * (rs + 150) ** -0.338)


def _oil_table(oil=None, **options):
    oil = samples().loc[["good_oil_4"]] if oil is None else oil
    steps = ["4000 psia", "2634.65 psia", "2600 psia"]
    return oil.gas.experiment("black_oil", steps, match=MATCH, stages=STAGES, **options)


def test_oil_viscosity():
    saturated, lower = _beggs_and_robinson(40.658188, 220, np.array([765.45384, 754.11096]))
    above = saturated + 1.36535 * (0.024 * saturated**1.6 + 0.038 * saturated**0.56)
    close(saturated, 0.3331344, 1e-6)
    close(_oil_table().oil_viscosity_cp, [above, saturated, lower], 1e-6)


def test_gas_viscosity_is_lees_at_the_phases_own_density():
    found, t = _oil_table().iloc[1:], 679.67
    mass = 28.9625 * found.gas_gravity
    grams = found.pressure_psia * mass / (found.gas_z * 10.7316 * t) / 62.428
    k = (9.379 + 0.01607 * mass) * t**1.5 / (209.2 + 19.26 * mass + t)
    x = 3.448 + 986.4 / t + 0.01009 * mass
    close(found.gas_viscosity_cp, 1e-4 * k * np.exp(x * grams ** (2.447 - 0.2224 * x)), 1e-9)


def test_a_measured_viscosity_scales_the_oils_only_if_it_is_named():
    plain = _oil_table().oil_viscosity_cp.to_numpy()
    oils = samples().loc[["good_oil_4"] * 3].assign(**{"oil_viscosity (cP)": [0.373, None, -1]})
    same(_oil_table(oils).oil_viscosity_cp, np.tile(plain, 3))
    found = _oil_table(oils, columns={"oil_viscosity": "oil_viscosity (cP)"})
    close(found.oil_viscosity_cp[:6], [*(plain * 0.373 / 0.3331344), *plain], 1e-6)
    assert found.oil_viscosity_cp[6:].isna().all()
    assert found.bo_rb_stb.notna().all()
    assert found.flash_status[::3].tolist() == ["ok", "ok", "invalid"]


def test_a_condensates_measured_viscosity_is_that_of_its_first_drop():
    gas, constants = samples().loc[["ns_1"]], {"oil_viscosity": "0.2 cP"}
    found = gas.gas.experiment("black_oil", 3, stages=STAGES, constants=constants)
    close(found.oil_viscosity_cp.iloc[0], 0.2, 1e-9)


def test_metric_results_are_the_field_ones_converted():
    field = _oil_table(standard_conditions="1.01325 bara, 15 degC").iloc[1:]
    metric = _oil_table(output_units="metric").iloc[1:]
    barrel = 42 * 231 / 1728
    close(metric.pressure_bara, field.pressure_psia * 0.06894757293168361, 1e-9)
    close(metric.rs_sm3_sm3, field.rs_scf_stb / barrel, 1e-12)
    close(metric.bo_rm3_sm3, field.bo_rb_stb, 1e-12)
    close(metric.bg_rm3_sm3, field.bg_rcf_scf, 1e-12)
    close(metric.rv_sm3_mmsm3, field.rv_stb_mmscf * barrel, 1e-12)
    close(metric.oil_density_kg_m3, field.oil_density_lb_ft3 * 16.018463374, 1e-9)
    own = _oil_table(output_units={"bg": "rb/Mscf", "rs": "Mscf/STB"}).iloc[1]
    close([own.bg_rb_mscf, own.rs_mscf_stb], [6.3697647 / barrel, 0.76545384], 1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_factor_gives_what_the_match_gave(kind):
    matched = samples().gas.experiment(
        kind, 4, match=MATCH, outputs="kij_factor", **options_for(kind)
    )
    stored = samples().assign(kij_factor=reference("pvt_saturation").knob.to_numpy())
    again = stored.gas.experiment(kind, 4, outputs="kij_factor", **options_for(kind))
    pd.testing.assert_frame_equal(again, matched, rtol=2e-6, atol=1e-6)


def test_a_decks_expansion_is_its_flash_and_its_table_starts_from_its_separator_test():
    states = pd.DataFrame({"p_psia": [4000.0, 1500.0]})
    flashed = states.gas.compute(["y", "liquid_density"], fluid=DECK)
    sample = pd.DataFrame({"sample": ["A"]})
    found = sample.gas.experiment("cce", states, fluid=DECK, outputs="y")
    close(found.y_F1, flashed.y_F1, 1e-9)
    close(found.oil_density_lb_ft3, flashed.liquid_density_lb_ft3, 1e-9)
    table = sample.gas.experiment("black_oil", 3, fluid=DECK, stages=STAGES)
    gor = sample.gas.separate(STAGES, fluid=DECK).gor_scf_stb
    close(1e6 / table.rv_stb_mmscf.iloc[0], gor, 1e-9)


def _beside_measurements(kind):
    """The matched model's results, beside the laboratory's in columns that end in `_lab`."""
    fluids = pd.read_csv(public("lab_fluids.csv"), index_col="fluid")
    steps = pd.read_csv(public("lab_steps.csv")).query("experiment == @kind")
    steps = steps.set_index(["fluid", "p_psia"]).add_suffix("_lab").reset_index()
    own = fluids.loc[steps.fluid.unique()]
    found = own.gas.experiment(kind, steps, on="fluid", match="psat_psia", outputs="y")
    return found.assign(is_below=found.p_psia < own.psat_psia[found.index] - 0.01)


def _mean_error(errors):
    """The mean over the fluids of each one's mean absolute error."""
    return errors.abs().groupby("fluid").mean().dropna().mean()


def _percent_off(found, name):
    return _mean_error(100 * (found[name] / found[f"{name}_lab"] - 1))


def test_measured_expansions():
    found = _beside_measurements("cce")
    assert round(_percent_off(found, "relative_volume"), 1) <= 0.5


def test_measured_depletions():
    found = _beside_measurements("cvd")
    below = found[found.is_below].assign(gas_c7plus_pct=100 * found.y_c7plus[found.is_below])
    assert round(_mean_error(below.liquid_pct - below.liquid_pct_lab), 1) <= 3.4
    assert round(_mean_error(below.produced_pct - below.produced_pct_lab), 1) <= 0.7
    assert round(_percent_off(found, "gas_z"), 1) <= 0.9
    assert round(_percent_off(below, "gas_c7plus_pct")) <= 17
    close(sorted(found.liquid_pct.groupby("fluid").max()), [7.1, 28.0], 0.01)


def test_measured_liberations():
    found = _beside_measurements("dle")
    at_saturation = found.rs_scf_stb_lab.groupby("fluid").transform("max")
    assert round(_percent_off(found, "bo_rb_stb"), 1) <= 1.6
    assert round(_percent_off(found, "oil_density_lb_ft3"), 1) <= 1.3
    errors = 100 * (found.rs_scf_stb - found.rs_scf_stb_lab) / at_saturation
    assert round(_mean_error(errors), 1) <= 4.3


def test_a_dew_point_that_is_a_bubble_point_in_the_model_is_flagged():
    fluids = pd.read_csv(public("lab_fluids.csv"), index_col="fluid").query("kind == 'dew'")
    fluids = fluids.rename(columns={"psat_psia": "Dew point (psia)"})
    with pytest.warns(UserWarning, match="header of the measured pressure"):
        found = fluids.gas.experiment("cce", 1, match="Dew point (psia)")
    assert found.flash_status[found.flash_status != "ok"].to_dict() == {
        "cs_gas2_dew": "near_critical"
    }
