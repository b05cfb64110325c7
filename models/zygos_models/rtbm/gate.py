"""Which mFRR and aFRR offers are accepted, and what replaces the others (section 3.2.3)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

from zygos_models.market import Participant
from zygos_models.offer_rules import PriceLimits, Problem, dated_energy_problem, energy_offer_problem
from zygos_models.offers import Step
from zygos_models.outages import PERIOD_MIN
from zygos_models.rtbm.case import MARKETS, AcceptedOffers, OfferKey
from zygos_models.rules_by_date import RulesInForce

GATE_MIN = 15
MISSING = "none was submitted"
_ISP_OFFER = "the ISP offer"


@dataclass(frozen=True)
class Submission:
    """One direction of one unit's offer, as it was handed in."""

    market: str
    unit: str
    direction: str
    t: int | None
    """None stands for every period."""
    steps: tuple[Step, ...]
    at_min: float = -math.inf
    places: tuple[str, ...] = ()
    """Where each step was read."""

    def place(self, step: int = 0) -> str:
        """Where to find a step, for a message."""
        return self.places[step] if self.places else f"step {step + 1}"


class Replacement(NamedTuple):
    """A run of periods, numbered from 1, in which another offer stands in for a missing or refused one."""

    entity: str
    market: str
    direction: str
    first_period: int
    last_period: int
    reason: str
    replaced_by: str


def accept_offers(
    members: Sequence[Participant],
    submissions: Iterable[Submission],
    limits: PriceLimits,
    enforced: RulesInForce | None = None,
) -> tuple[AcceptedOffers, list[Replacement]]:
    """The latest offer that is valid and on time counts. Without one, the ISP's does.

    If dated rules are `enforced`, a valid offer keeps to those too.
    """
    received: dict[tuple[str, str, str], list[Submission]] = {}
    for submission in sorted(submissions, key=lambda each: (each.at_min, each.t is not None)):
        received.setdefault((submission.market, submission.unit, submission.direction), []).append(submission)
    accepted: dict[OfferKey, list[tuple[float, tuple[Step, ...]]]] = {}
    replacements = []
    for member in members:
        for unit, market, direction in product(member.energy_offers, MARKETS, ("up", "down")):
            # For each period: why its latest offer does not count, and what would stand in for a refused one.
            outcomes = [(MISSING, _ISP_OFFER)] * member.periods
            for submission in received.get((market, unit, direction), ()):
                for t in range(member.periods) if submission.t is None else [submission.t]:
                    if problem := _problem(submission, member, t, limits) or _dated(submission, member, enforced):
                        (step, cause), (_, standing) = problem, outcomes[t]
                        outcomes[t] = f"{submission.place(step)}: {cause}", standing
                    else:
                        outcomes[t] = "", f"the earlier offer in {submission.place()}"
                        accepted.setdefault((market, unit, direction, t), []).append(
                            (submission.at_min, submission.steps)
                        )
            last = 0
            for (reason, standing), run in groupby(outcomes):
                first, last = last + 1, last + len(list(run))
                if reason:
                    replacements.append(Replacement(unit, market, direction, first, last, reason, standing))
    return accepted, replacements


def _dated(submission: Submission, member: Participant, enforced: RulesInForce | None) -> Problem | None:
    pmin_mw = member.entity.unit(submission.unit).pmin_mw
    return dated_energy_problem(submission.steps, pmin_mw, enforced) if enforced else None


def _problem(submission: Submission, member: Participant, t: int, limits: PriceLimits) -> Problem | None:
    """Why the offer does not count in period `t`: it is late, ill-formed, or worse than the ISP's."""
    if submission.at_min > PERIOD_MIN * t - GATE_MIN:
        return 0, f"it came after gate closure, {GATE_MIN} minutes before the period"
    entity, up = member.entity, submission.direction == "up"
    range_mw = entity.offer_range_mw[submission.unit]
    if problem := energy_offer_problem(submission.steps, range_mw, entity.kind, limits, submission.direction):
        return problem
    standing = member.energy_offers[submission.unit][t]
    for (i, step), isp in product(enumerate(submission.steps), standing.up if up else standing.down):
        overlap = min(step.to_mw, isp.to_mw) - max(step.from_mw, isp.from_mw) > 1e-6
        if overlap and (step.price > isp.price if up else step.price < isp.price):
            return i, f"the price {step.price:g} is {'above' if up else 'below'} the ISP offer's {isp.price:g}"
    return None
