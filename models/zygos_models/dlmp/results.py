"""The solved model as tables by bus, line and entity, with notes on what the user should know of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zygos_models.dlmp.ac_limits import AcLimits, Limit
from zygos_models.dlmp.alone import Prices
from zygos_models.dlmp.limits import Limits
from zygos_models.dlmp.lines import SIDES
from zygos_models.dlmp.model import NodalModel
from zygos_models.dlmp.network import Mask, some_of
from zygos_models.dlmp.rows import NONE, Cause
from zygos_models.dlmp.settings import ENERGY, REACTIVE
from zygos_models.market import Array
from zygos_models.solver import Expr, value

_RESERVE = {"up": "reserve", "down": "reserve_down"}
_PARTS = {
    "tn_congestion": Cause.TN_CONGESTION,
    "dn_congestion": Cause.DN_CONGESTION,
    "loss_part": Cause.LOSSES,
    "voltage_part": Cause.VOLTAGE,
}
_NOTICEABLE = 1e-4


@dataclass(frozen=True)
class Duals:
    """What the duals of the LP with the commitment fixed come to. Arrays are buses, or lines, by periods."""

    prices: Prices
    parts: dict[str, Array]
    """Of the energy price, by column of the table."""
    shadow_price: Array
    inexact: dict[str, Mask]
    """By AC feeder: the periods in which its relaxation is not exact."""

    @classmethod
    def of(cls, model: NodalModel, limits: Limits) -> "Duals":
        """Those of the last solve."""
        rows, shadow_price = limits.rows, np.zeros((len(model.case.network.lines), model.case.periods))
        of_line = rows.line != NONE
        np.add.at(shadow_price, (rows.line[of_line], rows.t[of_line]), np.abs(rows.duals()[of_line]))
        parts = {name: rows.prices(cause)[ENERGY] for name, cause in _PARTS.items()}
        return cls(limits.prices(), parts, shadow_price, {ac.feeder.name: ac.inexact() for ac in limits.feeders})


class Results:
    """Reads the model's variables, into which the solution must have been loaded."""

    def __init__(self, model: NodalModel, limits: Limits, duals: Duals) -> None:
        self._model, self._limits, self._duals = model, limits, duals
        self._network, self._periods = model.case.network, model.case.periods
        self.given = {p: {name: _values(mw) for name, mw in each.items()} for p, each in model.given.items()}
        """By product and entity."""
        self._net = limits.rows.net()
        self._flow_mw = limits.lines.flow_mw(self._net)
        self._use = np.full(self._flow_mw.shape, np.nan)
        for (_, side), load_mw in limits.lines.loads_mw(self._net, self._flow_mw).items():
            self._use = np.fmax(self._use, _share(load_mw, limits.lines.most_mw[side][:, None]))
        self._overloaded = np.any(
            [s * self._flow_mw > limits.lines.most_mw[s][:, None] + _NOTICEABLE for s in SIDES], 0
        )
        self._contingency = np.full(self._flow_mw.shape, None)
        self._contingency_flow_mw, self._flow_mvar, self._loss_mw = np.full((3, *self._flow_mw.shape), np.nan)
        self._voltage_pu = np.full(limits.rows.demand_mw.shape, np.nan)
        self._off_voltage = np.zeros(len(self._network.buses), bool)
        self._read_contingencies()
        for ac in limits.feeders:
            self._read_power_flow(ac)

    def _read_contingencies(self) -> None:
        if contingencies := self._limits.contingencies:
            line, lost, t, _, flow_mw = contingencies.binding(self._flow_mw)
            self._contingency[line, t] = [self._network.lines[k].name for k in lost]
            self._contingency_flow_mw[line, t] = flow_mw
            self._use[line, t] = np.fmax(self._use[line, t], _share(np.abs(flow_mw), contingencies.rating_mw[line]))
            self._overloaded[line, t] |= np.abs(flow_mw) > contingencies.rating_mw[line] + _NOTICEABLE

    def _read_power_flow(self, ac: AcLimits) -> None:
        feeder = ac.feeder
        for activation, point in ac.points(self._net, np.arange(self._periods)):
            near, far = feeder.terminals(point.state)
            at = np.ix_(feeder.lines, point.t)
            use = _share(np.maximum(np.abs(near), np.abs(far)), feeder.rating_mva)
            self._use[at] = np.fmax(self._use[at], np.where(np.abs(use - 1) < _NOTICEABLE, 1.0, use))
            if activation is None:
                if not point.whole.all():
                    raise ac.collapse()
                sent = np.where(feeder.outward, near, -far)
                self._flow_mw[at], self._flow_mvar[at], self._loss_mw[at] = sent.real, sent.imag, (near - far).real
                self._voltage_pu[feeder.buses] = np.sqrt(point.state.voltage_squared)
                self._voltage_pu[feeder.root] = feeder.root_pu
                excess = ac.excess(point.state)
                self._overloaded[at] |= excess[Limit.RATING] > _NOTICEABLE * (1 + feeder.rating_mva)
                voltages = excess[[Limit.LOW_VOLTAGE, Limit.HIGH_VOLTAGE]]
                self._off_voltage[feeder.buses] = (voltages > _NOTICEABLE).any(axis=(0, 2))

    def _at_buses(self, product: str) -> Array:
        found = np.zeros(self._voltage_pu.shape)
        for entity, mw in self.given.get(product, {}).items():
            found[self._model.bus_of[entity]] += mw
        return found

    def buses(self, hull: Prices) -> pd.DataFrame:
        """The table `dlmp`."""
        prices, parts, blank = self._duals.prices, self._duals.parts, np.full(self._voltage_pu.shape, np.nan)
        generation_mw = self._at_buses(ENERGY)
        for bus, output_mw in self._model.res_mw.items():
            generation_mw[bus] += _values(output_mw)
        columns = {
            "energy_price": prices[ENERGY],
            **{f"{name}_price": prices.get(way, blank) for way, name in _RESERVE.items()},
            "system_price": prices[ENERGY] - sum(parts.values()),
            "tn_congestion": parts["tn_congestion"],
            "dn_congestion": parts["dn_congestion"],
            "hull_energy_price": hull[ENERGY],
            **{f"hull_{name}_price": hull.get(way, blank) for way, name in _RESERVE.items()},
            "demand_mw": self._limits.rows.demand_mw,
            "generation_mw": generation_mw,
            "unserved_mw": self._limits.slacks.unserved_mw(),
        }
        for way, name in _RESERVE.items():
            bought_mw = np.zeros(blank.shape)
            for bus, amounts in self._model.bought.get(way, {}).items():
                bought_mw[bus] = _values(amounts)
            columns |= {f"{name}_mw": self._at_buses(way), f"{name}_bought_mw": bought_mw}
        columns |= {
            "loss_part": parts["loss_part"],
            "voltage_part": parts["voltage_part"],
            "voltage_pu": self._voltage_pu,
            "reactive_price": np.where(self._model.is_ac_bus[:, None], prices.get(REACTIVE, blank), np.nan),
        }
        return self._table("bus", self._network.buses, columns)

    def lines(self) -> pd.DataFrame:
        """The table `dlmp_flow`: in each period the AC lines, and then the DC lines."""
        limit_mw = np.array([line.limit_mw for line in self._network.lines]).reshape(-1, 1)
        columns = {
            "flow_mw": self._flow_mw,
            "limit_mw": np.where(np.isfinite(limit_mw), limit_mw, np.nan) + np.zeros(self._periods),
            "use": self._use,
            "shadow_price": self._duals.shadow_price,
            "flow_mvar": self._flow_mvar,
            "loss_mw": self._loss_mw,
            "contingency_flow_mw": self._contingency_flow_mw,
        }
        table = self._table("line", [line.name for line in self._network.lines], columns)
        table.insert(len(table.columns) - 1, "contingency", pd.array(self._contingency.T.ravel(), dtype="str"))
        return pd.concat([table, *self._links()]).sort_values("t", kind="stable", ignore_index=True)

    def _links(self) -> Iterator[pd.DataFrame]:
        price, index = self._duals.prices[ENERGY], self._network.index
        for link in self._network.links:
            flow_mw = _values(self._model.link_mw[link.name])
            limit_mw = np.where(flow_mw < 0, -link.min_flow_mw, link.max_flow_mw)
            margin = (1 - link.loss_share) * price[index[link.to_bus]] - price[index[link.from_bus]]
            columns = {
                "flow_mw": flow_mw,
                "limit_mw": limit_mw,
                "use": _share(np.abs(flow_mw), limit_mw),
                "shadow_price": np.abs(margin - link.cost_eur_per_mwh),
                "loss_mw": link.loss_mw + link.loss_share * flow_mw,
            }
            yield self._table("line", [link.name], {name: each[None] for name, each in columns.items()})

    def dispatch(self) -> pd.DataFrame:
        """The table `dlmp_dispatch`."""
        names = list(self.given[ENERGY])

        def by_entity(product: str, otherwise: float = 0.0) -> Array:
            given, default = self.given.get(product, {}), np.full(self._periods, otherwise)
            return np.array([given.get(name, default) for name in names]).reshape(-1, self._periods)

        columns = {"output_mw": by_entity(ENERGY), **{f"{name}_mw": by_entity(way) for way, name in _RESERVE.items()}}
        return self._table("entity", names, columns | {"output_mvar": by_entity(REACTIVE, np.nan)})

    def notes(self) -> Iterator[str]:
        """What was left out, gave way, or is not exact."""
        network, limits = self._network, self._limits
        if len(network.references) > 1:
            references = some_of([network.buses[i] for i in network.references])
            yield f"the grid has {len(network.references)} islands, each priced apart, around buses {references}"
        yield from self._model.notes
        yield from limits.contingencies.notes() if limits.contingencies else ()
        if inexact := [name for name, periods in self._duals.inexact.items() if periods.any()]:
            count = np.any(list(self._duals.inexact.values()), axis=0).sum()
            yield (
                f"the convex relaxation is not exact in {count} of {self._periods} periods, on the feeder of bus "
                f"{some_of(inexact)}, as an upper voltage limit binds or the price is negative; "
                "the result is a true power flow, but its optimum and gap are only local"
            )
        if not limits.converged:
            yield "the AC feeders did not converge, so their losses, limits and prices are approximate"
        if overloaded := [network.lines[k].name for k in np.flatnonzero(self._overloaded.any(axis=1))]:
            yield f"no dispatch keeps line {some_of(overloaded)} within its limit; the prices around it are penalties"
        if off := [network.buses[i] for i in np.flatnonzero(self._off_voltage)]:
            yield f"no dispatch keeps the voltage of bus {some_of(off)} within limits; prices there are penalties"

    def _table(self, key: str, names: Sequence[str], columns: dict[str, Array]) -> pd.DataFrame:
        t, at = np.divmod(np.arange(self._periods * len(names)), max(len(names), 1))
        figures = {name: each.T.ravel().round(6) + 0.0 for name, each in columns.items()}
        return pd.DataFrame({"t": t, key: pd.Index(names, dtype="str")[at], **figures})


def _share(load: Array, limit: Array) -> Array:
    """Blank without a limit. A limit of zero is always full."""
    return np.where(np.isinf(limit) | (limit < 0), np.nan, np.where(limit == 0, 1.0, load / np.maximum(limit, 1e-9)))


def _values(expressions: list[Expr]) -> Array:
    return np.array([value(each) for each in expressions])
