"""Constraints 1 to 6 and 13, which tie entities together, and the limits on what may give way."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.isp.audit.row import Row
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import SMALLEST_AFRR_AWARD_MW, IspSettings
from zygos_models.market import SYSTEM, MarketDay, Participant

Rows = Mapping[str, list[Row]]
_NUMBERS = {"fcr": "3", "afrr": "4", "afrr_ramp": "5", "mfrr": "6"}


def system_breaches(day: MarketDay, settings: IspSettings, result: IspResult, rows: Rows) -> Iterator[Breach]:
    gave_way: dict[tuple[int, str, str], float] = defaultdict(float)
    for t, area, kind, mw, relaxed_mw in result.relaxations.itertuples(index=False):
        gave_way[t, area, kind] += mw
        if kind != "surplus" and mw - relaxed_mw > settings.max_cut_mw.get(kind, 0.0) + TOLERANCE:
            yield Breach("relaxation", area, t, f"{mw - relaxed_mw:g} MW of {kind} are shown as an allowed cut")
        if relaxed_mw > TOLERANCE and not result.contracted and any(p.entity.contracted for p in day.participants):
            yield Breach("relaxation", area, t, f"{kind} gave way before the contracted units were added")
    yield from _balance(day, result, rows, gave_way)
    for (area, product), required in day.requirements_mw.items():
        members = [p for p in day.participants if area in (SYSTEM, p.entity.zone)]
        for t, needed in enumerate(required):
            met = sum(_contribution(p, rows[p.name][t], product) for p in members) + gave_way[t, area, product]
            if met < needed - TOLERANCE:
                yield Breach(_NUMBERS[product.rsplit("_", 1)[0]], area, t, f"{product} is {met:g} of {needed:g}")
    for pump in day.participants:
        for own, other in zip(rows[pump.name], rows.get(pump.entity.pumps_for or "", []), strict=False):
            if all(row.mw > TOLERANCE or sum(row.awards.values()) > TOLERANCE for row in (own, other)):
                yield Breach("13", pump.name, own.t, f"it is in use while {pump.entity.pumps_for} is")


def _balance(
    day: MarketDay, result: IspResult, rows: Rows, gave_way: Mapping[tuple[int, str, str], float]
) -> Iterator[Breach]:
    inflow_mw: dict[tuple[str, int], float] = defaultdict(float)
    for t, from_zone, to_zone, mw in result.flows[["t", "from_zone", "to_zone", "flow_mw"]].itertuples(index=False):
        inflow_mw[from_zone, t] -= mw
        inflow_mw[to_zone, t] += mw
        limit_mw = day.corridors_mw[from_zone, to_zone][t] if (from_zone, to_zone) in day.corridors_mw else 0.0
        if not -TOLERANCE <= mw <= limit_mw + TOLERANCE:
            yield Breach("2", f"{from_zone} to {to_zone}", t, f"the flow is {mw:g} MW, the limit {limit_mw:g}")
    for zone, demand_mw in day.net_demand_mw.items():
        for t, needed_mw in enumerate(demand_mw):
            mw = sum(p.entity.sign * rows[p.name][t].mw for p in day.participants if p.entity.zone == zone)
            mw += inflow_mw[zone, t] + gave_way[t, zone, "shortfall"] - gave_way[t, zone, "surplus"]
            if abs(mw - needed_mw) > TOLERANCE:
                yield Breach("1", zone, t, f"supply is {mw:g} MW, net demand {needed_mw:g}")


def _contribution(participant: Participant, row: Row, product: str) -> float:
    if product in row.awards:
        return row.awards[product]
    way = product.rsplit("_", 1)[1]
    if row.unit is None or row.awards[f"afrr_{way}"] < SMALLEST_AFRR_AWARD_MW - TOLERANCE:
        return 0.0
    raises = (way == "up") == (participant.entity.sign > 0)
    return min(row.unit.agc_ramp_mw_per_min, row.unit.ramp_up_mw_per_min if raises else row.unit.ramp_down_mw_per_min)
