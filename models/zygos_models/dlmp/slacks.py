"""Load that is shed, surplus that is dumped, and reserve that stays unused.

    0 <= shed[bus] <= its load
    0 <= dumped[bus] <= what it injects

Both cost the value of lost load. Each becomes a column of the LP only once a price shows that it would pay.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.network import Mask, Numbers
from zygos_models.dlmp.rows import LAST_RESORT, NONE, BusRows, Cause, Injection, Rows, worst_of_each
from zygos_models.dlmp.settings import ENERGY, REACTIVE
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.matrix import Matrix

_PRICE_TOLERANCE = 1e-5
_TOLERANCE_MW = 1e-6
_SPARE_MW = 4e-7
"""Too little to show. It keeps a load that is shed whole off its bound, so that its price is the value of lost load."""
_FIRST_FEW = 16
"""New columns a period. Each further round takes twice as many."""


@dataclass
class _Slack:
    """One kind of slack, at every bus and period."""

    injects: dict[str, Array]
    """By product and bus, for each MW of it."""
    price: float
    most_mw: Array
    columns: Numbers
    """Both as buses by periods."""

    def injections(self, bus: Numbers, t: Numbers) -> list[Injection]:
        return [Injection(product, t, bus, amount[bus]) for product, amount in self.injects.items()]

    def worth(self, prices: dict[str, Array]) -> Array:
        return np.sum([amount[:, None] * prices[product] for product, amount in self.injects.items()], axis=0)

    def missing(self) -> Mask:
        return (self.columns == NONE) & (self.most_mw > 0)


class Slacks:
    """The slacks of a model, of which the LP has those that have been found to pay."""

    def __init__(self, model: NodalModel, lp: GrowingLp, rows: BusRows) -> None:
        self._model, self._lp, self._rows = model, lp, rows
        case, voll, demand_mw = model.case, model.settings.ordc.voll, rows.demand_mw
        each, reach = np.ones(len(demand_mw)), model.reach()

        def slack(injects: dict[str, Array], price: float, most_mw: Array) -> _Slack:
            return _Slack(injects, price, np.where(most_mw > 0, most_mw + _SPARE_MW, 0), np.full(most_mw.shape, NONE))

        shedding = {ENERGY: each}
        if REACTIVE in model.products:
            shedding[REACTIVE] = np.array([case.mvar_per_mw.get(bus, 0.0) for bus in case.network.buses])
        self._shed = slack(shedding, voll, demand_mw.clip(min=0) + reach.must_take_mw)
        self._dumped = slack({ENERGY: -each}, voll, (-demand_mw).clip(min=0) + reach.can_give_mw)
        self._can_take_mw = demand_mw.clip(min=0) + reach.can_take_mw
        self._can_take_mw[[feeder.root for feeder in model.ac_feeders]] = np.inf  # The losses are taken there too.
        # Unused reserve keeps the prices from falling below zero. On an AC feeder it would pass for a load.
        anywhere_mw = np.where(model.is_ac_bus[:, None], 0.0, np.full(demand_mw.shape, np.inf))
        deliverable = model.settings.deliverable_reserves
        self._unused = {direction: slack({direction: -each}, 0.0, anywhere_mw) for direction in deliverable}
        self._last_resorts = [slack({ENERGY: way * each}, LAST_RESORT * voll, demand_mw + np.inf) for way in (1, -1)]
        bus, t = np.meshgrid(case.network.references, np.arange(case.periods))
        for last_resort in self._last_resorts:
            self._add(last_resort, bus.ravel(), t.ravel())

    def _add(self, slack: _Slack, bus: Numbers, t: Numbers) -> None:
        if len(bus):
            costs, most_mw = np.full(len(bus), PERIOD_H * slack.price), slack.most_mw[bus, t]
            slack.columns[bus, t] = self._rows.new_columns(costs, slack.injections(bus, t), high=most_mw)

    def _mw(self, slack: _Slack) -> Array:
        return np.where(slack.columns != NONE, self._lp.values[slack.columns], 0.0)

    def shed_mw(self) -> Array:
        """In the last solve, as buses by periods."""
        short, _ = self._last_resorts
        return self._mw(self._shed) + self._mw(short)

    def unserved_mw(self) -> Array:
        """What is shed less what is dumped, as buses by periods."""
        _, long = self._last_resorts
        return self.shed_mw() - self._mw(self._dumped) - self._mw(long)

    def drop_what_only_prices_need(self) -> bool:
        """Take away the unused reserve and the spare room, and say whether the last solve had any."""
        columns, most_mw = [], []
        for slack in (self._shed, self._dumped, *self._unused.values()):
            added = slack.columns != NONE
            columns.append(slack.columns[added])
            most_mw.append(np.nan_to_num(slack.most_mw[added] - _SPARE_MW, posinf=0.0))
        self._lp.cap(np.concatenate(columns), np.concatenate(most_mw))
        return bool((self._lp.values[np.concatenate(columns)] > np.concatenate(most_mw)).any())

    def limit_dumping(self, net_mw: Array) -> None:
        """A bus dumps only what is really injected there, which idle capacity is not.

        -net injection <= its load + what its entities can consume
        """
        phantom = (self._mw(self._dumped) > _TOLERANCE_MW) & (-net_mw > self._can_take_mw + _TOLERANCE_MW)
        bus, t = np.nonzero(phantom)
        if len(bus):
            taking = sparse.csr_array((-np.ones(len(bus)), (np.arange(len(bus)), bus)), shape=(len(bus), len(net_mw)))
            cause = np.where(self._model.case.network.is_feeder_bus[bus], Cause.DN_CONGESTION, Cause.TN_CONGESTION)
            self._rows.new_rows(Rows(t, {ENERGY: self._rows.local(taking)}, self._can_take_mw[bus, t], cause))
            self._can_take_mw[bus, t] = np.inf

    def add_unused(self, direction: str, bus: Numbers, t: Numbers) -> None:
        """Let reserve stay unused at these buses, without waiting for a price to ask for it."""
        slack = self._unused[direction]
        wanted = np.zeros(slack.columns.shape, bool)
        wanted[bus, t] = True
        self._add(slack, *np.nonzero(wanted & slack.missing()))

    def add_paying(self, prices: dict[str, Array]) -> None:
        """Add the best of those that are worth more than they cost at these prices."""
        for slack in (self._shed, self._dumped, *self._unused.values()):
            gain = slack.worth(prices) - slack.price
            bus, t = np.nonzero((gain > _PRICE_TOLERANCE) & slack.missing())
            gain = gain[bus, t].round(6)
            if np.isinf(slack.most_mw[bus, t]).all():  # One of those that are alike can do the work of all.
                one = worst_of_each([t, np.unique(gain, return_inverse=True)[1]], gain)
                bus, t, gain = bus[one], t[one], gain[one]
            so_far = (slack.columns != NONE).sum(axis=0).max()
            best = worst_of_each([t], gain * slack.most_mw[bus, t].clip(max=1), max(_FIRST_FEW, so_far))
            self._add(slack, bus[best], t[best])

    def matrix_with_all(self) -> Matrix:
        """The LP's matrix with every missing slack, for a MILP, which has no duals to show that one is useless.

        Buses that no row tells apart share one column, which is as large as theirs together.
        """
        matrix = copy(self._lp.matrix)
        fingerprints = self._rows.weighed(np.random.default_rng(0).random(len(self._rows.t)))
        for slack in (self._shed, self._dumped):
            bus, t = np.nonzero(slack.missing())
            alike = t + 1j * slack.worth(fingerprints)[bus, t].round(11)
            _, first, group = np.unique(alike, return_index=True, return_inverse=True)
            entries = self._rows.entries_of(self._rows.injecting(len(first), slack.injections(bus[first], t[first])))
            most_mw = np.bincount(group, slack.most_mw[bus, t], len(first)).astype(float)
            matrix.add_columns(np.full(len(first), PERIOD_H * slack.price), 0 * most_mw, most_mw, entries)
        return matrix
