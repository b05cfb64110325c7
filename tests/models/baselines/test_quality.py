import math
from datetime import date

import pandas as pd
import pytest

from tests.support.meters import at, events
from zygos_models.baselines.quality import daily_qf

DAY = date(2026, 4, 29)


def quality(baseline, scada, instructions=(), day=DAY):
    times = pd.date_range(at(day), periods=len(baseline), freq="4s")
    signals = pd.DataFrame({"entity": "p", "time": times, "baseline_mw": baseline, "scada_mw": scada})
    return daily_qf(signals, events(*instructions), day).iloc[0]


def test_the_formula():
    assert quality([10, -10, 20, 20], [13, -10, 16, 20])["qf"] == pytest.approx(1 - math.sqrt((9 + 16) / 4) / 15)


def test_a_tiny_baseline_is_scaled_by_a_tenth_of_a_mw_and_qf_is_not_clipped():
    assert quality([0, 0], [0.5, -0.5])["qf"] == pytest.approx(1 - 0.5 / 0.1)


def test_instructed_cycles_are_left_out_and_missing_ones_counted():
    found = quality([10] * 18, [0] * 15 + [11, math.nan, 9], [("2026-04-29 00:00", 1, "mfrr")])
    assert found[["samples", "instructed", "missing"]].tolist() == [2, 15, 21_600 - 17]
    assert found["qf"] == pytest.approx(0.9)


def test_a_long_day_has_more_cycles_and_no_qf_without_a_sample():
    found = quality([10], [math.nan], day=date(2025, 10, 26))
    assert found["missing"] == 25 * 900
    assert math.isnan(found["qf"])
