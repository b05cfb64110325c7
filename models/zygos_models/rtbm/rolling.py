"""The day as a chain of runs, each starting from the instructions of the one before."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.corridors import Flow
from zygos_models.market import Array, MarketDay
from zygos_models.rtbm.clearing import Clearing
from zygos_models.rtbm.plan import Plan, State
from zygos_models.rtbm.prices import ZonePrices, price_area, zone_prices
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.solver import SolverReport

_DISPATCH_COLUMNS = ["t", "entity", "phase", "market_schedule_mw", "dispatch_mw", "up_mw", "down_mw", "as_bid_eur"]


@dataclass(frozen=True)
class RtbmResult:
    dispatch: pd.DataFrame
    prices: pd.DataFrame
    flows: pd.DataFrame
    slacks: pd.DataFrame
    solver: SolverReport
    """The objective is the as-bid cost of the binding periods."""


def run_rtbm(
    day: MarketDay,
    isp_schedule: pd.DataFrame,
    actual_net_demand_mw: Mapping[str, Array],
    settings: RtbmSettings,
    flagged: Set[tuple[str, int]] = frozenset(),
) -> RtbmResult:
    """Clear every quarter-hour in turn.

    A run sees the coming period's actual net demand, as the short-term forecast that the operator has by then. For
    its look-ahead it knows only the day-ahead forecast, and assumes that the present error persists.
    `flagged` holds each entity and period with an infeasible market schedule: it is dispatched, but sets no price.
    """
    by_entity = dict(iter(isp_schedule.sort_values("t").groupby("entity")))
    plans = {p.name: Plan(p, by_entity[p.name]) for p in day.participants}
    states = {p.name: State.at_day_start(p) for p in day.participants}
    dispatch, prices, flows, slacks = [], [], [], []
    seconds = 0.0
    for t in range(day.periods):
        horizon = range(t, min(t + 1 + settings.look_ahead_periods, day.periods))
        expected_mw = {
            zone: (forecast_mw[t : horizon.stop] + actual_net_demand_mw[zone][t] - forecast_mw[t]).tolist()
            for zone, forecast_mw in day.net_demand_mw.items()
        }
        cleared = Clearing(horizon, plans, states, expected_mw, day.corridors_mw, settings).solve()
        seconds += cleared.solver.seconds
        for name, plan in plans.items():
            mw, market_mw = cleared.injection_mw[name], plan.market_mw[t]
            states[name].follow(plan, t, mw)
            moved_mw = plan.activated_mw(t, mw)
            as_bid_eur = PERIOD_H * plan.offer(t).cost_eur_per_h(market_mw, market_mw + moved_mw)
            dispatch.append(
                (t, name, plan.phase[t], market_mw, mw, max(0.0, moved_mw), max(0.0, -moved_mw), as_bid_eur)
            )
        for zone in day.net_demand_mw:
            area = price_area(zone, cleared.flows)
            members = [
                plan
                for name, plan in plans.items()
                if plan.participant.entity.zone in area and (name, t) not in flagged
            ]
            prices.append((t, zone, *zone_prices(members, cleared.injection_mw, t)))
        flows += cleared.flows
        slacks += [(t, *slack) for slack in cleared.slacks]
    table = pd.DataFrame(dispatch, columns=_DISPATCH_COLUMNS)
    cost_eur = float(table["as_bid_eur"].sum())
    return RtbmResult(
        dispatch=table,
        prices=pd.DataFrame(prices, columns=["t", "zone", *ZonePrices._fields]),
        flows=pd.DataFrame(flows, columns=Flow._fields),
        slacks=pd.DataFrame(slacks, columns=["t", "kind", "subject", "mw"]),
        solver=SolverReport("optimal", cost_eur, cost_eur, seconds),
    )
