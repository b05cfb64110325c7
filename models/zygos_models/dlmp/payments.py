"""What each entity earns at a set of prices, against what it could have earned by choosing for itself."""

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.alone import Alone, Prices
from zygos_models.dlmp.model import NodalModel
from zygos_models.market import Array

_AMOUNTS = ["revenue_eur", "cost_eur", "make_whole_eur", "lost_opportunity_eur"]


def payments(
    model: NodalModel, alone: Alone, rules: dict[str, Prices], solution: Array, given_mw: dict[str, dict[str, Array]]
) -> pd.DataFrame:
    """Each entity's revenue and cost under each pricing rule. `given_mw` is by product and entity.

    make whole       = max(cost - revenue, 0)
    lost opportunity = the profit of its best schedule at these prices - its profit
    """
    rows = []
    for rule, prices in rules.items():
        net_costs = alone.net_costs(prices)
        # At the prices of its own LP, what has no commitment is already doing its best.
        choosing = alone.committed if rule == "ip" or not alone.committed else alone.everyone
        best = alone.best(net_costs, solution, choosing, whole=True)
        for name, own in alone.columns_of.items():
            bus = model.bus_of[name]
            revenue = PERIOD_H * sum(prices[p][bus] @ mw[name] for p, mw in given_mw.items() if name in mw)
            cost = alone.costs[own] @ solution[own] + model.fixed_cost_eur[name]
            lost = net_costs[own] @ (solution[own] - best[own])
            rows.append((name, rule, revenue, cost, max(cost - revenue, 0.0), lost))
    table = pd.DataFrame(rows, columns=["entity", "rule", *_AMOUNTS])
    return table.assign(**{name: table[name].astype(float).round(2) + 0.0 for name in _AMOUNTS})
