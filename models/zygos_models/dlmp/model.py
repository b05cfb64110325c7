"""The nodal unit commitment without its line limits, which `limits` adds as they are found to matter."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from zygos_models.calendar import PERIOD_H
from zygos_models.commitment import Dispatch, Fleet, Rules
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.settings import ENERGY, DlmpSettings
from zygos_models.errors import InputError
from zygos_models.market import without_contracted
from zygos_models.solver import Expr, new_variable, total
from zygos_models.solver.building import without_gc

RESERVE_MINUTES = 7.5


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
        self.fleet = Fleet(model, unscheduled, Rules(PERIOD_H))
        self.products, self._periods = (ENERGY, *settings.reserves), range(case.periods)
        self.bus_of = {p.name: network.index[str(p.entity.bus)] for p in unscheduled}
        self.given: dict[str, dict[str, list[Expr]]] = {product: {} for product in self.products}
        """By product and entity."""
        self.bought: dict[str, dict[int, list[Expr]]] = {direction: {} for direction in settings.reserves}
        """By reserve and bus."""
        self._costs: list[Expr] = []
        self._terms: dict[str, dict[int, list[list[Expr]]]] = {product: defaultdict(list) for product in self.products}
        model.quantity_mw = pyo.VarList()
        self._entities()
        self._renewables()
        self._demand_curves()
        self.buses: dict[str, list[int]] = {}
        self.net: dict[str, list[list[Expr]]] = {}
        self.bus_rows: dict[str, list[list[Expr]]] = {}
        self.balance: dict[str, list[Expr]] = {}
        model.bus, model.balance = pyo.ConstraintList(), pyo.ConstraintList()
        for product in self.products:
            self._bus_balances(product)
            self._system_balance(product)
        units_eur = self.fleet.energy_cost_eur() + self.fleet.commitment_cost_eur()
        model.cost = pyo.Objective(expr=units_eur + PERIOD_H * total(self._costs))

    def spreading(self, product: str) -> sparse.csc_array:
        """Turns the variables of a product into each bus's own net injection."""
        buses, connections = self.buses[product], self.case.network.connections
        entries = [(bus, i, 1.0) for i, bus in enumerate(buses)]
        entries += [(connections[bus], i, -1.0) for i, bus in enumerate(buses) if bus in connections]
        rows, columns, signs = zip(*entries, strict=True)
        return sparse.csc_array((signs, (rows, columns)), shape=(len(self.case.network.buses), len(buses)))

    def _entities(self) -> None:
        """Each entity's energy and reserve, as terms of its bus. `Fleet` has its range, ramps and minimum times."""
        for name, dispatch in self.fleet.dispatches.items():
            self.given[ENERGY][name] = [dispatch.injection_mw(t) for t in self._periods]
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

    def _renewables(self) -> None:
        """Renewables that make no offers can be spilled for free: `0 <= output <= forecast`."""
        for bus, most_mw in self.case.res_mw.items():
            if most_mw.any():
                output_mw = [new_variable(self.model.quantity_mw, mw) for mw in most_mw.tolist()]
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
                    # Counting what is not bought keeps the objective positive, so that a relative gap has meaning.
                    self._costs += [price * (width_mw - mw) for (width_mw, price), mw in zip(sizes, taken, strict=True)]
                    bought[bus].append(total(taken))
                self._terms[direction][bus].append([-mw for mw in bought[bus]])

    def _bus_balances(self, product: str) -> None:
        """The thesis's balances of energy and of reserve at a bus, before demand.

        net[bus] = what its entities give + renewables - reserve bought + net of its feeders' buses
        """
        model, terms, connections = self.model, self._terms[product], self.case.network.connections
        buses = self.buses[product] = sorted(
            {0, *terms, *(connections[bus] for bus in (0, *terms) if bus in connections)}
        )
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
        """The thesis's system balance. Its dual is the price at the reference bus.

        sum of net[bus] = demand, which is 0 for reserve
        """
        model, connections = self.model, self.case.network.connections
        demand_mw = self.case.demand_by_bus().sum(axis=0) * (product == ENERGY)
        net = zip(self.buses[product], self.net[product], strict=True)
        outermost = [mw for bus, mw in net if bus not in connections]
        self.balance[product] = [
            model.balance.add(total(mw[t] for mw in outermost) == demand_mw[t]) for t in self._periods
        ]
