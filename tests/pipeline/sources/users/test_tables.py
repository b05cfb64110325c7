from datetime import date, datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.published import read, workbook
from zygos.settings import Settings
from zygos_models.errors import InputError

CLEAN = "day,period,entity,mw\n2026-04-29,1,ΜΕΛΙΤΗ,1234.5\n"
METER = "entity,start,mw\nA,{},1\n"


def rows(content, name="any.csv", **options):
    ((table, frame),) = read(name, content, **options).tables
    return frame[table.names].to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1253"),
        "Schedules, April\n\n Day ;PERIOD;Entity;MW\r\n;;;\r\n29/04/2026;1; ΜΕΛΙΤΗ ;1.234,5\r\n",
        'mw\tentity\tperiod\tday\n"1,234.5"\tΜΕΛΙΤΗ\t1.0\t29.4.2026',
        CLEAN.replace(",mw", ",kW").replace("1234.5", "1234500"),
        CLEAN.replace(",mw", ",kWh").replace("1234.5", "308625"),
        CLEAN.replace(",mw", ",MWh").replace("1234.5", "308.625"),
        pd.DataFrame({"day": [date(2026, 4, 29)], "period": 1, "entity": "ΜΕΛΙΤΗ", "mw": 1234.5}).to_parquet(),
        workbook(
            Notes=[["hello"]],
            April=[["Title"], ["day", "period", "entity", "mw"], [date(2026, 4, 29), 1, "ΜΕΛΙΤΗ", 1234.5]],
        ),
    ],
    ids=["clean", "bom", "utf-16", "windows-1253", "greek spreadsheet", "tabs", "kW", "kWh", "MWh", "parquet", "xlsx"],
)
def test_every_spelling_gives_the_clean_file_s_rows(content):
    assert rows(content) == [[date(2026, 4, 29), 1, "ΜΕΛΙΤΗ", 1234.5]]


@pytest.mark.parametrize(
    ("content", "option", "expected"),
    [
        (CLEAN.replace("2026-04-29", "03/04/2026"), {"date_order": "day_first"}, date(2026, 4, 3)),
        ("day;period;entity;mw\n2026-04-29;1;A;1.234\n", {"decimal_mark": ","}, 1234),
        (METER.format("2026-04-29 01:00"), {"timezone": "Europe/Athens"}, pd.Timestamp("2026-04-28T22:00Z")),
        (
            workbook(S=[["entity", "start", "mw"], ["A", datetime(2026, 4, 29, 1), 1]]),
            {"timezone": "UTC"},
            pd.Timestamp("2026-04-29T01:00Z"),
        ),
    ],
    ids=["date", "number", "time", "xlsx time"],
)
def test_an_ambiguous_value_is_refused_with_the_option_that_settles_it(content, option, expected):
    with pytest.raises(InputError, match=f"any.csv, row 2: .*`{next(iter(option))}`"):
        rows(content)
    assert expected in rows(content, **option)[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "2026-04-29,2,A,abc\n", "row 3: mw is 'abc', which is not a number"),
        (CLEAN + "2026-04-29,2,A,12,5\n", "row 3: it has more cells than the header's 4"),
        (CLEAN + "2026-02-30,2,A,1\n", "row 3: day is '2026-02-30'"),
        (CLEAN + "2026-04-29,2.5,A,1\n", "row 3: period is '2.5'"),
        (CLEAN + "2026-04-29,2,A,1e999\n", "row 3: mw is '1e999'"),
        (CLEAN.replace(",mw", ",power"), "row 1: the schedules table has no column mw"),
        (CLEAN.replace(",mw", ",mw,kW"), "row 1: there are two columns for mw"),
    ],
)
def test_a_bad_table_is_named_with_its_row_and_cause(content, message):
    with pytest.raises(InputError, match=f"schedules.csv, {message}"):
        rows(content, "schedules.csv")


def test_a_local_time_in_the_repeated_hour_needs_its_offset_or_an_option():
    def hours(content, choice):
        return [start.hour for _, start, _ in rows(content, timezone="Europe/Athens", repeated_hour=choice)]

    once = METER.format("2025-10-26 03:15")
    twice = once + "B,2025-10-26 03:15,1\nA,2025-10-26 03:15,1\nB,2025-10-26 03:15,1\nB,2025-10-26 04:15,1\n"
    assert (hours(once, "first"), hours(once, "second"), hours(twice, "in_order")) == ([0], [1], [0, 0, 1, 1, 2])
    for content, choice, message in (
        (once, None, "repeats; add its UTC offset, or set `repeated_hour`"),
        (once, "in_order", "does not have twice"),
        (METER.format("2026-03-29 03:15"), "first", "skips"),
    ):
        with pytest.raises(InputError, match=f"row 2: .*{message}"):
            hours(content, choice)
    assert rows(METER.format("2025-10-26 03:15+02"))[0][1] == pd.Timestamp("2025-10-26T01:15Z")


def test_an_unquoted_decimal_comma_cannot_slip_into_a_blank_column():
    with pytest.raises(InputError, match="row 3: it has more cells"):
        rows("entity,kind,pmax_mw,pmin_mw\nA,hydro,5,\nB,hydro,7,5,\n")


def test_soak_steps_keep_their_own_decimal_mark():
    ((_, frame),) = read("e.csv", "entity;kind;pmin_mw;soak_hot_mw\nA;thermal;150,5;87.5 150.5\n").tables
    assert frame[["pmin_mw", "soak_hot_mw"]].iloc[0].tolist() == [150.5, "87.5 150.5"]


def test_a_workbook_s_own_numbers_are_never_reread_with_a_decimal_comma():
    sheet = [["day", "period", "entity", "mw"], ["2026-04-29", 1, "A", 1.234], ["2026-04-29", 2, "A", "1.234,5"]]
    assert [row[-1] for row in rows(workbook(S=sheet), decimal_mark=",")] == [1.234, 1234.5]


def test_a_misspelt_optional_column_is_pointed_out():
    assert "no use for p_min_mw" in read("e.csv", "entity,kind,p_min_mw\nA,Thermal,5\n").document.notes[0]


def test_an_exported_modelled_row_stays_modelled():
    ((_, frame),) = read("m.csv", "entity,start,mw,origin\nA,2026-04-29T00:00Z,1,modelled\n").tables
    assert frame["origin"].tolist() == ["modelled"]


@settings(max_examples=60)
@given(st.lists(st.text('019,.;-:/TZ+"e \tα\x00', max_size=24), min_size=3, max_size=3))
def test_any_cells_give_a_table_or_our_own_error(cells):
    try:
        found = rows("entity,start,mw\n" + ",".join(cells), timezone="UTC")
    except InputError as error:
        assert str(error).startswith("any.csv")
    else:
        assert len(found) <= 1


EXPORT = "Site 7\ndate,Usage,mw\n30/01/2018 23:45,25,9\n30/01/2018 00:00,50,9\n31/01/2018 00:15,75,9\n"
MAP = {
    "file": "SITE*.csv", "table": "meters", "columns": {"start": "date", "mw": "Usage"}, "values": {"entity": "A"},
    "units": {"mw": "kWh"}, "stamps": "end", "timezone": "UTC",
}  # fmt: skip


def test_a_map_gives_columns_units_zone_and_end_stamps():
    starts = pd.date_range("2018-01-30T23:30Z", periods=3, freq="15min")
    assert rows(EXPORT, "in/site7.csv", map=[MAP]) == [
        ["A", start, mw] for start, mw in zip(starts, (0.1, 0.2, 0.3), strict=True)
    ]
    with pytest.raises(InputError, match=r"site7\.csv, row 2: files\.map names the column 'Usage'"):
        rows(EXPORT.replace("Usage", "Use"), "site7.csv", map=[MAP])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"table": "meter"}, "no table 'meter'"),
        ({"units": {"mw": "kVA"}}, "cannot be given in kVA"),
        ({"values": {"name": "A"}}, "no column name"),
    ],
)
def test_a_wrong_map_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Settings.parse({"files": {"map": [MAP | change]}})


def test_other_units_convert_in_every_kind_of_column():
    offers = "day,entity,direction,from_kw,to_kw,price_eur_per_kwh\n2026-04-29,A,up,0,1500,0.0855\n"
    assert rows(offers)[0][4:7] == [0, 1.5, 85.5]
    ((_, entities),) = read("e.csv", "entity,kind,storage_kwh,soak_hot_kw\nA,thermal,500,100 200\n").tables
    assert entities.loc[0, ["storage_mwh", "soak_hot_mw"]].tolist() == [0.5, "0.1 0.2"]
    system = "series,start,end,value,unit\nload_actual,2026-04-29T00:00Z,2026-04-29T01:00Z,5000,{}\n"
    assert rows(system.format("kW"))[0][-1] == 5
    with pytest.raises(InputError, match="row 2: unit is 'MWh'"):
        rows(system.format("MWh"))
