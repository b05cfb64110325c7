"""Equation 27 and section 3.2.5: each zone's balance, and the corridors between zones."""

from collections.abc import Iterator

import numpy as np

from zygos_models.corridors import Flow, directed_flows
from zygos_models.market import Array
from zygos_models.rtbm.constraints.family import Family, Market, Slack, slacks_of
from zygos_models.rtbm.model import SoftRows, Solution, Variable
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.solver import Expr, total


class Grid:
    """The variable `flow[h, c]`: the net flow between each pair of zones, from the first of the pair to the second."""

    def __init__(self, market: Market) -> None:
        self._limits_mw = market.day.market.corridors_mw
        self.pairs = sorted({(min(ends), max(ends)) for ends in self._limits_mw})
        self.flow = Variable(market.model, market.periods, len(self.pairs))

    def inflow(self, h: int, zone: str) -> Expr:
        """The net flow into a zone."""
        return total(((to == zone) - (source == zone)) * self.flow[h, c] for c, (source, to) in enumerate(self.pairs))

    def limits_mw(self, directions: list[tuple[str, str]], horizon: range) -> Array:
        """By period and direction. A direction that is not declared is closed."""
        limits_mw = np.zeros((len(horizon), len(directions)))
        for c, direction in enumerate(directions):
            if direction in self._limits_mw:
                limits_mw[:, c] = self._limits_mw[direction][horizon.start : horizon.stop]
        return limits_mw

    def solved(self, t: int, solution: Solution) -> list[Flow]:
        """The binding period's flow in each declared direction."""
        net_mw = dict(zip(self.pairs, self.flow.solved(solution)[BINDING].tolist(), strict=True))
        return directed_flows(t, net_mw, self._limits_mw)


def corridor_limits(grid: Grid) -> Family:
    """Section 3.2.5: the net flow stays within each direction's limit, so a flow one way frees the other.

    -limit from b to a <= flow[h] from a to b <= limit from a to b
    """

    def bound(run: Run) -> None:
        forward_mw = grid.limits_mw(grid.pairs, run.horizon)
        back_mw = grid.limits_mw([(b, a) for a, b in grid.pairs], run.horizon)
        grid.flow.between(-back_mw, forward_mw, run.every_period(len(grid.pairs)))

    return Family(bound)


def zonal_balance(market: Market, grid: Grid) -> Family:
    """Equation 27, with the market schedules moved to the left: a zone's entities meet its net demand.

        sum(output[h]) + net inflow[h] + shortfall[h] - surplus[h] = day-ahead forecast[h] + expected error

    Beyond the coming period a run has only the day-ahead forecast, and assumes that its error persists. What a
    portfolio was scheduled or told to do is no error, although the measurements show it.
    """
    day = market.day
    zones = list(day.market.net_demand_mw)
    forecast_mw = np.column_stack([day.market.net_demand_mw[zone] for zone in zones])
    error_mw = np.column_stack([day.error_mw.get(zone, np.zeros(day.market.periods)) for zone in zones])

    def supply(h: int, z: int) -> Expr:
        within = (e for e, member in enumerate(market.members) if member.entity.zone == zones[z])
        return total(market.output[h, e] for e in within) + grid.inflow(h, zones[z])

    balance = SoftRows(market.model, supply, market.periods, len(zones), forecast_only=True)

    def bound(run: Run) -> None:
        t, accounted_mw = run.horizon.start, {o.plan.name: o.state.accounted_mw for o in run.outlooks}
        shown = [day.shown[zone][t] if zone in day.shown else () for zone in zones]
        own_moves_mw = [sum(each.moved_mw(accounted_mw) for each in of_zone) for of_zone in shown]
        demand_mw = forecast_mw[t : run.horizon.stop] + error_mw[t] + own_moves_mw
        balance.between(demand_mw, demand_mw, run.every_period(len(zones)), market.settings.balance_penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        return slacks_of(zones, shortfall=balance.short(solution)[BINDING], surplus=balance.over(solution)[BINDING])

    return Family(bound, slacks)
