"""The three designs over weighted days: the thesis's tables 5.1 to 5.4, and its producer study (section 5.6)."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from zygos_models import calendar
from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.ordc import season_of
from zygos_models.dlmp.producer import Producer
from zygos_models.dlmp.solve import DlmpResult
from zygos_models.dlmp.worst_bus import PARTS, strain, way_to
from zygos_models.market import Array

_FULL = 1 - 1e-5


def representative_days(load_mw: Mapping[date, Array]) -> dict[date, float]:
    """Per season, the weekday and the weekend day closest to the mean of their kind. They weigh 5/28 and 2/28."""
    kinds: dict[tuple[str, bool], list[date]] = {}
    for day in sorted(load_mw):
        if calendar.period_count(day) == 96 or len(load_mw) <= 8:
            kinds.setdefault((season_of(day.month), day.weekday() < 5), []).append(day)
    chosen = {}
    for (_, weekday), days in kinds.items():
        profiles = np.array([np.resize(load_mw[day], 96) for day in days])
        chosen[days[int(np.square(profiles - profiles.mean(axis=0)).sum(axis=1).argmin())]] = (5 if weekday else 2) / 28
    return dict(sorted(chosen.items()))


class Study:
    """The results of the designs on weighted days, summed up as they come.

    It keeps only what the tables need of each, so that a large case's 24 need not fit in memory together.
    """

    def __init__(self, producer: Producer) -> None:
        self._producer = producer
        self._voltages: list[pd.DataFrame] = []
        self._parts: dict[str, list[pd.DataFrame]] = {name: [] for name in ("buses", "levels", "designs")}

    def add(self, design: str, weight: float, case: DlmpCase, result: DlmpResult) -> None:
        """Count one day's result under one design."""
        network, prices, periods = case.network, result.prices, case.periods
        buses = prices[["bus", "energy_price", "reserve_price", "voltage_pu", *PARTS]]
        buses = buses.assign(congestion=prices["dn_congestion"].abs(), strain=strain(prices))
        self._network = network
        extremes = prices.groupby("bus")["voltage_pu"].agg(lowest_pu="min", highest_pu="max")
        self._voltages.append(extremes.dropna().reset_index().assign(design=design))
        for limit_mw in self._producer.reserve_limits_mw:
            buses[limit_mw] = self._producer.profit_eur_per_h(prices["energy_price"], prices["reserve_price"], limit_mw)
        buses = buses.groupby("bus", sort=False).mean()

        def level(distribution: bool) -> str:
            return "distribution" if distribution else "transmission"

        of_entity = {p.name: level(p.entity.bus in network.distribution_buses) for p in case.participants}
        of_line = result.flows["line"].map({line.name: level(network.is_distribution(line)) for line in network.lines})
        levels = result.dispatch.groupby(result.dispatch["entity"].map(of_entity))[["output_mw", "reserve_mw"]].sum()
        levels = levels.reindex([level(False), level(True)]).assign(
            full_lines=(result.flows["use"] >= _FULL).groupby(of_line).sum(),
            idle_lines=((result.flows["flow_mw"] == 0) & (result.flows["use"].fillna(0) == 0)).groupby(of_line).sum(),
        )
        paid = result.payments.pivot_table(
            columns="rule", values=["make_whole_eur", "lost_opportunity_eur"], aggfunc="sum"
        )
        figures = {"cost_eur": result.payments.query("rule == 'ip'")["cost_eur"].sum(), "gap": result.solver.gap}
        figures |= {"unserved_mwh": prices["unserved_mw"].abs().sum() * calendar.PERIOD_H}
        figures |= {f"{rule}_{what}": eur for (what, rule), eur in paid.stack().items()}
        frames = (
            buses,
            levels.rename_axis("level").fillna(0) / periods,
            pd.DataFrame(figures, pd.Index(["a day"], name="per")),
        )
        for parts, frame in zip(self._parts.values(), frames, strict=True):
            parts.append(frame.reset_index().assign(design=design, weight=weight))

    def _means(self, name: str, key: str) -> pd.DataFrame:
        rows = pd.concat(self._parts[name]).set_index(["design", key])
        weight = rows.pop("weight")
        sums = rows.mul(weight, axis=0).groupby(level=[0, 1], sort=False).sum(min_count=1)
        return sums.div(weight.groupby(level=[0, 1], sort=False).sum(), axis=0)

    def _sites(self, buses: pd.DataFrame, named: Sequence[str]) -> dict[str, str]:
        """The most and the least congested feeder bus, and the transmission bus that the first hangs from."""
        congestion = buses["congestion"].groupby("bus", sort=False).max()
        network = self._network
        connection = {network.buses[bus]: network.buses[root] for bus, root in network.connections.items()}
        feeders, sites = congestion[congestion.index.isin(network.distribution_buses)], {}
        if len(feeders):
            sites = {feeders.idxmin(): "least congested feeder bus"}
            sites |= {feeders.idxmax(): "most congested feeder bus"} if feeders.max() > 0 else {}
        first = connection.get(feeders.idxmax()) if len(feeders) else None
        return (
            {first or congestion.index[0]: "transmission bus"}
            | sites
            | {bus: "named" for bus in named if bus not in sites}
        )

    def _worst_bus(self, buses: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """What makes up the price at the bus that its feeder affects most, and the voltage on the way to it."""
        worst = buses["strain"].groupby("bus", sort=False).max().idxmax()
        rows = buses.reset_index()
        way = pd.DataFrame({"bus": way_to(worst, self._network)}).rename_axis("step").reset_index()
        extremes = pd.concat(self._voltages).groupby(["design", "bus"]).agg({"lowest_pu": "min", "highest_pu": "max"})
        voltage = rows[["design"]].drop_duplicates().merge(way, how="cross")
        voltage = voltage.merge(rows[["design", "bus", "voltage_pu"]]).merge(extremes.reset_index())
        return {
            "worst_bus": rows.loc[rows["bus"] == worst, ["design", "bus", "energy_price", *PARTS]],
            "voltage": voltage,
        }

    def tables(self, named: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
        """Each table by name, of weighted means. `named` are further buses to show."""
        buses = self._means("buses", "bus")
        worst_bus = self._worst_bus(buses)
        sites, limits = self._sites(buses, named), list(self._producer.reserve_limits_mw)
        buses = buses.reindex([(design, bus) for design in buses.index.unique("design") for bus in sites]).reset_index()
        buses.insert(2, "site", buses["bus"].map(sites))
        producer = buses.melt(["design", "bus", "site"], limits, "reserve_limit_mw", "profit_eur_per_h")
        producer["less_investment_eur_per_h"] = producer["profit_eur_per_h"] - self._producer.investment_eur_per_h
        tables = {
            "quantities": self._means("levels", "level").reset_index(),
            "prices": buses[["design", "bus", "site", "energy_price", "reserve_price"]],
            "costs": self._means("designs", "per").reset_index().drop(columns="per"),
            "producer": producer,
            **worst_bus,
        }
        return {name: table.round(4) for name, table in tables.items()}
