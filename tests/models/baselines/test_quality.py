import math
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.meters import at, events
from zygos_models.baselines.quality import QualityFactors, Samples

DAY = date(2026, 4, 29)


def signals(baseline, scada, day=DAY, **columns):
    times = pd.date_range(at(day), periods=len(baseline), freq="4s")
    return pd.DataFrame({"entity": "p", "time": times, "baseline_mw": baseline, "scada_mw": scada, **columns})


def factors(*batches, instructions=(), portfolio_of=None):
    found = QualityFactors(events(*instructions), portfolio_of)
    for batch in batches:
        found.add(Samples.of(batch))
    return found.result()


def quality(baseline, scada, instructions=(), day=DAY):
    return factors(signals(baseline, scada, day), instructions=instructions).iloc[0]


def test_late_bad_and_repeated_samples_are_counted_and_never_used():
    rows = signals([10] * 5, [11, 0, 0, 9, 11], quality=["good", "bad", None, None, None])
    rows["received"] = rows["time"] - pd.to_timedelta([60, 60, 59, 90, None], unit="s")
    again = rows[:2].assign(scada_mw=500.0, quality="good")
    found = factors(pd.concat([rows, again]), again).iloc[0]
    assert found[["samples", "bad_quality", "late", "duplicates", "missing"]].tolist() == [3, 1, 1, 4, 21_600 - 5]
    assert found["qf"] == pytest.approx(0.9)


def test_the_curtailment_of_one_unit_is_an_instruction_to_its_portfolio():
    instructions = [("2026-04-29 00:00", 1, "curtailment", "unit"), ("2026-04-29 00:01", 1, "market")]
    assert factors(signals([10] * 20, [10] * 20), instructions=instructions, portfolio_of={"unit": "p"})[
        "samples"
    ].tolist() == [5]


@given(st.randoms(), st.integers(1, 7))
def test_neither_the_order_nor_the_batches_matter(random, parts):
    rows = [
        (name, at("2025-10-26") + pd.Timedelta(seconds=4 * cycle), random.randint(1, 50), random.randint(1, 50))
        for name in "pq" for cycle in (-2, -1, 0, 1, 22_498, 22_499, 22_500)
    ]  # fmt: skip
    frame = pd.DataFrame(random.sample(rows, len(rows)), columns=["entity", "time", "baseline_mw", "scada_mw"])
    days = frame.assign(squared=(frame["baseline_mw"] - frame["scada_mw"]) ** 2).groupby(
        ["entity", frame["time"].dt.tz_convert("Europe/Brussels").dt.date]
    )
    expected = 1 - days["squared"].mean() ** 0.5 / days["baseline_mw"].mean()
    assert factors(*(frame[i::parts] for i in range(parts)))["qf"].tolist() == pytest.approx(
        expected.tolist(), abs=1e-8
    )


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
