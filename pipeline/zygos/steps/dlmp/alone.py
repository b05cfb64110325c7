"""The nodal cases of a MATPOWER file or a case folder."""

from dataclasses import replace
from datetime import date

import pandas as pd

from zygos.market.entities import in_market
from zygos.settings import Settings
from zygos.sources.gather import for_dispatch_day
from zygos.sources.inputs import Inputs
from zygos.sources.mapping import map_published
from zygos.sources.research.feeders import whole_grid
from zygos.sources.series import GREECE
from zygos.steps.dlmp.case import dlmp_case, quadratic_costs, snapshot_case
from zygos.steps.ingest.alone import require_valid
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine
from zygos.tables.spec import MODELLED
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models import calendar
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.costs import solve_exactly
from zygos_models.dlmp.ordc import fit_curves
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import DlmpResult, solve_dlmp
from zygos_models.dlmp.start import with_settled_start
from zygos_models.dlmp.study import representative_days
from zygos_models.errors import InputError

_ANY_DAY = date(2026, 1, 1)
_NEVER_SHED = 1e5
"""€/MWh. A plain optimal power flow has no value of lost load."""


class NodalFolder:
    """A grid with its units, and the load of any number of days. It needs no offers, schedules or meters."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self._where, self.settings = inputs.where, settings.dlmp
        self.notes: list[str] = []
        self._files = inputs.read(self.notes)

    def series(self, name: str) -> pd.Series:
        """A system series on quarter-hours, from all files. Where they overlap, the user's own rows win."""
        own = [rows for file in self._files for table, rows in file.tables if table.name == "system"]
        published = [
            file.published.series[file.published.series["area"] == GREECE] for file in self._files if file.published
        ]
        parts = [rows.loc[rows["series"] == name, ["start", "end", "value"]] for rows in own + published]
        rows = combine(INPUT_TABLES["system"], parts).dropna(subset=["start", "end", "value"])
        rows = rows.loc[rows.index.repeat(((rows["end"] - rows["start"]) // calendar.PERIOD).clip(0, 96 * 31))]
        starts = rows["start"] + rows.groupby(level=0).cumcount() * calendar.PERIOD
        return rows["value"].groupby(starts).first()

    def loads(self) -> dict[date, pd.Series]:
        """Of the days for which it is whole."""
        load_mw = self.series("load_forecast")
        days = load_mw.groupby(load_mw.index.tz_convert(calendar.MARKET_ZONE).date)
        return {day: mw for day, mw in days if len(mw) == calendar.period_count(day)}

    def _tables(self, day: date) -> Tables:
        gathered = for_dispatch_day(self._files, day)
        tables = gathered.tables | whole_grid(gathered.tables, gathered.files, gathered.notes)
        tables = map_published(gathered.files, tables, day, gathered.notes)
        tables |= {name: tables[name][tables[name]["day"] == day] for name in ("energy_offers", "capacity_offers")}
        if tables["buses"].empty:
            raise InputError(f"{self._where} has no grid: neither a MATPOWER file nor a buses table")
        gathered.notes += require_valid(validate(tables, day, plain_engine))
        if modelled := [name for name, rows in tables.items() if (rows["origin"] == MODELLED).any()]:
            gathered.notes.append(f"some rows of {', '.join(modelled)} are modelled, and so are these results")
        self.notes += gathered.notes
        return tables

    def case(self, day: date) -> DlmpCase:
        """That day's, validated."""
        tables = self._tables(day)
        if not (tables["system"]["series"] == "load_forecast").any():
            raise InputError(f"{self._where} has no load_forecast for {day}")
        return self._started(dlmp_case(tables, day, self.settings.ordc, self.notes), tables, day)

    def _started(self, case: DlmpCase, tables: Tables, day: date) -> DlmpCase:
        entities = in_market(tables["entities"], day)
        undeclared = entities[~entities["entity"].isin(tables["initial_conditions"]["entity"])]
        tied = undeclared.filter(regex="^ramp_").notna().any(axis=1) | ~undeclared["must_run"].fillna(False)
        if tied.any():
            self.notes.append("entities without initial_conditions start where the first period's load puts them")
        return with_settled_start(case, self.settings, set(undeclared.loc[tied, "name"]))

    def solve(self, day: date | None) -> DlmpResult:
        """Without a load forecast, one period at the buses' own loads."""
        days = list(self.loads())
        if day is None and len(days) > 1:
            raise InputError(
                f"{self._where} has the load of {len(days)} days from {days[0]} to {days[-1]}; choose one with --day"
            )
        if day or days:
            return solve_dlmp(self.case(day or days[0]), self.settings)
        if len(self.series("load_forecast")):
            raise InputError(
                f"the load_forecast in {self._where} covers no whole dispatch day, from 00:00 to 24:00 CET"
            )
        tables, settings = self._tables(_ANY_DAY), self.settings
        if not tables["entities"].filter(regex="^[am]frr_").gt(0).any(axis=None):
            voll = _NEVER_SHED if settings.ordc.voll == DlmpSettings().ordc.voll else settings.ordc.voll
            settings = replace(settings, design="energy_only", ordc=replace(settings.ordc, voll=voll))
        case = self._started(snapshot_case(tables, _ANY_DAY), tables, _ANY_DAY)
        return solve_exactly(case, settings, quadratic_costs(tables, _ANY_DAY))

    def study_days(self) -> dict[date, float]:
        """The days of a study with their weights: those listed, or else one of each kind."""
        loads = self.loads()
        if not loads:
            raise InputError(f"{self._where} has no whole day of load_forecast")
        listed = self._tables(next(iter(loads)))["study_days"]
        if len(listed):
            return dict(sorted(zip(listed["date"], listed["weight"], strict=True)))
        days = representative_days({day: mw.to_numpy() for day, mw in loads.items()})
        if len(days) < 8:
            self.notes.append(f"the load covers only {len(days)} of the 8 kinds of day, so their weights are scaled up")
        return days

    def fitted_curves(self) -> pd.DataFrame:
        """An `ordc_curves` table, from the history of the system's imbalance."""
        curves = fit_curves(self.series("system_imbalance"))
        if curves.empty:
            raise InputError(
                f"{self._where} has too little imbalance history: IPTO's IMBABE files, or a system_imbalance series"
            )
        if len(curves) < 24:
            self.notes.append(
                f"the history gives {len(curves)} of the 24 curves; the settings' curve stands in for the others"
            )
        return curves
