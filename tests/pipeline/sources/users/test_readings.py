"""Meters' and historians' exports. The expected power is each row's energy over its hours."""

import pandas as pd
import pytest

from tests.support.published import read
from zygos.settings import Settings
from zygos.sources.gather import for_dispatch_day
from zygos.sources.text import limits
from zygos_models.errors import InputError

MAP = {"file": "*", "table": "meters", "columns": {"start": "T", "mw": "E"}, "values": {"entity": "S"}, "units": {"mw": "kWh"}}  # fmt: skip
MIDNIGHT = pd.Timestamp("2026-05-19T00:00Z")


def meter(readings, header="entity,start,kwh"):
    """From readings by minute of the day."""
    return "\n".join([header, *(f"S,{MIDNIGHT + pd.Timedelta(minutes=at)},{value}" for at, value in readings.items())])


def by_minute(source):
    rows = source.tables[0][1]
    return dict(zip((rows["start"] - MIDNIGHT) // pd.Timedelta(minutes=1), rows["mw"], strict=True))


def mapped(text, **own):
    return read("m.csv", text, timezone="UTC", date_order="day_first", map=[MAP | own])


def said(source):
    return "\n".join(source.document.notes)


@pytest.mark.parametrize(
    ("readings", "expected", "note"),
    [
        ({0: 600, 30: 900}, {0: 1.2, 15: 1.2, 30: 1.8, 45: 1.8}, "last 30 minutes, and hold energy"),
        ({0: 100, 10: 200, 20: 300}, {0: 0.8, 15: 1.6}, "last 10 minutes"),
        ({0: 50, 5: 50, 10: 50, 15: 50, 25: 50}, {0: 0.6}, "from 2026-05-19T00:15Z lacks some of its readings"),
        ({0: 800, 60: 800, 120: 300, 135: 100}, dict.fromkeys(range(0, 120, 15), 0.8) | {120: 1.2, 135: 0.4}, "60 minutes (2 from"),
        ({30: 100, 45: 100, 60: 100, 120: 100, 135: 100}, dict.fromkeys([30, 45, 60, 120, 135], 0.4), "last 15 minutes"),
        ({0: 100, 15: "Comm Fail", 30: "", 45: "#N/A", 60: 200}, {0: 0.4, 60: 0.8}, "row 3: a reading is missing, which leaves a gap, and 2 more"),
        ({0: 100}, {0: 0.4}, "taken for 15 minutes"),
    ],
    ids=["half-hours", "ten minutes", "incomplete", "changing", "a gap of 45 minutes", "states", "one row"],
)  # fmt: skip
def test_the_length_of_a_row_is_found_and_stated(readings, expected, note):
    source = read("m.csv", meter(readings))
    assert by_minute(source) == expected
    assert note in said(source)


def test_each_entity_has_its_own_length_and_an_end_column_outranks_the_spacing():
    text = meter({0: 400, 60: 400, 120: 400}) + "\n" + meter({0: 400, 15: 400, 30: 400}, "").replace("S", "Q")
    assert read("m.csv", text).tables[0][1].groupby("entity")["mw"].max().to_dict() == {"S": 0.4, "Q": 1.6}
    text = "entity,start,end,kwh\nS,2026-05-19T00:00Z,2026-05-19T00:30Z,100\nS,2026-05-19T01:00Z,2026-05-19T01:14Z,100"
    assert by_minute(read("m.csv", text)) == {0: 0.2, 15: 0.2, 60: 0.4}


@pytest.mark.parametrize(
    ("readings", "cause"),
    [({0: 9, 1440: 9}, "24 hours apart"), ({0: 100, 60: 100, 120: 100, 135: 100}, "could last 60 minutes, or 15")],
)
def test_an_unclear_length_is_refused_with_the_setting_that_settles_it(readings, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}.*`interval_minutes`"):
        read("m.csv", meter(readings))
    assert by_minute(read("m.csv", meter(readings), interval_minutes=15)) == {at: e / 250 for at, e in readings.items()}


def test_a_row_that_a_gap_cuts_off_from_its_own_kind_is_left_out():
    # The row at minute 60 is followed by a gap. Its energy is an hour's, but those before it are quarter-hours.
    source = read("m.csv", meter({15: 100, 30: 100, 45: 100, 60: 400} | dict.fromkeys(range(180, 480, 60), 400)))
    assert (set(by_minute(source).values()), 60 in by_minute(source)) == ({0.4}, False)
    assert "row 5: the rows change their length here" in said(source)


def test_stamps_that_run_up_to_midnight_are_ends_unless_the_map_says_otherwise():
    text = meter(dict.fromkeys(range(60, 1441, 60), 500), "x,T,E")
    assert (min(by_minute(mapped(text))), min(by_minute(mapped(text, stamps="start")))) == (0, 60)
    assert "taken for ends" in said(mapped(text))


@pytest.mark.parametrize(("header", "first"), [("IntervalEnd", 45), ("Ώρα λήξης", 45), ("Weekend time", 60)])
def test_a_mapped_header_may_call_its_stamps_ends(header, first):
    assert min(by_minute(mapped(meter({60: 5, 75: 5}, f"x,{header},E"), columns={"start": header, "mw": "E"}))) == first


def test_a_mapped_header_s_unit_counts_and_a_scale_turns_the_sign():
    own = {"columns": {"start": "T", "mw": "A- (kW)"}, "units": {}, "scale": -40}
    assert by_minute(mapped(meter({0: "7,-50"}, "x,T,A+ (kW),A- (kW)"), **own)) == {0: 2}


@pytest.mark.parametrize(
    ("values", "expected", "note"),
    [
        ([9700, 9800, 9900, 50, 150], [0.4, 0.4, 0.6, 0.4], "rolled over at 10000"),
        ([4700, 4800, 4900, 20, 120], [0.4, 0.4, None, 0.4], "change of meter"),
        ([100, 200, 300, 81000, 81100], [0.4, 0.4, None, 0.4], "change of meter"),
        ([4700, 4800, 0, 5000, 5100], [0.4, None, None, 0.4], "out of line"),
        ([4700, 4800, "", 5000, 5100], [0.4, None, None, 0.4], "a reading is missing"),
    ],
)
def test_a_register(values, expected, note):
    text = meter(dict(zip(range(0, 75, 15), values, strict=True)), "x,T,E")
    source = mapped(text, cumulative=True)
    assert [by_minute(source).get(at) for at in (0, 15, 30, 45)] == expected
    assert note in said(source)


def test_a_register_that_no_map_declares_is_pointed_out():
    text = meter({0: 7100, 15: 7130, 30: 7130, 45: 7190}, "x,T,E")
    assert "cumulative register" in said(mapped(text))
    assert "register" not in said(mapped(text, cumulative=False)) + said(
        read("m.csv", meter({0: 5, 15: 9, 30: 7, 45: 8}))
    )


@pytest.mark.parametrize(
    ("header", "first"), [("00:00-00:30;00:30-01:00", 0), ("00:00;00:30", 0), ("23:30;24:00", 23 * 60)]
)
def test_a_day_per_row(header, first):
    source = mapped(
        f"T;{header};Total\n19/05/2026;0,5;1;1,5\n20/05/2026;;2;2", columns={"start": "T"}, day_per_row=True
    )
    assert by_minute(source) == {first + at: kwh / 500 for at, kwh in {0: 0.5, 15: 0.5, 30: 1, 45: 1, 1470: 2, 1485: 2}.items()}  # fmt: skip


def test_numbered_hours_count_from_midnight_through_both_clock_changes():
    def hours(*days):
        rows = [f"{day};" + ";".join(map(str, range(1000, 1000 * count + 1, 1000))) for day, count in days]
        text = "\n".join(["T;" + ";".join(f"H{n}" for n in range(1, days[0][1] + 1)), *rows])
        own = MAP | {"columns": {"start": "T"}, "day_per_row": True, "cumulative": False}
        found = read("m.csv", text, timezone="Europe/Athens", map=[own]).tables[0][1]
        return found.groupby("source_row").last()[["start", "mw"]].to_numpy().tolist()

    assert hours(("26/10/2025", 25), ("29/03/2026", 23)) == [
        [pd.Timestamp("2025-10-26T21:45Z"), 25], [pd.Timestamp("2026-03-29T20:45Z"), 23]
    ]  # fmt: skip
    for day, cause in (("29/03/2026", "that its day does not have"), ("26/10/2025", "has 25 intervals")):
        with pytest.raises(InputError, match=cause):
            hours((day, 24))


def test_a_date_and_its_time_are_joined_also_where_the_map_names_only_the_date():
    text = "T;Ώρα;E\n19/05/2026;00:15;100\n19/05/2026;00:30;200"
    both = mapped(text, columns={"start": ["T", "Ώρα"], "mw": "E"})
    assert by_minute(both) == by_minute(mapped(text)) == {15: 0.4, 30: 0.8}
    own_header = read("m.csv", "entity,date,start,end,kwh\nS,2026-05-19,00:15,00:30,100", timezone="UTC")
    assert by_minute(own_header) == {15: 0.4}
    signals = read("s.csv", "entity,date,time,scada_mw\nP,2026-05-19,00:00:04,1", timezone="UTC").tables[0][1]
    assert signals["time"].tolist() == [MIDNIGHT + pd.Timedelta(seconds=4)]


def test_an_export_without_a_header_or_with_units_totals_and_its_header_again():
    assert by_minute(mapped("19/05/2026 00:15;0,5\n19/05/2026 00:30;1", columns={"start": 1, "mw": 2})) == {15: 0.002, 30: 0.004}  # fmt: skip
    text = "T;E\n;[kWh]\n19/05/2026 00:15;5\nT;E\n19/05/2026 00:30;10\nΣύνολο;15"
    assert by_minute(mapped(text)) == {15: 0.02, 30: 0.04}
    with pytest.raises(InputError, match="row 2: it gives mw in kWh, unlike the header"):
        mapped(text, units={})


def test_copies_are_one_row_within_a_file_and_across_files_but_conflicts_are_not():
    files = [read("a.csv", meter({0: 1, 15: 2}) + meter({15: 2}, "")), read("b.csv", meter({15: 2, 30: 3}))]
    assert len(for_dispatch_day(files, MIDNIGHT.date()).tables["meters"]) == 3
    assert len(read("a.csv", meter({0: 1, 15: 2}) + meter({15: 3}, "")).tables[0][1]) == 3  # For validation to refuse.
    with pytest.raises(InputError, match="row 5: it conflicts with row 3"):
        read("a.csv", meter({0: 1, 5: 2, 10: 2}) + meter({5: 3}, ""))


def test_an_error_code_is_named_and_can_be_listed_as_missing():
    text = meter({0: 210, 15: 65535, 30: 190, 45: -9999, 60: 200})
    assert "row 3: mw is 65535, which looks like an error code" in said(read("m.csv", text))
    assert "row 5: mw is -9999" in said(read("m.csv", text))
    assert list(by_minute(read("m.csv", text + meter({75: "XX"}, ""), missing=[65535, -9999, "xx"]))) == [0, 30, 60]
    assert "error code" not in said(read("m.csv", meter({0: 980, 15: 999, 30: 970})))


def signals(*qualities, **options):
    rows = "".join(f"\nP,{1779148800 + 4 * n},5,{quality}" for n, quality in enumerate(qualities))
    return read("s.csv", "entity,time,scada_mw,quality" + rows, **options).tables[0][1]["quality"].tolist()


def test_quality_codes():
    assert signals(192, 216, 0, 24, 64) == ["good", "good", "bad", "bad", "bad"]
    assert signals(0, "0x80310000", 1083179008) == ["good", "bad", "bad"]
    assert signals("Good (Non-specific)", "Bad_NoCommunication", "Uncertain") == ["good", "bad", "bad"]
    with pytest.raises(InputError, match=r"row 2: quality is '0'.*`quality_codes`"):
        signals(0, 1)
    assert signals(0, 1, quality_codes="one_is_good") == ["bad", "good"]
    assert by_minute(read("m.csv", meter({0: "100,192", 15: "0,8"}, "entity,start,kwh,quality"))) == {0: 0.4}


def test_a_historian_s_row_per_tag():
    text = (
        "Tag,Time,Value\nP.BASE,19-May-26 00:00:03.990,20\nP.HZ,19-May-26 00:00:04,50\nP.MW,19-May-26 00:00:04.010,21"
    )
    own = {"table": "afrr_signals", "tags": {"name": "Tag", "value": "Value"}, "units": {}}
    own["columns"] = {"time": "Time", "baseline_mw": "P.BASE", "scada_mw": "P.MW"}
    rows = mapped(text, **own).tables[0][1]
    assert rows[["time", "baseline_mw", "scada_mw"]].to_numpy().tolist() == [
        [MIDNIGHT + pd.Timedelta(seconds=4), 20, 21]
    ]


def test_the_system_s_rows_get_their_ends_and_short_ones_become_quarter_hours():
    def rows(readings):
        found = read("s.csv", meter(readings, "series,start,value").replace("S,", "load_actual,")).tables[0][1]
        return list(zip((found["end"] - found["start"]) // pd.Timedelta(minutes=1), found["value"], strict=True))

    assert rows({0: 5000, 60: "", 120: 5200}) == [(60, 5000), (60, 5200)]
    assert rows({0: 5000, 5: 5100, 10: 5500}) == [(15, 5200)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cumulative": True, "units": {"mw": "kW"}}, "a unit of energy"),
        ({"rollover": 100}, "only a register"),
        ({"day_per_row": True}, "names the day's column"),
        ({"interval_minutes": 7}, "must be one of"),
        ({"columns": {"mw": ["a", "b"]}}, "not a time"),
    ],
)
def test_a_map_that_contradicts_itself_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Settings.parse({"files": {"map": [MAP | change]}})


def test_files_that_follow_one_another_complete_the_quarter_hour_between_them():
    def together(*files):
        rows = for_dispatch_day(files, MIDNIGHT.date()).tables["meters"].sort_values("start")
        return dict(zip((rows["start"] - MIDNIGHT) // pd.Timedelta(minutes=1), rows["mw"], strict=True))

    def register(readings):
        return mapped(meter(readings, "x,T,E"), cumulative=True)

    first, second = {0: 50, 5: 50, 10: 50, 15: 100}, {20: 100, 25: 50, 30: 50}
    assert together(read("a.csv", meter(first)), read("b.csv", meter(second))) == {0: 0.6, 15: 1.0}
    assert together(register({0: 500, 15: 600}), register({30: 800, 45: 900})) == {0: 0.4, 15: 0.8, 30: 0.4}
    assert together(register({0: 500, 15: 600}), register({30: 70800, 45: 70900})) == {0: 0.4, 30: 0.4}


def test_a_day_per_row_may_pad_the_hour_that_march_skips():
    own = MAP | {"columns": {"start": "T"}, "day_per_row": True}
    source = read("m.csv", "T;02:00;03:00;04:00;05:00\n29/03/2026;400;0;800;0", timezone="Europe/Athens", map=[own])
    assert source.tables[0][1]["mw"].tolist() == [0.4] * 4 + [0.8] * 4 + [0] * 4


def test_a_reading_that_is_marked_bad_may_be_out_of_range():
    rows = read("s.csv", "entity,time,scada_mw,quality\nP,2026-05-19T00:00Z,-3.4028235E38,24").tables[0][1]
    assert (rows["scada_mw"].isna().all(), rows["quality"].tolist()) == (True, ["bad"])


def test_one_short_row_among_hours_of_energy_is_refused():
    with pytest.raises(InputError, match="row 6: the row breaks the spacing"):
        read("m.csv", meter(dict.fromkeys(sorted([*range(0, 600, 60), 255]), 400)))


def test_the_limit_on_rows_holds_for_what_a_file_expands_to(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 7)
    with pytest.raises(InputError, match="8 quarter-hours"):
        read("m.csv", meter({0: 1, 60: 1}))
    with pytest.raises(InputError, match="8 readings"):
        mapped("T;00:00;00:15" + "\n19/05/2026;1;1" * 4, columns={"start": "T"}, day_per_row=True)
