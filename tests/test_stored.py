"""What earlier releases stored still opens. Never rewrite a file in tests/data/stored/."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import DATA, INPUTS, close, saved
from zkernel.bulk import resume
from zkernel.bulk.resume import digest_of_call
from zkernel.table.options import read_options

VERSIONS = sorted((DATA / "stored").iterdir())
EXPECTED = pd.read_csv(INPUTS / "expected_z.csv").z
each_version = pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)


@pytest.fixture(autouse=True)
def _inputs_of_the_stored_run(_fresh_folder_and_threads):
    Path("in").mkdir()
    for name in ("a.csv", "b.csv"):
        os.utime(shutil.copyfile(INPUTS / "clean.csv", Path("in", name)), (1.7e9, 1.7e9))


def holds(new, old):
    """Later releases may add keys, but not drop or change one."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


@each_version
def test_a_run_resumes(stored):
    shutil.copytree(stored / "results", "results")
    Path("results/b.parquet").unlink()
    summary = zk.process("in/", "results/", ["z", "density"], resume=True)
    assert (summary.parts_resumed, summary.parts_written, summary.rows) == (1, 1, 6)
    close(pq.read_table("results")["z"], [*EXPECTED, *EXPECTED], 1e-9)


@each_version
def test_an_output_is_an_input(stored):
    zk.process(stored / "results" / "a.parquet", "again.parquet")
    old, again = pq.read_table(stored / "results" / "a.parquet"), pq.read_table("again.parquet")
    assert again.select(old.column_names).equals(old)
    close(again["z_calc"], EXPECTED, 1e-9)


@each_version
def test_summary_and_provenance_keep_their_fields(stored, cli):
    ran = cli("run", "in/", "results/", "--outputs", "z,density", "--summary", "summary.json")
    assert ran.code == 0
    for read in (
        lambda folder: (folder / "summary.json").read_bytes(),
        lambda folder: pq.read_schema(folder / "results" / "a.parquet").metadata[b"zkernel"],
    ):
        new, old = json.loads(read(Path())), json.loads(read(stored))
        assert old.keys() <= new.keys()
        for varying in ("version", "format_version", "seconds"):
            old.pop(varying, None)
        assert holds(new, old)


def test_a_new_option_leaves_the_digests_in_resume_records_as_they_are():
    digests = [
        digest_of_call(read_options(given), ["z"], None)
        for given in ({}, {"viscosity_method": "lucas"})
    ]
    assert digests[0] == "29d07f4f29373ada1d546fcd2713542b" != digests[1]


DIGESTS = (DATA / "stored" / "v1_0.3.0" / "digests.jsonl").read_text("utf-8").splitlines()


@pytest.mark.parametrize("old", [*map(json.loads, DIGESTS)], ids=lambda old: old["outputs"][-1])
def test_a_call_and_its_plan_keep_their_digests(old):
    zk.process("in/a.csv", "results/", old["outputs"], **old["options"])
    new = json.loads(Path("results/_zkernel/journal.jsonl").read_text().splitlines()[-1])
    found = new["made"]["call"], new["plan"], new["made"]["layout"]
    assert found == (old["call"], old["plan"], old["layout"])


def test_a_finished_part_keeps_the_warning_that_it_was_stored_with():
    stored = DATA / "stored" / "v1_0.3.0"
    shutil.copytree(stored / "warned", "warned")
    os.utime(Path(shutil.copytree(stored / "doubted", "doubted"), "a.csv"), (1.7e9, 1.7e9))
    with pytest.warns(UserWarning, match="'SG' and 'MW' disagree"):
        summary = zk.process("doubted/", "warned/", resume=True)
    assert (summary.parts_resumed, summary.parts_written) == (1, 0)


def test_a_part_of_a_report_is_made_again_once_reports_are_read_otherwise(monkeypatch):
    saved("Pressure (psia),2000 / Temperature (degF),150 / Methane,90 / Ethane,10", "in/b.csv")
    with monkeypatch.context() as earlier:
        earlier.setattr(resume, "_RESHAPING", 1)
        zk.process("in/", "results/")
    summary = zk.process("in/", "results/", resume=True)
    assert (summary.parts_resumed, summary.parts_written) == (1, 1)
    assert zk.process("in/", "results/", resume=True).parts_written == 0


FLASHED = {"outputs": ["vapor_fraction", "saturation_pressure"], "k_values": "peng_robinson"}


@pytest.fixture
def half_flashed():
    """A folder that 0.3.0 began, with the heavy end as one lump."""
    stored = DATA / "stored" / "v1_0.3.0"
    Path("oils").mkdir()
    for name in ("a.csv", "b.csv"):
        os.utime(shutil.copyfile(stored / "oils" / "a.csv", Path("oils", name)), (1.7e9, 1.7e9))
    shutil.copytree(stored / "flashed", "flashed")
    Path("flashed/b.parquet").unlink()


@pytest.mark.parametrize("split", [True, False])
def test_lumped_parts_stay_and_are_said_to_differ_from_split_ones(half_flashed, split):
    with pytest.warns(UserWarning) as caught:
        summary = zk.process("oils/", "flashed/", **FLASHED, resume=True, split_plus=split)
    assert (summary.parts_resumed, summary.parts_written) == (1, 1)
    old, new = (pd.read_parquet(f"flashed/{n}.parquet").saturation_pressure_psia for n in "ab")
    differ = any("parts differ in their model" in str(one.message) for one in caught)
    assert differ == split == (abs(new / old - 1).max() > 1e-12)
    with pytest.raises(zk.InputError, match="options have changed"):
        zk.process("oils/", "flashed/", **FLASHED, resume=True, split_plus=not split)
