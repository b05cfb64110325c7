"""The day's gas and carbon prices: those supplied, or else from a built-in table by month.

The table has approximate monthly means of TTF and of EU allowances, which are not quotations. A day pays the mean of
the month before it. Users extend it with a file of quotes (see `zygos.sources.fuels`).
"""

from datetime import date

import numpy as np

from zygos.market.system import SystemSeries

_FIRST_YEAR = 2020
_GAS_EUR_PER_MWH = [
    *(11, 9, 9, 7, 5, 5, 5, 8, 11, 14, 14, 16),
    *(20, 17, 18, 21, 25, 29, 36, 45, 65, 90, 82, 115),
    *(85, 80, 130, 100, 95, 107, 170, 235, 205, 135, 120, 118),
    *(63, 52, 44, 42, 32, 33, 30, 35, 37, 47, 46, 36),
    *(30, 26, 27, 29, 32, 34, 33, 38, 36, 40, 44, 45),
    *(48, 50, 42, 35, 35, 36, 34, 33, 32, 32, 31, 28),
    *(34, 33, 53, 45),
]
_CARBON_EUR_PER_T = [
    *(24, 24, 20, 20, 20, 24, 27, 27, 28, 25, 27, 31),
    *(34, 38, 41, 45, 52, 53, 53, 57, 61, 60, 66, 80),
    *(84, 91, 75, 81, 85, 84, 82, 87, 70, 70, 76, 86),
    *(82, 93, 90, 91, 85, 87, 88, 86, 83, 82, 76, 72),
    *(67, 57, 59, 65, 72, 69, 67, 71, 66, 64, 68, 68),
    *(77, 77, 69, 65, 71, 73, 71, 72, 76, 78, 80, 83),
    *(85, 73, 68, 72),
]


def fuel_prices(known: SystemSeries) -> tuple[float, float, list[str]]:
    """Gas in €/MWh and carbon in €/t, with a note if the built-in table stands in for either."""
    month, how = _month_before(known.day)
    prices = {"gas": float(_GAS_EUR_PER_MWH[month]), "carbon": float(_CARBON_EUR_PER_T[month])}
    given = {fuel: known.given(f"{fuel}_price") for fuel in prices}
    lacking = [fuel for fuel in prices if np.isnan(given[fuel]).all()]
    prices |= {fuel: float(np.nanmean(given[fuel])) for fuel in prices if fuel not in lacking}
    notes = [f"no file has the price of {' or '.join(lacking)}, so {how}"] if lacking else []
    return prices["gas"], prices["carbon"], notes


def _month_before(day: date) -> tuple[int, str]:
    """Its place in the table, and how to say so. Beyond the months listed, the nearest holds."""
    wanted = 12 * (day.year - _FIRST_YEAR) + day.month - 2
    month = min(max(wanted, 0), len(_GAS_EUR_PER_MWH) - 1)
    name = f"{date(_FIRST_YEAR + month // 12, month % 12 + 1, 1):%Y-%m}"
    if month == wanted:
        return month, f"the built-in table's approximate mean of {name} is used"
    where = "past the end" if wanted > month else "before the start"
    advice = "give a file with the columns date, gas_eur_per_mwh and carbon_eur_per_t"
    return month, f"that of {name} is used: {day} is {where} of the built-in table; {advice}"
