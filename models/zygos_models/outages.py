"""Forced outages: what a unit lost, and from when that was known. Times are minutes from the day's start."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zygos_models.market import Array, MarketDay, Participant

PERIOD_MIN = 15


@dataclass(frozen=True)
class Span:
    """From when until when something holds, and from when that is known."""

    start_min: float
    end_min: float = math.inf
    known_min: float = -math.inf

    def applies(self, t: int, now_min: float) -> bool:
        """Whether it reaches into period `t`, for all that is known at `now_min`."""
        return self.known_min <= now_min and self.start_min < PERIOD_MIN * (t + 1) and self.end_min > PERIOD_MIN * t

    def shares(self, periods: int) -> Array:
        """How much of each period it covers."""
        begins_min = PERIOD_MIN * np.arange(periods)
        overlap_min = np.minimum(self.end_min, begins_min + PERIOD_MIN) - np.maximum(self.start_min, begins_min)
        return overlap_min.clip(0) / PERIOD_MIN


@dataclass(frozen=True)
class Outage:
    """A trip or a derating, which leaves `available_mw` in the entity's own direction."""

    entity: str
    span: Span
    available_mw: float = 0.0


def left_mw(outages: Iterable[Outage], t: int, now_min: float) -> float:
    """What one entity's known outages leave of it in period `t`."""
    return min((outage.available_mw for outage in outages if outage.span.applies(t, now_min)), default=math.inf)


def delivered_mw(outages: Iterable[Outage], t: int, mw: float) -> float:
    """The mean output in period `t` of an entity that is told `mw`, and has these outages whether known or not."""
    own = [outage for outage in outages if outage.span.applies(t, math.inf)]
    begins_min, ends_min = PERIOD_MIN * t, PERIOD_MIN * (t + 1)
    edges_min = {edge for outage in own for edge in (outage.span.start_min, outage.span.end_min)}
    lost_mw = 0.0
    for from_min, to_min in pairwise(
        sorted({begins_min, ends_min, *(e for e in edges_min if begins_min < e < ends_min)})
    ):
        in_force = (outage.available_mw for outage in own if outage.span.start_min <= from_min < outage.span.end_min)
        lost_mw += max(abs(mw) - min(in_force, default=math.inf), 0.0) * (to_min - from_min) / PERIOD_MIN
    return mw - math.copysign(lost_mw, mw)


def with_outages(day: MarketDay, outages: Sequence[Outage], first: int) -> MarketDay:
    """The day from period `first` on, as a schedule that is made at that period's start finds it."""

    def derated(member: Participant) -> Participant:
        own = [outage for outage in outages if outage.entity == member.name]
        if not own:
            return member
        left = np.array([left_mw(own, t, PERIOD_MIN * first) if t >= first else math.inf for t in range(day.periods)])
        available_mw = {
            unit: np.where(left < member.available_min_mw[unit], 0.0, np.minimum(mw, left))
            for unit, mw in member.available_mw.items()
        }
        most_mw = np.where(np.isfinite(left), np.max(list(available_mw.values()), axis=0), math.inf)
        return replace(
            member,
            available_mw=available_mw,
            mandatory_mw=np.minimum(member.mandatory_mw, most_mw),
            fixed=member.fixed and replace(member.fixed, mw=np.minimum(member.fixed.mw, left)),
        )

    return replace(day, participants=tuple(map(derated, day.participants)))
