"""Each entity's imbalance, in MWh. Upward is positive: more output, or less consumption."""

import pandas as pd

from zygos_models.entities import CONSUMING_KINDS
from zygos_models.settlement.money import kwh, period_mwh


def imbalance(positions: pd.DataFrame, activated: pd.Series) -> pd.DataFrame:
    """Article 19.1, whose formulas are assumed: the final imbalance is the imbalance plus its adjustment.

                        instructed      imbalance   adjustment
        what injects    MS + X          MQ − MS     −X
        what consumes   MS − X          MS − MQ     −X
        load portfolio  BL − MS − X     BL − MQ     −MS − X

    MS is the market schedule, MQ the meter, BL the reference load and X all `activated` energy. A load portfolio's
    schedule is a reduction, which it has already sold on the exchange. A RES portfolio with a reference load is
    instructed BL + X. All are blank for a load portfolio in an event that has no reference load.
    """
    schedule, meter = period_mwh(positions.schedule_mw), period_mwh(positions.meter_mw)
    is_portfolio, consumes = positions.kind == "load_portfolio", positions.kind.isin(CONSUMING_KINDS)
    in_event = (schedule != 0) | (period_mwh(positions.activated_mw) != 0)
    # Outside an event, a load portfolio's reference load is its meter with any aFRR put back.
    baseline = period_mwh(positions.baseline_mw).fillna((meter + activated).where(is_portfolio & ~in_event))

    def by_kind(injecting: pd.Series, consuming: pd.Series, load_portfolio: pd.Series) -> pd.Series:
        return kwh(injecting.mask(consumes, consuming).mask(is_portfolio, load_portfolio.where(baseline.notna())))

    instructed = by_kind(baseline.fillna(schedule) + activated, schedule - activated, baseline - schedule - activated)
    before = by_kind(meter - schedule, schedule - meter, baseline - meter)
    adjustment = by_kind(-activated, -activated, -schedule - activated)
    return pd.DataFrame(
        {
            "baseline_mwh": kwh(baseline),
            "instructed_mwh": instructed,
            "imbalance_mwh": before,
            "adjustment_mwh": adjustment,
            "final_imbalance_mwh": kwh(before + adjustment),
        }
    )


def delivery(positions: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Each instruction in the entity's own direction, and by how much its meter differs from it, upward positive.

    The deviation is the final imbalance, less what a flag or an outage made imbalance though it was in the instruction.
    aFRR is therefore no deviation. Nor is what a portfolio differs from its schedule by when it has no instruction.
    """
    activated, uninstructed = period_mwh(positions.activated_mw), period_mwh(positions.uninstructed_mw)
    moved = activated + uninstructed
    instruction = rows.market_schedule_mwh + moved.mask(positions.kind.isin(CONSUMING_KINDS), -moved)
    deviation = rows.final_imbalance_mwh - (moved - rows.mfrr_mwh - rows.other_mwh)
    left_alone = positions.kind.isin(("load_portfolio", "res_portfolio")) & (activated == 0)
    return pd.DataFrame({"instruction_mwh": kwh(instruction), "deviation_mwh": kwh(deviation).mask(left_alone, 0.0)})
