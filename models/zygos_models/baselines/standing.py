"""The initial and weekly tests, and the right to provide aFRR that follows from them (sections 5.2 and 5.3)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import fmean
from typing import Any

import pandas as pd
from dateutil.relativedelta import relativedelta

from zygos_models.baselines.quality import PASS_MARK
from zygos_models.baselines.settings import QfSettings
from zygos_models.calendar import monday_of

TEST_COLUMNS = ["entity", "day", "test", "qf", "outcome", "reason"]
WEEK_COLUMNS = [
    "entity",
    "week",
    "days",
    "qf",
    "outcome",
    "standing",
    "failed_of_last_six",
    "withdrawn_on",
    "earliest_retest",
    "warning",
]
_WEEK, _MONTH = timedelta(days=7), relativedelta(months=1)
_FAILURES, _OF_WEEKS = 3, 6


def judge_tests(
    tests: pd.DataFrame, daily: pd.DataFrame, capability_mw: Mapping[str, float], settings: QfSettings
) -> pd.DataFrame:
    """A test that does not meet its conditions is void: neither passed, nor a failure that delays the next."""
    days = {(row.entity, row.day): row for row in daily.itertuples()}
    rows = []
    for name, day, test in tests.sort_values(["entity", "day"])[["entity", "day", "test"]].itertuples(index=False):
        found = days.get((name, day))
        if cause := _void(found, capability_mw.get(name, math.nan), settings):
            rows.append((name, day, test, found.qf if found else math.nan, "void", cause))
        elif found is not None:
            outcome, how = ("passed", "at least") if found.qf >= PASS_MARK else ("failed", "below")
            rows.append((name, day, test, found.qf, outcome, f"its quality factor is {how} {PASS_MARK}"))
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def _void(found: Any, capability_mw: float, settings: QfSettings) -> str | None:
    if found is None or not found.samples:
        return "the day has no usable sample"
    due = found.samples + found.missing + found.late + found.bad_quality
    if found.samples < settings.test_coverage * due:
        return f"only {found.samples:,} of its {due:,} cycles are usable"
    if not capability_mw > 0:
        return "the entities table gives it no afrr_up_mw or afrr_down_mw"
    if found.lowest_baseline_mw < capability_mw / 2:
        return f"its baseline falls to {found.lowest_baseline_mw:g} MW, below half of its {capability_mw:g} MW of aFRR"
    return None


@dataclass
class _Right:
    standing: str
    since: date = date.min
    withdrawn_on: date | None = None
    earliest_retest: date | None = None
    failed: list[date] = field(default_factory=list)
    """The Mondays of the weeks that count against it."""

    def test(self, day: date, outcome: str) -> str | None:
        """Returns a warning, if the test does not give it the right."""
        if self.standing == "qualified":
            return f"the test of {day} changes nothing, as it has the right"
        if self.earliest_retest and day < self.earliest_retest:
            return f"the test of {day} does not count, as it came before {self.earliest_retest}"
        if outcome == "passed":
            self.standing, self.since, self.failed = "qualified", day, []
            self.withdrawn_on = self.earliest_retest = None
            return None
        if outcome == "failed":
            self.earliest_retest = day + _MONTH
        return f"the test of {day} {'failed' if outcome == 'failed' else 'is void'}"

    def failures(self, monday: date) -> int:
        """In the six weeks that end with that of `monday`."""
        return sum(monday - week < _OF_WEEKS * _WEEK for week in self.failed)

    def week(self, monday: date, outcome: str) -> str | None:
        if self.standing != "qualified" or monday <= self.since:
            return None
        self.failed += [monday] * (outcome == "failed")
        if self.failures(monday) >= _FAILURES:
            self.standing, self.withdrawn_on, self.earliest_retest = (
                "withdrawn",
                monday + _WEEK,
                monday + _WEEK + _MONTH,
            )
            return f"three failed weeks of six withdraw its right from {self.withdrawn_on}; a retest costs half the fee"
        at_stake = monday if outcome == "open" else monday + _WEEK
        if self.failures(at_stake) == _FAILURES - 1:
            last = self.failed[-2] + (_OF_WEEKS - 1) * _WEEK
            return f"one more failed week, up to that of {last}, would withdraw its right to provide aFRR"
        return None


def weekly_standing(daily: pd.DataFrame, tests: pd.DataFrame, until: date) -> pd.DataFrame:
    """Each portfolio's weeks, from its first up to that of `until`. A week that ends later is open, and not counted."""
    by_day = {name: dict(zip(rows["day"], rows["qf"], strict=True)) for name, rows in daily.groupby("entity")}
    tested = dict(iter(tests.sort_values("day").groupby("entity")))
    rows = [
        (name, *week)
        for name in sorted({*by_day, *tested})
        for week in _weeks(by_day.get(name, {}), list(tested.get(name, tests[:0]).itertuples()), until)
    ]
    return pd.DataFrame(rows, columns=WEEK_COLUMNS)


def _weeks(qf: Mapping[date, float], tests: list[Any], until: date) -> Iterator[tuple[Any, ...]]:
    right = _Right("not_qualified" if tests and tests[0].test == "first" else "qualified")
    monday = monday_of(min([*qf, *(test.day for test in tests)]))
    while monday <= until:
        days = [monday + timedelta(days=n) for n in range(7)]
        known = [qf[day] for day in days if not math.isnan(qf.get(day, math.nan))]
        mean = round(fmean(known), 9) if known else math.nan
        outcome = (
            "open" if days[-1] > until else "no_data" if not known else "passed" if mean >= PASS_MARK else "failed"
        )
        warnings = [right.test(test.day, test.outcome) for test in tests if test.day in days]
        warning = "; ".join(filter(None, [*warnings, right.week(monday, outcome)])) or None
        dates = right.withdrawn_on, right.earliest_retest
        yield monday, len(known), mean, outcome, right.standing, right.failures(monday), *dates, warning
        monday += _WEEK
