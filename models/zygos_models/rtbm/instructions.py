"""Turning each run into instructions and prices, and moving the entities on to the next."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.corridors import Flow
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import DirectActivation, RealTimeDay
from zygos_models.rtbm.clearing import Cleared
from zygos_models.rtbm.prices import Bid, ZonePrices, price_area, zone_prices
from zygos_models.rtbm.results import AgcTerms, ClearedStep, Instruction, RtbmResult
from zygos_models.rtbm.state import Outlook

_UNINSTRUCTED = ("trial", "commissioning", "outage")
"""What a unit in these phases misses its schedule by is imbalance."""
_NEXT_MW = 0.001


class Log:
    def __init__(self, day: RealTimeDay) -> None:
        self._day, self._solver_s = day, 0.0
        self._direct: dict[tuple[str, int], list[DirectActivation]] = {}
        for activation in sorted(day.direct, key=lambda each: each.at_min):
            self._direct.setdefault((activation.entity, int(activation.at_min // PERIOD_MIN)), []).append(activation)
        self._dispatch: list[Instruction] = []
        self._steps: list[ClearedStep] = []
        self._agc: list[AgcTerms] = []
        self._flows: list[Flow] = []
        self._prices: list[tuple[Any, ...]] = []
        self._slacks: dict[tuple[int, str, str], float] = {}

    def add(self, t: int, outlooks: Sequence[Outlook], cleared: Cleared) -> None:
        self._solver_s += cleared.solver_s
        self._flows += cleared.flows
        for kind, subject, mw in cleared.slacks:
            self._slacks[t, kind, subject] = self._slacks.get((t, kind, subject), 0.0) + mw
        bids: dict[str, list[Bid]] = {zone: [] for zone in self._day.market.net_demand_mw}
        for e, (outlook, mw) in enumerate(zip(outlooks, cleared.injection_mw, strict=True)):
            if bid := self._instruct(t, outlook, mw, cleared.held_by.get(e)):
                bids[outlook.plan.entity.zone].append(bid)
        for zone in bids:
            area = price_area(zone, cleared.flows)
            self._prices.append((t, zone, *zone_prices(bid for other in area for bid in bids[other])))

    def _instruct(self, t: int, outlook: Outlook, mw: float, held_by: str | None) -> Bid | None:
        """Returns its bid, if it may set a price."""
        plan, state, course, terms = outlook.plan, outlook.state, outlook.courses[0], outlook.terms[0]
        name, offer, in_market = plan.name, terms.offer, course.phase == "on"
        reference_mw = mw if course.phase in _UNINSTRUCTED else terms.reference_mw
        steps = offer.taken(reference_mw, mw) if mw != reference_mw else []
        way = "up" if mw > reference_mw else "down"
        self._steps += [ClearedStep(t, name, way, number, round(size, 6), price) for number, size, price in steps]
        cost = sum(size * price for _, size, price in steps) * (1 if mw > reference_mw else -1)
        reached_mw, direct_mw = [mw], 0.0
        for activation in self._direct.get((name, t), ()):
            before_mw, share = reached_mw[-1], t + 1 - activation.at_min / PERIOD_MIN
            after_mw = min(max(before_mw + activation.mw, terms.low_mw), terms.high_mw) if in_market else before_mw
            if lost_mw := round(abs(before_mw + activation.mw - after_mw), 6):
                self._slacks[t, "direct_activation", name] = (
                    self._slacks.get((t, "direct_activation", name), 0) + lost_mw
                )
            reached_mw.append(after_mw)
            direct_mw += share * (after_mw - before_mw)
            cost += share * (
                offer.cost_eur_per_h(reference_mw, after_mw) - offer.cost_eur_per_h(reference_mw, before_mw)
            )
        purpose = f"generic constraint {held_by}" if held_by else None
        if course.phase == "manual":
            purpose = "manual schedule"
        elif "non_market" in plan.orders(t, PERIOD_MIN * t):
            purpose = "operator's flag"
        moved_mw, market_mw = round(mw + direct_mw - reference_mw, 6), plan.market_mw[t]
        who = t, name, plan.unit[t].name, course.phase, state.started_from
        levels = state.course.mw, market_mw, mw, round(direct_mw, 6), round(reference_mw - market_mw, 6)
        activated = max(0.0, moved_mw), max(0.0, -moved_mw), round(PERIOD_H * cost, 6) + 0.0
        self._dispatch.append(Instruction(*who, *levels, *activated, purpose))
        if in_market and terms.under_agc:
            self._add_agc(t, outlook, mw)
        state.follow(plan, course._replace(mw=reached_mw[-1]), mw + direct_mw)
        sets_price = in_market and purpose is None and (name, t) not in self._day.flagged
        return Bid(name, terms, reached_mw) if sets_price else None

    def _add_agc(self, t: int, outlook: Outlook, mw: float) -> None:
        plan, terms = outlook.plan, outlook.terms[0]
        offer = plan.offer("afrr", t, PERIOD_MIN * t)
        room_mw = (
            round(min(plan.isp[award][t], max(left_mw, 0.0)), 6)
            for award, left_mw in (("afrr_up_mw", terms.afrr_high_mw - mw), ("afrr_down_mw", mw - terms.afrr_low_mw))
        )
        prices = offer.price_at(mw, mw + _NEXT_MW), offer.price_at(mw, mw - _NEXT_MW)
        self._agc.append(
            AgcTerms(t, plan.name, next(room_mw), next(room_mw), terms.up_mw_per_min, terms.down_mw_per_min, *prices)
        )

    def result(self) -> RtbmResult:
        return RtbmResult(
            dispatch=pd.DataFrame(self._dispatch, columns=Instruction._fields),
            steps=pd.DataFrame(self._steps, columns=ClearedStep._fields),
            agc=pd.DataFrame(self._agc, columns=AgcTerms._fields),
            prices=pd.DataFrame(self._prices, columns=["t", "zone", *ZonePrices._fields]),
            flows=pd.DataFrame(self._flows, columns=Flow._fields),
            slacks=pd.DataFrame(
                [(*key, mw) for key, mw in self._slacks.items()], columns=["t", "kind", "subject", "mw"]
            ),
            solver_s=self._solver_s,
        )
