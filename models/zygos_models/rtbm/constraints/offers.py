"""Equations 2, 3 and 7 to 16: how an entity's offer steps make up its output, and what they cost."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from zygos_models.isp.priority import priorities
from zygos_models.market import Array, Participant
from zygos_models.offers import Step
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.constraints.family import Family, Market
from zygos_models.rtbm.model import Rows, Variable
from zygos_models.rtbm.plan import Terms
from zygos_models.rtbm.ranges import NOISE_MW
from zygos_models.rtbm.run import BINDING, Run
from zygos_models.rtbm.settings import RtbmSettings
from zygos_models.solver import Expr, total

_TIE_BREAK_EUR = 0.004
"""Per MWh, for the last entity. An upward and a downward step together stay below the cent that prices differ by."""


class Usable(NamedTuple):
    """One direction's steps, from the reference outwards. The last index is the step; those not needed are 0 MW."""

    mw: Array
    cost: Array
    """€/MWh to the operator: the price of an upward step, and minus the price of a downward one."""


class Steps:
    """The variables `up[h, e, s]` and `down[h, e, s]`, and what each run can use of them."""

    def __init__(self, market: Market) -> None:
        self.count = max((len(side) for each in market.members for side in _sides(each, market.day)), default=1)
        self.up = Variable(market.model, *market.each_entity, self.count)
        self.down = Variable(market.model, *market.each_entity, self.count)
        self._known: dict[tuple[int, int], tuple[Terms, Array]] = {}
        self._last: tuple[Run, tuple[Usable, Usable]] | None = None

    def cleared(self, side: Variable, h: int, e: int) -> Expr:
        """Equations 7 and 8: the sum of one direction's steps."""
        return total(side[h, e, s] for s in range(self.count))

    def usable(self, run: Run) -> tuple[Usable, Usable]:
        """Upward and downward, by period, entity and step."""
        if self._last is None or self._last[0] is not run:
            stacked = np.zeros((*run.in_market.shape, 4, self.count))
            for h, e in np.argwhere(run.in_market).tolist():
                stacked[h, e] = self._of_entity(e, run.horizon[h], run.outlooks[e].terms[h])
            up_mw, up_cost, down_mw, down_cost = np.moveaxis(stacked, 2, 0)
            self._last = run, (Usable(up_mw, up_cost), Usable(down_mw, down_cost))
        return self._last[1]

    def _of_entity(self, e: int, t: int, terms: Terms) -> Array:
        """A period lies in several runs' horizons, mostly on the same terms, so it is worked out once."""
        known = self._known.get((e, t))
        if known is None or known[0] is not terms:
            up = self._towards(terms, max(terms.high_mw, terms.reference_mw), way=1)
            down = self._towards(terms, min(terms.low_mw, terms.reference_mw), way=-1)
            known = self._known[e, t] = terms, np.array([*up, *down])
        return known[1]

    def _towards(self, terms: Terms, end_mw: float, way: int) -> tuple[list[float], list[float]]:
        """The MW and the cost of each step from the reference to `end_mw`."""
        taken = terms.offer.taken(terms.reference_mw, end_mw)
        unused = [0.0] * (self.count - len(taken))
        sizes_mw = [mw for _, mw, _ in taken] + unused
        # A sliver that is too small to be a step must still be within reach, since the output may be held at its end.
        sizes_mw[max(len(taken) - 1, 0)] += max(abs(end_mw - terms.reference_mw) - sum(sizes_mw), 0.0)
        return sizes_mw, [way * price for _, _, price in taken] + unused


def energy_from_steps(market: Market, steps: Steps) -> Family:
    """Equations 2, 3, 9 and 10: output is the market schedule plus the cleared steps, each at its own price.

        output[h] - sum(up[h, s]) + sum(down[h, s]) = market schedule[h]
        0 <= up[h, s] <= the step's size, and likewise down
        cost = sum(up price * up) - sum(down price * down)

    Each further step costs the operator more, so they fill in order: equations 13 to 16 need no binaries.

    The manual has no rule for ties, so they follow the ISP's (Rulebook, article 59 §2 and §3): each entity's steps cost
    a fraction of a cent more, by its place. That also keeps equal prices from moving two entities against each other.
    Where a battery or a daily limit would save as much later in the horizon as now, its energy is kept in hand.
    """

    def unmoved(h: int, e: int) -> Expr:
        return market.output[h, e] - steps.cleared(steps.up, h, e) + steps.cleared(steps.down, h, e)

    schedule = Rows(market.model, unmoved, *market.each_entity)

    places = priorities(market.day.market, market.day.tie_seed)
    has_limited_energy = [bool(member.entity.storage) or math.isfinite(member.max_mwh) for member in market.members]

    def bound(run: Run) -> None:
        schedule.between(run.reference_mw, run.reference_mw, run.in_market)
        place = [[places[o.plan.name, o.plan.unit[t].name] for o in run.outlooks] for t in run.horizon]
        # Less than one place, so that it decides only when an entity is used, and never which.
        deferral = np.outer(np.arange(len(run.horizon)) / (2 * market.periods), has_limited_energy)
        tie_break = _TIE_BREAK_EUR * (np.array(place) - deferral)[:, :, None] / max(len(places), 1)
        for cleared, usable in zip((steps.up, steps.down), steps.usable(run), strict=True):
            cleared.between(0.0, usable.mw, run.in_market)
            cleared.costs(usable.cost + tie_break, run.in_market)

    return Family(bound)


def one_direction(market: Market, steps: Steps) -> Family:
    """Section 3.3.5: an entity is activated upward or downward in a period, and not both.

        sum(up[h, s]) <= span * upward[h]
        sum(down[h, s]) <= span * (1 - upward[h])

    Clearing both would pay only where down is offered above up, so only there is `upward` a binary.
    """
    model, span_mw = market.model, [_span_mw(member) for member in market.members]
    upward = Variable(model, *market.each_entity, binary=True)
    only_up = Rows(model, lambda h, e: steps.cleared(steps.up, h, e) - span_mw[e] * upward[h, e], *market.each_entity)
    only_down = Rows(
        model, lambda h, e: steps.cleared(steps.down, h, e) + span_mw[e] * upward[h, e], *market.each_entity
    )

    def bound(run: Run) -> None:
        up, down = steps.usable(run)
        first_step = np.s_[:, :, 0]
        offers_both = (up.mw[first_step] > 0) & (down.mw[first_step] > 0)
        both_would_pay = offers_both & (up.cost[first_step] + down.cost[first_step] < 0)
        upward.between(0, 1, both_would_pay)
        only_up.between(-math.inf, 0.0, both_would_pay)
        only_down.between(-math.inf, span_mw, both_would_pay)

    return Family(bound)


def indivisible_minimums(market: Market) -> Family:
    """Equations 11 and 12: a step clears at least its indivisible minimum, or not at all.

    So each minimum leaves a gap in the output, as does an idle portfolio's technical minimum. The output must
    end at or beyond one of the gap's edges:

        output[h] <= the gap's lower edge + span * beyond[h]
        output[h] >= the gap's upper edge - span * (1 - beyond[h])
    """
    settings = market.settings
    counts = [_most_gaps(member, market.day) for member in market.members]
    first_gap = list(accumulate(counts, initial=0))
    entity_of = [e for e, count in enumerate(counts) for _ in range(count)]
    span_mw = [_span_mw(market.members[e]) for e in entity_of]
    each_gap = market.periods, len(entity_of)
    beyond = Variable(market.model, *each_gap, binary=True)
    outside = Rows(market.model, lambda h, g: market.output[h, entity_of[g]] - span_mw[g] * beyond[h, g], *each_gap)

    def bound(run: Run) -> None:
        if not entity_of:
            return
        lower_mw, upper_mw = np.full((2, len(run.horizon), len(entity_of)), math.nan)
        for h, e in np.argwhere(run.in_market & np.array(counts, bool)).tolist():
            if h == BINDING or settings.indivisible_in_look_ahead:
                gaps = _gaps(run.outlooks[e].terms[h], settings)
                for g, edges_mw in enumerate(gaps, first_gap[e]):
                    lower_mw[h, g], upper_mw[h, g] = edges_mw
        exists = ~np.isnan(lower_mw)
        beyond.between(0, 1, exists)
        outside.between(upper_mw - span_mw, lower_mw, exists)

    return Family(bound)


def _gaps(terms: Terms, settings: RtbmSettings) -> Iterator[tuple[float, float]]:
    """Those that the entity can reach and keep out of. Where one covers its whole range, the commitment comes first."""
    gaps = [(0.0, terms.least_active_mw)] if terms.least_active_mw else []
    if settings.indivisible_steps:
        gaps += terms.offer.gaps(terms.reference_mw, None if settings.indivisible_after_first_step else 1)
    for lower_mw, upper_mw in _joined(gaps):
        reachable = lower_mw < terms.high_mw and upper_mw > terms.low_mw
        if reachable and (lower_mw >= terms.low_mw or upper_mw <= terms.high_mw):
            yield lower_mw, upper_mw


def _joined(gaps: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Gaps that overlap are one."""
    joined: list[tuple[float, float]] = []
    for lower_mw, upper_mw in sorted(gaps):
        if joined and lower_mw < joined[-1][1] - NOISE_MW:
            earlier_lower_mw, earlier_upper_mw = joined.pop()
            joined.append((earlier_lower_mw, max(earlier_upper_mw, upper_mw)))
        else:
            joined.append((lower_mw, upper_mw))
    return joined


def _most_gaps(member: Participant, day: RealTimeDay) -> int:
    """The most minimums that any of its offers has, in both directions, and a portfolio's technical minimum."""
    of_steps = max((sum(step.min_mw > 0 for step in side) for side in _sides(member, day)), default=0)
    has_minimum = any(mw.any() for mw in member.available_min_mw.values())
    return 2 * of_steps + (member.entity.kind.endswith("portfolio") and has_minimum)


def _sides(member: Participant, day: RealTimeDay) -> set[tuple[Step, ...]]:
    """Every upward and downward offer that the entity makes in the day."""
    standing = {id(side): side for each in member.energy_offers.values() for o in each for side in (o.up, o.down)}
    later = (steps for (_, unit, _, _), each in day.offers.items() if unit in member.energy_offers for _, steps in each)
    return {*standing.values(), *later}


def _span_mw(member: Participant) -> float:
    """More than the entity can be moved by."""
    entity = member.entity
    below_zero_mw = entity.storage.charge_mw if entity.storage else entity.pmax_mw * (entity.kind == "load_portfolio")
    return max(entity.pmax_mw, float(np.abs(member.schedule_mw).max())) + below_zero_mw + 1
