import math
from decimal import Decimal

import pandas as pd
import pytest

from zygos_models.settlement.amounts import settle
from zygos_models.settlement.money import cents, period_mwh

PRICES = {"t": 0, "zone": "GR", "up_price": 120.0, "down_price": 40.0, "voaa_up": 100.0, "voaa_down": 61.0}


def settled(kind, schedule, meter, activated=0.0, baseline=math.nan, as_bid=0.0, flag=None, effect=None, **prices):
    position = {
        "t": 0,
        "entity": "e",
        "provider": "p",
        "kind": kind,
        "zone": "GR",
        "schedule_mw": schedule,
        "meter_mw": meter,
    }
    position |= {
        "baseline_mw": baseline,
        "activated_mw": activated,
        "as_bid_eur": as_bid,
        "flag": flag,
        "effect": effect,
    }
    return settle(pd.DataFrame([position]), pd.DataFrame([PRICES | prices])).entities.iloc[0]


@pytest.mark.parametrize(
    ("kind", "schedule", "meter", "activated", "baseline", "imbalance", "final"),
    [
        ("thermal", 100, 136, 40, math.nan, 9, -1),  # Told 140 MW, made 136.
        ("res_portfolio", 100, 64, -40, math.nan, -9, 1),
        ("pumping", 100, 64, 40, math.nan, 9, -1),  # Told to pump 60 MW, took 64.
        ("load_portfolio", 8, 76, 20, 100, 6, -1),  # Owed a reduction of 8 + 20 MW, made 24.
        ("load_portfolio", 0, 76, 0, math.nan, 0, 0),
        ("other_res", 100, 108, 0, math.nan, 2, 2),
        ("import", 100, 96, 0, math.nan, -1, -1),
        ("other_load", 100, 108, 0, math.nan, -2, -2),
        ("export", 100, 96, 0, math.nan, 1, 1),
    ],
)
def test_quantities_of_each_kind(kind, schedule, meter, activated, baseline, imbalance, final):
    row = settled(kind, schedule, meter, activated, baseline)
    assert (row["imbalance_mwh"], row["final_imbalance_mwh"]) == (imbalance, final)


@pytest.mark.parametrize(
    ("activated", "prices", "expected"),
    [
        (25.1, {}, "120"),
        (40, {"up_price": 90.0}, "100"),
        (-25.1, {}, "40"),
        (-40, {"down_price": math.nan}, "61"),
        (25, {}, "80.5"),
        (-25, {"voaa_up": math.nan}, "61"),
    ],
)
def test_the_imbalance_price_by_system_state(activated, prices, expected):
    assert settled("thermal", 100, 100, activated, **prices)["imbalance_price"] == Decimal(expected)


def test_amounts_are_credits_to_the_provider():
    up, down = settled("thermal", 100, 136, 40), settled("thermal", 100, 64, -40)
    assert up[["mfrr_eur", "imbalance_eur", "total_eur"]].tolist() == [10 * 120, -1 * 120, 1080]
    assert down[["mfrr_eur", "imbalance_eur", "total_eur"]].tolist() == [-10 * 40, 1 * 40, -360]


def test_in_a_flagged_period_the_instruction_is_imbalance():
    row = settled("thermal", 100, 60, -40, flag="ramp_up")
    assert row[["mfrr_mwh", "final_imbalance_mwh", "total_eur"]].tolist() == [0, -10, -10 * Decimal("80.5")]


def test_other_purpose_energy_is_paid_as_bid():
    row = settled("thermal", 100, 60, -40, as_bid=-310, flag="awarded_reserves", effect="other_purpose")
    assert row[["mfrr_mwh", "other_mwh", "final_imbalance_mwh", "total_eur"]].tolist() == [0, -10, 0, -310]


def test_energy_with_no_clearing_price_is_paid_as_bid():
    assert settled("thermal", 0, 40, 40, as_bid=812.345, up_price=math.nan)["mfrr_eur"] == Decimal("812.35")


def test_an_event_without_a_reference_load_is_left_unsettled():
    row = settled("load_portfolio", 0, 76, 20)
    assert (row["mfrr_eur"], row["total_eur"]) == (600, None)


def test_rounding_is_half_away_from_zero_on_the_decimal_that_was_meant():
    assert [str(cents(amount)) for amount in (2.675, -2.675, -0.004)] == ["2.68", "-2.68", "0.00"]
    assert str(period_mwh(0.01)) == "0.003"
