"""SCADA, the offers' gate, later ISP runs, and single periods."""

from dataclasses import replace

import pandas as pd
import pytest

from tests.support.market import member, running
from tests.support.rtbm import base, cleared, real_time, rtbm, slacks
from zygos_models.offer_rules import PriceLimits
from zygos_models.offers import Step
from zygos_models.rtbm.case import Reading
from zygos_models.rtbm.gate import Submission, accept_offers
from zygos_models.rtbm.rolling import run_rtbm
from zygos_models.rtbm.settings import RtbmSettings

SLOW = member("slow", 200, 50, 30, pmin_mw=40, schedule=100, initial=running(100), ramp_up_mw_per_min=2, max_mwh=1000)
FAST = member("fast", 300, 90, 1)


def shadowed(*readings, periods=3):
    return rtbm([SLOW, FAST], [100] * periods, [200] * periods, readings={"slow": readings})


def test_a_run_starts_from_scada_and_falls_back_to_its_last_instruction():
    # The last reading comes a second after the run, and the one before it is too old.
    result = shadowed(
        Reading(0, 90), Reading(14, 999, good=False), Reading(29.9, 95), Reading(39, 50), Reading(45.02, 50), periods=4
    )
    assert base(result, "slow", "started_from") == ["scada", "bad_quality", "scada", "no_reading"]
    assert base(result, "slow") == [90 + 15, 105 + 15, 95 + 15, 110 + 15]


@pytest.mark.parametrize(
    ("reported", "mw"),
    [
        ({"max_mw": 105}, 105),
        ({"ramp_up_mw_per_min": 4}, 130),
        ({"energy_mwh": 1000 - 27.5}, 110),
        ({"min_mw": 120}, 120),
    ],
)
def test_scada_s_actual_limits_apply(reported, mw):
    assert base(shadowed(Reading(0, 100, **reported), periods=1), "slow") == [mw]


def test_a_unit_that_scada_shows_off_line_is_out_until_it_is_back():
    off = [Reading(minutes, 0, online=False) for minutes in (15, 30)]
    result = shadowed(Reading(0, 100), *off, Reading(45, 60, online=True), periods=4)
    assert (base(result, "slow", "phase"), base(result, "slow")) == (["on", "outage", "outage", "on"], [115, 0, 0, 75])


def test_scada_s_agc_flag_overrides_the_isp_s():
    unit = member("unit", 200, 10, 5, schedule=100, initial=running(100), capacity={"afrr_up": (50, 1)}, agc_max_mw=160)
    readings = {"unit": [Reading(0, 100, under_agc=True), Reading(15, 150, under_agc=False)]}
    result = rtbm([unit], [100] * 2, [200] * 2, required={"afrr_up": 10}, readings=readings)
    assert (base(result, "unit"), result.agc["t"].tolist()) == ([160 - 10, 200 - 10], [0])


def test_no_run_sees_a_later_forecast_or_a_later_isp():
    calm = real_time([SLOW, FAST], [100] * 3, [100, 100, 260])
    assert base(cleared(calm), "slow") == [100, 100, 115]
    # Had the runs known that fast is to stop, slow would have started to ramp.
    day = real_time([SLOW, member("fast", 30, 40, 1)], [100, 115, 130])
    rows = day.isp[0]
    later = rows.copy()
    later.loc[(rows["entity"] == "fast") & (rows["t"] == 2), ["phase", "schedule_mw"]] = "off", 0.0
    assert base(cleared(replace(day, isp={0: later})), "slow") == [100, 115, 130]
    assert slacks(cleared(replace(day, isp={0: rows, 2: later}))) == [[2, "shortfall", "GR", 15]]


def test_one_period_after_another_gives_the_day():
    day, settings, parts = real_time([SLOW, FAST], [100] * 4, [200, 60, 180, 180]), RtbmSettings(), []
    for stop in range(1, 5):
        parts.append(run_rtbm(day, settings, stop, pd.concat(parts) if parts else None).dispatch)
    assert [part["t"].unique().tolist() for part in parts] == [[0], [1], [2], [3]]
    assert pd.concat(parts, ignore_index=True).equals(cleared(day).dispatch)


def offered(price, t=2, at_min=0, market="mfrr", direction="up", to_mw=300):
    return Submission(market, "fast", direction, t, (Step(0, to_mw, price),), at_min, (f"row {price}",))


@pytest.mark.parametrize(
    ("submissions", "price", "reason", "replaced_by"),
    [
        ([offered(70, at_min=15)], 70, None, None),
        ([offered(80), offered(70, at_min=10)], 70, None, None),
        ([offered(70, at_min=15.1)], 90, "row 70: it came after gate closure", "the ISP offer"),
        ([offered(91)], 90, "row 91: the price 91 is above the ISP offer's 90", "the ISP offer"),
        ([offered(70, to_mw=200)], 90, "the last step ends at 200 MW", "the ISP offer"),
        ([offered(-60)], 90, "outside the limits", "the ISP offer"),
        ([offered(80), offered(95, at_min=10)], 80, "row 95", "the earlier offer in row 80"),
        ([offered(70, market="afrr")], 90, "none was submitted", "the ISP offer"),
    ],
)
def test_an_offer_counts_if_it_is_on_time_and_no_worse_than_the_isp_s(submissions, price, reason, replaced_by):
    day = real_time([FAST], [0] * 3, [50] * 3)
    offers, replacements = accept_offers(day.market.participants, submissions, PriceLimits(energy_floor=-50))
    assert cleared(replace(day, offers=offers)).prices["up_price"].tolist() == [90, 90, price]
    recorded = [each for each in replacements if (each.market, each.direction, each.last_period) == ("mfrr", "up", 3)]
    assert [(reason in each.reason, each.replaced_by) for each in recorded] == [(True, replaced_by)] * bool(reason)


def test_a_downward_offer_may_not_be_cheaper():
    _, replacements = accept_offers([FAST(3)], [offered(0, direction="down")], PriceLimits())
    assert "row 0: the price 0 is below the ISP offer's 1" in [each.reason for each in replacements]


def test_the_look_ahead_sees_only_the_offers_submitted_so_far():
    # With fast at 90 in the third period, slow pays to be 15 MW higher by then. With fast at 2, it does not.
    members = [
        member("slow", 200, 50, 1, schedule=100, initial=running(100), ramp_up_mw_per_min=2),
        member("fast", 300, 90, 45, schedule=[50, 50, 0]),
    ]
    day = real_time(members, [150, 150, 150])

    def first_instruction(at_min):
        offers, _ = accept_offers(day.market.participants, [offered(2, at_min=at_min)], PriceLimits())
        return base(cleared(replace(day, offers=offers)), "slow")[0]

    assert (first_instruction(at_min=1), first_instruction(at_min=0)) == (115, 100)
