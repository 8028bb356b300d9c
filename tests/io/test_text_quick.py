"""The quick way through text gives what the careful way does, or hands over to it."""

import csv
import io
import os
import random
import re
import shutil
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import gases, same
from zkernel.bulk import parts
from zkernel.bulk.run import run
from zkernel.io import decoding, text_quick
from zkernel.simd import scanning

ODD_CELLS = [
    *("", " ", "-", "--", "NA", "nan", "inf", "-inf", "shut in", "<0.01", "5%", "ø", "1e", "e5"),
    *("1e400", "1e-400", "-0", "+.5", "5.", "007", " 5", "5 ", "1_0", "0x10", "1.2.3", "1e+", "١"),
    *(".", "=1+1", "-2+3", "@a", "+", "\t1", "#", "1,5", "2.000", "a\rb", "\x1a"),
    *("9007199254740993", "0.1234567890123456789", "-123456789012345678901234", "1E5", "1e23"),
]
# These are written as they stand, so each quote is out of place.
BAD_QUOTES = ['5"', '5 1/2" casing', '"a"b', ' "a"', '"a" ', 'a""b', '"1"2', '"open']
# And these are put in quotes.
QUOTED = [
    *("Kauri 1, north", "a;b", "a\tb", "a|b", 'the "new" well', '"', '""', '5"', '"5"', '5"5'),
    *("two\nlines", "two\r\nlines", "two\rlines", "\n", "\r=1", "1\n", "a\n\n1,2\n", '",\n"'),
]
ODD_LINES = ["", "  ", "# a note", "1", "Total", '""']
DIALECTS = [(",", "."), (",", "."), (";", ","), (";", "."), ("\t", "."), ("|", ","), (",", ",")]


def in_quotes(cell):
    return '"' + cell.replace('"', '""') + '"'


def text_of(rng):
    separator, mark = rng.choice(DIALECTS)
    table = gases(300, seed=rng.randrange(99), states=1).round(rng.choice([3, 5, 5, 17]))
    table = table.assign(well="A-1", depth=-np.arange(300), spare=0)[
        ["well", *table, "depth", "spare"]
    ]
    quoted_share = rng.choice([0, 0, 0.1, 1])

    def written(cell):
        return in_quotes(cell) if separator in cell or rng.random() < quoted_share else cell

    lines = [list(table), *([str(c).replace(".", mark) for c in row] for row in table.to_numpy())]
    lines = [list(map(written, line)) for line in lines]
    for line in lines[1:] if rng.random() < 0.5 else ():
        line[0] = in_quotes(rng.choice(QUOTED))
    for _ in range(rng.choice([0, 1, 3, 30])):
        odd = [written(rng.choice(ODD_CELLS))] * 3 + [in_quotes(rng.choice(QUOTED))] * 2
        odd.append(rng.choice(BAD_QUOTES))
        rng.choice(lines[20:])[rng.randrange(len(lines[0]))] = rng.choice(odd)
    for _ in range(rng.choice([0, 0, 2])):
        blanks = [rng.choice(["", " ", '""', '" "', '"\n"'])] * len(lines[0])
        lines.insert(
            rng.randrange(20, 300), rng.choice([[rng.choice(ODD_LINES)], blanks, lines[0]])
        )
    end = rng.choice(["\n", "\r\n"])
    return end.join(map(separator.join, lines)) + rng.choice([end, "", end * 2 + "Source: made up"])


def written_to(target):
    if target.endswith("/"):
        return {path.name: pq.read_table(path) for path in Path(target).glob("*.parquet")}
    # In Arrow, the bytes under a null mean nothing.
    return pa.ipc.open_file(target).read_all() if "arrow" in target else Path(target).read_bytes()


def outcome(target, options):
    shutil.rmtree("out", ignore_errors=True)
    try:
        summary = run("in.csv", target, "z,density", options, options.pop("keep", None))
    except zk.InputError as error:
        return re.sub(r" in [\d.]+ s \(.*?\)", "", str(error))
    return summary.counts, summary.notes, written_to(target)


@pytest.fixture
def quick_parses(monkeypatch):
    """Each block that was offered to the quick way, and its table or None."""
    parse, seen = text_quick.parse, []

    def watched(block, *rest):
        seen.append((block, table := parse(block, *rest)))
        return table

    monkeypatch.setattr(text_quick, "parse", watched)
    return seen


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZKERNEL_TEST_SEEDS", 10))))
def test_the_same_bytes_notes_and_refusals(seed, monkeypatch, quick_parses):
    rng = random.Random(seed)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(decoding, "_CLOSING_BYTES", 500)
    monkeypatch.setattr(parts, "PART_ROWS", 70)
    monkeypatch.setattr(parts, "_LARGEST_FILE", 0)
    for _ in range(12):
        Path("in.csv").write_bytes(text_of(rng).encode())
        target = rng.choice(["out.csv", "out.csv", "out.tsv", "out.parquet", "out.arrow", "out/"])
        options, found = rng.choice([{}, {}, {"keep": "well,c1"}]), []
        for least in (0, 10**9):
            monkeypatch.setattr(text_quick, "LEAST_BYTES", least)
            found.append(outcome(target, dict(options)))
        assert found[0] == found[1]
    taken = [block for block, table in quick_parses if table is not None]
    assert len(taken) > 20
    for sign in (b'""new""', b"two\nlines", b"two\r\nlines"):
        assert any(sign in block for block in taken)


@pytest.mark.parametrize("seed", range(4))
def test_any_bytes_are_cut_as_arrow_cuts_them_or_not_at_all(seed):
    rng, taken = random.Random(seed), 0
    for _ in range(5000):
        block = "".join(rng.choices('"",,\n\r a1', k=rng.randrange(2, 12))).encode()
        if found := scanning.scan(block, 2, ",", "."):
            taken += 1
            expected = pyarrow.csv.read_csv(
                io.BytesIO(block + b"\n"),
                pyarrow.csv.ReadOptions(column_names=["0", "1"], use_threads=False),
                pyarrow.csv.ParseOptions(newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types={"0": pa.string(), "1": pa.string()}),
            )
            for column in (0, 1):
                offsets, data = found.cells(column)
                cells = [bytes(data[a:b]).decode() for a, b in pairwise(offsets)]
                assert cells == expected[column].to_pylist(), block
    assert taken > 200


def test_a_number_is_read_to_the_last_bit_or_not_at_all():
    rng = np.random.default_rng(0)
    digits, places, powers = (rng.integers(*span, 50_000) for span in ((1, 19), (0, 19), (-30, 30)))
    cells = []
    for count, place, power in zip(digits, places, powers, strict=True):
        whole = "".join(map(str, rng.integers(10, size=count)))
        cells.append(f"-{whole[:place]}.{whole[place:]}" + f"e{power}" * bool(power % 3))
    values = scanning.scan("\n".join(cells).encode(), 1, ",", ".").values[0]
    read = ~np.isnan(values)
    same(values[read], np.array(list(map(float, cells)))[read])
    assert read[(digits < 16) & (powers % 3 == 0)].all()


@pytest.mark.parametrize("target", ["out.csv", "out/"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_large_file_takes_the_quick_way(quoting, target, monkeypatch, quick_parses):
    monkeypatch.setattr(parts, "_LARGEST_FILE", 0)
    table = gases(30_000).round(5).assign(well=['Kauri "1", north', "Rimu", "two\nlines"] * 10_000)
    table.to_csv("in.csv", index=False, quoting=quoting)
    zk.process("in.csv", target)
    careful = sum(len(block) for block, parsed in quick_parses if parsed is None)
    assert careful < Path("in.csv").stat().st_size / 5  # only a short last block or two
    read = (
        pd.read_parquet if target == "out/" else partial(pd.read_csv, float_precision="round_trip")
    )
    assert read(target).well.tolist() == table.well.tolist()
    same(read(target).z, table.gas.compute("z").z)
