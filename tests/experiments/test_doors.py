"""Every door gives an experiment the same rows."""

import json
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests import pr_oracle
from tests.laboratory import MATCH, STAGES, samples
from tests.support import ROOT, close, same
from zkernel.bulk import parts
from zkernel.cli import experiment_plot
from zkernel.cli.main import main
from zkernel.table import arrow

CALL = ["--steps", "steps.csv", "--on", "id"]


@pytest.fixture
def table():
    made = pr_oracle.fluids(40, 5).drop(columns="p_psia").round(8)
    made.insert(0, "id", [f"S{n}" for n in range(40)])
    made.to_csv("in.csv", index=False)
    return made


@pytest.fixture
def steps(table):
    rng = np.random.default_rng(5)
    ids = table.id.repeat(rng.integers(1, 6, 40))
    made = pd.DataFrame({"id": ids, "p_psia": rng.choice(range(200, 6000), len(ids), False)})
    made = made.assign(note=[f"n{n}" for n in range(len(made))]).sample(frac=1, random_state=0)
    made.to_csv("steps.csv", index=False)
    return made


@pytest.fixture
def wanted(table, steps):
    return table.gas.experiment("cvd", steps, on="id")


def check(found, wanted):
    assert found.id.tolist() == wanted.id.tolist()
    assert found.note.tolist() == wanted.note.tolist()
    assert found.flash_status.tolist() == wanted.flash_status.tolist()
    close(found.liquid_pct.fillna(-1), wanted.liquid_pct.fillna(-1), 1e-13)


def experiment(*words):
    return main(["experiment", *map(str, words)])


def test_tables_in_memory(table, steps, wanted, monkeypatch):
    polars = pytest.importorskip("polars")
    monkeypatch.setattr(arrow, "_STEP_ROWS", 32)
    for convert in (pa.table, polars.DataFrame, pd.DataFrame, lambda one: one.to_dict("list")):
        found = zk.experiment(convert(table), "cvd", convert(steps), on="id")
        check(found.to_pandas(), wanted)
    assert found.schema.field("pressure_psia").metadata == {b"unit": b"psia"}


def test_no_samples(table):
    assert table[:0].gas.experiment("dle", "300, 200 bara").shape == (0, 10)
    assert zk.experiment(pa.table(table[:0]), "cce", 5).shape == (0, 9)


@pytest.mark.parametrize("target", ["out.csv", "out.parquet", "out.xlsx", "out.arrow", "out"])
def test_files(target, table, wanted, monkeypatch):
    monkeypatch.setattr(arrow, "_STEP_ROWS", 32)
    assert experiment("cvd", "in.csv", target, *CALL, "--summary", "summary.json") == 0
    readers = {
        ".csv": pd.read_csv,
        ".xlsx": partial(pd.read_excel, engine="openpyxl"),
        ".arrow": pd.read_feather,
    }
    found = readers.get(Path(target).suffix, pd.read_parquet)(target)
    check(found, wanted)
    same(found.c1, table.c1[wanted.index])
    summary = json.loads(Path("summary.json").read_text())
    assert summary["rows"] == len(wanted)
    assert summary["counts"]["flash_status"] == wanted.flash_status.value_counts().to_dict()


def test_a_parquet_files_own_types_and_index_repeat(table):
    own = table.assign(when=pd.Timestamp("2020-01-01"), tags=[[1, 2]] * 40).set_index("id")
    given = pa.table(own).append_column("view", pa.array(table.id, pa.string_view()))
    with pa.ipc.new_file("in.arrow", given.schema) as file:
        file.write_table(given)
    assert experiment("cce", "in.arrow", "out.arrow", "--steps", 2) == 0
    found = pa.ipc.open_file("out.arrow").read_all()
    for name in ("id", "when", "tags", "view"):
        assert found[name].to_pylist()[1::2] == given[name].to_pylist()


def test_a_column_that_both_tables_have(table, steps):
    table.assign(note="sample's").to_csv("in.csv", index=False)
    assert experiment("cvd", "in.csv", "out.csv", *CALL, "--keep", "id,note") == 0
    found = pd.read_csv("out.csv")
    assert found.columns[:4].tolist() == ["id", "note", "p_psia", "note_step"]


def test_a_database(table, steps, wanted):
    with closing(sqlite3.connect("pvt.db")) as connection:
        table.to_sql("samples", connection, index=False)
        steps.to_sql("steps", connection, index=False)
    connection.close()
    found = zk.experiment("sqlite:///pvt.db", "cvd", "pvt.db#steps", on="id", table="samples")
    check(found.to_pandas(), wanted)


def test_a_lab_report_and_a_table_of_analyses():
    report, state = ROOT / "data" / "report.csv", {"temperature": "0 degC"}
    found = zk.experiment(report, "cce", "60, 30 bara", constants=state).to_pandas()
    wells = pd.DataFrame({"Well": ["Kauri-1", "Kauri-2"], "t_degc": 0})
    again = wells.gas.experiment("cce", "60, 30 bara", gases=report, on="Well")
    assert found.liquid_pct.max() > 0
    same(again.liquid_pct, found.liquid_pct)


def test_analyses_and_steps_by_one_key(table, steps, wanted):
    rows, gases = table[["id", "t_degf"]], table.drop(columns="t_degf")
    check(rows.gas.experiment("cvd", steps, gases=gases, on="id"), wanted)


def test_a_dask_frame(table, steps, wanted):
    dd = pytest.importorskip("dask.dataframe")
    lazy = dd.from_pandas(table, npartitions=3).gas.experiment("cvd", steps, on="id")
    assert lazy.columns.tolist() == wanted.columns.tolist()
    found = lazy.compute(scheduler="sync")
    check(found, wanted)
    same(found.index, wanted.index)
    with pytest.warns(UserWarning, match="no sample has their 'id': 'S0'"):
        fewer = dd.from_pandas(table[1:], npartitions=3)
        fewer.gas.experiment("cvd", steps, on="id").compute(scheduler="sync")


def test_a_dask_cluster(wanted):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        assert experiment("cvd", "in.csv", "out", *CALL, "--scheduler", address) == 0
    check(pd.read_parquet("out"), wanted)


def test_resume(steps, wanted, monkeypatch, capsys):
    monkeypatch.setattr(parts, "PART_ROWS", 50)
    pd.concat([steps, steps[:1].assign(id="stray")]).to_csv("steps.csv", index=False)
    assert experiment("cvd", "in.csv", "out", *CALL) == 0
    Path("out/in-00002.parquet").unlink()
    capsys.readouterr()
    assert experiment("cvd", "in.csv", "out", *CALL, "--resume") == 0
    said = capsys.readouterr().err
    assert "1 part(s) written, 3 already done" in said
    assert "1 step(s) in steps.csv were not run, since no sample has their 'id': 'stray'." in said
    check(pd.read_parquet("out"), wanted)
    plan = json.loads(pq.read_schema("out/in-00000.parquet").metadata[b"zkernel"])["plan"]
    assert (plan["methods"]["experiment"], plan["steps"]["on"]) == ("cvd", "id")

    assert experiment("cce", "in.csv", "out", *CALL, "--resume") == 2
    steps.assign(p_psia=steps.p_psia + 1).to_csv("steps.csv", index=False)
    assert experiment("cvd", "in.csv", "out", *CALL, "--resume") == 2
    assert "or the steps, have changed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["cvd", "in.csv", "steps.csv", *CALL], "is the table of steps"),
        (["cvd", "in.csv", "out.inc", *CALL], "Use black_oil"),
        (["cvd", "in.csv", "out.csv", *CALL, "--plot", "out.gif"], ".png, .svg or .pdf"),
        (["cvd", "in.csv", "out.csv", "--steps", "steps.csv"], "--on id"),
        (["cvd", "in.csv", "out.csv"], "--steps"),
    ],
)
def test_a_bad_command_writes_nothing(words, said, steps, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    assert experiment(*words) == 2
    assert said in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before


def test_the_plot_has_the_curves_and_the_laboratorys_points(monkeypatch):
    samples().to_csv("in.csv")
    lab = {"fluid": "good_oil_4", "p_psia": [2200, 1400], "Rs (Sm3/Sm3)": [100.0, 70.0]}
    pd.DataFrame(lab).to_csv("lab.csv", index=False)
    drawn, draw = [], experiment_plot.draw
    monkeypatch.setattr(experiment_plot, "draw", lambda one: drawn.append(draw(one)) or drawn[0])
    stages = [word for stage in STAGES for word in ("--stage", ", ".join(stage))]
    call = ["--steps", "lab.csv", "--on", "fluid", "--match", MATCH, "--plot", "out.png"]
    assert experiment("black_oil", "in.csv", "out.csv", *call, *stages) == 0
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    axes = drawn[0].axes[0]
    curve, points = axes.lines[2:]
    assert axes.get_ylabel() == "Rs (scf/STB)"
    close(curve.get_ydata(), pd.read_csv("out.csv").rs_scf_stb[:0:-1], 1e-12)
    close(points.get_xydata(), [(1400, 393.02), (2200, 561.46)], 1e-4)
    key = [text.get_text() for text in drawn[0].legends[0].texts]
    assert key == ["ns_1 (missing)", "good_oil_4", "Measured"]
