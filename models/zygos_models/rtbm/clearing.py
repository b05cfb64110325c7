"""One run of the mFRR problem: the coming period, which is binding, and its look-ahead."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zygos_models.calendar import PERIOD_H
from zygos_models.corridors import Flow
from zygos_models.market import Array, Participant
from zygos_models.offers import Step
from zygos_models.rtbm.case import RealTimeDay
from zygos_models.rtbm.groups import Groups
from zygos_models.rtbm.model import OVER, SHORT, Model, Shape
from zygos_models.rtbm.plan import Terms
from zygos_models.rtbm.settings import RAMP_MINUTES, RtbmSettings
from zygos_models.rtbm.state import Outlook

_AT_REST = ("off", "sync", "outage")
_NOISE_MW = 1e-4
_SLACK_KINDS = {
    "balance": ("shortfall", "surplus"),
    "limit": ("min_output", "max_output"),
    "ramp": ("ramp_down", "ramp_up"),
}


class Slack(NamedTuple):
    kind: str
    subject: str
    """The zone, the entity or the generic constraint."""
    mw: float


@dataclass(frozen=True)
class Cleared:
    """The binding period."""

    injection_mw: list[float]
    flows: list[Flow]
    slacks: list[Slack]
    held_by: dict[int, str]
    """The entities that a generic constraint has moved, with its name."""
    solver_s: float


class _Offered(NamedTuple):
    terms: Terms
    figures: Array
    """The reference, the technical and the dispatchable range, whether the prices cross; then the steps."""
    gaps: list[tuple[float, float]]


class Clearing:
    def __init__(self, day: RealTimeDay, settings: RtbmSettings) -> None:
        self._day, self._settings, market = day, settings, day.market
        self._groups = Groups(day, settings)
        offered = [_all_steps(member, day) for member in market.participants]
        most_gaps = [2 * max((sum(s.min_mw > 0 for s in steps) for steps in own), default=0) for own in offered]
        self._first_gap = np.cumsum([0, *most_gaps]).tolist()
        self._shape = Shape(
            periods=min(1 + settings.look_ahead_periods, market.periods),
            entities=[member.entity for member in market.participants],
            span_mw=[_span_mw(member) for member in market.participants],
            steps=max((len(steps) for own in offered for steps in own), default=1),
            gaps=[e for e, count in enumerate(most_gaps) for _ in range(count)],
            zones=list(market.net_demand_mw),
            corridors=sorted({(min(ends), max(ends)) for ends in market.corridors_mw}),
            groups=self._groups.weights,
        )
        self._model = Model(self._shape)
        self._template, self._column, self._row = self._model.template, self._model.column, self._model.row
        self._offered: dict[tuple[int, int], _Offered] = {}
        self._no_offer = np.zeros(6 + 4 * self._shape.steps)

    def run(self, horizon: range, outlooks: Sequence[Outlook]) -> Cleared:
        self._template.clear()
        self._entities(horizon, outlooks)
        self._batteries(len(horizon), outlooks)
        self._groups.bound(self._model, horizon, outlooks)
        self._zones(horizon)
        values, activity, seconds = self._template.solve()
        values = values.round(6) + 0.0
        injection_mw = values[self._column["output"][0]].tolist()
        slacks = [*self._slacks(values), *(Slack(*slack) for slack in self._groups.slacks(self._model, values))]
        return Cleared(
            injection_mw,
            list(self._flows(horizon.start, values[self._column["flow"][0]].tolist())),
            [slack for slack in slacks if slack.mw > _NOISE_MW],
            self._groups.held_by(self._model, activity, injection_mw, outlooks),
            seconds,
        )

    def _offer(self, e: int, t: int, terms: Terms) -> _Offered:
        """[9, 10]: what is usable of each step. The outermost steps reach as far as is needed."""
        known = self._offered.get((e, t))
        if known is not None and known.terms is terms:
            return known
        offer, reference_mw, count = terms.offer, terms.reference_mw, self._shape.steps
        sides = []
        for end_mw, way in ((max(terms.high_mw, reference_mw), 1), (min(terms.low_mw, reference_mw), -1)):
            taken = offer.taken(reference_mw, end_mw)
            padding = [0.0] * (count - len(taken))
            sides += [[mw for _, mw, _ in taken] + padding, [way * price for _, _, price in taken] + padding]
        up_mw, up_cost, down_mw, down_cost = sides
        crossed = up_mw[0] and down_mw[0] and up_cost[0] + down_cost[0] < 0
        ranges = [reference_mw, terms.low_mw, terms.high_mw, terms.floor_mw, terms.ceiling_mw, crossed]
        gaps = []
        if self._first_gap[e] < self._first_gap[e + 1] and self._settings.indivisible_steps:
            # A gap that covers the whole range cannot be kept out of: the commitment comes first.
            gaps = [
                (below, above)
                for below, above in offer.gaps(reference_mw, None if self._settings.indivisible_after_first_step else 1)
                if below < terms.high_mw and above > terms.low_mw and (below >= terms.low_mw or above <= terms.high_mw)
            ]
        figures = np.array(ranges + up_mw + up_cost + down_mw + down_cost, dtype=float)
        known = self._offered[e, t] = _Offered(terms, figures, gaps)
        return known

    def _entities(self, horizon: range, outlooks: Sequence[Outlook]) -> None:
        template, periods, shape = self._template, len(horizon), self._shape
        figures, ramps, fixed = [], list[float](), []
        for e, outlook in enumerate(outlooks):
            before = outlook.state.course
            for h, (course, terms) in enumerate(zip(outlook.courses, outlook.terms, strict=True)):
                if course.phase != "on":
                    figures.append(self._no_offer)
                    ramps += (-math.inf, math.inf)
                    fixed.append(course.mw)
                else:
                    offered = self._offer(e, horizon.start + h, terms)
                    figures.append(offered.figures)
                    down_mw, up_mw = -RAMP_MINUTES * terms.down_mw_per_min, RAMP_MINUTES * terms.up_mw_per_min
                    if before.phase in _AT_REST:  # A unit that comes on may always reach its minimum.
                        down_mw, up_mw = min(down_mw, terms.high_mw - before.mw), max(up_mw, terms.low_mw - before.mw)
                    ramps += (down_mw, up_mw)
                    fixed.append(math.nan)
                    if offered.gaps and (h == 0 or self._settings.indivisible_in_look_ahead):
                        self._keep_out_of(offered.gaps, h, e)
                before = course

        def by_period(values: object, *depth: int) -> Array:
            return np.array(values, dtype=float).reshape(len(outlooks), periods, *depth).swapaxes(0, 1)

        column, row = ({name: at[:periods] for name, at in each.items()} for each in (self._column, self._row))
        table, ramp_mw, fixed_mw = by_period(figures, len(self._no_offer)), by_period(ramps, 2), by_period(fixed)
        reference_mw, low_mw, high_mw, floor_mw, ceiling_mw, crossed = np.moveaxis(table[..., :6], 2, 0)
        free = np.isnan(fixed_mw)
        start = self._column["start"]
        template.low[start] = template.high[start] = [outlook.state.course.mw for outlook in outlooks]
        template.low[column["output"]] = np.where(free, low_mw, fixed_mw)
        template.high[column["output"]] = np.where(free, high_mw, fixed_mw)
        template.row_low[row["schedule"][free]] = template.row_high[row["schedule"][free]] = reference_mw[free]
        for side, steps in zip(("up", "down"), np.split(table[..., 6:], 2, axis=2), strict=True):
            mw, cost = np.split(steps, 2, axis=2)
            template.high[column[side]], template.cost[column[side]] = mw, PERIOD_H * cost  # [1, 2]
        # Only where down is offered above up would it pay to clear both, so only there is the direction a binary.
        both = crossed > 0
        template.high[column["upward"][both]], template.row_high[row["only_up"][both]] = 1, 0
        template.row_high[row["only_down"][both]] = np.broadcast_to(shape.span_mw, both.shape)[both]
        # Awards that do not fit the range leave the floor above the ceiling; any point between gives up as much.
        tighter = free & ((floor_mw > low_mw) | (ceiling_mw < high_mw))
        least_mw, most_mw = np.sort([floor_mw[tighter], ceiling_mw[tighter]], axis=0)
        self._model.soften("limit", np.nonzero(tighter), least_mw, most_mw, self._settings.limit_penalty)
        self._model.soften("ramp", np.nonzero(free), ramp_mw[free, 0], ramp_mw[free, 1], self._settings.ramp_penalty)
        self._binding_limits = free[0], floor_mw[0], ceiling_mw[0]

    def _keep_out_of(self, gaps: Sequence[tuple[float, float]], h: int, e: int) -> None:
        for g, (below_mw, above_mw) in enumerate(gaps, self._first_gap[e]):
            row = self._row["gap"][h, g]
            self._template.high[self._column["beyond"][h, g]] = 1
            self._template.row_low[row], self._template.row_high[row] = above_mw - self._shape.span_mw[e], below_mw

    def _batteries(self, periods: int, outlooks: Sequence[Outlook]) -> None:
        """A battery can neither run empty nor overflow."""
        penalty = self._settings.energy_penalty
        for b, e in enumerate(self._shape.batteries):
            storage, stored_mwh, at = self._shape.entities[e].storage, outlooks[e].state.stored_mwh, np.s_[:periods, b]
            assert storage is not None
            self._template.high[self._column["charge"][at]] = math.inf
            self._template.row_low[self._row["charging"][at]] = 0
            self._model.soften("most_drawn", at, -math.inf, stored_mwh / PERIOD_H, penalty)
            self._model.soften("least_drawn", at, (stored_mwh - storage.capacity_mwh) / PERIOD_H, math.inf, penalty)

    def _zones(self, horizon: range) -> None:
        """Beyond the coming period a run has only the day-ahead forecast, and assumes that its error persists."""
        t, day, periods = horizon.start, self._day, len(horizon)
        for z, (zone, forecast_mw) in enumerate(day.market.net_demand_mw.items()):
            demand_mw = forecast_mw[t : horizon.stop] + (day.error_mw[zone][t] if zone in day.error_mw else 0.0)
            self._model.soften("balance", np.s_[:periods, z], demand_mw, demand_mw, self._settings.balance_penalty)
        limits_mw = day.market.corridors_mw
        for c, ends in enumerate(self._shape.corridors):
            for bound, way, key in ((self._template.high, 1, ends), (self._template.low, -1, ends[::-1])):
                if key in limits_mw:  # A direction that is not declared is closed.
                    bound[self._column["flow"][:periods, c]] = way * limits_mw[key][t : horizon.stop]

    def _flows(self, t: int, flow_mw: list[float]) -> Iterator[Flow]:
        limits_mw = self._day.market.corridors_mw
        for ends, mw in zip(self._shape.corridors, flow_mw, strict=True):
            for key, net_mw in ((ends, mw), (ends[::-1], -mw)):
                if key in limits_mw:
                    yield Flow(t, *key, max(0.0, net_mw), float(limits_mw[key][t]))

    def _slacks(self, values: Array) -> Iterator[Slack]:
        names = [entity.name for entity in self._shape.entities]
        output_mw, (free, floor_mw, ceiling_mw) = values[self._column["output"][0]], self._binding_limits
        amounts = {
            "balance": values[self._column["balance_slack"][0]],
            "limit": np.stack([floor_mw - output_mw, output_mw - ceiling_mw], axis=1).round(6) * free[:, None],
            "ramp": values[self._column["ramp_slack"][0]],
        }
        for name, mw in amounts.items():
            for i, side in np.argwhere(mw > _NOISE_MW).tolist():
                subject = self._shape.zones[i] if name == "balance" else names[i]
                yield Slack(_SLACK_KINDS[name][side], subject, float(mw[i, side]))
        for b, e in enumerate(self._shape.batteries):
            outside = self._column["most_drawn_slack"][0, b, OVER], self._column["least_drawn_slack"][0, b, SHORT]
            yield Slack("stored_energy", names[e], float(values[list(outside)].sum()))


def _all_steps(member: Participant, day: RealTimeDay) -> set[tuple[Step, ...]]:
    """Every side of an offer that the entity makes in the day."""
    standing = {id(side): side for each in member.energy_offers.values() for o in each for side in (o.up, o.down)}
    later = (steps for key, each in day.offers.items() if key[1] in member.energy_offers for _, steps in each)
    return {*standing.values(), *later}


def _span_mw(member: Participant) -> float:
    charge_mw = member.entity.storage.charge_mw if member.entity.storage else 0.0
    return max(member.entity.pmax_mw, float(np.abs(member.schedule_mw).max())) + charge_mw + 1
