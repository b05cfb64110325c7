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
    """A battery neither runs empty nor overflows. By the end of each period, with sums over the horizon so far:

        charging[h] >= -output[h], and >= 0
        0.25 h * sum(output + (1 - efficiency) * charging) <= stored
        0.25 h * sum(output) >= stored - capacity

    Counting no loss against overflow keeps this linear.
    """
    model, output = market.model, market.output
    stores = {e: member.entity.storage for e, member in enumerate(market.members) if member.entity.storage}
    batteries, each_battery = list(stores), (market.periods, len(stores))
    loss = [1 - storage.efficiency for storage in stores.values()]
    capacity_mwh = np.array([storage.capacity_mwh for storage in stores.values()])
    charging = Variable(model, *each_battery)

    def drawn_without_loss(h: int, b: int) -> Expr:
        return total(output[k, batteries[b]] for k in range(h + 1))

    def drawn(h: int, b: int) -> Expr:
        return total(output[k, batteries[b]] + loss[b] * charging[k, b] for k in range(h + 1))

    covers_intake = Rows(model, lambda h, b: charging[h, b] + output[h, batteries[b]], *each_battery)
    not_overflowing = SoftRows(model, drawn_without_loss, *each_battery)
    not_empty = SoftRows(model, drawn, *each_battery)

    def bound(run: Run) -> None:
        always, penalty = run.every_period(len(batteries)), market.settings.energy_penalty
        stored_mwh = np.array([run.outlooks[e].state.stored_mwh for e in batteries])
        charging.between(0.0, math.inf, always)
        covers_intake.between(0.0, math.inf, always)
        not_empty.between(-math.inf, stored_mwh / PERIOD_H, always, penalty)
        not_overflowing.between((stored_mwh - capacity_mwh) / PERIOD_H, math.inf, always, penalty)

    def slacks(run: Run, solution: Solution) -> Iterator[Slack]:
        outside_mw = not_empty.over(solution) + not_overflowing.short(solution)
        return slacks_of([market.names[e] for e in batteries], stored_energy=outside_mw[BINDING])

    return Family(bound, slacks)
