"""Turning each run into instructions and prices, and moving the entities on to the next."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.corridors import Flow
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.areas import Margin, price_areas
from zygos_models.rtbm.availability import reserve_losses
from zygos_models.rtbm.case import DirectActivation, RealTimeDay
from zygos_models.rtbm.clearing import Cleared
from zygos_models.rtbm.prices import Bid, ZonePrices, margin, zone_prices
from zygos_models.rtbm.ranges import Range
from zygos_models.rtbm.results import AgcTerms, ClearedStep, Instruction, ReserveLoss, RtbmResult
from zygos_models.rtbm.state import Outlook

_NEXT_MW = 0.001


class _Stay(NamedTuple):
    """A level that an entity is told to hold, and the share of the period that is left when it is told."""

    mw: float
    share: float


class Log:
    """The day's results so far."""

    def __init__(self, day: RealTimeDay) -> None:
        self._day, self._solver_s = day, 0.0
        self._direct: dict[tuple[str, int], list[DirectActivation]] = {}
        for activation in sorted(day.direct, key=lambda each: each.at_min):
            self._direct.setdefault((activation.entity, int(activation.at_min // PERIOD_MIN)), []).append(activation)
        self._dispatch: list[Instruction] = []
        self._steps: list[ClearedStep] = []
        self._agc: list[AgcTerms] = []
        self._losses: list[ReserveLoss] = []
        self._flows: list[Flow] = []
        self._prices: list[tuple[Any, ...]] = []
        self._slacks: dict[tuple[int, str, str], float] = defaultdict(float)

    def add(self, t: int, outlooks: Sequence[Outlook], cleared: Cleared) -> None:
        """Record the run of period `t`, and move each entity's state to the period's end."""
        self._solver_s += cleared.solver_s
        self._flows += cleared.flows
        for kind, subject, mw in cleared.slacks:
            self._slacks[t, kind, subject] += mw
        bids: dict[str, list[Bid]] = {zone: [] for zone in self._day.market.net_demand_mw}
        areas = price_areas(_margins(list(bids), outlooks, cleared), cleared.flows)
        for e, (outlook, mw) in enumerate(zip(outlooks, cleared.injection_mw, strict=True)):
            self._losses += reserve_losses(t, outlook, mw)
            if bid := self._instruct(t, outlook, mw, cleared.held_by.get(e)):
                bids[outlook.plan.entity.zone].append(bid)
        for zone, area in areas.items():
            self._prices.append((t, zone, *zone_prices(bid for other in area for bid in bids[other])))

    def _instruct(self, t: int, outlook: Outlook, mw: float, held_by: str | None) -> Bid | None:
        """Record one entity's base point `mw`. Returns its bid, if it may set a price."""
        plan, state, course, terms = outlook.plan, outlook.state, outlook.courses[0], outlook.terms[0]
        name, offer, in_market = plan.name, terms.offer, course.phase == "on"
        reference_mw = terms.reference_mw
        steps = offer.taken(reference_mw, mw) if mw != reference_mw else []
        direction, way = ("up", 1) if mw > reference_mw else ("down", -1)
        self._steps += [ClearedStep(t, name, direction, number, round(size, 6), price) for number, size, price in steps]
        eur_per_h = way * sum(size * price for _, size, price in steps)
        reached_mw, direct_mw = [mw], 0.0
        for stay in self._direct_stays(t, outlook, mw):
            before_eur, after_eur = (offer.cost_eur_per_h(reference_mw, at) for at in (reached_mw[-1], stay.mw))
            direct_mw += stay.share * (stay.mw - reached_mw[-1])
            eur_per_h += stay.share * (after_eur - before_eur)
            reached_mw.append(stay.mw)
        purpose, activated_mw = _other_purpose(t, outlook, held_by), round(mw + direct_mw - reference_mw, 6)
        self._dispatch.append(
            Instruction(
                t=t,
                entity=name,
                configuration=plan.unit[t].name,
                phase=course.phase,
                started_from=state.started_from,
                start_mw=state.course.mw,
                market_schedule_mw=plan.market_mw[t],
                dispatch_mw=mw,
                direct_mw=round(direct_mw, 6),
                uninstructed_mw=round(reference_mw - plan.market_mw[t], 6),
                up_mw=max(0.0, activated_mw),
                down_mw=max(0.0, -activated_mw),
                as_bid_eur=round(PERIOD_H * eur_per_h, 6) + 0.0,
                other_purpose=purpose,
            )
        )
        if in_market and terms.under_agc:
            self._agc.append(_agc_terms(t, outlook, mw))
        state.follow(plan, course._replace(mw=reached_mw[-1]), mw + direct_mw, reference_mw)
        sets_price = in_market and purpose is None and (name, t) not in self._day.flagged
        return Bid(name, terms, reached_mw) if sets_price else None

    def _direct_stays(self, t: int, outlook: Outlook, mw: float) -> list[_Stay]:
        """Where each direct activation takes the entity from its base point. What it cannot follow is a slack."""
        name, terms, stays, mean_mw = outlook.plan.name, outlook.terms[0], [], mw
        for activation in self._direct.get((name, t), ()):
            before_mw, asked_mw, share = mw, mw + activation.mw, t + 1 - activation.at_min / PERIOD_MIN
            if outlook.courses[0].phase == "on":
                if outlook.plan.entity.storage:  # Its store limits the mean over the period.
                    within_mw = outlook.state.store_allows().nearest(mean_mw + share * activation.mw)
                    mw = terms.technical.nearest(mw + (within_mw - mean_mw) / share)
                else:
                    mw = Range(terms.low_mw, terms.high_mw).nearest(asked_mw)
                mean_mw += share * (mw - before_mw)
            if lost_mw := round(abs(asked_mw - mw), 6):
                self._slacks[t, "direct_activation", name] += lost_mw
            stays.append(_Stay(mw, share))
        return stays

    def result(self) -> RtbmResult:
        """Everything recorded, as frames."""
        slacks = [(*key, mw) for key, mw in self._slacks.items()]
        return RtbmResult(
            dispatch=pd.DataFrame(self._dispatch, columns=Instruction._fields),
            steps=pd.DataFrame(self._steps, columns=ClearedStep._fields),
            agc=pd.DataFrame(self._agc, columns=AgcTerms._fields),
            prices=pd.DataFrame(self._prices, columns=["t", "zone", *ZonePrices._fields]),
            flows=pd.DataFrame(self._flows, columns=Flow._fields),
            slacks=pd.DataFrame(slacks, columns=["t", "kind", "subject", "mw"]),
            reserve_losses=pd.DataFrame(self._losses, columns=ReserveLoss._fields),
            solver_s=self._solver_s,
        )


def _margins(zones: Sequence[str], outlooks: Sequence[Outlook], cleared: Cleared) -> dict[str, Margin]:
    """Each zone's next MW both ways. A shortfall would pay anything for it, and a surplus give it for anything."""
    margins = dict.fromkeys(zones, Margin())
    for outlook, mw in zip(outlooks, cleared.injection_mw, strict=True):
        if cleared.flows and outlook.courses[0].phase == "on":
            zone = outlook.plan.entity.zone
            margins[zone] = margins[zone].or_better(margin(outlook.terms[0], outlook.state.course.mw, mw))
    for kind, zone, _ in cleared.slacks:
        if kind in ("shortfall", "surplus"):
            unbalanced = Margin(gives=math.inf) if kind == "shortfall" else Margin(asks=-math.inf)
            margins[zone] = margins[zone].or_better(unbalanced)
    return margins


def _other_purpose(t: int, outlook: Outlook, held_by: str | None) -> str | None:
    """Why the entity's activation is not for balancing, if it is not."""
    if outlook.courses[0].phase == "manual":
        return "manual schedule"
    if "non_market" in outlook.plan.orders(t, PERIOD_MIN * t):
        return "operator's flag"
    return f"generic constraint {held_by}" if held_by else None


def _agc_terms(t: int, outlook: Outlook, mw: float) -> AgcTerms:
    """Section 2.2: every run renews what the controller may use of an entity, around its base point `mw`."""
    plan, terms = outlook.plan, outlook.terms[0]
    offer = plan.offer("afrr", t, PERIOD_MIN * t)
    up_mw = min(plan.isp["afrr_up_mw"][t], terms.afrr_high_mw - mw)
    down_mw = min(plan.isp["afrr_down_mw"][t], mw - terms.afrr_low_mw)
    return AgcTerms(
        t=t,
        entity=plan.name,
        up_mw=round(max(up_mw, 0.0), 6),
        down_mw=round(max(down_mw, 0.0), 6),
        ramp_up_mw_per_min=terms.up_mw_per_min,
        ramp_down_mw_per_min=terms.down_mw_per_min,
        up_price=offer.price_at(mw, mw + _NEXT_MW),
        down_price=offer.price_at(mw, mw - _NEXT_MW),
    )
