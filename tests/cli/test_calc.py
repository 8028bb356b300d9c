import io
import sys
from pathlib import Path

import pandas as pd
import pytest

import zkernel as zk
from tests.support import same
from zkernel.cli import calc, plot

GAS = ("t_degc=80", "gravity=0.7")


def table(ran):
    assert ran.code == 0, ran.err
    return pd.read_csv(io.StringIO(ran.out), float_precision="round_trip")


def test_a_grid(cli):
    found = table(
        cli("calc", "p_bara=50:150:50", "--outputs", "z,bg", "t_degc=80", "gravity=0.6:0.8:0.1")
    )
    assert list(found) == ["p_bara", "t_degc", "gravity", "z", "bg_rm3_sm3", "z_status"]
    assert list(found.gravity) == [0.6, 0.7, 0.8] * 3
    same(found.z, zk.z(p_bara=found.p_bara, t_degc=80, gravity=found.gravity))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("300:100:100", [300, 200, 100]),
        ("300:100:-200", [300, 100]),
        ("50:300:100", [50, 150, 250, 300]),
        ("5:5:1", [5]),
        ("1e2", [100]),
    ],
)
def test_a_range_includes_its_stop(text, values, cli):
    found = table(cli("calc", f"pressure={text} barg", *GAS, "method=hall_yarborough"))
    assert list(found["pressure (barg)"]) == values
    same(found.z, zk.z(p_barg=values, t_degc=80, gravity=0.7, method="hall_yarborough"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["p_bara=1:9:0"], "step"),
        (["p_bara=1:9"], "start:stop:step"),
        *(([f"p_bara={text}"], "start:stop:step") for text in ("20-80", "1_000", "1e100", "2 inf")),
        (["p_bara=1,5"], "decimal point"),
        (["p_bara=0:1e9:1"], "limit"),
        (["p_bara=1", "p_bara=2"], "twice"),
        (["p_bara=1", "--plot", "z.png"], "0 range"),
        (["p_bara=1:9:1", "--plot", "z.doc"], ".png"),
        (["presure=1"], "zkernel calc pressure=1"),
    ],
)
def test_refusals(words, cause, cli):
    ran = cli("calc", *words, *GAS)
    assert (ran.code, ran.out, cause in ran.err) == (2, "", True)


def test_a_terminal_gets_an_aligned_table(cli, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli("calc", "p_psia=2000:4500:2500", "t_degf=180", "gravity=0.7").out.splitlines() == [
        "p_psia  t_degf  gravity        z  z_status",
        "  2000     180      0.7  0.84483  ok",
        "  4500     180      0.7  0.93806  ok",
    ]


def test_the_plot(cli):
    words = ["p_bara=-50:150:50", "t_degc=-50:50:100", "gravity=0.7"]
    assert cli("calc", *words, "--plot", "z.png").code == 0
    assert Path("z.png").read_bytes().startswith(b"\x89PNG")
    found = calc.calculate(words, ["z", "density"], {})
    figure = plot.draw(found)
    assert [(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes] == [
        ("Pressure (bara)", "z"),
        ("Pressure (bara)", "Density (kg/m³)"),
    ]
    _, warm, flagged, lost = figure.axes[0].lines
    rows = found.table.to_pandas()
    same(warm.get_ydata(), rows.z[rows.t_degc == 50])
    same(flagged.get_ydata(), rows.z[rows.z_status != "ok"].dropna())
    assert list(lost.get_xdata()) == [-50, -50]
    assert figure.legends[0].get_title().get_text() == "Temperature (°C)"
