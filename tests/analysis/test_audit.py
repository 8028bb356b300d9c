import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from tests.support import close, command, gases, public
from zkernel.physics.pseudocritical.rules import RULES

COLUMNS = [
    "mean_error",
    "max_abs_error",
    "mean_error_pct",
    "mean_abs_error_pct",
    "max_abs_error_pct",
]


@pytest.fixture(scope="module")
def table():
    frame, rng = gases(80_000), np.random.default_rng(1)
    frame["lab"] = frame.gas.compute("z", mixing="ssbv").z * rng.normal(1, 0.003, len(frame))
    frame["field"] = rng.choice(["north", "all", None], len(frame))
    frame.loc[[7, 70_000], "lab"] *= [10, 0.8]
    frame.loc[[1, 2, 3], "lab"] = [np.nan, -1, 0]
    frame.loc[4, "p_psia"] = np.nan
    return frame


def statistics(z, measured):
    error = (z - measured)[measured > 0].dropna()
    pct = 100 * error / measured[error.index]
    return [error.mean(), abs(error).max(), pct.mean(), abs(pct).mean(), abs(pct).max()]


def test_wicherts_figures():
    audit = pd.read_csv(public("wichert.csv")).gas.audit("z_measured")
    overall = audit[audit.group == "all"].set_index("mixing")
    expected = {"auto": 0.85, "kay": 0.91, "piper": 1.14, "sbv": 1.66, "ssbv": 1.86}
    expected |= {"auto_gravity": 0.96, "sutton": 1.23, "piper_gravity": 1.32}
    assert overall.mean_abs_error_pct[list(expected)].round(2).to_dict() == expected
    assert set(overall["count"]) == {979}


def test_every_figure_matches_a_run_of_that_rule(table):
    audit = table.gas.audit("lab", by="field").set_index(["mixing", "group"])
    rich, acid = table.c7plus >= 0.04, table.co2 + table.h2s >= 0.05
    groups = {"all": rich | ~rich, "lean_sweet": ~rich & ~acid, "lean_acid": ~rich & acid}
    groups |= {
        "rich_sweet": rich & ~acid,
        "rich_acid": rich & acid,
        "north": table.field == "north",
    }
    groups |= {"field=all": table.field == "all", "(blank)": table.field.isna()}
    runs = {rule: table.gas.compute("z", mixing=rule) for rule in ("auto", *RULES)}
    weighed = table[["p_psia", "t_degf"]].assign(gravity=table.gas.compute("gravity").gravity)
    runs["auto_gravity"] = weighed.join(table[["co2", "h2s", "n2"]]).gas.compute("z")
    runs["sutton_no_impurities"] = weighed.gas.compute("z", mixing="sutton")
    for rule, run in runs.items():
        for group, rows in groups.items():
            found, scored = audit.loc[rule, group], rows & (table.lab > 0) & run.z.notna()
            close(found[COLUMNS].astype(float), statistics(run.z[rows], table.lab[rows]), 1e-9)
            assert (found["count"], found.no_value) == (scored.sum(), (rows & ~scored).sum())
            assert found.out_of_range == run.z_status[scored].str.contains("out_of_range").sum()


def test_suspects_are_named_by_their_index(table):
    audit = table.rename(index="row {}".format).gas.audit("lab")
    assert [suspect["row"] for suspect in audit.attrs["suspects"]] == ["row 7", "row 70000"]
    assert audit.attrs["best"] == "ssbv"


def test_a_table_of_gravities_gets_only_gravity_rules():
    table = pd.DataFrame({"gravity": [0.7, 0.8, np.nan], "co2": [0, 0.1, 0], "z": 0.85})
    audit = table.assign(p_psia=2000, t_degf=150, tpc_degr=1, ppc_psia=1).gas.audit("z")
    assert "kay" not in set(audit.mixing)
    sutton = audit[audit.mixing == "sutton"].set_index("group")
    assert sutton["count"].to_dict() == {"all": 2, "sweet": 1, "acid": 1, "unclassified": 0}
    assert sutton.no_value["all"] == 1


@pytest.mark.parametrize(
    ("measured", "options", "cause"),
    [
        ("zed", {}, "No column is named 'zed'"),
        ("lab", {"by": "basin"}, "No column is named 'basin'"),
        ("lab", {"mixing": "kay"}, "Every built-in rule"),
        ("lab", {"method": "coker"}, "no mixing rule"),
    ],
)
def test_bad_calls(table, measured, options, cause):
    with pytest.raises(zk.InputError, match=cause):
        table.gas.audit(measured, **options)


@pytest.mark.parametrize("rows", [0, 1])
def test_nothing_to_score_exits_1(table, cli, rows):
    table[1 : 1 + rows].to_parquet("in.parquet")
    ran = cli("audit", "in.parquet", "--measured", "lab", "--report", "r.html")
    assert ran.code == 1
    assert f"None of the {rows} rows" in ran.out


def test_the_report_never_replaces_its_input(table, cli):
    table[:9].to_csv("in.csv")
    assert cli("audit", "in.csv", "--measured", "lab", "--report", "in.csv").code == 2
    assert len(pd.read_csv("in.csv")) == 9


MARKUP = "<script>document.title='ran'</script>"


@pytest.fixture
def report(table, cli, tmp_path):
    table.assign(field=MARKUP).rename(columns={"field": "<i>by</i>"}).to_parquet("a&b.parquet")
    ran = cli(
        "audit", "a&b.parquet", "--measured", "lab", "--by", "<i>by</i>", "--report", "r.html"
    )
    assert ran.code == 0
    assert "ssbv fits best" in ran.out
    assert "70,001" in ran.out
    return tmp_path / "r.html"


def test_the_report_is_small_self_contained_and_escaped(report):
    html = report.read_text(encoding="utf-8")
    assert len(html) < 1_500_000
    assert "<script" not in html
    assert "<i>" not in html
    assert re.findall(r'(?:src|href)="(.{5})', html) == ["data:"] * 5


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on the PATH")
def test_the_report_in_a_browser(report):
    drawn = "[...document.images].map(image => image.naturalWidth > 0)"
    probe = f"<script>onload = () => document.title += {drawn}</script>"
    report.write_text(report.read_text(encoding="utf-8") + probe, encoding="utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    profile = f"--user-data-dir={report.parent / 'profile'}"
    page = command("chromium", *flags.split(), *root, profile, report.as_uri()).stdout.decode()
    assert "<title>z-factor audit of a&amp;b.parquettrue,true,true,true,true</title>" in page
    assert "<td>&lt;script&gt;" in page
