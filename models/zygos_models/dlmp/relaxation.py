"""The LP relaxation, which gives the bound and the approximate convex-hull prices.

What makes a large one slow is that starts and ramps tie its periods together. So it is first *rehearsed* without those
ties, which is quick, finds most of the limits that matter, and gives rough prices.

In a very large one, each decision that those prices leave in no doubt is then *held*. What that can cost shows
in the prices of the rest, by Lagrangian duality:

    the whole relaxation >= the relaxation with decisions held - what their entities could gain alone at its prices
"""

import numpy as np

from zygos_models.dlmp.alone import Alone
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.stakes import Stakes
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.matrix import Indices

REHEARSED_FROM = 10_000
"""Integer variables."""
HELD_FROM = 15_000
"""On/off decisions: about 150 units over a day."""
DOUBT = 0.1
"""A decision is in doubt if prices that are higher or lower by this share would change it."""
_SAME = 1e-7
_SHARE_OF_THE_GAP = 0.75
"""The most that held decisions may take off the bound. Rounding the commitment of so many units needs little of it."""
_MOST_ROUNDS = 3


def relax(model: NodalModel, lp: GrowingLp, limits: Limits, alone: Alone) -> float:
    """Leave `lp` solved as the relaxation, with every limit that matters.

    Gives how far its objective may lie above the whole relaxation's, in €. That is 0 unless decisions are held.
    """
    if lp.matrix.integer.sum() >= REHEARSED_FROM:
        lp.restart(ignored=lp.matrix.rows(model.ties_between_periods()))
        limits.settle()
        on = lp.matrix.columns(each for line in model.fleet.timelines() for each in line)
        worth_holding = len(on) >= HELD_FROM and model.settings.gap > 0
        if worth_holding and (excess_eur := _relax_what_is_in_doubt(model, lp, limits, alone, on)) is not None:
            return excess_eur
    lp.restart()
    limits.settle()
    return 0.0


def _relax_what_is_in_doubt(
    model: NodalModel, lp: GrowingLp, limits: Limits, alone: Alone, on: Indices
) -> float | None:
    """Hold less in each round, until the entities could gain little alone. None if it never comes to that.

    It holds when a committed unit is on, and all that any other entity does. A committed unit's output is left free, as
    its ramps would turn a small error into a spike of the price.
    """
    stakes = Stakes(alone, limits.slacks, model.settings.ordc.voll)
    held = np.concatenate([on, *(own for own in alone.parts if not lp.matrix.integer[own].any())])
    for _ in range(_MOST_ROUNDS):
        values = np.where(lp.matrix.integer, lp.values.round(), lp.values)
        for schedule in (lp.values, *(_best_alone(lp, limits, alone, factor) for factor in (1 - DOUBT, 1, 1 + DOUBT))):
            held = held[np.abs(schedule[held] - values[held]) < _SAME]
        lp.restart(held, values[held])
        limits.settle()
        gain_eur = float(alone.net_costs(limits.rows.prices()) @ (lp.values - _best_alone(lp, limits, alone)))
        if gain_eur <= _SHARE_OF_THE_GAP * model.settings.gap * stakes.at_stake_eur(lp.values):
            return max(gain_eur, 0.0)
    return None


def _best_alone(lp: GrowingLp, limits: Limits, alone: Alone, factor: float = 1.0) -> Array:
    """What each entity would do by itself, at a multiple of the last solve's prices."""
    costs = alone.net_costs({product: factor * each for product, each in limits.rows.prices().items()})
    return alone.best(costs, lp.values, alone.everyone, whole=False)
