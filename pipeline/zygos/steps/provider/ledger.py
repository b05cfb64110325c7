"""A provider's files, of any number of days, as the input tables of each day."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from zygos.market.entities import in_market
from zygos.settings import Settings
from zygos.sources.files import SourceFile
from zygos.sources.gather import REACH_BACK, rows_for
from zygos.sources.users.repeats import merged, without_copies
from zygos.steps.contract import LazyTables
from zygos.steps.feasibility.verdicts import Checked
from zygos.steps.provider.flags import assumed_states, check_day, some, states_after
from zygos.steps.provider.prices import published_prices, under_own_rows
from zygos.tables import INPUT_TABLES, Table
from zygos.tables.frames import Tables, combine, overlaid
from zygos.tables.inputs.provider import PROVIDER_INPUTS
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos.validation.checks import Finding
from zygos.validation.plain import plain_engine
from zygos.validation.rules import PROVIDER_RULES
from zygos.validation.validate import validate
from zygos_models import calendar
from zygos_models.entities import DISPATCHABLE_KINDS, RES_UNIT_KINDS
from zygos_models.errors import InputError
from zygos_models.settlement.money import period_mwh

HISTORY = REACH_BACK["events"]
"""How far back a day's reference loads look, and so its instructions and schedules are needed."""
_STATE_DAYS = 7
"""A unit's state at midnight is followed through so many days of schedules, which is more than any of its times."""
_WITH_HISTORY = ("load_portfolio", *RES_UNIT_KINDS)
_OF_A_DAY_IN_THE_MARKET = ("schedules", "instructions", "capacity_awards", "awards", "received_statements")
DROP_FOLDER = "drop"
"""A file in a folder of this name revises the others."""
_ONE_DAY = timedelta(days=1)


class Ledger:
    """Only a ledger without blocking `findings` can be asked for a `day`."""

    def __init__(self, files: Sequence[SourceFile], settings: Settings, notes: Sequence[str] = ()) -> None:
        self.files, self.settings = files, settings
        self.notes = [*notes, *(note for file in files for note in file.document.notes)]
        self.given = {name: _standing_rows(table, files, self.notes) for name, table in INPUT_TABLES.items()}
        """The user's own tables, of all days."""
        self._published, self._earlier_prices = published_prices(files)
        if unknown := [file.document.name for file in files if not file.recognised]:
            self.notes.append(f"not a known table or source, so not used: {some(unknown)}")
        if self.given["entities"].empty:
            raise InputError("no entities table was found; `zygos init --provider DIR` writes one to start from")
        dispatchable = self._named(DISPATCHABLE_KINDS)
        if len(dispatchable) and not any(table.name == "instructions" for file in files for table, _ in file.tables):
            self.notes.append(f"there is no instructions table, so {some(sorted(dispatchable))} had no instruction")
        self._days_of: dict[str, dict[date, list[int]]] = {}
        self._states: dict[date, pd.DataFrame] = {}
        self._checked: dict[date, list[Checked]] = {}

    @cached_property
    def findings(self) -> list[Finding]:
        """What validation says of the rows of all days."""
        return findings_in(self.given)

    @property
    def modelled(self) -> list[str]:
        """The tables in which the user has rows that are labelled modelled."""
        return [name for name, rows in self.given.items() if (rows["origin"] == MODELLED).any()]

    @cached_property
    def days(self) -> list[date]:
        """Those that have a schedule, an instruction, an award or a received statement."""
        return sorted({day for name in _OF_A_DAY_IN_THE_MARKET for day in self._positions(name)})

    def has_rows(self, day: date) -> bool:
        """Whether it is one of the `days`, or has a meter reading.

        Before the first of those days, the readings of a portfolio or a renewable unit are only its history.
        """
        if day in self.days:
            return True
        meters = self.given["meters"]
        if not self.days or day < self.days[0]:
            meters = meters[~self._meter_has_history]
        return bool(meters["start"].between(calendar.day_start(day), calendar.day_end(day), inclusive="left").any())

    def require_rows(self, day: date) -> None:
        """Raise if the provider has nothing at all for the day."""
        if not self.has_rows(day):
            held = f"; the files have {self.days[0]} to {self.days[-1]}" if self.days else ""
            history = " (a portfolio's readings before its first schedule, instruction or award are history)"
            history *= bool(self._meter_has_history.any()) and (not self.days or day < self.days[0])
            raise InputError(f"there are no schedules, instructions or meters for {day}{history}{held}")

    def as_given(self, day: date) -> Tables:
        """The user's rows for the day."""
        return LazyTables(lambda name: self._rows(name, day), INPUT_TABLES)

    def day(self, day: date) -> Tables:
        """The day's input tables, with the published prices, and with the events and states that the files show."""

        def fetch(name: str) -> pd.DataFrame:
            if name == "system":
                return under_own_rows(rows_for(name, self._published, day), self._rows(name, day))
            if name == "initial_conditions":
                return self._initial_conditions(day)
            derived = {"events": self._events, "earlier_prices": self._earlier_prices}
            return rows_for(name, derived[name], day) if name in derived else self._rows(name, day)

        return LazyTables(fetch, INPUT_TABLES)

    def checked(self, day: date) -> list[Checked]:
        """The verdicts on the day's schedules. Only the latest day's are kept."""
        if day not in self._checked:
            verdicts = check_day(self.day(day), day, self.settings.feasibility)
            self._checked = {day: verdicts}
        return self._checked[day]

    def _positions(self, name: str) -> dict[date, list[int]]:
        if name not in self._days_of:
            self._days_of[name] = self.given[name].groupby("day").indices
        return self._days_of[name]

    def _rows(self, name: str, day: date) -> pd.DataFrame:
        rows = self.given[name]
        if rows.empty:
            return rows
        if "day" in rows:
            return rows.iloc[self._positions(name).get(day, [])]
        if name == "meters":  # Only those who have reference loads need their history.
            in_day = rows["start"].between(calendar.day_start(day), calendar.day_end(day), inclusive="left")
            rows = rows[in_day | self._meter_has_history]
        return rows_for(name, rows, day)

    @cached_property
    def _meter_has_history(self) -> pd.Series:
        return self.given["meters"]["entity"].isin(self._named(_WITH_HISTORY))

    def _named(self, kinds: Sequence[str]) -> pd.Series:
        return self.given["entities"].loc[self.given["entities"]["kind"].isin(kinds), "entity"]

    @cached_property
    def _events(self) -> pd.DataFrame:
        """Those that were given, each instruction that moves a portfolio, and each reduction that a load has sold."""
        schedules, instructions = self.given["schedules"], self.given["instructions"]
        loads = self._named(["load_portfolio"])
        portfolios = {*loads, *self._named(["res_portfolio", "controllable_res_portfolio"])}
        key, schedules = ["day", "period", "entity"], schedules[schedules["entity"].isin(portfolios)]
        told = instructions[instructions["entity"].isin(portfolios)].merge(schedules[[*key, "mw"]], how="left")
        moved = told[period_mwh(told["instructed_mw"] - told["mw"].fillna(0.0)) != 0]
        sold = schedules[schedules["entity"].isin(loads) & (period_mwh(schedules["mw"]) != 0)]
        parts = [_timed(moved).assign(kind="mfrr"), _timed(sold).assign(kind="market")]
        return combine(INPUT_TABLES["events"], [self.given["events"], *parts])

    def _initial_conditions(self, day: date, days_back: int = _STATE_DAYS) -> pd.DataFrame:
        """Those given; else where the day before's schedule leaves the unit; else an assumed state."""
        if day < self.settings.feasibility.in_force_from:
            return self._rows("initial_conditions", day)
        if day not in self._states:
            table, states, before = (
                INPUT_TABLES["initial_conditions"],
                self._rows("initial_conditions", day),
                day - _ONE_DAY,
            )
            if (
                days_back
                and before in self._positions("schedules")
                and before >= self.settings.feasibility.in_force_from
            ):
                self._initial_conditions(before, days_back - 1)
                closing = self._closing_states(before, day)
                states = combine(table, [states, closing[~closing["entity"].isin(states["entity"])]])
            assumed = assumed_states(overlaid(self.as_given(day), {"initial_conditions": states}), day)
            self._states[day] = combine(table, [states, assumed.assign(origin=SUPPLIED)])
        return self._states[day]

    def _closing_states(self, before: date, day: date) -> pd.DataFrame:
        closing = states_after(self.checked(before), self.as_given(day), day, self.settings.feasibility)
        states = [{"entity": unit, **asdict(state)} for unit, state in closing.items()]
        rows = combine(INPUT_TABLES["initial_conditions"], [pd.DataFrame(states)])
        rows = rows[rows["entity"].isin(in_market(self.given["entities"], day)["entity"])]
        # Longer makes no difference, and would depend on the day from which the states were followed.
        rows = rows.assign(hours_in_state=rows["hours_in_state"].clip(upper=24 * _STATE_DAYS))
        return rows.assign(day=day, origin=SUPPLIED, source=f"the schedule of {before}")


def findings_in(tables: Tables) -> list[Finding]:
    """Of a provider's tables, for one day or for all."""
    return validate(tables, date.min, plain_engine, PROVIDER_RULES)


def _standing_rows(table: Table, files: Sequence[SourceFile], notes: list[str]) -> pd.DataFrame:
    """A file in the drop folder replaces the same rows of the other files, and of those before it in order of name."""
    found = [(file.document.name, rows) for file in files for other, rows in file.tables if other.name == table.name]
    if table.name not in PROVIDER_INPUTS:
        notes += [f"{name}: a provider's books have no use for {table.name}" for name, rows in found if len(rows)]
        return combine(table, [])
    dropped = sorted({name for name, _ in found if DROP_FOLDER in name.split("/")[:-1]})
    if not dropped or table.repeats:
        return merged(table, [frame for _, frame in found], notes)
    rows = combine(table, [frame for _, frame in found])
    ranks = {name: rank for rank, name in enumerate(dropped, 1)}
    rank = pd.Series(np.repeat([ranks.get(name, 0) for name, _ in found], [len(frame) for _, frame in found]))
    subject = [rows[name] for name in table.key if name != "from_mw"]  # An offer is replaced whole.
    standing = rows[rank == rank.groupby(subject, dropna=False).transform("max")]
    return without_copies(table, standing.reset_index(drop=True), notes)


def _timed(rows: pd.DataFrame) -> pd.DataFrame:
    if rows.empty:
        return rows
    day_starts = pd.to_datetime(rows["day"].map({day: calendar.day_start(day) for day in rows["day"].unique()}))
    start = day_starts + (rows["period"].astype(int) - 1) * pd.Timedelta(calendar.PERIOD)
    return rows.assign(start=start, end=start + calendar.PERIOD)
