from datetime import date

import pandas as pd
import pytest

from zygos.settings.files import FileOptions
from zygos.sources.text.document import Document
from zygos.sources.text.intervals import parse_ranges
from zygos.sources.text.times import parse_dates, parse_times
from zygos.sources.text.zones import Placing
from zygos_models.errors import InputError


def column(*texts, **options):
    document = Document("a.csv", b"", FileOptions(**{"timezone": "Europe/Athens"} | options))
    return document, "start", pd.Series(texts, index=range(2, len(texts) + 2), dtype="str")


def utc(*texts, ends=False, **options):
    return parse_times(*column(*texts, **options), Placing(ends=ends)).dt.strftime("%H:%M").tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2026-05-19T11:45Z", "2026-05-19 14:45:00.0000000", "19/05/2026 14:45", "5/19/2026 2:45:00 PM", "19.05.26 14.45",
        "19-May-26 14:45:00", "19MAY2026 14:45", "May 19th, 2026 2:45 p.m.", "Τρίτη, 19 Μαΐου 2026 2:45 μ.μ.",
        "19 ΜΑΪ 2026 02:45:00 ΜΜ", "19/5/2026 2:45\u202fμμ", "14:45 19/05/2026", "Tue May 19 14:45:00 EEST 2026",
        "2026-05-19 13:45 CEST", "2026-05-19 14:45 EET", "2026-05-19 14:45 UTC+3", "2026-05-19T07:45-0400",
        "2026-05-19T14:45+03:00[Europe/Athens]", "202605191445", "20260519T114500Z", "20260519 1445",
        # 20,592 days and 11.75 hours since 1970, and 46,161 days and 14.75 hours since 1899.
        "1779191100", "1779191100.0", "1779191100000", "1779191100000000000", "46161.6145833", "46161,614583",
    ],
)  # fmt: skip
def test_every_spelling_of_one_instant(text):
    assert parse_times(*column(text)).tolist() == [pd.Timestamp("2026-05-19T11:45Z")]


def test_twelve_o_clock():
    assert utc("19/5/2026 12:15 π.μ.", "19/5/2026 12:15 μ.μ.", "19/5/2026 24:00") == ["21:15", "09:15", "21:00"]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["26/05/19 10:00"], "year could be first or last; set `date_order`"),
        (["26-05-21 10:00", "26-05-22 10:00"], "year could be first or last"),
        (["06/05/26 10:00"], "either of two dates"),
        (["14:45"], "has no date"),
        (["1.77919E+09"], "no date"),
        (["12345"], "no date"),
        (["19 Ιου 2026"], "no date"),
        (["19/05/2026 13:00 am"], "out of range"),
        (["2026-05-19 11:00-11:15"], "offset is that of no zone"),
    ],
)
def test_what_could_be_another_time_is_refused(texts, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        utc(*texts)


def test_dates():
    assert parse_dates(*column("26/05/19", date_order="year_first")).tolist() == [date(2026, 5, 19)]
    assert parse_dates(*column("46161", "20260519", "19 Μαΐ 26")).tolist() == [date(2026, 5, 19)] * 3


@pytest.mark.parametrize(
    ("day", "clock", "expected"),
    [
        ("2026-03-29", "02:30 03:00 04:30", "00:30 01:00 01:30"),
        ("2026-03-29", "02:30 04:00 04:30", "00:30 01:00 01:30"),
        ("2025-10-26", "03:00 03:30 04:00 03:30 04:00 04:30", "00:00 00:30 01:00 01:30 02:00 02:30"),
        ("2025-10-26", "03:00 03:30 03:00 03:30 04:00 04:30", "00:00 00:30 01:00 01:30 02:00 02:30"),
        ("2025-10-26", "02:00 03:00 04:00 04:00 05:00", "23:00 00:00 01:00 02:00 03:00"),
        ("2025-10-26", "02:00 03:00 03:00 04:00 05:00", "23:00 00:00 01:00 02:00 03:00"),
        ("2025-10-26", "03:30 03:45 04:00 04:00 05:00", "00:30 00:45 01:00 02:00 03:00"),
        ("2025-10-26", "02:45 03:15 03:45 03:30 04:15", "23:45 00:15 00:45 01:30 02:15"),
    ],
)
@pytest.mark.parametrize("way", [1, -1])
def test_end_stamps_on_either_clock_and_in_either_order(day, clock, expected, way):
    texts = [f"{day} {time}" for time in clock.split()]
    assert utc(*texts[::way], ends=True, repeated_hour="in_order") == expected.split()[::way]


def test_a_repeated_hour_that_was_sorted_is_placed_but_not_one_that_was_shuffled():
    def night(clock):
        return utc(*(f"2025-10-26 {time}" for time in clock.split()), repeated_hour="in_order")

    assert night("02:30 03:00 03:00 03:30 03:30 04:00") == ["23:30", "00:00", "01:00", "00:30", "01:30", "02:00"]
    for clock in ("03:30 02:30 03:00 04:00 03:00 03:30", "04:00 03:30 03:30 03:00 03:00", "03:00 03:15 03:15 03:30"):
        with pytest.raises(InputError, match="`repeated_hour`"):
            night(clock)


def test_a_range_ends_at_the_sooner_reading_of_its_end():
    ranges = [
        "26/10/2025 03:45 - 04:00",
        "26/10/2025 03:00-03:15",
        "26/10/2025 23:45 - 00:00",
        "29/03/2026 02:45 – 04:00",
    ]
    found = parse_ranges(*column(*ranges), Placing(repeated_hour="in_order"))
    assert found["start"].dt.strftime("%H:%M").tolist() == ["00:45", "01:00", "21:45", "00:45"]
    assert (found["end"] - found["start"]).tolist() == [pd.Timedelta(minutes=15)] * 4
