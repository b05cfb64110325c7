import math
from datetime import date, timedelta

import pandas as pd
import pytest

from zygos_models.baselines.settings import QfSettings
from zygos_models.baselines.standing import judge_tests, weekly_standing

MONDAY = date(2026, 1, 5)


def standing(weeks, *tests, days=7, **counts):
    """A letter per week: pass, fail or nothing. A test is (days after the first Monday, kind, outcome)."""
    qf = {"p": 0.95, "f": 0.949, "-": math.nan}
    daily = [("p", MONDAY + timedelta(days=n), qf[weeks[n // 7]]) for n in range(7 * len(weeks) - 7 + days)]
    listed = pd.DataFrame(
        [("p", MONDAY + timedelta(days=n), *rest) for n, *rest in tests], columns=["entity", "day", "test", "outcome"]
    )
    rows = pd.DataFrame(daily, columns=["entity", "day", "qf"]).assign(
        **({"samples": 21_600, "instructed": 0} | counts)
    )
    return weekly_standing(rows, listed, daily[-1][1])


def test_a_week_is_the_mean_of_the_days_that_have_a_qf():
    daily = pd.DataFrame(
        {"entity": "p", "day": [MONDAY + timedelta(days=n) for n in (0, 3, 6, 7)], "qf": [1, math.nan, 0.92, 0.5]}
    ).assign(samples=1, instructed=0)
    found = weekly_standing(daily, pd.DataFrame(columns=["entity", "day"]), MONDAY + timedelta(days=13))
    assert found[["days", "qf", "outcome"]].to_numpy().tolist() == [[2, 0.96, "passed"], [1, 0.5, "failed"]]


def test_three_failed_weeks_of_six_withdraw_the_right_after_a_warning():
    found = standing("fp-fpfp")
    assert found["failed_of_last_six"].tolist() == [1, 1, 1, 2, 2, 3, 2]
    assert found["standing"].tolist() == ["qualified"] * 5 + ["withdrawn"] * 2
    assert found["warning"].notna().tolist() == [False, False, False, True, True, True, False]
    assert "one more failed week, up to that of 2026-02-09" in found["warning"][3]
    assert found.loc[6, ["withdrawn_on", "earliest_retest"]].tolist() == [date(2026, 2, 16), date(2026, 3, 16)]


def test_a_failure_drops_out_after_six_weeks():
    found = standing("fppfppf")
    assert set(found["standing"]) == {"qualified"}
    assert found["warning"].notna().tolist() == [False, False, False, True, True, False, True]


def test_a_week_that_has_not_ended_does_not_count_yet():
    last = standing("fff", days=6).iloc[-1]
    assert (last["outcome"], last["standing"], "one more" in last["warning"]) == ("open", "qualified", True)


def test_the_right_returns_only_by_a_test_a_month_later():
    # Withdrawn on 26 January, day 21. So day 52, 26 February, is the first for a retest.
    found = standing("fffppppff", (51, "retest", "passed"), (52, "retest", "passed"))
    assert found["standing"].tolist()[2:] == ["withdrawn"] * 5 + ["qualified"] * 2
    assert "the test of 2026-02-25 does not count" in found["warning"][7]
    assert found["failed_of_last_six"].tolist()[7:] == [0, 1]


def test_a_new_portfolio_needs_a_first_test_and_a_failed_one_delays_the_next():
    found = standing("ffffff", (1, "first", "void"), (2, "first", "failed"), (33, "first", "passed"))
    assert found["standing"].tolist() == ["not_qualified"] * 4 + ["qualified"] * 2
    assert found["earliest_retest"][0] == date(2026, 2, 7)


@pytest.mark.parametrize(
    ("figures", "outcome", "reason"),
    [
        ({}, "passed", "at least 0.95"),
        ({"qf": 0.9499}, "failed", "below 0.95"),
        ({"lowest_baseline_mw": 4.9}, "void", "below half of its 10 MW"),
        ({"samples": 21_000, "late": 600}, "void", "only 21,000 of its 21,600"),
        ({"day": date(2026, 1, 6)}, "void", "no usable sample"),
    ],
)
def test_the_initial_test(figures, outcome, reason):
    day = {
        "entity": "p",
        "day": MONDAY,
        "samples": 21_600,
        "missing": 0,
        "late": 0,
        "bad_quality": 0,
        "qf": 0.95,
        "lowest_baseline_mw": 5,
    }
    tests = pd.DataFrame([{"entity": "p", "day": MONDAY, "test": "first"}])
    (found,) = judge_tests(tests, pd.DataFrame([day | figures]), {"p": 10}, QfSettings()).itertuples()
    assert (found.outcome, reason in found.reason) == (outcome, True)


def test_a_day_of_23_hours_is_no_test():
    day = {"entity": "p", "day": date(2026, 3, 29), "samples": 23 * 900, "qf": 1}
    tests = pd.DataFrame([{"entity": "p", "day": day["day"], "test": "first"}])
    (found,) = judge_tests(tests, pd.DataFrame([day]), {"p": 10}, QfSettings()).itertuples()
    assert (found.outcome, "24 hours" in found.reason) == ("void", True)


@pytest.mark.parametrize(
    ("outcome", "after"), [("failed", "withdrawn"), ("void", "withdrawn"), ("passed", "qualified")]
)
def test_a_retest_shows_a_withdrawal_that_the_weeks_at_hand_do_not(outcome, after):
    # The retest is on 17 February, so the right was gone by 17 January, in the second week.
    found = standing("pppppppp", (43, "retest", outcome))
    assert found["standing"].tolist() == ["qualified"] + ["withdrawn"] * 5 + [after] * 2
    assert found["earliest_retest"][7] == (date(2026, 3, 17) if outcome == "failed" else None)


def test_a_failed_retest_delays_the_next_by_a_month():
    found = standing("pppppp", (0, "retest", "failed"), (30, "retest", "passed"), (35, "retest", "passed"))
    assert found["standing"].tolist() == ["withdrawn"] * 5 + ["qualified"]
    assert "does not count, as it came before 2026-02-05" in found["warning"][4]


def test_a_week_with_too_few_samples_says_what_it_covers():
    assert standing("p", samples=5400)["warning"][0].startswith("coverage is 25%: 37,800 of 151,200 cycles")
    assert standing("-", samples=0)["warning"][0].startswith("coverage is 0%")
    assert standing("p", samples=5400, instructed=16_200)["warning"].isna().all()
    assert standing("p", days=2)["warning"].isna().all()  # The rest of the week is yet to come.


def test_a_portfolio_that_stops_sending_is_warned_every_week():
    daily = pd.DataFrame([{"entity": "p", "day": MONDAY, "qf": 1, "samples": 21_600, "instructed": 0}])
    found = weekly_standing(daily, pd.DataFrame(columns=["entity", "day"]), MONDAY + timedelta(days=20))
    assert found["warning"].str.split(":").str[0].tolist() == ["coverage is 14.2%", "coverage is 0%", "coverage is 0%"]


def test_so_does_a_retest_that_is_yet_to_come():
    assert standing("ppp", (43, "retest", "void"))["standing"].tolist() == ["qualified", "withdrawn", "withdrawn"]
