"""The audit as a whole."""

from collections.abc import Iterator

import pandas as pd

from zygos_models.breach import Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.cost import cost_breaches
from zygos_models.isp.audit.entity import entity_breaches
from zygos_models.isp.audit.left import left_breaches
from zygos_models.isp.audit.system import Relaxation, System, system_breaches
from zygos_models.isp.audit.terms import PRODUCTS, Row, Subject
from zygos_models.isp.audit.ties import tie_breaches
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay, Participant

_CONCESSIONS = ("stop", "ramp", "max_up_time", "daily_energy", "mandatory", "trip", "derating", "programme")
_RUNNING = ("sync", "soak", "on", "transition", "desync")


def audit(day: MarketDay, settings: IspSettings, result: IspResult) -> list[Breach]:
    """Empty if the result is sound. Only a result that meets every constraint is asked whether it could be better."""
    by_entity = dict(iter(result.schedule.sort_values("t").groupby("entity")))
    if malformed := list(_malformed(day, by_entity)):
        return malformed
    relaxations = [
        Relaxation(*row) for row in result.relaxations[["t", "area", "kind", "mw", "relaxed_mw"]].to_numpy().tolist()
    ]
    flows = result.flows[["from_zone", "to_zone", "t", "flow_mw"]].itertuples(index=False)
    system = System(
        day=day,
        subjects=[
            _subject(day, settings, result, each, by_entity[each.entity.name], relaxations) for each in day.participants
        ],
        flows_mw={(from_zone, to_zone, t): mw for from_zone, to_zone, t, mw in flows},
        relaxations=[each for each in relaxations if each.kind not in _CONCESSIONS],
    )
    breaches = [*system_breaches(system), *cost_breaches(system, result.cost_eur)]
    breaches += [breach for subject in system.subjects for breach in entity_breaches(subject)]
    return breaches or [*left_breaches(system), *tie_breaches(system)]


def _permitted_units(day: MarketDay, declared: Participant) -> tuple[Unit, ...]:
    """§6: the alternative fuel is for days at gas alert level 2 or 3."""
    return tuple(unit for unit in declared.entity.units if day.gas_alert_level >= 2 or not unit.alternative_fuel)


def _malformed(day: MarketDay, by_entity: dict[str, pd.DataFrame]) -> Iterator[Breach]:
    """What must hold before the rows can be read at all: one for each period, each in one permitted unit."""
    for name in sorted(by_entity.keys() - {declared.entity.name for declared in day.participants}):
        yield Breach("tables", name, None, "it is scheduled, but takes no part")
    for declared in day.participants:
        entity, rows = declared.entity, by_entity.get(declared.entity.name)
        one_unit = "14" if any(unit.alternative_fuel for unit in entity.units) else "15"
        if rows is None or rows["t"].tolist() != list(range(len(declared.schedule_mw))):
            repeated = rows is not None and rows["t"].duplicated().any()
            yield Breach(
                one_unit if repeated else "tables", entity.name, None, "it does not have exactly one row in each period"
            )
            continue
        if rows[["schedule_mw", *(f"{product}_mw" for product in PRODUCTS)]].isna().any(axis=None):
            yield Breach("tables", entity.name, None, "a value is missing")
        elif not declared.fixed and not rows["phase"].isin([*_RUNNING, "off"]).all():
            yield Breach("tables", entity.name, None, "a phase is unknown")
        running = rows[rows["phase"].isin(_RUNNING)]
        forbidden = running[~running["configuration"].isin([unit.name for unit in _permitted_units(day, declared)])]
        for t, unit in forbidden[["t", "configuration"]].to_numpy():
            yield Breach(one_unit, entity.name, t, f"it cannot run as {unit} on this day")


def _subject(
    day: MarketDay,
    settings: IspSettings,
    result: IspResult,
    declared: Participant,
    schedule: pd.DataFrame,
    relaxations: list[Relaxation],
) -> Subject:
    entity, units = declared.entity, {unit.name: unit for unit in _permitted_units(day, declared)}
    rows = [
        Row(
            t=record["t"],
            unit=units.get(record["configuration"]),
            phase=record["phase"],
            mw=-record["schedule_mw"] if entity.kind == "pumping" else record["schedule_mw"],
            awards={product: record[f"{product}_mw"] for product in PRODUCTS},
            stored_mwh=record["stored_mwh"],
        )
        for record in schedule.to_dict("records")
    ]
    own = [each for each in relaxations if each.area == entity.name and each.kind in _CONCESSIONS]
    return Subject(
        declared=declared,
        rows=rows,
        conceded_mw={(each.kind, each.t): each.mw for each in own},
        units=tuple(units.values()),
        in_market=result.contracted or not entity.contracted,
        period_h=day.period_h,
        settings=settings,
        minimum_award_mw=day.minimum_award_mw.get(entity.name, 0.0),
    )
