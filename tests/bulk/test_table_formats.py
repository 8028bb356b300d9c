"""A Delta table is read by its log. Iceberg and Hudi are refused. No deleted row comes back."""

import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import ZKERNEL, command, gases, quiet, same
from zkernel.bulk import parts

deltalake = pytest.importorskip("deltalake")

WELLS = pd.DataFrame(
    {
        "well": ["A", "B", "C"],
        "field": ["North", "North", "South Sea"],
        "p_psia": [1000.0, 2000.0, 3000.0],
        "t_degf": 180.0,
        "gravity": 0.7,
    }
)
LEFT = WELLS[1:].assign(p_psia=[2500.0, 3000.0])


@pytest.fixture(params=[None, ["field"]])
def table(request):
    """After one update and one delete, it has the rows `LEFT`."""
    name = "lake/gas wells"
    deltalake.write_deltalake(name, WELLS, partition_by=request.param)
    deltalake.DeltaTable(name).update({"p_psia": "2500.0"}, predicate="well = 'B'")
    deltalake.DeltaTable(name).delete("well = 'A'")
    return name


def check(found, expected=LEFT):
    found = found.sort_values("well")
    assert found[list(expected)].to_dict("list") == expected.to_dict("list")
    same(found.z, expected.gas.z())


def test_only_the_rows_that_are_left(table):
    check(quiet(table))
    check(quiet(Path(table).absolute().as_uri() + "/"))
    deltalake.DeltaTable(table).create_checkpoint()
    zk.process(table, "out/")
    check(pd.read_parquet("out"))


def test_from_the_command_line_and_as_analyses(table):
    ran = command(*ZKERNEL, "run", table, "out.csv", "--keep", "well")
    assert (ran.returncode, sorted(pd.read_csv("out.csv").well)) == (0, ["B", "C"])
    log = WELLS.drop(columns="gravity")
    found = log.gas.compute("z", gases=table, on="well")
    assert list(found.z_status) == ["missing", "ok", "ok"]


def test_its_files_are_never_read_by_themselves(table):
    file = next(Path(table).rglob("*.parquet"))
    folders = [file.parent] if file.parent != Path(table) else []
    for source in (
        "lake",
        "lake/*",
        f"{table}/**/*.parquet",
        file,
        f"{table}/_delta_log",
        *folders,
    ):
        with pytest.raises(zk.InputError, match=r"Delta table .*lake/gas wells, and"):
            zk.process(source, "out.csv")


def test_it_is_never_written_into(table):
    for target in (table, f"{table}/out.parquet"):
        with pytest.raises(zk.InputError, match="Choose a"):
            zk.process(table, target)


@pytest.mark.parametrize("target", ["/out.parquet", "/results/"])
def test_an_output_among_another_tables_files_gets_a_warning(table, target):
    WELLS.to_csv("in.csv", index=False)
    with pytest.warns(UserWarning, match="Delta table .*gas wells, which does not list it"):
        zk.process("in.csv", table + target)
    check(quiet(table))


def test_a_row_that_a_deletion_vector_marks():
    """As the Delta protocol lays it out: a Roaring bitmap of one row, in a file of its own."""
    deltalake.write_deltalake("t", WELLS, configuration={"delta.enableDeletionVectors": "true"})
    log = map(json.loads, Path("t/_delta_log", f"{0:020}.json").read_text().splitlines())
    added = next(line["add"] for line in log if "add" in line)
    bitmap = struct.pack("<IQI", 1681511377, 1, 0) + struct.pack("<IIHHIH", 12346, 1, 0, 0, 16, 1)
    file = Path("t/deleted.bin").absolute()
    size, checksum = (struct.pack(">I", n) for n in (len(bitmap), zlib.crc32(bitmap)))
    file.write_bytes(b"\x01" + size + bitmap + checksum)
    place = {"storageType": "p", "pathOrInlineDv": file.as_uri(), "offset": 1}
    vector = place | {"sizeInBytes": len(bitmap), "cardinality": 1}
    commit = [
        {"remove": {"path": added["path"], "dataChange": True}},
        {"add": added | {"deletionVector": vector}},
    ]
    Path("t/_delta_log", f"{1:020}.json").write_text("\n".join(map(json.dumps, commit)))
    check(quiet("t"), WELLS.drop(1))


def test_the_rows_come_in_one_order_so_that_a_run_resumes(monkeypatch):
    monkeypatch.setattr(parts, "PART_ROWS", 25_000)
    for start in range(0, 120_000, 30_000):
        rows = gases(30_000).assign(id=np.arange(start, start + 30_000))
        deltalake.write_deltalake("t", rows, mode="append")
    zk.process("t", "out/")
    first = pd.read_parquet("out")
    assert sorted(first.id) == list(range(120_000))
    Path("out/part-00002.parquet").unlink()
    assert zk.process("t", "out/", resume=True).parts_written == 1
    assert pd.read_parquet("out").equals(first)
    deltalake.DeltaTable("t").delete("id = 7")
    with pytest.raises(zk.InputError, match="have changed"):
        zk.process("t", "out/", resume=True)


def test_a_table_with_no_rows_left_or_with_a_file_gone(table):
    for file in Path(table).rglob("*.parquet"):
        file.unlink()
    with pytest.raises(zk.InputError, match="Cannot read the Delta table"):
        zk.process(table, "out.csv")
    deltalake.DeltaTable(table).delete()
    assert zk.process(table, "out.csv").rows == 0


@pytest.mark.parametrize(
    ("kind", "marker"),
    [
        ("Iceberg", "metadata/v2.metadata.json"),
        ("Iceberg", "metadata/00001-8e2f4c1a-77b0-4a51-9d3e-0c5b6f1a2d94.metadata.json"),
        ("Hudi", ".hoodie/hoodie.properties"),
    ],
)
def test_other_table_formats_are_refused_by_name(kind, marker):
    for path in (Path("lake/t", marker), Path("lake/t/data/year=2030/a.parquet")):
        path.parent.mkdir(parents=True)
        pq.write_table(pa.table(WELLS), path)
    for source in ("lake/t", "lake", "lake/t/data", "lake/t/data/*/*.parquet", path):
        with pytest.raises(zk.InputError, match=f"lake/t is an Apache {kind} table"):
            zk.process(source, "out.csv")


def test_a_folder_that_is_only_called_metadata():
    for folder in ("study/metadata", "study/data"):
        Path(folder).mkdir(parents=True)
    Path("study/metadata/wells.metadata.json").write_text("{}")
    WELLS.to_parquet("study/data/wells.parquet")
    check(quiet("study/data"), WELLS)
