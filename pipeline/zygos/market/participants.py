"""The day's participants, net demand and requirements."""

import math
from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import build_entities, in_market, records
from zygos.market.periods import arrays, offer_steps
from zygos.market.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import DISPATCHABLE_KINDS, PRODUCTS, Entity, Unit
from zygos_models.initial import InitialState
from zygos_models.market import SYSTEM, Array, FixedSchedule, MarketDay, Participant, on_permitted_fuels
from zygos_models.offers import EnergyOffer

_INITIAL_FIELDS = ("output_mw", "hours_in_state", "phase", "thermal_state", "stored_mwh", "uninstructed_mw")


def initial_states(rows: pd.DataFrame) -> dict[str, InitialState]:
    """Rows of `initial_conditions`, or of a closing state, by unit."""
    return {
        row["entity"]: InitialState(**{name: row[name] for name in _INITIAL_FIELDS if name in row})
        for row in records(rows)
    }


class Declared:
    """What the day's tables say about each entity."""

    def __init__(self, tables: Tables, day: date) -> None:
        self.periods = periods = calendar.period_count(day)
        self.schedules = arrays(tables["schedules"], ["entity"], "mw", periods)
        self._declared = {
            column: arrays(tables["declarations"], ["entity"], column, periods)
            for column in ("available_mw", "available_min_mw", "mandatory_mw", "fixed_mw")
        }
        registered = in_market(tables["entities"], day)
        self._operation = {
            name: operation
            for rows, names in ((registered, "name"), (tables["declarations"], "entity"))
            for name, operation in zip(rows[names].tolist(), rows["operation"].tolist(), strict=True)
            if pd.notna(operation)
        }
        self._max_mwh = dict(zip(tables["daily_limits"]["entity"], tables["daily_limits"]["max_mwh"], strict=True))
        self.initial = initial_states(tables["initial_conditions"])
        self._energy = offer_steps(tables["energy_offers"], ["entity", "direction"], "price_eur_per_mwh", periods)
        self._capacity = offer_steps(tables["capacity_offers"], ["entity", "product"], "price_eur_per_mw_h", periods)

    def _limits(self, column: str, *names: str) -> list[Array]:
        return [self._declared[column][name] for name in names if name in self._declared[column]]

    def available_mw(self, entity: Entity, unit: Unit) -> Array:
        """A plant's declaration and its configuration's both apply."""
        return np.fmin.reduce(
            [np.full(self.periods, unit.pmax_mw), *self._limits("available_mw", entity.name, unit.name)]
        )

    def available_min_mw(self, entity: Entity, unit: Unit) -> Array:
        """The same. A plant's minimum can raise that of any configuration, but lowers only the smallest's."""
        nothing = np.full(self.periods, np.nan)
        own_mw, plant_mw = (self._declared["available_min_mw"].get(name, nothing) for name in (unit.name, entity.name))
        if unit.pmin_mw > min(each.pmin_mw for each in entity.units):
            own_mw = np.nan_to_num(own_mw, nan=unit.pmin_mw)
        return np.nan_to_num(np.fmax(own_mw, plant_mw), nan=unit.pmin_mw)

    def participant(self, entity: Entity) -> Participant:
        """The entity with its schedule, limits, state and offers. Where two limits apply, the tighter counts."""
        nothing = np.full(self.periods, np.nan)
        schedule_mw = self.schedules.get(entity.name, np.zeros(self.periods))
        fixed_mw, operation = self._declared["fixed_mw"].get(entity.name, nothing), self._operation.get(entity.name)
        return Participant(
            entity=entity,
            schedule_mw=schedule_mw,
            fixed=FixedSchedule(operation, np.where(np.isnan(fixed_mw), schedule_mw, fixed_mw)) if operation else None,
            available_mw={unit.name: self.available_mw(entity, unit) for unit in entity.units},
            available_min_mw={unit.name: self.available_min_mw(entity, unit) for unit in entity.units},
            mandatory_mw=np.fmax.reduce([np.zeros(self.periods), *self._limits("mandatory_mw", entity.name)]),
            initial={unit.name: self.initial.get(unit.name, InitialState()) for unit in entity.units},
            max_mwh=self._max_mwh.get(entity.name, math.inf),
            energy_offers={
                unit.name: list(map(EnergyOffer, self._energy[unit.name, "up"], self._energy[unit.name, "down"]))
                for unit in entity.units
                if (unit.name, "up") in self._energy and (unit.name, "down") in self._energy
            },
            capacity_offers={
                (unit.name, product): self._capacity[unit.name, product]
                for unit in entity.units
                for product in PRODUCTS
                if (unit.name, product) in self._capacity
            },
        )


def gas_alert_level(tables: Tables) -> int:
    """The gas system's alert level on the day; 0 if none is given."""
    return int(max(tables["gas_alerts"]["alert_level"].dropna(), default=0))


def participants(tables: Tables, day: date) -> tuple[Participant, ...]:
    """Every dispatchable entity, on the fuels that the day permits."""
    declared, entities = Declared(tables, day), build_entities(tables, day).values()
    return on_permitted_fuels(
        (declared.participant(e) for e in entities if e.kind in DISPATCHABLE_KINDS), gas_alert_level(tables)
    )


def portfolio_res_mw(members: Iterable[Participant], zone: str, periods: int) -> Array:
    """The part of a zone's RES forecast that belongs to portfolios, which are scheduled like any other entity."""
    portfolios = [p for p in members if p.entity.kind == "res_portfolio" and p.entity.zone == zone]
    return sum((mw for p in portfolios for mw in p.available_mw.values()), np.zeros(periods))


def market_day(tables: Tables, day: date) -> MarketDay:
    """The day as the ISP sees it: participants, forecast net demand, requirements and corridors."""
    members, periods = participants(tables, day), calendar.period_count(day)
    requirements = tables["requirements"].assign(zone=tables["requirements"]["zone"].fillna(SYSTEM))
    required = arrays(requirements, ["zone", "product"], "required_mw", periods)
    limits = arrays(tables["corridors"], ["from_zone", "to_zone"], "limit_mw", periods)
    return MarketDay(
        participants=members,
        net_demand_mw={
            zone: series.residual_forecast_mw
            + portfolio_res_mw(members, zone, periods)
            - series.optional("net_import_schedule")
            for zone, series in zone_series(tables, day).items()
        },
        requirements_mw={key: np.nan_to_num(required[key]) for key in sorted(required)},
        corridors_mw={key: np.nan_to_num(limits[key]) for key in sorted(limits)},
        gas_alert_level=gas_alert_level(tables),
    )


def actual_net_demand_mw(tables: Tables, day: date, members: Iterable[Participant]) -> dict[str, Array]:
    """Per zone, what the participants turned out to have to meet."""
    return {
        zone: series.residual_actual_mw + portfolio_res_mw(members, zone, series.periods) - series.net_import_actual_mw
        for zone, series in zone_series(tables, day).items()
    }
