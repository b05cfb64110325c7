"""The nodal unit commitment without its line limits, which `limits` adds as they are found to matter."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from zygos_models.calendar import PERIOD_H
from zygos_models.commitment import Dispatch, Fleet, Rules, reconcile
from zygos_models.dlmp.branch_flow import radial_feeders
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.settings import ENERGY, REACTIVE, DlmpSettings
from zygos_models.errors import InputError
from zygos_models.market import Array, Participant, without_contracted
from zygos_models.solver import Expr, new_variable, total
from zygos_models.solver.building import without_gc

RESERVE_MINUTES = 7.5
_TIES_BETWEEN_PERIODS = ("ramp", "state_change", "min_up_time", "min_down_time")


class Reach(NamedTuple):
    """What the entities and DC lines at each bus can inject and withdraw, as buses by periods."""

    can_give_mw: Array
    can_take_mw: Array
    must_take_mw: Array


class NodalModel:
    """The thesis's model, but for the network's limits.

        minimise  no-load + start-up + marginal cost + the value of the reserve that is not bought

    For energy and each reserve, `net` has a variable for each bus with something to decide, in each period. A
    transmission bus's variable includes those of its feeders, so a feeder costs the transmission lines' rows nothing.
    """

    @without_gc
    def __init__(self, case: DlmpCase, settings: DlmpSettings) -> None:
        self.case, self.settings, network = case, settings, case.network
        self.model = model = pyo.ConcreteModel()
        # With no market schedule, the upward offers are the marginal costs of all output.
        unscheduled = [replace(p, schedule_mw=np.zeros(p.periods)) for p in without_contracted(case.participants)]
        if lost := [p.entity for p in unscheduled if p.entity.bus not in network.index]:
            raise InputError(f"{lost[0].name} needs a bus of the grid, not {lost[0].bus or 'none'}")
        rules = Rules(PERIOD_H)
        self.fleet = Fleet(model, reconcile(unscheduled, rules), rules)
        self.ac_feeders, self.notes = radial_feeders(network) if settings.feeders == "ac" else ([], [])
        self.is_ac_bus = np.zeros(len(network.buses), bool)
        for feeder in self.ac_feeders:
            self.is_ac_bus[feeder.buses] = True
        self.products = (ENERGY, *settings.reserves, *([REACTIVE] if self.ac_feeders else []))
        self._periods = range(case.periods)
        self.bus_of = {p.name: network.index[str(p.entity.bus)] for p in unscheduled}
        self.given: dict[str, dict[str, list[Expr]]] = {product: {} for product in self.products}
        """By product and entity."""
        self.bought: dict[str, dict[int, list[Expr]]] = {direction: {} for direction in settings.reserves}
        """By reserve and bus."""
        self.res_mw: dict[int, list[Expr]] = {}
        self.link_mw: dict[str, list[Expr]] = {}
        self.fixed_cost_eur = {p.name: self._fixed_cost_eur(p) for p in unscheduled}
        self._costs: list[Expr] = []
        self._terms: dict[str, dict[int, list[list[Expr]]]] = {product: defaultdict(list) for product in self.products}
        model.quantity_mw = pyo.VarList()
        self._entities()
        self._renewables()
        self._links()
        self._demand_curves()
        self.buses: dict[str, list[int]] = {}
        self.net: dict[str, list[list[Expr]]] = {}
        self.bus_rows: dict[str, list[list[Expr]]] = {}
        self.balance: dict[str, list[Expr]] = {}
        model.bus, model.balance = pyo.ConstraintList(), pyo.ConstraintList()
        for product in self.products:
            self._bus_balances(product)
            if product != REACTIVE:  # The transmission grid gives or takes whatever the feeders need.
                self._system_balance(product)
        units_eur = self.fleet.energy_cost_eur() + self.fleet.commitment_cost_eur() + sum(self.fixed_cost_eur.values())
        model.cost = pyo.Objective(expr=units_eur + PERIOD_H * total(self._costs))

    def reach(self) -> Reach:
        """The bounds that shedding and dumping need beside the demand."""
        network = self.case.network
        give_mw, take_mw, must_take_mw = np.zeros((3, len(network.buses), self.case.periods))

        def count(bus: int, one_end_mw: Array | float, other_end_mw: Array | float) -> None:
            least_mw, most_mw = np.minimum(one_end_mw, other_end_mw), np.maximum(one_end_mw, other_end_mw)
            give_mw[bus] += np.maximum(most_mw, 0)
            take_mw[bus] += np.maximum(-least_mw, 0)
            must_take_mw[bus] += np.maximum(-most_mw, 0)

        for name, dispatch in self.fleet.dispatches.items():
            member, draw_mw = dispatch.participant, self.case.extras_of(name).draw_mw
            entity = member.entity
            least_mw, most_mw = member.mandatory_mw, np.full(member.periods, entity.pmax_mw)
            if member.fixed:
                least_mw = most_mw = member.fixed.mw
            elif entity.storage:
                least_mw = np.full(member.periods, -entity.storage.charge_mw)
            count(self.bus_of[name], entity.sign * least_mw - draw_mw, entity.sign * most_mw - draw_mw)
        for link in network.links:
            sent_mw = link.min_flow_mw, link.max_flow_mw
            count(network.index[link.from_bus], *(-mw for mw in sent_mw))
            count(network.index[link.to_bus], *((1 - link.loss_share) * mw - link.loss_mw for mw in sent_mw))
        return Reach(give_mw, take_mw, must_take_mw)

    def transmission_balances(self) -> list[Expr]:
        """The constraints that balance each island and each transmission bus."""
        rows = [row for rows in self.balance.values() for row in rows]
        for product, buses in self.buses.items():
            for bus, by_period in zip(buses, self.bus_rows[product], strict=True):
                rows += [] if self.case.network.is_feeder_bus[bus] else by_period
        return rows

    def ties_between_periods(self) -> list[Expr]:
        """The constraints of the entities' ramps, starts and stops, and minimum times."""
        lists = (d.block.component(name) for d in self.fleet.dispatches.values() for name in _TIES_BETWEEN_PERIODS)
        return [row for rows in lists if rows is not None for row in rows.values()]

    def _fixed_cost_eur(self, member: Participant) -> float:
        available = np.any([mw > 0 for mw in member.available_mw.values()], axis=0) | (member.entity.pmax_mw == 0)
        return PERIOD_H * self.case.extras_of(member.name).fixed_cost_eur_per_h * int(available.sum())

    def _entities(self) -> None:
        """Each entity's energy and reserve, as terms of its bus. `Fleet` has its range, ramps and minimum times."""
        for name, dispatch in self.fleet.dispatches.items():
            draw_mw = self.case.extras_of(name).draw_mw
            self.given[ENERGY][name] = [dispatch.injection_mw(t) - draw_mw for t in self._periods]
            if self.is_ac_bus[self.bus_of[name]]:
                self._reactive_limits(dispatch)
            dispatch.block.reserve_mw, dispatch.block.reserve_room = pyo.VarList(), pyo.ConstraintList()
            for direction in self.settings.reserves:
                if any(held := [self._reserve_limits(dispatch, t, direction) for t in self._periods]):
                    self.given[direction][name] = [total(mw) for mw in held]
        for product, by_entity in self.given.items():
            for name, mw in by_entity.items():
                self._terms[product][self.bus_of[name]].append(mw)

    def _reserve_limits(self, dispatch: Dispatch, t: int, direction: str) -> list[Expr]:
        """The thesis's limits on reserve, which only units registered for aFRR or mFRR in that direction give.

            reserve <= the room between output and the end of the unit's range
            reserve <= 7.5 minutes * ramp rate * on

        Zygos adds that a battery must have the energy, or the space, for a period of it.
        """
        entity, block, up = dispatch.participant.entity, dispatch.block, direction == "up"
        reserves = []
        for name, span in dispatch.ranges[t].items():
            unit = entity.unit(name)
            if not (unit.reserve_mw.get(f"afrr_{direction}") or unit.reserve_mw.get(f"mfrr_{direction}")):
                continue
            rate = unit.ramp_up_mw_per_min if up == (entity.sign > 0) else unit.ramp_down_mw_per_min
            reach_mw = min(RESERVE_MINUTES * rate, span.high_mw - span.low_mw)
            reserve_mw = new_variable(block.reserve_mw, reach_mw)
            block.reserve_room.add(reserve_mw <= dispatch.room_mw(name, t, up=up))
            for gate in (span.free if reach_mw < span.high_mw - span.low_mw else 1, self.fleet.enabled(entity.name, t)):
                if not isinstance(gate, int):
                    block.reserve_room.add(reserve_mw <= reach_mw * gate)
            if entity.storage:
                stored_mwh = dispatch.stored_mwh[t]
                block.reserve_room.add(
                    PERIOD_H * reserve_mw <= (stored_mwh if up else entity.storage.capacity_mwh - stored_mwh)
                )
            reserves.append(reserve_mw)
        return reserves

    def _reactive_limits(self, dispatch: Dispatch) -> None:
        """On an AC feeder, and at no cost: `min_mvar * on <= reactive power <= max_mvar * on`."""
        name, block = dispatch.participant.name, dispatch.block
        low_mvar, high_mvar = self.case.extras_of(name).min_mvar, self.case.extras_of(name).max_mvar
        if not (low_mvar or high_mvar):
            return
        block.reactive_mvar, block.reactive_room = pyo.VarList(), pyo.ConstraintList()
        given = self.given[REACTIVE][name] = []
        for t in self._periods:
            # A compensator has no range of active power, and is always on.
            on = total(span.free for span in dispatch.ranges[t].values()) if dispatch.participant.entity.pmax_mw else 1
            if isinstance(on, int):
                given.append(new_variable(block.reactive_mvar, on * high_mvar, on * low_mvar))
            else:
                given.append(mvar := new_variable(block.reactive_mvar, max(high_mvar, 0), min(low_mvar, 0)))
                block.reactive_room.add(mvar <= high_mvar * on)
                block.reactive_room.add(mvar >= low_mvar * on)

    def _links(self) -> None:
        """MATPOWER's DC line: `min <= sent <= max`, and `received = sent - (loss_mw + loss_share * sent)`."""
        index, terms = self.case.network.index, self._terms[ENERGY]
        for link in self.case.network.links:
            sent_mw = [new_variable(self.model.quantity_mw, link.max_flow_mw, link.min_flow_mw) for _ in self._periods]
            terms[index[link.from_bus]].append([-mw for mw in sent_mw])
            terms[index[link.to_bus]].append([(1 - link.loss_share) * mw - link.loss_mw for mw in sent_mw])
            self._costs += [link.cost_eur_per_mwh * mw for mw in sent_mw]
            self.link_mw[link.name] = sent_mw

    def _renewables(self) -> None:
        """Renewables that make no offers can be spilled for free: `0 <= output <= forecast`."""
        for bus, most_mw in self.case.res_mw.items():
            if most_mw.any():
                output_mw = [new_variable(self.model.quantity_mw, mw) for mw in most_mw.tolist()]
                self.res_mw[self.case.network.index[bus]] = output_mw
                self._terms[ENERGY][self.case.network.index[bus]].append(output_mw)

    def _demand_curves(self) -> None:
        """The thesis's ORDC, of which each bus has its share: `0 <= bought[block] <= share * width[block]`."""
        curves = self.case.curves or [self.settings.ordc] * len(self._periods)
        shares = {self.case.network.index[bus]: share for bus, share in self.case.ordc_shares.items() if share}
        for direction, bought in self.bought.items():
            blocks = {curve: curve.segments(direction) for curve in set(curves)}
            for bus, share in shares.items():
                bought[bus] = []
                for curve in curves:
                    sizes = [(share * width_mw, price) for width_mw, price in blocks[curve]]
                    taken = [new_variable(self.model.quantity_mw, width_mw) for width_mw, _ in sizes]
                    self._costs += [price * (width_mw - mw) for (width_mw, price), mw in zip(sizes, taken, strict=True)]
                    bought[bus].append(total(taken))
                self._terms[direction][bus].append([-mw for mw in bought[bus]])

    def _bus_balances(self, product: str) -> None:
        """The thesis's balances of energy and of reserve at a bus, before demand.

        net[bus] = what its entities give + renewables - reserve bought + net of its feeders' buses
        """
        model, terms, connections = self.model, self._terms[product], self.case.network.connections
        deciding = {*self.case.network.references.tolist(), *terms}
        buses = self.buses[product] = sorted(deciding | {connections[bus] for bus in deciding if bus in connections})
        net = self.net[product] = [
            [new_variable(model.quantity_mw, low=-math.inf) for _ in self._periods] for _ in buses
        ]
        for bus, mw in zip(buses, net, strict=True):
            if bus in connections:
                terms[connections[bus]].append(mw)
        self.bus_rows[product] = [
            [model.bus.add(mw[t] - total(term[t] for term in terms[bus]) == 0) for t in self._periods]
            for bus, mw in zip(buses, net, strict=True)
        ]

    def _system_balance(self, product: str) -> None:
        """The thesis's system balance, in each island. Its dual is the price at the island's reference bus.

        sum of net[bus] = demand, which is 0 for reserve
        """
        network = self.case.network
        demand_mw = np.zeros((len(network.references), self.case.periods))
        if product == ENERGY:
            np.add.at(demand_mw, network.island_of, self.case.by_bus(self.case.demand_mw))
        outermost: list[list[list[Expr]]] = [[] for _ in network.references]
        for bus, mw in zip(self.buses[product], self.net[product], strict=True):
            if bus not in network.connections:
                outermost[network.island_of[bus]].append(mw)
        self.balance[product] = [
            self.model.balance.add(total(mw[t] for mw in net) == demand_mw[island, t])
            for island, net in enumerate(outermost)
            for t in self._periods
        ]
