"""Random small systems: every result passes the audit, and the feasibility checks when read as a market schedule."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.bad_days import bad_day
from tests.support.isp import solved
from tests.support.market import column, market, member, steps
from tests.support.schedules import case_of, plants
from zygos_models.entities import PRODUCTS, Storage
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.check import check_schedule
from zygos_models.isp.state import rest_of_day
from zygos_models.market import on_permitted_fuels
from zygos_models.offers import EnergyOffer, Step

PERIODS = 10
PRICE = st.sampled_from([10, 20, 30, 60])


@st.composite
def participants(draw, name):
    units, transitions, initial = draw(plants())
    capable = dict.fromkeys(draw(st.sets(st.sampled_from(PRODUCTS))), 25)
    units = tuple(
        replace(unit, reserve_mw=capable, agc_max_mw=unit.pmax_mw - draw(st.sampled_from([0, 10]))) for unit in units
    )
    base = case_of(
        [draw(st.sampled_from([0, 70]))] * PERIODS, units, initial, periods=PERIODS, transitions=transitions
    ).participant
    offers = {
        u.name: [
            EnergyOffer(steps([(50, low := draw(PRICE)), (u.pmax_mw, low + 5)], 0, 0), steps(draw(PRICE), 0, u.pmax_mw))
        ]
        * PERIODS
        for u in units
    }
    capacity = {
        (u.name, product): [(Step(0, 25, draw(st.integers(0, 3))),)] * PERIODS for u in units for product in capable
    }
    entity = replace(
        base.entity,
        name=name,
        kind=draw(st.sampled_from(["thermal", "hydro", "res_portfolio"])) if len(units) == 1 else "thermal",
    )
    return replace(
        base,
        entity=entity,
        energy_offers=offers,
        capacity_offers=capacity,
        max_mwh=draw(st.sampled_from([np.inf, np.inf, 200])),
    )


@st.composite
def systems(draw):
    battery = member(
        "battery", 20, 35, 15, kind="battery", capacity={"fcr_up": (10, 1)}, entity={"storage": Storage(10, 20, 0.9)}
    )
    members = [lambda _, p=drawn: p for drawn in (draw(participants("a")), draw(participants("b")))] + [
        battery,
        member("peaker", 60, 90),
    ]
    demand = draw(st.lists(st.sampled_from([0, 60, 150, 300]), min_size=PERIODS // 2, max_size=PERIODS // 2))
    required = draw(st.dictionaries(st.sampled_from(PRODUCTS), st.sampled_from([5, 30]), max_size=2))
    return market(members, np.repeat(demand, 2), **required)


def assert_feasible(day, schedule):
    for participant in day.participants[:2]:
        case = ScheduleCase(replace(participant, schedule_mw=np.array(column(schedule, participant.name))))
        violations = check_schedule(case).violations
        assert not violations, (participant.name, violations)


@settings(max_examples=15)
@given(systems(), st.integers(1, PERIODS - 1))
def test_a_run_and_a_later_run_on_other_demand_pass_both_checkers(day, first):
    first_run = solved(day, gap=0.05)
    assume(not first_run.relaxations["area"].isin(["a", "b"]).any())  # A concession is a violation, and says so.
    schedule = first_run.schedule
    assert_feasible(day, schedule)
    other = replace(day, net_demand_mw={"GR": day.net_demand_mw["GR"][::-1]})
    later = solved(rest_of_day(other, schedule, first), gap=0.05).schedule
    joined = pd.concat([schedule[schedule["t"] < first], later.assign(t=later["t"] + first)]).sort_values("t")
    assert_feasible(day, joined)


@pytest.mark.parametrize("seed", range(20, 32))
def test_whatever_is_declared_a_run_and_a_later_run_pass_the_audit(seed):
    day, options = bad_day(seed)
    day = replace(day, participants=on_permitted_fuels(day.participants, day.gas_alert_level))
    later = rest_of_day(day, solved(day, **options).schedule, first=4)
    assert len(solved(later, **options).schedule) == 4 * len(day.participants)
