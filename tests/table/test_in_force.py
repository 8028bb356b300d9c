"""`on`, `at` and `max_age`. Each analysis has its own gravity, which shows where it was taken."""

import json
import pickle
import warnings
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import zkernel as zk
from tests.metering import KEYS, in_force, tables
from tests.support import close, same, saved

OSLO = "Europe/Oslo"


def taken(log, gases, on=KEYS, at="time", **options):
    return zk.compute(log, "gravity", gases=gases, on=on, at=at, **options).to_pandas()


def by_time(readings, analyses, **options):
    """The place of each reading's analysis, or −1."""
    gases = pa.table({"time": analyses, "gravity": 0.6 + 0.01 * np.arange(len(analyses))})
    found = taken(pa.table({"time": readings}), gases, on=None, **options).gravity
    return ((found - 0.6) * 100).round().fillna(-1).astype(int).tolist()


def run(*args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return zk.process(*args, **options)


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_merge_asof(seed):
    log, gases = tables(seed)
    log = log.sort_values("time") if seed % 2 else log
    expected, found = in_force(log, gases), taken(log, gases, max_age="36 h")
    same(found.gravity, expected.gravity)
    is_stale = expected.time - expected.taken > pd.Timedelta("36h")
    statuses = np.select([expected.gravity.isna(), is_stale], ["missing", "stale"], "ok")
    same(found.z_status.astype(str), statuses)
    assert set(statuses) == {"missing", "stale", "ok"}


def test_many_rows_on_several_threads():
    log, gases = tables(0, readings=600_000, analyses=3000, days=365)
    same(taken(log, gases).gravity, in_force(log, gases).gravity)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("target", ["out.parquet", "out/"])
def test_however_the_log_is_cut_into_files(seed, target):
    log, gases = tables(seed)
    Path("log").mkdir()
    cuts = [0, *np.sort(np.random.default_rng(seed).integers(0, len(log), 4)), len(log)]
    for i in range(5):
        part = log.assign(row=log.index)[cuts[i] : cuts[i + 1]]
        part.to_csv(f"log/{i}.csv", index=False) if i % 2 else part.to_parquet(f"log/{i}.parquet")
    gases.to_csv("gases.csv", index=False)
    options = {"gases": "gases.csv", "on": KEYS, "at": "time", "max_age": "2 d"}
    summary = run("log", target, "gravity", **options)
    found, expected = pd.read_parquet(target), in_force(log, gases)
    same(found.gravity[np.argsort(found.row.astype(int))], expected.gravity)

    stale = (expected.time - expected.taken > pd.Timedelta("2D")).sum()
    counted = f"{expected.gravity.isna().sum():,} row(s) have no analysis in force"
    if target == "out/":
        summary = run("log", target, "gravity", resume=True, **options)
        assert summary.parts_written == 0
        with pytest.raises(zk.InputError, match="have changed"):
            run("log", target, "gravity", resume=True, **options | {"max_age": "3 d"})
    assert counted in str(summary)
    assert f"{stale:,} row(s) are stale" in str(summary)


def test_every_door_gives_the_same(cli):
    import dask.dataframe as dd
    import polars as pl

    log, gases = tables(1)
    expected, options = in_force(log, gases).gravity, {"gases": gases, "on": KEYS, "at": "time"}
    same(log.gas.compute("gravity", **options).gravity, expected)
    same(log.set_index(["time", "station"]).gas.compute("gravity", **options).gravity, expected)
    same(dd.from_pandas(log, 7).gas.compute("gravity", **options).compute().gravity, expected)
    calc = pickle.loads(pickle.dumps(zk.prepare(log[:5], "gravity", **options)))
    same(pl.from_pandas(log).with_columns(calc.expression())["gravity"], expected)

    first = log.iloc[0]
    alone = zk.z(p_bara=60, t_degc=20, gravity=expected[0])
    assert zk.z(**first.to_dict(), **options) == alone

    log.to_csv("log.csv", index=False)
    gases.rename(columns={"station": "Site", "time": "Sampled"}).to_excel("gc.xlsx", index=False)
    flags = ["--gases", "gc.xlsx", "--at", "time=Sampled", "--outputs", "gravity"]
    for keys in (["--on", "station=Site,stream"], ["--on", "station=Site", "--on", "stream"]):
        assert cli("run", "log.csv", "out.parquet", *flags, *keys).code == 0
        same(pd.read_parquet("out.parquet").gravity, expected)


def test_several_keys_with_no_time():
    gases = pd.DataFrame(
        {"a": ["x", None, "x", "y"], "b": [1, 1, 2, 1], "gravity": [0.6, 1, 0.7, 0.8]}
    )
    log = pd.DataFrame({"a": ["y", "x", "y", None, "x"], "b": ["1", "2.0", "2", "1", "1"]})
    same(taken(log, gases, ["a", "b"], None).gravity, [0.8, 0.7, np.nan, np.nan, 0.6])
    log.to_csv("log.csv", index=False)
    said = str(run("log.csv", "out.csv", "gravity", gases=gases, on=["a", "b"]))
    assert "missing: 'y / 2'." in said
    assert "2 row(s) have no analysis" in said
    with pytest.raises(zk.InputError, match=r"'x / 1' appears more than once.*--at"):
        taken(log, gases.assign(b=1), ["a", "b"], None)


@pytest.mark.parametrize("name", ["a=b", "Well, name"])
def test_a_column_may_have_an_equals_sign_or_a_comma_in_its_name(name):
    gases = pd.DataFrame({name: ["x", "y"], "gravity": [0.6, 0.7]})
    same(taken(pd.DataFrame({name: ["y", "x"]}), gases, name, None).gravity, [0.7, 0.6])


def test_steps_are_matched_by_several_keys_too():
    oil = {"c1": 0.4, "c7plus": 0.6, "c7plus_mw": 200, "t_degf": 200}
    samples = pd.DataFrame({"well": ["A", "A"], "run": [1, 2]} | oil)
    steps = pd.DataFrame({"Name": "A", "run": [2, 1, 2], "p_psia": [900, 1500, 500]})
    found = samples.gas.experiment("cce", steps, on=["well=Name", "run"])
    assert found[["well", "run", "pressure_psia"]].to_numpy().tolist() == [
        ["A", 1, 1500],
        ["A", 2, 900],
        ["A", 2, 500],
    ]


# Just before, at and after noon on 13 March, and a blank.
MOMENTS = pd.to_datetime(
    ["2026-03-13 11:59:59", "2026-03-13 12:00:00", "2026-03-14 00:00:00", None]
)
FORMATS = (
    *("%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S.%f", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"),
    *("%d.%m.%Y %H.%M.%S", "%d-%b-%y %H:%M:%S", "%B %d, %Y %I:%M:%S%p", " %m/%d/%y %H:%M:%S "),
    *("%Y%m%dT%H%M%S", "%A, %B %d, %Y %I:%M:%S %p", "%a %b %d %H:%M:%S %Y", "%d%b%Y:%H:%M:%S"),
)
NAIVE = [
    *(pa.array(MOMENTS).cast(pa.timestamp(unit)) for unit in ("s", "ms", "us", "ns")),
    *(pa.array(MOMENTS.strftime(form), from_pandas=True) for form in FORMATS),
    pa.array(MOMENTS.strftime(FORMATS[0]), from_pandas=True).dictionary_encode(),
    pa.array(["2026-03-13 11:59:59.999999999", "2026-3-13 12:00", "2026-03-13 24:00", ""]),
]


@pytest.mark.parametrize("readings", NAIVE)
def test_times_match_across_types_and_resolutions(readings):
    for analyses in NAIVE:
        assert by_time(readings, analyses[1:3]) == [-1, 0, 1, -1]


def test_dates_and_months_start_at_midnight():
    days = pa.array(["2026-03-13", "2026-03-14"])
    for analyses in (days, days.cast(pa.date32()), days.cast(pa.date32()).cast(pa.date64())):
        assert by_time(NAIVE[0], analyses) == [0, 0, 1, -1]
    for months in (
        pa.array(pd.period_range("2026-03", periods=2, freq="M").array),
        ["Mar 2026", "Apr 2026"],
    ):
        assert by_time(["2026-02-28 23:59", "2026-03-31 23:59", "2026-04-01"], months) == [-1, 0, 1]


def test_times_beyond_the_range_of_nanoseconds():
    analyses = pa.array(["0001-01-01", "2026-01-01", "9999-12-31"]).cast(pa.date32())
    assert by_time(["1900-01-01", "2200-01-01"], analyses, max_age="1 d") == [0, 1]


def test_zones_do_not_matter_and_the_repeated_hour_is_told_by_its_offset():
    moments = pd.date_range("2026-10-24 23:30", periods=8, freq="20min", tz="UTC")
    local = moments.tz_convert(OSLO)
    forms = [
        pa.array(moments),
        pa.array(local.as_unit("s")),
        pa.array([one.isoformat() for one in local]),
        pa.array(moments.strftime("%d/%m/%Y %H:%M UTC")),
        pa.array(moments.tz_convert("America/St_Johns").strftime("%Y-%m-%d %H:%M %z")),
    ]
    for readings in forms:
        for analyses in forms:
            assert by_time(readings, analyses.take([2, 5])) == [-1, -1, 0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_repeated_hour_with_no_zone_is_refused_where_it_matters(newest_first):
    moments = pd.date_range("2026-10-24 22:10", periods=14, freq="25min", tz="UTC")
    local = moments.tz_convert(OSLO).tz_localize(None)[:: -1 if newest_first else 1]
    with pytest.raises(zk.InputError, match="clocks go back"):
        by_time(local, ["2026-10-24 12:00", "2026-10-25 02:30"])
    with pytest.raises(zk.InputError, match="clocks go back"):
        by_time(["2026-10-25 12:00"], local)
    assert set(by_time(local, ["2026-10-24 12:00", "2026-10-25 03:00"])) == {0, 1}
    # On another day, it is only a log that is not in order.
    assert set(by_time(local + pd.Timedelta("2D"), ["2026-10-24", "2026-10-27 02:30"])) == {0, 1}


def test_a_later_file_settles_the_order_of_day_and_month():
    Path("log").mkdir()
    for day in (1, 2, 12, 13):
        saved(f"time,p_bara,t_degc / {day:02}/02/2026 06:00,60,20", f"log/{day:02}.csv")
    gases = {"time": ["2026-01-15", "2026-02-02", "2026-06-01"], "gravity": [0.6, 0.7, 0.8]}
    zk.process("log", "out.parquet", "gravity", gases=gases, at="time")
    written = pq.read_table("out.parquet")
    assert written["gravity"].to_pylist() == [0.6, 0.7, 0.7, 0.7]
    assert json.loads(written.schema.metadata[b"zkernel"])["plan"]["gases"]["date_order"] == "dmy"


def test_a_date_far_down_the_log_settles_it_too():
    readings = pd.date_range("2026-02-01", "2026-02-14", freq="min").strftime("%m/%d/%Y %H:%M")
    assert set(by_time(readings.tolist(), ["2026-01-15", "2026-03-01"])) == {0}


ISO, ZONED = ["2026-03-01 06:00"], ["2026-03-01T06:00Z"]


@pytest.mark.parametrize(
    ("readings", "analyses", "options", "words"),
    [
        (ZONED, ISO, {}, "with a zone or an offset.*no zone.*tz_localize"),
        (pa.array(MOMENTS), pa.array(MOMENTS[:1].tz_localize(OSLO)), {}, "cannot be compared"),
        (ISO * 2000 + ZONED, ISO, {}, "Some times in 'time' have a zone"),
        (["01/02/2026", "03/04/2026"], ISO, {}, "'01/02/2026'.*swapped.*year first"),
        (ISO, ["01.02.2026", "01.03.2026"], {}, "gases: '01.02.2026'.*swapped"),
        (["2026-01-03", "2026-12-03", "13/03/2026"], ISO, {}, "spreadsheet"),
        (["15.01.26"], ISO, {}, "swapped"),
        (ISO * 2000 + ["01/02/2026"], ISO, {}, "swapped"),
        (["13/02/2026", "02/14/2026"], ISO, {}, "in one order"),
        (["13/02/2026"] * 2000 + ["02/14/2026"], ISO, {}, "'02/14/2026' does not fit"),
        (ISO, ["2026-03-01", "2026-02-01", "2026-03-01 00:00"], {}, "two analyses.*rows 1 and 3"),
        (ISO, ["2026-03-01", None], {}, "no date and time.*row 2"),
        (ISO, ["2026-03-01", "2026-02-30"], {}, "no date and time.*'2026-02-30'"),
        (["06:00"], ISO, {}, "starts with '06:00'"),
        (["2026-03-01 06:00 CET"], ISO, {}, "offset or UTC"),
        ([True], ISO, {}, "holds bool"),
        ([46000.5], ISO, {}, "plain numbers.*to_datetime"),
        ([1.8e12], [1.7e9], {}, "different units"),
        ([2.0], [1.0], {"max_age": "1 h"}, "no age"),
        (ISO, ISO, {"max_age": 36}, "such as '36 h'"),
        (ISO, ISO, {"max_age": "3 m"}, "such as '36 h'"),
        (ISO, ISO, {"at": ["time"] * 3}, "one column"),
        (ISO, ISO, {"at": None, "max_age": "1 h"}, "max_age needs"),
        (ISO, ISO, {"at": "time=taken"}, "No column is named 'taken'"),
    ],
)
def test_refusals(readings, analyses, options, words):
    with pytest.raises(zk.InputError, match=words):
        by_time(readings, analyses, **options)


def test_plain_numbers_are_compared_as_they_are():
    assert by_time([-3, -2, 0, 2, None], [1.5, -2.0]) == [-1, 1, 1, 0, -1]
    assert by_time(["1700000000", "1699999999"], [1_700_000_000]) == [0, -1]


@pytest.mark.parametrize(
    "age", ["90 min", "1.5 hours", timedelta(minutes=90), np.timedelta64(90, "m")]
)
def test_an_analysis_is_stale_only_beyond_max_age_and_in_every_status(age):
    log = {"time": ["2026-03-01 07:30", "2026-03-01 07:30:00.000000001"], "p_bara": 30, "t_degc": 9}
    gas = {"time": ISO, "c1": 0.9, "c3": 0.1}
    found = zk.compute(log, ["z", "dew_temperature"], gases=gas, at="time", max_age=age).to_pydict()
    assert found["z_status"] == found["flash_status"] == ["ok", "stale"]
    close(found["z"][1], found["z"][0], 0)


def test_a_word_for_a_time_is_counted():
    saved("time / 2026-03-02 / Total / 2026-03-03")
    summary = run("in.csv", "out.csv", "gravity", gases={"time": ISO, "gravity": 0.6}, at="time")
    assert summary.counts == {"z_status": {"ok": 2, "missing": 1}}
    assert "1 cell(s) that are not times, such as 'Total'" in str(summary)


def test_a_key_that_was_left_out_gets_a_warning_and_its_cure_works(cli):
    log, gases = tables(2)
    gases.drop_duplicates(["station", "time"]).to_csv("gc.csv", index=False)
    log.to_csv("log.csv", index=False)
    call = ["run", "log.csv", "out.csv", "--gases", "gc.csv", "--at", "time", "--on"]
    assert "(--on station,stream)" in cli(*call, "station").err
    assert "tells streams apart" not in cli(*call, "station,stream").err


def test_an_hourly_log_that_holds_an_hour_twice_is_refused_too():
    readings = [f"2031-10-26 {hour:02}:00" for hour in (0, 1, 2, 2, 3, 4, 5)]
    analyses = ["2031-10-26 00:15", "2031-10-26 02:15"]
    for log in (readings, [*readings, "2031-10-25 12:00"]):
        with pytest.raises(zk.InputError, match="clocks go back"):
            by_time(log, analyses)


def test_a_sorted_log_with_many_equal_times_is_not_taken_for_a_clock_change():
    log, gases = tables(3, readings=300_000, analyses=20_000, days=100)
    log = log.sort_values("time")
    same(taken(log, gases).gravity, in_force(log, gases).gravity)


def test_a_month_of_days_shows_that_a_year_in_two_digits_is_last():
    days = pd.date_range("2031-03-01", periods=31)
    assert by_time(days.strftime("%d.%m.%y %H:%M").tolist(), ["2031-03-02", "2031-03-31"]) == [
        -1,
        *[0] * 29,
        1,
    ]
    with pytest.raises(zk.InputError, match="swapped"):
        by_time(days.strftime("%y.%m.%d").tolist(), ISO)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_the_date_and_the_clock_time_may_be_two_columns(cli, suffix):
    def split(*moments, **columns):
        times = pd.to_datetime(list(moments))
        return pd.DataFrame({"Date": times.date, "Time": times.time} | columns)

    log = split("2031-03-15 07:00", "2031-03-15 18:00", p_bara=60, t_degc=20)
    gases = split("2031-03-14 06:00", "2031-03-15 18:00", gravity=[0.6, 0.7])
    for name, table in (("log", log), ("gc", gases)):
        getattr(table, f"to_{suffix.replace('xlsx', 'excel')}")(f"{name}.{suffix}", index=False)
    call = ["run", f"log.{suffix}", "out.csv", "--gases", f"gc.{suffix}", "--outputs", "gravity"]
    assert "(--at Date,Time)" in cli(*call, "--at", "Date").err
    assert "Warnings" not in cli(*call, "--at", "Date,Time").err
    assert pd.read_csv("out.csv").gravity.tolist() == [0.6, 0.7]
    access = log.assign(Time=["1899-12-30 07:00", "1899-12-30 18:00"])
    same(taken(access, gases, None, "Date,Time").gravity, [0.6, 0.7])
    with pytest.raises(zk.InputError, match="at 0700"):
        taken(log.assign(Time="0700"), gases, None, "Date,Time")
    with pytest.warns(UserWarning, match="clock times in 'Hour'"):
        taken(log.drop(columns="Time").assign(Hour=[7, 19]), gases, None, "Date")
    whole = {"Sampled": ["2031-03-14 06:00", "2031-03-15 18:00"], "gravity": [0.6, 0.7]}
    same(taken(log, whole, None, "Date,Time=Sampled").gravity, [0.6, 0.7])
    same(
        taken(log.assign(Time=[None, "6:00 p.m."]), gases, None, ["Date", "Time"]).gravity,
        [np.nan, 0.7],
    )
