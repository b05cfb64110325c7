"""Awards of balancing capacity, and what an entity needs in order to deliver them (article 59 §4c(x))."""

from collections import defaultdict

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS, Unit
from zygos_models.isp.settings import IspSettings
from zygos_models.market import SYSTEM, MarketDay
from zygos_models.solver import Expr, new_variable, total


class Reserves:
    def __init__(self, fleet: Fleet, day: MarketDay, settings: IspSettings) -> None:
        self._fleet, self._day, self._settings = fleet, day, settings
        self.awards: dict[tuple[str, str, int], list[Expr]] = defaultdict(list)
        """By entity, product and period: the MW of each offer step."""
        self._costs: list[Expr] = []
        for dispatch in fleet.dispatches.values():
            block = dispatch.block
            block.award_mw = pyo.VarList()
            block.reserve_capability = pyo.ConstraintList()
            block.reserve_room = pyo.ConstraintList()
            block.reserve_ramp = pyo.ConstraintList()
            block.reserve_backing = pyo.ConstraintList()
            for t, ranges in enumerate(dispatch.ranges):
                for name in ranges:
                    for up in (True, False):
                        self._add_direction(dispatch, dispatch.participant.entity.unit(name), t, up=up)
        self.cost_eur = day.period_h * total(self._costs)

    def award_mw(self, entity: str, product: str, t: int) -> Expr:
        return total(self.awards.get((entity, product, t), ()))

    def _add_direction(self, dispatch: Dispatch, unit: Unit, t: int, *, up: bool) -> None:
        block, participant = dispatch.block, dispatch.participant
        rate = unit.ramp_up_mw_per_min if up == (participant.entity.sign > 0) else unit.ramp_down_mw_per_min
        reach_mw = rate * self._settings.reserve_minutes
        awards: dict[str, tuple[Expr, float]] = {}
        for product in UP_PRODUCTS if up else DOWN_PRODUCTS:
            limit_mw = unit.reserve_mw.get(product, 0.0)
            limit_mw = limit_mw if product.startswith("fcr") else min(limit_mw, reach_mw)
            if steps := self._offer_steps(dispatch, unit, product, t, limit_mw):
                awards[product] = total(steps), limit_mw
        if not awards:
            return
        span = dispatch.ranges[t][unit.name]
        awarded_mw = total(mw for mw, _ in awards.values())
        block.reserve_room.add(awarded_mw <= dispatch.room_mw(unit.name, t, up=up))
        restoration = [award for product, award in awards.items() if not product.startswith("fcr")]
        if sum(limit_mw for _, limit_mw in restoration) > reach_mw:
            block.reserve_ramp.add(total(mw for mw, _ in restoration) <= reach_mw * span.free)
        enabled = self._fleet.enabled(participant.name, t)
        if not isinstance(enabled, int) and up == (participant.entity.sign > 0):
            block.reserve_room.add(awarded_mw + span.output_mw <= span.high_mw * enabled)
        if (storage := participant.entity.storage) is not None:
            needed_mwh = self._settings.battery_backing_h * awarded_mw
            for stored_mwh in (
                dispatch.stored_mwh[t - 1] if t else participant.initial_stored_mwh,
                dispatch.stored_mwh[t],
            ):
                spare_mwh = stored_mwh if up else (storage.capacity_mwh - stored_mwh) / storage.efficiency
                block.reserve_backing.add(needed_mwh <= spare_mwh)

    def _offer_steps(self, dispatch: Dispatch, unit: Unit, product: str, t: int, limit_mw: float) -> list[Expr]:
        participant = dispatch.participant
        offers = participant.capacity_offers.get((unit.name, product))
        areas = (SYSTEM, participant.entity.zone)
        wanted = any(
            self._day.requirements_mw[a, product][t] > 0 for a in areas if (a, product) in self._day.requirements_mw
        )
        if offers is None or not wanted:
            return []
        free = dispatch.ranges[t][unit.name].free
        steps = []
        for step in offers[t]:
            width_mw = min(step.to_mw, limit_mw) - step.from_mw
            if width_mw > 0:
                steps.append(new_variable(dispatch.block.award_mw, width_mw))
                self._costs.append(step.price * steps[-1])
                if not isinstance(free, int):
                    dispatch.block.reserve_capability.add(steps[-1] <= width_mw * free)
        self.awards[participant.name, product, t] += steps
        return steps
