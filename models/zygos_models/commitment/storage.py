"""A battery's state of charge."""

from collections.abc import Sequence
from itertools import accumulate

import pyomo.environ as pyo

from zygos_models.commitment.plant import Rules
from zygos_models.market import Participant
from zygos_models.solver import Expr


def add_storage(block: pyo.Block, participant: Participant, output_mw: Sequence[Expr], rules: Rules) -> list[Expr]:
    """The stored energy at the end of each period; empty for an entity that is no battery.

    The rule has no batteries, so this is beyond it:

        output[t] = discharge[t] - charge[t], of which one is 0
        stored[t] = stored[t - 1] + period_h * (efficiency * charge[t] - discharge[t])
        0 <= stored[t] <= capacity

    The ISP leaves it to the owner's offers how charged the battery ends. A study makes it end as it began.
    """
    storage = participant.entity.storage
    if storage is None:
        return []
    periods = range(participant.periods)
    block.charge_mw = pyo.Var(periods, bounds=(0, storage.charge_mw))
    block.charging = pyo.Var(periods, domain=pyo.Binary)
    block.stored_mwh = pyo.Var(periods, bounds=(0, storage.capacity_mwh))
    block.storage = pyo.ConstraintList()
    before: Expr = participant.initial_stored_mwh
    for t in periods:
        discharge_mw = output_mw[t] + block.charge_mw[t]
        block.storage.add(discharge_mw >= 0)
        # Charging and discharging at once would burn energy, which pays when there is a surplus.
        block.storage.add(discharge_mw <= participant.entity.pmax_mw * (1 - block.charging[t]))
        block.storage.add(block.charge_mw[t] <= storage.charge_mw * block.charging[t])
        change_mwh = rules.period_h * (storage.efficiency * block.charge_mw[t] - discharge_mw)
        block.storage.add(block.stored_mwh[t] == before + change_mwh)
        before = block.stored_mwh[t]
    # A battery whose declarations conflict may be unable to charge again.
    if not rules.balancing and not participant.allowance:
        block.final_charge = pyo.Constraint(expr=before >= participant.initial_stored_mwh)
    return [block.stored_mwh[t] for t in periods]


def charge_along(participant: Participant, output_mw: Sequence[float], period_h: float) -> list[float]:
    """The stored energy that a given output leaves after each period; empty for an entity that is no battery."""
    storage = participant.entity.storage
    if storage is None:
        return []
    changes_mwh = (storage.change_mwh(mw, period_h) for mw in output_mw)
    return [participant.initial_stored_mwh + change_mwh for change_mwh in accumulate(changes_mwh)]
