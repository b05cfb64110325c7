"""What if a unit raises its offer? Run: python examples/what_if.py

On the made-up site, the evening's load is 60 MW above its forecast for two hours, and GAS covers it at 110 €/MWh. HYDRO
offers at 140. So GAS can ask for more and keep the energy, but only up to that price.
"""

from pathlib import Path

import pandas as pd

from zygos import api

SITE = Path(__file__).with_name("site")
DAY, UNIT = "2026-04-29", "GAS"


def outcome(price_eur_per_mwh: float) -> dict[str, float]:
    """The day's prices and the unit's income, if this is its upward offer. Every other offer stays as it is."""
    offers = pd.read_csv(SITE / "energy_offers.csv")
    offer = offers[(offers["entity"] == UNIT) & (offers["direction"] == "up")]
    tables = api.day([SITE, {"energy_offers": offer.assign(price_eur_per_mwh=price_eur_per_mwh)}], DAY)
    own = tables["settlement"][tables["settlement"]["entity"] == UNIT]
    upward = own[own["mfrr_mwh"] > 0]
    return {
        "highest upward mFRR price, €/MWh": tables["rtbm_price"]["up_price"].max(),
        "highest imbalance price, €/MWh": tables["imbalance_price"]["imbalance_price"].max(),
        "mean nodal price, €/MWh": tables["dlmp"]["energy_price"].mean(),
        f"{UNIT}: upward mFRR, MWh": upward["mfrr_mwh"].sum(),
        f"{UNIT}: income from it, €": upward["mfrr_eur"].sum(),
    }


if __name__ == "__main__":
    outcomes = pd.DataFrame({f"offer at {price}": outcome(price) for price in (110, 130, 150)})
    print(outcomes.astype(float).round(2).to_string())
