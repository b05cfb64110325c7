import pandas as pd
import pytest

from tests.support.published import period, read, values, web, xml, zone
from zygos_models.errors import InputError

LOAD = ["Actual Total Load (MW)", "Day-ahead Total Load Forecast (MW)"]
RES = ["Day-ahead (MW)", "Actual (MW)"]
FOUR_HOURS = ("2026-04-28T22:00Z", "2026-04-29T02:00Z", 60)


def test_an_a03_value_holds_until_the_next_point_and_a_blank_point_ends_it():
    assert values(read("a", xml("A65", zone() + period(*FOUR_HOURS, {1: 10, 3: 30}))), "load_forecast") == [
        10,
        10,
        30,
        30,
    ]
    assert values(read("a", xml("A65", zone() + period(*FOUR_HOURS, {1: 10, 3: None}))), "load_forecast") == [10, 10]
    assert values(read("a", xml("A65", zone(curve="A01") + period(*FOUR_HOURS, {1: 10, 3: 30}))), "load_forecast") == [
        10,
        30,
    ]


def test_each_period_is_timed_from_its_own_start():
    later = period("2026-04-29T05:00Z", "2026-04-29T05:30Z", 15, {1: 7})
    series = read("a", xml("A65", zone() + period(*FOUR_HOURS, {4: 1}) + later, process="A16")).published.series
    assert series["start"].dt.strftime("%H:%M").tolist() == ["01:00", "05:00", "05:15"]
    assert set(zip(series["series"], series["area"], strict=True)) == {("load_actual", "GR")}


def test_generation_leaves_out_the_plants_own_consumption():
    parts = [
        zone(way, production=kind) + period(*FOUR_HOURS, {4: mw})
        for way, kind, mw in (("in", "B16", 5), ("out", "B16", 1), ("in", "B19", 9))
    ]
    source = read("a", xml("A75", *parts, process="A16"))
    assert (values(source, "solar_actual"), values(source, "wind_actual")) == ([5], [9])


def test_prices():
    assert (
        values(read("a", xml("A44", zone("in") + period(*FOUR_HOURS, {3: -0.5}, "price.amount"))), "day_ahead_price")
        == [-0.5] * 2
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xml("A65", zone())[:-9], "not readable as XML"),
        (xml("A65", zone() + period(*FOUR_HOURS, {1: "x"})), "time series 1"),
        (xml("A65").replace("\n", '<!DOCTYPE a [<!ENTITY b "c">]>'), "DTDForbidden"),
    ],
    ids=["cut", "value", "entity"],
)
def test_bad_xml_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read("a.xml", text)


@pytest.mark.parametrize("twice", [False, True])
def test_the_web_export_across_the_repeated_hour(twice):
    rows = [
        ("26/10/2025 02:00 (CEST) - 26/10/2025 02:00 (CET)", "1.5", "10"),
        ("26/10/2025 02:00 (CET) - 26/10/2025 03:00", "-", "20"),
        ("26/10/2025 03:00:00 - 26/10/2025 04:00:00", "N/A", " "),
    ]
    source = read("load.csv", web(LOAD, *rows, twice=twice))
    assert (values(source, "load_actual"), values(source, "load_forecast")) == ([1.5], [10, 20])
    assert source.published.series["start"].tolist()[1:] == [
        pd.Timestamp("2025-10-26T00:00Z"),
        pd.Timestamp("2025-10-26T01:00Z"),
    ]


def test_the_repeated_hour_without_its_suffix_is_refused():
    with pytest.raises(InputError, match=r"load.csv, row 2: '26/10/2025 02:00 - "):
        read("load.csv", web(LOAD, ("26/10/2025 02:00 - 26/10/2025 02:15", "1", "1")))


@pytest.mark.parametrize(
    ("name", "night", "series"),
    [("GUI_WIND_SOLAR_FORECAST_ONSHORE.csv", "0", "wind"), ("x.csv", "0", "solar"), ("x.csv", "200", "wind")],
)
def test_wind_and_solar_are_told_apart_by_name_or_else_by_their_nights(name, night, series):
    rows = [
        ("29/04/2026 01:00 - 29/04/2026 02:00", night, night),
        ("29/04/2026 12:00 - 29/04/2026 13:00", "900", "800"),
    ]
    assert values(read(name, web(RES, *rows)), f"{series}_forecast")[-1] == 900


def test_a_real_year_has_every_hour_once(sample_data):
    path = sample_data / "entsoe" / "web" / "GUI_TOTAL_LOAD_DAYAHEAD_202412312300-202512312300.csv"
    series = read(path.name, path.read_bytes()).published.series
    hours = pd.date_range("2024-12-31T23:00Z", periods=8760, freq="1h")
    assert series.loc[series["series"] == "load_forecast", "start"].tolist() == hours.tolist()
