"""The initial and weekly tests, and the right to provide aFRR that follows from them (sections 5.2 and 5.3)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd
from dateutil.relativedelta import relativedelta

from zygos_models import calendar
from zygos_models.afrr.settings import CYCLES_PER_PERIOD
from zygos_models.baselines.quality import PASS_MARK
from zygos_models.baselines.settings import QfSettings

_WEEK, _MONTH = timedelta(days=7), relativedelta(months=1)
_FAILURES, _OF_WEEKS = 3, 6


class InitialTest(NamedTuple):
    """A row of `qf_test`."""

    entity: str
    day: date
    test: str
    qf: float
    outcome: str
    reason: str


class Week(NamedTuple):
    """A portfolio's week, and its standing after it."""

    entity: str
    week: date
    days: int
    qf: float
    outcome: str
    standing: str
    failed_of_last_six: int
    withdrawn_on: date | None
    earliest_retest: date | None
    warning: str | None


def judge_tests(
    tests: pd.DataFrame, daily: pd.DataFrame, capability_mw: Mapping[str, float], settings: QfSettings
) -> pd.DataFrame:
    """Section 5.2: an initial test is passed if its day's QF ≥ 0.95.

    A test that does not meet its conditions is void: neither passed, nor a failure that delays the next.
    """
    days = {(row.entity, row.day): row for row in daily.itertuples()}
    rows = []
    for name, day, test in tests.sort_values(["entity", "day"])[["entity", "day", "test"]].itertuples(index=False):
        found = days.get((name, day))
        qf = found.qf if found else math.nan
        if cause := _why_void(found, capability_mw.get(name, math.nan), settings):
            outcome, reason = "void", cause
        elif qf >= PASS_MARK:
            outcome, reason = "passed", f"its quality factor is at least {PASS_MARK}"
        else:
            outcome, reason = "failed", f"its quality factor is below {PASS_MARK}"
        rows.append(InitialTest(name, day, test, qf, outcome, reason))
    return pd.DataFrame(rows, columns=InitialTest._fields)


def _why_void(day: Any, capability_mw: float, settings: QfSettings) -> str | None:
    """Section 5.2: the test lasts 24 hours, and throughout it the baseline ≥ half of the registered aFRR capability.

    `day` is its row of `qf_daily`, if it has one.
    """
    if day is None or not day.samples:
        return "the day has no usable sample"
    if calendar.period_count(day.day) * calendar.PERIOD_H < 24:
        return "the clocks change, so the day does not have 24 hours"
    due = day.samples + day.missing + day.late + day.bad_quality
    if day.samples < settings.test_coverage * due:
        return f"only {day.samples:,} of its {due:,} cycles are usable"
    if not capability_mw > 0:
        return "the entities table gives it no afrr_up_mw or afrr_down_mw"
    if day.lowest_baseline_mw < capability_mw / 2:
        return f"its baseline falls to {day.lowest_baseline_mw:g} MW, below half of its {capability_mw:g} MW of aFRR"
    return None


@dataclass
class _Right:
    """One portfolio's right to provide aFRR, as its tests and weeks change it. Each change can return a warning."""

    standing: str
    since: date = date.min
    """The day of the test that gave it the right."""
    withdrawn_on: date | None = None
    earliest_retest: date | None = None
    failed: list[date] = field(default_factory=list)
    """The Mondays of the weeks that count against it."""

    def presume_withdrawn(self, retest: date) -> str:
        """Section 5.3: a retest follows a withdrawal, even one that the weeks at hand do not show."""
        self.standing = "withdrawn"
        return f"the retest of {retest} shows that its right had been withdrawn"

    def take_test(self, day: date, outcome: str) -> str | None:
        """Section 5.2: a pass gives the right, and after a failure the next test waits for a month."""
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

    def end_week(self, monday: date, outcome: str) -> str | None:
        """Section 5.3: three failed weeks of six withdraw the right, and a retest waits for a month from then."""
        if self.standing != "qualified" or monday <= self.since:
            return None
        if outcome == "failed":
            self.failed.append(monday)
        if self.failures(monday) >= _FAILURES:
            self.standing, self.withdrawn_on = "withdrawn", monday + _WEEK
            self.earliest_retest = self.withdrawn_on + _MONTH
            return f"three failed weeks of six withdraw its right from {self.withdrawn_on}; a retest costs half the fee"
        at_stake = monday if outcome == "open" else monday + _WEEK
        if self.failures(at_stake) == _FAILURES - 1:
            older_failure = self.failed[-2]
            last = older_failure + (_OF_WEEKS - 1) * _WEEK
            return f"one more failed week, up to that of {last}, would withdraw its right to provide aFRR"
        return None


def weekly_standing(
    daily: pd.DataFrame, tests: pd.DataFrame, until: date, settings: QfSettings | None = None
) -> pd.DataFrame:
    """Each portfolio's weeks, from its first up to that of `until`. A week that ends later is open, and not counted."""
    days: dict[str, dict[date, Any]] = {}
    for row in daily.itertuples():
        days.setdefault(row.entity, {})[row.day] = row
    tested = {name: list(rows.itertuples()) for name, rows in tests.sort_values("day").groupby("entity")}
    names = sorted({*days, *tested})
    coverage = (settings or QfSettings()).test_coverage
    weeks = [week for name in names for week in _weeks(name, days.get(name, {}), tested.get(name, []), until, coverage)]
    return pd.DataFrame(weeks, columns=Week._fields)


def _weeks(name: str, daily: Mapping[date, Any], tests: list[Any], until: date, coverage: float) -> list[Week]:
    """`daily` and `tests` are the portfolio's rows of `qf_daily` and `qf_test`."""
    right = _Right("not_qualified" if tests and tests[0].test == "first" else "qualified")
    monday = calendar.monday_of(min([*daily, *(test.day for test in tests)]))
    weeks: list[Week] = []
    while monday <= until:
        days = [monday + timedelta(days=n) for n in range(7)]
        factors = [daily[day].qf for day in days if day in daily and not math.isnan(daily[day].qf)]
        qf = round(fmean(factors), 9) if factors else math.nan
        outcome = "open" if days[-1] > until else _weekly_outcome(qf)
        warnings: list[str | None] = []
        for test in (test for test in tests if test.day in days):
            if test.test == "retest" and right.standing == "qualified":
                warnings.append(right.presume_withdrawn(test.day))
                weeks = [_before_retest(week, test.day, right.since) for week in weeks]
            warnings.append(right.take_test(test.day, test.outcome))
        if right.standing == "qualified":
            warnings.append(_low_coverage(daily, [day for day in days if right.since <= day <= until], coverage))
        warnings.append(right.end_week(monday, outcome))
        weeks.append(
            Week(
                entity=name,
                week=monday,
                days=len(factors),
                qf=qf,
                outcome=outcome,
                standing=right.standing,
                failed_of_last_six=right.failures(monday),
                withdrawn_on=right.withdrawn_on,
                earliest_retest=right.earliest_retest,
                warning="; ".join(filter(None, warnings)) or None,
            )
        )
        monday += _WEEK
    coming = next((test for test in tests if test.day >= monday), None)
    if coming and coming.test == "retest" and right.standing == "qualified":
        return [_before_retest(week, coming.day, right.since) for week in weeks]
    return weeks


def _before_retest(week: Week, retest: date, qualified_on: date) -> Week:
    """Section 5.3: a retest comes at least a month after the withdrawal, so by then the right was gone."""
    if week.week + _WEEK <= retest - _MONTH or week.week <= qualified_on:
        return week
    return week._replace(standing="withdrawn", warning=f"the retest of {retest} shows that its right was withdrawn")


def _low_coverage(daily: Mapping[date, Any], days: list[date], coverage: float) -> str | None:
    """Section 5.1: a portfolio with the right must send its baseline for every cycle.

    usable cycles ≥ coverage × (the days' cycles − those under an instruction)
    """
    rows = [daily[day] for day in days if day in daily]
    usable = sum(row.samples for row in rows)
    instructed = sum(row.instructed for row in rows if pd.notna(row.instructed))
    due = sum(map(calendar.period_count, days)) * CYCLES_PER_PERIOD - instructed
    if usable >= coverage * due:
        return None
    percent = math.floor(1000 * usable / due) / 10
    return f"coverage is {percent:g}%: {usable:,} of {due:,} cycles are usable, though a baseline is due in every one"


def _weekly_outcome(qf: float) -> str:
    """Section 5.3: a week is passed if the mean of its days' QF ≥ 0.95."""
    if math.isnan(qf):
        return "no_data"
    return "passed" if qf >= PASS_MARK else "failed"
