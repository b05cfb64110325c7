"""The imbalance price of one period."""

from collections.abc import Iterable
from decimal import Decimal

from zygos_models.settlement.money import cents

DEAD_BAND_MW = 25


def imbalance_price(
    short_mw: Decimal, up_prices: Iterable[Decimal], down_prices: Iterable[Decimal], avoided: list[Decimal]
) -> tuple[Decimal | None, str]:
    """The price and the system's state. `avoided` holds the values of avoided activation, up and down, that exist."""
    if short_mw > DEAD_BAND_MW:
        return max([*up_prices, *avoided], default=None), "short"
    if short_mw < -DEAD_BAND_MW:
        return min([*down_prices, *avoided], default=None), "long"
    return (cents(sum(avoided, Decimal(0)) / len(avoided)) if avoided else None), "balanced"
