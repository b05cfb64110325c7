"""A battery's store. The manual is older than batteries in this market, so this constraint is Zygos's own."""

import math
from collections.abc import Iterator

import numpy as np

from zygos_models.calendar import PERIOD_H
from zygos_models.rtbm.constraints.family import Family, Market, Slack, slacks_of
from zygos_models.rtbm.model import Rows, SoftRows, Solution, Variable
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.solver import Expr, total


def stored_energy(market: Market) -> Family:
    """A battery keeps the energy, and the room, to back its FCR and aFRR awards at the end of each period.

        charging[h] >= -output[h], and >= 0
        stored[h] = stored now - 0.25 h * sum(output + (1 - efficiency) * charging) up to h
        backing time * upward awards <= stored[h] <= capacity - backing time * efficiency * downward awards

    An inflated `charging` would make room by burning energy. So the binding period's upper limit, like empty and
    full, which never give way, is put on its output directly; only the look-ahead's is approximate.
    """
    model, output = market.model, market.output
    stores = {e: member.entity.storage for e, member in enumerate(market.members) if member.entity.storage}
    batteries, each_battery = list(stores), (market.periods, len(stores))
    loss = [1 - storage.efficiency for storage in stores.values()]
    charging = Variable(model, *each_battery)

    def drawn(h: int, b: int) -> Expr:
        return total(output[k, batteries[b]] + loss[b] * charging[k, b] for k in range(h + 1))

    covers_intake = Rows(model, lambda h, b: charging[h, b] + output[h, batteries[b]], *each_battery)
    keeps_energy = SoftRows(model, drawn, *each_battery)
    keeps_room = SoftRows(model, lambda h, b: drawn(h, b) if h else output[h, batteries[b]], *each_battery)

    def bound(run: Run) -> None:
        if not batteries:
            return
        most_drawn_mw, least_drawn_mw = np.zeros((2, len(run.horizon), len(batteries)))
        for b, (e, storage) in enumerate(stores.items()):
            plan, stored_mwh = run.outlooks[e].plan, run.outlooks[e].state.stored_mwh
            for h, t in enumerate(run.horizon):
                least_mwh, most_mwh = plan.backing_mwh(t)
                most_drawn_mw[h, b] = (stored_mwh - least_mwh) / PERIOD_H
                least_drawn_mw[h, b] = (stored_mwh - most_mwh) / PERIOD_H
                if h == BINDING:
                    least_drawn_mw[h, b] = storage.output_mw(most_mwh - stored_mwh, PERIOD_H)
        always, penalty = run.every_period(len(batteries)), market.settings.energy_penalty
        charging.between(0.0, np.maximum(-np.minimum(run.low_mw, run.profile_mw)[:, batteries], 0.0), always)
        covers_intake.between(0.0, math.inf, always)
        keeps_energy.between(-math.inf, most_drawn_mw, always, penalty)
        keeps_room.between(least_drawn_mw, math.inf, always, penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        unbacked_mw = keeps_energy.over(solution) + keeps_room.short(solution)
        return slacks_of([market.names[e] for e in batteries], stored_energy=unbacked_mw[BINDING])

    return Family(bound, slacks)
