"""The network's side of the LP: rows that weigh the buses' net injections, and columns that inject at a bus.

A price is what one more MW of demand at a bus changes these rows by, at their duals. Which rows there are is for
`lines`, `contingencies`, `ac_limits` and `slacks` to say.

A feeder collapses into the transmission bus that it hangs from: that bus's injection here is *gathered*, and includes
the feeder's. A row's *local* weight on a feeder's bus is then only what it differs by from the transmission bus's, so
a transmission line's row has no entry for a feeder, however large.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.network import Numbers
from zygos_models.dlmp.settings import ENERGY, REACTIVE
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp

NONE = -1
LAST_RESORT = 100
"""Times the value of lost load: the cost of a MW beyond a limit. Only a limit that nothing can keep gives way."""
_NEGLIGIBLE = 2e-9


class Cause(IntEnum):
    """The part of a price that a row's dual belongs to."""

    SYSTEM = 0
    TN_CONGESTION = 1
    DN_CONGESTION = 2
    LOSSES = 3
    VOLTAGE = 4


class Entries(NamedTuple):
    """Coefficients of new rows, which count from 0, on columns of the LP."""

    rows: Numbers
    columns: Numbers
    values: Array


class Injection(NamedTuple):
    """What one unit of each new column injects."""

    product: str
    t: Numbers
    bus: Numbers
    amount: Array | float


@dataclass(frozen=True)
class Rows:
    """`low <= sum of weights × net injections + others <= high`, each in its period `t`."""

    t: Numbers
    weights: Mapping[str, sparse.csr_array]
    """By product: the local weights, as rows by buses."""
    high: Array | float
    cause: Numbers | Cause
    low: Array | float = -np.inf
    line: Numbers | int = NONE
    """The line that it limits."""
    outage: Numbers | int = NONE
    """The line after whose loss it holds."""
    others: Entries | None = None


class BusRows:
    """The rows and columns that are added to the LP, kept by bus so that their duals can be turned into prices.

    New ones wait until `flush`. A column goes by its number in the LP, and a row by its place in `cause` and `line`.
    """

    def __init__(self, model: NodalModel, lp: GrowingLp) -> None:
        case, network = model.case, model.case.network
        self._lp, self._products = lp, model.products
        self._shape = len(model.products), case.periods, len(network.buses)
        self._size = int(np.prod(self._shape))
        self._last_resort_eur = PERIOD_H * LAST_RESORT * model.settings.ordc.voll
        self._connection = np.full(len(network.buses), NONE)
        self._connection[list(network.connections)] = list(network.connections.values())
        hanging = np.flatnonzero(self._connection != NONE)
        entries = np.ones(len(hanging)), (self._connection[hanging], hanging)
        self._hangs_from = sparse.csr_array(entries, shape=(len(network.buses),) * 2)
        self.demand_mw = case.by_bus(case.demand_mw)
        self._gathered_demand = np.zeros(self._shape)
        for product, demand in ((ENERGY, self.demand_mw), (REACTIVE, case.by_bus(case.demand_mvar))):
            if product in self._products:
                self._gathered_demand[self._products.index(product)] = (demand + self._hangs_from @ demand).T

        self._injections = self._of_net_variables(model)
        """Gathered injections by columns."""
        self._weights = sparse.csr_array((0, self._size))
        """Rows by gathered injections."""
        self._in_lp, self.t, self.cause, self.line, self.outage, self._give = np.zeros((6, 0), int)
        self._width = lp.shape[1]
        self._new_columns: list[tuple[Array, Array, Array, sparse.csc_array]] = []
        self._new_rows: list[Rows] = []
        self._adopt_balances(model)

    def _place(self, product: str, t: Numbers, bus: Numbers) -> Numbers:
        _, periods, buses = self._shape
        return (self._products.index(product) * periods + t) * buses + bus

    def _of_net_variables(self, model: NodalModel) -> sparse.csc_array:
        places, columns, periods = [], [], np.arange(model.case.periods)
        for product, net in model.net.items():
            places.append(self._place(product, periods, np.array(model.buses[product])[:, None]).ravel())
            columns.append(self._lp.matrix.columns(mw for by_period in net for mw in by_period))
        at = np.concatenate(places), np.concatenate(columns)
        return sparse.csc_array((np.ones(len(at[0])), at), shape=(self._size, self._lp.shape[1]))

    def _adopt_balances(self, model: NodalModel) -> None:
        island_of, periods = model.case.network.island_of, model.case.periods
        members = self.local(sparse.csr_array((np.ones(len(island_of)), (island_of, np.arange(len(island_of))))))
        for product, constraints in model.balance.items():
            island, t = np.divmod(np.arange(len(constraints)), periods)
            balances = Rows(t, {product: members[island]}, 0.0, Cause.SYSTEM)
            self._describe(balances)
            self._weights = sparse.vstack([self._weights, self._spread(balances)], format="csr")
            self._in_lp = np.append(self._in_lp, self._lp.matrix.rows(constraints))

    def local(self, weights: Array | sparse.csr_array) -> sparse.csr_array:
        """The local weights of rows whose weight on each bus's own injection is given."""
        found = sparse.csr_array(weights - weights @ self._hangs_from)
        found.data[np.abs(found.data) < _NEGLIGIBLE] = 0.0
        found.eliminate_zeros()
        return found

    def _spread(self, rows: Rows) -> sparse.csr_array:
        """Their weights, on the injections of all products and periods."""
        blocks = {product: weights.tocoo() for product, weights in rows.weights.items()}
        values = np.concatenate([block.data for block in blocks.values()])
        numbers = np.concatenate([block.row for block in blocks.values()])
        places = np.concatenate([self._place(p, rows.t[block.row], block.col) for p, block in blocks.items()])
        return sparse.csr_array((values, (numbers, places.astype(np.int32))), shape=(len(rows.t), self._size))

    def _describe(self, rows: Rows) -> Numbers:
        first, each = len(self.t), np.ones(len(rows.t), int)
        self.t, self.cause = np.append(self.t, rows.t), np.append(self.cause, rows.cause * each)
        self.line, self.outage = np.append(self.line, rows.line * each), np.append(self.outage, rows.outage * each)
        self._give = np.append(self._give, NONE * each)
        return np.arange(first, len(self.t))

    def injecting(self, count: int, injections: Sequence[Injection]) -> sparse.csc_array:
        """The gathered injections of `count` columns."""
        found = sparse.csc_array((self._size, count))
        for product, t, bus, amount in injections:
            hanging = np.flatnonzero(self._connection[bus] != NONE)
            columns = np.append(np.arange(count), hanging)
            places = self._place(product, t[columns], np.append(bus, self._connection[bus[hanging]]))
            found += sparse.csc_array(((amount * np.ones(count))[columns], (places, columns)), shape=found.shape)
        return found

    def new_columns(
        self, costs: Array, injections: Sequence[Injection] = (), low: float = 0.0, high: Array | float = np.inf
    ) -> Numbers:
        """Add continuous columns."""
        each = np.ones(len(costs))
        self._new_columns.append((costs, low * each, high * each, self.injecting(len(costs), injections)))
        self._width += len(costs)
        return np.arange(self._width - len(costs), self._width)

    def new_rows(self, rows: Rows) -> Numbers:
        """Add rows that must hold. Their bounds are on the weighted net injections, demand included."""
        self._new_rows.append(rows)
        return self._describe(rows)

    def new_limits(self, rows: Rows) -> Numbers:
        """Add upper limits, each of which can give way as a last resort, so that the LP always has a solution."""
        numbers = self.new_rows(rows)
        self._give[numbers] = self.new_columns(np.full(len(numbers), self._last_resort_eur))
        return numbers

    def retire(self, numbers: Numbers) -> None:
        """Let rows that are in the LP bind no longer."""
        self._lp.free_rows(self._in_lp[numbers])

    def entries_of(self, injections: sparse.csc_array) -> sparse.csc_array:
        """The coefficients, in the rows of the LP, of columns with these gathered injections."""
        block = _cleaned(self._weights @ injections).tocoo()
        shape = self._lp.shape[0], injections.shape[1]
        return sparse.csc_array((block.data, (self._in_lp[block.row], block.col)), shape=shape)

    def flush(self) -> bool:
        """Hand the new columns and rows to the LP, and say whether there were any."""
        columns, rows = self._new_columns, self._new_rows
        self._new_columns, self._new_rows = [], []
        if columns:
            costs, low, high, blocks = zip(*columns, strict=True)
            injections = sparse.hstack(blocks, format="csc")
            entries = self.entries_of(injections)
            self._lp.add_columns(np.concatenate(costs), np.concatenate(low), np.concatenate(high), entries)
            self._injections = sparse.hstack([self._injections, injections], format="csc")
        if rows:
            self._flush_rows(rows)
        return bool(columns or rows)

    def _flush_rows(self, batches: list[Rows]) -> None:
        weights = sparse.vstack([self._spread(rows) for rows in batches], format="csr")
        give = self._give[len(self._in_lp) :]
        soft = np.flatnonzero(give != NONE)
        others, first = [Entries(soft, give[soft], -np.ones(len(soft)))], 0
        for rows in batches:
            if rows.others is not None:
                others.append(rows.others._replace(rows=rows.others.rows + first))
            first += len(rows.t)
        numbers, columns, values = map(np.concatenate, zip(*others, strict=True))
        entries = weights @ self._injections + sparse.csr_array((values, (numbers, columns)), (first, self._width))
        demand = weights @ self._gathered_demand.ravel()
        low = np.concatenate([rows.low * np.ones(len(rows.t)) for rows in batches])
        high = np.concatenate([rows.high * np.ones(len(rows.t)) for rows in batches])
        self._in_lp = np.append(self._in_lp, self._lp.shape[0] + np.arange(first))
        self._lp.add_rows(low + demand, high + demand, _cleaned(entries.tocsr()))
        self._weights = sparse.vstack([self._weights, weights], format="csr")

    def net(self) -> dict[str, Array]:
        """Each bus's own net injection in the last solve, with its demand: by product, as buses by periods."""
        gathered = (self._injections @ self._lp.values).reshape(self._shape) - self._gathered_demand
        return {p: each.T - self._hangs_from @ each.T for p, each in zip(self._products, gathered, strict=True)}

    def duals(self) -> Array:
        """By row, in € an hour for each unit by which its bound rises."""
        return self._lp.duals[self._in_lp] / PERIOD_H

    def given_way(self) -> Array:
        """By row: how far the last solve went beyond it."""
        give = self._give[: len(self._in_lp)]
        return np.where(give != NONE, self._lp.values[give], 0.0)

    def weighed(self, by_row: Array) -> dict[str, Array]:
        """The sum of the rows' weights on each bus, each times its figure: by product, as buses by periods."""
        local = (self._weights.T @ by_row).reshape(self._shape)
        return {p: each.T + self._hangs_from.T @ each.T for p, each in zip(self._products, local, strict=True)}

    def prices(self, cause: Cause | None = None) -> dict[str, Array]:
        """By product, as buses by periods. With a `cause`, only that part of them."""
        return self.weighed(self.duals() if cause is None else self.duals() * (self.cause == cause))


def _cleaned(entries: sparse.csr_array) -> sparse.csr_array:
    entries.data[np.abs(entries.data) < _NEGLIGIBLE] = 0.0
    entries.eliminate_zeros()
    return entries


def worst_of_each(groups: Sequence[Numbers], badness: Array, most: int = 1) -> Numbers:
    """The places of the `most` worst among those that agree in all of `groups`."""
    order = np.lexsort((-badness, *groups))
    begins = np.any([np.diff(group[order], prepend=group[order[:1]] - 1) != 0 for group in groups], axis=0)
    place = np.arange(len(order))
    return order[place - np.maximum.accumulate(place * begins) < most]
