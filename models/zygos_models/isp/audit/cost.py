"""Article 59 §4b: the cost, added up again from the schedule and the offers."""

import math
from collections.abc import Iterator, Sequence

from zygos_models.breach import Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.system import System
from zygos_models.isp.audit.terms import Row, Subject


def cost_breaches(system: System, reported_eur: float) -> Iterator[Breach]:
    """A unit under test has no offer, and costs nothing."""
    offering = [subject for subject in system.subjects if not subject.declared.fixed]
    hourly_eur = [_hourly_cost(subject, row) for subject in offering for row in subject.rows]
    cost_eur = system.day.period_h * sum(hourly_eur)
    # The tables are rounded to the watt, which at the highest prices is worth a little in every row.
    rounding_eur = system.day.period_h * sum(_rounding_eur_per_h(subject) for subject in offering)
    if not abs(cost_eur - reported_eur) <= 0.05 + 1e-6 * abs(cost_eur) + rounding_eur:
        yield Breach(
            "cost", "system", None, f"the schedule costs {cost_eur:.2f} €, but {reported_eur:.2f} are reported"
        )


def _rounding_eur_per_h(subject: Subject) -> float:
    prices = [
        max(abs(step.price) for step in (*offers[row.t].up, *offers[row.t].down))
        for row in subject.rows
        if row.unit and (offers := subject.declared.energy_offers[row.unit.name])
    ]
    for row in subject.rows:
        for product, mw in row.awards.items():
            if mw and row.unit:
                prices += [step.price for step in subject.capacity_steps(row.unit, row.t, product)[-1:]]
    return 1e-6 * sum(prices)


def _area(ends_and_prices: Sequence[tuple[float, float]], low_mw: float, high_mw: float) -> float:
    """Under steps given by where each ends, of which the outermost continue without end."""
    area, begins_mw = 0.0, -math.inf
    for position, (ends_mw, price) in enumerate(ends_and_prices, 1):
        ends_mw = math.inf if position == len(ends_and_prices) else ends_mw
        area += price * max(min(high_mw, ends_mw) - max(low_mw, begins_mw), 0.0)
        begins_mw = ends_mw
    return area


def energy_cost_eur_per_h(subject: Subject, unit: Unit, t: int, injection_mw: float) -> float:
    """Upward energy as bid, less downward energy as bid, from the market schedule."""
    scheduled_mw, offer = (
        subject.direction * subject.declared.schedule_mw[t],
        subject.declared.energy_offers[unit.name][t],
    )
    shift_mw = scheduled_mw - unit.pmax_mw if subject.kind == "load_portfolio" else 0.0
    up = [(step.to_mw, step.price) for step in offer.up]
    down = [(step.to_mw + shift_mw, step.price) for step in offer.down]
    return _area(up, scheduled_mw, injection_mw) - _area(down, injection_mw, scheduled_mw)


def activation_price(subject: Subject, unit: Unit, t: int, product: str) -> float:
    """What §4b adds to a MW of award: the expected share of the first energy step from the market schedule."""
    share, step_mw = subject.settings.expected_activation.get(product, 0.0), 1e-4 if product.endswith("_up") else -1e-4
    if not share:
        return 0.0
    scheduled_mw = subject.direction * subject.declared.schedule_mw[t]
    return share * round(energy_cost_eur_per_h(subject, unit, t, scheduled_mw + step_mw) / abs(step_mw), 3)


def _hourly_cost(subject: Subject, row: Row) -> float:
    unit = row.unit
    if unit is None or row.phase == "sync":
        # Kept off, a plant is priced by the smallest configuration that reaches its schedule.
        primary = sorted((each for each in subject.units if not each.alternative_fuel), key=lambda each: each.pmax_mw)
        unit = next((each for each in primary if each.pmax_mw >= subject.declared.schedule_mw[row.t]), primary[-1])
    cost = energy_cost_eur_per_h(subject, unit, row.t, subject.direction * row.mw)
    for product, mw in row.awards.items():
        if mw > 0:
            steps = [(step.high_mw, step.price) for step in subject.capacity_steps(unit, row.t, product)]
            cost += _area(steps, 0.0, mw) + activation_price(subject, unit, row.t, product) * mw
    return cost
