"""How much of each award was really there in a period (Balancing Market Rulebook, article 20.1).

An award is there if the entity has the room for it, at its base point or at the level that the ISP gave the award
for. So following an instruction never costs a provider its capacity payment, and an outage does.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from zygos_models.calendar import PERIOD_H
from zygos_models.entities import PRODUCTS, Storage
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.ranges import Range
from zygos_models.rtbm.results import ReserveLoss
from zygos_models.rtbm.state import Outlook

_NOISE_MW = 1e-3


class _Condition(NamedTuple):
    """An entity for a share of the period."""

    share: float
    most_mw: float
    """What outages and SCADA leave of it, in its own direction."""
    under_agc: bool


def reserve_losses(t: int, outlook: Outlook, mw: float) -> Iterator[ReserveLoss]:
    """Each award that was not wholly there, around the base point `mw`. It counts what happened after the run too."""
    plan, phase, terms = outlook.plan, outlook.courses[0].phase, outlook.terms[0]
    awards_mw = {product: award_mw for product in PRODUCTS if (award_mw := plan.isp[f"{product}_mw"][t]) > 0}
    if not awards_mw:
        return
    there_mw = dict.fromkeys(awards_mw, 0.0)
    if phase == "on":
        for condition in _conditions(t, outlook):
            for product, room_mw in _with_room(t, outlook, mw, condition, awards_mw):
                there_mw[product] += condition.share * room_mw
    elif phase == plan.phase[t] and terms.available:
        return
    for product, award_mw in awards_mw.items():
        if award_mw - there_mw[product] > _NOISE_MW:
            yield ReserveLoss(t, plan.name, product, award_mw, round(there_mw[product], 6))


def backed_by_charge_mw(storage: Storage, stored_mwh: float, output_mw: float, backing_h: float) -> dict[str, float]:
    """The reserve that a battery could keep up for `backing_h`, `up` and `down`, at the better end of a period."""
    ends_mwh = stored_mwh, storage.holds(stored_mwh + storage.change_mwh(output_mw, PERIOD_H))
    room_mwh = storage.capacity_mwh - min(ends_mwh)
    return {"up": max(ends_mwh) / backing_h, "down": room_mwh / storage.efficiency / backing_h}


def _conditions(t: int, outlook: Outlook) -> Iterator[_Condition]:
    """The period, cut wherever an outage begins or ends or SCADA reports."""
    begins_min, ends_min, terms = PERIOD_MIN * t, PERIOD_MIN * (t + 1), outlook.terms[0]
    outages = [outage for outage in outlook.plan.outages if outage.span.applies(t, math.inf)]
    readings = outlook.state.readings_between(begins_min, ends_min)
    cuts_min = {edge for outage in outages for edge in (outage.span.start_min, outage.span.end_min)}
    cuts_min = {at for at in cuts_min if begins_min < at < ends_min} | {reading.at_min for reading in readings}
    reported = {reading.at_min: reading for reading in readings}
    reported_mw, under_agc = math.inf, terms.under_agc
    for from_min, to_min in pairwise([begins_min, *sorted(cuts_min), ends_min]):
        if reading := reported.get(from_min):
            silent = reading.online is None and reading.output_mw is not None and reading.output_mw <= 0
            silent = silent and outlook.plan.stays_above_zero(t)
            tripped = (reading.online is False or silent) and abs(outlook.state.course.mw) > 0
            reported_mw = 0.0 if tripped else math.inf if reading.max_mw is None else reading.max_mw
            under_agc = terms.under_agc if reading.under_agc is None else reading.under_agc
        left_mw = [o.available_mw for o in outages if o.span.start_min <= from_min < o.span.end_min]
        yield _Condition((to_min - from_min) / PERIOD_MIN, min([reported_mw, *left_mw]), under_agc)


def _with_room(
    t: int, outlook: Outlook, mw: float, condition: _Condition, awards_mw: dict[str, float]
) -> Iterator[tuple[str, float]]:
    """What there is room for of each award. FCR, which acts by itself, has the first call, then aFRR, then mFRR."""
    plan, terms, state = outlook.plan, outlook.terms[0], outlook.state
    able = Range(max(terms.technical.low_mw, -condition.most_mw), min(terms.technical.high_mw, condition.most_mw))
    if able.low_mw > able.high_mw:
        return
    planned_mw = plan.isp_mw[t]
    if terms.reference_mw != plan.market_mw[t]:  # It is not where the ISP expected it, for a reason of its own.
        planned_mw = min(planned_mw, terms.reference_mw, key=abs)
    levels_mw = able.nearest(mw), able.nearest(planned_mw)
    room_mw = {"up": able.high_mw - min(levels_mw), "down": max(levels_mw) - able.low_mw}
    if (storage := plan.entity.storage) and plan.backing_h:
        backed_mw = backed_by_charge_mw(storage, state.stored_mwh, mw, plan.backing_h)
        room_mw = {way: min(room_mw[way], backed_mw[way]) for way in room_mw}
    for product, award_mw in awards_mw.items():
        reserve, way = product.split("_")
        if reserve != "afrr" or condition.under_agc:
            there_mw = min(award_mw, room_mw[way])
            room_mw[way] -= there_mw
            yield product, there_mw
