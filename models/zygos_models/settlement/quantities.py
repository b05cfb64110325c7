"""An entity's imbalance in one period, in MWh. Upward is positive: more output, or less consumption."""

from decimal import Decimal
from typing import NamedTuple

from zygos_models.entities import CONSUMING_KINDS


class Quantities(NamedTuple):
    imbalance_mwh: Decimal
    adjustment_mwh: Decimal

    @property
    def final_imbalance_mwh(self) -> Decimal:
        return self.imbalance_mwh + self.adjustment_mwh


def quantities(kind: str, schedule: Decimal, meter: Decimal, baseline: Decimal, activated: Decimal) -> Quantities:
    """`schedule` and `meter` are in the entity's own direction; only a load portfolio uses `baseline`."""
    if kind == "load_portfolio":
        # Its schedule is a reduction against the baseline, which it has already sold on the exchange.
        return Quantities(baseline - meter, -schedule - activated)
    return Quantities(schedule - meter if kind in CONSUMING_KINDS else meter - schedule, -activated)
