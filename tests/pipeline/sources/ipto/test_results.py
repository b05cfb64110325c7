from datetime import date

import pandas as pd
import pytest

from tests.support.published import read, result_sheets, results, values, workbook
from zygos.sources.text import limits
from zygos_models.errors import InputError

DAY = date(2026, 7, 8)
UNITS = {
    "Thermal Units": {"LAVRIO5": (300, 70), "ALIVERI5": (0, -200)},
    "Storage Units": {"ENE_BZ1_01_SB": (-30, 10)},
    "Dispatchable Load": {"SFIKIA_PUMP": (-100, -100)},
}


def first_values(source, *names):
    return [values(source, name)[0] for name in names]


def test_the_market_schedule_is_the_isp_s_less_what_it_activated():
    source = read("any.xlsx", results(DAY, UNITS, "ISP2"))
    units = ("LAVRIO5", "ALIVERI5", "ENE_BZ1_01_SB", "SFIKIA_PUMP")
    assert first_values(source, *(f"market_schedule/{unit}" for unit in units)) == [230, 200, -40, 0]
    assert first_values(source, "isp_up_price", "isp_down_price", "energy_surplus", "requirement/afrr_down") == [
        151,
        -12,
        35,
        140,
    ]
    assert first_values(source, "capacity_price/afrr_down", "award/afrr_up/LAVRIO5", "award/afrr_down/LAVRIO5") == [
        9,
        40,
        15,
    ]
    assert (source.published.format, source.document.notes) == ("ISP2ISPResults", [])


@pytest.mark.parametrize(
    ("day", "minutes", "first_hour", "first", "count"),
    [
        (date(2026, 3, 29), 15, 0, "2026-03-28T23:00Z", 92),
        (date(2026, 10, 25), 15, 0, "2026-10-24T22:00Z", 100),
        (date(2026, 10, 25), 15, 12, "2026-10-25T11:00Z", 48),
        (date(2025, 2, 5), 30, 0, "2025-02-04T23:00Z", 48),
        (date(2025, 2, 5), 30, 12, "2025-02-05T11:00Z", 24),
    ],
)
def test_periods_follow_the_header(day, minutes, first_hour, first, count):
    series = read("r.xlsx", results(day, UNITS, minutes=minutes, first_hour=first_hour)).published.series
    starts = series.loc[series["series"] == "market_schedule/LAVRIO5", "start"]
    assert starts.tolist() == pd.date_range(first, periods=count, freq=f"{minutes}min").tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_crete_is_kept_apart_from_the_borders_whose_sign_the_balance_settles(sign):
    # Units 170 + renewables 1,500 - surplus 35 - load 1,755 leaves -120 for export.
    borders = {"BULGARIA": -500 * sign, "ITALY": 100 * sign, "VIRTUAL_CRETE": 280 * sign}
    source = read("r.xlsx", results(DAY, UNITS, borders=borders, load=1755))
    assert first_values(source, "net_import_schedule", "crete_schedule") == [400, 280]
    assert len(source.document.notes) == (sign < 0)


def test_configurations_count_turbines():
    plants = {"LAVRIO4": (["2GT"] * 48 + ["3GT"] * 48, "ST"), "KOMOTINI": ("1GT+ST", None), "ALOUMINIO": ("HALF", None)}
    source = read("r.xlsx", results(DAY, UNITS, configurations=plants))
    assert values(source, "gas_turbines/LAVRIO4")[47:49] == [2, 3]
    assert first_values(source, "steam_turbines/LAVRIO4", "gas_turbines/KOMOTINI", "steam_turbines/KOMOTINI") == [
        1,
        1,
        1,
    ]
    assert "the configuration 'HALF' of ALOUMINIO" in source.document.notes[0]


def test_constraints_that_cannot_be_expressed_are_named():
    constraints = [
        ("A", 6, 9, "INTERV_GE", 128, "ALOUMINIO_1GT", 1, 0),
        ("B", 0, 24, "INTERV_LE", 50, "LAVRIO5", 1, 1),
        ("C", 0, 24, "SOMETIMES", 50, "LAVRIO5", 1, 0),
    ]
    source = read("r.xlsx", results(DAY, UNITS, constraints=constraints))
    found = source.published.series.query("series.str.startswith('constraint')")
    assert dict(zip(found["series"], found["value"], strict=True)) == {
        "constraint/min/output/A": 128,
        "constraint_weight/ALOUMINIO_1GT/A": 1,
    }
    assert set(found["start"]) == {pd.Timestamp("2026-07-08T04:00Z")}
    assert source.document.notes[0].endswith(
        "constraint B, which counts reserves, constraint C, which is of an unknown type"
    )


def test_what_does_not_add_up_or_is_not_known_is_named():
    sheets = result_sheets(DAY, UNITS)
    first = sheets["20260708_ISP1"]
    first.remove(next(row for row in first if row[0] == "LAVRIO5"))
    first += [["Nuclear Units", *first[1][1:]], ["ATOM", *first[2][1:]]]
    totals, unknown = read("r.xlsx", workbook(**sheets, Extra=[["x"]])).document.notes
    assert "Total Thermal Production is 300 in column 1, but its rows add up to 0" in totals
    assert "the section 'Nuclear Units' of '20260708_ISP1', the sheet 'Extra'" in unknown


def test_awards_without_a_direction_are_upward_first_and_a_wrong_total_is_named():
    sheets = result_sheets(DAY, UNITS)
    clock = sheets["20260708_aFRR"][1][1:]
    sheets["20260708_aFRR"].append(["Total", *[55] * 96])
    sheets["20260708_FCR"] = [["FCR"], ["Hydro Unit", *clock], ["SFIKIA", *[12] * 96], [None, *[7] * 96]]
    source = read("r.xlsx", workbook(**sheets))
    assert first_values(source, "award/fcr_up/SFIKIA", "award/fcr_down/SFIKIA") == [12, 7]
    total, direction = source.document.notes
    assert "Total is 55 in column 1, but its rows add up to 15" in total
    assert "'20260708_FCR' has rows with no direction" in direction


def test_without_activations_there_is_no_market_schedule():
    sheets = result_sheets(DAY, UNITS)
    del sheets["20260708_Activated Energy"]
    source = read("r.xlsx", workbook(**sheets))
    assert values(source, "market_schedule/LAVRIO5") == []
    assert "gives no market schedules" in source.document.notes[0]


def test_results_of_another_day_than_their_name_or_with_too_many_values_are_refused(monkeypatch):
    with pytest.raises(InputError, match="name says 2026-07-09, but its content is for 2026-07-08"):
        read("20260709_ISP1ISPResults_01.xlsx", results(DAY, UNITS))
    monkeypatch.setattr(limits, "MOST_POINTS", 2000)
    with pytest.raises(InputError, match="at most 2,000"):
        read("r.xlsx", results(DAY, UNITS))
