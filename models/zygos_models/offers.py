"""Stepped offers for balancing energy and capacity, and what moving along them costs.

Energy steps are in MW of net injection: from 0 to Pmax for a generator or a load portfolio, from −Pmax to 0 for a
pump, and across zero for a battery. Upward steps are usable above the market schedule, downward steps below it.
Steps are numbered as they are taken: upward from the lowest MW, downward from the highest, which is the dearest
(IPTO's aFRR and mFRR manual, section 3.2.3). `Participant.in_injection` places a load portfolio's downward steps.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

_NEGLIGIBLE_MW = 1e-6


class Step(NamedTuple):
    """One step of an offer: a range of MW at one price."""

    from_mw: float
    to_mw: float
    price: float
    min_mw: float = 0.0
    """The least that can clear of this step, other than nothing."""


class Segment(NamedTuple):
    """A stretch of output over which each further MW costs `price` an hour."""

    width_mw: float
    price: float


@dataclass(frozen=True)
class EnergyOffer:
    """Both directions of one period's offer, each in rising order of MW."""

    up: tuple[Step, ...]
    down: tuple[Step, ...]

    def price_at(self, schedule_mw: float, injection_mw: float) -> float:
        """The price of the step that holds `injection_mw`. The outermost steps extend beyond their ends."""
        steps = self.up if injection_mw > schedule_mw else self.down
        return next((step.price for step in steps if injection_mw < step.to_mw), steps[-1].price)

    def taken(self, schedule_mw: float, injection_mw: float) -> list[tuple[int, float, float]]:
        """The steps between the schedule and an injection, as they are taken: number, MW and price."""
        up = injection_mw > schedule_mw
        steps, (low, high) = self.up if up else self.down, sorted((schedule_mw, injection_mw))
        found = []
        for position, step in enumerate(steps, 1):
            number = position if up else len(steps) + 1 - position
            top_mw = high if position == len(steps) else min(step.to_mw, high)
            if top_mw - low > _NEGLIGIBLE_MW:
                found.append((number, top_mw - low, step.price))
                low = top_mw
        return found if up else found[::-1]

    def segments(self, schedule_mw: float, start_mw: float, end_mw: float) -> list[Segment]:
        """The way from one injection to another, cut where the price changes. Going down earns: prices negate."""
        low, high = sorted((start_mw, end_mw))
        cuts = {schedule_mw, *(step.to_mw for step in self.up + self.down)}
        points = sorted({low, high, *(cut for cut in cuts if low < cut < high)})
        pieces: list[Segment] = []
        for a, b in pairwise(points):
            price = self.price_at(schedule_mw, (a + b) / 2)
            if pieces and (pieces[-1].price == price or b - a <= _NEGLIGIBLE_MW):
                pieces[-1] = Segment(pieces[-1].width_mw + b - a, pieces[-1].price)
            elif b - a > _NEGLIGIBLE_MW:
                pieces.append(Segment(b - a, price))
        return pieces if end_mw >= start_mw else [Segment(width, -price) for width, price in reversed(pieces)]

    def gaps(self, schedule_mw: float, steps: int | None = None) -> list[tuple[float, float]]:
        """The open ranges of injection in which an indivisible minimum of the first `steps` is only partly cleared."""
        found = []
        for step in self.up[:steps]:
            if step.min_mw and (low := max(step.from_mw, schedule_mw)) < step.to_mw:
                found.append((low, min(low + step.min_mw, step.to_mw)))
        for step in self.down[::-1][:steps]:
            if step.min_mw and (high := min(step.to_mw, schedule_mw)) > step.from_mw:
                found.append((max(high - step.min_mw, step.from_mw), high))
        return found

    def cost_eur_per_h(self, schedule_mw: float, injection_mw: float) -> float:
        """What the operator pays, as bid, for moving the entity off its schedule. Negative where it is paid."""
        return sum(width * price for width, price in self.segments(schedule_mw, schedule_mw, injection_mw))


# Capacity steps run from 0 MW, at rising prices in € per MW and hour.
CapacityOffer = tuple[Step, ...]


def capacity_cost_eur_per_h(offer: CapacityOffer, award_mw: float) -> float:
    """What an award earns as bid: the area under the steps up to `award_mw`."""
    return sum(step.price * max(min(award_mw, step.to_mw) - step.from_mw, 0.0) for step in offer)
