"""What settlement needs to know about each entity and zone in each period. `tables` includes the earlier results."""

from dataclasses import fields
from datetime import date

import numpy as np
import pandas as pd

from zygos.cases.entities import build_entities, records
from zygos.cases.market import participants
from zygos.cases.periods import arrays
from zygos.cases.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import PRODUCTS, RES_UNIT_KINDS
from zygos_models.settlement.position import Position, ZonePrices

_NEXT_MW = 0.001


def positions(tables: Tables, day: date) -> list[Position]:
    """Renewable units are settled through their portfolio."""
    settled = [e for e in build_entities(tables, day).values() if e.kind not in RES_UNIT_KINDS]
    entities = pd.DataFrame(
        [(e.name, e.kind, e.zone, e.provider) for e in settled], columns=["entity", "kind", "zone", "provider"]
    )
    starts = calendar.period_starts(day)
    periods = pd.DataFrame({"t": range(len(starts)), "period": range(1, len(starts) + 1), "start": starts})
    dispatch = tables["rtbm_dispatch"].assign(activated_mw=lambda rows: rows["up_mw"] - rows["down_mw"])
    signals = tables["afrr_signals"]
    declared = signals.groupby(["entity", signals["time"].dt.floor("15min").rename("start")])["baseline_mw"].mean()
    found = periods.merge(entities, how="cross")
    for frame, when, columns in (
        (tables["schedules"].rename(columns={"mw": "schedule_mw"}), "period", ["schedule_mw"]),
        (tables["meters"].rename(columns={"mw": "meter_mw"}), "start", ["meter_mw"]),
        (tables["reference_load"], "period", ["baseline_mw"]),
        (dispatch, "period", ["activated_mw", "as_bid_eur"]),
        (tables["infeasibility"].rename(columns={"check": "flag"}), "period", ["flag", "effect"]),
        (declared.rename("afrr_baseline_mw").reset_index(), "start", ["afrr_baseline_mw"]),
        (_awards(tables, day), "period", None),
    ):
        wanted = frame if columns is None else frame[["entity", when, *columns]]
        found = found.merge(wanted, on=["entity", when], how="left", validate="one_to_one")
    return [Position(**row) for row in records(found[[field.name for field in fields(Position)]])]


def _awards(tables: Tables, day: date) -> pd.DataFrame:
    """The binding ISP's awards as bid, the share of them that was available, and the offers that price aFRR energy."""
    members = {member.name: member for member in participants(tables, day)}
    shares = arrays(tables["reserve_availability"], ["entity"], "available_share", calendar.period_count(day))
    instructed = tables["rtbm_dispatch"][["entity", "period", "dispatch_mw", "phase"]].rename(
        columns={"phase": "real_phase"}
    )
    schedule = tables["isp_schedule"]
    awarded = schedule[schedule[[f"{product}_mw" for product in PRODUCTS]].sum(axis=1) > 0]
    rows = []
    for row in records(awarded.merge(instructed, on=["entity", "period"])):
        member, t, in_outage = members[row["entity"]], row["period"] - 1, row["real_phase"] == "outage"
        unit = row["configuration"] if row["configuration"] in member.available_mw else member.scheduled_unit(t)
        awards_mw = {product: row[f"{product}_mw"] for product in PRODUCTS if row[f"{product}_mw"] > 0}
        share = shares[member.name][t] if member.name in shares else np.nan
        offer, mw = member.energy_offers[unit][t], row["dispatch_mw"]
        rows.append(
            {
                "entity": member.name,
                "period": row["period"],
                "under_agc": not in_outage and not {"afrr_up", "afrr_down"}.isdisjoint(awards_mw),
                "afrr_up_offer": offer.price_at(mw, mw + _NEXT_MW),
                "afrr_down_offer": offer.price_at(mw, mw - _NEXT_MW),
                "award_mw": sum(awards_mw.values()),
                "award_eur_per_h": row["capacity_eur_per_h"],
                "available_share": float(not in_outage) if np.isnan(share) else share,
            }
        )
    names = ["under_agc", "afrr_up_offer", "afrr_down_offer", "award_mw", "award_eur_per_h", "available_share"]
    return pd.DataFrame(rows, columns=["entity", "period", *names]).astype({"entity": "str", "period": "int64"})


def zone_prices(tables: Tables, day: date) -> dict[int, dict[str, ZonePrices]]:
    """By period index and zone."""
    given = {
        zone: {name: known.given(name) for name in ("afrr_up_price", "afrr_down_price", "day_ahead_price")}
        for zone, known in zone_series(tables, day).items()
    }
    prices: dict[int, dict[str, ZonePrices]] = {}
    for row in tables["rtbm_price"].itertuples():
        supplied = {name: float(values[row.period - 1]) for name, values in given[row.zone].items()}
        cleared = row.up_price, row.down_price, row.voaa_up, row.voaa_down
        prices.setdefault(row.period - 1, {})[row.zone] = ZonePrices(*cleared, **supplied)
    return prices
