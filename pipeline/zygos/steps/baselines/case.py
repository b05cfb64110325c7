"""The portfolios and renewable units that have baselines, from the input tables."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from zygos.market.entities import Row, records
from zygos.tables.frames import Tables
from zygos_models.baselines.compare import Score, compare_load, compare_unit
from zygos_models.baselines.events import instructions_by_entity
from zygos_models.baselines.loads import LoadPortfolio, load_baselines
from zygos_models.baselines.portfolios import OtherMember, portfolio_baselines
from zygos_models.baselines.quarters import Meter, day_of, meters_by_entity, quarters_in, quarters_of
from zygos_models.baselines.renewables import ResUnit, unit_baselines
from zygos_models.baselines.result import Baseline
from zygos_models.calendar import PERIOD, HolidayCalendar
from zygos_models.entities import CONSUMING_KINDS, RES_UNIT_KINDS

COLUMNS = ["start" if name == "quarter" else name for name in Baseline._fields]
_DECLARING_KINDS = ("load_portfolio", "res_portfolio")
"""Those that declare an aFRR baseline (section 5)."""


class BaselineCase:
    """Every load portfolio and renewable unit in the tables, with its meter and its instructions."""

    def __init__(self, tables: Tables, calendar: HolidayCalendar) -> None:
        self._calendar, self._meters = calendar, meters_by_entity(tables["meters"])
        self._instructions = instructions_by_entity(tables["events"])
        limits = tables["limit_factors"]
        spans = map(range, quarters_of(limits["start"]), quarters_of(limits["end"], round_up=True))
        self._limits: dict[str, list[tuple[range, float]]] = {}
        for name, quarters, share in zip(limits["entity"], spans, limits["limit_factor"], strict=True):
            self._limits.setdefault(name, []).append((quarters, share))
        changes: dict[str, list[tuple[date, str]]] = {}
        for row in records(tables["portfolio_changes"]):
            changes.setdefault(row["entity"], []).append((row["date"], row["change"]))
        entities = records(tables["entities"].sort_values("entity"))
        self._loads = [
            _load(row, changes.get(row["entity"], [])) for row in entities if row["kind"] == "load_portfolio"
        ]
        self._units = [(row, self._unit(row)) for row in entities if row["kind"] in RES_UNIT_KINDS]
        self._other_members = [row for row in entities if "portfolio" in row and row["kind"] not in RES_UNIT_KINDS]

    def _meter(self, name: str) -> Meter:
        return self._meters.get(name) or Meter()

    def _unit(self, row: Row) -> ResUnit:
        name = row["entity"]
        of_portfolio = self._instructions.get(row.get("portfolio", ""), [])
        inherited = [instruction for instruction in of_portfolio if _is_member(row, instruction.first)]
        return ResUnit(
            name=name,
            kind=row["kind"],
            installed_mw=row["installed_mw"],
            meter=self._meter(name),
            instructions=self._instructions.get(name, []) + inherited,
            limit_factor=row.get("limit_factor", 1.0),
            limit_factors=self._limits.get(name, ()),
            storage_mwh=row.get("storage_mwh", 0.0),
        )

    def baselines(self, day: date | None = None) -> pd.DataFrame:
        """A row for each period of each event, or for those in `day`."""
        wanted = quarters_in(day) if day else None
        rows = pd.DataFrame(list(self._baselines(wanted)), columns=Baseline._fields).astype({"quarter": "int64"})
        if wanted:
            rows = rows[rows["quarter"].between(wanted[0], wanted[-1])]
        rows["start"] = pd.to_datetime(rows["quarter"] * PERIOD.seconds, unit="s", utc=True)
        return rows.sort_values(["entity", "quarter"], ignore_index=True)[COLUMNS]

    def _baselines(self, wanted: range | None) -> Iterator[Baseline]:
        for load in self._loads:
            instructions = self._instructions.get(load.name, [])
            yield from load_baselines(load, self._meter(load.name), instructions, self._calendar, wanted)
        of_units = {unit.name: {b.quarter: b for b in unit_baselines(unit, wanted)} for _, unit in self._units}
        portfolios: dict[str, list[tuple[Row, ResUnit]]] = {}
        for row, unit in self._units:
            yield from of_units[unit.name].values()
            if "portfolio" in row:
                portfolios.setdefault(row["portfolio"], []).append((row, unit))
        for name, members in portfolios.items():
            days = {day_of(quarter) for _, unit in members for quarter in of_units[unit.name]}
            for quarters in (quarters_in(day) for day in sorted(days)):
                units = [unit for row, unit in members if _is_member(row, quarters.start)]
                if wanted in (None, quarters):
                    yield from portfolio_baselines(name, units, self._others(name, quarters.start), of_units, quarters)

    def _others(self, portfolio: str, quarter: int) -> list[OtherMember]:
        """A plant has one meter, whatever its configurations. A load portfolio's is its consumption."""
        rows = [row for row in self._other_members if row["portfolio"] == portfolio and _is_member(row, quarter)]
        kinds = {row.get("plant", row["entity"]): row["kind"] for row in rows}
        return [
            OtherMember(name, self._meter(name), sign=-1 if kind in (*CONSUMING_KINDS, "load_portfolio") else 1)
            for name, kind in kinds.items()
        ]

    def scores(self, periods: int) -> pd.DataFrame:
        """Of each method, on pretend events of that many periods."""
        scores: list[Score] = []
        for load in self._loads:
            instructions = self._instructions.get(load.name, [])
            scores += compare_load(load, self._meter(load.name), instructions, self._calendar, periods)
        for _, unit in self._units:
            scores += compare_unit(unit, periods)
        return pd.DataFrame(scores, columns=Score._fields)


def _is_member(unit: Row, quarter: int) -> bool:
    return bool(unit.get("commissioned", date.min) <= day_of(quarter) < unit.get("decommissioned", date.max))


def _load(row: Row, changes: list[tuple[date, str]]) -> LoadPortfolio:
    return LoadPortfolio(
        name=row["entity"],
        method=row.get("baseline_method", "high_x_of_y"),
        history_from=row.get("history_from"),
        member_changes=[day for day, change in changes if change == "members"],
        requests=[(day, change) for day, change in changes if change != "members"],
    )


def portfolio_of(entities: pd.DataFrame) -> dict[str, str]:
    """By entity or plant, the portfolio of which it is a member."""
    members = entities.dropna(subset="portfolio")
    return dict(zip(members["plant"].fillna(members["entity"]), members["portfolio"], strict=True))


def afrr_capability_mw(entities: pd.DataFrame) -> dict[str, float]:
    """By entity, the larger of its registered upward and downward aFRR."""
    return entities.set_index("entity")[["afrr_up_mw", "afrr_down_mw"]].max(axis=1).to_dict()


def without_signals(entities: pd.DataFrame, daily: pd.DataFrame) -> list[str]:
    """Section 5.1: a line for each portfolio that is registered for aFRR, and has no row in `qf_daily`."""
    capability_mw = afrr_capability_mw(entities[entities["kind"].isin(_DECLARING_KINDS)])
    silent = sorted({name for name, mw in capability_mw.items() if mw > 0} - set(daily["entity"]))
    return [f"{name}: coverage is 0%: it is registered for aFRR, but has no rows of afrr_signals" for name in silent]


def without_result(baselines: pd.DataFrame, most: int = 10) -> list[str]:
    """A line for each event that is pending or has failed."""
    lacking = baselines[baselines["status"] != "computed"].drop_duplicates(["entity", "reason"])
    lines = [f"{row.entity} from {row.start:%Y-%m-%dT%H:%MZ}: {row.reason}" for row in lacking[:most].itertuples()]
    if len(lacking) > most:
        lines.append(f"and {len(lacking) - most} more events without a result")
    return lines
