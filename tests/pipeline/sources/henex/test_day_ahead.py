from datetime import date

import pandas as pd
import pytest

from tests.support.published import day_ahead_rows, read, values, workbook
from zygos.sources.ipto.workbooks import revision
from zygos_models.errors import InputError

LONG_DAY = date(2026, 10, 25)
TRADES = {
    ("Buy", "LOAD", "LV"): [900] + [1000] * 99,
    ("Buy", "LOAD", "CRETE LOAD"): 300,
    ("Buy", "GR-IT", "Exports"): [100] + [0] * 99,
    ("Sell", "SUPPLY", "CRETE RENEWABLES"): 50,
    ("Sell", "SUPPLY", "Natural Gas"): 850,
    ("Sell", "BG-GR", "Imports"): 400,
}


def test_results_give_each_period_of_the_long_day_and_no_row_is_zero():
    source = read("h.xlsx", workbook(Sheet=day_ahead_rows(LONG_DAY, TRADES)))
    assert values(source, "day_ahead_price") == list(range(101, 201))
    assert source.published.series["start"].nunique() == 100
    assert values(source, "day_ahead_schedule/GR>IT")[:2] == [100, 0]
    expected = {
        "day_ahead_schedule/BG>GR": 400,
        "day_ahead_schedule/GR>TR": 0,
        "day_ahead_sold/natural_gas": 850,
        "crete_schedule": 250,
    }
    assert {series: values(source, series)[-1] for series in expected} == expected
    assert source.document.notes == []


def test_a_period_whose_purchases_are_not_its_sales_is_named():
    rows = day_ahead_rows(LONG_DAY, TRADES)
    rows[2][-1] += 40
    assert (
        "row 3, 1340 MW are bought in its period, but 1300 sold"
        in read("h.xlsx", workbook(Sheet=rows)).document.notes[0]
    )


def test_a_count_that_contradicts_the_clock_is_refused():
    rows = day_ahead_rows(LONG_DAY, TRADES)
    rows[5][6] = 9
    with pytest.raises(InputError, match="row 6: period 9 does not begin at 2026-10-25 01:00 CET"):
        read("h.xlsx", workbook(Sheet=rows))


def test_an_intraday_auction_is_not_taken_for_the_day_ahead_market():
    header, *rows = day_ahead_rows(LONG_DAY, TRADES)
    source = read("h.xlsx", workbook(Sheet=[header, *(["IDA1", *row[1:]] for row in rows)]))
    assert source.published.series.empty
    assert "the rows of the market IDA1" in source.document.notes[0]


def test_the_curves_of_an_hour_and_of_a_quarter_are_kept_apart():
    header = ["SIDE_DESCR", "DELIVERY_MTU", "SORT", "DELIVERY_DURATION", "QUANTITY", "UNITPRICE"]
    points = [(2, 60, 10, -5), (5, 15, 700, -5), (2, 60, 30, 80), (5, 15, 650, 90)]
    source = read("c.xlsx", workbook(Sheet=[header, *(["Sell", "2026/04/20 01:00:00", *point] for point in points)]))
    assert [values(source, f"curve_mw/sell_{minutes}/2") for minutes in (60, 15)] == [[30], [650]]
    assert set(source.published.series["start"]) == {pd.Timestamp("2026-04-19T23:00Z")}
    assert "row 5, the curve turns back" in source.document.notes[0]


def test_a_second_version_is_a_revision():
    assert revision("20260422_EL-DAM_Results_EN_v02.xlsx") == ("20260422_EL-DAM_Results_EN", 2)


def test_real_prices_are_those_that_entso_e_has(sample_data):
    path = sample_data / "henex" / "EL-DAM_Results" / "20260429_EL-DAM_Results_EN_v01.xlsx"
    export = sample_data / "entsoe" / "web" / "GUI_ENERGY_PRICES_202604282200-202604292200.csv"
    henex, entsoe = (read(each.name, each.read_bytes()) for each in (path, export))
    assert values(henex, "day_ahead_price") == pytest.approx(values(entsoe, "day_ahead_price"))
    assert (len(values(henex, "day_ahead_price")), henex.document.notes) == (96, [])
