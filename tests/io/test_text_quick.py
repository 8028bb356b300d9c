"""The quick way through text gives what the careful way does, or hands over to it."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import zkernel as zk
from tests.support import gases, same
from zkernel.bulk.run import run
from zkernel.io import decoding, text_quick
from zkernel.simd import scanning

ODD_CELLS = [
    *(
        "",
        " ",
        "-",
        "--",
        "NA",
        "nan",
        "inf",
        "-inf",
        "shut in",
        "<0.01",
        "5%",
        "ø",
        "1e",
        "e5",
        ".",
    ),
    *("1e400", "1e-400", "-0", "+.5", "5.", "007", " 5", "5 ", "1_0", "0x10", "1.2.3", "1e+", "١"),
    *(
        "=1+1",
        "-2+3",
        "@a",
        "+",
        "\t1",
        "#",
        '"a"',
        '"a,b;c"',
        '5"',
        "1,5",
        "2.000",
        "a\rb",
        "\x1a",
    ),
    *("9007199254740993", "0.1234567890123456789", "-123456789012345678901234", "1E5", "1e23"),
]
ODD_LINES = ["", "  ", "# a note", "1", "Total"]


def text_of(rng):
    separator, mark = rng.choice([(",", "."), (";", ","), (";", "."), ("\t", "."), ("|", ",")])
    table = gases(300, seed=rng.randrange(99), states=1).round(rng.choice([3, 5, 5, 17]))
    table = table.assign(well="A-1", depth=-np.arange(300), spare=0)[
        ["well", *table, "depth", "spare"]
    ]
    lines = [list(table), *([str(c).replace(".", mark) for c in row] for row in table.to_numpy())]
    for _ in range(rng.choice([0, 1, 3, 30])):
        rng.choice(lines[20:])[rng.randrange(len(lines[0]))] = rng.choice(ODD_CELLS).replace(
            separator, ""
        )
    for _ in range(rng.choice([0, 0, 2])):
        blanks = [rng.choice(["", " "])] * len(lines[0])
        lines.insert(
            rng.randrange(20, 300), rng.choice([[rng.choice(ODD_LINES)], blanks, lines[0]])
        )
    end = rng.choice(["\n", "\r\n"])
    return end.join(map(separator.join, lines)) + rng.choice([end, "", end * 2 + "Source: made up"])


def outcome(target, options):
    try:
        summary = run("in.csv", target, "z,density", options, options.pop("keep", None))
    except zk.InputError as error:
        return str(error)
    # In Arrow, the bytes under a null mean nothing.
    data = pa.ipc.open_file(target).read_all() if "arrow" in target else Path(target).read_bytes()
    return summary.counts, summary.notes, data


@pytest.mark.parametrize("seed", range(8))
def test_the_same_bytes_notes_and_refusals(seed, monkeypatch):
    rng, parse, quick = random.Random(seed), text_quick.parse, []
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(decoding, "_CLOSING_BYTES", 500)
    monkeypatch.setattr(
        text_quick, "parse", lambda *given: quick.append(parse(*given)) or quick[-1]
    )
    for _ in range(10):
        Path("in.csv").write_bytes(text_of(rng).encode())
        target = rng.choice(["out.csv", "out.csv", "out.tsv", "out.parquet", "out.arrow"])
        options, found = rng.choice([{}, {}, {"keep": "well,c1"}]), []
        for least in (0, 10**9):
            monkeypatch.setattr(text_quick, "LEAST_BYTES", least)
            found.append(outcome(target, dict(options)))
        assert found[0] == found[1]
    assert sum(table is not None for table in quick) > 20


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


def test_a_large_clean_file_takes_the_quick_way(monkeypatch):
    table = gases(30_000).round(5)
    table.to_csv("in.csv", index=False)
    parse, tables = text_quick.parse, []
    monkeypatch.setattr(
        text_quick, "parse", lambda *given: tables.append(parse(*given)) or tables[-1]
    )
    zk.process("in.csv", "out.csv")
    *quick, closing = tables  # the last 64 KB may hold notes, and go the careful way
    assert closing is None
    assert 0 < len(table) - sum(map(len, quick)) < 600
    same(pd.read_csv("out.csv", float_precision="round_trip").z, table.gas.compute("z").z)
