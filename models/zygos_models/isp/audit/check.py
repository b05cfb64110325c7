"""The audit as a whole."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zygos_models.breach import Breach
from zygos_models.entities import PRODUCTS
from zygos_models.isp.audit.awards import award_breaches
from zygos_models.isp.audit.cost import cost_breaches
from zygos_models.isp.audit.output import output_breaches
from zygos_models.isp.audit.row import Row
from zygos_models.isp.audit.runs import run_breaches
from zygos_models.isp.audit.system import system_breaches
from zygos_models.isp.results import AWARD_COLUMNS, IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay, Participant, on_permitted_fuels


def audit(day: MarketDay, settings: IspSettings, result: IspResult) -> list[Breach]:
    """Empty if the result is sound."""
    participants = on_permitted_fuels(day.participants, day.gas_alert_level)
    day = replace(day, participants=participants)
    by_entity = dict(iter(result.schedule.sort_values("t").groupby("entity")))
    if malformed := list(_malformed(day, by_entity)):
        return malformed
    rows = {p.name: _rows(p, by_entity[p.name].to_dict("records")) for p in participants}
    breaches = [*system_breaches(day, settings, result, rows), *cost_breaches(day, settings, result, rows)]
    for participant in participants:
        if participant.entity.contracted and not result.contracted:
            closed = {name: np.zeros(day.periods) for name in participant.available_mw}
            participant = replace(participant, available_mw=closed, mandatory_mw=np.zeros(day.periods))
        own = rows[participant.name]
        breaches += output_breaches(participant, own, day.period_h)
        breaches += award_breaches(participant, own, settings)
        if not participant.fixed and participant.entity.storage is None:
            breaches += run_breaches(participant, own, day.period_h)
    return breaches


def _malformed(day: MarketDay, by_entity: dict[str, pd.DataFrame]) -> Iterator[Breach]:
    """What must hold before the rows can be read at all: one for each period, each in one known unit."""
    for name in by_entity.keys() - {participant.name for participant in day.participants}:
        yield Breach("tables", name, None, "it is scheduled, but takes no part")
    for participant in day.participants:
        rows, entity = by_entity.get(participant.name), participant.entity
        if rows is None or rows["t"].tolist() != list(range(day.periods)):
            repeated = rows is not None and rows["t"].duplicated().any()
            number = "tables" if not repeated else "14" if entity.dual_fuel else "15"
            yield Breach(number, entity.name, None, "it does not have exactly one row in each period")
            continue
        if rows[["schedule_mw", *AWARD_COLUMNS]].isna().any(axis=None):
            yield Breach("tables", entity.name, None, "a value is missing")
        running = rows[rows["phase"].isin(["sync", "soak", "on", "transition", "desync"])]
        for t, unit in running.loc[
            ~running["configuration"].isin([u.name for u in entity.units]), ["t", "configuration"]
        ].to_numpy():
            yield Breach("15" if entity.transitions else "14", entity.name, t, f"it cannot run as {unit} on this day")


def _rows(participant: Participant, records: list[dict[str, Any]]) -> list[Row]:
    units = {unit.name: unit for unit in participant.entity.units}
    return [
        Row(
            t=record["t"],
            unit=units.get(record["configuration"]),
            phase=record["phase"],
            mw=participant.entity.sign * record["schedule_mw"],
            awards={product: record[f"{product}_mw"] for product in PRODUCTS},
            stored_mwh=record["stored_mwh"],
        )
        for record in records
    ]
