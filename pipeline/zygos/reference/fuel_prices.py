"""Gas and carbon prices by month: approximate monthly means of TTF and of EU allowances.

They are written from general knowledge and are not quotations. A day pays the mean of the month before it.
"""

from datetime import date

_FIRST_YEAR = 2020
_GAS_EUR_PER_MWH = [
    *(11, 9, 9, 7, 5, 5, 5, 8, 11, 14, 14, 16),
    *(20, 17, 18, 21, 25, 29, 36, 45, 65, 90, 82, 115),
    *(85, 80, 130, 100, 95, 107, 170, 235, 205, 135, 120, 118),
    *(63, 52, 44, 42, 32, 33, 30, 35, 37, 47, 46, 36),
    *(30, 26, 27, 29, 32, 34, 33, 38, 36, 40, 44, 45),
    *(48, 50, 42, 35, 35, 36, 34, 33, 32, 32),
]
_CARBON_EUR_PER_T = [
    *(24, 24, 20, 20, 20, 24, 27, 27, 28, 25, 27, 31),
    *(34, 38, 41, 45, 52, 53, 53, 57, 61, 60, 66, 80),
    *(84, 91, 75, 81, 85, 84, 82, 87, 70, 70, 76, 86),
    *(82, 93, 90, 91, 85, 87, 88, 86, 83, 82, 76, 72),
    *(67, 57, 59, 65, 72, 69, 67, 71, 66, 64, 68, 68),
    *(77, 77, 69, 65, 71, 73, 71, 72, 76, 78),
]


def known_before(day: date) -> tuple[float, float]:
    """Gas in €/MWh and carbon in €/t, of the month before `day`. Beyond the months listed, the nearest holds."""
    month = min(max(12 * (day.year - _FIRST_YEAR) + day.month - 2, 0), len(_GAS_EUR_PER_MWH) - 1)
    return _GAS_EUR_PER_MWH[month], _CARBON_EUR_PER_T[month]
