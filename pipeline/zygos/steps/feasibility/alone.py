"""Checking and repairing the schedules in a case folder."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from zygos.settings import Settings
from zygos.sources.inputs import Inputs
from zygos.steps.feasibility.case import schedule_cases
from zygos.steps.feasibility.verdicts import Checked, notice, violation_table
from zygos.steps.ingest.alone import by_day, read_tables
from zygos.tables.frames import Tables, overlaid
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.check import Verdict, check_after, check_schedule

_OPTIONAL = ("initial_conditions", "transitions", "declarations", "daily_limits", "awards", "outages")
_Judged = tuple[ScheduleCase, Verdict]


class ScheduleFolder:
    """The schedules of any number of days. A day without initial conditions starts where the day before ended."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self._settings = settings
        self.notes: list[str] = []
        tables = read_tables(inputs, ("entities", "schedules"), _OPTIONAL, self.notes)
        self._modelled = any((rows["origin"] == "modelled").any() for rows in tables.values())
        self._days: dict[date, Tables] = by_day(
            tables, sorted(set(tables["schedules"]["day"].dropna())) or [date(2000, 1, 1)], self.notes
        )
        if self._modelled:
            self.notes.append("some of the rows are modelled, and so are these results")
        if min(self._days) < settings.feasibility.in_force_from:
            self.notes.append(
                f"the checks are in force from {settings.feasibility.in_force_from}; earlier days are checked alike"
            )

    def _checked(self, ended: dict[date, dict[str, _Judged]]) -> Iterator[Checked]:
        """In the order of the entities table. `ended` gathers what each next day starts from; a caller may amend it."""
        for day, tables in self._days.items():
            ended[day], before = {}, ended.get(day - timedelta(days=1), {})
            closing = {unit: state for _, verdict in before.values() for unit, state in verdict.closing_states.items()}
            given = set(tables["initial_conditions"]["entity"])
            cases = schedule_cases(self._checkable(day, {*given, *closing}), day, self._settings.feasibility, closing)
            listed = {name: i for i, name in enumerate(tables["entities"]["entity"])}
            for case in sorted(cases, key=lambda case: listed[case.units[0].name]):
                name = case.participant.name
                continues = name in before and given.isdisjoint(case.participant.initial)
                ended[day][name] = check_after(before[name][0], case) if continues else (case, check_schedule(case))
                yield day, *ended[day][name]

    def _checkable(self, day: date, with_state: set[str]) -> Tables:
        """The day's tables. A controllable portfolio needs no initial conditions, but is not checked without them."""
        tables = self._days[day]
        entities, schedules = tables["entities"], tables["schedules"]
        portfolios = set(entities.loc[entities["kind"] == "controllable_res_portfolio", "entity"]) - with_state
        if not portfolios:
            return tables
        lacking = schedules["entity"].isin(portfolios)
        for name in schedules.loc[lacking, "entity"].unique():
            if (note := f"{name} is not checked on the days for which it has no initial_conditions") not in self.notes:
                self.notes.append(note)
        return overlaid(tables, {"schedules": schedules[~lacking]})

    def check(self) -> list[Checked]:
        """The verdict on each schedule."""
        return list(self._checked({}))

    def repair(self) -> pd.DataFrame:
        """A `schedules` table. A schedule that cannot be repaired stays as it is, with a note of the reason."""
        from zygos_models.feasibility.repair import repair_schedule

        ended: dict[date, dict[str, _Judged]] = {}
        parts = []
        for day, case, _ in self._checked(ended):
            submitted_mw = case.participant.schedule_mw
            try:
                mw = repair_schedule(case)
                status = "feasible" if mw is submitted_mw else "repaired"
            except InputError as error:
                mw, status = submitted_mw, "no_repair"
                self.notes.append(f"{day}, {error}")
            repaired = replace(case, participant=replace(case.participant, schedule_mw=mw))
            ended[day][case.participant.name] = repaired, check_schedule(repaired)
            change = {"submitted_mw": submitted_mw, "change_mw": (mw - submitted_mw).round(6) + 0.0, "status": status}
            parts.append(
                pd.DataFrame({"day": day, "period": case.periods, "entity": case.participant.name, "mw": mw, **change})
            )
        if not parts:
            raise InputError("no entity with a schedule is of a kind that the checks cover")
        return pd.concat(parts, ignore_index=True)

    def notices(self) -> Iterator[str]:
        """The text of each provider's notice, week by week."""
        checked = self.check()
        for monday in sorted({monday_of(day) for day in self._days}):
            week = [entry for entry in checked if monday_of(entry[0]) == monday]
            violations, days = violation_table(week), sorted({day for day, _, _ in week})
            for provider in sorted({str(case.participant.entity.provider) for _, case, _ in week}):
                own = violations[violations["provider"] == provider]
                yield notice(provider, own, days, self._settings.calendar, modelled=self._modelled)
