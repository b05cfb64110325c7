import math
from dataclasses import replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zygos_models.entities import DISPATCHABLE_KINDS, PASSIVE_KINDS
from zygos_models.rules_by_date import rules_on
from zygos_models.settlement.amounts import AMOUNTS, settle
from zygos_models.settlement.money import amount, cents, period_mwh
from zygos_models.settlement.position import Position, ZonePrices
from zygos_models.settlement.uplift import share_out

RULES = rules_on(date(2026, 4, 29))
PRICES = ZonePrices(up_price=120, down_price=40, voaa_up=100, voaa_down=61)
AGC = {"under_agc": True, "afrr_up_offer": 130, "afrr_down_offer": 55}


def position(kind, schedule, meter, activated=0.0, name="e", **more):
    return Position(0, name, "p", kind, "GR", schedule, meter, activated_mw=activated, **more)


def result(*positions, **prices):
    return settle(positions, {0: {"GR": replace(PRICES, **prices)}}, RULES)


def settled(*args, prices=None, **more):
    return result(position(*args, **more), **(prices or {})).entities.iloc[0]


@pytest.mark.parametrize(
    ("kind", "schedule", "meter", "activated", "baseline", "instructed", "imbalance", "final"),
    [
        ("thermal", 100, 136, 40, math.nan, 35, 9, -1),  # Told 140 MW, made 136.
        ("res_portfolio", 100, 64, -40, 108, 17, -9, 1),
        ("pumping", 100, 64, 40, math.nan, 15, 9, -1),  # Told to pump 60 MW, took 64.
        ("load_portfolio", 8, 76, 20, 100, 18, 6, -1),  # Owed a reduction of 8 + 20 MW, made 24.
        ("load_portfolio", 0, 76, 0, math.nan, 19, 0, 0),
        ("other_res", 100, 108, 0, math.nan, 25, 2, 2),
        ("import", 100, 96, 0, math.nan, 25, -1, -1),
        ("other_load", 100, 108, 0, math.nan, 25, -2, -2),
        ("export", 100, 96, 0, math.nan, 25, 1, 1),
    ],
)
def test_quantities_of_each_kind(kind, schedule, meter, activated, baseline, instructed, imbalance, final):
    row = settled(kind, schedule, meter, activated, baseline_mw=baseline)
    assert row[["instructed_mwh", "imbalance_mwh", "final_imbalance_mwh"]].tolist() == [instructed, imbalance, final]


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
    assert settled("thermal", 100, 100, activated, prices=prices)["imbalance_price"] == Decimal(expected)


def test_a_redispatch_leaves_the_system_balanced():
    ordered = position("thermal", 100, 160, 60, name="a", other_purpose="manual")
    prices = result(ordered, position("thermal", 200, 140, -60, name="b")).prices
    assert prices[["system_imbalance_mw", "system_state"]].iloc[0].tolist() == [0, "balanced"]


def test_a_shortage_that_other_purpose_energy_covers_is_still_a_shortage():
    ordered = position("thermal", 100, 160, 60, name="a", other_purpose="manual")
    prices = result(ordered, position("other_load", 100, 160, name="b")).prices
    assert prices[["system_imbalance_mw", "system_state"]].iloc[0].tolist() == [60, "short"]


def test_the_weighted_afrr_price_can_set_the_imbalance_price():
    a, b = (
        position("thermal", 0, 40, name="a", **AGC),
        position("thermal", 0, 120, name="b", **AGC | {"afrr_up_offer": 170}),
    )
    assert result(a, b).prices["imbalance_price"][0] == (10 * 130 + 30 * 170) / 40


def test_amounts_are_credits_to_the_provider():
    up, down = settled("thermal", 100, 136, 40), settled("thermal", 100, 64, -40)
    assert up[["mfrr_eur", "imbalance_eur", "total_eur"]].tolist() == [10 * 120, -1 * 120, 1080]
    assert down[["mfrr_eur", "imbalance_eur", "total_eur"]].tolist() == [-10 * 40, 1 * 40, -360]


@pytest.mark.parametrize(
    ("meter", "prices", "mwh", "price"),
    [
        (148, {}, 2, 130),
        (148, {"up_price": 150}, 2, 150),
        (148, {"up_price": 150, "afrr_up_price": 135}, 2, 135),
        (132, {}, -2, 40),
        (132, {"down_price": math.nan}, -2, 55),
    ],
)
def test_under_agc_the_meter_less_the_instruction_is_afrr(meter, prices, mwh, price):
    row = settled("thermal", 100, meter, 40, prices=prices, **AGC)
    assert row[["afrr_mwh", "afrr_price", "afrr_eur", "final_imbalance_mwh"]].tolist() == [mwh, price, mwh * price, 0]


def test_a_portfolio_s_afrr_is_measured_from_its_declared_baseline():
    figures = ["afrr_mwh", "final_imbalance_mwh"]
    assert settled("load_portfolio", 0, 72, afrr_baseline_mw=80, **AGC)[figures].tolist() == [2, 0]
    # It was going to make 92 MW of the 100 that it had sold, and was regulated down to 80.
    assert settled("res_portfolio", 100, 80, afrr_baseline_mw=92, **AGC)[figures].tolist() == [-3, -2]


@pytest.mark.parametrize(
    ("kind", "schedule", "reference", "activated", "declared", "meter", "mwh"),
    [
        ("load_portfolio", 0, 60, 12, 48, 48, [3, 0, 0]),  # Told to shed 12 of 60 MW, and did.
        ("load_portfolio", 0, 60, 12, 48, 44, [3, 1, 0]),  # AGC took 4 MW more.
        ("load_portfolio", 0, 60, 12, 52, 52, [3, 0, -1]),  # It shed only 8, and declared so.
        ("res_portfolio", 90, 90, -20, 70, 70, [-5, 0, 0]),
        ("res_portfolio", 90, 90, -20, 70, 62, [-5, -2, 0]),
    ],
)
def test_a_declared_afrr_baseline_already_holds_mfrr(kind, schedule, reference, activated, declared, meter, mwh):
    row = settled(kind, schedule, meter, activated, baseline_mw=reference, afrr_baseline_mw=declared, **AGC)
    assert row[["mfrr_mwh", "afrr_mwh", "final_imbalance_mwh"]].tolist() == mwh


def test_capacity_is_paid_as_bid_for_the_share_of_the_period_available():
    row = settled("thermal", 100, 100, award_mw=30, award_eur_per_h=250, available_share=0.6)
    assert row[["capacity_mw", "capacity_eur"]].tolist() == [18, Decimal("37.5")]


def test_in_a_flagged_period_the_instruction_is_imbalance():
    row = settled("thermal", 100, 60, -40, flag="ramp_up")
    assert row[["mfrr_mwh", "final_imbalance_mwh", "total_eur"]].tolist() == [0, -10, -10 * Decimal("80.5")]


def test_other_purpose_energy_is_paid_as_bid():
    row = settled("thermal", 100, 60, -40, as_bid_eur=-310, flag="awarded_reserves", effect="other_purpose")
    assert row[["mfrr_mwh", "other_mwh", "final_imbalance_mwh", "total_eur"]].tolist() == [0, -10, 0, -310]


def test_energy_with_no_clearing_price_is_paid_as_bid():
    assert settled("thermal", 0, 40, 40, as_bid_eur=812.345, prices={"up_price": math.nan})["mfrr_eur"] == Decimal(
        "812.35"
    )


def test_an_event_without_a_reference_load_leaves_its_imbalance_unsettled():
    assert settled("load_portfolio", 0, 76, 20)[["mfrr_eur", "imbalance_eur"]].tolist() == [600, None]


def test_offtake_pays_for_the_losses():
    positions = [
        position("losses", 40, 44, name="losses"),
        position("other_load", 300, 300, name="a"),
        position("other_load", 100, 100, name="b"),
    ]
    rows = result(*positions, day_ahead_price=70).entities.set_index("entity")
    # 10 MWh bought at 70, and 1 MWh of imbalance at 80.50. The odd cent goes to the first name.
    assert rows["uplift_1_eur"].map(float).to_dict() == {"a": -585.38, "b": -195.12, "losses": 780.5}


def test_without_offtake_an_account_is_shown_as_unallocated():
    assert result(position("thermal", 100, 140, 40)).uplift["unallocated_eur"].tolist() == [0, 0, 1200]


def test_rounding_is_half_away_from_zero_on_the_decimal_that_was_meant():
    assert [str(cents(eur)) for eur in (2.675, -2.675, -0.004)] == ["2.68", "-2.68", "0.0"]
    assert period_mwh(0.01) == 0.003


@given(
    st.decimals(-75_000, 75_000, places=3),
    st.decimals(-99_999, 99_999, places=2) | st.decimals(-9_999, 9_999, places=8),
)
def test_an_amount_is_the_exact_product_rounded_once(mwh, price):
    exact = (mwh * price).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert amount(pd.Series([float(mwh)]), pd.Series([float(price)]))[0] == float(exact)


def test_shares_add_up_to_the_cent():
    assert share_out(-1.0, {0: 1.0, 1: 1.0, 2: 1.0}) == {0: -0.34, 1: -0.33, 2: -0.33}


MW, MAYBE_PRICE = st.floats(0, 900), st.one_of(st.just(math.nan), st.floats(-500, 9000))


@st.composite
def any_position(draw):
    kind = draw(st.sampled_from(DISPATCHABLE_KINDS + PASSIVE_KINDS))
    if kind in PASSIVE_KINDS:
        return position(kind, draw(MW), draw(MW))
    maybe_mw = st.one_of(st.just(math.nan), MW)
    return position(
        kind, draw(MW), draw(MW), draw(st.floats(-300, 300)), as_bid_eur=draw(st.floats(-9000, 9000)), baseline_mw=draw(maybe_mw),
        flag=draw(st.sampled_from([None, "awarded_reserves"])), effect=draw(st.sampled_from(["imbalance", "other_purpose"])),
        afrr_baseline_mw=draw(maybe_mw), award_eur_per_h=draw(MW), available_share=draw(st.floats(0, 1)), **AGC | {"under_agc": draw(st.booleans())},
    )  # fmt: skip


@st.composite
def any_period(draw):
    offtake = position("other_load", 50, draw(st.floats(1, 900)))
    return [*draw(st.lists(any_position(), max_size=8)), offtake], draw(st.builds(ZonePrices, *[MAYBE_PRICE] * 7))


@settings(max_examples=12)
@given(st.lists(any_period(), min_size=8, max_size=8), st.dates(date(2021, 1, 1), date(2027, 1, 1)))
def test_the_operator_nets_to_zero_to_the_cent_in_every_period(periods, day):
    named = [replace(p, t=t, entity=f"e{i}") for t, (held, _) in enumerate(periods) for i, p in enumerate(held)]
    settlement = settle(named, {t: {"GR": prices} for t, (_, prices) in enumerate(periods)}, rules_on(day)).entities
    for _, rows in settlement.groupby("t"):
        amounts = [eur for name in AMOUNTS for eur in rows[name].dropna()]
        assert sum(amounts) == sum(rows["total_eur"]) == 0
        assert {eur.as_tuple().exponent for eur in amounts} == {-2}
