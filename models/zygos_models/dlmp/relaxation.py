"""The LP relaxation, which gives the bound and the approximate convex-hull prices."""

import numpy as np

from zygos_models.dlmp.alone import Alone
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.settings import ENERGY
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

REHEARSED_FROM = 10_000
"""Integer variables."""
_ENERGY_GUESS, _RESERVE_GUESS = 1.3, 0.1
"""As multiples of the merit order's price."""


def relax(model: NodalModel, lp: GrowingLp, limits: Limits, alone: Alone) -> None:
    """Leave `lp` solved as the relaxation of the whole model, with every limit that matters.

    A large case is first solved for a guessed commitment. That LP is small, and finds most of those limits.
    """
    decisions = np.flatnonzero(lp.matrix.integer).astype(np.int32)
    if len(decisions) >= REHEARSED_FROM:
        merit = np.tile(_merit_order_price(model), (len(model.case.network.buses), 1))
        costs = alone.net_costs({p: merit * (_ENERGY_GUESS if p == ENERGY else _RESERVE_GUESS) for p in model.products})
        lp.restrict(decisions, alone.best(costs, 0 * costs, alone.committed, whole=True)[decisions].round())
        limits.settle()
    lp.restrict(decisions[:0], np.zeros(0))
    limits.settle()


def _merit_order_price(model: NodalModel) -> Array:
    """By period: the mean cost at full output of the last unit needed, without a network or starts."""
    case, prices = model.case, []
    residual_mw = case.by_bus(case.demand_mw).sum(axis=0) - sum(case.res_mw.values())
    for t, needed_mw in enumerate(residual_mw):
        blocks = [(model.settings.ordc.voll, np.inf)]
        for member in (p for p in case.participants if p.entity.sign > 0 and not p.fixed):
            unit = max(member.entity.units, key=lambda each: each.pmax_mw)
            if (mw := member.available_mw[unit.name][t]) > 0:
                cost = member.energy_offers[unit.name][t].cost_eur_per_h(0.0, mw) + unit.no_load_cost_eur_per_h
                blocks.append((cost / mw, mw))
        costs, sizes_mw = np.array(sorted(blocks)).T
        prices.append(costs[np.searchsorted(sizes_mw.cumsum(), needed_mw)])
    return np.array(prices)
