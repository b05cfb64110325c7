"""The rows that weigh the buses' net injections, and the slacks at single buses that enter them.

A price is what one more MW of demand at a bus changes these rows by, at their duals.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from zygos_models.calendar import PERIOD_H
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.settings import ENERGY
from zygos_models.market import Array
from zygos_models.solver.growing import GrowingLp
from zygos_models.solver.matrix import Indices

SYSTEM = -1


class Row(NamedTuple):
    """`low <= sum of weights × net injections + others <= high`, in period `t`."""

    t: int
    line: int
    """The line that it limits, or `SYSTEM`."""
    weights: Mapping[str, tuple[int, float]]
    """By product: which weights, and their sign."""
    low: float = 0.0
    high: float = 0.0
    others: tuple[Any, Any] = ((), ())
    """Further columns, and their coefficients."""


class Slack(NamedTuple):
    """Load that is shed or a surplus, at the value of lost load; or reserve that stays unused, for free."""

    t: int
    product: str
    bus: int
    sign: int


class BusRows:
    """The network's rows and slacks in the LP, kept by bus so that their duals can be turned into prices."""

    def __init__(self, model: NodalModel, lp: GrowingLp) -> None:
        self._model, self._lp, self._periods = model, lp, model.case.periods
        self.demand_mw = model.case.demand_by_bus()
        self._spreading = {product: model.spreading(product) for product in model.products}
        self._columns = {
            product: lp.matrix.columns(mw for line in net for mw in line).reshape(len(net), -1)
            for product, net in model.net.items()
        }
        self._known: dict[Hashable, int] = {}
        self._weights = sparse.csr_array((0, len(self.demand_mw)))
        self._fresh: list[sparse.csr_array] = []
        self.rows: dict[int, Row] = {}
        self._slacks: dict[Slack, int] = {}
        everywhere = self.register("system", np.ones(len(self.demand_mw)))
        for product, constraints in model.balance.items():
            for t, row in enumerate(lp.matrix.rows(constraints)):
                self.rows[row] = Row(t, SYSTEM, {product: (everywhere, 1)})

    def find(self, name: Hashable) -> int | None:
        """The number of the weights that were registered under this name, if any were."""
        return self._known.get(name)

    def register(self, name: Hashable, by_bus: Array) -> int:
        """Keep a weight for each bus, for rows of any period to refer to by the number returned."""
        self._fresh.append(sparse.csr_array(by_bus[None]))
        return self._known.setdefault(name, len(self._known))

    @property
    def weights(self) -> sparse.csr_array:
        """All that were registered, by buses."""
        if self._fresh:
            self._weights, self._fresh = sparse.vstack([self._weights, *self._fresh], format="csr"), []
        return self._weights

    def _by_period(self, rows: Mapping[int, Row]) -> dict[tuple[int, str], tuple[Indices, sparse.csr_array]]:
        """By period and product: the rows that weigh it, and their weights by bus."""
        grouped = defaultdict(list)
        for number, row in rows.items():
            for product, (which, sign) in row.weights.items():
                grouped[row.t, product].append((number, which, sign))
        found = {}
        for key, entries in grouped.items():
            numbers, which, signs = np.array(entries, dtype=np.int32).T
            found[key] = numbers, sparse.diags_array(signs.astype(float)) @ self.weights[which]
        return found

    def _of_slacks(
        self, rows: Mapping[tuple[int, str], tuple[Indices, sparse.csr_array]], slacks: Mapping[Slack, int]
    ) -> list[Any]:
        grouped = defaultdict(list)
        for slack, column in slacks.items():
            grouped[slack.t, slack.product].append((column, slack.bus, slack.sign))
        parts = []
        for key in grouped.keys() & rows.keys():
            (numbers, weights), (columns, buses, signs) = rows[key], np.array(grouped[key]).T
            block = weights[:, buses].tocoo()
            parts.append((block.data * signs[block.col], numbers[block.row], columns[block.col]))
        return parts

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Add rows to the LP. Their bounds are on the weighted net injections, demand included."""
        first, width = self._lp.shape
        new = dict(enumerate(rows, first))
        grouped, bounds = self._by_period(new), np.array([(row.low, row.high) for row in rows])
        parts = self._of_slacks(grouped, self._slacks)
        for (t, product), (numbers, weights) in grouped.items():
            block = (weights @ self._spreading[product]).tocoo()
            parts.append((block.data, numbers[block.row], self._columns[product][block.col, t]))
            if product == ENERGY:
                bounds[numbers - first] += (weights @ self.demand_mw[:, t])[:, None]
        parts += [
            (row.others[1], [number] * len(row.others[0]), row.others[0])
            for number, row in new.items()
            if len(row.others[0])
        ]
        low, high = bounds.T.copy()
        self._lp.add_rows(low, high, _assembled(parts, (first, 0), (len(rows), width)).tocsr())
        self.rows |= new

    def add_slacks(self, slacks: Iterable[Slack]) -> bool:
        """Add those that the LP lacks, and say whether there were any."""
        height, first = self._lp.shape
        new = {slack: column for column, slack in enumerate(sorted(set(slacks) - self._slacks.keys()), first)}
        if new:
            parts = self._of_slacks(self._by_period(self.rows), new)
            costs = np.array([PERIOD_H * self._model.settings.ordc.voll * (slack.product == ENERGY) for slack in new])
            self._lp.add_columns(costs, _assembled(parts, (0, first), (height, len(new))).tocsc())
            self._slacks |= new
        return bool(new)

    def unused_reserve_columns(self) -> Indices:
        """The columns of the slacks for reserve."""
        return np.array([column for slack, column in self._slacks.items() if slack.product != ENERGY], np.int32)

    def distinct_buses(self) -> Iterable[tuple[int, int]]:
        """Each period, with one of every set of buses that its energy rows cannot tell apart."""
        for (t, product), (_, weights) in self._by_period(self.rows).items():
            if product == ENERGY:
                yield from ((t, bus) for bus in np.unique(weights.toarray(), axis=1, return_index=True)[1].tolist())

    def slack_mw(self, product: str) -> Array:
        """What the slacks inject, as buses by periods."""
        found = np.zeros(self.demand_mw.shape)
        for slack, column in self._slacks.items():
            if slack.product == product:
                found[slack.bus, slack.t] += slack.sign * self._lp.values[column]
        return found

    def net_mw(self, product: str) -> Array:
        """Each bus's net injection, with its demand and slacks, as buses by periods."""
        own_mw = self._spreading[product] @ self._lp.values[self._columns[product]] + self.slack_mw(product)
        return own_mw - self.demand_mw if product == ENERGY else own_mw

    def prices(self, product: str, lines: NDArray[np.bool_] | None = None) -> Array:
        """A product's prices, as buses by periods. With `lines`, a mask, only the part that their limits cause."""
        duals = np.zeros((self.weights.shape[0], self._periods))
        for number, row in self.rows.items():
            if product in row.weights and (lines is None or (row.line != SYSTEM and lines[row.line])):
                which, sign = row.weights[product]
                duals[which, row.t] += sign * self._lp.duals[number]
        return self.weights.T @ duals / PERIOD_H


def _assembled(parts: list[Any], origin: tuple[int, int], shape: tuple[int, int]) -> sparse.coo_array:
    values, rows, columns = (np.concatenate(each) for each in zip(*parts, strict=True))
    kept = np.abs(values) > 2e-9
    return sparse.coo_array((values[kept], (rows[kept] - origin[0], columns[kept] - origin[1])), shape=shape)
