"""The cost, added up again from the schedule and the offers."""

from collections.abc import Iterator, Mapping, Sequence

from zygos_models.breach import Breach
from zygos_models.isp.audit.row import Row
from zygos_models.isp.results import IspResult
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay, Participant
from zygos_models.offers import Step


def cost_breaches(
    day: MarketDay, settings: IspSettings, result: IspResult, rows: Mapping[str, list[Row]]
) -> Iterator[Breach]:
    hourly = sum(_hourly_cost(p, row, settings) for p in day.participants if not p.fixed for row in rows[p.name])
    cost_eur = day.period_h * hourly
    # The tables are rounded to the watt, which at the highest prices is worth a little.
    if abs(cost_eur - result.cost_eur) > 0.05 + 1e-6 * abs(cost_eur):
        yield Breach(
            "cost", "system", None, f"the schedule costs {cost_eur:.2f} €, but {result.cost_eur:.2f} are reported"
        )


def _area(steps: Sequence[Step], low_mw: float, high_mw: float) -> float:
    """Under the steps, of which the outermost continue without end."""
    edges = [-float("inf"), *(step.to_mw for step in steps[:-1]), float("inf")]
    return sum(
        step.price * max(min(high_mw, edges[i + 1]) - max(low_mw, edges[i]), 0.0) for i, step in enumerate(steps)
    )


def _hourly_cost(participant: Participant, row: Row, settings: IspSettings) -> float:
    entity = participant.entity
    scheduled_mw, injection_mw = entity.sign * participant.schedule_mw[row.t], entity.sign * row.mw
    unit = row.unit
    if unit is None or row.phase == "sync":
        # Kept off, a plant is priced by the smallest configuration that reaches its schedule.
        primary = [each for each in entity.units if not each.alternative_fuel]
        reaching = [each for each in primary if each.pmax_mw >= participant.schedule_mw[row.t]]
        unit = min(reaching, key=lambda each: each.pmax_mw) if reaching else max(primary, key=lambda each: each.pmax_mw)
    offer = participant.energy_offers[unit.name][row.t]
    cost = _area(offer.up, scheduled_mw, injection_mw) - _area(offer.down, injection_mw, scheduled_mw)
    for product, mw in row.awards.items():
        if mw > 0 and (offers := participant.capacity_offers.get((unit.name, product))):
            cost += _area(offers[row.t], 0.0, mw)
            if product.endswith("_up"):
                first = next((step for step in offer.up if step.to_mw > scheduled_mw + 1e-6), offer.up[-1]).price
            else:
                first = -next(
                    (step for step in reversed(offer.down) if step.from_mw < scheduled_mw - 1e-6), offer.down[0]
                ).price
            cost += settings.expected_activation.get(product, 0.0) * first * mw
    return cost
