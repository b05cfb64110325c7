from datetime import date
from types import SimpleNamespace

import pandas as pd
import pytest

from zygos.present.provisional import why_provisional
from zygos_models import calendar

WEDNESDAY = date(2026, 7, 8)


def awaited(measured, fetched, imbabe=False, today=date(2026, 7, 20)):
    origins = ["supplied"] * measured + ["modelled"] * (96 - measured)
    system = pd.DataFrame(
        {"series": "residual_load_actual", "start": calendar.period_starts(WEDNESDAY), "origin": origins}
    )
    if imbabe:
        system = pd.concat([system, system.assign(series="published_imbalance_price", origin="supplied")])
    return why_provisional(system, SimpleNamespace(day=WEDNESDAY, settings={"feeds": {"ipto": fetched}}), today)


@pytest.mark.parametrize("measured", [0, 96])
def test_a_site_that_expects_no_file_awaits_none(measured):
    assert awaited(measured, fetched=False) == []


def test_measurements_are_awaited_if_they_are_fetched_or_came_in_part():
    assert awaited(92, fetched=False) == ["the measurements of periods 93–96 are awaited"]
    assert awaited(0, fetched=True) == ["the measurements of periods 1–96 are awaited", "IMBABE is awaited"]


def test_a_day_is_final_eight_weeks_after_the_thursday_of_its_imbabe():
    assert awaited(96, True, imbabe=True, today=date(2026, 9, 10)) == ["IMBABE may be revised until 2026-09-10"]
    assert awaited(96, True, imbabe=True, today=date(2026, 9, 11)) == []
