"""What entities bid in the stand-in for the energy exchange: their costs, and for hydro a day's water."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from zygos.market.entities import Row, in_market, records
from zygos.reference.costs import Costs
from zygos.reference.history import RUNNING_ABOVE_MW, last_hour_mw
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.market import Participant
from zygos_models.offers import EnergyOffer, Step

_MULTIPLES = {
    "thermal": (1.02, 1.06, 1.5),
    "hydro": (0.7, 0.9),
    "pumping": (0.55,),
    "battery": (0.8, 1.1),
    "res_portfolio": (0.0,),
    "controllable_res_portfolio": (0.2,),
}
"""Each step's price, as a multiple of the entity's marginal cost."""
_LIGNITE_RUNNING, _LIGNITE_IDLE = 0.8, 1.5
"""Lignite's cost as a multiple of a combined cycle's, by whether it ran in the hour before the day."""
_GAS_LOADING, _LIGNITE_LOADING = 0.8, 0.87
"""A thermal unit keeps what is available beyond this share for reserves, and for the dearest hours."""
_WATER_H, _WATER_BESIDE_MANDATORY_H = 3.0, 0.5
"""The hours at full power for which a reservoir sells: on average, and on top where mandatory output is known."""


def with_bids(members: Sequence[Participant], tables: Tables, day: date) -> tuple[Participant, ...]:
    """The participants, with bids for each unit that has no offers of its own."""
    costs, measured_mw = Costs(tables, day), last_hour_mw(tables, day)
    rows = {row["entity"]: row for row in records(in_market(tables["entities"], day))}
    water_h = _WATER_BESIDE_MANDATORY_H if any(member.mandatory_mw.any() for member in members) else _WATER_H
    bidders = []
    for member in members:
        offers, max_mwh = dict(member.energy_offers), member.max_mwh
        for unit in (unit for unit in member.entity.units if unit.name not in offers):
            row, available_mw = rows[unit.name], float(member.available_mw[unit.name].max())
            steps = _steps(row, _cost(row, costs, measured_mw), available_mw)
            offers[unit.name] = [EnergyOffer(up=steps, down=steps)] * member.periods
            if row["kind"] == "hydro":
                max_mwh = min(max_mwh, calendar.PERIOD_H * member.mandatory_mw.sum() + water_h * available_mw)
        bidders.append(replace(member, energy_offers=offers, max_mwh=max_mwh))
    return tuple(bidders)


def _cost(row: Row, costs: Costs, measured_mw: dict[str, float]) -> float:
    """Lignite follows district heating and its mines' stocks more than prices: what ran last night runs on."""
    if row.get("fuel") != "lignite" or row["name"] not in measured_mw:
        return costs.marginal(row)
    multiple = _LIGNITE_RUNNING if measured_mw[row["name"]] > RUNNING_ABOVE_MW else _LIGNITE_IDLE
    return multiple * costs.gas_plant * costs.spread(row)


def _steps(row: Row, cost: float, available_mw: float) -> tuple[Step, ...]:
    is_lignite = row["kind"] == "thermal" and row.get("fuel") == "lignite"
    ranges = pairwise(_edges_mw(row, (_LIGNITE_LOADING if is_lignite else _GAS_LOADING) * available_mw))
    return tuple(
        Step(from_mw, to_mw, round(multiple * cost, 2))
        for (from_mw, to_mw), multiple in zip(ranges, _MULTIPLES[row["kind"]], strict=True)
        if to_mw > from_mw
    )


def _edges_mw(row: Row, dear_from_mw: float) -> list[float]:
    """Where an entity's steps begin and end, in MW of net injection."""
    pmax_mw = row["pmax_mw"]
    if row["kind"] == "thermal":
        first_mw = row.get("pmin_mw") or pmax_mw / 3
        return [0.0, first_mw, max(dear_from_mw, first_mw), pmax_mw]
    return {
        "pumping": [-pmax_mw, 0.0],
        "battery": [-row.get("charge_mw", pmax_mw), 0.0, pmax_mw],
        "hydro": [0.0, pmax_mw / 2, pmax_mw],
    }.get(row["kind"], [0.0, pmax_mw])
