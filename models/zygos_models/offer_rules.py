"""What makes an offer valid, as IPTO's aFRR and mFRR manual sets it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from zygos_models.offers import Step

MOST_STEPS = 10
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
    steps: Sequence[Step], range_mw: tuple[float, float], kind: str, limits: PriceLimits
) -> Problem | None:
    """The first thing that is wrong with an energy offer (section 3.2.3), or None.

    `steps` are in order of MW, and must span `range_mw` whatever the availability.
    """
    if problem := _step_problem(steps, *range_mw, limits.energy_floor, limits.energy_cap):
        return problem
    if not math.isclose(steps[-1].to_mw, range_mw[1], abs_tol=1e-6):
        return len(steps) - 1, f"the last step ends at {steps[-1].to_mw:g} MW, not at {range_mw[1]:g}"
    for i, step in enumerate(steps):
        if not 0 <= step.min_mw <= step.to_mw - step.from_mw + 1e-6:
            return i, f"min_mw is {step.min_mw:g}, which does not lie within the step"
        if step.min_mw and i and kind != "load_portfolio":
            return i, "only a load portfolio may have an indivisible minimum after its first step"
    return None


def capacity_offer_problem(steps: Sequence[Step], limits: PriceLimits) -> Problem | None:
    """The first thing that is wrong with a capacity offer, or None. It starts at 0 MW and may end anywhere."""
    return _step_problem(steps, 0.0, math.inf, 0.0, limits.capacity_cap)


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
