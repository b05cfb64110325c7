"""Sharing an uplift account among those who took energy, to the cent."""

from collections.abc import Mapping
from decimal import Decimal

OFFTAKE_KINDS = ("other_load", "load_portfolio", "pumping")


def share_out(amount_eur: Decimal, offtake_mwh: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Pro rata, and adding up exactly: the cents that rounding leaves go to the largest remainders, then by name."""
    weights = {name: int(mwh * 1000) for name, mwh in offtake_mwh.items() if mwh > 0}
    total, size = sum(weights.values()), abs(int(amount_eur * 100))
    parts = {name: divmod(size * weight, total) for name, weight in weights.items()}
    left = size - sum(whole for whole, _ in parts.values())
    rounded_up = set(sorted(parts, key=lambda name: (-parts[name][1], name))[:left])
    sign = -1 if amount_eur < 0 else 1
    return {name: Decimal(sign * (whole + (name in rounded_up))).scaleb(-2) for name, (whole, _) in parts.items()}
