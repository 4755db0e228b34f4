import io

import pandas as pd
import pytest
from support import DAY, command, real

import prga

LOG, LOAD, SITES = (pd.read_csv(path) for path in DAY.values())
DATED = LOAD.assign(time=pd.to_datetime(LOAD["time"])).set_index("time")
PERCENT = DATED.apply(lambda column: column.str.rstrip("%").astype(int))
LONG = PERCENT.melt(ignore_index=False, var_name="cell", value_name="load_pct")


@pytest.fixture(scope="module")
def day():
    return prga.run("energy", **DAY)


def test_frames_give_the_trace_that_their_files_do(day):
    run = prga.run("energy", intents=LOG, load=LOAD, topology=SITES)
    assert run.summary == day.summary


@pytest.mark.parametrize(
    "load",
    [
        DATED,
        DATED.rename_axis(None),
        DATED.tz_localize("UTC").tz_convert("Asia/Kolkata"),
        DATED.to_period("15min"),
        PERCENT / 100,
        (PERCENT / 100).astype("float32"),
        (PERCENT / 100).astype("Float64"),
        [DATED.iloc[:40], DATED.iloc[40:]],
        LONG,
        LONG.set_index("cell", append=True)["load_pct"],
        LONG.reset_index().astype({"cell": "category"}).convert_dtypes(),
        LONG.reset_index().set_index("time", drop=False),
        (LONG.pivot(columns="cell") / 100)[[("load_pct", it) for it in DATED]],
    ],
)
def test_a_frame_reads_alike_however_pandas_holds_it(day, load):
    log = LOG.assign(time=pd.to_datetime(LOG["time"], utc=True)).astype(
        {"action": "category"}
    )
    run = prga.run("energy", intents=log, load=load, topology=SITES.set_index("cell"))
    assert run.summary["hashes"]["trajectory"] == day.summary["hashes"]["trajectory"]
    assert run.summary["span"] == day.summary["span"]


def test_blanks_lists_and_spans_in_a_log():
    log = pd.DataFrame(
        {
            "time": pd.to_timedelta([0, 10], unit="min"),
            "action": "sleep",
            "target": [["cell-2", "cell-4"], "cell-6"],
            "hold": [pd.Timedelta(minutes=5), pd.NaT],
            "note": [None, '=1+1, "said"\nthe model'],
        }
    )
    ungated = {"system": "c0-only", "set": {"executor.rollback": False}}
    decisions = prga.run("energy", intents=log, epochs=30, **ungated).decisions
    assert list(decisions["target"]) == ["cell-2", "cell-4", "cell-6"]
    assert list(decisions["at_s"]) == [0, 0, 600]
    assert list(decisions["in_force_min"]) == [5, 5, 19]
    assert decisions["note"][2] == log["note"][1]


def test_a_fault_names_the_frame_its_row_and_its_column():
    load = DATED.copy()
    load.iloc[2, 1] = "much"
    with pytest.raises(prga.Error, match='load DataFrame, line 3.*oak-a-2100.*"much"'):
        prga.run("energy", load=load)
    for empty in (pd.DataFrame(), LOG[:0]):
        for keyword in DAY:
            with pytest.raises(prga.Error, match=f"{keyword} DataFrame"):
                prga.run("energy", **{keyword: empty})


@pytest.mark.parametrize("table", ["decisions", "epochs", "cells"])
@pytest.mark.parametrize("scenario", ["day", "uc1", "slicing"])
def test_a_table_holds_what_its_export_does(day, scenario, table):
    run = day if scenario == "day" else prga.run(scenario, epochs=100)
    run.save("a.prga")
    text = command("export", "a.prga", "--format", table).stdout
    frame = getattr(run, table)
    exported = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    assert list(frame) == list(exported)
    if scenario == "day":
        exported["time"] = pd.to_datetime(exported["time"], utc=True)
    for name, column in frame.items():
        assert list(column.isna()) == list(exported[name].isna()), name
        assert list(column.dropna()) == list(exported[name].dropna()), name


def test_columns_have_their_types_even_with_no_rows(day):
    empty = prga.run("energy", load=LOAD).decisions
    assert len(empty) == 0
    for frame in (day.decisions, empty):
        assert str(frame["time"].dt.tz) == "UTC"
        assert frame["outcome"].dtype == "category"
        assert (frame["unsafe"].dtype, frame["intent"].dtype) == ("boolean", "int64")
    assert day.cells["cell"].dtype == "category"


def test_the_reference_day_from_frames():
    log, load = (
        real(f"data/viavi-day/{it}.csv") for it in ("proposals", "CellReports")
    )
    until = "2023-01-01 11:45"
    assessment = prga.assess(pd.read_csv(log), load=pd.read_csv(load), until=until)
    assert assessment.rows.loc["proposed", "harm_min"] == 2056
    assert assessment["rows"] == prga.assess(log, load=load, until=until)["rows"]


@pytest.mark.parametrize(
    ("path", "read", "options"),
    [
        (
            "barcelona-lte/ElBorn.csv",
            {"index_col": 0, "parse_dates": True},
            {"load_value": "rb_down"},
        ),
        (
            "itu-5g/CLdata_B0-B49.csv",
            {},
            {"load_id": ["BS", "CellName"], "date_order": "mdy"},
        ),
        ("gbk-lte/data.csv", {"encoding": "gbk"}, {"load_value": 3}),
    ],
)
def test_real_load_reads_as_its_file_does(path, read, options):
    path, options = real(f"data/{path}"), options | {"epochs": 600}
    frame = pd.read_csv(path, float_precision="round_trip", **read)
    runs = [prga.run("energy", load=it, **options) for it in (path, frame)]
    assert runs[0].summary["load"] == runs[1].summary["load"]
    assert runs[0].summary["hashes"]["inputs"] == runs[1].summary["hashes"]["inputs"]
