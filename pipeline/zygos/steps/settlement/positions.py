"""What settlement needs to know about each entity and zone in each period. `tables` includes the earlier results."""

from dataclasses import fields
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import build_entities, records
from zygos.market.happenings import outages
from zygos.market.periods import arrays
from zygos.market.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import PRODUCTS, RES_UNIT_KINDS
from zygos_models.outages import PERIOD_MIN
from zygos_models.settlement.position import Position, ZonePrices


def positions(tables: Tables, day: date) -> list[Position]:
    """Each settled entity in each period. Renewable units are settled through their portfolio."""
    settled = [e for e in build_entities(tables, day).values() if e.kind not in RES_UNIT_KINDS]
    entities = pd.DataFrame(
        [(e.name, e.kind, e.zone, e.provider) for e in settled], columns=["entity", "kind", "zone", "provider"]
    )
    starts = calendar.period_starts(day)
    periods = pd.DataFrame({"t": range(len(starts)), "period": range(1, len(starts) + 1), "start": starts})
    dispatch = tables["rtbm_dispatch"].assign(activated_mw=lambda rows: rows["up_mw"] - rows["down_mw"])
    signals = tables["afrr_signals"]
    declared = signals.groupby(["entity", signals["time"].dt.floor("15min").rename("start")])["baseline_mw"].mean()
    agc = tables["rtbm_agc"].rename(columns={f"{way}_price": f"afrr_{way}_offer" for way in ("up", "down")})
    agc = agc.assign(under_agc=True)
    awards = tables["isp_schedule"].rename(columns={"capacity_eur_per_h": "award_eur_per_h"})
    awards = awards.assign(award_mw=awards[[f"{product}_mw" for product in PRODUCTS]].sum(axis=1))
    found = periods.merge(entities, how="cross")
    for frame, when, columns in (
        (tables["schedules"].rename(columns={"mw": "schedule_mw"}), "period", ["schedule_mw"]),
        (tables["meters"].rename(columns={"mw": "meter_mw"}), "start", ["meter_mw"]),
        (tables["reference_load"], "period", ["baseline_mw"]),
        (dispatch, "period", ["activated_mw", "uninstructed_mw", "as_bid_eur", "other_purpose"]),
        (tables["infeasibility"].rename(columns={"check": "flag"}), "period", ["flag", "effect"]),
        (agc, "period", ["afrr_up_offer", "afrr_down_offer", "under_agc"]),
        (awards, "period", ["award_mw", "award_eur_per_h"]),
        (declared.rename("afrr_baseline_mw").reset_index(), "start", ["afrr_baseline_mw"]),
    ):
        found = found.merge(frame[["entity", when, *columns]], on=["entity", when], how="left", validate="one_to_one")
    found = _with_availability(found, tables, day)
    return [Position(**row) for row in records(found[[field.name for field in fields(Position)]])]


def _with_availability(found: pd.DataFrame, tables: Tables, day: date) -> pd.DataFrame:
    """Awards are not available out of the market, nor from a trip on. What a trip takes is not aFRR either."""
    dispatch = tables["rtbm_dispatch"].set_index(["entity", "period"])
    phase = dispatch["phase"].reindex(pd.MultiIndex.from_frame(found[["entity", "period"]]))
    planned = tables["isp_schedule"].set_index(["entity", "period"])["phase"].reindex(phase.index)
    share = np.where((phase == "on") | (phase == planned), 1.0, 0.0)
    t, surprised = found["t"].to_numpy(), np.zeros(len(found), dtype=bool)
    for outage in outages(tables, day):
        covered = outage.span.shares(t.max() + 1)[t] * (found["entity"] == outage.entity).to_numpy()
        surprised |= (covered > 0) & (outage.span.known_min > PERIOD_MIN * t)
        share -= covered * (outage.available_mw == 0)
    share = share.clip(0)
    for name, given in arrays(
        tables["reserve_availability"], ["entity"], "available_share", found["period"].max()
    ).items():
        own = (found["entity"] == name).to_numpy()
        share[own] = np.where(np.isnan(given), share[own], given) if own.any() else []
    return found.assign(available_share=share, under_agc=found["under_agc"].notna() & ~surprised)


def zone_prices(tables: Tables, day: date) -> dict[int, dict[str, ZonePrices]]:
    """The cleared mFRR prices and the supplied aFRR and day-ahead ones, by period index and zone."""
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
