"""Today's layouts of the daily workbooks and of IMBABE, and the offers."""

from datetime import date, datetime

import pandas as pd
import pytest

from tests.support.published import (
    imbabe_rows,
    read,
    requirement_rows,
    requirements,
    scada,
    scada_rows,
    values,
    wall_clock,
    workbook,
)
from zygos.sources.text import limits
from zygos_models.errors import InputError

DAY, LONG_DAY = date(2026, 7, 8), date(2026, 10, 25)
JULY = "Τετάρτη , 8 Ιούλιος 2026"


def starts(source, series):
    rows = source.published.series
    return rows.loc[rows["series"] == series, "start"].tolist()


@pytest.mark.parametrize("padding", [0, None])
def test_scada_with_25_columns_reads_as_with_24(padding):
    narrow, wide = (read("s.xlsx", scada(JULY, last_column=last)) for last in ((), [padding]))
    assert wide.published.series.equals(narrow.published.series)
    assert (values(wide, "scada_system/NET LOAD")[0], wide.document.notes) == (5001, [])


def test_the_25th_column_is_an_hour_only_on_the_long_day():
    long = read("s.xlsx", scada("Κυριακή , 25 Οκτώβριος 2026", last_column=[61]))
    assert (values(long, "scada_system/NET LOAD")[-2:], long.document.notes) == ([5024, 61], [])
    assert (
        "NET LOAD has energy after the day's 24 hours"
        in read("s.xlsx", scada(JULY, last_column=[61])).document.notes[0]
    )


@pytest.mark.parametrize("heading", ["ΜΟΝΑΔΕΣ ΑΠΟΘΗΚΕΥΣΗΣ", "BESS", "ΚΑΤΙ ΝΕΟ"])
def test_batteries_are_units_under_any_heading(heading):
    source = read("s.xlsx", scada(JULY, more={heading: {"ENE_01SB": -40, "STO_01SP": 15, "TOTAL BESS": -25}}))
    assert (values(source, "scada_unit/ENE_01SB")[0], values(source, "scada_system/TOTAL BESS")[0]) == (-40, -25)
    assert source.document.notes == []


def test_scada_that_does_not_add_up_or_has_an_unknown_section_says_so():
    rows = scada_rows(JULY, more={"BESS": {"ENE_01SB": 10, "TOTAL BESS": 30}, "ΚΑΤΙ ΝΕΟ": {"X": 1}})
    rows[2][-1] += 500
    unknown, totals = read("s.xlsx", workbook(System_Production=rows)).document.notes
    assert "'ΚΑΤΙ ΝΕΟ' is not known" in unknown
    assert "row 3, NET LOAD adds up to 120300 MWh, not 120800" in totals
    assert "TOTAL BESS is 30 in column 1, but its rows add up to 10" in totals


def test_a_later_run_is_known_by_its_name_whatever_its_title():
    rows = requirement_rows(DAY, 96)
    rows[0] = ["Something else"]
    source = read("20260708_ISP2Requirements_01.xlsx", workbook(Sheet=rows))
    assert (source.published.format, len(values(source, "load_forecast")), source.document.notes) == (
        "ISP2Requirements",
        96,
        [],
    )


@pytest.mark.parametrize(
    "content",
    [requirements(DAY, 48, 5000, "ISP3", first_hour=12), requirements(DAY, 96, [None] * 48 + [5000] * 48, "ISP3")],
    ids=["48 columns", "a blank morning"],
)
def test_isp3_s_quarter_hours_from_noon_are_not_the_half_hours_of_a_day(content):
    found = starts(read("r.xlsx", content), "load_forecast")
    assert found == pd.date_range("2026-07-08T10:00Z", periods=48, freq="15min").tolist()


def test_requirements_that_do_not_add_up_or_have_an_unknown_section_say_so():
    rows = requirement_rows(DAY, 96)
    rows[4][2:-1] = [1300] * 96
    rows += [["Inertia", *rows[1][1:]], ["Greece", *rows[2][1:]]]
    unknown, totals = read("20260708_r.xlsx", workbook(Sheet=rows)).document.notes
    assert "the section 'Inertia'" in unknown
    assert "row 5, Total System adds up to 31200 MWh, not 24000" in totals


def test_imbabe_since_2025_gives_the_deviation_as_power():
    source = read("i.xlsx", workbook(Sheet=imbabe_rows(DAY, flag=1)))
    expected = {
        "system_deviation": -25,
        "system_imbalance": -25,
        "curtailment_flag": 1,
        "isp_energy": 1,
        "uplift_rate/3": -4,
    }
    assert {series: values(source, series)[0] for series in expected} == expected
    assert source.document.notes == []


def moved(rows):
    return [["Weekly report"], [], *([None, None, *row] for row in rows), [], [None, None, "Source: IPTO"]]


def as_text(rows):
    def text(cell):
        return f"{cell:%d/%m/%Y %H:%M}" if isinstance(cell, datetime) else str(cell).replace(".", ",")

    return [rows[0], *([text(cell) for cell in row] for row in rows[1:])]


VARIANTS = {
    "moved": moved,
    "as text": as_text,
    "reordered": lambda rows: [row[::-1] for row in rows],
    "remarks": lambda rows: [[row[0], "Remarks" if n == 0 else "seen", *row[1:]] for n, row in enumerate(rows)],
    "period": lambda rows: [["Period" if n == 0 else row[0], *row[2:]] for n, row in enumerate(as_text(rows))],
    "range": lambda rows: [
        ["Period" if n == 0 else f"{row[0]} - {row[1]}", *row[2:]] for n, row in enumerate(as_text(rows))
    ],
    "counted": lambda rows: [[n or "Period", *row[2:]] for n, row in enumerate(rows)],
    "newest first": lambda rows: [rows[0], *rows[:0:-1]],
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_imbabe_is_read_by_its_headers_across_the_long_day(variant):
    rows = imbabe_rows(LONG_DAY)
    for n, row in enumerate(rows[1:]):
        row[7] = n + 0.5
    series = read("20261025_IMBABE_01.xlsx", workbook(Sheet=VARIANTS[variant](rows))).published.series
    prices = series[series["series"] == "imbalance_price"].sort_values("start")
    assert prices["start"].tolist() == pd.date_range("2026-10-24T22:00Z", periods=100, freq="15min").tolist()
    assert prices["value"].tolist() == [n + 0.5 for n in range(100)]


def test_imbabe_names_what_it_leaves_out_and_what_does_not_add_up():
    header = [
        "STARTDATE",
        "Activated Energy Up",
        "Activated Energy Down",
        "Total Activated Balancing Energy (MWh)",
        "Imbalance Price",
        "Note",
    ]
    clock = wall_clock(DAY)
    rows = [header, [clock[0], 10, 4, 6, 50, "ok"], [clock[2], 10, 4, 14, 50], ["Total", 99, 8, 20]]
    totals, gap, unknown = read("i.xlsx", workbook(Sheet=rows)).document.notes
    assert "row 3, the net energy is 14, but up less down is 6; row 4, activated_up adds up to 20 MWh, not 99" in totals
    assert ("1 of the quarter-hours" in gap, unknown.endswith("the column note")) == (True, True)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, datetime(2026, 7, 8), "row 3: 2026-07-08 00:00 is there twice"),
        (0, "soon", "row 3: .*'soon'"),
        (7, "dear", "row 3: .*'dear'"),
    ],
)
def test_a_bad_imbabe_row_is_named(column, cell, message):
    rows = imbabe_rows(DAY)
    rows[2][column] = cell
    with pytest.raises(InputError, match=message):
        read("i.xlsx", workbook(Sheet=rows))


def offers(day, minutes):
    header = ["ID_PERIOD", "DIR", "SERVICETYPE", "QUANTITY_MW", "PRICE", "MINQUANTITY", "SEG"]
    steps = [("Up", "aFRR", 20, 7.5), ("Up", "aFRR", 45, 9), ("Down", "FCR", 5, 30)]
    return workbook(Sheet1=[header, *([start, *step, 0, 1] for start in wall_clock(day, minutes) for step in steps)])


@pytest.mark.parametrize(("day", "minutes", "periods"), [(date(2021, 10, 31), 30, 50), (DAY, 15, 96)])
def test_offers_are_numbered_within_their_period_and_product(day, minutes, periods):
    source = read("o.xlsx", offers(day, minutes))
    assert values(source, "offer_mw/afrr_up/2") == [45] * periods
    assert values(source, "offer_price/fcr_down/1") == [30] * periods
    series = source.published.series
    assert (series["start"].nunique(), set(series["end"] - series["start"])) == (
        periods,
        {pd.Timedelta(minutes=minutes)},
    )


@pytest.mark.parametrize(
    "content", [offers(DAY, 15), scada(), requirements(), workbook(Sheet=imbabe_rows(DAY))], ids=range(4)
)
def test_a_workbook_with_too_many_values_is_refused(monkeypatch, content):
    monkeypatch.setattr(limits, "MOST_POINTS", 100)
    with pytest.raises(InputError, match=r"big\.xlsx: it has .* values, and Zygos reads at most 100"):
        read("big.xlsx", content)


def test_real_files_match_their_own_totals_and_real_offers_are_all_read(sample_data):
    for path in (sample_data / "admie").glob("*/20211031*"):
        assert read(path.name, path.read_bytes()).document.notes == []
    path = sample_data / "admie-offers" / "20220429_20220429_ISPEnergyOffers_01.xlsx"
    series, sheet = read(path.name, path.read_bytes()).published.series, pd.read_excel(path, engine="calamine")
    upward = series[series["series"].str.startswith("offer_mw/energy_up/")]
    assert upward["value"].sum() == pytest.approx(sheet.loc[sheet["DIR"] == "Up", "QUANTITY_MW"].sum())
