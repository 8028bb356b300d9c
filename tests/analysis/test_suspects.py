"""The slips that an audit finds, the reasons that it gives, and their order."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.analysis import plantings
from tests.analysis.plantings import TREND, WHOLE, listed, made_up, planted
from tests.support import gases
from zkernel.analysis import calls, samples

KEYS = ["row", "group", "p_psia", "t_degf", "measured", "nearest_z", "error_pct", "reason"]
GERG = {"method": "gerg2008"}
FAR = "more than 5 % from gerg2008"


def exact(count=8, points=12):
    """Isotherms of lean gases with no error at all, so that a planted one is known exactly."""
    table = gases(count * points, states=points, kinds=("lean",))
    table["p_psia"], table["t_degf"] = np.tile(np.linspace(1000, 4000, points), count), 200.0
    table["sample"] = np.repeat([f"S{i}" for i in range(count)], points)
    return table.assign(lab=table.gas.compute("z", **GERG).z)


def reasons(table, by="sample"):
    suspects = table.gas.audit("lab", by=by, **GERG).attrs["suspects"]
    return [(suspect["row"], suspect["reason"]) for suspect in suspects]


def rows_of(table, sample):
    return table.index[table["sample"] == sample]


@pytest.fixture(scope="module")
def lab():
    return made_up(20, seed=1, mixing="sbv")


@pytest.mark.parametrize("points", [5, 12, 50, 200])
@pytest.mark.parametrize("slip", [0.04, -0.04])
def test_a_slip_is_found_anywhere_on_an_isotherm(points, slip):
    table = exact(points=points)
    for row in (0, points // 2, points - 1):
        assert reasons(planted(table, row, add=slip)) == [(row, f"{TREND} by {slip:+.3f}")]


def test_noisy_shuffled_samples_give_their_slips_and_nothing_else(lab):
    assert lab.gas.audit("lab", by="sample").attrs["suspects"] == []
    rows = lab.drop_duplicates("sample").index
    table = planted(lab, rows, add=np.resize([0.04, -0.04], len(rows)))
    audit = table.gas.audit("lab", by="sample")
    assert sorted(suspect["row"] for suspect in audit.attrs["suspects"]) == list(rows)
    assert audit.attrs["suspect_count"] == 20
    assert list(audit.attrs["suspects"][0]) == KEYS


@pytest.mark.parametrize("times", [1.035, 0.965])
def test_a_biased_sample_is_one_suspect(lab, times):
    for sample in ("S0", "S7", "S13"):
        rows = rows_of(lab, sample)
        (found,) = planted(lab, rows, times=times).gas.audit("lab", by="sample").attrs["suspects"]
        assert (found["group"], found["row"]) == (sample, rows[0])
        size = re.fullmatch(WHOLE + r" by (\S+) %", found["reason"])[1]
        assert float(size) == pytest.approx(100 * (times - 1), abs=0.7)


def test_scattered_states_need_no_isotherm():
    table = gases(200, states=20).assign(sample=np.arange(200) // 20)
    table["lab"] = table.gas.compute("z", **GERG).z
    assert listed(planted(table, 47, add=0.04), TREND) == [47]


def test_a_depletion_is_one_sample_though_its_gas_changes():
    table = exact(points=6).assign(c7plus=np.tile(np.linspace(0.001, 0.006, 6), 8))
    table["c1"] += 1 - table.loc[:, "n2":"c7plus"].sum(axis=1)
    table["lab"] = table.gas.compute("z", **GERG).z
    table = planted(planted(table, 8, add=0.04), rows_of(table, "S3"), times=1.035)
    assert reasons(table) == [(18, f"{WHOLE} by +3.5 %"), (8, f"{TREND} by +0.040")]


def test_a_laboratory_is_judged_gas_by_gas(lab):
    rows, row = rows_of(lab, "S7"), rows_of(lab, "S2")[0]
    table = planted(planted(lab, rows, times=1.035), row, add=0.04).assign(place="one lab")
    suspects = table.gas.audit("lab", by="place").attrs["suspects"]
    assert [suspect["row"] for suspect in suspects] == [rows[0], row]


def test_a_field_of_single_measurements_gives_no_flood():
    table = gases(2000, states=1).assign(field=np.arange(2000) % 5)
    table["lab"] = table.gas.compute("z", **GERG).z
    assert len(listed(table, "sample", by="field")) <= 10


@pytest.mark.parametrize(("slip", "rows"), [(0.019, []), (0.021, [5])])
def test_the_least_slip(slip, rows):
    assert listed(planted(exact(), 5, add=slip), TREND, **GERG) == rows


@pytest.mark.parametrize(("deviations", "rows"), [(3.5, []), (4.7, [25])])
def test_a_slip_must_stand_out_of_its_samples_scatter(deviations, rows):
    noise = 0.01 * (-1.0) ** np.arange(50)
    noise[25] = 0.01 * deviations
    assert listed(planted(exact(points=50), range(50), times=1 + noise), TREND, **GERG) == rows


def test_a_noisy_table_gives_few_false_alarms():
    table = exact(400, points=5)
    table["lab"] *= np.random.default_rng(0).normal(1, 0.015, len(table))
    assert len(listed(table, TREND, **GERG)) <= 4


@pytest.mark.parametrize(("points", "rows"), [(7, []), (8, [1, 5])])
def test_one_point_in_four_may_be_a_slip(points, rows):
    table = planted(exact(points=points), [1, 5], add=[0.04, -0.04])
    assert sorted(listed(table, TREND, **GERG)) == rows


def test_a_gross_slip_hides_neither_a_small_one_nor_a_bias():
    table = planted(planted(exact(), range(12), times=1.035), [0, 6], add=[8, 0.04])
    whole, (row, gross), small = reasons(table)
    assert (whole, small) == ((1, f"{WHOLE} by +3.5 %"), (6, f"{TREND} by +0.040"))
    assert (row, gross[:-1]) == (0, f"{TREND} by +8.00")  # from a trend that has the small one


@pytest.mark.parametrize(("points", "rows"), [(3, []), (4, [1])])
def test_the_fewest_points(points, rows, cli):
    table = planted(exact(points=points), 1, add=0.04)
    assert listed(table, TREND, **GERG) == rows
    table.to_csv("lab.csv", index=False)
    ran = cli("audit", "lab.csv", "--measured", "lab", "--by", "sample", "--method", "gerg2008")
    assert ("24 row(s) had neither check" in ran.out) == (points == 3)


@pytest.mark.parametrize(("times", "rows"), [(1.019, []), (1.021, [0]), (0.981, []), (0.979, [0])])
def test_the_least_bias(times, rows):
    assert listed(planted(exact(), range(12), times=times), WHOLE, **GERG) == rows


@pytest.mark.parametrize(("times", "rows"), [(1.043, []), (1.047, [0])])
def test_a_bias_must_stand_out_of_the_other_samples(times, rows):
    """The median deviation is 1 %, and three standard deviations are thus 4.45 %."""
    levels = np.repeat([times, 1.01, 1.01, 1, 1, 0.99, 0.99, 0.99], 12)
    assert listed(planted(exact(), range(96), times=levels), WHOLE, **GERG) == rows


@pytest.mark.parametrize(("count", "found"), [(4, 4), (5, 0)])
def test_a_bias_that_five_samples_share_is_the_methods(count, found):
    table = exact(count)
    assert len(listed(planted(table, table.index, times=1.035), WHOLE, **GERG)) == found


@pytest.mark.parametrize(("outside", "start"), [(6, ""), (7, "out of range; ")])
def test_a_sample_is_out_of_range_if_most_of_it_is(outside, start):
    table = exact()
    table.loc[: outside - 1, "p_psia"] += 11_000
    table["lab"] = table.gas.compute("z", **GERG).z
    row = 0 if start else outside
    assert reasons(planted(table, range(12), times=1.035)) == [(row, f"{start}{WHOLE} by +3.5 %")]


@pytest.fixture(scope="module")
def faulty():
    """A fault of each kind. The largest are out of range."""
    table = exact(10)
    table.loc[:11, "p_psia"] += 11_000
    table.loc[[0, 119], "sample"] = ["lone", "single"]
    table["lab"] = table.gas.compute("z", **GERG).z
    table = planted(table, [0, 5, 30, 119], add=[5, 2, 0.04, 0.3])
    return planted(table, [48, 49, 50, 51], times=1.1).drop(range(52, 60))


def test_each_suspect_has_a_reason_and_those_out_of_range_come_last(faulty):
    found = reasons(faulty)
    assert found[:3] == [(48, f"{WHOLE} by +10.0 %"), (30, f"{TREND} by +0.040"), (119, FAR)]
    assert sorted(found[3:6]) == [(r, "in a sample that is off as a whole") for r in (49, 50, 51)]
    assert found[6:] == [(5, f"out of range; {TREND} by +2.000"), (0, "out of range")]


def test_those_out_of_range_come_last_without_by(faulty):
    found = reasons(faulty, by=None)
    assert [reason for _, reason in found] == [FAR] * 5 + ["out of range"] * 2
    assert [found[i][0] for i in (0, 5, 6)] == [119, 0, 5]


def test_rows_out_of_range_do_not_fill_the_list():
    table = gases(40_000).assign(p_psia=40_000.0, lab=0.5)
    table.loc[39_000, "p_psia"] = 1000
    found = table.gas.audit("lab").attrs
    assert (found["suspect_count"], len(found["suspects"])) == (40_000, 1000)
    first, second = found["suspects"][:2]
    assert (first["row"], first["reason"]) == (39_000, "more than 5 % from every rule")
    assert second["reason"] == "out of range"


def test_no_kind_crowds_out_another():
    table = exact(points=1100)
    table.loc[1100:2199, "sample"] = [f"single {i}" for i in range(1100)]
    table = planted(planted(table, range(2200), times=1.2), 5000, add=0.04)
    found = reasons(table)
    assert found[:2] == [(0, f"{WHOLE} by +20.0 %"), (5000, f"{TREND} by +0.040")]
    assert [reason for _, reason in found[2:]] == [FAR] * 998


def test_the_terminal_and_the_report_give_the_reasons(faulty, cli):
    faulty.to_csv("lab.csv", index=False)
    flags = "--measured lab --by sample --method gerg2008 --report r.html"
    text, html = cli("audit", "lab.csv", *flags.split()).out, Path("r.html").read_text("utf-8")
    for said in (
        f"{WHOLE} by +10.0 %",
        f"out of range; {TREND} by +2.000",
        "2 row(s) are off their sample's trend, and 1 sample(s) are off as a whole.",
        "2 suspect(s) are out of range",
    ):
        assert said in text
        assert said.replace("'", "&#x27;") in html


def test_files_batches_and_order_do_not_matter(lab):
    table = planted(planted(lab, rows_of(lab, "S7"), times=1.035), [3, 200], add=0.04)

    def found(source):
        return calls.audit(source, "lab", "sample", {}).suspect_table()

    whole = found(table)
    assert len(whole) == 3
    arrow = pa.Table.from_pandas(table)
    pd.testing.assert_frame_equal(found(arrow.to_reader(max_chunksize=37)), whole)
    Path("parts").mkdir()
    for start in range(0, len(table), 150):
        table[start : start + 150].to_parquet(f"parts/{start:04}.parquet")
    parts = found("parts")
    parts["row"] += [int(Path(name).stem) for name in parts.pop("source")]
    pd.testing.assert_frame_equal(parts, whole)
    assert found(table[::-1])[["group", "reason"]].equals(whole[["group", "reason"]])


def test_past_the_limit_it_says_that_no_sample_was_checked(monkeypatch, cli):
    table = planted(exact(), [5, 20], add=[0.04, 1])
    monkeypatch.setattr(samples, "MAX_ROWS", 96)
    assert listed(table, TREND, **GERG) == [20, 5]
    monkeypatch.setattr(samples, "MAX_ROWS", 95)
    with pytest.warns(UserWarning, match="No sample was checked .* more than 95 rows"):
        assert reasons(table) == [(20, FAR)]
    table.to_csv("lab.csv", index=False)
    ran = cli("audit", "lab.csv", "--measured", "lab", "--by", "sample")
    assert "No sample was checked" in ran.out


@pytest.mark.parametrize("options", [{}, GERG])
def test_wild_cells_spoil_no_other_sample(options):
    table = planted(exact(), 90, add=0.04)
    table.loc[[0, 1, 2, 13, 25], "lab"] = [np.nan, -999, np.inf, 1e30, 1e-30]
    table.loc[[36, 37, 38], "p_psia"] = [0, np.nan, 1e9]
    table.loc[[48, 49], "t_degf"] = [-400, 1e6]
    table.loc[60:71, "sample"] = None
    assert [row for row in listed(table, TREND, **options) if row >= 60] == [90]


@pytest.mark.parametrize(("data", "options"), [(plantings.wichert, {}), (plantings.thermoml, GERG)])
def test_measured_data(data, options):
    table = data()
    assert len(listed(table, TREND, **options)) <= 0.005 * len(table)
    assert len(listed(table, WHOLE, **options)) <= 0.05 * table["sample"].nunique()
    assert min(plantings.point_hits(table, 15, **options)) >= 0.85
    rows = table.index[table["sample"] == table["sample"][0]]
    for times in (1.035, 0.965):
        assert 0 in listed(planted(table, rows, times=times), WHOLE, **options)
