"""The old and the new web site's exports, the File Library's extracts, and entsoe-py's frames. The numbers are made up."""

import warnings

import pandas as pd
import pytest

from tests.support.published import GREECE, read
from zygos_models.errors import InputError

OLD, NEW = "19.05.2023 12:00 - 19.05.2023 13:00", "19/05/2023 10:00:00 - 19/05/2023 11:00:00"
AREA = "DateTime(UTC)\tResolutionCode\tAreaCode\tAreaDisplayName\tAreaTypeCode\tAreaMapCode"
HOUR = f"2023-05-19 10:00:00\tPT60M\t{GREECE}\tGreece (GR)\tBZN/CTA/CTY\tGR"
FORMS = {
    "old load": (f"Time (CET/CEST),Day-ahead Total Load Forecast [MW] - BZN|GR,Actual Total Load [MW] - Greece (GR)\n{OLD},5,6", {"load_forecast": 5, "load_actual": 6}),
    "old price": (f"MTU (CET),Day-ahead Price [EUR/MWh],Currency,BZN|GR\n{OLD},-3.5,EUR", {"day_ahead_price": -3.5}),
    "old generation": (f"Area,MTU,Solar  - Actual Aggregated [MW],Hydro Pumped Storage  - Actual Consumption [MW],Marine  - Actual Aggregated [MW]\nBZN|GR,{OLD} (CET),5,6,n/e", {"solar_actual": 5, "consumption_actual/hydro_pumped_storage": 6}),
    "old forecast": (f"MTU (CET/CEST),Generation - Solar  [MW] Day Ahead/ BZN|GR,Generation - Wind Onshore  [MW] Intraday / BZN|GR\n{OLD},5,6", {"solar_forecast": 5, "wind_intraday_forecast": 6}),
    "old flows": (f"Time (CET/CEST),BZN|AL > BZN|GR [MW],Greece (GR) > Bulgaria (BG) [MW]\n{OLD},5,6", {"flow/AL>GR": 5, "flow/GR>BG": 6}),
    "new generation": (f"MTU (UTC),Area,Production Type,Generation (MW)\n{NEW},BZN|GR,Fossil Gas,5\n{NEW},BZN|GR,Wind Onshore,5", {"generation_actual/fossil_gas": 5, "wind_actual": 5}),
    "renamed columns": (f"mtu_utc,area,actual_total_load_mw,Day-ahead price (eur/mwh)\n{NEW},BZN|GR,5,6", {"load_actual": 5, "day_ahead_price": 6}),
    "new but unknown": (f"ISP (UTC),Area,Direction,Volume (MWh)\n{NEW},SCA|GR,Up,5\n{NEW},SCA|GR,Down,6", {"volume/Up": 5, "volume/Down": 6}),
    "library load forecast": (f"{AREA}\tTotalLoad[MW]\tUpdateTime(UTC)\n{HOUR}\t6\t2023-05-21 00:00:00\n{HOUR}\t5\t2023-05-20 00:00:00", {"load_forecast": 6}),
    "library prices": (f"{AREA}\tContractType\tSequence\tPrice[Currency/MWh]\tCurrency\n{HOUR}\tDay-ahead\t \t5\tEUR\n{HOUR}\tIntraday\t2\t6\tEUR", {"day_ahead_price": 5, "intraday_price/sequence_2": 6}),
    "library generation": (f"{AREA}\tProductionType\tActualGenerationOutput[MW]\tActualConsumption[MW]\n{HOUR}\tSolar\t5.000\t", {"solar_actual": 5}),
    "library units": (f"sep=\t\nMay\n{AREA}\tGenerationUnitCode\tGenerationUnitName\tActualGenerationOutput[MW]\n{HOUR}\t29W-A\tAGRAS\t5", {"unit_generation/AGRAS": 5}),
    "library flows": (f"DateTime(UTC)\tResolutionCode\tOutAreaCode\tInAreaCode\tFlow[MW]\n2023-05-19 10:00:00\tPT60M\t{GREECE}\t10YAL-KESH-----5\t5", {"flow/GR>AL": 5}),
    "sftp actual": (f"DateTime\tResolutionCode\tAreaCode\tAreaTypeCode\tTotalLoadValue\n2023-05-19 10:00:00.000\tPT60M\t{GREECE}\tBZN\t5\n2023-05-19 10:00:00.000\tPT60M\t{GREECE}\tCTY\t5", {"load_actual": 5}),
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_its_series_for_one_greek_hour(form):
    rows = read(f"{form}.csv", FORMS[form][0]).published.series
    assert sorted(zip(rows["series"], rows["value"], strict=True)) == sorted(FORMS[form][1].items())
    hour = [pd.Timestamp("2023-05-19T10:00Z"), pd.Timestamp("2023-05-19T11:00Z"), "GR"]
    assert rows[["start", "end", "area"]].drop_duplicates().to_numpy().tolist() == [hour]


def test_the_old_site_s_clock_changes():
    hours = [("26.03", 1, 1), ("26.03", 2, ""), ("26.03", 3, 2), ("29.10", 2, 3), ("29.10", 2, 4)]
    text = "".join(f"\n{day}.2023 0{hour}:00 - {day}.2023 0{hour + 1}:00,{value}" for day, hour, value in hours)
    rows = read("p.csv", "MTU (CET/CEST),Day-ahead Price [EUR/MWh],BZN|GR" + text).published.series
    assert rows["start"].dt.hour.tolist() == [0, 1, 0, 1]
    assert (rows["end"] - rows["start"] == pd.Timedelta(hours=1)).all()


def test_an_export_without_values_says_so_and_a_user_s_table_with_an_mtu_column_is_no_export():
    assert "all its values are blank" in read("a.csv", FORMS["old load"][0].replace("5,6", "-,N/A")).document.notes[0]
    assert read("s.csv", f"day,period,mtu,entity,mw\n2023-05-19,1,{NEW},A,5").tables[0][0].name == "schedules"
    with pytest.raises(InputError, match="either `actual` or `forecast` in its name"):
        read("load.csv", FORMS["library load forecast"][0])


def frame(columns, zone="Europe/Athens"):
    starts = pd.to_datetime(["2025-09-30T20:00Z", "2025-09-30T21:00Z", "2025-09-30T22:00Z", "2025-09-30T22:15Z"])
    return pd.DataFrame(dict.fromkeys(columns, (1, 2, 3, 4)), starts.tz_convert(zone))


@pytest.mark.parametrize(
    ("name", "columns", "series"),
    [
        ("prices.csv", [0], ["day_ahead_price"]),
        ("a.parquet", ["Forecasted Load", "Actual Load"], ["load_forecast", "load_actual"]),
        ("res_forecast.csv", ["Solar", "Wind Onshore"], ["solar_forecast", "wind_forecast"]),
        ("a.csv", ["Solar", "Fossil Gas"], ["solar_actual", "generation_actual/fossil_gas"]),
        ("a.csv", [("Solar", "Actual Aggregated"), ("Solar", "Actual Consumption")], ["solar_actual", "consumption_actual/solar"]),
        ("a.csv", [("AGRAS", "Hydro Water Reservoir", "Actual Aggregated")], ["unit_generation/AGRAS"]),
    ],
)  # fmt: skip
def test_a_frame_s_hours_and_quarter_hours(name, columns, series):
    content = frame(columns).to_parquet() if name.endswith("parquet") else frame(columns).to_csv()
    rows = read(name, content).published.series
    assert rows["series"].unique().tolist() == series
    assert (rows["end"] - rows["start"]).dt.seconds.tolist() == [3600, 3600, 900, 900] * len(series)
    assert set(rows["area"]) == {"GR"}


def test_a_frame_is_not_guessed_at():
    assert not read("flows.csv", frame([0]).to_csv()).recognised
    assert "put `actual` or `forecast` in its name" in read("a.csv", frame(["Solar"]).to_csv()).document.notes[0]
    assert set(read("a.csv", frame(["Actual Load"], "Europe/Berlin").to_csv()).published.series["area"]) == {""}


def test_what_entsoe_py_saves_of_a_reply_is_what_zygos_reads_in_it(sample_data):
    from entsoe import parsers

    content = (sample_data / "entsoe" / "api" / "ItalyCenterSouthGenerationPerProdType.xml").read_bytes()
    with warnings.catch_warnings(action="ignore"):
        saved = parsers.parse_generation(content).to_csv()
    ours, theirs = (read(*file).published.series.set_index(["series", "start", "end"])["value"] for file in (("a.xml", content), ("a.csv", saved)))  # fmt: skip
    assert len(ours) > 100
    assert theirs.to_dict() == ours.to_dict()


@pytest.mark.parametrize(
    ("name", "columns", "series"),
    [
        ("a.csv", ["load_actual_mw", "forecasted_load_mw"], ["load_actual", "load_forecast"]),
        ("a.csv", ["forecast_solar_mw", "forecast_wind_onshore_mw"], ["solar_forecast", "wind_forecast"]),
        ("generation_actual.csv", ["gen_solar_mw"], ["solar_actual"]),
    ],
)
def test_a_frame_whose_columns_were_renamed(name, columns, series):
    assert read(name, frame(columns).to_csv()).published.series["series"].unique().tolist() == series
    assert not read("a.csv", frame(["gen_solar_mw"]).to_csv()).recognised
