"""Every flag that a message suggests runs as printed, and never makes the result worse."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import TABLES, one_row, quiet, suggestions

P_T = "p_psia,t_degf"
SOUR = {"gravity": 0.85, "co2": 0.15}
WHOLE = {"c1": 88, "c2": 7, "c3": 2, "co2": 3}
CASES = {
    "two_columns": (f"{P_T},SG,Carbon dioxide (%),CO2 (%) / 2000,150,0.85,15,15", SOUR),
    "quotes": (f"{P_T},SG,Dan's $CO2 level / 2000,150,0.85,0.15", SOUR),
    "no_units": ("p,T,SG,CO2 / 2000,150,0.85,0.15", SOUR),
    "one_unit": ("p,T (F),SG,CO2 / 2000,150,0.85,0.15", SOUR),
    "unknown_pressure": ("FBHP (psia),t_degf,SG,CO2 / 2000,150,0.85,0.15", SOUR),
    "several_pressures": (f"{P_T},THP (psia),SG,CO2 / 2000,150,900,0.85,0.15", SOUR),
    "percent": (f"{P_T},SG,CO2 / 2000,150,0.85,15", SOUR),
    "ppm": (f"{P_T},SG,CO2,H2S / 2000,150,0.85,15,400", SOUR | {"h2s": 4e-4}),
    "beside_percent": (
        f"{P_T},SG,CO2 (%),N2,H2S / 2000,150,0.85,15,2,1",
        SOUR | {"n2": 0.02, "h2s": 0.01},
    ),
    "too_light": (
        f"{P_T},SG,CO2,N2 / 2000,150,0.6,0.3,0.1",
        {"gravity": 0.6, "co2": 0.003, "n2": 0.001},
    ),
    "two_marks": ("P (psia),T (F),SG,CO2 (%) / psia,F,,frac / 2000,150,0.85,15", SOUR),
    "odd_unit": (f"{P_T},SG,CO2,H2S (t/d) / 2000,150,0.85,0.15,3", SOUR),
    "a_mention": (f"{P_T},SG,CO2 emissions (t) / 2000,150,0.85,0.9", {"gravity": 0.85}),
    "twin": (f"{P_T},SG,MW,CO2 / 2000,150,0.85,145,0.15", SOUR),
    "near_name": (f"{P_T},C1,C2,C3,Koolstofdioxide / 2000,150,88,7,2,3", WHOLE),
    "by_place": (f"{P_T},C1,Xq 7,C3,CO2 / 2000,150,88,7,2,3", WHOLE),
    "by_gravity": (f"{P_T},SG,C1,C2,C3,Xq7 / 2000,150,0.6362,88,7,2,3", WHOLE),
    "by_size": (f"{P_T},Xq7,C2,C3,CO2 / 2000,150,88,7,2,3", WHOLE),
    "no_clue": (f"{P_T},C1,C2,C3,Xq7 / 2000,150,88,7,2,3", WHOLE),
    "all_unread": (f"{P_T},a_c1,b_c2,d_c3,e_co2 / 2000,150,88,7,2,3", WHOLE),
    "two_gases": (
        f"{P_T},feed c1,feed c2,top c1,top c2 / 2000,150,90,10,95,5",
        {"c1": 90, "c2": 10},
    ),
    "a_sum": (f"{P_T},C1,C2,C3,N2+CO2 / 2000,150,88,7,2,3", WHOLE),
    "trace": (f"{P_T},C1,C2,C3,CO2,H2S / 2000,150,88,7,2,3,4", WHOLE | {"h2s (ppm)": 4}),
    "unit_column": (
        f"{P_T},SG,CO2,CO2 unit / 2000,150,0.85,0.5,%",
        {"gravity": 0.85, "co2": 0.005},
    ),
}
# Nothing in these tells the right reading, so their suggestions only do no harm.
UNSETTLED = ("no_clue", "a_sum")


def error(cli, flags, truth):
    ran = cli("run", "in.csv", "out.csv", *flags)
    z = pd.read_csv("out.csv").z[0] if ran.code == 0 else np.nan
    return ran, abs(z - truth) if z == z else np.inf


@pytest.mark.parametrize("case", CASES)
def test_suggestions(case, cli):
    text, gas = CASES[case]
    Path("in.csv").write_text(text.replace(" / ", "\n") + "\n")
    truth = quiet(one_row(**gas)).z[0]
    ran, before = error(cli, [], truth)
    offered = suggestions(ran.err)
    after = [error(cli, flags, truth) for flags in offered]
    assert offered
    assert all(again.code == 0 and off <= before + 1e-12 for again, off in after)
    assert any("Warnings" not in again.err for again, _ in after)
    assert case in UNSETTLED or min(off for _, off in after) < 1e-6


NO_STATE = ("wrong_sheet", "russian", "long_form", "lab_columns", "clean_sheet")
WITH_ADVICE = ("advice", "gravity_against_mass", "many_pressures", "t_is_time", "trace_no_unit")
UNNAMED = ("no_header", "tags")


@pytest.mark.parametrize(
    "path", sorted(p for p in TABLES.iterdir() if p.stem not in UNNAMED), ids=lambda path: path.name
)
def test_the_suggestions_for_the_tables_that_were_misread(path, cli):
    given = ["--units", "field", "--set", "gravity=0.65"] * (path.stem == "t_is_time")
    if path.stem.endswith(NO_STATE):
        given = ["--set", "pressure=2000 psia", "--set", "temperature=150 degF"]
    ran = cli("run", path, "out.csv", *given)
    assert ran.code < 2 or path.stem == "advice"
    offered = suggestions(ran.err)
    assert bool(offered) == (path.stem in WITH_ADVICE) == (ran.code == 2 or "Warnings" in ran.err)
    for flags in offered:
        again = cli("run", path, "out.csv", *given, *flags)
        assert (again.code, "Warnings" in again.err) == (0, False)
