import gzip
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.support import INPUTS, ZKERNEL, close, command, gases, public, same
from zkernel.io import decoding

CLEAN = (INPUTS / "clean.csv").read_text()
EXPECTED = pd.read_csv(INPUTS / "expected_z.csv", dtype={"sample": str})
HEAD, BODY = CLEAN.split("\n", 1)
GRAVITY = "well,p_psia,t_degf,gravity\n"


def run(content, name="in.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    zk.process(name, "out.parquet", **options)
    return pd.read_parquet("out.parquet")


def check(found):
    close(found.z, EXPECTED.z, 1e-5)
    same(found.iloc[:, 0].str.strip(), EXPECTED["sample"])


@pytest.mark.parametrize("name", ["clean.csv", "lab_report.csv", "european.csv", "units_row.txt"])
@pytest.mark.parametrize("through", [".csv", ".tsv.gz", ".xlsx", ".feather", ".parquet"])
def test_real_files_also_after_a_trip_through_each_format(name, through):
    zk.process(INPUTS / name, f"first{through}")
    zk.process(f"first{through}", "out.parquet")
    found = pd.read_parquet("out.parquet")
    check(found.assign(z=found.z_calc))


@pytest.mark.parametrize(
    ("name", "cause", "cure"),
    [
        ("no_units", "has no unit", "--units field"),
        ("percent_impurities", "above 1", "--unit composition=percent"),
        ("two_pressures", "'pressure_psia' and 'pressure_bara'", "--column pressure="),
    ],
)
def test_ambiguous_files_are_refused(cli, name, cause, cure):
    ran = cli("run", INPUTS / f"error_{name}.csv", "out.csv")
    assert ran.code == 2
    assert cause in ran.err
    assert cure in ran.err
    assert list(Path().iterdir()) == []


VARIANTS = {
    "utf8_bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16_no_bom": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.replace("t_degf", "T °F").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no_final_newline": CLEAN.rstrip(),
    "pipes": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "   "),
    "sep_line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal_commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("2014.696", '"2,014.696"'),
    "spaces": CLEAN.replace(",", " , "),
    "upper_case": CLEAN.upper(),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "titles": "North field, 2019\nPressure: 2000\n\n" + CLEAN,
    "blank_rows": HEAD + "\n\n" + BODY.replace("\n", "\n" + "," * 16 + "\n"),
    "blank_columns": CLEAN.replace(",n2", ",,n2")
    .replace(",0.012,", ",,0.012,")
    .replace(",212,", ",212,,")
    .replace(",104,", ",104,,"),
    "trailing_separators": HEAD + "\n" + BODY.replace("\n", ",,\n"),
    "closing_note": CLEAN + "\nNote: sampled at the separator\n",
    **{
        f"zero_as_{w}": CLEAN.replace(",0,", f",{w},")
        for w in ("NA", "-", "#N/A", "trace", "< 0.01", "")
    },
    "percent_signs": CLEAN.replace("0.851", "85.1%")
    .replace("0.72,", "72%,")
    .replace("0.815", "81.5 %"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_ways_that_people_save_a_table(variant):
    check(run(VARIANTS[variant]))


def test_two_or_two_thousand():
    text = 'p_psia,t_degf,tpc_degr,ppc_psia\n"2,000",150,400,1\n'
    with pytest.raises(zk.InputError, match="--decimal"):
        run(text)
    assert run(text, outputs="ppr", decimal=".").ppr[0] == 2000
    assert run(text, outputs="ppr", decimal=",").ppr[0] == 2


def test_a_stray_word_far_down_spoils_only_its_row(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 1 << 18)
    rows = [f'"well\n{i}",2000,150,0.7\n' for i in range(60_000)]
    rows[50_000] = "late,shut in,150,0.7\n"
    found = run(GRAVITY + "".join(rows))
    assert found.z_status.value_counts().to_dict() == {"ok": 59_999, "invalid": 1}
    assert (found.z_status[50_000], found.well.iloc[-1]) == ("invalid", "well\n59999")


@pytest.mark.parametrize("pad", [0, 11, 19])
def test_an_inch_mark_does_not_hide_a_quoted_cell_at_a_blocks_edge(monkeypatch, pad):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 1 << 18)
    rows = (
        f'5 1/2" casing{"x" * pad},2000,150,0.7\n'
        + '"first line\nsecond line",2000,150,0.7\n' * 20_000
    )
    assert run(GRAVITY + rows).z_status.value_counts().to_dict() == {"ok": 20_001}


def test_a_short_row_changes_no_other():
    head = "p_psia,t_degf,gravity,note\n"
    assert run(head + "2000,150,0.7,  x\n2000,150,0.7\n").note[0] == "  x"
    assert run(head + '2000, 150, 0.7, "a, b"\n').note[0] == "a, b"


def test_csv_keeps_its_cells_separator_and_decimal_mark():
    lines = [
        "api;date;note;p_bara;t_degc;gravity",
        '04213304215000;03.02.19;"a;""b""";150,50;80;0,7',
    ]
    Path("in.csv").write_text("\n".join(lines))
    zk.process("in.csv", "out.csv")
    head, row = Path("out.csv").read_text().splitlines()
    assert head == lines[0] + ";z;z_status"
    assert row.startswith(lines[1] + ";0,8")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "is empty", id="empty"),
        pytest.param(CLEAN[:-30], "truncated", id="cut"),
        pytest.param(gzip.compress(CLEAN.encode())[:-12], "truncated", id="cut_gzip"),
        pytest.param(bytes(range(256)) * 9, "corrupt", id="binary"),
        pytest.param(GRAVITY + '"A,2000,150,0.7\n', "never closed", id="open_quote"),
        pytest.param(GRAVITY + "A,900,150,0.7\nB,2,000,150,0.7\n", "5 cells under 4", id="wide"),
        pytest.param("c," * 5001 + GRAVITY, "limit is 5,000", id="columns"),
        pytest.param(GRAVITY + "x" * 1_000_001 + ",1,2,3\n", "1,000,000 bytes", id="cell"),
        pytest.param("Analyses in LV %\n" + CLEAN, "liquid volume", id="volumes"),
    ],
)
def test_files_that_cannot_be_read(content, cause):
    with pytest.raises(zk.InputError, match=cause):
        run(content)


@pytest.mark.parametrize("suffix", [".parquet", ".feather", ".xlsx"])
def test_a_truncated_binary_file_is_named(suffix):
    zk.process(INPUTS / "clean.csv", f"whole{suffix}")
    with pytest.raises(zk.InputError, match=rf"cut\{suffix} is truncated or corrupt"):
        run(Path(f"whole{suffix}").read_bytes()[:-200], f"cut{suffix}")


def test_standard_input_and_output():
    ran = command(*ZKERNEL, "run", "-", "-", input=VARIANTS["gzip"])
    assert b"3 rows" in ran.stderr
    close([float(line.split(b",")[-2]) for line in ran.stdout.splitlines()[1:]], EXPECTED.z, 1e-5)


def test_numbers_survive_as_text():
    table = gases(2000)
    same(run(table.to_csv(index=False)).z, table.gas.compute("z").z)


STATE = ("--set", "pressure=1000 psia", "--set", "temperature=100 degF")


def test_the_usgs_database(cli):
    assert cli("run", public("usgs_gas_analyses.csv"), "out.csv", *STATE).code == 0
    given, found = (
        pd.read_csv(path, dtype=str, keep_default_na=False)
        for path in (public("usgs_gas_analyses.csv"), "out.csv")
    )
    assert given.shape == (21_254, 35)
    pd.testing.assert_frame_equal(found.iloc[:, :35], given)
    assert (found.z != "").sum() == 20_463
    assert set(found.z_status[found.z == ""]) <= {"bad_sum", "missing", "invalid"}


def test_the_nist_gases(cli):
    assert cli("run", public("nist_gases.csv"), "out.parquet", *STATE, "--strict").code == 0
    assert b'"nc4": {"column": "butane"' in pq.read_metadata("out.parquet").metadata[b"zkernel"]


def test_a_total_row_is_kept_and_pointed_out():
    Path("in.csv").write_text(GRAVITY + "a,2000,150,0.7\nb,1000,100,0.6\nTotal,3000,250,1.3\n")
    summary = zk.process("in.csv", "out.csv")
    assert summary.rows == 3
    assert "'Total' looks like a summary" in str(summary)


def test_a_table_pasted_with_its_markdown_fence():
    check(run(f"```csv\n{CLEAN}```\n"))


def test_a_header_garbled_by_its_code_page_offers_the_encoding():
    content = "well,p_psia,T (°F),gravity\n井,2000,150,0.7\n".encode("gbk")
    with pytest.raises(zk.InputError, match="--encoding"):
        run(content)
    same(run(content, encoding="gbk").well, ["井"])


def test_a_first_row_of_words_is_not_a_row_of_units():
    Path("in.csv").write_text("p_psia,t_degf,gravity\nshut in,no data,none\n2000,150,0.7\n")
    assert zk.process("in.csv", "out.csv").rows == 2


def test_the_end_of_a_very_long_last_row_is_no_closing_note():
    remarks = ",".join(["see the log " * 200] * 40)
    header = ",".join(f"remark {i}" for i in range(40))
    Path("in.csv").write_text(f"p_psia,t_degf,SG,{header}\n" + f"2000,150,0.7,{remarks}\n" * 2)
    assert zk.process("in.csv", "out.csv").rows == 2
    assert pd.read_csv("out.csv")["remark 39"].tolist() == ["see the log " * 200] * 2


@pytest.mark.parametrize("gap", [" ", "   "])
def test_a_quoted_cell_keeps_its_spaces_where_spaces_part_the_cells(gap):
    """As R's write.table writes it."""
    lines = [
        ['"well"', '"p_bara"', '"t_degc"', '"gravity"', '"note"'],
        ['"Kauri 1"', "100", "80", "0.7", '"shut  in"'],
        ['"Kauri 2"', "120", "80", "0.7", '"the ""new""  one"'],
        ['5"', "120", "80", "0.7", '7"'],
    ]
    found = run("".join(gap.join(line) + "\n" for line in lines), "in.txt")
    assert found.well.tolist() == ["Kauri 1", "Kauri 2", '5"']
    assert found.note.tolist() == ["shut  in", 'the "new"  one', '7"']


def with_notes(notes, rows):
    lines = [f"W{row},{1000 + row},150,0.7,{notes.get(row, 'ok')}\n" for row in range(rows)]
    return "well,p_psia,t_degf,gravity,note\n" + "".join(lines)


@pytest.mark.parametrize("rows", [40, 200_000])
@pytest.mark.parametrize(
    ("notes", "lines"), [({5: '"', 6: '"'}, 2), ({5: '"open', 15: '5 1/2" casing'}, 11)]
)
def test_rows_that_a_stray_quote_takes_in_get_a_warning(notes, lines, rows):
    with pytest.warns(UserWarning, match=f"row 6, a quote in column 'note' .* of {lines} lines"):
        assert len(run(with_notes(notes, rows))) == rows - lines + 1


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("note", ['"shut in,\nat 5"', '"1,2,3,4,5"', '"a,b,c\nd,e,f"'])
def test_an_ordinary_quoted_note_gets_none(note):
    assert len(run(with_notes({5: note}, 40))) == 40


def test_a_short_row_of_a_well_called_by_its_number_is_no_comment():
    rows = "#1,100,80,0.7,x\n#2,110,80,0.7\n# to 2,000\n#note\n#A-3,120,80,0.7,y\nD,130,80,0.7\n"
    found = run("well,p_bara,t_degc,gravity,note\n" + rows)
    assert found.well.tolist() == ["#1", "#2", "#A-3", "D"]


def test_a_name_may_start_with_a_tilde():
    Path("~in.csv").write_text(GRAVITY + "A,2000,150,0.7\n")
    assert zk.process("~in.csv", "~$out.csv").rows == 1
    assert zk.process("~$out.csv", "~pvt.db", into="z").rows == 1
