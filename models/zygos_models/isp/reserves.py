"""Awards of balancing capacity, and what an entity needs in order to deliver them (article 59 §4c(x))."""

from collections import defaultdict
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS, Unit
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay
from zygos_models.solver import Expr, new_variable, total

_FAMILIES = ("reserve_capability", "reserve_room", "reserve_ramp", "reserve_backing")


class Award(NamedTuple):
    mw: Expr
    most_mw: float


class Reserves:
    def __init__(self, fleet: Fleet, day: MarketDay, settings: IspSettings) -> None:
        self._fleet, self._day, self._settings = fleet, day, settings
        self.by_unit: dict[tuple[str, str, int], dict[str, Award]] = defaultdict(dict)
        """By entity, unit and period: the products that it can be awarded."""
        self.free_products: set[tuple[str, int]] = set()
        """The products and periods in which some award costs nothing, so that cost alone would not limit it."""
        self._costs: list[Expr] = []
        for dispatch in fleet.dispatches.values():
            dispatch.block.award_mw = pyo.VarList()
            for family in _FAMILIES:
                dispatch.block.add_component(family, pyo.ConstraintList())
            for t, ranges in enumerate(dispatch.ranges):
                for name in ranges:
                    for up in (True, False):
                        self._add_direction(dispatch, dispatch.participant.entity.unit(name), t, up=up)
        self.cost_eur = day.period_h * total(self._costs)

    def award_mw(self, entity: str, product: str, t: int) -> Expr:
        awards = (
            self.by_unit.get((entity, name, t), {}).get(product) for name in self._fleet.dispatches[entity].ranges[t]
        )
        return total(award.mw for award in awards if award)

    def _add_direction(self, dispatch: Dispatch, unit: Unit, t: int, *, up: bool) -> None:
        block, participant = dispatch.block, dispatch.participant
        raises_output = up == (participant.entity.sign > 0)
        reach_mw = self._settings.reserve_minutes * (
            unit.ramp_up_mw_per_min if raises_output else unit.ramp_down_mw_per_min
        )
        limits_mw = {"mfrr": reach_mw, "afrr": min(reach_mw, self._settings.reserve_minutes * unit.agc_ramp_mw_per_min)}
        awards: dict[str, Award] = {}
        for product in UP_PRODUCTS if up else DOWN_PRODUCTS:
            capability_mw = unit.reserve_mw.get(product, 0.0)
            if award := self._offered(
                dispatch, unit, product, t, min(capability_mw, limits_mw.get(product[:4], capability_mw))
            ):
                awards[product] = award
        if not awards:
            return
        self.by_unit[participant.name, unit.name, t] |= awards
        span = dispatch.ranges[t][unit.name]
        awarded_mw = total(award.mw for award in awards.values())
        block.reserve_room.add(awarded_mw <= dispatch.room_mw(unit.name, t, up=up))
        restoration = [award for product, award in awards.items() if not product.startswith("fcr")]
        if sum(award.most_mw for award in restoration) > reach_mw:
            block.reserve_ramp.add(total(award.mw for award in restoration) <= reach_mw * span.free)
        enabled = self._fleet.enabled(participant.name, t)
        if raises_output and not isinstance(enabled, int):
            block.reserve_room.add(awarded_mw + span.output_mw <= span.high_mw * enabled)
        if not raises_output and participant.mandatory_mw[t] > span.low_mw:
            block.reserve_room.add(awarded_mw <= span.output_mw - participant.mandatory_mw[t] * span.free)
        if (storage := participant.entity.storage) is not None:
            needed_mwh = self._settings.battery_backing_h * awarded_mw
            for stored_mwh in (
                dispatch.stored_mwh[t - 1] if t else participant.initial_stored_mwh,
                dispatch.stored_mwh[t],
            ):
                spare_mwh = stored_mwh if up else (storage.capacity_mwh - stored_mwh) / storage.efficiency
                block.reserve_backing.add(needed_mwh <= spare_mwh)

    def _offered(self, dispatch: Dispatch, unit: Unit, product: str, t: int, limit_mw: float) -> Award | None:
        participant = dispatch.participant
        offers = participant.capacity_offers.get((unit.name, product))
        if offers is None or not self._day.required(participant.entity.zone, product, t):
            return None
        free = dispatch.ranges[t][unit.name].free
        activation = participant.activation_price(unit.name, product, t) * self._settings.expected_activation.get(
            product, 0
        )
        steps, most_mw = [], 0.0
        for step in offers[t]:
            if (width_mw := min(step.to_mw, limit_mw) - step.from_mw) > 0:
                steps.append(new_variable(dispatch.block.award_mw, width_mw))
                most_mw += width_mw
                self._costs.append((step.price + activation) * steps[-1])
                if step.price + activation <= 0:
                    self.free_products.add((product, t))
                if not isinstance(free, int):
                    dispatch.block.reserve_capability.add(steps[-1] <= width_mw * free)
        return Award(total(steps), most_mw) if steps else None
