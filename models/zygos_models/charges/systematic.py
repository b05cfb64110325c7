"""The monthly tests of schedules against meters: article 22.5 for suppliers, and 22.6 for renewables.

The formulas of their amounts are not known, so a test has a result and no amount.
"""

import math
from collections.abc import Sequence

import pandas as pd

from zygos_models.charges.settings import ChargeSettings, SupplierTests, in_force

COLUMNS = ["entity", "article", "reason", "count", "quantity", "tolerance"]
_RENEWABLE_KINDS = ("other_res", "res_portfolio", "controllable_res_portfolio")


def monthly_tests(periods: pd.DataFrame, settings: ChargeSettings) -> pd.DataFrame:
    """A row for each entity and test, over the month's periods that have a schedule and a meter.

        absolute:  Σ |deviation| ÷ Σ meter
        rms:       √Σ deviation² ÷ √Σ meter²
        net:       |Σ deviation| ÷ Σ meter        (renewables only)

    The deviation is the final imbalance, so it leaves out activated energy, as the preamble of decision E-180/2025
    describes for renewables. The tolerances are those in force on the month's first day. `periods` has `day`,
    `entity`, `kind`, `meter_mwh`, `final_imbalance_mwh`, and `exempt` for what article 22.6 leaves out.
    """
    known = periods.dropna(subset=["meter_mwh", "final_imbalance_mwh"])
    suppliers = _tested(known[known.kind == "other_load"], "22.5", ("absolute", "rms"), settings.suppliers)
    renewables = known[known.kind.isin(_RENEWABLE_KINDS) & ~known.exempt]
    rows = suppliers + _tested(renewables, "22.6", ("absolute", "rms", "net"), settings.renewables)
    return pd.DataFrame(rows, columns=COLUMNS)


def _tested(
    periods: pd.DataFrame, article: str, tests: Sequence[str], parameters: Sequence[SupplierTests]
) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for entity, own in periods.groupby("entity"):
        deviation, meter = own.final_imbalance_mwh, own.meter_mwh
        shares = {
            "absolute": _share(deviation.abs().sum(), meter.sum()),
            "rms": _share(math.hypot(*deviation), math.hypot(*meter)),
            "net": _share(abs(deviation.sum()), meter.sum()),
        }
        tolerances = in_force(parameters, own.day.min().replace(day=1))
        rows += [(entity, article, test, len(own), shares[test], getattr(tolerances, test, math.nan)) for test in tests]
    return rows


def _share(part: float, whole: float) -> float:
    return round(part / whole, 6) if whole > 0 else math.nan
