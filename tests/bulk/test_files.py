import json
import os
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from data import generate
from tests.support import gases, same
from zkernel.bulk.convert import Conversion
from zkernel.disk import locks


def names(folder="."):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


@pytest.fixture
def table():
    frame = gases(900)
    Path("in").mkdir()
    for i in range(3):
        frame[300 * i : 300 * (i + 1)].to_parquet(f"in/{i}.parquet", index=False)
    return frame.join(frame.gas.compute("z").z)


@pytest.mark.parametrize("target", ["out.parquet", "out/"])
@pytest.mark.parametrize("source", ["in", "in/*.parquet", "uri"])
def test_folders_globs_and_uris(table, source, target):
    summary = zk.process(Path("in").absolute().as_uri() if source == "uri" else source, target)
    assert summary.rows == sum(summary.counts["z_status"].values()) == 900
    pd.testing.assert_frame_equal(pd.read_parquet(target).iloc[:, :-1], table)


def test_a_hive_dataset_keeps_its_layout_and_its_keys():
    frame = gases(40).drop(columns="t_degf").assign(well=["007", "a b"] * 20, t_degf=150)
    pq.write_to_dataset(pa.table(frame), "in", ["well", "t_degf"], basename_template="p{i}.parquet")
    zk.process("in", "out/")
    assert [name for name in names("out") if name[0] != "_"] == names("in")
    zk.process("in", "out.parquet")
    expected = frame.join(frame.gas.compute("z").z).sort_values("p_psia")
    for target in ("out", "out.parquet"):
        found = pd.read_parquet(target).sort_values("p_psia")
        same(found.z, expected.z)
        same(found.well, expected.well)


def test_files_in_different_units_are_each_read_in_their_own(table):
    pd.read_parquet("in/1.parquet").rename(columns={"p_psia": "p_psig"}).to_parquet("in/1.parquet")
    summary = zk.process("in", "out.parquet")
    assert "1.parquet is read differently: pressure in psig" in summary.notes[0]
    same(pd.read_parquet("out.parquet").z != table.z, table.index // 300 == 1)


def test_keep_provenance_and_summary(table, cli):
    flags = ("--keep", "c1,p_psia", "--mixing", "kay", "--summary", "summary.json")
    assert cli("run", "in", "out.parquet", *flags).code == 0
    assert pq.read_schema("out.parquet").names == ["p_psia", "c1", "z", "z_status"]
    record = json.loads(pq.read_metadata("out.parquet").metadata[b"zkernel"])
    assert (record["format_version"], record["version"]) == (1, zk.__version__)
    assert record["plan"]["methods"]["mixing"] == "kay"
    assert record["plan"]["inputs"]["temperature"] == {"column": "t_degf", "unit": "degF"}
    assert json.loads(Path("summary.json").read_text())["rows"] == 900
    assert "'c2x', which is not a column" in cli("run", "in", "a.csv", "--keep", "c2x").err


def test_one_corrupt_file_is_named_and_the_rest_are_done(table, cli):
    whole = Path("in/1.parquet").read_bytes()
    Path("in/1.parquet").write_bytes(whole[:-50])
    ran = cli("run", "in", "out/")
    assert ran.code == 2
    assert "1.parquet is truncated or corrupt" in ran.err
    assert len(pd.read_parquet("out")) == 600
    Path("in/1.parquet").write_bytes(whole)
    assert zk.process("in", "out/", resume=True).parts_written == 1
    same(pd.read_parquet("out").z, table.z)


@pytest.mark.parametrize("target", ["out/", "out.parquet"])
def test_a_stray_file_is_named_with_the_cure(table, cli, target):
    Path("text").mkdir()
    table.drop(columns="z").to_csv("text/gases.csv", index=False)
    Path("text/readme.txt").write_text("Exported from the lab's database.\n")
    ran = cli("run", "text", target)
    assert ran.code == 2
    assert "readme.txt" in ran.err
    assert "give a glob" in ran.err
    assert cli("run", "text/*.csv", "again.parquet").code == 0
    same(pd.read_parquet("again.parquet").z, table.z)


def test_an_input_column_is_never_overwritten(table):
    table.assign(z=1.0).to_parquet("has_z.parquet")
    assert "the result is 'z_calc'" in repr(zk.process("has_z.parquet", "out.parquet"))
    found = pd.read_parquet("out.parquet")
    same(found.z_calc, table.z)
    assert set(found.z) == {1}


def test_the_output_may_not_be_the_input(table):
    os.link("in/0.parquet", "link.parquet")
    for source, target in (
        ("in/0.parquet", "in/../in/0.parquet"),
        ("in/0.parquet", "link.parquet"),
        ("in", "in"),
        ("in", "in/all.parquet"),
    ):
        with pytest.raises(zk.InputError, match="input"):
            zk.process(source, target)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("target", ["out.parquet", "out.csv", "out.feather"])
def test_a_failed_run_leaves_the_old_output(table, monkeypatch, fault, target):
    Path(target).write_text("old")
    before, apply, calls = names(), Conversion.apply, iter(range(9))

    def failing(*args):
        if next(calls) == 2:
            raise fault
        return apply(*args)

    monkeypatch.setattr(Conversion, "apply", failing)
    with pytest.raises(fault):
        zk.process("in", target)
    assert (names(), Path(target).read_text()) == (before, "old")


def test_a_second_run_on_one_file_is_refused(table):
    first = locks.exclusive(Path(".out.csv.lock"), "out.csv")
    with first, pytest.raises(zk.InputError, match="Another run is writing"):
        zk.process("in", "out.csv")


def test_the_output_is_no_larger_than_pyarrows_own():
    generate.write("in.parquet", 300_000)
    zk.process("in.parquet", "out.parquet")
    pq.write_table(pq.read_table("out.parquet"), "default.parquet")
    assert os.path.getsize("out.parquet") <= 1.1 * os.path.getsize("default.parquet")
