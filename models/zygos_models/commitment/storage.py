"""A battery's state of charge."""

from collections.abc import Sequence

import pyomo.environ as pyo

from zygos_models.market import Participant
from zygos_models.solver import Expr


def add_storage(block: pyo.Block, participant: Participant, output_mw: Sequence[Expr], period_h: float) -> list[Expr]:
    """The stored energy at the end of each period; empty for an entity that is no battery.

    The rule has no batteries, so this is beyond it:

        output[t] = discharge[t] - charge[t], of which one is 0
        stored[t] = stored[t - 1] + period_h * (efficiency * charge[t] - discharge[t])
        0 <= stored[t] <= capacity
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
        change_mwh = period_h * (storage.efficiency * block.charge_mw[t] - discharge_mw)
        block.storage.add(block.stored_mwh[t] == before + change_mwh)
        before = block.stored_mwh[t]
    # The horizon sees no value in the next day's energy, so the battery may not end emptier than it began.
    final_mwh = participant.initial_stored_mwh if participant.final_stored_mwh is None else participant.final_stored_mwh
    block.final_charge = pyo.Constraint(expr=before >= final_mwh)
    return [block.stored_mwh[t] for t in periods]
