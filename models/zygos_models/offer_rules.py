"""What makes an offer valid, as IPTO's aFRR and mFRR manual sets it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from zygos_models.offers import Step
from zygos_models.rules_by_date import Rule, RulesInForce

MOST_STEPS = 10
"""On any day. The dated rules allow fewer."""
Problem = tuple[int, str]
"""The position of the step at fault, and the cause."""


@dataclass(frozen=True)
class PriceLimits:
    """In force from a day until the next entry's."""

    from_day: date = date.min
    energy_floor: float = -99_999.0
    energy_cap: float = 99_999.0
    capacity_cap: float = 99_999.0


def limits_on(day: date, dated: Sequence[PriceLimits]) -> PriceLimits:
    """The latest limits that are in force on `day`."""
    return max(
        (limits for limits in dated if limits.from_day <= day),
        key=lambda limits: limits.from_day,
        default=PriceLimits(),
    )


def energy_offer_problem(
    steps: Sequence[Step], range_mw: tuple[float, float], kind: str, limits: PriceLimits, direction: str
) -> Problem | None:
    """The first thing that is wrong with an energy offer (section 3.2.3), or None.

    `steps` are in order of MW, and must span `range_mw` whatever the availability. The first step, which
    alone may have an indivisible minimum, is the lowest in the `direction` up and the highest in the direction down.
    """
    if problem := _step_problem(steps, *range_mw, limits.energy_floor, limits.energy_cap):
        return problem
    if not math.isclose(steps[-1].to_mw, range_mw[1], abs_tol=1e-6):
        return len(steps) - 1, f"the last step ends at {steps[-1].to_mw:g} MW, not at {range_mw[1]:g}"
    first = 0 if direction == "up" else len(steps) - 1
    for i, step in enumerate(steps):
        if not 0 <= step.min_mw <= step.to_mw - step.from_mw + 1e-6:
            return i, f"min_mw is {step.min_mw:g}, which does not lie within the step"
        if step.min_mw and i != first and kind != "load_portfolio":
            which = "" if direction == "up" else ", which downward is the one at the highest MW"
            return i, f"only a load portfolio may have an indivisible minimum after its first step{which}"
    return None


def capacity_offer_problem(steps: Sequence[Step], limits: PriceLimits) -> Problem | None:
    """The first thing that is wrong with a capacity offer, or None. It starts at 0 MW and may end anywhere."""
    return _step_problem(steps, 0.0, math.inf, 0.0, limits.capacity_cap)


def dated_energy_problem(
    steps: Sequence[Step], pmin_mw: float, rules: RulesInForce, *, to_reject: bool = True
) -> Problem | None:
    """The first dated rule that an energy offer breaks: its number of steps, the floor, or the size of its first step.

    A floor that real offers did not keep to counts only for a warning, and not `to_reject` the offer.
    """
    if len(steps) > rules.energy_steps:
        return _too_many(steps, rules.energy_steps, rules.entry("energy_steps"))
    if steps[0].price < rules.energy_floor and (rules.floor_binds or not to_reject):
        citation = rules.entry("energy_floor").citation
        return 0, f"the price {steps[0].price:g} is below the floor of {rules.energy_floor:g} {citation}"
    if rules.first_step_covers_minimum and steps[0].from_mw == 0 and steps[0].to_mw < pmin_mw - 1e-6:
        citation = rules.entry("first_step_covers_minimum").citation
        return 0, f"the step from 0 MW ends below the technical minimum of {pmin_mw:g} MW {citation}"
    return None


def dated_capacity_problem(steps: Sequence[Step], rules: RulesInForce) -> Problem | None:
    """A capacity offer with more steps than the day's rule allows."""
    most = rules.capacity_steps
    return _too_many(steps, most, rules.entry("capacity_steps")) if len(steps) > most else None


def _too_many(steps: Sequence[Step], most: int, rule: Rule) -> Problem:
    return most, f"it has {len(steps)} steps, and the most is {most} {rule.citation}"


def _step_problem(steps: Sequence[Step], low_mw: float, high_mw: float, floor: float, cap: float) -> Problem | None:
    if len(steps) > MOST_STEPS:
        return MOST_STEPS, f"it has {len(steps)} steps, and the most is {MOST_STEPS}"
    expected_mw, lowest = low_mw, floor
    for i, step in enumerate(steps):
        causes = (
            (abs(step.from_mw - expected_mw) > 1e-6, f"the step starts at {step.from_mw:g} MW, not at {expected_mw:g}"),
            (step.to_mw - step.from_mw < min(1, high_mw - low_mw) - 1e-6, "the step is smaller than 1 MW"),
            (step.to_mw != high_mw and _finer_than(step.to_mw, 1), f"{step.to_mw:g} MW has more than one decimal"),
            (_finer_than(step.price, 2), f"the price {step.price} has more than two decimals"),
            (not floor <= step.price <= cap, f"the price {step.price:g} is outside the limits {floor:g} to {cap:g}"),
            (step.price < lowest, f"the price falls to {step.price:g} from the step below"),
        )
        if cause := next((text for broken, text in causes if broken), None):
            return i, cause
        expected_mw, lowest = step.to_mw, step.price
    return None


def _finer_than(value: float, decimals: int) -> bool:
    return abs(value - round(value, decimals)) > 1e-7
