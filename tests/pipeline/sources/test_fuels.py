"""Quotes of gas and carbon, and the prices that a day takes from them."""

import io
from datetime import date

import pandas as pd
import pytest

from tests.support.published import read, values
from zygos.market.system import SystemSeries
from zygos.reference.fuel_prices import fuel_prices
from zygos.reference.site import with_reference_site
from zygos.sources.gather import for_dispatch_day
from zygos.sources.mapping import map_published
from zygos.sources.revisions import days_reached
from zygos_models.errors import InputError

INVESTING = (
    '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n"03/04/2022","190.5","1","1","1","0.04K","2.5%"\n'
)
TABLE = "date,gas_eur_per_mwh,carbon_eur_per_t\n"


def days(source):
    return source.published.series["start"].dt.tz_convert("CET").dt.strftime("%Y-%m-%d").tolist()


def prices_on(day, *sources):
    found = for_dispatch_day(sources, day)
    tables = map_published(found.files, with_reference_site(found.tables), day, found.notes)
    gas, carbon, notes = fuel_prices(SystemSeries(tables["system"], day, "GR"))
    return gas, carbon, " | ".join(found.notes + notes)


def test_a_download_is_month_first_and_named_by_its_file():
    source = read("Dutch TTF Natural Gas Futures Historical Data.csv", INVESTING)
    assert (values(source, "gas_quote"), days(source)) == ([190.5], ["2022-03-04"])
    assert values(read("European Union Allowance (EUA) Futures.csv", INVESTING), "carbon_quote") == [190.5]
    assert not read("Natural Gas Futures Historical Data.csv", INVESTING).recognised  # That is Henry Hub, in dollars.


@pytest.mark.parametrize("midnight", ["2024-01-02 00:00Z", "2024-01-02 00:00+02:00", "2024-01-02"])
def test_a_frame_s_dates_are_kept_whatever_their_zone(midnight):
    frame = pd.DataFrame({"ttf_eur_mwh": [30.5], "eua_eur_t": [None]}, pd.DatetimeIndex([midnight], name="Date"))
    frame.astype(float).to_parquet(content := io.BytesIO())
    source = read("fuels.parquet", content.getvalue())
    assert (values(source, "gas_quote"), days(source)) == ([30.5], ["2024-01-02"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2027-01-04,41,70", "row 3: 2027-01-04 has two different prices"),
        ("2027-01-05,-3,70", "row 3: gas_eur_per_mwh is -3"),
        (",40,70", "row 3: date is ''"),
    ],
)
def test_a_bad_row_is_named(line, message):
    with pytest.raises(InputError, match=message):
        read("fuel_prices.csv", f"{TABLE}2027-01-04,40,70\n{line}\n")


def test_a_day_pays_the_mean_of_the_30_days_that_were_quoted_before_its_market_closed():
    quotes = "2027-01-20,999,999\n2027-02-10,30,60\n2027-03-08,50,\n2027-03-09,999,999\n2027-03-10,999,999\n"
    gas, carbon, notes = prices_on(date(2027, 3, 10), read("fuel_prices.csv", TABLE + quotes))
    assert gas == (30 + 50) / 2
    assert carbon == (999 + 60) / 2  # Its last quote is of 10 February, and 20 January is within 30 days of that.
    assert notes == "fuel_prices.csv: 2027-03-10 is past its last carbon quote, of 2027-02-10, which holds"


def test_a_day_beyond_every_table_says_so():
    source = read("fuel_prices.csv", TABLE + "2027-01-20,33,66\n")
    assert days_reached([source])[1] >= date(2027, 4, 20)
    assert prices_on(date(2027, 4, 20), source)[:2] == (33, 66)
    assert "2027-09-01 is past the end of the built-in table" in prices_on(date(2027, 9, 1), source)[2]
    assert "the built-in table's approximate mean of 2021-12" in prices_on(date(2022, 1, 19), source)[2]
