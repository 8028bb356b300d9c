"""Water, hydrates and the viscosity by entropy; and pyResToolbox's call for each row."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import workloads
from benchmarks.helmholtz_cases import gases_for_aga8
from benchmarks.registry import Work, case
from data import generate
from tests.support import close

ROWS = 200_000
_BY_ENTROPY = {"method": "gerg2008", "viscosity_method": "entropy"}


def _log(rows: int) -> pd.DataFrame:
    """Lean, sour and rich gases in a gathering line, each row its own twelve components."""
    p, t, water = workloads.uniform(rows, (200, 3000), (40, 200), (2, 100))
    table = generate.table(rows, states=1).to_pandas()
    return table.assign(p_psia=p, t_degf=t, **{"H2O (lb/MMscf)": water})


def _by_gravity(table: pd.DataFrame) -> pd.DataFrame:
    gravity = table.gas.compute("gravity").gravity
    return table[["p_psia", "t_degf", "H2O (lb/MMscf)"]].assign(gravity=gravity)


def ours(rows: int, output: str) -> Iterator[Work]:
    """The tests hold the values. Here the rules by gravity show that they are the right size."""
    table = _log(rows)

    def check(found: pd.DataFrame) -> None:
        rough = _by_gravity(table).gas.compute(output).iloc[:, 0]
        assert found.iloc[:, 0].notna().mean() > 0.99  # a few of the richest boil as one fluid
        assert np.nanmedian(abs(found.iloc[:, 0] / rough - 1)) < 0.12

    yield Work(lambda: table.gas.compute(output), check)


for _output in ("water_content", "water_dew_point", "hydrate_temperature"):
    case(_output, ROWS, watched=True, output=_output)(ours)


@case("flash-of-wet-gases", ROWS)
def flash(rows: int) -> Iterator[Work]:
    table = _log(rows)
    yield Work(
        lambda: table.gas.compute("vapor_fraction", k_values="peng_robinson"),
        lambda found: close(found.vapor_fraction.mean(skipna=False), 0.92, 0.08),
    )


@case("peer-pyrestoolbox-water", 20_000)
def pyrestoolbox_water(rows: int) -> Iterator[Work]:
    """A correlation in pressure and temperature, in STB/MMscf."""
    from pyrestoolbox import gas

    table = _log(rows)
    listed = table[["p_psia", "t_degf"]].to_numpy().tolist()
    bukacek = _by_gravity(table).gas.compute("water_content").iloc[:, 0]
    yield Work(
        lambda: [gas.gas_water_content(p, t) for p, t in listed],
        lambda found: close(350 * np.array(found), bukacek, 0.05),
    )


@case("peer-pyrestoolbox-hydrate", 2000)
def pyrestoolbox_hydrate(rows: int) -> Iterator[Work]:
    """Towler and Mokhatab's rule. Its one call also gives the pressure, and a water balance."""
    from pyrestoolbox import gas

    table = _by_gravity(_log(rows))
    listed = table[["p_psia", "t_degf", "gravity"]].to_numpy().tolist()
    yield Work(
        lambda: [gas.gas_hydrate(*row).hft for row in listed],
        lambda found: close(found, table.gas.compute("hydrate_temperature").iloc[:, 0], 1e-9),
    )


@case("gerg2008-entropy", 1_000_000, watched=True)
def viscosity(rows: int) -> Iterator[Work]:
    table = gases_for_aga8(rows, 12)

    def check(found: pd.DataFrame) -> None:
        by_lucas = table.gas.compute("viscosity", method="gerg2008").viscosity_cp
        assert found.viscosity_cp.notna().all()
        assert np.median(abs(found.viscosity_cp / by_lucas - 1)) < 0.05

    yield Work(lambda: table.gas.compute("z,viscosity", **_BY_ENTROPY), check)


@case("peer-pyrestoolbox-viscosity", 3000)
def pyrestoolbox_viscosity(rows: int) -> Iterator[Work]:
    """DAK and Lee's formula, from a gravity."""
    from pyrestoolbox import gas

    table = _by_gravity(_log(rows))
    listed = table[["p_psia", "gravity", "t_degf"]].to_numpy().tolist()

    def check(found: list[float]) -> None:
        assert np.median(abs(found / table.gas.compute("viscosity").viscosity_cp - 1)) < 0.03

    yield Work(lambda: [gas.gas_ug(*row) for row in listed], check)
