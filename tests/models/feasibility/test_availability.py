"""Outages are in minutes of the day: period 41 begins at 600."""

from dataclasses import replace

from tests.support.schedules import case_of
from zygos_models.entities import Unit
from zygos_models.feasibility.availability import with_known_outages
from zygos_models.feasibility.check import check_schedule
from zygos_models.outages import Outage, Span


def flagged(text, outage, isp_firsts=(0,), **declared):
    case = case_of(text, Unit("unit", 400, 100), **declared)
    known = replace(case, participant=with_known_outages(case.participant, [outage], isp_firsts))
    return [(violation.check, violation.first) for violation in check_schedule(known).violations]


def test_a_derating_counts_in_the_periods_whose_binding_isp_knew_of_it():
    def derating(known_min):
        return Outage("plant", Span(605, 650, known_min), 220)

    assert flagged("300", derating(-60)) == [("max_output", t) for t in (41, 42, 43, 44)]
    assert flagged("300", derating(605)) == flagged("220", derating(-60)) == []
    assert flagged("300", derating(605), isp_firsts=(0, 40, 42)) == [("max_output", 43), ("max_output", 44)]
    assert flagged("300", replace(derating(-60), entity="another")) == []


def test_less_than_the_minimum_is_nothing_and_takes_the_mandatory_output_with_it():
    crippled = Outage("plant", Span(600, 615), 80)
    assert flagged("300*40 0 300", crippled, mandatory={41: 150}) == []
    assert flagged("300*40 80 300", crippled)[0] == ("max_output", 41)
