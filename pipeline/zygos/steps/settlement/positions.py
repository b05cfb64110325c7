"""What settlement needs to know about each entity and zone in each period. `tables` includes the earlier results."""

from dataclasses import fields
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.entities import build_entities, records
from zygos.market.happenings import outages
from zygos.market.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.entities import PRODUCTS, RES_UNIT_KINDS
from zygos_models.outages import PERIOD_MIN
from zygos_models.settlement.position import Position, ZonePrices

_NOISE_MW = 1e-3


def positions(tables: Tables, day: date, shares: pd.DataFrame) -> list[Position]:
    """Each settled entity in each period. Renewable units are settled through their portfolio.

    `shares` are the `capacity.available_shares` of the awards.
    """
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
        (shares, "period", ["available_share", "paid_share"]),
        (declared.rename("afrr_baseline_mw").reset_index(), "start", ["afrr_baseline_mw"]),
    ):
        found = found.merge(frame[["entity", when, *columns]], on=["entity", when], how="left", validate="one_to_one")
    # What an outage takes is imbalance, and not the controller's doing.
    found["under_agc"] = found["under_agc"].notna() & ~_lost_output(found, tables, day)
    return [Position(**row) for row in records(found[[field.name for field in fields(Position)]])]


def _lost_output(found: pd.DataFrame, tables: Tables, day: date) -> pd.Series:
    """Where an entity lost output after the period's run: by a reported outage, or as SCADA shows it."""
    t, lost = found["t"].to_numpy(), pd.Series(False, index=found.index)
    for outage in outages(tables, day):
        surprises = (outage.span.shares(t.max() + 1)[t] > 0) & (outage.span.known_min > PERIOD_MIN * t)
        lost |= surprises & (found["entity"] == outage.entity)
    dispatch, snapshots = tables["rtbm_dispatch"], tables["scada_snapshots"]
    seen_out = dispatch.query("started_from == 'scada' and phase == 'outage'")
    seen_out = seen_out.query("start_mw == 0 or start_mw < 0 < market_schedule_mw")
    # A snapshot tells of the period that it ends, or lies in.
    periods = np.ceil((snapshots["time"] - calendar.day_start(day)) / calendar.PERIOD)
    seen = snapshots.assign(period=periods.astype(int)).merge(dispatch, on=["entity", "period"])
    seen = seen[seen["quality"].fillna("good") == "good"]
    off_line = seen["online"].eq(False).fillna(False) & (seen["dispatch_mw"] != 0)
    cut = seen[off_line | (seen["max_mw"] < seen["dispatch_mw"].abs() - _NOISE_MW)]
    keys = {
        *zip(cut["entity"], cut["period"], strict=True),
        *zip(seen_out["entity"], seen_out["period"] - 1, strict=True),
    }
    return lost | pd.MultiIndex.from_frame(found[["entity", "period"]]).isin(keys)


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
