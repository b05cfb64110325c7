import math
from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from zygos_models.rules_by_date import Override, rules_on
from zygos_models.settlement.amounts import settle
from zygos_models.settlement.imbalance_price import SystemPeriod, system_state
from zygos_models.settlement.position import Position, ZonePrices

PRICES = ZonePrices(up_price=120, down_price=40, voaa_up=100, voaa_down=60)
OLD, PICASSO, BAND, TODAY = date(2022, 1, 17), date(2025, 4, 1), date(2025, 7, 17), date(2026, 4, 29)


def unit(name, mfrr_mw=0.0, afrr_mw=0.0, up_offer=150, down_offer=30):
    offers = {"under_agc": True, "afrr_up_offer": up_offer, "afrr_down_offer": down_offer}
    return Position(0, name, "p", "thermal", "GR", 200, 200 + mfrr_mw + afrr_mw, activated_mw=mfrr_mw, **offers)


def price(day, *units, prices=PRICES, overrides=(), **system):
    result = settle(units, {0: {"GR": prices}}, rules_on(day, overrides), {0: SystemPeriod(**system)})
    return result.prices.iloc[0]


@pytest.mark.parametrize(
    ("day", "mfrr_mw", "expected"), [(OLD, 4, 120), (OLD, -4, 40), (OLD, 0, 80), (TODAY, 4, 80), (TODAY, -4, 80)]
)
def test_the_band_has_a_date(day, mfrr_mw, expected):
    assert price(day, unit("a", mfrr_mw))["imbalance_price"] == expected


def test_a_setting_overrides_the_band():
    assert price(OLD, unit("a", 4), overrides=[Override("imbalance_band_mw", 10)])["imbalance_price"] == 80


@pytest.mark.parametrize(("day", "expected"), [(BAND, [120, "activated_energy"]), (TODAY, [40, "curtailment"])])
def test_under_curtailment_a_short_system_has_the_long_price(day, expected):
    assert price(day, unit("a", 300), curtailed=True)[["imbalance_price", "state_from"]].tolist() == expected


def test_the_published_deviation_outranks_the_activated_energy():
    row = price(TODAY, unit("a", 60), deviation_mw=-27)
    assert row[["system_state", "state_from", "imbalance_price"]].tolist() == ["long", "system_deviation", 40]


def test_picasso_weighs_afrr_of_both_directions():
    units = unit("a", afrr_mw=120, up_offer=300), unit("b", afrr_mw=-40)
    assert price(OLD, *units)["imbalance_price"] == 300
    assert price(PICASSO, *units)["imbalance_price"] == (30 * 300 + 10 * 30) / 40


def test_picasso_weighs_the_platform_s_prices_by_the_cycles_demand():
    platform = replace(PRICES, afrr_up_price=400, afrr_down_price=10)
    # The unit's meter shows only the net 10 MWh of 14 up and 4 down.
    row = price(TODAY, unit("a", afrr_mw=40), prices=platform, afrr_up_mwh=14, afrr_down_mwh=4)
    assert row["afrr_price"] == Decimal("313.33")  # (14 × 400 + 4 × 10) ÷ 18


def agreement(periods):
    """By state, how many published prices there are, and how many lie where the rule puts them.

    The aFRR price and the values of avoided activation are not published, so the rule can be checked only as a bound.
    """
    count, agree = Counter(), Counter()
    for row in periods.itertuples():
        rules = rules_on(row.day)
        up = math.nan if row.up == 0 and rules.zero_up_price_is_absent else row.up
        state = system_state(row.short_mw, row.curtailed, rules)
        above_up, below_down = row.price >= up - 0.005, row.price <= row.down + 0.005
        fits = {"short": above_up or math.isnan(up), "long": below_down or math.isnan(row.down)}
        count[state] += 1
        agree[state] += fits.get(state, not above_up and not below_down)
    return count, agree


def published_2026(sample_data):
    rows = pd.read_csv(sample_data / "imbabe_2026_transcribed.csv", parse_dates=["t"])
    columns = {"up": rows.pu, "down": rows.pd, "price": rows.ip, "short_mw": 4 * rows.dev, "curtailed": rows.curt == 1}
    return pd.DataFrame({"day": rows.t.dt.date, **columns})


def test_the_rule_agrees_with_the_prices_published_in_2021_and_2022(sample_data):
    sheets = [pd.read_excel(path, engine="calamine") for path in sorted((sample_data / "admie/IMBABE").glob("*.xlsx"))]
    rows = pd.concat(sheets, ignore_index=True).dropna(subset="STARTDATE")

    def column(header):
        return rows.filter(regex=header).bfill(axis=1).iloc[:, 0]

    periods = pd.DataFrame(
        {
            "day": rows["STARTDATE"].dt.date,
            "up": column("(?i)mFRR Price Up"),
            "down": column("(?i)mFRR Price Down"),
            "price": column("(?i)Imbalance Price"),
            "short_mw": 4 * column(r"(?i)Total Activated Balancing Energy *\("),
            "curtailed": False,
        }
    )
    count, agree = agreement(periods)
    assert (count.total(), agree.total()) == (6052, 6051)


def test_the_rule_agrees_with_the_prices_published_in_2026(sample_data):
    count, agree = agreement(published_2026(sample_data))
    assert count.total() == agree.total() == 174
    assert set(count) == {"short", "long", "balanced"}


def test_the_old_rule_does_not_fit_the_prices_of_2026(sample_data):
    count, agree = agreement(published_2026(sample_data).assign(day=OLD))
    assert count.total() - agree.total() > 45  # The flagged periods, and those within the band.
