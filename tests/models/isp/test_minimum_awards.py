from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from tests.support.bad_days import bad_day
from tests.support.isp import solved
from tests.support.market import column, market, member, running
from zygos.steps.isp.account import curtailment_notes
from zygos_models.isp.audit import audit
from zygos_models.isp.audit.left import OFFER_LEFT
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.rules_by_date import Override, rules_on

DAY = date(2026, 4, 29)


def unit(name, **capacity):
    return member(name, 400, 50, 40, schedule=100, initial=running(100), capacity=capacity)


def day_of(members, **required):
    return market(
        members,
        [100 * len(members)] * 2,
        fields={"minimum_award_mw": dict.fromkeys("ab"[: len(members)], 8)},
        **required,
    )


@pytest.mark.parametrize(("capacity_mw", "minimum_mw"), [(10, 1), (125, 3), (420, 8), (800, 10)])
def test_the_minimum_is_2_percent_in_whole_mw_from_1_to_10(capacity_mw, minimum_mw):
    assert rules_on(DAY).minimum_award_mw(capacity_mw) == minimum_mw
    assert rules_on(DAY, [Override("minimum_award_share", 0)]).minimum_award_mw(capacity_mw) == 0


def test_the_marginal_award_is_raised_and_the_cheaper_one_makes_room():
    schedule = solved(day_of([unit("a", mfrr_up=(20, 2)), unit("b", mfrr_up=(20, 5))], mfrr_up=[23, 30])).schedule
    assert (column(schedule, "a", "mfrr_up_mw"), column(schedule, "b", "mfrr_up_mw")) == ([15, 20], [8, 10])


def test_up_and_down_count_together_and_the_cheaper_direction_makes_up_the_rest():
    schedule = solved(day_of([unit("a", fcr_up=(20, 6), fcr_down=(20, 2))], fcr_up=[4, 3], fcr_down=[4, 2])).schedule
    assert (column(schedule, "a", "fcr_up_mw"), column(schedule, "a", "fcr_down_mw")) == ([4, 3], [4, 5])


def test_an_offer_below_the_minimum_is_passed_over_even_at_the_cost_of_a_cut():
    result = solved(day_of([unit("a", afrr_up=(5, 1)), unit("b", afrr_up=(10, 9))], afrr_up=[10, 13]))
    assert (column(result.schedule, "a", "afrr_up_mw"), column(result.schedule, "b", "afrr_up_mw")) == (
        [0, 0],
        [10, 10],
    )
    assert result.relaxations[["t", "kind", "mw"]].to_numpy().tolist() == [[1, "afrr_up", 3]]
    assert not result.least_is_proved


def test_the_audit_finds_an_award_that_is_too_small():
    day = day_of([unit("a", mfrr_up=(20, 2))], mfrr_up=5)
    without_the_rule = solved(replace(day, minimum_award_mw={}))
    assert {breach.constraint for breach in audit(day, IspSettings(), without_the_rule)} == {"13.3"}


def test_a_surplus_is_a_curtailment_from_its_date_and_as_far_as_there_are_renewables():
    balance = pd.DataFrame({"zone": "GR", "period": [50, 51, 52], "surplus_mw": [40.0, 100.0, 0.0], "res_mw": 60.0})
    (note,) = curtailment_notes(balance, rules_on(DAY))
    assert "25.0 MWh in periods 50–51 is a scheduled curtailment" in note
    assert curtailment_notes(balance, rules_on(date(2024, 1, 18))) == []


@pytest.mark.parametrize("seed", range(8))
def test_a_bad_day_with_large_minimums_passes_the_audit(seed):
    day, options = bad_day(seed)
    minimums = {participant.name: (1, 8, 10)[(seed + n) % 3] for n, participant in enumerate(day.participants)}
    day, settings = replace(day, minimum_award_mw=minimums), IspSettings(**{"gap": 0, **options})
    result = solve_isp(day, settings)
    excused = () if result.least_is_proved else (OFFER_LEFT,)
    assert [str(breach) for breach in audit(day, settings, result) if breach.constraint not in excused] == []
