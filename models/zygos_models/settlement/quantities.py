"""An entity's imbalance in one period, in MWh. Upward is positive: more output, or less consumption."""

import math
from decimal import Decimal
from typing import NamedTuple

from zygos_models.entities import CONSUMING_KINDS
from zygos_models.settlement.money import period_mwh
from zygos_models.settlement.position import Position


class Imbalance(NamedTuple):
    """All None for a load portfolio in an event that has no reference load."""

    baseline_mwh: Decimal | None
    instructed_mwh: Decimal | None
    imbalance_mwh: Decimal | None
    adjustment_mwh: Decimal | None
    final_imbalance_mwh: Decimal | None


def imbalance(position: Position, activated: Decimal) -> Imbalance:
    schedule, meter = period_mwh(position.schedule_mw), period_mwh(position.meter_mw)
    baseline = None if math.isnan(position.baseline_mw) else period_mwh(position.baseline_mw)
    if position.kind == "load_portfolio":
        if baseline is None and (schedule or period_mwh(position.activated_mw)):
            return Imbalance(None, None, None, None, None)
        # Outside an event, the reference load is the meter with any aFRR put back.
        baseline = meter + activated if baseline is None else baseline
        # The schedule is a reduction, which it has already sold on the exchange.
        instructed, before, adjustment = baseline - schedule - activated, baseline - meter, -schedule - activated
    elif position.kind in CONSUMING_KINDS:
        instructed, before, adjustment = schedule - activated, schedule - meter, -activated
    else:
        instructed, before, adjustment = (
            (schedule if baseline is None else baseline) + activated,
            meter - schedule,
            -activated,
        )
    return Imbalance(baseline, instructed, before, adjustment + 0, before + adjustment)
