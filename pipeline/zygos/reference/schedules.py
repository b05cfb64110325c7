"""Modelled market schedules where the day-ahead volumes are not known: an energy-only market."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from zygos.market.missing import entities_without
from zygos.market.participants import market_day, portfolio_res_mw
from zygos.market.system import zone_series
from zygos.reference.bids import with_bids
from zygos.reference.demo import unbought_mw
from zygos.reference.passive import share_out
from zygos.reference.shapes import wander
from zygos.tables.frames import Tables, modelled
from zygos_models import calendar
from zygos_models.exchange import clear_exchange

_LOAD_ERROR_SHARE = 0.012
"""How far the market's view of the load is from the operator's forecast, as a standard deviation."""


def schedules(tables: Tables, day: date) -> pd.DataFrame:
    """A schedule for each entity that has none, such that all of a zone's schedules add up to zero."""
    lacking = set(entities_without(tables, day, "schedules"))
    if not lacking:
        return modelled("schedules", [], "")
    market, zones, quarters = market_day(tables, day), zone_series(tables, day), calendar.quarters_per_isp_period(day)
    error_mw = {
        zone: np.repeat(_LOAD_ERROR_SHARE * wander(day, f"market error {zone}", known.periods // 4, 0.7), 4)
        * known.load_forecast_mw
        - unbought_mw(tables, day, zone)
        for zone, known in zones.items()
    }
    # Load portfolios stay out of the exchange: their events then come from the real-time market.
    bidders = tuple(p for p in market.participants if p.name in lacking and p.entity.kind != "load_portfolio")
    unmet_mw = {zone: mw + error_mw[zone] for zone, mw in market.net_demand_mw.items()}
    found = {}
    for member in market.participants:
        if member not in bidders:
            found[member.name] = member.schedule_mw
            unmet_mw[member.entity.zone] -= member.entity.sign * member.schedule_mw
    on_gas = with_bids([bidder.on_primary_fuel() for bidder in bidders], tables, day)
    cleared, flows = clear_exchange(
        replace(market, participants=on_gas, net_demand_mw=unmet_mw).resampled(factor=quarters)
    )
    for flow in flows:
        during = slice(flow.t * quarters, (flow.t + 1) * quarters)
        unmet_mw[flow.from_zone][during] += flow.flow_mw
        unmet_mw[flow.to_zone][during] -= flow.flow_mw
    for member in bidders:
        found[member.name] = np.repeat(cleared[member.name], quarters).round(3) + 0.0
        unmet_mw[member.entity.zone] -= member.entity.sign * found[member.name]

    for zone, known in zones.items():
        # What the exchange could not place stays with the passive entities, so that all schedules add up to zero.
        res_mw = known.res_forecast_mw - portfolio_res_mw(market.participants, zone, known.periods)
        found |= share_out(
            tables,
            day,
            zone,
            load_mw=known.load_forecast_mw + error_mw[zone] - np.maximum(unmet_mw[zone], 0),
            res_mw=res_mw + known.fixed_mw + np.minimum(unmet_mw[zone], 0),
            net_import_mw=known.optional("net_import_schedule"),
        )
    rows: list[dict[str, object]] = [
        {"day": day, "period": period, "entity": name, "mw": mw}
        for name in sorted(lacking)
        for period, mw in enumerate(found[name].tolist(), 1)
    ]
    return modelled("schedules", rows, "a least-cost energy market")
