import gzip
import json
from pathlib import Path

import pandas as pd
import pytest

import zkernel as zk
from tests.support import TABLES, close, one_row, quiet, same, saved
from zkernel.ingest.json import lists
from zkernel.io import decoding, json_in

WELLS = pd.read_csv(TABLES / "clean_three_wells.csv")


@pytest.mark.parametrize("orient", ["records", "lines", "columns", "index", "split", "table"])
def test_what_pandas_writes(orient):
    WELLS.to_json("in.json", orient=orient.replace("lines", "records"), lines=orient == "lines")
    found = quiet("in.json")
    same(found.z, WELLS.gas.z())
    assert list(found.Well) == list(WELLS.Well)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("lines", [False, True])
def test_records_across_blocks(encoding, lines, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 50)
    text = WELLS.assign(Well="Brønn").to_json(orient="records", lines=lines, force_ascii=False)
    Path("in.json.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n\r\n").encode(encoding)))
    same(quiet("in.json.gz").z, WELLS.gas.z())


STATE = {"p_psia": 2000, "t_degf": 150}
LISTED = [
    {"name": "Methane", "value": 90, "unit": "mol%"},
    {"name": "Ethane", "value": 10, "unit": "%"},
]


@pytest.mark.parametrize(
    "document",
    [
        STATE | {"c1": 90, "c2": 10},
        {"count": 1, "results": [STATE | {"c1": "90", "c2": 10.0}]},
        [STATE | {"composition": {"c1": 90, "c2": 10}, "dew": {"pressure_psia": 900}}],
        [{"conditions": STATE, "analysis": LISTED, "tags": ["a"]}],
        [{"pressure": {"value": 2000, "unit": "psia"}, "t_degf": 150, "c1": 90, "c2": 10}],
        [[*STATE, "c1", "c2"], [2000, 150, 90, 10]],
    ],
)
def test_other_shapes(document):
    same(quiet(saved(json.dumps(document), "in.json")).z, one_row(c1=90, c2=10).gas.z())


def test_fields_that_come_late_or_change_type():
    rows = [STATE | {"c1": 100, "id": 2**60 + 1}] * 20_000
    rows += [STATE | {"c1": 90.5, "c2": 9.5, "id": "007"}, STATE | {"c1": 90, "c2": "broken"}]
    found = quiet(saved("\n".join(map(json.dumps, rows)), "in.jsonl")).tail(3)
    assert list(found.z_status) == ["ok", "ok", "invalid"]
    assert list(found.id[:2]) == [str(2**60 + 1), "007"]
    close(found.z.iloc[1], one_row(c1=90.5, c2=9.5).gas.z(), 1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[{"c1": 1}, {"c1": 1}', "truncated.*after 2 record"),
        ('{"c1": 1}\n{"c1": ', "truncated"),
        ('[{"c1": 1}, 2]', "not an object"),
        ("[]", "is empty"),
        ("[" * 5000, "truncated|nests deeper"),
        (json.dumps([dict.fromkeys(range(5001), 1)]), "limit is 5,000"),
        (json.dumps({"c": [{"name": "C1", "value": 0}] * 6000}), "limit is 5,000"),
        (json.dumps({f"a{i}": {f"b{i}": 1} for i in range(6000)}), "limit is 5,000"),
        (json.dumps([{"a": "x" * 1_000_001}]), "longer than the limit"),
    ],
    ids=range(9),
)
def test_refusals(text, cause):
    with pytest.raises(zk.InputError, match=cause):
        zk.process(saved(text, "in.json"), "out.csv")


def test_lists_with_the_same_keys_are_judged_once(monkeypatch):
    calls, roles_among = [], lists.roles_among
    monkeypatch.setattr(lists, "roles_among", lambda *a: calls.append(a) or roles_among(*a))

    def count(records):
        calls.clear()
        rows = [STATE | {"analysis": LISTED, "alarms": [{"code": i}]} for i in range(records)]
        assert len(quiet(saved(json.dumps(rows), "in.json"))) == records
        return len(calls)

    assert count(500) == count(2)


def test_a_list_far_down_shows_how_the_first_are_read():
    blank = [{"id": 2, "name": "Methane", "x": None}, {"id": 1, "name": "Ethane", "x": None}]
    full = [blank[0] | {"x": 90}, blank[1] | {"x": 10}]
    rows = [STATE | {"composition": blank}] * 20_000 + [STATE | {"composition": full}]
    found = quiet(saved(json.dumps(rows), "in.json"))
    assert list(found.z_status[-2:]) == ["missing", "ok"]
    same(found.z[-1:], one_row(c1=90, c2=10).gas.z())


@pytest.mark.parametrize(("layout", "rows"), [("auto", 4), ("rows", 2)])
def test_the_layout_rows_keeps_each_record_whole(layout, rows):
    path = saved(json.dumps([{"gravity": 0.7, "survey": [STATE] * 2}] * 2), "in.json")
    constants = {"pressure": "2000 psia", "temperature": "150 degF"} if layout == "rows" else {}
    assert zk.process(path, "out.csv", layout=layout, constants=constants).rows == rows


def test_a_folder_keeps_its_side_files_out():
    Path("in").mkdir()
    WELLS.to_csv("in/a.csv", index=False)
    Path("in/a.xls").write_bytes((TABLES / "old_excel.xls").read_bytes())
    WELLS.to_json("in/b.json", orient="records")
    Path("in/summary.json").write_text('{"rows": 3}')
    summary = zk.process("in", "out.csv")
    assert summary.rows == 6
    assert "a.xls, summary.json" in str(summary)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (r"good \ud83d", "good \ufffd"),
        (r"\uDE00 \ud83d\ude00", "\ufffd \U0001f600"),
        (r"\\ud83d", r"\ud83d"),
    ],
)
def test_half_an_emoji(written, read):
    gas = '"p_psia": 2000, "t_degf": 180, "gravity": 0.7'
    assert quiet(saved(f'[{{{gas}, "{written}": "{written}"}}]', "in.json"))[read][0] == read


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"data": [' + '{"a": 1}, ' * 500_000 + "{}]}", "larger than the limit of 1 MiB"),
        ('[{"a": 1}, {"a" 2}, ' + '{"a": 1}, ' * 500_000 + "{}]", "corrupt.*after 1 record"),
        ('[{"a": ' + "9" * 5000 + "}]", "limit of 4,300 digits"),
        ('[{"a": ' + "[" * 500_000 + "]" * 500_000 + "}]", "nests deeper than"),
    ],
    ids=["large", "large and corrupt", "long number", "deep"],
)
def test_a_limit_is_named_and_not_called_corruption(text, cause, monkeypatch):
    monkeypatch.setattr(json_in, "_LARGEST_DOCUMENT", 1 << 20)
    Path("in.json").write_text(text)
    with pytest.raises(zk.InputError, match=cause):
        quiet("in.json")
