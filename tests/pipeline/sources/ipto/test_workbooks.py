from datetime import date

import pandas as pd
import pytest

from tests.support.published import availabilities, read, requirements, scada, values
from zygos_models.errors import InputError


def first_start(source):
    return source.published.series["start"].min()


def test_requirements_are_read_by_section_on_the_cet_clock():
    source = read("renamed.bin", requirements())
    assert first_start(source) == pd.Timestamp("2022-01-18T23:00Z")
    assert values(source, "load_forecast") == [5000 + i for i in range(48)]
    expected = {"res_forecast": 1000, "losses_forecast": 120, "requirement/afrr_up": 250, "requirement/afrr_down": 120}
    assert {series: values(source, series)[0] for series in expected} == expected
    assert values(source, "mandatory_hydro/KREMASTA")[:3] == [0, 80, 0]


@pytest.mark.parametrize(
    ("day", "periods", "end"),
    [
        (date(2021, 10, 31), 50, "2021-10-31T23:00Z"),
        (date(2022, 3, 27), 46, "2022-03-27T22:00Z"),
        (date(2026, 4, 29), 96, "2026-04-29T22:00Z"),
    ],
)
def test_requirements_fill_their_day(day, periods, end):
    series = read("r.xlsx", requirements(day, periods)).published.series
    assert series["end"].max() == pd.Timestamp(end)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.xlsx", requirements(periods=50), "r.xlsx, row 2: 50 periods do not fit the 24 hours"),
        ("r.xlsx", requirements(load=[1, "lots"] + [1] * 46), "r.xlsx, row 7: .*period 2 is 'lots'"),
        (
            "20220120_ISP1Requirements_01.xlsx",
            requirements(),
            "name says 2022-01-20, but its content is for 2022-01-19",
        ),
        ("r.xlsx", requirements()[:900], "r.xlsx: the workbook is damaged"),
        ("r.xlsx", b"", "r.xlsx: the file is empty"),
    ],
    ids=["periods", "text", "day", "truncated", "empty"],
)
def test_a_bad_workbook_is_named_with_its_row_and_cause(name, content, message):
    with pytest.raises(InputError, match=message):
        read(name, content)


def test_availability_is_the_estimate_for_the_day():
    assert values(read("a.xlsx", availabilities(MELITI=261)), "availability/MELITI") == [261]


def test_scada_is_on_the_athens_clock():
    source = read("s.xlsx", scada())
    assert first_start(source) == pd.Timestamp("2022-01-18T22:00Z")
    assert values(source, "scada_unit/ΚΟΜΟΤΗΝΗ (ST)") == [130] * 24


def test_scada_at_the_clock_changes():
    long = read("s.xlsx", scada("Κυριακή , 31 Οκτώβριος 2021", hidden_hour=77))
    short = read("s.xlsx", scada("Κυριακή , 27 Μάρτιος 2022"))
    assert values(long, "scada_system/NET LOAD")[-2:] == [5024, 77]
    assert values(short, "scada_system/NET LOAD")[-1] == 5023


def test_every_real_workbook_adds_up_to_its_own_totals(sample_data):
    paths = sorted((sample_data / "admie" / "ISP1Requirements").iterdir())
    for path in paths:
        sheet = pd.read_excel(path, header=None, engine="openpyxl")
        total_mwh = sheet.loc[sheet[0] == "Non-Dispatcheble Load"].iloc[0, -1]
        assert sum(values(read(path.name, path.read_bytes()), "load_forecast")) / 2 == pytest.approx(total_mwh)
    assert len(paths) >= 11


def test_real_scada_follows_the_forecast_better_on_the_athens_clock_than_on_cet(sample_data):
    def hourly(path, plus, minus):
        series = read(path.name, path.read_bytes()).published.series.set_index(["series", "start"])["value"]
        return (series[plus] - series[minus]).resample("1h").mean()

    for planned in sorted((sample_data / "admie" / "ISP1Requirements").iterdir()):
        (path,) = (sample_data / "admie" / "SystemRealizationSCADA").glob(f"{planned.name[:8]}*")
        forecast, actual = (
            hourly(planned, "load_forecast", "res_forecast"),
            hourly(path, "scada_system/NET LOAD", "scada_system/TOTAL RES"),
        )
        # By the changes from hour to hour, since a wind forecast that is wrong all evening says nothing of the clock.
        assert (actual - forecast).diff().std() < (actual.shift(freq="1h") - forecast).diff().std(), path.name
