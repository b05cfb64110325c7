"""The imbalance price of one period."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from zygos_models.settlement.energy import Balancing
from zygos_models.settlement.money import cents, price
from zygos_models.settlement.position import ZonePrices

DEAD_BAND_MW = 25


class SystemPrice(NamedTuple):
    """With the terms that it was chosen from. Those of the other direction are None."""

    system_imbalance_mw: Decimal
    system_state: str
    imbalance_price: Decimal | None
    mfrr_price: Decimal | None
    afrr_price: Decimal | None
    voaa_up: Decimal | None
    voaa_down: Decimal | None


def system_price(activations: Sequence[Balancing], zones: Collection[ZonePrices]) -> SystemPrice:
    """The system is short by the net balancing energy that it activated. Absent terms drop out."""

    def of_zones(name: str) -> list[Decimal]:
        return [exact for zone in zones if (exact := price(getattr(zone, name))) is not None]

    short_mw = 4 * sum((each.mfrr_mwh + each.afrr_mwh for each in activations), Decimal("0.000"))
    voaa_up, voaa_down = min(of_zones("voaa_up"), default=None), max(of_zones("voaa_down"), default=None)
    avoided = [value for value in (voaa_up, voaa_down) if value is not None]
    if abs(short_mw) <= DEAD_BAND_MW:
        mean = cents(sum(avoided, Decimal(0)) / len(avoided)) if avoided else None
        return SystemPrice(short_mw, "balanced", mean, None, None, voaa_up, voaa_down)
    short = short_mw > 0
    choose = max if short else min
    mfrr = choose(of_zones("up_price" if short else "down_price"), default=None)
    afrr = _weighted(
        [(a.afrr_mwh, a.afrr_price) for a in activations if a.afrr_price is not None and (a.afrr_mwh > 0) == short]
    )
    chosen = choose((term for term in (mfrr, afrr, *avoided) if term is not None), default=None)
    return SystemPrice(short_mw, "short" if short else "long", chosen, mfrr, afrr, voaa_up, voaa_down)


def _weighted(priced: list[tuple[Decimal, Decimal]]) -> Decimal | None:
    total_mwh = sum((mwh for mwh, _ in priced), Decimal(0))
    return cents(sum((mwh * each for mwh, each in priced), Decimal(0)) / total_mwh) if total_mwh else None
