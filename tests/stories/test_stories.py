"""A few of the stories. benchmarks/stories.py runs as many as wanted."""

from dataclasses import replace
from decimal import Decimal

import pytest

from tests.stories.invariants import INVARIANTS, breaches
from tests.stories.story import draw, run

RING_WITH_A_BATTERY_AND_A_TRIP = 133
A_BATTERY_WHOSE_MINIMA_CONTRADICT = 92
MINIMUM_AWARDS_BESIDE_A_SURPLUS = 446


@pytest.fixture(scope="module")
def sound():
    story = draw(RING_WITH_A_BATTERY_AND_A_TRIP)
    return story, run(story)


def test_a_ring_with_a_battery_and_a_trip(sound):
    assert breaches(*sound) == {}


@pytest.mark.parametrize("seed", [4, A_BATTERY_WHOSE_MINIMA_CONTRADICT, MINIMUM_AWARDS_BESIDE_A_SURPLUS])
def test_the_invariants_hold(seed):
    story = draw(seed)
    assert breaches(story, run(story)) == {}


DAMAGE = {
    "money_sums_to_zero": ("settlement", lambda rows: {"total_eur": rows["total_eur"] + Decimal("0.01")}),
    "instructions_add_up": ("rtbm_dispatch", lambda rows: {"up_mw": rows["up_mw"] + 1}),
    "what_an_outage_takes_is_no_activation_and_is_not_paid": ("settlement", lambda rows: {"capacity_eur": Decimal(1)}),
    "a_price_is_that_of_an_activated_step": ("rtbm_price", lambda rows: {"up_price": rows["up_price"] + 1}),
    "zones_split_only_behind_a_full_corridor_and_nothing_circulates": ("rtbm_flow", lambda rows: {"flow_mw": 1.0}),
    "demand_is_met_once": ("isp_schedule", lambda rows: {"schedule_mw": rows["schedule_mw"] + 1}),
    "a_battery_holds_what_it_gives": ("real_time_closing_state", lambda rows: {"stored_mwh": rows["stored_mwh"] + 1}),
    "reserve_is_backed_by_room_and_energy": ("isp_schedule", lambda rows: {"mfrr_up_mw": 500.0}),
    "the_schedule_is_continuous_across_isp_runs": (
        "isp_schedule",
        lambda rows: {"schedule_mw": rows["period"] * 2_000.0},
    ),
    "a_day_starts_where_real_time_ended": ("rtbm_dispatch", lambda rows: {"start_mw": rows["start_mw"] + 1}),
    "who_does_as_told_has_no_imbalance": ("settlement", lambda rows: {"final_imbalance_mwh": Decimal(1)}),
}


@pytest.mark.parametrize("invariant", [each.__name__ for each in INVARIANTS])
def test_each_invariant_fails_on_a_damaged_result(sound, invariant):
    (story, results), (name, change) = sound, DAMAGE[invariant]
    damaged = [
        replace(day, tables={**day.tables, name: day.tables[name].assign(**change(day.tables[name]))})
        for day in results
    ]
    assert invariant in breaches(story, damaged)
