"""Awards of balancing capacity, and what an entity needs in order to deliver them (article 59 §4c(x))."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pyomo.environ as pyo

from zygos_models.commitment import Dispatch, Fleet
from zygos_models.commitment.dispatch import Range
from zygos_models.entities import DOWN_PRODUCTS, UP_PRODUCTS, Entity, Unit
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay
from zygos_models.solver import Expr, new_variable, total


class Award(NamedTuple):
    """The MW awarded of one product, and the most that could be."""

    mw: Expr
    most_mw: float


@dataclass(frozen=True)
class Holder:
    """One unit in one period, with the awards that it could be given, by product."""

    dispatch: Dispatch
    unit: Unit
    t: int
    span: Range
    """The range within which it holds reserve."""
    awards: dict[str, Award] = field(default_factory=dict)

    @property
    def entity(self) -> Entity:
        """The entity that the unit belongs to."""
        return self.dispatch.participant.entity

    @property
    def block(self) -> pyo.Block:
        """The entity's part of the model."""
        return self.dispatch.block

    def among(self, *products: str) -> list[Award]:
        """Its awards of these products."""
        return [self.awards[product] for product in products if product in self.awards]

    def awarded_mw(self, *products: str) -> Expr:
        """Their sum."""
        return total(award.mw for award in self.among(*products))

    def raises_output(self, way: str) -> bool:
        """Whether reserve `up` or `down` moves it towards its maximum. A pump gives upward reserve by pumping less."""
        return (way == "up") == (self.entity.sign > 0)

    def ramp_mw_per_min(self, way: str) -> float:
        """How fast it can deliver reserve `up` or `down`."""
        return self.unit.ramp_up_mw_per_min if self.raises_output(way) else self.unit.ramp_down_mw_per_min


_PRODUCTS = {"up": UP_PRODUCTS, "down": DOWN_PRODUCTS}


class Reserves:
    """Every award that could be made, its cost, and the constraints that make it deliverable."""

    def __init__(self, fleet: Fleet, day: MarketDay, settings: IspSettings) -> None:
        self.fleet, self._day, self._settings = fleet, day, settings
        self.holders: dict[tuple[str, str, int], Holder] = {}
        """By entity, unit and period."""
        self.free_products: set[tuple[str, int]] = set()
        """The products and periods in which some award costs nothing, so that cost alone would not limit it."""
        self._costs: list[Expr] = []
        for name, dispatch in fleet.dispatches.items():
            block = dispatch.block
            block.award_mw = pyo.VarList()
            block.reserve_capability = pyo.ConstraintList()
            block.reserve_room = pyo.ConstraintList()
            block.reserve_ramp = pyo.ConstraintList()
            block.reserve_backing = pyo.ConstraintList()
            block.spare_mwh = pyo.Var(bounds=(0, None), initialize=0)
            for t, ranges in enumerate(dispatch.ranges):
                for unit in ranges:
                    holder = Holder(dispatch, dispatch.participant.entity.unit(unit), t, _ready(dispatch, unit, t))
                    self.holders[name, unit, t] = holder
                    self._add_direction(holder, "up")
                    self._add_direction(holder, "down")
            if dispatch.spare_mwh is not None and len(block.reserve_backing):
                block.reserve_backing.add(block.spare_mwh <= dispatch.spare_mwh)
        self.cost_eur = day.period_h * total(self._costs)

    def award_mw(self, entity: str, product: str, t: int) -> Expr:
        """An entity's award, whichever of its units holds it."""
        holders = (self.holders[entity, unit, t] for unit in self.fleet.dispatches[entity].ranges[t])
        return total(award.mw for holder in holders for award in holder.among(product))

    def _add_direction(self, holder: Holder, way: str) -> None:
        for product in _PRODUCTS[way]:
            self._offer(holder, product, self._capability_mw(holder, product, way))
        if holder.among(*_PRODUCTS[way]):
            room(holder, way)
            restoration_ramp(holder, way, self._settings.reserve_minutes)
            side_in_use(holder, way, self.fleet.enabled(holder.entity.name, holder.t))
            above_mandatory_output(holder, way)
            backed_by_charge(holder, way, self._settings.battery_backing_h)
            backed_by_daily_energy(holder, way, max(self._settings.battery_backing_h, self._day.period_h))

    def _capability_mw(self, holder: Holder, product: str, way: str) -> float:
        """What the unit is registered for. aFRR and mFRR must also be within its reach, aFRR at its AGC rate."""
        registered_mw, rate = holder.unit.reserve_mw.get(product, 0.0), holder.ramp_mw_per_min(way)
        if product.startswith("fcr"):
            return registered_mw
        if product.startswith("afrr"):
            rate = min(rate, holder.unit.agc_ramp_mw_per_min)
        return min(registered_mw, self._settings.reserve_minutes * rate)

    def _offer(self, holder: Holder, product: str, capability_mw: float) -> None:
        """A variable for each offered step within the capability, at its price and any expected activation (§4b).

        0 <= step <= width * free
        """
        participant, unit, t = holder.dispatch.participant, holder.unit.name, holder.t
        offers = participant.capacity_offers.get((unit, product))
        if offers is None or not self._day.required(holder.entity.zone, product, t):
            return
        activated_share = self._settings.expected_activation.get(product, 0)
        activation_price = participant.activation_price(unit, product, t) * activated_share
        steps_mw, most_mw = [], 0.0
        for step in offers[t]:
            if (width_mw := min(step.to_mw, capability_mw) - step.from_mw) <= 0:
                continue
            step_mw, price = new_variable(holder.block.award_mw, width_mw), step.price + activation_price
            steps_mw.append(step_mw)
            most_mw += width_mw
            self._costs.append(price * step_mw)
            if price <= 0:
                self.free_products.add((product, t))
            if not isinstance(holder.span.free, int):
                holder.block.reserve_capability.add(step_mw <= width_mw * holder.span.free)
        if steps_mw:
            holder.awards[product] = Award(total(steps_mw), most_mw)


def _ready(dispatch: Dispatch, unit: str, t: int) -> Range:
    """A unit holds reserve while it is free. A portfolio that needs no start-up also holds it while it is idle.

    Its time limits bind activations, and an award is none.
    """
    span, entity = dispatch.ranges[t][unit], dispatch.participant.entity
    starts_at_once = not any(start.sync_h or start.soak_mw for start in entity.unit(unit).starts.values())
    if (
        dispatch.commitment is None
        or len(entity.units) > 1
        or not (entity.kind.endswith("_portfolio") and starts_at_once)
    ):
        return span
    ready, low_mw = 1 - total(made for _, made in dispatch.pins(t)), min(span.low_mw, 0.0)
    return Range(ready, low_mw, span.high_mw, above_low_mw=span.output_mw - low_mw * ready)


def room(holder: Holder, way: str) -> None:
    """Article 59 §4c(x): all the awards of one direction fit between the output and its limit.

    minimum + (awards that lower output) <= output <= maximum - (awards that raise output)
    """
    running = holder.dispatch.ranges[holder.t][holder.unit.name]
    lowers_from = running if running.low_mw > 0 else holder.span  # Reserve never takes a unit below its minimum.
    room_mw = holder.span.below_high_mw if holder.raises_output(way) else lowers_from.above_low_mw
    holder.block.reserve_room.add(holder.awarded_mw(*_PRODUCTS[way]) <= room_mw)


def restoration_ramp(holder: Holder, way: str, minutes: float) -> None:
    """Article 59 §4c(x), the ramp of balancing capacity: aFRR and mFRR can be delivered together in time.

    afrr + mfrr <= minutes * ramp_rate
    """
    products, reach_mw = (f"afrr_{way}", f"mfrr_{way}"), minutes * holder.ramp_mw_per_min(way)
    if sum(award.most_mw for award in holder.among(*products)) > reach_mw:
        holder.block.reserve_ramp.add(holder.awarded_mw(*products) <= reach_mw * holder.span.free)


def side_in_use(holder: Holder, way: str, enabled: Expr) -> None:
    """Article 59 §4c(xiii): a pumped-storage plant holds reserve only on the side that is in use.

    output + (awards that raise output) <= maximum * enabled
    """
    if holder.raises_output(way) and not isinstance(enabled, int):
        span = holder.span
        holder.block.reserve_room.add(holder.awarded_mw(*_PRODUCTS[way]) + span.output_mw <= span.high_mw * enabled)


def above_mandatory_output(holder: Holder, way: str) -> None:
    """Article 59 §4c(ix): mandatory water cannot be held back as reserve.

    (awards that lower output) <= output - mandatory
    """
    span, declared_mw = holder.span, holder.dispatch.participant.mandatory_mw[holder.t]
    if not holder.raises_output(way) and declared_mw > max(span.low_mw, 0.0):
        conceded_mw = declared_mw - holder.dispatch.mandatory_mw[holder.t]
        above_mw = span.output_mw - declared_mw * span.free + conceded_mw
        holder.block.reserve_room.add(holder.awarded_mw(*_PRODUCTS[way]) <= above_mw)


def backed_by_charge(holder: Holder, way: str, backing_h: float) -> None:
    """Beyond the rule: at both ends of the period, a battery could deliver its awards for `backing_h`.

    backing_h * (upward awards) <= stored
    backing_h * (downward awards) <= (capacity - stored) / efficiency
    """
    storage, dispatch, t = holder.entity.storage, holder.dispatch, holder.t
    if storage is None:
        return
    opening_mwh = dispatch.stored_mwh[t - 1] if t else dispatch.participant.initial_stored_mwh
    for stored_mwh in (opening_mwh, dispatch.stored_mwh[t]):
        spare_mwh = stored_mwh if way == "up" else (storage.capacity_mwh - stored_mwh) / storage.efficiency
        holder.block.reserve_backing.add(backing_h * holder.awarded_mw(*_PRODUCTS[way]) <= spare_mwh)


def backed_by_daily_energy(holder: Holder, way: str, backing_h: float) -> None:
    """Article 59 §7 and §8: what the day's schedule leaves of a daily limit could deliver the awards for `backing_h`.

    backing_h * (awards that raise output) <= spare <= max_mwh - (the day's energy)
    """
    if holder.dispatch.spare_mwh is not None and holder.raises_output(way) and not holder.unit.alternative_fuel:
        holder.block.reserve_backing.add(backing_h * holder.awarded_mw(*_PRODUCTS[way]) <= holder.block.spare_mwh)
